//! The 64K of memory, with a mark on each byte that a plain store must not touch.
//!
//! Translated code tests the marks before it stores. If one is set it leaves the instruction to
//! the interpreter, whose stores come through [`Memory::write`] and do what the mark asks.

use crate::cpu::MEMORY_SIZE;

/// The byte is part of a translated instruction.
pub const CODE: u8 = 1;
/// The byte is mirrored, or the mark lies outside the 64K and stops a word that would wrap.
pub const EDGE: u8 = 2;
/// The stack has not been this low yet. Only pushes heed this mark.
pub const BELOW_STACK: u8 = 4;

/// How many marks lie before that of address 0, and after that of FFFFh.
pub const MARGIN: usize = 2;

#[repr(C)]
pub struct Memory {
    pub lowest_sp: u16,
    /// An address marked [`CODE`] that has changed since this was last taken.
    pub changed_code: Option<u16>,
    /// Byte 0 is mirrored after byte FFFFh, so that a word can be read from any address.
    pub ram: [u8; MEMORY_SIZE + 1],
    pub marks: [u8; MEMORY_SIZE + 2 * MARGIN],
}

impl Default for Memory {
    fn default() -> Self {
        let mut memory = Self { lowest_sp: 0, changed_code: None, ram: [0; _], marks: [0; _] };
        memory.marks[..=MARGIN].fill(EDGE);
        memory.marks[MARGIN + MEMORY_SIZE..].fill(EDGE);
        memory.reset_lowest_sp();
        memory
    }
}

impl Memory {
    #[inline(always)]
    pub fn bytes(&self) -> &[u8; MEMORY_SIZE] {
        self.ram.first_chunk().expect("the array is longer")
    }

    #[inline(always)]
    pub fn read(&self, address: u16) -> u8 {
        self.ram[usize::from(address)]
    }

    #[inline(always)]
    pub fn read_word(&self, address: u16) -> u16 {
        let index = usize::from(address);
        u16::from_le_bytes([self.ram[index], self.ram[index + 1]])
    }

    #[inline(always)]
    pub fn mark(&mut self, address: u16) -> &mut u8 {
        &mut self.marks[MARGIN + usize::from(address)]
    }

    #[inline(always)]
    pub fn write(&mut self, address: u16, byte: u8) {
        if *self.mark(address) & (CODE | EDGE) == 0 {
            self.ram[usize::from(address)] = byte;
        } else {
            self.write_marked(address, byte);
        }
    }

    #[inline(always)]
    pub fn write_word(&mut self, address: u16, word: u16) {
        let index = usize::from(address);
        let [low, high] = word.to_le_bytes();
        if (self.marks[MARGIN + index] | self.marks[MARGIN + index + 1]) & (CODE | EDGE) == 0 {
            self.ram[index..index + 2].copy_from_slice(&[low, high]);
        } else {
            self.write_marked(address, low);
            self.write_marked(address.wrapping_add(1), high);
        }
    }

    pub fn write_all(&mut self, mut address: u16, bytes: &[u8]) {
        for chunk in bytes.chunks(64) {
            // Restoring a snapshot rewrites all of memory, and changes little of it.
            if !self.bytes()[usize::from(address)..].starts_with(chunk) {
                for (offset, &byte) in (0..).zip(chunk) {
                    self.write(address.wrapping_add(offset), byte);
                }
            }
            address = address.wrapping_add(chunk.len() as u16);
        }
    }

    #[cold]
    #[inline(never)]
    fn write_marked(&mut self, address: u16, byte: u8) {
        if *self.mark(address) & CODE != 0 && self.read(address) != byte {
            self.changed_code = Some(address);
        }
        self.ram[usize::from(address)] = byte;
        self.ram[MEMORY_SIZE] = self.ram[0];
    }

    /// Stores a word for a push that leaves `sp` in SP.
    #[inline(always)]
    pub fn push(&mut self, sp: u16, word: u16) {
        if sp < self.lowest_sp {
            self.lower_stack(sp);
        }
        self.write_word(sp, word);
    }

    #[cold]
    #[inline(never)]
    fn lower_stack(&mut self, sp: u16) {
        let reached = MARGIN + usize::from(sp)..MARGIN + usize::from(self.lowest_sp);
        for mark in &mut self.marks[reached] {
            *mark &= !BELOW_STACK;
        }
        self.lowest_sp = sp;
    }

    pub fn reset_lowest_sp(&mut self) {
        let reached = usize::from(self.lowest_sp)..usize::from(u16::MAX);
        self.lowest_sp = u16::MAX;
        for mark in &mut self.marks[MARGIN..][reached] {
            *mark |= BELOW_STACK;
        }
    }
}

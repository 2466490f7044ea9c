//! Following pointers through a Z-80's registers and memory.
//!
//! Beside each byte lies its [`Origin`], if it is half of a pointer that somebody has labelled.
//! Copies keep the label, and so does adding an offset. All other arithmetic loses it, so a number
//! that merely looks like an address is never taken for one.

use emulator::cpu::{MEMORY_SIZE, Registers};

/// What a pointer points into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Origin {
    /// The node that it is, or that owns its text.
    pub node: u16,
    /// How often that node had been freed when the pointer was made.
    pub generation: u16,
    /// Where the node or the text starts.
    pub start: u16,
}

impl Origin {
    /// That of every pointer that is made from SP.
    pub const STACK: Self = Self { node: 0, generation: 0, start: 0 };
}

type Label = Option<Origin>;
type Memory = [u8; MEMORY_SIZE];

/// An instruction's use of memory, other than a push or a pop.
#[derive(Clone, Copy)]
pub struct Access {
    pub address: u16,
    /// The origin of the pointer that gave the address.
    pub through: Label,
    pub kind: Kind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A load, into the register of this number if the byte is kept whole.
    Load(Option<usize>),
    Store,
    /// A store of this word from a pair of registers.
    StoreWord(u16),
}

// The registers have the numbers that opcodes give them. A pair is known by its high half.
const BC: usize = 0;
const DE: usize = 2;
const HL: usize = 4;
const AT_HL: usize = 6;
const A: usize = 7;
const IX: usize = 8;
const IY: usize = 10;
/// It and the slot after it take the labels that SP and AF would have, and are never read.
const NOWHERE: usize = 12;

#[derive(Clone)]
pub struct Provenance {
    registers: [Label; NOWHERE + 2],
    /// BC, DE and HL while `EXX` has put them aside.
    alternates: [Label; AT_HL],
    memory: Vec<Label>,
}

/// The instruction that is about to run.
struct Instruction<'a> {
    registers: &'a Registers,
    memory: &'a Memory,
    /// The address of the byte after the opcode.
    operand: u16,
    /// HL, or the index register that a prefix puts in its place.
    pointer: usize,
}

impl Instruction<'_> {
    fn value(&self, pair: usize) -> u16 {
        let Registers { bc, de, hl, ix, iy, sp, .. } = *self.registers;
        [bc, de, hl, 0, ix, iy, sp][pair / 2]
    }

    fn byte(&self) -> u8 {
        self.memory[usize::from(self.operand)]
    }

    fn word(&self) -> u16 {
        u16::from_le_bytes([self.byte(), self.memory[usize::from(self.operand.wrapping_add(1))]])
    }

    /// The pair that bits 4 and 5 of `opcode` name.
    fn pair(&self, opcode: u8) -> usize {
        [BC, DE, self.pointer, NOWHERE][usize::from(opcode >> 4 & 3)]
    }

    /// The register of this number, where a prefix turns H and L into halves of its own.
    fn register(&self, number: usize) -> usize {
        if number & !1 == HL { self.pointer + (number & 1) } else { number }
    }
}

impl Provenance {
    pub fn new() -> Self {
        let memory = vec![None; MEMORY_SIZE];
        Self { registers: Default::default(), alternates: Default::default(), memory }
    }

    pub fn label_word(&mut self, address: u16, label: Label) {
        self.set_word(address, [label; 2]);
    }

    pub fn label_register(&mut self, register: usize, origin: Origin) {
        self.registers[register] = Some(origin);
    }

    /// Forgets what a call to the system changes.
    pub fn forget_results(&mut self) {
        for register in [A, BC, HL, HL + 1] {
            self.registers[register] = None;
        }
    }

    /// Moves the labels as the next instruction will move the bytes.
    pub fn step(&mut self, registers: &Registers, memory: &Memory) -> Option<Access> {
        let byte = |offset| memory[usize::from(registers.pc.wrapping_add(offset))];
        let (pointer, prefix) = match byte(0) {
            0xdd => (IX, 1),
            0xfd => (IY, 1),
            0xed => (HL, 1),
            _ => (HL, 0),
        };
        let operand = registers.pc.wrapping_add(prefix + 1);
        let instruction = Instruction { registers, memory, operand, pointer };
        match (byte(0), byte(prefix)) {
            (0xed, opcode) => self.extended(&instruction, opcode),
            (_, opcode @ ..0x40) => self.first_quarter(&instruction, opcode),
            (_, opcode @ ..0xc0) => self.eight_bit(&instruction, opcode),
            (_, opcode) => self.last_quarter(&instruction, opcode),
        }
    }

    fn first_quarter(&mut self, i: &Instruction, opcode: u8) -> Option<Access> {
        let (pair, target) = (i.pair(opcode), usize::from(opcode >> 3));
        match (opcode, opcode & 0x0f, opcode & 7) {
            (0x02 | 0x12, ..) => return Some(self.store(self.at(i, pair), Some(A))),
            (0x0a | 0x1a, ..) => return Some(self.load(self.at(i, pair), Some(A))),
            (0x22, ..) => return Some(self.store_pair(i, pair)),
            (0x2a, ..) => self.load_pair(i.word(), pair),
            (0x32, ..) => return Some(self.store((i.word(), None), Some(A))),
            (0x3a, ..) => return Some(self.load((i.word(), None), Some(A))),
            (0x34..=0x36, ..) => return Some(self.store(self.at_pointer(i), None)),
            (0x08, ..) | (.., 7) => self.registers[A] = None,
            (_, 0x01, _) => self.set_pair(pair, None),
            (0x39, ..) => self.set_pair(i.pointer, Some(Origin::STACK)),
            (_, 0x09, _) => {
                let label = self.pair(i.pointer).xor(self.pair(pair));
                self.move_pointer(i.pointer, label, i.value(i.pointer).wrapping_add(i.value(pair)));
            }
            (_, 0x0b, _) => self.move_pointer(pair, self.pair(pair), i.value(pair).wrapping_sub(1)),
            (.., 4..=6) => self.registers[i.register(target)] = None,
            _ => {}
        }
        None
    }

    /// The moves between registers, and the arithmetic on A.
    fn eight_bit(&mut self, i: &Instruction, opcode: u8) -> Option<Access> {
        let (target, source) = (usize::from(opcode >> 3 & 7), usize::from(opcode & 7));
        if opcode >= 0x80 {
            let keeps_a = opcode >= 0xb8 || matches!(opcode, 0xa7 | 0xb7);
            self.registers[A].take_if(|_| !keeps_a);
            return (source == AT_HL).then(|| self.load(self.at_pointer(i), None));
        }
        match (target, source) {
            (AT_HL, AT_HL) => {}
            (AT_HL, _) => return Some(self.store(self.at_pointer(i), Some(source))),
            (_, AT_HL) => return Some(self.load(self.at_pointer(i), Some(target))),
            _ => self.registers[i.register(target)] = self.registers[i.register(source)],
        }
        None
    }

    fn last_quarter(&mut self, i: &Instruction, opcode: u8) -> Option<Access> {
        let (pair, sp) = (i.pair(opcode), i.registers.sp);
        let pushed = sp.wrapping_sub(2);
        match (opcode, opcode & 0x0f, opcode & 7) {
            (0xcb, ..) if i.pointer != HL || usize::from(i.byte() & 7) == AT_HL => {
                return Some(self.load(self.at_pointer(i), None));
            }
            (0xcb, ..) if i.byte() >> 6 != 1 => self.registers[usize::from(i.byte() & 7)] = None,
            (0xd9, ..) => self.registers[..AT_HL].swap_with_slice(&mut self.alternates),
            (0xe3, ..) => {
                let labels = self.halves(i.pointer);
                self.load_pair(sp, i.pointer);
                self.set_word(sp, labels);
            }
            (0xeb, ..) => self.registers[DE..AT_HL].rotate_left(2),
            (0xf1 | 0xdb, ..) | (..0xfe, _, 6) => self.registers[A] = None,
            (_, 0x01, _) => self.load_pair(sp, pair),
            (_, 0x05, _) => self.set_word(pushed, self.halves(pair)),
            (0xcd, ..) | (.., 4 | 7) => self.label_word(pushed, None),
            _ => {}
        }
        None
    }

    fn extended(&mut self, i: &Instruction, opcode: u8) -> Option<Access> {
        match (opcode, opcode & 0xcf) {
            (_, 0x43) => return Some(self.store_pair(i, i.pair(opcode))),
            (_, 0x4b) => self.load_pair(i.word(), i.pair(opcode)),
            (_, 0x42 | 0x4a) => self.set_pair(HL, None),
            (0xa0 | 0xa8 | 0xb0 | 0xb8, _) => {
                self.registers[NOWHERE] = self.memory[usize::from(i.registers.hl)];
                return Some(self.store(self.at(i, DE), Some(NOWHERE)));
            }
            _ => self.registers[A] = None,
        }
        None
    }

    /// The labels of a pair, low half first, as memory has them.
    fn halves(&self, pair: usize) -> [Label; 2] {
        if pair == NOWHERE { [None; 2] } else { [self.registers[pair + 1], self.registers[pair]] }
    }

    fn pair(&self, pair: usize) -> Label {
        let [low, high] = self.halves(pair);
        low.filter(|_| low == high)
    }

    fn set_pair(&mut self, pair: usize, label: Label) {
        self.registers[pair..pair + 2].fill(label);
    }

    /// A pointer that goes back before its text is `free`'s, and serves other blocks from then on.
    fn move_pointer(&mut self, pair: usize, label: Label, address: u16) {
        self.set_pair(pair, label.filter(|origin| address >= origin.start));
    }

    fn set_word(&mut self, address: u16, [low, high]: [Label; 2]) {
        self.memory[usize::from(address)] = low;
        self.memory[usize::from(address.wrapping_add(1))] = high;
    }

    fn load_pair(&mut self, address: u16, pair: usize) {
        self.registers[pair + 1] = self.memory[usize::from(address)];
        self.registers[pair] = self.memory[usize::from(address.wrapping_add(1))];
    }

    fn store_pair(&mut self, i: &Instruction, pair: usize) -> Access {
        self.set_word(i.word(), self.halves(pair));
        Access { address: i.word(), through: None, kind: Kind::StoreWord(i.value(pair)) }
    }

    fn at(&self, i: &Instruction, pair: usize) -> (u16, Label) {
        (i.value(pair), self.pair(pair))
    }

    /// `(HL)`, or an index register with its displacement.
    fn at_pointer(&self, i: &Instruction) -> (u16, Label) {
        let (address, label) = self.at(i, i.pointer);
        let displacement = if i.pointer == HL { 0 } else { i.byte() as i8 };
        (address.wrapping_add_signed(displacement.into()), label)
    }

    fn load(&mut self, (address, through): (u16, Label), register: Option<usize>) -> Access {
        if let Some(register) = register {
            self.registers[register] = self.memory[usize::from(address)];
        }
        Access { address, through, kind: Kind::Load(register) }
    }

    fn store(&mut self, (address, through): (u16, Label), register: Option<usize>) -> Access {
        self.memory[usize::from(address)] = register.and_then(|register| self.registers[register]);
        Access { address, through, kind: Kind::Store }
    }
}

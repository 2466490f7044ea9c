//! An assembler for the few x86-64 instruction forms that translated code needs.

/// A host register, by its number in the encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reg(pub u8);

impl Reg {
    const HIGH: u8 = 0x10;

    /// Bits 8 to 15 of one of the first four registers: AH, CH, DH or BH.
    pub fn high(self) -> Self {
        assert!(self.0 < 4);
        Self((self.0 + 4) | Self::HIGH)
    }

    /// Such a register cannot share an instruction with R8 to R15, or with the low byte of RDI.
    pub fn is_high(self) -> bool {
        self.0 & Self::HIGH != 0
    }

    fn extension(self) -> u8 {
        self.0 >> 3 & 1
    }

    /// Whether its low byte can only be named with a REX prefix.
    fn byte_needs_rex(self) -> bool {
        (4..8).contains(&self.0)
    }
}

/// `[base + index × 2^shift + offset]`.
#[derive(Clone, Copy, Debug)]
pub struct Mem {
    pub base: Reg,
    pub index: Option<Reg>,
    pub shift: u8,
    pub offset: i32,
}

impl Mem {
    pub fn at(base: Reg, offset: usize) -> Self {
        Self { base, index: None, shift: 0, offset: offset as i32 }
    }

    pub fn plus(self, index: Reg) -> Self {
        Self { index: Some(index), ..self }
    }

    pub fn moved(self, by: i32) -> Self {
        Self { offset: self.offset + by, ..self }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Operand {
    Reg(Reg),
    Mem(Mem),
}

impl From<Reg> for Operand {
    fn from(reg: Reg) -> Self {
        Self::Reg(reg)
    }
}

impl From<Mem> for Operand {
    fn from(mem: Mem) -> Self {
        Self::Mem(mem)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Size {
    Byte,
    Word,
    Long,
    Quad,
}

/// A two-operand instruction, by its row in the opcode map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Add = 0x00,
    Or = 0x08,
    Adc = 0x10,
    Sbb = 0x18,
    And = 0x20,
    Sub = 0x28,
    Xor = 0x30,
    Cmp = 0x38,
    Mov = 0x88,
}

#[derive(Clone, Copy, Debug)]
pub enum Rotate {
    Rol = 0,
    Ror = 1,
    Rcl = 2,
    Rcr = 3,
    Shl = 4,
    Shr = 5,
    Sar = 7,
}

/// A condition code.
#[derive(Clone, Copy, Debug)]
pub struct Cc(u8);

impl Cc {
    pub const OVERFLOW: Self = Self(0);
    pub const CARRY: Self = Self(2);
    pub const ZERO: Self = Self(4);
    pub const NOT_ZERO: Self = Self(5);
    pub const SIGN: Self = Self(8);

    /// This condition if `wanted`, and otherwise its opposite.
    pub fn is(self, wanted: bool) -> Self {
        Self(self.0 ^ u8::from(!wanted))
    }
}

/// A jump whose target is yet to come.
#[must_use]
pub struct Forward(usize);

/// Code that will stand at `origin`. Positions are offsets into the executable region.
pub struct Assembler {
    origin: usize,
    pub bytes: Vec<u8>,
}

impl Assembler {
    pub fn new(origin: usize) -> Self {
        Self { origin, bytes: Vec::with_capacity(4096) }
    }

    pub fn position(&self) -> usize {
        self.origin + self.bytes.len()
    }

    /// Emits prefixes, `opcode` and the ModRM form. `reg` may be an opcode extension.
    fn encode(&mut self, size: Size, force_rex: bool, opcode: &[u8], reg: Reg, operand: Operand) {
        let (base, index) = match operand {
            Operand::Reg(base) => (base, None),
            Operand::Mem(mem) => (mem.base, mem.index),
        };
        let rex = u8::from(size == Size::Quad) << 3
            | reg.extension() << 2
            | index.map_or(0, Reg::extension) << 1
            | base.extension();
        if size == Size::Word {
            self.bytes.push(0x66);
        }
        if rex != 0 || force_rex {
            assert!(!reg.is_high() && !base.is_high(), "cannot be encoded");
            self.bytes.push(0x40 | rex);
        }
        self.bytes.extend_from_slice(opcode);
        let (reg, base) = ((reg.0 & 7) << 3, base.0 & 7);
        let Operand::Mem(mem) = operand else {
            return self.bytes.push(0xC0 | reg | base);
        };
        let short = i8::try_from(mem.offset).is_ok();
        let mode = if short { 0x40 } else { 0x80 };
        // 4 as the base announces a SIB byte, and 4 as the index there means none.
        if index.is_some() || base == 4 {
            let index = index.map_or(4, |index| index.0 & 7);
            let sib = mem.shift << 6 | index << 3 | base;
            self.bytes.extend([mode | reg | 4, sib]);
        } else {
            self.bytes.push(mode | reg | base);
        }
        self.immediate(if short { Size::Byte } else { Size::Long }, mem.offset);
    }

    /// For an `opcode` whose lowest bit picks bytes or a wider size.
    fn sized(&mut self, size: Size, opcode: u8, reg: Reg, operand: Operand) {
        let bytes = size == Size::Byte;
        let force_rex = bytes && (reg.byte_needs_rex() || byte_needs_rex(operand));
        self.encode(size, force_rex, &[opcode | u8::from(!bytes)], reg, operand);
    }

    /// Like `sized`, with an opcode extension in place of the register.
    fn extended(&mut self, size: Size, opcode: u8, extension: u8, operand: Operand) {
        let bytes = size == Size::Byte;
        let opcode = [opcode | u8::from(!bytes)];
        let force_rex = bytes && byte_needs_rex(operand);
        self.encode(size, force_rex, &opcode, Reg(extension), operand);
    }

    fn immediate(&mut self, size: Size, value: i32) {
        let length = [1, 2, 4, 4][size as usize];
        self.bytes.extend_from_slice(&value.to_le_bytes()[..length]);
    }

    /// `op to, from`, where at most one of the two is in memory.
    pub fn op(&mut self, op: Binary, size: Size, to: impl Into<Operand>, from: impl Into<Operand>) {
        match (to.into(), from.into()) {
            (to, Operand::Reg(from)) => self.sized(size, op as u8, from, to),
            (Operand::Reg(to), from) => self.sized(size, op as u8 | 2, to, from),
            _ => unreachable!("two memory operands"),
        }
    }

    /// `op to, value`.
    pub fn op_value(&mut self, op: Binary, size: Size, to: impl Into<Operand>, value: i32) {
        let (to, row) = (to.into(), op as u8 >> 3);
        let (opcode, extension, length) = match (op, to) {
            (Binary::Mov, Operand::Reg(to)) if size == Size::Long => {
                self.with_register(0xB8, to);
                return self.immediate(size, value);
            }
            (Binary::Mov, _) => (0xC6, 0, size),
            _ if size != Size::Byte && i8::try_from(value).is_ok() => (0x82, row, Size::Byte),
            _ => (0x80, row, size),
        };
        self.extended(size, opcode, extension, to);
        self.immediate(length, value);
    }

    /// Loads a byte or a word into the whole of `to`, zero-extended.
    pub fn widen(&mut self, size: Size, to: Reg, from: impl Into<Operand>) {
        let from = from.into();
        let bytes = size == Size::Byte;
        let opcode = [0x0F, 0xB6 | u8::from(!bytes)];
        self.encode(Size::Long, bytes && byte_needs_rex(from), &opcode, to, from);
    }

    pub fn copy(&mut self, to: Reg, from: Reg) {
        self.op(Binary::Mov, Size::Long, to, from);
    }

    pub fn set(&mut self, to: Reg, value: impl Into<i32>) {
        self.op_value(Binary::Mov, Size::Long, to, value.into());
    }

    pub fn lea(&mut self, to: Reg, address: Mem) {
        self.sized(Size::Long, 0x8D, to, address.into());
    }

    pub fn exchange(&mut self, a: Reg, b: Reg) {
        self.sized(Size::Long, 0x86, a, b.into());
    }

    pub fn test(&mut self, size: Size, a: Reg, b: Reg) {
        self.sized(size, 0x84, a, b.into());
    }

    pub fn test_bits(&mut self, byte: impl Into<Operand>, mask: u8) {
        self.extended(Size::Byte, 0xF6, 0, byte.into());
        self.bytes.push(mask);
    }

    /// Copies bit 0 of `from` to the carry flag.
    pub fn carry_from(&mut self, from: Reg) {
        self.encode(Size::Long, false, &[0x0F, 0xBA], Reg(4), from.into());
        self.bytes.push(0);
    }

    pub fn set_carry(&mut self) {
        self.bytes.push(0xF9);
    }

    pub fn rotate(&mut self, kind: Rotate, size: Size, operand: impl Into<Operand>, count: u8) {
        let opcode = if count == 1 { 0xD0 } else { 0xC0 };
        self.extended(size, opcode, kind as u8, operand.into());
        if count != 1 {
            self.bytes.push(count);
        }
    }

    pub fn set_if(&mut self, cc: Cc, byte: Reg) {
        let opcode = [0x0F, 0x90 | cc.0];
        self.encode(Size::Byte, byte.byte_needs_rex(), &opcode, Reg(0), byte.into());
    }

    fn with_register(&mut self, opcode: u8, reg: Reg) {
        if reg.extension() != 0 {
            self.bytes.push(0x41);
        }
        self.bytes.push(opcode | reg.0 & 7);
    }

    pub fn push(&mut self, reg: Reg) {
        self.with_register(0x50, reg);
    }

    pub fn pop(&mut self, reg: Reg) {
        self.with_register(0x58, reg);
    }

    pub fn ret(&mut self) {
        self.bytes.push(0xC3);
    }

    fn relative(&mut self, opcode: &[u8], target: usize) {
        self.bytes.extend_from_slice(opcode);
        self.immediate(Size::Long, target as i32 - (self.position() as i32 + 4));
    }

    pub fn call(&mut self, target: usize) {
        self.relative(&[0xE8], target);
    }

    pub fn jump(&mut self, target: usize) {
        self.relative(&[0xE9], target);
    }

    pub fn jump_if(&mut self, cc: Cc, target: usize) {
        self.relative(&[0x0F, 0x80 | cc.0], target);
    }

    pub fn jump_to(&mut self, address: Reg) {
        self.extended(Size::Long, 0xFF, 4, address.into());
    }

    pub fn forward_if(&mut self, cc: Cc) -> Forward {
        self.jump_if(cc, 0);
        Forward(self.bytes.len())
    }

    /// Makes `jump` land here.
    pub fn land(&mut self, Forward(end): Forward) {
        let distance = (self.bytes.len() - end) as i32;
        self.bytes[end - 4..end].copy_from_slice(&distance.to_le_bytes());
    }
}

fn byte_needs_rex(operand: Operand) -> bool {
    matches!(operand, Operand::Reg(reg) if reg.byte_needs_rex())
}

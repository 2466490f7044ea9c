//! Z-80 instructions as text, for traces. iz80's own disassembler shows `HL` for `IX` and `IY`.
//!
//! An opcode's bits are read as `xxyyyzzz`, and `yyy` as `ppq`.

const REGISTERS: [&str; 8] = ["B", "C", "D", "E", "H", "L", "(HL)", "A"];
const CONDITIONS: [&str; 8] = ["NZ", "Z", "NC", "C", "PO", "PE", "P", "M"];
const ARITHMETIC: [&str; 8] = ["ADD A,", "ADC A,", "SUB ", "SBC A,", "AND ", "XOR ", "OR ", "CP "];
const SHIFTS: [&str; 8] = ["RLC", "RRC", "RL", "RR", "SLA", "SRA", "SLL", "SRL"];
const ON_A: [&str; 8] = ["RLCA", "RRCA", "RLA", "RRA", "DAA", "CPL", "SCF", "CCF"];
const SPECIAL: [&str; 8] = ["LD I,A", "LD R,A", "LD A,I", "LD A,R", "RRD", "RLD", "NOP", "NOP"];
const BLOCK: [[&str; 4]; 4] = [
    ["LDI", "CPI", "INI", "OUTI"],
    ["LDD", "CPD", "IND", "OUTD"],
    ["LDIR", "CPIR", "INIR", "OTIR"],
    ["LDDR", "CPDR", "INDR", "OTDR"],
];

struct Reader<'a> {
    memory: &'a [u8; 0x1_0000],
    address: u16,
    /// `HL`, or what a prefix has put in its place.
    index: &'static str,
}

/// The instruction at `address`, in Zilog's notation.
pub(crate) fn disassemble(memory: &[u8; 0x1_0000], address: u16) -> String {
    let mut reader = Reader { memory, address, index: "HL" };
    let mut opcode = reader.next();
    if let 0xDD | 0xFD = opcode {
        reader.index = if opcode == 0xDD { "IX" } else { "IY" };
        opcode = reader.next();
    }
    match (opcode, fields(opcode)) {
        (0xCB, _) => reader.bits(),
        (0xED, _) => reader.extended(),
        (0x76, _) => "HALT".into(),
        (_, (0, y, z)) => reader.first_quarter(y, z),
        // Beside (IX+d), H and L are themselves.
        (_, (1, 6, z)) => format!("LD {},{}", reader.register(6), REGISTERS[z]),
        (_, (1, y, 6)) => format!("LD {},{}", REGISTERS[y], reader.register(6)),
        (_, (1, y, z)) => format!("LD {},{}", reader.register(y), reader.register(z)),
        (_, (2, y, z)) => format!("{}{}", ARITHMETIC[y], reader.register(z)),
        (_, (_, y, z)) => reader.last_quarter(y, z),
    }
}

fn fields(opcode: u8) -> (usize, usize, usize) {
    let opcode = usize::from(opcode);
    (opcode >> 6, opcode >> 3 & 7, opcode & 7)
}

/// A load into `register` or, if not `inward`, out of it.
fn load(inward: bool, register: &str, place: &str) -> String {
    match inward {
        true => format!("LD {register},({place})"),
        false => format!("LD ({place}),{register}"),
    }
}

impl Reader<'_> {
    fn next(&mut self) -> u8 {
        let byte = self.memory[usize::from(self.address)];
        self.address = self.address.wrapping_add(1);
        byte
    }

    fn byte(&mut self) -> String {
        format!("{:02X}h", self.next())
    }

    fn word(&mut self) -> String {
        format!("{:04X}h", u16::from_le_bytes([self.next(), self.next()]))
    }

    fn target(&mut self) -> String {
        let offset = self.next() as i8;
        format!("{:04X}h", self.address.wrapping_add_signed(offset.into()))
    }

    fn register(&mut self, number: usize) -> String {
        match (self.index, number) {
            (index @ ("IX" | "IY"), 6) => format!("({index}{:+})", self.next() as i8),
            (index @ ("IX" | "IY"), 4 | 5) => format!("{index}{}", REGISTERS[number]),
            _ => REGISTERS[number].into(),
        }
    }

    /// The pair that `ppq` names, where the fourth is `last`.
    fn pair(&self, y: usize, last: &'static str) -> &'static str {
        ["BC", "DE", self.index, last][y / 2]
    }

    fn first_quarter(&mut self, y: usize, z: usize) -> String {
        let (pair, odd) = (self.pair(y, "SP"), y % 2 == 1);
        match (z, y) {
            (0, 0) => "NOP".into(),
            (0, 1) => "EX AF,AF'".into(),
            (0, 2) => format!("DJNZ {}", self.target()),
            (0, 3) => format!("JR {}", self.target()),
            (0, _) => format!("JR {},{}", CONDITIONS[y - 4], self.target()),
            (1, _) if odd => format!("ADD {},{pair}", self.index),
            (1, _) => format!("LD {pair},{}", self.word()),
            (2, ..4) => load(odd, "A", pair),
            (2, ..6) => load(odd, pair, &self.word()),
            (2, _) => load(odd, "A", &self.word()),
            (3, _) => format!("{} {pair}", if odd { "DEC" } else { "INC" }),
            (4, _) => format!("INC {}", self.register(y)),
            (5, _) => format!("DEC {}", self.register(y)),
            (6, _) => format!("LD {},{}", self.register(y), self.byte()),
            _ => ON_A[y].into(),
        }
    }

    fn last_quarter(&mut self, y: usize, z: usize) -> String {
        match (z, y) {
            (0, _) => format!("RET {}", CONDITIONS[y]),
            (1, 1) => "RET".into(),
            (1, 3) => "EXX".into(),
            (1, 5) => format!("JP ({})", self.index),
            (1, 7) => format!("LD SP,{}", self.index),
            (1, _) => format!("POP {}", self.pair(y, "AF")),
            (2, _) => format!("JP {},{}", CONDITIONS[y], self.word()),
            (3, 0) => format!("JP {}", self.word()),
            (3, 2) => format!("OUT ({}),A", self.byte()),
            (3, 3) => format!("IN A,({})", self.byte()),
            (3, 4) => format!("EX (SP),{}", self.index),
            (3, 5) => "EX DE,HL".into(),
            (3, 6) => "DI".into(),
            (3, _) => "EI".into(),
            (4, _) => format!("CALL {},{}", CONDITIONS[y], self.word()),
            (5, 1) => format!("CALL {}", self.word()),
            // A prefix before another prefix does nothing.
            (5, 3 | 7) => "NOP".into(),
            (5, _) => format!("PUSH {}", self.pair(y, "AF")),
            (6, _) => format!("{}{}", ARITHMETIC[y], self.byte()),
            _ => format!("RST {:02X}h", y * 8),
        }
    }

    fn bits(&mut self) -> String {
        let indexed = (self.index != "HL").then(|| self.register(6));
        let (x, y, z) = fields(self.next());
        let operand = match indexed {
            Some(place) if z == 6 || x == 1 => place,
            Some(place) => format!("{place},{}", REGISTERS[z]),
            None => REGISTERS[z].into(),
        };
        match x {
            0 => format!("{} {operand}", SHIFTS[y]),
            _ => format!("{} {y},{operand}", ["BIT", "RES", "SET"][x - 1]),
        }
    }

    fn extended(&mut self) -> String {
        self.index = "HL";
        let (x, y, z) = fields(self.next());
        let (pair, odd) = (self.pair(y, "SP"), y % 2 == 1);
        match (x, z, y) {
            (1, 0, 6) => "IN (C)".into(),
            (1, 0, _) => format!("IN {},(C)", REGISTERS[y]),
            (1, 1, 6) => "OUT (C),0".into(),
            (1, 1, _) => format!("OUT (C),{}", REGISTERS[y]),
            (1, 2, _) => format!("{} HL,{pair}", if odd { "ADC" } else { "SBC" }),
            (1, 3, _) => load(odd, pair, &self.word()),
            (1, 4, _) => "NEG".into(),
            (1, 5, 1) => "RETI".into(),
            (1, 5, _) => "RETN".into(),
            (1, 6, _) => format!("IM {}", [0, 0, 1, 2][y % 4]),
            (1, 7, _) => SPECIAL[y].into(),
            (2, ..4, 4..) => BLOCK[y - 4][z].into(),
            _ => "NOP".into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use cpm_bdos::Memory;

    use super::*;

    #[test]
    fn each_form_of_operand_is_shown() {
        let cases: [(&[u8], &str); 14] = [
            (b"\x2A\x34\x12", "LD HL,(1234h)"),
            (b"\x12", "LD (DE),A"),
            (b"\x38\xFE", "JR C,0100h"),
            (b"\x96", "SUB (HL)"),
            (b"\xF5", "PUSH AF"),
            (b"\xEC\x05\x00", "CALL PE,0005h"),
            (b"\xDD\x36\xFE\x07", "LD (IX-2),07h"),
            (b"\xFD\x66\x03", "LD H,(IY+3)"),
            (b"\xFD\x65", "LD IYH,IYL"),
            (b"\xDD\x29", "ADD IX,IX"),
            (b"\xDD\xCB\x01\x7E", "BIT 7,(IX+1)"),
            (b"\xCB\x3F", "SRL A"),
            (b"\xED\x73\x00\x20", "LD (2000h),SP"),
            (b"\xED\xB8", "LDDR"),
        ];
        let mut memory = [0; 0x1_0000];
        for (code, text) in cases {
            memory.write(0x100, code);
            assert_eq!(disassemble(&memory, 0x100), text);
        }
    }
}

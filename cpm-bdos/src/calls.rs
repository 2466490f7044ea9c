//! The calls that a guest can make, by number and by name.

use std::fmt::Write;

use crate::fcb::{CR, EX, Fcb, FileName, MAP, R0, RC, S2, WILD};
use crate::memory::Memory;

/// The registers through which a guest and the system talk.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[allow(missing_docs, reason = "the fields have Zilog's names")]
pub struct CallRegisters {
    pub a: u8,
    pub bc: u16,
    pub de: u16,
    pub hl: u16,
    pub sp: u16,
    pub pc: u16,
}

/// A call into the system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    /// The BDOS function of this number.
    Bdos(u8),
    /// The entry of the BIOS table with this number, from 0 for `BOOT`.
    Bios(u8),
}

/// What a call takes or gives.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    None,
    Character,
    Byte,
    Word,
    Text,
    Line,
    File,
    TwoFiles,
    RandomFile,
}

use Shape::{Byte, Character, File, Line, RandomFile, Text, TwoFiles, Word};

/// Name, argument and result.
type Signature = (&'static str, Shape, Shape);

const BDOS: [Signature; 41] = [
    ("System Reset", Shape::None, Shape::None),
    ("Console Input", Shape::None, Character),
    ("Console Output", Character, Shape::None),
    ("Reader Input", Shape::None, Character),
    ("Punch Output", Character, Shape::None),
    ("List Output", Character, Shape::None),
    ("Direct Console I/O", Character, Character),
    ("Get I/O Byte", Shape::None, Byte),
    ("Set I/O Byte", Byte, Shape::None),
    ("Print String", Text, Shape::None),
    ("Read Console Buffer", Word, Line),
    ("Get Console Status", Shape::None, Byte),
    ("Return Version Number", Shape::None, Word),
    ("Reset Disk System", Shape::None, Byte),
    ("Select Disk", Byte, Shape::None),
    ("Open File", File, Byte),
    ("Close File", File, Byte),
    ("Search for First", File, Byte),
    ("Search for Next", Shape::None, Byte),
    ("Delete File", File, Byte),
    ("Read Sequential", File, Byte),
    ("Write Sequential", File, Byte),
    ("Make File", File, Byte),
    ("Rename File", TwoFiles, Byte),
    ("Return Login Vector", Shape::None, Word),
    ("Return Current Disk", Shape::None, Byte),
    ("Set DMA Address", Word, Shape::None),
    ("Get Allocation Address", Shape::None, Word),
    ("Write Protect Disk", Shape::None, Shape::None),
    ("Get Read-Only Vector", Shape::None, Word),
    ("Set File Attributes", File, Byte),
    ("Get Disk Parameters", Shape::None, Word),
    ("Set/Get User Code", Byte, Byte),
    ("Read Random", RandomFile, Byte),
    ("Write Random", RandomFile, Byte),
    ("Compute File Size", File, RandomFile),
    ("Set Random Record", File, RandomFile),
    ("Reset Drive", Word, Byte),
    UNKNOWN,
    UNKNOWN,
    ("Write Random with Zero Fill", RandomFile, Byte),
];

const UNKNOWN: Signature = ("(not in CP/M 2.2)", Word, Word);

pub(crate) const BIOS_ENTRIES: u8 = BIOS.len() as u8;

const BIOS: [Signature; 17] = [
    ("BOOT", Shape::None, Shape::None),
    ("WBOOT", Shape::None, Shape::None),
    ("CONST", Shape::None, Byte),
    ("CONIN", Shape::None, Character),
    ("CONOUT", Character, Shape::None),
    ("LIST", Character, Shape::None),
    ("PUNCH", Character, Shape::None),
    ("READER", Shape::None, Character),
    ("HOME", Shape::None, Shape::None),
    ("SELDSK", Byte, Word),
    ("SETTRK", Word, Shape::None),
    ("SETSEC", Word, Shape::None),
    ("SETDMA", Word, Shape::None),
    ("READ", Shape::None, Byte),
    ("WRITE", Byte, Byte),
    ("LISTST", Shape::None, Byte),
    ("SECTRAN", Word, Word),
];

impl Entry {
    fn signature(self) -> Signature {
        let found = match self {
            Self::Bdos(number) => BDOS.get(usize::from(number)),
            Self::Bios(number) => BIOS.get(usize::from(number)),
        };
        found.copied().unwrap_or(UNKNOWN)
    }

    /// The call and its argument, as they are on entry. The text has no control characters.
    pub fn describe_call(self, registers: &CallRegisters, memory: &dyn Memory) -> String {
        let (name, shape, _) = self.signature();
        let (title, argument) = match self {
            Self::Bdos(number) => (format!("BDOS {number} {name}"), registers.de),
            Self::Bios(_) => (format!("BIOS {name}"), registers.bc),
        };
        describe(shape, argument, memory).map_or(title.clone(), |text| format!("{title}: {text}"))
    }

    /// The call's result, if it has one, given the registers on entry and on return.
    pub fn describe_result(
        self,
        before: &CallRegisters,
        after: &CallRegisters,
        memory: &dyn Memory,
    ) -> Option<String> {
        match self.signature().2 {
            Word => describe(Word, after.hl, memory),
            shape @ (Line | RandomFile) => describe(shape, before.de, memory),
            shape => describe(shape, after.a.into(), memory),
        }
    }
}

/// The string at `address`, up to its `$`. Without one it is all of memory, once round.
pub(crate) fn dollar_string(memory: &dyn Memory, address: u16) -> impl Iterator<Item = u8> {
    let bytes = (0..=u16::MAX).map(move |offset| memory.byte(address.wrapping_add(offset)));
    bytes.take_while(|&byte| byte != b'$')
}

fn describe(shape: Shape, value: u16, memory: &dyn Memory) -> Option<String> {
    let byte = value as u8;
    let quoted = |bytes: &[u8]| format!("\"{}\"", bytes.escape_ascii());
    Some(match shape {
        Shape::None => return None,
        Character if byte.is_ascii() => format!("{byte:02X}h '{}'", byte.escape_ascii()),
        Character | Byte => format!("{byte:02X}h"),
        Word => format!("{value:04X}h"),
        Text => quoted(&Vec::from_iter(dollar_string(memory, value))),
        Line => {
            let buffer: [u8; 257] = memory.array(value);
            quoted(&buffer[2..][..usize::from(buffer[1])])
        }
        File | TwoFiles | RandomFile => describe_fcb(shape, value, &memory.array(value)),
    })
}

fn describe_fcb(shape: Shape, address: u16, fcb: &Fcb) -> String {
    let mut text = match fcb[0] {
        drive @ 1..=16 => format!("{}:", crate::fault::letter(drive - 1)),
        WILD => "?:".to_owned(),
        _ => String::new(),
    };
    let _ = write!(text, "{} at {address:04X}h ", FileName::of(fcb));
    let record = u32::from_le_bytes([fcb[R0], fcb[R0 + 1], fcb[R0 + 2], 0]);
    let _ = match shape {
        TwoFiles => write!(text, "to {}", FileName::of(&fcb[MAP..])),
        RandomFile => write!(text, "record {record}"),
        _ => write!(
            text,
            "EX={:02X} S2={:02X} RC={:02X} CR={:02X}",
            fcb[EX], fcb[S2], fcb[RC], fcb[CR]
        ),
    };
    text
}

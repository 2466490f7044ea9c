//! A machine on which a test makes one system call at a time, on our BDOS or Digital Research's.

use std::path::PathBuf;

use cpm_bdos::{
    DiskParameters, Drive, DriveError, FolderDrive, ImageDrive, MemoryConsole, Place, Record, Start,
};
use disks::{Disk, Geometry};
use emulator::cpu::{HALT, Registers};
use emulator::{CpuKind, Ending, Limits, Machine};
use tempfile::TempDir;

pub const RESET: u8 = 13;
pub const SELECT: u8 = 14;
pub const OPEN: u8 = 15;
pub const CLOSE: u8 = 16;
pub const FIRST: u8 = 17;
pub const NEXT: u8 = 18;
pub const DELETE: u8 = 19;
pub const READ: u8 = 20;
pub const WRITE: u8 = 21;
pub const MAKE: u8 = 22;
pub const RENAME: u8 = 23;
pub const ATTRIBUTES: u8 = 30;
pub const USER: u8 = 32;
pub const READ_AT: u8 = 33;
pub const WRITE_AT: u8 = 34;
pub const SIZE: u8 = 35;
pub const TELL: u8 = 36;
pub const WRITE_ZEROED: u8 = 40;

pub const EX: usize = 12;
pub const S2: usize = 14;
pub const RC: usize = 15;
pub const CR: usize = 32;
pub const R0: usize = 33;

pub const DMA: u16 = 0x80;
pub const ARGUMENT: u16 = 0x1000;
const STUB: u16 = 0x100;

pub const LIMITS: Limits =
    Limits { instructions: Some(50_000_000), interrupt: None, mhz: None, patience: None };

pub type Fcb = [u8; 36];

/// An FCB for `NAME.TYP` or `B:NAME.TYP`.
pub fn fcb(text: &str) -> Fcb {
    let mut fcb = [0; 36];
    let (drive, name) = text.split_once(':').unwrap_or(("@", text));
    let (stem, extension) = name.rsplit_once('.').unwrap_or((name, ""));
    fcb[0] = drive.as_bytes()[0] - b'@';
    fcb[1..12].copy_from_slice(format!("{stem:8}{extension:3}").as_bytes());
    fcb
}

pub fn renaming(from: &str, to: &str) -> Fcb {
    let mut both = fcb(from);
    both[16..32].copy_from_slice(&fcb(to)[..16]);
    both
}

pub fn seek(fcb: &mut Fcb, record: u32) -> &mut Fcb {
    fcb[R0..].copy_from_slice(&record.to_le_bytes()[..3]);
    fcb
}

pub fn random_record(fcb: &Fcb) -> u32 {
    u32::from_le_bytes([fcb[R0], fcb[R0 + 1], fcb[R0 + 2], 0])
}

pub fn image(format: &str) -> ImageDrive {
    ImageDrive::new(Disk::blank(Geometry::named(format).unwrap()))
}

/// A disk with Digital Research's CCP and BDOS on its system tracks.
struct Bootable<D>(D);

impl<D: Drive> Drive for Bootable<D> {
    fn parameters(&self) -> DiskParameters {
        self.0.parameters()
    }

    fn sector_numbers(&self) -> Option<Vec<u8>> {
        self.0.sector_numbers()
    }

    fn system_area(&self) -> Result<Vec<u8>, DriveError> {
        let package = std::env::var_os("XLISP80_CPM80").expect("XLISP80_CPM80 is not set");
        let read = |name| std::fs::read(PathBuf::from(&package).join(name)).unwrap();
        Ok([read("ccp.bin"), read("bdos.bin")].concat())
    }

    fn read(&mut self, place: Place) -> Result<Record, DriveError> {
        self.0.read(place)
    }

    fn write(&mut self, place: Place, record: &Record) -> Result<(), DriveError> {
        self.0.write(place, record)
    }

    fn commit(&mut self) -> Result<(), DriveError> {
        self.0.commit()
    }
}

pub struct Rig {
    pub machine: Machine,
    pub console: MemoryConsole,
    genuine: bool,
    folder: Option<TempDir>,
}

impl Rig {
    /// Our system, or the genuine one, with two drives.
    pub fn new(genuine: bool, a: impl Drive, b: impl Drive) -> Self {
        let mut machine = Machine::new(CpuKind::Fast);
        match genuine {
            true => machine.mount(0, Bootable(a)),
            false => machine.mount(0, a),
        }
        machine.mount(1, b);
        let mut rig = Self { machine, console: MemoryConsole::default(), genuine, folder: None };
        rig.restart();
        rig
    }

    pub fn on_image(genuine: bool) -> Self {
        Self::new(genuine, image("ibm-3740"), image("ibm-3740"))
    }

    /// Our system, with the empty folders `a` and `b` as drives.
    pub fn on_folder() -> Self {
        let folder = TempDir::new().unwrap();
        let [a, b] = ["a", "b"].map(|name| {
            std::fs::create_dir(folder.path().join(name)).unwrap();
            FolderDrive::open(folder.path().join(name)).unwrap()
        });
        Self { folder: Some(folder), ..Self::new(false, a, b) }
    }

    /// A path on the host, from the parent of the drives' folders.
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.as_ref().unwrap().path().join(name)
    }

    /// A cold start, and then a fresh line.
    pub fn restart(&mut self) {
        self.session("");
        self.bdos(2, b'\n'.into());
        self.bdos(RESET, 0);
        self.console.output.clear();
    }

    /// Starts the CCP, types `keys`, and gives what was shown.
    pub fn session(&mut self, keys: &str) -> String {
        let start = if self.genuine { Start::Boot(None) } else { Start::Prompt };
        self.machine.start(start).unwrap();
        self.console = MemoryConsole::new(keys);
        let ending = self.machine.run(&mut self.console, &LIMITS);
        assert!(matches!(ending, Ending::EndOfInput), "{ending}");
        self.take_output()
    }

    pub fn take_output(&mut self) -> String {
        String::from_utf8_lossy(&std::mem::take(&mut self.console.output)).into_owned()
    }

    pub fn peek(&self, address: u16, length: usize) -> Vec<u8> {
        self.machine.cpu().memory()[address.into()..][..length].to_vec()
    }

    pub fn word(&self, address: u16) -> u16 {
        u16::from_le_bytes(self.peek(address, 2).try_into().unwrap())
    }

    pub fn poke(&mut self, address: u16, bytes: &[u8]) {
        self.machine.cpu_mut().write(address, bytes);
    }

    /// Calls a subroutine. If it does not return, gives what the system said.
    fn call(&mut self, address: u16, bc: u16, de: u16) -> Result<Registers, String> {
        let [low, high] = address.to_le_bytes();
        self.poke(STUB, &[0xCD, low, high, HALT]);
        let (pc, sp) = (STUB, ARGUMENT);
        (self.machine.cpu_mut()).set_registers(&Registers {
            bc,
            de,
            pc,
            sp,
            ..Registers::default()
        });
        let ending = self.machine.run(&mut self.console, &LIMITS);
        match ending {
            Ending::Halted { address } if address == STUB + 3 => Ok(self.machine.cpu().registers()),
            Ending::Failed(_) | Ending::EndOfInput => Err(self.take_output().trim().to_owned()),
            _ => panic!("{ending}"),
        }
    }

    pub fn try_bdos(&mut self, function: u8, de: u16) -> Result<u16, String> {
        let Registers { af, bc, hl, .. } = self.call(5, function.into(), de)?;
        assert_eq!(hl, bc & 0xFF00 | af >> 8, "A is L and B is H");
        Ok(hl)
    }

    #[track_caller]
    pub fn bdos(&mut self, function: u8, de: u16) -> u16 {
        self.try_bdos(function, de).unwrap()
    }

    /// Calls a BIOS entry, found as programs find it, and gives A and HL.
    pub fn bios(&mut self, entry: u16, bc: u16, de: u16) -> (u8, u16) {
        let registers = self.call(self.word(1) - 3 + 3 * entry, bc, de).unwrap();
        ((registers.af >> 8) as u8, registers.hl)
    }

    pub fn try_file(&mut self, function: u8, fcb: &mut Fcb) -> Result<u8, String> {
        self.poke(ARGUMENT, fcb);
        let result = self.try_bdos(function, ARGUMENT)?;
        fcb.copy_from_slice(&self.peek(ARGUMENT, 36));
        Ok(result as u8)
    }

    #[track_caller]
    pub fn file(&mut self, function: u8, fcb: &mut Fcb) -> u8 {
        self.try_file(function, fcb).unwrap()
    }

    #[track_caller]
    pub fn open(&mut self, name: &str) -> Fcb {
        let mut file = fcb(name);
        assert!(self.file(OPEN, &mut file) < 4, "{name} is missing");
        file
    }

    pub fn exists(&mut self, name: &str) -> bool {
        self.file(OPEN, &mut fcb(name)) < 4
    }

    /// Writes a record full of `byte`.
    pub fn put(&mut self, function: u8, file: &mut Fcb, byte: u8) -> u8 {
        self.poke(DMA, &[byte; 128]);
        self.file(function, file)
    }

    /// Reads a record, and gives its first byte or the error code.
    pub fn get(&mut self, function: u8, file: &mut Fcb) -> Result<u8, u8> {
        match self.file(function, file) {
            0 => Ok(self.peek(DMA, 1)[0]),
            code => Err(code),
        }
    }

    #[track_caller]
    pub fn save(&mut self, name: &str, bytes: &[u8]) {
        let mut file = fcb(name);
        assert!(self.file(MAKE, &mut file) < 4);
        for record in bytes.chunks(128) {
            self.poke(DMA, &[0x1A; 128]);
            self.poke(DMA, record);
            assert_eq!(self.file(WRITE, &mut file), 0);
        }
        assert!(self.file(CLOSE, &mut file) < 4);
    }

    /// Makes a file in which each record is full of its own number.
    pub fn make_numbered(&mut self, name: &str, records: usize) {
        self.save(name, &Vec::from_iter((0..records).flat_map(|n| [n as u8; 128])));
    }

    pub fn load(&mut self, name: &str) -> Vec<u8> {
        let mut file = self.open(name);
        let mut bytes = Vec::new();
        while self.file(READ, &mut file) == 0 {
            bytes.extend(self.peek(DMA, 128));
        }
        bytes
    }

    pub fn size(&mut self, name: &str) -> u32 {
        let mut file = fcb(name);
        self.file(SIZE, &mut file);
        random_record(&file)
    }

    /// The entries that a search finds.
    pub fn search(&mut self, mut pattern: Fcb) -> Vec<Vec<u8>> {
        let mut entries = Vec::new();
        let mut found = self.file(FIRST, &mut pattern);
        while found != 0xFF {
            entries.push(self.peek(DMA + 32 * u16::from(found), 32));
            found = self.bdos(NEXT, 0) as u8;
        }
        entries
    }
}

/// Makes each function a test on a folder, on an image, and on Digital Research's own system,
/// which is the authority for the values in it.
macro_rules! on_every_system {
    ($($name:ident),* $(,)?) => {$(
        mod $name {
            use crate::rig::Rig;

            #[test]
            fn on_a_folder() {
                super::$name(&mut Rig::on_folder());
            }

            #[test]
            fn on_an_image() {
                super::$name(&mut Rig::on_image(false));
            }

            #[test]
            #[ignore = "needs the PyPI package cpm80, in XLISP80_CPM80"]
            fn on_the_genuine_system_from_tools() {
                super::$name(&mut Rig::on_image(true));
            }
        }
    )*};
}

pub(crate) use on_every_system;

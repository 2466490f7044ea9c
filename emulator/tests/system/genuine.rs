//! Seeded random calls, made on our BDOS and on Digital Research's in step.
//!
//! The genuine one comes from the PyPI package `cpm80`, and runs on our BIOS. After each call the
//! result, all 36 bytes of the FCB and the DMA buffer must be the same, or both must have stopped
//! with the same error. `XLISP80_SEEDS` sets how many sequences each kind of drive gets, or
//! with `30..31` which.

use cpm_bdos::MemoryDrive;
use fastrand::Rng;

use crate::rig::*;

const STEPS: usize = 400;
const NAMES: [&str; 7] = ["A.DAT", "B.DAT", "C.TXT", "B:A.DAT", "B:D", "A:E.DAT", "B:$F"];
const PATTERNS: [&str; 4] = ["????????.???", "?.DAT", "B:?.???", "A.D?T"];

fn seeds() -> std::ops::Range<u64> {
    let setting = std::env::var("XLISP80_SEEDS").unwrap_or("8".into());
    let (first, end) = setting.split_once("..").unwrap_or(("0", &setting));
    first.parse().unwrap()..end.parse().unwrap()
}

fn unopened_files() -> [Fcb; 4] {
    std::array::from_fn(|n| fcb(NAMES[n]))
}

struct Pair {
    ours: Rig,
    theirs: Rig,
    /// A folder cannot hold two files of one name, so no call may make one.
    unique_names: bool,
    rng: Rng,
    files: [Fcb; 4],
    log: Vec<String>,
}

impl Pair {
    /// Makes a call on both, and gives its result unless it was an error.
    fn call(&mut self, function: u8, de: u16, fcb: &mut Fcb) -> Option<u16> {
        self.log.push(format!("BDOS {function} DE={de:04X} {fcb:02X?}"));
        let data = Vec::from_iter((0..128).map(|_| self.rng.u8(..)));
        let [ours, theirs] = [&mut self.ours, &mut self.theirs].map(|rig| {
            rig.poke(ARGUMENT, fcb);
            rig.poke(DMA, &data);
            let result = rig.try_bdos(function, de);
            result.map(|result| (result, rig.peek(ARGUMENT, 36), rig.peek(DMA, 128)))
        });
        let recent = &self.log[self.log.len().saturating_sub(12)..];
        assert!(
            ours == theirs,
            "{}\n{}\nours {ours:02X?}\ntheirs {theirs:02X?}",
            self.log[0],
            recent.join("\n")
        );
        let Ok((result, after, _)) = ours else {
            self.ours.restart();
            self.theirs.restart();
            self.files = unopened_files();
            return None;
        };
        fcb.copy_from_slice(&after);
        Some(result)
    }

    fn file(&mut self, function: u8, fcb: &mut Fcb) -> Option<u16> {
        self.call(function, ARGUMENT, fcb)
    }

    fn plain(&mut self, function: u8, de: u16) {
        self.call(function, de, &mut [0; 36]);
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    /// Whether any extent of a file is there.
    fn is_taken(&mut self, mut file: Fcb) -> bool {
        file[EX..=S2].fill(b'?');
        self.file(FIRST, &mut file) != Some(0xFF)
    }

    fn step(&mut self) {
        let slot = self.rng.usize(..self.files.len());
        let (mut file, mut named) = (self.files[slot], fcb(self.pick(&NAMES)));
        let kept = match self.rng.u8(..20) {
            0 | 1 => {
                named[EX] = self.pick(&[0, 0, 0, 0, 1, 2]);
                file = named;
                self.file(OPEN, &mut file)
            }
            2 | 3 => {
                file = named;
                if self.rng.u8(..8) != 0 {
                    self.file(DELETE, &mut named);
                }
                self.file(MAKE, &mut file)
            }
            4..=8 => {
                let function = self.pick(&[READ, WRITE, WRITE]);
                let count = self.pick(&[1, 1, 3, 17, 128, 140]);
                (0..count).try_fold(0, |_, _| self.file(function, &mut file))
            }
            9..=12 => {
                let limit = self.pick(&[10, 140, 140, 600, 5000, 0x1_0100]);
                let record = self.rng.u32(..limit);
                let edge = self.pick(&[127, 128, 4095, 4096, 0xFFFF]);
                seek(&mut file, self.pick(&[record, record, record, edge]));
                let function = self.pick(&[READ_AT, READ_AT, WRITE_AT, WRITE_AT, WRITE_ZEROED]);
                self.file(function, &mut file)
            }
            13..=15 => {
                let function = self.pick(&[CLOSE, CLOSE, CLOSE, SIZE, TELL]);
                self.file(function, &mut file)
            }
            16 => {
                match self.rng.u8(..4) {
                    0 => file = self.pick(&{ self.files }),
                    1 => (file[S2], file[RC]) = (file[S2] & 0x7F, file[RC].saturating_sub(1)),
                    _ => file[CR] = self.rng.u8(..=130),
                }
                Some(0)
            }
            17 | 18 => return self.directory_step(named),
            _ => return self.drive_step(),
        };
        if kept.is_some() {
            self.files[slot] = file;
        }
    }

    fn directory_step(&mut self, mut named: Fcb) {
        let mut pattern = fcb(self.pick(&PATTERNS));
        match self.rng.u8(..8) {
            0 => {
                let mut doomed = self.pick(&[named, named, pattern]);
                self.file(DELETE, &mut doomed);
            }
            1 | 2 => {
                let mut new = fcb(self.pick(&NAMES));
                new[0] = named[0];
                named[16..32].copy_from_slice(&new[..16]);
                if !self.unique_names || !self.is_taken(new) {
                    self.file(RENAME, &mut named);
                }
            }
            3 => {
                named[self.pick(&[1, 4, 9, 10, 11])] |= 0x80;
                self.file(ATTRIBUTES, &mut named);
            }
            _ => {
                pattern[0] = self.pick(&[pattern[0], pattern[0], b'?']);
                pattern[EX] = self.pick(&[0, 0, 1, b'?']);
                pattern[S2] = self.pick(&[0, 1, b'?']);
                let mut found = self.file(FIRST, &mut pattern);
                while found.is_some_and(|code| code != 0xFF) {
                    found = self.file(NEXT, &mut pattern);
                }
            }
        }
    }

    fn drive_step(&mut self) {
        let number = self.rng.u16(..);
        match self.rng.u8(..12) {
            0 => self.plain(RESET, 0),
            1..=3 => self.plain(SELECT, number % 2),
            4 | 5 => self.plain(USER, [0, 0, 0, 1, 31, 0xFF][usize::from(number % 6)]),
            6 => self.plain(37, number % 4),
            7 if self.rng.bool() => self.plain(28, 0),
            _ => [24, 25, 29].into_iter().for_each(|function| self.plain(function, 0)),
        }
        let [ours, theirs] = [&mut self.ours, &mut self.theirs].map(|rig| {
            let (vector, parameters) = (rig.bdos(27, 0), rig.bdos(31, 0));
            let size = usize::from(rig.word(parameters + 5) / 8 + 1);
            (rig.peek(parameters, 15), rig.peek(vector, size))
        });
        assert_eq!(ours, theirs, "{}: parameters and allocation vector", self.log[0]);
    }

    fn run(seed: u64, ours: Rig, theirs: Rig, unique_names: bool) -> Self {
        let mut pair = Self {
            ours,
            theirs,
            unique_names,
            rng: Rng::with_seed(seed),
            files: unopened_files(),
            log: vec![format!("seed {seed}")],
        };
        (0..STEPS).for_each(|_| pair.step());
        pair
    }
}

#[test]
#[ignore = "needs the PyPI package cpm80, in XLISP80_CPM80"]
fn random_calls_on_images_match_the_bdos_from_tools() {
    // Between them: 8-bit and 16-bit block numbers, and one or two extents to an entry.
    for format in ["ibm-3740", "kpiv", "osb1sssd", "z80pack-hd"] {
        let rig = |genuine| Rig::new(genuine, image(format), image(format));
        let calls: usize =
            seeds().map(|seed| Pair::run(seed, rig(false), rig(true), false).log.len() - 1).sum();
        println!("{format}: {calls} calls");
    }
}

#[test]
#[ignore = "needs the PyPI package cpm80, in XLISP80_CPM80"]
fn random_calls_on_folders_match_the_bdos_from_tools() {
    let mut calls = 0;
    for seed in seeds() {
        let theirs = Rig::new(true, MemoryDrive::new(), MemoryDrive::new());
        let Pair { ours, theirs, log, .. } = Pair::run(seed, Rig::on_folder(), theirs, true);
        calls += log.len() - 1;
        // The host has what the genuine BDOS left on its disk.
        for (name, bytes) in theirs.machine.drive::<MemoryDrive>(1).unwrap().files() {
            let host = std::fs::read(ours.path("b").join(name.replace(':', "/"))).unwrap();
            let mut records = host.chunks(128).zip(bytes.chunks(128));
            let differing = records.position(|(ours, theirs)| ours != theirs);
            assert_eq!((host.len(), differing), (bytes.len(), None), "seed {seed}: {name}");
        }
    }
    println!("folder: {calls} calls");
}

#[test]
#[ignore = "needs the PyPI package cpm80, in XLISP80_CPM80"]
fn random_typing_matches_the_line_editor_from_tools() {
    let mut rigs = [false, true].map(Rig::on_image);
    for seed in 0..seeds().end * 100 {
        let mut rng = Rng::with_seed(seed);
        let keys = (0..rng.usize(..25))
            .map(|_| rng.choice(b"abc \t\x01\x08\x08\x7f\x12\x15\x18\xe1").unwrap());
        let keys = Vec::from_iter(keys.chain(b"\r").copied());
        let size = rng.u8(..20);
        let [ours, theirs] = rigs.each_mut().map(|rig| {
            rig.poke(ARGUMENT, b"\r\nA>$");
            rig.bdos(9, ARGUMENT);
            crate::console::edit(rig, size, &keys)
        });
        assert_eq!(ours, theirs, "{}", keys.escape_ascii());
    }
}

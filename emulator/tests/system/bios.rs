//! The BIOS, the tables in memory, and the other character devices.

use std::fs::{self, File};

use cpm_bdos::{MemoryConsole, MemoryDrive};

use crate::rig::*;

const SELDSK: u16 = 9;
const SECTRAN: u16 = 16;

fn transfer(rig: &mut Rig, entry: u16, track: u16, sector: u16) -> u8 {
    for (entry, value) in [(10, track), (11, sector), (12, ARGUMENT)] {
        rig.bios(entry, value, 0);
    }
    rig.bios(entry, 0, 0).0
}

#[test]
fn programs_get_nearly_all_of_memory() {
    assert_eq!(Rig::on_folder().word(6), 0xFE06);
    let mut rig = Rig::on_image(false);
    assert_eq!((rig.word(1), rig.word(6)), (0xFF03, 0xFE06));
    for drive in 0..16 {
        rig.machine.mount(drive, MemoryDrive::new());
    }
    rig.restart();
    assert_eq!(rig.word(6), 0xFD06);
    rig.make_numbered("P:A", 3);
    assert_eq!(rig.size("P:A"), 3);
}

#[test]
fn the_bytes_after_the_table_are_free_for_programs_that_patch_them() {
    let mut rig = Rig::on_folder();
    rig.bios(26, 0, 0);
    rig.poke(rig.word(1) + 0x30, &[0; 0x30]);
    rig.bios(4, b'x'.into(), 0);
    assert_eq!(rig.take_output(), "x");
}

#[test]
fn an_8_inch_disk_has_its_standard_tables() {
    let mut rig = Rig::on_image(false);
    assert_eq!(rig.bios(SELDSK, 2, 0).1, 0);
    let header = rig.bios(SELDSK, 0, 0).1;
    let parameters = [26, 0, 3, 7, 0, 242, 0, 63, 0, 0xC0, 0, 16, 0, 2, 0];
    assert_eq!(rig.peek(rig.word(header + 10), 15), parameters);
    assert_eq!(rig.bdos(31, 0), rig.word(header + 10));
    let table = rig.word(header);
    assert_eq!([0, 1, 2, 13].map(|n| rig.bios(SECTRAN, n, table).1), [1, 7, 13, 2]);
}

#[test]
fn sector_calls_reach_the_directory_and_the_system_tracks() {
    let mut rig = Rig::on_image(false);
    rig.make_numbered("B:A.DAT", 1);
    rig.bios(SELDSK, 1, 0);
    assert_eq!(transfer(&mut rig, 13, 2, 1), 0);
    assert_eq!(rig.peek(ARGUMENT, 12), b"\0A       DAT");
    rig.poke(ARGUMENT + 1, b"Z");
    assert_eq!([(2, 1), (0, 26)].map(|(track, at)| transfer(&mut rig, 14, track, at)), [0, 0]);
    assert_eq!(
        [(77, 1), (2, 0), (2, 27)].map(|(track, at)| transfer(&mut rig, 13, track, at)),
        [1; 3]
    );
    assert!(rig.exists("B:Z.DAT"));

    rig.machine.mount_read_only(1, image("ibm-3740"));
    assert_eq!(transfer(&mut rig, 14, 2, 1), 1);
}

#[test]
fn the_printer_punch_and_reader_lead_to_the_host() {
    let mut rig = Rig::on_folder();
    let [list, punch] = ["list", "punch"].map(|name| rig.path(name));
    let devices = rig.machine.devices();
    devices.list = Some(Box::new(File::create(&list).unwrap()));
    devices.punch = Some(Box::new(File::create(&punch).unwrap()));
    devices.reader = Some(Box::new(&b"rs"[..]));
    assert_eq!((rig.bdos(3, 0), rig.bios(7, 0, 0).0, rig.bdos(3, 0)), (0x72, b's', 0x1A));
    assert_eq!(rig.bios(15, 0, 0).0, 0xFF);
    rig.bdos(4, b'p'.into());
    rig.bios(6, b'q'.into(), 0);
    rig.bdos(5, b'l'.into());
    rig.bios(5, b'm'.into(), 0);

    // Control-P copies the console to the printer.
    rig.console = MemoryConsole::new("\x10n\r");
    rig.poke(ARGUMENT, &[9]);
    rig.bdos(10, ARGUMENT);
    // After STAT LST:=CRT: the printer is the console.
    rig.bdos(8, 0x40);
    rig.bdos(5, b'o'.into());
    assert_eq!(rig.take_output(), "n\ro");
    assert_eq!(
        (fs::read(list).unwrap(), fs::read(punch).unwrap()),
        (b"lmn\r".into(), b"pq".into())
    );
}

//! What other emulators get wrong about files.

use cpm_bdos::{ImageDrive, MemoryDrive};
use disks::{Disk, Geometry};

use crate::rig::*;

on_every_system!(
    many_files_are_open_and_none_is_closed,
    a_copy_of_an_fcb_has_its_own_position,
    an_unwritten_record_is_an_error_and_does_not_grow_the_file,
    a_random_call_leaves_the_position_on_its_record,
    zero_fill_clears_the_rest_of_the_block,
    the_last_record_of_8m_can_be_used,
    drive_wildcard_finds_every_user,
    extent_wildcard_finds_every_extent_with_its_size,
    close_stores_a_lowered_record_count,
    reset_tells_of_a_dollar_file,
    a_file_that_is_not_closed_stays_empty,
    users_do_not_see_each_other,
    rename_and_delete_take_every_extent,
    a_read_only_file_is_safe,
    a_locked_drive_is_safe_until_reset,
    drives_log_in_and_out,
    a_missing_drive_is_a_select_error,
    the_allocation_vector_follows_the_files,
    later_systems_calls_get_zero,
);

fn many_files_are_open_and_none_is_closed(rig: &mut Rig) {
    let names = Vec::from_iter((0..50).map(|n| format!("F{n}.DAT")));
    for (n, name) in (0..).zip(&names) {
        rig.save(name, &[[n; 128], [n + 100; 128]].concat());
    }
    let mut files = Vec::from_iter(names.iter().map(|name| rig.open(name)));
    for base in [0, 100] {
        for (n, file) in (0..).zip(&mut files) {
            assert_eq!(rig.get(READ, file), Ok(base + n));
        }
    }
}

fn a_copy_of_an_fcb_has_its_own_position(rig: &mut Rig) {
    rig.make_numbered("A.DAT", 130);
    let mut file = rig.open("A.DAT");
    rig.get(READ, &mut file).unwrap();
    let mut copy = file;
    for n in 1..130 {
        assert_eq!(rig.get(READ, &mut file), Ok(n));
    }
    assert_eq!(rig.get(READ, &mut file), Err(1));
    assert_eq!([file[EX], file[S2], file[RC], file[CR]], [1, 0x80, 2, 2]);
    rig.file(CLOSE, &mut file);
    assert_eq!(rig.get(READ, &mut copy), Ok(1));
}

fn an_unwritten_record_is_an_error_and_does_not_grow_the_file(rig: &mut Rig) {
    rig.make_numbered("A.DAT", 3);
    let mut file = rig.open("A.DAT");
    assert_eq!(rig.get(READ_AT, seek(&mut file, 3)), Err(1));
    assert_eq!(rig.get(READ_AT, seek(&mut file, 500)), Err(4));
    assert_eq!(rig.get(READ_AT, seek(&mut file, 0x1_0000)), Err(6));
    assert_eq!(rig.get(READ_AT, seek(&mut file, 2)), Ok(2));
    rig.file(CLOSE, &mut file);
    assert_eq!(rig.size("A.DAT"), 3);

    assert_eq!(rig.put(WRITE_AT, seek(&mut file, 400), 9), 0);
    rig.file(CLOSE, &mut file);
    assert_eq!(rig.get(READ_AT, seek(&mut file, 200)), Err(4));
    assert_eq!(rig.get(READ_AT, seek(&mut file, 385)), Err(1));
    assert_eq!(rig.size("A.DAT"), 401);
}

fn a_random_call_leaves_the_position_on_its_record(rig: &mut Rig) {
    rig.make_numbered("A.DAT", 200);
    let mut file = rig.open("A.DAT");
    assert_eq!(rig.get(READ_AT, seek(&mut file, 150)), Ok(150));
    assert_eq!(rig.get(READ, &mut file), Ok(150));
    rig.file(TELL, &mut file);
    assert_eq!(random_record(&file), 151);
}

fn zero_fill_clears_the_rest_of_the_block(rig: &mut Rig) {
    rig.save("OLD", &[0x55; 2048]);
    rig.file(DELETE, &mut fcb("OLD"));
    let mut file = fcb("NEW");
    rig.file(MAKE, &mut file);
    assert_eq!(rig.put(WRITE_ZEROED, seek(&mut file, 3), 7), 0);
    rig.file(CLOSE, &mut file);
    assert_eq!(rig.load("NEW"), [&[0; 384][..], &[7; 128]].concat());
}

fn the_last_record_of_8m_can_be_used(rig: &mut Rig) {
    let mut file = fcb("BIG");
    rig.file(MAKE, &mut file);
    assert_eq!(rig.put(WRITE_AT, seek(&mut file, 0xFFFF), 7), 0);
    assert_eq!([file[EX], file[S2], file[RC], file[CR]], [31, 15, 128, 127]);
    rig.file(CLOSE, &mut file);
    assert_eq!(rig.size("BIG"), 0x1_0000);
    let mut file = rig.open("BIG");
    assert_eq!(rig.get(READ_AT, seek(&mut file, 0xFFFF)), Ok(7));
}

fn drive_wildcard_finds_every_user(rig: &mut Rig) {
    for user in [0, 3, 15] {
        rig.bdos(USER, user);
        rig.make_numbered("A.DAT", 1);
    }
    rig.bdos(USER, 0);
    let mut pattern = fcb("????????.???");
    pattern[0] = b'?';
    let users = Vec::from_iter(rig.search(pattern).iter().map(|entry| entry[0]));
    assert_eq!(users, [0, 3, 15]);
}

fn extent_wildcard_finds_every_extent_with_its_size(rig: &mut Rig) {
    rig.make_numbered("A.DAT", 300);
    let mut pattern = fcb("A.???");
    assert_eq!(rig.search(pattern).len(), 1);
    pattern[EX] = b'?';
    let extents = Vec::from_iter(rig.search(pattern).iter().map(|entry| (entry[EX], entry[RC])));
    assert_eq!(extents, [(0, 128), (1, 128), (2, 44)]);
}

fn close_stores_a_lowered_record_count(rig: &mut Rig) {
    rig.make_numbered("JOB.SUB", 3);
    let mut file = rig.open("JOB.SUB");
    file[RC] -= 1;
    rig.file(CLOSE, &mut file);
    assert_eq!(rig.size("JOB.SUB"), 3, "an FCB that was not written through is not stored");
    file[S2] = 0;
    rig.file(CLOSE, &mut file);
    assert_eq!(rig.load("JOB.SUB"), [[0; 128], [1; 128]].concat());
}

fn reset_tells_of_a_dollar_file(rig: &mut Rig) {
    assert_eq!(rig.bdos(RESET, 0), 0);
    rig.make_numbered("$X.Y", 1);
    assert_eq!(rig.bdos(RESET, 0), 0xFF);
    rig.bdos(USER, 1);
    assert_eq!(rig.bdos(RESET, 0), 0);
}

fn a_file_that_is_not_closed_stays_empty(rig: &mut Rig) {
    let mut file = fcb("A.DAT");
    rig.file(MAKE, &mut file);
    rig.put(WRITE, &mut file, 1);
    assert_eq!(rig.load("A.DAT"), b"");
    rig.file(CLOSE, &mut file);
    assert_eq!(rig.load("A.DAT"), [1; 128]);
}

fn users_do_not_see_each_other(rig: &mut Rig) {
    rig.save("A", &[1; 128]);
    rig.bdos(USER, 7);
    assert_eq!(rig.bdos(USER, 0xFF), 7);
    assert!(!rig.exists("A"));
    rig.save("A", &[2; 128]);
    rig.bdos(USER, 0);
    assert_eq!(rig.load("A"), [1; 128]);
}

fn rename_and_delete_take_every_extent(rig: &mut Rig) {
    rig.make_numbered("B:A.DAT", 300);
    assert_eq!(rig.file(RENAME, &mut renaming("B:A.DAT", "C.DAT")), 0);
    assert_eq!((rig.size("B:A.DAT"), rig.size("B:C.DAT")), (0, 300));
    assert_eq!(rig.file(DELETE, &mut fcb("B:?.DAT")), 0);
    assert_eq!(rig.file(DELETE, &mut fcb("B:?.DAT")), 0xFF);
    assert_eq!(rig.size("B:C.DAT"), 0);
}

fn a_read_only_file_is_safe(rig: &mut Rig) {
    rig.make_numbered("A.DAT", 1);
    let mut marked = fcb("A.DAT");
    marked[9] |= 0x80;
    marked[10] |= 0x80;
    assert_eq!(rig.file(ATTRIBUTES, &mut marked), 0);
    assert_eq!(rig.open("A.DAT")[..12], marked[..12]);
    let attempts = [(DELETE, fcb("A.DAT")), (RENAME, renaming("A.DAT", "B")), (WRITE, marked)];
    for (function, mut file) in attempts {
        let error = rig.try_file(function, &mut file);
        assert_eq!(error.unwrap_err(), "Bdos Err On A: File R/O");
        rig.restart();
    }
    rig.file(ATTRIBUTES, &mut fcb("A.DAT"));
    assert_eq!(rig.file(DELETE, &mut fcb("A.DAT")), 0);
}

fn a_locked_drive_is_safe_until_reset(rig: &mut Rig) {
    rig.bdos(SELECT, 1);
    rig.bdos(28, 0);
    assert_eq!(rig.bdos(29, 0), 2);
    assert_eq!(rig.try_file(MAKE, &mut fcb("A")).unwrap_err(), "Bdos Err On B: R/O");
    rig.restart();
    assert_eq!(rig.bdos(29, 0), 0);
    rig.make_numbered("B:A", 1);
}

fn drives_log_in_and_out(rig: &mut Rig) {
    assert_eq!(rig.bdos(24, 0), 1);
    rig.exists("B:A");
    assert_eq!((rig.bdos(24, 0), rig.bdos(25, 0)), (3, 0));
    rig.bdos(37, 2);
    assert_eq!(rig.bdos(24, 0), 1);
}

fn a_missing_drive_is_a_select_error(rig: &mut Rig) {
    assert_eq!(rig.try_file(OPEN, &mut fcb("P:A")).unwrap_err(), "Bdos Err On P: Select");
}

fn the_allocation_vector_follows_the_files(rig: &mut Rig) {
    let parameters = rig.bdos(31, 0);
    let (block_shift, last_block) = (rig.peek(parameters + 2, 1)[0], rig.word(parameters + 5));
    let vector = rig.bdos(27, 0);
    let records_used = |rig: &Rig| {
        let bytes = rig.peek(vector, usize::from(last_block / 8 + 1));
        bytes.iter().map(|byte| byte.count_ones()).sum::<u32>() << block_shift
    };
    let empty = records_used(rig);
    rig.make_numbered("A.DAT", 160);
    assert_eq!(records_used(rig), empty + 160);
    rig.file(DELETE, &mut fcb("A.DAT"));
    assert_eq!(records_used(rig), empty);
}

fn later_systems_calls_get_zero(rig: &mut Rig) {
    assert_eq!(rig.bdos(12, 0), 0x22);
    for function in (38..=39).chain(41..=255) {
        assert_eq!(rig.bdos(function, ARGUMENT), 0, "function {function}");
    }
}

#[test]
fn a_full_disk_and_a_full_directory_are_reported() {
    let mut rig = Rig::on_image(false);
    let mut file = fcb("BIG");
    rig.file(MAKE, &mut file);
    let written = (0..).take_while(|_| rig.file(WRITE, &mut file) == 0).count();
    assert_eq!((written, rig.file(WRITE, &mut file)), (241 * 8, 2));
    assert_eq!(rig.machine.system().filled_drive(), Some('A'));
    let made = (0..).take_while(|n| rig.file(MAKE, &mut fcb(&format!("B:F{n}"))) != 0xFF);
    assert_eq!(made.count(), 64);
    assert_eq!(rig.machine.system().filled_drive(), Some('B'));
}

#[test]
fn a_read_only_disk_refuses_only_real_changes() {
    let mut rig = Rig::on_image(false);
    let mut drive = MemoryDrive::new();
    drive.add("a.txt", b"text").unwrap();
    rig.machine.mount_read_only(0, drive);
    rig.restart();
    assert_eq!(rig.bdos(29, 0), 1);
    assert_eq!(rig.file(DELETE, &mut fcb("$$$.SUB")), 0xFF);
    let mut file = rig.open("A.TXT");
    assert_eq!(rig.file(CLOSE, &mut file), 0);
    for function in [DELETE, MAKE, WRITE, WRITE_AT, ATTRIBUTES] {
        let error = rig.try_file(function, &mut { file });
        assert_eq!(error.unwrap_err(), "Bdos Err On A: R/O");
    }
    assert_eq!(rig.load("A.TXT")[..5], *b"text\x1a");
}

#[test]
fn a_file_in_a_kaypros_reserved_blocks_is_read() {
    let mut disk = Disk::blank(Geometry::named("kpii").unwrap());
    disk.write_file("A".parse().unwrap(), &[0; 128]).unwrap();
    let mut entries = *disk.read_record(0).unwrap();
    entries[16] = 2;
    disk.write_record(0, &entries).unwrap();
    disk.write_record(16, &[7; 128]).unwrap();
    assert_eq!(Rig::new(false, ImageDrive::new(disk), MemoryDrive::new()).load("A"), [7; 128]);
}

#[test]
fn an_fcb_that_was_never_opened_cannot_overwrite_the_directory() {
    let mut rig = Rig::on_image(false);
    for block in [1, 250] {
        let mut file = fcb("A");
        file[16] = block;
        assert_eq!(rig.try_file(WRITE, &mut file).unwrap_err(), "Bdos Err On A: Bad Sector");
    }
}

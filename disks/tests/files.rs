//! Names, the file system and its check.

mod common;

use common::{assert_error, disk_with, id, open, sample_text};
use disks::{Disk, FileId, FileName, Pattern, Severity};

/// Changes the first directory record, whose four entries are 32 bytes each.
fn edit_directory(disk: &mut Disk, edit: impl FnOnce(&mut [u8; 128])) {
    let mut record = *disk.read_record(0).unwrap();
    edit(&mut record);
    disk.write_record(0, &record).unwrap();
}

fn findings(disk: &Disk) -> Vec<String> {
    disk.check().unwrap().iter().map(ToString::to_string).collect()
}

#[test]
fn names_are_never_cut() {
    assert_eq!(id("3:a-b.c").to_string(), "3:A-B.C");
    for bad in ["", ".COM", "NINELONGS", "A.FOUR", "A.B.C", "A B", "A*", "é", "32:A", "B:A"] {
        assert_error(bad.parse::<FileId>(), &["not a CP/M file name"]);
    }
}

#[test]
fn host_names_are_harmless() {
    let cases = [
        (b"READ    ME ", "read.me"),
        (b"../../A    ", "%2e%2e,%2e%2e,a"),
        (b"           ", "%20"),
        (b"A\x1b[2J   \xc3OM", "a%1b[2j.com"),
    ];
    for (stored, host) in cases {
        assert_eq!(FileName::from_bytes(*stored).to_host(), host);
    }
}

#[test]
fn patterns_choose_names_and_users() {
    let files = ["A", "AB.COM", "XA.COM", "3:A.TXT"].map(id);
    let cases = [
        ("*", "A AB.COM XA.COM"),
        ("*.", "A"),
        ("a?.*", "A AB.COM"),
        ("*a.com", "XA.COM"),
        ("a", "A"),
        ("3:", "3:A.TXT"),
        ("*:a.*", "A 3:A.TXT"),
        ("????????.???", "A AB.COM XA.COM"),
    ];
    for (text, expected) in cases {
        let pattern: Pattern = text.parse().unwrap();
        let chosen: Vec<_> =
            files.iter().filter(|&&file| pattern.matches(file)).map(FileId::to_string).collect();
        assert_eq!(chosen.join(" "), expected, "{text}");
    }
}

#[test]
fn a_file_may_pass_extent_31() {
    let disk = disk_with("z80pack-hd", &[("BIG", 600_001)]);
    assert!(disk.read_file(id("BIG")).unwrap() == sample_text(600_001));
}

#[test]
fn a_file_that_does_not_fit_changes_nothing() {
    let mut disk = disk_with("ibm-3740", &[("OLD", 240 * 1024)]);
    let before = disk.to_bytes().unwrap();
    assert_error(
        disk.write_file(id("NEW"), &[0; 1025]),
        &["disk full: NEW needs 2K, and 1K is free"],
    );
    assert_error(disk.write_file(id("OLD"), &vec![0; 242 * 1024]), &["disk full"]);
    assert!(disk.to_bytes().unwrap() == before);
    disk.write_file(id("OLD"), &vec![0; 241 * 1024]).unwrap();

    for number in 0..disk.free_space().unwrap().entries {
        disk.write_file(id(&format!("F{number}")), &[]).unwrap();
    }
    assert_error(disk.write_file(id("MORE"), &[]), &["directory full"]);
}

#[test]
fn a_stale_byte_count_does_not_cut_what_a_guest_appended() {
    for format in ["ibm-3740", "cpcsys"] {
        let mut disk = disk_with(format, &[("LOG", 10)]);
        disk.write_record(16, &[b'x'; 128]).unwrap();
        assert_eq!(disk.read_file(id("LOG")).unwrap(), [b'x'; 128]);
    }
}

#[test]
fn holes_read_as_zeros_and_are_only_noted() {
    let mut disk = disk_with("ibm-3740", &[("SPARSE", 3072)]);
    edit_directory(&mut disk, |entries| entries[17] = 0);
    let mut expected = sample_text(3072);
    expected[1024..2048].fill(0);
    assert_eq!(disk.read_file(id("SPARSE")).unwrap(), expected);
    assert_eq!(disk.check().unwrap()[0].severity, Severity::Oddity);
}

#[test]
fn check_finds_each_kind_of_damage_in_a_disk_that_is_still_detected() {
    let cases: [(usize, u8, &[&str]); 7] = [
        (48, 2, &["A: block 2 is cross-linked with B", "B: block 2 is cross-linked with A"]),
        (17, 2, &["A: block 2 is cross-linked with another part of the same file"]),
        (48, 1, &["B: extent 0: block 1 is cross-linked with the directory"]),
        (48, 243, &["B: extent 0: block 243 is out of range: the disk's last is 242"]),
        (47, 200, &["B: extent 0: its record count is 200, above 128"]),
        (33, b'A', &["A: extent 0: it is in the directory twice"]),
        (32, 0x77, &["directory entry 1 has the impossible status 77"]),
    ];
    for (at, byte, expected) in cases {
        let mut disk = disk_with("ibm-3740", &[("A", 2000), ("B", 100)]);
        edit_directory(&mut disk, |entries| entries[at] = byte);
        let bytes = disk.to_bytes().unwrap();
        for length in [bytes.len(), 4 * 26 * 128] {
            assert_eq!(findings(&open(&bytes[..length]).unwrap()), expected);
        }
    }
}

#[test]
fn kaypros_reserved_blocks_are_read_but_never_given_out() {
    let mut disk = disk_with("kpii", &[("A", 128)]);
    assert_eq!(disk.read_record(0).unwrap()[16], 4);
    edit_directory(&mut disk, |entries| entries[16] = 2);
    disk.write_record(16, &[1; 128]).unwrap();
    assert_eq!(disk.read_file(id("A")).unwrap(), [1; 128]);
}

//! ARC, LBR, ZIP and packed files.

mod common;

use common::{ARC, LIBRARY, assert_error, id, sample_text, zip};
use disks::{Archive, MAX_MEMBER_SIZE};

fn open(bytes: &[u8]) -> Archive {
    Archive::from_bytes("archive", bytes).unwrap()
}

fn names(archive: &Archive) -> Vec<String> {
    archive.files().iter().map(|file| file.id.to_string()).collect()
}

/// An ARC of members whose method is 3, runs alone. Their CRCs are right only if they are all zeros.
fn arc_of_runs(members: &[(&str, &[u8], usize)]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for &(name, data, size) in members {
        bytes.extend([0x1A, 3].iter().chain(format!("{name:\0<13}").as_bytes()));
        bytes.extend(
            [&(data.len() as u32).to_le_bytes(), &[0; 6][..], &(size as u32).to_le_bytes(), data]
                .concat(),
        );
    }
    [bytes, vec![0x1A, 0]].concat()
}

#[test]
fn packed_members_of_a_library_appear_unpacked() {
    let library = open(LIBRARY);
    assert_eq!(names(&library), ["CRUNCH.TXT", "LZH1.TXT", "LZH2.TXT", "SQUEEZE.TXT"]);
    for (file, length) in library.files().iter().zip([16384, 2048, 2048, 2048]) {
        assert_eq!(library.read_file(file.id).unwrap(), sample_text(length), "{}", file.id);
    }
}

#[test]
fn a_stored_name_gives_the_packed_file_which_opens_by_itself() {
    let packed = open(open(LIBRARY).read_file(id("SQUEEZE.TQT")).unwrap());
    assert_eq!(packed.read_file(id("SQUEEZE.TXT")).unwrap(), sample_text(2048));
}

#[test]
fn arc_methods_unpack_also_after_a_self_unpacking_jump() {
    for start in [&[][..], &[0xC3], &[0xC3, 0x20, 0x01]] {
        let archive = open(&[start, ARC].concat());
        assert_eq!(archive.read_file(id("SAMPLE.TXT")).unwrap(), sample_text(16384));
        assert_eq!(archive.read_file(id("SQUASH.TXT")).unwrap(), sample_text(2048));
        assert_eq!(archive.read_file(id("RUNS.TXT")).unwrap(), [&[b'a'; 39][..], b"b"].concat());
    }
}

#[test]
fn zip_paths_become_distinct_plain_names() {
    let paths =
        ["../../etc/passwd", "/abs/a long name.text", "x\\read.me", "y/READ.ME", "..", ".profile"];
    let members: Vec<_> = paths.iter().map(|path| (*path, path.as_bytes())).collect();
    let archive = open(&zip(&members));
    assert_eq!(
        names(&archive),
        ["A_LONG_N.TEX", "PASSWD", "READ.ME", "READ~1.ME", "_", "_PROFILE"]
    );
    assert_eq!(archive.read_file(id("READ~1.ME")).unwrap(), b"y/READ.ME");
}

#[test]
fn a_damaged_member_is_an_error_and_spares_the_others() {
    let mut bytes = ARC.to_vec();
    bytes[3000] ^= 1;
    let archive = open(&bytes);
    assert_error(archive.read_file(id("SAMPLE.TXT")), &["archive: SAMPLE.TXT: "]);
    assert_eq!(archive.check().len(), 1);

    let drive = archive.to_disk().unwrap();
    assert_eq!(drive.read_file(id("SQUASH.TXT")).unwrap(), sample_text(2048));
    assert_error(drive.read_file(id("SAMPLE.TXT")), &["archive: SAMPLE.TXT: "]);
    let mut records = (0..100).map(|record| drive.read_record(record));
    assert_error(records.find(Result::is_err).unwrap(), &["archive: SAMPLE.TXT: "]);
}

#[test]
fn a_cut_archive_says_where() {
    for whole in [ARC, LIBRARY] {
        let faults = open(&whole[..5000]).check();
        assert!(faults[0].to_string().ends_with("cut at byte 5000"), "{faults:?}");
    }
    let without_end = open(&ARC[..ARC.len() - 2]);
    assert_eq!((without_end.files().len(), without_end.check()[0].file), (3, None));
    let cut_zip = &zip(&[("a", b"text")])[..50];
    assert_error(Archive::from_bytes("z", cut_zip), &["z: cut", "byte 50"]);
}

#[test]
fn unpacked_size_is_limited() {
    let runs = [&[0][..], &[0x90, 0xFF].repeat(MAX_MEMBER_SIZE / 254 + 1)].concat();
    let one = open(&arc_of_runs(&[("BIG", &runs, 1 << 30), ("SMALL", &runs[..3], 255)]));
    assert_error(one.read_file(id("BIG")), &["limit of 8 MiB"]);
    assert_eq!(one.read_file(id("SMALL")).unwrap(), [0; 255]);

    let many = arc_of_runs(&[("BIG", &runs[..], 1 << 30); 9]);
    assert_error(Archive::from_bytes("a", &many), &["limit of 64 MiB"]);
    let crowd = arc_of_runs(&vec![("SAME", &[][..], 0); 4097]);
    assert_error(Archive::from_bytes("a", &crowd), &["limit of 4096 members"]);
}

#[test]
fn a_zip_member_cannot_lie_about_its_size() {
    let honest = zip(&[("big", &[0; 100_000])]);
    let directory = honest.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap();
    for (claim, complaint) in [(10_u32, "BIG: "), (1 << 30, "limit of 8 MiB")] {
        let mut bytes = honest.clone();
        for at in [22, directory + 24] {
            bytes[at..at + 4].copy_from_slice(&claim.to_le_bytes());
        }
        assert_error(open(&bytes).read_file(id("BIG")), &[complaint]);
    }
}

#[test]
fn an_archive_drive_is_read_only_and_holds_many_files() {
    let names: Vec<_> = (0..300).map(|number| format!("F{number}")).collect();
    let members: Vec<_> = names.iter().map(|name| (&name[..], &[0][..], 1)).collect();
    let mut drive = open(&arc_of_runs(&members)).to_disk().unwrap();
    assert_eq!(drive.files().unwrap().len(), 300);
    assert_eq!(drive.check().unwrap(), []);
    assert_error(drive.remove_file(id("F1")), &["read-only"]);
}

//! The containers and wrappings that are only read, and the finer points of the others.

mod common;

use common::encode::{self, CPC_DATA, OSBORNE, PCW_720};
use common::{TELEDISK, assert_error, disk_with, id, open, sample_text, zip};
use disks::{Access, Archive, Container, Disk, OpenOptions, Severity, Volume};
use std::fs;

#[test]
fn whole_track_containers_give_every_sector_and_are_not_written() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("image");
    for (format, shape) in [("osb1sssd", OSBORNE), ("cpcdata", CPC_DATA), ("cf2dd", PCW_720)] {
        let raw = disk_with(format, &[("A.TXT", 30_000)]).to_bytes().unwrap();
        let images = [
            (Container::Hfe, shape.hfe(&raw, 1, 0)),
            // A sector lies across the index, and no byte starts on a byte of the file.
            (Container::Hfe, shape.hfe(&raw, 1, 3003)),
            (Container::Hfe, shape.hfe(&raw, 3, 0)),
            (Container::Dmk, shape.dmk(&raw)),
            (Container::AnaDisk, shape.anadisk(&raw)),
        ];
        for (container, bytes) in images {
            let disk = open(&bytes).unwrap();
            assert_eq!((disk.geometry().name(), disk.container()), (format, container));
            assert!(disk.convert(Container::Raw).unwrap() == raw, "{format} {container}");
            fs::write(&path, bytes).unwrap();
            assert_error(
                Disk::open(&path, None, Access::Write),
                &[&format!("{container} images are only read")],
            );
        }
    }
}

#[test]
fn a_field_that_fails_its_crc_gives_no_bytes() {
    let raw = disk_with("cpcdata", &[("A.TXT", 3000)]).to_bytes().unwrap();
    let mut dmk = CPC_DATA.dmk(&raw);
    let data_at = dmk.windows(64).position(|text| text == sample_text(64)).unwrap();
    dmk[data_at] ^= 1;
    assert_error(open(&dmk).unwrap().read_file(id("A.TXT")), &["record 0", "CRC error"]);
}

#[test]
fn teledisk_1_is_read_from_one_file_or_several() {
    let expected = open(TELEDISK).unwrap().convert(Container::Raw).unwrap();
    for block in [1001, 1 << 16] {
        assert!(
            open(&encode::teledisk_1(TELEDISK, block)).unwrap().convert(Container::Raw).unwrap()
                == expected
        );
    }
    let (whole, header) = (encode::teledisk_1(TELEDISK, 1001), encode::teledisk_1_header(TELEDISK));
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    fs::write(path("D.TD0"), &whole[..2000]).unwrap();
    fs::write(path("D.TD1"), [&header, &whole[2000..3001]].concat()).unwrap();
    assert_error(disks::convert(&path("D.TD0"), None, Container::Raw), &["cut"]);
    fs::write(path("D.TD2"), [&header, &whole[3001..]].concat()).unwrap();
    assert!(disks::convert(&path("D.TD0"), None, Container::Raw).unwrap() == expected);
}

#[test]
fn an_extended_dsk_track_may_have_a_long_header() {
    let bytes = disk_with("mds-dd", &[("A", 20_000)]).convert(Container::ExtendedDsk).unwrap();
    assert_eq!(usize::from(bytes[0x34]) * 256, 512 + 52 * 128);
    assert_eq!(open(&bytes).unwrap().read_file(id("A")).unwrap(), sample_text(20_000));
}

#[test]
fn a_sector_that_the_controller_did_not_find_has_no_data() {
    let mut bytes = disk_with("cpcdata", &[("A", 100)]).convert(Container::ExtendedDsk).unwrap();
    let first_status_of_fifth_sector = 256 + 24 + 4 * 8 + 4;
    bytes[first_status_of_fifth_sector] = 0x04;
    assert_error(open(&bytes).unwrap().read_file(id("A")), &["sector 197", "no data"]);
}

#[test]
fn salvage_reads_a_bad_directory_and_says_so() {
    let disk = disk_with("cpcdata", &[("A", 100)]);
    let mut bytes = disk.convert(Container::ExtendedDsk).unwrap();
    bytes[256 + 24 + 4] = 0x20;
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    assert_error(Volume::open(file.path(), None), &["the directory", "CRC error", "--force"]);

    let options = OpenOptions::default().salvage(true);
    let volume = options.volume(file.path()).unwrap();
    assert_eq!(volume.read_file(id("A")).unwrap(), sample_text(100));
    assert!(volume.check().unwrap()[0].to_string().starts_with("the directory: cylinder 0"));
    let mut warnings = Vec::new();
    let raw = options.convert(file.path(), Container::Raw, |text| warnings.push(text)).unwrap();
    assert!(raw == disk.to_bytes().unwrap() && warnings.len() == 1);
    assert_error(options.disk(file.path(), Access::Write), &["CRC error"]);
}

#[test]
fn an_image_is_read_inside_gzip_and_inside_an_archive() {
    let raw = disk_with("kpii", &[("A", 3000)]).to_bytes().unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let packed = encode::gzip(&raw);
    fs::write(path("k.gz"), &packed).unwrap();
    fs::write(path("k.lzh"), encode::lha("-lh0-", &[("K.IMG", &raw)])).unwrap();
    let members =
        [("set/long name.img", &raw[..]), ("k.img.gz", &packed), ("read.me", b"Two disks")];
    fs::write(path("k.zip"), zip(&members)).unwrap();
    for name in [
        "k.gz",
        "k.lzh!/k.img",
        "k.zip!/set/long name.img",
        "k.zip!/LONG NAME.IMG",
        "k.zip!/LONG_NAM.IMG",
        "k.zip!/k.img.gz",
    ] {
        assert_eq!(
            Volume::open(&path(name), None).unwrap().read_file(id("A")).unwrap(),
            sample_text(3000)
        );
        assert_error(Disk::open(&path(name), None, Access::Write), &["read-only: it is"]);
    }
    let images = Archive::open(&path("k.zip")).unwrap().images();
    assert_eq!(
        images,
        ["k.zip!/k.img.gz", "k.zip!/set/long name.img"]
            .map(|name| path(name).display().to_string())
    );
    assert_error(
        Volume::open(&path("k.zip!/other.img"), None),
        &["no file other.img in the archive"],
    );
    assert_error(open(&packed[..packed.len() - 9]), &["gzip", "cut"]);
}

#[test]
fn lha_and_pma_members_are_checked() {
    for method in ["-lh0-", "-pm0-"] {
        let mut bytes = encode::lha(method, &[("DIR\\A.TXT", b"first"), ("B.TXT", b"second")]);
        let at = bytes.windows(5).position(|text| text == b"first").unwrap();
        assert_eq!(
            Archive::from_bytes("x", &bytes).unwrap().read_file(id("A.TXT")).unwrap(),
            b"first"
        );
        bytes[at] = b'F';
        let archive = Archive::from_bytes("x", &bytes).unwrap();
        assert_error(archive.read_file(id("A.TXT")), &["bad checksum"]);
        assert_eq!(archive.read_file(id("B.TXT")).unwrap(), b"second");
    }
}

#[test]
fn an_early_lha_header_has_no_crc() {
    let bytes = b"\x15\xC4-lh0-\x02\0\0\0\x02\0\0\0\0\0\0\0\x20\0\x01Aok\0";
    assert_eq!(Archive::from_bytes("x", bytes).unwrap().read_file(id("A")).unwrap(), b"ok");
}

#[test]
fn junk_between_arc_members_is_skipped_with_a_warning() {
    let whole = Archive::from_bytes("x", common::ARC).unwrap();
    let second = 29 + u32::from_le_bytes(*common::ARC[15..].first_chunk().unwrap()) as usize;
    let bytes = [&common::ARC[..second], b"junk", &common::ARC[second..]].concat();
    let archive = Archive::from_bytes("x", &bytes).unwrap();
    assert_eq!(archive.files(), whole.files());
    let faults = archive.check();
    assert_eq!((faults.len(), faults[0].severity), (1, Severity::Conflict));
    assert!(faults[0].to_string().starts_with(&format!("4 bytes at byte {second}")));
}

#[test]
fn a_zip_that_is_too_large_to_unpack_is_listed_and_its_images_open() {
    let slice = disk_with("z80pack-hd", &[("A", 3000)]).to_bytes().unwrap();
    let names: Vec<_> = (0..17).map(|number| format!("{number}.img")).collect();
    let mut members: Vec<_> = names.iter().map(|name| (name.as_str(), &slice[..])).collect();
    members.push(("read.me", b"Disks"));
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("all.zip"), zip(&members)).unwrap();
    let archive = Archive::open(&folder.path().join("all.zip")).unwrap();
    assert_eq!((archive.files()[0].size, archive.images().len()), (slice.len(), 17));
    assert_eq!(archive.read_file(id("READ.ME")).unwrap(), b"Disks");
    assert_error(archive.read_file(id("0.IMG")), &["limit of 64 MiB"]);
    let last = Volume::open(archive.images()[16].as_ref(), None).unwrap();
    assert_eq!(last.read_file(id("A")).unwrap(), sample_text(3000));
}

//! Containers, geometries and their detection.

mod common;

use common::{TELEDISK, WRITABLE, assert_error, disk_with, geometry, id, open, sample_text};
use disks::{Container, Disk, Dpb, ErrorKind, Geometry};

const STANDARD: Dpb =
    Dpb { spt: 26, bsh: 3, blm: 7, exm: 0, dsm: 242, drm: 63, al0: 0xC0, al1: 0, cks: 16, off: 2 };

#[test]
fn every_geometry_is_detected_in_every_container() {
    for known in Geometry::built_in() {
        let source = disk_with(known.name(), &[("A.TXT", 40_001), ("3:B", 1)]);
        let containers = if known.dpb().spt > 50 { &WRITABLE[..2] } else { &WRITABLE };
        for &container in containers {
            let mut disk = open(&source.convert(container).unwrap()).unwrap();
            assert_eq!((disk.geometry().name(), disk.container()), (known.name(), container));
            disk.write_file(id("C"), b"new").unwrap();
            let disk = open(&disk.to_bytes().unwrap()).unwrap();
            assert_eq!(disk.read_file(id("A.TXT")).unwrap(), sample_text(40_001));
            assert_eq!(disk.read_file(id("C")).unwrap(), b"new");
        }
    }
}

#[test]
fn an_unchanged_image_is_encoded_as_it_was_read() {
    for container in WRITABLE {
        let mut bytes = disk_with("kpiv", &[("A", 3000)]).convert(container).unwrap();
        if container != Container::ImageDisk {
            bytes.extend(b"Offset-Info and other trailers");
        }
        assert!(open(&bytes).unwrap().to_bytes().unwrap() == bytes, "{container}");
    }
}

#[test]
fn teledisk_is_read_and_converted() {
    let numbers: String = (1..=700).map(|number| format!("{number}\n")).collect();
    let converted = open(TELEDISK).unwrap().convert(Container::ImageDisk).unwrap();
    assert_eq!(open(&converted).unwrap().read_file(id("A.TXT")).unwrap(), numbers.as_bytes());

    let mut damaged = TELEDISK.to_vec();
    damaged[TELEDISK.windows(4).position(|text| text == b"650\n").unwrap()] = b'7';
    assert_error(
        open(&damaged).unwrap().read_file(id("A.TXT")),
        &["A.TXT: record 18: cylinder", "CRC error"],
    );
}

#[test]
fn the_standard_disk_has_digital_researchs_tables() {
    let standard = Geometry::default();
    assert_eq!(standard.dpb(), STANDARD);
    let table = [
        1, 7, 13, 19, 25, 5, 11, 17, 23, 3, 9, 15, 21, 2, 8, 14, 20, 26, 6, 12, 18, 24, 4, 10, 16,
        22,
    ];
    assert_eq!(standard.translation().unwrap(), table);
}

#[test]
fn bios_sectors_are_the_records_that_a_bdos_would_ask_for() {
    for known in Geometry::built_in() {
        let disk = disk_with(known.name(), &[("A", 40_000)]);
        let (dpb, table) = (known.dpb(), known.translation());
        let per_track = usize::from(dpb.spt);
        for record in 0..500 {
            let (track, logical) = (usize::from(dpb.off) + record / per_track, record % per_track);
            let sector = table.as_ref().map_or(logical, |table| table[logical].into());
            assert_eq!(disk.read_sector(track, sector).unwrap(), disk.read_record(record).unwrap());
        }
        assert_error(disk.read_sector(known.tracks(), 1), &["outside the disk"]);
        assert_error(disk.read_sector(0, per_track + 1), &["outside the disk"]);
    }
}

#[test]
fn a_short_image_is_ordinary_and_grows() {
    let mut disk = open(&[0xE5; 9984]).unwrap();
    assert_eq!(disk.geometry().name(), "ibm-3740");
    // Its one record is inside the short image, but the rest of its block is not.
    disk.write_file(id("A"), b"a").unwrap();
    assert_eq!(disk.to_bytes().unwrap().len(), 256_256);
}

#[test]
fn a_cut_image_names_the_file_and_the_place() {
    for container in WRITABLE {
        let bytes =
            disk_with("ibm-3740", &[("FIRST", 2000), ("LAST", 60_000)]).convert(container).unwrap();
        let mut disk = open(&bytes[..30_000]).unwrap();
        assert_error(disk.write_file(id("NEW"), b"x"), &["read-only", "cut"]);
        assert_eq!(disk.read_file(id("FIRST")).unwrap(), sample_text(2000));
        assert_error(disk.read_file(id("LAST")), &["image: LAST: record ", "cut at byte 30000"]);
        assert_error(disk.convert(Container::Raw), &["cut at byte 30000"]);
    }
}

#[test]
fn a_missing_sector_does_not_shift_its_neighbours() {
    let mut bytes = disk_with("cpcdata", &[("A", 20_000)]).convert(Container::Dsk).unwrap();
    let first_id_of_track_2 = 256 + 2 * 0x1300 + 24 + 2;
    bytes[first_id_of_track_2] = 0xCA;
    let mut disk = open(&bytes).unwrap();
    assert_error(
        disk.read_file(id("A")),
        &["A: record 56: cylinder 2 side 0 sector 193", "not in the image"],
    );
    assert_error(disk.write_record(72, &[0; 128]), &["not in the image"]);
    assert_error(disk.convert(Container::Raw), &["sector 193"]);
}

#[test]
fn two_sound_readings_are_both_named() {
    let mut bytes = disk_with("cpcsys", &[("SYSTEM", 1000)]).to_bytes().unwrap();
    let data = disk_with("cpcdata", &[("DATA", 1000)]).to_bytes().unwrap();
    bytes[..4096].copy_from_slice(&data[..4096]);
    let error = open(&bytes).unwrap_err();
    assert!(
        matches!(error.kind(), ErrorKind::Ambiguous(names) if names == &["cpcdata", "cpcsys"]),
        "{error}"
    );
    let chosen = Disk::from_bytes("image", bytes, Some(geometry("cpcsys"))).unwrap();
    assert_eq!(chosen.files().unwrap()[0].id, id("SYSTEM"));
}

#[test]
fn a_format_that_is_not_detected_is_not_taken_for_one_that_is() {
    // Each has its directory where a built-in format looks.
    let formats = [
        "seclen 512\ntracks 80\nsectrk 10\nblocksize 2048\nmaxdir 128\nboottrk 2",
        "seclen 128\ntracks 1024\nsectrk 32\nblocksize 2048\nmaxdir 256\nboottrk 0",
        "seclen 128\ntracks 77\nsectrk 26\nblocksize 1024\nmaxdir 64\nboottrk 2",
        "seclen 512\ntracks 35\nsectrk 10\nblocksize 1024\nmaxdir 64\nboottrk 2\nskew 3",
        "seclen 512\ntracks 160\nsectrk 9\nblocksize 2048\nmaxdir 256\nboottrk 2",
    ];
    for format in formats {
        let geometry = Geometry::from_diskdefs(&format!("diskdef x\n{format}"), "x");
        let mut disk = Disk::blank(geometry.unwrap().unwrap());
        for (name, length) in [("A", 5000), ("B", 20_001)] {
            disk.write_file(id(name), &sample_text(length)).unwrap();
        }
        let bytes = disk.to_bytes().unwrap();
        for length in [bytes.len(), 60 << 10] {
            assert_error(open(&bytes[..length]), &["--format"]);
        }
    }
}

#[test]
fn an_amstrad_disk_is_known_by_its_first_track() {
    let mut bytes = disk_with("cpcdata", &[("LOADER", 2000)]).convert(Container::Dsk).unwrap();
    // A game's own loader reads the other tracks, whose sectors are numbered as it likes.
    for track in bytes[256..].chunks_mut(0x1300).skip(1) {
        (0..9).for_each(|sector| track[24 + 8 * sector + 2] -= 0xC0);
    }
    assert_eq!(open(&bytes).unwrap().read_file(id("LOADER")).unwrap(), sample_text(2000));
}

#[test]
fn converting_keeps_the_tracks_beyond_a_detected_format() {
    let mut bytes = disk_with("cpcdata", &[("A", 2000)]).convert(Container::Dsk).unwrap();
    bytes.extend_from_within(256..256 + 0x1300);
    bytes[48] += 1;
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let tracks = |format| disks::convert(file.path(), format, Container::Raw).unwrap().len() / 4608;
    assert_eq!([None, Some(geometry("cpcdata"))].map(tracks), [41, 40]);
}

#[test]
fn other_files_are_not_taken_for_images() {
    let spaces = vec![b' '; 256_256];
    for bytes in
        [vec![], vec![0; 256_256], spaces, sample_text(256_256), sample_text(9984), vec![0xE5; 100]]
    {
        assert!(matches!(open(&bytes).unwrap_err().kind(), ErrorKind::Unrecognised(_)));
    }
}

#[test]
fn a_format_must_suit_the_tracks() {
    let bytes = disk_with("kpii", &[]).convert(Container::ImageDisk).unwrap();
    let wrong = Disk::from_bytes("image", bytes, Some(Geometry::default()));
    assert_error(wrong, &["10 sectors of 512 bytes", "ibm-3740 has 26 of 128"]);
}

#[test]
fn a_raw_image_never_gets_the_signature_of_a_container() {
    let signatures: [(&[u8], _); 4] = [
        (b"IMD", "ImageDisk"),
        (b"MV - CPC", "DSK"),
        (b"EXTENDED", "extended DSK"),
        (b"TD\0\0\x15", "Teledisk"),
    ];
    for (signature, name) in signatures {
        let mut first = [0; 128];
        first[..signature.len()].copy_from_slice(signature);
        let mut raw = disk_with("ibm-3740", &[("A", 1)]);
        let mut tracks = open(&raw.convert(Container::ImageDisk).unwrap()).unwrap();

        let before = raw.to_bytes().unwrap();
        assert_error(raw.write_sector(0, 1, &first), &["first sector", name]);
        assert_eq!(raw.to_bytes().unwrap(), before);

        tracks.write_sector(0, 1, &first).unwrap();
        assert_error(tracks.convert(Container::Raw), &["first sector", name]);
    }
}

const DISKDEFS: &str = "\
diskdef broken\n seclen lots\nend
diskdef mine   # no `end`, as in cpmtools' own file\r
  seclen 256\r\n tracks 80 ; both sides\n sectrk 4\n blocksize 2048\n maxdir 64\n dirblks 2
  skewtab 0,2, 1,3\n boottrk 1\n offset 2trk\n logicalextents 1\n OS 2.2\n libdsk:format any
diskdef huge\n seclen 512\n tracks 400\n sectrk 9\n blocksize 1024\n maxdir 64\n boottrk 0\nend";

#[test]
fn diskdefs_are_read() {
    let mine = Geometry::from_diskdefs(DISKDEFS, "mine").unwrap().unwrap();
    assert_eq!(mine.dpb(), Dpb { spt: 8, bsh: 4, blm: 15, dsm: 38, off: 1, ..STANDARD });
    let mut disk = Disk::blank(mine);
    disk.write_record(2, &[1; 128]).unwrap();
    assert_eq!(
        disk.to_bytes().unwrap().iter().position(|&byte| byte == 1),
        Some(3 * 1024 + 2 * 256)
    );

    assert_eq!(Geometry::from_diskdefs(DISKDEFS, "absent").unwrap(), None);
    assert_error(Geometry::from_diskdefs(DISKDEFS, "broken"), &["line 2", "seclen"]);
    assert_error(Geometry::from_diskdefs(DISKDEFS, "huge"), &["only 256 blocks"]);
}

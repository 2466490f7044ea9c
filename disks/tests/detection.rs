//! The formats beyond the common ones, and the refusal of whatever is in doubt.

mod common;

use common::{assert_error, encode, id, open, sample_text};
use disks::{Access, Container, Disk, Geometry, KnownFormat, OpenOptions};
use std::fs;

const FILES: [(&str, usize); 3] = [("A.TXT", 20_001), ("B.TXT", 700), ("3:C.TXT", 40_000)];

fn known(name: &str) -> Geometry {
    let mut all = KnownFormat::all().iter().map(KnownFormat::geometry);
    all.find(|geometry| geometry.name() == name).unwrap().clone()
}

/// `figures` are those of a diskdef: seclen, tracks, sectrk, blocksize, maxdir, boottrk and skew.
fn custom(figures: [usize; 7], more: &str) -> Geometry {
    let keys = ["seclen", "tracks", "sectrk", "blocksize", "maxdir", "boottrk", "skew"];
    let lines = keys.iter().zip(figures).map(|(key, figure)| format!("{key} {figure}\n"));
    let text = format!("diskdef x\n{}{more}", lines.collect::<String>());
    Geometry::from_diskdefs(&text, "x").unwrap().unwrap()
}

/// The image of a disk that nothing has marked as ours.
fn image(geometry: Geometry, files: &[(&str, usize)]) -> Vec<u8> {
    let mut disk = Disk::blank(geometry);
    for &(name, length) in files {
        disk.write_file(id(name), &sample_text(length)).unwrap();
    }
    disk.to_bytes().unwrap()
}

#[track_caller]
fn assert_holds(disk: &Disk, files: &[(&str, usize)]) {
    assert_eq!(disk.files().unwrap().len(), files.len(), "{disk:?}");
    for &(name, length) in files {
        assert!(disk.read_file(id(name)).unwrap() == sample_text(length), "{name} of {disk:?}");
    }
}

#[test]
fn every_known_format_is_detected_and_written_without_growing() {
    for geometry in KnownFormat::all().iter().map(KnownFormat::geometry) {
        let bytes = image(geometry.clone(), &FILES[..2]);
        let mut disk = open(&bytes).unwrap_or_else(|error| panic!("{}: {error}", geometry.name()));
        disk.write_file(id(FILES[2].0), &sample_text(FILES[2].1)).unwrap();
        let written = disk.to_bytes().unwrap();
        assert_eq!(written.len(), bytes.len());
        assert_holds(&Disk::from_bytes("image", written, Some(geometry.clone())).unwrap(), &FILES);
    }
}

#[test]
fn a_disk_that_we_format_is_known_while_it_is_blank() {
    for geometry in KnownFormat::all().iter().map(KnownFormat::geometry) {
        let disk = open(&Disk::formatted(geometry.clone()).unwrap().to_bytes().unwrap()).unwrap();
        assert_eq!(disk.geometry().dpb(), geometry.dpb(), "{}", geometry.name());
        assert!(!disk.is_read_only(), "{}", geometry.name());
    }
    let unknown = Disk::formatted(custom([128, 77, 26, 1024, 64, 2, 1], "")).unwrap();
    assert_error(open(&unknown.to_bytes().unwrap()), &["--format"]);
}

#[test]
fn the_signature_of_a_layout_stays_as_it_is() {
    let disk = Disk::formatted(known("h17")).unwrap();
    assert_eq!(disk.read_record(15).unwrap()[96..116], *b"\xE5XLISP80 DF1\0\0\0\0\x12\x49\x4A\xDA");
}

#[test]
fn rare_formats_are_detected_in_track_containers() {
    for name in ["h17-400", "mdsad350", "epsqx10", "microbee-ds80", "genie3s-1k", "17153"] {
        let source = Disk::from_bytes("image", image(known(name), &FILES), Some(known(name)));
        let disk = open(&source.unwrap().convert(Container::ImageDisk).unwrap()).unwrap();
        assert_eq!(disk.geometry().name(), name);
        assert_holds(&disk, &FILES);
    }
}

#[test]
fn a_known_size_with_another_skew_is_refused() {
    for (figures, skews) in [
        ([128, 77, 26, 1024, 64, 2], [1, 2, 3]),
        ([256, 40, 10, 1024, 64, 3], [1, 2, 3]),
        ([512, 80, 10, 2048, 64, 1], [2, 3, 4]),
    ] {
        for (skew, files) in skews.into_iter().zip([&FILES[1..2], &FILES[..1], &FILES]) {
            let [a, b, c, d, e, f] = figures;
            let more = if a == 512 { "dirblks 2" } else { "" };
            assert_error(
                open(&image(custom([a, b, c, d, e, f, skew], more), files)),
                &["--format"],
            );
        }
    }
}

#[test]
fn a_disk_that_fills_one_side_first_is_not_read_side_by_side() {
    let geometry = custom([1024, 160, 5, 2048, 128, 2, 1], "sides outout");
    let disk = Disk::from_bytes("image", image(geometry.clone(), &FILES), Some(geometry)).unwrap();
    assert_error(open(&disk.convert(Container::ImageDisk).unwrap()), &["--format"]);
}

#[test]
fn a_larger_directory_is_neither_cut_short_nor_written_over() {
    let geometry = custom([128, 77, 26, 1024, 128, 2, 6], "");
    let mut few = open(&image(geometry.clone(), &FILES)).unwrap();
    assert_holds(&few, &FILES);
    assert_error(few.write_file(id("NEW"), b"x"), &["directory may be larger", "--format"]);

    let names: Vec<_> = (0..70).map(|number| format!("F{number}")).collect();
    let many: Vec<_> = names.iter().map(|name| (name.as_str(), 300)).collect();
    assert_error(open(&image(geometry, &many)), &["--format"]);
}

#[test]
fn a_rare_format_is_not_written_until_something_proves_its_skew() {
    // The one sector of this file is the first of its track under every skew.
    let mut disk = Disk::blank(known("wbw_fd720"));
    disk.write_file(id("GONE"), &[1; 14 << 10]).unwrap();
    disk.write_file(id("A"), &sample_text(100)).unwrap();
    disk.remove_file(id("GONE")).unwrap();
    let mut disk = open(&disk.to_bytes().unwrap()).unwrap();
    assert_holds(&disk, &[("A", 100)]);
    assert_error(disk.write_file(id("NEW"), b"x"), &["order of its sectors", "--format"]);
}

#[test]
fn the_whole_of_a_smaller_disk_is_not_grown() {
    let bytes = image(custom([128, 40, 26, 1024, 64, 2, 6], ""), &FILES);
    let mut disk = open(&bytes).unwrap();
    assert_holds(&disk, &FILES);
    assert_error(disk.write_file(id("NEW"), b"x"), &["its size", "--format"]);
}

#[test]
fn a_blank_disk_has_a_layout_only_by_a_common_size_or_by_its_name() {
    let format_of = |name, size| {
        Disk::from_bytes(name, vec![0xE5; size], None).map(|disk| disk.geometry().name().to_owned())
    };
    for (name, size, format) in [
        ("a.img", 102_400, "osb1sssd"),
        ("A.H8D", 102_400, "h17"),
        ("a.h8d", 409_600, "h17-400"),
        ("a.po", 143_360, "apple-po"),
    ] {
        assert_eq!(format_of(name, size).unwrap(), format);
    }
    for (name, size) in [("a.dsk", 143_360), ("a.img", 1_474_560), ("a.img", 8 << 20)] {
        assert_error(format_of(name, size), &["blank", "--format"]);
    }
}

#[test]
fn another_systems_disk_is_named_and_not_taken_for_an_empty_one() {
    let mut hdos = vec![0xE5; 102_400];
    hdos[9 * 256 + 3..][..5].copy_from_slice(&[130, 0, 148, 0, 2]);
    hdos[130 * 256 + 506..][..4].copy_from_slice(&[0, 23, 130, 0]);
    assert_error(open(&hdos), &["seems to be a Heath HDOS disk"]);
}

#[test]
fn a_yaze_header_gives_the_layout() {
    let mut disk =
        open(&encode::yaze(&image(custom([128, 64, 32, 2048, 128, 0, 1], ""), &FILES[..2])))
            .unwrap();
    disk.write_file(id(FILES[2].0), &sample_text(FILES[2].1)).unwrap();
    let bytes = disk.to_bytes().unwrap();
    assert_eq!((disk.geometry().name(), bytes.len()), ("yaze", 128 + (256 << 10)));
    assert_holds(&open(&bytes).unwrap(), &FILES);
    assert_error(open(&bytes[..100]), &["yaze header", "cut"]);
}

#[test]
fn an_amstrad_boot_sector_gives_the_layout() {
    let names: Vec<_> = (0..70).map(|number| format!("F{number}")).collect();
    let files: Vec<_> = names.iter().map(|name| (name.as_str(), 300)).collect();
    let mut bytes = image(custom([512, 40, 9, 1024, 128, 1, 1], ""), &files);
    bytes[..10].copy_from_slice(&[0, 0, 40, 9, 2, 1, 3, 4, 0x2A, 0x52]);
    assert_holds(&open(&bytes).unwrap(), &files);
}

#[test]
fn altair_sectors_have_their_frames_and_checksums() {
    let mut bytes = image(known("altair-137"), &FILES);
    assert_eq!(bytes.len(), 337_568);
    let sum = |bytes: &[u8]| bytes.iter().fold(0_u8, |sum, &byte| sum.wrapping_add(byte));
    let directory = &bytes[2 * 32 * 137..][..137];
    assert_eq!((directory[0], &directory[4..15]), (0x82, &b"A       TXT"[..]));
    assert_eq!(directory[131..133], [0xFF, sum(&directory[3..131])]);
    let later = &bytes[(7 * 32 + 1) * 137..][..137];
    assert_eq!((later[0], later[1], later[135]), (0x87, 17, 0xFF));
    assert_eq!(later[4], sum(&[&later[2..4], &later[5..135]].concat()));

    bytes[(3 * 32) * 137 + 3] ^= 1;
    assert_error(open(&bytes).unwrap().read_file(id("A.TXT")), &["record 0", "bad checksum"]);
}

#[test]
fn a_commodore_disk_keeps_clear_of_its_boot_sectors_and_its_dos_map() {
    let mut disk = Disk::blank(known("c128"));
    let blank = disk.to_bytes().unwrap();
    (0..170 * 8).for_each(|record| disk.write_record(record, &[1; 128]).unwrap());
    let full = disk.to_bytes().unwrap();
    let untouched =
        (0..683).filter(|sector| full[sector * 256..][..256] == blank[sector * 256..][..256]);
    assert_eq!(untouched.collect::<Vec<_>>(), [0, 5, 357]);
    assert_eq!(image(known("c128"), &FILES)[10 * 256 + 1..][..11], *b"A       TXT");
}

#[test]
fn each_slice_of_a_hard_disk_is_a_disk() {
    let mut partition_table = vec![0; 1 << 20];
    partition_table[450] = 0x2E;
    partition_table[454..462].copy_from_slice(&[0, 8, 0, 0, 0, 0xC0, 0, 0]);
    partition_table[510..512].copy_from_slice(&[0x55, 0xAA]);
    let no_system = custom([512, 512, 32, 4096, 512, 0, 1], "");
    let disks = [
        (vec![], "searle", no_system),
        (vec![], "wbw_hd512", known("wbw_hd512")),
        (partition_table, "wbw_hd1k", known("wbw_hd1k")),
    ];
    for (start, format, later) in disks {
        let [first, second, third] = [
            image(known(format), &FILES[..1]),
            image(later.clone(), &FILES[1..2]),
            image(later, &[]),
        ];
        let unformatted = vec![b'x'; third.len()];
        let bytes = [start, first, second, third, unformatted].concat();
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, &bytes).unwrap();
        let slice = |number, access| OpenOptions::default().slice(number).disk(file.path(), access);

        let mut third = slice(Some(2), Access::Write).unwrap();
        third.write_file(id(FILES[2].0), &sample_text(FILES[2].1)).unwrap();
        third.commit().unwrap();
        assert_eq!(fs::metadata(&file).unwrap().len(), bytes.len() as u64);
        for (number, files) in [None, Some(1), Some(2)].into_iter().zip(FILES.chunks(1)) {
            let disk = slice(number, Access::Read).unwrap();
            assert_eq!(disk.geometry().name(), format);
            assert_holds(&disk, files);
        }
        // RomWBW's partition ends before it.
        let fourth = if format == "wbw_hd1k" { "no slice 3" } else { "never formatted" };
        assert_error(slice(Some(3), Access::Read), &[fourth]);
        assert_error(slice(Some(4), Access::Read), &["no slice 4"]);
    }
}

#[test]
fn a_slice_is_known_by_its_own_files_if_the_first_is_blank() {
    let files = [("A", 100)];
    let bytes = [image(known("wbw_hd512"), &[]), image(known("wbw_hd512"), &files)].concat();
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    let disk = OpenOptions::default().slice(Some(1)).disk(file.path(), Access::Write).unwrap();
    assert_eq!((disk.geometry().name(), disk.info().slices), ("wbw_hd512", Some((1, 2))));
    assert_holds(&disk, &files);
}

#[test]
fn a_password_is_no_file_on_any_disk_and_goes_with_its_file() {
    let mut disk =
        open(&image(Geometry::default(), &[("A", 100), ("17:A", 200), ("B", 90_000)])).unwrap();
    let mut record = *disk.read_record(2).unwrap();
    record[..32].copy_from_slice(b"\x10A          \x80\x06\0\0&&RCTECU\0\0\0\0\0\0\0\0");
    disk.write_record(2, &record).unwrap();
    assert_holds(&disk, &[("A", 100), ("17:A", 200), ("B", 90_000)]);
    assert_eq!(disk.check().unwrap(), []);
    disk.remove_file(id("A")).unwrap();
    assert_eq!(disk.read_record(2).unwrap()[0], 0xE5);
}

#[test]
fn isx_counts_the_unused_bytes_of_the_last_record() {
    let geometry = custom([128, 77, 26, 1024, 64, 2, 6], "os isx");
    let bytes = image(geometry.clone(), &[("A", 200)]);
    assert_eq!(bytes[2 * 26 * 128 + 13], 56);
    assert_holds(&Disk::from_bytes("image", bytes, Some(geometry)).unwrap(), &[("A", 200)]);
}

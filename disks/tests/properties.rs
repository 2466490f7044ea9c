//! Seeded property tests: each parser on damaged samples, and the file system against a model.

mod common;

use common::encode::{self, CPC_DATA, OSBORNE};
use common::{ARC, LIBRARY, TELEDISK, disk_with, exercise, id, open, sample_text, zip};
use disks::{Archive, Container, Disk, ErrorKind, Geometry};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed, TestRunner};
use std::collections::BTreeMap;

fn for_all<S: Strategy>(cases: u32, strategy: S, test: impl Fn(S::Value)) {
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(1983),
        failure_persistence: None,
        ..Config::default()
    };
    let passes = |value| {
        test(value);
        Ok(())
    };
    TestRunner::new(config).run(&strategy, passes).unwrap();
}

/// Runs `test` on copies of `sample` with a few bytes changed, mostly near `hot`, and some cut.
fn for_damaged(cases: u32, sample: &[u8], hot: usize, test: impl Fn(&[u8])) {
    let place = prop_oneof![0..sample.len(), 0..64_usize, hot..(hot + 96).min(sample.len())];
    let damage = (vec((place, any::<u8>()), 0..5), proptest::option::weighted(0.3, any::<Index>()));
    for_all(cases, damage, |(changes, cut)| {
        let mut bytes = sample.to_vec();
        changes.into_iter().for_each(|(at, byte)| bytes[at] = byte);
        bytes.truncate(cut.map_or(sample.len(), |cut| cut.index(sample.len())));
        test(&bytes);
    });
}

fn directory_at(image: &[u8]) -> usize {
    image.windows(11).position(|name| name == b"A       TXT").unwrap() - 1
}

#[test]
fn damaged_images_keep_every_promise() {
    let disk = disk_with("osb1sssd", &[("A.TXT", 5000), ("1:B", 300)]);
    for container in common::WRITABLE {
        let sample = disk.convert(container).unwrap();
        for_damaged(120, &sample, directory_at(&sample), exercise::image);
    }
    for_damaged(120, TELEDISK, directory_at(TELEDISK), exercise::image);
}

#[test]
fn damaged_images_that_are_only_read_give_the_true_bytes_or_an_error() {
    let files = [("A.TXT", 5000), ("1:B", 300)];
    // A few tracks are enough, and make it likely that the damage is where it matters.
    let [fm, mfm] = [("osb1sssd", 7 * 2560), ("cpcdata", 2 * 4608)]
        .map(|(format, size)| disk_with(format, &files).to_bytes().unwrap()[..size].to_vec());
    let checked = [
        OSBORNE.hfe(&fm, 1, 5),
        CPC_DATA.hfe(&mfm, 1, 5),
        CPC_DATA.hfe(&mfm, 3, 0),
        OSBORNE.dmk(&fm),
        CPC_DATA.dmk(&mfm),
        encode::gzip(&mfm),
    ];
    for sample in checked {
        assert_eq!(open(&sample).unwrap().files().unwrap().len(), 2);
        for_damaged(60, &sample, 512, |bytes| {
            exercise::image(bytes);
            let read = open(bytes).and_then(|disk| disk.read_file(id("A.TXT")));
            assert!(read.ok().is_none_or(|bytes| bytes == sample_text(5000)));
        });
    }
    // These have no checksums, or only those of one byte.
    let unchecked = [
        CPC_DATA.anadisk(&mfm),
        encode::teledisk_1(TELEDISK, 4000),
        encode::yaze(&[])[..9000].to_vec(),
    ];
    for sample in unchecked {
        for_damaged(100, &sample, 512, exercise::image);
    }
}

#[test]
fn any_bytes_packed_by_any_lha_method_are_an_error() {
    let methods = select(vec!["-lh1-", "-lh5-", "-lh7-", "-lz5-", "-lzs-", "-pm1-", "-pm2-"]);
    for_all(200, (methods, vec(any::<u8>(), 50..600)), |(method, body)| {
        let bytes = encode::lha(method, &[("A", &body)]);
        exercise::archive(&bytes);
        assert!(Archive::from_bytes("sample", &bytes).unwrap().read_file(id("A")).is_err());
    });
}

#[test]
fn any_bytes_under_a_compressed_teledisk_header_are_an_error() {
    let header = b"td\0\0\x15\0\x01\0\0\x02";
    let crc = crc::Crc::<u16>::new(&crc::CRC_16_TELEDISK).checksum(header);
    for_all(100, vec(any::<u8>(), 0..2000), |body| {
        assert!(open(&[header, &crc.to_le_bytes()[..], &body].concat()).is_err());
    });
}

#[test]
fn a_cut_image_gives_the_true_bytes_or_an_error() {
    let disk = disk_with("ibm-3740", &[("A", 9000), ("B", 20_000)]);
    let samples = common::WRITABLE.map(|container| disk.convert(container).unwrap());
    for_all(200, (0..4_usize, 0..45_000_usize), |(sample, length)| {
        let bytes = &samples[sample];
        let Ok(cut) = open(&bytes[..length.min(bytes.len())]) else {
            return assert!(length < 12_000, "the directory is whole");
        };
        let files = cut.files().unwrap();
        // Blank boot tracks alone cannot be told from a blank disk.
        assert!(files.len() == 2 || length < 6656 + 32, "{files:?}");
        for file in files {
            let expected = disk.read_file(file.id).unwrap();
            assert!(cut.read_file(file.id).ok().is_none_or(|bytes| bytes == expected));
        }
    });
}

#[test]
fn an_image_cut_before_its_directory_ends_is_called_cut() {
    let bytes = disk_with("ibm-3740", &[("A", 30_000)]).to_bytes().unwrap();
    for length in [3000, 6700, 6784, 7000, 8192, 9000] {
        let error = open(&bytes[..length]).expect_err("it is no disk").to_string();
        assert!(error.contains("cut") && error.contains(&length.to_string()), "{error}");
    }
}

#[test]
fn a_cut_image_is_not_taken_for_a_whole_one_with_smaller_blocks() {
    let formats = select(vec!["kpiv", "z80pack-hd", "cf2dd", "mds-dd"]);
    let lengths = vec(select(vec![128_usize, 1500, 3000, 5000, 20_000]), 1..4);
    for_all(100, (formats, lengths, 5000..60_000_usize), |(format, lengths, end)| {
        let files: Vec<_> = ["A", "B", "C"].into_iter().zip(lengths).collect();
        let bytes = disk_with(format, &files).to_bytes().unwrap();
        let read = |name| open(&bytes[..end]).and_then(|cut| cut.read_file(id(name))).ok();
        for (name, length) in files {
            assert!(read(name).is_none_or(|bytes| bytes == sample_text(length)));
        }
    });
}

#[test]
fn a_damaged_archive_gives_the_true_bytes_or_an_error() {
    let library = Archive::from_bytes("sample", LIBRARY).unwrap();
    let packed = ["SQUEEZE.TQT", "CRUNCH.TZT", "LZH1.TYT", "LZH2.TYT"]
        .map(|name| library.read_file(id(name)).unwrap());
    let zip = zip(&[("a.txt", &sample_text(3000)), ("b/c", &sample_text(200))]);
    let lha = encode::lha("-lh0-", &[("A.TXT", &sample_text(300)), ("B", b"b")]);
    for sample in [ARC, LIBRARY, &zip, &lha].into_iter().chain(packed) {
        for_damaged(100, sample, 64, |bytes| {
            exercise::archive(bytes);
            // A packed file on its own has only a sum of bytes, which some damage leaves unchanged.
            let (Ok(archive), false) =
                (Archive::from_bytes("damaged", bytes), packed.contains(&sample))
            else {
                return;
            };
            let original = Archive::from_bytes("sample", sample).unwrap();
            for file in original.files() {
                let expected = original.read_file(file.id).unwrap();
                assert!(archive.read_file(file.id).ok().is_none_or(|bytes| bytes == expected));
            }
        });
    }
}

#[test]
fn any_diskdef_is_refused_or_usable() {
    let sizes = || select(vec![0, 128, 256, 512, 1024, 2048, 4096, 16384, 65535]);
    let figures = (sizes(), sizes(), 0..90, 0..30, 0..300, 0..4, 0..40);
    for_all(600, figures, |(seclen, blocksize, tracks, sectrk, maxdir, boottrk, skew)| {
        let text = format!(
            "diskdef x\nseclen {seclen}\nblocksize {blocksize}\ntracks {tracks}\nsectrk {sectrk}\n\
             maxdir {maxdir}\nboottrk {boottrk}\nskew {skew}\nend"
        );
        exercise::diskdefs(text.as_bytes());
    });
    for_all(600, vec(select(b"aZ09.:*?/\\ ".to_vec()), 0..14), |name| exercise::diskdefs(&name));
}

#[test]
fn the_file_system_agrees_with_a_map() {
    let length = prop_oneof![0..300_usize, 0..50_000_usize, (0..5_usize).prop_map(|n| n * 16384)];
    let step = (select(vec!["A", "B.COM", "3:A", "15:C"]), proptest::option::weighted(0.8, length));
    let floppies = Geometry::built_in().iter().filter(|geometry| geometry.tracks() < 100).cloned();
    let text = sample_text(70_000);
    for_all(60, (select(floppies.collect::<Vec<_>>()), vec(step, 1..12)), |(geometry, steps)| {
        let (mut disk, mut model) = (Disk::blank(geometry), BTreeMap::new());
        for (number, (name, length)) in steps.into_iter().enumerate() {
            let Some(contents) = length.map(|length| &text[number..][..length]) else {
                assert_eq!(disk.remove_file(id(name)).is_ok(), model.remove(&id(name)).is_some());
                continue;
            };
            match disk.write_file(id(name), contents) {
                Ok(()) => drop(model.insert(id(name), contents.to_vec())),
                Err(error) => assert!(matches!(error.kind(), ErrorKind::Full(_))),
            }
        }
        let disk = open(&disk.convert(Container::Raw).unwrap()).unwrap();
        let files = disk
            .files()
            .unwrap()
            .into_iter()
            .map(|file| (file.id, disk.read_file(file.id).unwrap()));
        assert!(files.collect::<BTreeMap<_, _>>() == model);
        assert_eq!(disk.check().unwrap(), []);
    });
}

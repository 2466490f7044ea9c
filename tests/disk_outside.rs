//! Real images and archives, from the folder that `XLISP80_OUTSIDE` names.

mod common;

use std::path::PathBuf;

use disks::{Container, Severity, Volume};

fn outside(path: &str) -> PathBuf {
    common::material("XLISP80_OUTSIDE").join(path)
}

fn read(path: &str, name: &str) -> Vec<u8> {
    let volume = Volume::open(&outside(path), None).unwrap();
    volume.read_file(name.parse().unwrap()).unwrap()
}

/// The format and the number of files of an image in which every file can be read.
fn survey(path: PathBuf) -> (String, usize) {
    let Volume::Image(disk) = Volume::open(&path, None).unwrap() else {
        panic!("{path:?} is taken for an archive");
    };
    let faults = disk.check().unwrap();
    assert!(faults.iter().all(|fault| fault.severity == Severity::Oddity), "{path:?}: {faults:?}");
    (disk.geometry().name().into(), disk.files().unwrap().len())
}

#[test]
#[ignore = "needs XLISP80_OUTSIDE"]
fn outside_images_open() {
    let images = [
        ("z80pack/cpmsim/disks/library/cpm22-1.dsk", "ibm-3740", 32),
        ("z80pack/mosteksim/disks/CPM/CPM2.2_DRI_Original.dsk", "ibm-3740", 16),
        ("kaypro/kaynet/img/kaynet.imd", "kpiv", 36),
        ("digitex/CPM22/ADC6BOOT.IMD", "ibm-3740", 8),
        ("chips-test/webpage/cpc/boulderdash_cpc.dsk", "cpcdata", 4),
        ("chips-test/webpage/cpc/wolfenstrad.dsk", "cpcdata", 5),
        ("chips-test/webpage/cpc/phx.dsk", "cpcdata", 1),
        ("z80pack/cromemcosim/disks/library/cdos258_8.dsk", "ibm-3740", 18),
        ("z80pack/intelmdssim/disks/library/cpm22.dsk", "mds-dd", 22),
    ];
    for (path, format, files) in images {
        assert_eq!(survey(outside(path)), (format.into(), files), "{path}");
    }
    let kaypros = std::fs::read_dir(outside("izkaypro/disks")).unwrap();
    let formats = kaypros.map(|entry| {
        let entry = entry.unwrap();
        let format = if entry.metadata().unwrap().len() > 400_000 { "kpiv" } else { "kpii" };
        assert_eq!(survey(entry.path()).0, format);
    });
    assert!(formats.count() >= 30);
}

#[test]
#[ignore = "needs XLISP80_OUTSIDE"]
fn outside_teledisk_matches_its_double_stepped_imagedisk_twin() {
    let [teledisk, imagedisk] = ["td0", "imd"].map(|kind| {
        let path = outside(&format!("fluxfox/tests/images/transylvania/Transylvania.{kind}"));
        disks::convert(&path, None, Container::Raw).unwrap()
    });
    // Teledisk also read a 41st cylinder.
    assert_eq!((teledisk.len(), imagedisk.len()), (41 * 9216, 40 * 9216));
    assert!(teledisk.starts_with(&imagedisk));
}

#[test]
#[ignore = "needs XLISP80_OUTSIDE"]
fn outside_packed_files_match_their_twins() {
    let twins = [
        ("CPM/BASIC/555-IC.BQS", "CPM/BASIC/", "555-IC.BAS"),
        ("CPM/GENDOC/ILISP.NZT", "CPM/GENDOC/", "ILISP.NOT"),
    ];
    for (packed, folder, name) in twins {
        let plain = std::fs::read(outside(&format!("walnut-cpm/{folder}{name}"))).unwrap();
        let text = |bytes: &[u8]| bytes.split(|&byte| byte == 0x1A).next().unwrap().to_vec();
        assert!(text(&read(&format!("walnut-cpm/{packed}"), name)) == text(&plain), "{packed}");
    }
    let plain = std::fs::read(outside("walnut-cpm/SIMTEL/SIGM/VOLS100/VOL118/XLISP.COM")).unwrap();
    assert!(read("walnut-cpm/CPM/LANGUAGS/XLISP/XLISP11.ARK", "XLISP11.COM") == plain);
}

#[test]
#[ignore = "needs XLISP80_OUTSIDE"]
fn outside_archives_of_the_rarer_kinds_pass_their_checksums() {
    let archives = [
        "ENTERPRS/CPM/UTILS/S/TPTUTOR1.ARC", // hashed LZW
        "ENTERPRS/CPM/UTILS/F/REPLACE.ARK",  // squeezed
        "CPM/UTILS/ARC-LBR/UNARC16.ARK",     // self-unpacking
        "BEEHIVE/GAMES/BLACKJAC.ARC",        // a stray run
        "JSAGE/ZNODE3/EDITORS/WORDSTAR.LBR", // a wrong pad count
        "BEEHIVE/ZCAT/FINDF26.LBR",          // CRUNCH 1
        "STARLET/GENIENEC/PC242.ZIP",        // PKZIP 1
    ];
    for path in archives {
        let volume = Volume::open(&outside(&format!("walnut-cpm/{path}")), None).unwrap();
        assert!(!volume.files().unwrap().is_empty());
        assert_eq!(volume.check().unwrap(), [], "{path}");
    }
}

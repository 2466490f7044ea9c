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

#[test]
#[ignore = "needs XLISP80_OUTSIDE"]
fn outside_machines_agree_on_the_programs_that_they_share() {
    let heath = "H89Emulator/H89/Assets/StreamingAssets/DiskImages";
    let images = [
        (
            &format!("{heath}/CPM_2_2_02_Distribution/CPM-2-2-02-DISTRIBUTION-1_008FC7F6.H8D")[..],
            "h17",
        ),
        (
            &format!(
                "{heath}/SEBHCArchive_Vol7_20131229/CPM-80-S89-ED-A-SKETCH-BOOT-DISK-2S40T_0149DE8C.H8D"
            )[..],
            "h17-200",
        ),
        (
            &format!(
                "{heath}/SEBHCArchive_Vol7_20131229/CPM-80-FORMAT-MOVCPM80-SYSTEM-BACKUP-2S80T_03ABE349.H8D"
            )[..],
            "h17-400",
        ),
        ("Altair8800/disks/DISK01.DSK", "altair-137"),
        ("sim/cpm2.dsk", "simh-137"),
        ("z80pack/cromemcosim/disks/library/itc-cpm.dsk", "cromemco-itc"),
        ("z80pack/cromemcosim/disks/library/micah-cpm.dsk", "cromemco-ssdd"),
        ("qx10/images/qx10ide.imd", "epsqx10"),
        ("Osborne_1/Gotek/SingleDensity/O1CPMU.HFE", "osb1sssd"),
        ("RC2014/ROMs/CPM-IDE/CPM Drives/SYS.CPM.zip!/SYS.CPM", "cpm-ide"),
    ];
    // Some makers patched the assembler near its start or its end.
    let assembler = |path| read(path, "ASM.COM")[0x100..0x1A00].to_vec();
    let standard = assembler("z80pack/cpmsim/disks/library/cpm22-1.dsk");
    for (path, format) in images {
        assert_eq!(survey(outside(path)).0, format);
        assert!(assembler(path) == standard, "{path}");
    }
}

#[test]
#[ignore = "needs XLISP80_OUTSIDE"]
fn outside_images_of_the_other_families_open() {
    let images = [
        ("yaze-ag/spl.ydsk", "yaze", 85),
        ("CiderPress2/TestData/cpm/cpm-users.po", "apple-po", 16),
        ("CiderPress2/TestData/cpm/CPAM51a.do", "apple-do", 25),
        ("a2kit/tests/cpm-timestamps.dsk", "apple-do", 1),
        ("GenieIIIs/DMK/Fritz/g3s_f06.dmk", "genie3s-128", 63),
        ("jkcemu/src/disks/kccompact/kccmicrodos.dump.gz", "17153", 24),
        ("NorthstarAdvantageUtilities-/Images/GrafikInterface.NSI", "mdsad350", 3),
    ];
    for (path, format, files) in images {
        assert_eq!(survey(outside(path)), (format.into(), files), "{path}");
    }
    assert!(
        read("c128cpm/releases/cpm+128.d71", "HELP.HLP")
            == read("c128cpm/releases/system_1987.622-3297432.d64", "HELP.HLP")
    );
}

#[test]
#[ignore = "needs XLISP80_OUTSIDE"]
fn outside_disks_in_doubt_are_refused() {
    let images = [
        // It has the standard size and a sound directory, but a skew of 2.
        ("xerox-820/disk-images/fortran-forlib.img", "not one that is detected"),
        ("CPU280/Floppy/CPM3-Blank.img", "blank disk"),
        ("z80pack/cromemcosim/disks/library/cromix_work.dsk", "Cromix"),
        ("a2kit/tests/dos33-boot.do", "Apple DOS"),
    ];
    for (path, cause) in images {
        let error = Volume::open(&outside(path), None).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
#[ignore = "needs XLISP80_OUTSIDE"]
fn outside_containers_and_archives_match_their_twins() {
    let twins = [
        ["retrocompressor/tests/td105.adv.td0", "retrocompressor/tests/td105.norm.td0"],
        [
            "fluxfox/tests/images/transylvania/Transylvania.hfe",
            "fluxfox/tests/images/transylvania/Transylvania.imd",
        ],
    ];
    for paths in twins {
        let [one, other] =
            paths.map(|path| disks::convert(&outside(path), None, Container::Raw).unwrap());
        assert!(one == other, "{paths:?}");
    }
    let licence = |path| read(&format!("lhasa/test/archives/{path}"), "GPL-2");
    assert!(licence("pmarc2/sfx.com") == licence("pmarc2/pm2.pma"));
    assert!(licence("pmarc2/pm2.pma").starts_with(&licence("lha213/lh5.lzh")));
    assert!(licence("lha213/lh5.lzh") == licence("lharc113/lh1.lzh"));
}

//! Images against cpmtools and libdsk, and under kills.
#![cfg(unix)]

mod common;

use std::collections::BTreeMap;
use std::process::Child;
use std::time::Duration;

use common::{Finished, Scratch, XLISP80};
use disks::{Access, Disk, Geometry, KnownFormat};
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

const DISKDEFS: &str = "/etc/cpmtools/diskdefs";

fn seeded() -> TestRng {
    TestRng::deterministic_rng(RngAlgorithm::ChaCha)
}

fn noise(random: &mut TestRng, length: usize) -> Vec<u8> {
    (0..length).map(|_| random.random()).collect()
}

/// Runs a command line that must succeed, and gives its output.
#[track_caller]
fn sh(scratch: &Scratch, line: &str) -> String {
    let mut words = line.split(' ');
    let program = words.next().map(|word| if word == "xlisp80" { XLISP80 } else { word });
    let mut command = scratch.command(program.unwrap());
    Finished::of(command.args(words).env("HOME", scratch.folder()), b"").ok()
}

#[track_caller]
fn assert_passes_fsck(scratch: &Scratch, format: &str, image: &str) {
    let report = sh(scratch, &format!("fsck.cpm -n -f {format} {image}"));
    // fsck.cpm faults the dates in the label that mkfs.cpm writes.
    let is_in_their_label = |line: &str| image == "theirs.img" && line.contains("(extent=0/0, ");
    let is_fault = |line: &str| {
        (line.contains("Error") || line.contains("Warning")) && !is_in_their_label(line)
    };
    assert!(!report.lines().any(is_fault), "{format}: {report}");
}

fn files_of(scratch: &Scratch, image: &str) -> BTreeMap<String, Vec<u8>> {
    let disk = Disk::open(&scratch.path(image), None, Access::Read).unwrap();
    let files = disk.files().unwrap().into_iter();
    files.map(|file| (file.id.to_string(), disk.read_file(file.id).unwrap())).collect()
}

/// Formats that only cpmtools' `diskdefs` defines: skew tables, two-byte block numbers, fewer
/// logical extents than would fit, a directory that ends inside a record.
const FROM_DISKDEFS: [&str; 6] = ["apple-do", "4mb-hd", "nigdos", "altdsdd", "osborne4", "sdcard"];

#[test]
#[ignore = "needs cpmtools"]
fn tools_and_we_read_each_others_files() {
    let mut random = seeded();
    for format in Geometry::built_in().iter().map(Geometry::name).chain(FROM_DISKDEFS) {
        let scratch = Scratch::new();
        sh(&scratch, &format!("mkfs.cpm -f {format} theirs.img"));
        sh(&scratch, &format!("xlisp80 disk new ours.img -f {format}"));
        // Where the directory comes first, cpmtools crashes on most names in its first entry.
        scratch.write("a0", "");
        sh(&scratch, &format!("cpmcp -f {format} ours.img a0 0:"));
        sh(&scratch, &format!("cpmcp -f {format} theirs.img a0 0:"));
        for (user, length) in [(0, 33_001), (1, 16_384), (3, 128), (15, 1), (2, 0)] {
            let (contents, [by_them, by_us]) = (noise(&mut random, length), ["them", "ours"]);
            scratch.write(by_them, &contents).write(by_us, &contents);
            for image in ["theirs.img", "ours.img"] {
                sh(&scratch, &format!("cpmcp -f {format} {image} {by_them} {user}:"));
                let read = scratch.run(&[
                    "disk",
                    "cat",
                    image,
                    &format!("{user}:{by_them}"),
                    "-f",
                    format,
                ]);
                assert!(
                    read.code == Some(0) && read.bytes == contents,
                    "{format} {image} {length}"
                );
                if format != "osb1sssd" || length < 20_000 {
                    sh(&scratch, &format!("xlisp80 disk put {image} {by_us} {user}: -f {format}"));
                    sh(&scratch, &format!("cpmcp -f {format} {image} {user}:{by_us} back"));
                    assert!(scratch.read("back") == contents, "{format} {image} {length}");
                }
                assert_passes_fsck(&scratch, format, image);
            }
        }
    }
}

/// Formats that cpmtools can be told of: name, seclen, tracks, sectrk, blocksize, maxdir, boottrk
/// and skew.
const NOT_IN_CPMTOOLS: &str = "\
h17 256 40 10 1024 64 3 4
h17-200 256 80 10 1024 64 3 4
h17-400 256 160 10 2048 128 3 4
cromemco-dsdd 512 152 16 2048 256 0 11
cromemco-itc 512 152 16 2048 256 0 4
epsqx10-396 512 76 10 2048 128 0 1
epsqx10-399 512 76 10 2048 128 0 1
genie3s 512 160 10 2048 192 4 1
genie3s-128 512 160 10 2048 128 4 1
genie3s-1k 1024 160 5 4096 256 6 1
robotron-624 256 160 16 2048 128 4 1
wbw_fd720 512 160 9 2048 128 4 1
wbw_fd144 512 160 18 2048 256 2 1
wbw_hd512 512 1040 16 4096 512 16 1
wbw_hd1k 512 1024 16 4096 1024 2 1
searle 512 512 32 4096 512 1 1
cpm-ide 512 64 256 4096 2048 0 1";

#[test]
#[ignore = "needs cpmtools"]
fn tools_and_we_share_the_rarer_formats_with_no_option() {
    let keys = ["diskdef", "seclen", "tracks", "sectrk", "blocksize", "maxdir", "boottrk", "skew"];
    let mut definitions = std::fs::read_to_string(DISKDEFS).unwrap();
    for row in NOT_IN_CPMTOOLS.lines() {
        definitions
            .extend(keys.iter().zip(row.split(' ')).map(|(key, value)| format!("{key} {value}\n")));
        definitions += "end\n";
    }
    let (mut random, mut shared) = (seeded(), 0);
    for geometry in
        KnownFormat::all().iter().map(KnownFormat::geometry).skip(Geometry::built_in().len())
    {
        let (scratch, format) = (Scratch::new(), geometry.name());
        if Geometry::from_diskdefs(&definitions, format).unwrap().is_none() {
            continue;
        }
        // cpmtools takes no offset that is not whole sectors, so it is given the tracks alone.
        let blank = Disk::blank(geometry.clone()).to_bytes().unwrap();
        let (offset, tracks) =
            blank.split_at(blank.len() - geometry.tracks() * usize::from(geometry.dpb().spt) * 128);
        // Noise cannot prove a skew, and without that proof the disk would not be written.
        let words = ["(defun ", "(car list)", "(setq x 1)", "while ", "Object", ")\r\n", "12345"];
        let theirs: Vec<u8> =
            (0..5000).flat_map(|_| words[random.random_range(..words.len())].bytes()).collect();
        let ours = noise(&mut random, 33_333);
        scratch.write("diskdefs", &definitions).write("tracks", tracks).write("a0", &theirs);
        sh(&scratch, &format!("cpmcp -f {format} tracks a0 0:"));
        scratch.write("image", [offset, &scratch.read("tracks")].concat()).write("ours", &ours);
        assert!(files_of(&scratch, "image")["A0"] == theirs, "{format}");
        sh(&scratch, "xlisp80 disk put image ours 3:");
        scratch.write("tracks", &scratch.read("image")[offset.len()..]);
        for (name, contents) in [("0:a0", theirs), ("3:ours", ours)] {
            sh(&scratch, &format!("cpmcp -f {format} tracks {name} back"));
            assert!(scratch.read("back") == contents, "{format} {name}");
        }
        assert_passes_fsck(&scratch, format, "tracks");
        assert_eq!(scratch.read("image").len(), blank.len());
        shared += 1;
    }
    assert_eq!(shared, 27);
}

#[test]
#[ignore = "needs cpmtools"]
fn tools_short_images_are_detected() {
    let mut random = seeded();
    for geometry in Geometry::built_in() {
        let format = geometry.name();
        for round in 0..12 {
            let scratch = Scratch::new();
            sh(&scratch, &format!("mkfs.cpm -f {format} short.img"));
            let mut expected = BTreeMap::new();
            for number in 0..[1, 1, 3, 24][round % 4] {
                // A name that cpmtools survives in the first entry of a disk with no boot track.
                let name = format!("A{number}");
                let length = random.random_range(1..[900, 60_000, 9000, 2000][round % 4]);
                let contents = match round % 3 {
                    0 => noise(&mut random, length),
                    1 => b"(print \"Some text\")\r\n".repeat(length / 21 + 1),
                    _ => vec![0; length],
                };
                scratch.write(&name, &contents);
                sh(&scratch, &format!("cpmcp -f {format} short.img {name} 0:"));
                expected.insert(name, contents);
            }
            let found = Disk::open(&scratch.path("short.img"), None, Access::Write)
                .map(|disk| disk.geometry().name().to_owned());
            assert_eq!(
                found.map_err(|error| error.to_string()).as_deref(),
                Ok(format),
                "round {round}"
            );
            assert!(files_of(&scratch, "short.img") == expected, "{format} round {round}");
        }
    }
}

#[test]
#[ignore = "needs cpmtools"]
fn tools_images_of_other_formats_give_the_true_bytes_or_an_error() {
    let (scratch, mut random) = (Scratch::new(), seeded());
    let definitions = std::fs::read_to_string(DISKDEFS).unwrap();
    let lines = definitions.lines().filter_map(|line| line.strip_prefix("diskdef"));
    let (mut read, mut named, mut refused) = (0, 0, 0);
    for format in lines.filter_map(|rest| rest.split_whitespace().next()) {
        let geometry = Geometry::from_diskdefs_file(DISKDEFS.as_ref(), format).ok().flatten();
        let is_small = |dpb: disks::Dpb| usize::from(dpb.dsm) << dpb.bsh < 1 << 16;
        // With `myz80`, libdsk lays the sectors out as on a diskette.
        if !geometry.is_some_and(|geometry| is_small(geometry.dpb())) || format == "myz80" {
            continue;
        }
        for lengths in [&[300][..], &[5000, 43_893]] {
            let _ = std::fs::remove_file(scratch.path("image"));
            let mut expected = Vec::new();
            let mut script = format!("mkfs.cpm -f {format} image");
            for (number, &length) in lengths.iter().enumerate() {
                expected.push(noise(&mut random, length));
                scratch.write(&format!("a{number}"), &expected[number]);
                script += &format!(" && cpmcp -f {format} image a{number} 0:");
            }
            // cpmtools cannot use some of its own definitions.
            if Finished::of(scratch.command("sh").args(["-c", &script]), b"").code != Some(0) {
                continue;
            }
            let outcome = scratch.run(&["disk", "cat", "image", "a?"]);
            let mut words = outcome.stderr.split([' ', ',', ';', '\n']);
            match outcome.code {
                Some(0) => read += 1,
                _ if words.any(|word| word == format) => named += 1,
                _ => refused += 1,
            }
            assert!(outcome.code == Some(2) || outcome.bytes == expected.concat(), "{format}");
        }
    }
    println!("{read} read, {named} refused with the format's name, {refused} refused without");
    assert!(read > 45 && read + named > 190 && refused < 10);
}

#[test]
#[ignore = "needs cpmtools"]
fn tools_define_the_built_in_geometries_as_we_do() {
    for geometry in Geometry::built_in() {
        let theirs = Geometry::from_diskdefs_file(DISKDEFS.as_ref(), geometry.name());
        assert_eq!(theirs.unwrap().as_ref(), Some(geometry));
    }
}

#[test]
#[ignore = "needs libdsk-utils"]
fn tools_and_we_read_each_others_containers() {
    // libdsk guesses a diskette's shape from its boot sector, so it has to be told.
    let shapes = [
        ("ibm-3740", "cylinders=77 heads=1 sectors=26 secbase=1 secsize=128 datarate=HD fm=Y"),
        ("kpii", "cylinders=40 heads=1 sectors=10 secbase=0 secsize=512 datarate=SD"),
        (
            "kpiv",
            "cylinders=40 heads=2 sectors=10 secbase=0 secsize=512 datarate=SD sides=extsurface",
        ),
        ("osb1sssd", "cylinders=40 heads=1 sectors=10 secbase=1 secsize=256 datarate=SD fm=Y"),
        ("osborne1", "cylinders=40 heads=1 sectors=5 secbase=1 secsize=1024 datarate=SD"),
        ("cpcdata", "cylinders=40 heads=1 sectors=9 secbase=193 secsize=512 datarate=SD"),
        ("cpcsys", "cylinders=40 heads=1 sectors=9 secbase=65 secsize=512 datarate=SD"),
        ("cf2dd", "cylinders=80 heads=2 sectors=9 secbase=1 secsize=512 datarate=SD"),
        ("pcw", "cylinders=40 heads=1 sectors=9 secbase=1 secsize=512 datarate=SD"),
    ];
    for (format, shape) in shapes {
        let scratch = Scratch::new();
        scratch.write(".libdskrc", format!("[shape]\n{}\n", shape.replace(' ', "\n")));
        scratch.write("file", noise(&mut seeded(), 70_001));
        sh(&scratch, &format!("xlisp80 disk new raw.img file -f {format}"));
        for kind in ["imd", "dsk", "edsk", "tele"] {
            sh(
                &scratch,
                &format!("dsktrans -format shape -itype raw -otype {kind} raw.img theirs.{kind}"),
            );
            assert!(
                files_of(&scratch, &format!("theirs.{kind}")) == files_of(&scratch, "raw.img"),
                "{format} {kind}"
            );
        }
        for kind in ["imd", "dsk", "edsk"] {
            sh(&scratch, &format!("xlisp80 disk convert raw.img ours.{kind} --force"));
            for image in [format!("ours.{kind}"), format!("theirs.{kind}")] {
                sh(&scratch, &format!("xlisp80 disk rm {image} file"));
                sh(&scratch, &format!("xlisp80 disk put {image} file"));
                sh(
                    &scratch,
                    &format!("dsktrans -format shape -itype {kind} -otype raw {image} back.img"),
                );
                assert!(scratch.read("back.img") == scratch.read("raw.img"), "{format} {image}");
            }
        }
    }
}

const KILLS: usize = 200;

/// Kills `child` at a random moment within `span`. Says whether it was still running.
fn kill_within(mut child: Child, span: Duration, random: &mut TestRng) -> bool {
    std::thread::sleep(span.mul_f64(random.random()));
    child.kill().unwrap();
    child.wait().unwrap().code().is_none()
}

#[test]
#[ignore = "needs cpmtools"]
fn tools_find_no_fault_after_kills_during_put() {
    let (scratch, mut random) = (Scratch::new(), seeded());
    scratch.write("first", noise(&mut random, 5000));
    sh(&scratch, "xlisp80 disk new hard.img first -f z80pack-hd");
    let mut state = files_of(&scratch, "hard.img");
    let (mut kills, mut after_save, mut during_save) = (0, 0, 0);
    let mut span = Duration::from_millis(20);
    while kills < KILLS {
        let mut wanted = state.clone();
        let mut put = scratch.command(XLISP80);
        put.args(["disk", "put", "hard.img"]);
        for name in ["A", "B"].map(|letter| format!("{letter}{}", kills % 3)) {
            let length = random.random_range(0..40_000);
            wanted.insert(name.clone(), noise(&mut random, length));
            scratch.write(&name, &wanted[&name]);
            put.arg(name);
        }
        let was_killed = kill_within(put.spawn().unwrap(), span, &mut random);
        // Keeps the kills spread over the whole run, however fast this machine is.
        span = span.mul_f64(if was_killed { 1.05 } else { 0.85 });
        assert_passes_fsck(&scratch, "z80pack-hd", "hard.img");
        let found = files_of(&scratch, "hard.img");
        assert!(found == wanted || was_killed && found == state);
        kills += usize::from(was_killed);
        after_save += usize::from(was_killed && found == wanted);
        during_save +=
            usize::from(std::fs::remove_file(scratch.path(".hard.img.xlisp80-new")).is_ok());
        state = found;
    }
    println!("{kills} kills: {during_save} during the save, {after_save} after it");
    assert!(during_save > 0, "no kill met a save");
}

//! The `disk` command, as a user meets it.

mod common;

use common::Scratch;

const ARC: &[u8] = include_bytes!("../disks/tests/data/sample.ark");
/// Where the directory of a raw 8-inch image starts.
const DIRECTORY: usize = 2 * 26 * 128;

fn disk(scratch: &Scratch, line: &str) -> common::Finished {
    scratch.run(&["disk"].into_iter().chain(line.split(' ')).collect::<Vec<_>>())
}

/// `work.img`, holding `A.TXT` and `B.BIN`, and no other file.
fn with_image() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("in/a.txt", "one\ntwo\n").write("in/b.bin", [0x1A; 1300]);
    disk(&scratch, "new work.img in/a.txt in/b.bin").ok();
    scratch
}

fn patch(scratch: &Scratch, at: usize, byte: u8) {
    let mut bytes = scratch.read("work.img");
    bytes[at] = byte;
    scratch.write("work.img", bytes);
}

#[test]
fn files_go_in_and_come_out_exactly() {
    let scratch = with_image();
    let before = scratch.read("work.img");
    let listing =
        "A.TXT                  8\nB.BIN               1300\n2 files, 238K free (ibm-3740, raw)\n";
    assert_eq!(disk(&scratch, "ls work.img").ok(), listing);
    assert_eq!(disk(&scratch, "cat work.img a.txt").ok(), "one\ntwo\n");
    disk(&scratch, "get work.img *.bin A.TXT").ok();
    assert_eq!(scratch.read("b.bin"), [0x1A; 1300]);
    assert_eq!(scratch.read("A.TXT"), b"one\ntwo\n");
    assert!(disk(&scratch, "check work.img").ok().contains("no faults"));
    assert!(scratch.read("work.img") == before);
}

#[test]
fn text_gets_each_sides_line_ends() {
    let scratch = with_image();
    scratch.write("mixed.txt", "\u{FEFF}é\r\nb\nc\rd");
    disk(&scratch, "put work.img mixed.txt --text").ok();
    assert_eq!(disk(&scratch, "cat work.img mixed.txt").ok(), "é\r\nb\r\nc\rd\x1A");
    assert_eq!(disk(&scratch, "--text cat work.img mixed.txt").ok(), "é\nb\nc\rd");
}

#[test]
fn user_areas_are_kept_apart() {
    let scratch = with_image();
    for line in ["in/a.txt 3:", "4:in/a.txt", "in/a.txt --user 5", "in/b.bin 6:c.dat"] {
        disk(&scratch, &format!("put work.img {line}")).ok();
    }
    disk(&scratch, "cat work.img c.dat").fails(2, "no file C.DAT (there is 6:C.DAT)");
    disk(&scratch, "rm work.img 4:*").ok();
    disk(&scratch, "get work.img --into out").ok();
    for name in ["a.txt", "3/a.txt", "5/a.txt"] {
        assert_eq!(scratch.read(&format!("out/{name}")), b"one\ntwo\n");
    }
    assert!(scratch.path("out/6/c.dat").exists() && !scratch.path("out/4").exists());
}

#[test]
fn a_change_that_fails_changes_nothing() {
    let scratch = with_image();
    patch(&scratch, DIRECTORY + 9, b'T' | 0x80);
    scratch
        .write("small", "x")
        .write("huge", vec![0; 250_000])
        .write("far-too-long.txt", "x")
        .write("in/small", "y");
    let before = scratch.read("work.img");
    let cases = [
        ("put work.img small huge", 1, "disk full: HUGE needs 245K"),
        ("put work.img huge 0:b.bin", 1, "disk full"),
        ("put work.img small absent", 2, "absent: "),
        ("put work.img small in", 2, "in: "),
        ("put work.img small far-too-long.txt", 2, "not a CP/M file name"),
        ("put work.img small in/small", 2, "two of the files would be SMALL"),
        ("put work.img in/a.txt", 1, "A.TXT is read-only"),
        ("rm work.img *", 1, "A.TXT is read-only"),
        ("rm work.img b.bin absent", 2, "no file ABSENT"),
        ("new work.img", 1, "exists already; --force"),
        ("convert work.img work.img", 1, "exists already; --force"),
    ];
    for (line, code, cause) in cases {
        disk(&scratch, line).fails(code, cause);
        assert!(scratch.read("work.img") == before, "{line}");
    }
    disk(&scratch, "rm work.img * --force").ok();
    assert!(disk(&scratch, "ls work.img").ok().starts_with("0 files"));
}

#[cfg(unix)]
#[test]
fn a_full_host_disk_leaves_the_old_image_and_no_litter() {
    let scratch = with_image();
    let before = scratch.read("work.img");
    for line in ["put work.img in/a.txt 1:", "new other.img", "convert work.img other.dsk"] {
        let script = format!("ulimit -f 100; exec \"$0\" disk {line}");
        let mut limited = scratch.command("sh");
        common::Finished::of(limited.args(["-c", &script, common::XLISP80]), b"")
            .fails(1, "not saved");
        assert!(scratch.read("work.img") == before);
        assert_eq!(std::fs::read_dir(scratch.folder()).unwrap().count(), 2);
    }
}

#[test]
fn get_overwrites_only_when_asked() {
    let scratch = with_image();
    scratch.write("b.bin", "mine");
    disk(&scratch, "get work.img").fails(1, "b.bin: exists already");
    assert!(scratch.read("b.bin") == b"mine" && !scratch.path("a.txt").exists());
    disk(&scratch, "get work.img --force").ok();
    assert_eq!(scratch.read("b.bin").len(), 1300);

    disk(&scratch, "put work.img in/a.txt 0:work.img").ok();
    disk(&scratch, "get work.img work.img --force").fails(1, "the file being read");
}

#[cfg(unix)]
#[test]
fn get_stays_in_its_folder() {
    let scratch = with_image();
    for (at, byte) in (DIRECTORY + 33..).zip(*b"../\x1bB") {
        patch(&scratch, at, byte);
    }
    assert!(disk(&scratch, "ls work.img").ok().contains("../^[B.BIN"));
    disk(&scratch, "get work.img *.bin --into out").ok();
    assert!(scratch.path("out/%2e%2e,%1bb.bin").exists());

    scratch.write("precious", "mine");
    std::os::unix::fs::symlink("../precious", scratch.path("out/a.txt")).unwrap();
    disk(&scratch, "get work.img a.txt --into out --force").fails(1, "symbolic link");
    assert_eq!(scratch.read("precious"), b"mine");
}

#[test]
fn damage_is_reported_and_the_rest_is_saved() {
    let scratch = with_image();
    patch(&scratch, DIRECTORY + 16, 3);
    let report = disk(&scratch, "check work.img").fails(1, "").stdout;
    assert!(report.contains("work.img: A.TXT: block 3 is cross-linked with B.BIN"), "{report}");
    disk(&scratch, "cat work.img b.bin").fails(2, "cross-linked with A.TXT; --force");
    assert_eq!(disk(&scratch, "cat work.img b.bin --force").ok().len(), 1300);

    patch(&scratch, DIRECTORY + 16, 250);
    assert!(
        disk(&scratch, "ls work.img")
            .fails(2, "block 250 is out of range")
            .stdout
            .contains("damaged")
    );
    disk(&scratch, "get work.img").fails(2, "work.img: A.TXT: extent 0: block 250");
    assert!(scratch.path("b.bin").exists() && !scratch.path("a.txt").exists());
}

#[test]
fn a_new_disk_of_any_format_needs_no_format_afterwards() {
    let scratch = with_image();
    for geometry in disks::Geometry::built_in() {
        let format = geometry.name();
        disk(&scratch, &format!("new {format} --format {format}")).ok();
        disk(&scratch, &format!("put {format} in/a.txt")).ok();
        assert!(
            disk(&scratch, &format!("ls {format}")).ok().ends_with(&format!("({format}, raw)\n"))
        );
    }
}

#[test]
fn convert_goes_by_extension_and_loses_nothing() {
    let scratch = with_image();
    let chain = [
        ("work.img 1.IMD", "ImageDisk"),
        ("1.IMD 2.dsk", "DSK"),
        ("2.dsk 3.x --container edsk", "extended DSK"),
        ("3.x 4.img", "raw"),
    ];
    for (line, container) in chain {
        disk(&scratch, &format!("convert {line}")).ok();
        let output = line.split(' ').nth(1).unwrap();
        assert!(
            disk(&scratch, &format!("ls {output}")).ok().ends_with(&format!(", {container})\n"))
        );
    }
    assert!(scratch.read("4.img") == scratch.read("work.img"));
    disk(&scratch, "convert work.img 5.td0").fails(2, "only read");
}

#[test]
fn a_format_comes_from_diskdefs() {
    let scratch = with_image();
    let definition = "diskdef tiny\nseclen 256\ntracks 20\nsectrk 8\nblocksize 1024\nmaxdir 32\nboottrk 1\nskew 3\nend\n";
    scratch.write("defs", definition);
    disk(&scratch, "new tiny.img --format tiny").fails(2, "tiny: unknown format");
    disk(&scratch, "new tiny.img in/a.txt --format tiny --diskdefs defs").ok();
    scratch.write("diskdefs", definition);
    assert!(disk(&scratch, "ls tiny.img -f tiny").ok().ends_with("1 file, 36K free (tiny, raw)\n"));
}

#[test]
fn archives_are_read_and_never_changed() {
    let scratch = with_image();
    scratch.write("sample.ark", ARC);
    assert!(disk(&scratch, "ls sample.ark").ok().ends_with("3 files (ARC archive)\n"));
    assert!(disk(&scratch, "cat sample.ark runs.*").ok().ends_with("aaab"));
    disk(&scratch, "put sample.ark in/a.txt").fails(1, "it is an archive");
    disk(&scratch, "rm sample.ark *").fails(1, "it is an archive");
    assert_eq!(scratch.read("sample.ark"), ARC);
}

#[test]
fn what_is_no_image_gets_one_line() {
    let scratch = with_image();
    scratch.write("empty", "");
    for (path, cause) in [
        ("empty", "is empty"),
        ("in/a.txt", "not a disk image"),
        ("absent", "absent: "),
        ("in", "in: "),
    ] {
        for line in [
            format!("ls {path}"),
            format!("put {path} in/b.bin"),
            format!("convert {path} out.imd"),
        ] {
            assert_eq!(disk(&scratch, &line).fails(2, cause).stderr.lines().count(), 1);
        }
    }
}

#[test]
fn the_bundled_disk_is_written_in_any_format() {
    let scratch = Scratch::new();
    disk(&scratch, "new xlisp.img --bundled").ok();
    assert!(scratch.read("xlisp.img") == disks::bundled::disk().unwrap().to_bytes().unwrap());
    disk(&scratch, "new kaypro.imd --bundled --format kpiv").ok();
    assert!(
        disk(&scratch, "cat kaypro.imd xlisp*.com").bytes.starts_with(disks::bundled::XLISP_11)
    );
}

#[test]
fn text_is_the_same_however_the_host_saved_it() {
    let scratch = with_image();
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let forms: [Vec<u8>; 5] = [
        "café\rb\r".into(),
        utf16("\u{FEFF}café\r\nb\r\n", u16::to_le_bytes),
        utf16("\u{FEFF}café\nb\n", u16::to_be_bytes),
        utf16("café\nb\n", u16::to_le_bytes),
        utf16("café\rb\r", u16::to_be_bytes),
    ];
    for bytes in forms {
        scratch.write("t.txt", bytes);
        disk(&scratch, "put work.img t.txt --text").ok();
        assert_eq!(disk(&scratch, "cat work.img t.txt").ok(), "café\r\nb\r\n\x1A");
    }
}

#[test]
fn a_new_image_has_the_format_that_its_name_stands_for() {
    let scratch = Scratch::new();
    for (name, format) in [("A.H8D", "h17"), ("a.d71", "c128-ds"), ("a.po", "apple-po")] {
        disk(&scratch, &format!("new {name}")).ok();
        assert!(disk(&scratch, &format!("ls {name}")).ok().contains(&format!("({format}, raw)")));
    }
}

#[test]
fn info_shows_a_comment_as_text() {
    let scratch = Scratch::new();
    disk(&scratch, "new a.imd --format kpii").ok();
    let bytes = scratch.read("a.imd");
    let end = bytes.iter().position(|&byte| byte == 0x1A).unwrap();
    scratch.write("a.imd", [&bytes[..end], b"Games \x1B[2J", &bytes[end..]].concat());
    let info = disk(&scratch, "info a.imd").ok();
    assert!(
        info.contains("kpii (Kaypro II)") && info.ends_with("           Games \\e[2J\n"),
        "{info}"
    );
}

#[test]
fn force_reads_a_bad_sector_with_a_warning() {
    let scratch = Scratch::new();
    scratch.write("a.txt", "text");
    disk(&scratch, "new a.edsk a.txt --format cpcdata").ok();
    let mut bytes = scratch.read("a.edsk");
    let first_status_of_fifth_sector = 256 + 24 + 4 * 8 + 4;
    bytes[first_status_of_fifth_sector] = 0x20;
    scratch.write("a.edsk", bytes);
    disk(&scratch, "cat a.edsk a.txt").fails(2, "--force");
    let forced = disk(&scratch, "cat a.edsk a.txt --force");
    assert!(forced.stderr.contains("sector 197 fails its checksum"), "{}", forced.stderr);
    assert_eq!(forced.ok(), "text");
}

#[test]
fn every_listed_format_is_a_drive() {
    let scratch = Scratch::new();
    let listing = disk(&scratch, "formats").ok();
    let rows = listing.lines().skip(1).take_while(|line| !line.is_empty());
    let formats: Vec<_> = rows.filter_map(|row| row.split(' ').next()).collect();
    assert!(formats.len() > 40);
    scratch.write("a.txt", "text");
    for format in formats {
        disk(&scratch, &format!("new work.img a.txt --force --format {format}")).ok();
        scratch.run(&["cpm", "work.img", "save", "100", "memory"]).ok();
        let listed = disk(&scratch, "check work.img").ok();
        assert!(listed.contains("no faults in 2 files"), "{format}: {listed}");
        assert_eq!(scratch.run(&["cpm", "work.img", "type", "a.txt"]).ok().trim(), "text");
    }
}

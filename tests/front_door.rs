//! Images, archives and programs given where a Lisp file or a command would be.

mod common;

use std::io::{Cursor, Write};

use common::Scratch;
use disks::{Disk, Geometry, bundled};

/// Prints `HI` and returns.
const HELLO: &[u8] = b"\x0E\x09\x11\x08\x01\xC3\x05\x00HI$";

fn image(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut disk = Disk::blank(Geometry::default());
    for (name, bytes) in files {
        disk.write_file(name.parse().unwrap(), bytes).unwrap();
    }
    disk.to_bytes().unwrap()
}

fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, contents) in members {
        writer.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(contents).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

const ON_DISK: &[u8] = b"(princ (* 6 7))\n";

fn lisp_disk(xlisp: &[u8]) -> Vec<u8> {
    image(&[("XLISP.COM", xlisp), ("ANSWER.LSP", ON_DISK)])
}

fn assert_starts_and_loads(xlisp: &[u8]) {
    let (scratch, disk) = (Scratch::new(), lisp_disk(xlisp));
    let other = image(&[("HELLO.COM", HELLO)]);
    let forms = [
        ("disk.lsp", disk.clone()),
        ("disk.com", disk.clone()),
        ("disk.gz", gzip(&disk)),
        ("disks.zip", zip(&[("a.img", &other), ("set/b.img", &disk), ("read.me", b"Two disks")])),
        ("files.zip", zip(&[("XLISP.COM", xlisp), ("ANSWER.LSP", ON_DISK)])),
    ];
    for (name, bytes) in forms {
        scratch.write(name, &bytes);
        let outcome = scratch.pipe(&[name], "(load \"answer\")\n");
        assert!(outcome.stderr.starts_with(&format!("xlisp80: starting XLISP.COM from {name}")));
        assert_eq!(outcome.stderr.lines().count(), 1);
        assert!(outcome.ok().contains("> (load \"answer\")\n42"), "{name}");
        assert!(scratch.run(&[name, "answer"]).ok().contains("42"), "{name}");
        assert!(scratch.run(&["--guest", name, "answer.lsp"]).ok().contains("42"), "{name}");
        assert!(scratch.read(name) == bytes);
    }
}

#[test]
fn the_xlisp_in_an_image_or_archive_starts_and_loads_the_files_beside_it() {
    assert_starts_and_loads(bundled::XLISP_11);
}

#[test]
#[ignore = "needs XLISP80_ORIGINAL"]
fn the_original_in_an_image_or_archive_starts_and_loads_the_files_beside_it() {
    assert_starts_and_loads(&std::fs::read(common::material("XLISP80_ORIGINAL")).unwrap());
}

#[test]
fn the_folder_comes_before_the_disk_and_takes_the_writes() {
    let (scratch, disk) = (Scratch::new(), lisp_disk(bundled::XLISP_11));
    scratch.write("disk.img", &disk);
    let rewrite = "(load \"answer\")\n(setq f (fopen \"answer.lsp\" \"w\"))\n\
                   (fputs \"(princ (* 9 9))\\n\" f)\n(fclose f)\n(load \"answer\")\n";
    let output = scratch.pipe(&["disk.img"], rewrite).ok();
    assert!(output.contains("\n42") && output.contains("\n81"), "{output}");
    assert!(scratch.read("ANSWER.LSP").starts_with(b"(princ (* 9 9))"));
    assert!(scratch.pipe(&["disk.img"], "(load \"answer\")\n").ok().contains("\n81"));
    assert!(scratch.read("disk.img") == disk);
}

#[test]
fn a_damaged_file_of_the_disk_is_not_loaded() {
    let scratch = Scratch::new();
    let mut disk = lisp_disk(bundled::XLISP_11);
    let entry = disk.windows(11).position(|name| name == b"ANSWER  LSP").unwrap() - 1;
    disk[entry + 16] = 250;
    scratch.write("disk.img", disk);
    let outcome = scratch.pipe(&["disk.img"], "(load \"answer\")\n");
    assert!(outcome.stderr.contains("warning: disk.img: ANSWER.LSP"), "{}", outcome.stderr);
    scratch.run(&["disk.img", "answer"]).fails(2, "out of range");
}

#[test]
fn any_other_disk_gives_the_prompt_with_the_folder_as_b() {
    let (scratch, disk) = (Scratch::new(), image(&[("HELLO.COM", HELLO), ("ANSWER.LSP", ON_DISK)]));
    scratch
        .write("disk.img", &disk)
        .write("disk.zip", zip(&[("disk.img", &disk)]))
        .write("note.txt", "on B");
    scratch.write("files.zip", zip(&[("hello.com", HELLO)])).write("disk.gz", gzip(&disk));
    for name in ["disk.img", "disk.zip", "files.zip", "disk.gz"] {
        let outcome = scratch.pipe(&[name], "hello\ntype b:note.txt\n");
        assert!(outcome.stderr.contains("holds no XLISP") && outcome.stderr.lines().count() == 1);
        let output = outcome.ok();
        assert!(output.contains("A>hello\nHI") && output.contains("on B"), "{name}: {output}");
        assert_eq!(scratch.run(&["cpm", name, "hello"]).ok().trim(), "HI");
    }
    assert!(scratch.run(&["disk.img", "answer.lsp"]).ok().contains("42"));
    scratch.write("two.zip", zip(&[("a.img", &disk), ("b.img", &disk)]));
    scratch.run(&["two.zip"]).fails(2, "it holds 2 images; name one, as in 'two.zip!/a.img'");
    assert_eq!(scratch.run(&["cpm", "two.zip!/b.img", "hello"]).ok().trim(), "HI");
}

#[test]
fn a_program_is_run_even_if_it_is_an_archive_too() {
    let scratch = Scratch::new();
    // A jump over an ARC member, whose bytes are the program.
    let mut unpacker =
        b"\xC3\x20\x01\x1A\x02A.TXT\0\0\0\0\0\0\0\0\x0B\0\0\0\0\0\0\0\0\0\x0B\0\0\0".to_vec();
    unpacker.extend(b"\x0E\x09\x11\x28\x01\xC3\x05\x00HI$\x1A\0");
    scratch.write("hello.com", HELLO).write("unpack.com", &unpacker).write("unpack.ark", &unpacker);
    for line in [&["hello.com"][..], &["unpack.com"], &["cpm", "./unpack.com"]] {
        assert_eq!(scratch.run(line).ok().trim(), "HI", "{line:?}");
    }
    assert!(scratch.run(&["cpm", "unpack.ark", "dir"]).ok().contains("A        TXT"));
    scratch.write("lisp", bundled::XLISP_12).write("text.com", ON_DISK);
    assert!(scratch.run(&["lisp"]).ok().contains("XLISP version 1.2"));
    assert_eq!(scratch.run(&["--batch", "text.com"]).ok(), "42");
}

#[test]
fn an_image_is_never_lisp_or_code() {
    let (scratch, disk) = (Scratch::new(), image(&[("HELLO.COM", HELLO)]));
    scratch.write("disk.img", &disk).write("cut.com", &disk[..7000]).write("a.lsp", ON_DISK);
    scratch.run(&["--batch", "disk.img"]).fails(2, "a disk image or an archive");
    scratch.run(&["a.lsp", "disk.img"]).fails(2, "not Lisp");
    scratch.run(&["cpm", "--drive", "A=.", "./disk.img"]).fails(2, "not a program");
    scratch.run(&["cpm", "--drive", "A=.", "disk.img"]).fails(2, "no such program");
    scratch.run(&["cpm", "typo.img"]).fails(2, "typo.img: No such file");
    for line in [&["cut.com"][..], &["cpm", "./cut.com"]] {
        scratch.run(line).fails(2, "cut");
    }
}

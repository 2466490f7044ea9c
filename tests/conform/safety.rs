//! A run passes nothing that it did not test, and harms nothing.

use super::{Scratch, failing, recorded_case};

/// A folder with a case, its recording, a program and an image.
fn belongings() -> Scratch {
    let scratch = recorded_case();
    let image = disks::bundled::disk().unwrap().to_bytes().unwrap();
    scratch.write("XLISP.COM", disks::bundled::XLISP_11).write("renamed", disks::bundled::XLISP_12);
    scratch
        .write("disk.img", &image)
        .write("disk", image)
        .write("other.LSP", "1\n")
        .write("notes.txt", "mine");
    scratch
}

#[test]
fn a_program_an_image_or_an_archive_is_no_case() {
    let scratch = belongings();
    scratch.write("some.ark", include_bytes!("../../disks/tests/data/sample.ark"));
    for name in ["XLISP.COM", "renamed", "disk.img", "disk", "some.ark"] {
        scratch.run(&["conform", name]).fails(2, "--guest");
    }
    scratch.run(&["conform", "add.rec"]).fails(2, "this is a recording");
}

#[test]
fn an_empty_case_is_no_pass() {
    assert!(
        failing(Scratch::new().write("a.lsp", "").run(&["conform", "a.lsp"])).contains("empty")
    );
}

#[test]
fn no_report_trace_or_log_writes_over_what_the_user_needs() {
    let scratch = belongings();
    std::fs::hard_link(scratch.path("add.lsp"), scratch.path("twin")).unwrap();
    let names = ["add.lsp", "add.rec", "other.LSP", "XLISP.COM", "disk.img", "disk"];
    let before = names.map(|name| scratch.read(name));
    for name in names {
        for option in ["--html", "--junit"] {
            scratch.run(&["conform", option, name, "add.lsp"]).fails(2, "will not write to it");
        }
        scratch.run(&["conform", "add.lsp", "--bless", "--expected", name]).fails(2, name);
        for option in ["--trace-file", "--list", "--punch"] {
            scratch.run(&["cpm", option, name, "dir"]).fails(2, "will not write to it");
        }
    }
    for args in [
        &["conform", "add.lsp", "--html", "twin"][..],
        &["conform", "add.lsp", "--guest", "renamed", "--dialect", "1.2", "--html", "renamed"],
        &["cpm", "--drive", "A=.", "--trace-file", "notes.txt", "type", "a:NOTES.TXT"],
        &["cpm", "--reader", "notes.txt", "--punch", "notes.txt", "dir"],
    ] {
        scratch.run(args).fails(2, "an input of this run");
    }
    scratch
        .run(&["conform", "add.lsp", "--html", "new", "--junit", "./new"])
        .fails(2, "also the file of --html");
    scratch
        .run(&["conform", "add.lsp", "--bless", "--expected", "notes.txt"])
        .fails(2, "not replaced");
    assert_eq!(names.map(|name| scratch.read(name)), before);
    assert_eq!(scratch.read("notes.txt"), b"mine");
}

#[test]
fn an_old_report_or_trace_is_replaced() {
    let scratch = belongings();
    for _ in 0..2 {
        scratch.run(&["conform", "add.lsp", "--html", "page.html", "--junit", "junit.xml"]).ok();
        scratch
            .run(&[
                "cpm",
                "--trace-file",
                "trace.log",
                "--list",
                "paper",
                "--punch",
                "paper",
                "dir",
            ])
            .ok();
    }
}

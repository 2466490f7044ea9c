//! `xlisp80 original`. Downloads come from a server on the loopback address.

mod common;

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;

use common::{Finished, Scratch, XLISP80, material};

/// Answers one request, promising `length` bytes, and gives its own URL.
fn serve(status: &'static str, length: usize, body: Vec<u8>) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/XLISP.COM", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        let (mut stream, _) = listener.accept().unwrap();
        BufReader::new(&stream).lines().find(|line| line.as_ref().unwrap().is_empty());
        write!(stream, "HTTP/1.1 {status}\r\nContent-Length: {length}\r\n\r\n").unwrap();
        stream.write_all(&body)
    });
    url
}

fn download(scratch: &Scratch, urls: &[String]) -> Finished {
    let mut command = scratch.command(XLISP80);
    command.args(["original", "download"]).args(urls.iter().flat_map(|url| ["--from", url]));
    Finished::of(command.env("NO_PROXY", "127.0.0.1").env("no_proxy", "127.0.0.1"), b"")
}

#[test]
fn a_bad_download_names_each_cause_and_leaves_nothing() {
    let scratch = Scratch::new();
    let urls = [
        serve("404 Not Found", 0, Vec::new()),
        serve("200 OK", 5, b"wrong".into()),
        serve("200 OK", 39808, b"cut".into()),
        serve("200 OK", 1 << 20, vec![0; 1 << 20]),
    ];
    let outcome = download(&scratch, &urls).fails(1, "404").fails(1, "wrong SHA-256");
    assert!(urls.iter().all(|url| outcome.stderr.contains(url)));
    assert_eq!(outcome.stderr.lines().count(), 1);
    assert_eq!(fs::read_dir(scratch.data.path()).unwrap().count(), 0);
}

#[test]
fn another_program_is_not_installed() {
    let scratch = Scratch::new();
    scratch.write("XLISP.COM", b"\xC9XLISP version 1.1");
    scratch.run(&["original", "install", "XLISP.COM"]).fails(2, "not the 1983 XLISP.COM");
    scratch.run(&["original", "install", "missing"]).fails(2, "missing");
    assert!(scratch.run(&["original", "status"]).ok().contains("not installed"));
}

#[test]
fn a_damaged_copy_is_reported_and_never_run() {
    let scratch = Scratch::new();
    fs::create_dir(scratch.data.path().join("xlisp80")).unwrap();
    fs::write(scratch.data.path().join("xlisp80/XLISP.COM"), b"\xC9").unwrap();
    scratch.run(&["original", "status"]).fails(2, "damaged");
    scratch.run(&["run", "--engine", "guest"]).fails(2, "damaged");
}

#[test]
#[ignore = "needs XLISP80_ORIGINAL"]
fn the_original_is_downloaded_from_the_first_source_that_has_it() {
    let (scratch, program) = (Scratch::new(), fs::read(material("XLISP80_ORIGINAL")).unwrap());
    let urls = [serve("200 OK", 1, vec![0]), serve("200 OK", program.len(), program.clone())];
    download(&scratch, &urls).ok();
    assert_eq!(fs::read(scratch.data.path().join("xlisp80/XLISP.COM")).unwrap(), program);
    assert_eq!(fs::read_dir(scratch.data.path().join("xlisp80")).unwrap().count(), 1);
}

#[test]
#[ignore = "needs XLISP80_ORIGINAL"]
fn the_original_is_picked_out_of_a_folder_and_becomes_the_guest() {
    let scratch = Scratch::new();
    scratch.write("old/lisp.com", fs::read(material("XLISP80_ORIGINAL")).unwrap());
    scratch.write("old/XLISP.COM", b"\xC9XLISP version 1.1");
    scratch.run(&["original", "install", "old"]).ok();
    assert!(scratch.run(&["original", "status"]).ok().contains("is installed at"));
    let outcome = scratch.pipe(&["run", "--engine", "guest"], "(+ 1 2)\n");
    assert_eq!(outcome.stderr, "");
    assert_eq!(outcome.ok(), "XLISP version 1.1\n> (+ 1 2)\n3\n> ");
}

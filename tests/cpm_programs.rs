//! Period programs and system disks, each doing a real job.

mod common;

use std::fs;

use common::{Scratch, material};

const SYSTEM_64K: &str = "z80pack/cpmsim/disks/library/cpm22-1.dsk";
const SYSTEM_20K: &str = "z80pack/mosteksim/disks/CPM/CPM2.2_DRI_Original.dsk";
const KAYPRO: &str = "izkaypro/disks/cpm22-rom232.img";
const HELLO_ASM: &str =
    " org 100h\r\n lxi d,text\r\n mvi c,9\r\n jmp 5\r\ntext: db 'Hello$'\r\n end\r\n";

/// A copy of some outside material as drive A, and the current folder or an empty image as B.
struct Bench {
    scratch: Scratch,
    b: &'static str,
}

impl Bench {
    fn new(a: &str, b: &'static str) -> Self {
        let scratch = Scratch::new();
        let source = material("XLISP80_OUTSIDE").join(a);
        if source.is_dir() {
            for file in fs::read_dir(source).unwrap().map(Result::unwrap) {
                scratch.write(
                    &format!("a/{}", file.file_name().display()),
                    fs::read(file.path()).unwrap(),
                );
            }
        } else {
            scratch.write("a", fs::read(source).unwrap());
        }
        scratch.run(&["disk", "new", "b.img"]).ok();
        Self { scratch, b }
    }

    fn both(a: &str) -> [Self; 2] {
        ["B=.", "B=b.img"].map(|b| Self::new(a, b))
    }

    fn give(&self, name: &str, bytes: impl AsRef<[u8]>) {
        self.scratch.write(name, bytes).run(&["disk", "put", "b.img", name]).ok();
    }

    /// Runs `cpm`, and checks that the `expected` texts are shown in their order.
    #[track_caller]
    fn expect(&self, options: &[&str], keys: &str, expected: &[&str]) {
        let args = [&["cpm", "--drive", "A=a", "--drive", self.b], options].concat();
        let shown = self.scratch.pipe(&args, keys).ok();
        expected.iter().fold(&*shown, |rest, text| {
            let found = rest.split_once(text);
            found.unwrap_or_else(|| panic!("{text:?} is not in its place in\n{shown}")).1
        });
    }
}

#[test]
#[ignore = "needs z80pack in XLISP80_OUTSIDE"]
fn outside_submit_drives_asm_load_and_ddt() {
    for bench in Bench::both(SYSTEM_20K) {
        bench.give("h.asm", HELLO_ASM);
        bench.give(
            "job.sub",
            "asm $1\r\nload $1\r\n$1\r\nxsub\r\nddt $1.com\r\nl100,104\r\nt2\r\ng0\r\n",
        );
        let expected = [
            "END OF ASSEMBLY",
            "RECORDS WRITTEN 01",
            "\nHello",
            "LXI  D,0108",
            "D=0108",
            "xsub active",
        ];
        bench.expect(&["submit", "b:job", "b:h"], "", &expected);
    }
}

#[test]
#[ignore = "needs z80pack in XLISP80_OUTSIDE"]
fn outside_ed_pip_and_stat_work_on_files() {
    for bench in Bench::both(SYSTEM_20K) {
        let keys = "ed b:n.txt\nifirst line\ne\ned b:n.txt\n#a\nsfirst\x1asecond\ne\n\
                    pip b:all.txt=b:n.txt,b:n.bak\ntype b:all.txt\n\
                    pip b:=a:deblock.asm[v]\nstat b:deblock.asm $r/o\nstat b:*.asm\nera b:deblock.asm\n";
        let expected = ["second line\nfirst line", "set to R/O", "80    10k    1 R/O", "File R/O"];
        bench.expect(&[], keys, &expected);
    }
}

#[test]
#[ignore = "needs cpm-dist in XLISP80_OUTSIDE"]
fn outside_mbasic_computes_and_keeps_files_and_typed_keys() {
    let keys = "10 FOR I=1 TO 1000:S=S+I:NEXT\n\
                20 OPEN \"R\",1,\"B:R\":FIELD 1,4 AS F$:LSET F$=MKS$(S):PUT 1,200:CLOSE\n\
                30 OPEN \"R\",1,\"B:R\":FIELD 1,4 AS F$:GET 1,200:PRINT CVS(F$)\n\
                40 A$=INKEY$:IF A$=\"\" THEN 40\n50 PRINT \"key \";A$\nRUN\nzSYSTEM\n";
    for bench in Bench::both("cpm-dist/B") {
        bench.expect(&["mbasic"], keys, &["500500", "key z"]);
    }
}

#[test]
#[ignore = "needs cpm-dist in XLISP80_OUTSIDE"]
fn outside_turbo_pascal_compiles_a_program() {
    for bench in Bench::both("cpm-dist/P") {
        bench.give(
            "t.pas",
            "var i,s:integer; begin s:=0; for i:=1 to 100 do s:=s+i; writeln(s) end.\r\n",
        );
        bench.expect(&[], "turbo\nYLB\nWT\nOCQCQb:t\n", &["--> B:T.COM", "\n5050"]);
    }
}

#[test]
#[ignore = "needs cpm-dist in XLISP80_OUTSIDE"]
fn outside_aztec_c_compiles_and_links_a_program() {
    for bench in Bench::both("cpm-dist/C") {
        bench.give("p.c", "main(n,v) char **v; { printf(\"%s %d\\n\", v[1], 6*7); }\r\n");
        bench.expect(&[], "cc b:p\nas b:p\nln b:p.o c.lib\nb:p answer\n", &["ANSWER 42"]);
    }
}

#[test]
#[ignore = "needs z80pack and izkaypro in XLISP80_OUTSIDE"]
fn outside_system_disks_boot_at_their_own_addresses() {
    for (disk, bdos_entry) in [(SYSTEM_64K, "EC06"), (SYSTEM_20K, "3C06"), (KAYPRO, "EC06")] {
        for bench in Bench::both(disk) {
            bench.give("h.asm", HELLO_ASM);
            // Saves the address at 6 as a program, which DUMP then shows.
            bench.give("top.com", b"\x2A\x06\x00\x7C\x65\x6F\x22\x00\x01\xC9");
            let address = format!("0000 {} {}", &bdos_entry[..2], &bdos_entry[2..]);
            let keys = "b:\na:asm h\na:load h\nh\ntop\nsave 1 top\na:dump top\n";
            bench.expect(&["--boot"], keys, &["\nHello", &address]);
            bench.expect(&["--boot", "b:h"], "never read\n", &["Hello"]);
        }
    }
}

#[test]
#[ignore = "needs izkaypro in XLISP80_OUTSIDE"]
fn outside_files_that_overwrote_a_kaypros_system_are_read_and_not_booted() {
    let bench = Bench::new("izkaypro/disks/KUG34Games.img", "B=.");
    bench.expect(&["type", "34-disk.doc"], "", &["34"]);
    bench.scratch.run(&["cpm", "--boot", "--drive", "A=a"]).fails(2, "no CP/M 2.2");
}

#[test]
#[ignore = "needs XLISP80_ORIGINAL, and z80pack in XLISP80_OUTSIDE"]
fn the_original_runs_under_an_outside_64k_system() {
    for bench in Bench::both(SYSTEM_64K) {
        bench.give("xlisp.com", fs::read(material("XLISP80_ORIGINAL")).unwrap());
        let keys = "b:\nxlisp\n(setq f (fopen \"o\" \"w\"))\n(fputs (itoa (* 6 7)) f)\n(fclose f)\n(exit)\ntype o\n";
        bench.expect(&["--boot"], keys, &["XLISP version 1.1", "B>type o\n42"]);
    }
}

#[test]
#[ignore = "needs XLISP80_ORIGINAL and cpmtools"]
fn the_original_runs_from_a_cpmtools_image_and_writes_to_it() {
    let scratch = Scratch::new();
    scratch.write("xlisp.com", fs::read(material("XLISP80_ORIGINAL")).unwrap());
    let tool = |name, args: &[&str]| {
        let mut command = scratch.command(name);
        common::Finished::of(command.args(["-f", "ibm-3740", "x.img"]).args(args), b"").ok()
    };
    tool("mkfs.cpm", &[]);
    tool("cpmcp", &["xlisp.com", "0:"]);
    let keys = "(setq f (fopen \"o\" \"w\"))\n(fputs \"text\" f)\n(fclose f)\n(exit)\n";
    scratch.pipe(&["cpm", "--drive", "A=x.img", "xlisp"], keys).ok();
    tool("cpmcp", &["0:o", "back"]);
    assert!(scratch.read("back").starts_with(b"text\x1a"));
    // It deletes $$$.SUB on its way out, which a read-only disk must bear.
    scratch.pipe(&["cpm", "--drive", "A=x.img", "--read-only", "A", "xlisp"], "(exit)\n").ok();
}

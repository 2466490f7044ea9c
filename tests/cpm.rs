//! `xlisp80 cpm`, as a user runs it.

mod common;

use std::io::Read;
use std::process::Stdio;
use std::time::Duration;

use common::{Finished, Scratch};

/// Prints `Hello` and a line end.
const HELLO: &[u8] = b"\x11\x08\x01\x0E\x09\xC3\x05\x00Hello\r\n$";
/// Prints its command tail.
const ECHO: &[u8] = b"\x2A\x80\x00\x26\x00\x11\x81\x00\x19\x36\x24\x0E\x09\xC3\x05\x00";
/// Makes the file that it is given, writes to it until that fails, and closes it.
const FILL: &[u8] = b"\x11\x5C\x00\x0E\x16\xCD\x05\x00\x11\x5C\x00\x0E\x15\xCD\x05\x00\xB7\x28\xF5\
                      \x11\x5C\x00\x0E\x10\xC3\x05\x00";
const SPIN: &[u8] = b"\x18\xFE";

fn with_programs() -> Scratch {
    let scratch = Scratch::new();
    let programs = [("hello", HELLO), ("echo", ECHO), ("fill", FILL), ("spin", SPIN)];
    for (name, program) in programs {
        scratch.write(&format!("{name}.com"), program);
    }
    scratch
}

/// The same programs, and on the 8-inch image `a.img` too.
fn with_image() -> Scratch {
    let scratch = with_programs();
    scratch.run(&["disk", "new", "a.img"]).ok();
    scratch.run(&["disk", "put", "a.img", "hello.com", "fill.com"]).ok();
    scratch
}

fn piped(scratch: &Scratch, line: &str, input: &str) -> Finished {
    scratch.pipe(&Vec::from_iter(["cpm"].into_iter().chain(line.split(' '))), input)
}

fn cpm(scratch: &Scratch, line: &str) -> Finished {
    piped(scratch, line, "")
}

#[test]
fn a_command_prints_only_its_output() {
    let scratch = with_image();
    let lines = [
        "hello",
        "HELLO.COM",
        "b:hello",
        "./hello.com",
        "--cpu iz80 hello",
        "--cpu 8080 hello",
        "--mhz 4 hello",
        "--drive A=a.img hello",
        "--drive p:=a.img --format P=ibm-3740 hello",
    ];
    for line in lines {
        assert_eq!(cpm(&scratch, line).ok(), "Hello\n", "{line}");
    }
    assert_eq!(cpm(&scratch, "echo a.b -x --trace").ok(), " A.B -X --TRACE");
    assert_eq!(cpm(&scratch, "./echo.com b/c").ok(), " B/C");
    assert_eq!(cpm(&scratch, "--drive A=a.img dir").ok(), "A: HELLO    COM : FILL     COM\n");
}

#[test]
fn the_prompt_runs_until_exit_or_the_end_of_input() {
    let scratch = with_programs();
    let shown = piped(&scratch, "--drive A=.", "hello\nc:\nhello\n").ok();
    assert_eq!(shown, "\nA>hello\nHello\n\nA>c:\nBdos Err On C: Select\n\nA>hello\nHello\n\nA>");
    assert!(!piped(&scratch, "--drive A=.", "exit\nhello\n").ok().contains("Hello"));
}

#[test]
fn with_no_drives_a_is_the_bundled_disk_and_b_the_current_folder() {
    let scratch = with_programs();
    assert!(cpm(&scratch, "dir").ok().contains("XLISP    COM"));
    assert!(cpm(&scratch, "dir b:").ok().contains("HELLO    COM"));
    cpm(&scratch, "era xlisp.com").fails(1, "drive A is read-only");
    assert!(piped(&scratch, "xlisp", "(+ 1 2)\n").ok().contains("\n3\n"));
}

#[test]
fn a_command_runs_the_batch_that_it_makes_but_not_one_left_by_another() {
    let scratch = with_programs();
    scratch.write("job", b"\x05HELLO\0");
    assert_eq!(cpm(&scratch, "--drive A=. ren $$$.sub=job").ok(), "\nA>HELLO\nHello\n");
    assert!(!scratch.path("$$$.SUB").exists());
    scratch.write("$$$.SUB", b"\x05HELLO\0");
    assert_eq!(cpm(&scratch, "--drive A=. echo x").ok(), " X");
}

#[test]
fn bad_input_gets_one_line_and_exit_code_2() {
    let scratch = with_image();
    scratch
        .write("empty.com", "")
        .write("big.com", [0; 65_000])
        .write("text.img", "no image\n".repeat(3000));
    scratch.write("cut.img", &scratch.read("a.img")[..7000]);
    let long = format!("echo {}", "x".repeat(130));
    let cases = [
        ("nothing", "NOTHING: no such program"),
        ("./nothing.com", "./nothing.com: "),
        ("empty", "EMPTY.COM: the program is empty"),
        ("./empty.com", "./empty.com: the program is empty"),
        ("big", "BIG.COM: the program is too large"),
        ("./big.com", "./big.com: the program is too large"),
        (&long, "the command line is too long"),
        ("--drive A=missing dir", "missing: "),
        ("--drive A=text.img dir", "text.img: "),
        ("--drive A=cut.img hello", "cut.img: "),
        ("--drive A=a.img --format nonsense dir", "nonsense"),
        ("--drive A=. --drive a=. dir", "drive A is given twice"),
        ("--drive A=. --read-only B dir", "drive B is not mounted"),
        ("--drive A=a.img --boot", "no CP/M 2.2 on the system tracks"),
        ("--reader missing hello", "missing: "),
    ];
    for (line, cause) in cases {
        let outcome = cpm(&scratch, line).fails(2, cause);
        assert_eq!(outcome.stderr.lines().count(), 1, "{line}");
    }
    cpm(&scratch, "--drive Q=. dir").fails(2, "from A to P");
    cpm(&scratch, "--mhz 0 hello").fails(2, "clock speed");
}

#[test]
fn a_program_that_fails_gets_one_line_and_exit_code_1() {
    let scratch = with_image();
    scratch.write("halt.com", b"\x76");
    let before = scratch.read("a.img");
    let cases = [
        ("halt", "halted at 0100h"),
        ("--budget 5000 spin", "instruction budget"),
        ("spin", "endless loop at 0100h"),
        ("fill c:x", "drive C is not mounted"),
        ("--drive A=a.img --read-only A fill x", "drive A is read-only"),
        ("--drive A=. --read-only A fill x", "drive A is read-only"),
        ("--drive A=. type missing", "type missing: NO FILE"),
        ("fill z:x", "a drive beyond P"),
    ];
    for (line, cause) in cases {
        let outcome = cpm(&scratch, line).fails(1, cause);
        assert_eq!((outcome.stderr.lines().count(), &*outcome.stdout), (1, ""), "{line}");
    }
    assert!(scratch.read("a.img") == before && !scratch.path("X").exists());
}

#[test]
fn a_full_disk_is_an_error_and_stays_sound() {
    let scratch = with_image();
    cpm(&scratch, "--drive A=a.img fill x").fails(1, "drive A is full");
    scratch.run(&["disk", "check", "a.img"]).ok();
    assert_eq!(scratch.run(&["disk", "cat", "a.img", "x"]).bytes.len(), 239 * 1024);
}

#[test]
#[cfg(unix)]
fn a_full_host_disk_is_an_error_and_leaves_the_old_image() {
    let scratch = with_image();
    let before = scratch.read("a.img");
    for drive in ["a.img", "."] {
        let script = format!("ulimit -f 10; exec \"$0\" cpm --drive A={drive} save 200 x");
        let mut limited = scratch.command("sh");
        Finished::of(limited.args(["-c", &script, common::XLISP80]), b"").fails(1, "drive A: ");
    }
    assert!(scratch.read("a.img") == before && !scratch.path(".a.img.xlisp80-new").exists());
}

#[test]
fn a_trace_goes_to_standard_error_or_a_file() {
    let scratch = with_programs();
    let traced = cpm(&scratch, "--trace hello");
    assert!(traced.stderr.contains(r#"BDOS 9 Print String: "Hello\r\n""#), "{traced:?}");
    assert_eq!(traced.ok(), "Hello\n");
    let quiet = cpm(&scratch, "--trace-instructions --trace-file log hello");
    assert_eq!(quiet.stderr, "");
    assert!(scratch.read("log").starts_with(b"0100  LD DE,0108h"));
    assert!(cpm(&scratch, "--stats hello").stderr.contains("5 instructions, 47 T-states"));
}

#[test]
#[cfg(unix)]
fn at_a_keyboard_an_error_waits_for_a_key_and_backspace_erases() {
    let scratch = with_programs();
    let mut pty = common::pty::Pty::start(&scratch, &["cpm", "--drive", "A=."]);
    pty.expect("A>").send("c:\r").expect_last("Bdos Err On C: Select");
    pty.send("x").expect_last("A>");
    pty.send("hellp\x7fo\r").expect("A>hello\nHello");
    assert!(pty.send("exit\r").finish().success());
}

/// For ever: replaces the next of the files `@` to `G`, with 176 records full of its name, and
/// prints the name once the file is closed. A long loop then lets the output out.
const WRITER: &str = "
        org 100h
file:   ld hl,5Dh
        ld a,(hl)
        inc a
        and 7
        or 40h
        ld (hl),a
        ld hl,80h
fill:   ld (hl),a
        inc l
        jr nz,fill
        ld (68h),hl
        xor a
        ld (69h),a
        ld (7Ch),a
        ld c,19
        call disk
        ld c,22
        call disk
        ld b,176
write:  ld c,21
        call disk
        djnz write
        ld c,16
        call disk
        ld a,(5Dh)
        ld e,a
        ld c,2
        call 5
        ld b,5
pause:  dec hl
        ld a,h
        or l
        jr nz,pause
        djnz pause
        jr file
disk:   push bc
        ld de,5Ch
        call 5
        pop bc
        ret
";

#[test]
#[ignore = "needs pasmo and cpmtools"]
fn kills_during_writes_leave_images_that_the_tools_accept_and_lose_no_closed_file() {
    let scratch = Scratch::new();
    let tool = |name, args: &[&str]| Finished::of(scratch.command(name).args(args), b"").ok();
    scratch.write("writer.asm", WRITER);
    tool("pasmo", &["writer.asm", "writer.com"]);
    let mut during_save = 0;
    for round in 0..200 {
        let _ = std::fs::remove_file(scratch.path("a.img"));
        tool("mkfs.cpm", &["-f", "ibm-3740", "a.img"]);
        let mut command = scratch.command(common::XLISP80);
        command.args(["cpm", "--drive", "A=a.img", "./writer.com"]);
        let mut child = command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn().unwrap();
        let mut output = child.stdout.take().unwrap();
        let mut closed = vec![0; 1 + round % 11];
        output.read_exact(&mut closed).unwrap();
        std::thread::sleep(Duration::from_micros(round as u64 * 7919 % 5000));
        child.kill().unwrap();
        child.wait().unwrap();
        output.read_to_end(&mut closed).unwrap();

        during_save += usize::from(scratch.path(".a.img.xlisp80-new").exists());
        let report = tool("fsck.cpm", &["-f", "ibm-3740", "-n", "a.img"]);
        assert!(!report.contains("Error") && !report.contains("Warning"), "{report}");
        // The oldest two may have been deleted since, on their way to being written again.
        for &name in closed.iter().rev().take(6) {
            tool("cpmcp", &["-f", "ibm-3740", "a.img", &format!("0:{}", char::from(name)), "back"]);
            assert!(scratch.read("back") == [name; 176 * 128], "round {round}");
        }
    }
    println!("200 kills: {during_save} during a save");
}

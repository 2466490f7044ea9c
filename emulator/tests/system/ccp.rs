//! The command processor.

use crate::rig::*;

on_every_system!(
    dir_lists_four_to_a_line_and_hides_system_files,
    era_asks_before_erasing_everything,
    ren_refuses_to_replace_a_file,
    save_writes_pages_of_memory,
    type_stops_at_control_z,
    user_and_drive_outlast_a_program,
    mistakes_are_shown_with_a_question_mark,
    a_program_gets_its_tail_and_two_fcbs,
    a_batch_runs_from_its_last_record,
);

const JUMP_TO_ZERO: &[u8] = b"\xC3\0\0";

/// The lines on the screen after the first prompt, without the blank ones.
fn screen(rig: &mut Rig, keys: &str) -> Vec<String> {
    let shown = rig.session(&keys.replace('\n', "\r")).replace('\r', "");
    let lines = shown.lines().filter(|line| !line.is_empty());
    lines.map(str::to_owned).collect()
}

fn dir_lists_four_to_a_line_and_hides_system_files(rig: &mut Rig) {
    for name in ["A.COM", "B.TXT", "HIDDEN.SYS", "C", "D", "E.TXT"] {
        rig.save(name, b"");
    }
    let mut hidden = fcb("HIDDEN.SYS");
    hidden[10] |= 0x80;
    rig.file(ATTRIBUTES, &mut hidden);
    let expected = [
        "A>dir",
        "A: A        COM : B        TXT : C            : D",
        "A: E        TXT",
        "A>dir *.t*",
        "A: B        TXT : E        TXT",
        "A>dir b:",
        "NO FILE",
        "A>",
    ];
    assert_eq!(screen(rig, "dir\ndir *.t*\ndir b:\n"), expected);
}

fn era_asks_before_erasing_everything(rig: &mut Rig) {
    rig.save("A.TXT", b"");
    rig.save("B.COM", b"");
    let shown = screen(rig, "era *.*\nn\nera *.txt\nera a.txt\n");
    assert_eq!(shown, ["A>era *.*", "ALL (Y/N)?n", "A>era *.txt", "A>era a.txt", "NO FILE", "A>"]);
    assert!(rig.exists("B.COM"));
    screen(rig, "era *.*\ny\n");
    assert!(!rig.exists("B.COM"));
}

fn ren_refuses_to_replace_a_file(rig: &mut Rig) {
    rig.save("B:A", b"a");
    rig.save("B:B", b"b");
    let shown = screen(rig, "ren b:b=a\nren b:c = a\nren d=a\n");
    assert_eq!(
        shown,
        ["A>ren b:b=a", "FILE EXISTS", "A>ren b:c = a", "A>ren d=a", "NO FILE", "A>"]
    );
    assert_eq!(rig.load("B:C")[0], b'a');
}

fn save_writes_pages_of_memory(rig: &mut Rig) {
    let program = [&[0xC9][..], &[0x42; 511]].concat();
    rig.save("P.COM", &program);
    screen(rig, "p\nsave 2 b:q.com\nsave 0 go.com\n");
    assert_eq!((rig.load("B:Q.COM"), rig.load("GO.COM")), (program, Vec::new()));
    // The empty program runs what is in memory.
    assert_eq!(screen(rig, "p\ngo\n"), ["A>p", "A>go", "A>"]);
}

fn type_stops_at_control_z(rig: &mut Rig) {
    rig.save("A.TXT", b"a\tb\r\nc\x1ajunk");
    assert_eq!(screen(rig, "type a.txt\n"), ["A>type a.txt", "a       b", "c", "A>"]);
}

fn user_and_drive_outlast_a_program(rig: &mut Rig) {
    rig.bdos(USER, 5);
    rig.save("P.COM", JUMP_TO_ZERO);
    let shown = screen(rig, "p\nuser 5\nb:\na:p\ndir a:\n");
    assert_eq!(
        shown,
        ["A>p", "P?", "A>user 5", "A>b:", "B>a:p", "B>dir a:", "A: P        COM", "B>"]
    );
    assert_eq!(rig.peek(4, 1), [0x51]);
}

fn mistakes_are_shown_with_a_question_mark(rig: &mut Rig) {
    let mistakes = [
        ("nothing here", "NOTHING?"),
        ("a*", "A*?"),
        ("type no.txt", "NO.TXT?"),
        ("type *.txt", "*.TXT?"),
        ("user 16", "16?"),
        ("save x y", "X?"),
        ("user 1 more", "MORE?"),
    ];
    for (line, answer) in mistakes {
        assert_eq!(screen(rig, &format!("{line}\n"))[1], answer);
    }
}

fn a_program_gets_its_tail_and_two_fcbs(rig: &mut Rig) {
    // Copies 5Ch to FFh up to 2000h, and returns.
    rig.save("P.COM", b"\x21\x5C\0\x11\0\x20\x01\xA4\0\xED\xB0\xC9");
    screen(rig, "p  b:verylongname.text *.c $x\n");
    assert_eq!(rig.peek(0x2000, 15), b"\x02VERYLONGTEX\0\0\0");
    assert_eq!(rig.peek(0x2010, 17), b"\0????????C  \0\0\0\0\0");
    assert_eq!(rig.peek(0x2024, 30), b"\x1C  B:VERYLONGNAME.TEXT *.C $X\0");
    screen(rig, "p\n");
    assert_eq!(rig.peek(0x2000, 12), b"\0           ");
    assert_eq!(rig.peek(0x2024, 2), [0, 0]);
}

fn a_batch_runs_from_its_last_record(rig: &mut Rig) {
    rig.save("P.COM", JUMP_TO_ZERO);
    let record = |line: &str| format!("{}{line:\0<127}", char::from(line.len() as u8));
    let batch = ["NEVER", "OOPS", "DIR P.*", "P"].map(record).concat();
    rig.save("$$$.SUB", batch.as_bytes());
    assert_eq!(screen(rig, ""), ["A>P", "A>DIR P.*", "A: P        COM", "A>OOPS", "OOPS?", "A>"]);
    assert!(!rig.exists("$$$.SUB"));
}

//! The console functions and the line editor.

use cpm_bdos::{MemoryConsole, Teletype};

use crate::rig::*;

on_every_system!(
    a_line_ends_on_cr_or_lf_or_when_full,
    rubout_echoes_and_backspace_erases,
    control_keys_edit_the_line,
    control_c_restarts_only_at_the_start_of_a_line,
    tabs_are_expanded_except_by_direct_output,
    single_keys_are_echoed_unless_they_are_controls,
    the_iobyte_is_in_page_zero,
);

/// Types at BDOS 10, and gives the line and its echo.
pub fn edit(rig: &mut Rig, size: u8, keys: &[u8]) -> (Vec<u8>, String) {
    rig.console = MemoryConsole::new(keys);
    rig.poke(ARGUMENT, &[size, 0]);
    rig.bdos(10, ARGUMENT);
    let length = rig.peek(ARGUMENT + 1, 1)[0];
    (rig.peek(ARGUMENT + 2, length.into()), rig.take_output())
}

fn a_line_ends_on_cr_or_lf_or_when_full(rig: &mut Rig) {
    for (size, keys) in [(9, "ab\r"), (9, "ab\n"), (2, "abc")] {
        assert_eq!(edit(rig, size, keys.as_bytes()), (b"ab".into(), "ab\r".into()));
    }
    assert_eq!(rig.console.keys, b"c");
}

fn rubout_echoes_and_backspace_erases(rig: &mut Rig) {
    assert_eq!(edit(rig, 9, b"ab\x7fc\r"), (b"ac".into(), "abbc\r".into()));
    let erased = "a^A\x08 \x08\x08 \x08c\r";
    assert_eq!(edit(rig, 9, b"a\x01\x08c\r"), (b"ac".into(), erased.into()));
}

fn control_keys_edit_the_line(rig: &mut Rig) {
    rig.bdos(2, b'>'.into());
    let (line, echo) = edit(rig, 9, b"a\x15b\x12\x18c\x05d\r");
    assert_eq!(line, b"cd");
    assert_eq!(echo, "a#\r\n b#\r\n b\x08 \x08c\r\nd\r");
}

fn control_c_restarts_only_at_the_start_of_a_line(rig: &mut Rig) {
    assert_eq!(edit(rig, 9, b"a\x03\r"), (b"a\x03".into(), "a^C\r".into()));
    rig.console = MemoryConsole::new("\x03");
    assert_eq!(rig.try_bdos(10, ARGUMENT).unwrap_err(), "^C\r\nA>");
}

fn tabs_are_expanded_except_by_direct_output(rig: &mut Rig) {
    rig.poke(ARGUMENT, b"ab\tc\r\n\td$e");
    rig.bdos(9, ARGUMENT);
    rig.bdos(6, b'\t'.into());
    assert_eq!(rig.take_output(), "ab      c\r\n        d\t");
}

fn single_keys_are_echoed_unless_they_are_controls(rig: &mut Rig) {
    rig.console = MemoryConsole::new("a\x03\r");
    assert_eq!([1; 3].map(|function| rig.bdos(function, 0)), [0x61, 3, 13]);
    assert_eq!(rig.take_output(), "a\r");
}

fn the_iobyte_is_in_page_zero(rig: &mut Rig) {
    rig.bdos(8, 0x95);
    assert_eq!((rig.bdos(7, 0), rig.peek(3, 1)[0]), (0x95, 0x95));
}

#[test]
fn a_script_gives_keys_to_reads_but_not_to_a_break_check() {
    let mut rig = Rig::on_image(false);
    rig.console = MemoryConsole::new("x");
    assert_eq!((rig.bdos(11, 0), rig.bios(2, 0, 0).0, rig.bdos(6, 0xFE)), (0, 0, 0));
    assert_eq!((rig.bdos(6, 0xFF), rig.bdos(6, 0xFF)), (0x78, 0));
    assert_eq!(rig.take_output(), "");
}

#[test]
fn the_utf8_editor_erases_whole_characters() {
    let mut console = MemoryConsole::new("aé\x08ü\t\r");
    let line = Teletype::utf8().read_line(&mut console, 255).unwrap();
    assert_eq!(line.unwrap(), "aü\t".as_bytes());
    assert_eq!(console.output, "aé\x08 \x08ü      \r".as_bytes());
}

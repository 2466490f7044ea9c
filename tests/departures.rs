//! Each row of the table of deliberate departures in `docs/conformance.md`.

mod common;

use common::{Scratch, material};

/// A listed operation, a session that does it, and what the native engine then shows.
struct Listed {
    operation: &'static str,
    dialect: &'static str,
    input: &'static str,
    shows: &'static str,
}

macro_rules! listed {
    ($($dialect:literal $operation:literal: $input:expr => $shows:literal,)*) => {
        &[$(Listed { operation: $operation, dialect: $dialect, input: $input, shows: $shows }),*]
    };
}

/// A sum, with blanks after it to make 254 characters.
const LONG_LINE: &str = {
    const BYTES: [u8; 254] = {
        let mut line = [b' '; 254];
        line.split_at_mut(7).0.copy_from_slice(b"(+ 1 2)");
        line
    };
    match str::from_utf8(&BYTES) {
        Ok(line) => line,
        Err(_) => panic!("the line is ASCII"),
    }
};

const LISTED: &[Listed] = listed! {
    "1.1" "the length of a dotted list": "(length '(1 . 2))" => "error: bad list",
    "1.2" "taking the car or cdr of an atom": "(cadr '(1 . 2))" => "error: bad argument type",
    "1.2" "mapping over a dotted list": "(mapcar 1+ '(1 2 . 3))" => "(2 3)",
    "1.2" "applying a function to something other than a list":
        "(apply + 5)" => "error: bad argument type",
    "1.2" "walking a circular list":
        "(setq l (list 1)) (length (rplacd l l))" => "error: circular list",
    "1.2" "printing a circular list": "(setq l (list 1)) (rplacd l l)" => "(1 1 1 1 1",
    "1.2" "using a malformed property list":
        "(putprop 'a 1 'p) (rplaca (symbol-plist 'a) 5) (list (get 'a 'p))" => "(nil)",
    "1.1" "substr outside its string": "(substr \"abc\" 0 2)" => "\"a\"",
    "1.2" "gensym of nil": "(gensym nil)" => "error: bad argument type",
    "1.2" "gensym with a prefix that overruns its buffer":
        "(setq s \"0123456789\") (repeat 4 (setq s (strcat s s))) (flatc (gensym s))" => "161",
    "1.2" "taking apart a printed address": "(car (explode car))" => "60",
    "1.1" "looking up a name after the list of symbols was spoilt":
        "(setq oblist 5)\n(+ 1 2)" => "3",

    "1.1" "calling a function with no body": "(defun f (x)) (list (f 1))" => "(())",
    "1.1" "a form that ends in a dot": "(list 1 . 2)" => "error: bad argument list",
    "1.2" "calling a dotted function": "('(lambda . 1))" => "error: bad function definition",
    "1.1" "binding something other than a symbol":
        "('((1) 2) 3)" => "error: bad formal argument list",
    "1.1" "binding something other than a symbol":
        "(defun f ((a b) c) 1) (f 5 (car 1))\nf" => "(((a b) c) 1)",
    "1.2" "a let binding with no value in its list": "(let ((x)) (list x))" => "(nil)",

    "1.1" "a method for new that gives no object":
        "((((Class 'new) 'answer 'new '() '(1)) 'new) 'new)"
        => "error: no method for the isnew message",
    "1.1" "a builtin method with no receiver":
        "(Object 'answer (cond ((setq self 1) 'm)) '() '(1))" => "error: self is not an object",
    "1.1" "using a malformed class":
        "(Class 'answer 'spoil '() '((setq superclass 1) 2)) (setq C (Class 'new)) (C 'spoil) (C 'new)"
        => "error: bad class",
    "1.1" "using a malformed keymap":
        "(((Class 'new Keymap) 'answer 'isnew '() '((setq keymap 1) (self 'key \"a\" 'a))) 'new)"
        => "error: bad keymap object",
    "1.1" "keeping a handler's string of keys after process has returned":
        "(setq C ((Class 'new) 'answer 'on '(k) '((setq kept k) nil)))\n\
         (((Keymap 'new) 'key \"a\" 'on) 'process (list (C 'new)))\na(list kept)" => "(\"a\")",
    "1.1" "keeping a handler's string of keys after process has returned":
        "(setq C ((Class 'new) 'answer 'on '(k) '((setq kept (list k)) (car 1))))\n\
         (((Keymap 'new) 'key \"a\" 'on) 'process (list (C 'new)))\nakept" => "(\"a\")",

    "1.1" "a typed line that fills the original's buffer": LONG_LINE => "3",
    "1.2" "a typed line that fills the original's buffer": LONG_LINE => "3",
    "1.1" "read reaching the end of its string": "(list (read \"abc\"))" => "(abc)",
    "1.1" "a control-Z at the start of a typed line": "1\n\x1a\n'unread" => "1",
    "1.2" "a control-Z inside a list": "(list 1 \x1a" => "error: unexpected EOF",
    "1.2" "an error before a control-Z on the same line": "(car 1) \x1a\n(+ 1 2)" => "3",
    "1.1" "an error while a backtrace is printed":
        "(null (setq o (((Class 'new) 'answer 'print '() '((car 1))) 'new))) (eval (list 'cdr o))"
        => "(cdr error: bad argument type",
    "1.2" "an error while the standard input has no line end left":
        "(let ((*standard-input* nil)) (car 1))\n(+ 1 2)" => "3",
    "1.2" "a standard stream that is no stream": "(let ((*standard-output* 1)) (print 'seen))" => "seen",
    "1.2" "closing the console": "(close *standard-output*) (+ 1 2)" => "3",
    "1.2" "writing to a malformed stream": "(princ 1 (cons nil 5))" => "error: bad stream",
    "1.2" "reading text from a stream of numbers that are not characters":
        "(read '((321)))" => "A",

    "1.1" "opening more files than the original has buffers for":
        "(fclose (fopen \"x\" \"w\")) (type (repeat 50 (fopen \"x\" \"r\")))" => "FPTR",
    "1.1" "opening more files than the original has buffers for":
        "(repeat 8 (fopen \"absent\" \"r\")) (type (fopen \"x\" \"w\"))" => "FPTR",
    "1.1" "loading a file whose name overruns its buffer":
        "(setq s \"abcdefghijkl\") (repeat 3 (setq s (strcat s s))) (strlen (load s))" => "96",
    "1.2" "loading a file whose name overruns its buffer":
        "(setq s \"abcdefghijkl\") (list (load (strcat s s s s)))" => "(nil)",
    "1.1" "a load that fails while a file is being read":
        "(setq f (fopen \"x.lsp\" \"w\")) (fputs \"(load (itoa 1)) (princ 7)\\n\" f) (fclose f)\n\
         (load \"x\")" => "7",
    "1.1" "reading from the paper tape reader": "(list (getc (fopen \"rdr:\" \"r\")))" => "(())",
    "1.2" "a file name outside ASCII, whose high bits are a file's attributes to CP/M":
        "(list (openi \"\\303\\251\"))" => "(nil)",
    "1.2" "taking apart a printed address":
        "(print car (setq f (openo \"x\"))) (close f) (type (readline (openi \"x\")))" => "STR",
    "1.1" "writing a file in place":
        "(fclose (fopen \"x\" \"w\")) (putc 65 (fopen \"x\" \"r+\"))" => "error: file not open for writing",
    "1.1" "opening a file twice to write it":
        "(fopen \"x\" \"w\") (type (fopen \"x\" \"w\"))" => "FPTR",
    "1.2" "a file name with a wildcard or a slash, which mean other things to CP/M":
        "(close (openo \"ab\")) (list (openi \"a?\"))" => "(nil)",
    "1.1" "reading a file that is not open for it": "(list (getc (fopen \"x\" \"w\")))" => "(())",
    "1.2" "writing a file that is not open for it":
        "(princ 1 *standard-input*)" => "error: file not open for writing",
    "1.2" "reading and writing through one file object":
        "(princ 1 (setq f (openo \"x\"))) (list (read-char f))" => "(nil)",
    "1.1" "reading to the end of a file that has no control-Z":
        "(fclose (fopen \"x\" \"w\")) (list (getc (fopen \"x\" \"r\")))" => "(())",
    "1.1" "fgets on a line that fills its buffer":
        "(setq f (fopen \"x\" \"w\")) (repeat 150 (putc 65 f)) (fclose f)\n\
         (strlen (fgets (fopen \"x\" \"r\")))" => "150",
};

fn session(scratch: &Scratch, dialect: &str, input: &str) -> String {
    scratch.pipe(&["run", "--dialect", dialect], format!("{input}\n")).ok()
}

#[test]
fn the_native_engine_does_the_sensible_thing() {
    for Listed { operation, dialect, input, shows } in LISTED {
        let output = session(&Scratch::new(), dialect, input);
        assert!(output.contains(&format!("\n{shows}")), "{operation}:\n{output}");
    }
}

/// Checks that `conform` gives each listed operation of `dialect` as its reason for no verdict.
fn none_gets_a_verdict(dialect: &str, guest: &str) {
    let scratch = Scratch::new();
    let listed = Vec::from_iter(LISTED.iter().filter(|listed| listed.dialect == dialect));
    for (number, Listed { input, .. }) in listed.iter().enumerate() {
        let keys = input.replace('\\', "\\\\").replace('\n', "\\r").replace('\x1a', "\\x1a");
        scratch.write(&format!("{number}.lsp"), format!(";: keys {keys}\\r\n"));
    }
    let args = ["conform", ".", "--dialect", dialect, "--guest", guest, "--budget", "5"];
    let report = scratch.run(&args).stdout.replace('\\', "/");
    for (number, Listed { operation, .. }) in listed.iter().enumerate() {
        let line = format!("NO VERDICT ./{number}.lsp: undefined operation: {operation}\n");
        assert!(report.contains(&line), "{line}{report}");
    }
}

#[test]
fn a_listed_operation_gets_no_verdict() {
    none_gets_a_verdict("1.1", "bundled");
    none_gets_a_verdict("1.2", "bundled");
}

#[test]
#[ignore = "needs XLISP80_ORIGINAL"]
fn the_original_agrees_up_to_each_listed_operation() {
    none_gets_a_verdict("1.1", material("XLISP80_ORIGINAL").to_str().unwrap());
}

#[test]
#[ignore = "needs XLISP80_REBUILD"]
fn the_rebuild_agrees_up_to_each_listed_operation() {
    none_gets_a_verdict("1.2", material("XLISP80_REBUILD").to_str().unwrap());
}

#[test]
fn the_docs_name_each_listed_operation() {
    let page = include_str!("../docs/conformance.md");
    for Listed { operation, .. } in LISTED {
        assert!(page.contains(&format!("| {operation} |")), "{operation}");
    }
}

#[test]
fn depth_and_size_are_not_those_of_64k() {
    let input = "(defun down (n) (cond ((> n 0) (cons n (down (- n 1))))))\n(length (down 30000))";
    assert!(session(&Scratch::new(), "1.1", input).contains("\n30000\n"));
}

#[test]
fn nothing_in_use_is_collected() {
    let input = "(setq n 0) (while (cond ((gc)) (t (< n 1))) (setq n 1) (list 'still 'here))";
    assert!(session(&Scratch::new(), "1.1", input).contains("\n(still here)\n"));
}

#[test]
fn a_file_has_its_own_name_and_length_even_if_it_is_left_open() {
    let scratch = Scratch::new();
    session(&scratch, "1.1", "(fputs \"text\\n\" (fopen \"A-long-name.text\" \"w\"))");
    assert_eq!(scratch.read("A-long-name.text"), b"text\r\n");
}

#[test]
fn text_keeps_its_high_bits_and_is_appended_to_the_end_of_the_text() {
    let input = "(princ \"\\303\\251\")\n\
                 (foreach mode '(\"w\" \"a\") (fputs mode (setq f (fopen \"x\" mode))) (fclose f))";
    let scratch = Scratch::new();
    assert!(session(&scratch, "1.1", input).contains("\né"));
    assert_eq!(scratch.read("x"), b"wa");
}

#[test]
fn a_missing_file_is_an_error_in_batch_and_on_the_command_line() {
    let scratch = Scratch::new();
    scratch
        .run(&["run", "--batch", "-e", "(load \"absent\")"])
        .fails(1, "can't open \"absent.lsp\"");
    scratch.run(&["run", "absent.lsp"]).fails(2, "absent.lsp");
}

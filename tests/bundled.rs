//! The bundled XLISP at its limits, and on other people's systems.

mod common;

use common::{Finished, Scratch, material};
use cpm_bdos::{ImageDrive, MemoryConsole};
use disks::bundled::{self, XLISP_11, XLISP_12};
use emulator::{CpuKind, Ending, Limits, Machine};

/// Where the BDOS starts on a usual 56K machine, and on one of 40K.
const BDOS_56K: u16 = 0xD800;
const BDOS_40K: u16 = 0x8C00;

/// How much of the program's start it reuses for data.
const FIXED_AREAS: usize = 0x1100;

const STACK_FULL: &str = "error: stack overflow";
const HEAP_FULL: &str = "error: insufficient node space";

/// These mean the same in both dialects.
const DEFINITIONS: [&str; 3] = [
    "(defun down (n) (cond ((< n 1) 0) (t (+ (down (- n 1)) 1))))",
    "(defun grow (n) (repeat n (setq all (cons 1 all))) (length all))",
    "(setq all nil)",
];

/// One of the programs at its prompt, with the bundled disk in drive A.
struct Xlisp {
    machine: Machine,
    bdos: u16,
    program: &'static [u8],
}

impl Xlisp {
    /// Lowers the BDOS's entry as a debugger does, with a jump to the real one.
    fn load(program: &'static [u8], bdos: u16, cpu: CpuKind) -> Self {
        let mut machine = Machine::new(cpu);
        machine.mount(0, ImageDrive::new(bundled::disk().unwrap()));
        machine.load(program, "").unwrap();
        let cpu = machine.cpu_mut();
        let jump = cpu.memory()[5..8].to_vec();
        cpu.write(bdos + 6, &jump);
        cpu.write(6, &(bdos + 6).to_le_bytes());
        Self { machine, bdos, program }
    }

    fn both(bdos: u16) -> [Self; 2] {
        [XLISP_11, XLISP_12].map(|program| {
            let mut xlisp = Self::load(program, bdos, CpuKind::Fast);
            xlisp.reply(&DEFINITIONS.join("\r"));
            xlisp
        })
    }

    fn run(&mut self, keys: &str) -> (Ending, String) {
        let mut console = MemoryConsole::new(keys);
        let limits = Limits { instructions: Some(500_000_000), ..Limits::default() };
        let ending = self.machine.run(&mut console, &limits);
        (ending, String::from_utf8_lossy(&console.output).replace('\r', ""))
    }

    /// The first line of what a typed line gets. A new prompt must follow, with nothing damaged.
    #[track_caller]
    fn reply(&mut self, typed: &str) -> String {
        let system = usize::from(self.bdos)..0xFD00;
        let before = self.machine.cpu().memory()[system.clone()].to_vec();
        let (ending, shown) = self.run(&format!("{typed}\r"));
        assert!(matches!(ending, Ending::EndOfInput), "{typed}: {ending}");
        assert!(shown.ends_with("\n> "), "{typed}: {shown}");

        let memory = self.machine.cpu().memory();
        assert!(memory[system] == before, "{typed}: the system was overwritten");
        let code = &self.program[FIXED_AREAS..self.program.len() - 128];
        assert!(
            memory[0x100 + FIXED_AREAS..].starts_with(code),
            "{typed}: the code was overwritten"
        );
        shown.lines().nth(typed.split('\r').count()).unwrap().to_owned()
    }

    fn is_1_2(&self) -> bool {
        self.program == XLISP_12
    }
}

#[test]
fn it_holds_4000_cells_and_goes_200_calls_deep_at_once() {
    for mut xlisp in Xlisp::both(BDOS_56K) {
        assert_eq!(xlisp.reply("(down 400)"), "400");
        assert_eq!(xlisp.reply("(grow 4000)"), "4000");
        assert_eq!(xlisp.reply("(down 200)"), "200");
        assert_eq!(xlisp.reply("(length all)"), "4000");
    }
}

#[test]
fn a_method_goes_200_sends_deep() {
    for mut xlisp in Xlisp::both(BDOS_56K) {
        xlisp.reply("(setq Well (Class 'new))");
        xlisp.reply(
            "(Well 'answer 'down '(n) '((cond ((< n 1) 0) (t (+ (self 'down (- n 1)) 1)))))",
        );
        assert_eq!(xlisp.reply("((Well 'new) 'down 200)"), "200");
    }
}

#[test]
fn a_full_stack_is_an_error_that_undoes_the_bindings() {
    for mut xlisp in [BDOS_56K, BDOS_40K].into_iter().flat_map(Xlisp::both) {
        xlisp.reply("(setq n 'outer)");
        xlisp.reply("(setq loop '(eval loop))");
        xlisp.reply("(setq Well (Class 'new))");
        xlisp.reply("(Well 'answer 'isnew '() '((Well 'new)))");
        xlisp.reply("(defun texts (n) (strcat \"a\" (texts (itoa 1))))");
        let mut endless = vec!["(down 30000)", "(eval loop)"];
        if xlisp.bdos == BDOS_56K {
            // These allocate as they go, which fills a small heap first.
            endless.extend(["(Well 'new)", "(texts 1)"]);
        }
        if xlisp.is_1_2() {
            xlisp.reply("(defun maps (n) (mapcar maps '(1)))");
            xlisp.reply("(progn (setq pair (list apply nil)) (rplaca (cdr pair) pair) 0)");
            xlisp.reply("(defun ring (&aux n) (setq n (list 1)) (rplaca n n))");
            endless.extend((xlisp.bdos == BDOS_56K).then_some("(maps 1)"));
            endless.extend(["(apply apply pair)", "(equal (ring) (ring))"]);
            endless.extend(["(flatsize (ring))", "(let ((n 1)) (eval loop))"]);
        }
        for typed in endless {
            assert_eq!(xlisp.reply(typed), STACK_FULL, "{typed}");
            assert_eq!(xlisp.reply("(list n (down 10))"), "(outer 10)");
        }
    }
}

#[test]
fn nesting_too_deep_to_read_or_print_is_an_error() {
    for mut xlisp in Xlisp::both(BDOS_56K) {
        xlisp.reply("(null (repeat 4000 (setq all (list all))))");
        assert!(xlisp.reply("all").ends_with(&format!("((({STACK_FULL}")));
        xlisp.reply("(gc)");
        let depth = "(repeat 3999 (setq all (car all)) (length all))";
        assert_eq!(xlisp.reply(depth), "1");

        let quotes = vec!["'".repeat(250); 60].join("\r");
        let (_, shown) = xlisp.run(&format!("{quotes}x\r"));
        assert!(shown.contains(STACK_FULL));
        assert_eq!(xlisp.reply("(down 10)"), "10");
    }
}

#[test]
fn a_collection_with_no_stack_to_spare_keeps_a_deep_tree() {
    for mut xlisp in Xlisp::both(BDOS_56K) {
        xlisp.reply("(null (repeat 1200 (setq all (list all (list 2)))))");
        assert_eq!(xlisp.reply("(down 30000)"), STACK_FULL);
        xlisp.reply("(repeat 3000 (list 0 0))");
        xlisp.reply("(setq sum 0)");
        xlisp.reply("(while all (setq sum (+ sum (car (car (cdr all))))) (setq all (car all)))");
        assert_eq!(xlisp.reply("sum"), "2400");
    }
}

#[test]
fn a_full_heap_is_an_error_that_leaves_room_to_let_go() {
    let endless = [
        "(while t (setq all (cons 1 all)))",
        "(while t (setq all (cons (Class 'new) all)))",
        "(while t (setq all (append '(1) all all)))",
        "(while (setq all (list \"x\")) (while t (setq all (list (strcat (car all) (car all))))))",
    ];
    for mut xlisp in [BDOS_56K, BDOS_40K].into_iter().flat_map(Xlisp::both) {
        for typed in endless {
            assert_eq!(xlisp.reply(typed), HEAP_FULL, "{typed}");
            xlisp.reply("(setq all nil)");
            assert_eq!(xlisp.reply("(list (down 10) (grow 50))"), "(10 50)");
        }
    }
}

#[test]
fn a_small_machine_gets_its_heap_back_after_deep_calls() {
    let mut xlisp = Xlisp::load(XLISP_11, BDOS_40K, CpuKind::Fast);
    xlisp.reply(&DEFINITIONS.join("\r"));
    assert_eq!(xlisp.reply("(down 30000)"), STACK_FULL);
    assert_eq!(xlisp.reply("(grow 800)"), "800");
}

#[test]
fn a_machine_that_cannot_run_it_is_told_why() {
    for program in [XLISP_11, XLISP_12] {
        for (bdos, cpu, why) in [
            (0x5C00, CpuKind::Fast, "Not enough memory\n"),
            (BDOS_56K, CpuKind::I8080, "XLISP needs a Z-80\n"),
        ] {
            let (ending, shown) = Xlisp::load(program, bdos, cpu).run("");
            assert!(matches!(ending, Ending::Exited), "{ending}");
            assert_eq!(shown, why);
        }
    }
}

#[test]
fn a_full_disk_is_an_error_and_a_wildcard_deletes_nothing() {
    let forms = [
        ["(fopen \"hano?.lsp\" \"w\")", "(setq f (fopen \"big\" \"w\"))", "(while t (putc 65 f))"],
        ["(openo \"*.*\")", "(setq f (openo \"big\"))", "(while t (write-char 65 f))"],
    ];
    for (mut xlisp, [wild, open, fill]) in Xlisp::both(BDOS_56K).into_iter().zip(forms) {
        assert_eq!(xlisp.reply(&format!("(null {wild})")), "t");
        xlisp.reply(open);
        assert_eq!(xlisp.reply(fill), "error: disk full");
        let disk = xlisp.machine.drive::<ImageDrive>(0).unwrap().disk();
        assert!(disk.read_file("HANOI.LSP".parse().unwrap()).is_ok());
    }
}

/// Each row of the table in docs/bundled-guest.md that no other test here covers.
#[test]
fn where_the_originals_break_it_carries_on() {
    let [mut first, mut second] = Xlisp::both(BDOS_56K);
    let longest_line = format!("{:>254}", "(+ 3 4)");
    for xlisp in [&mut first, &mut second] {
        for (typed, answer) in [
            ("(length '(1 . 2))", "2"),
            ("(null (equal nil '(1)))", "t"),
            ("(substr \"abc\" 0 2)", "\"\""),
            ("(substr \"abc\" 2 -1)", "\"bc\""),
            (&longest_line, "7"),
        ] {
            assert_eq!(xlisp.reply(typed), answer, "{typed}");
        }
    }
    assert_eq!(first.reply("(read \"abc\")"), "abc");
    assert_eq!(second.reply("(gensym nil)"), "error: bad argument type");
    second.reply("(close *standard-input*)");
    assert_eq!(second.reply("(+ 1 2)"), "3");

    first.reply("(setq f (fopen \"left\" \"w\"))");
    first.reply("(repeat 16600 (putc 65 f))");
    let disk = first.machine.drive::<ImageDrive>(0).unwrap().disk();
    assert_eq!(disk.read_file("LEFT".parse().unwrap()).unwrap(), [65; 16384]);

    for mut xlisp in [first, second] {
        assert!(matches!(xlisp.run("(car\r\x1a\r").0, Ending::Exited));
    }
}

#[test]
fn a_name_in_1_2_may_give_a_user_area_or_a_wildcard() {
    let [_, mut xlisp] = Xlisp::both(BDOS_56K);
    xlisp.reply("(progn (setq f (openo \"3/a:note\")) (print 'hello f) (close f))");
    assert_eq!(xlisp.reply("(list (openi \"note\") (read (openi \"3/n*\")))"), "(nil hello)");
}

/// A command line, what is then typed, and part of the answer.
const EXAMPLES: [(&str, &str, &str); 4] = [
    ("xlisp hanoi", "(hanoi 3)", "\n7\n"),
    ("xlisp queens", "(queens 6)", "Q"),
    ("xlisp bank", "(savings 'deposit 100) (savings 'statement)", "100"),
    ("xlisp12 deriv", "(deriv '(* x (sin x)) 'x)", "(cos x)"),
];

/// Checks that `run` gives each example's answer for its command line and keys.
fn check_examples(run: impl Fn(Vec<&str>, String) -> Finished) {
    for (command, typed, answer) in EXAMPLES {
        let shown = run(command.split(' ').collect(), format!("{typed}\n(exit)\n")).ok();
        let shown = shown.replace('\r', "").replace(typed, "");
        assert!(shown.contains(answer) && !shown.contains("error"), "{command}: {shown}");
    }
}

#[test]
fn the_examples_on_the_disk_run() {
    let scratch = Scratch::new();
    check_examples(|command, keys| scratch.pipe(&[vec!["cpm"], command].concat(), keys));
}

#[test]
#[ignore = "needs cpmtools"]
fn cpmtools_read_the_disk() {
    let scratch = Scratch::new();
    scratch.run(&["disk", "new", "xlisp.img", "--bundled"]).ok();
    for line in ["fsck.cpm -n -f ibm-3740 xlisp.img", "cpmcp -f ibm-3740 xlisp.img 0:*.* ."] {
        let (program, arguments) = line.split_once(' ').unwrap();
        let mut command = scratch.command(program);
        assert!(!Finished::of(command.args(arguments.split(' ')), b"").ok().contains("Error"));
    }
    let disk = bundled::disk().unwrap();
    for file in disk.files().unwrap() {
        let name = file.id.to_string().to_lowercase();
        assert!(scratch.read(&name) == disk.read_file(file.id).unwrap(), "{name}");
    }
}

#[test]
#[ignore = "needs XLISP80_NTVCM"]
fn the_examples_run_on_ntvcm_from_outside() {
    let (scratch, ntvcm) = (Scratch::new(), material("XLISP80_NTVCM"));
    let disk = bundled::disk().unwrap();
    for file in disk.files().unwrap() {
        scratch.write(&file.id.to_string(), disk.read_file(file.id).unwrap());
    }
    check_examples(|words, keys| {
        let mut command = scratch.command(ntvcm.to_str().unwrap());
        command.arg(format!("{}.COM", words[0].to_uppercase())).args(&words[1..]);
        Finished::of(&mut command, keys.as_bytes())
    });
}

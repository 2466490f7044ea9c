//! The tiers must not be told apart: by results, output, errors, backtraces or limits.

mod generate;
mod limits;
mod programs;
#[cfg(all(feature = "machine-code", target_os = "linux"))]
mod system;

use lisp_core::{
    Builder, Console, Dialect, Input, IntWidth, Interpreter, Limits, LineRequest, Tier, Value,
};
use std::cell::RefCell;
use std::fmt::Write;
use std::io;
use std::rc::Rc;

/// `None` is the default, where code moves up as it grows hot.
const TIERS: [Option<Tier>; 4] =
    [Some(Tier::Stepper), Some(Tier::Bytecode), Some(Tier::Machine), None];

#[derive(Clone, Default)]
struct Screen(Rc<RefCell<String>>);

impl Console for Screen {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.borrow_mut().push_str(&String::from_utf8_lossy(bytes));
        Ok(())
    }

    fn read_line(&mut self, _: &LineRequest<'_>) -> Input<Vec<u8>> {
        Input::Ended
    }
}

fn builder(dialect: Dialect, tier: Option<Tier>) -> Builder {
    tier.into_iter().fold(Interpreter::builder(dialect), Builder::tier)
}

fn with_recursion(builder: Builder, calls: usize) -> Builder {
    let mut limits = Limits::default();
    limits.recursion = calls;
    builder.limits(limits)
}

/// What `forms` print, and a line for the value or the error and backtrace of each.
fn transcript(builder: Builder, forms: &[impl AsRef<str>]) -> String {
    let screen = Screen::default();
    let mut lisp = builder.console(screen.clone()).build();
    for form in forms {
        let result = lisp.eval::<Value>(form.as_ref()).and_then(|value| lisp.written(value));
        let shown = &mut *screen.0.borrow_mut();
        match result {
            Ok(text) => writeln!(shown, "{text}"),
            Err(error) => writeln!(shown, "error: {} {:?}", error.message(), error.backtrace()),
        }
        .unwrap();
    }
    screen.0.take()
}

/// Gives the stepper's transcript, after it has seen that the other tiers have the same.
fn on_every_tier(builder: impl Fn(Option<Tier>) -> Builder, forms: &[impl AsRef<str>]) -> String {
    let expected = transcript(builder(TIERS[0]), forms);
    for &tier in &TIERS[1..] {
        let found = transcript(builder(tier), forms);
        let difference = expected.lines().zip(found.lines()).find(|(one, other)| one != other);
        if expected != found {
            forms.iter().for_each(|form| println!("{}", form.as_ref()));
            panic!("the stepper and {tier:?} differ: {difference:#?}");
        }
    }
    expected
}

/// `XLISP80_TIER_PROGRAMS` is how many to try, and `XLISP80_TIER_SEED` is the first one's seed.
fn compare_random_programs(dialect: Dialect) {
    let setting =
        |name, usual| std::env::var(name).map_or(usual, |text| text.parse::<u64>().unwrap());
    let (first, count) = (setting("XLISP80_TIER_SEED", 0), setting("XLISP80_TIER_PROGRAMS", 150));
    let (mut lines, mut errors) = (0, 0);
    for seed in first..first + count {
        let width = [IntWidth::Bits16, IntWidth::Bits32, IntWidth::Bits64][seed as usize % 3];
        let (is_stressed, calls) =
            (seed % 7 == 0, if seed % 5 == 0 { 21 + seed % 4 } else { 10_000 });
        let builder = |tier| {
            // A collection at each of the stepper's steps would take most of the time.
            let is_stressed = is_stressed && tier == Some(Tier::Machine);
            let builder = builder(dialect, tier).int_width(width).stress_collector(is_stressed);
            with_recursion(builder, calls as usize)
        };
        let forms = generate::program(dialect, width, seed);
        let compared = std::panic::catch_unwind(|| on_every_tier(builder, &forms));
        let shown =
            compared.unwrap_or_else(|_| panic!("in {dialect}, {width:?}, with seed {seed}"));
        lines += forms.len();
        errors += shown.matches("error: ").count();
    }
    println!("{count} programs of {dialect} had {lines} forms, of which {errors} failed");
    assert!(count < 100 || (1..lines / 4).contains(&errors), "the programs test too little");
}

#[test]
fn random_programs_of_xlisp_1_1_do_the_same_on_every_tier() {
    compare_random_programs(Dialect::Xlisp11);
}

#[test]
fn random_programs_of_xlisp_1_2_do_the_same_on_every_tier() {
    compare_random_programs(Dialect::Xlisp12);
}

#[test]
fn random_programs_of_slisp_do_the_same_on_every_tier() {
    compare_random_programs(Dialect::Slisp);
}

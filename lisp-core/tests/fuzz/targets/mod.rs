//! The fuzz targets. Each takes any bytes, and panics if the engine does something that it must not.

mod grammar;
mod grammars;
mod host;

use grammar::Grammar;
use host::Sandbox;
use lisp_core::{Dialect, ErrorKind, Source, Tier, Value};

/// Under stress each step collects, so it gets few.
const FUEL: u64 = 20_000;
const FUEL_UNDER_STRESS: u64 = 250;

#[derive(Clone, Copy)]
pub struct Target {
    pub name: &'static str,
    /// The input's length chooses one.
    dialects: &'static [Dialect],
    /// For an evaluator. A reader is given the bytes as they are.
    grammar: Option<&'static Grammar>,
}

const XLISP_1_1: &[Dialect] = &[Dialect::Xlisp11, Dialect::Xlisp11Manual];
const XLISP: &[Dialect] = &[Dialect::Xlisp11, Dialect::Xlisp11Manual, Dialect::Xlisp12];

pub const ALL: [Target; 7] = [
    Target { name: "read-xlisp", dialects: XLISP, grammar: None },
    Target { name: "read-slisp", dialects: &[Dialect::Slisp], grammar: None },
    Target { name: "read-ll", dialects: &[Dialect::Ll], grammar: None },
    Target { name: "eval-1.1", dialects: XLISP_1_1, grammar: Some(&grammars::XLISP_1_1) },
    Target { name: "eval-1.2", dialects: &[Dialect::Xlisp12], grammar: Some(&grammars::XLISP_1_2) },
    Target { name: "eval-slisp", dialects: &[Dialect::Slisp], grammar: Some(&grammars::SLISP) },
    Target { name: "eval-ll", dialects: &[Dialect::Ll], grammar: Some(&grammars::LL) },
];

impl Target {
    /// Gives how many readings or evaluations ended with no error.
    pub fn try_input(&self, input: &[u8]) -> usize {
        let dialect = self.dialects[input.len() % self.dialects.len()];
        match self.grammar {
            Some(grammar) => evaluate(dialect, grammar, input),
            None => read(dialect, input),
        }
    }
}

/// The engine's own panic passes through the API. One in the host's code would hide in an error.
fn succeeded<T>(result: &lisp_core::Result<T>) -> bool {
    let error = result.as_ref().err();
    assert!(error.is_none_or(|error| error.kind() != ErrorKind::Panic), "{error:?}");
    error.is_none()
}

/// Reads `input` as a source, prints and reads again what that gives, and has a program read it as
/// a file.
fn read(dialect: Dialect, input: &[u8]) -> usize {
    let mut lisp = Sandbox::with_file("data", input).interpreter(dialect, true, Tier::Bytecode);
    lisp.set_fuel(Some(FUEL));
    let forms = lisp.read_all(Source::new("input", input).text());
    let mut successes = usize::from(succeeded(&forms));
    for form in forms.iter().flatten().take(8) {
        if let Ok(text) = lisp.written(form) {
            successes += usize::from(succeeded(&lisp.read_all(&text)));
        }
    }
    let program = match dialect {
        Dialect::Ll => {
            "(let ((in (open-input-file \"data\"))) (list (read in) (read in) (read in)))"
        }
        Dialect::Xlisp12 => "(let ((in (openi \"data\"))) (list (read in) (read in) (read in)))",
        Dialect::Slisp => "(load \"data\")",
        _ => "(read (fgets (fopen \"data\" \"r\")))",
    };
    lisp.set_fuel(Some(FUEL_UNDER_STRESS));
    successes + usize::from(succeeded(&lisp.eval::<Value>(program)))
}

/// Runs the program that `input` chooses, at full speed and then with a collection at every step,
/// as bytecode and as machine code.
fn evaluate(dialect: Dialect, grammar: &Grammar, input: &[u8]) -> usize {
    let forms = grammar.program(input, host::builtin_names(dialect));
    if std::env::var_os("SHOW_PROGRAM").is_some() {
        println!("; {dialect}\n{}\n{}", grammar.prelude, forms.join("\n"));
    }
    let mut successes = 0;
    let tiers = if dialect == Dialect::Ll {
        &[Tier::Bytecode][..]
    } else {
        &[Tier::Bytecode, Tier::Machine]
    };
    let paces = [(false, FUEL), (true, FUEL_UNDER_STRESS)];
    for (tier, (stress, fuel)) in tiers.iter().flat_map(|&tier| paces.map(|pace| (tier, pace))) {
        let mut lisp = Sandbox::with_file("data.lsp", b"(list 1 \"two\" 'c)\n")
            .interpreter(dialect, stress, tier);
        lisp.eval::<()>(grammar.prelude).expect("the prelude is sound");
        for form in &forms {
            lisp.set_fuel(Some(fuel));
            let result = lisp.eval::<Value>(form).and_then(|value| lisp.written(value));
            successes += usize::from(succeeded(&result));
        }
        succeeded(&lisp.collect_garbage());
    }
    successes
}

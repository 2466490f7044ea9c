//! The faults. Each replaces one piece of `lisp-core`, and is at work only where `PLANTED` is true.

pub struct Fault {
    pub name: &'static str,
    pub dialect: &'static str,
    /// A file under `lisp-core/src`, in which `sound` occurs once.
    pub file: &'static str,
    pub sound: &'static str,
    pub faulty: &'static str,
}

impl Fault {
    /// A short program reaches machine code only if it is told to.
    pub fn options(&self) -> &'static [&'static str] {
        if self.name.contains("machine code") { ON_THE_MACHINE_TIER } else { &[] }
    }
}

pub const ON_THE_MACHINE_TIER: &[&str] = &["--tier", "machine"];

pub const FAULTS: &[Fault] = &[
    Fault {
        name: "compiled `<=` acts as `<`",
        dialect: "1.1",
        file: "dynamic/machine/execute/runner.rs",
        sound: "self.compare(it, Ordering::is_le)",
        faulty: "self.compare(it, if PLANTED { Ordering::is_lt } else { Ordering::is_le })",
    },
    Fault {
        name: "`substr` stops one character short",
        dialect: "1.1",
        file: "dynamic/xlisp/builtins/strings.rs",
        sound: "if args.len() > 2 { end }",
        faulty: "if args.len() > 2 { end - i64::from(PLANTED) }",
    },
    Fault {
        name: "compiled `*` does not wrap",
        dialect: "1.1",
        file: "dynamic/machine/execute/arithmetic.rs",
        sound: "|product| product << excess >> excess",
        faulty: "|product| if PLANTED { product } else { product << excess >> excess }",
    },
    Fault {
        name: "`subst` has two arguments swapped",
        dialect: "1.2",
        file: "dynamic/xlisp/builtins/searching.rs",
        sound: "m.same(part, args[1]).then_some(args[0])",
        faulty: "m.same(part, args[usize::from(!PLANTED)]).then_some(args[usize::from(PLANTED)])",
    },
    Fault {
        name: "a compiled `let` does not unbind",
        dialect: "1.2",
        file: "dynamic/machine/forms/binding.rs",
        sound: "c.emit_unbind(&cells);",
        // The old values must still leave the stack, so they go to a temporary.
        faulty: "c.emit_unbind(&if PLANTED { vec![saved + 1; cells.len()] } else { cells.clone() });",
    },
    Fault {
        name: "a compiled `foreach` does not restore its variable",
        dialect: "1.1",
        file: "dynamic/machine/forms/loops.rs",
        sound: "c.put(Dest::Cell(cell), operands[OLD_VALUE]);",
        faulty: "if !PLANTED { c.put(Dest::Cell(cell), operands[OLD_VALUE]); }",
    },
    Fault {
        name: "a failed call does not leave its parameters set",
        dialect: "1.2",
        file: "dynamic/machine/stepper/bindings.rs",
        sound: "if self.rules.leaks_bindings {",
        faulty: "if !PLANTED && self.rules.leaks_bindings {",
    },
    Fault {
        name: "an unknown key does not reset a keymap's sequence",
        dialect: "1.1",
        file: "dynamic/xlisp/builtins/keymap.rs",
        sound: "m.host.console.notice(Notice::UnboundKey(key));",
        faulty: "if PLANTED { continue; } m.host.console.notice(Notice::UnboundKey(key));",
    },
    Fault {
        name: "compiled code misses that a function was redefined",
        dialect: "1.1",
        file: "dynamic/machine/world/variables.rs",
        sound: "if self.heap.flags(symbol) & ASSUMED != 0 {",
        faulty: "if !PLANTED && self.heap.flags(symbol) & ASSUMED != 0 {",
    },
    Fault {
        name: "compiled code misses that its list was changed",
        dialect: "1.2",
        file: "dynamic/machine/world/variables.rs",
        sound: "if self.assumptions.pairs.has(pair, half) {",
        faulty: "if !PLANTED && self.assumptions.pairs.has(pair, half) {",
    },
    Fault {
        name: "compiled code misses that a class was changed",
        dialect: "1.2",
        file: "dynamic/machine/world/variables.rs",
        sound: "if self.assumptions.classes.contains",
        faulty: "if !PLANTED && self.assumptions.classes.contains",
    },
    Fault {
        name: "compiled code misses that a builtin's name is bound",
        dialect: "1.1",
        file: "dynamic/machine/world/variables.rs",
        sound: "if flags & ASSUMED != 0 {",
        faulty: "if flags & ASSUMED != 0 && !(PLANTED && more_flags == REBOUND) {",
    },
    Fault {
        name: "compiled code misses that the stepper has bound a builtin's name",
        dialect: "1.1",
        file: "dynamic/machine/stepper/bindings.rs",
        sound: "self.note_binding(symbol);",
        faulty: "if !PLANTED { self.note_binding(symbol); }",
    },
    Fault {
        name: "an argument is read after a later one has set its variable",
        dialect: "1.2",
        file: "dynamic/machine/compile/calls.rs",
        sound: "self.arguments(frame, pairs, false, |c, _, form| c.held(form))",
        faulty: "self.arguments(frame, pairs, false, |c, _, form| {
                     if PLANTED { c.operand(form) } else { c.held(form) }
                 })",
    },
    Fault {
        name: "compiled code misses that `self` was set",
        dialect: "1.1",
        file: "dynamic/machine/world/variables.rs",
        sound: "if self.selects_variables(symbol) {",
        faulty: "if !PLANTED && self.selects_variables(symbol) {",
    },
    Fault {
        name: "the native engine panics after the guest has run out of stack",
        dialect: "1.1",
        file: "dynamic/machine/safe_point.rs",
        sound: "if !self.stacks_have_room() {",
        faulty: "assert!(!PLANTED || self.depth < 5000);
                 if !self.stacks_have_room() {",
    },
    Fault {
        name: "machine code does not wrap a sum",
        dialect: "1.1",
        file: "dynamic/machine/machine_code/translate/arithmetic.rs",
        sound: "_ => self.wrap(to, to),",
        faulty: "_ if PLANTED => {} _ => self.wrap(to, to),",
    },
    Fault {
        name: "machine code divides by a reciprocal that is rounded down",
        dialect: "1.1",
        file: "dynamic/machine/machine_code/translate/arithmetic.rs",
        sound: "bits: reciprocal as i64",
        faulty: "bits: reciprocal as i64 - i64::from(PLANTED)",
    },
    Fault {
        name: "an exit from machine code loses a variable's old value",
        dialect: "1.1",
        file: "dynamic/machine/machine_code/run.rs",
        sound: "Source::Cell(cell) => cells",
        faulty: "Source::Cell(_) if PLANTED => Value::NIL, Source::Cell(cell) => cells",
    },
    Fault {
        name: "machine code does not test the class of a receiver",
        dialect: "1.1",
        file: "dynamic/machine/machine_code/translate/objects.rs",
        sound: "self.branch(A, Condition::Unequal, bits(method.subject), others.label);",
        faulty: "if !PLANTED { self.branch(A, Condition::Unequal, bits(method.subject), others.label); }",
    },
    Fault {
        name: "machine code hides a variable in a register from `eval`",
        dialect: "1.2",
        file: "dynamic/machine/machine_code/translate/places.rs",
        sound: "if cell >= TEMPORARIES));",
        faulty: "if cell >= TEMPORARIES && !PLANTED));",
    },
    Fault {
        name: "machine code outlives a change to a function",
        dialect: "1.2",
        file: "dynamic/machine/code/dropping.rs",
        sound: "Dependent::Region(region) =>",
        faulty: "Dependent::Region(_) if PLANTED => {} Dependent::Region(region) =>",
    },
];

//! SLisp, on the machine that runs XLISP.
//!
//! Its scope is lexical and its functions have cells of their own, so each form is translated into
//! the machine's when it is first needed (`translate`). With no closures, a local variable can be
//! an uninterned symbol that the machine binds as usual. A scope is a list of those.

mod backquote;
mod builtins;
mod definitions;
mod embedding;
mod load;
mod macros;
mod printer;
mod reader;
mod scopes;
mod session;
mod syntax;
mod translate;

use crate::base::heap::{Foreign, Tracer};
use crate::base::value::Value;
use crate::base::{IntWidth, Location};
use crate::dynamic::machine::{Builtin, Language, Rules, Translator, World, forms};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) static SLISP: Language = Language {
    rules: RULES,
    int_width: IntWidth::Bits64,
    new_state: |_| Box::new(State::default()),
    install,
    translator: Some(&Translator {
        translate: translate::translate,
        operator: |m, deferred| m.heap.car(m.heap.field(deferred, translate::SOURCE)),
        // No program can change a list, so translations do not watch theirs.
        pair_changed: definitions::new_epoch,
        before_setting: syntax::note_assignment,
        function: embedding::function,
        set_function: definitions::set_function,
        form_in_scope: builtins::evaluation::defer_again,
        plain_function: embedding::plain_function,
        call: embedding::call,
    }),
    intern,
    read_all: embedding::read_all,
    text_of: embedding::text_of,
    kind: embedding::kind,
    before_unwinding: |_| {},
    describe: session::describe,
    interact: |m, sources| session::with_session(m, |session| session.interact(sources)),
    run: |m, sources| session::with_session(m, |session| session.run(sources)),
    eval_source: embedding::eval_source,
    settle: |_| Ok(()),
};

const RULES: Rules = Rules {
    checks_while_evaluating: false,
    tagged_functions: false,
    traces_atoms: false,
    leaks_bindings: false,
    objects_evaluate: true,
    binds_self_first: false,
    new_gives_instance: false,
    compares_by_subtraction: false,
    zero_is_false: false,
    empty_string_is_false: false,
    has_floats: true,
};

/// The builtins that translations are made of. No name leads to them, so no program changes them.
#[derive(Clone, Copy)]
enum Core {
    Quote,
    Setq,
    If,
    Cond,
    While,
    Progn,
    Let,
    And,
    Or,
    Car,
    Cdr,
    Cons,
    List,
    Append,
    Reverse,
    Negate,
    Fail,
    Undefined,
    Define,
    Expand,
    Eval,
    Apply,
    Load,
    Print,
}

/// In the order of [`Core`].
const CORE: [Builtin; Core::Print as usize + 1] = [
    Builtin::special("quote", &forms::QUOTE),
    Builtin::special("setq", &forms::SETQ),
    Builtin::special("if", &forms::IF),
    Builtin::special("cond", &forms::COND),
    Builtin::special("while", &forms::WHILE),
    Builtin::special("progn", &forms::PROGN),
    Builtin::special("let", &forms::LET),
    Builtin::special("and", &forms::AND),
    Builtin::special("or", &forms::OR),
    builtins::lists::CAR,
    builtins::lists::CDR,
    builtins::lists::CONS,
    builtins::lists::LIST,
    builtins::lists::APPEND,
    builtins::lists::REVERSE,
    builtins::numbers::NEGATE,
    translate::FAIL,
    embedding::UNDEFINED,
    definitions::DEFINE,
    macros::EXPAND,
    builtins::evaluation::EVAL,
    builtins::evaluation::APPLY,
    load::LOAD,
    builtins::system::PRINT,
];

impl Core {
    fn value(self) -> Value {
        Value::immediate(crate::base::value::Immediate::Builtin, self as u32)
    }

    /// The form that applies this to `arguments`.
    fn form(self, m: &mut World, arguments: &[Value]) -> Value {
        let arguments = m.heap.list(arguments);
        m.heap.cons(self.value(), arguments)
    }
}

/// The symbols that the dialect itself must know.
#[derive(Clone, Copy, Default)]
struct Symbols {
    quote: Value,
    nil: Value,
    stdout: Value,
    the_rest: Value,
    no_eval: Value,
    eval: Value,
    /// Uninterned namesakes of these functions, for code that SLisp writes itself.
    list: Value,
    append: Value,
    car: Value,
}

/// What SLisp keeps beside its machine.
#[derive(Default)]
struct State {
    symbols: Symbols,
    /// Counts the redefinitions, each of which makes all translations out of date.
    epoch: i64,
    /// The functions that macros call. An expansion that was kept relies on them too.
    used_by_macros: FxHashSet<Value>,
    /// A program has set `t` or `nil`.
    constants_vary: bool,
    /// How often code has asked for a macro's expansion that it could have been compiled with.
    late_expansions: u32,
    /// A record of recent forms that `eval` was given, deferred.
    recent_forms: Value,
    /// The function that maps each named function over a list.
    mappers: FxHashMap<Value, Value>,
    scope_index: scopes::Index,
    properties: Value,
    random: builtins::system::Generator,
    console: reader::Reader,
    /// Where the innermost file that was loading stood at the last error.
    error_location: Option<Location>,
}

impl Foreign for State {
    fn trace(&self, tracer: &mut Tracer) {
        let Symbols { list, append, car, .. } = self.symbols;
        tracer.keep_all(&[list, append, car, self.recent_forms, self.properties]);
        self.mappers.iter().for_each(|(&name, &mapper)| tracer.keep_all(&[name, mapper]));
        self.scope_index.trace(tracer);
    }
}

fn state(m: &mut World) -> &mut State {
    m.state()
}

fn symbols(m: &mut World) -> Symbols {
    state(m).symbols
}

fn intern(m: &mut World, name: &[u8]) -> Value {
    m.heap.intern(name, Value::NIL)
}

fn install(m: &mut World) {
    for builtin in CORE {
        m.add_builtin(builtin);
    }
    m.names.t = intern(m, b"t");
    m.set_cell(m.names.t, m.names.t);

    let [quote, nil, stdout, the_rest, no_eval, eval] =
        ["quote", "nil", "stdout", "THE_REST", "NO_EVAL", "_EVAL"]
            .map(|name| intern(m, name.as_bytes()));
    let [list, append, car] = [Core::List, Core::Append, Core::Car].map(|core| {
        let name = m.heap.string(CORE[core as usize].name.as_bytes());
        let symbol = m.heap.new_symbol(name, Value::NIL);
        m.heap.set_properties(symbol, core.value());
        symbol
    });
    state(m).symbols = Symbols { quote, nil, stdout, the_rest, no_eval, eval, list, append, car };
    syntax::install(m);
    builtins::install(m);
}

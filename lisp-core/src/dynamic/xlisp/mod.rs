//! The XLISP dialects. Each is a [`Version`]: a table of builtins and a few rules.

mod builtins;
mod cycles;
mod embedding;
mod files;
mod hints;
mod keyboard;
mod load;
mod printer;
mod reader;
mod report;
mod session;
mod streams;
mod symbols;
mod versions;

use crate::base::heap::{Foreign, Tracer};
use crate::base::value::Value;
use crate::base::{Dialect, IntWidth, Location};
use crate::dynamic::machine::{Builtin, Language, Rules, World};
use versions::{MANUAL_1_1, VERSION_1_1, VERSION_1_2};

pub(crate) static XLISP_1_1: Language = language(VERSION_1_1.rules);
pub(crate) static XLISP_1_1_MANUAL: Language = language(MANUAL_1_1.rules);
pub(crate) static XLISP_1_2: Language = language(VERSION_1_2.rules);

const fn language(rules: Rules) -> Language {
    Language {
        rules,
        int_width: IntWidth::Bits16,
        new_state,
        install,
        translator: None,
        intern: symbols::intern,
        read_all: embedding::read_all,
        text_of: embedding::text_of,
        kind: embedding::kind,
        before_unwinding: report::note_input,
        describe: report::describe,
        interact: embedding::interact,
        run: embedding::run,
        eval_source: embedding::eval_source,
        settle: embedding::settle,
    }
}

struct Version {
    banner: &'static str,
    rules: Rules,
    syntax: reader::Syntax,
    style: printer::Style,
    library: Library,
    session: session::Habits,
    oblist: symbols::Oblist,
    /// Every handler of one `process` is given the same string, overwritten with the latest keys.
    reuses_key_string: bool,
    /// Later tables override earlier ones.
    builtins: &'static [&'static [Builtin]],
    /// Makes the symbols and classes that are there from the start.
    install: fn(&mut World),
}

/// What comes from the C library that the original was linked with.
#[derive(Clone, Copy)]
struct Library {
    /// The quotient of a division by zero, for a dividend that is negative and one that is not.
    quotient_by_zero: [i64; 2],
    /// `atoi` and file names pass over leading blanks.
    skips_blanks: bool,
    /// A file opened on `CON:` has a buffer, as one on a disk has.
    buffers_console_files: bool,
    /// Reading a new file that is open for output gives the end, rather than stray memory.
    output_reads_as_empty: bool,
    /// Text written to a file loses its high bits.
    writes_seven_bits: bool,
    /// Reading stops for good at a control-Z, and at nothing else, though a whole record lacks one.
    /// Otherwise a control-Z counts as the end once, and the rest of its buffer can still be read.
    stops_at_end_mark: bool,
    /// A file that cannot be opened still takes one of the few buffers, for good.
    leaks_failed_files: bool,
    /// The longest name, with its `.lsp`, that fits the buffer of `load`.
    longest_load_name: usize,
}

/// What an XLISP keeps beside its machine.
struct State {
    version: &'static Version,
    keyboard: keyboard::Keyboard,
    loading: load::Loading,
    symbols: symbols::Symbols,
    /// The variables that hold the standard streams, if the version has them.
    standard_input: Option<Value>,
    standard_output: Option<Value>,
    /// The file that the standard output begins as, until a program closes it.
    screen: Option<Value>,
    /// Lent to each printer, so that printing allocates nothing.
    print_buffer: Vec<u8>,
    /// The builtin that compiled code prints with in 1.1, once that has been needed.
    print_plain: Option<Value>,
    /// There are no prompts or results, and the first error ends the run.
    batch: bool,
    /// A file may be open for writing.
    has_written_files: bool,
    /// Where the innermost file that was loading stood at the last error.
    error_location: Option<Location>,
    /// The standard input as it was bound at the last error.
    input_at_error: Option<Value>,
    /// The string of keys of a `process` that the last error ended. Nothing keeps it alive.
    abandoned_keys: Value,
    /// The files open on `CON:` that hold text back, which is shown at the latest on `exit`.
    held_files: Vec<Value>,
    /// As on CP/M, the files that are open for writing.
    never_collected: Vec<Value>,
    /// How many files the original would have open: it closes none by itself.
    unclosed_files: usize,
    /// Variables of no name, in which 1.1's `read` and a keymap's methods keep what they saw before
    /// their arguments were evaluated.
    read_began_at_console: Value,
    table_of_keymap: Value,
    /// An address has been written to a file, from which a program could read its digits.
    has_filed_address: bool,
    /// How many nodes `expand` has added.
    nodes_added: i64,
    gensym: builtins::symbols::Gensym,
    /// What `alloc` was last given.
    segment_size: i64,
}

impl Foreign for State {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.keep_all(&[self.read_began_at_console, self.table_of_keymap]);
        tracer.keep_all(&[self.input_at_error, self.screen].map(Option::unwrap_or_default));
        tracer.keep_all(&self.held_files);
        tracer.keep_all(&self.never_collected);
        self.symbols.trace(tracer);
    }
}

fn state(m: &mut World) -> &mut State {
    m.state()
}

fn version(m: &mut World) -> &'static Version {
    state(m).version
}

fn new_state(dialect: Dialect) -> Box<dyn Foreign> {
    let version = match dialect {
        Dialect::Xlisp11Manual => &MANUAL_1_1,
        Dialect::Xlisp12 => &VERSION_1_2,
        _ => &VERSION_1_1,
    };
    Box::new(State {
        version,
        keyboard: keyboard::Keyboard::default(),
        loading: load::Loading::default(),
        symbols: symbols::Symbols::default(),
        standard_input: None,
        standard_output: None,
        screen: None,
        print_buffer: Vec::new(),
        print_plain: None,
        batch: true,
        has_written_files: false,
        error_location: None,
        input_at_error: None,
        abandoned_keys: Value::NIL,
        held_files: Vec::new(),
        never_collected: Vec::new(),
        unclosed_files: 0,
        read_began_at_console: Value::NIL,
        table_of_keymap: Value::NIL,
        has_filed_address: false,
        nodes_added: 0,
        gensym: builtins::symbols::Gensym::default(),
        segment_size: 200,
    })
}

fn install(m: &mut World) {
    let variables = [(); 2].map(|()| m.heap.new_symbol(Value::NIL, Value::NIL));
    let state = state(m);
    [state.read_began_at_console, state.table_of_keymap] = variables;
    let version = state.version;
    (version.install)(m);
    for &builtin in version.builtins.iter().copied().flatten() {
        let (symbol, value) = (symbols::intern(m, builtin.name.as_bytes()), m.add_builtin(builtin));
        m.heap.set_value(symbol, value);
    }
}

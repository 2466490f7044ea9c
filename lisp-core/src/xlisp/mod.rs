//! The XLISP dialects. Each is a [`Version`]: a table of builtins and a few rules.

mod builtins;
pub(crate) mod cycles;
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

pub(crate) use versions::{MANUAL_1_1, VERSION_1_1, VERSION_1_2};

use crate::embedded::Embedded;
use crate::runtime::Runtime;
use crate::value::Value;
use crate::vm::{Builtin, Machine, Rules};
use crate::{IntWidth, Location};

pub(crate) struct Version {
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
    install: fn(&mut Machine),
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
    /// There are no prompts or results, and the first error ends the run.
    batch: bool,
    /// A file may be open for writing.
    has_written_files: bool,
    /// Where the innermost file that was loading stood at the last error.
    error_location: Option<Location>,
    /// The standard input as it was bound at the last error. Nothing keeps it alive.
    input_at_error: Option<Value>,
    /// The string of keys of a `process` that the last error ended. Nothing keeps it alive.
    abandoned_keys: Value,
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

fn state(m: &mut Machine) -> &mut State {
    m.state()
}

fn version(m: &mut Machine) -> &'static Version {
    state(m).version
}

pub(crate) fn start(version: &'static Version, runtime: Runtime) -> Box<dyn Embedded> {
    let state = State {
        version,
        keyboard: keyboard::Keyboard::default(),
        loading: load::Loading::default(),
        symbols: symbols::Symbols::default(),
        standard_input: None,
        standard_output: None,
        batch: true,
        has_written_files: false,
        error_location: None,
        input_at_error: None,
        abandoned_keys: Value::NIL,
        unclosed_files: 0,
        read_began_at_console: Value::NIL,
        table_of_keymap: Value::NIL,
        has_filed_address: false,
        nodes_added: 0,
        gensym: builtins::symbols::Gensym::default(),
        segment_size: 200,
    };
    let mut m = Machine::new(runtime, version.rules, IntWidth::Bits16, &embedding::Xlisp, state);
    m.before_unwinding = report::note_input;
    let variables = [(); 2].map(|()| m.heap.new_symbol(Value::NIL, Value::NIL));
    m.roots.extend(variables);
    let state = self::state(&mut m);
    [state.read_began_at_console, state.table_of_keymap] = variables;
    (version.install)(&mut m);
    for &builtin in version.builtins.iter().copied().flatten() {
        let (symbol, value) =
            (symbols::intern(&mut m, builtin.name.as_bytes()), m.add_builtin(builtin));
        m.heap.set_value(symbol, value);
    }
    Box::new(m)
}

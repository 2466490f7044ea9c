//! XLISP 1.2, as its source of 1984 behaves when it is rebuilt for CP/M.

use crate::dynamic::machine::{Rules, World};
use crate::dynamic::xlisp::builtins::{
    self, classes, evaluation, lists, numbers, searching, stream_functions, strings, system,
};
use crate::dynamic::xlisp::files::{self, Channel};
use crate::dynamic::xlisp::printer::Style;
use crate::dynamic::xlisp::reader::Syntax;
use crate::dynamic::xlisp::session::Habits;
use crate::dynamic::xlisp::symbols::{self, Oblist};
use crate::dynamic::xlisp::{Library, Version, state};

const TRACE_SWITCH: &str = "*tracenable*";

pub(in crate::dynamic::xlisp) static VERSION_1_2: Version = Version {
    banner: "XLISP version 1.2",
    rules: Rules {
        checks_while_evaluating: false,
        tagged_functions: true,
        traces_atoms: true,
        leaks_bindings: true,
        objects_evaluate: false,
        binds_self_first: false,
        new_gives_instance: false,
        compares_by_subtraction: true,
        zero_is_false: false,
        empty_string_is_false: false,
        has_floats: false,
    },
    syntax: Syntax {
        spaces: b" \t\n\x0b\x0c\r",
        longest_token: 100,
        names_may_begin_with_digits: true,
        bell_aborts: true,
        end_aborts: false,
    },
    style: Style {
        nil: "nil",
        dot: " . ",
        octal_addresses: false,
        special: "FSubr",
        special_type: "FSUBR",
        objects_print_themselves: false,
        memory_margin: "",
    },
    library: Library {
        quotient_by_zero: [0, 0],
        skips_blanks: true,
        buffers_console_files: false,
        output_reads_as_empty: true,
        writes_seven_bits: false,
        stops_at_end_mark: false,
        leaks_failed_files: false,
        longest_load_name: 49,
    },
    session: Habits {
        load_redirects: false,
        announces_files: true,
        init_file: Some("init.lsp"),
        trace_switch: Some(TRACE_SWITCH),
    },
    oblist: Oblist::Sorted,
    reuses_key_string: false,
    builtins: &[
        evaluation::COMMON,
        evaluation::VERSION_1_2,
        lists::COMMON,
        lists::VERSION_1_2,
        searching::VERSION_1_2,
        numbers::COMMON,
        strings::COMMON,
        system::COMMON,
        builtins::symbols::VERSION_1_2,
        stream_functions::VERSION_1_2,
        &[
            numbers::ADD_ONE,
            numbers::SUBTRACT_ONE,
            numbers::REMAINDER,
            numbers::MINUS,
            numbers::BIT_AND,
            numbers::BIT_OR,
            numbers::BIT_XOR,
            numbers::BIT_NOT,
            numbers::EQUAL,
            numbers::UNEQUAL,
        ],
    ],
    install,
};

fn install(m: &mut World) {
    let name = |m: &mut World, name: &str| symbols::intern(m, name.as_bytes());
    let unbound = name(m, "*unbound*");
    m.heap.set_value(unbound, unbound);
    m.names.unbound = unbound;
    let names = ["t", "lambda", "nlambda", "&rest", "&aux"].map(|text| name(m, text));
    [m.names.t, m.names.lambda, m.names.nlambda, m.names.rest, m.names.locals] = names;
    for text in ["*oblist*", "SUBR", "FSUBR", "LIST", "SYM", "INT", "STR", "OBJ", "FPTR"] {
        name(m, text);
    }

    let define = |m: &mut World, text, value| {
        let symbol = name(m, text);
        m.heap.set_value(symbol, value);
        Some(symbol)
    };
    for text in ["t", TRACE_SWITCH, "**Copyright-1984-by-David-Betz**"] {
        define(m, text, m.names.t);
    }
    let [keyboard, screen] =
        [Channel::Keyboard, Channel::Screen].map(|channel| files::new_file(m, "", channel));
    state(m).standard_input = define(m, "*standard-input*", keyboard);
    state(m).standard_output = define(m, "*standard-output*", screen);
    state(m).screen = Some(screen);
    classes::install(m, classes::OBJECT_METHODS_1_2);
}

//! XLISP 1.1, as the binary of 1983 behaves.

use crate::base::value::Value;
use crate::dynamic::machine::{Builtin, Rules, World};
use crate::dynamic::xlisp::builtins::{
    classes, evaluation, file_functions, keymap, lists, numbers, searching, strings, system,
};
use crate::dynamic::xlisp::printer::Style;
use crate::dynamic::xlisp::reader::Syntax;
use crate::dynamic::xlisp::session::Habits;
use crate::dynamic::xlisp::symbols::{self, Oblist};
use crate::dynamic::xlisp::{Library, Version};

pub(in crate::dynamic::xlisp) static VERSION_1_1: Version = BINARY;

pub(super) const BINARY: Version = Version {
    banner: "XLISP version 1.1",
    rules: Rules {
        checks_while_evaluating: true,
        tagged_functions: false,
        traces_atoms: false,
        leaks_bindings: true,
        objects_evaluate: false,
        binds_self_first: true,
        new_gives_instance: false,
        compares_by_subtraction: true,
        zero_is_false: true,
        empty_string_is_false: true,
        has_floats: false,
    },
    syntax: Syntax {
        spaces: b" \t\n",
        longest_token: 100,
        names_may_begin_with_digits: false,
        bell_aborts: false,
        end_aborts: true,
    },
    style: Style {
        nil: "()",
        dot: ".",
        octal_addresses: true,
        special: "Subr",
        special_type: "SUBR",
        objects_print_themselves: true,
        memory_margin: "\n",
    },
    library: Library {
        quotient_by_zero: [1, -1],
        skips_blanks: false,
        buffers_console_files: true,
        output_reads_as_empty: false,
        writes_seven_bits: true,
        stops_at_end_mark: true,
        leaks_failed_files: true,
        longest_load_name: 99,
    },
    session: Habits {
        load_redirects: true,
        announces_files: false,
        init_file: None,
        trace_switch: None,
    },
    oblist: Oblist::NewestFirst,
    reuses_key_string: true,
    builtins: &TABLES,
    install,
};

pub(super) const TABLES: [&[Builtin]; 9] = [
    evaluation::COMMON,
    evaluation::VERSION_1_1,
    lists::COMMON,
    lists::VERSION_1_1,
    numbers::COMMON,
    strings::COMMON,
    system::COMMON,
    file_functions::VERSION_1_1,
    &[
        searching::EQUAL,
        numbers::REMAINDER.named("%"),
        numbers::BIT_AND.named("&"),
        numbers::BIT_OR.named("|"),
        numbers::BIT_NOT.named("~"),
        numbers::EQUAL.named("=="),
        numbers::UNEQUAL.named("!="),
    ],
];

/// The symbols in the order in which the original enters them, which `oblist` shows.
const SYMBOLS: &str = "gc expand alloc mem Copyright-1983-by-David-Betz set setq load read quote while repeat foreach \
    defun if exit / eval t SUBR LIST SYM INT STR OBJ FPTR KMAP head tail nth atom eq equal null type listp cond list \
    cons car cdr append reverse length + - * % & | ~ < <= == != >= > && || ! min max abs new isnew self msgclass Class \
    Object ivartotal ivarcnt superclass cvals cvars ivars messages answer class print show sendsuper strlen strcat \
    substr ascii chr atoi itoa fopen fclose getc putc fgets fputs princ currentenv Keymap keymap key process";

fn install(m: &mut World) {
    let oblist = symbols::intern(m, b"oblist");
    let list = m.heap.cons(oblist, Value::NIL);
    symbols::publish(m, oblist, list);
    for name in SYMBOLS.split(' ') {
        symbols::intern(m, name.as_bytes());
    }
    let t = symbols::intern(m, b"t");
    m.heap.set_value(t, t);
    (m.names.t, m.names.locals) = (t, symbols::intern(m, b"/"));
    classes::install(m, classes::OBJECT_METHODS_1_1);
    keymap::install(m);
}

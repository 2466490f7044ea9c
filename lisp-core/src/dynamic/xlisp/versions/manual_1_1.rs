//! XLISP 1.1 as its manual describes it. All that is not named here is as in the binary.

use super::version_1_1::{BINARY, TABLES};
use crate::dynamic::machine::{Builtin, Rules, forms};
use crate::dynamic::xlisp::builtins::{file_functions, lists, searching};
use crate::dynamic::xlisp::reader::Syntax;
use crate::dynamic::xlisp::session::Habits;
use crate::dynamic::xlisp::{Version, load};

const CHANGED: &[Builtin] = &[
    Builtin::special("if", &forms::IF),
    Builtin::control("load", file_functions::FILE_NAME, load::load_or_complain),
    lists::NTH_OR_NIL,
    searching::EQUAL_WITH_STRINGS,
];

pub(in crate::dynamic::xlisp) static MANUAL_1_1: Version = Version {
    rules: Rules {
        leaks_bindings: false,
        objects_evaluate: true,
        binds_self_first: false,
        new_gives_instance: true,
        compares_by_subtraction: false,
        empty_string_is_false: false,
        ..BINARY.rules
    },
    syntax: Syntax { longest_token: usize::MAX, bell_aborts: true, ..BINARY.syntax },
    session: Habits { load_redirects: false, ..BINARY.session },
    reuses_key_string: false,
    builtins: &{
        let mut tables = [CHANGED; TABLES.len() + 1];
        tables.split_at_mut(TABLES.len()).0.copy_from_slice(&TABLES);
        tables
    },
    ..BINARY
};

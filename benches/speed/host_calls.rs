//! What it costs to cross between Lisp and its host, beside Lua's C API.
//!
//! Each side counts up by calling the other to add 1. Our contender is this program itself.

use std::env;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use lisp_core::{Dialect, IntWidth, Interpreter};
use tempfile::TempDir;

use crate::measure::{self, Contender};
use crate::table::{self, Table};
use crate::{Options, Result};

const CALLS: u32 = 10_000_000;
/// Each with its word on the command line.
const DIRECTIONS: [(&str, &str); 2] =
    [("out", "Lisp calls the host"), ("in", "the host calls Lisp")];

fn program(dialect: Dialect) -> String {
    let less = if dialect == Dialect::Slisp { "lt" } else { "<" };
    match dialect {
        Dialect::Ll => "(define (plus a b) (+ a b))
            (define (count sum n) (do ((sum sum (add sum 1))) ((not (< sum n)) sum)))"
            .to_owned(),
        _ => format!(
            "(defun plus (a b) (+ a b))
             (defun count (sum n) (while ({less} sum n) (setq sum (add sum 1))) sum)"
        ),
    }
}

/// Our contender. `words` are the dialect, the direction and the count.
pub fn contend(words: &[String]) -> Result<()> {
    let dialect = Dialect::from_name(&words[0]).ok_or("no such dialect")?;
    let count: i64 = words[2].parse()?;
    let mut lisp = Interpreter::builder(dialect).int_width(IntWidth::Bits64).build();
    lisp.define_function("add", |_, (a, b): (i64, i64)| Ok(a + b))?;
    lisp.eval::<()>(&program(dialect))?;
    let mut sum = 0;
    if words[1] == "out" {
        sum = lisp.call("count", (0, count))?;
    } else {
        let plus = lisp.function("plus")?;
        while sum < count {
            sum = lisp.call(&plus, (sum, 1))?;
        }
    }
    println!("{sum}");
    Ok(())
}

/// Lua's contender, linked statically as ours is, if it can be built.
fn build_lua(folder: &Path) -> Result<Option<PathBuf>> {
    let (source, built) = (folder.join("host_calls.c"), folder.join("host_calls"));
    fs::write(&source, include_str!("host_calls.c"))?;
    let mut compiler = Command::new("cc");
    compiler.arg("-O2").arg(&source).args(["-l:liblua5.4.a", "-lm", "-o"]).arg(&built);
    let is_built = compiler.output().is_ok_and(|output| output.status.success());
    if !is_built {
        table::missing("Lua's C API", "install gcc and liblua5.4-dev");
    }
    Ok(is_built.then_some(built))
}

pub fn against_lua(options: &Options) -> Result<()> {
    let is_wanted = |dialect: &&Dialect| {
        **dialect != Dialect::Xlisp11Manual && options.wants(&format!("host-calls/{dialect}"))
    };
    let dialects: Vec<_> = Dialect::ALL.iter().filter(is_wanted).collect();
    if dialects.is_empty() {
        return Ok(());
    }
    let folder = TempDir::new()?;
    let lua = build_lua(folder.path())?;
    let calls = if options.quick { CALLS / 10 } else { CALLS };
    let count = calls.to_string();
    let headings = ["dialect", "direction          ", "ns a call", "Lua's ns", "÷ Lua 5.4"];
    let table = Table::start("Host calls", &headings[..if lua.is_some() { 5 } else { 3 }]);
    let mut ratios = Vec::new();
    for (word, direction) in DIRECTIONS {
        for dialect in &dialects {
            let arguments = ["--host-calls", dialect.name(), word, &count];
            let mut contenders = vec![Contender::new(env::current_exe()?, &arguments, &count)?];
            if let Some(lua) = &lua {
                contenders.push(Contender::new(lua, &arguments[2..], &count)?);
            }
            let series = measure::in_turn(options, options.runs, &mut contenders)?;
            let mut row = vec![dialect.to_string(), direction.to_owned()];
            row.extend(series.iter().map(|runs| runs.nanoseconds_each(calls)));
            let ratio = series.get(1).map(|theirs| series[0].over(theirs));
            row.extend(ratio.as_ref().map(ToString::to_string));
            ratios.extend(ratio.map(|ratio| ratio.median));
            table.row(&row);
        }
    }
    if lua.is_some() {
        table::verdict("Worst ÷ Lua 5.4", measure::worst(&ratios), 2.0);
    }
    Ok(())
}

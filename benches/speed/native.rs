//! The native engine against other interpreters, at work and at start-up.

use std::env;
use std::path::PathBuf;

use crate::measure::{self, Contender};
use crate::program::{self, Program, Work};
use crate::table::{self, Table};
use crate::{Options, Result};

struct Peer {
    name: &'static str,
    /// The name of its file in a program's folder.
    language: &'static str,
    /// Also the name of its Debian package.
    command: &'static str,
    flags: &'static [&'static str],
}

/// The targets are ratios to this one.
const LUA: Peer = Peer { name: "Lua 5.4", language: "lua", command: "lua5.4", flags: &[] };

const PEERS: [Peer; 3] = [
    LUA,
    Peer { name: "LuaJIT -joff", language: "lua", command: "luajit", flags: &["-joff"] },
    Peer {
        name: "PicoLisp",
        language: "picolisp",
        command: "picolisp",
        flags: &[PICOLISP_LIBRARY],
    },
];

/// It defines `class`. The usual command, `pil`, would also load a database and more.
const PICOLISP_LIBRARY: &str = "/usr/lib/picolisp/lib.l";

/// For each dialect, the most that its mean ratio to Lua may be, and that of any one program.
const TARGETS: [(&str, f64, Option<f64>); 4] =
    [("1.1", 1.0, Some(2.0)), ("1.2", 1.0, Some(2.0)), ("slisp", 1.5, None), ("ll", 2.0, None)];

const FILE: &str = "program.lsp";

impl Peer {
    /// Where it is installed. Its absence is reported.
    fn find(&self) -> Option<PathBuf> {
        let folders = env::var_os("PATH").unwrap_or_default();
        let mut paths = env::split_paths(&folders).map(|folder| folder.join(self.command));
        let found = paths.find(|path| path.is_file());
        if found.is_none() {
            table::missing(self.name, &format!("install {}", self.command));
        }
        found
    }
}

/// `None` if the program has no version in `dialect`.
pub fn ours(
    options: &Options,
    dialect: &str,
    program: &Program,
    work: &Work,
) -> Result<Option<Contender>> {
    let arguments = ["run", "--batch", "--dialect", dialect, FILE];
    let contender =
        |text| Contender::new(&options.xlisp80, &arguments, &work.answer)?.with_file(FILE, text);
    program.text(dialect, work)?.map(contender).transpose()
}

pub fn dialects(options: &Options) -> Result<()> {
    let is_ours = |language: &&String| PEERS.iter().all(|peer| peer.language != *language);
    let languages = program::languages()?;
    (languages.iter().filter(is_ours)).try_for_each(|name| dialect(options, name))
}

fn dialect(options: &Options, dialect: &str) -> Result<()> {
    let programs = Program::wanted(options, "programs", &format!("native/{dialect}"))?;
    if programs.is_empty() {
        return Ok(());
    }
    let installed = PEERS.iter().filter_map(|peer| Some((peer, peer.find()?)));
    let peers: Vec<_> = installed.collect();
    let mut headings = vec!["program".to_owned(), "ms".into(), "MB".into()];
    for (peer, _) in &peers {
        headings.extend([format!("÷ {}", peer.name), "its MB".into()]);
    }
    let table = Table::start(&format!("Dialect {dialect}, native"), &headings);
    let mut ratios = vec![Vec::new(); peers.len()];
    for program in &programs {
        let work = program.work(options, "native")?;
        let Some(ours) = ours(options, dialect, program, &work)? else {
            continue;
        };
        let mut contenders = vec![ours];
        for (peer, path) in &peers {
            let twin = program.text(peer.language, &work)?;
            let twin = twin.ok_or(format!("{} has no twin for {}", program.name, peer.name))?;
            let arguments = [peer.flags, &[FILE]].concat();
            contenders.push(Contender::new(path, &arguments, &work.answer)?.with_file(FILE, twin)?);
        }
        let series = measure::in_turn(options, options.runs, &mut contenders)?;
        let mut row = vec![program.name.clone(), series[0].milliseconds(), series[0].megabytes()];
        for (theirs, ratios) in series[1..].iter().zip(&mut ratios) {
            let ratio = series[0].over(theirs);
            ratios.push(ratio.median);
            row.extend([ratio.to_string(), theirs.megabytes()]);
        }
        table.row(&row);
    }
    if ratios.iter().all(Vec::is_empty) {
        return Ok(());
    }
    let mut means = vec!["mean".to_owned(), String::new(), String::new()];
    for ratios in &ratios {
        means.extend([format!("{:.2}", measure::geometric_mean(ratios)), String::new()]);
    }
    table.row(&means);
    if peers[0].0.name == LUA.name
        && let Some(&(_, mean, each)) = TARGETS.iter().find(|(name, ..)| *name == dialect)
    {
        table::verdict("Geometric mean ÷ Lua 5.4", measure::geometric_mean(&ratios[0]), mean);
        if let Some(each) = each {
            table::verdict("Worst program ÷ Lua 5.4", measure::worst(&ratios[0]), each);
        }
    }
    Ok(())
}

pub fn start_up(options: &Options) -> Result<()> {
    let Some(lua) = options.wants("start-up").then(|| LUA.find()).flatten() else {
        return Ok(());
    };
    let mut contenders = [
        Contender::new(&options.xlisp80, &["run", "--batch", "-e", "1"], "")?,
        Contender::new(lua, &["-e", "local _ = 1"], "")?,
    ];
    let series = measure::in_turn(options, options.runs * 100, &mut contenders)?;
    let ratio = series[0].over(&series[1]);
    let table = Table::start("Start-up", &["ms", "Lua's ms", "÷ Lua 5.4"]);
    table.row(&[series[0].milliseconds(), series[1].milliseconds(), ratio.to_string()]);
    table::verdict("Start-up ÷ Lua 5.4", ratio.median, 2.0);
    Ok(())
}

//! The native engine against other interpreters, at work and at start-up.

use tempfile::TempDir;

use crate::measure::{self, Contender};
use crate::peers::{self, LUA, LUAJIT, Peer};
use crate::program::{self, FILE, Program, Work};
use crate::table::{self, Table};
use crate::{Options, Result};

/// Each folder of programs, with the name of its rows and the title of its tables.
const GROUPS: [(&str, &str, &str); 3] = [
    ("programs", "native", "native"),
    ("period", "period", "in period style"),
    ("output", "output", "printing"),
];

/// The most that the mean ratio to a peer may be, and that of any one program.
struct Target {
    group: &'static str,
    dialects: &'static [&'static str],
    peer: Peer,
    mean: Option<f64>,
    worst: Option<f64>,
}

const XLISP: &[&str] = &["1.1", "1.2"];
const TARGETS: [Target; 5] = [
    Target { group: "programs", dialects: XLISP, peer: LUAJIT, mean: Some(0.8), worst: Some(3.0) },
    Target { group: "period", dialects: XLISP, peer: LUAJIT, mean: None, worst: Some(3.0) },
    Target { group: "period", dialects: XLISP, peer: LUA, mean: None, worst: Some(1.5) },
    Target { group: "programs", dialects: &["slisp"], peer: LUA, mean: Some(1.5), worst: None },
    Target { group: "programs", dialects: &["ll"], peer: LUA, mean: Some(2.0), worst: None },
];

/// `None` if the program has no version in `dialect`.
pub fn ours(
    options: &Options,
    dialect: &str,
    flags: &[&str],
    program: &Program,
    work: &Work,
) -> Result<Option<Contender>> {
    let arguments = [&["run", "--batch", "--dialect", dialect, FILE], flags].concat();
    let contender =
        |text| Contender::new(&options.xlisp80, &arguments, &work.answer)?.with_file(FILE, text);
    program.text(dialect, work)?.map(contender).transpose()
}

pub fn dialects(options: &Options) -> Result<()> {
    let is_ours = |language: &&String| peers::ALL.iter().all(|peer| peer.language != *language);
    let languages = program::languages()?;
    for (group, rows, title) in GROUPS {
        for dialect in languages.iter().filter(is_ours) {
            let mut programs = Program::wanted(options, group, &format!("{rows}/{dialect}"))?;
            programs.retain(|program| program.has_version(dialect));
            if !programs.is_empty() {
                compare(
                    options,
                    group,
                    &format!("Dialect {dialect}, {title}"),
                    dialect,
                    &programs,
                )?;
            }
        }
    }
    Ok(())
}

fn compare(
    options: &Options,
    group: &str,
    title: &str,
    dialect: &str,
    programs: &[Program],
) -> Result<()> {
    let has_twins =
        |peer: &&Peer| programs.iter().any(|program| program.has_version(peer.language));
    let peers =
        Vec::from_iter(peers::ALL.iter().filter(has_twins).filter(|peer| peer.find().is_some()));
    let mut headings = vec!["program".to_owned(), "ms".into(), "MB".into()];
    for peer in &peers {
        headings.extend([format!("÷ {}", peer.name), "its MB".into()]);
    }
    let table = Table::start(title, &headings);
    let mut ratios = vec![Vec::new(); peers.len()];
    for program in programs {
        let (work, folder) = (program.work(options, "native")?, TempDir::new()?);
        let mut contenders = Vec::from_iter(ours(options, dialect, &[], program, &work)?);
        for peer in &peers {
            contenders.extend(peer.contender(program, &work, &folder)?);
        }
        let series = measure::in_turn(options, options.runs, &mut contenders)?;
        let mut row = vec![program.name.clone(), series[0].milliseconds(), series[0].megabytes()];
        let mut twins = series[1..].iter();
        for (peer, ratios) in peers.iter().zip(&mut ratios) {
            let Some(theirs) = program.has_version(peer.language).then(|| twins.next()).flatten()
            else {
                row.extend([String::new(), String::new()]);
                continue;
            };
            let ratio = series[0].over(theirs);
            ratios.push(ratio.median);
            row.extend([ratio.to_string(), theirs.megabytes()]);
        }
        table.row(&row);
    }
    let mut means = vec!["mean".to_owned(), String::new(), String::new()];
    for ratios in &ratios {
        means.extend([format!("{:.2}", measure::geometric_mean(ratios)), String::new()]);
    }
    table.row(&means);
    for target in
        TARGETS.iter().filter(|target| target.group == group && target.dialects.contains(&dialect))
    {
        let name = target.peer.name;
        let Some(column) = peers.iter().position(|peer| peer.name == name) else { continue };
        if let Some(most) = target.mean {
            table::verdict(
                &format!("Geometric mean ÷ {name}"),
                measure::geometric_mean(&ratios[column]),
                most,
            );
        }
        if let Some(most) = target.worst {
            table::verdict(
                &format!("Worst program ÷ {name}"),
                measure::worst(&ratios[column]),
                most,
            );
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
    table::verdict("Start-up ÷ Lua 5.4", ratio.median, 1.5);
    Ok(())
}

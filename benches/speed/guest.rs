//! Programs under CP/M: our emulator against ntvcm, and the bundled guest against the original.

use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::measure::{self, Contender};
use crate::program::Program;
use crate::table::{self, Table};
use crate::{Options, Result};

/// A period XLISP, and the bundled program that speaks its dialect.
struct Reference {
    dialect: &'static str,
    name: &'static str,
    variable: &'static str,
    bundled: &'static [u8],
}

const REFERENCES: [Reference; 2] = [
    Reference {
        dialect: "1.1",
        name: "original",
        variable: "XLISP80_ORIGINAL",
        bundled: disks::bundled::XLISP_11,
    },
    Reference {
        dialect: "1.2",
        name: "rebuild",
        variable: "XLISP80_REBUILD",
        bundled: disks::bundled::XLISP_12,
    },
];

const ON_OURS: [&str; 6] = ["cpm", "--stats", "--drive", "A=.", "XLISP", "PROGRAM.LSP"];
const ON_NTVCM: [&str; 2] = ["XLISP.COM", "PROGRAM.LSP"];

/// The file that an environment variable names. Its absence is reported.
fn material(what: &str, variable: &str) -> Option<PathBuf> {
    let path = env::var_os(variable).map(PathBuf::from);
    if path.is_none() {
        table::missing(what, &format!("set {variable} to its path"));
    }
    path
}

impl Reference {
    fn load(&self) -> Result<Option<Vec<u8>>> {
        let read =
            |path: PathBuf| fs::read(&path).map_err(|error| format!("{}: {error}", path.display()));
        let what = format!("The {} XLISP {}", self.name, self.dialect);
        Ok(material(&what, self.variable).map(read).transpose()?)
    }

    /// `emulator` running `program` on the interpreter `xlisp`.
    fn contender(
        &self,
        options: &Options,
        (emulator, arguments): (&Path, &[&str]),
        xlisp: &[u8],
        program: &Program,
    ) -> Result<Contender> {
        let work = program.work(options, "guest")?;
        let text = program.text(self.dialect, &work)?;
        let text = text.ok_or(format!("{} has no version in {}", program.name, self.dialect))?;
        Contender::new(emulator, arguments, &work.answer)?
            .with_file("XLISP.COM", xlisp)?
            .with_file("INIT.LSP", "")?
            .with_file("PROGRAM.LSP", (text + "(exit)\n\x1A").replace('\n', "\r\n"))
    }
}

pub fn against_ntvcm(options: &Options) -> Result<()> {
    let (programs, reference) = (Program::wanted(options, "programs", "ntvcm")?, &REFERENCES[0]);
    if programs.is_empty() {
        return Ok(());
    }
    let (Some(xlisp), Some(ntvcm)) = (reference.load()?, material("ntvcm", "XLISP80_NTVCM")) else {
        return Ok(());
    };
    let headings = ["program", "ms", "MB", "÷ ntvcm", "its MB"];
    let table = Table::start("The original XLISP.COM, emulated", &headings);
    let mut ratios = Vec::new();
    for program in &programs {
        let mut contenders = [
            reference.contender(options, (&options.xlisp80, &ON_OURS), &xlisp, program)?,
            reference.contender(options, (&ntvcm, &ON_NTVCM), &xlisp, program)?,
        ];
        let series = measure::in_turn(options, options.runs, &mut contenders)?;
        let ratio = series[0].over(&series[1]);
        table.row(&[
            program.name.clone(),
            series[0].milliseconds(),
            series[0].megabytes(),
            ratio.to_string(),
            series[1].megabytes(),
        ]);
        ratios.push(ratio.median);
    }
    table::verdict("Geometric mean ÷ ntvcm", measure::geometric_mean(&ratios), 0.5);
    table::verdict("Worst program ÷ ntvcm", measure::worst(&ratios), 0.5);
    Ok(())
}

pub fn bundled_t_states(options: &Options) -> Result<()> {
    for reference in &REFERENCES {
        let Reference { dialect, name, .. } = reference;
        let programs = Program::wanted(options, "programs", &format!("bundled/{dialect}"))?;
        if programs.is_empty() {
            continue;
        }
        let Some(xlisp) = reference.load()? else {
            continue;
        };
        let title = format!("The bundled XLISP {dialect}, in millions of T-states");
        let table = Table::start(&title, &["program", "bundled", name, "ratio"]);

        let mut ratios = Vec::new();
        for program in &programs {
            let count = |xlisp| {
                let emulator = (&*options.xlisp80, &ON_OURS[..]);
                let mut contender = reference.contender(options, emulator, xlisp, program)?;
                t_states(&contender.run(options)?.stderr)
            };
            let (ours, theirs) = (count(reference.bundled)?, count(&xlisp)?);
            ratios.push(ours / theirs);
            table.row(&[
                program.name.clone(),
                format!("{:.1}", ours / 1e6),
                format!("{:.1}", theirs / 1e6),
                format!("{:.3}", ours / theirs),
            ]);
        }
        let what = format!("Geometric mean ÷ the {name}");
        table::verdict(&what, measure::geometric_mean(&ratios), 0.1);
    }
    Ok(())
}

/// The figure that `cpm --stats` reports.
fn t_states(stats: &str) -> Result<f64> {
    let before = stats.split_once(" T-states").map(|(before, _)| before);
    let figure = before.and_then(|text| text.split_whitespace().last());
    Ok(figure.ok_or(format!("no T-states in {stats:?}"))?.parse()?)
}

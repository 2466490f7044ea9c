//! What machine code costs where it has little time to pay: against `--tier bytecode`.

use crate::measure;
use crate::native::ours;
use crate::program::{Program, Work};
use crate::table::{self, Table};
use crate::{Options, Result};

const DIALECT: &str = "1.2";
/// A short run has this share of a program's rounds, which takes the bytecode a few milliseconds.
const SHARES: [u32; 2] = [200, 40];

pub fn short_runs(options: &Options) -> Result<()> {
    let mut rows = Vec::new();
    for group in ["programs", "period"] {
        for program in Program::wanted(options, group, "short")? {
            let work = program.work(options, "native")?;
            let mut rounds = SHARES.map(|share| work.rounds.div_ceil(share)).to_vec();
            rounds.dedup();
            rows.extend(
                rounds.into_iter().map(|rounds| (program.clone(), Work { rounds, ..work.clone() })),
            );
        }
    }
    // The worst of some forty medians is mostly noise unless each is of very many runs.
    compare(options, "Short runs", &rows, options.runs * 32)
}

pub fn restless_programs(options: &Options) -> Result<()> {
    let with_work = |program: Program| program.work(options, "native").map(|work| (program, work));
    let rows = Program::wanted(options, "restless", "restless")?.into_iter().map(with_work);
    compare(
        options,
        "Programs that keep changing",
        &rows.collect::<Result<Vec<_>>>()?,
        options.runs * 3,
    )
}

fn compare(options: &Options, title: &str, rows: &[(Program, Work)], runs: u32) -> Result<()> {
    if rows.is_empty() {
        return Ok(());
    }
    let table = Table::start(title, &["program   ", "rounds", "ms", "÷ --tier bytecode"]);
    let mut ratios = Vec::new();
    for (program, work) in rows {
        let mut contenders = Vec::new();
        for flags in [&[][..], &["--tier", "bytecode"]] {
            contenders.extend(ours(options, DIALECT, flags, program, work)?);
        }
        let series = measure::in_turn(options, runs, &mut contenders)?;
        let ratio = series[0].over(&series[1]);
        table.row(&[
            program.name.clone(),
            work.rounds.to_string(),
            series[0].milliseconds(),
            ratio.to_string(),
        ]);
        ratios.push(ratio.median);
    }
    table::verdict("Worst ÷ --tier bytecode", measure::worst(&ratios), 1.1);
    Ok(())
}

//! How the native engine's time and memory grow with its work.

use crate::measure;
use crate::native;
use crate::program::{self, Program};
use crate::table::{self, Table};
use crate::{Options, Result};

/// The most that ten times the work may cost.
const GROWTH: f64 = 12.0;
/// Converting digits takes multiplications, and none is linear.
const DIGITS_GROWTH: f64 = 40.0;

pub fn run(options: &Options) -> Result<()> {
    let programs = Program::wanted(options, "scaling", "scaling")?;
    if programs.is_empty() {
        return Ok(());
    }
    let headings = ["program", "ms", "MB", "larger ms", "larger MB", "time ÷ time", "MB ÷ MB"];
    let table = Table::start("Ten times the work", &headings);
    let (mut times, mut memories) = (Vec::new(), Vec::new());
    let (mut digits_time, mut bytes_a_cell) = (None, None);
    for program in &programs {
        let works = [program.work(options, "native")?, program.work(options, "larger")?];
        for dialect in program::languages()? {
            let contender = |work| native::ours(options, &dialect, &[], program, work);
            let (Some(small), Some(large)) = (contender(&works[0])?, contender(&works[1])?) else {
                continue;
            };
            let series = measure::in_turn(options, options.runs, &mut [small, large])?;
            let (small, large) = (&series[0], &series[1]);
            let (time, memory) = (large.over(small), large.peak_bytes() / small.peak_bytes());
            table.row(&[
                format!("{} {dialect}", program.name),
                small.milliseconds(),
                small.megabytes(),
                large.milliseconds(),
                large.megabytes(),
                time.to_string(),
                format!("{memory:.2}"),
            ]);
            memories.push(memory);
            match &*program.name {
                "digits" => digits_time = Some(time.median),
                _ => times.push(time.median),
            }
            if program.name == "cells" {
                bytes_a_cell = Some(large.peak_bytes() / f64::from(works[1].size * 1000));
            }
        }
    }
    if !times.is_empty() {
        table::verdict("Worst growth in time", measure::worst(&times), GROWTH);
    }
    if let Some(time) = digits_time {
        table::verdict("Growth in time for digits", time, DIGITS_GROWTH);
    }
    table::verdict("Worst growth in memory", measure::worst(&memories), 12.0);
    if let Some(bytes) = bytes_a_cell {
        table::verdict("Peak bytes a cell, with ten million live", bytes, 24.0);
    }
    Ok(())
}

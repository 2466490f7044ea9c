//! Runs contenders in turn, checks what they print, and compares their times.

use std::ffi::OsStr;
use std::fmt;
use std::fs::{self, File};
use std::io::{Read, Seek, SeekFrom};
use std::path::{self, Path};
use std::process::{Command, Stdio};
use std::time::Instant;

use tempfile::TempDir;
use wait4::Wait4;

use crate::{Options, Result};

/// A command in a scratch folder of its own, and the last word that it must print.
pub struct Contender {
    command: Command,
    folder: TempDir,
    answer: String,
}

pub struct Sample {
    pub seconds: f64,
    pub peak_bytes: f64,
    pub stderr: String,
}

impl Contender {
    pub fn new(program: impl AsRef<OsStr>, arguments: &[&str], answer: &str) -> Result<Self> {
        let program = Path::new(&program);
        let mut command = match program.components().count() {
            1 => Command::new(program),
            _ => Command::new(path::absolute(program)?),
        };
        let folder = TempDir::new()?;
        command.args(arguments).current_dir(&folder);
        Ok(Self { command, folder, answer: answer.into() })
    }

    pub fn with_file(self, name: &str, contents: impl AsRef<[u8]>) -> Result<Self> {
        fs::write(self.folder.path().join(name), contents)?;
        Ok(self)
    }

    pub fn run(&mut self, options: &Options) -> Result<Sample> {
        let [stdout, stderr] = ["stdout", "stderr"].map(|name| self.folder.path().join(name));
        let command = &mut self.command;
        command.stdin(Stdio::null());
        command.stdout(File::create(&stdout)?);
        command.stderr(File::create(&stderr)?);
        let start = Instant::now();
        let child = command.spawn();
        let used = child.map_err(|error| format!("{command:?}: {error}"))?.wait4()?;
        let time = match options.cpu_time {
            true => used.rusage.utime + used.rusage.stime,
            false => start.elapsed(),
        };
        let (stdout, stderr) = (end_of(&stdout)?, end_of(&stderr)?);
        let printed = stdout.split_whitespace().last().unwrap_or_default();
        if !used.status.success() || printed != self.answer {
            let (answer, status) = (&self.answer, used.status);
            let said = format!("it printed {stdout:?} and {stderr:?} ({status})");
            return Err(format!("{command:?} should answer {answer:?}, but {said}").into());
        }
        Ok(Sample { seconds: time.as_secs_f64(), peak_bytes: used.rusage.maxrss as f64, stderr })
    }
}

/// The harness must stay small, for the peak memory of a child is never less than its parent's.
fn end_of(path: &Path) -> Result<String> {
    const MOST_BYTES: u64 = 64 << 10;
    let (mut file, mut bytes) = (File::open(path)?, Vec::new());
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(MOST_BYTES)))?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// All the runs of one contender.
#[derive(Default)]
pub struct Series(Vec<Sample>);

/// Runs each contender once, and that `runs` times over, so that all meet the same conditions.
pub fn in_turn(options: &Options, runs: u32, contenders: &mut [Contender]) -> Result<Vec<Series>> {
    let mut all: Vec<Series> = contenders.iter().map(|_| Series::default()).collect();
    for _ in 0..runs {
        for (contender, series) in contenders.iter_mut().zip(&mut all) {
            series.0.push(contender.run(options)?);
        }
    }
    Ok(all)
}

impl Series {
    pub fn milliseconds(&self) -> String {
        let seconds = Spread::of(self.0.iter().map(|sample| sample.seconds));
        format!("{:.1}", seconds.median * 1e3)
    }

    pub fn nanoseconds_each(&self, count: u32) -> String {
        let seconds = Spread::of(self.0.iter().map(|sample| sample.seconds));
        format!("{:.1}", seconds.median * 1e9 / f64::from(count))
    }

    pub fn peak_bytes(&self) -> f64 {
        Spread::of(self.0.iter().map(|sample| sample.peak_bytes)).median
    }

    pub fn megabytes(&self) -> String {
        format!("{:.1}", self.peak_bytes() / 1e6)
    }

    /// This one's time divided by the other's, turn by turn.
    pub fn over(&self, other: &Self) -> Spread {
        let turns = self.0.iter().zip(&other.0);
        Spread::of(turns.map(|(ours, theirs)| ours.seconds / theirs.seconds))
    }
}

pub struct Spread {
    pub median: f64,
    lowest: f64,
    highest: f64,
}

impl Spread {
    fn of(values: impl Iterator<Item = f64>) -> Self {
        let mut values: Vec<f64> = values.collect();
        values.sort_by(f64::total_cmp);
        let last = values.len() - 1;
        Self {
            median: values[last / 2].midpoint(values[last.div_ceil(2)]),
            lowest: values[0],
            highest: values[last],
        }
    }
}

impl fmt::Display for Spread {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:.2} ({:.2}-{:.2})", self.median, self.lowest, self.highest)
    }
}

pub fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}

pub fn worst(ratios: &[f64]) -> f64 {
    ratios.iter().copied().fold(0.0, f64::max)
}

//! Running jobs on every core, with results in order and progress on standard error.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::cli::{Result, note};

/// Runs `work` for each index below `count`, and hands the results to `take` in order of index, so
/// that a report is the same on any number of cores. It ends early when `take` breaks or fails.
pub fn in_parallel<T: Send>(
    count: usize,
    jobs: Option<NonZeroUsize>,
    work: impl Fn(usize) -> T + Sync,
    mut take: impl FnMut(T) -> Result<ControlFlow<()>>,
) -> Result<()> {
    let jobs = jobs.or(thread::available_parallelism().ok());
    let next = AtomicUsize::new(0);
    thread::scope(|scope| {
        let (sender, results) = mpsc::channel();
        for _ in 0..jobs.map_or(1, NonZeroUsize::get).min(count) {
            let (sender, next, work) = (sender.clone(), &next, &work);
            scope.spawn(move || {
                loop {
                    let index = next.fetch_add(1, Ordering::Relaxed);
                    if index >= count || sender.send((index, work(index))).is_err() {
                        break;
                    }
                }
            });
        }
        drop(sender);

        let (mut early, mut taken) = (BTreeMap::new(), 0);
        for (index, result) in results {
            early.insert(index, result);
            while let Some(result) = early.remove(&taken) {
                taken += 1;
                if take(result)?.is_break() {
                    return Ok(());
                }
            }
        }
        Ok(())
    })
}

/// A bar on a terminal; a line now and then in a log.
pub struct Progress {
    bar: ProgressBar,
    last_line: Instant,
}

impl Progress {
    const LINE_INTERVAL: Duration = Duration::from_secs(10);

    pub fn new(count: usize) -> Self {
        let template = "{wide_bar} {pos}/{len} cases, {eta} left{msg}";
        let style = ProgressStyle::with_template(template).unwrap_or(ProgressStyle::default_bar());
        Self { bar: ProgressBar::new(count as u64).with_style(style), last_line: Instant::now() }
    }

    /// Counts one more case; `different` is how many have differed so far.
    pub fn advance(&mut self, different: usize) {
        if different > 0 {
            self.bar.set_message(format!(", {different} differ"));
        }
        self.bar.inc(1);
        if self.bar.is_hidden() && self.last_line.elapsed() >= Self::LINE_INTERVAL {
            self.last_line = Instant::now();
            let (done, count) = (self.bar.position(), self.bar.length().unwrap_or(0));
            note(format_args!("{done}/{count} cases{}", self.bar.message()));
        }
    }

    /// Takes the bar off the screen while `print` runs.
    pub fn printing<T>(&self, print: impl FnOnce() -> T) -> T {
        self.bar.suspend(print)
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

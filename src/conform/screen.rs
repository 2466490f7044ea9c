//! Showing a run as it goes: its report on standard output, and its progress on standard error.

use std::io::{self, IsTerminal, Write};
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use conform::Tone;
use crossterm::style::{Color, Stylize};
use indicatif::{ProgressBar, ProgressStyle};

use crate::failure::{Failure, Result, note};

pub fn print(text: &str) -> Result<()> {
    io::stdout().write_all(text.as_bytes()).map_err(Failure::output)
}

/// Colours `text`, but only on a terminal, and only if `NO_COLOR` is unset or empty.
pub fn paint(text: &str, tone: Tone) -> String {
    let colour = match tone {
        Tone::Same => Color::DarkGreen,
        Tone::Different => Color::Red,
        Tone::Undecided => Color::DarkYellow,
        Tone::Reference => Color::DarkCyan,
        Tone::Subject => Color::DarkMagenta,
        _ => return text.to_owned(),
    };
    let is_refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    if io::stdout().is_terminal() && !is_refused {
        text.with(colour).to_string()
    } else {
        text.to_owned()
    }
}

/// A bar on a terminal; a line now and then in a log.
pub struct Progress {
    bar: ProgressBar,
    last_line: Instant,
    /// Whether all has been printed so far.
    printed: Result<()>,
}

impl Progress {
    const LINE_INTERVAL: Duration = Duration::from_secs(10);

    pub fn new(count: usize) -> Self {
        let template = "{wide_bar} {pos}/{len} cases, {eta} left{msg}";
        let style = ProgressStyle::with_template(template).unwrap_or(ProgressStyle::default_bar());
        let bar = ProgressBar::new(count as u64).with_style(style);
        Self { bar, last_line: Instant::now(), printed: Ok(()) }
    }

    /// Prints `text` for one more case, after which so many have `failed`. It breaks if it cannot.
    pub fn advance(&mut self, text: &str, failed: usize) -> ControlFlow<()> {
        if !text.is_empty() {
            self.printed = self.bar.suspend(|| print(text));
        }
        if failed > 0 {
            self.bar.set_message(format!(", {failed} failed"));
        }
        self.bar.inc(1);
        if self.bar.is_hidden() && self.last_line.elapsed() >= Self::LINE_INTERVAL {
            self.last_line = Instant::now();
            let (done, count) = (self.bar.position(), self.bar.length().unwrap_or(0));
            note(format_args!("{done}/{count} cases{}", self.bar.message()));
        }
        if self.printed.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    /// Takes the bar away after a run that ended so.
    pub fn finish(self, ended: conform::Result<()>) -> Result<()> {
        self.bar.finish_and_clear();
        ended?;
        self.printed
    }
}

//! Raw mode, and putting the terminal back on every way out.

use std::io::{self, IsTerminal};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock};

use crossterm::terminal::{disable_raw_mode, enable_raw_mode};

use super::{lock, platform};

/// What is done to the screen besides raw mode.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Screen {
    /// The shell's own screen.
    Shared,
    /// The shell's own screen, on which LF still starts a new line.
    Text,
    /// The alternate screen, so that the shell's comes back afterwards.
    Alternate,
}

/// Plain text in the normal character set, overwriting, wrapping, scrolling the whole screen,
/// with a visible cursor that stays where it is.
const RESET: &[u8] = b"\x1b[0m\x1b(B\x1b[4l\x1b[?7h\x1b7\x1b[r\x1b8\x1b[?25h";

use crate::failure::IS_RAW;

/// `Some` while a [`RawMode`] lives.
static ACTIVE: Mutex<Option<Screen>> = Mutex::new(None);
static NEEDS_RESET: AtomicBool = AtomicBool::new(false);
static RESUMES: AtomicUsize = AtomicUsize::new(0);

/// Keeps the terminal in raw mode until it is dropped.
pub struct RawMode(());

impl RawMode {
    pub fn enter(screen: Screen) -> io::Result<Self> {
        static PREPARED: OnceLock<()> = OnceLock::new();
        if PREPARED.set(()).is_ok() {
            platform::prepare_terminal()?;
            super::catch_termination();
            let report_panic = std::panic::take_hook();
            std::panic::set_hook(Box::new(move |info| {
                restore();
                report_panic(info);
            }));
        }
        let mut active = lock(&ACTIVE);
        switch_on(screen)?;
        *active = Some(screen);
        IS_RAW.store(true, Ordering::Relaxed);
        Ok(Self(()))
    }
}

impl Drop for RawMode {
    fn drop(&mut self) {
        restore();
    }
}

fn switch_on(screen: Screen) -> io::Result<()> {
    enable_raw_mode()?;
    match screen {
        Screen::Shared => {}
        Screen::Text => platform::keep_newlines()?,
        Screen::Alternate => platform::write_unlocked(b"\x1b[?1049h"),
    }
    Ok(())
}

fn switch_off(screen: Screen) {
    // A terminal that has gone has no modes to put back.
    let _ = disable_raw_mode();
    if NEEDS_RESET.load(Ordering::Relaxed) && io::stdout().is_terminal() {
        platform::write_unlocked(RESET);
    }
    if screen == Screen::Alternate {
        platform::write_unlocked(b"\x1b[0m\x1b[?25h\x1b[?1049l");
    }
}

/// Puts the terminal back for good.
pub fn restore() {
    if let Some(screen) = lock(&ACTIVE).take() {
        IS_RAW.store(false, Ordering::Relaxed);
        switch_off(screen);
    }
}

/// Runs `action` with the terminal as the shell left it.
#[cfg_attr(windows, expect(dead_code, reason = "only signals need it"))]
pub fn while_restored(action: impl FnOnce()) {
    let active = lock(&ACTIVE);
    active.inspect(|&screen| switch_off(screen));
    action();
    active.inspect(|&screen| drop(switch_on(screen)));
    RESUMES.fetch_add(1, Ordering::Relaxed);
}

/// Changes each time that the process comes back from being suspended, to a screen that the shell
/// has drawn on.
pub fn resume_count() -> usize {
    RESUMES.load(Ordering::Relaxed)
}

/// Notes that a program has sent escape codes, and so may have left colours or modes set.
pub fn expect_leftovers() {
    NEEDS_RESET.store(true, Ordering::Relaxed);
}

/// Whether a line feed on the terminal needs its own carriage return just now.
pub fn is_raw() -> bool {
    IS_RAW.load(Ordering::Relaxed)
}

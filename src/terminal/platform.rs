//! Everything in the command that differs between operating systems.

#[cfg(unix)]
pub use unix::*;
#[cfg(windows)]
pub use windows::*;

use std::path::PathBuf;

/// An absolute path from the environment.
fn folder_from(variable: &str) -> Option<PathBuf> {
    std::env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute())
}

/// Where the command keeps the original and the prompt's history.
pub fn data_folder() -> Option<PathBuf> {
    let home = std::env::home_dir;
    let base = folder_from("XDG_DATA_HOME").or_else(|| {
        if cfg!(windows) {
            folder_from("LOCALAPPDATA")
        } else if cfg!(target_os = "macos") {
            Some(home()?.join("Library/Application Support"))
        } else {
            Some(home()?.join(".local/share"))
        }
    });
    Some(base?.join("xlisp80"))
}

#[cfg(unix)]
mod unix {
    use std::io;

    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    use rustix::io::Errno;
    use rustix::process::{getpgrp, getsid};
    use rustix::stdio::{stdin, stdout};
    use rustix::termios::{OptionalActions, OutputModes, isatty, tcgetattr, tcsetattr};
    use signal_hook::consts::{SIGHUP, SIGQUIT, SIGTERM, SIGTSTP};
    use signal_hook::iterator::Signals;
    use signal_hook::low_level::emulate_default_handler;

    use crate::terminal::keys::Key;
    use crate::terminal::{modes, spawn_helper};

    /// How long Escape waits to become the start of a longer key.
    const ESCAPE_WAIT: Timespec = Timespec { tv_sec: 0, tv_nsec: 40_000_000 };

    /// Passes on each batch of keys that arrive together, until the terminal closes.
    ///
    /// This reads bytes rather than crossterm's events, which drop a doubled Escape and any
    /// sequence that they have no name for.
    pub fn read_keys(mut deliver: impl FnMut(Vec<Key>)) {
        let (mut pending, mut chunk) = (Vec::new(), [0; 1024]);
        loop {
            let mut input = [PollFd::from_borrowed_fd(stdin(), PollFlags::IN)];
            let timeout = (!pending.is_empty()).then_some(&ESCAPE_WAIT);
            let count = poll(&mut input, timeout).and_then(|ready| match ready {
                0 => Ok(None),
                _ => rustix::io::read(stdin(), &mut chunk).map(Some),
            });
            let more_may_come = match count {
                Ok(None) => false,
                Ok(Some(count @ 1..)) => {
                    pending.extend_from_slice(&chunk[..count]);
                    true
                }
                Err(Errno::INTR | Errno::AGAIN) => continue,
                Ok(Some(0)) | Err(_) => return,
            };
            let (mut keys, mut used) = (Vec::new(), 0);
            while let Some((key, length)) = Key::parse(&pending[used..], more_may_come) {
                keys.push(key);
                used += length;
            }
            pending.drain(..used);
            deliver(keys);
        }
    }

    /// Arranges for the terminal's modes to come back before SIGQUIT ends the process or SIGTSTP stops it.
    pub fn prepare_terminal() -> io::Result<()> {
        on_signals(vec![SIGQUIT, SIGTSTP], act_as_by_default)
    }

    /// Calls `act` on another thread at SIGTERM or SIGHUP, unless the process is to ignore that
    /// signal, as under `nohup`.
    pub fn on_termination(act: fn(i32)) -> io::Result<()> {
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
        let is_ignored =
            |signal: i32| match mask.and_then(|it| u64::from_str_radix(it.trim(), 16).ok()) {
                Some(mask) => mask >> (signal - 1) & 1 != 0,
                // Where the system does not say, `nohup` shows by taking the output off the terminal.
                None => signal == SIGHUP && !isatty(stdout()),
            };
        on_signals(
            [SIGTERM, SIGHUP].into_iter().filter(|&signal| !is_ignored(signal)).collect(),
            act,
        )
    }

    /// The signals are caught only once there is a thread to act on them.
    fn on_signals(wanted: Vec<i32>, act: fn(i32)) -> io::Result<()> {
        let mut signals = Signals::new::<_, i32>([])?;
        let handle = signals.handle();
        spawn_helper(move || signals.forever().for_each(act))?;
        wanted.into_iter().try_for_each(|signal| handle.add_signal(signal))
    }

    /// Has the terminal turn LF into CR LF although it is in raw mode.
    pub fn keep_newlines() -> io::Result<()> {
        let mut settings = tcgetattr(stdin())?;
        settings.output_modes |= OutputModes::OPOST;
        Ok(tcsetattr(stdin(), OptionalActions::Now, &settings)?)
    }

    /// Waits for standard input. Says no if a signal came first, or may have come just before.
    pub fn wait_for_input() -> bool {
        let mut input = [PollFd::from_borrowed_fd(stdin(), PollFlags::IN)];
        let a_while = Timespec { tv_sec: 0, tv_nsec: 250_000_000 };
        !matches!(poll(&mut input, Some(&a_while)), Ok(0) | Err(Errno::INTR))
    }

    /// Does what `signal` would have done uncaught, with the terminal as the shell left it.
    pub fn act_as_by_default(signal: i32) {
        // This returns only after a stop, when the process has been continued.
        modes::while_restored(|| drop(emulate_default_handler(signal)));
    }

    /// Whether there is a shell that would continue the process if it stopped.
    pub fn can_suspend() -> bool {
        getsid(None).is_ok_and(|session| session != getpgrp())
    }

    /// Stops the process until the shell continues it.
    pub fn suspend() {
        act_as_by_default(SIGTSTP);
    }

    /// Writes to the screen without the lock on standard output, which a blocked or panicking
    /// thread may hold.
    pub fn write_unlocked(bytes: &[u8]) {
        let mut output = [PollFd::from_borrowed_fd(stdout(), PollFlags::OUT)];
        if poll(&mut output, Some(&ESCAPE_WAIT)) != Ok(0) {
            let _ = rustix::io::write(stdout(), bytes);
        }
    }
}

#[cfg(windows)]
mod windows {
    use std::io::{self, Write};
    use std::time::Duration;

    use crossterm::event::{self, Event, KeyCode, KeyEvent, KeyModifiers};

    use crate::terminal::keys::{BACKSPACE, Key, control};

    /// Passes on each batch of keys that arrive together, until the console closes.
    pub fn read_keys(mut deliver: impl FnMut(Vec<Key>)) {
        let mut keys = Vec::new();
        while let Ok(event) = event::read() {
            match event {
                Event::Key(event) if !event.is_release() => keys.extend(key(event)),
                _ => {}
            }
            if !event::poll(Duration::ZERO).unwrap_or(false) {
                deliver(std::mem::take(&mut keys));
            }
        }
    }

    fn key(event: KeyEvent) -> Option<Key> {
        // AltGr is reported as Control with Alt, and its character is already the right one.
        let held = event.modifiers & (KeyModifiers::CONTROL | KeyModifiers::ALT);
        Some(match event.code {
            KeyCode::Char(c) if !c.is_ascii() => Key::Char(c),
            KeyCode::Char(c) if held == KeyModifiers::CONTROL => Key::Byte(control(c as u8)),
            KeyCode::Char(c) if held == KeyModifiers::ALT => Key::Alt(c as u8),
            KeyCode::Char(c) => Key::Byte(c as u8),
            KeyCode::Enter => Key::Byte(b'\r'),
            KeyCode::Tab => Key::Byte(b'\t'),
            KeyCode::Esc => Key::Byte(0x1b),
            KeyCode::Backspace => Key::Byte(BACKSPACE),
            KeyCode::Up => Key::Up,
            KeyCode::Down => Key::Down,
            KeyCode::Right => Key::Right,
            KeyCode::Left => Key::Left,
            KeyCode::Home => Key::Home,
            KeyCode::End => Key::End,
            KeyCode::Insert => Key::Insert,
            KeyCode::Delete => Key::Delete,
            KeyCode::PageUp => Key::PageUp,
            KeyCode::PageDown => Key::PageDown,
            KeyCode::F(n) => Key::Function(n),
            _ => return None,
        })
    }

    /// Switches the console's ANSI codes on.
    pub fn prepare_terminal() -> io::Result<()> {
        crossterm::ansi_support::supports_ansi();
        Ok(())
    }

    /// Windows has neither SIGTERM nor SIGHUP to send.
    pub fn on_termination(_: fn(i32)) -> io::Result<()> {
        Ok(())
    }

    pub fn act_as_by_default(_: i32) {}

    /// Raw mode leaves the console's output alone.
    pub fn keep_newlines() -> io::Result<()> {
        Ok(())
    }

    /// The read itself does the waiting.
    pub fn wait_for_input() -> bool {
        true
    }

    /// Windows has no job control.
    pub fn can_suspend() -> bool {
        false
    }

    pub fn suspend() {}

    /// Writes to the screen at once.
    pub fn write_unlocked(bytes: &[u8]) {
        let mut stdout = io::stdout();
        let _ = stdout.write_all(bytes).and_then(|()| stdout.flush());
    }
}

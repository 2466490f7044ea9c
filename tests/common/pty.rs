//! The command on a real pseudo-terminal, with its screen kept in memory.

use std::io::{Read, Write};
use std::num::NonZeroU16;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, ExitStatus, MasterPty, PtySize, native_pty_system};
use rustix::process::{Pid, Signal, kill_process};

use super::{Scratch, XLISP80};

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(30);

/// A running program and its terminal. The program is killed when this is dropped.
pub struct Pty {
    child: Box<dyn Child + Send + Sync>,
    master: Box<dyn MasterPty + Send>,
    keyboard: Box<dyn Write + Send>,
    parser: Arc<Mutex<vt100::Parser>>,
    first_modes: String,
}

impl Pty {
    /// Starts `xlisp80` on a screen of 24 rows and 80 columns.
    pub fn start(scratch: &Scratch, args: &[&str]) -> Self {
        Self::start_program(scratch, XLISP80, args, (24, 80))
    }

    pub fn start_program(
        scratch: &Scratch,
        program: &str,
        args: &[&str],
        (rows, cols): (u16, u16),
    ) -> Self {
        let pair =
            native_pty_system().openpty(PtySize { rows, cols, ..PtySize::default() }).unwrap();
        let first_modes = modes(&*pair.master);
        let mut command = CommandBuilder::new(program);
        command.args(args);
        command.cwd(scratch.folder());
        command.env("XDG_DATA_HOME", scratch.data.path());
        let child = pair.slave.spawn_command(command).unwrap();

        let [rows, cols] = [rows, cols].map(|count| NonZeroU16::new(count).unwrap());
        let parser = Arc::new(Mutex::new(vt100::Parser::new(rows, cols, 0)));
        let (mut output, screen) = (pair.master.try_clone_reader().unwrap(), Arc::clone(&parser));
        std::thread::spawn(move || {
            let mut chunk = [0; 4096];
            while let Ok(count @ 1..) = output.read(&mut chunk) {
                screen.lock().unwrap().process(&chunk[..count]);
            }
        });
        let keyboard = pair.master.take_writer().unwrap();
        Self { child, master: pair.master, keyboard, parser, first_modes }
    }

    /// Types `keys`, all at once.
    pub fn send(&mut self, keys: &str) -> &mut Self {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }

    pub fn screen(&self) -> vt100::Screen {
        self.parser.lock().unwrap().screen().clone()
    }

    /// The text on the screen, without blanks at the ends of its rows.
    pub fn text(&self) -> String {
        let screen = self.screen();
        let rows = screen.rows(0, screen.size().1.get()).map(|row| row.trim_end().to_owned());
        rows.collect::<Vec<_>>().join("\n").trim_end().to_owned()
    }

    #[track_caller]
    pub fn wait_until(
        &mut self,
        what: &str,
        mut is_so: impl FnMut(&mut Self) -> bool,
    ) -> &mut Self {
        let started = Instant::now();
        while !is_so(self) {
            assert!(
                started.elapsed() < PATIENCE,
                "waited for {what}; the screen is\n{}",
                self.text()
            );
            std::thread::sleep(Duration::from_millis(3));
        }
        self
    }

    /// Waits for `text` to be somewhere on the screen.
    #[track_caller]
    pub fn expect(&mut self, text: &str) -> &mut Self {
        self.wait_until(&format!("{text:?}"), |pty| pty.text().contains(text))
    }

    /// Waits for `text` to be the last thing on the screen.
    #[track_caller]
    pub fn expect_last(&mut self, text: &str) -> &mut Self {
        self.wait_until(&format!("{text:?} at the end"), |pty| pty.text().ends_with(text))
    }

    /// Whether the terminal's modes are as they were before the program started.
    pub fn has_first_modes(&self) -> bool {
        modes(&*self.master) == self.first_modes
    }

    pub fn id(&self) -> u32 {
        self.child.process_id().unwrap()
    }

    pub fn signal(&mut self, signal: Signal) -> &mut Self {
        kill_process(Pid::from_raw(self.id().cast_signed()).unwrap(), signal).unwrap();
        self
    }

    /// Waits for the program to end.
    #[track_caller]
    pub fn finish(&mut self) -> ExitStatus {
        self.wait_until("the end", |pty| pty.child.try_wait().unwrap().is_some());
        self.child.wait().unwrap()
    }
}

fn modes(master: &dyn MasterPty) -> String {
    format!("{:?}", master.get_termios().unwrap())
}

impl Drop for Pty {
    fn drop(&mut self) {
        if matches!(self.child.try_wait(), Ok(None)) {
            self.signal(Signal::KILL);
            let _ = self.child.wait();
        }
    }
}

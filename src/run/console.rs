//! The native engine's console, made to behave as the guest's does under the BDOS.

use std::cell::RefCell;
use std::io;
use std::rc::Rc;
use std::time::Duration;

use cpm_bdos::{Console, Hangup, Teletype};
use lisp_core::{Dialect, Input, LineRequest, Notice};

use crate::terminal::LONGEST_WAIT;

/// What the original's keymap reads when no key is ready.
const NO_KEY: u8 = 0;
const CONTROL_C: u8 = 3;

/// Gives an interpreter a CP/M console, with the same bytes both ways as the guest would have.
/// The console is shared, so that its owner can still reach it.
pub struct NativeConsole<C> {
    console: Rc<RefCell<C>>,
    teletype: Teletype,
    dialect: Dialect,
    /// Whether a keymap has had a key since it last found none ready.
    mid_sequence: bool,
    /// Whether a keymap had no use for a control-C.
    interrupted: bool,
    on_undefined: fn(&mut C, &str),
}

impl<C: Console> NativeConsole<C> {
    pub fn new(console: Rc<RefCell<C>>, dialect: Dialect) -> Self {
        Self {
            console,
            teletype: Teletype::utf8(),
            dialect,
            mid_sequence: false,
            interrupted: false,
            on_undefined: |_, _| {},
        }
    }

    /// Has `tell` called with each operation whose result on the original is an accident.
    pub fn on_undefined(self, tell: fn(&mut C, &str)) -> Self {
        Self { on_undefined: tell, ..self }
    }

    fn next_key(&mut self) -> Result<u8, Hangup> {
        let mut console = self.console.borrow_mut();
        if std::mem::take(&mut self.interrupted) {
            return Err(Hangup::Interrupted);
        }
        // The original polls, so a pause ends a sequence: Escape and then A is not the Up key.
        if std::mem::take(&mut self.mid_sequence) && self.dialect == Dialect::Xlisp11 {
            let key = console.read_within(Duration::ZERO)?;
            self.mid_sequence = key.is_some();
            return Ok(key.unwrap_or(NO_KEY));
        }
        loop {
            if let Some(key) = console.read_within(LONGEST_WAIT)? {
                self.mid_sequence = true;
                return Ok(key);
            }
        }
    }

    fn next_line(&mut self) -> Result<Vec<u8>, Hangup> {
        let console = &mut *self.console.borrow_mut();
        // The original breaks on a line of more than 253 bytes; here a line has any length.
        // Control-C at the start of a line is a warm boot, which ends the guest.
        let line = self.teletype.read_line(console, usize::MAX)?.ok_or(Hangup::EndOfInput)?;
        self.teletype.write(console, b'\n')?;
        Ok(line)
    }

    /// Notes that the cursor has been moved to a new line behind this console's back.
    pub(super) fn start_line(&mut self) {
        self.teletype = Teletype::utf8();
    }
}

impl<C: Console> lisp_core::Console for NativeConsole<C> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let console = &mut *self.console.borrow_mut();
        let newline: &[u8] = if self.dialect == Dialect::Xlisp11 { b"\r\r\n" } else { b"\r\n" };
        let written = bytes.iter().try_for_each(|&byte| match byte {
            b'\n' => self.teletype.write_all(console, newline),
            _ => self.teletype.write(console, byte),
        });
        written.map_err(io::Error::other)
    }

    fn read_line(&mut self, _request: &LineRequest<'_>) -> Input<Vec<u8>> {
        typed(self.next_line())
    }

    fn read_key(&mut self) -> Input<u8> {
        typed(self.next_key())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.console.borrow_mut().flush().map_err(io::Error::other)
    }

    fn notice(&mut self, notice: Notice<'_>) {
        let console = &mut *self.console.borrow_mut();
        match notice {
            Notice::UnboundKey(CONTROL_C) => self.interrupted = !console.is_scripted(),
            Notice::Undefined(operation) => (self.on_undefined)(console, operation),
            _ => {}
        }
    }
}

/// A console's answer in the interpreter's terms.
pub(super) fn typed<T>(answer: Result<T, Hangup>) -> Input<T> {
    match answer {
        Ok(value) => Input::Typed(value),
        Err(Hangup::Interrupted) => Input::Interrupted,
        Err(Hangup::EndOfInput | Hangup::Failed(_)) => Input::Ended,
    }
}

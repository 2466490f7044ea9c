//! The keys that have been typed and not yet read.

use std::collections::VecDeque;
use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use cpm_bdos::Hangup;

use super::keys::{Key, control};
use super::{lock, modes, platform, spawn_helper};
use crate::failure::Failure;

pub const INTERRUPT: Key = Key::Byte(control(b'C'));
const SUSPEND: Key = Key::Byte(control(b'Z'));
/// Ends the run, whatever the program does with its keys.
pub const LEAVE: Key = Key::Byte(control(b'\\'));

/// Control-C is an ordinary key to a program that is reading keys: WordStar pages down with it. It
/// stops only a program that goes this long without looking for one.
const PATIENCE: Duration = Duration::from_millis(500);
/// A wait is cut into steps of this length, so that it notices a signal.
pub const LONGEST_WAIT: Duration = Duration::from_millis(100);

/// A queue of keys, filled by one thread and read by another.
#[derive(Clone)]
pub struct Keyboard(Arc<Shared>);

struct Shared {
    state: Mutex<State>,
    changed: Condvar,
    interrupt: Arc<AtomicBool>,
}

struct State {
    keys: VecDeque<Key>,
    closed: bool,
    left: bool,
    /// How long the run has to end by itself after [`LEAVE`], if there is a bound.
    leaving_time: Option<Duration>,
    /// When an unread control-C may stop the program, if it does not look for keys again.
    attentive_until: Instant,
    /// Whether the program has stopped reading keys altogether, until it next looks.
    busy: bool,
}

impl Keyboard {
    /// An empty queue. `interrupt` is raised when the user wants the program to stop.
    pub fn new(interrupt: Arc<AtomicBool>) -> Self {
        let state = State {
            keys: VecDeque::new(),
            closed: false,
            left: false,
            leaving_time: None,
            attentive_until: Instant::now() + PATIENCE,
            busy: false,
        };
        Self(Arc::new(Shared { state: Mutex::new(state), changed: Condvar::new(), interrupt }))
    }

    /// Fills the queue from the terminal from now on.
    pub fn listen(&self) -> io::Result<()> {
        let keyboard = self.clone();
        spawn_helper(move || {
            platform::read_keys(|keys| {
                if keys.contains(&LEAVE) {
                    return keyboard.leave();
                }
                if keys == [SUSPEND] && keyboard.is_busy() && platform::can_suspend() {
                    return platform::suspend();
                }
                let interrupts = keys.contains(&INTERRUPT);
                keyboard.press(keys);
                if interrupts {
                    let keyboard = keyboard.clone();
                    // Without this thread control-C is only a key, and the run can still be left.
                    let _ = spawn_helper(move || keyboard.interrupt_unless_read());
                }
            });
            keyboard.close();
        })
    }

    /// Adds keys, all at one moment.
    pub fn press(&self, keys: impl IntoIterator<Item = Key>) {
        lock(&self.0.state).keys.extend(keys);
        self.0.changed.notify_all();
    }

    /// Ends the input, after the keys already typed.
    pub fn close(&self) {
        lock(&self.0.state).closed = true;
        self.0.changed.notify_all();
    }

    pub(super) fn set_leaving_time(&self, time: Option<Duration>) {
        lock(&self.0.state).leaving_time = time;
    }

    fn leave(&self) {
        let mut state = lock(&self.0.state);
        if std::mem::replace(&mut state.left, true) {
            // The first press should have been enough, so something is stuck.
            exit_now();
        }
        state.keys.clear();
        self.0.interrupt.store(true, Ordering::Relaxed);
        self.0.changed.notify_all();
        if let Some(time) = state.leaving_time {
            // Without this thread a second press does the same.
            let _ = spawn_helper(move || {
                std::thread::sleep(time);
                exit_now()
            });
        }
    }

    fn interrupt_unless_read(&self) {
        loop {
            let mut state = lock(&self.0.state);
            if !state.keys.contains(&INTERRUPT) {
                return;
            }
            if state.busy || Instant::now() > state.attentive_until {
                state.keys.clear();
                return self.0.interrupt.store(true, Ordering::Relaxed);
            }
            drop(state);
            std::thread::sleep(Duration::from_millis(10));
        }
    }

    /// Whether the program is at work, with no keys waiting that could change that.
    fn is_busy(&self) -> bool {
        let state = lock(&self.0.state);
        state.busy && state.keys.is_empty()
    }

    /// Lets control-C stop the program and control-Z suspend it, until it next looks for a key.
    pub fn set_busy(&self) {
        lock(&self.0.state).busy = true;
    }

    /// Takes the next key, waiting up to `timeout` for one.
    pub fn next(&self, timeout: Duration) -> Result<Option<Key>, Hangup> {
        let timeout = timeout.min(LONGEST_WAIT);
        let mut state = lock(&self.0.state);
        state.busy = false;
        state.attentive_until = Instant::now() + timeout + PATIENCE;
        if !timeout.is_zero() {
            let idle = |state: &mut State| state.keys.is_empty() && !state.closed && !state.left;
            let waited = self.0.changed.wait_timeout_while(state, timeout, idle);
            state = waited.unwrap_or_else(PoisonError::into_inner).0;
        }
        if state.left || self.0.interrupt.load(Ordering::Relaxed) {
            return Err(Hangup::Interrupted);
        }
        match state.keys.pop_front() {
            None if state.closed => Err(Hangup::EndOfInput),
            key => Ok(key),
        }
    }

    pub fn has_keys(&self) -> bool {
        !lock(&self.0.state).keys.is_empty()
    }

    /// Whether the user has pressed [`LEAVE`].
    pub fn was_left(&self) -> bool {
        lock(&self.0.state).left
    }
}

fn exit_now() -> ! {
    modes::restore();
    std::process::exit(Failure::INTERRUPTED.into())
}

//! Stopping a native run that goes on and on after the last line that can be judged.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

#[derive(Default)]
pub struct Watchdog {
    /// The count of console lines at which the clock starts, until it has started.
    starts_at: Option<usize>,
    patience: Duration,
    /// The engine lowers this flag when it obeys it, so the other one says that it was raised.
    interrupt: Arc<AtomicBool>,
    is_overdue: Arc<AtomicBool>,
    /// Dropping it ends the thread that waits.
    leash: Option<Sender<()>>,
}

impl Watchdog {
    pub fn new(starts_at: Option<usize>, patience: Duration) -> Self {
        let mut watchdog = Self { starts_at, patience, ..Self::default() };
        watchdog.note_lines(0);
        watchdog
    }

    pub fn interrupt(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.interrupt)
    }

    pub fn is_overdue(&self) -> bool {
        self.is_overdue.load(Ordering::SeqCst)
    }

    /// The console has this many whole lines now.
    pub fn note_lines(&mut self, count: usize) {
        if self.starts_at.take_if(|start| count >= *start).is_none() {
            return;
        }
        let (leash, dropped) = mpsc::channel();
        let (flags, patience) = ([Arc::clone(&self.is_overdue), self.interrupt()], self.patience);
        self.leash = Some(leash);
        // With no thread to spare, the fuel still ends the run.
        let _ = thread::Builder::new().spawn(move || {
            if dropped.recv_timeout(patience) == Err(RecvTimeoutError::Timeout) {
                flags.iter().for_each(|flag| flag.store(true, Ordering::SeqCst));
            }
        });
    }
}

//! Signals that ask a run to stop.
//!
//! SIGINT raises some flags, which the engine obeys, and the command then writes out what it holds.
//! SIGTERM and SIGHUP do the same, and afterwards end the process as they would have at once.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, Once, OnceLock};
use std::time::Duration;

use signal_hook::consts::SIGINT;

use super::{cannot_set_up, lock, platform};
use crate::failure::Result;

/// After so long, a run that has not ended is taken to be stuck, as on a pipe that nobody reads.
const GRACE: Duration = Duration::from_secs(3);

static FLAGS: Mutex<Vec<Arc<AtomicBool>>> = Mutex::new(Vec::new());
static TERMINATING_SIGNAL: OnceLock<i32> = OnceLock::new();

/// A flag that SIGINT raises, instead of ending the process. So do SIGTERM and SIGHUP, from when
/// [`catch_termination`] is called.
pub fn raised_by_interrupt() -> Result<Arc<AtomicBool>> {
    let flag = Arc::default();
    signal_hook::flag::register(SIGINT, Arc::clone(&flag)).map_err(cannot_set_up)?;
    lock(&FLAGS).push(Arc::clone(&flag));
    Ok(flag)
}

/// To be called before there is anything to lose. It starts a thread, which the shortest runs are
/// quicker without.
#[inline]
pub fn catch_termination() {
    static STARTED: Once = Once::new();
    // If the thread cannot be had, the signals keep their usual effect.
    STARTED.call_once(|| drop(platform::on_termination(terminate)));
}

fn terminate(signal: i32) {
    TERMINATING_SIGNAL.get_or_init(|| signal);
    lock(&FLAGS).iter().for_each(|flag| flag.store(true, Ordering::Relaxed));
    std::thread::sleep(GRACE);
    end_if_terminated();
}

pub fn is_terminating() -> bool {
    TERMINATING_SIGNAL.get().is_some()
}

/// Ends the process by the signal that asked for that, if one has.
pub fn end_if_terminated() {
    TERMINATING_SIGNAL.get().copied().into_iter().for_each(platform::act_as_by_default);
}

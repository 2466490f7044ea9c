//! Holding a guest to the speed of a real processor.

use std::time::{Duration, Instant};

/// How much of the guest's time runs between two sleeps.
const SLICE: Duration = Duration::from_millis(10);
/// Time lost beyond this, as while waiting for a key, is not made up.
const MOST_BEHIND: Duration = Duration::from_millis(100);
const TYPICAL_T_STATES: f64 = 8.0;

pub(crate) struct Pacer {
    hertz: f64,
    /// A moment, and the T-states that had passed by then.
    origin: (Instant, u64),
}

impl Pacer {
    pub fn new(mhz: f64, t_states: u64) -> Self {
        Self { hertz: (mhz * 1e6).max(1.0), origin: (Instant::now(), t_states) }
    }

    /// About how many instructions make a slice.
    pub fn slice(&self) -> u64 {
        ((self.hertz * SLICE.as_secs_f64() / TYPICAL_T_STATES) as u64).max(1)
    }

    /// How far a guest that has run `t_states` is ahead of the clock.
    pub fn lead(&mut self, t_states: u64) -> Duration {
        let (then, before) = self.origin;
        let due = then + Duration::from_secs_f64((t_states - before) as f64 / self.hertz);
        let now = Instant::now();
        if now > due + MOST_BEHIND {
            self.origin = (now, t_states);
        }
        due.saturating_duration_since(now)
    }
}

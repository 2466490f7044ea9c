//! The checked build, `--features checked`, in which a broken invariant is a panic.
//!
//! It tests each access that the ordinary build takes on trust, verifies compiled code before that
//! runs, and overwrites what the collector frees. `docs/machine.md` lists the invariants.

pub(crate) const CHECKED: bool = cfg!(feature = "checked");

/// `assert!` in the checked build, and nothing in any other.
macro_rules! check {
    ($($assertion:tt)*) => {
        if $crate::base::CHECKED {
            assert!($($assertion)*);
        }
    };
}

pub(crate) use check;

//! The interrupt and break flags of every interpreter, which any thread or signal handler may set.
//!
//! They are in a list that only grows and whose entries are reused, so finding one takes no lock.

use crate::interpreter::xl_interpreter;
use crate::status::{XL_NULL, XL_OK, XL_STALE, xl_status};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};

#[derive(Default)]
pub struct Flags {
    /// The number of an interpreter, or 0.
    owner: AtomicUsize,
    pub interrupt: Arc<AtomicBool>,
    pub pause: Arc<AtomicBool>,
    next: OnceLock<Box<Flags>>,
}

static FIRST: OnceLock<Box<Flags>> = OnceLock::new();

impl Flags {
    pub fn claim(owner: usize) -> &'static Self {
        let mut flags: &Self = FIRST.get_or_init(Box::default);
        while flags.owner.compare_exchange(0, owner, SeqCst, SeqCst).is_err() {
            flags = flags.next.get_or_init(Box::default);
        }
        flags.interrupt.store(false, SeqCst);
        flags.pause.store(false, SeqCst);
        flags
    }

    pub fn find(owner: usize) -> Option<&'static Self> {
        let mut all = std::iter::successors(FIRST.get(), |flags| flags.next.get());
        all.find(|flags| flags.owner.load(SeqCst) == owner).map(|flags| &**flags)
    }

    pub fn give_back(&self) {
        self.owner.store(0, SeqCst);
    }
}

fn raise(lisp: *mut xl_interpreter, flag: fn(&Flags) -> &AtomicBool) -> xl_status {
    if lisp.is_null() {
        return XL_NULL;
    }
    Flags::find(lisp.addr())
        .inspect(|flags| flag(flags).store(true, SeqCst))
        .map_or(XL_STALE, |_| XL_OK)
}

/// Stops the evaluation with `XL_INTERRUPTED`. It may be called from any thread or from a signal
/// handler, and so it leaves the last error as it is. If the interpreter is idle, the request waits
/// and stops the next evaluation, once; evaluate "0" to be rid of it.
#[unsafe(no_mangle)]
pub extern "C" fn xl_interrupt(lisp: *mut xl_interpreter) -> xl_status {
    raise(lisp, |flags| &flags.interrupt)
}

/// Like `xl_interrupt`, but if there is a break hook, that is called and the evaluation goes on.
#[unsafe(no_mangle)]
pub extern "C" fn xl_request_break(lisp: *mut xl_interpreter) -> xl_status {
    raise(lisp, |flags| &flags.pause)
}

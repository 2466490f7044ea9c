//! What each thread has of its own, and can still use while it or the process is ending.
//!
//! `exit` destroys a thread's variables before it calls the functions given to `atexit`, which may
//! want to use an interpreter and free it. So these variables are never destroyed. When a thread
//! ends they only give back the memory that is not in use.

use std::cell::RefCell;
use std::mem::ManuallyDrop;

/// With a `const` initialiser, a thread-local of this type has no destructor.
pub type Lasting<T> = ManuallyDrop<RefCell<T>>;

pub const fn lasting<T>(value: T) -> Lasting<T> {
    ManuallyDrop::new(RefCell::new(value))
}

/// Calls a function when it is dropped. It is for a second thread-local, beside a lasting one.
pub struct AtThreadEnd(pub fn());

impl Drop for AtThreadEnd {
    fn drop(&mut self) {
        self.0();
    }
}

//! The thread's table of the values that C holds.

use crate::per_thread::{Lasting, lasting};
use crate::status::{Failure, Result, XL_NULL, XL_STALE, guard, xl_status};
use lisp_core::Value;
use std::ffi::c_char;
use std::rc::Rc;
use std::sync::atomic::{AtomicU32, Ordering};

/// A handle on a Lisp value. 0 is none.
pub type xl_value = u64;

pub struct Entry {
    /// A serial number and then the index of the entry.
    handle: xl_value,
    pub value: Value,
    /// The number of the interpreter.
    pub owner: usize,
    /// The host function whose argument it is, and which argument.
    pub argument: Option<(Rc<str>, usize)>,
    /// The texts that C has been lent, each with a NUL.
    texts: Vec<Vec<u8>>,
}

impl Entry {
    /// A copy of `text` that lasts as long as the handle.
    pub fn lend(&mut self, mut text: Vec<u8>) -> *const c_char {
        text.push(0);
        let index = self.texts.iter().position(|lent| *lent == text).unwrap_or_else(|| {
            self.texts.push(text);
            self.texts.len() - 1
        });
        self.texts[index].as_ptr().cast()
    }
}

struct Table {
    entries: Vec<Option<Entry>>,
    free: Vec<usize>,
    /// That of the last handle, or 0 before the first.
    serial: u32,
}

/// Threads start their serial numbers far apart, so that one's handles mean nothing to another.
static FIRST_SERIAL: AtomicU32 = AtomicU32::new(1);

thread_local! {
    static TABLE: Lasting<Table> = const { lasting(Table { entries: Vec::new(), free: Vec::new(), serial: 0 }) };
}

fn table<T>(work: impl FnOnce(&mut Table) -> T) -> T {
    TABLE.with(|table| work(&mut table.borrow_mut()))
}

impl Table {
    fn entry(&mut self, handle: xl_value) -> Option<&mut Entry> {
        let entry = self.entries.get_mut(handle as u32 as usize)?.as_mut();
        entry.filter(|entry| entry.handle == handle)
    }
}

pub fn insert(value: Value, owner: usize, argument: Option<(Rc<str>, usize)>) -> xl_value {
    table(|table| {
        if table.serial == 0 {
            table.serial = FIRST_SERIAL.fetch_add(0x9E37_79B9, Ordering::Relaxed);
        }
        let index = table.free.pop().unwrap_or_else(|| {
            table.entries.push(None);
            table.entries.len() - 1
        });
        table.serial = table.serial.wrapping_add(1).max(1);
        let handle = u64::from(table.serial) << 32 | index as u64;
        table.entries[index] = Some(Entry { handle, value, owner, argument, texts: Vec::new() });
        handle
    })
}

pub fn with_entry<T>(handle: xl_value, look: impl FnOnce(&mut Entry) -> T) -> Result<T> {
    table(|table| table.entry(handle).map(look)).ok_or_else(|| match handle {
        0 => Failure::new(XL_NULL, "the value is 0"),
        _ => {
            Failure::new(XL_STALE, "the value has been released, or was never made on this thread")
        }
    })
}

pub fn exists(handle: xl_value) -> bool {
    table(|table| table.entry(handle).map(drop)).is_some()
}

pub fn remove(handle: xl_value) {
    table(|table| {
        table.entry(handle)?;
        table.free.push(handle as u32 as usize);
        table.entries[handle as u32 as usize].take()
    });
}

pub fn remove_all_of(owner: usize) {
    table(|table| {
        for (index, entry) in table.entries.iter_mut().enumerate() {
            table.free.extend(entry.take_if(|entry| entry.owner == owner).map(|_| index));
        }
        if table.free.len() == table.entries.len() {
            // Nothing else frees these when the thread ends.
            (table.entries, table.free) = Default::default();
        }
    });
}

/// Ends a handle, so that its value may be collected. A finalizer may call this.
#[unsafe(no_mangle)]
pub extern "C" fn xl_release(value: xl_value) -> xl_status {
    guard(|| with_entry(value, |_| ()).map(|()| remove(value)))
}

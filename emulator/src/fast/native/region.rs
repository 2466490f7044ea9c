//! Memory that holds native code. No page of it is ever both writable and executable.

#![allow(unsafe_code)]

use std::ffi::c_void;
use std::ptr;

use rustix::mm::{self, MapFlags, MprotectFlags, ProtFlags};

/// Address space only: a page costs memory once code is written to it.
const CAPACITY: usize = 16 << 20;
const PAGE: usize = 4096;

pub struct Region {
    start: *mut c_void,
}

// SAFETY: the mapping has one owner, and nothing in it belongs to a thread.
unsafe impl Send for Region {}

impl Region {
    pub fn new() -> Option<Self> {
        let (access, private) = (ProtFlags::READ, MapFlags::PRIVATE);
        // SAFETY: a new anonymous mapping at an address of the kernel's choice disturbs nothing.
        let start = unsafe { mm::mmap_anonymous(ptr::null_mut(), CAPACITY, access, private) };
        start.ok().map(|start| Self { start })
    }

    pub fn start(&self) -> *const u8 {
        self.start.cast()
    }

    /// Copies `code` to `offset`. Fails if it does not fit, or if the system forbids new code;
    /// after that no code in the region may be run.
    #[must_use]
    pub fn write(&mut self, offset: usize, code: &[u8]) -> bool {
        let (first, end) = (offset / PAGE * PAGE, offset + code.len());
        let (writable, executable) = (MprotectFlags::WRITE, MprotectFlags::EXEC);
        if end > CAPACITY {
            return false;
        }
        // SAFETY: the range is inside the mapping, and `&mut self` shows that it is not running.
        unsafe {
            let pages = self.start.add(first);
            let allow = |access| mm::mprotect(pages, end - first, MprotectFlags::READ | access);
            if allow(writable).is_err() {
                return false;
            }
            ptr::copy_nonoverlapping(code.as_ptr(), self.start.add(offset).cast(), code.len());
            allow(executable).is_ok()
        }
    }

    /// Whether the longest trace would still fit at `offset`.
    pub fn has_room_at(offset: usize) -> bool {
        offset + (1 << 20) < CAPACITY
    }
}

impl Drop for Region {
    fn drop(&mut self) {
        // SAFETY: this is the mapping that `new` made, and nothing refers to it any longer.
        let _ = unsafe { mm::munmap(self.start, CAPACITY) };
    }
}

//! The memory that holds machine code. It is writable only while no code runs, and never executable
//! then.

use dynasmrt::cache_control::{prepare_for_execution, synchronize_icache};
use dynasmrt::mmap::{ExecutableBuffer, MutableBuffer};

const CHUNK_BYTES: usize = 64 << 10;
/// A region begins on a line of the processor's cache.
const ALIGNMENT: usize = 64;

#[derive(Default)]
pub(super) struct Pages {
    chunks: Vec<ExecutableBuffer>,
    bytes: usize,
}

impl Pages {
    /// What is in use. The rest of a chunk is never touched, and so takes no memory.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Gives the address of a copy of `code`. If the system refuses, code that was added before may
    /// have gone too.
    pub fn add(&mut self, code: &[u8]) -> Option<usize> {
        let length = code.len().next_multiple_of(ALIGNMENT);
        let mut chunk = match self.chunks.pop_if(|last| last.len() + length <= last.size()) {
            Some(last) => last.make_mut().ok()?,
            None => MutableBuffer::new(length.next_multiple_of(CHUNK_BYTES)).ok()?,
        };
        let start = chunk.len();
        chunk.set_len(start + length);
        chunk[start..][..code.len()].copy_from_slice(code);
        let chunk = chunk.make_exec().ok()?;
        let copy = &chunk[start..];
        synchronize_icache(copy);
        prepare_for_execution(copy);
        let address = copy.as_ptr().expose_provenance();
        self.chunks.push(chunk);
        self.bytes += length;
        Some(address)
    }
}

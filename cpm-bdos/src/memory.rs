//! The guest's address space.

/// 64K of memory. Addresses wrap from FFFFh to 0.
pub trait Memory {
    /// All of it.
    fn bytes(&self) -> &[u8; 0x1_0000];

    /// Stores `bytes` from `address` on.
    fn write(&mut self, address: u16, bytes: &[u8]);
}

impl dyn Memory + '_ {
    pub(crate) fn byte(&self, address: u16) -> u8 {
        self.bytes()[usize::from(address)]
    }

    pub(crate) fn array<const N: usize>(&self, address: u16) -> [u8; N] {
        let bytes = self.bytes();
        std::array::from_fn(|i| bytes[usize::from(address.wrapping_add(i as u16))])
    }
}

impl Memory for [u8; 0x1_0000] {
    fn bytes(&self) -> &[u8; 0x1_0000] {
        self
    }

    fn write(&mut self, address: u16, bytes: &[u8]) {
        for (offset, &byte) in bytes.iter().enumerate() {
            self[(usize::from(address) + offset) & 0xFFFF] = byte;
        }
    }
}

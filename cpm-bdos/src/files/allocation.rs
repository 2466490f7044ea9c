//! Which blocks of a disk are in use.

use crate::drive::DiskParameters;

/// One bit for each block, from the top bit down, as a guest sees it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Allocation {
    /// Bits past the end are clear.
    bits: Vec<u8>,
    last_block: u16,
}

impl Allocation {
    pub fn new(parameters: &DiskParameters, last_block: u16) -> Self {
        Self { bits: parameters.directory_blocks.to_be_bytes().to_vec(), last_block }
    }

    fn is_used(&self, block: u16) -> bool {
        let byte = self.bits.get(usize::from(block / 8));
        byte.is_some_and(|byte| byte << (block % 8) & 0x80 != 0)
    }

    /// Marks a block. One that is not on the disk is ignored.
    pub fn set(&mut self, block: u16, used: bool) {
        if block > self.last_block {
            return;
        }
        let (index, bit) = (usize::from(block / 8), 0x80 >> (block % 8));
        self.bits.resize(self.bits.len().max(index + 1), 0);
        self.bits[index] = self.bits[index] & !bit | if used { bit } else { 0 };
    }

    /// Takes the free block nearest to `neighbour`, the lower one on a tie.
    pub fn take_near(&mut self, neighbour: u16) -> Option<u16> {
        let sides = |distance| [neighbour.checked_sub(distance), neighbour.checked_add(distance)];
        let block = (1..=self.last_block.max(neighbour))
            .flat_map(sides)
            .flatten()
            .find(|&block| block != 0 && block <= self.last_block && !self.is_used(block))?;
        self.set(block, true);
        Some(block)
    }

    /// The vector for a guest that was told of `parameters`.
    pub fn vector(&self, parameters: &DiskParameters) -> Vec<u8> {
        let size = usize::from(parameters.allocation_vector_size());
        let mut vector = self.bits.clone();
        // A folder with more than the size it claims is not full, and must not look so.
        if self.last_block > parameters.last_block && vector.len() > size {
            vector.truncate(size / 2);
        }
        vector.resize(size, 0);
        vector
    }
}

//! Hard disks that are too large for CP/M, and so are cut into slices of one drive each.

use super::Geometry;
use crate::error::{ErrorKind, KindResult};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Slices {
    /// The machine has none, though a user may still ask for one.
    None,
    Alike,
    /// Only the first has system tracks.
    SystemOnFirst,
}

impl Geometry {
    /// How many slices start within an image of `size` bytes.
    pub(crate) fn slices_in(&self, size: usize) -> usize {
        let layout = &self.layout;
        size.saturating_sub(layout.offset).div_ceil(layout.image_size() - layout.offset)
    }

    /// Slice `number`, from 0, of an image of `size` bytes whose first slice this is.
    pub(crate) fn slice(&self, number: usize, size: usize) -> KindResult<Self> {
        let count = self.slices_in(size);
        if number >= count.max(1) {
            let last = count.saturating_sub(1);
            let text = format!("there is no slice {number}: the last of this image is {last}");
            return Err(ErrorKind::BadGeometry(text));
        }
        let mut layout = self.layout.clone();
        layout.offset += number * (layout.image_size() - layout.offset);
        if number > 0 && self.medium.slices == Slices::SystemOnFirst {
            layout.boot_sectors = 0;
        }
        // The last slice of a card is what was left. Its blocks must still be numbered in words.
        let room = size.saturating_sub(layout.position(layout.boot_sectors)) / layout.block_size;
        if number > 0 && (257..layout.blocks()).contains(&room) {
            (layout.block_limit, layout.ends_with_last_block) = (room, true);
        }
        Ok(Self { layout, ..self.clone() })
    }
}

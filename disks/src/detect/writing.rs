//! Whether a reading is sure enough to write by. Giving today's files rightly does not show that.

use super::reading::{Fit, Reading, Verdict};
use crate::container::{BLANK, Sectors};
use crate::fs::View;
use crate::geometry::{ENTRY_SIZE, KnownFormat, Mapping};
use crate::{RECORD_SIZE, Record};

/// The numbers of tracks that diskettes have, both sides counted.
const USUAL_TRACKS: [usize; 5] = [35, 40, 70, 77, 80];
const SMALLEST_DISKETTE: usize = 64 << 10;

impl Reading<'_> {
    /// Why this reading, which gives the files, may still not know where new ones belong.
    pub(super) fn doubt_about_writing(
        &self,
        sectors: &Sectors,
        is_named_so: bool,
    ) -> Option<&'static str> {
        let view = View { sectors, geometry: &self.geometry };
        let has_own_frames = self.geometry.layout.mapping != Mapping::Plain;
        // A hard disk has no skew to prove.
        let is_hard_disk = self.geometry.dpb().cks == 0;
        let is_vouched_for =
            is_named_so || has_own_frames || is_hard_disk || self.fit == Fit::Labelled;
        if self.is_signed {
            None
        } else if !self.is_exact() && (!self.format.is_common || self.is_whole_other_disk(view)) {
            Some(
                "its size is not that of the format that reads it; to write, name one with --format",
            )
        } else if !self.format.is_common && !is_vouched_for && self.order < Verdict::Best {
            Some(
                "its files do not show the order of its sectors; to write, name the format with --format",
            )
        } else if self.fit < Fit::Labelled && self.may_have_larger_directory(view) {
            Some(
                "its directory may be larger than it seems; to write, name the format with --format",
            )
        } else {
            None
        }
    }

    /// CP/M gives out the first block first. If there are files and that block holds nothing but
    /// blanks and entries, it may belong to the directory.
    fn may_have_larger_directory(&self, view: View) -> bool {
        let layout = &self.geometry.layout;
        let first = view.record(layout.directory_blocks * layout.records_per_block());
        let is_free = |record: &Record| {
            record.iter().step_by(ENTRY_SIZE).all(|&status| status == BLANK || status <= 0x21)
        };
        !self.starts_at_first_block
            && self.used_blocks().next().is_some()
            && first.is_ok_and(is_free)
    }

    /// A short image ends with the last sector that was written. One that ends in a blank track,
    /// at a size that diskettes have, is all of some other disk.
    fn is_whole_other_disk(&self, view: View) -> bool {
        let Sectors::Raw(raw) = view.sectors else {
            return false;
        };
        let (layout, size) = (&self.geometry.layout, raw.bytes.len());
        let is_usual = USUAL_TRACKS.iter().any(|tracks| size.is_multiple_of(tracks * RECORD_SIZE))
            || size.is_multiple_of(1 << 20)
            || KnownFormat::all().iter().any(|other| other.geometry().layout.image_size() == size);
        let blank_end = raw.bytes.iter().rev().take_while(|&&byte| byte == BLANK).count();
        is_usual
            && size < layout.image_size()
            && size > SMALLEST_DISKETTE
            && blank_end > layout.track_size()
    }
}

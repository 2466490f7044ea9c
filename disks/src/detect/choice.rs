//! The geometry in which an image is opened: why that one, and whether it is sure enough to write.

use super::reading::{Fit, Reading, Verdict};
use crate::container::Sectors;
use crate::error::{ErrorKind, KindResult, damaged};
use crate::geometry::{Geometry, Slices};

/// Why a geometry that gives today's files might put tomorrow's in the wrong place.
pub(super) enum Doubt {
    /// These formats all fit.
    Several(Vec<String>),
    Because(&'static str),
}

pub(crate) struct Choice {
    pub geometry: Geometry,
    pub reason: String,
    /// Which slice it is, and of how many.
    pub slices: Option<(usize, usize)>,
    pub(super) doubt: Option<Doubt>,
}

impl Choice {
    pub(super) fn certain(geometry: Geometry, reason: &str) -> Self {
        Self { geometry, reason: reason.to_owned(), slices: None, doubt: None }
    }

    /// The geometry that the user named.
    pub fn named(sectors: &Sectors, geometry: &Geometry, slice: Option<usize>) -> KindResult<Self> {
        let partition = sectors
            .partition()
            .filter(|(own, _)| own.name() == geometry.name() && geometry.layout.offset == 0);
        let geometry = partition.map_or_else(|| sectors.adapt(geometry), |(own, _)| Ok(own))?;
        let mut choice = Self::certain(geometry, "it was named");
        if slice.is_some() || choice.geometry.medium.slices != Slices::None {
            choice.move_to_slice(sectors, slice.unwrap_or(0))?;
        }
        Ok(choice)
    }

    /// Makes a choice for the first slice one for slice `number`.
    pub(super) fn move_to_slice(&mut self, sectors: &Sectors, number: usize) -> KindResult<()> {
        let partition = sectors.partition().filter(|(own, _)| own.layout == self.geometry.layout);
        let layout = &self.geometry.layout;
        // What follows a partition's last whole slice belongs to another.
        let whole =
            |end: usize| end - (end - layout.offset) % (layout.image_size() - layout.offset);
        let size = sectors.size().min(partition.map_or(usize::MAX, |(_, end)| whole(end)));
        self.slices = Some((number, self.geometry.slices_in(size).max(1)));
        self.geometry = self.geometry.slice(number, size)?;
        Ok(())
    }

    /// Fails unless the slice that it has moved to is formatted.
    pub(super) fn check_slice(&mut self, sectors: &Sectors, first: &Reading) -> KindResult<()> {
        let reading = Reading::new(sectors, first.format, self.geometry.clone(), Fit::Exact)?;
        if !reading.is_believable() || reading.is_foreign && !reading.entries.is_empty() {
            let (number, name) = (self.slices.map_or(0, |slices| slices.0), self.geometry.name());
            return Err(damaged!(
                "slice {number} has no {name} directory, so it was never formatted as one"
            ));
        }
        if sectors.is_short(&self.geometry) || self.geometry.layout.ends_with_last_block {
            self.doubt = Some(Doubt::Because(
                "the image ends within this slice, so its size is not known; --format overrules that",
            ));
        }
        Ok(())
    }

    /// Why the disk may not be written.
    pub fn doubt(&self) -> Option<&'static str> {
        self.doubt.as_ref().map(|doubt| match doubt {
            Doubt::Several(_) => "several formats fit it; name one with --format",
            Doubt::Because(reason) => reason,
        })
    }

    pub fn refusal_to_write(&self) -> ErrorKind {
        match &self.doubt {
            Some(Doubt::Several(names)) => ErrorKind::Ambiguous(names.clone()),
            _ => ErrorKind::ReadOnly(self.doubt().unwrap_or_default()),
        }
    }
}

/// The evidence for `reading`, in words.
pub(super) fn reason(sectors: &Sectors, reading: &Reading, is_named_so: bool) -> String {
    let fit = match (reading.fit, sectors) {
        _ if reading.is_signed => "`disk new` marked it so",
        (Fit::Labelled, _) => "the disk is labelled so",
        (Fit::Exact, Sectors::Raw(_)) => "the size is right",
        (Fit::Exact, Sectors::Tracks(_)) => "the tracks and sector numbers are right",
        (Fit::Fresh, _) => "it ends where mkfs.cpm ends such an image",
        (Fit::Possible, _) => "the image can hold it",
    };
    let directory = match (reading.entries.is_empty(), reading.doubts()) {
        (true, _) if reading.has_traces => "the directory is in its place, with no files",
        (true, _) => "the directory is blank",
        (false, 0) => "the directory is sound",
        (false, _) => "most of the directory is sound",
    };
    let order =
        (reading.order > Verdict::Open && !reading.is_signed && !reading.entries.is_empty())
            .then_some("no other order of sectors suits the files");
    let name = is_named_so.then_some("the file's name agrees");
    [Some(fit), Some(directory), order, name].into_iter().flatten().collect::<Vec<_>>().join("; ")
}

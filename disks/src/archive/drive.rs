//! An archive as a disk, so that a drive needs only one implementation for both.

use super::{Archive, MAX_MEMBER_SIZE};
use crate::error::{Error, ErrorKind, Result};
use crate::geometry::{ENTRY_SIZE, EXTENT_SIZE};
use crate::{Disk, Geometry, RECORD_SIZE};

impl Archive {
    /// A read-only disk, just large enough, that holds the members. A damaged member is in its
    /// directory, and reading its record gives the member's error.
    pub fn to_disk(&self) -> Result<Disk> {
        let stand_in = [0; RECORD_SIZE];
        let members = self.members.unpacked.iter();
        let members: Vec<_> =
            members.map(|(&name, contents)| (name.into(), contents.as_deref())).collect();
        let sizes =
            members.iter().map(|(_, contents)| contents.map_or(stand_in.len(), <[u8]>::len));
        let geometry = smallest_geometry(&sizes.collect::<Vec<_>>()).ok_or_else(|| {
            let text = "too large for a drive: CP/M 2.2 allows 8 MiB and 2048 directory entries";
            Error::new(&self.name, ErrorKind::TooLarge(text.into()))
        })?;
        let mut disk = Disk::blank(geometry).with_name(&self.name);
        for (file, contents) in members {
            disk.write_file(file, contents.unwrap_or(&stand_in))?;
            if let Err(cause) = contents {
                disk.spoil(file, cause)?;
            }
        }
        Ok(disk.into_read_only())
    }
}

fn smallest_geometry(sizes: &[usize]) -> Option<Geometry> {
    [2048, 4096].into_iter().find_map(|block_size| {
        let entries: usize = sizes.iter().map(|size| size.div_ceil(8 * block_size).max(1)).sum();
        let directory_blocks = (entries * ENTRY_SIZE).div_ceil(block_size).max(1);
        let data_blocks: usize = sizes.iter().map(|size| size.div_ceil(block_size)).sum();
        let tracks = ((directory_blocks + data_blocks + 1) * block_size).div_ceil(EXTENT_SIZE);
        // The BDOS counts a disk's records, like a file's, in 16 bits.
        let fits = tracks * EXTENT_SIZE <= MAX_MEMBER_SIZE;
        fits.then(|| Geometry::hard_disk("archive", tracks, block_size, directory_blocks))?
    })
}

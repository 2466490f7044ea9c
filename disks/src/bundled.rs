//! Our own XLISP for CP/M, and the disk that it comes on.
//!
//! ```
//! let disk = disks::bundled::disk()?;
//! assert_eq!(disk.read_file("XLISP.COM".parse()?)?, disks::bundled::XLISP_11);
//! # Ok::<(), disks::Error>(())
//! ```

use guest::TEXTS;
pub use guest::{XLISP_11, XLISP_12};

use crate::{Disk, Geometry, Result};

/// A new copy of the bundled disk: an 8-inch IBM 3740 disk with both programs and the examples.
pub fn disk() -> Result<Disk> {
    let programs = [("XLISP.COM", XLISP_11), ("XLISP12.COM", XLISP_12)];
    let texts = TEXTS.iter().map(|(name, text)| (*name, text.as_bytes()));
    let mut disk = Disk::blank(Geometry::default());
    for (name, bytes) in programs.into_iter().chain(texts) {
        disk.write_file(name.parse()?, bytes)?;
    }
    Ok(disk)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_image_is_a_whole_eight_inch_disk_with_every_file() -> Result<()> {
        let image = disk()?.to_bytes()?;
        assert_eq!(image.len(), 77 * 26 * 128);

        let disk = Disk::from_bytes("bundled", image, None)?;
        assert_eq!(disk.files()?.len(), 2 + TEXTS.len());
        assert_eq!(disk.read_file("XLISP12.COM".parse()?)?, XLISP_12);
        let example = disk.read_file("HANOI.LSP".parse()?)?;
        assert!(example.ends_with(b"\r\n\x1a"));
        Ok(())
    }
}

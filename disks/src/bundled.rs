//! Our own XLISP for CP/M, and the disk that it comes on. Its source is in `guest/`.
//!
//! ```
//! let disk = disks::bundled::disk()?;
//! assert_eq!(disk.read_file("XLISP.COM".parse()?)?, disks::bundled::XLISP_11);
//! # Ok::<(), disks::Error>(())
//! ```

use crate::{Disk, Geometry, Result};

/// `XLISP.COM`, which speaks XLISP 1.1.
pub const XLISP_11: &[u8] = include_bytes!("../guest/XLISP.COM");

/// `XLISP12.COM`, which speaks XLISP 1.2.
pub const XLISP_12: &[u8] = include_bytes!("../guest/XLISP12.COM");

/// The name and text of each example program, and of README.TXT.
const TEXTS: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));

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

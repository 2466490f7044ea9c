//! CP/M disk images, their file system, and period archives.
//!
//! ```
//! use disks::{Disk, Geometry};
//!
//! let mut disk = Disk::blank(Geometry::default());
//! disk.write_file("HELLO.TXT".parse()?, b"Hello\r\n")?;
//! assert_eq!(disk.read_file("hello.txt".parse()?)?, b"Hello\r\n");
//! assert_eq!(&disk.read_record(0)?[1..12], b"HELLO   TXT");
//! # Ok::<(), disks::Error>(())
//! ```

mod archive;
pub mod bundled;
mod bytes;
mod codec;
mod container;
mod detect;
mod disk;
mod error;
mod fs;
mod geometry;
mod info;
mod name;
mod open;
mod source;
mod store;
mod volume;

pub use archive::{Archive, MAX_MEMBER_SIZE, MAX_UNPACKED_SIZE};
pub use container::Container;
pub use disk::Disk;
pub use error::{Error, ErrorKind, Result};
pub use fs::{Attributes, Fault, FileInfo, FreeSpace, Severity};
pub use geometry::{Dpb, Geometry, KnownFormat};
pub use info::Info;
pub use name::{FileId, FileName, Pattern};
pub use open::{Access, OpenOptions, convert};
pub use store::save;
pub use volume::Volume;

/// Bytes in a record, the unit in which CP/M reads and writes.
pub const RECORD_SIZE: usize = 128;

/// One record.
pub type Record = [u8; RECORD_SIZE];

/// The largest image or archive that is opened, in bytes.
const MAX_IMAGE_SIZE: usize = 1 << 30;

/// Control-Z, which ends CP/M text and pads its last record.
pub const END_OF_TEXT: u8 = 0x1A;

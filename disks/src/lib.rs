//! CP/M disk images, their file system, and period archives.

//! CP/M as a program sees it: one call at a time, and whole runs.

mod bios;
mod ccp;
mod console;
mod files;
mod folder;
mod genuine;
mod rig;
mod runs;

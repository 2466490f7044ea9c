//! `--record`: keeping what a real XLISP did beside each case.

use std::fs;
use std::path::Path;

use emulator::CpuKind;

use super::case::Case;
use super::emulated::LiveGuest;
use super::recording::{self, Recording};
use crate::cli::{Failure, Result};

/// Runs `case` on the iz80 core and writes its recording beside `path`. Our own XLISP is refused.
pub fn record(guest: &LiveGuest, case: &Case, path: &Path) -> Result<Recording> {
    if guest.is_ours {
        return Err(no_reference());
    }
    let recording = Recording {
        language: case.language,
        guest_sha256: guest.guest.sha256(),
        fingerprint: case.fingerprint(),
        transcript: guest.run(case, CpuKind::Iz80)?,
    };
    let path = path.with_extension(recording::EXTENSION);
    let is_recording = |old: Vec<u8>| old.starts_with(recording::MAGIC.as_bytes());
    if !fs::read(&path).map_or(true, is_recording) {
        return Err(Failure::unreadable(&path, "this is no recording, so it is not replaced"));
    }
    super::write_file(&path, &recording.to_text())?;
    Ok(recording)
}

pub fn no_reference() -> Failure {
    Failure::bad_input(
        "a recording comes only from David Betz's XLISP, never from the bundled guest or the native engine: \
         name it with --guest, or run `xlisp80 original download`",
    )
}

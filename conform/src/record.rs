//! Keeping what a real XLISP did beside a case.

use std::path::Path;

use crate::case::Case;
use crate::emulated::Guest;
use crate::error::{Error, Result};
use crate::recording::{self, Recording};
use crate::store;

/// Runs `case` on the iz80 core and writes its recording beside `path`. Our own XLISP is refused.
pub fn record(guest: &Guest, case: &Case, path: &Path, budget: u64) -> Result<Recording> {
    if guest.is_ours() {
        return Err(Error::NoReference);
    }
    let path = path.with_extension(recording::EXTENSION);
    store::check_replaceable(&path, recording::MAGIC, "no recording")?;
    let recording = Recording {
        language: case.language,
        guest_sha256: guest.sha256().to_owned(),
        banner: guest.banner().clone(),
        fingerprint: case.fingerprint(),
        transcript: guest.run_for_recording(case, budget)?,
    };
    store::write(&path, recording.to_text().as_bytes())?;
    Ok(recording)
}

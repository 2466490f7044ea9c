//! `$$$.SUB`, the batch that `SUBMIT` leaves: one command to a record, the last one first.

use super::line::{LONGEST_LINE, Scanner};
use super::{Result, Shell};
use crate::drive::RECORD_SIZE;
use crate::fault::Fault;
use crate::fcb::{CR, Fcb, RC, S2};
use crate::files::{FileCall, Files, NOT_FOUND};

/// The next command of a batch.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct BatchLine {
    fcb: Fcb,
    line: Vec<u8>,
}

impl BatchLine {
    pub fn is_text(&self) -> bool {
        !self.line.is_empty()
            && self.line.iter().all(|&byte| byte == b' ' || byte.is_ascii_graphic())
    }
}

/// Opens the batch on a drive, unless it could not be used up there.
fn open(files: &mut Files, drive: u8) -> std::result::Result<Option<Fcb>, Fault> {
    let mut fcb = Scanner(b"$$$.SUB").word().fcb;
    fcb[0] = drive + 1;
    let usable = files.read_only_drives() >> drive & 1 == 0 && files.get(drive).is_some();
    let opened =
        usable && files.call(FileCall::Open, &mut fcb, &mut [0; RECORD_SIZE])? != NOT_FOUND;
    Ok(opened.then_some(fcb))
}

/// Whether drive A has a batch with commands left in it. An empty one is deleted.
pub(crate) fn has_batch(files: &mut Files) -> std::result::Result<bool, Fault> {
    match open(files, 0)? {
        Some(mut fcb) if fcb[RC] == 0 => {
            files.call(FileCall::Delete, &mut fcb, &mut [0; RECORD_SIZE])?;
            Ok(false)
        }
        batch => Ok(batch.is_some()),
    }
}

impl Shell<'_, '_> {
    /// `SUBMIT` writes on the current drive and CP/M looks only on A. We look on both, since A
    /// may be read-only.
    fn open_batch(&mut self) -> Result<Option<Fcb>> {
        let files = &mut self.system.files;
        Ok(match open(files, files.home())? {
            None if files.current != files.home() => open(files, files.current)?,
            batch => batch,
        })
    }

    pub(super) fn drop_batch(&mut self) -> Result {
        if let Some(mut fcb) = self.open_batch()? {
            self.call(FileCall::Delete, &mut fcb)?;
        }
        Ok(())
    }

    pub(super) fn peek_batch(&mut self) -> Result<Option<BatchLine>> {
        let Some(mut fcb) = self.open_batch()?.filter(|fcb| fcb[RC] > 0) else {
            return Ok(None);
        };
        fcb[CR] = fcb[RC] - 1;
        if !self.read_next(&mut fcb)? {
            return Ok(None);
        }
        let text = &self.record[1..=usize::from(self.record[0].min(LONGEST_LINE))];
        let line = text.iter().copied().take_while(|&byte| byte != 0).collect();
        Ok(Some(BatchLine { fcb, line }))
    }

    /// Takes the next command off the batch. A key ends the batch, as does its last command.
    pub(super) fn next_of_batch(&mut self) -> Result<Option<Vec<u8>>> {
        match self.peek_batch()? {
            Some(BatchLine { mut fcb, line }) if !self.is_broken_off()? => {
                (fcb[S2], fcb[RC]) = (0, fcb[RC] - 1);
                self.call(FileCall::Close, &mut fcb)?;
                Ok(Some(line))
            }
            _ => self.drop_batch().map(|()| None),
        }
    }
}

//! Reading and writing the records of a file, in order or at random.

use super::directory::{Closed, adopt};
use super::{FileCall, Files, NOT_FOUND, Result};
use crate::drive::{DriveError, Place, RECORD_SIZE, Record};
use crate::fault::{Fault, letter};
use crate::fcb::{self, CR, EX, Fcb, R0, RC, RECORDS_PER_EXTENT, S2, UNMODIFIED};

// Results, as Digital Research's manual numbers them.
const NO_DATA: u8 = 1;
const DISK_FULL: u8 = 2;
const CANNOT_CLOSE: u8 = 3;
const NO_SUCH_EXTENT: u8 = 4;
const DIRECTORY_FULL: u8 = 5;
const PAST_THE_END: u8 = 6;

/// An S2 that no extent has, so that the next random call opens its extent afresh.
const LOST: u8 = 0xC0;

/// The number in its file of record `record` of an FCB's or an entry's extent.
pub(super) fn record_number(entry: &[u8], record: u8) -> u32 {
    let number = fcb::extent_number(entry) * u32::from(RECORDS_PER_EXTENT) + u32::from(record);
    // A sequential write that fills 8M leaves 16 in S2.
    number | u32::from(entry[S2] & 0x10) << 12
}

/// BDOS 36.
pub(crate) fn set_random_record(fcb: &mut Fcb) {
    let number = record_number(fcb, fcb[CR]);
    fcb[R0..].copy_from_slice(&number.to_le_bytes()[..3]);
}

impl Files {
    /// The slot of the allocation map that holds record `record` of the FCB's extent.
    fn slot(&mut self, fcb: &Fcb, record: u8) -> Result<usize> {
        let parameters = self.disk()?.parameters;
        let extent = usize::from(fcb[EX] & parameters.extent_mask);
        Ok((extent * usize::from(RECORDS_PER_EXTENT) + usize::from(record))
            >> parameters.block_shift)
    }

    /// Where a record is. A block that cannot hold data means that the FCB was never opened or the
    /// directory is damaged, and using it would damage more.
    fn place(&mut self, block: u16, record: u8) -> Result<Place> {
        let disk = self.disk()?;
        if block > disk.last_block || disk.parameters.is_directory_block(block) {
            return Err(Fault::Drive(letter(self.current), DriveError::NoSuchRecord));
        }
        let size = disk.parameters.records_per_block();
        Ok(Place::Data(u32::from(block) * size + u32::from(record) % size))
    }

    pub(super) fn read_record(
        &mut self,
        call: FileCall,
        fcb: &mut Fcb,
        data: &mut Record,
    ) -> Result {
        let sequential = call == FileCall::Read;
        if !sequential && !self.seek(fcb, false)? {
            return Ok(());
        }
        let mut record = fcb[CR];
        if record >= fcb[RC] {
            if record != RECORDS_PER_EXTENT || !self.next_extent(fcb, false)? {
                self.result = NO_DATA;
                return Ok(());
            }
            record = 0;
        }
        let block = fcb::block_at(fcb, self.slot(fcb, record)?, &self.disk()?.parameters);
        if block == 0 {
            self.result = NO_DATA;
            return Ok(());
        }
        let place = self.place(block, record)?;
        *data = self.with_drive(|drive| drive.read(place))?;
        fcb[CR] = record + u8::from(sequential);
        Ok(())
    }

    pub(super) fn write_record(&mut self, call: FileCall, fcb: &mut Fcb, data: &Record) -> Result {
        let sequential = call == FileCall::Write;
        if !sequential && !self.seek(fcb, true)? {
            return Ok(());
        }
        self.check_not_locked()?;
        self.check_not_protected()?;
        self.check_file_writable(fcb)?;
        let record = fcb[CR];
        if record >= RECORDS_PER_EXTENT {
            self.result = NO_DATA;
            return Ok(());
        }
        let Some(block) = self.block_to_write(fcb, call == FileCall::WriteRandomZeroed)? else {
            (self.result, self.filled) = (DISK_FULL, Some(self.current));
            return Ok(());
        };
        // Logging in a disk with a `$` file leaves FFh here, and the genuine BDOS then gives up.
        if self.result != 0 {
            return Ok(());
        }
        let place = self.place(block, record)?;
        self.write(place, data)?;
        fcb[RC] = fcb[RC].max(record + 1);
        fcb[S2] &= !UNMODIFIED;
        fcb[CR] = record + u8::from(sequential);
        if fcb[CR] == RECORDS_PER_EXTENT {
            // This record is safe. If there is no next extent, it is the next write that fails.
            if self.next_extent(fcb, true)? {
                fcb[CR] = 0;
            }
            self.result = 0;
        }
        Ok(())
    }

    /// The block of the current record, newly allocated if need be.
    fn block_to_write(&mut self, fcb: &mut Fcb, zeroed: bool) -> Result<Option<u16>> {
        let slot = self.slot(fcb, fcb[CR])?;
        let disk = self.disk()?;
        let parameters = disk.parameters;
        let block_at = |slot| fcb::block_at(fcb, slot, &parameters);
        if block_at(slot) != 0 {
            return Ok(Some(block_at(slot)));
        }
        let Some(block) = disk.allocation.take_near(slot.checked_sub(1).map_or(0, block_at)) else {
            return Ok(None);
        };
        fcb::set_block_at(fcb, slot, block, &parameters);
        if zeroed {
            for record in 0..parameters.records_per_block() {
                let place = self.place(block, record as u8)?;
                self.write(place, &[0; RECORD_SIZE])?;
            }
        }
        Ok(Some(block))
    }

    /// Closes the FCB's extent and opens the one after it, which a writer makes if it is missing.
    fn next_extent(&mut self, fcb: &mut Fcb, writing: bool) -> Result<bool> {
        let closed = self.close(fcb)?;
        if closed == Closed::Missing {
            return Ok(false);
        }
        fcb[EX] = fcb[EX].wrapping_add(1) & 0x1F;
        if fcb[EX] == 0 {
            fcb[S2] = fcb[S2].wrapping_add(1);
        }
        let opened = if fcb[EX] == 0 && fcb[S2] & 0x0F == 0 {
            false
        } else if closed == Closed::Stored && fcb[EX] & self.disk()?.parameters.extent_mask != 0 {
            adopt(fcb, &self.found_entry());
            true
        } else {
            self.open(fcb)? || (writing && self.make(fcb)?)
        };
        self.result = if opened { 0 } else { NO_DATA };
        fcb[S2] |= UNMODIFIED;
        Ok(opened)
    }

    /// Moves the FCB to the record in R0 to R2, or sets the result and says that it could not.
    fn seek(&mut self, fcb: &mut Fcb, writing: bool) -> Result<bool> {
        let number = u16::from_le_bytes([fcb[R0], fcb[R0 + 1]]);
        let (extent, module) = ((number >> 7 & 0x1F) as u8, (number >> 12) as u8);
        if fcb[R0 + 2] != 0 {
            fcb[S2] |= UNMODIFIED;
            self.result = PAST_THE_END;
            return Ok(false);
        }
        fcb[CR] = fcb[R0] % RECORDS_PER_EXTENT;
        self.result = match (fcb[EX], fcb[S2] & !UNMODIFIED) == (extent, module) {
            true => 0,
            false => self.change_extent(fcb, extent, module, writing)?,
        };
        if self.result != 0 {
            fcb[S2] = LOST;
        }
        Ok(self.result == 0)
    }

    fn change_extent(
        &mut self,
        fcb: &mut Fcb,
        extent: u8,
        module: u8,
        writing: bool,
    ) -> Result<u8> {
        self.close(fcb)?;
        if self.result == NOT_FOUND {
            return Ok(CANNOT_CLOSE);
        }
        (fcb[EX], fcb[S2]) = (extent, module);
        Ok(match self.open(fcb)? {
            true => 0,
            false if !writing => NO_SUCH_EXTENT,
            false if self.make(fcb)? => 0,
            false => DIRECTORY_FULL,
        })
    }
}

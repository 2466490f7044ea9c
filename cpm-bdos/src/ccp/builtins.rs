//! `DIR`, `ERA`, `REN`, `SAVE`, `TYPE` and `USER`, with the output of CP/M 2.2's own.

use super::line::{Scanner, Word};
use super::{Abort, Result, Shell};
use crate::drive::{END_OF_TEXT, RECORD_SIZE};
use crate::fcb::{ATTRIBUTE, EX, FileName, MAP, SYSTEM, WILD};
use crate::files::{FileCall, NOT_FOUND};
use crate::layout::PROGRAM_START;

const NO_FILE: &str = "NO FILE";
const COLUMNS: usize = 4;

fn one_file(rest: &mut Scanner) -> Result<Word> {
    match rest.word() {
        word if word.wildcards() > 0 || word.is_blank() => Err(Abort::Query(word.text)),
        word => Ok(word),
    }
}

fn number(rest: &mut Scanner, largest: u8) -> Result<u8> {
    let word = rest.word();
    let digits = word.text.iter().all(u8::is_ascii_digit);
    let number = str::from_utf8(&word.text).ok().and_then(|text| text.parse().ok());
    (number.filter(|&number| digits && number <= largest)).ok_or(Abort::Query(word.text))
}

impl Shell<'_, '_> {
    pub(super) fn directory(&mut self, rest: &mut Scanner) -> Result {
        let mut word = rest.word();
        if word.is_blank() {
            word.fcb[1..EX].fill(WILD);
        }
        let drive = word.drive().checked_sub(1).unwrap_or(self.system.files.current);
        // Selected first, since the result of logging in would pass for that of the search.
        self.system.files.select(drive)?;
        let mut found = self.call(FileCall::SearchFirst, &mut word.fcb)?;
        if found == NOT_FOUND {
            self.new_line()?;
            return self.print(NO_FILE.as_bytes());
        }
        let mut shown = 0;
        while found != NOT_FOUND && !self.is_broken_off()? {
            let entry = self.record.as_chunks::<32>().0[usize::from(found)];
            if entry[SYSTEM] & ATTRIBUTE == 0 {
                if shown % COLUMNS == 0 {
                    self.new_line()?;
                    self.print(&[b'A' + drive, b':', b' '])?;
                } else {
                    self.print(b" : ")?;
                }
                shown += 1;
                // A damaged or hostile name must not drive the terminal.
                let name = FileName::of(&entry).name;
                let name = name.map(|byte| if byte.is_ascii_control() { WILD } else { byte });
                let text = [&name[..8], b" ", &name[8..]].concat();
                let trimmed = shown % COLUMNS == 0 && name[8] == b' ';
                self.print(if trimmed { text.trim_ascii_end() } else { &text })?;
            }
            found = self.call(FileCall::SearchNext, &mut word.fcb)?;
        }
        Ok(())
    }

    pub(super) fn erase(&mut self, rest: &mut Scanner) -> Result {
        let mut word = rest.word();
        if word.wildcards() == word.name().len() {
            self.new_line()?;
            self.print(b"ALL (Y/N)?")?;
            let answer = match self.next_of_batch()? {
                Some(line) => self.print(&line).map(|()| line)?,
                None => self.read_line()?,
            };
            if !answer.eq_ignore_ascii_case(b"Y") {
                return Ok(());
            }
        }
        match self.succeeds(FileCall::Delete, &mut word.fcb)? {
            true => Ok(()),
            false => Err(Abort::Refused(NO_FILE)),
        }
    }

    pub(super) fn rename(&mut self, rest: &mut Scanner) -> Result {
        let mut new = one_file(rest)?;
        if !rest.accept(b"=_") {
            return Err(Abort::Query(new.text));
        }
        let mut old = one_file(rest)?;
        let drive = new.drive().max(old.drive());
        if [&new, &old].iter().any(|word| ![0, drive].contains(&word.drive())) {
            return Err(Abort::Query(old.text));
        }
        (new.fcb[0], old.fcb[0]) = (drive, drive);
        if self.succeeds(FileCall::SearchFirst, &mut new.fcb)? {
            return Err(Abort::Refused("FILE EXISTS"));
        }
        old.fcb[MAP..MAP + EX].copy_from_slice(&new.fcb[..EX]);
        match self.succeeds(FileCall::Rename, &mut old.fcb)? {
            true => Ok(()),
            false => Err(Abort::Refused(NO_FILE)),
        }
    }

    pub(super) fn save(&mut self, rest: &mut Scanner) -> Result {
        let pages = number(rest, u8::MAX)?;
        let mut fcb = one_file(rest)?.fcb;
        self.call(FileCall::Delete, &mut fcb)?;
        let mut fits = self.succeeds(FileCall::Make, &mut fcb)?;
        for record in 0..2 * u16::from(pages) {
            self.record = (self.guest.memory).array(PROGRAM_START + record * RECORD_SIZE as u16);
            fits = fits && self.call(FileCall::Write, &mut fcb)? == 0;
        }
        match fits && self.succeeds(FileCall::Close, &mut fcb)? {
            true => Ok(()),
            false => Err(Abort::Refused("NO SPACE")),
        }
    }

    pub(super) fn type_file(&mut self, rest: &mut Scanner) -> Result {
        let mut word = one_file(rest)?;
        if !self.succeeds(FileCall::Open, &mut word.fcb)? {
            return Err(match self.fresh_line {
                true => Abort::Refused(NO_FILE),
                false => Abort::Query(word.text),
            });
        }
        self.new_line()?;
        while self.read_next(&mut word.fcb)? && !self.is_broken_off()? {
            let record = self.record;
            let end = record.iter().position(|&byte| byte == END_OF_TEXT);
            self.print(&record[..end.unwrap_or(RECORD_SIZE)])?;
            if end.is_some() {
                break;
            }
        }
        Ok(())
    }

    pub(super) fn user(&mut self, rest: &mut Scanner) -> Result {
        self.system.files.set_user(number(rest, 15)?);
        self.change_drive(self.system.files.current)
    }
}

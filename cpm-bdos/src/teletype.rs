//! How the BDOS writes characters and edits lines, apart from any machine.

use crate::console::{Console, Hangup};

pub(crate) const CONTROL_C: u8 = 0x03;
const CONTROL_E: u8 = 0x05;
const BACKSPACE: u8 = 0x08;
const CONTROL_P: u8 = 0x10;
const CONTROL_R: u8 = 0x12;
const CONTROL_U: u8 = 0x15;
const CONTROL_X: u8 = 0x18;
const RUBOUT: u8 = 0x7F;

/// The output of BDOS 2 and the line editor of BDOS 10, which share a column count.
#[derive(Clone, Debug, Default)]
pub struct Teletype {
    /// As in CP/M, it wraps at 256, and a line feed resets it but a carriage return does not.
    column: u8,
    utf8: bool,
    /// What was written since control-P turned the printer on, until the system takes it.
    printer_copy: Option<Vec<u8>>,
}

impl Teletype {
    /// One that behaves as CP/M 2.2 does: typed lines lose their high bits.
    pub fn new() -> Self {
        Self::default()
    }

    /// One that keeps non-ASCII text whole, and counts and erases it by UTF-8 characters.
    pub fn utf8() -> Self {
        Self { utf8: true, ..Self::default() }
    }

    /// The column of the cursor, from 0.
    pub(crate) fn column(&self) -> u8 {
        self.column
    }

    /// Writes one byte as BDOS 2 does: a tab becomes spaces up to a multiple of eight.
    pub fn write(&mut self, console: &mut dyn Console, byte: u8) -> Result<(), Hangup> {
        if byte != b'\t' {
            return self.put(console, byte);
        }
        (self.column % 8..8).try_for_each(|_| self.put(console, b' '))
    }

    /// Writes each byte with [`Teletype::write`].
    pub fn write_all(&mut self, console: &mut dyn Console, bytes: &[u8]) -> Result<(), Hangup> {
        bytes.iter().try_for_each(|&byte| self.write(console, byte))
    }

    /// Reads and echoes a line as BDOS 10 does. It ends on CR or LF, or at `capacity` bytes, and
    /// then CR alone is echoed. `None` means control-C at the start of the line.
    pub fn read_line(
        &mut self,
        console: &mut dyn Console,
        capacity: usize,
    ) -> Result<Option<Vec<u8>>, Hangup> {
        let mut line = Vec::new();
        let mut margin = self.column;
        loop {
            let key = console.read()? & if self.utf8 { 0xFF } else { 0x7F };
            match key {
                b'\r' | b'\n' => break,
                BACKSPACE if line.is_empty() => {}
                BACKSPACE => {
                    self.take_last(&mut line);
                    self.erase_to(console, self.column_after_echo(margin, &line))?;
                }
                RUBOUT => {
                    let erased = self.take_last(&mut line);
                    self.echo(console, &erased)?;
                }
                CONTROL_E => {
                    self.write_all(console, b"\r\n")?;
                    margin = 0;
                }
                CONTROL_P => self.printer_copy = self.printer_copy.is_none().then(Vec::new),
                CONTROL_R => self.retype(console, margin, &line)?,
                CONTROL_U => {
                    line.clear();
                    self.retype(console, margin, &line)?;
                }
                CONTROL_X => {
                    line.clear();
                    self.erase_to(console, margin.min(self.column))?;
                }
                _ => {
                    line.push(key);
                    self.echo(console, &[key])?;
                    if line == [CONTROL_C] {
                        return Ok(None);
                    }
                    if line.len() >= capacity {
                        break;
                    }
                }
            }
        }
        self.put(console, b'\r')?;
        Ok(Some(line))
    }

    /// Takes what should also have gone to the printer.
    pub(crate) fn take_printer_copy(&mut self) -> Vec<u8> {
        let copy = self.printer_copy.as_mut();
        copy.map(std::mem::take).unwrap_or_default()
    }

    fn put(&mut self, console: &mut dyn Console, byte: u8) -> Result<(), Hangup> {
        self.column = self.column_after(self.column, byte);
        if let Some(copy) = &mut self.printer_copy {
            copy.push(byte);
        }
        console.write(byte)
    }

    fn column_after(&self, column: u8, byte: u8) -> u8 {
        match byte {
            b'\n' => 0,
            BACKSPACE => column.saturating_sub(1),
            ..b' ' | RUBOUT => column,
            _ if self.continues_character(byte) => column,
            _ => column.wrapping_add(1),
        }
    }

    fn continues_character(&self, byte: u8) -> bool {
        self.utf8 && byte & 0xC0 == 0x80
    }

    fn take_last(&self, line: &mut Vec<u8>) -> Vec<u8> {
        let start = line.iter().rposition(|&b| !self.continues_character(b));
        line.split_off(start.unwrap_or(0))
    }

    fn echo(&mut self, console: &mut dyn Console, typed: &[u8]) -> Result<(), Hangup> {
        typed.iter().try_for_each(|&key| match is_echoed(key) {
            true => self.write(console, key),
            false => self.write_all(console, &[b'^', key | 0x40]),
        })
    }

    fn column_after_echo(&self, margin: u8, line: &[u8]) -> u8 {
        line.iter().fold(margin, |column, &key| match key {
            b'\t' => (column | 7).wrapping_add(1),
            ..b' ' => column.wrapping_add(2),
            _ => self.column_after(column, key),
        })
    }

    fn erase_to(&mut self, console: &mut dyn Console, column: u8) -> Result<(), Hangup> {
        while self.column != column {
            self.column = self.column.wrapping_sub(1);
            for byte in [BACKSPACE, b' ', BACKSPACE] {
                console.write(byte)?;
            }
        }
        Ok(())
    }

    fn retype(&mut self, console: &mut dyn Console, margin: u8, line: &[u8]) -> Result<(), Hangup> {
        self.write_all(console, b"#\r\n")?;
        (0..margin).try_for_each(|_| self.put(console, b' '))?;
        self.echo(console, line)
    }
}

/// Whether a typed key is shown as itself.
pub(crate) fn is_echoed(key: u8) -> bool {
    key >= b' ' || matches!(key, b'\r' | b'\n' | b'\t' | BACKSPACE)
}

//! HFE, of the HxC and Gotek drive emulators: a header, a table of tracks, and each track's bit cells.

use super::Container;
use super::cells::{self, ENCODINGS};
use super::tracks::{Diskette, MAX_DISKETTE_SIZE, Rate, Track};
use crate::bytes::Reader;
use crate::codec::over_limit;
use crate::error::{KindResult, damaged};

const VERSION_1: &[u8] = b"HXCPICFE";
const VERSION_3: &[u8] = b"HXCHFEV3";
/// Half of each block belongs to each side.
const BLOCK_SIZE: usize = 512;

// Version 3 has commands among the cells.
const FIRST_COMMAND: u8 = 0xF0;
const SET_RATE: u8 = 0xF2;
const SKIP_CELLS: u8 = 0xF3;
const WEAK_CELLS: u8 = 0xF4;

pub(super) fn is_hfe(bytes: &[u8]) -> bool {
    bytes.starts_with(VERSION_1) || bytes.starts_with(VERSION_3)
}

pub(super) fn parse(bytes: &[u8]) -> KindResult<Diskette> {
    Diskette::build(Container::Hfe, |diskette| {
        let mut header = Reader::at(bytes, VERSION_1.len());
        let [_revision, cylinders, sides, _encoding] = header.array()?.map(usize::from);
        let rate = match header.word()? {
            ..275 => Rate::K250,
            275..400 => Rate::K300,
            400.. => Rate::K500,
        };
        let _drive = header.take(4)?;
        let mut table = Reader::at(bytes, usize::from(header.word()?) * BLOCK_SIZE);
        if cylinders == 0 || !(1..=2).contains(&sides) {
            return Err(damaged!("its header claims {cylinders} cylinders and {sides} sides"));
        }
        // The header's encoding is often unset, and track 0 often differs. So each track tries
        // them all, starting with that of the one before.
        let mut encodings = ENCODINGS;
        let mut cell_bytes = 0;
        for cylinder in 0..cylinders {
            let start = usize::from(table.word()?) * BLOCK_SIZE;
            let length = usize::from(table.word()?) / 2;
            cell_bytes += length * sides;
            if cell_bytes > MAX_DISKETTE_SIZE {
                return Err(over_limit(MAX_DISKETTE_SIZE));
            }
            for head in 0..sides {
                diskette.add((cylinder, head), || {
                    let cells = side_cells(bytes, start + head * BLOCK_SIZE / 2, length)?;
                    let mut tried =
                        encodings.iter().map(|encoding| cells::decode(&cells, encoding));
                    let found = tried.by_ref().enumerate().find(|(_, sectors)| !sectors.is_empty());
                    let (index, sectors) = found.unwrap_or_default();
                    encodings.swap(0, index);
                    Ok(Track { rate, single_density: encodings[0].single_density, sectors })
                })?;
            }
        }
        Ok(())
    })
}

/// The cells of one side, the first in the top bit of the first byte.
fn side_cells(file: &[u8], start: usize, length: usize) -> KindResult<Vec<u8>> {
    let mut cells = Vec::with_capacity(length);
    for block in 0..length.div_ceil(BLOCK_SIZE / 2) {
        let count = (length - cells.len()).min(BLOCK_SIZE / 2);
        let stored = Reader::at(file, start + block * BLOCK_SIZE).take(count)?;
        cells.extend(stored.iter().map(|byte| byte.reverse_bits()));
    }
    Ok(if file.starts_with(VERSION_3) { without_commands(&cells) } else { cells })
}

fn without_commands(stored: &[u8]) -> Vec<u8> {
    let mut cells = Vec::with_capacity(stored.len());
    let (mut held, mut count) = (0_u32, 0);
    let mut stored = stored.iter().copied();
    while let Some(byte) = stored.next() {
        let (byte, width) = match byte {
            SKIP_CELLS => {
                let skipped = stored.next().unwrap_or(0) & 7;
                (stored.next().unwrap_or(0) & 0xFF >> skipped, 8 - skipped)
            }
            WEAK_CELLS => (0, 8),
            SET_RATE => (stored.next().map_or(0, |_rate| 0), 0),
            FIRST_COMMAND.. => (0, 0),
            _ => (byte, 8),
        };
        held = held << width | u32::from(byte);
        count += width;
        if count >= 8 {
            count -= 8;
            cells.push((held >> count) as u8);
        }
    }
    cells
}

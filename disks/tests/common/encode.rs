//! Writers for the containers that the crate only reads, made from the formats' descriptions.

use crc::Crc;
use std::collections::HashMap;
use std::io::Write;

/// How a raw image is cut into tracks.
#[derive(Clone, Copy)]
pub struct Shape {
    pub sides: usize,
    pub sectors: usize,
    pub size: usize,
    pub first_id: u8,
    pub single_density: bool,
}

pub const OSBORNE: Shape =
    Shape { sides: 1, sectors: 10, size: 256, first_id: 1, single_density: true };
pub const CPC_DATA: Shape =
    Shape { sides: 1, sectors: 9, size: 512, first_id: 0xC1, single_density: false };
pub const PCW_720: Shape = Shape { sides: 2, first_id: 1, ..CPC_DATA };

impl Shape {
    /// Each track's sectors, with the four bytes of their IDs.
    fn tracks(self, raw: &[u8]) -> Vec<Vec<([u8; 4], &[u8])>> {
        let id = |track: usize, index: u8| {
            let size_code = (self.size / 128).ilog2() as u8;
            [
                (track / self.sides) as u8,
                (track % self.sides) as u8,
                self.first_id + index,
                size_code,
            ]
        };
        let tracks = raw.chunks(self.sectors * self.size).enumerate();
        tracks
            .map(|(track, bytes)| {
                (0..).map(|index| id(track, index)).zip(bytes.chunks(self.size)).collect()
            })
            .collect()
    }

    /// A track's bytes as a controller writes them. Those that break the clock's rules are `true`.
    fn formatted(self, sectors: &[([u8; 4], &[u8])]) -> Vec<(u8, bool)> {
        let (gap, syncs): (u8, &[u8]) =
            if self.single_density { (0xFF, &[]) } else { (0x4E, &[0xA1; 3]) };
        let mut track = Vec::new();
        for (id, data) in sectors {
            for (mark, bytes) in [(0xFE, &id[..]), (0xFB, data)] {
                let field = [syncs, &[mark], bytes].concat();
                let sum = Crc::<u16>::new(&crc::CRC_16_IBM_3740).checksum(&field).to_be_bytes();
                track.extend([gap; 11].iter().chain(&[0; 6]).map(|&byte| (byte, false)));
                let special = syncs.len().max(1);
                track.extend(
                    field.iter().chain(&sum).enumerate().map(|(at, &byte)| (byte, at < special)),
                );
            }
        }
        track.extend([(gap, false); 20]);
        track
    }

    /// Single density is at twice its rate, as HxC's own software writes it.
    fn cells(self, sectors: &[([u8; 4], &[u8])]) -> Vec<bool> {
        let (mut cells, mut previous) = (Vec::new(), false);
        for (byte, is_special) in self.formatted(sectors) {
            for bit in (0..8).rev() {
                let data = byte >> bit & 1 == 1;
                if self.single_density {
                    cells.extend([false, !is_special || 0xC7 >> bit & 1 == 1, false, data]);
                } else {
                    cells.extend([!(previous || data || is_special && bit == 2), data]);
                }
                previous = data;
            }
        }
        cells
    }

    /// Each track starts `turn` cells after its first sector's gap does. Version 3 gets commands too.
    pub fn hfe(self, raw: &[u8], version: u8, turn: usize) -> Vec<u8> {
        let side = |sectors: &Vec<_>| {
            let mut cells = self.cells(sectors);
            cells.rotate_left(turn);
            let pack =
                |cells: &[bool]| cells.iter().rfold(0, |byte, &cell| byte << 1 | u8::from(cell));
            let mut bytes: Vec<u8> = cells.chunks(8).map(pack).collect();
            if version == 3 {
                // The index, a rate, and five cells to skip twice over, then six: a byte in three parts.
                let byte = bytes[500];
                let commands = [
                    0x8F,
                    0x4F,
                    0x12,
                    0xCF,
                    0xA0,
                    byte << 5,
                    0xCF,
                    0xA0,
                    byte >> 3 << 5,
                    0xCF,
                    0x60,
                    byte >> 6 << 6,
                ];
                bytes.splice(500..501, commands);
            }
            bytes
        };
        let sides: Vec<_> = self.tracks(raw).iter().map(side).collect();
        let mut file = if version == 3 { b"HXCHFEV3" } else { b"HXCPICFE" }.to_vec();
        file.extend([
            0,
            (sides.len() / self.sides) as u8,
            self.sides as u8,
            0xFF,
            250,
            0,
            0,
            0,
            7,
            1,
            1,
            0,
        ]);
        file.resize(1024, 0xFF);
        for (cylinder, sides) in sides.chunks(self.sides).enumerate() {
            let entry = [file.len() / 512, sides[0].len() * 2].map(|n| (n as u16).to_le_bytes());
            file[512 + cylinder * 4..][..4].copy_from_slice(entry.as_flattened());
            for start in (0..sides[0].len()).step_by(256) {
                for head in 0..2 {
                    let rest = sides.get(head).map_or(&[][..], |side| &side[start..]);
                    file.extend(rest.iter().chain([&0; 256]).take(256));
                }
            }
        }
        file
    }

    pub fn dmk(self, raw: &[u8]) -> Vec<u8> {
        let (tracks, length) = (self.tracks(raw), 0x1900);
        let flags = if self.sides == 1 { 0x10 } else { 0 };
        let mut file = vec![0, (tracks.len() / self.sides) as u8, 0, 0x19, flags];
        file.resize(16, 0);
        for sectors in tracks {
            let (mut table, mut bytes) = (Vec::new(), Vec::<u8>::new());
            let mut after_sync = false;
            for (byte, is_special) in self.formatted(&sectors) {
                if byte == 0xFE && if self.single_density { is_special } else { after_sync } {
                    let density = if self.single_density { 0 } else { 0x8000 };
                    table.extend(((128 + bytes.len()) as u16 | density).to_le_bytes());
                }
                bytes.extend(&[byte; 2][usize::from(!self.single_density)..]);
                after_sync = is_special;
            }
            table.resize(128, 0);
            table.extend(bytes);
            table.resize(length, 0x4E);
            file.extend(table);
        }
        file
    }

    pub fn anadisk(self, raw: &[u8]) -> Vec<u8> {
        let sectors = self.tracks(raw).into_iter().flatten();
        sectors
            .flat_map(|(id, data)| {
                [&id[..2], &id, &(data.len() as u16).to_le_bytes(), data].concat()
            })
            .collect()
    }
}

/// The header of a Teledisk 1 volume that is compressed, with the other fields of `plain`.
pub fn teledisk_1_header(plain: &[u8]) -> Vec<u8> {
    let mut header = [b"td", &plain[2..4], &[11], &plain[5..10]].concat();
    header.extend(Crc::<u16>::new(&crc::CRC_16_TELEDISK).checksum(&header).to_le_bytes());
    header
}

/// A plain Teledisk image as Teledisk 1 compresses it, with a new table for each `block` bytes.
pub fn teledisk_1(plain: &[u8], block: usize) -> Vec<u8> {
    let mut file = teledisk_1_header(plain);
    for bytes in plain[12..].chunks(block) {
        let (mut table, mut codes) = (HashMap::new(), vec![u32::from(bytes[0])]);
        for &byte in &bytes[1..] {
            let last = codes.last_mut().unwrap();
            if let Some(&longer) = table.get(&(*last, byte)) {
                *last = longer;
                continue;
            }
            if table.len() < 4096 - 256 {
                table.insert((*last, byte), 256 + table.len() as u32);
            }
            codes.push(byte.into());
        }
        file.extend((codes.len() as u16 * 3).to_le_bytes());
        for pair in codes.chunks(2) {
            let packed = pair[0] | pair.get(1).unwrap_or(&0) << 12;
            file.extend(&packed.to_le_bytes()[..pair.len() + 1]);
        }
    }
    file
}

/// An archive with headers of level 0, whose members are stored under the name `method`.
pub fn lha(method: &str, members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut file = Vec::new();
    for (name, bytes) in members {
        let size = (bytes.len() as u32).to_le_bytes();
        let sum = Crc::<u16>::new(&crc::CRC_16_ARC).checksum(bytes).to_le_bytes();
        let header = [
            method.as_bytes(),
            &size,
            &size,
            &[0, 0, 0, 0, 0x20, 0, name.len() as u8],
            name.as_bytes(),
            &sum,
        ]
        .concat();
        file.extend([
            header.len() as u8,
            header.iter().fold(0, |sum, &byte| byte.wrapping_add(sum)),
        ]);
        file.extend(header.iter().chain(*bytes));
    }
    file.push(0);
    file
}

/// A yaze image of 256K around `data`: 26 records to a track, blocks of 2K and 128 entries.
pub fn yaze(data: &[u8]) -> Vec<u8> {
    let mut file = b"<CPM_Disk>".to_vec();
    file.resize(32, 0);
    file.extend([26, 0, 4, 15, 1, 127, 0, 127, 0, 0xC0, 0, 0, 0, 0, 0]);
    file.resize(128, 0);
    file.extend(data);
    file.resize(128 + (256 << 10), 0xE5);
    file
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

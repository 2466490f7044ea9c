//! What is known about an image beyond its files.

use crate::bytes::is_uniform;
use crate::{Disk, RECORD_SIZE};

/// How a disk came to be opened as it is.
#[derive(Default)]
pub(crate) struct Provenance {
    pub reason: String,
    pub slices: Option<(usize, usize)>,
    pub unwritable: Option<&'static str>,
}

/// What [`Disk::info`] tells. The texts come from the image, and may hold any character.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Info {
    /// Why its geometry was chosen.
    pub reason: String,
    /// On a hard disk with slices: which one this is, from 0, and how many there are.
    pub slices: Option<(usize, usize)>,
    /// Why the image cannot be written, however it is opened.
    pub unwritable: Option<&'static str>,
    /// What is on the tracks before the directory, unless they are blank.
    pub system: Option<String>,
    /// What the maker of the image wrote about it.
    pub comment: Option<String>,
}

/// Words that give a system away, the most telling first.
const SYSTEMS: [(&str, &str); 9] = [
    ("ZSDOS", "ZSDOS"),
    ("ZCPR", "CP/M with ZCPR"),
    ("CPMLDR", "the loader of CP/M 3"),
    ("CP/M V3", "the loader of CP/M 3"),
    ("MPMLDR", "the loader of MP/M"),
    ("CDOS", "CDOS"),
    ("TurboDOS", "TurboDOS"),
    ("DIR ERA TYPESAVEREN USER", "CP/M 2"),
    ("DIR ERA TYPESAVEREN ", "CP/M 1"),
];

impl Disk {
    /// Where its geometry came from, and what it holds besides files.
    pub fn info(&self) -> Info {
        let Provenance { reason, slices, unwritable } = &self.provenance;
        let comment = String::from_utf8_lossy(self.view().sectors.comment());
        let comment = comment.lines().map(str::trim_end).collect::<Vec<_>>().join("\n");
        Info {
            reason: reason.clone(),
            slices: *slices,
            unwritable: *unwritable,
            system: describe_system(&self.view().leading_bytes()),
            comment: Some(comment.trim().to_owned()).filter(|text| !text.is_empty()),
        }
    }
}

fn describe_system(bytes: &[u8]) -> Option<String> {
    let records = bytes.chunks(RECORD_SIZE);
    let used = records.filter(|record| !is_uniform(record)).count();
    let text: String = bytes.iter().map(|&byte| char::from(byte & 0x7F)).collect();
    let system = SYSTEMS.iter().find(|(word, _)| text.contains(word)).map(|&(_, system)| system);
    // The sign-on message usually names the machine, the version and the size of memory.
    let lines = text.split(|c: char| c.is_control() || c == '$').map(str::trim);
    let is_sign_on = |line: &&str| {
        line.to_uppercase().contains("CP/M")
            && line.contains(|c: char| c.is_ascii_digit())
            && line.len() < 80
    };
    Some(match (system, lines.into_iter().find(is_sign_on)) {
        (Some(system), Some(line)) => format!("{system}, \"{line}\""),
        (Some(system), None) => system.to_owned(),
        (None, Some(line)) => format!("\"{line}\""),
        (None, None) if used == 0 => return None,
        (None, None) if used <= 4 => "only a boot sector or a label".to_owned(),
        (None, None) => format!("{}K that is not recognised", (used * RECORD_SIZE).div_ceil(1024)),
    })
}

//! The bytes that a path stands for: a host file, a member of an archive, or either after gzip.

use crate::container::teledisk;
use crate::error::{KindResult, damaged};
use crate::{MAX_IMAGE_SIZE, archive, codec, store};
use std::io::Read;
use std::path::{Path, PathBuf};

/// In a path, this comes between an archive and the name of a member: `disks.zip!/work.img`.
pub(crate) const MEMBER_MARK: &str = "!/";

pub(crate) struct Source {
    pub bytes: Vec<u8>,
    /// The type in its name, in lower case. It only ever breaks a tie between formats.
    pub extension: String,
    /// Why the host file is not simply these bytes, so that they cannot be saved to it.
    pub wrapping: Option<&'static str>,
}

pub(crate) const IN_ARCHIVE: &str = "it is inside an archive";
pub(crate) const GZIPPED: &str = "it is compressed with gzip";

pub(crate) fn is_gzip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\x1F\x8B\x08")
}

/// The archive and the member that `path` names, if it is no host file itself.
pub(crate) fn split_member(path: &Path) -> Option<(&Path, &str)> {
    let text = path.to_str().filter(|_| !path.exists())?;
    let halves = |(at, _)| (Path::new(&text[..at]), &text[at + MEMBER_MARK.len()..]);
    text.match_indices(MEMBER_MARK).map(halves).find(|(archive, _)| archive.is_file())
}

impl Source {
    pub fn read(path: &Path) -> KindResult<Self> {
        let mut source = Self::read_one(path)?;
        // Teledisk spreads a large image over NAME.TD0, NAME.TD1 and so on.
        if teledisk::is_teledisk(&source.bytes) {
            for next in (1..=9).map_while(|number| next_volume(path, number)) {
                let Some(next) = Self::read_one(&next).ok() else { break };
                let Some(rest) = teledisk::continuation(&source.bytes, &next.bytes) else { break };
                source.bytes.extend(rest);
            }
        }
        Ok(source)
    }

    fn read_one(path: &Path) -> KindResult<Self> {
        let name = path.to_string_lossy();
        let Some((archive, member)) = split_member(path) else {
            return Self::new(&name, store::read(path)?);
        };
        let archive = Self::new(&name, store::read(archive)?)?;
        let source = Self::new(&name, archive::member(&archive.bytes, member)?)?;
        Ok(Self { wrapping: Some(IN_ARCHIVE), ..source })
    }

    pub fn new(name: &str, bytes: Vec<u8>) -> KindResult<Self> {
        let extension = extension_of(name);
        Ok(match is_gzip(&bytes) {
            true => Self { bytes: gunzip(&bytes)?, extension, wrapping: Some(GZIPPED) },
            false => Self { bytes, extension, wrapping: None },
        })
    }

    /// Enough of `bytes` to tell what they are: of a gzip file, no more than a diskette holds.
    pub fn peek(name: &str, bytes: &[u8]) -> Self {
        let mut start = Vec::new();
        if is_gzip(bytes) {
            // What comes before any damage is still worth a look.
            let _ = flate2::bufread::GzDecoder::new(bytes).take(2 << 20).read_to_end(&mut start);
        } else {
            start.extend(bytes);
        }
        Self { bytes: start, extension: extension_of(name), wrapping: None }
    }
}

fn extension_of(name: &str) -> String {
    let name = name.to_lowercase();
    let extension = Path::new(name.trim_end_matches(".gz")).extension();
    extension.unwrap_or_default().to_string_lossy().into_owned()
}

fn next_volume(first: &Path, number: usize) -> Option<PathBuf> {
    let stem = first.extension()?.to_str()?.strip_suffix('0')?;
    Some(first.with_extension(format!("{stem}{number}")))
}

fn gunzip(mut rest: &[u8]) -> KindResult<Vec<u8>> {
    let mut bytes = Vec::new();
    // Streams may follow each other, and padding may follow the last.
    while is_gzip(rest) {
        let room = MAX_IMAGE_SIZE + 1 - bytes.len();
        let mut stream = flate2::bufread::GzDecoder::new(&mut rest).take(room as u64);
        stream
            .read_to_end(&mut bytes)
            .map_err(|fault| damaged!("gzip file: cut or damaged ({fault})"))?;
        if bytes.len() > MAX_IMAGE_SIZE {
            return Err(codec::over_limit(MAX_IMAGE_SIZE));
        }
    }
    Ok(bytes)
}

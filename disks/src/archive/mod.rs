//! Period archives, unpacked into memory: ARC and ARK, LBR, ZIP, and single packed files.

mod arc;
mod drive;
mod lbr;
mod packed;
mod zip;

use crate::codec::{Output, over_limit};
use crate::error::{Error, ErrorKind, Outcome, Result};
use crate::{Attributes, Fault, FileId, FileInfo, FileName, RECORD_SIZE, store};
use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;

/// The most that one member may unpack to, in bytes: the largest CP/M 2.2 file.
pub const MAX_MEMBER_SIZE: usize = 8 << 20;
/// The most that a whole archive may unpack to, in bytes.
pub const MAX_UNPACKED_SIZE: usize = 64 << 20;
const MAX_MEMBERS: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Arc,
    Lbr,
    Zip,
    Packed,
}

impl Kind {
    fn of(bytes: &[u8]) -> Option<Self> {
        let tests = [
            (zip::is_zip(bytes), Self::Zip),
            (lbr::is_library(bytes), Self::Lbr),
            (packed::is_packed(bytes), Self::Packed),
            (arc::start(bytes).is_some(), Self::Arc),
        ];
        tests.into_iter().find_map(|(matches, kind)| matches.then_some(kind))
    }
}

/// A member's bytes, or why there are none.
type Contents = Result<Vec<u8>, String>;

/// An archive. Its members are files of user 0, with names cut to 8.3 and `~1`, `~2` … to tell
/// twins apart. A squeezed or crunched member appears unpacked, under its original name.
///
/// A damaged member does not keep the others from being read.
pub struct Archive {
    name: String,
    kind: Kind,
    members: Collector,
    /// Damage outside any member.
    damage: Option<String>,
}

/// The members found so far.
#[derive(Default)]
struct Collector {
    unpacked: BTreeMap<FileName, Contents>,
    /// Squeezed and crunched members as they are stored.
    packed: BTreeMap<FileName, Vec<u8>>,
    twins: usize,
    /// Bytes produced, those of failed members too.
    spent: usize,
}

impl Collector {
    /// Adds the member that `extract` produces. Fails only when a limit for the archive is passed.
    fn add(
        &mut self,
        name: FileName,
        extract: impl FnOnce(&mut Output) -> Outcome<()>,
    ) -> Outcome<()> {
        match self.run(extract)? {
            Ok(stored) if packed::is_packed(&stored) => {
                self.add_packed(name, &stored)?;
                self.packed.entry(name).or_insert(stored);
                Ok(())
            }
            contents => self.insert(name, contents),
        }
    }

    fn add_packed(&mut self, stored_name: FileName, stored: &[u8]) -> Outcome<()> {
        let contents = self.run(|output| packed::unpack(stored, output))?;
        let name = match packed::original_name(stored) {
            name if name.is_empty() => stored_name,
            name => FileName::nearest(&name),
        };
        self.insert(name, contents)
    }

    fn run(&mut self, extract: impl FnOnce(&mut Output) -> Outcome<()>) -> Outcome<Contents> {
        let mut output = Output::new(MAX_MEMBER_SIZE);
        let outcome = extract(&mut output);
        self.spent += output.bytes.len();
        if self.spent > MAX_UNPACKED_SIZE {
            return Err(over_limit(MAX_UNPACKED_SIZE));
        }
        output.bytes.shrink_to_fit();
        Ok(outcome.map(|()| output.bytes).map_err(|kind| kind.to_string()))
    }

    fn insert(&mut self, name: FileName, contents: Contents) -> Outcome<()> {
        if self.unpacked.len() == MAX_MEMBERS {
            return Err(ErrorKind::TooLarge(format!(
                "more than the limit of {MAX_MEMBERS} members"
            )));
        }
        let mut unique = name;
        while self.unpacked.contains_key(&unique) {
            self.twins += 1;
            unique = name.numbered(self.twins);
        }
        self.unpacked.insert(unique, contents);
        Ok(())
    }
}

impl Archive {
    /// Whether `bytes` start as an archive does.
    pub(crate) fn is_archive(bytes: &[u8]) -> bool {
        Kind::of(bytes).is_some()
    }

    /// Whether the host file at `path` can be read and starts as an archive does.
    pub fn is_at(path: &Path) -> bool {
        let mut start = Vec::new();
        let read = |file: std::fs::File| file.take(2 * RECORD_SIZE as u64).read_to_end(&mut start);
        path.is_file()
            && std::fs::File::open(path).and_then(read).is_ok()
            && Self::is_archive(&start)
    }

    /// Unpacks the archive at `path`.
    pub fn open(path: &Path) -> Result<Self> {
        let bytes = store::read(path).map_err(|kind| Error::new(path.display(), kind))?;
        Self::from_bytes(&path.display().to_string(), &bytes)
    }

    /// Unpacks an archive in memory. Errors call it `name`.
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self> {
        let archive = Self::read(name, bytes).map_err(|kind| Error::new(name, kind))?;
        // Whole libraries were often squeezed or crunched, as `.LQR` and `.LZR`.
        match archive.members.unpacked.values().next() {
            Some(Ok(inner))
                if archive.kind == Kind::Packed && Kind::of(inner) == Some(Kind::Lbr) =>
            {
                Self::from_bytes(name, inner)
            }
            _ => Ok(archive),
        }
    }

    fn read(name: &str, bytes: &[u8]) -> Outcome<Self> {
        let unknown = || ErrorKind::Unrecognised("not an ARC, LBR or ZIP archive".into());
        let kind = Kind::of(bytes).ok_or_else(unknown)?;
        let mut members = Collector::default();
        let outcome = match kind {
            Kind::Arc => arc::read(bytes, &mut members),
            Kind::Lbr => lbr::read(bytes, &mut members),
            Kind::Zip => zip::read(bytes, &mut members),
            Kind::Packed => members.add_packed(FileName::nearest(b"UNNAMED"), bytes),
        };
        let damage = match outcome {
            Ok(()) => None,
            Err(ErrorKind::Damaged(text)) if !members.unpacked.is_empty() => Some(text),
            Err(kind) => return Err(kind),
        };
        Ok(Self { name: name.into(), kind, members, damage })
    }

    /// What kind of archive it is, in words.
    pub fn description(&self) -> &'static str {
        match self.kind {
            Kind::Arc => "ARC archive",
            Kind::Lbr => "LBR library",
            Kind::Zip => "ZIP archive",
            Kind::Packed => "packed file",
        }
    }

    /// The members, sorted by name. A damaged one has size 0.
    pub fn files(&self) -> Vec<FileInfo> {
        let describe = |(&name, contents): (&FileName, &Contents)| FileInfo {
            id: name.into(),
            size: contents.as_ref().map_or(0, Vec::len),
            attributes: Attributes::default(),
        };
        self.members.unpacked.iter().map(describe).collect()
    }

    /// The bytes of a member, which have passed their checksums. The stored name of a squeezed or
    /// crunched member, such as `READ.MQ`, gives it still packed.
    pub fn read_file(&self, file: FileId) -> Result<&[u8]> {
        let Collector { unpacked, packed, .. } = &self.members;
        let kind = match (file.user, unpacked.get(&file.name), packed.get(&file.name)) {
            (0, Some(Ok(bytes)), _) | (0, None, Some(bytes)) => return Ok(bytes),
            (0, Some(Err(cause)), _) => ErrorKind::Damaged(format!("{file}: {cause}")),
            _ => ErrorKind::NotFound(file.to_string()),
        };
        Err(Error::new(&self.name, kind))
    }

    /// Everything that could not be unpacked.
    pub fn check(&self) -> Vec<Fault> {
        let members = self.members.unpacked.iter().filter_map(|(&name, contents)| {
            Some(Fault::loss(Some(name.into()), contents.as_ref().err()?))
        });
        members.chain(self.damage.iter().map(|text| Fault::loss(None, text))).collect()
    }
}

impl std::fmt::Debug for Archive {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Archive({}, {})", self.name, self.description())
    }
}

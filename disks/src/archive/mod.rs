//! Period archives, unpacked into memory: ARC and ARK, LBR, LHA and PMA, ZIP, and single packed files.

mod arc;
mod drive;
mod lbr;
mod lha;
mod packed;
mod zip;

use crate::codec::{Output, over_limit};
use crate::error::{Error, ErrorKind, KindResult, Result};
use crate::{Attributes, Fault, FileId, FileInfo, FileName, RECORD_SIZE};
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
    Lha,
    Zip,
    Packed,
}

impl Kind {
    fn of(bytes: &[u8]) -> Option<Self> {
        let tests = [
            (zip::is_zip(bytes), Self::Zip),
            (lbr::is_library(bytes), Self::Lbr),
            (lha::is_lha(bytes), Self::Lha),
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
    pub(crate) name: String,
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
    /// The sizes of large members of a ZIP that were left packed, as the images of hard disks are.
    oversized: BTreeMap<FileName, usize>,
    /// The whole path of each member of a ZIP.
    paths: BTreeMap<FileName, String>,
    /// Junk between members.
    skipped: Vec<String>,
    twins: usize,
    /// Bytes produced, those of failed members too.
    spent: usize,
}

impl Collector {
    /// Adds the member that `extract` produces, and gives the name that it is listed by. Fails only
    /// when a limit for the archive is passed.
    fn add(
        &mut self,
        name: FileName,
        extract: impl FnOnce(&mut Output) -> KindResult<()>,
    ) -> KindResult<FileName> {
        match self.run(extract)? {
            Ok(stored) if packed::is_packed(&stored) => {
                let listed = self.add_packed(name, &stored)?;
                self.packed.entry(name).or_insert(stored);
                Ok(listed)
            }
            contents => self.insert(name, contents),
        }
    }

    fn add_packed(&mut self, stored_name: FileName, stored: &[u8]) -> KindResult<FileName> {
        let contents = self.run(|output| packed::unpack(stored, output))?;
        let name = match packed::original_name(stored) {
            name if name.is_empty() => stored_name,
            name => FileName::nearest(&name),
        };
        self.insert(name, contents)
    }

    fn run(&mut self, extract: impl FnOnce(&mut Output) -> KindResult<()>) -> KindResult<Contents> {
        let mut output = Output::new(MAX_MEMBER_SIZE);
        let outcome = extract(&mut output);
        self.spent += output.bytes.len();
        if self.spent > MAX_UNPACKED_SIZE {
            return Err(over_limit(MAX_UNPACKED_SIZE));
        }
        output.bytes.shrink_to_fit();
        Ok(outcome.map(|()| output.bytes).map_err(|kind| kind.to_string()))
    }

    fn insert(&mut self, name: FileName, contents: Contents) -> KindResult<FileName> {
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
        Ok(unique)
    }
}

impl Archive {
    /// Whether `bytes` start as an archive does.
    pub(crate) fn is_archive(bytes: &[u8]) -> bool {
        Kind::of(bytes).is_some()
    }

    /// Whether `bytes` are a program, with the archive that it unpacks.
    pub(crate) fn unpacks_itself(bytes: &[u8]) -> bool {
        match Kind::of(bytes) {
            Some(Kind::Arc) => arc::start(bytes) != Some(0),
            Some(Kind::Lha) => lha::unpacks_itself(bytes),
            _ => false,
        }
    }

    /// Whether the host file at `path` can be read and starts as an archive does.
    pub fn is_at(path: &Path) -> bool {
        let mut start = Vec::new();
        let read = |file: std::fs::File| file.take(2 * RECORD_SIZE as u64).read_to_end(&mut start);
        path.is_file()
            && std::fs::File::open(path).and_then(read).is_ok()
            && Self::is_archive(&start)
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

    fn read(name: &str, bytes: &[u8]) -> KindResult<Self> {
        let unknown = || ErrorKind::Unrecognised("not an ARC, LBR, LHA or ZIP archive".into());
        let kind = Kind::of(bytes).ok_or_else(unknown)?;
        let mut members = Collector::default();
        let outcome = match kind {
            Kind::Arc => arc::read(bytes, &mut members),
            Kind::Lbr => lbr::read(bytes, &mut members),
            Kind::Lha => lha::read(bytes, &mut members),
            Kind::Zip => zip::read(bytes, &mut members),
            Kind::Packed => members.add_packed(FileName::nearest(b"UNNAMED"), bytes).map(drop),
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
            Kind::Lha => "LHA archive",
            Kind::Zip => "ZIP archive",
            Kind::Packed => "packed file",
        }
    }

    /// The members, sorted by name. A damaged one has size 0.
    pub fn files(&self) -> Vec<FileInfo> {
        let describe = |(&name, contents): (&FileName, &Contents)| FileInfo {
            id: name.into(),
            size: contents
                .as_ref()
                .map_or(self.members.oversized.get(&name).copied().unwrap_or(0), Vec::len),
            attributes: Attributes::default(),
        };
        self.members.unpacked.iter().map(describe).collect()
    }

    /// Each member that may be an image: its path, and its bytes unless it was left packed for its size.
    pub(crate) fn possible_images(&self) -> impl Iterator<Item = (String, Option<&[u8]>)> {
        let Collector { unpacked, oversized, paths, .. } = &self.members;
        let is_possible = |(name, contents): &(&FileName, &Contents)| {
            oversized.contains_key(name) || contents.is_ok() && !name.has_type("COM")
        };
        unpacked.iter().filter(is_possible).map(|(name, contents)| {
            (paths.get(name).cloned().unwrap_or_else(|| name.to_string()), contents.as_deref().ok())
        })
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
        let Collector { unpacked, oversized, skipped, .. } = &self.members;
        let members = unpacked.iter().filter_map(|(&name, contents)| {
            let fault = if oversized.contains_key(&name) { Fault::oddity } else { Fault::loss };
            Some(fault(Some(name.into()), contents.as_ref().err()?))
        });
        let outside = skipped.iter().map(Fault::doubt);
        members
            .chain(outside)
            .chain(self.damage.iter().map(|text| Fault::loss(None, text)))
            .collect()
    }
}

/// One member of the archive in `bytes`, which may be as large as an image. `name` is its path, or
/// the name that it is listed by.
pub(crate) fn member(bytes: &[u8], name: &str) -> KindResult<Vec<u8>> {
    let is_zip = Kind::of(bytes) == Some(Kind::Zip);
    if is_zip && let Some(contents) = zip::member(bytes, name)? {
        return Ok(contents);
    }
    let missing = || ErrorKind::NotFound(format!("{} in the archive", name.escape_debug()));
    let mut members = Archive::read("", bytes)?.members;
    let listed: FileName = name.parse().map_err(|_| missing())?;
    match members.paths.get(&listed).filter(|_| members.oversized.contains_key(&listed)) {
        Some(path) => zip::member(bytes, path)?.ok_or_else(missing),
        None => members.unpacked.remove(&listed).ok_or_else(missing)?.map_err(ErrorKind::Damaged),
    }
}

impl std::fmt::Debug for Archive {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Archive({}, {})", self.name, self.description())
    }
}

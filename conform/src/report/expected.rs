//! The known differences of a build, as a file that is kept with it.
//!
//! After the first line, each line has a case's name, a tab, and a hash of what the build did with
//! that case. A line with no hash accepts any difference in its case. `#` starts a comment.

use std::collections::BTreeMap;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::error::{Error, Result};
use crate::escape::{escape, unescape};
use crate::outcome::{Outcome, Subject};
use crate::store;
use crate::transcript::Ending;

const MAGIC: &str = "xlisp80 expected differences ";
const VERSION: &str = "1";
const HASH_DIGITS: usize = 12;

/// The known differences of a build.
#[derive(Clone, Debug)]
pub struct Expected {
    pub(super) path: PathBuf,
    /// By the name of the case.
    cases: BTreeMap<String, Known>,
    /// Whether the run is to say what they are.
    pub(super) is_blessing: bool,
}

#[derive(Clone, Debug, Default)]
struct Known {
    hash: Option<String>,
    comment: String,
}

/// How an outcome stands to the known differences.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Unlisted,
    Known,
    /// It is listed, and now differs in another way.
    Changed,
    /// It is listed, and does not differ.
    Gone,
}

impl Expected {
    /// Those in the file at `path`.
    pub fn read(path: &Path) -> Result<Self> {
        let text = fs::read_to_string(path).map_err(|cause| Error::io(path, cause))?;
        let cases = parse(&text).map_err(|cause| Error::malformed(path, cause))?;
        Ok(Self { path: path.to_owned(), cases, is_blessing: false })
    }

    /// Those that a run is about to find, for the file at `path`. What that says of cases that are
    /// not run is kept.
    pub fn to_bless(path: &Path) -> Result<Self> {
        store::check_replaceable(path, MAGIC, "no list of known differences")?;
        let cases = match Self::read(path) {
            Err(Error::Io { cause, .. }) if cause.kind() == ErrorKind::NotFound => BTreeMap::new(),
            old => old?.cases,
        };
        Ok(Self { path: path.to_owned(), cases, is_blessing: true })
    }

    /// When blessing, this also makes `outcome` what is expected of its case.
    pub(super) fn standing(&mut self, name: &str, outcome: &Outcome) -> Standing {
        let name = key(name);
        if self.is_blessing && outcome.differs() {
            self.cases.entry(name.clone()).or_default().hash = Some(hash(outcome));
        } else if self.is_blessing {
            self.cases.remove(&name);
        }
        match self.cases.get(&name) {
            None => Standing::Unlisted,
            Some(_) if !outcome.differs() => Standing::Gone,
            Some(Known { hash: Some(known), .. }) if *known != hash(outcome) => Standing::Changed,
            Some(_) => Standing::Known,
        }
    }

    pub(super) fn save(&self) -> Result<()> {
        let line = |(name, Known { hash, comment }): (&String, &Known)| {
            let name = escape(name.as_bytes()).replace('#', "\\x23");
            let line = format!("{name}\t{}\t{comment}", hash.as_deref().unwrap_or_default());
            line.trim_end().to_owned() + "\n"
        };
        let lines: String = self.cases.iter().map(line).collect();
        store::write(&self.path, format!("{MAGIC}{VERSION}\n{lines}").as_bytes())
    }
}

/// A case's name, the same on any system and with or without `./`.
fn key(name: &str) -> String {
    name.replace(std::path::MAIN_SEPARATOR, "/").trim_start_matches("./").to_owned()
}

fn parse(text: &str) -> std::result::Result<BTreeMap<String, Known>, String> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let mut lines = text.trim_start_matches('\u{feff}').lines().zip(1..);
    match lines.next().map(|(line, _)| line.trim_end().strip_prefix(MAGIC)) {
        None | Some(Some(VERSION)) => {}
        Some(Some(other)) => {
            return Err(format!("version {other} of this list needs a newer xlisp80"));
        }
        Some(None) => {
            return Err(format!(
                "this is no list of known differences, which starts with `{MAGIC}{VERSION}`"
            ));
        }
    }
    let mut cases = BTreeMap::new();
    for (line, number) in lines {
        let (entry, comment) = line.split_at(line.find('#').unwrap_or(line.len()));
        let (name, hash) = entry.trim().split_once('\t').unwrap_or((entry.trim(), ""));
        let name =
            unescape(name.trim().as_bytes()).map_err(|cause| format!("line {number}: {cause}"))?;
        let hash = Some(hash.trim().to_owned()).filter(|hash| !hash.is_empty());
        if !name.is_empty() {
            let known = Known { hash, comment: comment.to_owned() };
            cases.insert(key(&String::from_utf8_lossy(&name)), known);
        }
    }
    Ok(cases)
}

/// A hash of all that the build did. Of a run that was stopped only the ending counts, since how
/// far it got is a matter of time.
fn hash(outcome: &Outcome) -> String {
    let mut hash = Sha256::new();
    if let Some(evidence) = &outcome.evidence {
        let is_command = outcome.subject == Subject::Command;
        let build = if is_command { &evidence.pair.subject } else { &evidence.pair.reference };
        let is_stopped = matches!(build.ending, Ending::Failed(_));
        let files = build.files.iter().flat_map(|(name, bytes)| [name.as_bytes(), bytes]);
        let output = [&build.console[..]].into_iter().chain(files).filter(|_| !is_stopped);
        for part in output.chain([build.ending.kind().as_bytes()]) {
            hash.update((part.len() as u64).to_le_bytes());
            hash.update(part);
        }
    }
    format!("{:.HASH_DIGITS$x}", hash.finalize())
}

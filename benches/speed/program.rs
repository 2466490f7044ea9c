//! The programs on disk, and how one becomes a file that prints its answer.

use std::fs;
use std::path::{Path, PathBuf};

use crate::{Options, Result};

/// What a contender's program is called.
pub const FILE: &str = "program.lsp";

fn benches() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("benches")
}

fn read(path: &Path) -> Result<String> {
    Ok(fs::read_to_string(path).map_err(|error| format!("{}: {error}", path.display()))?)
}

fn sorted_entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    let mut paths = entries.collect::<Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into()
}

/// The languages that have a driver.
pub fn languages() -> Result<Vec<String>> {
    let drivers = sorted_entries(&benches().join("drivers"))?;
    Ok(drivers.iter().map(|path| stem(path)).collect())
}

/// A line of `sizes.txt`: the program is called `rounds` times with `size`, and returns `answer`.
#[derive(Clone)]
pub struct Work {
    pub rounds: u32,
    pub size: u32,
    pub answer: String,
}

#[derive(Clone)]
pub struct Program {
    pub name: String,
    folder: PathBuf,
}

impl Program {
    /// Those in `benches/<group>/` whose row, `<section>/<name>`, is wanted.
    pub fn wanted(options: &Options, group: &str, section: &str) -> Result<Vec<Self>> {
        let folders = sorted_entries(&benches().join(group))?.into_iter();
        let programs = folders.map(|folder| Self { name: stem(&folder), folder });
        let is_wanted = |program: &Self| options.wants(&format!("{section}/{}", program.name));
        Ok(programs.filter(is_wanted).collect())
    }

    pub fn work(&self, options: &Options, label: &str) -> Result<Work> {
        let path = self.folder.join("sizes.txt");
        for line in read(&path)?.lines() {
            if let [first, rounds, size, answer] = line.split_whitespace().collect::<Vec<_>>()[..]
                && first == label
            {
                let share = if options.quick { 10 } else { 1 };
                return Ok(Work {
                    rounds: rounds.parse::<u32>()?.div_ceil(share),
                    size: size.parse()?,
                    answer: answer.into(),
                });
            }
        }
        Err(format!("{} has no line for {label}", path.display()).into())
    }

    pub fn has_version(&self, language: &str) -> bool {
        sorted_entries(&self.folder)
            .is_ok_and(|paths| paths.iter().any(|path| stem(path) == language))
    }

    /// The program in `language` followed by its driver; `None` if it has no such version.
    pub fn text(&self, language: &str, work: &Work) -> Result<Option<String>> {
        let versions = sorted_entries(&self.folder)?;
        let Some(version) = versions.iter().find(|path| stem(path) == language) else {
            return Ok(None);
        };
        let name = version.file_name().unwrap_or_default();
        let driver = read(&benches().join("drivers").join(name))?
            .replace("ROUNDS", &work.rounds.to_string())
            .replace("SIZE", &work.size.to_string());
        Ok(Some(read(version)? + &driver))
    }
}

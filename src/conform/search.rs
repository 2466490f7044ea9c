//! `--generate`: the programs of a seed, and what becomes of one that differs.

use std::path::{Path, PathBuf};

use super::case::Case;
use super::emulated::LiveGuest;
use super::judge::Judge;
use super::report::Outcome;
use super::{generate, record, shrink};
use crate::cli::{Failure, Result};

pub struct Search<'a> {
    pub judge: &'a Judge,
    pub guest: &'a LiveGuest,
    pub seed: u64,
}

impl Search<'_> {
    /// Judges the program at `index`.
    pub fn judge(&self, index: usize) -> Result<Outcome> {
        self.judge_text(&self.name(index), &self.program(index))
    }

    /// Shrinks the program at `index`, which differs, and saves it in `folder` as the corpus would hold it.
    /// The outcome is that of the saved case.
    pub fn shrink_and_save(&self, index: usize, folder: &Path) -> Result<Outcome> {
        let differs = |text: &str| self.judge_text("", text).is_ok_and(|outcome| outcome.differs());
        let small = shrink::shrink(&self.program(index), differs);
        let text = format!(";: dialect {}\n{small}", self.guest.language);

        let path = self.path(index, folder);
        super::write_file(&path, &text)?;
        if !self.guest.is_ours {
            record::record(self.guest, &self.parse(&text)?, &path)?;
        }
        self.judge_text(&path.display().to_string(), &text)
    }

    fn name(&self, index: usize) -> String {
        format!("seed-{}-program-{}", self.seed, index + 1)
    }

    fn path(&self, index: usize, folder: &Path) -> PathBuf {
        folder.join(self.guest.language.to_string()).join(self.name(index) + ".lsp")
    }

    fn program(&self, index: usize) -> String {
        // Odd multipliers, so that neighbouring seeds share no programs.
        let seed = self.seed.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(index as u64);
        generate::program(self.guest.language, seed.wrapping_mul(0xbf58_476d_1ce4_e5b9))
    }

    fn parse(&self, text: &str) -> Result<Case> {
        Case::parse(text.as_bytes(), self.guest.language).map_err(Failure::failed)
    }

    fn judge_text(&self, name: &str, text: &str) -> Result<Outcome> {
        self.judge.live(name, &self.parse(text)?, self.guest)
    }
}

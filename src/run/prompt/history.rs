//! The lines typed at the prompt, kept between runs.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

const HEADER: &str = "# xlisp80 history, version 1";
const KEPT_LINES: usize = 1000;

/// Earlier lines, oldest first.
pub struct History {
    lines: Vec<String>,
    /// `None` if there is nowhere to keep them, which is no reason to refuse a prompt.
    file: Option<PathBuf>,
}

impl History {
    /// Reads `file`, or starts it. One in a format that this version does not know is left alone.
    pub fn open(file: Option<PathBuf>) -> Self {
        let lines = file.as_deref().and_then(|file| read(file).ok());
        Self { file: file.filter(|_| lines.is_some()), lines: lines.unwrap_or_default() }
    }

    pub fn lines(&self) -> &[String] {
        &self.lines
    }

    /// Appends `line` at once, so that a kill loses nothing and two prompts can share the file.
    pub fn add(&mut self, line: &str) {
        if line.trim().is_empty() || self.lines.last().is_some_and(|last| last == line) {
            return;
        }
        self.lines.push(line.to_owned());
        self.file.take_if(|path| {
            let file = File::options().append(true).open(path);
            file.and_then(|mut file| file.write_all(format!("{line}\n").as_bytes())).is_err()
        });
    }
}

fn read(file: &Path) -> io::Result<Vec<String>> {
    let bytes = match fs::read(file) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
        other => other?,
    };
    let text = String::from_utf8_lossy(&bytes);
    let mut lines = text.lines().map(str::to_owned);
    if lines.next().is_some_and(|first| first != HEADER) {
        return Err(io::ErrorKind::InvalidData.into());
    }
    let mut lines: Vec<_> = lines.collect();
    if bytes.is_empty() || lines.len() > 2 * KEPT_LINES {
        lines.drain(..lines.len().saturating_sub(KEPT_LINES));
        let kept: String = lines.iter().flat_map(|line| [line, "\n"]).collect();
        let folder = file.parent().unwrap_or(file);
        fs::create_dir_all(folder)?;
        // Unlike the command's other files, this one is for its owner's eyes only.
        let mut private = NamedTempFile::new_in(folder)?;
        write!(private, "{HEADER}\n{kept}")?;
        private.persist(file)?;
    }
    Ok(lines)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_newest_lines_are_kept_between_runs() {
        let folder = tempfile::tempdir().unwrap();
        let file = Some(folder.path().join("new/history"));
        let mut history = History::open(file.clone());
        ["a", "a", " ", "b"].iter().for_each(|line| history.add(line));
        assert_eq!(History::open(file.clone()).lines(), ["a", "b"]);
        (0..2000).for_each(|n| history.add(&n.to_string()));
        let history = History::open(file);
        assert_eq!((history.lines().len(), &*history.lines()[999]), (1000, "1999"));
    }

    #[test]
    fn a_later_versions_file_is_left_alone() {
        let file = NamedTempFile::new().unwrap();
        fs::write(&file, "# xlisp80 history, version 2\nx\n").unwrap();
        History::open(Some(file.path().into())).add("y");
        assert_eq!(fs::read_to_string(&file).unwrap(), "# xlisp80 history, version 2\nx\n");
    }
}

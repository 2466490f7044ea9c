//! What Tab offers, and how the choices are listed.

use std::fs;
use std::path::{Path, is_separator};

use unicode_width::UnicodeWidthStr;

use crate::failure::printable;

/// No more choices than this are listed.
const MOST_CHOICES: usize = 120;

/// The paths of everything in the folder that the unfinished path `start` leads into.
pub fn paths_beside(start: &str) -> Vec<String> {
    let folder = &start[..start.rfind(is_separator).map_or(0, |at| at + 1)];
    let entries = fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
    let path = |entry: fs::DirEntry| {
        let slash = if entry.path().is_dir() { "/" } else { "" };
        Some(format!("{folder}{}{slash}", entry.file_name().to_str()?))
    };
    entries.filter_map(path).filter(|path| !path.contains(char::is_control)).collect()
}

/// Lays `names` out in rows that fit a screen of so many `columns`.
pub fn in_columns(names: &[String], columns: u16) -> String {
    let shown: Vec<_> = names.iter().take(MOST_CHOICES).map(|name| printable(name)).collect();
    let width = shown.iter().map(|name| name.width() + 2).max().unwrap_or(1);
    let padded = |name: &String| format!("{name}{}", " ".repeat(width - name.width()));
    let mut text = String::new();
    for row in shown.chunks((usize::from(columns) / width).max(1)) {
        text += row.iter().map(padded).collect::<String>().trim_end();
        text += "\r\n";
    }
    if names.len() > shown.len() {
        text += &format!("and {} more\r\n", names.len() - shown.len());
    }
    text
}

//! Builds the corpus into the command, so that `xlisp80 conform` works from any folder.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

const CORPUS: &str = "tests/corpus";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed={CORPUS}");
    let root = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join(CORPUS);
    let mut cases = Vec::new();
    if root.is_dir() {
        find_cases(&root, &mut cases)?;
    }
    cases.sort();

    let mut table = String::from("&[\n");
    for case in &cases {
        let name = case.strip_prefix(&root)?.to_string_lossy().replace('\\', "/");
        let recording = Some(case.with_extension("rec")).filter(|path| path.is_file());
        let recording = match recording {
            Some(path) => format!("Some(include_str!({path:?}))"),
            None => "None".to_owned(),
        };
        writeln!(table, "({name:?}, include_bytes!({case:?}), {recording}),")?;
    }
    table.push(']');
    fs::write(Path::new(&env::var("OUT_DIR")?).join("corpus.rs"), table)?;
    Ok(())
}

fn find_cases(folder: &Path, cases: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            find_cases(&path, cases)?;
        } else if path.extension().is_some_and(|extension| extension == "lsp") {
            cases.push(path);
        }
    }
    Ok(())
}

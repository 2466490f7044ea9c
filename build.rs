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

    // A table of references would have to be relocated at each start of the command, so there is one
    // text with the lengths of its parts.
    let (mut contents, mut table) = (Vec::new(), String::from("&[\n"));
    for case in &cases {
        let name = case.strip_prefix(&root)?.to_string_lossy().replace('\\', "/");
        let recording = Some(case.with_extension("rec")).filter(|path| path.is_file());
        let (text, recording) = (fs::read(case)?, recording.map(fs::read_to_string).transpose()?);
        let lengths = (name.len(), text.len(), recording.as_ref().map(String::len));
        writeln!(table, "{lengths:?},")?;
        contents
            .extend([name.as_bytes(), &text, recording.unwrap_or_default().as_bytes()].concat());
    }
    table.push(']');
    let folder = PathBuf::from(env::var("OUT_DIR")?);
    fs::write(folder.join("corpus.rs"), table)?;
    fs::write(folder.join("corpus.bin"), contents)?;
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

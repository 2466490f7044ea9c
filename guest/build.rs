//! Lists the example programs and the notes for the bundled disk, each as CP/M text.

use std::error::Error;
use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

const READ_ME: &str = "README.TXT";

fn main() -> Result<(), Box<dyn Error>> {
    // A link to the repository's examples, which `cargo package` turns into copies. A checkout
    // that cannot hold links has a plain file there instead.
    let link = Path::new("examples");
    let folder = if link.is_dir() { link } else { Path::new("../examples") };
    println!("cargo::rerun-if-changed={}", folder.display());

    let mut paths = Vec::new();
    for entry in fs::read_dir(folder)? {
        paths.push(entry?.path());
    }
    paths.retain(|path| path.extension().is_some_and(|kind| kind == "lsp"));
    paths.sort();
    paths.push(READ_ME.into());
    println!("cargo::rerun-if-changed={READ_ME}");

    let mut list = String::from("&[\n");
    for path in paths {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let mut text = String::new();
        for line in fs::read_to_string(&path)?.lines() {
            write!(text, "{line}\r\n")?;
        }
        // The original knows a file's end only by this, even when the last record is full.
        text.push('\x1a');
        writeln!(list, "({name:?}, {text:?}),")?;
    }
    list.push(']');
    fs::write(Path::new(&env::var("OUT_DIR")?).join("examples.rs"), list)?;
    Ok(())
}

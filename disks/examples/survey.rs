//! Unpacks every archive under a folder, prints each fault, and counts the sound ones by kind.
//!
//! `cargo run --release -p xlisp80-disks --example survey -- FOLDER`

use disks::Archive;
use std::collections::BTreeMap;
use std::path::Path;
use std::{env, fs, io};

#[derive(Default)]
struct Tally {
    found: usize,
    sound: usize,
    members: usize,
}

fn visit(path: &Path, tallies: &mut BTreeMap<&str, Tally>) -> io::Result<()> {
    if path.is_dir() {
        return fs::read_dir(path)?.try_for_each(|entry| visit(&entry?.path(), tallies));
    }
    let extension = path.extension().unwrap_or_default();
    let by_name =
        ["ARC", "ARK", "LBR", "ZIP"].into_iter().find(|name| extension.eq_ignore_ascii_case(name));
    let Some(kind) = by_name.or_else(|| Archive::is_at(path).then_some("other")) else {
        return Ok(());
    };
    let tally = tallies.entry(kind).or_default();
    tally.found += 1;
    match Archive::open(path) {
        Ok(archive) => {
            let faults = archive.check();
            tally.sound += usize::from(faults.is_empty());
            tally.members += archive.files().len();
            faults.iter().for_each(|fault| println!("{}: {fault}", path.display()));
        }
        Err(error) => println!("{error}"),
    }
    Ok(())
}

fn main() -> io::Result<()> {
    let folder = env::args_os().nth(1).ok_or_else(|| io::Error::other("name a folder"))?;
    let mut tallies = BTreeMap::new();
    visit(Path::new(&folder), &mut tallies)?;
    for (kind, Tally { found, sound, members }) in tallies {
        println!("{kind}: {sound} of {found} unpack with good checksums; {members} members");
    }
    Ok(())
}

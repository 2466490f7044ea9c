//! Tests the tester: plants faults in a copy of the native engine, and has `conform` look for each.
//!
//! ```text
//! cargo run -p xlisp80-conform --example planted_faults -- [GUEST…]
//! ```
//!
//! Each GUEST serves its own dialect. The others get the installed original, or the bundled guest.
//! The copy is built once, with every fault behind a switch.

mod faults;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Output};
use std::{env, fs};

use faults::{FAULTS, Fault, ON_THE_MACHINE_TIER};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The environment variable that holds the number of the fault at work.
const SWITCH: &str = "XLISP80_PLANTED";

/// Each way of looking, in the order in which they are tried, with what it judges.
const SEARCHES: [(&[&str], &str); 3] = [
    (&["--generate", "3000", "--seed", "1"], "generated programs"),
    (&["--mutate", "15000", "--seed", "1"], "mutated programs"),
    (&[], "cases of the corpus"),
];

fn main() -> ExitCode {
    let guests = Vec::from_iter(env::args_os().skip(1).map(PathBuf::from));
    match run(&guests) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("planted_faults: {error}");
            ExitCode::from(2)
        }
    }
}

/// Says whether every fault was found.
fn run(guests: &[PathBuf]) -> Result<bool> {
    let engine = Engine::build()?;
    let (mut found, mut served) = (0, 0);
    for dialect in ["1.1", "1.2"] {
        let serves = |guest: &&PathBuf| {
            let trial =
                engine.conform(None, dialect, Some(guest), &["--generate", "1", "--seed", "1"]);
            trial.is_ok_and(|trial| trial.status.code() != Some(2))
        };
        let own = Vec::from_iter(guests.iter().filter(serves));
        served += own.len();
        let guest = own.first().map(|guest| guest.as_path());
        let tiers = SEARCHES
            .into_iter()
            .flat_map(|search| [(search, &[][..]), (search, ON_THE_MACHINE_TIER)]);
        for ((options, kind), tier) in tiers {
            if let Some(count) = engine.search(None, dialect, guest, &[options, tier].concat())? {
                return Err(
                    format!("with no fault, XLISP {dialect} differs after {count} {kind}").into()
                );
            }
        }
        for (number, fault) in
            FAULTS.iter().enumerate().filter(|(_, fault)| fault.dialect == dialect)
        {
            let mut result = None;
            for (options, kind) in SEARCHES {
                result = engine
                    .search(Some(number), dialect, guest, &[options, fault.options()].concat())?
                    .map(|count| format!("{count} {kind}"));
                if result.is_some() {
                    break;
                }
            }
            found += usize::from(result.is_some());
            println!(
                "| {} | {dialect} | {} |",
                fault.name,
                result.as_deref().unwrap_or("NOT FOUND")
            );
        }
    }
    if served < guests.len() {
        return Err("a guest that was named cannot be run, so it has tested nothing".into());
    }
    println!("{found} of {} faults found", FAULTS.len());
    Ok(found == FAULTS.len())
}

fn repository() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
}

/// The command, with all the faults in it.
struct Engine {
    folder: PathBuf,
}

impl Engine {
    fn build() -> Result<Self> {
        let folder = repository().join("target/planted");
        let source = folder.join("source");
        copy(repository(), &source, Path::new(""))?;
        let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
        cargo.args(["build", "--locked", "--bin", "xlisp80", "--target-dir", "../build"]);
        // Nearly all the time goes in the guests, which a plain debug build runs slowly.
        cargo
            .env("CARGO_PROFILE_DEV_OPT_LEVEL", "1")
            .env("CARGO_PROFILE_DEV_DEBUG_ASSERTIONS", "false");
        match cargo.current_dir(source).status()?.success() {
            true => Ok(Self { folder }),
            false => Err("the copy with the faults does not build".into()),
        }
    }

    fn conform(
        &self,
        fault: Option<usize>,
        dialect: &str,
        guest: Option<&Path>,
        options: &[&str],
    ) -> Result<Output> {
        let mut command = Command::new(self.folder.join("build/debug/xlisp80"));
        command.args(["conform", "--fail-fast", "--dialect", dialect]).args(options);
        command.arg("--save").arg(self.folder.join("differences"));
        command.args(guest.into_iter().flat_map(|guest| ["--guest".as_ref(), guest]));
        Ok(command
            .env(SWITCH, fault.map_or(String::new(), |number| number.to_string()))
            .output()?)
    }

    /// How many cases it took to show a difference, if one showed.
    fn search(
        &self,
        fault: Option<usize>,
        dialect: &str,
        guest: Option<&Path>,
        options: &[&str],
    ) -> Result<Option<usize>> {
        let Output { status, stdout, stderr } = self.conform(fault, dialect, guest, options)?;
        let report = String::from_utf8_lossy(&stdout);
        let counts =
            report.lines().last().unwrap_or_default().split(" (").next().unwrap_or_default();
        match status.code() {
            Some(0) => Ok(None),
            Some(1) if report.contains("DIFFERS") => {
                Ok(Some(counts.split(' ').filter_map(|word| word.parse::<usize>().ok()).sum()))
            }
            _ => {
                Err(format!("conform ended with {status}: {}", String::from_utf8_lossy(&stderr))
                    .into())
            }
        }
    }
}

/// Copies what is under `path`, with the faults planted. A file that is as it was is left alone, so
/// that a second run builds nothing.
fn copy(from: &Path, to: &Path, path: &Path) -> Result<()> {
    if from.join(path).is_dir() {
        fs::create_dir_all(to.join(path))?;
        for entry in fs::read_dir(from.join(path))? {
            let name = entry?.file_name();
            if name != "target" && name != ".git" {
                copy(from, to, &path.join(name))?;
            }
        }
        return Ok(());
    }
    let mut bytes = fs::read(from.join(path))?;
    if let Ok(file) = path.strip_prefix("lisp-core/src") {
        bytes = with_faults(file, bytes)?;
    }
    if fs::read(to.join(path)).ok().as_ref() != Some(&bytes) {
        fs::write(to.join(path), bytes)?;
    }
    Ok(())
}

fn with_faults(file: &Path, bytes: Vec<u8>) -> Result<Vec<u8>> {
    let mut text = String::from_utf8(bytes)?;
    let own = FAULTS.iter().enumerate().filter(|(_, fault)| Path::new(fault.file) == file);
    for (number, Fault { name, sound, faulty, .. }) in own {
        if text.matches(sound).count() != 1 {
            return Err(format!(
                "{}: the place of the fault \"{name}\" has changed",
                file.display()
            )
            .into());
        }
        text =
            text.replace(sound, &faulty.replace("PLANTED", &format!("crate::planted({number})")));
    }
    if file == Path::new("lib.rs") {
        text += &format!(
            "fn planted(number: usize) -> bool {{
                static AT_WORK: std::sync::OnceLock<Option<usize>> = std::sync::OnceLock::new();
                *AT_WORK.get_or_init(|| std::env::var({SWITCH:?}).ok()?.parse().ok()) == Some(number)
            }}"
        );
    }
    Ok(text.into())
}

#[test]
fn each_fault_has_its_place_in_the_engine_and_its_row_in_the_docs() -> Result<()> {
    let page = fs::read_to_string(repository().join("docs/conformance.md"))?;
    for Fault { name, dialect, file, .. } in FAULTS {
        let sound = fs::read(repository().join("lisp-core/src").join(file))?;
        assert_ne!(with_faults(Path::new(file), sound.clone())?, sound);
        assert!(page.contains(&format!("| {name} | {dialect} |")), "{name}");
    }
    Ok(())
}

//! Runs the examples in the README and in every page under `docs/`.
//!
//! The info string of a fenced block says what it is:
//!
//! - `lisp DIALECT`: a transcript of `xlisp80 run` without the banner. What follows a prompt at the
//!   start of a line is typed. `continued` carries on from the page's last transcript, `keys=TEXT`
//!   is typed after the last line, and words that start with `--` are passed to the command.
//! - `LANGUAGE file=NAME`: a file for the page's later blocks.
//! - `console`: commands after `$ `, run by `sh`, each with its output. `...` stands for any lines.
//!
//! Other blocks are not run.

mod common;

use std::fs;
use std::path::{Path, PathBuf};

use common::{Scratch, material};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

struct Block {
    /// The page and line, for a failure's message.
    place: String,
    info: Vec<String>,
    text: String,
}

impl Block {
    fn word(&self, index: usize) -> &str {
        self.info.get(index).map_or("", String::as_str)
    }

    fn setting(&self, name: &str) -> Option<&str> {
        self.info.iter().find_map(|word| word.strip_prefix(name)?.strip_prefix('='))
    }
}

fn files_in(folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new(ROOT).join(folder)).unwrap();
    entries.map(|entry| entry.unwrap().path()).filter(|path| path.is_file()).collect()
}

fn pages() -> Vec<PathBuf> {
    let mut pages = [files_in("."), files_in("docs")].concat();
    pages.retain(|path| path.extension().is_some_and(|extension| extension == "md"));
    pages.sort();
    pages
}

fn blocks(page: &Path) -> Vec<Block> {
    let source = fs::read_to_string(page).unwrap();
    let mut lines = source.lines().zip(1..);
    let mut blocks = Vec::new();
    while let Some((line, number)) = lines.next() {
        if let Some(info) = line.strip_prefix("```") {
            let body = lines.by_ref().take_while(|(line, _)| !line.starts_with("```"));
            blocks.push(Block {
                place: format!("{}:{number}", page.display()),
                info: info.split_whitespace().map(String::from).collect(),
                text: body.map(|(line, _)| format!("{line}\n")).collect(),
            });
        }
    }
    blocks
}

/// What is typed on a line that starts with `> ` or `2> `, or with SLisp's `-> ` or `.. `.
fn typed(line: &str) -> Option<&str> {
    let line = line.trim_start_matches(|c: char| c.is_ascii_digit());
    ["> ", "-> ", ".. "].iter().find_map(|prompt| line.strip_prefix(prompt))
}

/// The lines of `text`, without trailing blanks or the digits of addresses such as `: #1234>`.
fn comparable(text: &str) -> Vec<String> {
    let without_addresses = |line: &str| {
        let mut pieces = line.trim_end().split(": #");
        let first = pieces.next().unwrap_or_default();
        let rest = pieces.map(|piece| piece.trim_start_matches(|c: char| c.is_ascii_hexdigit()));
        [first].into_iter().chain(rest).collect::<Vec<_>>().join(": #")
    };
    text.trim_end().lines().map(without_addresses).collect()
}

fn fits(expected: &[String], actual: &[String]) -> bool {
    match expected.split_first() {
        None => actual.is_empty(),
        Some((line, rest)) if line == "..." => (0..=actual.len()).any(|n| fits(rest, &actual[n..])),
        Some((line, rest)) => actual.first() == Some(line) && fits(rest, &actual[1..]),
    }
}

/// One page's examples, run in order in one folder.
struct Reader {
    scratch: Scratch,
    /// The input and the transcript of the session so far.
    session: (String, String),
    checked: usize,
    failures: Vec<String>,
}

impl Reader {
    fn new() -> Self {
        let scratch = Scratch::new();
        for example in files_in("examples") {
            let name = format!("examples/{}", example.file_name().unwrap().display());
            scratch.write(&name, fs::read(&example).unwrap());
        }
        Self { scratch, session: Default::default(), checked: 0, failures: Vec::new() }
    }

    fn compare(&mut self, block: &Block, expected: &str, actual: &str) {
        self.checked += 1;
        if !fits(&comparable(expected), &comparable(actual)) {
            let place = &block.place;
            self.failures.push(format!("{place} shows\n{expected}\nbut the output is\n{actual}"));
        }
    }

    fn transcript(&mut self, block: &Block, engine: &[&str]) {
        assert!(block.info.len() > 1, "{}: name the dialect", block.place);
        if !block.info.iter().any(|word| word == "continued") {
            self.session = Default::default();
        }
        let (input, expected) = &mut self.session;
        input.extend(block.text.lines().filter_map(typed).map(|line| format!("{line}\n")));
        *input += block.setting("keys").unwrap_or_default();
        *expected += &block.text;

        let mut args = vec!["run", "--dialect", block.word(1)];
        args.extend(block.info.iter().map(String::as_str).filter(|word| word.starts_with("--")));
        args.extend(engine);
        let output = self.scratch.pipe(&args, input).ok();
        let after_banner = output.split_inclusive('\n').skip_while(|line| typed(line).is_none());
        let shown: String = after_banner.collect();
        let expected = expected.clone();
        let before_last_prompt =
            shown.rsplit_once('\n').filter(|(_, last)| typed(last) == Some(""));
        self.compare(block, &expected, before_last_prompt.map_or(&shown, |(before, _)| before));
    }

    #[cfg(unix)]
    fn commands(&mut self, block: &Block) {
        let folder = Path::new(common::XLISP80).parent().unwrap();
        let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
        for step in format!("\n{}", block.text).split("\n$ ").skip(1) {
            let (command, expected) = step.split_once('\n').unwrap_or((step, ""));
            let mut shell = self.scratch.command("sh");
            shell.env("PATH", &path).args(["-c", &format!("exec 2>&1; {command}")]);
            let output = common::Finished::of(&mut shell, b"").stdout;
            self.compare(block, expected, &output);
        }
    }
}

/// Gives `run` every block that is not a file, and fails with all the mismatches.
fn check_pages(run: impl Fn(&mut Reader, &Block)) {
    let (mut checked, mut failures) = (0, Vec::new());
    for page in pages() {
        let mut reader = Reader::new();
        for block in blocks(&page) {
            match block.setting("file") {
                Some(name) => _ = reader.scratch.write(name, &block.text),
                None => run(&mut reader, &block),
            }
        }
        checked += reader.checked;
        failures.append(&mut reader.failures);
    }
    assert!(checked > 0, "no example was found");
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

#[test]
fn the_examples_in_the_docs_give_what_they_show() {
    check_pages(|reader, block| match block.word(0) {
        "lisp" => reader.transcript(block, &[]),
        #[cfg(unix)]
        "console" => reader.commands(block),
        _ => {}
    });
}

fn check_transcripts_on(guest: &str, dialect: &str) {
    let guest = material(guest);
    check_pages(|reader, block| {
        let native_only = block.info.iter().any(|word| word.starts_with("--"));
        if (block.word(0), block.word(1)) == ("lisp", dialect) && !native_only {
            reader.transcript(block, &["--engine", "guest", "--guest", guest.to_str().unwrap()]);
        }
    });
}

#[test]
#[ignore = "needs XLISP80_ORIGINAL"]
fn the_original_gives_the_transcripts() {
    check_transcripts_on("XLISP80_ORIGINAL", "1.1");
}

#[test]
#[ignore = "needs XLISP80_REBUILD"]
fn the_rebuild_gives_the_transcripts() {
    check_transcripts_on("XLISP80_REBUILD", "1.2");
}

/// The names that have a builtin as their value when the dialect starts.
fn builtins(dialect: &str, oblist: &str) -> Vec<String> {
    let program = format!(
        "(setq names {oblist})
         (while names
           (cond ((cond (boundp (null (boundp (car names))))))
                 (t (princ (list (type (eval (car names))) (car names))) (princ \"\\n\")))
           (setq names (cdr names)))"
    );
    let args = ["run", "--batch", "--dialect", dialect, "-e", &program];
    let output = Scratch::new().run(&args).ok();
    let name = |line: &str| Some(line.split_once("SUBR ")?.1.strip_suffix(')')?.to_owned());
    output.lines().filter_map(name).collect()
}

#[test]
fn the_references_describe_every_builtin() {
    for (dialect, oblist, count) in [("1.1", "oblist", 68), ("1.2", "*oblist*", 113)] {
        let page = fs::read_to_string(format!("{ROOT}/docs/xlisp-{dialect}.md")).unwrap();
        let page = page.replace("\\|", "|");
        let names = builtins(dialect, oblist);
        assert_eq!(names.len(), count, "{names:?}");
        for name in names {
            let described = [' ', ')'].iter().any(|end| page.contains(&format!("`({name}{end}")));
            assert!(described, "the reference for {dialect} lacks {name}");
        }
    }
}

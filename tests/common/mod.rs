//! Running the built command as a user would, in a folder of its own.
#![allow(dead_code, reason = "each test file uses only some of these")]

#[cfg(unix)]
pub mod pty;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

/// The built command.
pub const XLISP80: &str = env!("CARGO_BIN_EXE_xlisp80");

/// The path in the environment variable `name`. A test that lacks its material fails.
pub fn material(name: &str) -> PathBuf {
    let path = std::env::var_os(name).unwrap_or_else(|| panic!("{name} is not set"));
    fs::canonicalize(&path).unwrap_or_else(|error| panic!("{name}: {error}"))
}

/// An empty current folder, and an empty data folder, so that no original is installed.
pub struct Scratch {
    folder: TempDir,
    pub data: TempDir,
}

impl Scratch {
    pub fn new() -> Self {
        Self {
            folder: TempDir::new().unwrap(),
            data: TempDir::new().unwrap(),
        }
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder().join(name)
    }

    /// Makes a file, and any folders on the way to it.
    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// Any program, set up to run here.
    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.folder())
            .env("XDG_DATA_HOME", self.data.path());
        command
    }

    /// Runs `xlisp80` with no input.
    pub fn run(&self, args: &[&str]) -> Outcome {
        self.pipe(args, "")
    }

    /// Runs `xlisp80` with `input` on a pipe.
    pub fn pipe(&self, args: &[&str], input: impl AsRef<[u8]>) -> Outcome {
        Outcome::of(self.command(XLISP80).args(args), input.as_ref())
    }
}

/// What a finished command did.
#[derive(Debug)]
pub struct Outcome {
    /// `None` if a signal ended it.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
    /// Standard output exactly, which need not be UTF-8.
    pub bytes: Vec<u8>,
}

impl Outcome {
    pub fn of(command: &mut Command, input: &[u8]) -> Self {
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        let output = std::thread::scope(|scope| {
            // A command may well end without reading all of its input.
            scope.spawn(move || stdin.write_all(input));
            child.wait_with_output().unwrap()
        });
        Self {
            code: output.status.code(),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
            bytes: output.stdout,
        }
    }

    /// Checks that it succeeded, and gives its standard output.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.code, Some(0), "{}{}", self.stdout, self.stderr);
        self.stdout
    }

    /// Checks that it ended with `code`, and that standard error holds `cause`.
    #[track_caller]
    pub fn fails(self, code: i32, cause: &str) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.stdout, self.stderr);
        assert!(
            self.stderr.contains(cause),
            "{cause:?} is not in {:?}",
            self.stderr
        );
        self
    }
}

//! Running the built command as a user would, in a folder of its own.
#![allow(dead_code, reason = "each test file uses only some of these")]

#[cfg(unix)]
pub mod pty;

use std::fs;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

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
        Self { folder: TempDir::new().unwrap(), data: TempDir::new().unwrap() }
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
        command.current_dir(self.folder()).env("XDG_DATA_HOME", self.data.path());
        command
    }

    /// Runs `xlisp80` with no input.
    pub fn run(&self, args: &[&str]) -> Finished {
        self.pipe(args, "")
    }

    /// Runs `xlisp80` with `input` on a pipe.
    pub fn pipe(&self, args: &[&str], input: impl AsRef<[u8]>) -> Finished {
        Finished::of(self.command(XLISP80).args(args), input.as_ref())
    }
}

/// What a finished command did.
#[derive(Debug)]
pub struct Finished {
    /// `None` if a signal ended it.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
    /// Standard output exactly, which need not be UTF-8.
    pub bytes: Vec<u8>,
}

/// A command that hangs is killed after this long, and one that prints for ever is cut off, so that
/// its test fails.
const LONGEST_RUN: Duration = Duration::from_secs(180);
const MOST_OUTPUT: u64 = 32 << 20;

fn collect(pipe: impl Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    pipe.take(MOST_OUTPUT).read_to_end(&mut bytes).unwrap();
    bytes
}

impl Finished {
    pub fn of(command: &mut Command, input: &[u8]) -> Self {
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        let (stdout, stderr) = (child.stdout.take().unwrap(), child.stderr.take().unwrap());
        std::thread::scope(|scope| {
            // A command may well end without reading all of its input.
            scope.spawn(move || stdin.write_all(input));
            let (stdout, stderr) =
                (scope.spawn(|| collect(stdout)), scope.spawn(|| collect(stderr)));
            let started = Instant::now();
            while child.try_wait().unwrap().is_none() && started.elapsed() < LONGEST_RUN {
                std::thread::sleep(Duration::from_millis(1) + started.elapsed() / 50);
            }
            child.kill().unwrap();
            let bytes = stdout.join().unwrap();
            Self {
                code: child.wait().unwrap().code(),
                stdout: String::from_utf8_lossy(&bytes).into_owned(),
                stderr: String::from_utf8_lossy(&stderr.join().unwrap()).into_owned(),
                bytes,
            }
        })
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
        assert!(self.stderr.contains(cause), "{cause:?} is not in {:?}", self.stderr);
        self
    }
}

/// An XLISP 1.1 program in which `(go)` prints the bytes of each key that it knows, until `q`.
pub const KEYMAP: &str = r#"
(setq Keys (Class 'new))
(Keys 'answer 'show '(key / i) '(
  (setq i 1)
  (princ "[" (ascii key))
  (while (< i (strlen key)) (setq i (+ i 1)) (princ " " (ascii (substr key i 1))))
  (princ "]")
  t))
(Keys 'answer 'quit '(key) '(nil))
(setq map (Keymap 'new))
(foreach key '("x" "\e[A" "\eA" "\013" "\010" "\001" "\r" "\e[3~" "\177" "\eOP" "\eP")
  (map 'key key 'show))
(map 'key "q" 'quit)
(defun go () (map 'process (list (Keys 'new))) 'done)
"#;

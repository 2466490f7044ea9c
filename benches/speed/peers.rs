//! The other implementations that a program's twins run on.

use std::env;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

use crate::Result;
use crate::measure::Contender;
use crate::program::{FILE, Program, Work};
use crate::table;

pub struct Peer {
    pub name: &'static str,
    /// The name of its file in a program's folder.
    pub language: &'static str,
    /// Also the name of its Debian package.
    command: &'static str,
    flags: &'static [&'static str],
}

pub const LUA: Peer = Peer { name: "Lua 5.4", language: "lua", command: "lua5.4", flags: &[] };
pub const LUAJIT: Peer = Peer { name: "LuaJIT", language: "lua", command: "luajit", flags: &[] };
/// The limit, for the programs that only calculate.
const C: Peer = Peer { name: "C -O2", language: "c", command: "gcc", flags: &["-O2"] };

pub const ALL: [Peer; 5] = [
    LUA,
    LUAJIT,
    Peer { name: "LuaJIT -joff", flags: &["-joff"], ..LUAJIT },
    Peer {
        name: "PicoLisp",
        language: "picolisp",
        command: "picolisp",
        flags: &[PICOLISP_LIBRARY],
    },
    C,
];

/// It defines `class`. The usual command, `pil`, would also load a database and more.
const PICOLISP_LIBRARY: &str = "/usr/lib/picolisp/lib.l";

impl Peer {
    /// Where it is installed. Its absence is reported.
    pub fn find(&self) -> Option<PathBuf> {
        let folders = env::var_os("PATH").unwrap_or_default();
        let mut paths = env::split_paths(&folders).map(|folder| folder.join(self.command));
        let found = paths.find(|path| path.is_file());
        if found.is_none() {
            table::missing(self.name, &format!("install {}", self.command));
        }
        found
    }

    /// `None` if the program has no twin for this peer. A twin in C is compiled into `folder`.
    pub fn contender(
        &self,
        program: &Program,
        work: &Work,
        folder: &TempDir,
    ) -> Result<Option<Contender>> {
        let Some(twin) = program.text(self.language, work)? else {
            return Ok(None);
        };
        if self.language != C.language {
            let arguments = [self.flags, &[FILE]].concat();
            return Contender::new(self.command, &arguments, &work.answer)?
                .with_file(FILE, twin)
                .map(Some);
        }
        let (source, built) = (folder.path().join("twin.c"), folder.path().join("twin"));
        fs::write(&source, twin)?;
        if !Command::new(self.command)
            .args(self.flags)
            .arg(source)
            .arg("-o")
            .arg(&built)
            .status()?
            .success()
        {
            return Err(format!("the twin of {} in C does not compile", program.name).into());
        }
        Contender::new(built, &[], &work.answer).map(Some)
    }
}

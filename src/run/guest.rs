//! `run` on the guest engine.

use std::fs::{self, File};
use std::ops::ControlFlow;
use std::path::Path;
use std::time::Duration;

use cpm_bdos::{Entry, FolderDrive};
use disks::{END_OF_TEXT, FileName, RECORD_SIZE};
use emulator::cpu::Cpu;
use emulator::{CpuKind, Ending, Limits, Machine, Observer};
use lisp_core::{Dialect, Source};

use super::options::Args;
use super::sources::{looks_binary, read_all};
use crate::cpm::{PATIENCE, check_room, conclude};
use crate::failure::{Failure, Result, note};
use crate::files::find_in_any_case;
use crate::guest::{Guest, HomeFiles, Origin};
use crate::terminal::Terminal;

const OPEN_FILE: Entry = Entry::Bdos(15);

/// Runs `guest` in the current folder, with `start` on its command line. What the folder lacks
/// may be `on_disk`.
pub fn run(args: &Args, guest: &Guest, start: Option<&Source>, on_disk: &HomeFiles) -> Result<()> {
    let mut machine = machine_with(guest, Path::new("."), start, on_disk)?;
    let mut opens = OpenWatch { dialect: guest.dialect, on_disk, fault: None };
    let mut terminal = Terminal::open(args.terminal)?;
    terminal.expect_source();
    let interrupt = terminal.interrupt_flag();
    // A stuck program's last screen is worth leaving up only for somebody who is there.
    let patience = terminal.keyboard().map_or(Duration::ZERO, |_| PATIENCE);
    let ending = loop {
        let spent = machine.cpu().counts().instructions;
        let limits = Limits {
            instructions: args.budget.map(|budget| budget.saturating_sub(spent)),
            interrupt: Some(&interrupt),
            patience: args.budget.is_none().then_some(patience),
            ..Limits::default()
        };
        match (machine.run_observed(&mut terminal, &limits, &mut opens), opens.fault.take()) {
            (Ending::Stopped, Some(fault)) => {
                terminal.make_way_for_message();
                note(format_args!("warning: {fault}"));
            }
            (ending, _) => break ending,
        }
    };
    terminal.close()?;
    conclude(ending)?;
    check_room(&machine)
}

/// Pauses the run when the guest opens a Lisp file that ends too soon, or a damaged file of its
/// disk, so that the warning appears in its place in the output.
struct OpenWatch<'a> {
    dialect: Dialect,
    on_disk: &'a HomeFiles,
    fault: Option<String>,
}

impl OpenWatch<'_> {
    fn fault_in(&self, fcb: &[u8]) -> Option<String> {
        let name = FileName::from_bytes(*fcb.get(1..)?.first_chunk()?);
        let (source, _) = match find_in_any_case(Path::new(&name.to_host())) {
            Some(path) => read_lisp(&path)?,
            None => match self.on_disk.get(&name)? {
                Ok(bytes) => lisp_on_disk(name, bytes)?,
                Err(damage) => return Some(damage.to_string()),
            },
        };
        source.check_complete(self.dialect).err().map(|fault| fault.to_string())
    }
}

impl Observer for OpenWatch<'_> {
    fn after_call(&mut self, entry: Entry, cpu: &dyn Cpu, _returned: bool) -> ControlFlow<()> {
        if entry == OPEN_FILE {
            self.fault = self.fault_in(&cpu.memory()[cpu.registers().de.into()..]);
        }
        self.fault.as_ref().map_or(ControlFlow::Continue(()), |_| ControlFlow::Break(()))
    }
}

/// A machine that is about to run `guest` on the files of `folder`.
pub fn machine(guest: &Guest, folder: &Path, start: Option<&Source>) -> Result<Machine> {
    machine_with(guest, folder, start, &HomeFiles::new())
}

fn machine_with(
    guest: &Guest,
    folder: &Path,
    start: Option<&Source>,
    on_disk: &HomeFiles,
) -> Result<Machine> {
    let mut drive = FolderDrive::open(folder).map_err(Failure::bad_input)?;
    drive.convert_with(|path| read_lisp(path)?.1);
    for (&name, contents) in on_disk {
        let Ok(bytes) = contents else { continue };
        let converted = lisp_on_disk(name, bytes).and_then(|(_, converted)| converted);
        // A name that cannot be typed cannot be asked for either.
        let _ = drive.fall_back_on(&name.to_string(), converted.unwrap_or_else(|| bytes.clone()));
    }
    let mut made_up = Vec::from_iter(start.map(start_file));
    // Given a file, 1.2 hangs unless it has found an INIT.LSP.
    let has_init = on_disk
        .iter()
        .any(|(name, contents)| name.as_bytes() == b"INIT    LSP" && contents.is_ok());
    if start.is_some() && guest.dialect == Dialect::Xlisp12 && !has_init {
        made_up.push(("INIT.LSP".to_owned(), Vec::new()));
    }
    for (name, bytes) in made_up {
        if find_in_any_case(&folder.join(&name)).is_none() {
            drive.overlay(&name, &bytes).map_err(Failure::bad_input)?;
        }
    }

    let mut machine = Machine::new(CpuKind::default());
    machine.mount(0, drive);
    machine.load(&guest.program, start.map_or("", Source::name)).map_err(|fault| {
        match &guest.origin {
            Origin::Named(path) => Failure::unreadable(path, fault),
            _ => Failure::failed(fault),
        }
    })?;
    Ok(machine)
}

/// The CP/M name and the bytes of the file that the guest is started with.
pub fn start_file(start: &Source) -> (String, Vec<u8>) {
    (format!("{}.LSP", start.name()), as_cpm_text(start.text()))
}

/// The bytes that the guest is shown for the host file at `path`.
pub fn as_the_guest_sees(path: &Path) -> Option<Vec<u8>> {
    read_lisp(path).and_then(|(_, converted)| converted).or_else(|| fs::read(path).ok())
}

/// The program in a `.LSP` text file, and its CP/M form if the guest would misread the file itself.
/// CP/M is not told why a file is opened, so its type has to say that it is a program.
fn read_lisp(path: &Path) -> Option<(Source, Option<Vec<u8>>)> {
    path.extension().filter(|kind| kind.eq_ignore_ascii_case("lsp"))?;
    let bytes = File::open(path).and_then(read_all).ok()?;
    lisp_in(&path.file_name()?.to_string_lossy(), &bytes)
}

fn lisp_on_disk(name: FileName, bytes: &[u8]) -> Option<(Source, Option<Vec<u8>>)> {
    name.has_type("LSP").then(|| lisp_in(&name.to_string(), bytes))?
}

fn lisp_in(name: &str, bytes: &[u8]) -> Option<(Source, Option<Vec<u8>>)> {
    let source = Source::new(name, bytes);
    if looks_binary(&source) {
        return None;
    }
    let text = as_cpm_text(source.text());
    // The original knows a file's end only by control-Z, for which a full last record has no room.
    let has_no_end = bytes.len().is_multiple_of(RECORD_SIZE) && !bytes.contains(&END_OF_TEXT);
    let converted = (has_no_end || !guest_reads(bytes).eq(guest_reads(&text))).then_some(text);
    Some((source, converted))
}

/// The guest's C library skips CR and NUL, and stops at control-Z.
fn guest_reads(bytes: &[u8]) -> impl Iterator<Item = &u8> {
    bytes.iter().take_while(|&&byte| byte != END_OF_TEXT).filter(|byte| !b"\r\0".contains(byte))
}

/// `text` with CR LF line ends and a control-Z. The guest drops the high bit of each byte, so one that would turn
/// into a line end, a quote or other syntax becomes a question mark.
fn as_cpm_text(text: &str) -> Vec<u8> {
    let is_syntax = |byte: u8| !byte.is_ascii_graphic() || br#"()'".;\"#.contains(&byte);
    let tame = |byte: u8| {
        if byte > 0x7f && is_syntax(byte & 0x7f) { b'?' } else { byte }
    };
    text.replace('\n', "\r\n").bytes().map(tame).chain([END_OF_TEXT]).collect()
}

//! Our own console command processor. It runs in the host, and so takes none of the guest's memory.

mod batch;
mod builtins;
mod line;

use batch::BatchLine;
pub(crate) use batch::has_batch;
use line::{LONGEST_LINE, Scanner, Word};
pub(crate) use line::{checked_line, pass_tail, tail_of};

use crate::console::Hangup;
use crate::drive::{RECORD_SIZE, Record};
use crate::fault::{Exit, Fault, LoadError};
use crate::fcb::{EX, Fcb, FileName};
use crate::files::{FileCall, NOT_FOUND};
use crate::layout::{DRIVE_AND_USER, PROGRAM_START};
use crate::system::{Guest, System};

/// What the CCP remembers from one command to the next.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ccp {
    stage: Stage,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
enum Stage {
    #[default]
    Prompting,
    /// Started for this one command.
    Command(Vec<u8>),
    /// The command is running. It did not ask for the batch, if any, that was there before it.
    Started(Option<BatchLine>),
    /// Running the batch that the command made.
    Batch,
}

/// Why a command stopped short.
enum Abort {
    /// This word makes no sense.
    Query(Vec<u8>),
    /// There is no program of this name.
    Unknown(Vec<u8>),
    /// The CCP's own message.
    Refused(&'static str),
    Unloadable(FileName, LoadError),
    /// Control-C.
    WarmStart,
    Exit(Exit),
}

impl From<Exit> for Abort {
    fn from(exit: Exit) -> Self {
        Self::Exit(exit)
    }
}

impl From<Fault> for Abort {
    fn from(fault: Fault) -> Self {
        Self::Exit(fault.into())
    }
}

impl From<Hangup> for Abort {
    fn from(hangup: Hangup) -> Self {
        Self::Exit(hangup.into())
    }
}

type Result<T = ()> = std::result::Result<T, Abort>;

/// The CCP at work on one command.
struct Shell<'a, 'g> {
    system: &'a mut System,
    guest: &'a mut Guest<'g>,
    /// No typed line is on the screen, so there is none to end before the output.
    fresh_line: bool,
    /// Stands for the DMA buffer.
    record: Record,
}

impl Ccp {
    pub fn for_command(line: &str) -> std::result::Result<Self, LoadError> {
        Ok(Self { stage: Stage::Command(checked_line(line)?) })
    }

    pub fn prompts(&self) -> bool {
        self.stage == Stage::Prompting
    }

    /// Gets and runs one command. The guest is left at the start of a program, or back here.
    pub fn step(
        &mut self,
        system: &mut System,
        guest: &mut Guest,
    ) -> std::result::Result<(), Exit> {
        let mut shell = Shell {
            system,
            guest,
            fresh_line: matches!(self.stage, Stage::Command(_)),
            record: [0; RECORD_SIZE],
        };
        let outcome = self.get_and_run(&mut shell);
        match outcome.or_else(|abort| self.complain(&mut shell, abort)) {
            Err(Abort::Exit(exit)) => Err(exit),
            Err(_) if !self.prompts() => Err(Exit::Finished),
            Err(_) => {
                shell.system.warm_start(shell.guest);
                Ok(())
            }
            Ok(()) => Ok(()),
        }
    }

    fn get_and_run(&mut self, shell: &mut Shell) -> Result {
        shell.return_to_own_drive()?;
        match self.stage.clone() {
            Stage::Command(line) => {
                self.stage = Stage::Started(shell.peek_batch()?);
                return shell.run(&line);
            }
            Stage::Started(before) => match shell.peek_batch()? {
                Some(step) if step.is_text() && before.as_ref() != Some(&step) => {
                    self.stage = Stage::Batch;
                }
                _ => return Err(Exit::Finished.into()),
            },
            Stage::Prompting | Stage::Batch => {}
        }
        let batched = shell.next_of_batch()?;
        if batched.is_none() && !self.prompts() {
            if shell.system.console.teletype.column() != 0 {
                shell.new_line()?;
            }
            return Err(Exit::Finished.into());
        }
        let prompt = [b'\r', b'\n', b'A' + shell.system.files.current, b'>'];
        shell.print(&prompt)?;
        let line = match batched {
            Some(line) => shell.print(&line).map(|()| line)?,
            None => shell.read_line()?,
        };
        shell.run(&line.to_ascii_uppercase())
    }

    /// At the prompt, says what CP/M says. For a single command, fails with a plain reason.
    fn complain(&self, shell: &mut Shell, abort: Abort) -> Result {
        let lossy = |word: &[u8]| String::from_utf8_lossy(word).into_owned();
        let query = |word: &[u8]| [word, b"?\r\n"].concat();
        let (message, fault) = match abort {
            Abort::Query(word) => (query(&word), Fault::Command(format!("{}?", lossy(&word)))),
            Abort::Unknown(word) => (query(&word), Fault::NoSuchProgram(lossy(&word))),
            Abort::Refused(message) => (message.into(), Fault::Command(message.to_owned())),
            Abort::Unloadable(name, error) => ("BAD LOAD".into(), Fault::Program(name, error)),
            Abort::WarmStart | Abort::Exit(_) => return Err(abort),
        };
        // As in CP/M, a word that makes no sense ends a batch, and a mere refusal does not.
        let ends_batch = message.ends_with(b"?\r\n") || matches!(fault, Fault::Program(..));
        if ends_batch && !matches!(self.stage, Stage::Started(_)) {
            shell.drop_batch()?;
        }
        if matches!(self.stage, Stage::Started(_)) || (self.stage == Stage::Batch && ends_batch) {
            return Err(fault.into());
        }
        shell.new_line()?;
        shell.print(&message)
    }
}

impl Shell<'_, '_> {
    fn print(&mut self, text: &[u8]) -> Result {
        for &byte in text {
            if !self.system.console.write(self.guest.console, byte)? {
                return Err(Abort::WarmStart);
            }
        }
        Ok(())
    }

    fn new_line(&mut self) -> Result {
        match std::mem::take(&mut self.fresh_line) {
            true => Ok(()),
            false => self.print(b"\r\n"),
        }
    }

    fn read_line(&mut self) -> Result<Vec<u8>> {
        let line = self.system.console.read_line(self.guest.console, LONGEST_LINE);
        line?.ok_or(Abort::WarmStart)
    }

    /// Whether a key was pressed to stop a listing.
    fn is_broken_off(&mut self) -> Result<bool> {
        let console = &mut self.system.console;
        console.has_key(self.guest.console)?;
        if !console.pause_if_asked(self.guest.console)? {
            return Err(Abort::WarmStart);
        }
        Ok(console.pending.take().is_some())
    }

    fn call(&mut self, call: FileCall, fcb: &mut Fcb) -> Result<u8> {
        Ok(self.system.files.call(call, fcb, &mut self.record)?)
    }

    fn succeeds(&mut self, call: FileCall, fcb: &mut Fcb) -> Result<bool> {
        Ok(self.call(call, fcb)? != NOT_FOUND)
    }

    /// Reads the next record of an open file, and says whether there was one.
    fn read_next(&mut self, fcb: &mut Fcb) -> Result<bool> {
        Ok(self.call(FileCall::Read, fcb)? == 0)
    }

    /// Selects the drive that was current before the last program ran.
    fn return_to_own_drive(&mut self) -> Result {
        let drive = self.guest.memory.byte(DRIVE_AND_USER) & 0x0F;
        let files = &self.system.files;
        self.change_drive(files.get(drive).map_or(files.home(), |_| drive))
    }

    fn change_drive(&mut self, drive: u8) -> Result {
        let files = &mut self.system.files;
        files.select(drive)?;
        (self.guest.memory).write(DRIVE_AND_USER, &[files.user << 4 | drive]);
        Ok(())
    }

    fn run(&mut self, line: &[u8]) -> Result {
        let mut rest = Scanner(line);
        let command = rest.word();
        if command.wildcards() > 0 {
            return Err(Abort::Unknown(command.text));
        }
        let was_fresh = self.fresh_line;
        match (command.drive(), command.name().trim_ascii_end()) {
            (0, b"DIR") => self.directory(&mut rest),
            (0, b"ERA") => self.erase(&mut rest),
            (0, b"REN") => self.rename(&mut rest),
            (0, b"SAVE") => self.save(&mut rest),
            (0, b"TYPE") => {
                return self.type_file(&mut rest).and_then(|()| expect_end(&mut rest));
            }
            (0, b"USER") => self.user(&mut rest),
            (0, b"") => Ok(()),
            (drive, b"") => self.change_drive(drive - 1),
            _ => {
                let tail = line.trim_ascii_start().iter().skip_while(|&&b| b != b' ');
                return self.run_program(command, &Vec::from_iter(tail.copied()));
            }
        }?;
        // No prompt will follow to end the last line.
        if was_fresh && !self.fresh_line {
            self.print(b"\r\n")?;
        }
        expect_end(&mut rest)
    }

    fn run_program(&mut self, command: Word, tail: &[u8]) -> Result {
        let mut fcb = command.fcb;
        let plain = matches!(&fcb[9..EX], b"   " | b"COM");
        fcb[9..EX].copy_from_slice(b"COM");
        if !plain || !self.open_program(&mut fcb)? {
            return match command.name() {
                // CP/M has no way to leave, but an emulator needs one.
                b"EXIT       " => Err(Exit::Finished.into()),
                _ => Err(Abort::Unknown(command.text)),
            };
        }
        let mut program = Vec::new();
        while program.len() <= self.system.program_room() && self.read_next(&mut fcb)? {
            program.extend(self.record);
        }
        let Guest { registers, memory, .. } = self.guest;
        match self.system.launch(registers, *memory, &program, tail) {
            // An empty program runs what the last one left in memory, an old trick.
            Err(LoadError::Empty) if !self.fresh_line => {
                let first = [memory.byte(PROGRAM_START)];
                self.system.launch(registers, *memory, &first, tail)
            }
            launched => launched,
        }
        .map_err(|error| Abort::Unloadable(FileName::of(&fcb), error))?;
        self.new_line()
    }

    /// The program of a single command may be on any drive, which then becomes the current one.
    fn open_program(&mut self, fcb: &mut Fcb) -> Result<bool> {
        if fcb[0] != 0 || !self.fresh_line {
            return self.succeeds(FileCall::Open, fcb);
        }
        for drive in Vec::from_iter(self.system.files.mounted()) {
            self.change_drive(drive)?;
            if self.succeeds(FileCall::Open, fcb)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

fn expect_end(rest: &mut Scanner) -> Result {
    match rest.word() {
        extra if extra.is_blank() && extra.drive() == 0 => Ok(()),
        extra => Err(Abort::Query(extra.text)),
    }
}

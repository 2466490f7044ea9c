//! `xlisp80 cpm`: the emulator as a general CP/M machine.

mod drives;

use std::fs::File;
use std::io::{self, BufReader, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::ValueEnum;
use cpm_bdos::{Devices, DriveError, Fault, Start};
use disks::Volume;
use emulator::{CpuKind, Ending, Limits, Machine, Observer, Tracer};

use self::drives::DriveOptions;
use crate::failure::{Failure, Result};
use crate::files::find_in_any_case;
use crate::images::{self, ImageOptions};
use crate::outputs;
use crate::terminal::{Terminal, TerminalKind};

/// How long a program that can never end is left on the screen.
pub const PATIENCE: Duration = Duration::from_secs(5);

const EXAMPLES: &str = "\
Examples:
  xlisp80 cpm                                      the A> prompt; EXIT or Control-\\ leaves
  xlisp80 cpm games.imd                            that disk as A, and the current folder as B
  xlisp80 cpm xlisp.img xlisp                      one program from a disk image
  xlisp80 cpm --drive A=. --drive B=tools.lbr b:pip c.txt=a.txt,b.txt
  xlisp80 cpm ./hello.com                          a program by its path on the host
  xlisp80 cpm --boot cpm22.dsk                     the disk's own CCP and BDOS
  xlisp80 cpm --terminal adm3a --mhz 4 --drive A=games ladder";

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Processor {
    /// The tuned Z-80
    #[default]
    Fast,
    /// The iz80 crate's Z-80, the reference
    Iz80,
    /// An Intel 8080
    #[value(name = "8080")]
    I8080,
}

impl From<Processor> for CpuKind {
    fn from(processor: Processor) -> Self {
        match processor {
            Processor::Fast => Self::Fast,
            Processor::Iz80 => Self::Iz80,
            Processor::I8080 => Self::I8080,
        }
    }
}

#[derive(clap::Args, Default)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    drives: DriveOptions,

    /// The processor
    #[arg(long, value_enum, default_value_t)]
    cpu: Processor,

    /// Run at the speed of a processor with this clock [default: as fast as possible]
    #[arg(long, value_name = "N", value_parser = parse_mhz)]
    mhz: Option<f64>,

    /// Fail when this many instructions have run
    #[arg(long, value_name = "INSTRUCTIONS")]
    budget: Option<u64>,

    /// Start the CCP and BDOS that are on drive A's system tracks, in place of ours
    #[arg(long)]
    boot: bool,

    /// The terminal that programs see
    #[arg(long, value_enum, default_value_t)]
    terminal: TerminalKind,

    /// Make the arrows and editing keys send WordStar's control keys
    #[arg(long)]
    wordstar_keys: bool,

    /// Log each BDOS and BIOS call to standard error
    #[arg(long)]
    trace: bool,

    /// Log each instruction too
    #[arg(long)]
    trace_instructions: bool,

    /// Log to this file instead
    #[arg(long, value_name = "FILE")]
    trace_file: Option<PathBuf>,

    /// Add what is printed on LST: to this file
    #[arg(long, value_name = "FILE")]
    list: Option<PathBuf>,

    /// Add what is punched on PUN: to this file
    #[arg(long, value_name = "FILE")]
    punch: Option<PathBuf>,

    /// Read RDR: from this file
    #[arg(long, value_name = "FILE")]
    reader: Option<PathBuf>,

    /// Say at the end how many instructions and T-states were run
    #[arg(long)]
    stats: bool,

    /// A command and its arguments, as at the A> prompt [default: give the prompt]
    ///
    /// Without --drive, a disk image or an archive may come first. It is then drive A, and the
    /// current folder is B.
    #[arg(value_name = "COMMAND", trailing_var_arg = true)]
    command: Vec<String>,
}

fn parse_mhz(text: &str) -> std::result::Result<f64, String> {
    let mhz = text.parse().ok().filter(|mhz| (0.001..=1e6).contains(mhz));
    mhz.ok_or_else(|| "a clock speed is a number from 0.001 to 1000000".to_owned())
}

pub fn run(mut args: Args) -> Result<()> {
    args.mount_first_word()?;
    args.check_outputs()?;
    let mut machine = Machine::new(args.cpu.into());
    args.drives.mount(&mut machine)?;
    args.start(&mut machine)?;
    args.attach(machine.devices())?;
    let mut tracer = args.tracer()?;
    let observer: &mut dyn Observer = match &mut tracer {
        Some(tracer) => tracer,
        None => &mut (),
    };

    let mut terminal = Terminal::open(args.terminal)?;
    terminal.use_wordstar_keys(args.wordstar_keys);
    let interrupt = terminal.interrupt_flag();
    let ending = loop {
        let spent = machine.cpu().counts().instructions;
        let limits = Limits {
            instructions: args.budget.map(|budget| budget.saturating_sub(spent)),
            interrupt: Some(&interrupt),
            mhz: args.mhz,
            patience: args.budget.is_none().then_some(PATIENCE),
        };
        match machine.run_observed(&mut terminal, &limits, observer) {
            // CP/M has shown its own few words, which do not say what the host did.
            Ending::Failed(fault)
                if machine.system().is_recovering(machine.cpu().registers().pc) =>
            {
                if let Fault::Drive(..) = fault {
                    let _ = writeln!(
                        LineEnds(io::stderr()),
                        "xlisp80: {}",
                        crate::failure::printable(&fault.to_string())
                    );
                }
            }
            ending => break ending,
        }
    };
    let closed = terminal.close();
    let traced = tracer.map_or(Ok(()), Tracer::finish);
    if args.stats {
        let counts = machine.cpu().counts();
        crate::failure::note(format_args!(
            "{} instructions, {} T-states",
            counts.instructions, counts.t_states
        ));
    }
    closed?;
    traced.map_err(|error| Failure::failed(format_args!("cannot write the trace: {error}")))?;
    // The CCP's own words, such as NO FILE, do not say what they are about.
    if let Ending::Failed(fault @ Fault::Command(_)) = &ending {
        return Err(Failure::failed(format_args!("{}: {fault}", args.command.join(" "))));
    }
    conclude(ending)?;
    if args.command.is_empty() { Ok(()) } else { check_room(&machine) }
}

/// The message and the exit code for the way that a run ended.
pub fn conclude(ending: Ending) -> Result<()> {
    match ending {
        Ending::Exited | Ending::EndOfInput => Ok(()),
        Ending::Interrupted => Err(Failure::interrupted()),
        Ending::Failed(fault) => Err(failure(&fault)),
        _ => Err(Failure::failed(ending)),
    }
}

/// Fails if a disk filled up. CP/M programs have no exit code, and many never look at the result
/// of a write.
pub fn check_room(machine: &Machine) -> Result<()> {
    let full = |drive| Err(Failure::failed(format_args!("drive {drive} is full")));
    machine.system().filled_drive().map_or(Ok(()), full)
}

/// The message and the exit code for a fault.
pub fn failure(fault: &Fault) -> Failure {
    match fault {
        Fault::NoSuchProgram(_) | Fault::Program(..) | Fault::Load(_) => Failure::bad_input(fault),
        Fault::Drive(_, DriveError::Image(error))
            if matches!(error.kind(), disks::ErrorKind::Damaged(_)) =>
        {
            Failure::bad_input(fault)
        }
        _ => Failure::failed(fault),
    }
}

impl Args {
    /// The image or archive at `path` as drive A and the current folder as B, to run `command`.
    pub fn for_volume(
        path: &Path,
        image: &ImageOptions,
        command: &[String],
        terminal: TerminalKind,
        budget: Option<u64>,
    ) -> Self {
        let mut drives = DriveOptions::reading(image);
        drives.set(&[path, Path::new(".")]);
        Self { drives, command: command.to_vec(), terminal, budget, ..Self::default() }
    }

    /// The current folder as drive A, to run the program at `path`.
    pub fn for_program(
        path: &Path,
        arguments: &[String],
        terminal: TerminalKind,
        budget: Option<u64>,
    ) -> Self {
        let mut args = Self { terminal, budget, ..Self::default() };
        args.drives.set(&[Path::new(".")]);
        args.command.push(Path::new(".").join(path).to_string_lossy().into_owned());
        args.command.extend_from_slice(arguments);
        args
    }

    /// Takes an image or an archive off the front of the command, and makes it drive A.
    fn mount_first_word(&mut self) -> Result<()> {
        let first = self.command.first().filter(|_| !self.drives.has_drives()).map(PathBuf::from);
        let Some(named) = first.filter(|path| Volume::is_at(path) || is_missing_image(path)) else {
            return Ok(());
        };
        let path = images::unwrapped(&named)?;
        if path != named {
            crate::failure::note(format_args!("drive A is {}", path.display()));
        }
        self.drives.set(&[&path, Path::new(".")]);
        self.command.remove(0);
        Ok(())
    }

    fn check_outputs(&self) -> Result<()> {
        let mounted = Vec::from_iter(self.drives.paths());
        let mut inputs =
            Vec::from_iter(mounted.iter().map(PathBuf::from).chain(self.reader.clone()));
        // A word of the command may be a file on the host, or in a folder that is a drive.
        let words = self.command.iter().flat_map(|word| word.split([' ', ',', '=', '[']));
        for word in words {
            let name = word.split_once(':').map_or(word, |(_, name)| name);
            let folders = mounted.iter().copied().chain([Path::new(".")]);
            inputs.extend(folders.filter_map(|folder| find_in_any_case(&folder.join(name))));
        }
        let (list, punch) = (("--list", self.list.as_deref()), ("--punch", self.punch.as_deref()));
        // The printer and the punch only add to their files, so they may share one.
        let trace = ("--trace-file", self.trace_file.as_deref());
        [list, punch].into_iter().try_for_each(|device| outputs::check(&[trace, device], &inputs))
    }

    fn start(&self, machine: &mut Machine) -> Result<()> {
        let line = self.command.join(" ");
        let started = match self.command.split_first() {
            None if self.boot => machine.start(Start::Boot(None)),
            None => machine.start(Start::Prompt),
            Some(_) if self.boot => machine.start(Start::Boot(Some(&line))),
            Some((first, arguments)) if is_host_path(first) => {
                let path = Path::new(first);
                if Volume::is_at(path) {
                    let cause =
                        "this is a disk image or an archive, not a program; mount it with --drive";
                    return Err(Failure::unreadable(path, cause));
                }
                let program = crate::files::read_program(path)?;
                let loaded = machine.load(&program, &arguments.join(" "));
                return loaded.map_err(|fault| Failure::unreadable(path, fault));
            }
            Some(_) => machine.start(Start::Command(&line)),
        };
        started.map_err(Failure::bad_input)
    }

    fn attach(&self, devices: &mut Devices) -> Result<()> {
        for (device, path) in [(&mut devices.list, &self.list), (&mut devices.punch, &self.punch)] {
            if let Some(path) = path {
                let file = File::options().append(true).create(true).open(path);
                let file = file.map_err(|error| Failure::unreadable(path, error))?;
                *device = Some(Box::new(BufWriter::new(file)));
            }
        }
        if let Some(path) = &self.reader {
            let file = File::open(path).map_err(|error| Failure::unreadable(path, error))?;
            devices.reader = Some(Box::new(BufReader::new(file)));
        }
        Ok(())
    }

    fn tracer(&self) -> Result<Option<Tracer<Box<dyn Write>>>> {
        let log: Box<dyn Write> = match &self.trace_file {
            Some(path) => {
                let file = File::create(path).map_err(|error| Failure::unreadable(path, error))?;
                Box::new(BufWriter::new(file))
            }
            None if !self.trace && !self.trace_instructions => return Ok(None),
            None if io::stderr().is_terminal() => {
                Box::new(io::LineWriter::new(LineEnds(io::stderr())))
            }
            None => Box::new(BufWriter::new(io::stderr())),
        };
        Ok(Some(Tracer::new(log, self.trace_instructions)))
    }
}

/// Whether a word that names no file is meant as an image. No command has such a type.
fn is_missing_image(word: &Path) -> bool {
    images::has_image_type(word) && !word.exists() && !word.to_string_lossy().contains(' ')
}

/// Whether a command's first word is a path on the host, as `./hello.com` is.
fn is_host_path(word: &str) -> bool {
    let mut name = word.chars().take_while(|&c| c != ' ');
    name.any(std::path::is_separator)
        || (word.contains(std::path::is_separator) && Path::new(word).is_file())
}

/// Standard error, for a time when the terminal may be raw and need a CR with each LF.
struct LineEnds(io::Stderr);

impl Write for LineEnds {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write_all(bytes)?;
        if bytes.ends_with(b"\n") && self.0.is_terminal() {
            self.0.write_all(b"\r")?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

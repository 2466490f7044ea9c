//! What ends a program against its will.

use crate::console::Hangup;
use crate::drive::DriveError;
use crate::fcb::FileName;

/// A failure that CP/M has no way to report to a program.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// A drive was used that has no disk.
    #[error("{}", match .0 {
        'A'..='P' => format!("drive {_0} is not mounted"),
        _ => "the program asked for a drive beyond P".into(),
    })]
    NoSuchDrive(char),
    /// A program tried to change a read-only disk.
    #[error("drive {0} is read-only")]
    ReadOnlyDisk(char),
    /// A program tried to change a read-only file.
    #[error("{0}:{1} is read-only")]
    ReadOnlyFile(char, FileName),
    /// The disk or the host failed.
    #[error("drive {0}: {1}")]
    Drive(char, DriveError),
    /// The printer, the punch or the reader failed.
    #[error("the {0} device failed: {1}")]
    Device(&'static str, std::io::Error),
    /// The console failed.
    #[error("the console failed: {0}")]
    Console(std::io::Error),
    /// The command is neither built in nor a program on a drive.
    #[error("{0}: no such program")]
    NoSuchProgram(String),
    /// A built-in command could not do its work.
    #[error("{0}")]
    Command(String),
    /// A program on a drive cannot be started.
    #[error("{0}: {1}")]
    Program(FileName, LoadError),
    /// What the system was asked to start with cannot be started.
    #[error(transparent)]
    Load(#[from] LoadError),
}

impl Fault {
    /// The drive and the word that CP/M shows after `Bdos Err On`.
    pub(crate) fn bdos_message(&self) -> Option<(char, &'static str)> {
        match *self {
            Self::NoSuchDrive(drive) => Some((drive, "Select")),
            Self::ReadOnlyDisk(drive) => Some((drive, "R/O")),
            Self::ReadOnlyFile(drive, _) => Some((drive, "File R/O")),
            Self::Drive(drive, _) => Some((drive, "Bad Sector")),
            _ => None,
        }
    }
}

/// Why a program or a system cannot be started.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    /// The file has no bytes.
    #[error("the program is empty")]
    Empty,
    /// The file is larger than the memory below the BDOS, whose size is given.
    #[error("the program is too large: at most {0} bytes fit in memory")]
    TooLarge(usize),
    /// The command line is longer than the number given.
    #[error("the command line is too long: CP/M takes at most {0} characters")]
    LineTooLong(usize),
    /// The drives' tables take more memory than the system leaves for them.
    #[error("the tables of these drives do not fit above the BIOS")]
    NoRoomForTables,
    /// The disk cannot be booted.
    #[error("there is no CP/M 2.2 on the system tracks of drive A")]
    NoSystem,
}

/// Why the guest cannot simply go on after a call.
#[derive(Debug)]
pub enum Exit {
    /// What the system was started for is done.
    Finished,
    /// No key will ever come again.
    EndOfInput,
    /// The user asked to leave.
    Interrupted,
    /// Something failed.
    Fault(Fault),
}

impl From<Fault> for Exit {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

impl From<Hangup> for Exit {
    fn from(hangup: Hangup) -> Self {
        match hangup {
            Hangup::EndOfInput => Self::EndOfInput,
            Hangup::Interrupted => Self::Interrupted,
            Hangup::Failed(error) => Self::Fault(Fault::Console(error)),
        }
    }
}

/// The letter of drive number `drive`.
pub(crate) fn letter(drive: u8) -> char {
    char::from(b'A'.wrapping_add(drive))
}

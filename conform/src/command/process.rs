//! Running a host program within bounds of time and output.

use std::io::{self, Read, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;
use std::time::{Duration, Instant};

use crate::transcript::Ending;

/// How much of its standard error is kept.
const MOST_COMPLAINTS: usize = 2048;

/// How often a program is looked at while its output is open, and once that has ended.
const LONG_NAP: Duration = Duration::from_millis(20);
const SHORT_NAP: Duration = Duration::from_micros(200);

pub struct Bounds<'a> {
    pub time: Duration,
    pub output: usize,
    /// Once it is raised, a run fails with [`io::ErrorKind::Interrupted`].
    pub interrupt: &'a AtomicBool,
}

pub struct Finished {
    pub output: Vec<u8>,
    pub complaints: Vec<u8>,
    pub ending: Ending,
    pub has_crashed: bool,
}

enum Piece {
    Output(Vec<u8>),
    Complaint(Vec<u8>),
}

/// A program, and whatever it has started. None of them outlives this.
struct Family(Child);

impl Family {
    fn start(command: &mut Command) -> io::Result<Self> {
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let child = command.spawn()?;
        bound_files(&child);
        Ok(Self(child))
    }

    fn kill(&mut self) {
        // These fail only if there is nothing left to kill.
        #[cfg(unix)]
        let _ = rustix::process::kill_process_group(
            rustix::process::Pid::from_child(&self.0),
            rustix::process::Signal::KILL,
        );
        let _ = self.0.kill();
    }
}

impl Drop for Family {
    fn drop(&mut self) {
        self.kill();
        let _ = self.0.wait();
    }
}

/// Keeps a program that writes for ever, or that dumps its core, from filling the host's disk.
#[cfg(target_os = "linux")]
fn bound_files(child: &Child) {
    use rustix::process::{Pid, Resource, Rlimit, prlimit};
    for (resource, bytes) in [(Resource::Fsize, 256 << 20), (Resource::Core, 0)] {
        let limit = Rlimit { current: Some(bytes), maximum: Some(bytes) };
        // It may have ended already, or have a lower limit.
        let _ = prlimit(Some(Pid::from_child(child)), resource, limit);
    }
}

#[cfg(not(target_os = "linux"))]
fn bound_files(_child: &Child) {}

/// Runs `command` with `input` on its standard input.
pub fn run(command: &mut Command, input: Vec<u8>, bounds: &Bounds) -> io::Result<Finished> {
    let mut family = Family::start(command)?;
    let pieces = connect(&mut family.0, input)?;
    let (started, mut status) = (Instant::now(), None);
    let (mut output, mut complaints) = (Vec::new(), Vec::new());
    let ending = loop {
        let piece = pieces.recv_timeout(LONG_NAP);
        let has_ended = matches!(piece, Err(mpsc::RecvTimeoutError::Disconnected));
        match piece {
            Ok(Piece::Output(bytes)) => output.extend(bytes),
            Ok(Piece::Complaint(bytes)) => complaints.extend(bytes),
            Err(_) => {}
        }
        complaints.truncate(MOST_COMPLAINTS);
        if status.is_none() {
            // What it has left running would hold its output open.
            status = family.0.try_wait()?.inspect(|_| family.kill());
        }
        let is_late = started.elapsed() > bounds.time;
        match status {
            _ if bounds.interrupt.load(Ordering::Relaxed) => {
                return Err(io::ErrorKind::Interrupted.into());
            }
            _ if output.len() > bounds.output => {
                output.truncate(bounds.output);
                break Ending::Failed("it printed far more than the reference".to_owned());
            }
            Some(status) if has_ended || is_late => break ending_of(status),
            None if is_late => break Ending::Failed("it ran out of time".to_owned()),
            None if has_ended => thread::sleep(SHORT_NAP),
            _ => {}
        }
    };
    let has_crashed = status.is_some_and(|status| ending_of(status) != Ending::Exit);
    Ok(Finished { output, complaints, ending, has_crashed })
}

/// Starts a thread for each of the program's three pipes. Each ends when its pipe does.
fn connect(child: &mut Child, input: Vec<u8>) -> io::Result<Receiver<Piece>> {
    let (sender, pieces) = mpsc::sync_channel(16);
    let pipes = (child.stdin.take(), child.stdout.take(), child.stderr.take());
    let (Some(mut keyboard), Some(output), Some(complaints)) = pipes else {
        return Err(io::ErrorKind::BrokenPipe.into());
    };
    // A program may end before it has read everything.
    thread::Builder::new().spawn(move || keyboard.write_all(&input))?;
    pass_on(output, Piece::Output, sender.clone())?;
    pass_on(complaints, Piece::Complaint, sender)?;
    Ok(pieces)
}

fn pass_on(
    mut pipe: impl Read + Send + 'static,
    piece: fn(Vec<u8>) -> Piece,
    sender: SyncSender<Piece>,
) -> io::Result<()> {
    let work = move || {
        let mut buffer = [0; 8192];
        while let Ok(length @ 1..) = pipe.read(&mut buffer)
            && sender.send(piece(buffer[..length].to_vec())).is_ok()
        {}
    };
    thread::Builder::new().spawn(work).map(drop)
}

/// Betz's C calls `exit` with no argument, so an exit code by itself means nothing.
fn ending_of(status: ExitStatus) -> Ending {
    // Windows has no signals, and gives a crash a code with its high bit set.
    match status.code() {
        Some(0..) => Ending::Exit,
        _ => Ending::Failed(format!("it crashed with {status}").replace(" (core dumped)", "")),
    }
}

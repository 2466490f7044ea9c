//! `conform --live`: the guest and the native engine side by side, fed by the same keys.

mod display;
mod engines;
mod pane;
mod workspace;

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::sync::mpsc::{Receiver, Sender, SyncSender, sync_channel};
use std::time::{Duration, Instant};

use conform::live::{Comparison, GUEST, NATIVE, Verdict};
use conform::{Entry, Judge, Language, Settings};
use crossterm::style::Color;
use lisp_core::Source;

use super::setup::for_judging;
use crate::failure::{Failure, Result, printable};
use crate::guest::Guest;
use crate::run::{guest, sources};
use crate::terminal::keys::{Key, control};
use crate::terminal::{self, INTERRUPT, LEAVE, RawMode, Screen, TerminalKind, cannot_set_up};
use display::Display;
use engines::{Event, Port};
use pane::Pane;
use workspace::Workspace;

const SAVE: Key = Key::Byte(control(b'S'));

/// Events are gathered for this long before the screen is drawn.
const FRAME: Duration = Duration::from_millis(15);
/// With no events, the screen's size is looked at this often.
const IDLE: Duration = Duration::from_millis(250);

/// Shows both engines, started with `files`, until the user leaves.
pub fn run(guest: &Guest, files: &[PathBuf], kind: TerminalKind) -> Result<()> {
    if !io::stdin().is_terminal() || !io::stdout().is_terminal() {
        return Err(Failure::bad_input("--live needs a terminal"));
    }
    let sources = sources::read(files, &[])?;
    sources::check_complete(&sources, guest.dialect)?;
    let (mut view, events) = View::start(guest, sources::join(&sources), kind)?;
    view.show_until_left(&events)?;

    let mut report: String =
        view.saved.iter().map(|path| format!("saved {}\n", path.display())).collect();
    let (same, different, no_verdict) = match view.verdict() {
        _ if view.differs() => (0, 1, 0),
        Verdict::Same => (1, 0, 0),
        _ => (0, 0, 1),
    };
    if same == 0 {
        report += &format!("{}\n", view.status());
    }
    report += &format!(
        "{same} same, {different} different, {no_verdict} no verdict (against {guest}, live)"
    );
    writeln!(io::stdout(), "{}", printable(&report)).map_err(Failure::output)?;
    if same == 1 { Ok(()) } else { Err(Failure::reported()) }
}

/// What an engine is doing.
#[derive(PartialEq, Eq)]
enum State {
    Running,
    /// Waiting for a key, having read so many bytes.
    Waiting(usize),
    Ended(Option<String>),
}

struct View<'a> {
    guest: &'a Guest,
    kind: TerminalKind,
    start: Option<Source>,
    workspace: Workspace,
    keyboards: [Sender<u8>; 2],
    states: [State; 2],
    panes: [Pane; 2],
    comparison: Comparison,
    /// The guest and the way to answer, until a difference has been looked into.
    inspection: Option<(conform::Guest, SyncSender<Event>)>,
    /// Why that difference proves nothing, if it does not.
    excuse: Option<String>,
    typed: Vec<u8>,
    saved: Vec<PathBuf>,
    /// Replaces the status until the next key.
    message: Option<String>,
    raw_mode: Option<RawMode>,
}

impl<'a> View<'a> {
    fn start(
        guest: &'a Guest,
        start: Option<Source>,
        kind: TerminalKind,
    ) -> Result<(Self, Receiver<Event>)> {
        let workspace = Workspace::copy_of(Path::new(".")).map_err(|error| {
            Failure::failed(format_args!("cannot copy the current folder: {error}"))
        })?;
        let mut machine = guest::machine(guest, workspace.folder(GUEST), start.as_ref())?;
        let judged = for_judging(guest)?;
        let (watch, comparison) =
            (conform::live::watch(&judged, &mut machine), Comparison::new(&judged));
        let raw_mode = RawMode::enter(Screen::Alternate).map_err(cannot_set_up)?;

        let (dialect, (events, inbox)) = (guest.dialect, sync_channel(16));
        let (guest_port, guest_keys) = Port::new(GUEST, events.clone());
        let (native_port, native_keys) = Port::new(NATIVE, events.clone());
        let (folder, source) = (workspace.folder(NATIVE).to_owned(), start.clone());
        std::thread::spawn(move || engines::run_guest(machine, watch, guest_port));
        std::thread::spawn(move || engines::run_native(dialect, folder, source, native_port));
        let inspection = Some((judged, events.clone()));
        std::thread::spawn(move || {
            terminal::read_keys(|keys| drop(events.send(Event::Keys(keys))));
            drop(events.send(Event::TerminalClosed));
        });

        let view = Self {
            guest,
            kind,
            start,
            workspace,
            keyboards: [guest_keys, native_keys],
            states: [State::Running, State::Running],
            panes: [(); 2].map(|()| Pane::new(kind, display::pane_size())),
            comparison,
            inspection,
            excuse: None,
            typed: Vec::new(),
            saved: Vec::new(),
            message: None,
            raw_mode: Some(raw_mode),
        };
        Ok((view, inbox))
    }

    fn show_until_left(&mut self, events: &Receiver<Event>) -> Result<()> {
        let signalled = terminal::raised_by_interrupt()?;
        let (mut display, mut staying) = (Display::default(), true);
        while staying {
            let status = self.message.clone().unwrap_or_else(|| self.status());
            let (titles, colour) = (self.titles(), self.status_colour());
            display.draw(&mut self.panes, titles, &status, colour).map_err(Failure::output)?;
            let mut next = None;
            while next.is_none() && display.is_current() {
                if signalled.load(Ordering::Relaxed) {
                    return Err(Failure::interrupted());
                }
                next = events.recv_timeout(IDLE).ok();
            }
            let frame_ends = Instant::now() + FRAME;
            while let Some(event) = next {
                staying &= self.handle(event);
                let time_left = frame_ends.checked_duration_since(Instant::now());
                next = time_left.and_then(|time_left| events.recv_timeout(time_left).ok());
            }
            self.compare();
        }
        self.raw_mode = None;
        Ok(())
    }

    /// Says whether to carry on.
    fn handle(&mut self, event: Event) -> bool {
        match event {
            Event::Keys(keys) => return keys.iter().all(|key| self.press(key)),
            Event::TerminalClosed => return false,
            Event::Output(side, bytes) => {
                self.comparison.add(side, &bytes);
                self.panes[side].show(&bytes);
            }
            Event::Waiting(side, keys_read) => self.states[side] = State::Waiting(keys_read),
            Event::Ended(side, fault) => self.states[side] = State::Ended(fault),
            Event::Broke(side, reason) => self.comparison.give_up(side, reason),
            Event::Excused(reason) => self.excuse = Some(reason),
            Event::Opened(name) => drop(self.workspace.used.insert(name)),
        }
        true
    }

    fn press(&mut self, key: &Key) -> bool {
        self.message = None;
        if *key == LEAVE || *key == INTERRUPT && self.ended() == [true; 2] {
            return false;
        }
        if *key == SAVE {
            self.save();
            return true;
        }
        if *key == INTERRUPT && self.settled() != [true; 2] {
            self.message = Some("A busy engine reads no keys: ^\\ leaves".to_owned());
        }
        let bytes = key.bytes(self.kind);
        if !bytes.is_ascii() {
            self.message = Some("CP/M's keyboard has only ASCII".to_owned());
            return true;
        }
        for keyboard in &self.keyboards {
            // An engine that has ended takes no keys.
            let _ = bytes.iter().try_for_each(|&byte| keyboard.send(byte));
        }
        self.typed.extend(bytes);
        true
    }

    fn language(&self) -> Language {
        Language::of(self.guest.dialect).unwrap_or(Language::V11)
    }

    fn case(&self) -> String {
        self.workspace.case(self.language(), &self.typed, self.start.as_ref())
    }

    fn verdict(&self) -> Verdict {
        self.excuse.clone().map_or_else(|| self.comparison.verdict(), Verdict::Undecided)
    }

    /// Has the judge repeat the session, since it can see damage that the quick watch cannot.
    fn inspect(&mut self) {
        let Some((guest, events)) = self.inspection.take() else { return };
        let entry = Entry::from_text("", self.case().as_bytes(), self.language());
        std::thread::spawn(move || {
            let judge = Judge::new(Settings::default()).with_guest(guest);
            let outcomes = entry.and_then(|entry| judge.judge(&entry)).unwrap_or_default();
            let reason = outcomes.iter().find_map(|outcome| outcome.no_verdict());
            reason.map(|reason| events.send(Event::Excused(reason.to_owned())).is_ok())
        });
    }

    fn save(&mut self) {
        let saved = workspace::save(&self.case());
        self.message = Some(match &saved {
            Ok(path) => format!("Saved as {}", path.display()),
            Err(error) => format!("Cannot save: {error}"),
        });
        self.saved.extend(saved);
    }

    fn compare(&mut self) {
        self.comparison.update(self.settled());
        let offsets = match self.verdict() {
            Verdict::Different(first) => first.offsets.map(Some),
            _ => [None; 2],
        };
        if offsets[GUEST].is_some() {
            self.inspect();
        }
        self.panes.iter_mut().zip(offsets).for_each(|(pane, at)| pane.mark(at));
    }

    fn ended(&self) -> [bool; 2] {
        self.states.each_ref().map(|state| matches!(state, State::Ended(_)))
    }

    /// Which engines have done all that they will do with the keys so far.
    fn settled(&self) -> [bool; 2] {
        [GUEST, NATIVE]
            .map(|side| self.ended()[side] || self.states[side] == State::Waiting(self.typed.len()))
    }

    fn differs(&self) -> bool {
        let only_one_ended =
            self.settled() == [true; 2] && self.ended()[GUEST] != self.ended()[NATIVE];
        match self.verdict() {
            Verdict::Same => only_one_ended,
            Verdict::Different(_) => true,
            Verdict::Undecided(_) => false,
        }
    }

    fn titles(&self) -> [String; 2] {
        let names =
            [format!("Z-80: {}", self.guest), format!("Native XLISP {}", self.guest.dialect)];
        [GUEST, NATIVE].map(|side| match &self.states[side] {
            State::Ended(Some(fault)) => format!("Ended: {fault}"),
            State::Ended(None) => format!("{} (ended)", names[side]),
            _ if self.settled()[side] => names[side].clone(),
            _ => format!("{} (busy)", names[side]),
        })
    }

    fn status(&self) -> String {
        match self.verdict() {
            Verdict::Different(first) => format!("DIFFERENT from line {} on", first.line),
            Verdict::Undecided(reason) => format!("NO VERDICT: {reason}"),
            Verdict::Same if self.differs() => "DIFFERENT: only one has ended".to_owned(),
            Verdict::Same => "Same so far".to_owned(),
        }
    }

    fn status_colour(&self) -> Color {
        match self.verdict() {
            _ if self.differs() => Color::DarkRed,
            Verdict::Same => Color::DarkGreen,
            _ => Color::DarkYellow,
        }
    }
}

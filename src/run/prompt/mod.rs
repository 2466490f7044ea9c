//! Reading a line at the native prompt, on a real terminal.

mod editor;
mod history;
mod line;

use cpm_bdos::{Console, Hangup};
use lisp_core::LineRequest;
use unicode_width::UnicodeWidthStr;

use crate::cli::printable;
use crate::terminal::{self, Keyboard, LONGEST_WAIT, Terminal};
use editor::{Editor, Outcome};
use history::History;
use line::Drawing;

/// No more completions than this are listed.
const MOST_CHOICES: usize = 120;

/// The line editor, and the text that stands before its line on the screen.
pub struct Prompt {
    editor: Editor,
    /// The output since the last line end.
    before: Vec<u8>,
}

impl Prompt {
    pub fn new() -> Self {
        let history = History::open(terminal::data_folder().map(|folder| folder.join("history")));
        Self { editor: Editor::new(history), before: Vec::new() }
    }

    /// Keeps track of the output, the end of which is the prompt.
    pub fn watch(&mut self, output: &[u8]) {
        // After a screen code, or so much text, only a later write can be placed on its row.
        if self.before.len() > 1024 || self.before.contains(&0x1b) {
            self.before.clear();
        }
        let line_end = output.iter().rposition(|byte| b"\r\n".contains(byte));
        if line_end.is_some() {
            self.before.clear();
        }
        self.before.extend_from_slice(&output[line_end.map_or(0, |at| at + 1)..]);
    }

    /// Lets the user edit a line, and leaves the cursor at the start of the next.
    pub fn read_line(
        &mut self,
        terminal: &mut Terminal,
        request: &LineRequest<'_>,
    ) -> Result<Vec<u8>, Hangup> {
        let prompt = printable(&String::from_utf8_lossy(&std::mem::take(&mut self.before)));
        let mut drawing = fresh_drawing(&prompt);
        let mut resumes = terminal::resume_count();
        loop {
            let key =
                terminal.next_key(LONGEST_WAIT).inspect_err(|_| drop(self.editor.take_line()))?;
            let pasted = terminal.keyboard().is_some_and(Keyboard::has_keys);
            let outcome = key.map_or(Outcome::Editing, |key| self.editor.apply(&key, pasted));
            let mut start_again = None;
            match outcome {
                Outcome::Editing => {}
                Outcome::Entered | Outcome::Cancelled | Outcome::Ended => {
                    return self.finish(terminal, &mut drawing, &outcome, request);
                }
                Outcome::Suspend => {
                    terminal.write_ansi(&drawing.leave(&self.editor.line));
                    terminal.flush()?;
                    // With no shell to go back to, control-Z means what it does in CP/M.
                    if !terminal::suspend() {
                        return Err(Hangup::EndOfInput);
                    }
                }
                Outcome::ClearScreen => start_again = Some("\x1b[H\x1b[2J".to_owned()),
                Outcome::Complete => {
                    let choices = self.editor.complete(request.symbols());
                    if !choices.is_empty() {
                        let below = drawing.leave(&self.editor.line);
                        start_again = Some(format!("{below}\r\n{}", in_columns(&choices)));
                    }
                }
            }
            if std::mem::replace(&mut resumes, terminal::resume_count()) != resumes {
                start_again = Some("\r".to_owned());
            }
            if let Some(codes) = start_again {
                terminal.write_ansi(&(codes + &prompt));
                drawing = fresh_drawing(&prompt);
            }
            if !pasted {
                let line = &self.editor.line;
                terminal.write_ansi(&drawing.update(line, line.matching_parenthesis()));
            }
        }
    }

    fn finish(
        &mut self,
        terminal: &mut Terminal,
        drawing: &mut Drawing,
        outcome: &Outcome,
        request: &LineRequest<'_>,
    ) -> Result<Vec<u8>, Hangup> {
        terminal.write_ansi(&drawing.leave(&self.editor.line));
        let line = self.editor.take_line();
        match outcome {
            Outcome::Ended => Err(Hangup::EndOfInput),
            Outcome::Cancelled => {
                terminal.write_ansi("^C");
                Err(Hangup::Interrupted)
            }
            _ => {
                terminal.write_ansi("\r\n");
                // A program's own questions may be answered with anything, secrets included.
                if request.is_code() {
                    self.editor.remember(&line);
                }
                Ok(line.into_bytes())
            }
        }
    }
}

fn fresh_drawing(prompt: &str) -> Drawing {
    Drawing::new(prompt.width(), terminal::size().0.into())
}

/// Lays `names` out in rows that fit the screen.
fn in_columns(names: &[String]) -> String {
    let shown: Vec<_> = names.iter().take(MOST_CHOICES).map(|name| printable(name)).collect();
    let width = shown.iter().map(|name| name.width() + 2).max().unwrap_or(1);
    let mut text = String::new();
    for row in shown.chunks((usize::from(terminal::size().0) / width).max(1)) {
        let row: String = row.iter().map(|name| format!("{name:width$}")).collect();
        text += row.trim_end();
        text += "\r\n";
    }
    if names.len() > shown.len() {
        text += &format!("and {} more\r\n", names.len() - shown.len());
    }
    text
}

//! Reading a line at the native prompt, on a real terminal.

mod completion;
mod drawing;
mod editor;
mod form;
mod history;
mod line;

use cpm_bdos::{Console, Hangup};
use lisp_core::{Dialect, LineRequest};

use crate::terminal::{self, Keyboard, LONGEST_WAIT, Terminal, TerminalKind, Translator};
use drawing::Drawing;
use editor::{Editor, Effect};
use form::Form;
use history::History;

/// So much of an unfinished line of output is kept, to tell where the cursor is.
const KEPT_OUTPUT: usize = 4096;

/// The line editor, and what stands before its line on the screen.
pub struct Prompt {
    editor: Editor,
    form: Form,
    drawing: Drawing,
    kind: TerminalKind,
    /// The output since the last line end.
    output: Vec<u8>,
    /// Whether nothing but a prompt has been shown since the last line of an open form.
    form_goes_on: bool,
}

impl Prompt {
    pub fn new(dialect: Dialect, kind: TerminalKind) -> Self {
        let file = terminal::data_folder().map(|folder| folder.join(format!("history-{dialect}")));
        Self {
            editor: Editor::new(History::open(file)),
            form: Form::new(dialect),
            drawing: Drawing::new(terminal::size(), ""),
            kind,
            output: Vec::new(),
            form_goes_on: false,
        }
    }

    /// Keeps track of the output, the end of which is the prompt.
    pub fn watch(&mut self, output: &[u8]) {
        let line_end = output.iter().rposition(|&byte| byte == b'\n');
        if line_end.is_some() || self.output.len() > KEPT_OUTPUT {
            self.output.clear();
            self.form_goes_on = false;
        }
        self.output.extend_from_slice(&output[line_end.map_or(0, |at| at + 1)..]);
    }

    /// Lets the user edit a line, and leaves the cursor at the start of the next.
    pub fn read_line(
        &mut self,
        terminal: &mut Terminal,
        request: &LineRequest<'_>,
    ) -> Result<Vec<u8>, Hangup> {
        let prompt = self.take_prompt();
        if std::mem::take(&mut self.form_goes_on) && request.is_code() {
            self.drawing.follow(&prompt);
        } else {
            self.end_form();
            self.drawing = Drawing::new(terminal::size(), &prompt);
        }
        let edited = self.edit(terminal, &prompt, request);
        let cancelled = matches!(edited, Err(Hangup::Interrupted)) && !terminal.was_left();
        let suffix = if cancelled { "^C" } else { "" };
        terminal.write_ansi(&self.drawing.leave(&prompt, &self.editor.line, suffix));
        let line = self.editor.take_line();
        // A program's own questions may be answered with anything, secrets included.
        if edited.is_ok() && request.is_code() {
            self.form.add(&line);
            self.form_goes_on = self.form.is_open();
        }
        if !self.form_goes_on {
            self.end_form();
        }
        edited.map(|()| line.into_bytes())
    }

    /// Takes keys until the line is entered or given up.
    fn edit(
        &mut self,
        terminal: &mut Terminal,
        prompt: &str,
        request: &LineRequest<'_>,
    ) -> Result<(), Hangup> {
        let mut resumes = terminal::resume_count();
        loop {
            let key = terminal.next_key(LONGEST_WAIT)?;
            let pasted = terminal.keyboard().is_some_and(Keyboard::has_keys);
            let outcome = key.map_or(Effect::Editing, |key| self.editor.apply(&key, pasted));
            if !pasted {
                terminal.write_ansi(&self.drawing.resize(terminal::size()));
            }
            match outcome {
                Effect::Editing => {}
                Effect::Entered => return Ok(()),
                Effect::Cancelled => return Err(Hangup::Interrupted),
                Effect::Ended => return Err(Hangup::EndOfInput),
                // With no shell to go back to, control-Z means what it does in CP/M.
                Effect::Suspend if !terminal::can_suspend() => return Err(Hangup::EndOfInput),
                Effect::Suspend => {
                    terminal.write_ansi(&self.drawing.leave(prompt, &self.editor.line, ""));
                    terminal.flush()?;
                    terminal::suspend();
                    self.start_again(terminal, "");
                }
                Effect::ClearScreen => self.start_again(terminal, "\x1b[H\x1b[2J"),
                Effect::Complete => self.complete(terminal, prompt, request),
            }
            if std::mem::replace(&mut resumes, terminal::resume_count()) != resumes {
                self.start_again(terminal, "\r");
            }
            if !pasted {
                let (search, line) = (self.editor.search_prompt(), &self.editor.line);
                let prompt = search.as_deref().unwrap_or(prompt);
                terminal.write_ansi(&self.drawing.update(prompt, line, self.form.partner(line)));
            }
        }
    }

    fn complete(&mut self, terminal: &mut Terminal, prompt: &str, request: &LineRequest<'_>) {
        let names = match self.form.is_in_string(&self.editor.line) {
            true => completion::paths_beside(&self.editor.name_so_far()),
            false => request.symbols(),
        };
        let choices = self.editor.complete(names);
        if !choices.is_empty() {
            terminal.write_ansi(&self.drawing.leave(prompt, &self.editor.line, ""));
            self.start_again(terminal, &completion::in_columns(&choices, terminal::size().0));
        }
    }

    /// Has the line drawn afresh after `codes`, which end at the start of a row.
    fn start_again(&mut self, terminal: &mut Terminal, codes: &str) {
        terminal.write_ansi(codes);
        self.drawing = Drawing::new(terminal::size(), "");
    }

    fn end_form(&mut self) {
        for line in self.form.take().into_history() {
            self.editor.remember(&line);
        }
    }

    /// The text before the cursor on its row, found by playing the output on a spare screen.
    fn take_prompt(&mut self) -> String {
        let mut ansi = Vec::new();
        Translator::new(self.kind).translate(&std::mem::take(&mut self.output), &mut ansi);
        let mut spare = terminal::blank_screen(2, terminal::size().0);
        spare.process(&ansi);
        let (row, column) = spare.screen().cursor_position();
        let cells = (0..column).filter_map(|column| spare.screen().cell(row, column));
        let cells = cells.filter(|cell| !cell.is_wide_continuation());
        cells.map(|cell| if cell.has_contents() { cell.contents() } else { " " }).collect()
    }
}

//! Scenes that write, read and load files, and 1.2's streams.

use super::Writer;
use super::grammar::{Kind, Table};

/// `h` is the file or stream.
const WRITES: Table = Table {
    both: "",
    v11: r#"(fputs $S h) ; (fputs "line\n" h) ; (putc $c h) ; (repeat $p (fputs (itoa $I) h))"#,
    v12: "(print $q h) ; (prin1 $S h) ; (princ $L h) ; (terpri h) ; (write-char $c h)
          (let ((*standard-output* h)) $E (print $I))",
};

const READS: Table = Table {
    both: "",
    v11: "(fgets h) ; (getc h) ; (list (getc h) (fgets h)) ; (repeat $p (print (getc h)))",
    v12: "(readline h) ; (read-char h) ; (read h) ; (read h $D) ; (peek-char $B h)
          (list (peek-char nil h) (read h) (read-char h))
          (let ((*standard-input* h)) (list (read-char) (readline)))",
};

const CONSOLE_READS: Table = Table {
    both: "(read) ; (list (read) (read)) ; (cons $I (read))",
    v11: "(getc) ; (fgets) ; (list (getc) (fgets)) ; (list (fgets) (read))",
    v12: "(read-char) ; (readline) ; (peek-char $B) ; (list (readline) (peek-char t) (read))",
};

const TYPED: Table = Table { both: "$n ; $\" ; $q $n ; (list $n) $i", v11: "", v12: "" };

const LINES: [&str; 7] = ["", "one", "  two words", "(a . 1) 'b", "12 -3", "\"text\" x", "(open"];

impl Writer {
    fn lines_from(&mut self, table: &Table) {
        for _ in 0..self.random.between(1, 3) {
            let form = self.fill_from(table, Kind::Data);
            self.line(form);
        }
    }

    fn close(&mut self) {
        self.line(self.by_dialect("(fclose h)", "(close h)").into());
    }

    pub(super) fn file_scene(&mut self) {
        let name = format!("d{}.txt", self.lines.len());
        if self.random.percent(35) {
            self.line(format!(";: file {}", name.to_uppercase()));
            for _ in 0..self.random.between(1, 3) {
                let text = self.random.pick(&LINES);
                self.line(format!(";| {text}"));
            }
        } else {
            let open = self.by_dialect("(fopen \"@\" \"w\")", "(openo \"@\")").replace('@', &name);
            self.line(format!("(setq h {open})"));
            if !self.is_v12() {
                // The original never finds the end of an empty file.
                self.line("(putc 62 h)".into());
            }
            self.lines_from(&WRITES);
            self.close();
        }
        let open = self.by_dialect("(fopen \"@\" \"r\")", "(openi \"@\")").replace('@', &name);
        self.line(format!("(setq h {open})"));
        self.lines_from(&READS);
        self.close();
        if self.random.percent(15) {
            let template = self.by_dialect(
                "(getc h) ; (putc $c h) ; (fgets h) ; (fclose h)",
                "(read h) ; (print $D h) ; (close h)",
            );
            self.lines_from(&Table { both: template, v11: "", v12: "" });
        }
    }

    pub(super) fn stream_scene(&mut self) {
        self.line("(setq h (cons nil nil))".into());
        for _ in 0..self.random.between(1, 2) {
            self.lines_from(&WRITES);
            self.lines_from(&READS);
        }
        self.line("h".into());
    }

    /// Reads from the console what is typed after the form.
    pub(super) fn console_scene(&mut self) {
        let form = self.fill_from(&CONSOLE_READS, Kind::Data);
        let rest = self.fill_from(&TYPED, Kind::Data);
        self.line(format!("{form}{}{rest}", self.by_dialect(" ", "")));
        let next = self.fill_from(&TYPED, Kind::Data);
        self.line(next);
    }

    pub(super) fn load_scene(&mut self) {
        let name = format!("p{}", self.lines.len());
        self.line(format!(";: file {}.LSP", name.to_uppercase()));
        for _ in 0..self.random.between(1, 3) {
            let redefinition = self.random.percent(40).then(|| self.redefinition()).flatten();
            let form = redefinition.unwrap_or_else(|| self.expression(Kind::Effect));
            self.line(format!(";| {form}"));
        }
        let suffix = self.random.pick(&["", "", "", "", "", "", ".lsp", "x"]);
        let load = format!("(load \"{name}{suffix}\")");
        let form = match self.random.below(3) {
            0 => self.binding("n", "7", &load),
            _ => load,
        };
        self.line(form);
        self.repeat_a_line();
    }
}

//! A program is a series of scenes, each a few lines on one subject.

use super::Writer;
use super::grammar::{self, Kind};
use super::routines::Style;

pub type Scene = fn(&mut Writer);

impl Writer {
    /// The scenes of one program and how likely each is. Programs differ in what they dwell on,
    /// since an even mixture seldom goes deep into anything.
    pub(super) fn repertoire(&mut self) -> Vec<(usize, Scene)> {
        let mut scenes: Vec<(usize, Scene)> = vec![
            (14, Self::function_scene),
            (10, Self::expression_scene),
            (6, Self::loop_scene),
            (5, Self::redefinition_scene),
            (4, Self::builtin_scene),
            (3, Self::wild_scene),
            (1, Self::reader_scene),
            (2, Self::file_scene),
            (1, Self::load_scene),
            (1, Self::console_scene),
            (2, Self::layout_scene),
            (2, Self::many_shapes_scene),
        ];
        if self.is_v12() {
            scenes.extend([
                (2, Self::stream_scene as Scene),
                (3, Self::surgery_scene),
                (3, Self::self_editing_scene),
                (2, Self::symbol_scene),
            ]);
        }
        if self.random.percent(50) {
            scenes.extend([
                (12, Self::class_scene as Scene),
                (24, Self::method_scene),
                (5, Self::reflection_scene),
            ]);
            if !self.is_v12() {
                scenes.push((5, Self::keymap_scene));
            }
        }
        let favourite = self.random.below(scenes.len());
        scenes[favourite].0 += 12;
        scenes
    }

    fn function_scene(&mut self) {
        let style = match self.random.below(10) {
            0 | 1 => Style::Recursive,
            2 if self.is_v12() => Style::Variadic,
            _ => Style::Function,
        };
        let definition = self.new_routine(style);
        self.line(definition);
        let hot = self.random.percent(25);
        let count = if hot { self.loop_count() } else { 1 };
        self.place.depth = 1;
        let call = self.call_of(self.routines.len() - 1);
        self.line_to_repeat(if hot { format!("(repeat {count} {call})") } else { call });
    }

    fn expression_scene(&mut self) {
        let kind = self.random.pick(&Kind::VALUES);
        let form = match self.random.below(5) {
            0 => format!("(setq {} {})", self.variable(kind), self.expression(kind)),
            1 => self.expression(Kind::Effect),
            2 => self.fill("(list $B $T)", kind),
            _ => self.expression(kind),
        };
        self.line(form);
    }

    fn loop_scene(&mut self) {
        let form = self.while_loop();
        self.line(form);
        self.show_variables();
    }

    fn redefinition_scene(&mut self) {
        if let Some(form) = self.redefinition() {
            self.line(form);
            self.repeat_a_line();
        }
    }

    fn surgery_scene(&mut self) {
        if let Some(form) = self.surgery() {
            self.line(form);
            self.repeat_a_line();
        }
    }

    /// A function that changes one of its own forms while it runs.
    fn self_editing_scene(&mut self) {
        let edited = self.fill("(setq edited (list '$+ '$i $n))", Kind::Int);
        self.line(edited);
        let edit = self.random.pick(&[
            "(rplaca edited '$+)",
            "(rplaca (cdr edited) '$i)",
            "(rplacd (cdr edited) (list $n '$i))",
            "(rplaca (cdr edited) $D)",
        ]);
        let body = self.random.pick(&[
            "(repeat 3 (print hole) (cond ($B EDIT)))",
            "(list hole (progn EDIT $I) hole)",
            "(repeat 3 (setq $i ($+ hole (progn EDIT $z) hole)))",
            "(let ((m hole) (k (progn EDIT hole))) (list m k hole))",
        ]);
        self.place.depth = 2;
        let body = self.fill(&body.replace("EDIT", edit), Kind::Int);
        self.line(format!("(setq editor (subst edited 'hole '(lambda (n) {body})))"));
        let calls = self.fill("(list (editor $n) (editor $i))", Kind::Int);
        self.line_to_repeat(calls);
    }

    /// One call site whose head is a different sort of thing each time.
    fn many_shapes_scene(&mut self) {
        let heads = self.several(2, 4, |writer| writer.fill_from(&grammar::HEADS, Kind::Int));
        self.place.depth = 2;
        let call = self.random.pick(&["(g $I $I)", "(g $i $n)", "(g $I)", "(g 'class)"]);
        let call = match self.random.below(4) {
            0 if self.is_v12() => &call.replace("(g", "(funcall g"),
            1 => &call.replace("(g", "((cond ((setq $i $z) g))"),
            _ => call,
        };
        let call = self.fill(call, Kind::Int);
        self.line_to_repeat(if self.is_v12() {
            format!("(mapcar '(lambda (g) (print {call})) (list {heads}))")
        } else {
            format!("(foreach g (list {heads}) (print {call}))")
        });
    }

    /// Forms that share a line, or are spread over several.
    fn layout_scene(&mut self) {
        let forms = self.several(1, 3, |writer| writer.expression(Kind::Data));
        let mut in_string = false;
        let mut line = String::new();
        for character in forms.chars() {
            in_string ^= character == '"';
            if character == ' ' && !in_string && self.random.percent(20) {
                line += self.random.pick(&["", "", " ; remark", "\t"]);
                self.line(std::mem::take(&mut line));
            }
            line.push(character);
        }
        self.line(line);
    }

    /// Runs earlier code again with a builtin that it uses bound, replaced or redefined.
    fn builtin_scene(&mut self) {
        let Some(earlier) = self.random.pick_if_any(&self.repeatable) else {
            return;
        };
        let mut candidates: Vec<_> = (0..8).map(|_| self.stand_in()).collect();
        let program = self.lines.concat();
        candidates.sort_by_key(|(name, _)| !program.contains(&format!("({name} ")));
        let (name, other) = candidates.swap_remove(0);
        if self.random.percent(40) {
            let form = self.binding(&name, &other, &earlier);
            self.line(form);
        } else {
            self.line(format!("(setq saved {name})"));
            let is_arithmetic = grammar::ARITHMETIC.choices(self.language).contains(&name.as_str());
            let change = if is_arithmetic && self.random.percent(40) {
                let (_, step) = self.counting.test_and_step("b");
                format!("(defun {name} (a b) (princ a) {step})")
            } else {
                format!("(setq {name} {other})")
            };
            self.line(change);
            self.line(earlier.clone());
            self.line(format!("(setq {name} saved)"));
        }
        self.line(earlier);
    }

    fn wild_scene(&mut self) {
        for _ in 0..3 {
            self.place.depth = 3;
            let form = self.wild_call();
            self.line(form);
        }
    }

    fn reader_scene(&mut self) {
        let tokens = self.several(1, 5, |writer| writer.choose(&grammar::TOKENS).into());
        let end = self.random.pick(&["", "", ")", " ; remark", " n", " ."]);
        self.line(format!("'({tokens}){end}"));
    }

    fn symbol_scene(&mut self) {
        let template = self.random.pick(&[
            "(setq *tracenable* $B)",
            "(list (putprop 'p $D '$y) (putprop 'p $I '$y) (remprop 'p '$y) (symbol-plist 'p))",
            "(let ((g (gensym))) (set g $D) (list g (eval g) (eq g (intern g))))",
            "(let (($x '*unbound*)) (list (boundp '$x) $D))",
            "(nconc $l (list $I))",
            "(list (ndefun macro (a &rest b) (list (eval a) b)) (macro $I $y) (macro $D))",
            "(list (length (memq '$y *oblist*)) (cadr (memq (implode (explodec $S)) *oblist*)))",
            "(list (alloc 150) (mem) (alloc 200))",
        ]);
        let form = self.fill(template, Kind::Data);
        self.line(form);
    }

    /// Shows any binding that was not undone and any assignment that went astray.
    pub(super) fn show_variables(&mut self) {
        self.line("(list n m k s l r x)".into());
    }
}

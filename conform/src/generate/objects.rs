//! Class trees, their instances, and keymaps that send them messages.

use super::Writer;
use super::expressions::Place;
use super::grammar::Kind;
use super::routines::Style;

const MAX_CLASSES: usize = 4;
const HANDLER_FUEL: usize = 14;
/// Sequences that share prefixes, or are prefixes of each other.
const SEQUENCES: [&str; 10] = ["a", "b", "ab", "ba", "c", "\\eA", "\\eB", "\\e", "\\t[1", "\\t[2"];

#[derive(Clone)]
pub struct Class {
    pub name: String,
    /// Its instance and class variables, inherited ones included.
    variables: Vec<String>,
    /// The forms by which `isnew` gives a value to each variable that may not be nil.
    setup: String,
}

impl Writer {
    /// A class, below an earlier one if there is one, and an instance of it.
    pub(super) fn class_scene(&mut self) {
        if self.classes.len() == MAX_CLASSES {
            return self.instance();
        }
        let name = format!("C{}", self.classes.len());
        let mut class = match self.random.pick_if_any(&self.classes) {
            Some(parent) => {
                self.line(format!("(setq {name} (Class 'new {}))", parent.name));
                Class { name: name.clone(), ..parent }
            }
            None => {
                self.line(format!("(setq {name} (Class 'new))"));
                Class { name: name.clone(), variables: Vec::new(), setup: String::new() }
            }
        };
        self.declare_variables(&mut class);
        self.line(format!("({name} 'answer 'isnew '(a) '({}self))", class.setup));
        self.classes.push(class);
        self.instance_of(&name);
        self.override_method(self.classes.len() - 1);
    }

    fn declare_variables(&mut self, class: &mut Class) {
        let mut own = Vec::new();
        for _ in 0..self.random.below(4) {
            let kind = self.random.pick(&Kind::VALUES);
            let (name, value) = match kind {
                _ if self.random.percent(8) => self.stand_in(),
                Kind::Int if self.random.percent(60) => (self.variable(kind), "a".into()),
                _ => (self.variable(kind), self.literal(kind)),
            };
            if !class.variables.contains(&name) {
                class.setup += &format!("(setq {name} {value}) ");
                class.variables.push(name.clone());
                own.push(name);
            }
        }
        let shared = own.split_off(own.len() - usize::from(self.random.percent(30)).min(own.len()));
        for (message, names) in [("ivars", own), ("cvars", shared)] {
            if !names.is_empty() {
                self.line(format!("({} '{message} '({}))", class.name, names.join(" ")));
            }
        }
    }

    fn instance(&mut self) {
        let class = self.random.pick(&self.classes).name;
        self.instance_of(&class);
    }

    fn instance_of(&mut self, class: &str) {
        let name = format!("o{}", self.objects.len());
        let form = self.fill(&format!("(setq {name} ({class} 'new ($+ $i $p)))"), Kind::Data);
        self.line(form);
        self.objects.push(name);
    }

    fn override_method(&mut self, class: usize) {
        let is_method = |&rank: &usize| self.routines[rank].style == Style::Method;
        let ranks: Vec<_> = (0..self.routines.len()).filter(is_method).collect();
        if let Some(rank) = self.random.pick_if_any(&ranks) {
            let definition = self.definition(rank, class);
            self.line(definition);
            self.send_to_all(rank);
        }
    }

    /// One call site that meets every object in turn.
    fn send_to_all(&mut self, rank: usize) {
        self.place.times = self.objects.len();
        self.place.depth = 2;
        let send = self.call_to(rank, "o");
        let list = self.objects.join(" ");
        self.line_to_repeat(if self.is_v12() {
            format!("(mapcar '(lambda (o) {send}) (list {list}))")
        } else {
            format!("(foreach o (list {list}) (print {send}))")
        });
    }

    pub(super) fn method_scene(&mut self) {
        if self.classes.is_empty() {
            return self.class_scene();
        }
        if self.random.percent(40) {
            let class = self.random.below(self.classes.len());
            return self.override_method(class);
        }
        let definition = self.new_routine(Style::Method);
        self.line(definition);
        self.send_to_all(self.routines.len() - 1);
    }

    /// A look at an object, or a change to its class while it lives.
    pub(super) fn reflection_scene(&mut self) {
        let Some(object) = self.random.pick_if_any(&self.objects) else {
            return;
        };
        let template = self.random.pick(&[
            "(@ 'show)",
            "((@ 'class) 'show)",
            "(eq (@ 'class) C0)",
            "((@ 'class) 'cvars '($l))",
            "((@ 'class) 'cvars '($x $y))",
            "((@ 'class) 'answer 'print '() '((princ $i)))",
            "(@ 'isnew $I)",
            "(setq @ ((@ 'class) 'new $I))",
            "(list @ (type @) (eq self @))",
            "(@ 'sendsuper 'show)",
            "(repeat $p (setq @ ((@ 'class) 'new $i)) (@ 'show))",
            "(((@ 'class) 'answer 'peek '(o) '((setq self o) (list n m k s l r x))) 'new 1)",
            "(((@ 'class) 'answer 'peek '(o) '($E (setq msgclass o) (list n m k s l r x))) 'class)",
            "(list (@ 'peek o0) (@ 'peek C0))",
            "((Class 'answer 'inside '() '((list ivars cvars cvals ivarcnt ivartotal))) 'inside)",
            "((@ 'class) 'inside)",
            "(((Class 'new (@ 'class)) 'ivars '($x $y)) 'new $I)",
        ]);
        let form = self.fill(&template.replace('@', &object), Kind::Data);
        self.line(form);
        self.repeat_a_line();
    }

    /// Replaces an object by a new one of its class, or of the first class.
    pub(super) fn renewal(&mut self) -> Option<String> {
        let object = self.random.pick_if_any(&self.objects)?;
        let class =
            if self.random.percent(50) { "C0".into() } else { format!("({object} 'class)") };
        let argument = self.random.pick(&["($+ $i $p)", "(setq $i ($+ $i $p))", "$I"]);
        let argument = self.fill(argument, Kind::Int);
        Some(format!("(setq {object} ({class} 'new {argument}))"))
    }

    pub(super) fn receiver(&mut self) -> String {
        let own = self.place.in_method && self.random.percent(65);
        let other = self.random.pick_if_any(&self.objects).filter(|_| !own);
        let receiver = other.unwrap_or_else(|| "self".into());
        let head = match self.random.below(14) {
            0 => "(car (list @))",
            1 => "(cond ((setq $i $z) @))",
            2 => "((@ 'class) 'new (setq $i ($+ $i $p)))",
            _ => return receiver,
        };
        self.fill(head, Kind::Data).replace('@', &receiver)
    }

    pub(super) fn keymap_scene(&mut self) {
        if self.classes.is_empty() {
            self.class_scene();
        }
        // The original frees a keymap's tables twice, so none is left to the collector.
        self.line("(setq kms (cons (setq km (Keymap 'new)) kms))".into());
        self.line("(C0 'answer 'stop '(key) '(nil))".into());
        self.line("(km 'key \"q\" 'stop)".into());
        let mut typed = vec!["a", "b", "z", "\\e"];
        for handler in 0..self.random.between(1, 3) {
            self.handler(handler);
            for _ in 0..self.random.between(1, 2) {
                let sequence = self.random.pick(&SEQUENCES);
                self.line(format!("(km 'key \"{sequence}\" 'on{handler})"));
                typed.extend([sequence; 3]);
            }
        }
        let receivers = self.several(1, 3, |writer| match writer.random.below(8) {
            0 => "Object".into(),
            1 => "n".into(),
            _ => writer.random.pick(&writer.objects),
        });
        self.line(format!("(km 'process (list {receivers} o0))"));
        let keys: String =
            (0..self.random.between(2, 8)).map(|_| self.random.pick(&typed)).collect();
        // Enough of `q` to leave every nested `process`. What is left goes to the prompt.
        self.line(format!(";: keys {keys}{}\\r", "q".repeat(keys.len() + 2)));
    }

    fn handler(&mut self, number: usize) {
        let class = self.random.pick(&self.classes).name;
        let place = Place { depth: 1, in_method: true, in_routine: true, ..self.place.clone() };
        let template = self.random.pick(&[
            "$E t",
            "$E t",
            "$E $B",
            "(setq s (strcat key))",
            "(km 'process (list o0)) (princ key) t",
            "(setq currentenv (reverse currentenv))",
            "(km 'key \"z\" 'on0)",
        ]);
        let body = self.inside(place, HANDLER_FUEL, |writer| writer.fill(template, Kind::Data));
        self.line(format!("({class} 'answer 'on{number} '(key) '((print key) {body}))"));
    }
}

//! Random programs that end, and that are mostly well typed, so that they get far into their loops.
//!
//! A template has holes, each a `$` and a letter:
//!
//! | hole | is filled with |
//! |---|---|
//! | `I`, `L`, `T`, `S` | an integer, a list of integers, a test, a statement |
//! | `i`, `l` | a variable that holds an integer, or a list |
//! | `C`, `k` | a constant; a small count |
//! | `F`, `f`, `M` | a call of an earlier function; the name of one with one parameter; a send |
//! | `X` | a value of any type, which may surprise what was compiled for the others |
//! | `w` | a loop's own counter, which is the same throughout its template |
//!
//! A template's first character says what it is for: `*` all dialects, `x` both XLISPs, `1` and `2`
//! one of those, `m` 1.2 and SLisp, `s` SLisp. The second is its weight.

use lisp_core::{Dialect, IntWidth};

const INTEGERS: &[&str] = &[
    "*9$i",
    "*9$i",
    "*6$C",
    "*9(+ $I $I)",
    "*6(- $I $I)",
    "*4(* $I $I)",
    "*4(+ $i $k)",
    "*3(- $i 1)",
    "*2(+ $I $I $I)",
    "*2(* $I $C)",
    "*2(/ $I 7)",
    "*1(/ $I 8)",
    "*2(/ $I (+ 1 $k))",
    "x1(/ $I $I)",
    "x2(REM $I 9973)",
    "x1(REM $I 16)",
    "x2(REM $I $I)",
    "x1(AND $I $I)",
    "x1(OR $I $C)",
    "21(bit-xor $I $I)",
    "21(1+ $I)",
    "21(minus $I)",
    "x1(abs $I)",
    "x1(min $I $I)",
    "x1(max $I $I)",
    "*2(length $L)",
    "*2(car (cons $I $L))",
    "*3(first $L)",
    "*3(cond ($T $I) (t $I))",
    "*2(setq $i $I)",
    "*9$F",
    "x6$M",
    "m2(if $T $I $I)",
    "12(if $T ($S $I) ($I))",
    "m3(let ((a $I) (c $I)) $S $I)",
    "m1(progn $S $I)",
    "x1(strlen (itoa $I))",
    "*2(eval '$I)",
    "*1(eval '$i)",
    "x1(eval (list '+ $I '$I))",
    "21(eval (cons 'progn '($S $I)))",
    "*2(eval form)",
    "x1(set '$i $I)",
    "x1(eval name)",
    "22(funcall '$f $I)",
    "21(funcall fn $I)",
    "x1(fn $I)",
    "21(apply '$f (list $I))",
    "21(apply + $L)",
    "21(apply 'max (cons 0 $L))",
    "21(funcall '(lambda (b) $I) $I)",
    "21(get 'k 'p)",
    "21(putprop 'k $I 'p)",
    "21(total $I $I $I)",
    "21(funcall 'total $I $I $I)",
    "21(funcall (if $T total either-way) $I $I)",
    "21(apply total (cons $I $L))",
    "21(apply 'total (append '(1 2 3 4 5 6) (cut $L)))",
    "21(car (mapcar total (list $I) '(7)))",
    "21(either $T $I $I)",
    "x1(eval (list '$f '$I))",
    "x1(eval (list 'cond (list '$T '$I) (cons t '($S $I))))",
    "x1(car (eval (list 'quote (list $I))))",
    "11(eval (list 'if '$T (list '$I) (cons '$S '($I))))",
    "21(eval (list 'let (list (list 'a '$I)) (cons 'progn '($S $I))))",
    "21(eval (list 'if (list 'not '$T) (list 'total 'a '$I) (list 'either t 1 2)))",
    "s1(twice $I)",
    "s1(truncate (/ (* $k 1.5) 0.25))",
    "*1(down $k)",
    "x1(eval (list 'setq '$i (list '* $I (list 'quote $I))))",
    "x1(eval (cons '+ $L))",
    "21(car (mapcar 'eval '($I a)))",
    "21(funcall 'set '$i $I)",
    "*1(- $I)",
    "*1(down 20)",
    "*1(many $I 2 $I 4 5 $i 7 $I $i)",
];

const LISTS: &[&str] = &[
    "*9$l",
    "*2nil",
    "*3'(1 2 3)",
    "*5(cons $I (cut $L))",
    "*2(list $I $I)",
    "*3(rest $L)",
    "x1(reverse $L)",
    "*1(append (cut $L) (cut $L))",
    "*1(cond ($T $L) (t $L))",
    "21(cdr $L)",
    "21(cddr $L)",
    "22(mapcar '$f (cut $L))",
    "21(mapcar '(lambda (a b) $I) (cut $L) $L)",
    "21(mapcar fn (cut $L))",
    "21(maplist 'length (cut $L))",
    "21(mapcar 'car (list (cons 1 $L) '(2)))",
    "21(rplaca (list 1 2) $I)",
    "21(member $I $L)",
    "s2(apply '$f (cut $L))",
];

const TESTS: &[&str] = &[
    "*5(LT $I $I)",
    "*3(GT $I $C)",
    "*2(LE $I $I)",
    "*2(GE $I 0)",
    "*4(EQ $I $I)",
    "*2(NE $I $k)",
    "*1(eq $I $k)",
    "*2$L",
    "*2(NOT $T)",
    "*2(BOTH $T $T)",
    "*2(EITHER $T $T)",
    "*1(listp $X)",
    "x1(atom $X)",
    "21(consp $X)",
    "m1(symbolp $X)",
    "21(numberp $X)",
    "s1(integerp $X)",
    "x1(equal $X $X)",
    "x1(EQ $X $X)",
    "*1(EQ $X 'k)",
    "x1$X",
    "21(boundp 'a)",
    "s1(LT $I 2.5)",
];

const STATEMENTS: &[&str] = &[
    "*9(setq $i $I)",
    "*9(setq $i $I)",
    "*5(setq $l $L)",
    "*3(setq any $X)",
    "*3(cond ($T $S $S))",
    "*2(cond ($T $S) ($T $S) (t $S))",
    "13(if $T ($S) ($S $S))",
    "11(if $X ($S))",
    "m2(if $T $S $S)",
    "*3$F",
    "x2$M",
    "x4(repeat $k $S $S)",
    "13(foreach $i (cut $L) $S)",
    "*5(cond ((setq $w 0) (while (LT $w $k) $S $S (setq $w (+ $w 1)))))",
    "*2(cond ((setq $w 4) (while (BOTH (GT $w 0) $T) (setq $w (- $w 1)) $S)))",
    "*1(cond ((setq $w (list $I 2 $I)) (while $w (setq $i (+ $i (car $w))) (setq $w (cdr $w)))))",
    "m2(let ((b $I) (p $L)) $S $S)",
    "23(for $w 1 $k $S $S)",
    "22(when $T $S)",
    "21(incr $i)",
    "x1(eval (list 'repeat $k '$S))",
    "x1(eval (cons 'repeat (cons $k (append (cut $L) (list '$S (list 'setq '$i (list '+ 1 '$I)))))))",
    "x1(eval (list 'setq name (list '+ name '$I)))",
    "x1(set name $I)",
    "x1(setq name '$i)",
    "x1(setq fn $f)",
    "*1(setq form '(+ $i $C))",
    "*1(print $I)",
    "x1(princ $L)",
    "21(rplaca cell $I)",
    "21(rplaca (cdr changing) $I)",
    "21(setq $i (eval changing))",
    "*1(cond ((EQ turn 5) (setq $i $X)))",
    "s1(cond ((EQ turn 3) (setq $i (* $i 0.5))))",
    "*1(cond ((EQ turn 4) (defun f0 (a) (+ a $C))))",
    "x1(cond ((EQ turn 6) (A 'answer 'get '() '((+ x $C)))))",
];

const ANYTHING: &[&str] = &[
    "*3$I",
    "*2$L",
    "*3any",
    "*1'k",
    "*1nil",
    "*1\"\"",
    "*1\"text\"",
    "*10",
    "s22.5",
    "s1-1.0e30",
];

const SENDS: &[&str] = &[
    "x3(one 'get)",
    "x3((pick $I) 'get)",
    "x3((pick $I) 'add $I)",
    "x2(two 'add $I)",
    "x2((pick $I) 'own $I)",
    "x1((A 'new $I) 'get)",
    "x1((B 'new $I) 'add $I)",
    "x1((Plain 'new) 'get)",
];

/// The words in capitals, as 1.1, 1.2 and SLisp spell them.
const WORDS: &[(&str, [&str; 3])] = &[
    ("(REM ", ["(% ", "(rem ", ""]),
    ("(AND ", ["(& ", "(bit-and ", ""]),
    ("(OR ", ["(| ", "(bit-ior ", ""]),
    ("(LT ", ["(< ", "(< ", "(lt "]),
    ("(GT ", ["(> ", "(> ", "(gt "]),
    ("(LE ", ["(<= ", "(<= ", "(le "]),
    ("(GE ", ["(>= ", "(>= ", "(ge "]),
    ("(EQ ", ["(== ", "(= ", "(eq "]),
    ("(NE ", ["(!= ", "(/= ", "(ne "]),
    ("(NOT ", ["(! ", "(not ", "(not "]),
    ("(BOTH ", ["(&& ", "(and ", "(and "]),
    ("(EITHER ", ["(|| ", "(or ", "(or "]),
    (" LOCALS ", [" / ", " &aux ", " "]),
];

const PRELUDE: &[&str] = &[
    "*1(defun first (p) (cond (p (car p)) (t 0)))",
    "*1(defun rest (p) (cond (p (cdr p))))",
    "*1(defun cut (p) (cond ((LT (length p) 5) p) (t (list (car p)))))",
    "*1(defun down (n) (cond ((GT n 0) (+ (down (- n 1)) a)) (t 0)))",
    "*1(defun many (a b c d e f g h j) (- (+ a c e g j) (* b d) f h))",
    "*1(defun f0 (a) (+ a b))",
    "*1(defun wrapped (c) (* c 1103))",
    "x1(setq fn f0) (setq name 'c) (setq cell (list 1))",
    "21(putprop 'k 1 'p) (putprop 'k 2 'other) (setq changing (list '+ 1 'a))",
    "21(defun total (a &rest p) (+ a (first p) (length p)))",
    "21(defun either-way (a b) (- a b))",
    "21(ndefun for (var from to &rest body) (set var (eval from))
         (let ((last (eval to))) (while (<= (eval var) last) (eval (cons 'progn body)) (set var (1+ (eval var))))))",
    "21(ndefun when (test &rest forms) (cond ((eval test) (eval (cons 'progn forms)))))",
    "21(ndefun either (test yes no) (eval (if (eval test) yes no)))",
    "21(ndefun incr (place) (set place (1+ (eval place))))",
    "s1(defmacro twice (form) (list '+ form form))",
    "x1(setq A (Class 'new)) (A 'ivars '(x y)) (A 'cvars '(z))
       (A 'answer 'isnew '(a) '((setq x a) (setq y 1) (setq z 2) self))
       (A 'answer 'get '() '(x))
       (A 'answer 'add '(a) '((setq z (+ z 1)) (setq x (+ (self 'get) a y z))))
       (A 'answer 'own '(b) '(b))
       (setq B (Class 'new A)) (B 'answer 'get '() '((setq y (- 3 y))))
       (B 'answer 'add '(a) '((+ 1 (self 'sendsuper 'add a))))
       (setq Plain (Class 'new)) (Plain 'answer 'get '() '(7))
       (setq one (A 'new 1)) (setq two (B 'new 2)) nil",
];

/// Sets every variable afresh, so that one error does not spoil all that follows.
const RESET: &str = "(setq a 1) (setq b -2) (setq c 300) (setq g 4) (setq p '(5 6)) (setq q nil) \
    (setq any 1) (setq form '(+ a 1))";

struct Writer {
    random: fastrand::Rng,
    dialect: Dialect,
    width: IntWidth,
    /// The number of parameters of each function so far.
    functions: Vec<usize>,
    may_send: bool,
    /// How many more calls, sends and loops the present function may have, so that the program ends soon.
    allowance: usize,
    counters: usize,
    depth: usize,
}

pub fn program(dialect: Dialect, width: IntWidth, seed: u64) -> Vec<String> {
    let random = fastrand::Rng::with_seed(seed);
    let mut writer = Writer {
        random,
        dialect,
        width,
        functions: vec![1],
        may_send: false,
        allowance: 0,
        counters: 0,
        depth: 0,
    };
    let own = PRELUDE.iter().filter(|template| writer.weight(template) > 0);
    let mut forms = Vec::from_iter(own.map(|template| template[2..].to_owned()));
    for number in 1..4 {
        if number == 2 && dialect != Dialect::Slisp {
            forms.push(writer.classes());
        }
        forms.push(writer.function(number));
    }
    for _ in 0..3 {
        writer.allowance = 2;
        let work = writer.fill("(setq g (+ g $F)) $S");
        forms.push(format!(
            "{RESET} (setq turn 0) (while (LT turn 8) {work} (setq turn (+ turn 1))) g"
        ));
        forms.push("(list a b c g p q any)".to_owned());
    }
    let column = match dialect {
        Dialect::Xlisp12 => 1,
        Dialect::Slisp => 2,
        _ => 0,
    };
    let spell =
        |form: String| WORDS.iter().fold(form, |form, (word, own)| form.replace(word, own[column]));
    forms.into_iter().map(spell).collect()
}

impl Writer {
    fn function(&mut self, number: usize) -> String {
        let count = self.random.usize(..4);
        let parameters = ["a", "b", "c"][..count].join(" ");
        self.allowance = 3;
        let body = self.fill("$S $S $I");
        self.functions.push(count);
        match self.dialect {
            Dialect::Slisp => format!("(defun f{number} ({parameters}) (let ((q nil)) {body}))"),
            _ => format!("(defun f{number} ({parameters} LOCALS q) {body})"),
        }
    }

    /// Up to six classes, which is more than machine code has cases for.
    fn classes(&mut self) -> String {
        let mut text = String::from("(setq all (list one two))");
        let count = self.random.usize(..5);
        for _ in 0..count {
            self.allowance = 1;
            let body = self.fill("(setq x (+ x $I)) $S (+ y $I)");
            text += &format!("(setq D (Class 'new B)) (D 'answer 'own '(b) '({body}))");
            text += "(setq all (cons (D 'new 3) all))";
        }
        self.may_send = true;
        let first = usize::from(self.dialect != Dialect::Xlisp12);
        format!("{text} (defun pick (n) (nth (+ {first} (REM (AND n 255) {})) all))", count + 2)
    }

    fn weight(&self, template: &str) -> u32 {
        let suits = match (template.as_bytes()[0], self.dialect) {
            (b'*', _)
            | (b'1', Dialect::Xlisp11)
            | (b'2', Dialect::Xlisp12)
            | (b's', Dialect::Slisp) => true,
            (b'x', dialect) => dialect != Dialect::Slisp,
            (b'm', dialect) => dialect != Dialect::Xlisp11,
            _ => false,
        };
        if suits { u32::from(template.as_bytes()[1] - b'0') } else { 0 }
    }

    fn choose(&mut self, templates: &[&str]) -> String {
        let is_costly = |template: &str| {
            ["$F", "$f", "$M", "$w", "repeat", "foreach", "map"]
                .iter()
                .any(|part| template.contains(part))
        };
        let weight = |template: &&str| match () {
            _ if self.allowance == 0 && is_costly(template) => 0,
            _ if !self.may_send && template.contains("$M") => 0,
            _ if self.depth > 4 && template.matches(['I', 'L', 'T', 'S', 'X']).count() > 1 => 0,
            _ if self.depth > 2 && template.len() < 5 => 4 * self.weight(template),
            _ => self.weight(template),
        };
        let weights = Vec::from_iter(templates.iter().map(weight));
        let mut left = self.random.u32(..weights.iter().sum::<u32>());
        let is_chosen = |&weight: &u32| left.checked_sub(weight).map(|rest| left = rest).is_none();
        let template = &templates[weights.iter().position(is_chosen).unwrap()][2..];
        self.allowance -= usize::from(is_costly(template));
        self.depth += 1;
        let text = self.fill(template);
        self.depth -= 1;
        text
    }

    fn fill(&mut self, template: &str) -> String {
        self.counters += 1;
        let (counter, mut parts) = (format!("w{}", self.counters), template.split('$'));
        let mut text = parts.next().unwrap().to_owned();
        for part in parts {
            text += &match part.as_bytes()[0] {
                b'I' => self.choose(INTEGERS),
                b'L' => self.choose(LISTS),
                b'T' => self.choose(TESTS),
                b'S' => self.choose(STATEMENTS),
                b'X' => self.choose(ANYTHING),
                b'M' => self.choose(SENDS),
                b'F' => self.call(),
                b'f' => self.function_of_one(),
                b'i' => self.random.choice(["a", "b", "c", "g"]).unwrap().to_owned(),
                b'l' => self.random.choice(["p", "q"]).unwrap().to_owned(),
                b'k' => self.random.u8(..5).to_string(),
                b'C' => self.constant().to_string(),
                _ => counter.clone(),
            };
            text += &part[1..];
        }
        text
    }

    fn call(&mut self) -> String {
        let count = self.functions.len();
        let number = self.random.usize(count.saturating_sub(2)..count);
        self.fill(&format!("(f{number}{})", " $I".repeat(self.functions[number])))
    }

    /// It may be put in a variable that any function calls, so it must call none.
    fn function_of_one(&mut self) -> String {
        self.random.choice(["f0", "f0", "wrapped"]).unwrap().to_owned()
    }

    /// Mostly small, and otherwise near a power of two, where sums wrap or need more room.
    fn constant(&mut self) -> i64 {
        if self.random.u8(..4) > 0 {
            return self.random.i64(-9..100);
        }
        let bits = self.random.choice([8, 14, 15, 15, 29, 30, 31, 31, 32, 60, 61, 62]).unwrap();
        let near = (1 << bits.min(self.width as u32 - 1)) - self.random.i64(1..3);
        if self.random.bool() { near } else { -near }
    }
}

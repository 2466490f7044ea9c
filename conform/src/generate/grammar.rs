//! The forms that programs are made of, as templates.
//!
//! A hole is `$` and one character:
//!
//! | hole | filled with |
//! |---|---|
//! | `I` `S` `L` `D` `B` `E` | an expression of that [`Kind`] |
//! | `T` | an expression of the kind that the template stands for |
//! | `i` `s` `l` `x` | a variable of that kind |
//! | `n` `p` `z` `c` | any integer, one in 1..=4, one in 0..=3, a character code |
//! | `y` `q` `"` | a bare symbol, a quoted datum, a string literal |
//! | `+` `<` | the name of an arithmetic function, of a comparison |
//! | `#` | a loop count; the rest of the template runs that many times |
//! | `*` | nothing; the rest of the template runs once per element of a list |
//! | `!` | a form that always fails |
//!
//! No template can do what the original leaves undefined while each variable holds its kind.

use crate::language::Language;

/// What an expression gives, if it does not fail.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Int,
    Str,
    /// A proper list of integers, possibly empty.
    List,
    /// Integers, strings, symbols and pairs of them: nothing that prints as an address.
    Data,
    /// Data that is as likely false as true.
    Test,
    /// Anything: the form is there for what it does.
    Effect,
}

impl Kind {
    pub const VALUES: [Kind; 7] =
        [Kind::Int, Kind::Int, Kind::Int, Kind::Str, Kind::List, Kind::List, Kind::Data];

    /// A name has one kind everywhere, so any binding may shadow any other.
    pub fn variables(self) -> &'static [&'static str] {
        match self {
            Kind::Int => &["n", "m", "k"],
            Kind::Str => &["s"],
            Kind::List => &["l", "r"],
            Kind::Data | Kind::Test | Kind::Effect => &["x"],
        }
    }

    pub fn templates(self) -> &'static Table {
        match self {
            Kind::Int => &INT,
            Kind::Str => &STR,
            Kind::List => &LIST,
            Kind::Data => &DATA,
            Kind::Test => &TEST,
            Kind::Effect => &EFFECT,
        }
    }
}

/// Choices for both dialects and for each alone, separated by line ends or by ` ; `.
pub struct Table {
    pub both: &'static str,
    pub v11: &'static str,
    pub v12: &'static str,
}

impl Table {
    pub fn choices(&self, language: Language) -> Vec<&'static str> {
        let own = match language {
            Language::V11 => self.v11,
            Language::V12 => self.v12,
        };
        let lines = self.both.lines().chain(own.lines());
        lines.flat_map(|line| line.split(" ; ")).map(str::trim).filter(|t| !t.is_empty()).collect()
    }
}

pub const ARITHMETIC: Table = Table {
    both: "+ ; + ; + ; - ; - ; * ; * ; / ; min ; max",
    v11: "% ; & ; |",
    v12: "rem ; bit-and ; bit-ior ; bit-xor",
};

pub const COMPARISONS: Table = Table { both: "< ; <= ; > ; >=", v11: "== ; !=", v12: "= ; /=" };

const INT: Table = Table {
    both: "($+ $I $I) ; ($+ $I $I) ; ($+ $I $I) ; ($+ $i $n) ; ($+ $i $p) ; ($+ $i $i) ; ($+ $n $I)
           ($+ $I $I $I) ; ($+ $I) ; ($+) ; (abs $I) ; (length $L) ; (strlen $S) ; (strlen $S $S)
           (ascii $S) ; (atoi $S) ; (setq $i $I) ; (car (cons $I $L)) ; ($+ (car $L) $I)
           (nth $p (cons $I (append $L '(5 6 7 8)))) ; ((cond ($B $+) (t $+)) $I $I)",
    v11: "(~ $I) ; (head $L) ; (car $l) ; (nth $z $L) ; ('((g) (g $I $I)) $+)",
    v12: "(1+ $I) ; (1- $I) ; (minus $I) ; (bit-not $I) ; (nth $z $L) ; (flatsize $D) ; (flatc $D)
          (apply '$+ $L) ; (funcall $+ $I $I) ; (cadr (list $I $I)) ; (prin1 $I)
          (funcall '$+ $I $i) ; (let ((g $+)) (g $I $I)) ; (let ((g '$+)) (funcall g $I $I))",
};

const STR: Table = Table {
    both: "(strcat $S $S) ; (strcat $S $\" $S) ; (strcat $S) ; (substr $S $p) ; (substr $S $p $z)
           (substr $S 9 $p) ; (strcat)
           (itoa $I) ; (chr $c) ; (chr 321) ; (chr (ascii $S))",
    v11: "(fputs $S)",
    v12: "(symbol-name '$y) ; (princ $S) ; (symbol-name (maknam (explode $D)))",
};

const LIST: Table = Table {
    both: "(cons $I $L) ; (cons $I $l) ; (list $I) ; (list $I $I) ; (list $I $I $I) ; (list)
           (append $L $L) ; (append $L) ; (append $L $L $L) ; (reverse $L) ; (cdr $L)",
    v11: "(tail $L) ; (cdr (cons $D $L))",
    v12: "(mapcar '(lambda ($i) $*$I) $L) ; (mapcar $+ $L $L) ; (mapcar 'abs $L)
          (maplist '(lambda ($l) $*$I) $L) ; (maplist length $L) ; (cddr $L) ; (nthcdr $z $L)
          (last (cons $I $L)) ; (member $I $L) ; (memq $z $L) ; (subst $I $z $L) ; (delete $z $L)
          (delq $I $L) ; (rplaca $L $I) ; (rplacd $L (list $I)) ; (nconc (list $I) $L)
          (explodec $S) ; (explode $I) ; (sublis '((1 . $n) ($z . $n)) $L)",
};

const DATA: Table = Table {
    both: "$I ; $S ; $L ; $B ; (cons $D $D) ; (cons $D $L) ; (list $D $D) ; (list $I $S $D)
           (type $D) ; (car (list $D $D)) ; (cdr (cons $D $D)) ; (car $D) ; (cdr $D)
           (reverse (list $D $D)) ; (append $D $L) ; (cond ($B $D)) ; (cond ($B) ($B $D))
           (eval $q) ; (type $+) ; (repeat $z $*$D)",
    v11: "(if $B ($D)) ; (if $B () ($D)) ; (foreach $i $L $*$D) ; (read \"($y $n . $y)\")
          (eval (read \"($+ $i $n)\")) ; (&&) ; (||) ; (type Object)",
    v12: "(if $B $D) ; (and $D $D) ; (or $B $D) ; (get '$y '$y) ; (subst $D '$y $D)
          (assoc $D '(($y . 1) $n ($z $y) (($y)))) ; (assq '$y $D) ; (member $D $D) ; (last $D)
          (sublis (list (cons '$y $D)) $D) ; (caar (list $L)) ; (cdar (list $L)) ; (gensym)
          (gensym $I) ; (gensym '$y) ; (intern (gensym $\")) ; (implode (explodec '$y))
          (read (list (explode $q))) ; (readline (list (explodec $S)))
          (mapcar cons $L $L) ; (mapcar '(lambda ($i $i) $*$D) $L $L) ; (and) ; (or) ; (progn)
          (type if) ; (type Object) ; (type *standard-input*) ; (intern (maknam (explodec $D)))",
};

const TEST: Table = Table {
    both: "($< $I $I) ; ($< $I $I) ; ($< $i $n) ; ($< $i $i) ; ($< $i $z) ; ($< $S $S) ; (eq $D $D)
           (eq $i $z) ; (null $L) ; (null $D) ; (atom $D) ; (listp $D) ; $I ; $S ; $L
           (equal (list $I '$y) (list $i '$y)) ; (equal $D $I) ; (eq $l $l) ; ($< $D $D) ; ($< $x $I)",
    v11: "(&& $B $B) ; (|| $B $B) ; (! $B) ; (&& $B $B $B) ; (== $D $D) ; (!= $D $D) ; (& $I 1)",
    v12: "(and $B $B) ; (or $B $B) ; (not $B) ; (or $B $B $B) ; (= $D $D) ; (/= $D $D)
          (equal $D $D) ; (equal $L $L) ; (consp $D) ; (symbolp $D) ; (numberp $D) ; (boundp '$y)",
};

/// These may run many times, so none makes a variable's value more than a step longer.
const EFFECT: Table = Table {
    both: "(setq $i $I) ; (setq $i $I) ; (setq $i ($+ $i $I)) ; (setq $i ($+ $i $p)) ; (set '$i $I)
           (setq $l (cons $I $l)) ; (setq $l (list $I $I)) ; (setq $l (reverse $l))
           (setq $s (substr $S 1 12)) ; (setq $x (cons '$y $x)) ; (setq $x $q) ; (set '$x $I)
           (print $D) ; (princ $D) ; (princ $I) ; (cond ($B $E)) ; (repeat $# $E) ; (repeat $# $E $E)",
    v11: "(print $I $S) ; (princ $S $L) ; (putc $c) ; (putc 200) ; (if $B ($E $E)) ; (foreach $i $L $*$E)
          (foreach $x (list $D $D) $*$E)",
    v12: "(prin1 $D) ; (terpri) ; (write-char $c) ; (write-char 200) ; (if $B $E) ; (putprop '$y $I '$y)
          (putprop '$y $q '$y) ; (remprop '$y '$y) ; (and $B $E) ; (rplaca $l $I)",
};

/// Forms that give whatever their `$T` gives.
pub const CONTROL: Table = Table {
    both: "(cond ($B $T) (t $T)) ; (cond ($B $T) (t $T)) ; (cond ($B $E $T) ($B $T) (t $T))
           (cond (t $E $T)) ; (repeat $# $T) ; (eval '$T) ; (eval (list 'cond (list t '$T)))
           (eval (cons cond '((t $T)))) ; (cond ((gc)) (t $T))
           (car (list $T $E)) ; (cdr (cons $E $T))",
    v11: "(if $B ($T) ($T)) ; (if $B ($T) ($T)) ; (if $B ($E $T) ($T)) ; ('(($i) $T) $I)
          ('(($i $l / $x) $T) $I $L) ; ((list '($s) '$T) $S) ; ('((t) $T) $z)
          (foreach $i (cons $I $L) $*$T) ; ((if $B (cond) (cond)) (t $T))
          ('((g) (g $I)) '(($i) $T)) ; ('((self) $T) nil) ; ('((n m k s) $T) $I $I $I $S)",
    v12: "(if $B $T $T) ; (if $B $T $T) ; (progn $E $T) ; (let (($i $I)) $T) ; (let ((t $z)) $T)
          (let (($i $I) $x ($l $L)) $E $T) ; (let (($s $S) ($i $I)) $T) ; ('(lambda ($i) $T) $I)
          (funcall '(lambda ($i &rest $l) $T) $I $I) ; (apply '(lambda (&rest $l &aux $x) $T) $L)
          ('(nlambda (e) (eval e)) $T) ; ((list 'lambda '($s) '$T) $S) ; (and $E t $T $T)
          (let ((g '(lambda ($i) $T))) (g $I)) ; (let ((self nil)) $T) ; (let () $T)
          ('(lambda (n m k s) $T) $I $I $I $S) ; ('(nlambda (&rest e) (eval (cadr e))) $y $T)",
};

/// Forms that give their `$T`, and change something before or after they have it.
pub const WITH_EFFECTS: Table = Table {
    both: "(setq $i $T) ; (setq $s $T) ; (setq $l $T) ; (setq $x $T) ; (set '$i $T)
           (cond ((setq $i $D) $T) (t $T)) ; (car (list $T (setq $l $D))) ; (car (cons $T $E))
           (cdr (cons $E $T)) ; (cdr (cons (princ $z) $T)) ; (cond ((gc)) (t $T))",
    v11: "",
    v12: "(progn (rplaca (cons $D $l) $D) $T) ; (putprop '$y $T '$y) ; (print $T)",
};

pub const FAILURES: Table = Table {
    both: "(car $I) ; (cdr $S) ; ($+ $I $S) ; ($+ '$y $I) ; ($+ $I nil $I) ; (strcat $S $I)
           (cons $D) ; (cons $D $D $D) ; (abs $I $I) ; ($< $I) ; ($< $I $I $I) ; (nth 9 (list $D))
           (reverse (cons $D $I)) ; (append $L $S) ; (missing $I) ; ($i $D) ; (setq $n $I)
           (setq $i) ; (setq $i $I $I) ; (quote) ; (cond ($B $!) $n) ; (repeat $S $E) ; (itoa $S)
           (Object 'missing $I) ; (Object $I) ; (eval Object) ; (set $S $D) ; (substr $S)
           (cond ()) ; (while) ; (defun $n) ; (defun $y $y) ; ('($n $n) $I) ; (nth -1 $L) ; (Object)
           (Class 'new $I) ; (Class 'answer $I) ; ((Class 'new) 'ivars '($y $n)) ; (length $S)
           ((Class 'new) 'cvars '($y . $y)) ; (Object 'sendsuper 'missing) ; (Object 'class $I)",
    v11: "(if $B 1 2) ; (if $B ($I) ($I) ($I)) ; (if $B) ; (car nil) ; ('(($i $i) $T) $I)
          ('(($i) $T) $I $I) ; ('($y $T)) ; (foreach $i (cons $I $I) $E) ; (foreach $i $S)
          (read \"($y\") ; (read $I) ; (putc $c $S) ; ((Keymap 'new) 'process nil) ; (cdr nil)",
    v12: "missing ; (if $B) ; (if $B 1 2 3) ; (let (($i $I) $n) $T) ; (let (($i $I) ($l $!)) $T)
          ('(lambda ($i $i) $T) $I) ; ('(lambda ($i) $T) $I $I) ; ('($y () $T)) ; (funcall if $B 1)
          (apply '$+ (list $I $S)) ; (mapcar 'car (cons $I $L)) ; (rplaca nil $D) ; (list $I . $n)
          (let (($x '*unbound*)) $x) ; ('(lambda)) ; ('(lambda (&rest) 1)) ; (apply nil $L)
          (funcall $I) ; (apply '(nlambda () 1) nil) ; (mapcar car) ; (print $D $I) ; (read '($y))
          (implode '($y)) ; (nconc (cons $I $I) $L) ; (delq $z (cons $I $I)) ; (rplacd nil $D)
          (gensym '($y)) ; (read (list (explodec \"($y\"))) ; (last nil)",
};

/// Builtins that are defined, and change no variable, whatever data they are given.
pub const TOTAL: Table = Table {
    both:
        "+ ; - ; * ; / ; min ; max ; abs ; car ; cdr ; cons ; list ; append ; reverse ; nth ; atom
           null ; listp ; eq ; type ; quote ; eval ; strcat ; strlen ; ascii ; atoi ; itoa ; gc
           < ; <= ; > ; >= ; chr ; cond",
    v11: "% ; & ; | ; ~ ; && ; || ; ! ; == ; != ; head ; tail ; print ; princ ; fclose",
    v12: "rem ; 1+ ; 1- ; minus ; bit-and ; bit-ior ; bit-xor ; bit-not ; = ; /= ; and ; or ; not
          if ; progn ; equal ; last ; nthcdr ; member ; memq ; assoc ; assq ; subst ; sublis
          symbolp ; numberp ; consp ; boundp ; get ; remprop ; symbol-name ; intern ; flatsize
          flatc ; explode ; explodec ; close ; funcall",
};

/// A builtin, and another that may stand in for it without changing the kind of its result.
pub const STAND_INS: Table = Table {
    both: "$+ $+ ; $+ $+ ; $+ $+ ; $+ $+ ; $< $< ; $< $< ; reverse append ; null atom ; abs $+
           eq cons ; strlen atoi ; atom list ; listp quote ; princ print ; cons 5 ; length nil",
    v11: "! listp ; && || ; || list ; ~ abs ; head length",
    v12: "not consp ; 1+ minus ; progn or ; member delete ; equal eq ; minus 1+",
};

/// Things to call with integers.
pub const HEADS: Table = Table {
    both: "$+ ; $+ ; $< ; list ; cons ; abs ; quote ; Object ; repeat",
    v11: "'((n m) $I) ; '((n m / l) $I) ; '((k) $I) ; && ; print",
    v12: "'(lambda (n m) $I) ; '(lambda (k &rest l) $I) ; '(nlambda (&rest e) e) ; if ; progn",
};

/// Atoms and near-atoms for the reader, some of them errors.
pub const TOKENS: Table = Table {
    both: r#"+5 ; -0 ; 007 ; 65536 ; -32769 ; 99999 ; 1+ ; -x ; +- ; - ; 2a ; a2 ; . ; . ; a.b ; 1.5 ; nil
             Nil ; () ; 'a ; ''b ; a'b ; "" ; "a\tb" ; "\r\001" ; "\8" ; + ; "\101\e" ; "\\" ; "\q" ; "a\000b" ; "(;" ; a"b"
             #x ; [a] ; a,b ; `q ; "\"" ; (a . b) ; (a . (b)) ; (. a) ; (a . b c) ; (a .)"#,
    v11: "",
    v12: "",
};

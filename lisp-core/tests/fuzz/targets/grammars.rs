//! The grammars. They use few names, so that a program keeps redefining what it is running.
//!
//! `P` is a top-level form, `V` a variable, `F` a function, `L` a list of parameters, `D` a datum,
//! `C` a class or a type, `O` an object and `S` a selector or an operation.

use super::grammar::Grammar;

const VARIABLES: (char, &str) = ('V', "a\nb\nc\nx\ny\na\nb\nf\nk");
const FUNCTIONS: (char, &str) = ('F', "f\ng\nh\nf\ng\nh\nf\ng\ncar\n+\nlist");
const NUMBERS: (char, &str) = ('N', "1\n0\n2\n3\n-1\n7\n40\n300\n32767");
const DATA: (char, &str) = ('D', "a\n$N\n$V\n()\n\"text\"\n($D $D)\n($D $D $D)\n(($V $N) ($V $N))");
const LEAVES: (char, &str) = ('A', "a\n$V\n$V\n$V\n$N\n$N\n'$D\n\"text\"\n'()\n'$F");

const COMMON_FORMS: (char, &str) = (
    'E',
    "($F $E)
    ($F $E)
    ($F $E $E)
    ($F)
    ($F $E $E $E $E)
    ($B $E)
    ($B $E $E)
    ($B $E $E $E)
    ($B)
    (+ $E $E)
    (- $E 1)
    (* $E $E $E)
    (cons $E $E)
    (list $E $E)
    (car $E)
    (cdr $E)
    (cond ($E $E) ($E $E $E) ($A $E))
    (eval $E)
    (eval '$E)
    (eval (list '$F $E))
    (host-call '$F $E)
    (host-tail '$F $E)
    (host-try '$E)
    (host-form $E)
    (host-macro $E)
    (host-collect)
    (host-pause)
    (host-gadget)
    (host-set '$V $E)
    (host-set '$F (host-function))
    (host-set-car $E $E)
    (host-set-cdr $E $E)",
);

const XLISP_FORMS: (char, &str) = (
    'E',
    "(setq $V $E)
    (setq $V $E)
    (setq $W $E)
    (set '$V $E)
    (setq $F $F)
    $P
    (while $E $E)
    (while (< (setq n (+ n 1)) 30) $E $E)
    (repeat $N $E $E)
    (< $E $E)
    (eq $E $E)
    (null $E)
    (gc)
    (load \"data\")
    (print $E)
    ($E $E)
    ($C 'new)
    ($C 'new $E)
    ($O '$S)
    ($O '$S $E)
    ($O '$S $E $E $E)
    ($O $E $E)
    (self 'sendsuper '$S $E)
    (self 'sendsuper '$S)
    (host-send $O '$S $E)
    (host-method $C '$S)
    (host-set-slot $C '$W $E)
    (host-set-car (cdr (cdr $F)) '$E)",
);

const XLISP_TOP_LEVEL: (char, &str) = (
    'P',
    "$A
    $E
    $E
    (defun $F $L $E)
    (defun $F $L $E $E)
    (repeat 3 ($F $E))
    (repeat 3 ($O '$S))
    (setq n 0)
    (setq $O ($C 'new))
    (setq $C (Class 'new $C))
    ($C 'ivars '($V $V))
    ($C 'cvars '($V))
    ($C 'answer '$S '$L '($E $E))
    ($C 'answer '$S '() '($E))",
);

const CLASSES: (char, &str) = ('C', "P\nQ\nP\nQ\nP\nQ\nObject\nClass");
const OBJECTS: (char, &str) = ('O', "p\nq\np\nq\nself\n$C");
const SELECTORS: (char, &str) = ('S', "m\nn\nm\nn\nisnew\nnew\nclass\nprint\nshow");
/// The variables that the machine itself looks at.
const INNER_VARIABLES: (char, &str) =
    ('W', "self\nmsgclass\nt\nmessages\nivars\ncvars\ncvals\nsuperclass\nivarcnt\nivartotal\n$B");

const XLISP_PRELUDE: &str = "
    (setq a 1) (setq b '(1 2 3)) (setq c \"c\") (setq x 2) (setq y 3) (setq k 0) (setq n 0)
    (defun f (a) a) (defun g (a) (f a)) (defun h (a b) (cons (g a) b))
    (setq P (Class 'new)) (P 'ivars '(x)) (P 'answer 'm '() '(x)) (P 'answer 'n '(a) '((setq x a)))
    (setq Q (Class 'new P)) (Q 'ivars '(y)) (setq p (P 'new)) (setq q (Q 'new))";

pub static XLISP_1_1: Grammar = Grammar {
    prelude: XLISP_PRELUDE,
    rules: &[
        VARIABLES,
        FUNCTIONS,
        NUMBERS,
        DATA,
        LEAVES,
        CLASSES,
        OBJECTS,
        SELECTORS,
        INNER_VARIABLES,
        COMMON_FORMS,
        XLISP_FORMS,
        XLISP_TOP_LEVEL,
        ('A', "$O\n$W\n$F\n'($D . $D)"),
        ('L', "(a)\n($V)\n($V $V)\n()\n($V / $V)\n($V $V $V $V)\n($W)\n$D"),
        (
            'E',
            "(if $E ($E) ($E $E))
            (if $E ($E))
            (if $E $E $E)
            (foreach $V $E $E $E)
            (&& $E $E)
            (|| $E $E)
            (read \"(f 1) \")
            (fputs \"text\" (fopen \"full\" \"w\"))
            (fputs \"text\" (fopen \"con:\" \"w\"))
            (((Keymap 'new) 'key \"a\" '$S) 'process (list $O))",
        ),
    ],
};

pub static XLISP_1_2: Grammar = Grammar {
    prelude: XLISP_PRELUDE,
    rules: &[
        VARIABLES,
        FUNCTIONS,
        NUMBERS,
        DATA,
        LEAVES,
        CLASSES,
        OBJECTS,
        SELECTORS,
        INNER_VARIABLES,
        COMMON_FORMS,
        XLISP_FORMS,
        XLISP_TOP_LEVEL,
        ('A', "$O\n$W\n$F\n'($D . $D)\n*oblist*\n(cddr $F)"),
        ('L', "(a)\n($V)\n($V $V)\n()\n($V &aux $V)\n($V &rest $V)\n($V $V $V $V)\n($W)\n$D"),
        ('P', "(ndefun $F $L $E)"),
        (
            'E',
            "(if $E $E $E)
            (if $E $E)
            (and $E $E)
            (or $E $E)
            (progn $E $E)
            (let (($V $E)) $E)
            (let (($V $E) ($V $E) $V) $E $E)
            (let (($W $E)) $E)
            (funcall $E $E)
            (apply '$F (list $E))
            (mapcar '$F $E)
            ('(lambda $L $E) $E)
            (rplaca $E $E)
            (rplacd $E $E)
            (rplaca (cddr $F) '$E)
            (implode (list 113 $N))
            (read (cons $E $E))
            (princ $E (openo \"full\"))",
        ),
    ],
};

pub static SLISP: Grammar = Grammar {
    prelude: "(setq a 1) (setq b '(1 2 3)) (setq c \"c\") (setq x 2.5) (setq y 3) (setq n 0)
        (defun f (a) a) (defun g (a) (f a)) (defmacro h (a) `(cons 0 (list ,a)))",
    rules: &[
        VARIABLES,
        FUNCTIONS,
        NUMBERS,
        DATA,
        LEAVES,
        COMMON_FORMS,
        ('N', "0.5\n1e30\n4611686018427387904"),
        ('A', "t\nnil"),
        ('L', "(a)\n($V)\n($V $V)\n()\n($V THE_REST $V)\n(NO_EVAL $V)\n(_EVAL $V)\n$D"),
        (
            'P',
            "$A
            $E
            $E
            (defun $F $L $E)
            (defun $F $L $E $E)
            (defmacro $F $L $E)
            (defmacro $F ($V) `($F ,$V $E))
            (defmacro $F (a) `(let (($V ,a)) $E))
            (setq n 0)
            (apply '$F b)",
        ),
        (
            'E',
            "(setq $V $E)
            (setq $V $E)
            (setq t $E)
            $P
            (if $E $E $E)
            (and $E $E)
            (or $E $E)
            (progn $E $E)
            (let (($V $E)) $E)
            (letstar (($V $E) ($V $E) $V) $E $E)
            (let (a b c d e i j l m o p q r s u v w z) $E $E)
            (while $E $E)
            (while (lt (setq n (+ n 1)) 30) $E $E)
            (lt $E $E)
            (eq $E $E)
            (/ $E $E)
            (apply '$F $E)
            (apply '$B $E)
            (set_prop $E $E)
            (get_prop $E)
            (backtrace)
            (load \"data.lsp\")
            `($D ,$E ,@$E)",
        ),
    ],
};

pub static LL: Grammar = Grammar {
    prelude: "(define a 1) (define b (list 1 2 3)) (define c \"c\") (define x 2.5) (define y 3)
        (define k list) (define (f a) a) (define (g a) (f a)) (define (h a . b) (cons (g a) b))
        (define <p> (make <type> (list <object>) '(x))) (define <q> (make <type> (list <p>) '(y)))
        (define m (make <settable-operation>)) (add-method (m (<p> x) self . a) x)
        (define p (make <p>)) (define q (make <q>)) (define-macro (mac a) `(list ,a ,a))",
    rules: &[
        VARIABLES, FUNCTIONS, NUMBERS, DATA, LEAVES, COMMON_FORMS,
        ('N', "0.5\n1/3\n4611686018427387904\n1e300"),
        ('D', "#($D $D)\n#\\a\n($D . $D)\n#f"),
        ('A', "$F\n$F\n$S\n$C\np\nq\n#f\n$B"),
        ('L', "(a)\n($V)\n(x)\n(a b)\n()\n($V . y)\n$V\n(a b c x)"),
        ('C', "<p>\n<q>\n<p>\n<q>\n<object>\n<fixnum>\n<pair>\n<type>\n<operation>\n<error>\n<symbol>"),
        ('S', "m\nm\n$F\n$F\n$V\ninitialize\nwrite\nequal?\nhandle-error\n(setter m)\n$B"),
        (
            'P',
            "$A
            $E
            $E
            (define $V $E)
            (define $F $E)
            (define ($F . $L) $E)
            (define ($F . $L) $E $E)
            (define $F (letrec ((f (lambda $L $E f))) f))
            (define $F (let f ((a 0)) (if (eqv? a 0) f $E)))
            (define $C (make <type> (list $C) '(x y)))
            (define $C (make <type> (list $C $C) '(x)))
            (define p (make $C))
            (define-macro (mac . $L) $E)
            (define-macro (mac a) `($F ,a $E))
            (define-fluid error-handler (lambda (a) $E))
            (define-fluid error-handler (lambda (a) $A))",
        ),
        (
            'E',
            "(set! $V $E)
            (set! $F $E)
            (set! ($S $E) $E)
            (if $E $E $E)
            (if (< $E $E) $E)
            (if (not (pair? $E)) $E $E)
            (and $E $E)
            (or $E $E)
            (begin $E $E)
            (case $E ((1 a) $E) (else $E))
            (cond ($E => $E) (else $E))
            (lambda $L $E)
            (lambda $L $E $E)
            ((lambda $L $E) $E)
            ($E $E)
            ($V $E)
            ($S $E)
            ($S p $E)
            (let (($V $E) (c $E)) $E)
            (let* (($V $E) ($V $E)) $E $E)
            (letrec ((f (lambda $L $E)) (a $E)) $E)
            (letrec ((f (lambda (a) (if $E (f $E) f)))) $E (f $E))
            (let f ((a $E) (b $E)) (if $E $E (f $E $E)))
            (let f ((a 0)) $E (if (< a 3) (f (+ a 1)) f))
            (do ((a 0 (+ a 1)) (b $E $E)) ((> a 3) $E) $E)
            (let () (define ($F . $L) $E) (define $V $E) $E)
            (let () (define-macro (mac a) $E) (mac $E))
            (((((((((((lambda (a) (lambda (b) (lambda () (lambda () (lambda () (lambda () (lambda () (lambda () (lambda () (lambda () $E $E)))))))))) $E) $E)))))))))
            (add-method ($S ($C) . $L) $E)
            (add-method ($S ($C) . $L) $E $E)
            (add-method ($S ($C x) a . y) $E (set! x $E) x)
            (add-method ($S (<pair> car cdr) a) (set! cdr $E) (lambda () car))
            (add-method ($E ($C) a) (super $C $S))
            (remove-method $C $S)
            (make $C)
            (make $C $E $E)
            (clone $E)
            (call/cc (lambda (k) $E))
            (call/cc (lambda (c) (set! k c) $E))
            (call/cc $E)
            (k $E)
            (dynamic-wind (lambda () $E) (lambda () $E) (lambda () $E))
            (catch $C (lambda (k) $E))
            (catch <error> (lambda (k) $E) $E)
            (call-with-values (lambda () (values $E $E)) $E)
            (apply $E $E b)
            (map $E b)
            (force (delay $E))
            (contents (make-locative $V))
            (vector-ref (vector $E) $E)
            (set-cdr! $E $E)
            (expt $E $E)
            (write $E (open-output-file \"full\"))
            (error \"no\" $E)
            (mac $E)
            (macro-expand '(db $V))
            (host-call $E $E)
            (host-method $C $S)
            `($D ,$E ,@b)",
        ),
    ],
};

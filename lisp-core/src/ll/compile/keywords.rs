//! The special forms. A symbol's `properties` hold its global meaning as syntax: the number of a
//! keyword, the operation that expands a macro, a form of the host's, or nil.

use crate::base::value::Value;
use crate::ll::Vm;
use crate::ll::fault::Result;
use crate::ll::values::from_size;

macro_rules! keywords {
    ($($keyword:ident $name:literal $usage:literal)*) => {
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub enum Keyword { $($keyword),* }

        const KEYWORDS: &[(Keyword, &str, &str)] = &[$((Keyword::$keyword, $name, $usage)),*];
    };
}

keywords! {
    Quote "quote" "DATUM"
    Quasiquote "quasiquote" "TEMPLATE"
    Lambda "lambda" "FORMALS BODY..."
    Define "define" "NAME VALUE) or (define (NAME . FORMALS) BODY..."
    DefineMacro "define-macro" "NAME OPERATION) or (define-macro (NAME . FORMALS) BODY..."
    Set "set!" "PLACE VALUE"
    If "if" "TEST THEN [ELSE]"
    When "when" "TEST FORM..."
    Unless "unless" "TEST FORM..."
    Cond "cond" "(TEST FORM...)..."
    Case "case" "KEY ((DATUM...) FORM...)..."
    And "and" "TEST..."
    Or "or" "TEST..."
    Begin "begin" "FORM..."
    Let "let" "[NAME] ((NAME VALUE)...) BODY..."
    LetStar "let*" "((NAME VALUE)...) BODY..."
    Letrec "letrec" "((NAME VALUE)...) BODY..."
    Do "do" "((NAME VALUE [STEP])...) (TEST RESULT...) FORM..."
    Delay "delay" "FORM"
    AddMethod "add-method" "(OPERATION (TYPE SLOT...) . FORMALS) BODY..."
    Super "super" "TYPE OPERATION ARGUMENT..."
}

/// Each builtin macro, with the builtin that expands it.
const MACROS: &[(&str, &str)] = &[
    ("db", "%expand-db"),
    ("fluid", "%expand-fluid"),
    ("define-fluid", "%expand-define-fluid"),
    ("make-locative", "%expand-make-locative"),
    ("define-syntax", "%refuse-hygiene"),
    ("let-syntax", "%refuse-hygiene"),
    ("letrec-syntax", "%refuse-hygiene"),
];

impl Keyword {
    pub(super) fn named(name: &[u8]) -> Option<Self> {
        let found = KEYWORDS.iter().find(|keyword| keyword.1.as_bytes() == name);
        found.map(|keyword| keyword.0)
    }

    pub fn from_syntax(syntax: Value) -> Option<Self> {
        Some(KEYWORDS.get(syntax.as_fixnum()? as usize)?.0)
    }

    pub(super) fn usage(self) -> String {
        let (_, name, usage) = KEYWORDS[self as usize];
        format!("({name} {usage})")
    }
}

impl Vm {
    pub(in crate::ll) fn define_keywords(&mut self) {
        for &(keyword, name, _) in KEYWORDS {
            let symbol = self.symbol(name);
            self.rt.heap.set_properties(symbol, from_size(keyword as usize));
        }
        for (name, expander) in MACROS {
            let symbol = self.symbol(name);
            self.rt.heap.set_properties(symbol, self.builtins.primitive_named(expander));
        }
    }

    /// Expands a use of a macro that has very many operands and takes the rest of them as a list.
    /// `None` for any other use.
    ///
    /// The macro is given the form's own tail and not a copy. Otherwise one that works down its
    /// operands by recursion would take time and memory in the square of their number.
    pub(in crate::ll) fn expand_long_use(
        &mut self,
        expander: Value,
        form: Value,
    ) -> Option<Result> {
        const MOST_COPIED: usize = 256;
        let entry =
            self.entry_of(expander).filter(|entry| entry.least < entry.most.min(MOST_COPIED))?;
        let (heap, operands) = (&self.rt.heap, self.rt.heap.cdr(form));
        let rest =
            heap.pairs(operands).nth(MOST_COPIED).and(heap.pairs(operands).nth(entry.least))?;
        let named: Vec<_> = heap.items(operands).take(entry.least).collect();
        Some(self.call_with_rest(expander, &named, rest))
    }

    /// The global meaning as syntax of the first element of `form`, or nil.
    pub(in crate::ll) fn syntax_of(&self, form: Value) -> Value {
        let head = self.rt.heap.car(form);
        if head.is_symbol() { self.rt.heap.properties(head) } else { Value::NIL }
    }
}

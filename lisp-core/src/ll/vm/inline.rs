//! The builtins that have instructions of their own.
//!
//! Such an instruction does the commonest case and makes any other an ordinary send, so users'
//! types can answer it. Nothing checks as it runs that the builtin is still what its name means:
//! when the name is assigned, or a builtin type gets another method, the instructions are
//! rewritten instead.

use super::{Code, Instr, Op};
use crate::base::value::Value;
use crate::ll::Vm;

pub struct Inline {
    pub name: &'static str,
    pub arity: usize,
    pub op: Op,
    /// The instruction for a constant second operand.
    pub with_constant: Option<Op>,
}

/// How an instruction holds its second operand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operand {
    Register = 0,
    Constant = 128,
}

macro_rules! inlines {
    ($($name:literal $arity:literal $op:ident $($with_constant:ident)?;)*) => {
        pub const INLINES: &[Inline] = &[$(Inline {
            name: $name,
            arity: $arity,
            op: Op::$op,
            with_constant: [$(Some(Op::$with_constant),)? None][0],
        }),*];
    };
}

inlines! {
    "not" 1 Not;
    "+" 2 Add AddK;
    "-" 2 Subtract SubtractK;
    "*" 2 Multiply MultiplyK;
    "/" 2 Divide;
    "quotient" 2 Quotient QuotientK;
    "remainder" 2 Remainder RemainderK;
    "modulo" 2 Modulo ModuloK;
    "abs" 1 Abs;
    "min" 2 Min;
    "max" 2 Max;
    "sqrt" 1 SquareRoot;
    "exact->inexact" 1 ToInexact;
    "cons" 2 Cons;
    "car" 1 Car;
    "cdr" 1 Cdr;
    "caar" 1 Caar;
    "cadr" 1 Cadr;
    "cdar" 1 Cdar;
    "cddr" 1 Cddr;
    "caddr" 1 Caddr;
    "cdddr" 1 Cdddr;
    "cadddr" 1 Cadddr;
    "set-car!" 2 SetCar;
    "set-cdr!" 2 SetCdr;
    "vector-ref" 2 VectorRef VectorRefK;
    "vector-set!" 3 VectorSet;
    "vector-length" 1 VectorLength;
    "string-ref" 2 StringRef;
    "string-length" 1 StringLength;
    "char->integer" 1 CharToInteger;
    "integer->char" 1 IntegerToChar;
    "setter" 1 Setter;
    "<" 2 Less LessK;
    ">" 2 Greater GreaterK;
    "<=" 2 NotGreater NotGreaterK;
    ">=" 2 NotLess NotLessK;
    "=" 2 Equal EqualK;
    "zero?" 1 IsZero;
    "positive?" 1 IsPositive;
    "negative?" 1 IsNegative;
    "even?" 1 IsEven;
    "odd?" 1 IsOdd;
    "eq?" 2 Eq EqK;
    "eqv?" 2 Eqv;
    "equal?" 2 IsEqual;
    "char=?" 2 SameChar;
    "char<?" 2 CharLess;
    "char>?" 2 CharGreater;
    "char<=?" 2 CharNotGreater;
    "char>=?" 2 CharNotLess;
    "null?" 1 IsNull;
    "pair?" 1 IsPair;
    "symbol?" 1 IsSymbol;
    "char?" 1 IsChar;
    "string?" 1 IsString;
    "vector?" 1 IsVector;
    "number?" 1 IsNumber;
}

const _: () = assert!(INLINES.len() <= u64::BITS as usize);

const NOT: usize = 0;

impl Inline {
    pub fn is_test(&self) -> bool {
        self.op as u8 >= Op::Less as u8
    }

    /// Whether the instruction may run with a receiver of a user's type.
    fn takes_any_receiver(&self) -> bool {
        use Op::*;
        matches!(self.op, Not | Cons | Setter | Eq | Eqv | IsEqual)
            || matches!(
                self.op,
                IsNull | IsPair | IsSymbol | IsChar | IsString | IsVector | IsNumber
            )
    }

    pub fn accepts_constant(&self, value: Value) -> bool {
        let is_division = matches!(self.op, Op::Quotient | Op::Remainder | Op::Modulo);
        let least = if is_division { 1 } else { i64::MIN };
        self.with_constant.is_some()
            && Instr::narrow(value).is_some()
            && (self.op == Op::Eq || value.as_fixnum().is_some_and(|number| number >= least))
    }
}

impl Instr {
    pub fn with_inline(self, index: usize, operand: Operand) -> Self {
        Self { inline: (index as u8 + 1) | operand as u8, ..self }
    }

    /// The index among [`INLINES`], and whether the second operand is a constant.
    pub(super) fn inlined(self) -> Option<(usize, bool)> {
        let constant = Operand::Constant as u8;
        let index = usize::from(self.inline & !constant).checked_sub(1)?;
        Some((index, self.inline & constant != 0))
    }
}

impl Vm {
    /// Assigns a global variable, which may be the name of an inline builtin.
    pub(in crate::ll) fn assign_global(&mut self, symbol: Value, value: Value) {
        let old = self.rt.heap.value(symbol);
        if let Some(index) = self.builtins.inline_named(symbol).filter(|_| old != value) {
            self.withdraw(index);
        }
        self.rt.heap.set_value(symbol, value);
    }

    pub(in crate::ll) fn method_changed(&mut self, operation: Value, of: Value) {
        if let Some(index) = self.builtins.inline_of(operation)
            && (INLINES[index].takes_any_receiver() || self.types.contains(of))
        {
            self.withdraw(index);
        }
    }

    /// Whether one of [`INLINES`] may no longer be compiled in line.
    pub(in crate::ll) fn is_withdrawn(&self, index: usize) -> bool {
        self.machine.withdrawn & 1 << index != 0
    }

    fn withdraw(&mut self, index: usize) {
        if self.is_withdrawn(index) {
            return;
        }
        self.machine.withdrawn |= 1 << index;
        let is_withdrawn = |instr: Instr| instr.inlined().is_some_and(|found| found.0 == index);
        for code in self.rt.heap.all_foreign::<Code>() {
            for pair in code.instructions.windows(2) {
                let (instr, next) = (pair[0].get(), pair[1].get());
                // A test jumps past the `not` that follows it.
                let skips_it = index == NOT && instr.inline != 0 && is_withdrawn(next);
                if is_withdrawn(instr) || skips_it {
                    pair[0].set(Instr { op: Op::Generic, ..instr });
                }
            }
        }
    }
}

//! Compiles calls of builtins, most of them into operations of their own.

use super::expression::Use;
use super::{Compiler, Dest, Jump, Shadow, UNPLACED};
use crate::base::value::{Immediate, Tag, Value};
use crate::dynamic::machine::code::{Arithmetic, BuiltinId, Cell, Comparison, Op};
use crate::dynamic::machine::stepper::BUILTIN_ARGUMENT;
use crate::dynamic::machine::{Arg, Behaviour, Inline, Operator, Relation, Test, forms};

// Sets of tags, for `Op::IfTag`.
const FIXNUM_TAGS: u8 = 1 | 1 << 4;
const PAIR_TAG: u8 = 1 << Tag::Pair as u8;
const SYMBOL_TAG: u8 = 1 << Tag::Symbol as u8;

impl Use {
    fn id(&self) -> BuiltinId {
        self.value.payload(Immediate::Builtin).unwrap_or_default()
    }
}

impl Compiler<'_> {
    /// With `rejects_symbols`, what uses the operands fails on a symbol, and so on the unbound marker.
    fn builtin_operands(&mut self, usage: &Use, rejects_symbols: bool) -> Vec<Cell> {
        let prefix = [self.constant(usage.value)];
        let frame = Shadow::new(&BUILTIN_ARGUMENT, usage.form.whole, Value::NIL, &prefix);
        let checks = self.m.rules.checks_while_evaluating;
        self.arguments(frame, &usage.form.pairs, rejects_symbols, |c, index, form| {
            match usage.builtin.signature.kind(index).filter(|_| checks) {
                Some(kind) => c.checked_argument(form, kind, usage.id(), index),
                None => c.held(form),
            }
        })
    }

    /// Holds an argument that must be checked before the next one has its effects.
    fn checked_argument(
        &mut self,
        form: Value,
        kind: Arg,
        builtin: BuiltinId,
        index: usize,
    ) -> Cell {
        let wants_fixnum = matches!(kind, Arg::Integer) && self.m.int_bits < 64;
        let is_sure = match self.known_value(form) {
            Some(value) => kind.check(self.m, value).is_ok(),
            None => {
                wants_fixnum
                    && self
                        .builtin_use(form)
                        .is_some_and(|usage| matches!(usage.builtin.inline, Inline::Fold(_)))
            }
        };
        if is_sure || matches!(kind, Arg::Any) {
            return self.held(form);
        }
        let value = if wants_fixnum { self.operand(form) } else { self.held(form) };
        self.retry_with(value);
        if !wants_fixnum {
            self.emit(Op::ExpectArgument { value, builtin, position: index as u8 });
            return value;
        }
        let held = if value < self.temporaries { value } else { self.temporary() };
        self.emit(Op::MoveInteger { to: held, from: value });
        held
    }

    /// Emits an operation for each of `items`. `link` makes it from the item, the cell that holds
    /// the value so far, and the cell for its result.
    ///
    /// Only the last one writes to `dest`, so the operands stay as they are in case any fails.
    fn chain<T>(
        &mut self,
        dest: Dest,
        first: Cell,
        items: impl ExactSizeIterator<Item = T>,
        link: impl Fn(T, Cell, Cell) -> Op,
    ) {
        let (scratch, last) = (self.temporaries, items.len() - 1);
        self.produce(dest, |c, result| {
            for (index, item) in items.enumerate() {
                let so_far = if index == 0 { first } else { scratch };
                c.emit(link(item, so_far, if index == last { result } else { scratch }));
            }
        });
    }

    pub(super) fn builtin_call(&mut self, usage: &Use, dest: Dest) {
        let (saved, form, builtin) = (self.temporaries, usage.form.whole, usage.id());
        let (inline, count) = (usage.builtin.inline, usage.form.pairs.len());
        if inline == Inline::Eval && self.eval_with_head(usage, dest).is_some() {
            return;
        }
        let rejects_symbols =
            matches!(inline, Inline::Fold(_) | Inline::Offset(_) | Inline::Path { .. });
        let pattern = (inline == Inline::Eval).then(|| self.pattern_of_argument(usage)).flatten();
        let mut operands = self.builtin_operands(usage, rejects_symbols);
        if let Some(pattern) = pattern {
            let (to, form) = (self.temporary(), operands[0]);
            self.emit(Op::StandIn { to, form, pattern });
            operands[0] = to;
        }
        let fold = |c: &mut Self, operator, others: &[Cell]| {
            c.chain(dest, operands[0], others.iter(), |&right, left, to| {
                Op::arithmetic(operator, Arithmetic { to, left, right, builtin })
            });
        };
        match inline {
            Inline::Fold(operator) if count >= 2 => fold(self, operator, &operands[1..]),
            Inline::Offset(offset) => {
                let offset = self.constant(Value::fixnum(offset.into()));
                fold(self, Operator::Add, &[offset]);
            }
            Inline::Path { halves, of_nil } => {
                self.chain(dest, operands[0], halves.iter(), |half, list, to| match half {
                    0 => Op::Car { to, list, of_nil },
                    _ => Op::Cdr { to, list, of_nil },
                });
            }
            Inline::Cons | Inline::ConsOntoList => {
                let (car, cdr) = (operands[0], operands[1]);
                if inline == Inline::ConsOntoList {
                    self.emit(Op::ExpectList { value: cdr });
                }
                self.produce(dest, |c, to| c.emit(Op::Cons { to, car, cdr }));
            }
            Inline::List if count > 0 => {
                let nil = self.constant(Value::NIL);
                self.chain(dest, nil, operands.iter().rev(), |&car, cdr, to| Op::Cons {
                    to,
                    car,
                    cdr,
                });
            }
            Inline::Map { takes_items } => {
                forms::compile_map(self, form, &operands, takes_items, dest)
            }
            Inline::Replace(half) => {
                self.emit(Op::Replace { pair: operands[0], half, value: operands[1] });
                self.put(dest, operands[0]);
            }
            _ => {
                let op = self.call_of_builtin(usage, &operands);
                self.emit_call(op, form, saved, dest);
            }
        }
    }

    fn call_of_builtin(&mut self, usage: &Use, operands: &[Cell]) -> Op {
        match (usage.builtin.behaviour, usage.builtin.inline) {
            (Behaviour::Function(_), _) => Op::Builtin {
                builtin: usage.id(),
                arguments: self.m.code.add_cells(operands),
                is_pure: usage.builtin.is_pure(),
            },
            (_, Inline::Funcall) => self.funcall_op(operands[0], &operands[1..]),
            (_, Inline::Apply) => self.apply_op(usage, operands[0], operands[1]),
            (_, Inline::Eval) if let Some(op) = self.eval_op(usage.value, operands) => op,
            _ => Op::Invoke {
                builtin: self.constant(usage.value),
                arguments: self.m.code.add_cells(operands),
            },
        }
    }

    pub(super) fn test(&mut self, usage: &Use, test: Test, jump: Jump) {
        if test == Test::Null {
            let (pair, prefix) = (usage.form.pairs[0], [self.constant(usage.value)]);
            let frame = Shadow::new(&BUILTIN_ARGUMENT, usage.form.whole, pair, &prefix);
            return self.within(frame, |c| {
                c.branch(c.m.heap.car(pair), Jump { when: !jump.when, ..jump })
            });
        }
        let is_ordering = matches!(test, Test::Compare(relation)
            if !matches!(relation, Relation::Equal | Relation::Unequal));
        let operands = self.builtin_operands(usage, is_ordering);
        let (left, right) = (operands[0], operands[operands.len() - 1]);
        let (when, target, builtin) = (jump.when, UNPLACED, usage.id());
        let compare =
            |relation| Op::comparison(relation, Comparison { left, right, target, builtin, when });
        let has_tag =
            |tags: u8| Op::IfTag { value: left, tags: if when { tags } else { !tags }, target };
        // The widest integers are records, which only the builtin can tell from others.
        let has_wide = self.m.int_bits == 64;
        let op = match test {
            Test::Compare(relation) => compare(relation),
            Test::Same if has_wide => compare(Relation::Equal),
            Test::Same => Op::identity(left, right, when, target),
            Test::Pair => has_tag(PAIR_TAG),
            Test::Atom => has_tag(!PAIR_TAG),
            Test::Symbol => has_tag(SYMBOL_TAG),
            Test::Integer if !has_wide => has_tag(FIXNUM_TAGS),
            Test::List => {
                let other = self.label();
                self.branch_on(left, Jump { when: false, to: if when { jump.to } else { other } });
                self.emit_jump(has_tag(PAIR_TAG), jump.to);
                return self.place(other);
            }
            Test::Integer | Test::Null => {
                let (saved, result) = (self.temporaries, self.temporary());
                let op = self.call_of_builtin(usage, &operands);
                self.emit_call(op, usage.form.whole, saved, Dest::Cell(result));
                return self.branch_on(result, jump);
            }
        };
        self.emit_jump(op, jump.to);
    }
}

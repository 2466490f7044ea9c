//! Compiles calls of builtins, most of them into operations of their own.

use super::expression::Use;
use super::{Compiler, Dest, Jump, Shadow};
use crate::value::{Immediate, Tag, Value};
use crate::vm::call::BUILTIN_ARGUMENT;
use crate::vm::code::Request;
use crate::vm::op::{Cell, Op, Opcode};
use crate::vm::{Arg, Behaviour, Inline, Test};

const FIXNUM_TAGS: u8 = 1 | 1 << 4;

fn index_of(builtin: Value) -> u32 {
    builtin.payload(Immediate::Builtin).unwrap_or_default()
}

impl Compiler<'_> {
    /// With `rejects_symbols`, what uses the operands fails on a symbol, and so on the unbound marker.
    fn builtin_operands(&mut self, usage: &Use, rejects_symbols: bool) -> Vec<Cell> {
        let prefix = [self.constant(usage.value)];
        let frame = Shadow::new(&BUILTIN_ARGUMENT, usage.form.whole, Value::NIL, &prefix);
        let checks = self.m.rules.checks_while_evaluating;
        self.arguments(frame, &usage.form.pairs, rejects_symbols, |c, index, form| {
            match usage.builtin.signature.kind(index).filter(|_| checks) {
                Some(kind) => c.checked_argument(form, kind, index_of(usage.value), index),
                None => c.held(form),
            }
        })
    }

    /// Holds an argument that must be checked before the next one has its effects.
    fn checked_argument(&mut self, form: Value, kind: Arg, builtin: u32, index: usize) -> Cell {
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
        let cell = if wants_fixnum { self.operand(form) } else { self.held(form) };
        self.retry_with(cell);
        if !wants_fixnum {
            self.emit(Op { count: index as u8, d: builtin, ..Op::new(Opcode::Check, 0, cell, 0) });
            return cell;
        }
        let held = if cell < self.temporaries { cell } else { self.temporary() };
        self.emit(Op::new(Opcode::MoveInteger, held, cell, 0));
        held
    }

    pub(super) fn builtin_call(&mut self, usage: &Use, dest: Dest) {
        let (saved, form, builtin) = (self.temporaries, usage.form.whole, index_of(usage.value));
        let (inline, count) = (usage.builtin.inline, usage.form.pairs.len());
        let rejects_symbols =
            matches!(inline, Inline::Fold(_) | Inline::Offset(_) | Inline::Path { .. });
        let operands = self.builtin_operands(usage, rejects_symbols);
        // The operands stay as they are until the last operation, in case one before it fails.
        let scratch = self.temporaries;
        let chain = |c: &mut Self, first: Cell, ops: &[Op], link: fn(Op, Cell) -> Op| {
            c.produce(dest, |c, result| {
                for (index, &op) in ops.iter().enumerate() {
                    let a = if index + 1 == ops.len() { result } else { scratch };
                    c.emit(link(Op { a, ..op }, if index == 0 { first } else { scratch }));
                }
            });
        };
        let into_b = |op, b| Op { b, ..op };
        match inline {
            Inline::Fold(code) if count >= 2 => {
                let ops: Vec<_> = operands[1..]
                    .iter()
                    .map(|&c| Op { d: builtin, ..Op::new(code, 0, 0, c) })
                    .collect();
                chain(self, operands[0], &ops, into_b);
            }
            Inline::Offset(offset) => {
                let offset = self.constant(Value::fixnum(offset.into()));
                chain(
                    self,
                    operands[0],
                    &[Op { d: builtin, ..Op::new(Opcode::Add, 0, 0, offset) }],
                    into_b,
                );
            }
            Inline::Path { halves, of_nil } => {
                let take = |&half| Op {
                    flag: of_nil,
                    ..Op::new([Opcode::Car, Opcode::Cdr][usize::from(half)], 0, 0, 0)
                };
                chain(self, operands[0], &halves.iter().map(take).collect::<Vec<_>>(), into_b);
            }
            Inline::Cons | Inline::ConsOntoList => {
                if inline == Inline::ConsOntoList {
                    self.emit(Op::new(Opcode::ExpectList, 0, operands[1], 0));
                }
                chain(self, operands[0], &[Op::new(Opcode::Cons, 0, 0, operands[1])], into_b)
            }
            Inline::List if count > 0 => {
                let ops: Vec<_> =
                    operands.iter().rev().map(|&item| Op::new(Opcode::Cons, 0, item, 0)).collect();
                let nil = self.constant(Value::NIL);
                chain(self, nil, &ops, |op, c| Op { c, ..op });
            }
            Inline::Replace(half) => {
                self.emit(Op {
                    count: half,
                    ..Op::new(Opcode::Replace, 0, operands[0], operands[1])
                });
                self.put(dest, operands[0]);
            }
            Inline::Funcall => {
                let request =
                    self.m.code.request(Request::Call { scope: self.scope.id, count: count - 1 });
                let op = self
                    .listing(Op::new(Opcode::CallValue, 0, operands[0], request), &operands[1..]);
                let few = [self.constant(usage.value); 3];
                self.emit_call(Op { flag: true, few, ..op }, form, saved, dest);
            }
            _ => {
                let op = match usage.builtin.behaviour {
                    Behaviour::Function(_) => Op::new(Opcode::Builtin, 0, builtin, 0),
                    _ if inline == Inline::Eval && self.scope.size == 0 => {
                        Op::new(Opcode::Lookup, 0, self.constant(usage.value), 0)
                    }
                    _ => Op::new(Opcode::Invoke, 0, self.constant(usage.value), 0),
                };
                let op = self.listing(Op { flag: usage.builtin.is_pure(), ..op }, &operands);
                self.emit_call(op, form, saved, dest);
            }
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
        let is_ordering = matches!(test, Test::Compare(code) if !matches!(code, Opcode::IfEqual | Opcode::IfUnequal));
        let operands = self.builtin_operands(usage, is_ordering);
        let builtin = index_of(usage.value);
        let compare = |code: Opcode| {
            let code = if jump.when { code } else { code.negated() };
            Op {
                flag: jump.when,
                d: builtin,
                ..Op::new(code, 0, operands[0], operands[operands.len() - 1])
            }
        };
        let has_tag = |tags: u8| Op {
            count: if jump.when { tags } else { !tags },
            ..Op::new(Opcode::IfTag, 0, operands[0], 0)
        };
        let pair_tag = 1 << Tag::Pair as u8;
        // The widest integers are records, which only the builtin can tell from others.
        let has_wide = self.m.int_bits == 64;
        let op = match test {
            Test::Compare(code) => compare(code),
            Test::Same => compare(if has_wide { Opcode::IfEqual } else { Opcode::IfSame }),
            Test::Pair => has_tag(pair_tag),
            Test::Atom => has_tag(!pair_tag),
            Test::Symbol => has_tag(1 << Tag::Symbol as u8),
            Test::Integer if !has_wide => has_tag(FIXNUM_TAGS),
            Test::List => {
                let other = self.label();
                self.branch_on(
                    operands[0],
                    Jump { when: false, to: if jump.when { jump.to } else { other } },
                );
                self.emit_jump(has_tag(pair_tag), jump.to);
                return self.place(other);
            }
            Test::Integer | Test::Null => {
                let result = self.temporary();
                self.emit_listing(
                    Op { flag: true, ..Op::new(Opcode::Builtin, result, builtin, 0) },
                    &operands,
                );
                return self.branch_on(result, jump);
            }
        };
        self.emit_jump(op, jump.to);
    }
}

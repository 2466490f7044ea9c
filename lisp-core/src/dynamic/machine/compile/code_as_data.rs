//! Compiles what treats code as data: `eval`, `funcall` and `apply`, and calls that hand over forms.

use super::expression::Use;
use super::{Compiler, Dest, Form, Parameters, Shadow, UNPLACED};
use crate::base::value::{Immediate, Value};
use crate::dynamic::machine::code::{
    Atoms, Cell, MOST_BUILTIN_ARGUMENTS, Op, Pattern, Request, cell_of,
};
use crate::dynamic::machine::stepper::BUILTIN_ARGUMENT;
use crate::dynamic::machine::world::Place;
use crate::dynamic::machine::{Behaviour, Inline};

impl Compiler<'_> {
    /// The `eval` of what is in the last of `operands`. One before it holds a translator's scope.
    pub(super) fn eval_op(&mut self, eval: Value, operands: &[Cell]) -> Option<Op> {
        let (scope, eval) = (self.scope.id, self.constant(eval));
        let (form, request, atoms) = match *operands {
            [form] if self.scope.size == 0 => (form, Request::Eval { scope }, Atoms::Variables),
            [form] => (form, Request::Eval { scope }, Atoms::Constants),
            [lexical_scope, form] => {
                let lexical_scope = self.m.constant_in(lexical_scope)?;
                (form, Request::EvalTranslated { lexical_scope }, Atoms::Constants)
            }
            _ => return None,
        };
        Some(Op::Eval { form, eval, request: self.m.code.request(request), atoms })
    }

    /// Compiles a form for which this unit has no room, as an `eval` that shows in no backtrace.
    pub(super) fn in_unit_of_its_own(&mut self, form: Value, dest: Dest) {
        let [form, eval] = [form, Value::NIL].map(|value| self.constant(value));
        let request = self.m.code.request(Request::Eval { scope: self.scope.id });
        let op = Op::Eval { form, eval, request, atoms: Atoms::None };
        self.emit_call(op, Value::NIL, self.temporaries, dest);
    }

    /// Compiles `(eval (cons 'HEAD FORMS))`. No program can see the new pair, so one pair that is
    /// made once stands for all those with the same forms, and is compiled like any other.
    pub(super) fn eval_with_head(&mut self, usage: &Use, dest: Dest) -> Option<()> {
        let &[argument] = &usage.form.pairs[..] else { return None };
        let cons = self.builtin_use(self.m.heap.car(argument))?;
        let &[head, forms] = &cons.form.pairs[..] else { return None };
        let head = self.known_value(self.m.heap.car(head)).filter(|head| head.is_symbol())?;
        let has_new_forms =
            matches!(self.steady_call_in(forms).0, Inline::Cons | Inline::List | Inline::Append);
        if cons.builtin.inline != Inline::Cons || cons.guarded.is_some() || has_new_forms {
            return None;
        }
        let (saved, eval) = (self.temporaries, [self.constant(usage.value)]);
        let prefix = [cons.value, head].map(|value| self.constant(value));
        let outer = Shadow::new(&BUILTIN_ARGUMENT, usage.form.whole, argument, &eval);
        let inner = Shadow::new(&BUILTIN_ARGUMENT, cons.form.whole, Value::NIL, &prefix);
        let form = self.within(outer, |c| c.plain_arguments(inner, &[forms]))[0];
        let request = self.m.code.request(Request::EvalWithHead { scope: self.scope.id, head });
        let op = Op::Eval { form, eval: eval[0], request, atoms: Atoms::None };
        self.emit_call(op, usage.form.whole, saved, dest);
        Some(())
    }

    /// The number of the pattern to which the argument of `eval` is built, if it is built on the spot.
    pub(super) fn pattern_of_argument(&mut self, eval: &Use) -> Option<u32> {
        let &[argument] = &eval.form.pairs[..] else { return None };
        let mut pattern = Pattern::default();
        self.add_to_pattern(argument, &mut pattern)?;
        (pattern.has_new_pairs() && self.scope.size == 0).then(|| {
            self.m.code.patterns.push(pattern);
            self.m.code.patterns.len() as u32 - 1
        })
    }

    /// Adds the value of the form in `pair`, unless that does not fit.
    fn add_to_pattern(&mut self, pair: Value, pattern: &mut Pattern) -> Option<()> {
        let (inline, arguments) = self.steady_call_in(pair);
        let (cars, last_cdr) = match (inline, &arguments[..]) {
            (Inline::List, cars) => (cars, None),
            (Inline::Cons | Inline::ConsOntoList, [cars @ .., cdr]) => (cars, Some(*cdr)),
            (Inline::Append, &[_, last])
                if let (Inline::List, later) = self.steady_call_in(last) =>
            {
                pattern.add_run(later.len())?;
                (&[][..], Some(last))
            }
            _ => (&[][..], None),
        };
        for &car in cars {
            pattern.add(true)?;
            self.add_to_pattern(car, pattern)?;
        }
        match last_cdr {
            Some(cdr) => self.add_to_pattern(cdr, pattern),
            None => pattern.add(false),
        }
    }

    /// What the form in `pair` does and the pairs of its arguments, if it calls a builtin that stays.
    fn steady_call_in(&mut self, pair: Value) -> (Inline, Vec<Value>) {
        let usage = self.builtin_use(self.m.heap.car(pair)).filter(|usage| usage.guarded.is_none());
        usage.map_or((Inline::Opaque, Vec::new()), |usage| (usage.builtin.inline, usage.form.pairs))
    }

    /// `cell`, or if it holds the name of a function that will stay, a cell that holds the function.
    pub(super) fn named_function(&mut self, cell: Cell) -> Cell {
        let name =
            self.m.constant_in(cell).filter(|&name| name.is_symbol() && self.is_steady(name));
        let Some(name) = name.filter(|&name| !self.m.heap.value(name).is_symbol()) else {
            return cell;
        };
        self.m.rely_on_value(name);
        self.constant(self.m.heap.value(name))
    }

    /// A cell that holds, whatever runs next, the function that the value in `cell` is or names.
    pub fn held_function(&mut self, cell: Cell) -> Cell {
        let (mut from, mut reads_cell) = (self.named_function(cell), self.scope.size == 0);
        match self.m.constant_in(from) {
            Some(function) if !function.is_symbol() => return from,
            Some(name) if self.place_of(name) == Place::Cell => {
                (from, reads_cell) = (cell_of(name), false);
            }
            _ => {}
        }
        let to = self.temporaries;
        self.emit(Op::MoveFunction { to, from, reads_cell });
        self.temporary()
    }

    pub fn funcall_op(&mut self, function: Cell, arguments: &[Cell]) -> Op {
        let function = self.named_function(function);
        let builtin =
            self.m.constant_in(function).and_then(|value| self.builtin_op(value, arguments));
        builtin.unwrap_or_else(|| {
            let request = Request::Call { scope: self.scope.id, count: arguments.len() };
            let (request, arguments) =
                (self.m.code.request(request), self.m.code.add_cells(arguments));
            Op::Funcall { function, request, arguments }
        })
    }

    /// The call of `function`, if it is a builtin that `Op::Funcall` would leave to the stepper.
    fn builtin_op(&mut self, function: Value, arguments: &[Cell]) -> Option<Op> {
        let count = Some(arguments.len()).filter(|&count| count <= MOST_BUILTIN_ARGUMENTS)?;
        let builtin = self.m.builtin(function).filter(|builtin| builtin.signature.fits(count))?;
        match builtin.behaviour {
            _ if builtin.inline == Inline::Eval => self.eval_op(function, arguments),
            Behaviour::Function(_) if !builtin.is_pure() => Some(Op::Builtin {
                builtin: function.payload(Immediate::Builtin)?,
                arguments: self.m.code.add_cells(arguments),
                is_pure: false,
            }),
            _ => None,
        }
    }

    pub(super) fn apply_op(&mut self, usage: &Use, function: Cell, list: Cell) -> Op {
        let scope = self.scope.id;
        Op::Apply {
            function: self.named_function(function),
            list,
            apply: self.constant(usage.value),
            requests: self.m.code.requests_by_count(|count| Request::Apply { scope, count }),
        }
    }

    /// Compiles a call of `function` if that is an `nlambda`. Its arguments are the forms
    /// themselves, and so constants. `name`, if given, may hold another function by then.
    pub(super) fn call_with_forms(
        &mut self,
        name: Option<Value>,
        function: Value,
        form: &Form,
        dest: Dest,
    ) -> Option<()> {
        let tag = Some(self.m.names.nlambda).filter(|_| self.m.rules.tagged_functions)?;
        let definition = self.m.definition_of(function, tag)?;
        let parameters = Parameters::of(self.m, definition)?;
        let (required, rest) = form.pairs.split_at_checked(parameters.required)?;
        if !rest.is_empty() && !parameters.has_rest {
            return None;
        }
        let mut forms: Vec<_> = required.iter().map(|&pair| self.m.heap.car(pair)).collect();
        forms.extend(rest.first());
        if forms.len() > super::calls::MOST_ARGUMENTS {
            return None;
        }
        let arguments: Vec<_> = forms.into_iter().map(|form| self.constant(form)).collect();
        let (saved, function) = (self.temporaries, self.constant(function));
        let link = self.link_op(function, &arguments, !rest.is_empty());
        let Some(name) = name else {
            self.emit_call(link, form.whole, saved, dest);
            return Some(());
        };
        let (other, end) = (self.label(), self.label());
        self.emit_jump(Op::identity(cell_of(name), function, false, UNPLACED), other);
        self.emit_call(link, form.whole, saved, dest);
        self.join(dest, end);
        self.place(other);
        self.emit_call(Op::Evaluate, form.whole, saved, dest);
        self.place(end);
        Some(())
    }
}

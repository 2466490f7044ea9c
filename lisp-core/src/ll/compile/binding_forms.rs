//! The special forms that bind variables, and the definitions in a body.

use super::Keyword;
use super::expand::*;
use super::tree::*;
use crate::base::value::Value;
use crate::ll::builtins::Known;
use crate::ll::fault::Result;
use crate::ll::values::*;

type Bindings = Vec<Vec<Value>>;

impl Expander<'_> {
    fn new_vars(&mut self, names: &[Value]) -> Result<Vec<VarId>> {
        let mut seen = rustc_hash::FxHashSet::default();
        for &name in names {
            if !name.is_symbol() {
                return Err(bad_syntax("a variable cannot be named", name));
            } else if !seen.insert(name) {
                return Err(bad_syntax("two variables are named", name));
            }
        }
        Ok(names.iter().map(|&name| self.new_var(name)).collect())
    }

    fn open(&mut self, vars: &[VarId]) {
        for &var in vars {
            self.agenda.plan(Task::Bind(self.tree.vars[var].name, Meaning::Variable(var)));
        }
    }

    fn close(&mut self, vars: &[VarId]) {
        for &var in vars {
            self.agenda.plan(Task::Unbind(self.tree.vars[var].name));
        }
    }

    fn body_node(&mut self, forms: &[Value], at: Position) -> NodeId {
        self.later(|node| Task::Body(forms.to_vec(), node, at))
    }

    fn scoped_body(&mut self, vars: &[VarId], forms: &[Value], at: Position) -> NodeId {
        self.open(vars);
        let body = self.body_node(forms, at);
        self.close(vars);
        body
    }

    pub fn lambda(&mut self, formals: Value, body: &[Value], at: Position) -> Result<Box<Lambda>> {
        let (mut names, rest) = self.dotted_items(formals)?;
        names.extend((!rest.is_nil()).then_some(rest));
        let parameters = self.new_vars(&names)?;
        let body = self.scoped_body(&parameters, body, at.in_procedure());
        Ok(Box::new(Lambda { parameters, has_rest: !rest.is_nil(), body, ..Lambda::default() }))
    }

    pub fn method(
        &mut self,
        form: Value,
        header: Value,
        body: &[Value],
        at: Position,
    ) -> Result<Option<Node>> {
        let (parts, _) = self.dotted_items(header)?;
        let (&[operation, owner, ..], false) = (&parts[..], body.is_empty()) else {
            return Ok(None);
        };
        let owner = self.items(owner)?;
        let Some((&of, slots)) = owner.split_first() else {
            return Ok(None);
        };
        let mut arguments = self.operands(&[operation, of], at);
        let formals = self.vm.rt.heap.cdr(self.vm.rt.heap.cdr(header));
        if formals.is_nil() && !slots.is_empty() {
            return Err(bad_syntax("a method needs a receiver to have slots:", header));
        }
        let (receiver, positions) = (self.new_var(RECEIVER), self.new_vars(slots)?);
        self.tree.vars[receiver].is_receiver = true;
        let meaning = if formals.is_nil() { Meaning::Global } else { Meaning::Variable(receiver) };
        self.agenda.plan(Task::Bind(RECEIVER, meaning));
        for (&slot, &position) in slots.iter().zip(&positions) {
            self.agenda.plan(Task::Bind(slot, Meaning::Slot { receiver, position }));
        }
        let mut lambda = self.lambda(formals, body, at)?;
        self.close(&positions);
        self.close(&[receiver]);
        if let Some(&first) = lambda.parameters.first() {
            let mut value = self.local(first);
            if !formals.is_pair() {
                let first = self.primitive_call("%receiver", vec![value], header);
                value = self.add(first);
            }
            lambda.body =
                self.add(Node::Let { bindings: vec![(receiver, value)], body: lambda.body });
        }
        lambda.name = if operation.is_symbol() { operation } else { Value::NIL };
        lambda.positions = positions;
        arguments.push(self.add(Node::Lambda(lambda)));
        arguments.extend(slots.iter().map(|&slot| self.constant(slot)));
        Ok(Some(self.primitive_call("%add-method", arguments, form)))
    }

    /// `None` unless each has a name, a value and at most `most` parts.
    fn bindings(&mut self, list: Value, most: usize) -> Result<Option<Bindings>> {
        let mut bindings = Vec::new();
        for binding in self.items(list)? {
            let (parts, end) = self.dotted_items(binding)?;
            if !end.is_nil() || !(2..=most).contains(&parts.len()) {
                return Ok(None);
            }
            bindings.push(parts);
        }
        Ok(Some(bindings))
    }

    pub fn binding_form(
        &mut self,
        keyword: Keyword,
        form: Value,
        parts: &[Value],
        at: Position,
    ) -> Result<Option<Node>> {
        let (name, list, body) = match parts {
            [name, list, body @ ..] if keyword == Keyword::Let && name.is_symbol() => {
                (*name, *list, body)
            }
            [list, body @ ..] => (Value::NIL, *list, body),
            [] => return Ok(None),
        };
        let most = if keyword == Keyword::Do { 3 } else { 2 };
        let Some(bindings) = self.bindings(list, most)?.filter(|_| !body.is_empty()) else {
            return Ok(None);
        };
        let (names, values): (Vec<_>, Vec<_>) =
            bindings.iter().map(|parts| (parts[0], parts[1])).unzip();
        if keyword == Keyword::LetStar {
            return self.sequential(&names, &values, body, at).map(Some);
        }
        let vars = self.new_vars(&names)?;
        if keyword == Keyword::Letrec {
            return Ok(Some(self.recursive(&vars, &values, body, at)));
        }
        let values = self.operands(&values, at);
        if keyword == Keyword::Let && name.is_nil() {
            let body = self.scoped_body(&vars, body, at);
            return Ok(Some(Node::Let { bindings: vars.into_iter().zip(values).collect(), body }));
        }
        let var = self.new_var(name);
        self.tree.vars[var].progress = Progress::Defining;
        self.tree.vars[var].as_loop =
            Some(LoopUse { arity: vars.len(), outer: at.tail_of, ..LoopUse::default() });
        let body = if keyword == Keyword::Do {
            let Some(turn) = self.turn_of_do(var, &vars, &bindings, body, at)? else {
                return Ok(None);
            };
            turn
        } else {
            self.open(&[var]);
            let body = self.scoped_body(&vars, body, at.in_loop(var));
            self.close(&[var]);
            self.agenda.plan(Task::CloseLoop(var));
            body
        };
        let lambda = Lambda { name, parameters: vars, body, ..Lambda::default() };
        let lambda = self.add(Node::Lambda(Box::new(lambda)));
        Ok(Some(Node::Loop { name: var, lambda, arguments: values, form }))
    }

    /// The body of the loop `var`, which is always a jump.
    fn turn_of_do(
        &mut self,
        var: VarId,
        vars: &[VarId],
        bindings: &Bindings,
        parts: &[Value],
        at: Position,
    ) -> Result<Option<NodeId>> {
        let ending = self.items(parts[0])?;
        let Some((&test, results)) = ending.split_first() else {
            return Ok(None);
        };
        self.open(vars);
        let (test, result) = (self.form(test, at.operand()), self.sequence_node(results, at));
        let commands = self.body_node(&parts[1..], at.operand());
        let steps: Vec<_> =
            bindings.iter().map(|parts| *parts.get(2).unwrap_or(&parts[0])).collect();
        let (callee, arguments) = (self.local(var), self.operands(&steps, at));
        self.close(vars);
        let again = self.add(Node::Call { callee, arguments, form: parts[0] });
        let turn = self.add(Node::Block { steps: vec![(None, commands)], result: again });
        Ok(Some(self.add(Node::If([test, result, turn]))))
    }

    fn sequential(
        &mut self,
        names: &[Value],
        values: &[Value],
        body: &[Value],
        at: Position,
    ) -> Result<Node> {
        let (mut steps, mut vars) = (Vec::new(), Vec::new());
        for (&name, &value) in names.iter().zip(values) {
            let var = self.new_vars(&[name])?[0];
            steps.push((Some(var), self.form(value, at.operand())));
            self.open(&[var]);
            vars.push(var);
        }
        let result = self.body_node(body, at);
        self.close(&vars);
        Ok(Node::Block { steps, result })
    }

    /// Plans the value of a variable that is already in scope.
    fn defining(&mut self, var: VarId, task: impl FnOnce(NodeId) -> Task) -> NodeId {
        self.tree.vars[var].progress = Progress::Waiting;
        self.agenda.plan(Task::Reach(var, Progress::Defining));
        let value = self.later(task);
        self.agenda.plan(Task::Reach(var, Progress::Ready));
        value
    }

    fn recursive(
        &mut self,
        vars: &[VarId],
        values: &[Value],
        body: &[Value],
        at: Position,
    ) -> Node {
        self.open(vars);
        let may_capture = |expander: &Self, value: Value| {
            value.is_pair()
                && !matches!(
                    expander.head(value),
                    Meaning::Keyword(Keyword::Lambda | Keyword::Quote)
                )
        };
        // A continuation that re-enters one value must assign all the variables anew.
        let may_be_reentered = values.iter().any(|&value| may_capture(self, value));
        let (mut steps, mut again) = (Vec::new(), Vec::new());
        for (&var, &value) in vars.iter().zip(values) {
            let node = self.defining(var, |node| Task::Form(value, node, at.operand()));
            if !may_be_reentered {
                steps.push((Some(var), node));
                continue;
            }
            let held = self.new_var(Value::NIL);
            let first_value = self.local(held);
            if may_capture(self, value) {
                steps.extend([(Some(held), node), (Some(var), first_value)]);
                self.tree.vars[var].is_assigned = true;
                self.tree.vars[var].is_early = true;
            } else {
                // A procedure knows its own name only if it is bound to that directly.
                steps.extend([(Some(var), node), (Some(held), self.local(var))]);
            }
            again.push((None, self.add(Node::SetLocal(var, first_value))));
        }
        steps.append(&mut again);
        let result = self.body_node(body, at);
        self.close(vars);
        Node::Block { steps, result }
    }

    /// Definitions may stand anywhere in a body, and all of it is their scope.
    pub fn body(&mut self, mut forms: Vec<Value>, mut at: Position) -> Result<Node> {
        at.is_local = true;
        forms.reverse();
        let mut pending: Vec<_> = forms.into_iter().map(|form| (form, at)).collect();
        let (mut found, mut macros) = (Vec::new(), Vec::new());
        let mut defined = rustc_hash::FxHashMap::default();
        while let Some((form, mut at)) = pending.pop() {
            let form = self.without_macro(form, &mut at)?;
            let Meaning::Keyword(
                keyword @ (Keyword::Begin | Keyword::Define | Keyword::DefineMacro),
            ) = self.head(form)
            else {
                found.push((None, vec![form], at));
                continue;
            };
            let parts = self.items(form)?.split_off(1);
            if keyword == Keyword::Begin {
                let at = self.deeper(at)?;
                pending.extend(parts.into_iter().rev().map(|form| (form, at)));
                continue;
            }
            let name = self.defined_name(&parts).ok_or_else(|| misused(keyword, form))?;
            if keyword == Keyword::DefineMacro {
                let expander = self.local_macro(&parts)?;
                self.bind(name, Meaning::Macro(expander));
                macros.push(name);
                continue;
            }
            let is_new = !defined.contains_key(&name);
            let var = *defined.entry(name).or_insert_with(|| self.new_var(name));
            if is_new {
                self.bind(name, Meaning::Variable(var));
            }
            found.push((Some((var, is_new)), parts, self.deeper(at)?));
        }
        let last = found.pop_if(|found| found.0.is_none());
        let mut steps = Vec::new();
        for (var, parts, at) in found {
            let task = |node| Task::Definition(parts[0], parts[1..].to_vec(), node, at.operand());
            steps.push(match var {
                None => (None, self.form(parts[0], at.operand())),
                Some((var, true)) => (Some(var), self.defining(var, task)),
                Some((var, false)) => {
                    self.tree.vars[var].is_assigned = true;
                    let value = self.later(task);
                    (None, self.add(Node::SetLocal(var, value)))
                }
            });
        }
        let result = match last {
            Some((_, parts, at)) => self.form(parts[0], at),
            None => self.constant(UNSPECIFIED),
        };
        for name in defined.into_keys().chain(macros) {
            self.agenda.plan(Task::Unbind(name));
        }
        Ok(Node::Block { steps, result })
    }

    /// The expander is made now, so it sees only global variables.
    fn local_macro(&mut self, parts: &[Value]) -> Result {
        let lambda = self.vm.symbol("lambda");
        let heap = &mut self.vm.rt.heap;
        let form = match heap.try_cdr(parts[0]) {
            Some(formals) => heap.list(&[&[lambda, formals], &parts[1..]].concat()),
            None => parts.get(1).copied().unwrap_or_default(),
        };
        let expander = self.vm.call(self.vm.builtins[Known::Eval], &[form])?;
        self.vm.pinned.push(expander);
        if !self.vm.is_procedure(expander) {
            return Err(bad_syntax("a macro needs an operation, not", expander));
        }
        Ok(expander)
    }
}

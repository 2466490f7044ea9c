//! The special forms that bind no variable. Each gives `None` for a form of the wrong shape.

use super::Keyword;
use super::expand::*;
use super::tree::*;
use crate::base::value::Value;
use crate::ll::fault::Result;
use crate::ll::values::*;
use crate::ll::vm::Instr;

impl Expander<'_> {
    pub fn special(
        &mut self,
        keyword: Keyword,
        form: Value,
        parts: &[Value],
        at: Position,
    ) -> Result<Option<Node>> {
        Ok(Some(match (keyword, parts) {
            (Keyword::Quote, &[datum]) => Node::Constant(datum),
            (Keyword::Quasiquote, &[template]) => self.template(template, 0, at.operand())?,
            (Keyword::Lambda, [formals, body @ ..]) if !body.is_empty() => {
                Node::Lambda(self.lambda(*formals, body, at.operand())?)
            }
            (Keyword::Define | Keyword::DefineMacro, _) if at.is_local => {
                return Err(bad_syntax("a definition cannot stand here:", form));
            }
            (Keyword::Define | Keyword::DefineMacro, _) => {
                return self.define(keyword, form, parts, at);
            }
            (Keyword::Set, &[place, value]) => return self.assign(form, place, value, at),
            (Keyword::If, [test, then, otherwise @ ..]) if otherwise.len() < 2 => {
                let (test, then) = (self.form(*test, at.operand()), self.form(*then, at));
                Node::If([
                    test,
                    then,
                    self.form(otherwise.first().copied().unwrap_or(UNSPECIFIED), at),
                ])
            }
            (Keyword::When | Keyword::Unless, [test, body @ ..]) => {
                let (test, nothing) = (self.form(*test, at.operand()), self.constant(UNSPECIFIED));
                let body = self.sequence_node(body, at);
                Node::If(if keyword == Keyword::When {
                    [test, body, nothing]
                } else {
                    [test, nothing, body]
                })
            }
            (Keyword::Cond, _) => return self.conditional(parts, None, at),
            (Keyword::Case, [key, clauses @ ..]) => {
                let (var, key) = (self.new_var(Value::NIL), self.form(*key, at.operand()));
                let Some(body) = self.conditional(clauses, Some(var), at)? else {
                    return Ok(None);
                };
                Node::Let { bindings: vec![(var, key)], body: self.add(body) }
            }
            (Keyword::And | Keyword::Or, []) => Node::Constant(boolean(keyword == Keyword::And)),
            (Keyword::And | Keyword::Or, [before @ .., last]) => {
                let mut parts = self.operands(before, at);
                parts.push(self.form(*last, at));
                Node::Until { is_true: keyword == Keyword::Or, parts }
            }
            (Keyword::Begin, _) => self.sequence(parts, at),
            (Keyword::Let | Keyword::LetStar | Keyword::Letrec | Keyword::Do, _) => {
                return self.binding_form(keyword, form, parts, at);
            }
            (Keyword::Delay, [_]) => {
                let thunk = Node::Lambda(self.lambda(Value::NIL, parts, at.operand())?);
                let thunk = self.add(thunk);
                self.primitive_call("%make-promise", vec![thunk], form)
            }
            (Keyword::AddMethod, [header, body @ ..]) => {
                return self.method(form, *header, body, at.operand());
            }
            (Keyword::Super, [_, _, ..]) => {
                let Some(Meaning::Variable(receiver)) = self.lexical(RECEIVER) else {
                    return Err(bad_syntax(
                        "super needs a method with a receiver around it:",
                        form,
                    ));
                };
                let mut arguments = self.operands(parts, at);
                arguments.insert(2, self.local(receiver));
                self.primitive_call("%super", arguments, form)
            }
            _ => return Ok(None),
        }))
    }

    pub fn sequence_node(&mut self, forms: &[Value], at: Position) -> NodeId {
        let sequence = self.sequence(forms, at);
        self.add(sequence)
    }

    fn define(
        &mut self,
        keyword: Keyword,
        form: Value,
        parts: &[Value],
        at: Position,
    ) -> Result<Option<Node>> {
        let Some(symbol) = self.defined_name(parts) else {
            return Ok(None);
        };
        let value =
            self.later(|node| Task::Definition(parts[0], parts[1..].to_vec(), node, at.operand()));
        Ok(Some(if keyword == Keyword::Define {
            self.vm.rt.heap.set_properties(symbol, Value::NIL);
            Node::SetGlobal { symbol, value, defines: true, form }
        } else {
            let name = self.constant(symbol);
            self.primitive_call("%define-macro", vec![name, value], form)
        }))
    }

    /// The name that a definition with these parts defines, if it has the right shape.
    pub fn defined_name(&mut self, parts: &[Value]) -> Option<Value> {
        let name = match parts {
            [name] | [name, _] if name.is_symbol() => *name,
            [header, _, ..] => self.vm.rt.heap.car(*header),
            _ => return None,
        };
        self.vm.pinned.push(name);
        name.is_symbol().then_some(name)
    }

    pub fn defined_value(&mut self, target: Value, parts: &[Value], at: Position) -> Result<Node> {
        let Some((name, formals)) = self.vm.rt.heap.pair(target) else {
            return self.expand(parts.first().copied().unwrap_or(UNDEFINED), at);
        };
        self.vm.pinned.push(name);
        let mut lambda = self.lambda(formals, parts, at)?;
        lambda.name = name;
        Ok(Node::Lambda(lambda))
    }

    fn assign(
        &mut self,
        form: Value,
        place: Value,
        value: Value,
        mut at: Position,
    ) -> Result<Option<Node>> {
        let place = self.without_macro(place, &mut at)?;
        if place.is_pair() {
            let parts = self.items(place)?;
            let (name, arguments) = (self.vm.symbol("setter"), self.operands(&parts[..1], at));
            let setter = match self.inline(name, 1) {
                Some(index) => Node::Inline { index, arguments, form },
                None => {
                    let operation = self.vm.builtins.named(b"setter").unwrap_or_default();
                    Node::Call { callee: self.constant(operation), arguments, form }
                }
            };
            let mut arguments = self.operands(&parts[1..], at);
            arguments.push(self.form(value, at.operand()));
            return Ok(Some(Node::Call { callee: self.add(setter), arguments, form }));
        }
        let value = self.form(value, at.operand());
        Ok(place.is_symbol().then(|| match self.meaning(place) {
            Meaning::Variable(var) => {
                self.note_assignment(var);
                Node::SetLocal(var, value)
            }
            Meaning::Slot { receiver, position } => {
                Node::SetSlot { receiver: self.local(receiver), position, value }
            }
            Meaning::Remote { setter, .. } => {
                Node::Call { callee: self.constant(setter), arguments: vec![value], form }
            }
            _ => Node::SetGlobal { symbol: place, value, defines: false, form },
        }))
    }

    pub fn note_assignment(&mut self, var: VarId) {
        self.note_use(var);
        self.tree.vars[var].is_assigned = true;
    }

    /// The clauses of a `cond`, or of a `case` whose key is in `key`.
    fn conditional(
        &mut self,
        clauses: &[Value],
        key: Option<VarId>,
        at: Position,
    ) -> Result<Option<Node>> {
        let first = self.constant(UNSPECIFIED);
        let mut current = first;
        for (index, &clause) in clauses.iter().enumerate() {
            let parts = self.items(clause)?;
            let Some((&test, body)) = parts.split_first() else {
                return Ok(None);
            };
            let rest = self.constant(UNSPECIFIED);
            self.tree.nodes[current] = match (key, body) {
                _ if self.is_word(test, "else") && index + 1 < clauses.len() => return Ok(None),
                _ if self.is_word(test, "else") => self.sequence(body, at),
                (Some(key), _) => {
                    Node::If([self.among(key, test)?, self.sequence_node(body, at), rest])
                }
                (None, []) => {
                    Node::Until { is_true: true, parts: vec![self.form(test, at.operand()), rest] }
                }
                (None, &[arrow, receiver]) if self.is_word(arrow, "=>") => {
                    let (var, test) = (self.new_var(Value::NIL), self.form(test, at.operand()));
                    let (callee, value) = (self.form(receiver, at.operand()), self.local(var));
                    let call =
                        self.add(Node::Call { callee, arguments: vec![value], form: clause });
                    Node::Let {
                        bindings: vec![(var, test)],
                        body: self.add(Node::If([value, call, rest])),
                    }
                }
                (None, _) => {
                    Node::If([self.form(test, at.operand()), self.sequence_node(body, at), rest])
                }
            };
            current = rest;
        }
        Ok(Some(Node::Block { steps: Vec::new(), result: first }))
    }

    fn among(&mut self, key: VarId, data: Value) -> Result<NodeId> {
        let (key, items) = (self.local(key), self.items(data)?);
        let is_plain = |&item: &Value| Instr::narrow(item).is_some() && !may_be_boxed_number(item);
        let test = if items.iter().all(is_plain) {
            Node::Among(key, items)
        } else {
            let list = self.constant(data);
            self.primitive_call("memv", vec![key, list], data)
        };
        Ok(self.add(test))
    }

    /// `X`, if `form` is `(word X)`.
    fn marked(&mut self, form: Value, word: &str) -> Option<Value> {
        let heap = &self.vm.rt.heap;
        let (head, rest) = heap.pair(form)?;
        let (inside, end) = heap.pair(rest)?;
        (end.is_nil() && self.is_word(head, word)).then(|| {
            self.vm.pinned.push(inside);
            inside
        })
    }

    pub fn template(&mut self, form: Value, level: usize, at: Position) -> Result<Node> {
        let heap = &mut self.vm.rt.heap;
        if is_vector(heap, form) {
            let items: Vec<_> = heap.fields(form).collect();
            self.account_for(items.len())?;
            self.vm.pinned.extend(&items);
            let list = self.spliced(&items, Value::NIL, level, at);
            let list = self.add(list);
            return Ok(self.primitive_call("list->vector", vec![list], form));
        } else if !form.is_pair() {
            return Ok(Node::Constant(form));
        }
        let (mut items, mut end) = self.dotted_items(form)?;
        let inner = match (self.marked(form, "unquote"), self.marked(form, "unquote-splicing")) {
            (Some(inside), _) if level == 0 => return Ok(self.sequence(&[inside], at)),
            (_, Some(_)) if level == 0 => {
                return Err(bad_syntax("there is no list to splice into:", form));
            }
            (Some(_), _) | (_, Some(_)) => level - 1,
            _ if self.marked(form, "quasiquote").is_some() => level + 1,
            _ => level,
        };
        // (a . ,b) is read as (a unquote b).
        if let [_, .., word, inside] = items[..]
            && end.is_nil()
            && ["unquote", "quasiquote"].iter().any(|name| self.is_word(word, name))
        {
            end = self.vm.rt.heap.list(&[word, inside]);
            self.vm.pinned.push(end);
            items.truncate(items.len() - 2);
        }
        Ok(self.spliced(&items, end, inner, at))
    }

    /// The list of the templates `items`, which ends with the template `end`.
    fn spliced(&mut self, items: &[Value], end: Value, level: usize, at: Position) -> Node {
        let (mut lists, mut run) = (Vec::new(), Vec::new());
        let form = self.vm.symbol("quasiquote");
        for &item in items {
            let splice = self.marked(item, "unquote-splicing").filter(|_| level == 0);
            if (splice.is_some() && !run.is_empty()) || run.len() == MOST_AT_ONCE {
                let list = self.primitive_call("list", std::mem::take(&mut run), form);
                lists.push(self.add(list));
            }
            match splice {
                Some(inside) => lists.push(self.form(inside, at)),
                None => run.push(self.later(|node| Task::Template(item, level, node, at))),
            }
        }
        if !run.is_empty() || !end.is_nil() {
            run.push(self.later(|node| Task::Template(end, level, node, at)));
            let last = self.primitive_call("cons*", run, form);
            if lists.is_empty() {
                return last;
            }
            lists.push(self.add(last));
        }
        self.primitive_call("append", lists, form)
    }
}

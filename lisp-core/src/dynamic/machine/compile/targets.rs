//! Fills the table of targets: finds the code that a send, an indirect call or `eval` is to run.

use super::Parameters;
use crate::base::heap::Kind;
use crate::base::value::Value;
use crate::dynamic::machine::code::{
    Dependent, MOST_APPLIED_ARGUMENTS, Offset, Request, RequestId, STEPPED, Target, Unit, Usage,
    YOURSELF,
};
use crate::dynamic::machine::{ClassField, Inline, Machine, Translator};

/// An instance with more variables than this is made by the stepper, which minds the heap's limit.
const MOST_FIELDS: i64 = 256;

impl Machine {
    /// Enters in the table what `request` finds for `head`, which is a function, a form or a
    /// receiver. Says whether there is now an entry.
    #[inline]
    pub(in crate::dynamic::machine) fn resolve(&mut self, head: Value, request: RequestId) -> bool {
        let is_worth_an_entry = match self.code.requests[request as usize] {
            // An entry for each receiver would only fill the table.
            Request::Call { .. } | Request::Apply { .. } => !self.is_object(head),
            Request::Send { .. } | Request::SendSuper { .. } | Request::New { .. } => {
                self.is_object(head)
            }
            _ => head.is_list() || head.is_symbol(),
        };
        is_worth_an_entry && self.add_target(head, request)
    }

    /// The `Entry` of `function`, if the host can call that with no help from the stepper.
    #[inline(always)]
    pub(in crate::dynamic::machine) fn entry_for_host(
        &mut self,
        function: Value,
        count: usize,
    ) -> Option<Offset> {
        let is_plain = count <= MOST_APPLIED_ARGUMENTS
            && self.depth < self.settings.limits.recursion
            && !self.is_code_stale()
            && !self.is_object(self.heap.value(self.names.self_));
        if !is_plain {
            return None;
        }
        let request = self.code.host_requests.map(|first| first + count as RequestId);
        let target = request.and_then(|request| self.code.targets.find(function, request));
        let entry = target.map(|target| target.entry);
        if entry.is_none() {
            self.add_target_for_host(function, count);
        }
        entry.filter(|&entry| entry != STEPPED)
    }

    #[cold]
    fn add_target_for_host(&mut self, function: Value, count: usize) {
        if self.machine_function(function).is_pair() && self.current_scope().is_some() {
            let first = self.code.requests_by_count(|count| Request::Host { count });
            self.code.host_requests = Some(first);
            self.add_target(function, first + count as RequestId);
        }
    }

    /// Nil if a translator has none for the host's `function`.
    fn machine_function(&self, function: Value) -> Value {
        let translate = |translator: &Translator| (translator.plain_function)(self, function);
        self.language.translator.map_or(Some(function), translate).unwrap_or_default()
    }

    #[cold]
    fn add_target(&mut self, head: Value, request: RequestId) -> bool {
        let class = if self.is_object(head) { self.heap.field(head, 0) } else { Value::NIL };
        let reliances = self.code.reliances.start();
        let (subject, target) = match self.code.requests[request as usize] {
            Request::Call { scope, count } | Request::Apply { scope, count } => {
                (head, self.function_target(head, scope, count))
            }
            Request::Host { count } => {
                (head, self.function_target(self.machine_function(head), 0, count))
            }
            Request::Send { selector, count } => {
                (class, self.method_target(class, class, selector, count))
            }
            Request::SendSuper { selector, count } => {
                (class, self.super_target(class, selector, count))
            }
            Request::New { count } => (head, self.new_target(head, class, count)),
            Request::Eval { scope } => (head, self.form_target(head, scope)),
            Request::EvalWithHead { scope, head: first } => {
                let form = self.heap.cons(first, head);
                (head, self.form_target(form, scope))
            }
            Request::EvalTranslated { lexical_scope } => {
                let defer = self.language.translator.map(|translator| translator.form_in_scope);
                let form = defer.map_or(head, |defer| defer(self, head, lexical_scope));
                (head, self.form_target(form, 0))
            }
        };
        self.invalidate_code_if_full();
        let id = self.code.reliances.add(Dependent::Target { subject, request }, reliances);
        let target = target.unwrap_or(Target::stepped(subject, request));
        // Stale code may be all that kept the subject from having a unit.
        let is_sound = !self.is_code_stale();
        if is_sound {
            self.code.targets.insert(Target { subject, request, id, ..target });
        }
        self.account_for_code(subject);
        is_sound
    }

    fn target_of(&mut self, unit: Unit) -> Target {
        self.code.reliances.note_dependent(unit.id);
        Target { entry: unit.entry, unit: unit.id, ..Target::stepped(Value::NIL, 0) }
    }

    fn form_target(&mut self, form: Value, scope: u32) -> Option<Target> {
        self.form_unit(form, scope).map(|unit| self.target_of(unit))
    }

    fn function_target(&mut self, function: Value, scope: u32, count: usize) -> Option<Target> {
        let definition = self.definition_of(function, self.names.lambda)?;
        let parameters = Parameters::of(self, definition)?;
        if parameters.takes(count) {
            let unit = self.function_unit(definition, Usage::Function, scope)?;
            return Some(self.target_of(unit));
        }
        let usage = parameters.has_rest_among(count).then_some(Usage::FunctionWithRest)?;
        let unit = self.function_unit(definition, usage, scope)?;
        let Target { entry: entry_with_rest, unit: unit_with_rest, .. } = self.target_of(unit);
        Some(Target { entry_with_rest, unit_with_rest, ..Target::stepped(function, 0) })
    }

    /// For an instance of `class`, with the search starting at `first`.
    fn method_target(
        &mut self,
        class: Value,
        first: Value,
        selector: Value,
        count: usize,
    ) -> Option<Target> {
        let method = self.watched_method(first, selector).filter(|_| selector != self.names.new)?;
        let scope = self.scope(class, method.class)?;
        let code = if count == 0 && self.is_inlined_as(method, Inline::Yourself) {
            Target { entry: YOURSELF, ..Target::stepped(class, 0) }
        } else if Parameters::of(self, method.code)?.takes(count) {
            let unit = self.function_unit(method.code, Usage::Method, scope)?;
            self.target_of(unit)
        } else {
            return None;
        };
        let header = Kind::INSTANCE.header(self.code.scopes[scope as usize].size);
        Some(Target { header, method: method.code, class: method.class, ..code })
    }

    fn super_target(&mut self, class: Value, selector: Value, count: usize) -> Option<Target> {
        self.watch_classes(class);
        self.method_target(
            class,
            self.class_field(class, ClassField::Superclass).ok()?,
            selector,
            count,
        )
    }

    fn new_target(&mut self, class: Value, metaclass: Value, count: usize) -> Option<Target> {
        let new = self.watched_method(metaclass, self.names.new);
        let new = new.filter(|new| new.class == self.names.class_class)?;
        let is_small =
            self.class_count(class, ClassField::TotalCount).is_ok_and(|total| total <= MOST_FIELDS);
        let target = self.method_target(class, class, self.names.isnew, count);
        target.filter(|_| {
            is_small && self.is_inlined_as(new, Inline::New) && !self.rules.new_gives_instance
        })
    }
}

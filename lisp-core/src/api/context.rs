//! Evaluating, calling, reading, printing, and the values and variables that they work on.

use super::arguments::sealed::{Bare, Designate, Gathered};
use super::arguments::{Arguments, Name};
use super::{FromLisp, IntoLisp, Value};
use crate::base::value::{Immediate, Tag, Value as Word};
use crate::base::{Dialect, Error, ErrorKind, Result, Source};
use crate::engine::{self, Context, Datum, Engine, HostObject, Target, ValueKind, hooks};

/// Running Lisp.
impl Context {
    /// Evaluates each form of `text`, and gives the value of the last.
    ///
    /// If the text ends inside a list or a string, none of it is evaluated and the error is
    /// [`ErrorKind::Incomplete`].
    ///
    /// ```
    /// # use lisp_core::{Dialect, ErrorKind, Interpreter};
    /// let mut lisp = Interpreter::new(Dialect::Xlisp12);
    /// lisp.eval::<()>("(defun twice (n) (+ n n))")?;
    /// assert_eq!(lisp.eval::<i64>("(twice 21)")?, 42);
    /// assert_eq!(lisp.eval::<i64>("(twice").unwrap_err().kind(), ErrorKind::Incomplete);
    /// # Ok::<(), lisp_core::Error>(())
    /// ```
    pub fn eval<T: FromLisp>(&mut self, text: &str) -> Result<T> {
        self.eval_source(&Source::verbatim("<eval>", text))
    }

    /// Like [`eval`](Self::eval), for text with a name that errors give as their place.
    pub fn eval_source<T: FromLisp>(&mut self, source: &Source) -> Result<T> {
        self.check_complete(source)?;
        self.compute(|engine| engine.eval_source(source))
    }

    /// Evaluates a form. Inside a [host form](Self::define_form) it sees the variables of the
    /// place where that was called.
    pub fn eval_form<T: FromLisp>(&mut self, form: impl IntoLisp) -> Result<T> {
        let form = self.value(form)?;
        self.compute(|engine| engine.eval_form(form.word()))
    }

    /// Evaluates the file of exactly this name, which the host's [`Files`](crate::Files) opens.
    pub fn load<T: FromLisp>(&mut self, name: &str) -> Result<T> {
        let source = self.with_engine(|engine| engine.runtime_mut().require_source(name))?;
        self.eval_source(&source)
    }

    /// Calls a function, or the one of this name. The arguments are not evaluated again.
    ///
    /// ```
    /// # use lisp_core::{Dialect, Interpreter};
    /// # let mut lisp = Interpreter::new(Dialect::Xlisp12);
    /// let joined: Vec<i64> = lisp.call("append", (vec![1, 2], vec![3]))?;
    /// assert_eq!(joined, [1, 2, 3]);
    /// # Ok::<(), lisp_core::Error>(())
    /// ```
    pub fn call<T: FromLisp>(
        &mut self,
        function: impl Name,
        arguments: impl Arguments,
    ) -> Result<T> {
        let (found, mut gathered);
        let word = match function.handle() {
            Some(handle) if !handle.word().is_symbol() => self.bare(handle)?,
            _ => {
                found = self.function(function)?;
                found.word()
            }
        };
        gathered = Gathered::default();
        arguments.spread(&mut gathered, self)?;
        match self.0.call_and_settle(word, gathered.words())? {
            word if word.is_whole() => T::from_bare(Bare(word), self),
            word => T::from_lisp(self.hold(word), self),
        }
    }

    /// The function of this name, or what the [hook](Self::on_undefined) has in its place.
    /// Anything but a name is given back as it is.
    pub fn function(&mut self, name: impl Name) -> Result<Value> {
        let name = name.designate(self)?;
        if !name.word().is_symbol() {
            return Ok(name);
        }
        let function = self.with_engine(|engine| match engine.global_function(name.word()) {
            None => hooks::undefined(engine, name.word()),
            function => Ok(function),
        })?;
        function.map(|word| self.hold(word)).ok_or_else(|| self.lacks("function", &name))
    }

    /// Allows about so many more calls and loop turns, or any number with `None`. Reading,
    /// compiling and long arithmetic count too, in proportion to their time. When the fuel runs out,
    /// evaluations fail with [`ErrorKind::OutOfFuel`] until there is more.
    ///
    /// ```
    /// # use lisp_core::{Dialect, ErrorKind, Interpreter};
    /// # let mut lisp = Interpreter::new(Dialect::Xlisp12);
    /// lisp.set_fuel(Some(10_000));
    /// assert_eq!(lisp.eval::<()>("(while t)").unwrap_err().kind(), ErrorKind::OutOfFuel);
    /// ```
    pub fn set_fuel(&mut self, fuel: Option<u64>) {
        self.0.runtime().host.meter.fuel.set(fuel);
    }

    /// The fuel that is left, if it is counted.
    pub fn fuel(&self) -> Option<u64> {
        self.0.runtime().host.meter.fuel.get()
    }

    /// The dialect that the interpreter was built for.
    pub fn dialect(&self) -> Dialect {
        self.0.runtime().settings.dialect
    }

    /// Frees now all that nothing refers to, and drops the host's values among it. It fails if
    /// what is left is more than the [limit](crate::Limits::heap).
    pub fn collect_garbage(&mut self) -> Result<()> {
        self.with_engine(|engine| engine.reclaim(true))
    }
}

/// Variables.
impl Context {
    /// The value of a global variable. In XLISP, where scope is dynamic, it is that of the
    /// innermost binding.
    pub fn get<T: FromLisp>(&mut self, name: impl Name) -> Result<T> {
        let name = self.symbol(name)?;
        let value = self.0.global(name.word()).ok_or_else(|| self.lacks("variable", &name))?;
        T::from_lisp(self.hold(value), self)
    }

    /// Sets the variable that [`get`](Self::get) reads, defining it if need be.
    pub fn set(&mut self, name: impl Name, value: impl IntoLisp) -> Result<()> {
        let (name, value) = (self.symbol(name)?, self.value(value)?);
        self.with_engine(|engine| engine.set_global(name.word(), value.word()))
    }
}

/// Values and their text.
impl Context {
    /// Makes a Lisp value. [`IntoLisp`] lists what it can be made of.
    pub fn value(&mut self, value: impl IntoLisp) -> Result<Value> {
        let value = value.into_lisp(self)?;
        self.bare(&value).map(|_| value)
    }

    /// Takes a Lisp value apart. [`FromLisp`] lists what it can become.
    ///
    /// ```
    /// # use lisp_core::{Dialect, Interpreter, Pair, Symbol};
    /// # let mut lisp = Interpreter::new(Dialect::Xlisp12);
    /// let form = lisp.read("(sum 1 2)")?;
    /// let Pair(Symbol(head), numbers): Pair<Symbol, Vec<i64>> = lisp.convert(&form)?;
    /// assert_eq!((head.as_str(), numbers), ("sum", vec![1, 2]));
    /// # Ok::<(), lisp_core::Error>(())
    /// ```
    pub fn convert<T: FromLisp>(&mut self, value: &Value) -> Result<T> {
        self.bare(value)?;
        T::from_lisp(value.clone(), self)
    }

    /// What sort of thing `value` is.
    pub fn kind(&self, value: &Value) -> Result<ValueKind> {
        self.bare(value).map(|word| self.kind_of(word))
    }

    /// Makes a pair of ll's that cannot be changed.
    pub fn immutable_pair(&mut self, car: impl IntoLisp, cdr: impl IntoLisp) -> Result<Value> {
        let (car, cdr) = (self.value(car)?, self.value(cdr)?);
        self.make(Datum::ImmutablePair(car.word(), cdr.word()))
    }

    /// Replaces the first half of a pair.
    pub fn set_car(&mut self, pair: &Value, value: impl IntoLisp) -> Result<()> {
        self.replace_half(pair, 0, value)
    }

    /// Replaces the second half of a pair.
    pub fn set_cdr(&mut self, pair: &Value, value: impl IntoLisp) -> Result<()> {
        self.replace_half(pair, 1, value)
    }

    /// Reads the one form that `text` holds. Text with none is [`ErrorKind::Incomplete`].
    pub fn read(&mut self, text: &str) -> Result<Value> {
        let mut forms = self.read_all(text)?;
        if forms.len() > 1 {
            return Err(Error::new(ErrorKind::Syntax, "the text has more than one form"));
        }
        forms.pop().ok_or_else(|| Error::new(ErrorKind::Incomplete, "the text has no form"))
    }

    /// Reads every form of `text`.
    pub fn read_all(&mut self, text: &str) -> Result<Vec<Value>> {
        let source = Source::verbatim("<read>", text);
        self.check_complete(&source)?;
        self.collect_if_due()?;
        let forms = self.with_engine(|engine| engine.read_all(source.text()))?;
        Ok(forms.into_iter().map(|form| self.hold(form)).collect())
    }

    /// The text of a value as the prompt shows it, with strings in quotes.
    ///
    /// ```
    /// # use lisp_core::{Dialect, Interpreter};
    /// # let mut lisp = Interpreter::new(Dialect::Xlisp12);
    /// assert_eq!(lisp.written(vec!["a", "b"])?, r#"("a" "b")"#);
    /// assert_eq!(lisp.displayed(vec!["a", "b"])?, "(a b)");
    /// # Ok::<(), lisp_core::Error>(())
    /// ```
    pub fn written(&mut self, value: impl IntoLisp) -> Result<String> {
        self.text_of(value, true)
    }

    /// The text of a value with its strings as they are.
    pub fn displayed(&mut self, value: impl IntoLisp) -> Result<String> {
        self.text_of(value, false)
    }
}

/// The console and the files that the host has given.
impl Context {
    /// Writes on the [`Console`](crate::Console), in its place among what the program prints.
    pub fn print(&mut self, text: impl AsRef<[u8]>) -> Result<()> {
        engine::enter(&mut self.0, |engine, is_outermost| {
            engine.write_console(text.as_ref())?;
            if is_outermost { engine.runtime_mut().flush() } else { Ok(()) }
        })
    }

    /// Asks [`Files::exists`](crate::Files::exists).
    pub fn file_exists(&mut self, name: &str) -> bool {
        self.0.runtime_mut().host.files.exists(name)
    }
}

impl Context {
    pub(super) fn with_engine<T>(
        &mut self,
        work: impl FnOnce(&mut (dyn Engine + 'static)) -> Result<T>,
    ) -> Result<T> {
        engine::enter(&mut self.0, |engine, _| work(engine))
    }

    fn check_complete(&mut self, source: &Source) -> Result<()> {
        let dialect = self.dialect();
        self.with_engine(|engine| source.scan(dialect, || engine.runtime().host.meter.work(1)))
    }

    /// For work that runs Lisp.
    pub(super) fn compute<T: FromLisp>(
        &mut self,
        work: impl FnOnce(&mut (dyn Engine + 'static)) -> Result<Word>,
    ) -> Result<T> {
        let word = engine::compute(&mut self.0, work)?;
        T::from_lisp(self.hold(word), self)
    }

    pub(super) fn invoke<T: FromLisp>(
        &mut self,
        target: Target,
        arguments: &Gathered,
    ) -> Result<T> {
        self.compute(|engine| engine.invoke(target, arguments.words()))
    }

    pub(super) fn arguments(&mut self, arguments: impl Arguments) -> Result<Gathered> {
        let mut gathered = Gathered::default();
        arguments.spread(&mut gathered, self).map(|()| gathered)
    }

    /// A host that only makes values reaches none of the engine's own safe points.
    pub(super) fn collect_if_due(&mut self) -> Result<()> {
        if self.0.runtime().heap.wants_collection() {
            self.with_engine(|engine| engine.reclaim(false))?;
        }
        Ok(())
    }

    /// Any values in `datum` must be held.
    pub(super) fn make(&mut self, datum: Datum) -> Result<Value> {
        use Datum::{ImmutablePair, String, Symbol, Vector};
        if matches!(datum, String(_) | Symbol(_) | Vector(_) | ImmutablePair(..)) {
            self.collect_if_due()?;
            return self.0.make(datum).map(|word| self.hold(word));
        }
        // What takes no room can be made even in a full heap, so that a variable can be cleared.
        let value = self.0.make(datum).map(|word| self.hold(word))?;
        if value.word().has_tag(Tag::Record) || value.word().payload(Immediate::Foreign).is_some() {
            self.collect_if_due()?;
        }
        Ok(value)
    }

    pub(super) fn symbol(&mut self, name: impl Designate) -> Result<Value> {
        let name = name.designate(self)?;
        if name.word().is_symbol() { Ok(name) } else { Err(self.expected("a symbol", name.word())) }
    }

    fn kind_of(&self, word: Word) -> ValueKind {
        match word {
            Word::NIL => ValueKind::Nil,
            _ if word.is_pair() => ValueKind::Pair,
            _ if word.is_symbol() => ValueKind::Symbol,
            _ if self.0.runtime().heap.foreign::<HostObject>(word).is_some() => ValueKind::Host,
            _ => self.0.kind(word),
        }
    }

    #[cold]
    pub(super) fn expected(&self, wanted: &str, found: Word) -> Error {
        let found = match self.0.runtime().heap.foreign::<HostObject>(found) {
            Some(object) => &format!("a value of the type {}", object.type_name),
            None => self.kind_of(found).phrase(),
        };
        Error::wrong_type(format!("expected {wanted}, not {found}"))
    }

    pub(super) fn name_of(&self, symbol: Word) -> String {
        String::from_utf8_lossy(self.0.runtime().heap.symbol_text(symbol)).into_owned()
    }

    #[cold]
    fn lacks(&self, what: &str, name: &Value) -> Error {
        Error::runtime(format!("there is no {what} {}", self.name_of(name.word())))
    }

    fn replace_half(&mut self, pair: &Value, half: usize, value: impl IntoLisp) -> Result<()> {
        let (pair, value) = (self.bare(pair)?, self.value(value)?);
        if !pair.is_pair() {
            return Err(self.expected("a pair", pair));
        }
        self.0.replace_half(pair, half, value.word())
    }

    fn text_of(&mut self, value: impl IntoLisp, quoted: bool) -> Result<String> {
        let value = self.value(value)?;
        let text = self.with_engine(|engine| engine.text_of(value.word(), quoted))?;
        Ok(String::from_utf8_lossy(&text).into_owned())
    }
}

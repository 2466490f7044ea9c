//! Finding an interpreter by its number, and lending it to one call at a time.

use crate::flags::Flags;
use crate::handles::{self, xl_value};
use crate::interpreter::xl_interpreter;
use crate::per_thread::{Lasting, lasting};
use crate::pointers::{Out, array, null};
use crate::status::{Failure, Result, XL_FOREIGN, XL_MISUSE, XL_STALE, guard, xl_status};
use lisp_core::{Builder, Context, Error, FromLisp, Interpreter, IntoLisp, Reply, Value};
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::ptr::NonNull;
use std::rc::Rc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Who may use the interpreter now.
#[derive(Clone, Copy)]
enum Access {
    Idle,
    /// A callback is running, and has lent its context.
    Lent(NonNull<Context>),
    /// A call is using it. C can be running only in the console, a file, a printer or a finalizer.
    Busy,
}

/// Whether the running callback may end in a tail call, and whether it has asked for one.
#[derive(Default)]
pub enum Tail {
    #[default]
    Forbidden,
    Allowed,
    Wanted(Reply),
}

pub struct State {
    pub number: usize,
    flags: &'static Flags,
    interpreter: RefCell<Interpreter>,
    access: Cell<Access>,
    /// The handles of the callbacks in progress.
    scoped: RefCell<Vec<xl_value>>,
    /// Where those of the innermost one begin.
    scope: Cell<Option<usize>>,
    pub tail: Cell<Tail>,
}

static NEXT_NUMBER: AtomicUsize = AtomicUsize::new(1);

thread_local! {
    /// What C never frees is never dropped: its finalizers' data may be gone when the thread ends.
    static STATES: Lasting<BTreeMap<usize, Rc<State>>> = const { lasting(BTreeMap::new()) };
}

/// Puts the old value back when it is dropped, as it is after a panic too.
struct Restore<'a, T: Copy>(&'a Cell<T>, T);

impl<'a, T: Copy> Restore<'a, T> {
    fn set(cell: &'a Cell<T>, value: T) -> Self {
        Self(cell, cell.replace(value))
    }
}

impl<T: Copy> Drop for Restore<'_, T> {
    fn drop(&mut self) {
        self.0.set(self.1);
    }
}

impl State {
    pub fn create(builder: Builder) -> *mut xl_interpreter {
        let number = NEXT_NUMBER.fetch_add(1, Ordering::Relaxed);
        let flags = Flags::claim(number);
        let builder = builder.interrupt(flags.interrupt.clone()).break_flag(flags.pause.clone());
        let state = Self {
            number,
            flags,
            interpreter: RefCell::new(builder.build()),
            access: Cell::new(Access::Idle),
            scoped: RefCell::default(),
            scope: Cell::new(None),
            tail: Cell::default(),
        };
        STATES.with(|states| states.borrow_mut().insert(number, Rc::new(state)));
        std::ptr::without_provenance_mut(number)
    }

    pub fn find(lisp: *mut xl_interpreter) -> Result<Rc<Self>> {
        let found = STATES.with(|states| states.borrow().get(&lisp.addr()).cloned());
        found.ok_or_else(|| match lisp.addr() {
            0 => null("interpreter"),
            number if Flags::find(number).is_some() => {
                Failure::new(XL_FOREIGN, "the interpreter belongs to another thread")
            }
            _ => Failure::new(XL_STALE, "the interpreter has been freed"),
        })
    }

    /// The interpreter goes with the caller's `Rc`, and its finalizers then find it freed.
    pub fn unregister(&self) {
        STATES.with(|states| {
            let states = &mut *states.borrow_mut();
            states.remove(&self.number);
            if states.is_empty() {
                // An empty map may still hold a node, which would be lost with the thread.
                *states = BTreeMap::new();
            }
        });
        self.flags.give_back();
    }

    /// For what no callback may do.
    pub fn whole<T>(&self, work: impl FnOnce(&mut Interpreter) -> Result<T>) -> Result<T> {
        let Access::Idle = self.access.get() else {
            return Err(Failure::new(XL_MISUSE, "this cannot be done while the interpreter runs"));
        };
        let _access = Restore::set(&self.access, Access::Busy);
        work(&mut self.interpreter.borrow_mut())
    }

    fn enter(&self, work: impl FnOnce(&mut Call) -> Result) -> Result {
        let Access::Lent(mut context) = self.access.get() else {
            return self.whole(|lisp| work(&mut Call { lisp, state: self }));
        };
        let _access = Restore::set(&self.access, Access::Busy);
        // SAFETY: `lend` holds the context, unused, for as long as it is lent, and nobody else can
        // take it while this call has marked it busy.
        work(&mut Call { lisp: unsafe { context.as_mut() }, state: self })
    }

    /// Runs `callback`, during which C may use `lisp`, and then releases the handles that it made.
    pub fn lend<T>(&self, lisp: &mut Context, callback: impl FnOnce() -> T) -> T {
        let start = self.scoped.borrow().len();
        let _scope = Restore::set(&self.scope, Some(start));
        let _access = Restore::set(&self.access, Access::Lent(lisp.into()));
        let outer_tail = self.tail.take();
        let result = callback();
        self.tail.set(outer_tail);
        self.scoped.borrow_mut().drain(start..).for_each(handles::remove);
        result
    }

    /// A handle that the innermost callback, if there is one, will release.
    pub fn handle(&self, value: Value, argument: Option<(Rc<str>, usize)>) -> xl_value {
        let handle = handles::insert(value, self.number, argument);
        if let Some(start) = self.scope.get() {
            let scoped = &mut *self.scoped.borrow_mut();
            // A callback that releases its handles itself may loop for as long as it likes.
            if scoped.len() == scoped.capacity() {
                scoped.extract_if(start.., |handle| !handles::exists(*handle)).for_each(drop);
                scoped.reserve(scoped.len());
            }
            scoped.push(handle);
        }
        handle
    }

    pub fn value(&self, handle: xl_value) -> Result<Value> {
        let value = handles::with_entry(handle, |entry| {
            (entry.owner == self.number).then(|| entry.value.clone())
        })?;
        value.ok_or_else(|| Failure::new(XL_FOREIGN, "the value belongs to another interpreter"))
    }
}

/// An interpreter, for the length of one call from C.
pub struct Call<'a> {
    pub lisp: &'a mut Context,
    pub state: &'a State,
}

impl Call<'_> {
    pub fn value(&self, handle: xl_value) -> Result<Value> {
        self.state.value(handle)
    }

    pub unsafe fn values(&self, count: usize, handles: *const xl_value) -> Result<Vec<Value>> {
        array(handles, count, "array of values")?.iter().map(|&handle| self.value(handle)).collect()
    }

    pub fn convert<T: FromLisp>(&mut self, handle: xl_value) -> Result<T> {
        self.lisp.convert(&self.value(handle)?).map_err(|error| blame(handle, error))
    }
}

/// If the value at fault is an argument of a host function, the error names the two.
#[cold]
pub fn blame(handle: xl_value, error: Error) -> Failure {
    match handles::with_entry(handle, |entry| entry.argument.clone()) {
        Ok(Some((function, number))) => {
            let message = format!("{function}: argument {number}: {}", error.message());
            Error::new(error.kind(), message).into()
        }
        _ => error.into(),
    }
}

/// The body of an exported function that uses an interpreter.
pub fn with(lisp: *mut xl_interpreter, work: impl FnOnce(&mut Call) -> Result) -> xl_status {
    guard(|| State::find(lisp)?.enter(work))
}

/// The body of an exported function that gives a plain result.
pub unsafe fn answer<T: Copy>(
    lisp: *mut xl_interpreter,
    result: *mut T,
    work: impl FnOnce(&mut Call) -> Result<T>,
) -> xl_status {
    with(lisp, |call| {
        let result = Out::required(result)?;
        work(call).map(|answer| result.put(answer))
    })
}

/// The body of an exported function whose purpose is a new handle.
pub unsafe fn produce<T: IntoLisp>(
    lisp: *mut xl_interpreter,
    result: *mut xl_value,
    work: impl FnOnce(&mut Call) -> Result<T>,
) -> xl_status {
    answer(lisp, result, |call| {
        let made = work(call)?;
        Ok(call.state.handle(call.lisp.value(made)?, None))
    })
}

/// The body of an exported function whose caller may not want the value.
pub unsafe fn perform(
    lisp: *mut xl_interpreter,
    result: *mut xl_value,
    work: impl FnOnce(&mut Call) -> Result<Value>,
) -> xl_status {
    with(lisp, |call| {
        work(call).map(|value| Out::optional(result).put_with(|| call.state.handle(value, None)))
    })
}

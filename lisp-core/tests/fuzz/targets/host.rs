//! A host that reaches nothing outside its own memory, and does all that a host may.

use lisp_core::{
    Break, Console, Dialect, Files, HostType, Input, Interpreter, Limits, LineRequest, Rest, Tier,
    Value,
};
use std::cell::RefCell;
use std::collections::HashMap;
use std::io;
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

/// A console that drops its output, and some files that can be read. Any file can be written, but
/// one named `full` fails.
#[derive(Clone, Default)]
pub struct Sandbox {
    files: HashMap<String, Vec<u8>>,
    names: Rc<RefCell<Vec<String>>>,
}

impl Console for Sandbox {
    fn write(&mut self, _: &[u8]) -> io::Result<()> {
        Ok(())
    }

    fn read_line(&mut self, request: &LineRequest<'_>) -> Input<Vec<u8>> {
        self.names.replace(request.symbols());
        Input::Ended
    }

    fn read_key(&mut self) -> Input<u8> {
        Input::Typed(b'a')
    }
}

impl Files for Sandbox {
    fn open(&mut self, name: &str) -> io::Result<Box<dyn io::Read>> {
        let bytes = self.files.get(name).ok_or(io::ErrorKind::NotFound)?;
        Ok(Box::new(io::Cursor::new(bytes.clone())))
    }

    fn create(&mut self, name: &str) -> io::Result<Box<dyn io::Write>> {
        Ok(if name == "full" { Box::new(io::Cursor::new([0; 0])) } else { Box::new(io::sink()) })
    }
}

struct Gadget;

impl HostType for Gadget {
    const NAME: &str = "gadget";
}

/// Every name that a fresh interpreter knows.
pub fn builtin_names(dialect: Dialect) -> &'static [String] {
    static NAMES: [OnceLock<Vec<String>>; Dialect::ALL.len()] = [const { OnceLock::new() }; _];
    NAMES[dialect as usize].get_or_init(|| {
        let sandbox = Sandbox::default();
        let mut lisp = Interpreter::builder(dialect).console(sandbox.clone()).build();
        lisp.interact(&[]).expect("a session with no input ends");
        sandbox.names.take()
    })
}

impl Sandbox {
    pub fn with_file(name: &str, bytes: &[u8]) -> Self {
        Self { files: HashMap::from([(name.to_owned(), bytes.to_vec())]), ..Self::default() }
    }

    pub fn interpreter(self, dialect: Dialect, stress: bool, tier: Tier) -> Interpreter {
        let mut limits = Limits::default();
        (limits.heap, limits.string, limits.recursion, limits.nesting) =
            (1 << 20, 1 << 16, 400, 400);
        let pause = Arc::new(AtomicBool::new(false));
        let builder =
            Interpreter::builder(dialect).limits(limits).stress_collector(stress).tier(tier);
        let mut lisp = builder.break_flag(pause.clone()).console(self.clone()).files(self).build();
        define_all(&mut lisp, pause).expect("the host's definitions are sound");
        lisp
    }
}

fn define_all(lisp: &mut Interpreter, pause: Arc<AtomicBool>) -> lisp_core::Result<()> {
    type Call = (Value, Rest<Value>);
    lisp.define_function("host-call", |lisp, (f, rest): Call| lisp.call::<Value>(f, rest))?;
    lisp.define_function("host-tail", |lisp, (f, rest): Call| lisp.tail_call(f, rest))?;
    lisp.define_function("host-try", |lisp, form: Value| Ok(lisp.eval_form::<Value>(form).ok()))?;
    lisp.define_form("host-form", |lisp, form: Value| lisp.eval_form::<Value>(form))?;
    lisp.define_macro("host-macro", |_, form: Value| Ok(form))?;
    lisp.define_function("host-collect", |lisp, ()| lisp.collect_garbage())?;
    lisp.define_function("host-gadget", |_, ()| Ok(Gadget))?;
    lisp.define_function("host-function", |lisp, ()| {
        lisp.new_function("fresh", |_, x: Value| Ok(x))
    })?;
    lisp.define_function("host-set", |lisp, (name, x): (Value, Value)| lisp.set(name, x))?;
    lisp.define_function("host-set-car", |lisp, (pair, x): (Value, Value)| {
        lisp.set_car(&pair, x).and_then(|()| lisp.value("made after the change"))
    })?;
    lisp.define_function("host-set-cdr", |lisp, (pair, x): (Value, Value)| lisp.set_cdr(&pair, x))?;
    lisp.define_function(
        "host-send",
        |lisp, (to, selector, rest): (Value, Value, Rest<Value>)| {
            lisp.send::<Value>(to, selector, rest)
        },
    )?;
    lisp.define_function("host-set-slot", |lisp, (object, name, x): (Value, Value, Value)| {
        lisp.set_slot(&object, name, x)
    })?;
    lisp.define_function("host-method", |lisp, (class, selector): (Value, Value)| {
        lisp.define_method(&class, selector, |_, (this, _): Call| Ok(this))
    })?;
    lisp.define_function("host-pause", move |_, ()| {
        pause.store(true, Ordering::Relaxed);
        Ok(())
    })?;
    lisp.on_break(|lisp, cause| match cause {
        Break::Requested => lisp.collect_garbage(),
        _ => Ok(()),
    });
    Ok(())
}

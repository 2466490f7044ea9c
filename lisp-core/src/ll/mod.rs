//! ll: a Scheme in which every value is an object and every call is a message.
//!
//! Text passes through [`reader`], then [`compile`], into the register machine of [`vm`].
//! [`objects`] has the types and the method lookup, [`builtins`] the operations written in Rust,
//! and `library.scm` those written in ll, each compiled at its first call.

mod builtins;
mod compile;
mod embedding;
mod fault;
mod input;
mod number;
mod objects;
mod printer;
mod reader;
mod session;
mod text;
mod values;
mod vm;

use crate::base::Limit;
use crate::base::bits::BitSet;
use crate::base::heap::Heap;
use crate::base::value::{Tag, Value};
use crate::engine::{Engine, Runtime};
use crate::ll::fault::Result;

/// One ll world.
struct Vm {
    rt: Runtime,
    machine: vm::Machine,
    types: objects::Types,
    methods: objects::MethodCache,
    builtins: builtins::Builtins,
    ports: builtins::Ports,
    /// The indices of the immutable pairs, which have no header to say so.
    frozen: BitSet,
    /// What Rust holds across a call into Lisp, where the collector may run.
    pinned: Vec<Value>,
    hosted: embedding::Hosted,
    /// An association list of the fluid variables.
    fluids: Value,
    /// Whether someone is at the console to use the debugger.
    is_interactive: bool,
    /// Whether a fatal error is on its way to end the session.
    has_fatal_error: bool,
    gensyms: u64,
    /// Room in which to build a string.
    scratch: Vec<u8>,
}

pub(crate) fn start(runtime: Runtime) -> Box<dyn Engine> {
    Box::new(Vm::new(runtime))
}

impl Vm {
    fn new(mut rt: Runtime) -> Self {
        let mut vm = Self {
            machine: vm::Machine::new(&rt),
            types: objects::Types::default(),
            methods: objects::MethodCache::default(),
            builtins: builtins::Builtins::new(&mut rt.heap),
            ports: builtins::Ports::new(&mut rt.heap),
            rt,
            frozen: BitSet::default(),
            pinned: Vec::new(),
            hosted: embedding::Hosted::default(),
            fluids: Value::NIL,
            is_interactive: false,
            has_fatal_error: false,
            gensyms: 0,
            scratch: Vec::new(),
        };
        vm.define_types();
        vm.define_keywords();
        vm.define_constants();
        vm
    }

    #[inline(always)]
    fn heap(&mut self) -> &mut Heap {
        &mut self.rt.heap
    }

    fn symbol(&mut self, name: &str) -> Value {
        self.rt.heap.intern(name.as_bytes(), values::UNBOUND)
    }

    fn define(&mut self, name: &str, value: Value) {
        let symbol = self.symbol(name);
        self.rt.heap.set_value(symbol, value);
    }

    fn freeze_pair(&mut self, pair: Value) {
        self.frozen.insert(pair.index(Tag::Pair));
    }

    #[inline(always)]
    fn is_mutable_pair(&self, value: Value) -> bool {
        value.is_pair() && !self.frozen.contains(value.index(Tag::Pair))
    }

    fn collect(&mut self) -> Result<()> {
        self.methods.clear();
        let fits = self
            .rt
            .heap
            .collect(|tracer| {
                self.machine.trace(tracer);
                self.types.trace(tracer);
                self.builtins.trace(tracer);
                self.ports.trace(tracer);
                tracer.keep_all(&self.pinned);
                self.hosted.trace(tracer);
                tracer.keep(self.fluids);
            })
            .fits;
        self.hosted.forget_dead_types(&self.rt.heap);
        self.forget_dead_code();
        self.rt.heap.forget_dead_pairs(&mut self.frozen);
        if fits { Ok(()) } else { Err(self.rt.limit_error(Limit::Heap).into()) }
    }
}

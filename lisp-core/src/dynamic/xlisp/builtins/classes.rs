//! `Class` and `Object`.

use crate::base::heap::Kind;
use crate::base::value::Value;
use crate::base::{Error, Result};
use crate::dynamic::machine::{
    Arg, BadClass, Builtin, ClassField, Flow, Inline, Machine, Signature, Step, World,
};
use crate::dynamic::xlisp::files::FILE;
use crate::dynamic::xlisp::streams::Stream;
use crate::dynamic::xlisp::{printer, symbols};

const NONE: Signature = Signature::exactly(&[]);
const NAMES: Signature = Signature::exactly(&[Arg::List]);
const CLASS_VARIABLES: [&str; 7] =
    ["messages", "ivars", "cvars", "cvals", "superclass", "ivarcnt", "ivartotal"];

const CLASS_METHODS: [Builtin; 5] = [
    Builtin::function("new", NONE.ignoring_more(), new_instance).inlined(Inline::New),
    Builtin::function(
        "answer",
        Signature::exactly(&[Arg::Symbol, Arg::List, Arg::List]),
        |m, args| {
            let (class, code) = (receiver(m)?, m.heap.cons(args[1], args[2]));
            m.add_method(class, args[0], code).map(|()| class)
        },
    ),
    Builtin::function("ivars", NAMES, define_instance_variables),
    Builtin::function("cvars", NAMES, define_class_variables),
    Builtin::function("isnew", Signature::exactly(&[Arg::Object]).requiring(0), initialize_class),
];

const CLASS: Builtin =
    Builtin::function("class", NONE, |m, _| receiver(m).map(|object| m.heap.field(object, 0)));
const ISNEW: Builtin =
    Builtin::function("isnew", NONE, |m, _| receiver(m)).inlined(Inline::Yourself);

pub const OBJECT_METHODS_1_1: &[Builtin] = &[
    CLASS,
    Builtin::function("print", NONE, |m, _| {
        let object = receiver(m)?;
        printer::write(m, Stream::Console, object, true).map(|()| object)
    }),
    Builtin::control("show", NONE, |m| {
        static GIVE_RECEIVER: Step = Step::new(|m, _| m.finish(m.heap.value(m.names.self_)));
        let variables = variables(m)?;
        m.then(&GIVE_RECEIVER);
        printer::start(m, variables, true)
    }),
    ISNEW,
    // The arguments after the selector go on unevaluated.
    Builtin::control("sendsuper", Signature::exactly(&[Arg::Symbol]).ignoring_more(), |m| {
        let forms = m.frame().cursor;
        send_super(m, forms)
    })
    .inlined(Inline::SendSuper),
];

pub const OBJECT_METHODS_1_2: &[Builtin] = &[
    CLASS,
    Builtin::function("show", Signature::exactly(&[FILE]).requiring(0), |m, args| {
        let (stream, variables) = (Stream::output(m, args.first()), variables(m)?);
        printer::write(m, stream, variables, true)?;
        stream.write(m, b"\n").and_then(|()| receiver(m))
    }),
    ISNEW,
    // The values of the arguments are evaluated once more.
    Builtin::control("sendsuper", Signature::exactly(&[Arg::Symbol]).and_more(Arg::Any), |m| {
        let values = m.operands()[2..].to_vec();
        let forms = m.heap.list(&values);
        send_super(m, forms)
    })
    .inlined(Inline::SendSuper),
];

/// Makes `Class` and `Object`.
pub fn install(m: &mut World, object_methods: &[Builtin]) {
    let names =
        ["new", "isnew", "self", "msgclass"].map(|name| symbols::intern(m, name.as_bytes()));
    [m.names.new, m.names.isnew, m.names.self_, m.names.msgclass] = names;
    let class = define_class(m, "Class", &CLASS_VARIABLES, &CLASS_METHODS);
    m.heap.set_field(class, 0, class);
    m.names.class_class = class;
    let object = define_class(m, "Object", &[], object_methods);
    m.heap.set_field(class, ClassField::Superclass as usize, object);
    m.names.object_class = object;
}

/// Makes a builtin subclass of `Object`.
pub fn define_class(m: &mut World, name: &str, variables: &[&str], methods: &[Builtin]) -> Value {
    let variables: Vec<_> =
        variables.iter().map(|name| symbols::intern(m, name.as_bytes())).collect();
    let messages = methods.iter().fold(Value::NIL, |others, &method| {
        let (selector, code) = (symbols::intern(m, method.name.as_bytes()), m.add_builtin(method));
        let entry = m.heap.cons(selector, code);
        m.heap.cons(entry, others)
    });
    let count =
        if variables.is_empty() { Value::NIL } else { Value::fixnum(variables.len() as i64) };
    let (metaclass, superclass, variables) =
        (m.names.class_class, m.names.object_class, m.heap.list(&variables));
    let class = m.heap.record(
        Kind::INSTANCE,
        &[metaclass, messages, variables, Value::NIL, Value::NIL, superclass, count, count],
    );
    let symbol = symbols::intern(m, name.as_bytes());
    m.set_cell(symbol, class);
    class
}

/// The value of `self`. A program can call a method as a function, or set `self` in its arguments.
pub fn receiver(m: &mut World) -> Result<Value> {
    let object = m.heap.value(m.names.self_);
    Arg::Object.check(m, object).map_err(|_| {
        m.undefined_error("a builtin method with no receiver", "self is not an object")
    })?;
    Ok(object)
}

fn checked<T>(m: &mut World, look: impl FnOnce(&World) -> Result<T, BadClass>) -> Result<T, Error> {
    look(m).map_err(|fault| m.raise(fault))
}

fn set_class_field(
    m: &mut World,
    class: Value,
    field: ClassField,
    value: Value,
) -> Result<(), Error> {
    checked(m, |m| m.class_field(class, field))?;
    m.set_field(class, field as usize, value);
    Ok(())
}

/// How many variables an instance of `class` has; none for nil.
fn total_count(m: &mut World, class: Value) -> Result<i64, Error> {
    if class.is_nil() {
        Ok(0)
    } else {
        checked(m, |m| m.class_count(class, ClassField::TotalCount))
    }
}

fn new_instance(m: &mut World, _: &[Value]) -> Result<Value> {
    let class = receiver(m)?;
    let size = 1 + total_count(m, class)?.max(0) as usize;
    if size > 256 && !m.heap.has_room(0, size.saturating_mul(size_of::<Value>())) {
        return Err(m.limit_error(crate::base::Limit::Heap));
    }
    let instance = m.heap.filled_record(Kind::INSTANCE, size, Value::NIL);
    m.heap.set_field(instance, 0, class);
    Ok(instance)
}

fn initialize_class(m: &mut World, args: &[Value]) -> Result<Value> {
    let (class, superclass) = (receiver(m)?, args.first().copied().unwrap_or(m.names.object_class));
    set_class_field(m, class, ClassField::Superclass, superclass)?;
    // The original has put a zero there by the time it counts, which matters if that fails.
    set_class_field(m, class, ClassField::TotalCount, Value::fixnum(0))?;
    let total = total_count(m, superclass)?;
    set_class_field(m, class, ClassField::TotalCount, Value::fixnum(total)).map(|()| class)
}

/// Checks and stores a list of names, and gives the class and their number.
fn define_variables(
    m: &mut World,
    names: Value,
    field: ClassField,
) -> Result<(Value, usize), Error> {
    const BAD_LIST: &str = "bad variable list";
    let class = receiver(m)?;
    let (count, end) = m.measure(names)?;
    checked(m, |m| {
        for name in m.heap.items(names) {
            if !name.is_symbol() {
                return Err(BadClass::Error(BAD_LIST));
            }
            if m.has_variable(class, name)? {
                return Err(BadClass::Error("multiply defined variable"));
            }
        }
        if end.is_nil() { Ok(()) } else { Err(BadClass::Error(BAD_LIST)) }
    })?;
    set_class_field(m, class, field, names).map(|()| (class, count))
}

fn define_instance_variables(m: &mut World, args: &[Value]) -> Result<Value> {
    let (class, count) = define_variables(m, args[0], ClassField::InstanceNames)?;
    let superclass = checked(m, |m| m.class_field(class, ClassField::Superclass))?;
    let total = total_count(m, superclass)? + count as i64;
    set_class_field(m, class, ClassField::OwnCount, Value::fixnum(count as i64))?;
    set_class_field(m, class, ClassField::TotalCount, Value::fixnum(total)).map(|()| class)
}

fn define_class_variables(m: &mut World, args: &[Value]) -> Result<Value> {
    let (class, count) = define_variables(m, args[0], ClassField::ClassNames)?;
    let values = m.heap.list(&vec![Value::NIL; count]);
    set_class_field(m, class, ClassField::ClassValues, values).map(|()| class)
}

/// The values of the receiver's instance variables, as a list.
fn variables(m: &mut World) -> Result<Value> {
    let object = receiver(m)?;
    let values: Vec<_> =
        (1..m.heap.length(object)).map(|field| m.heap.field(object, field)).collect();
    Ok(m.heap.list(&values))
}

/// The search starts above the receiver's class, not above the sending method's.
fn send_super(m: &mut Machine, forms: Value) -> Flow {
    let object = receiver(m)?;
    let superclass =
        checked(m, |m| m.class_field(m.heap.field(object, 0), ClassField::Superclass))?;
    let selector = m.operand(1);
    let method = m.require_method(superclass, selector, "no method for this message")?;
    m.send(object, method, forms)
}

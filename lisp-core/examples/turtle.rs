//! Extends each dialect with a turtle: a type, functions, an unevaluated form, a variable and a
//! hook. The same script then runs in all of them.
//!
//! `cargo run -p lisp-core --example turtle`

use lisp_core::{Dialect, Host, HostType, Interpreter, Rest, Result, Value};
use std::fmt;

const SCRIPT: &str = "
    (times 2 (forward tom 3) (left tom) (forward tom 1))
    (right tom)
    (forward tom)";

struct Turtle {
    position: (i32, i32),
    heading: (i32, i32),
}

impl HostType for Turtle {
    const NAME: &str = "turtle";

    fn print(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#<turtle at {:?}>", self.position)
    }
}

fn turn_left(turtle: &Host<Turtle>) -> Result<()> {
    let heading = &mut turtle.borrow_mut()?.heading;
    *heading = (-heading.1, heading.0);
    Ok(())
}

fn extend(lisp: &mut Interpreter) -> Result<()> {
    // A value of our type, and a variable that the script could set too.
    lisp.set("tom", Turtle { position: (0, 0), heading: (1, 0) })?;
    let stride = lisp.define_variable("stride", 10_i16)?;

    // Functions. The count of steps is optional.
    lisp.define_function("left", |_, turtle: Host<Turtle>| turn_left(&turtle))?;
    lisp.define_function("forward", move |lisp, (turtle, steps): (Host<Turtle>, Option<i8>)| {
        let length = i32::from(steps.unwrap_or(1)) * i32::from(stride.get(lisp)?);
        let Turtle { position: (x, y), heading: (east, north) } = *turtle.borrow()?;
        turtle.borrow_mut()?.position = (x + east * length, y + north * length);
        Ok(turtle)
    })?;

    // A form gets its arguments unevaluated.
    lisp.define_form("times", |lisp, (count, Rest(body)): (Value, Rest<Value>)| {
        for _ in 0..lisp.eval_form::<usize>(count)? {
            body.iter().try_for_each(|form| lisp.eval_form::<()>(form))?;
        }
        Ok(())
    })?;

    // A hook defines `right` when it is first called.
    lisp.on_undefined(|lisp, name| {
        if name != "right" {
            return Ok(None);
        }
        lisp.define_function(name, |_, turtle: Host<Turtle>| {
            (0..3).try_for_each(|_| turn_left(&turtle))
        })?;
        lisp.function(name).map(Some)
    });
    Ok(())
}

fn main() -> Result<()> {
    for &dialect in Dialect::ALL {
        let mut lisp = Interpreter::new(dialect);
        extend(&mut lisp)?;
        let turtle: Host<Turtle> = lisp.eval(SCRIPT)?;
        assert_eq!(turtle.borrow()?.position, (20, 50));
        println!("{dialect}: {}", lisp.written(turtle)?);
        if let Err(error) = lisp.eval::<()>("(forward tom 'far)") {
            println!("{dialect}: {error}");
        }
    }
    Ok(())
}

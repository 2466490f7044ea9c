//! Error objects, and what the debugger and the prompt need of Rust.

use super::{ANY, Class, truth};
use crate::base::value::Value;
use crate::base::{Error, ErrorKind};
use crate::ll::Vm;
use crate::ll::fault::{Result, blame, raise, wrong};
use crate::ll::printer::Style;
use crate::ll::text::Text;
use crate::ll::values::*;

/// The slots of `<error>`.
const MESSAGE: usize = 0;
const PROPERTIES: usize = 1;

builtins! {
    "handle-error" Error;
    "catch" Type;
    "%innermost" Object;
    "raise" Object;
    "%signal" Error 1 1 => |vm, a| vm.error_slot(a[0], MESSAGE).and_then(|_| vm.send_error(a[0]));
    "error" Object 1 ANY => |vm, a| {
        let error = vm.allocate(vm.types[Class::RecoverableError])?;
        vm.describe_error(error, a)?;
        vm.send_error(error)
    };
    "%initialize-error" Error 1 ANY => |vm, a| {
        let properties = match &a[1..] {
            [first, ..] if vm.text(*first).is_ok() => return vm.describe_error(a[0], &a[1..]),
            [list] if vm.rt.heap.car(*list).is_pair() => *list,
            alternating => {
                let pair = |two: &[Value]| vm.heap().cons(two[0], two.get(1).copied().unwrap_or(TRUE));
                let pairs: Vec<_> = alternating.chunks(2).map(pair).collect();
                vm.new_list(&pairs)?
            }
        };
        vm.set_builtin_slot(a[0], Class::Error, PROPERTIES, properties);
        Ok(a[0])
    };
    "error?" Object 1 1 => |vm, a| truth(vm.is_a(a[0], Class::Error));
    "error-message" Error 1 1 => |vm, a| {
        vm.error_slot(a[0], MESSAGE)?;
        vm.string(vm.full_message(a[0]).as_bytes())
    };
    "properties" Error 1 1 => |vm, a| vm.properties(a[0]);
    "property" Error 2 2 => |vm, a| vm.associated(vm.properties(a[0])?, |key| Ok(key == a[1]));
    "%unhandled" Error 1 1 => |vm, a| {
        vm.has_fatal_error = vm.is_a(a[0], Class::FatalError);
        Err(vm.for_stopping(a[0]).into())
    };
    "%announce" Error 1 1 => |vm, a| vm.announce(vm.for_stopping(a[0])).map(|()| UNSPECIFIED);
    "%fail" Object 1 1 => |vm, a| Err(raise(Class::CatchError, vm.text(a[0])?.lossy()));
    "%misused" Object 2 2 => |vm, a| Err(blame(Class::SyntaxError, vm.text(a[0])?.lossy(), a[1]));

    "top-level" Object;
    "debugger" Object 0 1 => |vm, a| {
        if !vm.is_interactive {
            return Err(Error::new(ErrorKind::Runtime, "the debugger needs the prompt").into());
        }
        vm.keep_caller();
        vm.continue_in("%debug", &[a.first().copied().unwrap_or(FALSE)])
    };
    "%debug" Object;
    "%expand-db" Object;
    "%db" Object;
    "%read-eval-print" Object;
    "%may-debug?" Object 0 0 => |vm, _| truth(vm.is_interactive);
    "%prompt" Object 1 1 => |vm, a| vm.read_at_prompt(to_size(a[0]));
    "%fresh-line" Object 0 0 => |vm, _| Ok(vm.say("").map(|()| UNSPECIFIED)?);
    "%say" Object 0 ANY => |vm, a| {
        let parts = a.iter().map(|&part| vm.print(part, Style::Display)).collect::<Result<Vec<_>>>()?;
        Ok(vm.say(&(String::from_utf8_lossy(&parts.concat()) + "\n")).map(|()| UNSPECIFIED)?)
    };
    "%brief" Object 1 1 => |vm, a| vm.string(vm.brief(a[0]).as_bytes());
    "%place" Object 0 0 => |vm, _| {
        let place = vm.location_of(vm.machine.location).map(|at| format!("{}:{}: ", at.file, at.line));
        vm.string(place.unwrap_or_default().as_bytes())
    };
    "%frame-count" Object 1 1 => |vm, a| Ok(from_size(vm.frames_of(a[0]).count()));
    "%frame-variables" Object 2 2 => |vm, a| {
        let variables = vm.frames_of(a[0]).nth(to_size(a[1])).map(|frame| vm.variables_of(frame));
        let pairs: Vec<_> = variables.into_iter().flatten().map(|(name, value)| vm.heap().cons(name, value)).collect();
        vm.new_list(&pairs)
    };
    // The continuation, the frame to mark, the first frame, and how many or #f for a short trace.
    "%show-frames" Object 4 4 => |vm, a| {
        let lines = match a[3] {
            FALSE => vm.backtrace(|| vm.frames_of(a[0])),
            count => {
                let frames = vm.frames_of(a[0]).enumerate().skip(to_size(a[2])).take(vm.index(count, 0..usize::MAX)?);
                frames.map(|(number, frame)| (Some(number), vm.describe_frame(frame))).collect()
            }
        };
        if lines.is_empty() {
            vm.say("no call is pending\n")?;
        }
        for (number, line) in lines {
            vm.say(&match number {
                Some(number) if number == to_size(a[1]) => format!("* {number}: {line}\n"),
                Some(number) => format!("  {number}: {line}\n"),
                None => format!("  {line}\n"),
            })?;
        }
        Ok(UNSPECIFIED)
    };
}

impl Vm {
    pub(in crate::ll) fn new_error(
        &mut self,
        class: Class,
        message: &str,
        properties: Value,
    ) -> Result {
        let (error, message) =
            (self.allocate(self.types[class])?, self.string(message.as_bytes())?);
        self.set_builtin_slot(error, Class::Error, MESSAGE, message);
        self.set_builtin_slot(error, Class::Error, PROPERTIES, properties);
        Ok(error)
    }

    /// The message is `parts`: the first string displayed, and the others written.
    fn describe_error(&mut self, error: Value, parts: &[Value]) -> Result {
        let text_at = parts.iter().take(2).position(|&part| self.text(part).is_ok());
        let mut message = Vec::new();
        for (index, &part) in parts.iter().enumerate() {
            match text_at {
                Some(at) if at == index => self.text(part)?.encode(&mut message),
                Some(at) if at > index => message.extend((self.brief(part) + ":").bytes()),
                _ => message.extend(self.brief(part).bytes()),
            }
            message.push(b' ');
        }
        let (message, key) = (self.string(message.trim_ascii_end())?, self.symbol("irritants"));
        let irritants = self.new_list(&parts[text_at.unwrap_or(0) + 1..])?;
        let property = self.heap().cons(key, irritants);
        let properties = self.heap().list(&[property]);
        self.set_builtin_slot(error, Class::Error, MESSAGE, message);
        self.set_builtin_slot(error, Class::Error, PROPERTIES, properties);
        Ok(error)
    }

    fn error_slot(&self, error: Value, slot: usize) -> Result {
        self.builtin_slot(error, Class::Error, slot).ok_or_else(|| wrong(error, "an error"))
    }

    fn properties(&self, error: Value) -> Result {
        self.error_slot(error, PROPERTIES)
            .map(|list| if list == UNDEFINED { Value::NIL } else { list })
    }

    /// The message of an error that has one.
    pub(in crate::ll) fn error_message(&self, error: Value) -> Option<String> {
        Some(Text::of(&self.rt.heap, self.builtin_slot(error, Class::Error, MESSAGE)?)?.lossy())
    }

    /// What the host is told of an error object.
    fn for_stopping(&self, error: Value) -> Error {
        self.hosted.original_of(error).unwrap_or_else(|| {
            let is_syntax =
                self.is_a(error, Class::SyntaxError) || self.is_a(error, Class::ReadError);
            let kind = if is_syntax { ErrorKind::Syntax } else { ErrorKind::Runtime };
            Error::new(kind, self.full_message(error))
        })
    }

    fn full_message(&self, error: Value) -> String {
        self.error_message(error).unwrap_or_else(|| {
            match (self.type_name(self.type_of(error)), self.properties(error)) {
                (name, Ok(properties)) if !properties.is_nil() => {
                    format!("{name} {}", self.brief(properties))
                }
                (name, _) => name,
            }
        })
    }
}

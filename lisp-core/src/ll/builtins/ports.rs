//! Input and output.

use super::strings::code;
use super::{Class, Known, truth};
use crate::base::heap::{Foreign, Heap, Tracer};
use crate::base::value::Value;
use crate::base::{Error, Limit};
use crate::engine::{OutputFile, hooks};
use crate::ll::Vm;
use crate::ll::fault::{Result, raise, wrong};
use crate::ll::input::InputPort;
use crate::ll::printer::Style;
use crate::ll::text::{encode, is_string};
use crate::ll::values::*;
use std::io;

enum Sink {
    Console,
    File(OutputFile),
    Text(Vec<u8>),
    Closed,
}

pub struct OutputPort {
    pub name: String,
    sink: Sink,
}

impl Foreign for OutputPort {
    fn size(&self) -> usize {
        size_of::<Self>()
            + match &self.sink {
                Sink::File(_) => OutputFile::BUFFER_BYTES,
                Sink::Text(text) => text.len(),
                _ => 0,
            }
    }
}

impl OutputPort {
    pub fn flush(&mut self) -> Result<(), Error> {
        match &mut self.sink {
            Sink::File(file) => file.flush(),
            _ => Ok(()),
        }
    }
}

pub struct Ports {
    pub console_input: Value,
    pub console_output: Value,
    pub input: Value,
    pub output: Value,
    /// Whether a file has been written since all were flushed.
    pub holds_output: bool,
    /// Whether the console's cursor is at the start of a line.
    pub is_line_fresh: bool,
}

impl Ports {
    pub fn new(heap: &mut Heap) -> Self {
        let input = heap.new_foreign(InputPort::console());
        let output = heap.new_foreign(OutputPort { name: "console".into(), sink: Sink::Console });
        Self {
            console_input: input,
            console_output: output,
            input,
            output,
            holds_output: false,
            is_line_fresh: true,
        }
    }

    pub fn trace(&self, tracer: &mut Tracer) {
        tracer.keep_all(&[self.console_input, self.console_output, self.input, self.output]);
    }

    /// Makes the console current again.
    pub fn reset(&mut self) {
        (self.input, self.output) = (self.console_input, self.console_output);
    }
}

builtins! {
    "port?" Object 1 1 => |vm, a| truth(vm.is_a(a[0], Class::Port));
    "input-port?" Object 1 1 => |vm, a| truth(vm.rt.heap.foreign::<InputPort>(a[0]).is_some());
    "output-port?" Object 1 1 => |vm, a| truth(vm.rt.heap.foreign::<OutputPort>(a[0]).is_some());
    "eof-object?" Object 1 1 => |_, a| truth(a[0] == EOF);
    "current-input-port" Object 0 0 => |vm, _| Ok(vm.ports.input);
    "current-output-port" Object 0 0 => |vm, _| Ok(vm.ports.output);
    "%swap-port!" Object 1 1 => |vm, a| {
        let is_input = vm.is_a(a[0], Class::InputPort);
        Ok(std::mem::replace(if is_input { &mut vm.ports.input } else { &mut vm.ports.output }, a[0]))
    };
    "%console" Object 0 0 => |vm, _| Ok(vm.rt.heap.cons(vm.ports.console_input, vm.ports.console_output));
    "%with-console" Object;
    "%with-port" Object;
    "%call-with-port" Object;
    "call-with-input-file" String;
    "call-with-output-file" String;
    "with-input-from-file" String;
    "with-output-to-file" String;
    "call-with-output-string" Procedure;
    "with-output-to-string" Procedure;

    "open-input-file" String 1 1 => |vm, a| {
        let name = vm.text(a[0])?.lossy();
        let file = vm.rt.host.files.open(&name).map_err(|cause| cannot_open(&name, &cause))?;
        Ok(vm.heap().new_foreign(InputPort::file(&name, file)))
    };
    "open-output-file" String 1 1 => |vm, a| {
        let name = vm.text(a[0])?.lossy();
        let file = vm.rt.host.files.create(&name).map_err(|cause| cannot_open(&name, &cause))?;
        let sink = Sink::File(OutputFile::new(&name, file, &vm.rt.lost_write));
        Ok(vm.heap().new_foreign(OutputPort { name, sink }))
    };
    "file-exists?" String 1 1 => |vm, a| {
        let name = vm.text(a[0])?.lossy();
        truth(vm.rt.host.files.exists(&name))
    };
    "open-input-string" String 1 1 => |vm, a| {
        let input = InputPort::text("string", vm.text(a[0])?.to_bytes());
        Ok(vm.heap().new_foreign(input))
    };
    "open-output-string" Object 0 0 => |vm, _| {
        Ok(vm.heap().new_foreign(OutputPort { name: "string".into(), sink: Sink::Text(Vec::new()) }))
    };
    "get-output-string" OutputPort 1 1 => |vm, a| match vm.rt.heap.foreign(a[0]) {
        Some(OutputPort { sink: Sink::Text(text), .. }) => vm.string(&text.clone()),
        _ => Err(wrong(a[0], "a port to a string")),
    };
    "close-input-port" InputPort 1 1 => |vm, a| {
        vm.rt.heap.foreign_mut(a[0]).map(InputPort::close).ok_or_else(|| wrong(a[0], "an input port"))?;
        Ok(UNSPECIFIED)
    };
    "close-output-port" OutputPort 1 1 => |vm, a| {
        let port: &mut OutputPort = vm.rt.heap.foreign_mut(a[0]).ok_or_else(|| wrong(a[0], "an output port"))?;
        let flushed = port.flush();
        if matches!(port.sink, Sink::File(_)) {
            port.sink = Sink::Closed;
        }
        Ok(flushed.map(|()| UNSPECIFIED)?)
    };

    "read" InputPort 0 1 => |vm, a| vm.reading(a.first(), |vm, input| Ok(vm.read(input)?.map_or(EOF, |read| read.0)));
    "read-char" InputPort 0 1 => |vm, a| vm.reading(a.first(), |vm, input| {
        let next = input.peek_character(&mut vm.rt)?;
        Ok(next.inspect(|next| input.skip(next.1)).map_or(EOF, |next| character(next.0)))
    });
    "peek-char" InputPort 0 1 => |vm, a| vm.reading(a.first(), |vm, input| {
        Ok(input.peek_character(&mut vm.rt)?.map_or(EOF, |next| character(next.0)))
    });
    "char-ready?" InputPort 0 1 => |vm, a| vm.reading(a.first(), |_, input| truth(input.is_ready()));
    "read-line" InputPort 0 1 => |vm, a| vm.reading(a.first(), Vm::read_line);
    "load" String;
    "%open-source" String 1 1 => |vm, a| {
        let name = vm.text(a[0])?.lossy();
        for name in [name.clone(), format!("{name}.scm"), format!("{name}.ll")] {
            if let Some(source) = vm.rt.read_source(&name)? {
                return Ok(vm.heap().new_foreign(InputPort::code(source.name(), source.text())));
            }
        }
        Err(raise(Class::FileOpenError, format!("cannot load {name}")))
    };
    "%read-form" InputPort 1 1 => |vm, a| match vm.reading(a.first(), Vm::read_form)? {
        Some(form) => Ok(hooks::input(vm, form)?),
        None => Ok(EOF),
    };

    "write" Object 1 2 => |vm, a| vm.print_to(a[0], Style::Write, a.get(1), false);
    "display" Object 1 2 => |vm, a| vm.print_to(a[0], Style::Display, a.get(1), false);
    "%print" Object 3 3 => |vm, a| {
        vm.print_to(a[0], if a[1] == FALSE { Style::Display } else { Style::Write }, a.get(2), true)
    };
    "%text-of" Object;
    "%print-pieces" Object;
    "write-string" String 1 2 => |vm, a| vm.write_string(a[0], a.get(1));
    "write-char" Char 1 2 => |vm, a| vm.with_scratch(|vm, bytes| {
        encode(code(a[0])?, bytes);
        vm.put(a.get(1), bytes)
    });
    "newline" OutputPort 0 1 => |vm, a| vm.put(a.first(), b"\n");
    "flush-output" OutputPort 0 1 => |vm, a| {
        let port = a.first().copied().unwrap_or(vm.ports.output);
        vm.rt.heap.foreign_mut(port).map(OutputPort::flush).ok_or_else(|| wrong(port, "an output port"))??;
        Ok(vm.rt.flush().map(|()| UNSPECIFIED)?)
    };
}

fn cannot_open(name: &str, cause: &io::Error) -> crate::ll::fault::Fault {
    raise(Class::FileOpenError, format!("cannot open {name}: {cause}"))
}

impl Vm {
    /// Lends the input of `port`, or of the current port.
    pub(in crate::ll) fn reading<T>(
        &mut self,
        port: Option<&Value>,
        read: impl FnOnce(&mut Self, &mut InputPort) -> Result<T>,
    ) -> Result<T> {
        let port = port.copied().unwrap_or(self.ports.input);
        let mut input = match self.rt.heap.foreign_mut::<InputPort>(port) {
            Some(input) if !input.is_closed => std::mem::take(input),
            _ => return Err(wrong(port, "an open input port")),
        };
        let outcome = read(self, &mut input);
        self.ports.is_line_fresh |= std::mem::take(&mut input.has_echoed);
        if let Some(place) = self.rt.heap.foreign_mut(port) {
            *place = input;
        }
        outcome
    }

    fn read_line(&mut self, input: &mut InputPort) -> Result {
        let mut line = Vec::new();
        loop {
            match input.next(&mut self.rt)? {
                None if line.is_empty() => return Ok(EOF),
                None | Some(b'\n') => {
                    return self.string(line.strip_suffix(b"\r").unwrap_or(&line));
                }
                Some(byte) => line.push(byte),
            }
            self.rt.room_for_string(line.len() - 1)?;
        }
    }

    pub(in crate::ll) fn show(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.ports.is_line_fresh =
            bytes.last().map_or(self.ports.is_line_fresh, |&last| last == b'\n');
        self.rt.write(bytes)
    }

    /// Writes to `port`, or to the current port.
    fn put(&mut self, port: Option<&Value>, bytes: &[u8]) -> Result {
        let (port, most) =
            (port.copied().unwrap_or(self.ports.output), self.rt.settings.limits.string);
        match self.rt.heap.foreign_mut(port) {
            Some(OutputPort { sink: Sink::Console, .. }) => self.show(bytes)?,
            Some(OutputPort { sink: Sink::File(file), .. }) => {
                self.ports.holds_output = true;
                file.write(bytes)?;
            }
            Some(OutputPort { sink: Sink::Text(text), .. }) => {
                if text.len() + bytes.len() > most {
                    return Err(self.rt.limit_error(Limit::String).into());
                }
                text.extend_from_slice(bytes);
                self.rt.heap.claim(bytes.len());
            }
            _ => return Err(wrong(port, "an open output port")),
        }
        Ok(UNSPECIFIED)
    }

    fn write_string(&mut self, string: Value, port: Option<&Value>) -> Result {
        self.with_scratch(|vm, bytes| {
            vm.text(string)?.encode(bytes);
            vm.put(port, bytes)
        })
    }

    /// Objects inside `value` print by their own methods, and with `asks_itself` so does `value`.
    fn print_to(
        &mut self,
        value: Value,
        style: Style,
        port: Option<&Value>,
        asks_itself: bool,
    ) -> Result {
        if let Some(number) = value.as_fixnum() {
            return self.put(port, itoa::Buffer::new().format(number).as_bytes());
        } else if style == Style::Display && is_string(&self.rt.heap, value) {
            return self.write_string(value, port);
        }
        let printed = self.print_with_gaps(value, style, &|object| {
            self.printing_method(object, style, asks_itself || object != value).is_some()
        })?;
        if printed.gaps.is_empty() {
            return self.put(port, &printed.bytes);
        }
        let (mut pieces, mut start) = (Vec::new(), 0);
        for (end, object) in printed.gaps {
            pieces.push(self.string(&printed.bytes[start..end])?);
            start = end;
            if let Some((operation, takes_port)) =
                self.printing_method(object, style, asks_itself || object != value)
            {
                pieces.push(self.heap().list(&[operation, object, boolean(takes_port)]));
            }
        }
        pieces.push(self.string(&printed.bytes[start..])?);
        let pieces = self.new_list(&pieces)?;
        self.put(port, b"")?;
        self.continue_in("%print-pieces", &[pieces, port.copied().unwrap_or(self.ports.output)])
    }

    /// The operation that has a user's method to print `object`, and whether that takes a port.
    /// `display` falls back on `write`. Without `may_repeat` it is not the one of `style` itself.
    fn printing_method(
        &self,
        object: Value,
        style: Style,
        may_repeat: bool,
    ) -> Option<(Value, bool)> {
        let styles = [(Style::Display, Known::Display), (Style::Write, Known::Write)];
        let usable = styles.into_iter().skip(usize::from(style == Style::Write));
        usable.filter(|found| may_repeat || found.0 != style).find_map(|(_, operation)| {
            let method = self.own_method(operation, object)?;
            let takes_port = self.entry_of(method).is_none_or(|entry| entry.most > 1);
            Some((self.builtins[operation], takes_port))
        })
    }
}

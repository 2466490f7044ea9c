//! Characters, strings and symbols.

use super::{ANY, Class, truth};
use crate::base::value::Value;
use crate::ll::Vm;
use crate::ll::fault::{Result, wrong};
use crate::ll::text::{Text, downcase, encode, is_character, is_string, new_string, upcase};
use crate::ll::values::*;
use std::cmp::Ordering;
use std::convert::identity;

builtins! {
    "char?" Object 1 1 => |_, a| truth(as_character(a[0]).is_some());
    "char->integer" Char 1 1 => |_, a| Ok(Value::fixnum(code(a[0])?.into()));
    "integer->char" Integer 1 1 => |vm, a| {
        let code = vm.index(a[0], 0..0x11_0000)? as u32;
        is_character(code).then_some(character(code)).ok_or_else(|| vm.out_of_range(a[0]))
    };
    "char-upcase" Char 1 1 => |_, a| Ok(character(upcase(code(a[0])?)));
    "char-downcase" Char 1 1 => |_, a| Ok(character(downcase(code(a[0])?)));
    "char-alphabetic?" Char 1 1 => |_, a| is(a[0], char::is_alphabetic);
    "char-numeric?" Char 1 1 => |_, a| is(a[0], |letter| letter.is_ascii_digit());
    "char-whitespace?" Char 1 1 => |_, a| is(a[0], char::is_whitespace);
    "char-upper-case?" Char 1 1 => |_, a| is(a[0], char::is_uppercase);
    "char-lower-case?" Char 1 1 => |_, a| is(a[0], char::is_lowercase);
    "char=?" Char 1 ANY => |_, a| characters_are(a, identity, Ordering::is_eq);
    "char<?" Char 1 ANY => |_, a| characters_are(a, identity, Ordering::is_lt);
    "char>?" Char 1 ANY => |_, a| characters_are(a, identity, Ordering::is_gt);
    "char<=?" Char 1 ANY => |_, a| characters_are(a, identity, Ordering::is_le);
    "char>=?" Char 1 ANY => |_, a| characters_are(a, identity, Ordering::is_ge);
    "char-ci=?" Char 1 ANY => |_, a| characters_are(a, downcase, Ordering::is_eq);
    "char-ci<?" Char 1 ANY => |_, a| characters_are(a, downcase, Ordering::is_lt);
    "char-ci>?" Char 1 ANY => |_, a| characters_are(a, downcase, Ordering::is_gt);
    "char-ci<=?" Char 1 ANY => |_, a| characters_are(a, downcase, Ordering::is_le);
    "char-ci>=?" Char 1 ANY => |_, a| characters_are(a, downcase, Ordering::is_ge);

    "string?" Object 1 1 => |vm, a| truth(is_string(&vm.rt.heap, a[0]));
    "string" Object 0 ANY => Vm::string_of;
    "list->string" List 1 1 => |vm, a| vm.string_of(&vm.items(a[0])?);
    "make-string" Integer 1 2 => |vm, a| {
        let (length, mut letter) = (vm.index(a[0], 0..usize::MAX)?, Vec::new());
        encode(a.get(1).map_or(Ok(32), |&fill| code(fill))?, &mut letter);
        vm.rt.room_for_string(length.saturating_mul(letter.len()))?;
        vm.string(&letter.repeat(length))
    };
    "string-length" String 1 1 => |vm, a| Ok(from_size(vm.text(a[0])?.len()));
    "string-ref" String 2 2 => |vm, a| {
        let text = vm.text(a[0])?;
        Ok(character(text.get(vm.index(a[1], 0..text.len())?).unwrap_or_default()))
    };
    "string-set!" MutableString 3 3 => |vm, a| {
        let index = vm.index(a[1], 0..vm.mutable_text(a[0])?.len())?;
        vm.set_character(a[0], index, code(a[2])?);
        Ok(UNSPECIFIED)
    };
    "string-fill!" MutableString 2 2 => |vm, a| {
        let (length, fill) = (vm.mutable_text(a[0])?.len(), code(a[1])?);
        (0..length).for_each(|index| vm.set_character(a[0], index, fill));
        Ok(UNSPECIFIED)
    };
    "substring" String 2 3 => Vm::substring;
    "string-copy" String 1 3 => Vm::substring;
    "string-append" String 0 ANY => |vm, a| {
        let length = a.iter().try_fold(0, |length, &string| Result::<_>::Ok(length + vm.text(string)?.len()))?;
        vm.rt.room_for_string(length)?;
        vm.build_string(|vm, bytes| a.iter().try_for_each(|&string| vm.text(string).map(|text| text.encode(bytes))))
    };
    "string->list" String 1 1 => |vm, a| vm.new_list(&vm.text(a[0])?.codes().map(character).collect::<Vec<_>>());
    "string=?" String 1 ANY => |vm, a| vm.strings_are(a, false, Ordering::is_eq);
    "string<?" String 1 ANY => |vm, a| vm.strings_are(a, false, Ordering::is_lt);
    "string>?" String 1 ANY => |vm, a| vm.strings_are(a, false, Ordering::is_gt);
    "string<=?" String 1 ANY => |vm, a| vm.strings_are(a, false, Ordering::is_le);
    "string>=?" String 1 ANY => |vm, a| vm.strings_are(a, false, Ordering::is_ge);
    "string-ci=?" String 1 ANY => |vm, a| vm.strings_are(a, true, Ordering::is_eq);
    "string-ci<?" String 1 ANY => |vm, a| vm.strings_are(a, true, Ordering::is_lt);
    "string-ci>?" String 1 ANY => |vm, a| vm.strings_are(a, true, Ordering::is_gt);
    "string-ci<=?" String 1 ANY => |vm, a| vm.strings_are(a, true, Ordering::is_le);
    "string-ci>=?" String 1 ANY => |vm, a| vm.strings_are(a, true, Ordering::is_ge);

    "symbol?" Object 1 1 => |_, a| truth(a[0].is_symbol());
    "symbol->string" Symbol 1 1 => |vm, a| {
        let name = a[0].is_symbol().then(|| vm.rt.heap.symbol_text(a[0]).to_vec());
        Ok(new_string(vm.heap(), CONSTANT_STRING, &name.ok_or_else(|| wrong(a[0], "a symbol"))?))
    };
    "string->symbol" String 1 1 => |vm, a| {
        let name = vm.text(a[0])?.to_bytes();
        Ok(vm.heap().intern(&name, UNBOUND))
    };
    "gensym" Object 0 1 => |vm, _| {
        vm.gensyms += 1;
        let name = vm.rt.heap.string(format!("g{}", vm.gensyms).as_bytes());
        Ok(vm.heap().new_symbol(name, UNBOUND))
    };
}

#[inline]
pub(super) fn code(value: Value) -> Result<u32> {
    as_character(value).ok_or_else(|| wrong(value, "a character"))
}

fn is(value: Value, test: fn(char) -> bool) -> Result {
    truth(char::from_u32(code(value)?).is_some_and(test))
}

fn characters_are(values: &[Value], fold: fn(u32) -> u32, holds: fn(Ordering) -> bool) -> Result {
    code(values[0])?;
    let compare =
        |all, pair: &[Value]| Ok(holds(fold(code(pair[0])?).cmp(&fold(code(pair[1])?))) && all);
    values.windows(2).try_fold(true, compare).map(boolean)
}

impl Vm {
    /// A mutable string of the bytes that `fill` writes, with no allocation of Rust's as a rule.
    #[inline]
    fn build_string(&mut self, fill: impl FnOnce(&Self, &mut Vec<u8>) -> Result<()>) -> Result {
        self.with_scratch(|vm, bytes| fill(vm, bytes).and_then(|()| vm.string(bytes)))
    }

    /// Lends an empty buffer.
    #[inline(always)]
    pub(super) fn with_scratch(
        &mut self,
        work: impl FnOnce(&mut Self, &mut Vec<u8>) -> Result,
    ) -> Result {
        let mut bytes = std::mem::take(&mut self.scratch);
        let outcome = work(self, &mut bytes);
        if bytes.capacity() <= 64 << 10 {
            bytes.clear();
            self.scratch = bytes;
        }
        outcome
    }

    fn string_of(&mut self, characters: &[Value]) -> Result {
        self.build_string(|_, bytes| {
            characters.iter().try_for_each(|&value| code(value).map(|code| encode(code, bytes)))
        })
    }

    fn substring(&mut self, arguments: &[Value]) -> Result {
        self.build_string(|vm, bytes| {
            let text = vm.text(arguments[0])?;
            let start =
                arguments.get(1).map_or(Ok(0), |&start| vm.index(start, 0..text.len() + 1))?;
            let end = arguments
                .get(2)
                .map_or(Ok(text.len()), |&end| vm.index(end, start..text.len() + 1))?;
            text.slice(start..end).encode(bytes);
            Ok(())
        })
    }

    fn mutable_text(&self, string: Value) -> Result<Text<'_>> {
        match self.rt.heap.kind(string) {
            Some(CONSTANT_STRING) => Err(wrong(string, "a mutable string")),
            _ => self.text(string),
        }
    }

    fn strings_are(&self, strings: &[Value], folds: bool, holds: fn(Ordering) -> bool) -> Result {
        let (mut last, mut all_hold) = (self.text(strings[0])?, true);
        for &next in &strings[1..] {
            let next = self.text(next)?;
            all_hold &= holds(match folds {
                true => last.codes().map(downcase).cmp(next.codes().map(downcase)),
                false => last.compare(next),
            });
            last = next;
        }
        truth(all_hold)
    }
}

//! The operations on numbers. `runner` has the contract of these functions.
//!
//! Each tries fixnums, then floats, and then asks the builtin that it stands for.
#![allow(unsafe_op_in_unsafe_fn)]

use super::Exit;
use super::builtins::ask_builtin;
use super::runner::{Progress, Runner};
use crate::base::value::Value;
use crate::dynamic::machine::code::{Arithmetic, BuiltinId, Comparison};
use std::cmp::Ordering;

// These take and give the bits of fixnums, which add and subtract as they are. Each gives `None`
// for what it leaves to the builtin. `excess` is `Runner::excess_bits`.

pub fn add(left: i64, right: i64, excess: u32) -> Option<i64> {
    left.checked_add(right).map(|sum| sum << excess >> excess)
}

pub fn subtract(left: i64, right: i64, excess: u32) -> Option<i64> {
    left.checked_sub(right).map(|difference| difference << excess >> excess)
}

pub fn multiply(left: i64, right: i64, excess: u32) -> Option<i64> {
    (left >> Value::FIXNUM_SHIFT).checked_mul(right).map(|product| product << excess >> excess)
}

pub fn divide(left: i64, right: i64, _: u32) -> Option<i64> {
    (right > 0).then(|| (left / right) << Value::FIXNUM_SHIFT)
}

pub fn floor_divide(left: i64, right: i64, _: u32) -> Option<i64> {
    (right > 0).then(|| left.div_euclid(right) << Value::FIXNUM_SHIFT)
}

pub fn remainder(left: i64, right: i64, _: u32) -> Option<i64> {
    (right > 0).then(|| left % right)
}

#[inline(always)]
fn are_fixnums(left: Value, right: Value) -> bool {
    Value::from_bits(left.bits() | right.bits()).is_fixnum()
}

impl Runner<'_> {
    #[inline(always)]
    pub unsafe fn calculate(
        &mut self,
        it: &Arithmetic,
        of_fixnums: fn(i64, i64, u32) -> Option<i64>,
        of_floats: Option<fn(f32, f32) -> f32>,
    ) -> Progress {
        let (left, right) = (self.get(it.left), self.get(it.right));
        if are_fixnums(left, right)
            && let Some(bits) =
                of_fixnums(left.bits() as i64, right.bits() as i64, self.excess_bits)
        {
            return self.give(it.to, Value::from_bits(bits as u64));
        }
        self.note_unusual();
        let result = if let Some(of_floats) = of_floats
            && let Some((left, right)) = self.floats(left, right)
            && let Some(result) = quick_float(of_floats(left, right))
        {
            result
        } else {
            self.ask(it.builtin, left, right)?
        };
        self.give(it.to, result)
    }

    /// Jumps if the order of the two `holds`.
    #[inline(always)]
    pub unsafe fn compare(&mut self, it: &Comparison, holds: fn(Ordering) -> bool) -> Progress {
        let (left, right) = (self.get(it.left), self.get(it.right));
        let (difference, overflowed) = (left.bits() as i64).overflowing_sub(right.bits() as i64);
        if are_fixnums(left, right) && !overflowed {
            return self.jump_if(holds((difference << self.order_excess_bits).cmp(&0)), &it.target);
        }
        self.note_unusual();
        if let Some((left, right)) = self.floats(left, right)
            && let Some(order) = left.partial_cmp(&right)
        {
            self.jump_if(holds(order), &it.target)
        } else {
            self.jump_as_builtin_says(it, left, right)
        }
    }

    #[inline(always)]
    pub unsafe fn test_equality(&mut self, it: &Comparison, jumps_if_equal: bool) -> Progress {
        let (left, right) = (self.get(it.left), self.get(it.right));
        if are_fixnums(left, right) {
            return self.jump_if((left == right) == jumps_if_equal, &it.target);
        }
        self.note_unusual();
        let identity_decides = left.is_symbol()
            || right.is_symbol()
            || left.is_nil()
            || right.is_nil()
            || left == right && !left.is_pair();
        if identity_decides {
            self.jump_if((left == right) == jumps_if_equal, &it.target)
        } else {
            self.jump_as_builtin_says(it, left, right)
        }
    }

    #[inline(always)]
    unsafe fn jump_as_builtin_says(
        &mut self,
        it: &Comparison,
        left: Value,
        right: Value,
    ) -> Progress {
        let answer = self.ask(it.builtin, left, right)?;
        self.jump_if(answer.is_nil() != it.when, &it.target)
    }

    #[inline(always)]
    fn ask(&mut self, builtin: BuiltinId, left: Value, right: Value) -> Result<Value, Exit> {
        let answer = ask_builtin(self.world, builtin, left, right);
        self.find_cells_again();
        // Comparing two long strings takes far longer than a tick is meant to.
        if self.world.host.meter.is_interrupted() {
            self.end_ticks();
        }
        answer.ok_or(Exit::Failed)
    }

    /// Both as floats, if one is a float and the other a float or a fixnum. Floats have 32 bits.
    #[inline(always)]
    fn floats(&self, left: Value, right: Value) -> Option<(f32, f32)> {
        std::hint::cold_path();
        let both = match (left.as_flonum(), right.as_flonum()) {
            (Some(left), Some(right)) => (left as f32, right as f32),
            (Some(left), None) => (left as f32, right.as_fixnum()? as f32),
            (None, Some(right)) => (left.as_fixnum()? as f32, right as f32),
            (None, None) => return None,
        };
        self.world.rules.has_floats.then_some(both)
    }
}

/// `None` for a result that needs a record or may be an error, which are left to the builtin.
#[inline(always)]
fn quick_float(number: f32) -> Option<Value> {
    Value::try_flonum(number.into()).filter(|_| number.is_finite())
}

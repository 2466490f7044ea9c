//! Arithmetic.

use super::{ANY, Class, truth};
use crate::base::value::Value;
use crate::ll::Vm;
use crate::ll::fault::{Fault, Result, blame, wrong};
use crate::ll::number::ratio::Rounding;
use crate::ll::number::{self, Arithmetic, Division, Fresh, MOST_BITS, Number, big, ratio};
use crate::ll::text::Text;
use crate::ll::values::*;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};
use std::cmp::Ordering;

const ZERO: Value = Value::fixnum(0);
const ONE: Value = Value::fixnum(1);

builtins! {
    "+" Number 0 ANY => |vm, a| vm.fold(Arithmetic::Add, ZERO, a);
    "*" Number 0 ANY => |vm, a| vm.fold(Arithmetic::Multiply, ONE, a);
    "-" Number 1 ANY => |vm, a| if a.len() == 1 { vm.negate(a[0]) } else { vm.fold(Arithmetic::Subtract, ZERO, a) };
    "/" Number 1 ANY => |vm, a| vm.fold(Arithmetic::Divide, ONE, a);
    "=" Number 1 ANY => |vm, a| vm.in_order(a, Ordering::is_eq);
    "<" Number 1 ANY => |vm, a| vm.in_order(a, Ordering::is_lt);
    ">" Number 1 ANY => |vm, a| vm.in_order(a, Ordering::is_gt);
    "<=" Number 1 ANY => |vm, a| vm.in_order(a, Ordering::is_le);
    ">=" Number 1 ANY => |vm, a| vm.in_order(a, Ordering::is_ge);
    "zero?" Number 1 1 => |vm, a| vm.in_order(&[a[0], ZERO], Ordering::is_eq);
    "positive?" Number 1 1 => |vm, a| vm.in_order(&[a[0], ZERO], Ordering::is_gt);
    "negative?" Number 1 1 => |vm, a| vm.in_order(&[a[0], ZERO], Ordering::is_lt);
    "even?" Number 1 1 => |vm, a| vm.is_even(a[0]).map(boolean);
    "odd?" Number 1 1 => |vm, a| truth(!vm.is_even(a[0])?);
    "max" Number 1 ANY => |vm, a| vm.extreme(a, Ordering::Greater);
    "min" Number 1 ANY => |vm, a| vm.extreme(a, Ordering::Less);
    "abs" Number 1 1 => Vm::absolute;
    "magnitude" Number 1 1 => Vm::absolute;
    "quotient" Number 2 2 => |vm, a| vm.division(Division::Quotient, a[0], a[1]);
    "remainder" Number 2 2 => |vm, a| vm.division(Division::Remainder, a[0], a[1]);
    "modulo" Number 2 2 => |vm, a| vm.division(Division::Modulo, a[0], a[1]);
    "gcd" Number 0 ANY => |vm, a| a.iter().try_fold(ZERO, |so_far, &next| vm.division(Division::Gcd, so_far, next));
    "lcm" Number 0 ANY => |vm, a| a.iter().try_fold(ONE, |so_far, &next| vm.division(Division::Lcm, so_far, next));

    "number?" Object 1 1 => |vm, a| vm.is_number(a[0], |_| true);
    "complex?" Object 1 1 => |vm, a| vm.is_number(a[0], |_| true);
    "real?" Object 1 1 => |vm, a| vm.is_number(a[0], |_| true);
    "rational?" Object 1 1 => |vm, a| vm.is_number(a[0], |number| number.is_exact() || number.to_float().is_finite());
    "integer?" Object 1 1 => |vm, a| vm.is_number(a[0], |number| match number {
        Number::Float(float) => float.fract() == 0.0,
        _ => !matches!(number, Number::Ratio(_)),
    });
    "fixnum?" Object 1 1 => |_, a| truth(a[0].is_fixnum());
    "bignum?" Object 1 1 => |vm, a| vm.is_number(a[0], |number| matches!(number, Number::Big(_)));
    "ratnum?" Object 1 1 => |vm, a| vm.is_number(a[0], |number| matches!(number, Number::Ratio(_)));
    "flonum?" Object 1 1 => |vm, a| vm.is_number(a[0], |number| !number.is_exact());
    "exact?" Number 1 1 => |vm, a| truth(vm.number(a[0])?.is_exact());
    "inexact?" Number 1 1 => |vm, a| truth(!vm.number(a[0])?.is_exact());
    "exact->inexact" Number 1 1 => |vm, a| vm.of_float(a[0], |float| float);
    "inexact->exact" Number 1 1 => |vm, a| match vm.number(a[0])? {
        Number::Float(float) if float.fract() == 0.0 && float.abs() < 1e18 => Ok(vm.integer(float as i64)),
        _ => vm.store(Fresh::Ratio(vm.ratio(a[0])?)),
    };

    "numerator" Number 1 1 => |vm, a| vm.as_exact_as(a, vm.ratio(a[0])?.numer().clone().into());
    "denominator" Number 1 1 => |vm, a| vm.as_exact_as(a, vm.ratio(a[0])?.denom().clone().into());
    "rationalize" Number 2 2 => |vm, a| {
        let (middle, tolerance) = (vm.ratio(a[0])?, vm.ratio(a[1])?.abs());
        let end = |how| ratio::calculate(how, &middle, &tolerance, &vm.rt);
        vm.as_exact_as(a, ratio::simplest(end(Arithmetic::Subtract)?, end(Arithmetic::Add)?, &vm.rt)?)
    };
    "floor" Number 1 1 => |vm, a| vm.rounded(a[0], Rounding::Down);
    "ceiling" Number 1 1 => |vm, a| vm.rounded(a[0], Rounding::Up);
    "truncate" Number 1 1 => |vm, a| vm.rounded(a[0], Rounding::TowardsZero);
    "round" Number 1 1 => |vm, a| vm.rounded(a[0], Rounding::Nearest);

    "exp" Number 1 1 => |vm, a| vm.of_float(a[0], f64::exp);
    "log" Number 1 1 => |vm, a| match vm.number(a[0])? {
        Number::Big(big) if big.is_positive() => {
            let dropped = big.bits().saturating_sub(1000);
            let log = Number::Big(&(big >> dropped)).to_float().ln() + dropped as f64 * std::f64::consts::LN_2;
            Ok(vm.heap().float(log))
        }
        _ => vm.of_float(a[0], f64::ln),
    };
    "sin" Number 1 1 => |vm, a| vm.of_float(a[0], f64::sin);
    "cos" Number 1 1 => |vm, a| vm.of_float(a[0], f64::cos);
    "tan" Number 1 1 => |vm, a| vm.of_float(a[0], f64::tan);
    "asin" Number 1 1 => |vm, a| vm.of_float(a[0], f64::asin);
    "acos" Number 1 1 => |vm, a| vm.of_float(a[0], f64::acos);
    "atan" Number 1 2 => |vm, a| match a.get(1).map(|&x| vm.number(x).map(Number::to_float)).transpose()? {
        Some(x) => vm.of_float(a[0], |y| y.atan2(x)),
        None => vm.of_float(a[0], f64::atan),
    };
    "sqrt" Number 1 1 => |vm, a| vm.square_root(a[0]);
    "expt" Number 2 2 => |vm, a| vm.power(a[0], a[1]);
    "real-part" Number 1 1 => |vm, a| vm.number(a[0]).map(|_| a[0]);
    "imag-part" Number 1 1 => |vm, a| vm.number(a[0]).map(|_| ZERO);
    "angle" Number 1 1 => |vm, a| match vm.number(a[0])?.to_float() {
        ..0.0 => Ok(vm.heap().float(std::f64::consts::PI)),
        _ => Ok(ZERO),
    };
    "make-rectangular" Number 2 2 => Vm::on_real_axis;
    "make-polar" Number 2 2 => Vm::on_real_axis;

    "number->string" Number 1 2 => |vm, a| match (vm.number(a[0])?, vm.radix(a)?) {
        (Number::Float(_), radix) if radix != 10 => Err(wrong(a[1], "10, the radix of floats")),
        (Number::Small(small), 10) => vm.string(itoa::Buffer::new().format(small).as_bytes()),
        (number, radix) => vm.string(number::format(number, radix, &vm.rt)?.as_bytes()),
    };
    "string->number" String 1 2 => |vm, a| {
        let number = match (vm.text(a[0])?, vm.radix(a)?) {
            (Text::Ascii(bytes), radix) => number::parse(bytes, radix, &vm.rt)?,
            (wide, radix) => number::parse(&wide.to_bytes(), radix, &vm.rt)?,
        };
        number.map_or(Ok(FALSE), |number| vm.store(number))
    };
}

impl Vm {
    #[inline]
    fn fold(&mut self, how: Arithmetic, unit: Value, numbers: &[Value]) -> Result {
        let (first, rest) = match numbers {
            [only] if how != Arithmetic::Divide => return self.number(*only).map(|_| *only),
            [] | [_] => (unit, numbers),
            [first, rest @ ..] => (*first, rest),
        };
        rest.iter().try_fold(first, |so_far, &next| self.arithmetic(how, so_far, next))
    }

    fn negate(&mut self, number: Value) -> Result {
        self.arithmetic(Arithmetic::Multiply, number, Value::fixnum(-1))
    }

    fn absolute(&mut self, arguments: &[Value]) -> Result {
        match self.number(arguments[0])? {
            Number::Float(float) => Ok(self.heap().float(float.abs())),
            exact if exact.compare(Number::Small(0), &self.rt)? == Some(Ordering::Less) => {
                self.negate(arguments[0])
            }
            _ => Ok(arguments[0]),
        }
    }

    #[inline]
    fn in_order(&self, numbers: &[Value], holds: impl Fn(Ordering) -> bool) -> Result {
        let (mut last, mut all_hold) = (self.number(numbers[0])?, true);
        for &next in &numbers[1..] {
            let next = self.number(next)?;
            all_hold &= last.compare(next, &self.rt)?.is_some_and(&holds);
            last = next;
        }
        truth(all_hold)
    }

    fn extreme(&mut self, numbers: &[Value], beyond: Ordering) -> Result {
        let (mut best, mut is_exact) = (numbers[0], true);
        for &next in numbers {
            let (old, new) = (self.number(best)?, self.number(next)?);
            is_exact &= new.is_exact();
            if new.compare(old, &self.rt)? == Some(beyond)
                || matches!(new, Number::Float(float) if float.is_nan())
            {
                best = next;
            }
        }
        if is_exact { Ok(best) } else { self.of_float(best, |float| float) }
    }

    fn is_even(&self, number: Value) -> Result<bool> {
        number
            .as_fixnum()
            .map_or_else(|| Ok(self.whole(number)?.is_even()), |small| Ok(small % 2 == 0))
    }

    fn is_number(&self, value: Value, test: impl Fn(Number) -> bool) -> Result {
        truth(Number::of(&self.rt.heap, value).is_some_and(test))
    }

    fn radix(&self, arguments: &[Value]) -> Result<u32> {
        arguments.get(1).map_or(Ok(10), |&radix| Ok(self.index(radix, 2..37)? as u32))
    }

    fn ratio(&self, number: Value) -> Result<BigRational> {
        let ratio = self.number(number)?.to_ratio();
        Ok(ratio.ok_or_else(|| wrong(number, "a finite number"))?.into_owned())
    }

    fn as_exact_as(&mut self, sources: &[Value], result: BigRational) -> Result {
        let is_inexact = sources.iter().any(|&source| self.rt.heap.as_float(source).is_some());
        self.store(if is_inexact {
            Fresh::Float(Number::Ratio(&result).to_float())
        } else {
            Fresh::Ratio(result)
        })
    }

    fn rounded(&mut self, number: Value, how: Rounding) -> Result {
        match self.number(number)? {
            Number::Float(float) => Ok(self.heap().float(how.of_float(float))),
            Number::Ratio(ratio) => {
                self.store(Fresh::Big(how.of_fraction(ratio.numer(), ratio.denom(), &self.rt)?))
            }
            _ => Ok(number),
        }
    }

    fn not_real(&self, number: Value) -> Fault {
        blame(
            Class::RangeError,
            format!("{}: the result is not a real number for", self.callee_name()),
            number,
        )
    }

    fn on_real_axis(&mut self, parts: &[Value]) -> Result {
        self.number(parts[0])?;
        (self.number(parts[1])?.to_float() == 0.0)
            .then_some(parts[0])
            .ok_or_else(|| self.not_real(parts[1]))
    }

    #[inline]
    fn of_float(&mut self, number: Value, function: impl Fn(f64) -> f64) -> Result {
        let argument = self.number(number)?.to_float();
        match function(argument) {
            result if result.is_nan() && argument.is_finite() => Err(self.not_real(number)),
            result => Ok(self.heap().float(result)),
        }
    }

    /// The root of an exact square is exact.
    fn square_root(&mut self, number: Value) -> Result {
        match self.number(number)? {
            Number::Small(small @ 0..) if small.isqrt().pow(2) == small => {
                return Ok(Value::fixnum(small.isqrt()));
            }
            Number::Big(_) | Number::Ratio(_) => {
                let square = self.ratio(number)?;
                if square.is_negative() {
                    return Err(self.not_real(number));
                }
                let (rt, parts) = (&self.rt, [square.numer(), square.denom()]);
                let (above, below) =
                    (big::square_root(parts[0], rt)?, big::square_root(parts[1], rt)?);
                if big::power(&above, 2, rt)? == *parts[0]
                    && big::power(&below, 2, rt)? == *parts[1]
                {
                    return self.store(Fresh::Ratio(BigRational::new_raw(above, below)));
                } else if Number::Ratio(&square).to_float().is_infinite() {
                    let root = big::square_root(&big::divide(parts[0], parts[1], rt)?.0, rt)?;
                    return self.store(Fresh::Float(Number::Big(&root).to_float()));
                }
            }
            _ => {}
        }
        self.of_float(number, f64::sqrt)
    }

    fn power(&mut self, base: Value, exponent: Value) -> Result {
        let (is_exact, power) = (self.number(base)?.is_exact(), self.number(exponent)?);
        if let (Some(base), Number::Small(power @ 0..64)) = (base.as_fixnum(), power)
            && let Some(small) = base.checked_pow(power as u32)
        {
            return Ok(self.integer(small));
        }
        if !is_exact || !matches!(power, Number::Small(_) | Number::Big(_)) {
            let power = power.to_float();
            return self.of_float(base, |base| base.powf(power));
        }
        let (base, power) = (self.ratio(base)?, self.whole(exponent)?);
        if base.is_zero() && power.is_negative() {
            return Err(number::division_by_zero());
        }
        let times = if base.is_zero() || base.abs().is_one() {
            2 - u32::from(power.is_odd())
        } else {
            let bits = base.numer().bits() + base.denom().bits() - 2;
            let times = power.abs().to_u32().filter(|&times| bits * u64::from(times) <= MOST_BITS);
            times.ok_or_else(number::too_large)?
        };
        let base = if power.is_negative() { base.recip() } else { base };
        let raised = |part| big::power(part, times, &self.rt);
        let result = BigRational::new_raw(raised(base.numer())?, raised(base.denom())?);
        self.store(Fresh::Ratio(result))
    }
}

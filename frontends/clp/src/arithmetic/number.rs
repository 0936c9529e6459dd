//! Numbers: exact where that is cheap, and otherwise enclosed. None is ever rounded.

use std::cmp::Ordering;
use std::fmt;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};
use surebox_narrow::store::Rational;
use surebox_narrow::{Expr, Interval, Unary};

use crate::limits::INTEGER_BITS;
use crate::term::Atom;
use crate::term::atoms::*;

/// Fractions with more bits are computed as enclosures, so that a long loop does not slow down.
const FRACTION_BITS: u64 = 1024;

/// One real number.
#[derive(Clone, Debug)]
pub enum Number {
    Int(i64),
    /// Any other rational.
    Fraction(Box<BigRational>),
    /// It lies in this interval, which is not a point.
    Near(Interval),
}

impl From<BigRational> for Number {
    fn from(fraction: BigRational) -> Self {
        match fraction.numer().to_i64() {
            Some(value) if fraction.is_integer() => Self::Int(value),
            _ => Self::Fraction(Box::new(fraction)),
        }
    }
}

impl From<BigInt> for Number {
    fn from(integer: BigInt) -> Self {
        BigRational::from_integer(integer).into()
    }
}

impl From<&Rational> for Number {
    fn from(value: &Rational) -> Self {
        let long = || {
            let text = value.to_string();
            let (top, bottom) = text.split_once('/').unwrap_or((&text, "1"));
            Some(BigRational::new_raw(top.parse().ok()?, bottom.parse().ok()?).into())
        };
        match value.parts() {
            Some((top, 1)) => Self::Int(top),
            Some((top, bottom)) => BigRational::new_raw(top.into(), bottom.into()).into(),
            None => long().unwrap_or_else(|| value.enclosure().into()),
        }
    }
}

impl From<Interval> for Number {
    fn from(range: Interval) -> Self {
        let exact = range
            .is_point()
            .then(|| BigRational::from_float(range.lo()));
        exact.flatten().map_or(Self::Near(range), Self::from)
    }
}

fn bits(fraction: &BigRational) -> u64 {
    fraction.numer().bits().max(fraction.denom().bits())
}

impl Number {
    /// The exact value of digits with an optional sign, point and exponent. `None` if it is too long.
    pub fn from_decimal(text: &str) -> Option<Self> {
        if let Ok(value) = text.parse() {
            return Some(Self::Int(value));
        }
        let (mantissa, exponent) = text.split_once(['e', 'E', 'd', 'D']).unwrap_or((text, "0"));
        let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let exponent = i64::from(exponent.parse::<i32>().ok()?) - decimals.len() as i64;
        // Reducing a fraction takes quadratic time, so a short literal must not make a long one.
        if mantissa.len() as u64 + exponent.unsigned_abs() > crate::limits::DIGITS as u64 {
            return None;
        }
        let digits: BigInt = format!("{whole}{decimals}").parse().ok()?;
        let power = BigInt::from(10).pow(exponent.unsigned_abs() as u32);
        Some(if exponent < 0 {
            BigRational::new(digits, power).into()
        } else {
            (digits * power).into()
        })
    }

    /// Exactly this finite double.
    pub fn from_double(value: f64) -> Self {
        Interval::point(value).into()
    }

    pub fn to_fraction(&self) -> Option<BigRational> {
        match self {
            Self::Int(value) => Some(BigRational::from_integer((*value).into())),
            Self::Fraction(fraction) => Some((**fraction).clone()),
            Self::Near(_) => None,
        }
    }

    pub fn to_integer(&self) -> Option<BigInt> {
        Some(
            self.to_fraction()
                .filter(BigRational::is_integer)?
                .into_raw()
                .0,
        )
    }

    pub fn is_integer(&self) -> bool {
        match self {
            Self::Fraction(fraction) => fraction.is_integer(),
            other => matches!(other, Self::Int(_)),
        }
    }

    pub fn is_too_large(&self) -> bool {
        matches!(self, Self::Fraction(fraction) if bits(fraction) > INTEGER_BITS)
    }

    /// The numerator and denominator, if both are doubles.
    fn as_doubles(&self) -> Option<(f64, f64)> {
        match self {
            Self::Int(value) if value.unsigned_abs() <= 1 << 53 => Some((*value as f64, 1.0)),
            Self::Fraction(x) if bits(x) <= 53 => x.numer().to_f64().zip(x.denom().to_f64()),
            _ => None,
        }
    }

    pub fn enclosure(&self) -> Interval {
        if let Self::Near(range) = self {
            return *range;
        }
        if let Some((top, bottom)) = self.as_doubles() {
            return Interval::point(top) / Interval::point(bottom);
        }
        let exact = self.to_fraction().unwrap_or_default();
        let near = exact.to_f64().unwrap_or(0.0).clamp(f64::MIN, f64::MAX);
        let side = |x: f64| BigRational::from_float(x).map(|x| x.cmp(&exact));
        let (mut lo, mut hi) = (near, near);
        while side(lo) == Some(Ordering::Greater) {
            lo = lo.next_down();
        }
        while side(hi) == Some(Ordering::Less) {
            hi = hi.next_up();
        }
        Interval::new(lo, hi)
    }

    pub fn to_expr(&self) -> Expr {
        match self.as_doubles() {
            Some((top, 1.0)) => top.into(),
            Some((top, bottom)) => Expr::from(top) / bottom,
            None => {
                let fraction = self.to_fraction().filter(|x| bits(x) <= FRACTION_BITS);
                let exact = fraction.and_then(|x| Rational::parse(&x.to_string()));
                exact.map_or_else(|| Expr::enclosed(self.enclosure()), |x| x.to_expr())
            }
        }
    }

    /// The order of the two, if it is certain.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        if let (Self::Int(a), Self::Int(b)) = (self, other) {
            return Some(a.cmp(b));
        }
        match (self.enclosure(), other.enclosure()) {
            (a, b) if a.hi() < b.lo() => Some(Ordering::Less),
            (a, b) if a.lo() > b.hi() => Some(Ordering::Greater),
            _ => {
                let (a, b) = (self.to_fraction()?, other.to_fraction()?);
                Some((a.numer() * b.denom()).cmp(&(b.numer() * a.denom())))
            }
        }
    }

    pub fn negated(&self) -> Self {
        match self {
            Self::Int(value) if *value != i64::MIN => Self::Int(-value),
            _ => self
                .to_fraction()
                .map_or_else(|| Self::Near(-self.enclosure()), |x| (-x).into()),
        }
    }

    /// The result of a function, if it is exact.
    pub fn unary(&self, function: Unary) -> Option<Self> {
        let x = self.to_fraction()?;
        Some(match function {
            Unary::Abs => x.abs().into(),
            Unary::Sign => x.signum().into(),
            Unary::Floor => x.floor().into(),
            Unary::Ceil => x.ceil().into(),
            Unary::Sqrt if !x.is_negative() => {
                let root = |n: &BigInt| Some(n.sqrt()).filter(|root| root * root == *n);
                BigRational::new_raw(root(x.numer())?, root(x.denom())?).into()
            }
            _ => return None,
        })
    }

    /// The result of an operation, if it is defined and exact.
    pub fn binary(&self, name: Atom, other: &Self) -> Option<Self> {
        if let (&Self::Int(a), &Self::Int(b)) = (self, other)
            && let Some(value) = small_binary(name, a, b)
        {
            return Some(Self::Int(value));
        }
        let (a, b) = (self.to_fraction()?, other.to_fraction()?);
        if a.is_integer()
            && b.is_integer()
            && let Some(value) = integer_binary(name, a.numer(), b.numer())
        {
            return Some(value.into());
        }
        if bits(&a).max(bits(&b)) > FRACTION_BITS {
            return None;
        }
        Some(Self::from(match name {
            PLUS => a + b,
            MINUS => a - b,
            TIMES => a * b,
            SLASH if !b.is_zero() => a / b,
            MIN => a.min(b),
            MAX => a.max(b),
            CARET | POWER => {
                let exponent = other.to_integer()?.to_i32()?;
                let is_small = bits(&a) * u64::from(exponent.unsigned_abs()) <= FRACTION_BITS;
                (is_small && !(a.is_zero() && exponent < 0)).then(|| a.pow(exponent))?
            }
            _ => return None,
        }))
    }

    /// The text with this many decimals, if they are certain.
    pub fn fixed(&self, decimals: usize) -> Option<String> {
        let text = |x: BigRational| {
            let scaled = x.numer() * BigInt::from(10).pow(decimals as u32);
            let rounded: BigInt = (scaled.abs() * 2 + x.denom()) / (x.denom() * 2);
            with_point(&(rounded * scaled.signum()), decimals)
        };
        let Self::Near(range) = self else {
            return self.to_fraction().map(text);
        };
        let [lo, hi] = [range.lo(), range.hi()].map(|end| BigRational::from_float(end).map(text));
        lo.filter(|lo| Some(lo) == hi.as_ref())
    }

    /// The enclosure with this many decimals, rounded outward.
    pub fn fixed_range(&self, decimals: usize) -> String {
        let end = |end: f64, round: fn(&BigRational) -> BigRational| {
            let scaled =
                BigRational::from_float(end).map(|x| x * BigInt::from(10).pow(decimals as u32));
            scaled.map_or_else(
                || end.to_string(),
                |x| with_point(round(&x).numer(), decimals),
            )
        };
        let range = self.enclosure();
        format!(
            "[{}, {}]",
            end(range.lo(), BigRational::floor),
            end(range.hi(), BigRational::ceil)
        )
    }
}

/// An operation on machine integers, if its result is one.
#[inline]
pub fn small_binary(name: Atom, a: i64, b: i64) -> Option<i64> {
    match name {
        PLUS => a.checked_add(b),
        MINUS => a.checked_sub(b),
        TIMES => a.checked_mul(b),
        QUOTIENT => a.checked_div(b),
        REM => a.checked_rem(b),
        MOD if b > 0 => Some(a.rem_euclid(b)),
        MIN => Some(a.min(b)),
        MAX => Some(a.max(b)),
        _ => None,
    }
}

fn integer_binary(name: Atom, a: &BigInt, b: &BigInt) -> Option<BigInt> {
    let count = || b.to_u32().filter(|&n| u64::from(n) <= INTEGER_BITS);
    Some(match name {
        PLUS => a + b,
        MINUS => a - b,
        TIMES => a * b,
        MIN => a.min(b).clone(),
        MAX => a.max(b).clone(),
        // One division first, since the binary method is slow on operands of unlike size.
        GCD if !b.is_zero() => b.gcd(&(a % b)),
        GCD => a.abs(),
        BIT_AND => a & b,
        BIT_OR => a | b,
        XOR => a ^ b,
        SHIFT_LEFT => a << count()?,
        SHIFT_RIGHT => a >> b.to_u64()?,
        CARET | POWER => a.pow(count().filter(|&n| a.bits() * u64::from(n) <= 2 * INTEGER_BITS)?),
        _ if b.is_zero() => return None,
        QUOTIENT => a / b,
        REM => a % b,
        DIV => a.div_floor(b),
        MOD => a.mod_floor(b),
        SLASH if a.is_multiple_of(b) => a / b,
        _ => return None,
    })
}

pub fn with_point(scaled: &BigInt, decimals: usize) -> String {
    let digits = scaled.magnitude().to_string();
    let mut text = "0".repeat((decimals + 1).saturating_sub(digits.len())) + &digits;
    if decimals > 0 {
        text.insert(text.len() - decimals, '.');
    }
    if scaled.is_negative() {
        format!("-{text}")
    } else {
        text
    }
}

/// Whether a range is so narrow that it reads as one number.
pub fn is_narrow(range: Interval) -> bool {
    const NARROW: f64 = 1e-9;
    range.width() <= NARROW * range.mig()
}

/// The digits that are certain, if the range is narrow.
pub fn range_text(range: Interval) -> Option<String> {
    let digits = is_narrow(range).then(|| range.certain_digits(17));
    digits.flatten().map(|digits| digits + "...")
}

impl fmt::Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(value) => write!(out, "{value}"),
            Self::Near(range) => match range_text(*range) {
                Some(digits) => out.write_str(&digits),
                None => write!(out, "_{range}"),
            },
            Self::Fraction(x) => {
                let twos = x.denom().trailing_zeros().unwrap_or(0);
                let (mut rest, mut fives) = (x.denom() >> twos, 0);
                while (&rest % 5u32).is_zero() {
                    (rest, fives) = (rest / 5u32, fives + 1);
                }
                match rest
                    .is_one()
                    .then(|| self.fixed(twos.max(fives) as usize))
                    .flatten()
                {
                    Some(decimal) => out.write_str(&decimal),
                    None => write!(out, "{}r{}", x.numer(), x.denom()),
                }
            }
        }
    }
}

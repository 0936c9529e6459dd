//! Exact decimal input.

use crate::interval::INF;
use crate::round::{div_down, div_up, power_of_two};
use crate::{DefaultMode, Interval, IntervalError};
use num_bigint::BigUint;
use std::cmp::Ordering;
use std::str::FromStr;

/// No double has more significant digits than this, so later ones matter only by being non-zero.
const MAX_DIGITS: usize = 770;

/// A number `±0.d₁d₂… × 10^point`, with neither leading nor trailing zeros in its digits.
struct Decimal<'a> {
    negative: bool,
    /// The digits before and after the written decimal point.
    digits: [&'a [u8]; 2],
    point: i64,
}

fn split_sign(text: &str) -> (bool, &str) {
    match text.strip_prefix('-') {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

fn split_digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

/// The value of an exponent part such as `e-3`, saturated far beyond the range of doubles.
fn scan_exponent(text: &str) -> Option<i64> {
    if text.is_empty() {
        return Some(0);
    }
    let (negative, text) = split_sign(text.strip_prefix(['e', 'E', 'd', 'D'])?);
    let (digits, rest) = split_digits(text);
    let push = |value: i64, digit: u8| (value * 10 + i64::from(digit - b'0')).min(1 << 56);
    let value = digits.bytes().fold(0, push);
    (!digits.is_empty() && rest.is_empty()).then_some(if negative { -value } else { value })
}

impl<'a> Decimal<'a> {
    fn scan(text: &'a str) -> Option<Self> {
        let (negative, text) = split_sign(text);
        let (whole, rest) = split_digits(text);
        let (fraction, rest) = rest.strip_prefix('.').map_or(("", rest), split_digits);
        if whole.is_empty() && fraction.is_empty() {
            return None;
        }
        let (mut whole, mut fraction) = (whole.trim_start_matches('0'), fraction);
        let mut point = scan_exponent(rest)? + whole.len() as i64;
        if whole.is_empty() {
            let significant = fraction.trim_start_matches('0');
            point -= (fraction.len() - significant.len()) as i64;
            fraction = significant;
        }
        fraction = fraction.trim_end_matches('0');
        if fraction.is_empty() {
            whole = whole.trim_end_matches('0');
        }
        Some(Self {
            negative,
            digits: [whole.as_bytes(), fraction.as_bytes()],
            point,
        })
    }

    fn digit_count(&self) -> usize {
        self.digits[0].len() + self.digits[1].len()
    }

    fn digits(&self) -> impl Iterator<Item = u8> {
        self.digits[0]
            .iter()
            .chain(self.digits[1])
            .map(|digit| digit - b'0')
    }

    fn exceeds(&self, other: &Self) -> bool {
        let sign = |x: &Self| i8::from(x.digit_count() > 0) * if x.negative { -1 } else { 1 };
        let size = self
            .point
            .cmp(&other.point)
            .then_with(|| self.digits().cmp(other.digits()));
        match (sign(self), sign(other)) {
            (1, 1) => size == Ordering::Greater,
            (-1, -1) => size == Ordering::Less,
            (own, others) => own > others,
        }
    }

    fn enclose(&self) -> Interval {
        let magnitude = match self.point {
            _ if self.digit_count() == 0 => Interval::ZERO,
            310.. => Interval::raw(f64::MAX, INF),
            ..-324 => Interval::raw(0.0, 0f64.next_up()),
            _ => self.enclose_short().unwrap_or_else(|| self.enclose_long()),
        };
        if self.negative { -magnitude } else { magnitude }
    }

    /// The magnitude in machine arithmetic, which covers nearly every number that people write.
    fn enclose_short(&self) -> Option<Interval> {
        let exponent = self.point - self.digit_count() as i64;
        if self.digit_count() > 19 || !(-31..=27).contains(&exponent) {
            return None;
        }
        let digits = self
            .digits()
            .fold(0, |value, digit| value * 10 + u64::from(digit));
        let places = exponent.unsigned_abs() as u32;
        if exponent >= 0 {
            return Some(enclose_binary(
                u128::from(digits) * 5u128.pow(places),
                exponent,
                false,
            ));
        }
        if digits < 1 << 53 && places <= 18 {
            let (digits, scale) = (digits as f64, 10u64.pow(places) as f64);
            return Some(Interval::raw(
                div_down(digits, scale),
                div_up(digits, scale),
            ));
        }
        let shift = u128::from(digits).leading_zeros();
        let (scaled, divisor) = (u128::from(digits) << shift, 5u128.pow(places));
        let inexact = !scaled.is_multiple_of(divisor);
        Some(enclose_binary(
            scaled / divisor,
            exponent - i64::from(shift),
            inexact,
        ))
    }

    #[cold]
    fn enclose_long(&self) -> Interval {
        let kept = self.digit_count().min(MAX_DIGITS);
        let exponent = self.point - kept as i64;
        let digits = self
            .digits()
            .take(kept)
            .fold(BigUint::ZERO, |value, d| value * 10u8 + d);
        let five_to = |power: i64| BigUint::from(5u8).pow(power.max(0) as u32);
        let (mut top, mut bottom) = (digits * five_to(exponent), five_to(-exponent));
        // Scale the quotient to 63 or 64 bits.
        let shift = 63 + bottom.bits() as i64 - top.bits() as i64;
        top <<= shift.max(0);
        bottom <<= (-shift).max(0);
        let quotient = &top / &bottom;
        let inexact = kept < self.digit_count() || &quotient * bottom != top;
        let quotient = quotient.iter_u64_digits().next().unwrap_or(0);
        enclose_binary(quotient.into(), exponent - shift, inexact)
    }
}

/// Encloses `bits × 2^exponent`, plus less than one unit if `inexact` (then `bits >= 2^53`).
fn enclose_binary(bits: u128, exponent: i64, inexact: bool) -> Interval {
    let length = i64::from(bits.ilog2()) + 1;
    if length + exponent > 1024 {
        return Interval::raw(f64::MAX, INF);
    }
    let dropped = (length - 53).max(-1074 - exponent).max(0);
    let kept = bits >> dropped;
    // Two exact steps, since a subnormal power of two has no exponent field.
    let scale = (exponent + dropped) as i32;
    let lo = kept as u64 as f64 * power_of_two(scale / 2) * power_of_two(scale - scale / 2);
    Interval::raw(
        lo,
        if inexact || kept << dropped != bits {
            lo.next_up()
        } else {
            lo
        },
    )
}

fn scan_infinity(text: &str) -> Option<f64> {
    let (negative, word) = split_sign(text);
    let is_infinity = ["inf", "infinity", "oo", "∞"]
        .iter()
        .any(|w| word.eq_ignore_ascii_case(w));
    is_infinity.then_some(if negative { -INF } else { INF })
}

fn parse_bounds(lo: &str, hi: &str) -> Result<Interval, IntervalError> {
    let (lo_decimal, hi_decimal) = (Decimal::scan(lo), Decimal::scan(hi));
    if lo_decimal
        .as_ref()
        .zip(hi_decimal.as_ref())
        .is_some_and(|(lo, hi)| lo.exceeds(hi))
    {
        return Err(IntervalError::Reversed);
    }
    let lo = lo_decimal
        .map(|x| x.enclose().lo)
        .or_else(|| scan_infinity(lo));
    let hi = hi_decimal
        .map(|x| x.enclose().hi)
        .or_else(|| scan_infinity(hi));
    let (lo, hi) = lo.zip(hi).ok_or(IntervalError::Syntax)?;
    Interval::try_new(lo, hi)
}

impl FromStr for Interval {
    type Err = IntervalError;

    /// The tightest interval around a decimal (`0.1`, `1e-400`, `1D-3`), `[a]`, `[a, b]`, `[empty]`
    /// or `[entire]`. A bound may be `inf`. Alone, `inf` reads like a decimal that overflows: the
    /// reals from `f64::MAX` up.
    fn from_str(text: &str) -> Result<Self, IntervalError> {
        DefaultMode::run(|| {
            let text = text.trim();
            if let Some(decimal) = Decimal::scan(text) {
                return Ok(decimal.enclose());
            }
            if let Some(infinity) = scan_infinity(text) {
                return Ok(crate::elementary::around(infinity));
            }
            let inside = text
                .strip_prefix('[')
                .and_then(|rest| rest.strip_suffix(']'));
            let inside = inside.ok_or(IntervalError::Syntax)?.trim();
            if inside.eq_ignore_ascii_case("empty") {
                return Ok(Self::EMPTY);
            }
            if inside.eq_ignore_ascii_case("entire") {
                return Ok(Self::ENTIRE);
            }
            let (lo, hi) = inside.split_once(',').unwrap_or((inside, inside));
            parse_bounds(lo.trim(), hi.trim())
        })
    }
}

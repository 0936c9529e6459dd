//! The circular functions of a number that is known exactly, but is not a double.

use std::str::FromStr;

use num_bigint::{BigInt, Sign};

use crate::round::power_of_two;
use crate::{DefaultMode, Interval, IntervalError};

/// The most digits in a number, counting those that its exponent stands for.
const MOST_DIGITS: usize = 5000;
/// The bits kept after the binary point.
const PLACES: u64 = 256;

/// An exact angle, reduced by a multiple of π/2 before anything is rounded.
///
/// The doubles around `1e300` are far more than 2π apart, so [`Interval::sin`] can say nothing of
/// that decimal. This can.
///
/// ```
/// use surebox_interval_core::Angle;
///
/// let angle: Angle = "1e300".parse()?;
/// assert_eq!(format!("{:.6}", angle.sin()), "[-0.985751, -0.98575]");
/// # Ok::<(), surebox_interval_core::IntervalError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Angle {
    quarter_turns: u8,
    rest: Interval,
}

impl Angle {
    /// The sine.
    pub fn sin(self) -> Interval {
        match self.quarter_turns % 4 {
            0 => self.rest.sin(),
            1 => self.rest.cos(),
            2 => -self.rest.sin(),
            _ => -self.rest.cos(),
        }
    }

    /// The cosine.
    pub fn cos(self) -> Interval {
        Self {
            quarter_turns: self.quarter_turns + 1,
            ..self
        }
        .sin()
    }

    /// The tangent.
    pub fn tan(self) -> Interval {
        match self.quarter_turns % 2 {
            0 => self.rest.tan(),
            _ => -self.rest.tan().recip(),
        }
    }

    fn reduce(numerator: BigInt, denominator: BigInt) -> Self {
        // In units of 2^-bits, the angle errs by under 1, and π/2 by under 8 bits < 2^19. There are
        // under 2^size quarter turns, so after the shift all that is under 1, as is what it drops.
        let size = (numerator.bits() + 2).saturating_sub(denominator.bits());
        let bits = PLACES + size + 32;
        let half_pi = 8 * arccot(5, bits) - 2 * arccot(239, bits);
        let angle = (numerator << bits) / denominator;
        let turns: BigInt =
            ((&angle << 1) / &half_pi + if angle.sign() == Sign::Minus { 0 } else { 1 }) >> 1;
        let rest: BigInt = (angle - &turns * half_pi) >> (bits - PLACES);
        let bounds = format!("[{}, {}]", &rest - 2, &rest + 2);
        let rest: Interval = bounds.parse().unwrap_or_default();
        Self {
            quarter_turns: u8::from(turns.bit(0)) + 2 * u8::from(turns.bit(1)),
            rest: rest * power_of_two(-(PLACES as i32)),
        }
    }
}

/// `2^bits atan(1 / n)` by Gregory's series, for Machin's formula. Each of its terms, of which there
/// are under `bits / 4`, errs by under 2.1, and the rest is under 1.
fn arccot(n: u32, bits: u64) -> BigInt {
    let (mut power, mut sum, mut k) = ((BigInt::from(1) << bits) / n, BigInt::ZERO, 1i32);
    while power.sign() != Sign::NoSign {
        sum += &power / if k % 4 == 1 { k } else { -k };
        (power, k) = (power / (n * n), k + 2);
    }
    sum
}

/// A decimal as a numerator and a denominator.
fn fraction(text: &str) -> Option<(BigInt, BigInt)> {
    let (mantissa, exponent) = text
        .trim()
        .split_once(['e', 'E', 'd', 'D'])
        .unwrap_or((text.trim(), "0"));
    let (whole, places) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent = i64::from(exponent.parse::<i32>().ok()?) - places.len() as i64;
    let is_plain = text.trim().parse::<Interval>().is_ok();
    if !is_plain || mantissa.len() + exponent.unsigned_abs() as usize > MOST_DIGITS {
        return None;
    }
    let digits: BigInt = format!("{whole}{places}").parse().ok()?;
    let power = |exponent: i64| BigInt::from(10).pow(exponent.max(0) as u32);
    Some((digits * power(exponent), power(-exponent)))
}

impl FromStr for Angle {
    type Err = IntervalError;

    /// Reads a decimal such as `1e300`, or a quotient of two such as `1e40/3`. Each may stand for
    /// up to 5,000 digits.
    fn from_str(text: &str) -> Result<Self, IntervalError> {
        let _mode = DefaultMode::enter();
        let (top, bottom) = text.split_once('/').unwrap_or((text, "1"));
        let ((a, b), (c, d)) = fraction(top)
            .zip(fraction(bottom))
            .ok_or(IntervalError::Syntax)?;
        if c.sign() == Sign::NoSign {
            return Err(IntervalError::NotANumber);
        }
        let (numerator, denominator) = (a * d, b * c);
        if numerator.magnitude() < denominator.magnitude() {
            // There is nothing to reduce, and fixed point would lose the digits of a small angle.
            let rest = top.trim().parse::<Interval>()? / bottom.trim().parse::<Interval>()?;
            if rest.mag() < 1e-30 {
                return Ok(Self {
                    quarter_turns: 0,
                    rest,
                });
            }
        }
        Ok(Self::reduce(numerator, denominator))
    }
}

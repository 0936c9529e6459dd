//! Decimal output that never claims more than is known.

use crate::{DefaultMode, Interval};
use std::fmt::{self, Write};

/// Enough significant digits to tell any two doubles apart.
const FULL_PRECISION: usize = 17;
const MAX_PRECISION: usize = 36;

/// A positive number `d₁.d₂… × 10^exponent`.
#[derive(PartialEq)]
struct Rounded {
    digits: u128,
    exponent: i32,
    precision: usize,
}

impl Rounded {
    fn nearest(magnitude: f64, precision: usize) -> Self {
        let text = format!("{magnitude:.*e}", precision - 1);
        let (digits, exponent) = text.split_once('e').expect("`{:e}` writes an exponent");
        let digits = digits.bytes().filter(u8::is_ascii_digit);
        Self {
            digits: digits.fold(0, |value, digit| value * 10 + u128::from(digit - b'0')),
            exponent: exponent.parse().expect("`{:e}` writes an integer exponent"),
            precision,
        }
    }

    fn directed(magnitude: f64, precision: usize, up: bool) -> Self {
        let mut rounded = Self::nearest(magnitude, precision);
        let (value, least) = (rounded.value(), 10u128.pow(precision as u32 - 1));
        if up && value.lo < magnitude {
            rounded.digits += 1;
            if rounded.digits == 10 * least {
                (rounded.digits, rounded.exponent) = (least, rounded.exponent + 1);
            }
        } else if !up && value.hi > magnitude {
            if rounded.digits == least {
                (rounded.digits, rounded.exponent) = (10 * least, rounded.exponent - 1);
            }
            rounded.digits -= 1;
        }
        rounded
    }

    fn value(&self) -> Interval {
        let text = format!(
            "{}e{}",
            self.digits,
            self.exponent + 1 - self.precision as i32
        );
        text.parse().expect("digits and an exponent make a decimal")
    }

    /// Trailing zeros are dropped from an `exact` number. Otherwise each digit shown is significant.
    fn text(&self, negative: bool, exact: bool) -> String {
        let digits = self.digits.to_string();
        let digits = if exact {
            digits.trim_end_matches('0')
        } else {
            &digits
        };
        let sign = if negative { "-" } else { "" };
        let whole = self.exponent.unsigned_abs() as usize + 1;
        match self.exponent {
            -5..0 => format!("{sign}0.{}{digits}", "0".repeat(whole - 2)),
            0..16 if whole < digits.len() => {
                format!("{sign}{}.{}", &digits[..whole], &digits[whole..])
            }
            0..16 if exact || whole == digits.len() => format!("{sign}{digits:0<whole$}"),
            exponent if digits.len() == 1 => format!("{sign}{digits}e{exponent}"),
            exponent => format!("{sign}{}.{}e{exponent}", &digits[..1], &digits[1..]),
        }
    }
}

fn bound_text(bound: f64, precision: usize, up: bool) -> String {
    if bound == 0.0 || bound.is_infinite() {
        return (bound + 0.0).to_string();
    }
    Rounded::directed(bound.abs(), precision, up == (bound > 0.0)).text(bound < 0.0, true)
}

impl Interval {
    /// The longest decimal, of at most `max_digits` significant digits, to which every member
    /// rounds. `None` if there is no such decimal, as when the interval holds both 0 and more.
    ///
    /// Trailing zeros are significant, and are dropped only when the decimal is the exact value.
    ///
    /// ```
    /// # use surebox_interval_core::Interval;
    /// assert_eq!(Interval::new(0.99998, 1.00003).certain_digits(17).unwrap(), "1.000");
    /// assert_eq!(Interval::point(2.5).certain_digits(17).unwrap(), "2.5");
    /// assert_eq!(Interval::new(-1e-9, 1e-9).certain_digits(17), None);
    /// ```
    pub fn certain_digits(self, max_digits: usize) -> Option<String> {
        DefaultMode::run(|| {
            if self == Self::ZERO {
                return Some("0".into());
            }
            if !self.is_bounded() || self.contains(0.0) {
                return None;
            }
            (1..=max_digits.min(FULL_PRECISION))
                .rev()
                .find_map(|precision| {
                    let rounded = Rounded::nearest(self.mig(), precision);
                    (rounded == Rounded::nearest(self.mag(), precision)).then(|| {
                        let exact = self.is_point() && rounded.value() == self.abs();
                        rounded.text(self.lo < 0.0, exact)
                    })
                })
        })
    }
}

impl fmt::Display for Interval {
    /// `[lo, hi]` rounded outward, or `[empty]`. The precision, as in `{:.6}`, counts significant
    /// digits: 17 by default and 36 at most. A width aligns the whole text, to the left by default.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let _mode = DefaultMode::enter();
        let precision = f
            .precision()
            .unwrap_or(FULL_PRECISION)
            .clamp(1, MAX_PRECISION);
        let text = if self.is_empty() {
            "[empty]".into()
        } else {
            let lo = bound_text(self.lo, precision, false);
            format!("[{lo}, {}]", bound_text(self.hi, precision, true))
        };
        // `Formatter::pad` would cut the text to the precision.
        let padding = f.width().unwrap_or(0).saturating_sub(text.len());
        let before = match f.align() {
            Some(fmt::Alignment::Right) => padding,
            Some(fmt::Alignment::Center) => padding / 2,
            _ => 0,
        };
        let fill = f.fill();
        (0..before).try_for_each(|_| f.write_char(fill))?;
        f.write_str(&text)?;
        (before..padding).try_for_each(|_| f.write_char(fill))
    }
}

impl fmt::Debug for Interval {
    /// The bounds as the shortest decimals that identify the doubles, not rounded outward.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let _mode = DefaultMode::enter();
        if self.is_empty() {
            return f.write_str("[empty]");
        }
        write!(f, "[{:?}, {:?}]", self.lo + 0.0, self.hi + 0.0)
    }
}

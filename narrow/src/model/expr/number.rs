//! Constants that remember which real number they are, not only an enclosure of it.

use std::sync::Arc;

use surebox_interval_core::Interval;

/// The largest numerator or denominator that a double holds exactly.
const EXACT: i128 = 1 << 53;

/// A fraction in lowest terms whose two parts are doubles, so that its enclosure is tightest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Fraction {
    numerator: i64,
    denominator: i64,
}

impl Fraction {
    pub(crate) const fn integer(value: i32) -> Self {
        Self {
            numerator: value as i64,
            denominator: 1,
        }
    }

    pub(crate) fn new(numerator: i128, denominator: i128) -> Option<Self> {
        if denominator == 0 {
            return None;
        }
        let (mut numerator, mut denominator) = (numerator, denominator);
        if denominator != 1 {
            let (mut a, mut b) = (numerator.abs(), denominator.abs());
            while b != 0 {
                (a, b) = (b, a % b);
            }
            let divisor = a * denominator.signum();
            (numerator, denominator) = (numerator / divisor, denominator / divisor);
        }
        (numerator.abs() <= EXACT && denominator <= EXACT).then_some(Self {
            numerator: numerator as i64,
            denominator: denominator as i64,
        })
    }

    pub(crate) fn denominator(self) -> Self {
        Self {
            numerator: self.denominator,
            denominator: 1,
        }
    }

    pub(crate) fn from_double(value: f64) -> Option<Self> {
        if value.fract() == 0.0 && value.abs() <= EXACT as f64 {
            return Self::new(value as i128, 1);
        }
        let scaled = value * EXACT as f64;
        (value.abs() < EXACT as f64 && scaled.fract() == 0.0)
            .then(|| Self::new(scaled as i128, EXACT))?
    }

    fn from_decimal(text: &str) -> Option<Self> {
        let (mantissa, exponent) = match text.split_once(['e', 'E', 'd', 'D']) {
            Some((mantissa, exponent)) => (mantissa, exponent.parse::<i32>().ok()?),
            None => (text, 0),
        };
        let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let decimals = decimals.trim_end_matches('0');
        let mut digits: i128 = 0;
        for digit in whole
            .trim_start_matches(['+', '-'])
            .chars()
            .chain(decimals.chars())
        {
            digits = digits
                .checked_mul(10)?
                .checked_add(digit.to_digit(10)?.into())?;
        }
        if whole.starts_with('-') {
            digits = -digits;
        }
        let exponent = exponent.checked_sub(decimals.len().try_into().ok()?)?;
        let power = 10i128.checked_pow(exponent.unsigned_abs())?;
        if exponent < 0 {
            Self::new(digits, power)
        } else {
            Self::new(digits.checked_mul(power)?, 1)
        }
    }

    pub(crate) fn parts(self) -> (i128, i128) {
        (self.numerator.into(), self.denominator.into())
    }

    pub(crate) fn add(self, other: Self) -> Option<Self> {
        let ((a, b), (c, d)) = (self.parts(), other.parts());
        Self::new(a * d + c * b, b * d)
    }

    pub(crate) fn mul(self, other: Self) -> Option<Self> {
        let ((a, b), (c, d)) = (self.parts(), other.parts());
        Self::new(a * c, b * d)
    }

    pub(crate) fn neg(self) -> Self {
        Self {
            numerator: -self.numerator,
            ..self
        }
    }

    pub(crate) fn powi(self, exponent: i32) -> Option<Self> {
        let (a, b) = self.parts();
        let (a, b) = if exponent < 0 { (b, a) } else { (a, b) };
        let exponent = exponent.unsigned_abs();
        Self::new(a.checked_pow(exponent)?, b.checked_pow(exponent)?)
    }

    pub(crate) fn enclosure(self) -> Interval {
        let numerator = Interval::point(self.numerator as f64);
        match self.denominator {
            1 => numerator,
            denominator => numerator / Interval::point(denominator as f64),
        }
    }
}

/// What is known of a constant beyond its enclosure. Two constants may be merged or cancelled only
/// when this shows them equal: different decimals can share an enclosure.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Identity {
    Fraction(Fraction),
    Double(u64),
    Literal(Arc<str>),
    /// One real number, equal only to itself.
    Enclosed,
    /// Any value of a range.
    Uncertain,
    /// What a function may be at a point where it is in doubt.
    Unknown,
}

/// A constant in an expression.
#[derive(Clone, Debug, PartialEq)]
pub struct Number {
    pub(crate) enclosure: Interval,
    pub(crate) identity: Identity,
}

impl Number {
    /// An interval that holds the constant.
    pub fn enclosure(&self) -> Interval {
        self.enclosure
    }

    /// Whether the constant stands for any value of its range, not for one number.
    pub fn is_uncertain(&self) -> bool {
        self.identity == Identity::Uncertain
    }

    /// The numerator and the denominator, if the constant is kept as a fraction.
    #[doc(hidden)]
    pub fn as_fraction(&self) -> Option<(i128, i128)> {
        self.fraction().map(Fraction::parts)
    }

    /// For a parameter, the doubles that are certainly among its values. Its bounds may have been
    /// rounded outward, by at most [`Expr::BOUND_ERROR`](super::Expr::BOUND_ERROR) of their size.
    pub(crate) fn inner(&self) -> Interval {
        let (lo, hi) = (self.enclosure.lo(), self.enclosure.hi());
        let slack = |x: f64| match x.is_finite() {
            true => 2.0 * super::Expr::BOUND_ERROR * x.abs() + 2.0 * f64::MIN_POSITIVE,
            false => 0.0,
        };
        Interval::new(lo + slack(lo), hi - slack(hi))
    }

    pub(crate) fn fraction(&self) -> Option<Fraction> {
        match self.identity {
            Identity::Fraction(fraction) => Some(fraction),
            _ => None,
        }
    }

    pub(crate) fn from_fraction(fraction: Fraction) -> Self {
        Self {
            enclosure: fraction.enclosure(),
            identity: Identity::Fraction(fraction),
        }
    }

    /// A constant in `enclosure`; `identity` applies unless the enclosure is a single double.
    pub(crate) fn within(enclosure: Interval, identity: Identity) -> Self {
        let identity = match enclosure.is_point() {
            false => identity,
            true => Fraction::from_double(enclosure.lo()).map_or(
                Identity::Double(enclosure.lo().to_bits()),
                Identity::Fraction,
            ),
        };
        Self {
            enclosure,
            identity,
        }
    }

    pub(crate) fn from_decimal(text: &str) -> Option<Self> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let digits = unsigned.strip_prefix('.').unwrap_or(unsigned);
        if !digits.starts_with(|c: char| c.is_ascii_digit()) {
            return None;
        }
        Some(match Fraction::from_decimal(text) {
            Some(fraction) => Self::from_fraction(fraction),
            None => Self::within(text.parse().ok()?, Identity::Literal(text.into())),
        })
    }
}

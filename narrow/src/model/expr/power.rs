//! What a power means, which depends on whether its exponent is a constant integer.

use surebox_interval_core::Interval;

use super::{Binary, Expr, Identity, Op};

/// Every double beyond this is an integer.
const ALL_INTEGERS: f64 = (1u64 << 53) as f64;

impl Expr {
    pub(super) fn power(&self, exponent: Self) -> Self {
        let is_positive = self.as_constant().is_some_and(|base| base.lo() > 0.0);
        match (exponent.as_number(), exponent.possible_integers()) {
            (Some(value), Some(_)) if value.is_point() => self.integer_power(value.lo()),
            (_, Some(integers)) if !is_positive => self.doubtful_power(exponent, integers),
            _ => self.real_power(exponent),
        }
    }

    fn real_power(&self, exponent: Self) -> Self {
        Self::new(Op::Binary(Binary::Pow), vec![self.clone(), exponent])
    }

    /// The power with one less than `exponent`, for a base that is known not to be negative.
    pub(super) fn lowered_power(&self, exponent: &Self) -> Self {
        let lowered = exponent - 1;
        match lowered.as_constant() {
            Some(range) if range.mig() > 0.0 => self.real_power(lowered),
            _ => self.power(lowered),
        }
    }

    /// Whether a constant may be an integer.
    pub(super) fn may_be_whole(&self) -> bool {
        self.possible_integers().is_some()
    }

    /// The hull of the integers that a constant may be.
    fn possible_integers(&self) -> Option<Interval> {
        let range = self.as_constant()?;
        let is_tight = matches!(self.op(), Op::Constant(number)
            if matches!(number.identity, Identity::Fraction(_) | Identity::Literal(_)));
        // The tightest enclosure of a number that is no double has it strictly inside.
        if is_tight && !range.is_point() && range.mig() < ALL_INTEGERS {
            return None;
        }
        Some(Interval::new(range.lo().ceil(), range.hi().floor())).filter(|x| !x.is_empty())
    }

    fn integer_power(&self, exponent: f64) -> Self {
        if exponent.abs() < f64::from(i32::MAX) {
            return self.powi(exponent as i32);
        }
        let size = self.abs().real_power(exponent.into());
        if exponent % 2.0 == 0.0 {
            size
        } else {
            self.sign() * size
        }
    }

    /// A power whose exponent may be one of `integers`, or none. The two readings differ for a
    /// negative base, and in `0^0`.
    fn doubtful_power(&self, exponent: Self, integers: Interval) -> Self {
        let sign = match integers.is_point() {
            true if integers.lo() % 2.0 == 0.0 => 1.into(),
            true => (-1).into(),
            false => Self::unknown(Interval::new(-1.0, 1.0)),
        };
        let size = self.abs();
        let (margin, fallback) = if integers.contains(0.0) {
            let off_zero = sign * size.choose(1, &size).real_power(exponent.clone());
            let at_zero = Self::unknown(Interval::new(0.0, 1.0));
            (self.clone(), size.choose(at_zero, off_zero))
        } else {
            (self.sign() + 1, sign * size.real_power(exponent.clone()))
        };
        margin.unsure(fallback, margin.unsure(1, self).real_power(exponent))
    }
}

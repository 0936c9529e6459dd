//! Real intervals as a domain.

use surebox_interval_core::Interval;

use super::{Domain, Split};

impl Domain for Interval {
    #[inline]
    fn meet(&self, other: &Self) -> Self {
        Interval::intersect(*self, *other)
    }

    #[inline]
    fn hull(&self, other: &Self) -> Self {
        Interval::hull(*self, *other)
    }

    fn unconstrained(&self) -> Self {
        Interval::ENTIRE
    }

    #[inline]
    fn is_inconsistent(&self) -> bool {
        self.is_empty()
    }

    /// The logarithm of the width, with infinite bounds read as the largest double. One unit of
    /// rounding is added, so that shrinking to a point gains no more bits than a double has.
    #[inline]
    fn bits(&self) -> f64 {
        if self.is_empty() {
            return f64::MIN_POSITIVE.log2() + 2.0;
        }
        // Quarters cannot overflow below.
        let lo = 0.25 * self.lo().max(f64::MIN);
        let hi = 0.25 * self.hi().min(f64::MAX);
        let rounding = f64::EPSILON * hi.max(-lo) + f64::MIN_POSITIVE;
        (hi - lo + rounding).log2() + 2.0
    }

    /// The share of the width removed. For a half-line, the relative move of its finite bound.
    #[inline]
    fn progress(&self, narrowed: &Self) -> f64 {
        let width = self.hi() - self.lo();
        if width.is_finite() {
            1.0 - (narrowed.hi() - narrowed.lo()) / width
        } else {
            relative_move(self.lo(), narrowed.lo()).max(relative_move(self.hi(), narrowed.hi()))
        }
    }

    fn shared_by(domains: &[Self], required: usize) -> Option<Self> {
        let ranges = domains
            .iter()
            .filter(|x| !x.is_empty())
            .map(|x| (x.lo(), x.hi()));
        super::shared_bounds(ranges, required).map(|(lo, hi)| Interval::new(lo, hi))
    }
}

fn relative_move(from: f64, to: f64) -> f64 {
    if from == to {
        0.0
    } else if from.is_infinite() {
        1.0
    } else {
        ((to - from).abs() / from.abs().max(to.abs())).min(1.0)
    }
}

impl Split for Interval {
    /// Halves a bounded interval. A half-line is cut at 0 or at a growing distance from its bound.
    fn split(&self) -> Option<(Self, Self)> {
        let (lo, hi) = (self.lo(), self.hi());
        let beyond = |bound: f64| match bound {
            ..0.0 => 0.0,
            _ => (bound * bound).max(2.0 * bound).clamp(1.0, f64::MAX),
        };
        let cut = match (lo.is_finite(), hi.is_finite()) {
            (true, true) => 0.5 * lo + 0.5 * hi,
            (true, false) => beyond(lo),
            (false, true) => -beyond(-hi),
            (false, false) => 0.0,
        };
        (lo < cut && cut < hi).then(|| (Interval::new(lo, cut), Interval::new(cut, hi)))
    }

    fn continuous_width(&self) -> Option<f64> {
        Some(self.width())
    }
}

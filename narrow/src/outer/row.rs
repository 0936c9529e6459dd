//! Linear forms in the columns, and the rows that bound them.

use surebox_interval_core::Interval;
use surebox_interval_core::ball::Ball;

/// A constant plus multiples of columns. At each solution, the value that it stands for is that of a form
/// whose coefficients lie in these intervals.
#[derive(Clone, Debug)]
pub(super) struct Affine {
    pub(super) constant: Interval,
    /// By ascending column.
    pub(super) terms: Vec<(u32, Interval)>,
}

impl Affine {
    pub(super) fn constant(constant: Interval) -> Self {
        Self {
            constant,
            terms: Vec::new(),
        }
    }

    pub(super) fn column(column: u32) -> Self {
        Self {
            constant: Interval::ZERO,
            terms: vec![(column, Interval::ONE)],
        }
    }

    /// A constant plus multiples of forms.
    pub(super) fn sum<'a>(
        constant: Interval,
        parts: impl IntoIterator<Item = (Interval, &'a Self)>,
    ) -> Self {
        let mut sum = Self::constant(constant);
        for (factor, part) in parts.into_iter().filter(|part| part.0 != Interval::ZERO) {
            let times = |x: Interval| {
                if x == Interval::ONE {
                    factor
                } else {
                    factor * x
                }
            };
            if part.constant != Interval::ZERO {
                sum.constant += times(part.constant);
            }
            sum.terms
                .extend(part.terms.iter().map(|&(column, x)| (column, times(x))));
        }
        sum.collected()
    }

    /// The form with its terms sorted, and like ones added.
    pub(super) fn collected(mut self) -> Self {
        self.terms.sort_by_key(|term| term.0);
        self.terms.dedup_by(|next, kept| {
            if next.0 == kept.0 {
                kept.1 += next.1;
            }
            next.0 == kept.0
        });
        self.terms.retain(|term| term.1 != Interval::ZERO);
        self
    }

    pub(super) fn is_finite(&self) -> bool {
        let is_finite = |x: Interval| x.is_bounded() && !x.is_empty();
        is_finite(self.constant) && self.terms.iter().all(|term| is_finite(term.1))
    }

    /// About the value at a point.
    pub(super) fn at(&self, point: &[f64]) -> f64 {
        let middle = |x: Interval| 0.5 * (x.lo() + x.hi());
        let term = |&(column, x): &(u32, Interval)| middle(x) * point[column as usize];
        middle(self.constant) + self.terms.iter().map(term).sum::<f64>()
    }

    pub(super) fn range(&self, bounds: &[Interval]) -> Interval {
        let term = |&(column, x): &(u32, Interval)| x * bounds[column as usize];
        self.constant + self.terms.iter().map(term).sum::<Interval>()
    }

    /// The row that keeps the form in `range`, unless a coefficient is not finite.
    pub(super) fn within(&self, range: Interval) -> Option<Row> {
        let terms: Box<[_]> = (self
            .terms
            .iter()
            .map(|&(column, x)| (column, Ball::tightly_around(x))))
        .collect();
        let range = range - self.constant;
        (terms.iter().all(|term| term.1.is_finite()) && !range.is_empty() && !range.is_entire())
            .then_some(Row { terms, range })
    }

    pub(super) fn at_least_zero(&self) -> Option<Row> {
        self.within(Interval::new(0.0, f64::INFINITY))
    }
}

/// At each solution, the combination lies in `range` for some factors within the balls.
#[derive(Clone, Debug)]
pub(super) struct Row {
    pub(super) terms: Box<[(u32, Ball)]>,
    pub(super) range: Interval,
}

impl Row {
    pub(super) fn middles(&self) -> impl Iterator<Item = (u32, f64)> {
        self.terms
            .iter()
            .map(|(column, factor)| (*column, factor.mid))
    }

    pub(super) fn form(&self) -> Affine {
        let terms = self
            .terms
            .iter()
            .map(|(column, factor)| (*column, factor.tight_interval()));
        Affine {
            constant: Interval::ZERO,
            terms: terms.collect(),
        }
    }

    pub(super) fn at(&self, point: &[f64]) -> f64 {
        self.middles()
            .map(|(column, factor)| factor * point[column as usize])
            .sum()
    }

    /// Whether it is an equation, but for rounding.
    pub(super) fn is_equation(&self) -> bool {
        self.range.width() <= 1e-12 * self.range.mag().min(f64::MAX)
    }
}

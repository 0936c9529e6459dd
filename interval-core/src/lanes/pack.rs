//! The memory that kernels work on.

use crate::{Interval, round};

/// Eight intervals, laid out for SIMD loads.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C, align(64))]
pub struct Pack {
    /// The lower bounds, then the upper ones.
    pub(super) bounds: [[f64; Pack::WIDTH]; 2],
}

impl Pack {
    /// The number of lanes.
    pub const WIDTH: usize = 8;

    /// The same interval in each lane.
    #[inline(always)]
    pub const fn splat(x: Interval) -> Self {
        Self {
            bounds: [[x.lo(); Self::WIDTH], [x.hi(); Self::WIDTH]],
        }
    }

    /// The interval in one lane.
    #[inline(always)]
    pub const fn get(&self, lane: usize) -> Interval {
        Interval::new(self.bounds[0][lane], self.bounds[1][lane])
    }

    /// Replaces the interval in one lane.
    #[inline(always)]
    pub const fn set(&mut self, lane: usize, x: Interval) {
        self.bounds[0][lane] = x.lo();
        self.bounds[1][lane] = x.hi();
    }

    /// The hull of the lanes in `mask`.
    #[inline(always)]
    pub fn hull(&self, mask: u8) -> Interval {
        use crate::interval::{greater, lesser};
        #[inline(always)]
        fn reduce(x: &[f64; 8], mask: u8, none: f64, pick: impl Fn(f64, f64) -> f64) -> f64 {
            let x: [f64; 8] = std::array::from_fn(|i| if mask >> i & 1 == 1 { x[i] } else { none });
            let half: [f64; 4] = std::array::from_fn(|i| pick(x[i], x[i + 4]));
            pick(pick(half[0], half[2]), pick(half[1], half[3]))
        }
        let lo = reduce(&self.bounds[0], mask, f64::INFINITY, lesser);
        Interval::new(
            lo,
            reduce(&self.bounds[1], mask, f64::NEG_INFINITY, greater),
        )
    }
}

/// A coefficient of known sign, prepared for sums.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Factor {
    pub(super) value: Interval,
    /// Has the sign of the value, and at least the magnitude of its reciprocal.
    pub(super) reciprocal: f64,
    pub(super) negative: bool,
}

impl Factor {
    /// Prepares a coefficient, unless it or its reciprocal is unbounded.
    pub fn new(value: Interval) -> Option<Self> {
        let negative = value.hi() < 0.0;
        let size = round::div_up(1.0, value.mig());
        let reciprocal = if negative { -size } else { size };
        (!value.is_empty() && value.is_bounded() && size.is_finite()).then_some(Self {
            value,
            reciprocal,
            negative,
        })
    }

    /// The coefficient.
    #[inline(always)]
    pub fn value(&self) -> Interval {
        self.value
    }
}

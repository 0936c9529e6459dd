//! The basic operations: inari where it compiles, and a stand-in with the same results elsewhere.

pub(crate) use selected::{add, div, mul, sqr, sqrt};

#[cfg(any(
    target_arch = "aarch64",
    all(target_feature = "avx", target_feature = "fma")
))]
mod selected {
    use crate::Interval;

    impl From<inari::Interval> for Interval {
        #[inline]
        fn from(x: inari::Interval) -> Self {
            // Adding 0 turns the -0 that inari gives for a lower bound into +0.
            Self::raw(x.inf() + 0.0, x.sup())
        }
    }

    impl From<Interval> for inari::Interval {
        #[inline]
        fn from(x: Interval) -> Self {
            Self::try_from((x.lo, x.hi)).unwrap_or(Self::EMPTY)
        }
    }

    #[inline]
    pub fn add(x: Interval, y: Interval) -> Interval {
        (inari::Interval::from(x) + inari::Interval::from(y)).into()
    }

    #[inline]
    pub fn mul(x: Interval, y: Interval) -> Interval {
        (inari::Interval::from(x) * inari::Interval::from(y)).into()
    }

    #[inline]
    pub fn div(x: Interval, y: Interval) -> Interval {
        (inari::Interval::from(x) / inari::Interval::from(y)).into()
    }

    #[inline]
    pub fn sqr(x: Interval) -> Interval {
        inari::Interval::from(x).sqr().into()
    }

    #[inline]
    pub fn sqrt(x: Interval) -> Interval {
        inari::Interval::from(x).sqrt().into()
    }
}

#[cfg(not(any(
    target_arch = "aarch64",
    all(target_feature = "avx", target_feature = "fma")
)))]
mod selected {
    use crate::Interval;
    use crate::interval::{INF, greater, lesser};
    use crate::round::*;

    #[inline]
    pub fn add(x: Interval, y: Interval) -> Interval {
        if x.is_empty() || y.is_empty() {
            return Interval::EMPTY;
        }
        Interval::raw(add_down(x.lo, y.lo), add_up(x.hi, y.hi))
    }

    #[inline]
    pub fn mul(x: Interval, y: Interval) -> Interval {
        if x.is_empty() || y.is_empty() {
            Interval::EMPTY
        } else if y.lo >= 0.0 {
            mul_by_non_negative(x, y)
        } else if y.hi <= 0.0 {
            mul_by_non_negative(-x, -y)
        } else {
            Interval::raw(
                lesser(mul_down(x.lo, y.hi), mul_down(x.hi, y.lo)),
                greater(mul_up(x.lo, y.lo), mul_up(x.hi, y.hi)),
            )
        }
    }

    #[inline]
    fn mul_by_non_negative(x: Interval, y: Interval) -> Interval {
        Interval::raw(
            mul_down(x.lo, if x.lo >= 0.0 { y.lo } else { y.hi }),
            mul_up(x.hi, if x.hi >= 0.0 { y.hi } else { y.lo }),
        )
    }

    pub fn div(x: Interval, y: Interval) -> Interval {
        if x.is_empty() || y.is_empty() || y == Interval::ZERO {
            return Interval::EMPTY;
        }
        if x == Interval::ZERO {
            return x;
        }
        let (x, y) = if y.hi <= 0.0 { (-x, -y) } else { (x, y) };
        if y.lo < 0.0 {
            return Interval::ENTIRE;
        }
        let lo = match x.lo >= 0.0 {
            true => div_down(x.lo, y.hi),
            false if y.lo == 0.0 => -INF,
            false => div_down(x.lo, y.lo),
        };
        let hi = match x.hi <= 0.0 {
            true => div_up(x.hi, y.hi),
            false if y.lo == 0.0 => INF,
            false => div_up(x.hi, y.lo),
        };
        Interval::raw(lo, hi)
    }

    #[inline]
    pub fn sqr(x: Interval) -> Interval {
        let (least, most) = (x.mig(), x.mag());
        Interval::new(mul_down(least, least), mul_up(most, most))
    }

    #[inline]
    pub fn sqrt(x: Interval) -> Interval {
        if x.hi < 0.0 {
            return Interval::EMPTY;
        }
        Interval::raw(sqrt_down(greater(x.lo, 0.0)), sqrt_up(x.hi))
    }
}

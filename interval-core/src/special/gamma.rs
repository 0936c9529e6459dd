//! The ranges of gamma and its relatives, which have poles at 0, -1, -2, ….
//!
//! A polygamma function of odd order is a sum of even powers, and so positive. So on each branch
//! between poles, those of even order increase, and `lgamma` and those of odd order are convex.

use super::gamma_values::{ln_gamma, polygamma};
use super::{MAX_ORDER, Precise, signed};
use crate::Interval;
use crate::elementary::around;
use crate::interval::INF;
use crate::round::power_of_two;

/// Every double below this is a pole, with no other between it and the next.
const SPARSE: f64 = -power_of_two(52);
/// The doubles on each side of where gamma is least for positive arguments.
const TROUGH: Interval = Interval::raw(1.4616321449683622, 1.4616321449683625);
/// Just below that least value, and its logarithm.
const LEAST_GAMMA: f64 = 0.8856031944108886;
const LEAST_LGAMMA: f64 = -0.12148629053584961;
/// Stands for the limit +inf.
const OVERFLOW: Interval = Interval::raw(f64::MAX, INF);

fn is_pole(x: f64) -> bool {
    x <= 0.0 && x.fract() == 0.0
}

/// Whether a pole lies strictly between the bounds.
fn straddles_pole(x: Interval) -> bool {
    x.lo < 0.0 && (x.lo < SPARSE || x.lo.floor() + 1.0 < x.hi)
}

/// Whether there is no member but a pole.
fn is_void(x: Interval) -> bool {
    x.is_empty() || (x.is_point() && is_pole(x.lo))
}

fn exponential(x: Precise) -> Interval {
    match x.interval() {
        range if range.mig() > 800.0 => range.exp(),
        _ => x.exp().interval().intersect(Interval::NON_NEGATIVE),
    }
}

/// The hull of the values at the bounds.
fn at_ends(x: Interval, at: impl Fn(f64) -> Interval) -> Interval {
    if x.is_point() {
        at(x.lo)
    } else {
        at(x.lo).hull(at(x.hi))
    }
}

/// A lower bound, on part of a negative branch, of the convex function whose derivative is the
/// polygamma function of this even order. It is `None` if the function is monotone there.
fn convex_floor(x: Interval, order: u32, value: impl Fn(f64) -> Precise) -> Option<Precise> {
    const NEWTON_STEPS: usize = 5;
    let slope = |at: f64| polygamma(order, at);
    if x.is_point()
        || (!is_pole(x.lo) && slope(x.lo).interval().lo >= 0.0)
        || (!is_pole(x.hi) && slope(x.hi).interval().hi <= 0.0)
    {
        return None;
    }
    // The minimum is near the middle of the branch. Any tangent bounds the function from below.
    let mut at = (x.lo.floor() + 0.5).clamp(x.lo, x.hi);
    for _ in 0..NEWTON_STEPS {
        let next = (at - (slope(at) / polygamma(order + 1, at)).estimate()).clamp(x.lo, x.hi);
        if next == at || next.is_nan() || is_pole(next) {
            break;
        }
        at = next;
    }
    Some(value(at).widened(slope(at) * x.width()))
}

/// Parts of negative branches, among which a function is least if its whole branches rise or fall
/// from one to the next: the first two and the last two.
fn outer_branches(x: Interval) -> impl Iterator<Item = Interval> {
    let (first, last) = (
        x.lo.floor(),
        (x.hi.ceil() - 1.0).min(-1.0).max(x.lo.floor()),
    );
    let is_wanted = move |&(place, start): &(usize, f64)| {
        start < 0.0 && start <= last && (place < 2 || start > first + 1.0)
    };
    ([first, first + 1.0, last - 1.0, last]
        .into_iter()
        .enumerate())
    .filter(is_wanted)
    .map(move |(_, start)| x.intersect(Interval::raw(start, start + 1.0)))
}

/// The range of `lgamma`, or of `|gamma|`, given how to turn a logarithm into it.
fn size_range(
    x: Interval,
    least: f64,
    at: impl Fn(f64) -> Interval,
    from_ln: fn(Precise) -> Interval,
) -> Interval {
    let at = |x: f64| {
        if is_pole(x) || x == INF {
            OVERFLOW
        } else {
            at(x)
        }
    };
    // |Γ(x - 1)| = |Γ(x)| / |x - 1|, so the negative branches fall towards the left.
    let mut range = Interval::EMPTY;
    for part in outer_branches(x) {
        let floor = convex_floor(part, 0, ln_gamma).map_or(Interval::EMPTY, from_ln);
        range = range.hull(at_ends(part, at)).hull(floor);
    }
    let positive = x.positive_part();
    if !positive.is_empty() {
        range = range.hull(at_ends(positive, at));
        if positive.intersects(TROUGH) {
            range = range.hull(least.into());
        }
    }
    range
}

impl Interval {
    /// The gamma function, of the members other than its poles 0, -1, -2, ….
    pub fn gamma(self) -> Self {
        /// Up to here, gamma of an integer is a double.
        const LAST_EXACT: f64 = 23.0;
        if is_void(self) {
            return Self::EMPTY;
        }
        if straddles_pole(self) {
            return Self::ENTIRE;
        }
        let at = |x: f64| match x {
            1.0..=LAST_EXACT if x.fract() == 0.0 => {
                Self::point((1..x as u32).map(f64::from).product())
            }
            _ => exponential(ln_gamma(x)),
        };
        let is_negative = self.lo < 0.0 && self.lo.floor() % 2.0 != 0.0;
        signed(is_negative, size_range(self, LEAST_GAMMA, at, exponential))
    }

    /// The logarithm of the absolute value of [`gamma`](Self::gamma), with the same poles.
    pub fn lgamma(self) -> Self {
        if is_void(self) {
            return Self::EMPTY;
        }
        if self.lo < SPARSE {
            return Self::ENTIRE;
        }
        let at = |x: f64| {
            if x == 1.0 || x == 2.0 {
                Self::ZERO
            } else {
                ln_gamma(x).interval()
            }
        };
        size_range(self, LEAST_LGAMMA, at, Precise::interval)
    }

    /// The derivative of [`lgamma`](Self::lgamma), with the same poles.
    pub fn digamma(self) -> Self {
        self.polygamma(0)
    }

    /// The derivative of this order of [`digamma`](Self::digamma), with the same poles. Above
    /// order 1000, the enclosure is crude.
    pub fn polygamma(self, order: u32) -> Self {
        if is_void(self) {
            return Self::EMPTY;
        }
        let at = |x: f64, at_pole: Self| match x {
            INF if order == 0 => OVERFLOW,
            INF => Self::ZERO,
            _ if is_pole(x) => at_pole,
            _ => polygamma(order, x).interval(),
        };
        if order.is_multiple_of(2) {
            return match self {
                _ if order > MAX_ORDER || straddles_pole(self) => Self::ENTIRE,
                _ if self.is_point() => at(self.lo, Self::EMPTY),
                _ => Self::raw(at(self.lo, around(-INF)).lo, at(self.hi, OVERFLOW).hi),
            };
        }
        if order > MAX_ORDER || self.lo < SPARSE {
            return Self::NON_NEGATIVE;
        }
        // Each negative branch has one more positive term than that on its right.
        let ends = |part| at_ends(part, |x| at(x, OVERFLOW));
        let branches = outer_branches(self).map(|part| {
            let floor = convex_floor(part, order + 1, |x| polygamma(order, x));
            ends(part).hull(floor.map_or(Self::EMPTY, Precise::interval))
        });
        let positive = (self.hi > 0.0).then(|| ends(self.positive_part()));
        let range = branches.chain(positive).fold(Self::EMPTY, Self::hull);
        range.intersect(Self::NON_NEGATIVE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_values_are_lower_bounds() {
        let slopes = [TROUGH.lo, TROUGH.hi].map(|x| polygamma(0, x));
        assert!(slopes[0].interval().hi < 0.0 && slopes[1].interval().lo > 0.0);
        let floor = ln_gamma(TROUGH.lo).widened(slopes[0] * TROUGH.width());
        assert_eq!(
            (floor.interval().lo, exponential(floor).lo),
            (LEAST_LGAMMA, LEAST_GAMMA)
        );
    }
}

//! The reverse of a smooth function that has no inverse in closed form.

use crate::Interval;

/// Tuning: the most steps from each end. Stopping early leaves the bound valid.
const MOST_STEPS: usize = 64;

/// Narrows `x`, given that `f(x)` is in `result`. `slope` encloses the derivative, and is unbounded
/// on any interval on which `f` is not smooth.
pub(super) fn narrow(
    result: Interval,
    x: Interval,
    f: &dyn Fn(Interval) -> Interval,
    slope: &dyn Fn(Interval) -> Interval,
) -> Interval {
    if result.is_empty() || x.is_empty() {
        return Interval::EMPTY;
    }
    if result.is_entire() {
        return x;
    }
    match raise_lower_bound(result, x, f, slope) {
        x if x.is_empty() => x,
        x => -raise_lower_bound(result, -x, &|x| f(-x), &|x| -slope(-x)),
    }
}

/// Discards pieces from the left, by their ranges and by Newton's method.
fn raise_lower_bound(
    result: Interval,
    x: Interval,
    f: &dyn Fn(Interval) -> Interval,
    slope: &dyn Fn(Interval) -> Interval,
) -> Interval {
    // No solution lies below `lo`. The piece in hand reaches from there to the last of `ends`.
    let (mut lo, mut ends) = (x.lo, vec![x.hi]);
    let mut value = f(lo.into());
    for _ in 0..MOST_STEPS {
        let Some(&hi) = ends.last() else {
            return Interval::EMPTY;
        };
        if value.intersects(result) {
            break;
        }
        let (piece, before) = (Interval::raw(lo, hi), lo);
        let mut left = if f(piece).intersects(result) {
            piece
        } else {
            Interval::EMPTY
        };
        let mut end = hi;
        if left.is_bounded()
            && value.is_bounded()
            && let slope = slope(piece)
            && slope.is_bounded()
        {
            // By the mean value theorem, f(t) - f(lo) is a slope times t - lo.
            let reach = |target: Interval| {
                piece.intersect(super::mul(target - value, slope, piece - lo) + lo)
            };
            left = reach(result);
            let edge = if value.hi < result.lo {
                result.lo
            } else {
                result.hi
            };
            end = reach(edge.into()).hi.max(left.lo);
        }
        if left.is_empty() {
            lo = hi;
            ends.pop();
        } else {
            lo = left.lo;
            // Unless Newton's method has halved the piece, cut it.
            if !(end - lo).lt(&(0.5 * (hi - before))) {
                end = cut(lo, hi);
            }
            if lo < end && end < hi {
                ends.push(end);
            } else if lo == before {
                break;
            }
        }
        if lo != before {
            value = f(lo.into());
        }
    }
    if ends.is_empty() {
        Interval::EMPTY
    } else {
        Interval::new(lo, x.hi)
    }
}

/// A point between two others, on a logarithmic scale where they differ much in size.
fn cut(lo: f64, hi: f64) -> f64 {
    if lo < 0.0 {
        return if hi > 0.0 { 0.0 } else { -cut(-hi, -lo) };
    }
    match lo.max(1.0) {
        near if hi > 16.0 * near => (4.0 * near * near).min(near.sqrt() * hi.sqrt()),
        _ if lo == 0.0 => hi * hi.min(0.25),
        _ if hi > 16.0 * lo => lo.sqrt() * hi.sqrt(),
        _ => 0.5 * lo + 0.5 * hi,
    }
}

//! Integer powers, roots and real powers.

use crate::Interval;
use crate::elementary::around;
use crate::interval::INF;
use crate::round::*;

/// A double-double product drops `tail²` and rounds twice at the size of `u²`, so it errs by under
/// `8 u² = 2^-103`. Squaring doubles the error so far, which makes that of `x^n` under `n 2^-103`.
/// Up to this exponent that is `2^-95`, and a reciprocal adds `2^-102`: within the `2^-90` allowed.
const MAX_CHAINED_EXPONENT: u32 = 256;

/// `x^n`, or its reciprocal, for `x > 0` and `n >= 1` by squaring in double-double arithmetic,
/// unless out of range.
#[inline]
fn chained_power(x: f64, n: u32, reciprocal: bool) -> Option<Interval> {
    debug_assert!(n >= 1);
    if n > MAX_CHAINED_EXPONENT {
        return None;
    }
    let (mut head, mut tail, mut exact) = (x, 0.0, true);
    let mut multiply = |a: f64, b: f64, cross_terms: f64| {
        let product = a * b;
        let error = product_error(a, b, product) + cross_terms;
        exact &= error == 0.0;
        let sum = product + error;
        (sum, error - (sum - product))
    };
    for bit in (0..n.ilog2()).rev() {
        (head, tail) = multiply(head, head, 2.0 * head * tail);
        if n >> bit & 1 == 1 {
            (head, tail) = multiply(head, x, tail * x);
        }
    }
    // Every partial power lies between `x` and the last, so this covers them all.
    let largest = if reciprocal { 1.0 / SAFE_MIN } else { SAFE_MAX };
    if !(SAFE_MIN..=largest).contains(&head) {
        return None;
    }
    if reciprocal {
        // One Newton step, which keeps the relative error near that of the power.
        let inverse = 1.0 / head;
        let product = inverse * head;
        let defect = (1.0 - product) - product_error(inverse, head, product) - inverse * tail;
        exact &= defect == 0.0;
        (head, tail) = (inverse, inverse * defect);
    }
    let doubt = if exact { 0.0 } else { head * power_of_two(-90) };
    Some(Interval::raw(
        add_down(head, tail - doubt),
        add_up(head, tail + doubt),
    ))
}

/// `x^y` for `x >= 0`, extended by its limits, with `0^0 = inf^0 = 1^inf = 1`.
fn power_at(x: f64, y: f64) -> Interval {
    if y == 0.0 || x == 1.0 {
        return Interval::ONE;
    }
    if x == 0.0 || x == INF || y.is_infinite() {
        return if (x > 1.0) == (y > 0.0) {
            around(INF)
        } else {
            Interval::ZERO
        };
    }
    let n = y.abs() as u32;
    if f64::from(n) == y.abs()
        && let Some(power) = chained_power(x, n, y < 0.0)
    {
        return power;
    }
    if y == 0.5 {
        return Interval::raw(sqrt_down(x), sqrt_up(x));
    }
    around(pxfm::f_pow(x, y)).intersect(Interval::NON_NEGATIVE)
}

/// The `n`-th root of `x >= 0` for `n >= 3`: a guess, widened until its powers prove it.
fn root_at(x: f64, n: u32) -> Interval {
    if x == 0.0 {
        return Interval::ZERO;
    }
    if x == INF {
        return around(INF);
    }
    if n <= MAX_CHAINED_EXPONENT && !(power_of_two(-800)..power_of_two(800)).contains(&x) {
        // Near underflow or overflow, powers are too coarse to prove a tight root.
        let shift = 300u32.div_ceil(n) as i32 * if x < 1.0 { 1 } else { -1 };
        return root_at(x * power_of_two(shift * n as i32), n) * power_of_two(-shift);
    }
    let degree = f64::from(n);
    let mut guess = pxfm::f_pow(x, 1.0 / degree);
    // One Newton step removes the error that comes from rounding `1 / n`.
    if let Some(power) = chained_power(guess, n, false) {
        guess += guess * ((x - power.lo) / power.lo / degree);
    }
    let power = power_at(guess, degree);
    let (mut lo, mut hi) = (guess, guess);
    let (mut power_of_lo, mut power_of_hi) = (power.hi, power.lo);
    let mut step = guess - guess.next_down();
    while power_of_lo > x {
        lo = (guess - step).max(0.0);
        power_of_lo = power_at(lo, degree).hi;
        step *= 2.0;
    }
    step = guess.next_up() - guess;
    while power_of_hi < x {
        hi = guess + step;
        power_of_hi = power_at(hi, degree).lo;
        step *= 2.0;
    }
    Interval::raw(lo, hi)
}

/// An odd function at `x`, from its values on the non-negative numbers.
#[inline]
fn odd(x: f64, at: impl Fn(f64) -> Interval) -> Interval {
    if x < 0.0 { -at(-x) } else { at(x) }
}

impl Interval {
    /// The `n`-th power, for a base of any sign. `x^0` is 1, even at 0.
    pub fn powi(self, n: i32) -> Self {
        let at = |x| power_at(x, f64::from(n));
        match n {
            _ if self.is_empty() => self,
            0 => Self::ONE,
            1 => self,
            2 => self.sqr(),
            -1 => self.recip(),
            3.. if n % 2 == 0 => self.abs().map_increasing(at),
            3.. => self.map_increasing(|x| odd(x, at)),
            _ if n % 2 == 0 => self.abs().positive_part().map_decreasing(at),
            _ => {
                let side = |x: Self| x.positive_part().map_decreasing(at);
                side(self).hull(-side(-self))
            }
        }
    }

    /// The real `n`-th root: of every member if `n` is odd, and of the non-negative ones if it is
    /// even. There is no 0-th root, so that is empty.
    pub fn root(self, n: u32) -> Self {
        match n {
            0 => Self::EMPTY,
            1 => self,
            2 => self.sqrt(),
            _ if n.is_multiple_of(2) => self
                .intersect(Self::NON_NEGATIVE)
                .map_increasing(|x| root_at(x, n)),
            _ => self.map_increasing(|x| odd(x, |x| root_at(x, n))),
        }
    }

    /// The real cube root, of members of any sign.
    pub fn cbrt(self) -> Self {
        self.root(3)
    }

    /// The real power of IEEE 1788: defined for a positive base, and for a base of 0 with a
    /// positive exponent.
    pub fn pow(self, exponent: Self) -> Self {
        let (x, y) = (self.intersect(Self::NON_NEGATIVE), exponent);
        if x.is_empty() || y.is_empty() {
            return Self::EMPTY;
        }
        if x.hi == 0.0 {
            return if y.hi > 0.0 { Self::ZERO } else { Self::EMPTY };
        }
        // `y ln x` is bilinear, so the extremes are at corners.
        let least = |x: f64| power_at(x, if x < 1.0 { y.hi } else { y.lo }).lo;
        let most = |x: f64| power_at(x, if x < 1.0 { y.lo } else { y.hi }).hi;
        if y.lo >= 0.0 {
            Self::raw(least(x.lo), most(x.hi))
        } else if y.hi <= 0.0 {
            Self::raw(least(x.hi), most(x.lo))
        } else {
            Self::raw(least(x.lo).min(least(x.hi)), most(x.lo).max(most(x.hi)))
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{config, double, exact, holds};

    proptest! {
        #![proptest_config(config())]

        #[test]
        fn a_chained_power_holds_the_exact_one(x in double(), n in 1..=MAX_CHAINED_EXPONENT, reciprocal: bool) {
            if let Some(power) = chained_power(x.abs(), n, reciprocal) {
                let truth = exact(x.abs()).pow(if reciprocal { -(n as i32) } else { n as i32 });
                prop_assert!(holds(power, &truth) && power.hi <= power.lo.next_up().next_up());
            }
        }
    }
}

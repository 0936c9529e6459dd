//! Directed rounding of `f64` operations, without touching the rounding mode.
//!
//! Each function computes the nearest double, finds the sign of its error exactly, and steps once
//! if it lies on the wrong side. The results are those of IEEE 754 directed rounding, except that
//! `0 * inf` is 0, as interval bounds need. `inf - inf`, `0 / 0` and `inf / inf` are NaN.

const HAS_FMA: bool = cfg!(any(target_feature = "fma", target_arch = "aarch64"));

/// Products of magnitude between these have an error that is itself a double.
pub(crate) const SAFE_MIN: f64 = power_of_two(-900);
pub(crate) const SAFE_MAX: f64 = power_of_two(990);

/// `2^exponent`, for an exponent in `-1022..=1023`.
pub(crate) const fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// `a * b - product` exactly, where `product` is the nearest double to `a * b`, in the safe range.
#[inline]
pub(crate) fn product_error(a: f64, b: f64, product: f64) -> f64 {
    if HAS_FMA {
        return a.mul_add(b, -product);
    }
    // Dekker's product, since `mul_add` would be a library call.
    let split = |x: f64| {
        let scaled = x * 134_217_729.0;
        let head = scaled - (scaled - x);
        (head, x - head)
    };
    let ((a_head, a_tail), (b_head, b_tail)) = (split(a), split(b));
    a_head * b_head - product + a_head * b_tail + a_tail * b_head + a_tail * b_tail
}

/// `a + b` as the nearest double and its exact error (Knuth), unless something overflows.
#[inline(always)]
pub fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let from_b = sum - a;
    (sum, (a - (sum - from_b)) + (b - from_b))
}

/// A number with the sign of `a * b - c`, where one of the three was rounded from the other two.
/// It is NaN when infinite operands make the operation exact.
#[inline]
fn residual(a: f64, b: f64, c: f64) -> f64 {
    if HAS_FMA {
        if c.abs() >= SAFE_MIN {
            return a.mul_add(b, -c);
        }
    } else if c.abs() >= SAFE_MIN && a.abs() + b.abs() + c.abs() <= SAFE_MAX {
        let product = a * b;
        return (product - c) + product_error(a, b, product);
    }
    if a == 0.0 || b == 0.0 {
        return a * b - c;
    }
    extreme_residual(a, b, c)
}

#[cold]
fn extreme_residual(a: f64, b: f64, c: f64) -> f64 {
    // Scaling keeps a tiny residual from underflowing to zero.
    let scale = if c.abs() < SAFE_MIN {
        power_of_two(550)
    } else {
        1.0
    };
    (a * scale).mul_add(b * scale, -(c * scale * scale))
}

/// The next double above `x` if `step`, without a branch. A step never starts from -0 or +inf,
/// since a result rounded to either is not below the exact one.
#[inline]
fn step_up_if(step: bool, x: f64) -> f64 {
    let bits = x.to_bits() as i64;
    f64::from_bits(bits.wrapping_add(((bits >> 63) | 1) & -i64::from(step)) as u64)
}

/// `a + b`, rounded up.
#[inline]
pub fn add_up(a: f64, b: f64) -> f64 {
    let sum = a + b;
    // Subtracting the larger operand is exact, and the other test cannot give a false alarm.
    step_up_if((sum - a < b) | (sum - b < a), sum)
}

/// `a + b`, rounded down.
#[inline]
pub fn add_down(a: f64, b: f64) -> f64 {
    0.0 - add_up(-a, -b)
}

/// `a - b`, rounded up.
#[inline]
pub fn sub_up(a: f64, b: f64) -> f64 {
    add_up(a, -b)
}

/// `a - b`, rounded down.
#[inline]
pub fn sub_down(a: f64, b: f64) -> f64 {
    add_down(a, -b)
}

/// `a * b`, rounded up. Zero times anything is zero.
#[inline]
pub fn mul_up(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 {
        return 0.0;
    }
    let product = a * b;
    step_up_if(residual(a, b, product) > 0.0, product)
}

/// `a * b`, rounded down. Zero times anything is zero.
#[inline]
pub fn mul_down(a: f64, b: f64) -> f64 {
    0.0 - mul_up(-a, b)
}

/// `a / b`, rounded up.
#[inline]
pub fn div_up(a: f64, b: f64) -> f64 {
    let quotient = a / b;
    step_up_if(residual(quotient, b, a) * 1f64.copysign(b) < 0.0, quotient)
}

/// `a / b`, rounded down.
#[inline]
pub fn div_down(a: f64, b: f64) -> f64 {
    0.0 - div_up(-a, b)
}

/// The square root of `x >= 0`, rounded up.
#[inline]
pub fn sqrt_up(x: f64) -> f64 {
    debug_assert!(x >= 0.0 || x.is_nan());
    let root = x.sqrt();
    step_up_if(residual(root, root, x) < 0.0, root)
}

/// The square root of `x >= 0`, rounded down.
#[inline]
pub fn sqrt_down(x: f64) -> f64 {
    debug_assert!(x >= 0.0 || x.is_nan());
    let root = x.sqrt();
    -step_up_if(residual(root, root, x) > 0.0, -root)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::Interval;
    use crate::testing::{config, double, exact, holds};

    proptest! {
        #![proptest_config(config())]

        #[test]
        fn directed_results_are_the_doubles_on_each_side(a in double(), b in double()) {
            let (x, y) = (exact(a), exact(b));
            let mut cases = vec![(add_down(a, b), add_up(a, b), &x + &y), (mul_down(a, b), mul_up(a, b), &x * &y)];
            cases.extend((b != 0.0).then(|| (div_down(a, b), div_up(a, b), &x / &y)));
            for (down, up, truth) in cases {
                prop_assert!(holds(Interval::new(down, up), &truth) && up <= down.next_up());
            }
            let (down, up) = (exact(sqrt_down(a.abs())), exact(sqrt_up(a.abs())));
            prop_assert!(&down * &down <= exact(a.abs()) && exact(a.abs()) <= &up * &up);
        }

        #[test]
        fn the_errors_of_a_sum_and_a_product_are_exact(a in double(), b in double()) {
            let (sum, error) = two_sum(a, b);
            prop_assert!(!error.is_finite() || exact(sum) + exact(error) == exact(a) + exact(b));
            if (SAFE_MIN..SAFE_MAX).contains(&(a * b).abs()) && a.abs().max(b.abs()) < SAFE_MAX {
                prop_assert_eq!(exact(a * b) + exact(product_error(a, b, a * b)), exact(a) * exact(b));
            }
        }
    }
}

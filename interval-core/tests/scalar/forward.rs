//! Each operation against multiprecision arithmetic, on points and on intervals around them.

use astro_float::{BigFloat, Consts, RoundingMode};
use fastrand::Rng;
use surebox_interval_core::{Interval, round};

use crate::oracle::*;
use crate::random::{double, planted};

type Exact = fn(&BigFloat, &BigFloat, usize, RoundingMode) -> BigFloat;
type Rounded = fn(f64, f64) -> f64;

#[test]
fn the_four_operations_and_directed_rounding_are_tightest() {
    let check = |name,
                 operation: fn(Interval, Interval) -> Interval,
                 exact: Exact,
                 down: Rounded,
                 up: Rounded| {
        let mut rng = Rng::with_seed(1);
        for _ in 0..20_000 {
            let ((a, x), (b, y)) = (planted(&mut rng), planted(&mut rng));
            let found = operation(a, b);
            if name == "/" && b == Interval::ZERO {
                assert!(found.is_empty());
                continue;
            }
            let value = exact(&big(a.lo()), &big(b.lo()), EXACT_BITS, NEAREST);
            assert!(is_tightest(found, &value), "{a:?} {name} {b:?} = {found:?}");
            assert!(found.is_subset(operation(x, y)), "{x:?} {name} {y:?}");
            let directed = (down(a.lo(), b.lo()), up(a.lo(), b.lo()));
            assert_eq!(directed, (found.lo(), found.hi()), "{a:?} {name} {b:?}");
        }
    };
    check(
        "+",
        |x, y| x + y,
        BigFloat::add,
        round::add_down,
        round::add_up,
    );
    check(
        "-",
        |x, y| x - y,
        BigFloat::sub,
        round::sub_down,
        round::sub_up,
    );
    check(
        "*",
        |x, y| x * y,
        BigFloat::mul,
        round::mul_down,
        round::mul_up,
    );
    check(
        "/",
        |x, y| x / y,
        BigFloat::div,
        round::div_down,
        round::div_up,
    );
}

#[test]
fn the_square_root_is_tightest() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..20_000 {
        let x = double(&mut rng).abs();
        let found = Interval::point(x).sqrt();
        assert!(is_tightest(found, &big(x).sqrt(BITS, NEAREST)), "{x:e}");
        assert_eq!(
            (round::sqrt_down(x), round::sqrt_up(x)),
            (found.lo(), found.hi())
        );
    }
}

/// Checks the result at a point, and that the result on an interval around the point holds the value.
#[track_caller]
fn assert_accurate(
    at_point: Interval,
    on_interval: Interval,
    value: &BigFloat,
    case: impl Fn() -> String,
) {
    assert!(
        holds(at_point, value),
        "{} = {at_point:?}, not {value}",
        case()
    );
    assert!(
        ulps(at_point.lo(), at_point.hi()) <= 4,
        "{} = {at_point:?}",
        case()
    );
    assert!(
        holds(on_interval, value),
        "{} gives {on_interval:?}",
        case()
    );
}

#[test]
fn elementary_functions_are_accurate() {
    type Function = fn(&BigFloat, usize, RoundingMode, &mut Consts) -> BigFloat;
    let mut constants = Consts::new().unwrap();
    let mut check =
        |name, function: fn(Interval) -> Interval, exact: Function, tested: fn(f64) -> bool| {
            let mut rng = Rng::with_seed(3);
            let cases =
                std::iter::repeat_with(|| planted(&mut rng)).filter(|(x, _)| tested(x.lo()));
            for (point, wide) in cases.take(1500) {
                let value = exact(&big(point.lo()), BITS, NEAREST, &mut constants);
                assert_accurate(function(point), function(wide), &value, || {
                    format!("{name} {point:?} in {wide:?}")
                });
            }
        };
    // Well past overflow and underflow, but within the oracle's reach.
    let moderate = |x: f64| x.abs() < 2000.0;
    check("exp", Interval::exp, BigFloat::exp, moderate);
    check("ln", Interval::ln, BigFloat::ln, |x| x > 0.0);
    check("sin", Interval::sin, BigFloat::sin, |_| true);
    check("cos", Interval::cos, BigFloat::cos, |_| true);
    check("tan", Interval::tan, BigFloat::tan, |_| true);
    check("asin", Interval::asin, BigFloat::asin, |x| x.abs() <= 1.0);
    check("acos", Interval::acos, BigFloat::acos, |x| x.abs() <= 1.0);
    check("atan", Interval::atan, BigFloat::atan, |_| true);
    check("sinh", Interval::sinh, BigFloat::sinh, moderate);
    check("cosh", Interval::cosh, BigFloat::cosh, moderate);
    check("tanh", Interval::tanh, BigFloat::tanh, moderate);
    check("asinh", Interval::asinh, BigFloat::asinh, |_| true);
    check("acosh", Interval::acosh, BigFloat::acosh, |x| x >= 1.0);
    check("atanh", Interval::atanh, BigFloat::atanh, |x| x.abs() < 1.0);
}

#[test]
fn angles_are_accurate() {
    let (mut rng, mut constants) = (Rng::with_seed(4), Consts::new().unwrap());
    let pi = constants.pi(BITS, NEAREST);
    for _ in 0..3000 {
        let ((y, wide_y), (x, wide_x)) = (planted(&mut rng), planted(&mut rng));
        if x == Interval::ZERO {
            continue;
        }
        let slope = big(y.lo()).div(&big(x.lo()), BITS, NEAREST);
        let turns = if x.lo() > 0.0 {
            0.0
        } else if y.lo() >= 0.0 {
            1.0
        } else {
            -1.0
        };
        let offset = pi.mul(&big(turns), BITS, NEAREST);
        let value = slope
            .atan(BITS, NEAREST, &mut constants)
            .add(&offset, BITS, NEAREST);
        assert_accurate(y.atan2(x), wide_y.atan2(wide_x), &value, || {
            format!("atan2 {y:?} {x:?}")
        });
    }
}

fn exact_power(x: f64, n: i32) -> BigFloat {
    let power = big(x).powi(n.unsigned_abs() as usize, 2 * BITS, NEAREST);
    if n < 0 {
        power.reciprocal(2 * BITS, NEAREST)
    } else {
        power
    }
}

fn exponent(rng: &mut Rng) -> i32 {
    if rng.bool() {
        rng.i32(1..10)
    } else {
        rng.i32(1..400)
    }
}

#[test]
fn integer_powers_are_accurate() {
    let mut rng = Rng::with_seed(5);
    for _ in 0..20_000 {
        let (x, wide) = planted(&mut rng);
        let n = exponent(&mut rng)
            * if x != Interval::ZERO && rng.bool() {
                -1
            } else {
                1
            };
        assert_accurate(x.powi(n), wide.powi(n), &exact_power(x.lo(), n), || {
            format!("{x:?}^{n}")
        });
    }
}

#[test]
fn roots_are_accurate() {
    let mut rng = Rng::with_seed(6);
    for _ in 0..10_000 {
        let (x, n) = (double(&mut rng).abs(), exponent(&mut rng));
        let root = Interval::point(x).root(n as u32);
        let brackets = exact_power(root.lo(), n) <= big(x) && big(x) <= exact_power(root.hi(), n);
        assert!(brackets, "root {n} of {x:e} = {root:?}");
        // A subnormal power is too coarse to pin down a root of high degree.
        assert!(
            ulps(root.lo(), root.hi()) <= 4 || x < 1e-300,
            "root {n} of {x:e} = {root:?}"
        );
    }
}

#[test]
fn real_powers_are_accurate() {
    let (mut rng, mut constants) = (Rng::with_seed(7), Consts::new().unwrap());
    for _ in 0..8000 {
        let ((x, wide_x), (y, wide_y)) = (planted(&mut rng), planted(&mut rng));
        if x.lo() <= 0.0 || (y.lo() * x.lo().ln()).abs() > 2000.0 {
            continue;
        }
        let logarithm =
            big(x.lo())
                .ln(2 * BITS, NEAREST, &mut constants)
                .mul(&big(y.lo()), 2 * BITS, NEAREST);
        // Rounding to fewer bits than the logarithm has makes an exact power come out exact.
        let value = logarithm.exp(BITS, NEAREST, &mut constants);
        assert_accurate(x.pow(y), wide_x.pow(wide_y), &value, || {
            format!("{x:?}^{y:?}")
        });
    }
}

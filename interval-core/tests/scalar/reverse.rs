//! Reverse operations keep every planted argument, and do narrow.

use fastrand::Rng;
use surebox_interval_core::{Interval, reverse};

use crate::random::{planted, widened};

const CASES: usize = 20_000;

fn keeps_argument(
    name: &str,
    forward: impl Fn(Interval) -> Interval,
    backward: impl Fn(Interval, Interval) -> Interval,
) {
    let mut rng = Rng::with_seed(8);
    for _ in 0..CASES {
        let (point, x) = planted(&mut rng);
        let value = forward(point);
        if !value.is_empty() {
            let result = widened(value, &mut rng);
            let narrowed = backward(result, x);
            assert!(
                point.is_subset(narrowed),
                "{name}({result:?}, {x:?}) lost {point:?}"
            );
            assert!(
                narrowed.is_subset(x),
                "{name}({result:?}, {x:?}) = {narrowed:?}"
            );
        }
        assert!(backward(Interval::EMPTY, x).is_empty(), "{name}");
        assert!(backward(x, Interval::EMPTY).is_empty(), "{name}");
    }
}

#[test]
fn functions_of_one_argument() {
    macro_rules! check {
        ($($name:ident)*) => { $(keeps_argument(stringify!($name), Interval::$name, reverse::$name);)* };
    }
    check!(recip abs sqr sqrt sign floor ceil exp ln sin cos tan asin acos atan);
    check!(sinh cosh tanh asinh acosh atanh);
    keeps_argument("neg", |x| -x, reverse::neg);
    for n in [-301, -4, -3, -1, 0, 1, 2, 3, 6, 300] {
        keeps_argument(
            &format!("powi {n}"),
            |x| x.powi(n),
            |z, x| reverse::powi(z, x, n),
        );
    }
    for n in 1..6 {
        keeps_argument(
            &format!("root {n}"),
            |x| x.root(n),
            |z, x| reverse::root(z, x, n),
        );
    }
}

#[test]
fn functions_of_two_arguments() {
    type Backward = fn(Interval, Interval, Interval) -> (Interval, Interval);
    let check = |name, forward: fn(Interval, Interval) -> Interval, backward: Backward| {
        let mut rng = Rng::with_seed(9);
        for _ in 0..5 * CASES {
            let ((a, x), (b, y)) = (planted(&mut rng), planted(&mut rng));
            let value = forward(a, b);
            if !value.is_empty() {
                let z = widened(value, &mut rng);
                let (u, v) = backward(z, x, y);
                assert!(
                    a.is_subset(u) && b.is_subset(v),
                    "{name}({z:?}, {x:?}, {y:?}) lost {a:?}, {b:?}"
                );
                assert!(
                    u.is_subset(x) && v.is_subset(y),
                    "{name}({z:?}, {x:?}, {y:?})"
                );
            }
        }
    };
    check(
        "mul",
        |x, y| x * y,
        |z, x, y| (reverse::mul(z, y, x), reverse::mul(z, x, y)),
    );
    check("pow", Interval::pow, |z, x, y| {
        (reverse::pow_base(z, x, y), reverse::pow_exponent(z, x, y))
    });
    check("min", Interval::min, reverse::min);
    check("max", Interval::max, reverse::max);
    check("atan2", Interval::atan2, reverse::atan2);
}

#[test]
fn known_narrowings() {
    let range = Interval::new;
    let (one, wide) = (Interval::ONE, range(-10.0, 10.0));
    for (found, expected) in [
        (
            reverse::mul(one, range(-1.0, 2.0), range(0.0, 9.0)),
            "[0.5, 9]",
        ),
        (
            reverse::sqr(range(4.0, 9.0), range(-2.5, 1.0)),
            "[-2.5, -2]",
        ),
        (reverse::powi(range(-8.0, 27.0), wide, 3), "[-2, 3]"),
        (reverse::floor(range(1.5, 3.5), wide), "[2, 4]"),
        (reverse::sign(one, wide), "[0, 10]"),
        (reverse::exp(range(-1.0, 0.0), wide), "[empty]"),
        (reverse::sin(one, wide), "[-4.713, 7.854]"),
        (reverse::cos(one, range(1.0, 6.0)), "[empty]"),
        (
            reverse::tan(Interval::ZERO, range(1.0, 7.0)),
            "[3.141, 6.284]",
        ),
        (reverse::cosh(range(1.0, 2.0), wide), "[-1.317, 1.317]"),
        (
            reverse::pow_base(range(2.0, 3.0), wide, range(0.5, 0.5)),
            "[4, 9]",
        ),
        (
            reverse::pow_exponent(one * 10.0, one * 2.0, wide),
            "[3.321, 3.322]",
        ),
        (reverse::min(one, wide, range(2.0, 3.0)).0, "[1, 1]"),
        (reverse::atan2(one, wide, one).0, "[1.557, 1.558]"),
    ] {
        assert_eq!(format!("{found:.4}"), expected);
    }
}

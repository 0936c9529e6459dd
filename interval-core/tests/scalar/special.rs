//! The special functions: values against multiprecision, ranges against values, and reverses.

use astro_float::BigFloat;
use fastrand::Rng;
use surebox_interval_core::{Angle, Interval, reverse};

use crate::oracle::{holds, ulps};
use crate::random::{double, planted, widened};
use crate::special_oracle::{self as oracle, Big};

type Forward = Box<dyn Fn(Interval) -> Interval>;
type Backward = Box<dyn Fn(Interval, Interval) -> Interval>;

/// Holds a function against its oracle at points of a range, of all sizes within it.
#[track_caller]
fn assert_accurate(
    name: &str,
    [lo, hi]: [f64; 2],
    cases: usize,
    f: impl Fn(Interval) -> Interval,
    exact: impl Fn(f64) -> Big,
) {
    let mut rng = Rng::with_seed(14);
    let random = || {
        if rng.bool() {
            double(&mut rng)
        } else {
            lo + rng.f64() * (hi - lo)
        }
    };
    // Whole numbers are poles, or have exact values that an oracle would miss.
    let points =
        std::iter::repeat_with(random).filter(|x| (lo..hi).contains(x) && x.fract() != 0.0);
    for x in points.take(cases) {
        let (found, value) = (f(x.into()), exact(x).0);
        assert!(
            holds(found, &value),
            "{name}({x:e}) = {found:?}, not {value}"
        );
        let is_tight = ulps(found.lo(), found.hi()) <= if name == "sinc 0" { 6 } else { 4 }
            || (found.mag() < 1e-3 && found.width() < 1e-18);
        assert!(is_tight, "{name}({x:e}) = {found:?}");
    }
}

#[test]
fn logarithms_error_functions_and_sinc_are_accurate() {
    let log = |base: f64| move |x: f64| Big::from(x).ln() / Big::from(base).ln();
    assert_accurate("log2", [0.0, 1e9], 60, Interval::log2, log(2.0));
    assert_accurate("log10", [0.0, 1e9], 60, Interval::log10, log(10.0));
    assert_accurate("erf", [-7.0, 7.0], 300, Interval::erf, oracle::erf);
    assert_accurate("erfc", [-7.0, 20.0], 300, Interval::erfc, |x| {
        -oracle::erf(x) + 1.0
    });
    for order in [0, 1, 2, 3, 8, 41] {
        let exact = |x| oracle::sinc_derivative(order, x);
        assert_accurate(
            &format!("sinc {order}"),
            [-60.0, 60.0],
            60,
            |x| x.sinc_derivative(order),
            exact,
        );
    }
}

#[test]
fn the_gamma_functions_are_accurate() {
    assert_accurate(
        "gamma",
        [-190.0, 180.0],
        100,
        Interval::gamma,
        oracle::gamma,
    );
    assert_accurate(
        "lgamma",
        [-30.0, 1e6],
        100,
        Interval::lgamma,
        oracle::lgamma,
    );
    for order in 0..5 {
        let exact = |x| oracle::polygamma(order, x);
        assert_accurate(
            &format!("polygamma {order}"),
            [-20.0, 40.0],
            25,
            |x| x.polygamma(order),
            exact,
        );
    }
}

#[test]
fn the_bessel_functions_are_accurate() {
    for n in [0, 1, 2, 7, 30, 90] {
        let (order, name) = (n as i32, |kind: &str| format!("{kind}{n}"));
        assert_accurate(
            &name("J"),
            [-150.0, 150.0],
            50,
            |x| x.besselj(order),
            |x| oracle::first_kind(n, x, -1.0),
        );
        assert_accurate(
            &name("I"),
            [-750.0, 750.0],
            30,
            |x| x.besseli(-order),
            |x| oracle::first_kind(n, x, 1.0),
        );
        assert_accurate(
            &name("Y"),
            [0.0, 150.0],
            40,
            |x| x.bessely(order),
            |x| oracle::second_kind(n, x, -1.0),
        );
        assert_accurate(
            &name("K"),
            [0.0, 9.0],
            20,
            |x| x.besselk(order),
            |x| oracle::second_kind(n, x, 1.0),
        );
        assert_accurate(
            &name("K"),
            [7.0, 45.0],
            5,
            |x| x.besselk(-order),
            |x| oracle::k_by_quadrature(n, x),
        );
    }
    let x = Interval::point(2.5);
    assert_eq!(
        [x.besselj(-3), x.bessely(-3), x.bessely(-2)],
        [-x.besselj(3), -x.bessely(3), x.bessely(2)]
    );
}

#[test]
fn exact_values_are_points_and_poles_are_empty() {
    let at = Interval::point;
    for (found, value) in [
        (at(1e22).log10(), 22.0),
        (at(0.125).log2(), -3.0),
        (at(-27.0).cbrt(), -3.0),
        (at(0.0).sinc(), 1.0),
        (at(0.0).erfc(), 1.0),
        (at(6.0).gamma(), 120.0),
        (at(2.0).lgamma(), 0.0),
        (at(0.0).besselj(0), 1.0),
        (at(0.0).besseli(3), 0.0),
    ] {
        assert_eq!(found, at(value));
    }
    for pole in [0.0, -3.0, -1e300].map(at) {
        let values = [
            pole.gamma(),
            pole.lgamma(),
            pole.digamma(),
            pole.polygamma(1),
            pole.bessely(0),
            pole.besselk(1),
        ];
        assert_eq!(values, [Interval::EMPTY; 6]);
    }
}

fn functions() -> Vec<(String, Forward, Backward)> {
    let mut all: Vec<(String, Forward, Backward)> = Vec::new();
    macro_rules! add {
        ($($name:ident)*) => { $(all.push((stringify!($name).into(), Box::new(Interval::$name), Box::new(reverse::$name)));)* };
        ($($name:ident)*: $orders:expr) => { for n in $orders {
            $(all.push((
                format!("{} {n}", stringify!($name)),
                Box::new(move |x| x.$name(n)),
                Box::new(move |result, x| reverse::$name(result, x, n)),
            ));)*
        } };
    }
    add!(log2 log10 cbrt erf erfc sinc gamma lgamma digamma);
    add!(polygamma sinc_derivative: [1, 2, 5]);
    add!(besselj bessely besseli besselk: [0, 1, -3, 20]);
    all
}

#[test]
fn a_range_holds_the_values_and_little_more() {
    for (name, f, _) in functions() {
        let mut rng = Rng::with_seed(15);
        for _ in 0..25 {
            let lo = f64::from(rng.i32(-120..400)) / 10.0;
            let x = Interval::new(lo, lo + 30.0 * rng.f64().powi(4));
            let point = |k: u32| (lo + x.width() * f64::from(k) / 300.0).min(x.hi());
            let (range, values) = (f(x), (0..=300).map(|k| f(point(k).into())));
            let seen = values.fold(Interval::EMPTY, Interval::hull);
            let slack = Interval::new(-1e-15, 1e-15) * seen.mag().min(f64::MAX);
            assert!(
                seen.is_subset(range + slack),
                "{name}({x:?}) = {range:?}, without {seen:?}"
            );
            assert!(
                !range.is_bounded() || range.width() <= 1.02 * seen.width() + 1e-14 * seen.mag(),
                "{name}({x:?}) = {range:?}, not {seen:?}"
            );
        }
    }
}

#[test]
fn ranges_to_infinity_are_near_the_true_ones() {
    let from = |lo| Interval::new(lo, f64::INFINITY);
    for (found, expected) in [
        (Interval::ENTIRE.sinc(), "[-0.2173, 1]"),
        (Interval::ENTIRE.besselj(0), "[-0.4028, 1]"),
        (Interval::ENTIRE.besselj(1), "[-0.5819, 0.5819]"),
        (Interval::ENTIRE.bessely(0), "[-inf, 0.5208]"),
        (from(0.0).gamma(), "[0.8856, inf]"),
        (Interval::new(-1.0, 0.0).gamma(), "[-inf, -3.544]"),
        (Interval::new(-2.5, 9.0).lgamma(), "[-0.1215, inf]"),
        (from(1.0).besselk(0), "[0, 0.4211]"),
    ] {
        assert_eq!(format!("{found:.4}"), expected);
    }
}

#[test]
fn ranges_and_reverses_keep_a_planted_argument() {
    for (name, f, backward) in functions() {
        let mut rng = Rng::with_seed(16);
        for _ in 0..150 {
            let (point, x) = planted(&mut rng);
            let value = f(point);
            if !value.is_empty() {
                assert!(
                    value.intersects(f(x)),
                    "{name}({x:?}) = {:?} lost {point:?}",
                    f(x)
                );
                let result = widened(value, &mut rng);
                let narrowed = backward(result, x);
                assert!(
                    point.is_subset(narrowed) && narrowed.is_subset(x),
                    "{name}({result:?}, {x:?}) lost {point:?}"
                );
            }
            assert!(
                backward(Interval::EMPTY, x).is_empty() && f(Interval::EMPTY).is_empty(),
                "{name}"
            );
        }
    }
}

#[test]
fn reverses_close_in_on_a_root() {
    let (all, at, between) = (Interval::ENTIRE, Interval::point, Interval::new);
    for (found, root) in [
        (reverse::erf(at(0.5), all), 0.4769362762044699),
        (reverse::erfc(at(1e-100), all), 15.065574702592645),
        (reverse::gamma(at(120.0), between(1.0, f64::INFINITY)), 6.0),
        (
            reverse::digamma(at(0.0), between(0.0, 1e9)),
            1.4616321449683622,
        ),
        (
            reverse::sinc(at(0.5), between(0.0, f64::INFINITY)),
            1.895494267033981,
        ),
        (
            reverse::besselj(at(0.0), between(0.0, 5.0), 0),
            2.404825557695773,
        ),
        (
            reverse::bessely(at(0.0), between(-9.0, 3.0), 0),
            0.8935769662791675,
        ),
        (reverse::besselk(at(1.5).besselk(1), all, 1), 1.5),
        (reverse::besseli(at(-90.0).besseli(1), all, 1), -90.0),
    ] {
        assert!(
            found.contains(root) && found.width() < 1e-14 * root.abs(),
            "{found:?} for {root}"
        );
    }
    assert!(reverse::besselj(at(0.6), all, 1).is_empty());
}

#[test]
fn exact_angles_are_reduced_before_rounding() {
    for (digits, exponent, divisor) in [
        (1, 22, 1),
        (1, 300, 1),
        (-7, 23, 3),
        (11, 0, 7),
        (-1, 0, 9),
        (355, 0, -113),
    ] {
        let angle: Angle = format!("{digits}e{exponent}/{divisor}").parse().unwrap();
        let whole = BigFloat::from_i32(10, 64).powi(exponent, 1536, crate::oracle::NEAREST);
        let x = whole.mul(&digits.into(), 1536, crate::oracle::NEAREST);
        let x = Big(x.div(&divisor.into(), 1536, crate::oracle::NEAREST));
        let values =
            [BigFloat::sin, BigFloat::cos, BigFloat::tan].map(|function| x.apply(function));
        for (found, value) in [angle.sin(), angle.cos(), angle.tan()]
            .into_iter()
            .zip(values)
        {
            assert!(
                holds(found, &value.0) && ulps(found.lo(), found.hi()) <= 10,
                "{angle:?}: {found:?}"
            );
        }
    }
    assert_eq!("0.0".parse::<Angle>().unwrap().cos(), Interval::ONE);
    for text in ["", "1/0", "[1, 2]", "1e999999", "1_0", "1.-5"] {
        assert!(text.parse::<Angle>().is_err(), "{text}");
    }
}

//! Decimal input is tightest, and output rounds outward.

use astro_float::{BigFloat, Consts, Radix};
use fastrand::Rng;
use surebox_interval_core::{Interval, IntervalError};

use crate::oracle::*;
use crate::random::{double, planted};

const INF: f64 = f64::INFINITY;

fn parse(text: &str) -> Interval {
    text.parse()
        .unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn exact(text: &str, constants: &mut Consts) -> BigFloat {
    BigFloat::parse(text, Radix::Dec, 2 * BITS, NEAREST, constants)
}

#[test]
fn random_decimals_get_the_tightest_enclosure() {
    let (mut rng, mut constants) = (Rng::with_seed(10), Consts::new().unwrap());
    for _ in 0..10_000 {
        let mut digits: String = (0..rng.usize(1..26)).map(|_| rng.digit(10)).collect();
        digits.insert(rng.usize(1..=digits.len()), '.');
        let exponent = if rng.bool() {
            rng.i32(-35..35)
        } else {
            rng.i32(-350..330)
        };
        let text = format!("{}{digits}0e{exponent}", if rng.bool() { "-" } else { "" });
        assert!(
            is_tightest(parse(&text), &exact(&text, &mut constants)),
            "{text}"
        );
    }
}

#[test]
fn the_last_of_many_digits_counts() {
    let mut rng = Rng::with_seed(11);
    for _ in 0..1000 {
        let x = double(&mut rng).abs();
        let all_digits = format!("{x:.1200}");
        assert_eq!(parse(&all_digits), Interval::point(x));
        assert_eq!(
            parse(&format!("{all_digits}1")),
            Interval::new(x, x.next_up())
        );
    }
}

#[test]
fn every_written_form() {
    for (text, lo, hi) in [
        (" +2. ", 2.0, 2.0),
        ("-.5", -0.5, -0.5),
        ("25D-2", 0.25, 0.25),
        ("0e99999999999999999999999", 0.0, 0.0),
        ("1e99999999999999999999999", f64::MAX, INF),
        ("-1e-400", -5e-324, 0.0),
        ("[3]", 3.0, 3.0),
        ("[ -oo , 2 ]", -INF, 2.0),
        ("[Entire]", -INF, INF),
        ("[empty]", INF, -INF),
    ] {
        assert_eq!((parse(text).lo(), parse(text).hi()), (lo, hi), "{text}");
    }
}

#[test]
fn bad_text_is_refused() {
    for text in [
        "", ".", "e5", "1e", "1e+", "--1", "1 2", "1,5", "0x10", "NaN", "[1,", "[1,2,3]", "[]", "١",
    ] {
        assert_eq!(
            text.parse::<Interval>(),
            Err(IntervalError::Syntax),
            "{text}"
        );
    }
    for text in ["[2, 1]", "[0.10000000000000000001, 0.1]", "[inf, 0]"] {
        assert_eq!(
            text.parse::<Interval>(),
            Err(IntervalError::Reversed),
            "{text}"
        );
    }
    assert_eq!(
        "[inf, inf]".parse::<Interval>(),
        Err(IntervalError::AtInfinity)
    );
}

#[test]
fn output_rounds_outward_by_less_than_a_digit() {
    let (mut rng, mut constants) = (Rng::with_seed(12), Consts::new().unwrap());
    for _ in 0..5000 {
        let ((point, wide), digits) = (planted(&mut rng), rng.usize(1..=20));
        assert!(wide.is_subset(parse(&format!("{wide:.digits$}"))));
        let text = format!("{point:.digits$}");
        let (lo, hi) = text.trim_matches(['[', ']']).split_once(", ").unwrap();
        let (lo, hi, x) = (
            exact(lo, &mut constants),
            exact(hi, &mut constants),
            big(point.lo()),
        );
        assert!(lo <= x && x <= hi, "{point:?} as {text}");
        let digit = x
            .abs()
            .mul(&big(1.01 * 10f64.powi(1 - digits as i32)), BITS, NEAREST);
        assert!(hi.sub(&lo, BITS, NEAREST) <= digit, "{point:?} as {text}");
    }
}

#[test]
fn known_output() {
    assert_eq!(
        parse("0.1").to_string(),
        "[0.099999999999999991, 0.10000000000000001]"
    );
    assert_eq!(
        format!("{:.3}", Interval::new(-999.9, 999.9)),
        "[-1000, 1000]"
    );
    assert_eq!(
        format!("{:.2}", Interval::new(1.25e-7, 1.25e20)),
        "[1.2e-7, 1.3e20]"
    );
    assert_eq!(format!("{:>11}", Interval::new(-INF, -0.0)), "  [-inf, 0]");
    assert_eq!(Interval::EMPTY.to_string(), "[empty]");
}

#[test]
fn only_certain_digits_are_shown() {
    for (text, digits, expected) in [
        ("0.1", 17, Some("0.100000000000000")),
        ("[3.14159, 3.14161]", 17, Some("3.1416")),
        ("[-1234567, -1234432]", 17, Some("-1.23e6")),
        ("[1.23456, 1.23457]", 3, Some("1.23")),
        ("1024", 17, Some("1024")),
        ("[1, 2]", 17, None),
        ("[1, inf]", 17, None),
        ("[empty]", 17, None),
    ] {
        assert_eq!(
            parse(text).certain_digits(digits).as_deref(),
            expected,
            "{text}"
        );
    }
}

#[cfg(feature = "serde")]
#[test]
fn json_is_exact_to_the_bit() {
    let mut rng = Rng::with_seed(13);
    for x in (0..5000)
        .map(|_| planted(&mut rng).1)
        .chain([Interval::EMPTY])
    {
        let json = serde_json::to_string(&x).unwrap();
        assert_eq!(serde_json::from_str::<Interval>(&json).unwrap(), x);
    }
    assert_eq!(
        serde_json::to_string(&Interval::new(-INF, 0.5)).unwrap(),
        r#"["-inf",0.5]"#
    );
    assert!(serde_json::from_str::<Interval>("[2, 1]").is_err());
}

//! Quantifiers, complex values, unions and vector forms, on integers whose answers are known.

use fastrand::Rng;
use surebox_narrow::Model;
use surebox_search::Solver;

use crate::support::{assert_refused, load};

/// Checks that a model whose variables are fixed is proved if it holds, and refuted if not.
#[track_caller]
fn assert_decided(name: &str, text: &str, holds: bool) {
    let model = Model::from_bytes(&load(name, text).model.to_bytes()).unwrap();
    let report = Solver::new(&model).threads(1).solve().unwrap();
    let proved: Vec<_> = report
        .regions()
        .iter()
        .map(|region| region.kind().is_proved())
        .collect();
    assert_eq!(proved, vec![true; holds.into()], "{text}");
}

#[test]
fn a_planted_point_is_proved_and_a_near_miss_is_refuted() {
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let [a, b, c, d, x] = [(); 5].map(|()| rng.i32(-6..=6));
        let (miss, high) = (rng.i32(0..2), a + rng.i32(1..4));
        let check = |constraint: String, holds| {
            let text = format!(
                "constants *c = {c}; variables x in [{x}, {x}]; constraints {constraint}; end"
            );
            assert_decided("a.mbx", &text, holds);
        };
        let (least, most) = ((a * x).min(high * x), (a * x).max(high * x));
        check(
            format!("forall(p in [{a}, {high}], p*x <= {b}.5)"),
            f64::from(most) <= half(b),
        );
        check(
            format!("exists(p in [{a}, {high}], p*x <= {b}.5)"),
            f64::from(least) <= half(b),
        );
        let nested = format!("forall(p in [{a}, {high}], exists(q in [-1, 0], p*x + q <= {b}.5))");
        check(nested, f64::from(most - 1) <= half(b));
        check(
            format!("trace(((x, {a}); ({b}, c))) = {}", x + c + miss),
            miss == 0,
        );
        let product = format!("({}; {}; {})", a - b * d, b * c - x, x * d - a * c + miss);
        check(
            format!("cross((x; {a}; {b}), (c; {d}; 1)) = {product}"),
            miss == 0,
        );
        check(format!("(x; c) in <({a}; c), 2.5>"), (x - a).abs() <= 2);

        let (re, im) = (x * a + x * b, x * a - x * b + miss);
        let text = format!(
            "variables z complex in [{x}, {x}]; constraints z*conj({a} + {b}*i) = {re} + {im}*I; end"
        );
        assert_decided("a.mbx", &text, miss == 0);
        let text = format!("Variables x in {{[{a}, {high}], {b}}}; Constraints x == {x};");
        assert_decided("a.rp", &text, (a..=high).contains(&x) || x == b);
    }
}

/// The value of an integer with `.5` written after it.
fn half(whole: i32) -> f64 {
    f64::from(whole) + 0.5f64.copysign(whole.into())
}

#[test]
fn misuses_are_refused_at_their_line() {
    for constraint in [
        "z <= 1",
        "floor(z) = 1",
        "besselj(x, 1) = 0",
        "besselj(0.5, x) = 0",
        "forall(p in [0, x], p <= 1)",
        "forall(p in [0, 1])",
        "forall(p in [0, 1], x <= p); x <= p",
        "cross((x; 1), (1; x)) = 0",
    ] {
        let text = format!("variables x; z complex; constraints\n{constraint}; end");
        assert_refused("a.mbx", text, "2:");
    }
}

//! Random least-squares fits: no point is lost under a ceiling that it meets, and the planted fit is matched.

use fastrand::Rng;
use surebox_narrow::{Expr, Problem};
use surebox_search::{Interval, Limits, Model, Solver, Stop};

use crate::stages::survives;
use crate::{any_isa, seeds};

const CURVES: u8 = 10;

fn curve(kind: u8, [a, b, k, m]: &[Expr; 4], t: &Expr) -> Expr {
    match kind {
        0 => a * (-k * t).exp() + b,
        1 => a * (-k * t).exp() + b * (m * t - 1).exp(),
        2 => a * t / (k + t),
        3 => a * (k * t + m).sin() + b,
        4 => a * t.pow(k) + b,
        5 => a * (-(t - m).powi(2) * k).exp(),
        6 => a + b * t + k * t.powi(2) + m * t.powi(3),
        7 => a * (k + t).ln() + b * (m + t).sqrt(),
        8 => a * (t - m).abs() + (k * t).atan(),
        _ => (a - b) / (1 + (k * (m - t)).exp()) + b,
    }
}

/// A fit to noisy readings of a curve, and the curve's parameters.
fn fit(rng: &mut Rng, kind: u8, reach: f64) -> (Model, Vec<f64>) {
    let mut model = Model::new();
    let point: Vec<f64> = (0..4).map(|_| f64::from(rng.i32(2..16)) / 8.0).collect();
    let x = ["a", "b", "k", "m"].map(|name| {
        model.variable(
            name,
            Interval::new(if rng.bool() { -reach } else { 0.0 }, reach),
        )
    });
    let noise = 10f64.powi(-rng.i32(1..4));
    let square = |reading: i32| {
        let value = curve(kind, &x, &(Expr::from(reading) / 10));
        let at: Vec<Interval> = point.iter().map(|&x| x.into()).collect();
        let residual = &value - (value.range(&at).mid() + noise * (rng.f64() - 0.5));
        residual.powi(2) / (1 + reading % 3)
    };
    let is_short = reach == 3.0 && kind.is_multiple_of(3);
    let count = if is_short {
        7
    } else {
        13 + i32::from(kind) * 2
    };
    let sum: Expr = (0..count).map(square).sum();
    model.minimize(if kind % 4 == 3 {
        2 * (sum + 1).sqrt() - 1
    } else {
        sum
    });
    (model, point)
}

#[test]
fn a_point_survives_under_its_own_value() {
    for seed in seeds(300) {
        let rng = &mut Rng::with_seed(seed);
        let reach = [3.0, 1000.0, f64::INFINITY][rng.usize(..3)];
        let (model, mut point) = fit(rng, seed as u8 % CURVES, reach);
        assert!(
            Problem::builder(&model)
                .with_objective(true)
                .build()
                .unwrap()
                .is_plain_fit()
        );
        let nudge = 10f64.powi(-rng.i32(0..6));
        point.iter_mut().for_each(|x| *x += nudge * rng.f64());
        assert!(
            survives(&model, &point, rng),
            "seed {seed}: {point:?}\n{model}"
        );
    }
}

#[test]
fn the_best_fit_is_as_good_as_the_planted_one() {
    for seed in seeds(20) {
        let rng = &mut Rng::with_seed(seed);
        let (model, point) = fit(rng, seed as u8 % CURVES, 3.0);
        let planted = model
            .objective()
            .unwrap()
            .1
            .range(&point.iter().map(|&x| x.into()).collect::<Vec<_>>());
        let report = Solver::new(&model)
            .threads(1)
            .isa(any_isa(rng))
            .limits(Limits::default().nodes(1500))
            .optimize()
            .unwrap();
        let optimum = report.objective().unwrap();
        assert!(optimum.lo() <= planted.hi(), "seed {seed}: {optimum}");
        assert!(
            report.stop() != Stop::Complete || optimum.hi() <= 1.002 * planted.hi() + 1e-7,
            "seed {seed}: {optimum}"
        );
    }
}

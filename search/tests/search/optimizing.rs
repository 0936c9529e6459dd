//! Global optima.

use surebox_search::{Interval, Kind, Limits, Model, Report, Solver, Stop, Verification, Verifier};

use crate::solving::model;

fn optimize(model: &Model) -> Report {
    Solver::new(model)
        .threads(1)
        .limits(Limits::default().nodes(5000))
        .optimize()
        .unwrap()
}

/// Two reactors in series, from the handbook of Floudas and others. The objective is one variable.
fn reactors() -> Model {
    let (share, volume) = (Interval::new(0.0, 1.0), Interval::new(1e-5, 16.0));
    model(
        [share, share, share, share, volume, volume],
        |model, [a, b, c, d, first, second]| {
            model.require((&a * (0.097_559_88 * &first + 1)).equals(1));
            model.require((&b * (0.096_584_281_2 * &second + 1)).equals(&a));
            model.require((&c * (0.039_190_8 * &first + 1) + &a).equals(1));
            model.require((&d * (0.035_271_72 * &second + 1) + b).equals(a + c));
            model.require((first.sqrt() + second.sqrt()).at_most(4));
            model.maximize(d);
        },
    )
}

#[test]
fn a_linear_objective_does_not_draw_every_split_and_its_point_is_proved() {
    let (model, report) = (reactors(), optimize(&reactors()));
    let (best, objective) = (&report.regions()[0], report.objective().unwrap());
    assert_eq!((report.stop(), best.kind()), (Stop::Complete, Kind::Exists));
    assert!(
        objective.intersects(Interval::new(0.388_811_3, 0.388_811_5)) && objective.width() < 4e-4,
        "{objective}"
    );
    let mut verifier = Verifier::new(&model).unwrap();
    assert_eq!(
        verifier.check_optimum(best, objective, 0.0),
        Verification::Confirmed
    );
    assert_eq!(
        verifier.check_optimum(best, objective + 0.01, 0.0),
        Verification::Unconfirmed
    );
}

#[test]
fn a_stopped_run_still_encloses_the_optimum() {
    for nodes in 1..6 {
        let report = Solver::new(&reactors())
            .relative_gap(1e-9)
            .limits(Limits::default().nodes(nodes))
            .optimize()
            .unwrap();
        assert_eq!(report.stop(), Stop::Nodes);
        assert!(
            report
                .objective()
                .unwrap()
                .intersects(Interval::new(0.388_811_3, 0.388_811_5))
        );
    }
}

#[test]
fn infeasible_and_unbounded_are_told_apart() {
    let bounded_by = |least: i32| {
        optimize(&model([Interval::ENTIRE; 2], |model, [x, y]| {
            model.require(x.sin().at_least(least));
            model.minimize(x.cos() + y);
        }))
    };
    assert!(bounded_by(2).objective().is_none() && !bounded_by(2).is_unbounded());
    assert!(bounded_by(0).is_unbounded());
    let along_a_line = model([Interval::ENTIRE; 2], |model, [x, y]| {
        model.require((&x + &y).equals(1));
        model.minimize(x - y);
    });
    assert!(optimize(&along_a_line).is_unbounded());
}

#[test]
fn a_point_that_cannot_be_proved_counts_only_with_a_tolerance() {
    // At a double root no existence test succeeds.
    let tangent = model([Interval::new(1.0, 2.0)], |model, [x]| {
        model.require((x.powi(2) - 2).powi(2).equals(0));
        model.minimize(x);
    });
    assert_eq!(optimize(&tangent).regions()[0].kind(), Kind::Unknown);
    let rigorous = Solver::new(&tangent)
        .equation_tolerance(None)
        .optimize()
        .unwrap();
    assert!(rigorous.regions().is_empty() && rigorous.objective().unwrap().hi() == f64::INFINITY);
}

#[test]
fn a_polynomial_is_bounded_on_the_whole_line() {
    let quartic = model([Interval::ENTIRE], |model, [x]| {
        model.minimize(x.powi(4) - 2 * x.powi(2))
    });
    let objective = optimize(&quartic).objective().unwrap();
    assert!(
        objective.contains(-1.0) && objective.width() < 1e-3,
        "{objective}"
    );
}

#[test]
fn independent_parts_are_solved_apart() {
    let mut model = Model::new();
    let mut total = surebox_narrow::Expr::from(0);
    for part in 0..30 {
        let [x, y] = ["x", "y"]
            .map(|name| model.variable(format!("{name}{part}"), Interval::new(-5.0, 5.0)));
        model.require((&x * &y).at_most(3));
        // Its least value is 1, at (1, 1) and at (-1, -1).
        total = total + x.powi(4) + y.powi(4) - 4 * x * y + 3;
    }
    model.minimize(total);
    let report = Solver::new(&model)
        .threads(1)
        .limits(Limits::default().nodes(20_000))
        .optimize()
        .unwrap();
    let objective = report.objective().unwrap();
    assert_eq!(
        (report.stop(), report.regions()[0].kind()),
        (Stop::Complete, Kind::Exists)
    );
    assert!(
        objective.contains(30.0) && objective.width() < 0.031,
        "{objective}"
    );
}

#[test]
fn an_objective_that_falls_along_a_ray_is_unbounded() {
    let mut model = Model::new();
    let [x, y, z] = ["x", "y", "z"].map(|name| model.variable(name, Interval::ENTIRE));
    model.require(x.is_integer());
    model.require(y.between(1, 2));
    model.require(z.equals(x.powi(3) * &y + y.exp()));
    model.minimize(z);
    assert!(optimize(&model).is_unbounded());
}

#[test]
fn a_model_and_its_clone_give_the_same_optimum_to_the_last_bit() {
    let mut model = Model::new();
    let x: Vec<_> = (0..12)
        .map(|k| model.variable(format!("x{k}"), Interval::new(-2.0, 2.0)))
        .collect();
    let terms = x
        .iter()
        .zip(1..)
        .map(|(x, k)| (x * k - 1).powi(2) / 7 + x / 3);
    model.minimize(terms.sum::<surebox_narrow::Expr>() + 0.1);
    let layout = |model: &Model| {
        surebox_narrow::Problem::builder(model)
            .with_objective(true)
            .build()
            .unwrap()
            .layout()
    };
    let (alone, clone) = (
        (layout(&model), optimize(&model).objective()),
        model.clone(),
    );
    assert_eq!(alone, (layout(&clone), optimize(&clone).objective()));
}

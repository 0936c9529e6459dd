//! Isolated solutions.

use std::f64::consts::{PI, SQRT_2};

use surebox_narrow::{Expr, Problem, Prover, Variable};
use surebox_search::{
    Interval, Isa, Kind, Limits, Model, Region, Report, Solver, Stop, Technique, Verification,
    Verifier,
};

/// A model on variables with these domains.
pub fn model<const N: usize>(
    domains: [Interval; N],
    build: impl FnOnce(&mut Model, [Expr; N]),
) -> Model {
    let mut model = Model::new();
    let variables =
        std::array::from_fn(|index| model.variable(format!("x{index}"), domains[index]));
    build(&mut model, variables);
    model
}

/// Solves on one thread, and has the verifier confirm each claim.
pub fn solve(model: &Model) -> Report {
    let report = Solver::new(model).threads(1).solve().unwrap();
    assert_eq!(report.stop(), Stop::Complete);
    let mut verifier = Verifier::new(model).unwrap();
    for region in report
        .regions()
        .iter()
        .filter(|region| region.kind().is_proved())
    {
        assert_eq!(
            verifier.check(region),
            Verification::Confirmed,
            "{region:?}"
        );
    }
    report
}

fn kinds(report: &Report) -> Vec<Kind> {
    report.regions().iter().map(Region::kind).collect()
}

#[track_caller]
fn assert_roots(report: &Report, roots: &[f64]) {
    assert_eq!(kinds(report), vec![Kind::Unique; roots.len()]);
    for (region, root) in report.regions().iter().zip(roots) {
        let x = region.bounds()[0];
        assert!(
            (x.mid() - root).abs() < 1e-12 && x.width() < 1e-12,
            "{x} is not {root}"
        );
    }
}

/// Brent's system, which has `2^size` solutions.
fn brent(size: usize, reach: f64) -> Model {
    let mut model = Model::new();
    let inner = (0..size).map(|i| model.variable(format!("x{i}"), Interval::new(-reach, reach)));
    let x: Vec<Expr> = [0.into()]
        .into_iter()
        .chain(inner)
        .chain([20.into()])
        .collect();
    for [a, b, c] in x.windows(3).map(|x| [&x[0], &x[1], &x[2]]) {
        model.require((3 * b * (c - 2 * b + a) + (c - a).powi(2) / 4).equals(0));
    }
    model
}

#[test]
fn the_result_is_the_same_on_any_threads_and_lanes() {
    let model = brent(6, 1e8);
    let expected = solve(&model);
    assert_eq!(kinds(&expected), [Kind::Unique; 64]);
    assert_eq!(solve(&model).nodes(), expected.nodes());
    for (threads, isa) in [1, 2, 5]
        .into_iter()
        .zip(Isa::available().collect::<Vec<_>>().into_iter().cycle())
    {
        let report = Solver::new(&model)
            .threads(threads)
            .isa(isa)
            .solve()
            .unwrap();
        assert_eq!(
            report.regions(),
            expected.regions(),
            "{threads} threads on {isa:?}"
        );
    }
}

#[test]
fn no_technique_is_needed_for_the_right_answer() {
    let model = brent(3, 30.0);
    for &technique in Technique::ALL {
        let report = Solver::new(&model).without(technique).solve().unwrap();
        assert_eq!(
            report.regions(),
            solve(&model).regions(),
            "without {technique:?}"
        );
    }
}

#[test]
fn a_stopped_search_covers_every_solution_and_resumes_to_the_same_end() {
    let model = brent(5, 1e8);
    let whole = solve(&model);
    let stopped = Solver::new(&model)
        .threads(1)
        .limits(Limits::default().solutions(5))
        .solve()
        .unwrap();
    assert_eq!(stopped.stop(), Stop::Solutions);
    for root in whole.regions() {
        assert!(
            stopped
                .regions()
                .iter()
                .any(|region| region.bounds().intersects(root.bounds()))
        );
    }
    let resumed = Solver::new(&model)
        .resume(stopped.checkpoint().unwrap().clone())
        .solve()
        .unwrap();
    assert_eq!(resumed.regions(), whole.regions());
}

#[test]
fn terms_that_overflow_together_leave_no_box_at_infinity() {
    let on_the_line = |build: fn(&Expr) -> Expr| {
        solve(&model([Interval::ENTIRE], |model, [x]| {
            model.require(build(&x).equals(0))
        }))
    };
    assert_roots(&on_the_line(|x| x.powi(3) - 2 * x), &[-SQRT_2, 0.0, SQRT_2]);
    assert_roots(
        &on_the_line(|x| x.exp() - x.powi(2)),
        &[-0.703_467_422_498_391_7],
    );
    assert_roots(
        &on_the_line(|x| Expr::from(2).pow(x) - x.powi(2)),
        &[-0.766_664_695_962_123, 2.0, 4.0],
    );
    assert_roots(
        &on_the_line(|x| x - x.ln() - 2),
        &[0.158_594_339_563_039_4, 3.146_193_220_620_582],
    );
}

#[test]
fn a_region_of_overflow_is_left_undecided_in_a_few_boxes() {
    let model = model([Interval::ENTIRE], |model, [x]| {
        model.require(((2 * &x).exp() - 3 * x.exp() + 2).equals(0))
    });
    let report = solve(&model);
    assert_eq!(kinds(&report)[..2], [Kind::Unique; 2]);
    assert!(
        report.regions().len() < 10
            && report.regions()[2..]
                .iter()
                .all(|region| region.bounds()[0].lo() > 300.0)
    );
}

#[test]
fn a_redundant_linear_equation_leaves_the_proof_on_with_no_bounds_and_no_split() {
    let decimal = |text| Expr::decimal(text).unwrap();
    let with_total = |total: &'static str| {
        model([Interval::ENTIRE; 2], |model, [x, y]| {
            model.require((decimal("0.3") * &x + &y).equals(1));
            model.require((&x - decimal("0.7") * &y).equals(decimal("0.1")));
            model.require((decimal("1.3") * &x + decimal("0.3") * &y).equals(decimal(total)));
        })
    };
    let report = solve(&with_total("1.1"));
    assert_roots(&report, &[80.0 / 121.0]);
    assert_eq!(report.nodes(), 1);
    assert_eq!(kinds(&solve(&with_total("1.10000000000001"))), []);
}

#[test]
fn a_variable_that_no_constraint_mentions_is_not_split() {
    let report = solve(&model([Interval::new(-2.0, 2.0); 2], |model, [x, _]| {
        model.require(x.powi(2).equals(2))
    }));
    assert_eq!(kinds(&report), [Kind::Exists; 2]);
    assert!(
        report
            .regions()
            .iter()
            .all(|region| region.bounds()[1] == Interval::new(-2.0, 2.0))
    );
}

#[test]
fn a_root_on_a_face_of_the_domain_is_proved() {
    let report = solve(&model([Interval::new(0.0, 3.0); 2], |model, [x, y]| {
        model.require((x.powi(2) + y.sin()).equals(2));
        model.require((&y * (&x + 1) + y.powi(2) * &x).equals(0));
    }));
    assert_roots(&report, &[SQRT_2]);
}

#[test]
fn a_long_boundary_problem_is_proved_from_a_wide_box_with_no_split() {
    let (mut model, size) = (Model::new(), 400);
    let inner = (0..size).map(|i| model.variable(format!("x{i}"), Interval::new(-100.0, 100.0)));
    let x: Vec<Expr> = [0.into()]
        .into_iter()
        .chain(inner)
        .chain([0.into()])
        .collect();
    let step = Expr::from(1) / (size + 1);
    for (i, x) in (1..).zip(x.windows(3)) {
        model.require(
            (2 * &x[1] - &x[0] - &x[2] + step.powi(2) * (&x[1] + &step * i + 1).powi(3) / 2)
                .equals(0),
        );
    }
    let report = solve(&model);
    assert_eq!((kinds(&report), report.nodes()), (vec![Kind::Unique], 1));
}

#[test]
fn integers_mix_with_reals() {
    let mut model = Model::new();
    let x = model.variable("x", Interval::new(0.0, 10.0));
    let turns = model.declare(Variable::new("turns", Interval::new(-5.0, 5.0)).integer());
    model.require(x.equals(turns * Expr::enclosed(Interval::PI) + 1));
    assert_roots(&solve(&model), &[1.0, 1.0 + PI, 1.0 + 2.0 * PI]);
}

#[test]
fn a_root_of_high_multiplicity_is_one_box() {
    let expanded = |x: Expr| x.powi(4) - 4 * x.powi(3) + 6 * x.powi(2) - 4 * x + 1;
    let report = solve(&model([Interval::new(-2.0, 2.0)], |model, [x]| {
        model.require(expanded(x).equals(0))
    }));
    assert_eq!(kinds(&report), [Kind::Unique]);
    assert!(report.regions()[0].bounds()[0].contains(1.0));
}

#[test]
fn a_search_that_is_cancelled_while_compiling_leaves_the_whole_domain() {
    let mut model = Model::new();
    let x = model.variable("x", Interval::new(-1.0, 2.0));
    for k in 1..6000 {
        model.require((k * &x).sin().equals(&x / k));
    }
    model.minimize(x);
    let is_stopped = || true;
    let builder = surebox_narrow::Problem::builder(&model).until(&is_stopped);
    assert!(builder.build_unless_stopped().unwrap().is_none());

    let solver =
        || Solver::new(&model).limits(Limits::default().cancel(std::sync::Arc::new(true.into())));
    let report = solver().solve().unwrap();
    assert_eq!(
        (report.stop(), report.regions().len()),
        (Stop::Cancelled, 1)
    );
    assert!(
        report.regions()[0].kind() == Kind::Pending
            && *report.regions()[0].bounds() == model.domains()
    );
    let report = solver().optimize().unwrap();
    assert_eq!(
        (report.stop(), report.objective()),
        (Stop::Cancelled, Some(Interval::ENTIRE))
    );
}

/// Noonburg's network. Each equation is one product, which the relaxation must not leave out.
#[test]
fn a_lone_product_is_relaxed() {
    let noon = model([Interval::new(-10.0, 10.0); 5], |model, x| {
        for (place, own) in x.iter().enumerate() {
            let others = (0..5).filter(|&k| k != place).map(|k| x[k].powi(2));
            model.require((own * (10 * others.sum::<Expr>() - 11)).equals(-10));
        }
    });
    let report = Solver::new(&noon)
        .threads(1)
        .without(Technique::Algebra)
        .solve()
        .unwrap();
    assert_eq!(kinds(&report), [Kind::Unique; 11]);
    assert!(report.nodes() < 3000, "{}", report.nodes());
}

#[test]
fn a_failed_exact_attempt_does_not_bar_a_larger_one() {
    let tangent = model([Interval::new(-2.0, 2.0); 2], |model, [x, y]| {
        model.require((x.powi(2) + y.powi(2)).equals(1));
        model.require(y.equals(1 + x.powi(4)));
    });
    let mut prover = Prover::new(Problem::builder(&tangent).build().unwrap(), None);
    let mut counts = (0..24).map(|bits| Some(prover.decide(&tangent.domains(), 1 << bits)?.len()));
    assert_eq!(counts.next(), Some(None));
    assert_eq!(counts.flatten().next(), Some(1));
}

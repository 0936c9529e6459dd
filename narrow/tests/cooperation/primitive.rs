use std::fmt::Write;

use fastrand::Rng;
use surebox_narrow::primitive::{Decomposition, Primitive};
use surebox_narrow::{Binary, Interval, Model, Unary};
use surebox_propagate::check::Checker;
use surebox_propagate::scheduler::Rigid;
use surebox_propagate::{Engine, Step, Stop};

use crate::planted;

#[test]
fn every_primitive_keeps_the_contract() {
    type Function = Box<dyn Fn(Interval, Interval) -> Interval>;
    let mut cases: Vec<(Primitive, Function)> = vec![
        (Primitive::sum(0, 1, 2), Box::new(|x, y| x + y)),
        (Primitive::sum(0, 0, 2), Box::new(|x, _| x + x)),
        (Primitive::negation(0, 2), Box::new(|x, _| -x)),
        (Primitive::product(0, 1, 2), Box::new(|x, y| x * y)),
        (Primitive::product(0, 0, 2), Box::new(|x, _| x * x)),
        (Primitive::quotient(0, 1, 2), Box::new(|x, y| x / y)),
    ];
    for n in -3..6 {
        cases.push((Primitive::power(0, n, 2), Box::new(move |x, _| x.powi(n))));
    }
    for &f in Unary::ALL {
        cases.push((Primitive::unary(f, 0, 2), Box::new(move |x, _| f.apply(x))));
    }
    for &f in Binary::ALL.iter().filter(|f| !f.has_order()) {
        cases.push((
            Primitive::binary(f, 0, 1, 2),
            Box::new(move |x, y| f.apply(x, y)),
        ));
    }
    let mut rng = Rng::with_seed(1);
    for (primitive, function) in cases {
        let mut checker = Checker::new(vec![Interval::new(-300.0, 300.0); 3]).cases(300);
        for _ in 0..60 {
            let [x, y] = [(); 2].map(|()| Interval::point(planted::value(&mut rng)));
            if !function(x, y).is_empty() {
                checker = checker.solution(vec![x, y, function(x, y)]);
            }
        }
        checker
            .check(&primitive)
            .unwrap_or_else(|error| panic!("{primitive:?}: {error}"));
    }
}

#[test]
fn a_number_that_is_its_own_square_is_0_or_1() {
    let mut engine = Engine::new();
    engine.add(Primitive::square(0, 0));
    for (lo, expected) in [
        (f64::NEG_INFINITY, Interval::new(0.0, 1.0)),
        (0.5, Interval::ONE),
    ] {
        let mut domains = [Interval::new(lo, f64::INFINITY)];
        engine.run(&mut domains).result().unwrap();
        assert_eq!(domains, [expected]);
    }
}

#[test]
fn a_decomposition_keeps_planted_solutions() {
    for seed in 0..200 {
        let (mut rng, mut model) = (Rng::with_seed(seed), Model::new());
        let point = [0, 1, 2].map(|x| (x, planted::value(&mut rng)));
        for name in ["x", "y", "z"] {
            model.variable(name, Interval::new(-9.0, 9.0));
        }
        (0..3).for_each(|_| model.require(planted::constraint(&point, &mut rng)));
        let checker = Checker::new(model.domains().into_vec()).cases(10);
        let checker = checker.solution(point.map(|(_, value)| value.into()).to_vec());
        checker
            .check(&Decomposition::new(&model))
            .unwrap_or_else(|error| panic!("{seed}: {error}"));
    }
}

#[test]
fn equal_subexpressions_share_a_variable() {
    let mut model = Model::new();
    let x = model.variable("x", Interval::new(0.0, 9.0));
    model.require(x.powi(2).at_most(4));
    model.require(x.powi(2).at_least(1));
    let decomposition = Decomposition::new(&model);
    assert_eq!(
        decomposition
            .contractors()
            .iter()
            .filter(|part| part.name() == "sq")
            .count(),
        1
    );
    let (mut engine, mut domains) = (Engine::new(), decomposition.domains().to_vec());
    decomposition
        .contractors()
        .iter()
        .for_each(|part| _ = engine.add_boxed(part.clone()));
    engine.run(&mut domains).result().unwrap();
    assert_eq!(domains[0], Interval::new(1.0, 2.0));
}

/// Section 4 of Nait Abdallah and van Emden.
#[test]
fn the_parabola_and_the_circle() {
    let (x, y, z, u) = (0, 1, 2, 3);
    let mut engine = Engine::new().with_scheduler(Rigid::default());
    engine.add(Primitive::square(x, y));
    engine.add(Primitive::square(y, z));
    engine.add(Primitive::sum(y, z, u));
    engine.add(Primitive::within(u, Interval::ONE));
    let mut trace = String::new();
    for (half, expected) in [
        ((0.0, 0.5), Stop::Inconsistent),
        ((0.5, 1.0), Stop::Fixpoint),
    ] {
        let unit = Interval::new(0.0, 1.0);
        let mut domains = [
            Interval::new(half.0, half.1),
            unit,
            Interval::ENTIRE,
            Interval::ENTIRE,
        ];
        writeln!(trace, "x in {}", domains[x]).unwrap();
        let mut calls = 0;
        let outcome = engine.run_observed(&mut domains, &mut |step: &Step<'_, Interval>| {
            calls += 1;
            if calls <= 16 {
                let shown: Vec<_> = step
                    .domains
                    .iter()
                    .map(|domain| format!("{domain:.4}"))
                    .collect();
                let state = if step.failed {
                    "empty".into()
                } else {
                    shown.join(" ")
                };
                writeln!(trace, "  {:7}{state}", step.name).unwrap();
            }
        });
        assert_eq!(outcome.stop, expected);
        writeln!(
            trace,
            "  {:?} after {calls} calls, with x in {}",
            outcome.stop, domains[x]
        )
        .unwrap();
        let root: Interval = "0.78615137775742328607".parse().unwrap();
        assert!(
            expected != Stop::Fixpoint
                || (root.is_subset(domains[x]) && domains[x].width() < 1e-15)
        );
    }
    insta::assert_snapshot!(trace);
}

//! Polynomial systems around a planted root, often symmetric or nearly so: for mirrors, slices and
//! continuation, whether the search ends, is stopped, or is resumed.

use fastrand::Rng;
use surebox_narrow::{Expr, Model, Unary};
use surebox_search::{Interval, Kind, Limits, Report, Solver, Technique};

use crate::any_isa;
use crate::claims::holds;

/// A model, and one of its solutions.
fn planted(rng: &mut Rng) -> (Model, Vec<f64>) {
    let (mut model, unit) = (
        Model::new(),
        [1.0, 1.0, 1.0, 1024.0, 1.0 / 4096.0][rng.usize(..5)],
    );
    let root: Vec<f64> = (0..rng.usize(2..5))
        .map(|_| f64::from(rng.i32(-12..13)) / 4.0 * unit)
        .collect();
    let reach = [4.0, 50.0, f64::INFINITY][rng.usize(..3)] * unit;
    let mut declare = |k: usize| {
        let low = if rng.u8(..8) == 0 {
            root[k] - unit
        } else {
            -reach
        };
        model.variable(format!("x{k}"), Interval::new(low, reach))
    };
    let x: Vec<Expr> = (0..root.len()).map(&mut declare).collect();
    let at_root = |expr: &Expr| expr.substitute(|k| Some(root[k].into()));
    let is_even = rng.bool();
    for own in &x {
        let mut term = |_| {
            let degree = if is_even && rng.u8(..12) > 0 {
                2
            } else {
                rng.usize(1..4)
            };
            let product = (0..degree).fold(Expr::from(1), |all, _| {
                all * &x[rng.usize(..x.len())] / unit
            });
            let function = [Unary::Sin, Unary::Abs, Unary::Atan, Unary::Cosh, Unary::Exp]
                .get(rng.usize(..120));
            let constant = [Expr::from(2).sqrt(), Expr::from(1)][rng.usize(..8).min(1)].clone();
            function.map_or(product.clone(), |&function| (product / 9).apply(function))
                * constant
                * rng.i32(-9..10)
        };
        let sum = (0..3).map(&mut term).sum::<Expr>() + (own / unit).powi(2);
        // Terms with a monomial of high degree in common get a second form.
        let (a, b) = (&x[rng.usize(..x.len())] / unit, own / unit);
        let high = (&a * &b).powi(2) * rng.i32(-2..3) + a.powi(2) * b.powi(3);
        let sum = if rng.u8(..8) == 0 { sum + high } else { sum };
        model.require(sum.equals(at_root(&sum)));
    }
    if rng.u8(..5) == 0 {
        let side = &x[0] * if rng.bool() { x[1].clone() } else { 1.into() };
        model.require(side.at_most(at_root(&side) + unit * unit));
    }
    (model, root)
}

fn is_decided(report: &Report) -> bool {
    report
        .regions()
        .iter()
        .all(|region| region.kind() == Kind::Unique)
}

#[test]
fn no_root_is_lost_and_plain_bisection_finds_the_same() {
    let (mut compared, seeds) = (0, crate::seeds(150));
    for seed in seeds.clone() {
        let mut rng = Rng::with_seed(seed);
        let ((model, root), isa) = (planted(&mut rng), any_isa(&mut rng));
        let solver = |nodes| {
            Solver::new(&model)
                .threads(1)
                .isa(isa)
                .limits(Limits::default().nodes(nodes))
        };
        let covers = |report: &Report, point: &[f64]| {
            report.regions().iter().any(|x| holds(x.bounds(), point))
        };
        let stopped = solver(rng.u64(1..30)).solve().unwrap();
        let resumed = solver(100)
            .resume(stopped.checkpoint().unwrap().clone())
            .solve()
            .unwrap();
        let whole = solver(300).solve().unwrap();
        assert!(
            [&stopped, &resumed, &whole]
                .iter()
                .all(|report| covers(report, &root)),
            "seed {seed}"
        );
        if !is_decided(&whole) || !model.domains().iter().all(|x| x.is_bounded()) {
            continue;
        }
        let plain = [Technique::Presolve, Technique::Algebra, Technique::Shaving].into_iter();
        let plain = plain
            .fold(solver(600), Solver::without)
            .splitter(surebox_search::splitter::Smear)
            .solve()
            .unwrap();
        if is_decided(&plain) {
            compared += 1;
            assert_eq!(plain.regions().len(), whole.regions().len(), "seed {seed}");
            let meets = |report: &Report| {
                (plain.regions().iter()).all(|a| {
                    report
                        .regions()
                        .iter()
                        .any(|b| a.bounds().intersects(b.bounds()))
                })
            };
            assert!(
                meets(&stopped) && meets(&resumed) && meets(&whole),
                "seed {seed}"
            );
        }
    }
    println!("{} models, {compared} compared", seeds.clone().count());
    assert!(seeds.clone().count() < 100 || 4 * compared > seeds.count());
}

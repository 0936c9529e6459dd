//! Random integer, mixed and convex programmes, against enumeration and against known optima.

use fastrand::Rng;
use surebox_narrow::{Constraint, Expr, Relation, Variable};
use surebox_search::{Interval, Limits, Model, Report, Solver, Stop, Verification, Verifier};

use crate::stages::{eager_pipeline, survives};
use crate::{any_isa, seeds};

/// A small number, which is often a decimal that is no double.
fn factor(rng: &mut Rng) -> Expr {
    let whole = Expr::from(rng.i32(1..9) * if rng.bool() { 1 } else { -1 });
    if rng.u8(..3) == 0 { whole / 10 } else { whole }
}

fn linear(rng: &mut Rng, x: &[Expr], terms: usize) -> Expr {
    (0..terms)
        .map(|_| factor(rng) * &x[rng.usize(..x.len())])
        .sum()
}

/// One of each shape that the outer approximation reads in a way of its own.
fn term(rng: &mut Rng, x: &[Expr]) -> Expr {
    let [a, b, c] = [(); 3].map(|()| x[rng.usize(..x.len())].clone());
    // No variable is below -3.
    let [p, q, r] = [&a, &b, &c].map(|x| x + 4);
    let exponent = |rng: &mut Rng| Expr::from(rng.i32(-12..15) * 2 + 1) / 20;
    match rng.u8(..22) {
        0..3 => a,
        3..6 => a * b,
        6 => a * b * c,
        7 => a.powi(rng.i32(2..6)),
        8 => linear(rng, x, 3) * (linear(rng, x, 2) + factor(rng)),
        9 => a.powi(2) + &a * &b + b.powi(2) + (&b * &c) / 2 + c.powi(2),
        10 => a.powi(2) / q,
        11 => &q * ((&a / &q).powi(2) + factor(rng) * (&a / &q) + 1),
        12 => &q * (p / &q + 1).ln(),
        13 => &p * if rng.bool() { p.ln() } else { (&p / q).ln() },
        14 => p.pow(exponent(rng)) * q.pow(exponent(rng)) * r.pow(exponent(rng)),
        15 => (a.powi(2) + 2 * (b - c).powi(2) + rng.i32(0..2)).sqrt(),
        16 => (factor(rng) * &a + 1) / if rng.bool() { p } else { q },
        17 => Expr::from(rng.i32(2..4)).pow((a - b) / 2),
        18 => {
            if rng.bool() {
                a.max(b - c)
            } else {
                a.min(b + c)
            }
        }
        19 => (a - b).abs(),
        20 => (a + factor(rng) * b).sin(),
        _ => (a / 2).exp() - q.sqrt(),
    }
}

fn row(rng: &mut Rng, x: &[Expr]) -> Expr {
    let count = rng.usize(1..5);
    match rng.u8(..3) {
        0 => linear(rng, x, count + 1),
        _ => (0..count).map(|_| factor(rng) * term(rng, x)).sum(),
    }
}

/// Every constraint holds at the point, many of them with nothing to spare.
fn programme(rng: &mut Rng, share_of_integers: f64) -> (Model, Vec<f64>) {
    let (mut model, mut point, mut x) = (Model::new(), Vec::new(), Vec::new());
    for place in 0..rng.usize(2..7) {
        let (lo, hi) = if rng.bool() {
            (0, 1)
        } else {
            (rng.i32(-3..1), rng.i32(1..3))
        };
        let variable = Variable::new(format!("x{place}"), Interval::new(lo.into(), hi.into()));
        x.push(model.declare(if rng.f64() < share_of_integers {
            variable.integer()
        } else {
            variable
        }));
        point.push(f64::from(rng.i32(lo..=hi)));
    }
    for _ in 0..rng.usize(..5) {
        let row = row(rng, &x);
        let level = row.substitute(|variable| Some(point[variable].into()));
        model.require(match rng.u8(..6) {
            0 => row.equals(level),
            1 | 2 => row.at_most(level),
            _ => row.at_most(level + Expr::from(rng.i32(1..30)) / 10),
        });
    }
    let objective = row(rng, &x);
    model.minimize(objective);
    (model, point)
}

fn at(point: &[f64]) -> Vec<Interval> {
    point.iter().map(|&x| x.into()).collect()
}

/// The least objective on the integer points that surely are feasible, and on those that may be.
fn enumerate(model: &Model, planted: &[f64]) -> [f64; 2] {
    let mut points = vec![Vec::new()];
    for x in model.domains().iter() {
        let longer = |point: &Vec<f64>| {
            (x.lo() as i32..=x.hi() as i32)
                .map(|k| [&point[..], &[k.into()]].concat())
                .collect::<Vec<_>>()
        };
        points = points.iter().flat_map(longer).collect();
    }
    let mut least = [f64::INFINITY; 2];
    for point in points {
        let verdicts = model
            .constraints()
            .iter()
            .map(|constraint| match constraint {
                Constraint::Holds(expr, relation) => {
                    (expr.range(&at(&point)), *relation == Relation::Equal)
                }
                _ => unreachable!("every constraint is a comparison"),
            });
        let [is_sure, may_be] = verdicts.fold([true; 2], |[is_sure, may_be], (x, is_equation)| {
            let is_below = if is_equation {
                x == Interval::ZERO
            } else {
                x.hi() <= 0.0
            };
            [
                is_sure && is_below,
                may_be && x.lo() <= 1e-8 && (!is_equation || x.hi() >= -1e-8),
            ]
        });
        let value = model.objective().unwrap().1.range(&at(&point));
        least[0] = least[0].min(if is_sure || point == planted {
            value.hi()
        } else {
            f64::INFINITY
        });
        least[1] = least[1].min(if may_be { value.lo() } else { f64::INFINITY });
    }
    least
}

fn optimize(model: &Model, rng: &mut Rng, nodes: u64) -> Report {
    let solver = Solver::new(model)
        .threads(1)
        .isa(any_isa(rng))
        .limits(Limits::default().nodes(nodes));
    if rng.bool() {
        solver.pipeline(eager_pipeline())
    } else {
        solver
    }
    .optimize()
    .unwrap()
}

/// Whether the best point is proved, and can be proved again.
fn is_proved(model: &Model, report: &Report) -> bool {
    report.regions().first().filter(|best| best.kind().is_proved()).is_some_and(|best| {
        let verdict = Verifier::new(model).unwrap().check_optimum(best, report.objective().unwrap(), 0.0);
        assert_eq!(verdict, Verification::Confirmed, "{model}\n{best:?}");
        let is_met = |constraint: &Constraint| matches!(constraint, Constraint::Holds(expr, _) if expr.range(best.bounds()).lo() <= 0.0);
        assert!(model.constraints().iter().all(is_met), "{model}\n{best:?}");
        true
    })
}

#[test]
fn integer_programmes_agree_with_enumeration() {
    let (mut closed, count) = (0, seeds(300).count());
    for seed in seeds(300) {
        let rng = &mut Rng::with_seed(seed);
        let (model, planted) = programme(rng, 1.0);
        let (report, [sure, possible]) = (optimize(&model, rng, 5000), enumerate(&model, &planted));
        let optimum = report.objective().unwrap_or(Interval::EMPTY);
        assert!(
            optimum.lo() <= sure && optimum.hi() >= possible,
            "seed {seed}: {optimum} misses {sure}\n{model}"
        );
        closed += usize::from(
            is_proved(&model, &report) && optimum.width() <= 1.1e-3 * optimum.mag().max(1e-4),
        );
    }
    assert!(
        count < 100 || 10 * closed > 7 * count,
        "only {closed} were closed"
    );
}

#[test]
fn no_integer_point_of_a_mixed_programme_beats_its_bound() {
    for seed in seeds(200) {
        let rng = &mut Rng::with_seed(seed);
        let (model, planted) = programme(rng, 0.3);
        let (report, [sure, _]) = (optimize(&model, rng, 30), enumerate(&model, &planted));
        assert!(
            report
                .objective()
                .is_some_and(|optimum| optimum.lo() <= sure),
            "seed {seed}\n{model}"
        );
        is_proved(&model, &report);
    }
}

#[test]
fn a_planted_point_survives_the_outer_approximation() {
    for seed in seeds(600) {
        let rng = &mut Rng::with_seed(seed);
        let share = rng.f64();
        let (model, planted) = programme(rng, share);
        assert!(
            survives(&model, &planted, rng),
            "seed {seed}: {planted:?}\n{model}"
        );
    }
}

/// A convex programme, often with no bounds, whose multipliers show that a point of tenths is best.
fn convex(rng: &mut Rng) -> (Model, Interval) {
    let (mut model, count) = (Model::new(), rng.usize(2..9));
    let domain = if rng.bool() {
        Interval::ENTIRE
    } else {
        Interval::new(-50.0, 50.0)
    };
    let x: Vec<Expr> = (0..count)
        .map(|place| model.variable(format!("x{place}"), domain))
        .collect();
    let offsets: Vec<Expr> = x
        .iter()
        .map(|x| x - Expr::from(rng.i32(-30..30)) / 10)
        .collect();
    // Each of these is convex, and least where the offsets are 0.
    let bowl = |rng: &mut Rng| match rng.u8(..4) {
        0 => linear(rng, &offsets, 2).cosh() - 1,
        1 => (linear(rng, &offsets, 2).powi(2) + 1).sqrt() - 1,
        _ => {
            let [a, b] = [(); 2].map(|()| &offsets[rng.usize(..count)]);
            a.powi(2) + a * b + b.powi(2)
        }
    };
    let optimum = factor(rng);
    let mut objective = &optimum + offsets.iter().map(|x| x.powi(2)).sum::<Expr>() + bowl(rng);
    for _ in 0..rng.usize(..count) {
        let slope = linear(rng, &offsets, 3);
        objective = objective - rng.i32(0..4) * &slope;
        model.require(match rng.u8(..3) {
            0 => slope.equals(0),
            1 => slope.at_most(0),
            _ => (slope + bowl(rng)).at_most(0),
        });
    }
    model.minimize(objective);
    (model, optimum.range(&[]))
}

#[test]
fn convex_programmes_end_at_their_known_optima() {
    let (mut closed, count) = (0, seeds(100).count());
    for seed in seeds(100) {
        let rng = &mut Rng::with_seed(seed);
        let (model, optimum) = convex(rng);
        let report = Solver::new(&model)
            .threads(1)
            .pipeline(eager_pipeline())
            .limits(Limits::default().nodes(5))
            .optimize()
            .unwrap();
        let (found, is_proved) = (
            report.objective().unwrap_or(Interval::EMPTY),
            is_proved(&model, &report),
        );
        assert!(
            found.lo() <= optimum.hi() && (!is_proved || found.hi() >= optimum.lo()),
            "seed {seed}: {found}\n{model}"
        );
        closed += usize::from(
            is_proved && report.stop() == Stop::Complete && found.width() <= 1.1e-3 * found.mag(),
        );
    }
    assert!(
        count < 100 || 10 * closed > 8 * count,
        "only {closed} were closed"
    );
}

#[test]
fn the_optima_of_separable_parts_add_up() {
    for seed in seeds(40) {
        let rng = &mut Rng::with_seed(seed);
        let (mut whole, mut total, mut least) = (Model::new(), Expr::from(0), [0.0; 2]);
        for _ in 0..rng.usize(2..5) {
            let (part, planted) = programme(rng, 1.0);
            let x: Vec<Expr> = part
                .variables()
                .iter()
                .map(|variable| whole.declare(variable.clone()))
                .collect();
            let moved = |expr: &Expr| expr.substitute(|variable| Some(x[variable].clone()));
            for constraint in part.constraints() {
                let Constraint::Holds(expr, relation) = constraint else {
                    unreachable!()
                };
                whole.require(Constraint::Holds(moved(expr), *relation));
            }
            total = total + moved(part.objective().unwrap().1);
            least = [0, 1].map(|side| least[side] + enumerate(&part, &planted)[side]);
        }
        if rng.bool() {
            let own = whole.variable("z", Interval::ENTIRE);
            whole.require((3 * &own + 1).equals(3 * total + 1));
            total = own;
        }
        whole.minimize(total);
        let parts = whole.separable_parts().unwrap();
        let sum: Interval = parts
            .iter()
            .map(|(part, _)| optimize(part, rng, 5000).objective().unwrap())
            .sum();
        assert!(
            sum.lo() <= least[0] + 1e-9 && sum.hi() >= least[1] - 1e-9,
            "seed {seed}: {sum}\n{whole}"
        );
    }
}

//! Systems as people pose them, built so that every solution is known exactly: without bounds, with
//! surplus equations, multiple roots, poles, strict bounds, odd scales and complex unknowns.

use fastrand::Rng;
use surebox_narrow::{Binary, Complex, Expr, Model, Unary, Variable};
use surebox_search::{Interval, Kind, Region, Solver};

struct Posed {
    model: Model,
    /// Coordinates count units of 10^`exponent`.
    solutions: Vec<Vec<i32>>,
    exponent: i32,
    /// Whether there is no other solution.
    is_complete: bool,
}

fn decimal(units: i32, exponent: i32) -> Expr {
    Expr::decimal(&format!("{units}e{exponent}")).unwrap()
}

fn distinct(most: usize, rng: &mut Rng) -> Vec<i32> {
    let mut all: Vec<i32> = (0..rng.usize(1..=most))
        .map(|_| 5 * rng.i32(-4..=4) + rng.i32(0..2))
        .collect();
    all.sort_unstable();
    all.dedup();
    all
}

impl Posed {
    fn new(solutions: Vec<Vec<i32>>, exponent: i32) -> Self {
        Self {
            model: Model::new(),
            solutions,
            exponent,
            is_complete: true,
        }
    }

    fn number(&self, units: i32) -> Expr {
        decimal(units, self.exponent)
    }

    /// Declares the next variable, with bounds that are missing, loose or exactly at a solution.
    fn variable(&mut self, rng: &mut Rng) -> Expr {
        let index = self.model.variables().len();
        let at = self.solutions.first().map_or(0, |point| point[index]);
        let mut margin = || [None, None, Some(0), Some(7), Some(200)][rng.usize(..5)];
        let (low, high) = (margin().map(|m| at - m), margin().map(|m| at + m));
        let range = low.unwrap_or(i32::MIN)..=high.unwrap_or(i32::MAX);
        self.solutions.retain(|point| range.contains(&point[index]));
        let [low, high] = [low, high].map(|bound| bound.map(|units| self.number(units)));
        self.model
            .declare(Variable::bounded_by(format!("x{index}"), low, high))
    }

    fn check(&self, region: &Region) -> Result<(), String> {
        let count = self
            .solutions
            .iter()
            .filter(|point| self.holds(region, point))
            .count();
        let is_false = match region.kind() {
            Kind::Unique if count > 1 => true,
            kind => kind.is_proved() && self.is_complete && count == 0,
        };
        match is_false {
            true => Err(format!("{region:?} holds {count} solutions")),
            false => Ok(()),
        }
    }

    fn holds(&self, region: &Region, point: &[i32]) -> bool {
        let within = |(x, &units): (&Interval, &i32)| self.number(units).range(&[]).is_subset(*x);
        region.bounds().iter().zip(point).all(within)
    }
}

/// Polynomials in `u = x - slant * y` and in `y` with chosen roots, mixed and then spoilt.
fn polynomials(rng: &mut Rng) -> Posed {
    let (roots, slant) = ([distinct(3, rng), distinct(2, rng)], rng.i32(-2..=2));
    let points = roots[0]
        .iter()
        .flat_map(|u| roots[1].iter().map(move |&y| vec![u + slant * y, y]));
    let mut posed = Posed::new(points.collect(), [-1, -1, -1, 0, -30, 12][rng.usize(..6)]);
    let (x, y) = (posed.variable(rng), posed.variable(rng));
    let mut vanishing = |u: Expr, roots: &[i32]| {
        let factors = roots
            .iter()
            .map(|&root| (&u - posed.number(root)).powi([1, 1, 1, 2, 3][rng.usize(..5)]));
        let product = factors.reduce(|a, b| a * b).unwrap();
        match rng.u8(..5) {
            0 => product * (u.powi(2) + decimal(1, -rng.i32(0..70))),
            _ => product,
        }
    };
    let (p, q) = (
        vanishing(&x - &y * slant, &roots[0]),
        vanishing(y.clone(), &roots[1]),
    );
    let mut first = &p + &q * [Expr::from(0), decimal(3, -1), x.clone()][rng.usize(..3)].clone();
    let edge = posed.solutions[0][0] + rng.i32(0..2);
    match rng.u8(..10) {
        0 => posed
            .model
            .require((&p * &y - &q * decimal(7, -1)).equals(0)),
        1 => {
            posed
                .model
                .require((&p - &q).equals(decimal(1, -rng.i32(10..60))));
            posed.solutions.clear();
        }
        2 | 3 => {
            first = first / (&x - posed.number(edge));
            posed.solutions.retain(|point| point[0] != edge);
        }
        4 => {
            posed.model.require(x.less_than(posed.number(edge)));
            posed.solutions.retain(|point| point[0] < edge);
        }
        5 => {
            posed.model.require(x.at_least(posed.number(edge)));
            posed.solutions.retain(|point| point[0] >= edge);
        }
        6 => {
            first = first * (&x - posed.number(edge)).sqrt().exp();
            posed.solutions.retain(|point| point[0] >= edge);
        }
        _ => {}
    }
    posed.model.require(first.equals(0));
    posed.model.require(q.equals(0));
    posed
}

/// An equation in `u = x - root` that holds at 0 alone, or that narrowly fails there.
fn transcendental(rng: &mut Rng) -> Posed {
    let root = rng.i32(-3..3) * [7, 10][rng.usize(..2)];
    let mut posed = Posed::new(vec![vec![root]], -1);
    let u = posed.variable(rng) - posed.number(root);
    let tiny = decimal(1, -rng.i32(10..300));
    let (side, is_solved) = match rng.u8(..14) {
        0 => (u.sin() - &u, true),
        1 => (u.exp() - 1 - &u, true),
        2 => (u.exp() - 1 - &u + tiny, false),
        3 => (u.powi(3) * (-&u).exp(), true),
        4 => ((&u + 1).ln() - &u, true),
        5 => ((u.sin() - &u) / &u, false),
        6 => (&u * (u.abs().ln().powi(2) + 1), false),
        7 => (u.sign() + &u + decimal(5, -1), false),
        8 => (1 / &u + &u, false),
        9 => (u.exp() / (u.powi(2) + 1) * &u, true),
        10 => (u.sqrt() + &u, true),
        11 => ((u.exp() - 1) / &u - 1, false),
        12 => (&u / (u.abs() + tiny), true),
        _ => (u.apply(Unary::Cbrt) + u.apply(Unary::Erf), true),
    };
    posed.solutions.retain(|_| is_solved);
    posed.model.require(side.equals(0));
    posed
}

/// An angle from its sine and its cosine, which may disagree.
fn angle(rng: &mut Rng) -> Posed {
    let mut posed = Posed::new(vec![vec![rng.i32(-30..30)]], -1);
    let (x, at) = (
        posed.model.variable("x", Interval::new(-3.125, 3.125)),
        posed.number(posed.solutions[0][0]),
    );
    let error = if rng.bool() {
        Expr::from(0)
    } else {
        decimal(1, -rng.i32(10..40))
    };
    posed
        .solutions
        .retain(|_| error.range(&[]) == Interval::ZERO);
    posed.model.require(x.sin().equals(at.sin()));
    posed.model.require(x.cos().equals(at.cos() + error));
    posed
}

fn complex(rng: &mut Rng) -> Posed {
    let roots: Vec<_> = distinct(3, rng)
        .into_iter()
        .map(|re| vec![re, rng.i32(-9..9)])
        .collect();
    let mut posed = Posed::new(roots.clone(), -1);
    let z = Complex::new(posed.variable(rng), posed.variable(rng));
    let constant = |root: &Vec<i32>| Complex::new(posed.number(root[0]), posed.number(root[1]));
    let first = constant(&roots[0]);
    let function = [Unary::Exp, Unary::Ln, Unary::Sqrt, Unary::Sin, Unary::Cosh][rng.usize(..5)];
    let side = if rng.u8(..4) > 0 || roots[0] == [0, 0] {
        roots[1..].iter().fold(&z - &first, |product, root| {
            &product * &(&z - &constant(root))
        })
    } else {
        posed.solutions.retain(|point| *point == roots[0]);
        posed.is_complete = matches!(function, Unary::Ln | Unary::Sqrt);
        &z.apply(function).unwrap() - &first.apply(function).unwrap()
    };
    posed.model.require(side.re().equals(0));
    posed.model.require(side.im().equals(0));
    posed
}

/// A special function that takes its value at a known point.
fn special(rng: &mut Rng) -> Posed {
    let at = 2 * rng.i32(-20..40) + 1;
    let mut posed = Posed::new(vec![vec![at]], -1);
    let around = Interval::new(
        f64::from(at - rng.i32(1..20)),
        f64::from(at + rng.i32(1..20)),
    ) / 10.0;
    let (x, order) = (
        posed.model.variable("x", around),
        Expr::from(rng.i32(-2..5)),
    );
    let choice = rng.usize(..9);
    let function = |x: &Expr| match choice {
        0..5 => x.apply(
            [
                Unary::Erf,
                Unary::Erfc,
                Unary::Gamma,
                Unary::Lgamma,
                Unary::Sinc,
            ][choice],
        ),
        5..7 => order.apply_binary([Binary::BesselJ, Binary::BesselI][choice - 5], x),
        _ => order.apply_binary([Binary::BesselY, Binary::BesselK][choice - 7], x.abs()),
    };
    posed
        .model
        .require(function(&x).equals(function(&posed.number(at))));
    posed.is_complete = false;
    posed
}

/// Gives the number of boxes that were rightly called proved.
fn check(posed: &Posed) -> Result<usize, String> {
    let solver = Solver::new(&posed.model)
        .threads(1)
        .limits(crate::limits(300));
    let report = solver.solve().map_err(|error| error.to_string())?;
    let regions = report.regions();
    for point in &posed.solutions {
        if !regions.iter().any(|region| posed.holds(region, point)) {
            return Err(format!("{point:?} is lost"));
        }
    }
    regions.iter().try_for_each(|region| posed.check(region))?;
    Ok(regions
        .iter()
        .filter(|region| region.kind().is_proved())
        .count())
}

#[test]
fn known_solutions_survive_and_no_other_is_claimed() {
    let families = [
        polynomials,
        polynomials,
        polynomials,
        transcendental,
        angle,
        complex,
        special,
    ];
    let (mut proved, mut faults) = (0, Vec::new());
    for seed in crate::seeds(420) {
        let posed = families[seed as usize % families.len()](&mut Rng::with_seed(seed));
        match check(&posed) {
            Ok(count) => proved += count,
            Err(fault) => {
                let model = &posed.model;
                let texts: Vec<_> = (0..model.constraints().len())
                    .map(|c| model.describe(c))
                    .collect();
                println!("seed {seed}: {fault}\n  {texts:?} in {:?}", model.domains());
                faults.push(seed);
            }
        }
    }
    let models = crate::seeds(420).count();
    println!("{models} models, {proved} boxes proved");
    assert_eq!(faults, [0u64; 0]);
    assert!(
        models < 100 || 2 * proved > models,
        "too few claims were put to the test"
    );
}

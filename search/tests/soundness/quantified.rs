//! Parameters and quantifiers, on sets whose points on a grid are told exactly in integers.

use fastrand::Rng;
use surebox_narrow::{Constraint, Expr, Model};
use surebox_search::{Interval, Kind, Limits, Solver};

const REACH: i32 = 4;

/// `(p - x)^2 * bend + slope * p * y + y - level`, with `p` between two integers.
struct Family {
    bend: i32,
    slope: i32,
    level: i32,
    ends: [i32; 2],
}

impl Family {
    fn new(rng: &mut Rng) -> Self {
        let (low, bend) = (rng.i32(-3..3), rng.i32(-1..=1));
        Self {
            bend,
            // With a bend, this keeps the vertex at an integer.
            slope: 2 * rng.i32(-1..=1),
            level: rng.i32(-4..=4),
            ends: [low, low + rng.i32(1..4)],
        }
    }

    /// The least and the greatest value over the parameter.
    fn extremes(&self, x: i32, y: i32) -> [i32; 2] {
        let value = |p: i32| (p - x).pow(2) * self.bend + self.slope * p * y + y - self.level;
        let values = (self.ends[0]..=self.ends[1]).map(value);
        [values.clone().min().unwrap(), values.max().unwrap()]
    }

    /// One of five constraints, and whether it holds given the extremes.
    fn constraint(&self, x: &Expr, y: &Expr, form: u8) -> (Constraint, fn([i32; 2]) -> bool) {
        let p = Expr::uncertain(Interval::new(self.ends[0].into(), self.ends[1].into()));
        let value = (&p - x).powi(2) * self.bend + &p * y * self.slope + y - self.level;
        match form {
            0 => (value.at_most(0).for_all(&p), |[_, most]| most <= 0),
            1 => (value.less_than(0).exists(&p), |[least, _]| least < 0),
            2 => (value.equals(0), |[least, most]| least <= 0 && 0 <= most),
            3 => (!value.at_most(0).exists(&p), |[least, _]| least > 0),
            _ => (!value.equals(0).exists(&p), |[least, most]| {
                least > 0 || most < 0
            }),
        }
    }
}

/// Gives the number of grid points that were rightly put in inner boxes.
fn check(rng: &mut Rng) -> Result<usize, String> {
    let (mut model, side) = (Model::new(), Interval::new((-REACH).into(), REACH.into()));
    let (x, y) = (model.variable("x", side), model.variable("y", side));
    let families: Vec<_> = (0..rng.usize(1..3)).map(|_| Family::new(rng)).collect();
    let (parts, tests): (Vec<_>, Vec<_>) = families
        .iter()
        .map(|f| f.constraint(&x, &y, rng.u8(..5)))
        .unzip();
    let is_any = rng.u8(..4) == 0;
    model.require(if is_any {
        Constraint::Any(parts)
    } else {
        Constraint::All(parts)
    });
    model.minimize(&x + &y * 2);
    let is_solution = |x, y| {
        let mut truths = families
            .iter()
            .zip(&tests)
            .map(|(f, test)| test(f.extremes(x, y)));
        if is_any {
            truths.any(|is| is)
        } else {
            truths.all(|is| is)
        }
    };

    let (solver, goal) = (
        Solver::new(&model)
            .threads(1)
            .limits(Limits::default().nodes(60)),
        rng.u8(..6),
    );
    let report = match goal {
        0 => solver.hull(),
        1 => solver.optimize(),
        _ => solver.solve(),
    };
    let (report, mut confirmed) = (report.map_err(|error| error.to_string())?, 0);
    for (x, y) in (-REACH..=REACH).flat_map(|x| (-REACH..=REACH).map(move |y| (x, y))) {
        let mut around = report
            .regions()
            .iter()
            .filter(|r| crate::claims::holds(r.bounds(), &[x.into(), y.into()]));
        let is_kept = match goal {
            1 => report
                .objective()
                .is_some_and(|range| range.lo() <= (x + 2 * y).into()),
            _ => around.clone().next().is_some(),
        };
        match (
            is_solution(x, y),
            around.any(|region| region.kind() == Kind::Inner),
        ) {
            (true, _) if !is_kept => return Err(format!("({x}, {y}) is lost")),
            (false, true) => return Err(format!("({x}, {y}) is no solution")),
            (_, is_inner) => confirmed += usize::from(is_inner),
        }
    }
    Ok(confirmed)
}

#[test]
fn quantified_sets_lose_no_point_and_their_inner_boxes_are_true() {
    let outcome = |seed| {
        check(&mut Rng::with_seed(seed)).unwrap_or_else(|fault| panic!("seed {seed}: {fault}"))
    };
    let (models, confirmed) = (
        crate::seeds(400).count(),
        crate::seeds(400).map(outcome).sum::<usize>(),
    );
    println!("{models} models, {confirmed} inner points confirmed");
    assert!(
        models < 100 || confirmed > models,
        "too few claims were put to the test"
    );
}

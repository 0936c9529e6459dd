//! Random constraints that a given point satisfies.

use fastrand::Rng;
use surebox_narrow::{Binary, Constraint, Expr, Interval, Unary};

/// Variables with their values, which are multiples of a quarter.
pub type Point = [(usize, f64)];

pub fn value(rng: &mut Rng) -> f64 {
    f64::from(rng.i32(-12..=12)) / 4.0
}

fn expression(point: &Point, depth: u32, rng: &mut Rng) -> Expr {
    if depth == 0 {
        let tenths = Expr::from(rng.i32(-30..30)) / 10;
        return if rng.u8(..4) == 0 {
            tenths
        } else {
            Expr::variable(rng.choice(point).unwrap().0)
        };
    }
    let [a, b] = [depth - 1, rng.u32(..depth)].map(|depth| expression(point, depth, rng));
    match rng.u8(..12) {
        0..3 => a + b,
        3..5 => a * rng.i32(-3..4) - b,
        5..7 => a * b,
        7 => a / b,
        8 => a.powi(rng.i32(-2..5)),
        9 => a.apply(*rng.choice(Unary::ALL).unwrap()),
        10 => match *rng.choice(Binary::ALL).unwrap() {
            // Substituting the point would turn a real power of a negative base into an integer one.
            Binary::Pow => (a.abs() + 1).pow(b),
            function if function.has_order() => {
                Expr::from(rng.i32(-2..4)).apply_binary(function, b)
            }
            function => a.apply_binary(function, b),
        },
        _ => a.chi(&b, -&a),
    }
}

pub fn constraint(point: &Point, rng: &mut Rng) -> Constraint {
    let at = |expr: &Expr| expr.substitute(|x| point.iter().find(|p| p.0 == x).map(|p| p.1.into()));
    let (expr, value) = loop {
        let expr = expression(point, rng.u32(..4), rng);
        // Wide or empty parts are near a point where the expression is undefined.
        let is_sharp = |x: Interval| x.is_bounded() && !x.is_empty() && x.width() < 1e-9;
        let value = at(&expr);
        if value.fold(|node, parts: &[bool]| !parts.contains(&false) && is_sharp(node.range(&[]))) {
            break (expr, value);
        }
    };
    match rng.u8(..9) {
        0 => expr.at_most(value),
        1 => expr.greater_than(value - 0.25),
        2 => !expr.equals(value + 1),
        3 => (expr - value).is_integer(),
        4 => Constraint::Any(vec![
            (-expr.abs() - 1).sqrt().at_least(0),
            expr.equals(value),
        ]),
        _ => expr.equals(value),
    }
}

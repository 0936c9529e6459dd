//! What each operator of an `.nl` file means.

use surebox_narrow::{Constraint, Expr, Relation, Unary};

use crate::limits;
use crate::model::budget::{Budget, Checked};

/// A number, or a condition with its count of comparisons and its depth.
#[derive(Clone)]
pub(super) enum Value {
    Real(Expr),
    Condition {
        holds: Constraint,
        size: usize,
        depth: usize,
    },
}

/// How many operands follow an operator.
pub(super) enum Arity {
    Fixed(usize),
    /// The file gives the count.
    Listed,
    /// The file gives the count of the slopes, between which come the breakpoints; then the argument.
    Piecewise,
}

fn function(code: i32) -> Option<Unary> {
    use Unary::*;
    const FROM_37: [Unary; 11] = [Tanh, Tan, Sqrt, Sinh, Sin, Log10, Ln, Exp, Cosh, Cos, Atanh];
    const FROM_49: [Unary; 5] = [Atan, Asinh, Asin, Acosh, Acos];
    Some(match code {
        13 => Floor,
        14 => Ceil,
        15 => Abs,
        37..=47 => FROM_37[code as usize - 37],
        49..=53 => FROM_49[code as usize - 49],
        _ => return None,
    })
}

pub(super) fn arity(code: i32) -> Checked<Arity> {
    let name = match code {
        _ if function(code).is_some() => return Ok(Arity::Fixed(1)),
        16 | 34 => return Ok(Arity::Fixed(1)),
        0..=3 | 5 | 6 | 20..=24 | 28..=30 | 48 | 73 => return Ok(Arity::Fixed(2)),
        35 | 72 => return Ok(Arity::Fixed(3)),
        11 | 12 | 54 | 70 | 71 | 74 => return Ok(Arity::Listed),
        64 => return Ok(Arity::Piecewise),
        4 => "mod",
        55 => "div",
        56 => "precision",
        57 => "round",
        58 => "trunc",
        59 => "count",
        60 | 61 => "numberof",
        62 | 67 => "atleast",
        63 | 68 => "atmost",
        65 => "if, on strings",
        66 | 69 => "exactly",
        75 => "!alldiff",
        _ => return Err(format!("there is no operator {code}")),
    };
    Err(format!("the operator `{name}` is not supported"))
}

impl Value {
    pub(super) fn real(self) -> Checked<Expr> {
        match self {
            Self::Real(value) => Ok(value),
            Self::Condition { .. } => Err("expected a number, found a condition".into()),
        }
    }

    /// A number is true unless it is 0.
    pub(super) fn condition(self) -> Constraint {
        match self {
            Self::Real(value) => !value.equals(0),
            Self::Condition { holds, .. } => holds,
        }
    }

    fn size_and_depth(&self) -> (usize, usize) {
        match self {
            Self::Real(_) => (1, 0),
            Self::Condition { size, depth, .. } => (*size, *depth),
        }
    }
}

/// `below` where `test` is at most 0, and `above` elsewhere. It may copy the branches.
fn branch(test: &Expr, below: Expr, above: Expr, budget: &mut Budget) -> Checked<Expr> {
    for side in [&below, &above].into_iter().filter(|side| !side.is_total()) {
        let size = budget.measure(side)?;
        budget.build(2 * size)?;
    }
    Ok(test.chi(below, above))
}

/// An expression that is at most 0 just where a condition holds. As in AMPL, a later part need only be
/// defined where the earlier ones do not decide.
fn margin(condition: &Constraint, budget: &mut Budget) -> Checked<Expr> {
    budget.build(2)?;
    match condition {
        Constraint::Holds(expr, Relation::Equal) => Ok(expr.abs()),
        Constraint::Holds(expr, Relation::AtMost) => Ok(expr.clone()),
        Constraint::Holds(expr, Relation::Below) => Ok((-expr).chi(1, 0)),
        Constraint::All(parts) => parts.iter().try_rfold(0.into(), |rest, part| {
            branch(&margin(part, budget)?, rest, 1.into(), budget)
        }),
        Constraint::Any(parts) => parts.iter().try_rfold(1.into(), |rest, part| {
            branch(&margin(part, budget)?, 0.into(), rest, budget)
        }),
        _ => Err("this kind of condition is not supported".into()),
    }
}

/// The function that is 0 at 0, with the slopes between the breakpoints.
fn piecewise(operands: &[Expr]) -> Checked<Expr> {
    let (argument, pieces) = operands
        .split_last()
        .ok_or("a piecewise term needs a slope")?;
    let values: Option<Vec<_>> = pieces.iter().map(Expr::as_number).collect();
    let values = values.ok_or("the slopes and breakpoints of a piecewise term must be numbers")?;
    if !values
        .iter()
        .skip(1)
        .step_by(2)
        .is_sorted_by_key(|x| x.lo())
    {
        return Err("the breakpoints of a piecewise term must rise".into());
    }
    let bend = |k: usize| {
        let (at, change) = (&pieces[k], &pieces[k + 1] - &pieces[k - 1]);
        change * ((argument - at).max(0) - (-at).max(0))
    };
    Ok(&pieces[0] * argument + (1..pieces.len()).step_by(2).map(bend).sum::<Expr>())
}

fn arithmetic(code: i32, x: Vec<Expr>) -> Checked<Expr> {
    let extreme = |pick: fn(&Expr, Expr) -> Expr, x: Vec<Expr>| {
        (x.into_iter().reduce(|a, b| pick(&a, b))).ok_or("`min` and `max` need an operand")
    };
    Ok(match code {
        0 | 54 => x.into_iter().sum(),
        1 => &x[0] - &x[1],
        2 => &x[0] * &x[1],
        3 => &x[0] / &x[1],
        5 => x[0].pow(&x[1]),
        6 => (&x[0] - &x[1]).max(0),
        11 => extreme(Expr::min, x)?,
        12 => extreme(Expr::max, x)?,
        16 => -&x[0],
        48 => x[0].atan2(&x[1]),
        64 => piecewise(&x)?,
        _ => x[0].apply(function(code).expect("every other operator is a function")),
    })
}

fn comparison(code: i32, x: &[Expr]) -> Constraint {
    match code {
        22 => x[0].less_than(&x[1]),
        23 => x[0].at_most(&x[1]),
        24 => x[0].equals(&x[1]),
        28 => x[0].at_least(&x[1]),
        29 => x[0].greater_than(&x[1]),
        _ => {
            let pairs = (0..x.len()).flat_map(|i| (0..i).map(move |j| !x[j].equals(&x[i])));
            Constraint::All(pairs.collect())
        }
    }
}

fn connective(code: i32, mut parts: Vec<Constraint>) -> Constraint {
    let either = |test: Constraint, then: Constraint, otherwise: Constraint| {
        let cases = [[test.clone(), then], [!test, otherwise]];
        Constraint::Any(cases.map(|case| Constraint::All(case.into())).into())
    };
    match code {
        20 | 71 => Constraint::Any(parts),
        21 | 70 => Constraint::All(parts),
        34 => !parts.remove(0),
        72 => either(parts.remove(0), parts.remove(0), parts.remove(0)),
        _ => either(parts.remove(0), parts[0].clone(), !parts.remove(0)),
    }
}

/// Applies an operator that has an [`arity`] to that many operands.
pub(super) fn apply(code: i32, mut operands: Vec<Value>, budget: &mut Budget) -> Checked<Value> {
    let reals = |all: Vec<Value>| {
        all.into_iter()
            .map(Value::real)
            .collect::<Checked<Vec<_>>>()
    };
    let count = operands.len();
    budget.build(1 + count)?;
    Ok(match code {
        22..=24 | 28..=30 | 74 => {
            let size = count.saturating_mul(count) / 2 + 1;
            budget.build(size.saturating_mul(3))?;
            Value::Condition {
                holds: comparison(code, &reals(operands)?),
                size,
                depth: 1,
            }
        }
        20 | 21 | 34 | 70..=73 => {
            let parts = operands.iter().map(Value::size_and_depth);
            let (size, depth) = parts.fold((1, 0), |all, x| (all.0 + x.0, all.1.max(x.1)));
            // The operands are copied, or negated part by part.
            let copies = usize::from(matches!(code, 72 | 73));
            budget.build(if copies > 0 || code == 34 {
                3 * size
            } else {
                0
            })?;
            if depth >= limits::NESTING {
                return Err(format!(
                    "conditions nest deeper than the limit of {}",
                    limits::NESTING
                ));
            }
            Value::Condition {
                holds: connective(code, operands.into_iter().map(Value::condition).collect()),
                size: size << copies,
                depth: depth + 1 + copies,
            }
        }
        35 => {
            let test = margin(&operands.remove(0).condition(), budget)?;
            let (then, otherwise) = (operands.remove(0).real()?, operands.remove(0).real()?);
            Value::Real(branch(&test, then, otherwise, budget)?)
        }
        _ => Value::Real(arithmetic(code, reals(operands)?)?),
    })
}

//! What a goal means when each of its variables has a value: a naive, exact interpreter.

use std::cmp::Ordering;

use num_traits::ToPrimitive;

use crate::goals::{Condition, Goal, Term};
use crate::surd::Surd;

/// A value lies outside the numbers that the oracle computes with.
pub struct Beyond;

/// `None` is undefined.
type Partial<T> = Result<Option<T>, Beyond>;

fn admits(sign: &str, order: Ordering) -> bool {
    match sign {
        "=:=" | "==" | "=" => order.is_eq(),
        "=\\=" | "\\==" | "\\=" => order.is_ne(),
        "<" | "@<" => order.is_lt(),
        "=<" | "@=<" => order.is_le(),
        ">" | "@>" => order.is_gt(),
        ">=" | "@>=" => order.is_ge(),
        _ => unreachable!("{sign}"),
    }
}

fn power(base: &Surd, exponent: &Surd) -> Partial<Surd> {
    let Some(count) = exponent.as_integer() else {
        return match base.sign() {
            Ordering::Less => Ok(None),
            Ordering::Equal => Ok(exponent.sign().is_gt().then(|| 0.into())),
            Ordering::Greater => Err(Beyond),
        };
    };
    let count = count
        .to_i8()
        .filter(|count| count.unsigned_abs() < 9)
        .ok_or(Beyond)?;
    let product = (0..count.abs()).fold(Surd::from(1), |product, _| product.mul(base));
    Ok(if count < 0 {
        product.recip()
    } else {
        Some(product)
    })
}

fn apply(name: &str, operands: &[Surd]) -> Partial<Surd> {
    let one = |sign: Ordering| Surd::from(sign as i64);
    Ok(Some(match (name, operands) {
        ("+", [a, b]) => a.add(b),
        ("-", [a, b]) => a.add(&b.neg()),
        ("*", [a, b]) => a.mul(b),
        ("/", [a, b]) => return Ok(b.recip().map(|b| a.mul(&b))),
        ("^", [a, b]) => return power(a, b),
        ("min", [a, b]) => if a.compare(b).is_le() { a } else { b }.clone(),
        ("max", [a, b]) => if a.compare(b).is_ge() { a } else { b }.clone(),
        ("abs", [a]) => a.mul(&one(a.sign())),
        ("sign", [a]) => one(a.sign()),
        ("floor", [a]) => a.floor(),
        ("ceiling", [a]) => a.neg().floor().neg(),
        ("truncate", [a]) if a.sign().is_lt() => a.neg().floor().neg(),
        ("truncate", [a]) => a.floor(),
        ("sqrt", [a]) if a.sign().is_lt() => return Ok(None),
        ("sqrt", [a]) => a.sqrt().ok_or(Beyond)?,
        _ => unreachable!("{name}"),
    }))
}

pub fn value(term: &Term, point: &[Surd]) -> Partial<Surd> {
    match term {
        Term::Number(_, value) => Ok(Some(value.clone().into())),
        Term::Variable(index) => Ok(Some(point[*index].clone())),
        Term::Flag(condition) => Ok(truth(condition, point)?.map(|x| i64::from(x).into())),
        Term::Apply(name, operands) => {
            let values = operands.iter().map(|operand| value(operand, point));
            let values = values.collect::<Result<Option<Vec<_>>, _>>()?;
            values.map_or(Ok(None), |values| apply(name, &values))
        }
    }
}

fn comparison(sign: &str, a: &Term, b: &Term, point: &[Surd]) -> Partial<bool> {
    let sides = value(a, point)?.zip(value(b, point)?);
    Ok(sides.map(|(a, b)| admits(sign, a.compare(&b))))
}

/// Kleene's three-valued logic.
fn truth(condition: &Condition, point: &[Surd]) -> Partial<bool> {
    let or = |a, b| match (a, b) {
        (Some(true), _) | (_, Some(true)) => Some(true),
        _ => a.and(b),
    };
    let not = |x: Option<bool>| x.map(|x| !x);
    Ok(match condition {
        Condition::Compare(sign, a, b) => comparison(sign, a, b, point)?,
        Condition::Whole(term) => value(term, point)?.map(|x| x.as_integer().is_some()),
        Condition::Not(inner) => not(truth(inner, point)?),
        Condition::Join(name, sides) => {
            let (a, b) = (truth(&sides[0], point)?, truth(&sides[1], point)?);
            match *name {
                "or" => or(a, b),
                "and" => not(or(not(a), not(b))),
                "->" => or(not(a), b),
                _ => a.zip(b).map(|(a, b)| a != b),
            }
        }
    })
}

pub fn holds(goal: &Goal, point: &[Surd]) -> Result<bool, Beyond> {
    Ok(match goal {
        Goal::Compare(sign, a, b) | Goal::Inspect(_, sign, a, b) => {
            comparison(sign, a, b, point)? == Some(true)
        }
        Goal::Braces(condition) => truth(condition, point)? == Some(true),
        Goal::Between(low, high) => comparison("<", low, high, point)? == Some(true),
        Goal::Control(_, table, goals) => {
            let mut row = 0;
            for goal in goals {
                row = 2 * row + u8::from(holds(goal, point)?);
            }
            table >> row & 1 == 1
        }
    })
}

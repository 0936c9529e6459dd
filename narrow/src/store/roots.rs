//! Bounds the roots of a polynomial in one variable, which narrowing cannot do on an unbounded domain.

use std::collections::BTreeMap;

use surebox_interval_core::Interval;
use surebox_propagate::Inconsistent;

use super::Store;
use crate::{Expr, Op};

/// Longer polynomials are left alone.
const MOST_TERMS: usize = 64;

/// The coefficient of each power.
type Polynomial = BTreeMap<u32, Interval>;

fn sum(terms: impl Iterator<Item = (u32, Interval)>) -> Option<Polynomial> {
    let mut sum = Polynomial::new();
    terms.for_each(|(power, a)| *sum.entry(power).or_insert(Interval::ZERO) += a);
    sum.retain(|_, a| *a != Interval::ZERO);
    (sum.len() <= MOST_TERMS && sum.keys().all(|&power| power < 1 << 20)).then_some(sum)
}

fn product(p: &Polynomial, q: &Polynomial) -> Option<Polynomial> {
    sum(p
        .iter()
        .flat_map(|(i, a)| q.iter().map(move |(j, b)| (i + j, *a * *b))))
}

fn power(base: &Polynomial, exponent: u32) -> Option<Polynomial> {
    if exponent == 0 {
        return Some([(0, Interval::ONE)].into());
    }
    let half = power(base, exponent / 2)?;
    let square = product(&half, &half)?;
    if exponent % 2 == 1 {
        product(&square, base)
    } else {
        Some(square)
    }
}

impl Store {
    /// The expression as a polynomial in `x`, whose coefficients hold for all values of the others.
    fn polynomial(&self, expr: &Expr, x: usize) -> Option<Polynomial> {
        expr.fold(|node, operands: &[Option<Polynomial>]| {
            let operands: Vec<_> = operands.iter().map(Option::as_ref).collect::<Option<_>>()?;
            let constant = |p: &Polynomial| {
                p.keys()
                    .all(|&power| power == 0)
                    .then(|| p.get(&0).copied().unwrap_or(Interval::ZERO))
            };
            let scaled =
                |p: &Polynomial, factor| sum(p.iter().map(|(&power, &a)| (power, a * factor)));
            match (node.op(), &operands[..]) {
                (&Op::Variable(own), _) if own == x => Some([(1, Interval::ONE)].into()),
                (&Op::Variable(other), _) => Some([(0, self.domain(other))].into()),
                (Op::Sum, _) => sum(operands
                    .iter()
                    .flat_map(|p| p.iter().map(|(&power, &a)| (power, a)))),
                (Op::Neg, [p]) => scaled(p, -Interval::ONE),
                (Op::Mul, [p, q]) => product(p, q),
                (Op::Div, [p, q]) => scaled(p, constant(q)?.recip()),
                (&Op::Powi(exponent @ 0..), [p]) => power(p, exponent as u32),
                (op, _) => {
                    let values: Vec<_> =
                        operands.into_iter().map(constant).collect::<Option<_>>()?;
                    Some([(0, op.apply(&values).0)].into())
                }
            }
        })
    }

    /// Narrows the one unbounded variable of `expr = 0`, if the expression is a polynomial in it.
    ///
    /// Where |x| > 1, the lower terms add up to at most Σ|aᵢ|·|x|ⁿ⁻¹. They can cancel aₙxⁿ only if
    /// |x| <= Σ|aᵢ| / |aₙ| (Lagrange's bound).
    pub(super) fn bound_roots(&mut self, expr: &Expr) -> Result<(), Inconsistent> {
        let mut unbounded = expr
            .variables()
            .into_iter()
            .filter(|&x| !self.domain(x).is_bounded());
        let (Some(x), None) = (unbounded.next(), unbounded.next()) else {
            return Ok(());
        };
        let reach = self.polynomial(expr, x).and_then(|mut terms| {
            let (degree, leading) = terms.pop_last()?;
            let others = terms.values().fold(Interval::ZERO, |sum, a| sum + a.abs());
            let reach = others / leading.abs();
            (degree > 1 && !leading.contains(0.0) && !reach.is_empty()).then(|| reach.hi().max(1.0))
        });
        reach.map_or(Ok(()), |reach| {
            self.narrowing
                .narrow(x, Interval::new(-reach, reach))
                .map(drop)
        })
    }
}

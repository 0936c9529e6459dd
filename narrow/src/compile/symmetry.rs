//! Changes of sign that map a problem's solutions to solutions.
//!
//! Say that some variables change sign. If an expression then keeps its value or changes its sign, and
//! is defined as before, which of the two it does is a sum modulo 2 over those variables: its *parity*.
//! The terms of a sum must have the same parity, and the operand of most functions must be even. Those
//! conditions are linear equations modulo 2, and the changes of sign that meet them form a group.

use crate::{Expr, Op, Problem, Relation, Unary, Variable};

/// A set of variables.
type Signs = u64;

/// Sets of which an even number of members must change sign, each with a pivot that no other has.
#[derive(Default)]
struct Conditions(Vec<(u32, Signs)>);

impl Conditions {
    fn require_even(&mut self, mut set: Signs) {
        for &(pivot, other) in &self.0 {
            set ^= other * (set >> pivot & 1);
        }
        if set != 0 {
            let pivot = set.ilog2();
            (self.0.iter_mut()).for_each(|(_, other)| *other ^= set * (*other >> pivot & 1));
            self.0.push((pivot, set));
        }
    }

    /// The parity of an expression. It is `None` for the constant 0, which has every parity.
    fn parity(&mut self, expr: &Expr) -> Option<Signs> {
        expr.fold(|node, operands: &[Option<Signs>]| {
            let mut known = operands.iter().flatten().copied();
            Some(match node.op() {
                Op::Variable(index) => 1 << index,
                Op::Constant(number) if number.enclosure().mag() == 0.0 => return None,
                Op::Sum => {
                    let first = known.next()?;
                    known.for_each(|other| self.require_even(first ^ other));
                    first
                }
                Op::Neg => operands[0]?,
                Op::Mul | Op::Div => known.fold(0, |all, x| all ^ x),
                Op::Powi(exponent) if exponent % 2 == 0 => 0,
                Op::Unary(Unary::Abs | Unary::Cos | Unary::Cosh) => 0,
                Op::Powi(_)
                | Op::Unary(Unary::Sin | Unary::Tan | Unary::Atan | Unary::Sinh | Unary::Tanh) => {
                    known.next().unwrap_or(0)
                }
                _ => {
                    known.for_each(|operand| self.require_even(operand));
                    0
                }
            })
        })
    }
}

fn has_symmetric_domain(variable: &Variable) -> bool {
    let (domain, exact) = (variable.domain(), |side| {
        variable.exact_bound(side)?.exact_value(&[])
    });
    let are_opposite = || exact(0).zip(exact(1)).is_some_and(|(lo, hi)| lo == -hi);
    domain == -domain && !domain.is_point() && (domain == variable.inner_domain() || are_opposite())
}

impl Problem {
    /// Sets of variables that may change sign together: that maps each solution to a solution. The
    /// first variable of each set is in no other. It looks only at problems of up to 64 variables.
    pub fn mirrors(&self) -> Vec<Vec<usize>> {
        let (count, mut conditions) = (self.variables.len(), Conditions::default());
        if count > Signs::BITS as usize || self.has_quantifiers {
            return Vec::new();
        }
        let is_fixed = |&v: &usize| self.is_inert(v) || !has_symmetric_domain(&self.variables[v]);
        (0..count)
            .filter(is_fixed)
            .for_each(|variable| conditions.require_even(1 << variable));
        for ((_, expr), comparison) in self.sources.iter().zip(&self.comparisons) {
            if conditions.0.len() == count {
                break;
            }
            let parity = conditions.parity(expr).unwrap_or(0);
            conditions.require_even(if comparison.relation == Relation::Equal {
                0
            } else {
                parity
            });
        }
        let mirror = |free: usize| {
            let pivots = conditions.0.iter().filter(|(_, set)| set >> free & 1 == 1);
            [free]
                .into_iter()
                .chain(pivots.map(|(pivot, _)| *pivot as usize))
                .collect()
        };
        let is_free = |&variable: &usize| {
            conditions
                .0
                .iter()
                .all(|(pivot, _)| *pivot as usize != variable)
        };
        (0..count).filter(is_free).map(mirror).collect()
    }
}

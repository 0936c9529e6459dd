//! The polynomials that are 0 at every solution by the model alone.

use crate::number::Number;
use crate::{Function, Graph, Operation, Pair, Rational, Relation, limits};

/// A sum of terms, each a fraction times some symbols. In a model of `n` nodes, symbol `z` is the
/// value of node `z` and symbol `n + z` its reciprocal, or 0 where there is none.
pub type Polynomial = Vec<(Rational, Vec<usize>)>;

impl Graph {
    /// `p` and `q` such that the node, to the power `q`, is its one operand to the power `p`.
    fn exponents(&self, node: usize) -> Option<(i32, usize)> {
        let (p, q) = match self.nodes[node] {
            Operation::Unary(Function::Powi(n), _) => (n, 1),
            Operation::Unary(Function::Sqrt, _) => (1, 2),
            Operation::Unary(Function::Cbrt, _) => (1, 3),
            Operation::Unary(Function::Abs, _) => (2, 2),
            Operation::Unary(Function::Power(_), _) => {
                let (p, q) = self.numbers[node].first()?.exact()?.into_parts();
                (p.try_into().ok()?, q.try_into().ok()?)
            }
            _ => return None,
        };
        Some((p, q)).filter(|_| q.max(p.unsigned_abs() as usize) <= limits::DEGREE)
    }

    fn divides_by(&self, user: usize, node: usize) -> bool {
        let is_quotient =
            matches!(self.nodes[user], Operation::Binary(Pair::Div, [_, b]) if b == node);
        self.is_required(user) && (is_quotient || self.exponents(user).is_some_and(|x| x.0 < 0))
    }

    /// Axiom `z` defines node `z`, axiom `n + z` says that it is 0, and axiom `2n + z` that it has a
    /// reciprocal. It is `None` where that does not hold.
    pub fn axiom(&self, number: usize) -> Option<Polynomial> {
        let (n, one) = (self.numbers.len(), Rational::ONE);
        let z = number.checked_rem(n).filter(|&z| self.is_required(z))?;
        let (left, right) = match (number / n, &self.nodes[z]) {
            (0, Operation::Linear(_, terms)) => {
                let symbols = [vec![]].into_iter().chain(terms.iter().map(|x| vec![x.1]));
                let factors = self.numbers[z].iter().map(Number::exact);
                let terms = factors.zip(symbols).map(|(x, y)| Some((-x?, y)));
                return [Some((one, vec![z]))].into_iter().chain(terms).collect();
            }
            (0, &Operation::Binary(Pair::Mul, [a, b])) => (vec![z], vec![a, b]),
            (0, &Operation::Binary(Pair::Div, [a, b])) => (vec![z], vec![a, n + b]),
            (0, &Operation::Unary(Function::Cos, a)) => {
                let is_sine = |&x: &usize| {
                    self.is_required(x)
                        && matches!(self.nodes[x], Operation::Unary(Function::Sin, _))
                };
                let sine = self.users[a].iter().copied().find(is_sine)?;
                let terms = [(1, vec![z; 2]), (1, vec![sine; 2]), (-1, vec![])];
                return Some(terms.map(|(x, symbols)| (x.into(), symbols)).into());
            }
            (0, &Operation::Unary(_, a)) => {
                let (p, q) = self.exponents(z)?;
                let base = if p < 0 { n + a } else { a };
                (vec![z; q], vec![base; p.unsigned_abs() as usize])
            }
            (1, _) if self.relations[z].contains(&Relation::Equal) => {
                return Some(vec![(one, vec![z])]);
            }
            (2, _) if self.users[z].iter().any(|&user| self.divides_by(user, z)) => {
                (vec![z, n + z], vec![])
            }
            _ => return None,
        };
        Some(vec![(one, left), (Rational::NEG_ONE, right)])
    }
}

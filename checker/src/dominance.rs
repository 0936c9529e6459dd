//! What wins far out or near a pole, where plain ranges give `∞ - ∞` or `0 ∞`.

use std::collections::BTreeMap;

use surebox_interval_core::Interval;

use crate::{Function, Graph, Operation, Pair};

/// Products are taken apart to this depth, which bounds the work.
const DEPTH: u32 = 6;
/// Powers beyond this are not taken apart, so that no exponent passes `2 · 16^6`.
const LARGEST_POWER: i32 = 16;

/// The exponent of each node in a product.
type Exponents = BTreeMap<usize, i32>;

impl Graph {
    /// Multiplies `product` by a node to a power.
    fn factors(&self, node: usize, power: i32, depth: u32, product: &mut Exponents) {
        match self.nodes[node] {
            Operation::Unary(Function::Powi(n), x)
                if depth > 0 && (-LARGEST_POWER..=LARGEST_POWER).contains(&n) =>
            {
                self.factors(x, power * n, depth - 1, product);
            }
            Operation::Binary(pair @ (Pair::Mul | Pair::Div), [a, b]) if depth > 0 => {
                self.factors(a, power, depth - 1, product);
                let power = if pair == Pair::Div { -power } else { power };
                self.factors(b, power, depth - 1, product);
            }
            _ => *product.entry(node).or_default() += power,
        }
    }

    /// `s`, `t`, `k` and `c` such that `t = exp(k s + c)`, for a node that is the `exp` or the `ln`.
    fn growth(&self, node: usize) -> Option<(usize, usize, Interval, Interval)> {
        Some(match self.nodes[node] {
            Operation::Unary(Function::Ln, t) => (node, t, Interval::ONE, Interval::ZERO),
            Operation::Unary(Function::Exp, s) => match &self.nodes[s] {
                Operation::Linear(c, terms) if terms.len() == 1 => {
                    (terms[0].1, node, terms[0].0, *c)
                }
                _ => (s, node, Interval::ONE, Interval::ZERO),
            },
            _ => return None,
        })
    }

    /// A range for a product that has the factors `s^m t^n`, with `m > 0`, `t = exp(k s + c)` and
    /// `n k s <= 0`. Since `u <= exp(u)`, `|s| <= (2m / |n k|) exp(-n k s / 2m)`.
    fn decayed(&self, state: &[Interval], product: &Exponents) -> Option<Interval> {
        product.keys().find_map(|&factor| {
            let (s, t, k, c) = self.growth(factor)?;
            let (m, n) = (*product.get(&s)?, f64::from(*product.get(&t)?));
            let (rate, exponent) = ((n * k).abs(), n * k * state[s]);
            let size = (2.0 * f64::from(m) / rate).powi(m) * (0.5 * exponent + n * c).exp();
            let others = product.iter().filter(|(x, _)| ![s, t].contains(x));
            let others: Interval = others.map(|(&x, &power)| state[x].powi(power)).product();
            (m > 0 && rate.lo() > 0.0 && exponent.hi() <= 0.0)
                .then(|| Interval::new(-1.0, 1.0) * size * others)
        })
    }

    /// A range for a required product in which one factor outweighs another.
    pub fn decay(&self, state: &[Interval], node: usize) -> Option<Interval> {
        let (node, mut product) = (self.is_required(node).then_some(node)?, Exponents::new());
        self.factors(node, 1, DEPTH, &mut product);
        self.decayed(state, &product)
    }

    /// Whether the state has no solution, as is seen by dividing a required linear node by a
    /// required node that is not 0, and cancelling common factors.
    ///
    /// At a solution the divisor and the terms have values. So each factor of the divisor, and each
    /// that a term divides by, is not 0, and exponents add.
    pub fn is_outweighed(&self, state: &[Interval], sum: usize, divisor: usize) -> bool {
        if !self.is_required(sum) || !self.is_required(divisor) || state[divisor].contains(0.0) {
            return false;
        }
        let Operation::Linear(constant, terms) = &self.nodes[sum] else {
            return false;
        };
        let quotient = |&(factor, term): &(Interval, usize)| {
            let mut product = Exponents::new();
            self.factors(term, 1, DEPTH, &mut product);
            self.factors(divisor, -1, DEPTH, &mut product);
            let powers = product.iter().map(|(&x, &power)| state[x].powi(power));
            let decayed = self.decayed(state, &product).unwrap_or(Interval::ENTIRE);
            (factor * decayed.intersect(powers.product()))
                .intersect(factor * state[term] / state[divisor])
        };
        let quotients: Interval = terms.iter().map(quotient).sum();
        !quotients.intersects((state[sum] - *constant) / state[divisor])
    }
}

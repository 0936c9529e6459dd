//! Products of powers. Their logarithms are linear, and some are convex or concave as a whole.

use surebox_interval_core::Interval;

use super::builder::Builder;
use super::{Bowl, Operand, Shape, Sides};
use crate::Unary;
use crate::compile::graph::Function;
use crate::eval::{Cell, Curve};
use crate::outer::row::Affine;

/// Tuning: the most operations that are read as one monomial.
const LARGEST: usize = 200;
/// Tuning: the partial products of more factors than this are not worth their columns.
const LONGEST_CHAIN: usize = 4;

/// Cells that are not negative, with their exponents.
type Powers = Vec<(Cell, Interval)>;

impl Builder<'_> {
    /// A cell as a power of another.
    pub(super) fn power(&self, cell: Cell) -> Option<(Cell, Interval)> {
        let (curve, base) = self.curve(cell)?;
        match curve {
            Curve::Power(exponent) => Some((base, f64::from(exponent).into())),
            Curve::RealPower(exponent) => Some((base, exponent)),
            Curve::Unary(Unary::Sqrt) => Some((base, 0.5.into())),
            Curve::Unary(_) => None,
        }
    }

    /// The factors of a product, a quotient or a power, with their exponents.
    fn factors(&self, cell: Cell) -> Powers {
        match (self.power(cell), self.call(cell)) {
            (Some(power), _) => vec![power],
            (_, Some((Function::Mul, [a, b, _]))) => vec![(a, Interval::ONE), (b, Interval::ONE)],
            (_, Some((Function::Div, [a, b, _]))) => vec![(a, Interval::ONE), (b, -Interval::ONE)],
            _ => Vec::new(),
        }
    }

    /// For each cell, whether it is above 0 at every solution, and whether anything but a monomial uses it.
    pub(super) fn classify_factors(&self) -> Vec<[bool; 2]> {
        let range = |cell: usize| self.network.range(cell as Cell);
        let mut facts: Vec<_> = (0..self.tape.cell_count)
            .map(|cell| [range(cell).lo() > 0.0, false])
            .collect();
        self.tape
            .roots
            .iter()
            .for_each(|&root| facts[root as usize][1] = true);
        for instruction in self.tape.instructions.iter().rev() {
            let factors = self.factors(instruction.result);
            if factors.is_empty() {
                self.tape
                    .operands(instruction)
                    .for_each(|cell| facts[cell as usize][1] = true);
            }
            // A factor of 0 would make the product 0, or undefined.
            let is_nonzero = facts[instruction.result as usize][0];
            for (cell, exponent) in factors {
                facts[cell as usize][0] |=
                    range(cell as usize).lo() >= 0.0 && (is_nonzero || exponent.hi() < 0.0);
            }
        }
        facts
    }

    /// No base may be negative, or the powers would not multiply out.
    fn powers(&self, cell: Cell) -> Option<Powers> {
        let (mut pending, mut terms) = (vec![(cell, Interval::ONE)], Vec::new());
        for _ in 0..LARGEST {
            let Some((cell, exponent)) = pending.pop() else {
                return Some(
                    Affine {
                        constant: Interval::ZERO,
                        terms,
                    }
                    .collected()
                    .terms,
                );
            };
            match self.factors(cell) {
                factors if !factors.is_empty() => {
                    pending.extend(factors.into_iter().map(|(base, x)| (base, exponent * x)))
                }
                _ if self.network.range(cell).lo() < 0.0 => return None,
                _ => terms.push((cell, exponent)),
            }
        }
        None
    }

    /// 1 if the monomial is convex and -1 if concave (Lundell and Westerlund), on a side that is needed.
    fn bowl_sign(exponents: &[Interval], sides: Sides) -> Option<f64> {
        let (count, total) = (exponents.len(), exponents.iter().copied().sum::<Interval>());
        let falling = exponents.iter().filter(|x| x.hi() < 0.0).count();
        if sides.low && (falling == count || (falling + 1 == count && total.lo() >= 1.0)) {
            return Some(1.0);
        }
        (sides.high && exponents.iter().all(|x| x.lo() > 0.0) && total.hi() <= 1.0).then_some(-1.0)
    }

    fn logarithm(&mut self, cell: Cell) -> Affine {
        if let Some(value) = self.constant(cell) {
            return Affine::constant(value.ln());
        }
        if let Some(known) = self.logarithms.get(&cell) {
            return known.clone();
        }
        let shape = Shape::Curve(Curve::Unary(Unary::Ln), self.operand(cell), false);
        let form = self.push(shape, None, Sides::BOTH);
        self.logarithms.entry(cell).or_insert(form).clone()
    }

    /// Adds what is known of a cell as a monomial, now that it has a column of the shape of its last step.
    pub(super) fn read_as_monomial(&mut self, cell: Cell, mut shape: Shape) -> Affine {
        let sides = self.sides[cell as usize];
        let powers = self.factor_facts[cell as usize][1]
            .then(|| self.powers(cell))
            .flatten()
            .unwrap_or_default();
        // A constant base takes no part in the curvature.
        let varying: Powers = powers
            .iter()
            .copied()
            .filter(|x| self.constant(x.0).is_none())
            .collect();
        if varying.len() < 2 {
            return self.push(shape, Some(cell), sides);
        }
        let exponents: Vec<Interval> = varying.iter().map(|x| x.1).collect();
        let sign = Self::bowl_sign(&exponents, sides);
        let is_open = |&(base, _): &(Cell, Interval)| !self.network.range(base).ln().is_bounded();
        let is_plain =
            matches!(exponents[..], [a, b] if a.abs() == Interval::ONE && b.abs() == Interval::ONE);
        let has_logarithm = powers.iter().all(|x| self.factor_facts[x.0 as usize][0])
            && (!is_plain || varying.iter().any(is_open));
        let operand = |this: &mut Self, base: Cell| match this.constant(base) {
            Some(value) => Operand {
                form: Affine::constant(value),
                cell: None,
            },
            None => this.operand(base),
        };
        let parts: Vec<_> = powers
            .iter()
            .map(|&(base, x)| (operand(self, base), x))
            .collect();
        if has_logarithm
            && (varying.len() > LONGEST_CHAIN || (sign.is_some() && sides != Sides::BOTH))
        {
            let (bases, exponents) = parts.iter().cloned().unzip();
            shape = Shape::Monomial(bases, exponents);
        }
        let form = self.push(shape, Some(cell), sides);
        self.columns[form.terms[0].0 as usize].bowl = sign.map(|sign| Bowl::Monomial(sign, parts));
        if has_logarithm {
            self.forms[cell as usize] = form.clone();
            let terms = powers.into_iter().chain([(cell, -Interval::ONE)]);
            let logs: Vec<_> = terms
                .map(|(base, exponent)| (exponent, self.logarithm(base)))
                .collect();
            self.rows.push((
                Affine::sum(Interval::ZERO, logs.iter().map(|(x, form)| (*x, form))),
                Interval::ZERO,
            ));
        }
        form
    }
}

//! Finds the terms of the form `s g(x / s)`, which are convex where `g` is and `s` is positive.
//!
//! They come from hull reformulations of disjunctions, from entropies, and as `x² / y`.

use surebox_interval_core::Interval;

use super::builder::Builder;
use super::{Operand, Shape, Sides};
use crate::Unary;
use crate::compile::graph::Function;
use crate::eval::{Cell, Curve};
use crate::outer::row::Affine;

/// Tuning: how deep in a factor a quotient is looked for.
const DEEPEST: u32 = 4;

impl Builder<'_> {
    /// The form of a product or a quotient that is made of perspectives.
    pub(super) fn perspective(&mut self, cell: Cell) -> Option<Affine> {
        let (function, [a, b, _]) = self.call(cell)?;
        let sides = self.sides[cell as usize];
        let is_scale = |cell: Cell| self.network.range(cell).lo() >= 0.0;
        match function {
            Function::Mul => {
                let dissolves = |&[s, x]: &[Cell; 2]| is_scale(s) && self.dissolves(s, x, DEEPEST);
                let [scale, other] = [[a, b], [b, a]].into_iter().find(dissolves)?;
                Some(self.times(scale, other, sides, DEEPEST))
            }
            Function::Div if is_scale(b) => {
                let (Function::Power(2), [base, ..]) = self.call(a)? else {
                    return None;
                };
                let shape =
                    Shape::Perspective(Curve::Power(2), [base, b].map(|x| self.operand(x)), None);
                Some(self.push(shape, Some(cell), sides))
            }
            _ => None,
        }
    }

    /// The dividend, if a cell is a quotient by `scale`.
    fn dividend(&self, scale: Cell, cell: Cell) -> Option<Cell> {
        let (function, [above, below, _]) = self.call(cell)?;
        (function == Function::Div && below == scale).then_some(above)
    }

    /// `scale` times a cell, if that is a constant plus multiples of quotients by it.
    fn cleared(&self, scale: Cell, cell: Cell) -> Option<Affine> {
        let (constant, terms) = self.terms(cell);
        let part = |&(factor, term): &(Interval, Cell)| {
            Some((factor, &self.forms[self.dividend(scale, term)? as usize]))
        };
        let parts = terms
            .iter()
            .map(part)
            .collect::<Option<Vec<_>>>()
            .filter(|parts| !parts.is_empty())?;
        Some(Affine::sum(
            Interval::ZERO,
            parts
                .into_iter()
                .chain([(constant, &self.forms[scale as usize])]),
        ))
    }

    /// For a cell `ln(scale / y)` or `ln(scale)`, the cell of `y`, if there is one.
    fn entropy(&self, scale: Cell, cell: Cell) -> Option<Option<Cell>> {
        let (Curve::Unary(Unary::Ln), argument) = self.curve(cell)? else {
            return None;
        };
        match self.call(argument) {
            _ if argument == scale => Some(None),
            Some((Function::Div, [above, below, _])) if above == scale => Some(Some(below)),
            _ => None,
        }
    }

    fn dissolves(&self, scale: Cell, cell: Cell, depth: u32) -> bool {
        let is_perspective = |term: Cell| {
            self.dividend(scale, term).is_some()
                || self.entropy(scale, term).is_some()
                || self
                    .curve(term)
                    .is_some_and(|(_, x)| self.cleared(scale, x).is_some())
                || (term != cell
                    && depth > 0
                    && self.call(term).is_none()
                    && self.dissolves(scale, term, depth - 1))
        };
        self.terms(cell).1.iter().any(|term| is_perspective(term.1))
    }

    /// `scale` times a cell, term by term. At a solution the scale is not 0, since a term divides by it or
    /// takes its logarithm.
    fn times(&mut self, scale: Cell, cell: Cell, sides: Sides, depth: u32) -> Affine {
        let (constant, terms) = self.terms(cell);
        let mut parts = vec![(constant, self.forms[scale as usize].clone())];
        for (factor, term) in terms {
            let (sides, below) = (sides.through(factor), self.operand(scale));
            let cleared = self
                .curve(term)
                .and_then(|(curve, x)| Some((curve, x, self.cleared(scale, x)?)));
            parts.push(if let Some(above) = self.dividend(scale, term) {
                (factor, self.forms[above as usize].clone())
            } else if let Some(other) = self.entropy(scale, term) {
                // s ln(s / y) = -s ln(y / s).
                let one = Operand {
                    form: Affine::constant(Interval::ONE),
                    cell: None,
                };
                let above = other.map_or(one, |y| self.operand(y));
                let shape = Shape::Perspective(Curve::Unary(Unary::Ln), [above, below], None);
                (
                    -factor,
                    self.push(shape, None, sides.through(-Interval::ONE)),
                )
            } else if let Some((curve, ratio, above)) = cleared {
                let shape =
                    Shape::Perspective(curve, [self.shortened(above, None), below], Some(ratio));
                (factor, self.push(shape, None, sides))
            } else if term != cell && depth > 0 && self.dissolves(scale, term, depth - 1) {
                (factor, self.times(scale, term, sides, depth - 1))
            } else {
                let shape = Shape::Product([below, self.operand(term)]);
                (factor, self.push(shape, None, sides))
            });
        }
        Affine::sum(
            Interval::ZERO,
            parts.iter().map(|(factor, form)| (*factor, form)),
        )
    }
}

//! Affine forms of every cell. A nonlinear operation adds one noise symbol, shared by its users.
//!
//! The forms hold at the solutions in the box, since they rest on ranges that HC4 has narrowed.

use surebox_interval_core::Interval;
use surebox_interval_core::ball::{Ball, FEW_ROUNDINGS, gamma};

use super::UNDERFLOW;
use super::line::{self, Line};
use crate::Binary;
use crate::compile::graph::Function;
use crate::eval::network::Network;
use crate::eval::{Cell, Curve, Instruction};

/// A value within `ball.rad` of `ball.mid` plus a combination of symbols in [-1, 1].
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct AffineForm {
    pub(super) ball: Ball,
    /// At least the magnitude of the value, up to rounding.
    size: f64,
    start: usize,
    end: usize,
}

impl AffineForm {
    const UNKNOWN: Self = Self {
        ball: Ball::new(0.0, f64::INFINITY),
        size: f64::INFINITY,
        start: 0,
        end: 0,
    };
}

/// Symbol `i` stands for variable `i`; the noise symbols follow.
#[derive(Clone, Debug, Default)]
pub(super) struct Forms {
    cells: Vec<AffineForm>,
    entries: Vec<(u32, f64)>,
    /// Where each symbol was last entered.
    places: Vec<usize>,
    /// The symbols' coefficients in the variables.
    pub(super) variables: Vec<Ball>,
    /// Whether each nonlinear operation is taken as its plain range.
    pub(super) is_flat: bool,
}

/// The function of one operand that an instruction is, if any, and its operand.
pub(super) fn curve(instruction: &Instruction, network: &Network) -> Option<(Curve, Cell)> {
    let [a, b, _] = instruction.operands;
    let is_narrow = |x: Interval| x.width() <= FEW_ROUNDINGS * x.mag() && x.is_bounded();
    Some(match instruction.function? {
        Function::Power(exponent) => (Curve::Power(exponent as i32), a),
        Function::Unary(function) => (Curve::Unary(function), a),
        Function::Binary(Binary::Pow) if is_narrow(network.range(b)) => {
            (Curve::RealPower(network.range(b)), a)
        }
        Function::Div if network.range(a) == Interval::ONE => (Curve::Power(-1), b),
        _ => return None,
    })
}

impl Forms {
    pub(super) fn symbol_count(&self) -> usize {
        self.places.len()
    }

    pub(super) fn size(&self) -> usize {
        self.entries.len()
    }

    /// Builds the forms, and gives up with `false` once they hold more than `limit` entries.
    pub(super) fn build(&mut self, network: &Network, limit: usize) -> bool {
        let tape = &network.program().tape;
        self.cells.resize(tape.cell_count, AffineForm::UNKNOWN);
        self.entries.clear();
        self.places.clear();
        self.variables.clear();
        for (variable, range) in network.variables().iter().enumerate() {
            let ball = Ball::around(*range);
            self.variables.push(ball);
            self.cells[variable] = self.with_noise(Self::constant(self.entries.len(), ball));
        }
        for instruction in &tape.instructions {
            let range = Ball::around(network.range(instruction.result));
            let form = match instruction.function {
                None => {
                    let (constant, terms) = tape.sum(instruction);
                    let terms = terms
                        .iter()
                        .map(|term| (term.cell, Ball::around(term.factor.value())));
                    self.combine(Ball::around(constant), terms)
                }
                Some(_) if self.is_flat => AffineForm::UNKNOWN,
                Some(function) => self.linearize(function, instruction, network, range),
            };
            self.cells[instruction.result as usize] = match form.size.is_finite() {
                true => form,
                false => self.with_noise(Self::constant(self.entries.len(), range)),
            };
            if self.entries.len() > limit {
                return false;
            }
        }
        true
    }

    fn constant(start: usize, ball: Ball) -> AffineForm {
        AffineForm {
            ball,
            size: ball.mid.abs() + ball.rad,
            start,
            end: start,
        }
    }

    /// Turns the radius of the newest form into a new symbol.
    fn with_noise(&mut self, form: AffineForm) -> AffineForm {
        let symbol = self.places.len() as u32;
        self.places.push(usize::MAX);
        if !form.size.is_finite() {
            return AffineForm::UNKNOWN;
        }
        debug_assert!(form.end == self.entries.len() && form.ball.rad >= 0.0);
        self.entries.push((symbol, form.ball.rad));
        AffineForm {
            ball: Ball::point(form.ball.mid),
            end: self.entries.len(),
            ..form
        }
    }

    fn linearize(
        &mut self,
        function: Function,
        instruction: &Instruction,
        network: &Network,
        range: Ball,
    ) -> AffineForm {
        let [mut a, b, _] = instruction.operands;
        let (x, y) = (network.range(a), network.range(b));
        let line = match function {
            _ if !(self.cells[a as usize].size + self.cells[b as usize].size).is_finite() => None,
            _ if !(x.is_bounded() && y.is_bounded()) => None,
            Function::Mul => Some(line::product(Ball::around(x), Ball::around(y))),
            Function::Power(2) => Some(line::square(Ball::around(x))),
            Function::Whole => return self.cells[a as usize],
            _ => match curve(instruction, network) {
                Some((curve, operand)) => {
                    a = operand;
                    curve.chord(network.range(operand))
                }
                None if function == Function::Div => {
                    Some(line::quotient(x, Ball::around(y), range))
                }
                None => line::mean_value(function, &[x, y, y]),
            },
        };
        // A line that is no better than the plain range is dropped, unless it is a constraint's only row.
        let is_row = || network.program().is_constrained(instruction.result);
        let useful = |line: &Line| {
            line.offset.is_finite()
                && (line.offset.rad < range.rad || !range.is_finite() || is_row())
        };
        let Some(Line { slopes, offset }) = line.filter(useful) else {
            return AffineForm::UNKNOWN;
        };
        let terms = [a, b]
            .into_iter()
            .zip(slopes)
            .filter(|(_, slope)| *slope != 0.0);
        let form = self.combine(
            offset,
            terms.map(|(cell, factor)| (cell, Ball::point(factor))),
        );
        self.with_noise(form)
    }

    /// The form of a constant plus multiples of cells.
    #[inline]
    pub(super) fn combine(
        &mut self,
        constant: Ball,
        terms: impl Iterator<Item = (Cell, Ball)>,
    ) -> AffineForm {
        let mut form = Self::constant(self.entries.len(), constant);
        let mut count = 0;
        for (cell, factor) in terms {
            let term = self.cells[cell as usize];
            form.ball.mid += factor.mid * term.ball.mid;
            form.ball.rad += factor.mid.abs() * term.ball.rad + factor.rad * term.size;
            form.size += (factor.mid.abs() + factor.rad) * term.size;
            count += 1;
            for entry in term.start..term.end {
                let (symbol, coefficient) = self.entries[entry];
                let place = &mut self.places[symbol as usize];
                if (form.start..self.entries.len()).contains(place) {
                    self.entries[*place].1 += factor.mid * coefficient;
                } else {
                    *place = self.entries.len();
                    self.entries.push((symbol, factor.mid * coefficient));
                }
            }
        }
        // The midpoint and each coefficient are sums of `count` products. Symbols are at most 1, so
        // all their errors together are at most (count + 1) u times the sum of all magnitudes,
        // which is `size`. The radius rounds count + 4 times. `gamma` has a factor of two to spare
        // on the first, so `size` may fall short by its own roundings, however deep the tape.
        let rounding = gamma(count) * form.size + UNDERFLOW;
        form.ball.rad += rounding + gamma(count) * form.ball.rad;
        form.size += rounding;
        form.end = self.entries.len();
        if form.size.is_finite() {
            form
        } else {
            AffineForm::UNKNOWN
        }
    }

    pub(super) fn of(&self, cell: Cell) -> AffineForm {
        self.cells[cell as usize]
    }

    pub(super) fn entries(&self, form: &AffineForm) -> &[(u32, f64)] {
        &self.entries[form.start..form.end]
    }

    /// A cell's value when the symbols take the values `point`.
    pub(super) fn value(&self, cell: Cell, point: &[f64]) -> f64 {
        let form = &self.cells[cell as usize];
        self.entries(form)
            .iter()
            .fold(form.ball.mid, |sum, &(symbol, factor)| {
                sum + factor * point[symbol as usize]
            })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{config, range_and_point};

    proptest! {
        #![proptest_config(config())]

        #[test]
        fn a_combination_holds_its_value(
            variables in prop::collection::vec((range_and_point(), -1.0..=1.0f64), 3),
            terms in prop::collection::vec((0..3 as Cell, range_and_point()), 1..8),
        ) {
            let mut forms = Forms::default();
            for &((range, _), _) in &variables {
                let form = forms.with_noise(Forms::constant(forms.size(), Ball::around(range)));
                forms.cells.push(form);
            }
            let at = |forms: &Forms, form: AffineForm| {
                let term = |&(symbol, factor): &(u32, f64)| Interval::point(factor) * variables[symbol as usize].1;
                form.ball.tight_interval() + forms.entries(&form).iter().map(term).sum::<Interval>()
            };
            let factors = terms.iter().map(|&(cell, (factor, _))| (cell, Ball::around(factor)));
            let sum = forms.combine(Ball::default(), factors);
            let truth = terms.iter().map(|&(cell, (_, factor))| at(&forms, forms.of(cell)) * factor);
            prop_assert!(at(&forms, sum).intersects(truth.sum()));
        }
    }
}

//! Bounds for unbounded variables, from the sign that a constraint keeps towards infinity.
//!
//! Interval arithmetic cannot tell `x^3 - 2x` from zero once both terms overflow. But a function
//! stays positive from a point on if its first derivatives are positive there, and the next one is
//! all the way (Newton's bound on the roots of a polynomial).

use rustc_hash::FxHashMap;
use surebox_interval_core::Interval;

use crate::compile::graph::Function;
use crate::eval::{Cell, Cone, Instruction, Tape};
use crate::expr::series::{ORDERS, Series, at, product, quotient};

/// The largest cone to examine.
pub(crate) const LARGEST: u64 = 2000;
/// Where a tail is tried to begin. Any choice is sound.
const STARTS: [f64; 7] = [4.0, 64.0, 1e4, 1e8, 1e16, 1e32, 1e64];

/// The series of a function, if it is a smooth one whose series is known.
fn apply(function: Function, a: &Series, b: &Series) -> Option<Series> {
    match function {
        _ if a.len() == 1 && b.len() == 1 => None,
        Function::Mul => Some(product(a, b)),
        Function::Power(exponent) => ((exponent as usize) < ORDERS)
            .then(|| (1..exponent).fold(a.clone(), |power, _| product(&power, a))),
        Function::Div => quotient(a, b),
        Function::Unary(function) => (function.facts().series)(a),
        Function::Binary(function) => (function.facts().series)(a, b),
        Function::Chi | Function::Unsure | Function::Whole => None,
    }
}

/// One constraint, as a function of the one variable in it that is unbounded.
pub(crate) struct Tail<'a> {
    tape: &'a Tape,
    cone: &'a Cone,
    variable: Cell,
    /// The values that the constraint allows the cone's root.
    allowed: Interval,
}

impl<'a> Tail<'a> {
    /// The tail of a cone with one unbounded variable, unless the cone is large, or a tree, on
    /// which HC4 does as well.
    pub(crate) fn of(
        tape: &'a Tape,
        cone: &'a Cone,
        allowed: Interval,
        domains: &[Interval],
    ) -> Option<Self> {
        let mut unbounded = cone
            .variables
            .iter()
            .filter(|&&v| !domains[v as usize].is_bounded());
        let (Some(&variable), None) = (unbounded.next(), unbounded.next()) else {
            return None;
        };
        let is_tree = || {
            let reads = tape
                .instructions_of(cone)
                .flat_map(|x| tape.operands(x))
                .count();
            reads < cone.variables.len() + tape.instructions_of(cone).count()
        };
        (cone.cost <= LARGEST && !is_tree()).then_some(Self {
            tape,
            cone,
            variable,
            allowed,
        })
    }

    /// An instruction's series on the whole tail, and at its start.
    fn expand(
        &self,
        instruction: &Instruction,
        cells: &FxHashMap<Cell, [Series; 2]>,
    ) -> [Series; 2] {
        let Some(function) = instruction.function else {
            let (constant, terms) = self.tape.sum(instruction);
            return [0, 1].map(|place| {
                let mut sum = vec![constant];
                for term in terms {
                    let series = &cells[&term.cell][place];
                    sum.resize(sum.len().max(series.len()), Interval::ZERO);
                    sum.iter_mut()
                        .zip(series)
                        .for_each(|(sum, x)| *sum += term.factor.value() * *x);
                }
                sum
            });
        };
        let operands = instruction.operands.map(|cell| &cells[&cell]);
        match [0, 1].map(|place| apply(function, &operands[0][place], &operands[1][place])) {
            [Some(tail), Some(start)] => [tail, start],
            // Any other value counts as a parameter that is free within its range.
            _ => [0, 1].map(|_| vec![function.apply(&operands.map(|series| series[0][0])).0]),
        }
    }

    /// Whether the constraint fails wherever `direction` times the variable is at least `start`.
    fn is_excluded(&self, domains: &[Interval], direction: f64, start: f64) -> bool {
        let constant = |&cell: &Cell| (cell, [0, 1].map(|_| vec![domains[cell as usize]]));
        let mut cells: FxHashMap<_, _> = self.cone.variables.iter().map(constant).collect();
        let places = [Interval::new(start, f64::INFINITY), Interval::point(start)];
        cells.insert(
            self.variable,
            places.map(|place| vec![direction * place, Interval::point(direction)]),
        );
        for instruction in self.tape.instructions_of(self.cone) {
            cells.insert(instruction.result, self.expand(instruction, &cells));
        }
        let [tail, first] = &cells[&self.cone.root];
        let keeps = |sign: f64, is_beyond: bool| {
            let has_sign = |x: Interval| !x.is_empty() && (sign * x).lo() >= 0.0;
            let last =
                (1..ORDERS).find(|&order| has_sign(at(tail, order)) || !has_sign(at(first, order)));
            is_beyond && last.is_some_and(|order| has_sign(at(tail, order)))
        };
        !first[0].is_empty()
            && (keeps(1.0, first[0].lo() > self.allowed.hi())
                || keeps(-1.0, first[0].hi() < self.allowed.lo()))
    }

    /// Cuts the tails that hold no solution off the variable's domain.
    pub(crate) fn cut(&self, domains: &mut [Interval]) {
        for direction in [1.0, -1.0] {
            let range = direction * domains[self.variable as usize];
            if range.hi() == f64::INFINITY
                && let Some(start) = STARTS
                    .into_iter()
                    .find(|&start| self.is_excluded(domains, direction, start))
            {
                domains[self.variable as usize] = direction * Interval::new(range.lo(), start);
            }
        }
    }
}

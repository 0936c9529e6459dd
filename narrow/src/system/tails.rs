//! Bounds for unbounded variables, from the sign that a constraint keeps towards infinity.
//!
//! Interval arithmetic cannot tell `x^3 - 2x` from zero once both terms overflow. But a function
//! stays positive from a point on if its first derivatives are positive there, and the next one is
//! all the way (Newton's bound on the roots of a polynomial).

use rustc_hash::FxHashMap;
use surebox_interval_core::Interval;

use crate::graph::Function;
use crate::tape::{Cell, Cone, Instruction, Tape};
use crate::{Binary, Unary};

/// The length of a Taylor series.
const ORDERS: usize = 13;
/// The largest cone to examine.
pub(super) const LARGEST: u64 = 2000;
const STARTS: [f64; 7] = [4.0, 64.0, 1e4, 1e8, 1e16, 1e32, 1e64];

/// Taylor coefficients. Those left out are zero, if there are fewer than `ORDERS`.
type Series = Vec<Interval>;

fn at(series: &Series, order: usize) -> Interval {
    series.get(order).copied().unwrap_or(Interval::ZERO)
}

fn total(orders: std::ops::Range<usize>, term: impl Fn(usize) -> Interval) -> Interval {
    orders.fold(Interval::ZERO, |sum, order| sum + term(order))
}

fn product(a: &Series, b: &Series) -> Series {
    let term = |k: usize| {
        total(k.saturating_sub(b.len() - 1)..a.len().min(k + 1), |j| {
            a[j] * b[k - j]
        })
    };
    (0..ORDERS.min(a.len() + b.len() - 1)).map(term).collect()
}

/// The series in which each coefficient after `first` follows from the earlier ones.
fn recurrence(first: Interval, next: impl Fn(&Series, usize) -> Interval) -> Series {
    let mut series = vec![first];
    (1..ORDERS).for_each(|order| series.push(next(&series, order)));
    series
}

/// The exponential of a multiple of `a`.
fn exp(a: &Series, rate: Interval) -> Series {
    recurrence((rate * a[0]).exp(), |e, k| {
        rate * total(1..k + 1, |j| j as f64 * at(a, j) * e[k - j]) / k as f64
    })
}

/// The series of a function, if it is one of the smooth ones handled here.
fn apply(function: Function, a: &Series, b: &Series) -> Option<Series> {
    Some(match function {
        _ if a.len() == 1 && b.len() == 1 => return None,
        Function::Mul => product(a, b),
        Function::Power(exponent) if (exponent as usize) < ORDERS => {
            (1..exponent).fold(a.clone(), |power, _| product(&power, a))
        }
        Function::Div if !b[0].contains(0.0) => recurrence(a[0] / b[0], |q, k| {
            (at(a, k) - total(1..k + 1, |j| at(b, j) * q[k - j])) / b[0]
        }),
        Function::Unary(Unary::Exp) => exp(a, Interval::ONE),
        Function::Binary(Binary::Pow) if a.len() == 1 && a[0].lo() > 0.0 => exp(b, a[0].ln()),
        Function::Unary(function @ (Unary::Sinh | Unary::Cosh)) => {
            let sign = if function == Unary::Sinh { -0.5 } else { 0.5 };
            let (rising, falling) = (exp(a, Interval::ONE), exp(a, -Interval::ONE));
            rising
                .into_iter()
                .zip(falling)
                .map(|(up, down)| 0.5 * up + sign * down)
                .collect()
        }
        Function::Unary(Unary::Ln) if a[0].lo() > 0.0 => recurrence(a[0].ln(), |l, k| {
            (at(a, k) - total(1..k, |j| j as f64 * l[j] * at(a, k - j)) / k as f64) / a[0]
        }),
        Function::Unary(Unary::Sqrt) if a[0].lo() > 0.0 => recurrence(a[0].sqrt(), |s, k| {
            (at(a, k) - total(1..k, |j| s[j] * s[k - j])) / (2.0 * s[0])
        }),
        _ => return None,
    })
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

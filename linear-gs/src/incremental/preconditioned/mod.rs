//! Chiu and Lee's incremental preconditioning (their Algorithm 1), made sound.
//!
//! A new row is a combination of the *given* equations, and the other rows subtract point multiples
//! of it, right-hand side included. So each row encloses an exact real combination of the
//! equations, whatever the rounding errors in the preconditioner. The paper's Lemma 3 is not used.

mod history;
mod sweep;

use rustc_hash::FxHashMap;

use super::Addition;
use super::row::{RHS, Row};
use crate::Equation;
use crate::point::{axpy, largest, vectorized};
use crate::verified::dependence;
use history::History;

/// A reduced entry below this share of the terms that went into its row is a rounded zero.
const DEPENDENT: f64 = 1e-11;

/// How the preconditioned system follows the preconditioner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Update {
    InPlace,
    Afresh,
}

/// An independent equation.
#[derive(Clone, Debug)]
struct Given {
    row: Row,
    /// Its largest coefficient.
    size: f64,
    pivot: usize,
}

/// A row of the preconditioner `P`, and the same row of `P [b | A]`.
#[derive(Clone, Debug)]
struct Reduced {
    weights: Vec<f64>,
    row: Row,
    /// The rank just after the last change.
    version: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Preconditioned {
    update: Update,
    /// The variable in each position after the right-hand side.
    variables: Vec<usize>,
    positions: FxHashMap<usize, usize>,
    given: Vec<Given>,
    reduced: Vec<Reduced>,
    history: History,
}

impl Preconditioned {
    pub fn new(update: Update) -> Self {
        Self {
            update,
            variables: Vec::new(),
            positions: FxHashMap::default(),
            given: Vec::new(),
            reduced: Vec::new(),
            history: History::default(),
        }
    }

    pub fn rank(&self) -> usize {
        self.given.len()
    }

    pub fn column(&self, variable: usize) -> Option<usize> {
        self.positions.get(&variable).copied()
    }

    /// Whether all the variables of an equation are here already.
    pub fn covers(&self, equation: &Equation) -> bool {
        self.rank() > 0
            && equation
                .variables()
                .all(|variable| self.column(variable).is_some())
    }

    fn width(&self) -> usize {
        1 + self.variables.len()
    }

    pub fn add(&mut self, equation: &Equation) -> Addition {
        let mut given = self.lay_out(equation);
        let weights = self.forward_weights(&given.row);
        let row = combine(&weights, self.given.iter().chain([&given]), self.width());
        let sizes = self.given.iter().chain([&given]).map(|given| given.size);
        let scale = largest(
            weights
                .iter()
                .zip(sizes)
                .map(|(weight, size)| weight * size),
        );
        if let Some(pivot) = self.choose_pivot(&row, DEPENDENT * scale) {
            given.pivot = pivot;
            self.given.push(given);
            self.append(weights, &row);
            return Addition::Independent;
        }
        self.forget_unused_variables();
        let used = self
            .given
            .iter()
            .zip(&weights)
            .filter(|(_, weight)| **weight != 0.0);
        let others: Vec<_> = used
            .map(|(given, weight)| (self.equation(&given.row), -weight))
            .collect();
        dependence::test(
            equation,
            others.iter().map(|(other, weight)| (other, *weight)),
        )
        .into()
    }

    /// The equation as a dense row, with a new position for each new variable.
    fn lay_out(&mut self, equation: &Equation) -> Given {
        for variable in equation.variables() {
            self.positions.entry(variable).or_insert_with(|| {
                self.variables.push(variable);
                self.variables.len()
            });
        }
        let mut row = Row::zeros(self.width());
        row.set(RHS, equation.rhs);
        for (variable, coefficient) in &equation.terms {
            row.set(self.positions[variable], *coefficient);
        }
        Given {
            size: largest(row.mid[1..].iter().copied()),
            row,
            pivot: RHS,
        }
    }

    fn equation(&self, row: &Row) -> Equation {
        let terms =
            (1..row.len()).map(|position| (self.variables[position - 1], row.get(position)));
        Equation::new(terms, row.get(RHS))
    }

    fn forget_unused_variables(&mut self) {
        let used = self.given.last().map_or(0, |given| given.row.len() - 1);
        for variable in self.variables.drain(used..) {
            self.positions.remove(&variable);
        }
    }

    /// Forward substitution: the weights of the equations that clear the pivots from a new row.
    fn forward_weights(&self, row: &Row) -> Vec<f64> {
        let mut weights = vec![0.0; self.reduced.len() + 1];
        weights[self.reduced.len()] = 1.0;
        vectorized(
            #[inline(always)]
            || {
                for (given, reduced) in self.given.iter().zip(&self.reduced) {
                    let entry = row.mid_at(given.pivot);
                    if entry != 0.0 {
                        axpy(
                            &mut weights[..reduced.weights.len()],
                            -entry,
                            &reduced.weights,
                        );
                    }
                }
            },
        );
        weights
    }

    /// The free position of largest magnitude, if that is above `least`.
    fn choose_pivot(&self, row: &Row, least: f64) -> Option<usize> {
        let mut sizes: Vec<f64> = row.mid.iter().map(|x| x.abs()).collect();
        sizes[RHS] = 0.0;
        self.given.iter().for_each(|given| sizes[given.pivot] = 0.0);
        let best = (0..sizes.len()).max_by(|&a, &b| sizes[a].total_cmp(&sizes[b]))?;
        (sizes[best] > least && sizes[best].is_normal()).then_some(best)
    }

    /// Normalisation and backward substitution, for the first given equation that has had none.
    fn append(&mut self, mut weights: Vec<f64>, unscaled: &Row) {
        let (step, version) = (self.reduced.len(), self.reduced.len() + 1);
        let pivot = self.given[step].pivot;
        let reciprocal = unscaled.mid[pivot].recip();
        weights.iter_mut().for_each(|weight| *weight *= reciprocal);
        let mut row = Row::default();
        row.add_multiple(reciprocal, unscaled);
        for (index, other) in self.reduced.iter_mut().enumerate() {
            let factor = -other.row.mid_at(pivot);
            if factor == 0.0 {
                continue;
            }
            self.history.save(step, index, other);
            other.version = version;
            other.weights.resize(version, 0.0);
            vectorized(
                #[inline(always)]
                || {
                    axpy(&mut other.weights, factor, &weights);
                    match self.update {
                        Update::InPlace => other.row.add_multiple(factor, &row),
                        Update::Afresh => {
                            other.row = combine(&other.weights, self.given.iter(), row.len())
                        }
                    }
                },
            );
        }
        self.history.trim(version * (2 * row.len() + version));
        self.reduced.push(Reduced {
            weights,
            row,
            version,
        });
    }
}

/// Encloses the sum of the equations with these weights.
fn combine<'a>(weights: &[f64], equations: impl Iterator<Item = &'a Given>, width: usize) -> Row {
    let mut sum = Row::zeros(width);
    vectorized(
        #[inline(always)]
        || {
            for (&weight, given) in weights.iter().zip(equations) {
                sum.add_multiple(weight, &given.row);
            }
        },
    );
    sum
}

//! Start systems, and the points at which their paths begin. They only propose.

use std::f64::consts::TAU;

use nalgebra::{DMatrix, DVector};
use rustc_hash::FxHashSet;

use super::Complex;
use super::cells::Cell;
use super::system::{Equation, System, degree, degree_of};
use crate::Powers;

/// A path begins where each term outside its cell is damped by `exp(-DAMPING)` or more.
const DAMPING: f64 = 9.0;

pub fn on_circle(turns: f64) -> Complex {
    let (sine, cosine) = (TAU * turns).sin_cos();
    Complex::new(cosine, sine)
}

/// Whether the mixed volume is the product of the degrees: for each set of variables, as many
/// equations have a leading term in those alone (Bihan and Soprunov). It says no if the sets are too many.
pub fn fills_degrees(equations: &[Equation]) -> bool {
    let leading = |equation: &Equation| -> Vec<u64> {
        let top = degree_of(equation);
        let terms = equation.iter().filter(|(powers, _)| degree(powers) == top);
        let set = |powers: &Powers| {
            powers
                .iter()
                .fold(0, |all, (variable, _)| all | 1 << variable)
        };
        terms.map(|(powers, _)| set(powers)).collect()
    };
    let sets: Vec<_> = equations.iter().map(leading).collect();
    let product: f64 = equations.iter().map(|x| f64::from(degree_of(x))).product();
    let is_touched = |face: u64| {
        let touching = sets
            .iter()
            .filter(|own| own.iter().any(|set| set & !face == 0));
        touching.take(face.count_ones() as usize).count() == face.count_ones() as usize
    };
    sets.len() <= 16
        && f64::from(1 << sets.len()) <= 64.0 * product
        && (1..1 << sets.len()).all(is_touched)
}

/// The one cell of the equations `x_i^degree = constant`, whose terms the system has.
pub fn total_degree_cell(system: &System) -> Cell {
    let pair = |(equation, &degree): (usize, &u32)| {
        let is_pure = |&term: &usize| system.terms[term].powers == [(equation as u32, degree)];
        let span = system.span(equation);
        [
            span.start,
            span.clone().find(is_pure).expect("it was added"),
        ]
        .map(|x| x as u32)
    };
    Cell {
        pairs: system.degrees.iter().enumerate().map(pair).collect(),
        volume: (system.degrees.iter())
            .fold(1, |product: u64, &x| product.saturating_mul(x.into())),
    }
}

/// The roots of a cell's binomials, and how the other terms set in.
pub struct Binomials {
    /// The arguments of one root, in turns.
    first: DVector<f64>,
    /// Steps to other roots, in turns, and how many times each may be taken.
    steps: Vec<(DVector<f64>, u64)>,
    /// The power of each term. The largest is 1.
    pub powers: Vec<f64>,
    pub time: f64,
}

impl Binomials {
    /// The start system's coefficients are on the unit circle. Without `heights`, it has no other terms.
    pub fn new(system: &System, cell: &Cell, start: &[Complex], heights: &[f64]) -> Option<Self> {
        let size = system.size();
        let mut edges = DMatrix::<f64>::zeros(size, size);
        for (row, pair) in cell.pairs.iter().enumerate() {
            for (&term, sign) in pair.iter().zip([-1.0, 1.0]) {
                for &(variable, exponent) in &system.terms[term as usize].powers {
                    edges[(row, variable as usize)] += sign * f64::from(exponent);
                }
            }
        }
        let inverse = edges.try_inverse()?;
        let solved = |side: &dyn Fn(usize, usize) -> f64| {
            let sides = cell
                .pairs
                .iter()
                .map(|&[a, b]| side(a as usize, b as usize));
            &inverse * DVector::from_iterator(size, sides)
        };
        let mut powers = Vec::new();
        if !heights.is_empty() {
            let normal = solved(&|a, b| heights[a] - heights[b]);
            let level = |term: usize| {
                let parts = system.terms[term].powers.iter();
                heights[term]
                    + parts
                        .map(|&(v, n)| f64::from(n) * normal[v as usize])
                        .sum::<f64>()
            };
            for (equation, pair) in cell.pairs.iter().enumerate() {
                let least = level(pair[0] as usize);
                let slack = |term: usize| {
                    if pair.contains(&(term as u32)) {
                        0.0
                    } else {
                        level(term) - least
                    }
                };
                powers.extend(system.span(equation).map(slack));
            }
        }
        let largest = powers.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        powers.iter_mut().for_each(|x| *x /= largest);
        let least = powers
            .iter()
            .copied()
            .filter(|x| *x > 0.0)
            .fold(1.0, f64::min);
        Some(Self {
            first: solved(&|a, b| (-start[a] / start[b]).im.atan2((-start[a] / start[b]).re) / TAU),
            steps: steps(&inverse, cell.volume as i64, heights.is_empty()),
            powers,
            time: (DAMPING / least).ln_1p(),
        })
    }

    /// The root with a number below the cell's volume.
    pub fn root(&self, mut number: u64) -> Vec<Complex> {
        let mut turns = self.first.clone();
        for (step, order) in &self.steps {
            turns.axpy((number % order) as f64, step, 1.0);
            number /= order;
        }
        turns.iter().map(|x| on_circle(*x)).collect()
    }
}

/// The columns of the inverse, each with its order modulo whole turns and the columns before it.
fn steps(inverse: &DMatrix<f64>, volume: i64, is_diagonal: bool) -> Vec<(DVector<f64>, u64)> {
    let columns = inverse.column_iter().map(|column| column.into_owned());
    if is_diagonal {
        return columns
            .map(|x| (x.clone(), (1.0 / x.amax()).round() as u64))
            .collect();
    }
    let mut group = FxHashSet::from_iter([vec![0; inverse.nrows()]]);
    let order = |column: DVector<f64>| {
        let shifted = |from: &[i64], times: i64| -> Vec<i64> {
            let parts = from.iter().zip(&column);
            parts
                .map(|(x, y)| (x + times * (y * volume as f64).round() as i64).rem_euclid(volume))
                .collect()
        };
        if group.len() as i64 >= volume {
            return None;
        }
        let zero = vec![0; column.len()];
        let order = (1..volume)
            .find(|&times| group.contains(&shifted(&zero, times)))
            .unwrap_or(volume);
        group = group
            .iter()
            .flat_map(|x| (0..order).map(|times| shifted(x, times)))
            .collect();
        Some((column, order as u64))
    };
    columns.map_while(order).collect()
}

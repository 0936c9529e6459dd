//! A square system in floats, scaled by powers of two, as a table of monomials.

use nalgebra::{DMatrix, DVector};
use rustc_hash::FxHashMap;
use surebox_interval_core::Interval;
use surebox_interval_core::ball::Ball;

use crate::{GaveUp, Powers};

/// The limits on which the bounds in `cells` and `proof` rest.
pub const MOST_UNKNOWNS: usize = 64;
pub const HIGHEST_DEGREE: u32 = 64;
const MOST_TERMS: usize = 20_000;

/// An equation's terms, each monomial once. A coefficient is some number in its interval.
pub type Equation = Vec<(Powers, Interval)>;

pub struct Term {
    pub powers: Powers,
    pub coefficient: Ball,
    /// Its place in the table.
    pub monomial: usize,
    /// For each variable in it: that variable, its exponent, and the place of the monomial over it.
    pub slopes: Vec<(usize, f64, usize)>,
}

pub struct System {
    /// The terms of all equations. Each equation's first is its constant, be it 0.
    pub terms: Vec<Term>,
    starts: Vec<usize>,
    pub degrees: Vec<u32>,
    /// Monomial 0 is 1. Each later one is an earlier one times a variable.
    pub products: Vec<(usize, usize)>,
    /// What the variables here must be multiplied by.
    pub units: Vec<f64>,
}

pub fn degree(powers: &Powers) -> u32 {
    powers.iter().map(|(_, exponent)| exponent).sum()
}

pub fn degree_of(equation: &Equation) -> u32 {
    (equation.iter().map(|(powers, _)| degree(powers)).max()).unwrap_or(0)
}

#[derive(Default)]
struct Table {
    places: FxHashMap<Powers, usize>,
    products: Vec<(usize, usize)>,
}

fn lowered(powers: &Powers, factor: usize) -> Powers {
    let mut rest = powers.clone();
    rest[factor].1 -= 1;
    rest.retain(|(_, exponent)| *exponent > 0);
    rest
}

impl Table {
    fn place(&mut self, powers: &Powers) -> usize {
        if powers.is_empty() {
            return 0;
        }
        if let Some(&place) = self.places.get(powers) {
            return place;
        }
        let is_known = |&factor: &usize| self.places.contains_key(&lowered(powers, factor));
        let factor = (0..powers.len()).find(is_known).unwrap_or(0);
        let rest = self.place(&lowered(powers, factor));
        self.products.push((rest, powers[factor].0 as usize));
        self.places.insert(powers.clone(), self.products.len());
        self.products.len()
    }
}

/// The binary exponents of the units that make each equation's terms most alike in size (Morgan).
fn unit_exponents(equations: &[Equation]) -> Vec<f64> {
    let size = equations.len();
    let (mut normal, mut right) = (DMatrix::identity(size, size) * 1e-3, DVector::zeros(size));
    for equation in equations {
        let (mut sum, mut total, mut count) = (DVector::zeros(size), 0.0, 0.0);
        for (powers, coefficient) in equation.iter().filter(|(_, x)| !x.contains(0.0)) {
            let bits = coefficient.mag().log2();
            (total, count) = (total + bits, count + 1.0);
            for &(row, a) in powers {
                sum[row as usize] += f64::from(a);
                right[row as usize] -= f64::from(a) * bits;
                for &(column, b) in powers {
                    normal[(row as usize, column as usize)] += f64::from(a * b);
                }
            }
        }
        // Each equation has a free factor, which takes out the means.
        normal.ger(-1.0 / f64::max(count, 1.0), &sum, &sum, 1.0);
        right.axpy(total / f64::max(count, 1.0), &sum, 1.0);
    }
    let solution = normal.cholesky().map(|factors| factors.solve(&right));
    let whole = |x: &f64| x.round().clamp(-300.0, 300.0);
    solution.map_or(vec![0.0; size], |x| x.iter().map(whole).collect())
}

/// Exactly `2^exponent`, for a whole number that is not near the ends of the doubles.
fn power_of_two(exponent: f64) -> Result<f64, GaveUp> {
    (exponent.abs() < 1000.0)
        .then(|| f64::from_bits(((exponent as i64 + 1023) as u64) << 52))
        .ok_or(GaveUp::Unsuitable)
}

/// Whether the equations are within the limits, and have as many unknowns.
pub fn is_suitable(equations: &[Equation]) -> bool {
    let is_fit = |(powers, coefficient): &(Powers, Interval)| {
        let is_known = |&(variable, _): &(u32, u32)| (variable as usize) < equations.len();
        coefficient.is_bounded() && !coefficient.is_empty() && powers.iter().all(is_known)
    };
    (1..=MOST_UNKNOWNS).contains(&equations.len())
        && equations.iter().map(Vec::len).sum::<usize>() <= MOST_TERMS
        && (equations.iter()).all(|x| (1..=HIGHEST_DEGREE).contains(&degree_of(x)))
        && equations.iter().flatten().all(is_fit)
}

impl System {
    /// Takes [suitable](is_suitable) equations.
    pub fn new(mut equations: Vec<Equation>) -> Result<Self, GaveUp> {
        let exponents = unit_exponents(&equations);
        let shift = |powers: &Powers| -> f64 {
            let part = |&(variable, n): &(u32, u32)| f64::from(n) * exponents[variable as usize];
            powers.iter().map(part).sum()
        };
        let (mut table, mut terms, mut starts) = (Table::default(), Vec::new(), vec![0]);
        for equation in &mut equations {
            equation.sort_by_key(|(powers, _)| degree(powers));
            if !equation[0].0.is_empty() {
                equation.insert(0, (Vec::new(), Interval::ZERO));
            }
            let bits = |(powers, x): &(Powers, Interval)| x.mag().log2().round() + shift(powers);
            let largest = equation.iter().map(bits).fold(f64::NEG_INFINITY, f64::max);
            for (powers, coefficient) in equation.iter() {
                let slope = |(factor, &(variable, n)): (usize, &(u32, u32))| {
                    let rest = table.place(&lowered(powers, factor));
                    (variable as usize, f64::from(n), rest)
                };
                terms.push(Term {
                    slopes: powers.iter().enumerate().map(slope).collect(),
                    monomial: table.place(powers),
                    coefficient: Ball::tightly_around(
                        *coefficient * power_of_two(shift(powers) - largest)?,
                    ),
                    powers: powers.clone(),
                });
            }
            starts.push(terms.len());
        }
        Ok(Self {
            terms,
            starts,
            degrees: equations.iter().map(degree_of).collect(),
            products: table.products,
            units: (exponents.iter().map(|x| power_of_two(*x))).collect::<Result<_, _>>()?,
        })
    }

    pub fn size(&self) -> usize {
        self.degrees.len()
    }

    /// The places of an equation's terms.
    #[inline(always)]
    pub fn span(&self, equation: usize) -> std::ops::Range<usize> {
        self.starts[equation]..self.starts[equation + 1]
    }

    /// The complex products in one evaluation of the equations and their Jacobian.
    pub fn evaluation_cost(&self) -> usize {
        self.products.len() + self.terms.iter().map(|x| 2 + x.slopes.len()).sum::<usize>()
    }
}

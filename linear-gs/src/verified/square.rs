//! Square systems: iterative refinement, then a bound on what error is left.

use surebox_interval_core::Interval;
use surebox_interval_core::ball::Ball;
use surebox_interval_core::round::two_sum;

use super::{dense, sparse};
use crate::point::largest;
use crate::{Equation, System};

const MAX_REFINEMENTS: usize = 40;
/// Tuning: refinement ends once a step is more than this share of the last.
const STALLED: f64 = 0.7;
/// A relative change this small cannot affect the last bit.
const CONVERGED: f64 = f64::EPSILON / 65536.0;

/// An approximate inverse of a system's midpoint matrix.
pub(super) trait Inverse {
    fn solve(&self, rhs: &[f64]) -> Vec<f64>;

    fn solve_transposed(&self, rhs: &[f64]) -> Vec<f64>;

    /// Proves that every matrix of `system` is regular, and encloses `e` in `A e = r` for all `r`
    /// with `|r| <= residual`. Nothing is gained by an enclosure tighter than `± enough`.
    fn enclose_error(&self, system: &System, residual: &[f64], enough: f64) -> Option<Vec<f64>>;

    /// An enclosure that is tighter than the error bound when the coefficients are wide.
    fn enclose_thick(&self, _system: &System) -> Option<Vec<Interval>> {
        None
    }
}

pub(super) struct Square<'a> {
    system: &'a System,
    inverse: Box<dyn Inverse>,
}

/// An approximate solution in twice the working precision, and the size of its residual.
struct Refined {
    head: Vec<f64>,
    tail: Vec<f64>,
    residual: Vec<f64>,
}

impl<'a> Square<'a> {
    /// `None` if the midpoint matrix is singular in floating point, or too large.
    pub fn new(system: &'a System) -> Option<Self> {
        let inverse: Box<dyn Inverse> = match sparse::factorise(system, 0.0) {
            Some(factors) if factors.pivots().count() < system.unknowns => return None,
            Some(factors) => Box::new(factors),
            None => Box::new(dense::Preconditioner::new(system)?),
        };
        Some(Self { system, inverse })
    }

    /// Proves that each real system has exactly one solution, and encloses them all.
    pub fn enclose(&self) -> Option<Vec<Interval>> {
        let Refined {
            head,
            tail,
            residual,
        } = self.refine();
        let size = largest(head.iter().copied());
        let error = self
            .inverse
            .enclose_error(self.system, &residual, CONVERGED * size);
        if error.is_some()
            && let Some(exact) = self.exact_solution(&head, CONVERGED * size)
        {
            return Some(exact);
        }
        let around = |(j, error): (usize, f64)| {
            Ball::point(head[j]).tight_interval() + Ball::new(tail[j], error).tight_interval()
        };
        let thin = error.map(|error| {
            error
                .into_iter()
                .enumerate()
                .map(around)
                .collect::<Vec<_>>()
        });
        match (thin, self.inverse.enclose_thick(self.system)) {
            (Some(a), Some(b)) => Some(a.into_iter().zip(b).map(|(a, b)| a.intersect(b)).collect()),
            (thin, thick) => thin.or(thick),
        }
    }

    /// The approximate weights with which the equations add up to the left side of `equation`.
    pub fn combination_for(&self, equation: &Equation) -> Vec<f64> {
        let mut row = vec![0.0; self.system.unknowns];
        for &(j, a) in &equation.terms {
            row[j] = a.mid();
        }
        self.inverse.solve_transposed(&row)
    }

    fn refine(&self) -> Refined {
        let equations = &self.system.equations;
        let rhs: Vec<f64> = equations
            .iter()
            .map(|equation| equation.rhs.mid())
            .collect();
        let (mut head, mut tail) = (self.inverse.solve(&rhs), vec![0.0; rhs.len()]);
        let (mut last_step, mut steps) = (f64::INFINITY, 0);
        // The error bound exceeds the step by up to the condition number, which the first step shows.
        let mut condition = 1.0f64;
        loop {
            let residuals: Vec<_> = equations
                .iter()
                .map(|equation| equation.residual_at(&[&head, &tail]))
                .collect();
            let estimates: Vec<f64> = residuals.iter().map(|r| r.estimate()).collect();
            let step = self.inverse.solve(&estimates);
            let size = largest(step.iter().copied());
            if steps == 0 {
                condition = condition.max(size / (f64::EPSILON * largest(head.iter().copied())));
            }
            let is_negligible = |(d, x): (&f64, &f64)| condition * d.abs() <= CONVERGED * x.abs();
            let converged = step.iter().zip(&head).all(is_negligible);
            if converged || size >= STALLED * last_step || steps == MAX_REFINEMENTS {
                let residual = residuals.iter().map(|r| r.enclosure().mag()).collect();
                return Refined {
                    head,
                    tail,
                    residual,
                };
            }
            for ((head, tail), step) in head.iter_mut().zip(&mut tail).zip(step) {
                (*head, *tail) = two_sum(*head, *tail + step);
            }
            (last_step, steps) = (size, steps + 1);
        }
    }

    /// The solution as points, if it is `head` once the entries below `noise` are cleared.
    fn exact_solution(&self, head: &[f64], noise: f64) -> Option<Vec<Interval>> {
        let point: Vec<f64> = head
            .iter()
            .map(|&x| if x.abs() <= noise { 0.0 } else { x })
            .collect();
        let solves = |e: &Equation| e.residual_at(&[&point]).enclosure() == Interval::ZERO;
        let is_exact = self.system.equations.iter().all(solves);
        is_exact.then(|| {
            point
                .iter()
                .map(|&x| Ball::point(x).tight_interval())
                .collect()
        })
    }
}

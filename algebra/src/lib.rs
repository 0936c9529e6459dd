//! Exact algebra on polynomials with rational coefficients, under a work budget.
//!
//! This is plumbing for the other Surebox crates, and its API may change.
//!
//! A [`Quotient`] holds consequences of some equations that leave finitely many complex roots. It
//! gives boxes that cover the real ones, or each of them exactly, whatever its multiplicity. A
//! [`Homotopy`] gives such boxes far sooner, if all complex roots are simple.
//!
//! ```
//! use surebox_algebra::{Budget, Polynomial, Quotient};
//!
//! // A circle and its tangent.
//! let (x, y, one) = (Polynomial::variable(0), Polynomial::variable(1), Polynomial::one());
//! let equations = [&(&(&x * &x) + &(&y * &y)) - &one, &y - &one];
//! let budget = &mut Budget::new(1_000_000, &|| false);
//! let mut roots = Quotient::new(&equations, 2, budget)?.real_roots(budget)?;
//! assert_eq!(roots.len(), 1);
//! assert_eq!(roots[0].enclose(&y, budget)?, 1.0.into());
//! # Ok::<(), surebox_algebra::GaveUp>(())
//! ```

mod dependence;
mod eigen;
mod groebner;
mod homotopy;
mod isolation;
mod modular;
mod monomial;
mod polynomial;
mod quotient;
mod roots;
mod univariate;

pub use dashu_int::IBig as Integer;
pub use dashu_ratio::RBig as Rational;
pub use dependence::dependent;
pub use homotopy::Homotopy;
pub use polynomial::{Polynomial, Powers, enclose};
pub use quotient::Quotient;
pub use roots::Root;

use dashu_int::ops::BitTest;

/// Why there is no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GaveUp {
    /// The budget ran out. A larger one may do.
    Budget,
    /// The complex roots are infinitely many, or the system is of a kind that is not handled.
    Unsuitable,
}

/// Work that may still be done, in units of about a nanosecond.
pub struct Budget<'a> {
    left: u64,
    spent: u64,
    stop: &'a dyn Fn() -> bool,
}

impl<'a> Budget<'a> {
    /// A budget, which also runs out once `stop` gives `true`.
    pub fn new(work: u64, stop: &'a dyn Fn() -> bool) -> Self {
        Self {
            left: work,
            spent: 0,
            stop,
        }
    }

    /// The work done.
    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// Accounts for work that is about to be done.
    pub fn spend(&mut self, work: usize) -> Result<(), GaveUp> {
        self.left = (self.left.checked_sub(work as u64))
            .filter(|_| !(self.stop)())
            .ok_or(GaveUp::Budget)?;
        self.spent += work as u64;
        Ok(())
    }

    /// Runs a step that may take at most this much of the budget.
    fn within<R>(&mut self, work: u64, step: impl FnOnce(&mut Self) -> R) -> R {
        let kept = self.left.saturating_sub(work);
        self.left -= kept;
        let result = step(self);
        self.left += kept;
        result
    }

    /// Gives up now if this much work is expected, and is more than is left.
    fn foresee(&self, work: f64) -> Result<(), GaveUp> {
        (work <= self.left as f64)
            .then_some(())
            .ok_or(GaveUp::Budget)
    }
}

fn words(x: &Integer) -> usize {
    1 + x.bit_len() / 64
}

/// The work of an operation on fractions of this size, which its gcd dominates.
pub fn fraction_work(x: &Rational) -> usize {
    let size = words(x.numerator()) + x.denominator().bit_len() / 64;
    100 + size * (100 + 2 * size)
}

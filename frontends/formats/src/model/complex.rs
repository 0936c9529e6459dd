//! Complex values, each of which is a pair of real expressions.

use std::rc::Rc;

use surebox_narrow::{Complex, Unary};

use super::budget::{Budget, Checked};
use super::scalar::Scalar;

/// The most real operations of a complex one, but for a power, which squares up to 30 times.
const OPERATIONS: usize = 30;

/// What can be taken of a complex value, and of a real one as well.
#[derive(Clone, Copy)]
pub(super) enum Part {
    Real,
    Imaginary,
    Conjugate,
    Angle,
}

impl From<Complex> for Scalar {
    fn from(z: Complex) -> Self {
        Self::Complex(Rc::new(z))
    }
}

impl Scalar {
    pub(super) fn is_complex(&self) -> bool {
        matches!(self, Self::Complex(_))
    }

    pub(super) fn complex(&self, budget: &mut Budget) -> Checked<Complex> {
        budget.build(OPERATIONS)?;
        match self {
            Self::Complex(z) => Ok(Complex::clone(z)),
            real => real.expr(budget).map(Complex::from),
        }
    }

    pub(super) fn combine_complex(
        &self,
        other: &Self,
        budget: &mut Budget,
        function: impl FnOnce(&Complex, &Complex) -> Complex,
    ) -> Checked<Self> {
        Ok(function(&self.complex(budget)?, &other.complex(budget)?).into())
    }

    pub(super) fn part(&self, part: Part, budget: &mut Budget) -> Checked<Self> {
        let z = self.complex(budget)?;
        Ok(match part {
            Part::Real => Self::Real(z.re()),
            Part::Imaginary => Self::Real(z.im()),
            Part::Conjugate => z.conj().into(),
            Part::Angle => Self::Real(z.arg()),
        })
    }

    pub(super) fn apply_complex(&self, function: Unary, budget: &mut Budget) -> Checked<Self> {
        let z = self.complex(budget)?;
        if function == Unary::Sqrt {
            // It has a branch, which is copied with guards.
            let size = budget.measure(&z.abs())?;
            budget.build(4 * size)?;
        }
        match function {
            Unary::Abs => Ok(Self::Real(z.abs())),
            _ => (z.apply(function).map(Self::from))
                .ok_or_else(|| format!("`{}` takes no complex argument", function.name())),
        }
    }
}

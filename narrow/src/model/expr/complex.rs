//! Complex expressions, as pairs of real ones.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Expr, Unary};
use crate::Constraint;

/// A complex-valued expression. Logarithms, roots and powers take their principal values.
///
/// ```
/// use surebox_narrow::{Complex, Interval, Model};
///
/// let mut model = Model::new();
/// let [re, im] = ["re(z)", "im(z)"].map(|name| model.variable(name, Interval::ENTIRE));
/// let z = Complex::new(re, im);
/// model.require(z.powi(3).equals(&Complex::new(1, 0)));
/// assert_eq!(model.constraints().len(), 2);
/// ```
#[derive(Clone, Debug)]
pub struct Complex {
    re: Expr,
    im: Expr,
}

impl From<Expr> for Complex {
    fn from(re: Expr) -> Self {
        Self::new(re, 0)
    }
}

impl Complex {
    /// The expression with these real and imaginary parts.
    pub fn new(re: impl Into<Expr>, im: impl Into<Expr>) -> Self {
        Self {
            re: re.into(),
            im: im.into(),
        }
    }

    /// The real part, which is defined only where the whole is.
    pub fn re(&self) -> Expr {
        self.re.where_defined([self.im.clone()])
    }

    /// The imaginary part, likewise.
    pub fn im(&self) -> Expr {
        self.im.where_defined([self.re.clone()])
    }

    /// The conjugate.
    pub fn conj(&self) -> Self {
        Self::new(&self.re, -&self.im)
    }

    fn norm(&self) -> Expr {
        self.re.powi(2) + self.im.powi(2)
    }

    /// The modulus.
    pub fn abs(&self) -> Expr {
        self.norm().sqrt()
    }

    /// The angle, in (-π, π]. It is undefined at 0.
    pub fn arg(&self) -> Expr {
        self.im.atan2(&self.re)
    }

    /// The constraint that both parts are those of `other`.
    pub fn equals(&self, other: &Self) -> Constraint {
        Constraint::All(vec![self.re.equals(&other.re), self.im.equals(&other.im)])
    }

    /// An integer power, where `z^0` is 1.
    pub fn powi(&self, exponent: i32) -> Self {
        let (one, mut square, mut power) = (Self::new(1, 0), self.clone(), None::<Self>);
        let mut rest = exponent.unsigned_abs();
        while rest > 0 {
            if rest % 2 == 1 {
                power = Some(power.map_or(square.clone(), |power| &power * &square));
            }
            square = Self::new(
                square.re.powi(2) - square.im.powi(2),
                2 * &square.re * &square.im,
            );
            rest /= 2;
        }
        match power {
            None => one
                .re
                .where_defined([self.re.clone(), self.im.clone()])
                .into(),
            Some(power) if exponent < 0 => &one / &power,
            Some(power) => power,
        }
    }

    /// A power: [`powi`](Self::powi) for a constant integer, and otherwise `exp(exponent * ln(self))`,
    /// which is undefined at 0.
    pub fn pow(&self, exponent: &Self) -> Self {
        let exact = |part: &Expr| part.as_number().filter(|x| x.is_point()).map(|x| x.lo());
        match (exact(&exponent.re), exact(&exponent.im)) {
            (Some(n), Some(0.0)) if n.fract() == 0.0 && n.abs() < 1e9 => self.powi(n as i32),
            _ => (exponent * &self.ln()).exp(),
        }
    }

    fn exp(&self) -> Self {
        let size = self.re.exp();
        Self::new(&size * self.im.cos(), &size * self.im.sin())
    }

    fn ln(&self) -> Self {
        Self::new(self.norm().ln() / 2, self.arg())
    }

    /// Each part comes from the formula that is smooth on its side of the imaginary axis.
    fn sqrt(&self) -> Self {
        let (x, y) = (&self.re, &self.im);
        let larger = ((self.abs() + x.abs()) / 2).sqrt();
        let smaller = y / (2 * larger.chi(1, &larger));
        let sign = (-y).chi(1, -1);
        Self::new(
            x.choose(&sign * &smaller, &larger),
            x.choose(&sign * &larger, &smaller),
        )
    }

    /// Applies `exp`, `ln`, `sqrt`, or a circular or hyperbolic function. It is `None` for any other.
    pub fn apply(&self, function: Unary) -> Option<Self> {
        let (x, y) = (&self.re, &self.im);
        Some(match function {
            Unary::Exp => self.exp(),
            Unary::Ln => self.ln(),
            Unary::Sqrt => self.sqrt(),
            Unary::Sin => Self::new(x.sin() * y.cosh(), x.cos() * y.sinh()),
            Unary::Cos => Self::new(x.cos() * y.cosh(), -(x.sin() * y.sinh())),
            Unary::Sinh => Self::new(x.sinh() * y.cos(), x.cosh() * y.sin()),
            Unary::Cosh => Self::new(x.cosh() * y.cos(), x.sinh() * y.sin()),
            Unary::Tan => {
                let size = 2 * (x.cos().powi(2) + y.sinh().powi(2));
                Self::new((2 * x).sin() / &size, (2 * y).sinh() / &size)
            }
            Unary::Tanh => {
                let turned = Self::new(y, x).apply(Unary::Tan)?;
                Self::new(turned.im, turned.re)
            }
            _ => return None,
        })
    }
}

impl Neg for &Complex {
    type Output = Complex;
    fn neg(self) -> Complex {
        Complex::new(-&self.re, -&self.im)
    }
}

impl Add for &Complex {
    type Output = Complex;
    fn add(self, other: Self) -> Complex {
        Complex::new(&self.re + &other.re, &self.im + &other.im)
    }
}

impl Sub for &Complex {
    type Output = Complex;
    fn sub(self, other: Self) -> Complex {
        Complex::new(&self.re - &other.re, &self.im - &other.im)
    }
}

impl Mul for &Complex {
    type Output = Complex;
    fn mul(self, other: Self) -> Complex {
        let (a, b, c, d) = (&self.re, &self.im, &other.re, &other.im);
        Complex::new(a * c - b * d, a * d + b * c)
    }
}

impl Div for &Complex {
    type Output = Complex;
    fn div(self, other: Self) -> Complex {
        let (above, below) = match other.im.as_number().is_some_and(|x| x.mag() == 0.0) {
            true => (self.clone(), other.re.clone()),
            false => (self.mul(&other.conj()), other.norm()),
        };
        Complex::new(above.re / &below, above.im / &below)
    }
}

//! Rust's operators and conversions for expressions.

use std::iter::Sum;
use std::ops::{Add, Div, Mul, Neg, Sub};

use surebox_interval_core::{DefaultMode, Interval};

use super::{Expr, Op};

impl From<f64> for Expr {
    /// Exactly this double; [`Expr::decimal`] gives exactly `0.1`. NaN and the infinities are not
    /// real numbers, and give an expression that is defined nowhere.
    fn from(value: f64) -> Self {
        Self::enclosed(
            DefaultMode::run(|| Interval::try_new(value, value)).unwrap_or(Interval::EMPTY),
        )
    }
}

impl From<i32> for Expr {
    fn from(value: i32) -> Self {
        f64::from(value).into()
    }
}

impl From<&Expr> for Expr {
    fn from(expr: &Expr) -> Self {
        expr.clone()
    }
}

impl Neg for Expr {
    type Output = Expr;
    fn neg(self) -> Expr {
        Expr::new(Op::Neg, vec![self])
    }
}

impl Neg for &Expr {
    type Output = Expr;
    fn neg(self) -> Expr {
        -self.clone()
    }
}

impl<T: Into<Expr>> Sum<T> for Expr {
    fn sum<I: Iterator<Item = T>>(terms: I) -> Self {
        let mut terms: Vec<Expr> = terms.map(Into::into).collect();
        if terms.len() == 1 {
            terms.remove(0)
        } else {
            Expr::new(Op::Sum, terms)
        }
    }
}

macro_rules! operator {
    ($trait:ident $method:ident |$a:ident, $b:ident| $body:expr) => {
        impl<T: Into<Expr>> $trait<T> for Expr {
            type Output = Expr;
            fn $method(self, other: T) -> Expr {
                let ($a, $b): (Expr, Expr) = (self, other.into());
                $body
            }
        }
        operator!(@via_expr $trait $method &Expr, T, T: Into<Expr>);
        operator!(@via_expr $trait $method f64, Expr,);
        operator!(@via_expr $trait $method f64, &Expr,);
        operator!(@via_expr $trait $method i32, Expr,);
        operator!(@via_expr $trait $method i32, &Expr,);
    };
    (@via_expr $trait:ident $method:ident $left:ty, $right:ty, $($generics:tt)*) => {
        impl<$($generics)*> $trait<$right> for $left {
            type Output = Expr;
            fn $method(self, other: $right) -> Expr {
                Expr::from(self).$method(other)
            }
        }
    };
}

operator!(Add add |a, b| Expr::new(Op::Sum, vec![a, b]));
operator!(Sub sub |a, b| Expr::new(Op::Sum, vec![a, b.neg()]));
operator!(Mul mul |a, b| Expr::new(Op::Mul, vec![a, b]));
operator!(Div div |a, b| Expr::new(Op::Div, vec![a, b]));

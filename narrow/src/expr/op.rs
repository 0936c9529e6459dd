//! The operations an expression can apply, with their meaning on intervals.

use surebox_interval_core::{Interval, reverse};

use super::Number;

/// What a node of an [`Expr`](super::Expr) does with its operands.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Op {
    /// The variable with this index.
    Variable(usize),
    /// A constant.
    Constant(Number),
    /// The sum of any number of operands.
    Sum,
    /// The negation of the one operand.
    Neg,
    /// The product of two operands.
    Mul,
    /// The first operand divided by the second.
    Div,
    /// The one operand, of any sign, to an integer power.
    Powi(i32),
    /// A function of one operand.
    Unary(Unary),
    /// A function of two operands.
    Binary(Binary),
    /// The second operand where the first is at most 0, and otherwise the third.
    Chi,
    /// The third operand where the first is positive. Elsewhere it is either the second or
    /// undefined, as a derivative is at a point where the rules of calculus do not apply.
    Unsure,
}

macro_rules! unary_functions {
    ($($variant:ident $name:ident $doc:literal,)*) => {
        /// A function of one real.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Unary {
            $(#[doc = $doc] $variant,)*
        }

        impl Unary {
            /// Every function.
            pub const ALL: &'static [Self] = &[$(Self::$variant,)*];

            /// The name, in lower case: `"sqrt"`, `"ln"`, `"asinh"`.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => stringify!($name),)* }
            }

            /// Encloses the values on the part of `x` where the function is defined.
            pub fn apply(self, x: Interval) -> Interval {
                match self { $(Self::$variant => x.$name(),)* }
            }

            /// Encloses the points of `x` whose value lies in `result`.
            pub fn reverse(self, result: Interval, x: Interval) -> Interval {
                match self { $(Self::$variant => reverse::$name(result, x),)* }
            }
        }

        impl super::Expr {
            $(#[doc = $doc]
            pub fn $name(&self) -> Self {
                self.apply(Unary::$variant)
            })*
        }
    };
}

unary_functions! {
    Sqrt sqrt "The square root.",
    Abs abs "The absolute value.",
    Sign sign "The sign: -1, 0 or 1.",
    Floor floor "The largest integer not above the argument.",
    Ceil ceil "The smallest integer not below the argument.",
    Exp exp "The exponential.",
    Ln ln "The natural logarithm.",
    Sin sin "The sine.",
    Cos cos "The cosine.",
    Tan tan "The tangent.",
    Asin asin "The inverse sine.",
    Acos acos "The inverse cosine.",
    Atan atan "The inverse tangent.",
    Sinh sinh "The hyperbolic sine.",
    Cosh cosh "The hyperbolic cosine.",
    Tanh tanh "The hyperbolic tangent.",
    Asinh asinh "The inverse hyperbolic sine.",
    Acosh acosh "The inverse hyperbolic cosine.",
    Atanh atanh "The inverse hyperbolic tangent.",
}

impl Unary {
    /// The function with this lower-case name.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL
            .iter()
            .copied()
            .find(|function| function.name() == name)
    }

    /// Whether the function is defined at every point of `x`, given `value`, its range there.
    pub(crate) fn is_defined(self, x: Interval, value: Interval) -> bool {
        match self {
            Self::Sqrt => x.lo() >= 0.0,
            Self::Ln => x.lo() > 0.0,
            Self::Tan => value.is_bounded(),
            Self::Asin | Self::Acos => x.mag() <= 1.0,
            Self::Acosh => x.lo() >= 1.0,
            Self::Atanh => x.mag() < 1.0,
            _ => true,
        }
    }

    /// For a function that is not defined everywhere, a point where it is smooth.
    pub(crate) fn safe_point(self) -> Option<f64> {
        match self {
            Self::Sqrt | Self::Ln | Self::Acosh => Some(2.0),
            Self::Tan | Self::Asin | Self::Acos | Self::Atanh => Some(0.0),
            _ => None,
        }
    }

    /// Whether the function is constant between jumps.
    pub(crate) fn is_step(self) -> bool {
        matches!(self, Self::Sign | Self::Floor | Self::Ceil)
    }
}

/// A function of two reals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Binary {
    /// A base of at least 0 to a real power; 0 needs a positive exponent.
    Pow,
    /// The angle of the point whose ordinate is the first operand and abscissa the second.
    Atan2,
    /// The smaller operand.
    Min,
    /// The larger operand.
    Max,
}

impl Binary {
    /// Every function.
    pub const ALL: &'static [Self] = &[Self::Pow, Self::Atan2, Self::Min, Self::Max];

    /// The name, in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Pow => "pow",
            Self::Atan2 => "atan2",
            Self::Min => "min",
            Self::Max => "max",
        }
    }

    /// Encloses the values on the part of the box where the function is defined.
    pub fn apply(self, a: Interval, b: Interval) -> Interval {
        match self {
            Self::Pow => a.pow(b),
            Self::Atan2 => a.atan2(b),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
        }
    }

    /// Encloses the points of the box whose value lies in `result`.
    pub fn reverse(self, result: Interval, a: Interval, b: Interval) -> (Interval, Interval) {
        match self {
            Self::Pow => (
                reverse::pow_base(result, a, b),
                reverse::pow_exponent(result, a, b),
            ),
            Self::Atan2 => reverse::atan2(result, a, b),
            Self::Min => reverse::min(result, a, b),
            Self::Max => reverse::max(result, a, b),
        }
    }

    pub(crate) fn is_defined(self, a: Interval, b: Interval) -> bool {
        match self {
            Self::Pow => a.lo() > 0.0 || (a.lo() >= 0.0 && b.lo() > 0.0),
            Self::Atan2 => !(a.contains(0.0) && b.contains(0.0)),
            Self::Min | Self::Max => true,
        }
    }
}

impl Op {
    /// The range over the operands' ranges, and whether the operation is defined on all of them.
    pub(crate) fn apply(&self, x: &[Interval]) -> (Interval, bool) {
        let (value, defined) = match self {
            Self::Variable(_) => (Interval::ENTIRE, true),
            Self::Constant(number) => (number.enclosure, true),
            Self::Sum => (x.iter().fold(Interval::ZERO, |sum, &term| sum + term), true),
            Self::Neg => (-x[0], true),
            Self::Mul => (x[0] * x[1], true),
            Self::Div => (x[0] / x[1], !x[1].contains(0.0)),
            Self::Powi(n) => (x[0].powi(*n), *n >= 0 || !x[0].contains(0.0)),
            Self::Unary(function) => {
                let value = function.apply(x[0]);
                (value, function.is_defined(x[0], value))
            }
            Self::Binary(function) => (function.apply(x[0], x[1]), function.is_defined(x[0], x[1])),
            Self::Chi => (chi(x[0], x[1], x[2]), true),
            Self::Unsure => (chi(x[0], x[1], x[2]), x[0].lo() > 0.0),
        };
        (value, defined && !value.is_empty())
    }
}

fn chi(test: Interval, below: Interval, above: Interval) -> Interval {
    let below = if test.lo() <= 0.0 {
        below
    } else {
        Interval::EMPTY
    };
    let above = if test.hi() > 0.0 {
        above
    } else {
        Interval::EMPTY
    };
    below.hull(above)
}

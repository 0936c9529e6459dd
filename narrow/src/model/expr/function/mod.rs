//! The named functions. All that the solver knows of one is in its row of facts, which has no
//! defaults: a new function does not compile until its domain and its derivatives are stated.

mod binary;
mod elementary;
mod families;
mod special;
mod trigonometric;

use surebox_interval_core::Interval;

use super::Expr;
use super::series::Series;

/// Where a function of one argument is defined.
#[derive(Clone, Copy)]
pub(crate) enum Domain {
    Everywhere,
    /// Where `holds(argument, range)` says so of a whole interval. It is smooth at `safe`.
    Partly {
        holds: fn(Interval, Interval) -> bool,
        safe: f64,
    },
}

/// How a function of one argument departs from being smooth, within its domain.
#[derive(Clone, Copy)]
pub(crate) enum Smoothness {
    Smooth,
    /// Its slope jumps from -1 to 1 at 0.
    Kink,
    /// It is constant between jumps, which lie where this expression in the argument is 0.
    Steps(fn(&Expr) -> Expr),
    /// Its tangent is vertical at the edge of its domain, where this expression is 0.
    VerticalEdge(fn(&Expr) -> Expr),
    /// Its tangent is vertical at 0, and it is defined on both sides.
    VerticalAtZero,
}

/// The facts about a function of one argument.
pub(crate) struct UnaryFacts {
    /// Encloses the values on the part of an interval where it is defined.
    value: fn(Interval) -> Interval,
    /// Encloses the points of the second interval whose values lie in the first.
    reverse: fn(Interval, Interval) -> Interval,
    pub(crate) domain: Domain,
    pub(crate) smoothness: Smoothness,
    /// Encloses the slopes between points of an interval where it is continuous. It is unbounded or
    /// empty at a vertical tangent.
    pub(crate) slope: fn(Interval) -> Interval,
    /// Encloses the second derivative likewise. A kink counts as an infinite one.
    pub(crate) curvature: fn(Interval) -> Interval,
    /// The derivative where it is smooth, from the argument and the value.
    pub(crate) derivative: fn(&Expr, &Expr) -> Expr,
    /// The Taylor series from that of the argument, if it is known.
    pub(crate) series: fn(&Series) -> Option<Series>,
    /// The cost of a forward and a backward sweep, in operations on a pack.
    pub(crate) work: u64,
}

/// The facts about a function of two arguments.
pub(crate) struct BinaryFacts {
    value: fn(Interval, Interval) -> Interval,
    /// Encloses the points of the box of the last two whose values lie in the first interval.
    reverse: fn(Interval, Interval, Interval) -> (Interval, Interval),
    /// Whether it is defined on a whole box.
    pub(crate) is_defined: fn(Interval, Interval) -> bool,
    /// Unless it is defined everywhere: an operand, and a value of it at which it is smooth.
    pub(crate) safe_operand: Option<(usize, f64)>,
    /// If it can jump: whether it is continuous on a box where it is defined.
    pub(crate) is_continuous: Option<fn(Interval, Interval) -> bool>,
    /// Encloses the slopes along each operand, on a box where it is continuous.
    pub(crate) slopes: fn(Interval, Interval) -> [Interval; 2],
    /// The Taylor series from those of the operands, if it is known.
    pub(crate) series: fn(&Series, &Series) -> Option<Series>,
}

/// The work of a function that has no kernel, and goes lane by lane.
pub(crate) const BY_LANE: u64 = 40;
/// The work of one that is summed from a series, in more digits than a double has.
pub(crate) const BY_SERIES: u64 = 10_000;

macro_rules! functions {
    ($(#[$meta:meta])* $kind:ident $facts:ident { $($variant:ident $name:ident $row:path, $doc:literal;)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $kind {
            $(#[doc = $doc] $variant,)*
        }

        impl $kind {
            /// Every function.
            pub const ALL: &'static [Self] = &[$(Self::$variant,)*];

            /// The name, in lower case.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => stringify!($name),)* }
            }

            /// The function with this lower-case name.
            pub fn from_name(name: &str) -> Option<Self> {
                Self::ALL.iter().copied().find(|function| function.name() == name)
            }

            #[inline]
            pub(crate) fn facts(self) -> &'static $facts {
                match self { $(Self::$variant => &$row,)* }
            }
        }
    };
}

macro_rules! unary_functions {
    ($($variant:ident $name:ident $row:path, $doc:literal;)*) => {
        functions! {
            /// A function of one real.
            Unary UnaryFacts { $($variant $name $row, $doc;)* }
        }

        impl Expr {
            $(#[doc = $doc]
            pub fn $name(&self) -> Self {
                self.apply(Unary::$variant)
            })*
        }
    };
}

unary_functions! {
    Sqrt sqrt elementary::SQRT, "The square root.";
    Abs abs elementary::ABS, "The absolute value.";
    Sign sign elementary::SIGN, "The sign: -1, 0 or 1.";
    Floor floor elementary::FLOOR, "The largest integer not above the argument.";
    Ceil ceil elementary::CEIL, "The smallest integer not below the argument.";
    Exp exp elementary::EXP, "The exponential.";
    Ln ln elementary::LN, "The natural logarithm.";
    Sin sin trigonometric::SIN, "The sine.";
    Cos cos trigonometric::COS, "The cosine.";
    Tan tan trigonometric::TAN, "The tangent.";
    Asin asin trigonometric::ASIN, "The inverse sine.";
    Acos acos trigonometric::ACOS, "The inverse cosine.";
    Atan atan trigonometric::ATAN, "The inverse tangent.";
    Sinh sinh trigonometric::SINH, "The hyperbolic sine.";
    Cosh cosh trigonometric::COSH, "The hyperbolic cosine.";
    Tanh tanh trigonometric::TANH, "The hyperbolic tangent.";
    Asinh asinh trigonometric::ASINH, "The inverse hyperbolic sine.";
    Acosh acosh trigonometric::ACOSH, "The inverse hyperbolic cosine.";
    Atanh atanh trigonometric::ATANH, "The inverse hyperbolic tangent.";
    Log2 log2 special::LOG2, "The logarithm to base 2.";
    Log10 log10 special::LOG10, "The logarithm to base 10.";
    Cbrt cbrt special::CBRT, "The real cube root, of an argument of any sign.";
    Sinc sinc special::SINC, "`sin(x)/x`, which is 1 at 0.";
    Erf erf special::ERF, "The error function.";
    Erfc erfc special::ERFC, "The complementary error function, `1 - erf(x)`.";
    Gamma gamma special::GAMMA, "The gamma function, which has poles at 0, -1, -2, ….";
    Lgamma lgamma special::LGAMMA, "The logarithm of the size of the gamma function.";
}

functions! {
    /// A function of two reals.
    Binary BinaryFacts {
        Pow pow binary::POW, "A base of at least 0 to a real power; 0 needs a positive exponent.";
        Atan2 atan2 binary::ATAN2,
            "The angle of the point whose ordinate is the first operand and abscissa the second.";
        Min min binary::MIN, "The smaller operand.";
        Max max binary::MAX, "The larger operand.";
        BesselJ besselj families::BESSEL_J, "The Bessel function J, of an integer order and an argument.";
        BesselY bessely families::BESSEL_Y, "The Bessel function Y, of an integer order and a positive argument.";
        BesselI besseli families::BESSEL_I, "The modified Bessel function I, of an integer order and an argument.";
        BesselK besselk families::BESSEL_K, "The modified Bessel function K, of an integer order and a positive argument.";
        Polygamma polygamma families::POLYGAMMA, "The derivative of an order from 0 up of the digamma function.";
        SincDerivative sinc_derivative families::SINC_DERIVATIVE, "The derivative of an order from 0 up of `sinc`.";
    }
}

impl Unary {
    /// Encloses the values on the part of `x` where the function is defined.
    pub fn apply(self, x: Interval) -> Interval {
        (self.facts().value)(x)
    }

    /// Encloses the points of `x` whose value lies in `result`.
    pub fn reverse(self, result: Interval, x: Interval) -> Interval {
        (self.facts().reverse)(result, x)
    }

    /// Whether the function is defined at every point of `x`, given `value`, its range there.
    pub(crate) fn is_defined(self, x: Interval, value: Interval) -> bool {
        match self.facts().domain {
            Domain::Everywhere => true,
            Domain::Partly { holds, .. } => holds(x, value),
        }
    }

    /// For a function that is not defined everywhere, a point where it is smooth.
    pub(crate) fn safe_point(self) -> Option<f64> {
        match self.facts().domain {
            Domain::Everywhere => None,
            Domain::Partly { safe, .. } => Some(safe),
        }
    }

    /// Whether the function is constant between jumps.
    pub(crate) fn is_step(self) -> bool {
        matches!(self.facts().smoothness, Smoothness::Steps(_))
    }
}

impl Binary {
    /// Encloses the values on the part of the box where the function is defined.
    pub fn apply(self, a: Interval, b: Interval) -> Interval {
        (self.facts().value)(a, b)
    }

    /// Encloses the points of the box whose value lies in `result`.
    pub fn reverse(self, result: Interval, a: Interval, b: Interval) -> (Interval, Interval) {
        (self.facts().reverse)(result, a, b)
    }

    /// Whether the first operand is an order, which must be a constant integer.
    pub fn has_order(self) -> bool {
        match self {
            Self::Pow | Self::Atan2 | Self::Min | Self::Max => false,
            Self::BesselJ | Self::BesselY | Self::BesselI | Self::BesselK => true,
            Self::Polygamma | Self::SincDerivative => true,
        }
    }

    pub(crate) fn is_defined(self, a: Interval, b: Interval) -> bool {
        (self.facts().is_defined)(a, b)
    }
}

impl Expr {
    /// The member of this order of a family of functions, such as [`Binary::BesselJ`], at `self`.
    pub fn of_order(&self, family: Binary, order: i32) -> Self {
        Self::from(order).apply_binary(family, self)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::config;

    /// Two points, near enough for the mean value theorem to say something.
    fn ends() -> impl Strategy<Value = [Interval; 2]> {
        (-4.0..4.0f64, 1e-3..0.5f64).prop_map(|(a, step)| [a, a + step].map(Interval::point))
    }

    fn is_continuous(function: Unary, x: Interval) -> bool {
        let value = function.apply(x);
        function.is_defined(x, value) && (!function.is_step() || value.is_point())
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 300, ..config() })]

        #[test]
        fn slopes_and_curvatures_hold_the_divided_differences([a, b] in ends()) {
            let (x, middle) = (a.hull(b), Interval::point(a.hull(b).mid()));
            for &function in Unary::ALL.iter().filter(|&&f| is_continuous(f, x)) {
                let chord = |a, b| (function.apply(b) - function.apply(a)) / (b - a);
                let (facts, bend) = (function.facts(), chord(middle, b) - chord(a, middle));
                prop_assert!((facts.slope)(x).intersects(chord(a, b)), "{function:?}");
                prop_assert!((facts.curvature)(x).intersects(2.0 * bend / (b - a)), "{function:?}");
            }
        }

        #[test]
        fn formulas_and_series_agree_with_the_slopes([a, _] in ends()) {
            for &function in Unary::ALL.iter().filter(|&&f| is_continuous(f, a)) {
                let (facts, x) = (function.facts(), Expr::variable(0));
                let formula = (facts.derivative)(&x, &x.apply(function));
                prop_assert!(formula.range(&[a]).intersects((facts.slope)(a)), "{function:?}");
                if let Some(series) = (facts.series)(&vec![a, Interval::ONE]) {
                    let expected = [function.apply(a), (facts.slope)(a), 0.5 * (facts.curvature)(a)];
                    prop_assert!(series.iter().zip(expected).all(|(x, y)| x.intersects(y)));
                }
            }
        }

        #[test]
        fn a_domain_holds_only_points_with_values([a, b] in ends()) {
            for &function in Unary::ALL {
                let is_defined = |x| function.is_defined(x, function.apply(x));
                prop_assert!(!is_defined(a.hull(b)) || !function.apply(a).is_empty(), "{function:?}");
                prop_assert!(function.safe_point().is_none_or(|safe| is_defined(safe.into())));
            }
        }

        #[test]
        fn binary_slopes_hold_the_differences([a, b] in ends(), [c, d] in ends()) {
            for &function in Binary::ALL {
                let [a, b] = if function.has_order() { [a.floor(); 2] } else { [a, b] };
                let (x, y) = (a.hull(b), c.hull(d));
                if function.is_defined(x, y) && function.facts().is_continuous.is_none_or(|holds| holds(x, y)) {
                    let [along_x, along_y] = (function.facts().slopes)(x, y);
                    let rise = function.apply(b, d) - function.apply(a, c);
                    prop_assert!(rise.intersects(along_x * (b - a) + along_y * (d - c)));
                }
            }
        }
    }
}

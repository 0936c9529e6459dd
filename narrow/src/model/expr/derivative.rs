//! Symbolic differentiation, which keeps track of where the rules of calculus apply.
//!
//! The rules fail at three kinds of point.
//!
//! - At a *kink* of `abs`, `min` or `max`, a derivative of the whole, if it has one, is what the chain
//!   rule gives for some slope between those of the two sides (Clarke's generalised gradient).
//! - At a *jump*, or where the argument of a root touches 0, it can be anything: `x*sign(x)^2` and
//!   `sqrt(x^4)` are smooth. Each formula has a margin, which is 0 at such points.
//! - Where the argument of a root crosses 0, the function is undefined on one side, and has none.

use rustc_hash::FxHashSet;
use surebox_interval_core::Interval;

use super::domain::may_fail;
use super::function::Smoothness;
use super::{Binary, Expr, Op, Unary};

/// The derivative of a node.
#[derive(Clone)]
struct Slope {
    /// It is valid where the margin is positive, and has some value where that is 0.
    formula: Expr,
    /// `None` is positive everywhere.
    margin: Option<Expr>,
    /// How many choices between branches lie inside one another in the formula.
    choices: u8,
}

/// The slopes of branches need no guards, and each level of guards doubles their size. Saved states
/// identify a model by its tree, which has had them, so they stay up to this depth.
const GUARDED_CHOICES: u8 = 2;

fn least(margins: impl IntoIterator<Item = Option<Expr>>) -> Option<Expr> {
    let smaller = |a: Expr, b: Expr| if a.is(&b) { a } else { a.min(b) };
    margins.into_iter().flatten().reduce(smaller)
}

fn address(expr: &Expr) -> *const Op {
    expr.op()
}

impl Expr {
    /// The partial derivative with respect to a variable, defined only where the expression has one.
    ///
    /// At a kink or a jump, where the rules of calculus cannot tell whether it has, the result
    /// encloses any value that it may have. Such a point is never proved to be a solution.
    pub fn derivative(&self, variable: usize) -> Self {
        let mut needs = Needs::default();
        // `None` is an exact zero, which keeps the result as sparse as the expression.
        let slope = self.fold(|node, slopes: &[Option<Slope>]| match node.op() {
            Op::Variable(index) => (*index == variable).then(|| Slope {
                formula: 1.into(),
                margin: None,
                choices: 0,
            }),
            _ if slopes.iter().all(Option::is_none) => {
                needs.add_if_partial(node, node);
                None
            }
            _ => Some(chain_rule(node, slopes, &mut needs)),
        });
        needs.imposed_on(match slope {
            None => 0.into(),
            Some(Slope {
                formula, margin, ..
            }) => match margin {
                Some(margin) => margin.unsure(Self::unknown(Interval::ENTIRE), formula),
                None => formula,
            },
        })
    }
}

/// Expressions that are defined wherever there is a derivative, though its formula may omit them.
#[derive(Default)]
struct Needs(Vec<Expr>);

impl Needs {
    fn add_if_partial(&mut self, node: &Expr, need: &Expr) {
        if may_fail(node.op(), node.operands()) || node.as_constant() == Some(Interval::EMPTY) {
            self.0.push(need.clone());
        }
    }

    fn imposed_on(self, derivative: Expr) -> Expr {
        let mut present = FxHashSet::default();
        if !self.0.is_empty() {
            derivative.fold(|node, _: &[()]| _ = present.insert(address(node)));
        }
        let missing = self.0.iter().filter(|need| present.insert(address(need)));
        derivative.where_defined(missing.cloned())
    }
}

fn chain_rule(node: &Expr, slopes: &[Option<Slope>], needs: &mut Needs) -> Slope {
    let x = node.operands();
    let slope = |i: usize| slopes[i].as_ref().map_or(0.into(), |x| x.formula.clone());
    let margin = |i: usize| slopes[i].as_ref()?.margin.clone();
    let inherited = || least((0..x.len()).map(margin));
    let of_branches = || {
        let [below, above] = [1, 2].map(|i| margin(i).unwrap_or(1.into()));
        let chosen = margin(1).or(margin(2)).map(|_| x[0].choose(below, above));
        least([margin(0), slopes[0].as_ref().map(|_| x[0].abs()), chosen])
    };
    let is_choice = matches!(node.op(), Op::Chi | Op::Binary(Binary::Min | Binary::Max));
    let inner_choices = slopes.iter().flatten().map(|slope| slope.choices).max();
    let choices = inner_choices.unwrap_or(0).saturating_add(is_choice.into());
    let branch = |test: &Expr, below, above| match choices <= GUARDED_CHOICES {
        true => test.chi(below, above),
        false => test.choose(below, above),
    };
    let (formula, margin) = match node.op() {
        Op::Chi => (branch(&x[0], slope(1), slope(2)), of_branches()),
        // One formula holds wherever this is defined, so it has no jump.
        Op::Unsure if x[1].is(&x[2]) => {
            needs.add_if_partial(node, node);
            (slope(2), inherited())
        }
        Op::Unsure => (x[0].unsure(slope(1), slope(2)), of_branches()),
        Op::Binary(function @ (Binary::Min | Binary::Max)) => {
            let (gap, first, second) = (&x[0] - &x[1], slope(0), slope(1));
            let between = &first + Expr::unknown(Interval::new(0.0, 1.0)) * (&second - &first);
            let off_kink = match function {
                Binary::Min => branch(&gap, first, second),
                _ => branch(&gap, second, first),
            };
            (gap.abs().unsure(between, off_kink), inherited())
        }
        Op::Sum => {
            let terms = slopes.iter().flatten().map(|slope| &slope.formula);
            (terms.sum(), inherited())
        }
        _ => {
            let own = own_margin(node, slopes);
            let edge = own.clone().and(least([inherited(), own.clone()]));
            let mut term = |(index, slope): (usize, &Option<Slope>)| {
                let slope = &slope.as_ref()?.formula;
                let factor = partial(node, index, edge.as_ref());
                needs.add_if_partial(node, &factor);
                Some(slope * factor)
            };
            let formula = slopes.iter().enumerate().filter_map(&mut term).sum();
            if !slope_implies_domain(node, slopes) {
                needs.add_if_partial(node, node);
            }
            (formula, edge.or_else(inherited))
        }
    };
    Slope {
        formula,
        margin,
        choices,
    }
}

/// Whether the formula for an operation's slope is defined only where the operation is.
fn slope_implies_domain(node: &Expr, slopes: &[Option<Slope>]) -> bool {
    match node.op() {
        Op::Unary(function) => matches!(function, Unary::Asin | Unary::Acos),
        Op::Binary(Binary::Pow) => slopes[0].is_some() && !node.operands()[1].may_be_whole(),
        _ => true,
    }
}

/// What is 0 where the operation itself may jump, or its argument touches the edge of its domain.
fn own_margin(node: &Expr, slopes: &[Option<Slope>]) -> Option<Expr> {
    let (x, slope) = (node.operands(), slopes.first()?.as_ref()?);
    let is_steady = |x: Interval| x.mig() > 0.0 && slope.margin.is_none();
    let always_crosses = slope.formula.as_number().is_some_and(is_steady);
    let touching = |distance: Expr| (!always_crosses).then(|| distance.abs() + slope.formula.abs());
    match node.op() {
        Op::Unary(function) => match function.facts().smoothness {
            Smoothness::Smooth | Smoothness::Kink => None,
            Smoothness::VerticalAtZero => Some(x[0].abs()),
            Smoothness::Steps(gap) => Some(gap(&x[0])),
            Smoothness::VerticalEdge(distance) => touching(distance(&x[0])),
        },
        Op::Binary(Binary::Atan2) => Some(x[0].abs() + x[1].max(0)),
        Op::Binary(Binary::Pow) => match x[1].as_constant() {
            Some(exponent) if exponent.lo() > 1.0 || exponent.hi() < 0.0 => None,
            Some(_) => touching(x[0].clone()),
            // A call may yet make the exponent an integer, for which 0 is no edge.
            None => Some(x[0].abs()),
        },
        Op::Binary(Binary::Min | Binary::Max) | Op::Chi | Op::Unsure => None,
        Op::Variable(_) | Op::Constant(_) | Op::Sum | Op::Neg => None,
        Op::Mul | Op::Div | Op::Powi(_) => None,
        Op::Binary(Binary::BesselJ | Binary::BesselY | Binary::BesselI | Binary::BesselK) => None,
        Op::Binary(Binary::Polygamma | Binary::SincDerivative) => None,
    }
}

/// The derivative of `node` with respect to one of its operands. It has some value, though a
/// meaningless one, where `margin` is 0.
fn partial(node: &Expr, index: usize, margin: Option<&Expr>) -> Expr {
    let x = node.operands();
    let guard = |safe: f64, x: &Expr| margin.map_or(x.clone(), |margin| margin.unsure(safe, x));
    let neighbour = |step: i32| node.with_operands(vec![&x[0] + step, x[1].clone()]);
    match (node.op(), index) {
        (Op::Neg, _) => (-1).into(),
        (Op::Mul, _) => x[1 - index].clone(),
        (Op::Div, 0) => 1.0 / &x[1],
        (Op::Div, _) => -node / &x[1],
        (Op::Powi(0), _) => 0.into(),
        (Op::Powi(n), _) => f64::from(*n) * x[0].pow(f64::from(*n) - 1.0),
        (Op::Unary(function), _) if matches!(function.facts().smoothness, Smoothness::Kink) => {
            node.unsure(Expr::unknown(Interval::new(-1.0, 1.0)), x[0].sign())
        }
        (Op::Unary(function), _) => {
            let argument = (function.safe_point()).map_or(x[0].clone(), |safe| guard(safe, &x[0]));
            let value = match function {
                Unary::Sqrt | Unary::Cbrt => guard(1.0, node),
                _ => node.clone(),
            };
            (function.facts().derivative)(&argument, &value)
        }
        (Op::Binary(Binary::Pow), 0) => {
            let slope = &x[1] * guard(1.0, &x[0]).lowered_power(&x[1]);
            // At a base of 0 this is the slope on one side, and the other may be undefined.
            match x[1].as_constant() {
                Some(exponent) if exponent.hi() < 1.0 => slope,
                _ => x[0].unsure(&slope, &slope),
            }
        }
        // The power of 0 is 0 for every positive exponent.
        (Op::Binary(Binary::Pow), _) if x[0].as_number() == Some(Interval::ZERO) => 0.0 * x[1].ln(),
        (Op::Binary(Binary::Pow), _) => node * x[0].unsure(1, &x[0]).ln(),
        // An order must be an integer, so there is no slope along it.
        (Op::Binary(family), 0) if family.has_order() => f64::NAN.into(),
        (Op::Binary(Binary::BesselJ | Binary::BesselY), _) => (neighbour(-1) - neighbour(1)) / 2,
        (Op::Binary(Binary::BesselI), _) => (neighbour(-1) + neighbour(1)) / 2,
        (Op::Binary(Binary::BesselK), _) => -(neighbour(-1) + neighbour(1)) / 2,
        (Op::Binary(Binary::Polygamma | Binary::SincDerivative), _) => neighbour(1),
        (Op::Binary(Binary::Atan2), 0) => &x[1] / (x[0].powi(2) + x[1].powi(2)),
        (Op::Binary(Binary::Atan2), _) => -&x[0] / (x[0].powi(2) + x[1].powi(2)),
        (Op::Binary(Binary::Min | Binary::Max) | Op::Chi | Op::Unsure | Op::Sum, _)
        | (Op::Variable(_) | Op::Constant(_), _) => {
            unreachable!("the chain rule handles these itself")
        }
    }
}

//! What a node does with the nodes before it.

use surebox_interval_core::{Interval, reverse};

use crate::Function;

/// A function of two reals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Pair {
    /// The product.
    Mul,
    /// The quotient.
    Div,
    /// A base of at least 0 to a real power; 0 needs a positive exponent.
    Pow,
    /// The angle of the point with this ordinate and abscissa.
    Atan2,
    /// The smaller.
    Min,
    /// The larger.
    Max,
}

impl Pair {
    pub(crate) fn range(self, a: Interval, b: Interval) -> Interval {
        match self {
            _ if a.is_empty() || b.is_empty() => Interval::EMPTY,
            Self::Mul => a * b,
            Self::Div => a / b,
            Self::Pow => a.pow(b),
            Self::Atan2 => a.atan2(b),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
        }
    }

    /// Encloses the operands at which it has a value in `z`.
    pub(crate) fn reverse(self, z: Interval, a: Interval, b: Interval) -> (Interval, Interval) {
        match self {
            Self::Mul => (reverse::mul(z, b, a), reverse::mul(z, a, b)),
            Self::Div => (z * b, reverse::mul(a, z, b)),
            Self::Pow => (reverse::pow_base(z, a, b), reverse::pow_exponent(z, a, b)),
            Self::Atan2 => reverse::atan2(z, a, b),
            Self::Min => reverse::min(z, a, b),
            Self::Max => reverse::max(z, a, b),
        }
    }

    /// Encloses `s` and `t` such that the value changes by `s Δa + t Δb` between any two points of
    /// the box, if it is defined and continuous on all of it.
    pub(crate) fn slopes(self, a: Interval, b: Interval) -> Option<[Interval; 2]> {
        let choice = |is_first, is_second| match (is_first, is_second) {
            (true, _) => [Interval::ONE, Interval::ZERO],
            (_, true) => [Interval::ZERO, Interval::ONE],
            _ => [Interval::new(0.0, 1.0); 2],
        };
        match self {
            _ if a.is_empty() || b.is_empty() => None,
            Self::Mul => Some([b, a]),
            Self::Div => (!b.contains(0.0)).then(|| [b.recip(), -a / b.sqr()]),
            Self::Pow => (a.lo() > 0.0).then(|| [b * a.pow(b - 1.0), a.pow(b) * a.ln()]),
            // The box must miss the origin and the negative axis, where the angle jumps.
            Self::Atan2 => (b.lo() > 0.0 || !a.contains(0.0))
                .then(|| [b, -a].map(|side| side / (a.sqr() + b.sqr()))),
            Self::Min => Some(choice(a.hi() <= b.lo(), b.hi() <= a.lo())),
            Self::Max => Some(choice(a.lo() >= b.hi(), b.lo() >= a.hi())),
        }
    }
}

/// A node of a graph. Its operands are the numbers of earlier nodes.
#[derive(Clone, Debug)]
pub enum Operation {
    /// A variable.
    Variable,
    /// A constant plus multiples of nodes that are not linear. Each interval holds one fixed real.
    Linear(Interval, Vec<(Interval, usize)>),
    /// A function of one node.
    Unary(Function, usize),
    /// A function of two.
    Binary(Pair, [usize; 2]),
    /// The second node where the first is at most 0, and elsewhere the third. The node that is not
    /// chosen need have no value.
    Choice([usize; 3]),
}

/// `factor * x`, with no multiplication for the commonest factors.
#[inline]
pub(crate) fn scaled(factor: Interval, x: Interval) -> Interval {
    match (factor.lo(), factor.hi()) {
        (1.0, 1.0) => x,
        (-1.0, -1.0) => -x,
        _ => factor * x,
    }
}

/// The branch that a choice takes wherever it has a value, if that is only one.
pub(crate) fn chosen([test, below, above]: [usize; 3], state: &[Interval]) -> Option<usize> {
    match state[test] {
        test if test.hi() <= 0.0 => Some(below),
        test if test.lo() > 0.0 => Some(above),
        _ => None,
    }
}

impl Operation {
    /// The operands.
    pub fn operands(&self) -> impl Iterator<Item = usize> {
        let (terms, others): (&[_], &[usize]) = match self {
            Self::Variable => (&[], &[]),
            Self::Linear(_, terms) => (terms, &[]),
            Self::Unary(_, operand) => (&[], std::slice::from_ref(operand)),
            Self::Binary(_, operands) => (&[], operands),
            Self::Choice(operands) => (&[], operands),
        };
        (terms.iter().map(|term| term.1)).chain(others.iter().copied())
    }

    /// The operands that have a value wherever this node has one.
    pub(crate) fn needed(&self) -> impl Iterator<Item = usize> {
        let is_choice = matches!(self, Self::Choice(_));
        self.operands().take(if is_choice { 1 } else { usize::MAX })
    }

    /// Encloses the values, from the ranges of the operands.
    pub(crate) fn range(&self, state: &[Interval]) -> Interval {
        match *self {
            Self::Variable => Interval::ENTIRE,
            Self::Linear(constant, ref terms) => {
                (terms.iter()).fold(constant, |sum, &(factor, x)| sum + scaled(factor, state[x]))
            }
            Self::Unary(_, x) | Self::Choice([x, ..]) if state[x].is_empty() => Interval::EMPTY,
            Self::Unary(function, x) => function.range(state[x]),
            Self::Binary(pair, [a, b]) => pair.range(state[a], state[b]),
            Self::Choice(operands @ [_, below, above]) => match chosen(operands, state) {
                Some(branch) => state[branch],
                None => state[below].hull(state[above]),
            },
        }
    }

    /// Gives `visit` operands and their slopes: between two points whose operands lie in these
    /// ranges, the node changes by the sum of each slope times its operand's change. It is `None`
    /// if the node may jump or be undefined there.
    pub fn slopes(&self, state: &[Interval], mut visit: impl FnMut(usize, Interval)) -> Option<()> {
        match *self {
            Self::Variable => {}
            Self::Linear(_, ref terms) => terms.iter().for_each(|&(factor, x)| visit(x, factor)),
            Self::Unary(function, x) => visit(x, function.slope(state[x])?),
            Self::Binary(pair, [a, b]) => {
                let [along_a, along_b] = pair.slopes(state[a], state[b])?;
                visit(a, along_a);
                visit(b, along_b);
            }
            Self::Choice(operands) => visit(chosen(operands, state)?, Interval::ONE),
        }
        Some(())
    }
}

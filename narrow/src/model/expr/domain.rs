//! Where an expression is defined: branches, conditions that outlive a rewriting, and doubt.

use surebox_interval_core::Interval;

use super::{Expr, Identity, Number, Op};

/// For an operation that is not defined everywhere, the operand that decides, and a value of it at
/// which the operation is smooth.
fn safe_operand(op: &Op) -> Option<(usize, f64)> {
    match op {
        Op::Div => Some((1, 1.0)),
        Op::Powi(..0) | Op::Unsure => Some((0, 1.0)),
        Op::Unary(function) => function.safe_point().map(|safe| (0, safe)),
        Op::Binary(function) => function.facts().safe_operand,
        Op::Powi(0..) => None,
        Op::Variable(_) | Op::Constant(_) | Op::Sum | Op::Neg | Op::Mul | Op::Chi => None,
    }
}

/// Whether the operation itself may be undefined at values that these operands take.
pub(super) fn may_fail(op: &Op, operands: &[Expr]) -> bool {
    let range = |x: &Expr| x.as_constant().unwrap_or(Interval::ENTIRE);
    safe_operand(op).is_some() && !op.apply(&operands.iter().map(range).collect::<Vec<_>>()).1
}

impl Expr {
    /// Whether each operation is plainly defined at every point, as `x/2` is and `1/(1 + x^2)` is not.
    pub fn is_total(&self) -> bool {
        self.0.is_total
    }

    /// `below` where `self` is at most 0, and `above` elsewhere. A branch need only be defined
    /// where it is chosen.
    pub fn chi(&self, below: impl Into<Self>, above: impl Into<Self>) -> Self {
        let below = below.into().guarded(|x, safe| self.choose(x, safe));
        let above = above.into().guarded(|x, safe| self.choose(safe, x));
        self.choose(below, above)
    }

    /// As [`chi`](Self::chi), for branches that are both defined wherever the whole is.
    pub(super) fn choose(&self, below: impl Into<Self>, above: impl Into<Self>) -> Self {
        Self::new(Op::Chi, vec![self.clone(), below.into(), above.into()])
    }

    /// Passes the operand of each partial operation through `guard`, with a harmless stand-in, so
    /// that a branch of `chi` is defined wherever it is not chosen.
    fn guarded(&self, guard: impl Fn(Self, Self) -> Self) -> Self {
        self.fold(|node, operands: &[Self]| {
            let mut operands = operands.to_vec();
            if let Some((index, safe)) = safe_operand(node.op())
                && may_fail(node.op(), &operands)
            {
                operands[index] = guard(operands[index].clone(), safe.into());
            }
            node.with_operands(operands)
        })
    }

    /// The same value, but undefined wherever one of `others` is.
    ///
    /// ```
    /// use surebox_narrow::{Expr, Interval};
    ///
    /// let x = Expr::variable(0);
    /// let square_of_root = x.where_defined([x.sqrt()]);
    /// assert_eq!(square_of_root.range(&[Interval::point(4.0)]), Interval::point(4.0));
    /// assert!(square_of_root.range(&[Interval::point(-4.0)]).is_empty());
    /// ```
    pub fn where_defined(&self, others: impl IntoIterator<Item = Self>) -> Self {
        let partial: Vec<_> = others.into_iter().filter(|x| !x.is_total()).collect();
        if partial.is_empty() {
            return self.clone();
        }
        let margin = 1 + 0.0 * partial.into_iter().sum::<Self>();
        margin.unsure(self, self)
    }

    /// `value` where `self` is positive. Elsewhere it is `fallback` or undefined, and nobody knows
    /// which: such a point is neither lost nor proved to be a solution.
    pub(crate) fn unsure(&self, fallback: impl Into<Self>, value: impl Into<Self>) -> Self {
        match self.as_number() {
            Some(margin) if margin.lo() > 0.0 => value.into(),
            _ => Self::new(
                Op::Unsure,
                vec![self.clone(), fallback.into(), value.into()],
            ),
        }
    }

    /// Some value in `range`, which may differ from point to point.
    pub(super) fn unknown(range: Interval) -> Self {
        Self::number(Number::within(range, Identity::Unknown))
    }
}

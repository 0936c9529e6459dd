//! Single values, and arithmetic on them.

use std::rc::Rc;

use surebox_narrow::{Expr, Interval, Op};

use super::budget::{Budget, Checked};

#[derive(Clone)]
pub(super) enum Scalar {
    /// Kept apart so that indices and exponents allocate nothing.
    Integer(i32),
    Real(Expr),
    /// An interval as written, which may serve as a domain or as an uncertain constant.
    Range(Rc<Range>),
    Infinite {
        negative: bool,
    },
}

/// `None` is no bound.
pub(super) struct Range {
    pub(super) low: Option<Expr>,
    pub(super) high: Option<Expr>,
    any_member: Expr,
}

/// The enclosure of an expression that must be constant and defined.
pub(super) fn enclose(expr: &Expr) -> Checked<Interval> {
    match expr.as_constant() {
        None => Err("this must be a constant, but it depends on a variable".into()),
        Some(value) if value.is_empty() => Err("this constant is undefined".into()),
        Some(value) => Ok(value),
    }
}

impl Scalar {
    /// The interval `[low, high]`.
    pub(super) fn range(low: &Self, high: &Self, budget: &mut Budget) -> Checked<Self> {
        let mut bound = |value: &Self, lower: bool| match value {
            Self::Infinite { negative } if *negative == lower => Ok(None),
            Self::Infinite { .. } => Err("no real number lies in this interval".to_string()),
            finite => finite.expr(budget).map(Some),
        };
        let (low, high) = (bound(low, true)?, bound(high, false)?);
        let enclosure = |bound: &Option<Expr>| bound.as_ref().map_or(Ok(Interval::ENTIRE), enclose);
        let hull = Interval::new(enclosure(&low)?.lo(), enclosure(&high)?.hi());
        if hull.is_empty() {
            return Err("the lower bound is above the upper bound".into());
        }
        if let (Some(low), Some(high)) = (&low, &high)
            && matches!(low.op(), Op::Constant(number) if !number.is_uncertain())
            && low.op() == high.op()
        {
            return Ok(Self::Real(low.clone()));
        }
        budget.build(1)?;
        Ok(Self::Range(Rc::new(Range {
            low,
            high,
            any_member: Expr::uncertain(hull),
        })))
    }

    pub(super) fn expr(&self, budget: &mut Budget) -> Checked<Expr> {
        match self {
            Self::Integer(value) => budget.integer(*value),
            Self::Real(expr) => Ok(expr.clone()),
            Self::Range(range) => Ok(range.any_member.clone()),
            Self::Infinite { .. } => Err("infinity can only be a bound of an interval".into()),
        }
    }

    /// The value, if it is exactly an integer.
    pub(super) fn as_integer(&self) -> Option<i64> {
        match self {
            Self::Integer(value) => Some((*value).into()),
            Self::Real(expr) => expr
                .as_constant()
                .filter(|value| value.is_point() && value.lo().fract() == 0.0)
                .map(|value| value.lo() as i64),
            _ => None,
        }
    }

    /// Fails unless the value is a defined constant.
    pub(super) fn check_constant(&self) -> Checked<()> {
        match self {
            Self::Real(expr) => enclose(expr).map(drop),
            _ => Ok(()),
        }
    }

    /// Enclosures of the two bounds, when the value is used as a domain.
    pub(super) fn bounds(&self, budget: &mut Budget) -> Checked<[Option<Interval>; 2]> {
        Ok(match self {
            Self::Range(range) => {
                [&range.low, &range.high].map(|bound| bound.as_ref()?.as_constant())
            }
            point => [Some(enclose(&point.expr(budget)?)?); 2],
        })
    }

    pub(super) fn apply(
        &self,
        budget: &mut Budget,
        function: impl FnOnce(Expr) -> Expr,
    ) -> Checked<Self> {
        budget.build(1)?;
        Ok(Self::Real(function(self.expr(budget)?)))
    }

    pub(super) fn combine(
        &self,
        other: &Self,
        budget: &mut Budget,
        function: impl FnOnce(Expr, Expr) -> Expr,
    ) -> Checked<Self> {
        let other = other.expr(budget)?;
        self.apply(budget, |own| function(own, other))
    }

    pub(super) fn neg(&self, budget: &mut Budget) -> Checked<Self> {
        match self {
            Self::Integer(value) if *value != i32::MIN => Ok(Self::Integer(-value)),
            Self::Infinite { negative } => Ok(Self::Infinite {
                negative: !negative,
            }),
            _ => self.apply(budget, |x| -x),
        }
    }

    pub(super) fn mul(&self, other: &Self, budget: &mut Budget) -> Checked<Self> {
        if let (Self::Integer(a), Self::Integer(b)) = (self, other)
            && let Some(product) = a.checked_mul(*b)
        {
            return Ok(Self::Integer(product));
        }
        self.combine(other, budget, |a, b| a * b)
    }

    pub(super) fn pow(&self, exponent: &Self, budget: &mut Budget) -> Checked<Self> {
        match exponent {
            Self::Integer(n) if *n != i32::MIN => self.apply(budget, |x| x.powi(*n)),
            _ => self.combine(exponent, budget, |a, b| a.pow(b)),
        }
    }

    /// One n-ary sum.
    pub(super) fn sum<'a>(
        terms: impl ExactSizeIterator<Item = &'a Self> + Clone,
        budget: &mut Budget,
    ) -> Checked<Self> {
        let whole = terms.clone().try_fold(0i32, |sum, term| match term {
            Self::Integer(value) => sum.checked_add(*value),
            _ => None,
        });
        if let Some(sum) = whole {
            return Ok(Self::Integer(sum));
        }
        budget.build(1)?;
        budget.store(terms.len())?;
        let mut operands = Vec::with_capacity(terms.len());
        for term in terms {
            operands.push(term.expr(budget)?);
        }
        Ok(Self::Real(operands.into_iter().sum()))
    }
}

//! Single values, and arithmetic on them.

use std::rc::Rc;

use surebox_narrow::{Expr, Interval, Op};

use super::budget::{Budget, Checked};
use super::parameters::Copies;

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

/// If rounding hides whether two bounds are in order, a constant that is defined only if they are.
fn doubtful_order((low, high): (&Expr, &Expr)) -> Option<Expr> {
    /// How deep two expressions are compared, which bounds the work.
    const DEPTH: usize = 6;
    fn is_same(a: &Expr, b: &Expr, depth: usize) -> bool {
        let mut pairs = a.operands().iter().zip(b.operands());
        a.op() == b.op()
            && a.operands().len() == b.operands().len()
            && pairs.all(|(a, b)| depth > 0 && is_same(a, b, depth - 1))
    }
    let gap = (high - low).as_constant()?;
    let is_rounding = gap.width() <= 1e-9 * low.as_constant()?.mag().max(1.0);
    (gap.lo() < 0.0 && is_rounding && !is_same(low, high, DEPTH)).then(|| (high - low).sqrt())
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
        let order = low.as_ref().zip(high.as_ref()).and_then(doubtful_order);
        let bounds = [low.clone(), high.clone(), order].into_iter().flatten();
        let any_member = budget.parameters.make(hull).where_defined(bounds);
        Ok(Self::Range(Rc::new(Range {
            low,
            high,
            any_member,
        })))
    }

    /// The value for one of several entries, with its own copy of each parameter that has no name.
    pub(super) fn repeated(&self, entry: usize, budget: &mut Budget) -> Checked<Self> {
        let unnamed = budget.parameters.unnamed();
        if entry == 0 || unnamed.is_empty() {
            return Ok(self.clone());
        }
        self.copied(&mut Copies::of(unnamed), &[], budget)
    }

    /// The value with `arguments` for its variables, and with copies of some parameters.
    pub(super) fn copied(
        &self,
        copies: &mut Copies,
        arguments: &[Expr],
        budget: &mut Budget,
    ) -> Checked<Self> {
        let mut copy = |expr: &Expr| -> Checked<Expr> {
            let size = budget.measure(expr)?;
            budget.build(size)?;
            let before = budget.parameters.count();
            let copy = expr.replace_leaves(|leaf| match leaf.op() {
                Op::Variable(index) => arguments.get(*index).cloned(),
                _ => copies.replace(leaf, &mut budget.parameters),
            });
            budget.build(2 * (budget.parameters.count() - before))?;
            Ok(copy)
        };
        Ok(match self {
            Self::Real(expr) => Self::Real(copy(expr)?),
            Self::Range(range) => Self::Range(Rc::new(Range {
                low: range.low.as_ref().map(&mut copy).transpose()?,
                high: range.high.as_ref().map(&mut copy).transpose()?,
                any_member: copy(&range.any_member)?,
            })),
            Self::Integer(_) | Self::Infinite { .. } => self.clone(),
        })
    }

    /// What is declared to be `in` this value: for an interval, even a named one, any of its members.
    pub(super) fn any_member(&self, budget: &mut Budget) -> Checked<Self> {
        let named = 0..budget.parameters.unnamed().start;
        match self {
            Self::Range(_) => self.copied(&mut Copies::of(named), &[], budget),
            _ => Ok(self.clone()),
        }
    }

    /// The expression, unless the value is plainly defined everywhere.
    pub(super) fn doubtful(&self) -> Option<Expr> {
        match self {
            Self::Real(expr) => Some(expr.clone()),
            Self::Range(range) => Some(range.any_member.clone()),
            Self::Integer(_) | Self::Infinite { .. } => None,
        }
        .filter(|expr| !expr.is_total())
    }

    /// The same value, but undefined wherever one of `others` is.
    pub(super) fn where_defined(&self, others: &[Expr], budget: &mut Budget) -> Checked<Self> {
        if others.is_empty() {
            return Ok(self.clone());
        }
        budget.build(3)?;
        budget.store(others.len())?;
        self.apply(budget, |x| x.where_defined(others.iter().cloned()))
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
                .as_number()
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
        let [low, high] = match self {
            Self::Range(range) => [&range.low, &range.high].map(Option::clone),
            point => [point.expr(budget)?, point.expr(budget)?].map(Some),
        };
        // No point is certainly within a bound that may be undefined.
        let end = |bound: Option<Expr>, inward: f64| {
            let widened = |x: Interval| x.hull(inward * Interval::new(f64::MAX, f64::INFINITY));
            let enclosure = |x: Expr| x.as_number().map_or_else(|| enclose(&x).map(widened), Ok);
            bound.map(enclosure).transpose()
        };
        Ok([end(low, 1.0)?, end(high, -1.0)?])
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

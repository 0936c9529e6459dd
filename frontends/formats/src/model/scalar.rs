//! Single values, and arithmetic on them.

use std::rc::Rc;

use surebox_narrow::{Complex, Expr, Interval, Op};

use super::budget::{Budget, Checked};
use super::parameters::Copies;
use super::quantifier::is_vague;

#[derive(Clone)]
pub(super) enum Scalar {
    /// Kept apart so that indices and exponents allocate nothing.
    Integer(i32),
    Real(Expr),
    Complex(Rc<Complex>),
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
    let gap = (high - low).as_constant()?;
    let is_rounding = gap.width() <= 1e-9 * low.as_constant()?.mag().max(1.0);
    (gap.lo() < 0.0 && is_rounding && !low.is_same_number(high)).then(|| (high - low).sqrt())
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
        let member = budget.parameters.make(hull);
        // Where the hull reaches well beyond a bound, only the bound can tell what is a member.
        let fence = |bound: &Option<Expr>, sign: i32| {
            bound
                .as_ref()
                .filter(|bound| is_vague(bound))
                .map(|bound| (sign * (&member - bound)).sqrt())
        };
        let conditions = [
            low.clone(),
            high.clone(),
            order,
            fence(&low, 1),
            fence(&high, -1),
        ];
        let any_member = member.where_defined(conditions.into_iter().flatten());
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
            Self::Complex(z) => Complex::new(copy(&z.re())?, copy(&z.im())?).into(),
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
            Self::Complex(z) => Some(z.re()),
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
        let guarded = |x: Expr| x.where_defined(others.iter().cloned());
        match self {
            Self::Complex(z) => Ok(Complex::new(guarded(z.re()), z.im()).into()),
            _ => self.apply(budget, guarded),
        }
    }

    pub(super) fn expr(&self, budget: &mut Budget) -> Checked<Expr> {
        match self {
            Self::Integer(value) => budget.integer(*value),
            Self::Real(expr) => Ok(expr.clone()),
            Self::Range(range) => Ok(range.any_member.clone()),
            Self::Complex(_) => {
                Err("this must be real, but it is complex; take `re`, `im` or `abs` of it".into())
            }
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
            Self::Complex(z) => enclose(&z.re()).and(enclose(&z.im())).map(drop),
            _ => Ok(()),
        }
    }

    /// The two bounds, when the value is used as a domain.
    pub(super) fn bounds(&self, budget: &mut Budget) -> Checked<[Option<Expr>; 2]> {
        Ok(match self {
            Self::Range(range) => [&range.low, &range.high].map(Option::clone),
            point => [point.expr(budget)?, point.expr(budget)?].map(Some),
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
            Self::Complex(_) => self.combine_complex(self, budget, |z, _| -z),
            _ => self.apply(budget, |x| -x),
        }
    }

    pub(super) fn mul(&self, other: &Self, budget: &mut Budget) -> Checked<Self> {
        if let (Self::Integer(a), Self::Integer(b)) = (self, other)
            && let Some(product) = a.checked_mul(*b)
        {
            return Ok(Self::Integer(product));
        }
        match self.is_complex() || other.is_complex() {
            true => self.combine_complex(other, budget, |a, b| a * b),
            false => self.combine(other, budget, |a, b| a * b),
        }
    }

    pub(super) fn div(&self, other: &Self, budget: &mut Budget) -> Checked<Self> {
        match self.is_complex() || other.is_complex() {
            true => self.combine_complex(other, budget, |a, b| a / b),
            false => self.combine(other, budget, |a, b| a / b),
        }
    }

    pub(super) fn pow(&self, exponent: &Self, budget: &mut Budget) -> Checked<Self> {
        match exponent {
            _ if self.is_complex() || exponent.is_complex() => {
                self.combine_complex(exponent, budget, Complex::pow)
            }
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
        if terms.clone().any(Self::is_complex) {
            let mut terms = terms;
            return terms.try_fold(Self::Integer(0), |sum, term| {
                sum.combine_complex(term, budget, |a, b| a + b)
            });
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

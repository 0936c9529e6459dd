//! Conditions on expressions.

use std::ops::Not;

use crate::Expr;

/// How an expression compares with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Relation {
    /// It is zero.
    Equal,
    /// It is at most zero.
    AtMost,
    /// It is below zero.
    Below,
    /// It is an integer.
    Integer,
}

/// A condition that a solution must meet. Methods of [`Expr`] build the comparisons.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Constraint {
    /// The expression is defined and stands in the relation.
    Holds(Expr, Relation),
    /// Every one of these holds.
    All(Vec<Constraint>),
    /// At least one of these holds.
    Any(Vec<Constraint>),
    /// A constraint holds for every value of a parameter, or for some.
    Quantified(Box<Quantified>),
}

/// A constraint on a parameter of its own, as [`Constraint::for_all`] and [`Constraint::exists`] make.
#[derive(Clone, Debug)]
pub struct Quantified {
    pub(crate) is_universal: bool,
    pub(crate) parameter: Expr,
    pub(crate) body: Constraint,
}

impl Quantified {
    /// Whether the body must hold for every value, not for some.
    pub fn is_universal(&self) -> bool {
        self.is_universal
    }

    /// The parameter, which occurs in the body alone.
    pub fn parameter(&self) -> &Expr {
        &self.parameter
    }

    /// What must hold.
    pub fn body(&self) -> &Constraint {
        &self.body
    }
}

impl Constraint {
    /// `consequence` holds wherever `self` does.
    pub fn implies(self, consequence: Self) -> Self {
        Self::Any(vec![!self, consequence])
    }

    /// The constraint that this holds for every value of `parameter`, which [`Expr::uncertain`] made.
    /// Wherever else that expression occurs, it is another parameter.
    ///
    /// ```
    /// use surebox_narrow::{Expr, Interval};
    ///
    /// let (gain, load) = (Expr::variable(0), Expr::uncertain(Interval::new(0.5, 2.0)));
    /// let robust = (gain * &load).at_least(1).for_all(&load);
    /// ```
    pub fn for_all(self, parameter: &Expr) -> Self {
        self.quantified(true, parameter)
    }

    /// The constraint that this holds for some value of `parameter`, likewise.
    pub fn exists(self, parameter: &Expr) -> Self {
        self.quantified(false, parameter)
    }

    fn quantified(self, is_universal: bool, given: &Expr) -> Self {
        let Some(range) = given.as_parameter().map(|number| number.enclosure) else {
            return self;
        };
        let parameter = Expr::uncertain(range);
        let own = |leaf: &Expr| leaf.is(given).then(|| parameter.clone());
        let body = self.map(&mut |expr| expr.replace_leaves(own));
        Self::Quantified(Box::new(Quantified {
            is_universal,
            parameter,
            body,
        }))
    }

    /// The same condition on other expressions.
    pub(crate) fn map<'a>(&'a self, change: &mut impl FnMut(&'a Expr) -> Expr) -> Self {
        match self {
            Self::Holds(expr, relation) => Self::Holds(change(expr), *relation),
            Self::All(parts) => Self::All(parts.iter().map(|part| part.map(change)).collect()),
            Self::Any(parts) => Self::Any(parts.iter().map(|part| part.map(change)).collect()),
            Self::Quantified(inner) => Self::Quantified(Box::new(Quantified {
                is_universal: inner.is_universal,
                parameter: change(&inner.parameter),
                body: inner.body.map(change),
            })),
        }
    }

    /// Calls `visit` on each comparison inside.
    pub(crate) fn for_each<'a>(&'a self, visit: &mut impl FnMut(&'a Expr, Relation)) {
        match self {
            Self::Holds(expr, relation) => visit(expr, *relation),
            Self::All(parts) | Self::Any(parts) => parts.iter().for_each(|p| p.for_each(visit)),
            Self::Quantified(inner) => inner.body.for_each(visit),
        }
    }
}

impl Not for Constraint {
    type Output = Self;

    /// The opposite condition. Where an expression is undefined, neither of the two holds.
    fn not(self) -> Self {
        match self {
            Self::Holds(expr, Relation::Equal) => Self::Holds(-expr.abs(), Relation::Below),
            Self::Holds(expr, Relation::AtMost) => Self::Holds(-expr, Relation::Below),
            Self::Holds(expr, Relation::Below) => Self::Holds(-expr, Relation::AtMost),
            Self::Holds(expr, Relation::Integer) => expr.floor().less_than(&expr),
            Self::All(parts) => Self::Any(parts.into_iter().map(Not::not).collect()),
            Self::Any(parts) => Self::All(parts.into_iter().map(Not::not).collect()),
            Self::Quantified(inner) => Self::Quantified(Box::new(Quantified {
                is_universal: !inner.is_universal,
                body: !inner.body,
                ..*inner
            })),
        }
    }
}

impl Expr {
    /// The constraint `self = other`.
    pub fn equals(&self, other: impl Into<Self>) -> Constraint {
        Constraint::Holds(self - other, Relation::Equal)
    }

    /// The constraint `self <= other`.
    pub fn at_most(&self, other: impl Into<Self>) -> Constraint {
        Constraint::Holds(self - other, Relation::AtMost)
    }

    /// The constraint `self >= other`.
    pub fn at_least(&self, other: impl Into<Self>) -> Constraint {
        other.into().at_most(self)
    }

    /// The constraint `self < other`.
    pub fn less_than(&self, other: impl Into<Self>) -> Constraint {
        Constraint::Holds(self - other, Relation::Below)
    }

    /// The constraint `self > other`.
    pub fn greater_than(&self, other: impl Into<Self>) -> Constraint {
        other.into().less_than(self)
    }

    /// The constraint `low <= self <= high`.
    pub fn between(&self, low: impl Into<Self>, high: impl Into<Self>) -> Constraint {
        Constraint::All(vec![self.at_least(low), self.at_most(high)])
    }

    /// The constraint that the value is an integer.
    pub fn is_integer(&self) -> Constraint {
        Constraint::Holds(self.clone(), Relation::Integer)
    }
}

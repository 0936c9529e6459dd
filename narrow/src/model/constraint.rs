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
}

impl Constraint {
    /// `consequence` holds wherever `self` does.
    pub fn implies(self, consequence: Self) -> Self {
        Self::Any(vec![!self, consequence])
    }

    /// The same condition on other expressions.
    pub(crate) fn map<'a>(&'a self, change: &mut impl FnMut(&'a Expr) -> Expr) -> Self {
        match self {
            Self::Holds(expr, relation) => Self::Holds(change(expr), *relation),
            Self::All(parts) => Self::All(parts.iter().map(|part| part.map(change)).collect()),
            Self::Any(parts) => Self::Any(parts.iter().map(|part| part.map(change)).collect()),
        }
    }

    /// Calls `visit` on each comparison inside.
    pub(crate) fn for_each<'a>(&'a self, visit: &mut impl FnMut(&'a Expr, Relation)) {
        match self {
            Self::Holds(expr, relation) => visit(expr, *relation),
            Self::All(parts) | Self::Any(parts) => parts.iter().for_each(|p| p.for_each(visit)),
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

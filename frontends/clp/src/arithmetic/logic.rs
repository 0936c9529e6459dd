//! Comparisons, and the connectives that join them.

use std::cmp::Ordering;

use surebox_narrow::{Constraint, Expr};

use crate::term::Atom;
use crate::term::atoms::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Comparison {
    /// The comparison that a goal of this name posts.
    pub fn of_goal(name: Atom) -> Option<Self> {
        Some(match name {
            EQUAL => Self::Equal,
            UNEQUAL | DIAMOND => Self::Unequal,
            LESS => Self::Less,
            AT_MOST | AT_MOST_CIAL => Self::AtMost,
            GREATER => Self::Greater,
            AT_LEAST => Self::AtLeast,
            _ => return None,
        })
    }

    /// The same inside braces, where `==`, `=` and `is` are equations too.
    pub fn in_braces(name: Atom) -> Option<Self> {
        Self::of_goal(name).or(matches!(name, SAME | UNIFY | IS).then_some(Self::Equal))
    }

    pub fn admits(self, order: Ordering) -> bool {
        match self {
            Self::Equal => order.is_eq(),
            Self::Unequal => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::AtLeast => order.is_ge(),
        }
    }

    fn opposite(self) -> Self {
        match self {
            Self::Equal => Self::Unequal,
            Self::Unequal => Self::Equal,
            Self::Less => Self::AtLeast,
            Self::AtMost => Self::Greater,
            Self::Greater => Self::AtMost,
            Self::AtLeast => Self::Less,
        }
    }

    pub fn constraint(self, a: &Expr, b: &Expr) -> Constraint {
        match self {
            Self::Equal => a.equals(b),
            Self::Unequal => !a.equals(b),
            Self::Less => a.less_than(b),
            Self::AtMost => a.at_most(b),
            Self::Greater => a.greater_than(b),
            Self::AtLeast => a.at_least(b),
        }
    }

    /// The same on integers with no strict sign, since a disjunction narrows as its closure.
    fn between_integers(self, a: &Expr, b: &Expr) -> Constraint {
        match self {
            Self::Less => (a + 1).at_most(b),
            Self::Greater => (b + 1).at_most(a),
            Self::Unequal => Constraint::Any(vec![(a + 1).at_most(b), (b + 1).at_most(a)]),
            closed => closed.constraint(a, b),
        }
    }
}

/// A condition, as the constraint that it holds and the constraint that it fails.
#[derive(Clone)]
pub struct Truth {
    pub holds: Constraint,
    pub fails: Constraint,
    /// How deeply `and` and `or` alternate in it.
    pub depth: usize,
}

impl Truth {
    pub fn constant(value: bool) -> Self {
        let truth = Self {
            holds: Constraint::All(Vec::new()),
            fails: Constraint::Any(Vec::new()),
            depth: 0,
        };
        if value { truth } else { truth.negated() }
    }

    pub fn compare(comparison: Comparison, a: &Expr, b: &Expr, are_integers: bool) -> Self {
        let [holds, fails] =
            [comparison, comparison.opposite()].map(|comparison| match are_integers {
                true => comparison.between_integers(a, b),
                false => comparison.constraint(a, b),
            });
        Self {
            holds,
            fails,
            depth: 0,
        }
    }

    /// That an expression is 1, where the other case is that it is 0.
    pub fn flag(expr: &Expr) -> Self {
        Self {
            holds: expr.equals(1),
            fails: expr.equals(0),
            depth: 0,
        }
    }

    pub fn of(constraint: Constraint) -> Self {
        Self {
            fails: !constraint.clone(),
            holds: constraint,
            depth: 0,
        }
    }

    /// The same where all these hold. Elsewhere it neither holds nor fails.
    pub fn provided(self, conditions: Vec<Constraint>) -> Self {
        let with = |last| Constraint::All(conditions.iter().cloned().chain([last]).collect());
        Self {
            holds: with(self.holds),
            fails: with(self.fails),
            depth: self.depth + 1,
        }
    }

    pub fn negated(self) -> Self {
        Self {
            holds: self.fails,
            fails: self.holds,
            ..self
        }
    }

    pub fn or(self, other: Self) -> Self {
        self.negated().and(other.negated()).negated()
    }

    pub fn and(self, other: Self) -> Self {
        let ((all, any, depth), (more_all, more_any, more_depth)) =
            (self.conjuncts(), other.conjuncts());
        // The shorter list is moved, so that a chain takes linear time whichever way it leans.
        let join = |mut a: Vec<Constraint>, mut b: Vec<Constraint>| {
            if a.len() < b.len() {
                std::mem::swap(&mut a, &mut b);
            }
            a.append(&mut b);
            a
        };
        Self {
            holds: Constraint::All(join(all, more_all)),
            fails: Constraint::Any(join(any, more_any)),
            depth: depth.max(more_depth),
        }
    }

    fn conjuncts(self) -> (Vec<Constraint>, Vec<Constraint>, usize) {
        match (self.holds, self.fails) {
            (Constraint::All(all), Constraint::Any(any)) => (all, any, self.depth),
            (holds, fails) => (vec![holds], vec![fails], self.depth + 1),
        }
    }

    /// The constraint that `flag` is 1 if this holds and 0 if it fails.
    pub fn reflected_in(self, flag: &Expr) -> Constraint {
        let case = |value, constraint| Constraint::All(vec![flag.equals(value), constraint]);
        Constraint::Any(vec![case(1, self.holds), case(0, self.fails)])
    }
}

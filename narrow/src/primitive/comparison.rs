//! The relations that a constraint can ask of one value.

use surebox_interval_core::Interval;
use surebox_propagate::{Context, Contractor, Inconsistent};

use crate::Relation;

/// A variable stands in a relation.
#[derive(Clone, Debug)]
pub(crate) struct Comparison(pub [usize; 1], pub Relation);

/// Whether every point of `x` stands in the relation.
pub(crate) fn always_holds(relation: Relation, x: Interval) -> bool {
    match relation {
        Relation::Equal => x == Interval::ZERO,
        Relation::AtMost => x.hi() <= 0.0,
        Relation::Below => x.hi() < 0.0,
        Relation::Integer => x.is_point() && x.lo().fract() == 0.0,
    }
}

impl Contractor<Interval> for Comparison {
    fn name(&self) -> &str {
        if self.1 == Relation::Integer {
            "integer"
        } else {
            "comparison"
        }
    }

    fn variables(&self) -> &[usize] {
        &self.0
    }

    fn contract(&mut self, context: &mut Context<'_, Interval>) -> Result<(), Inconsistent> {
        let Self([variable], relation) = *self;
        let x = *context.get(variable);
        let allowed = match relation {
            Relation::Equal => Interval::ZERO,
            Relation::Below if x.lo() >= 0.0 => Interval::EMPTY,
            Relation::AtMost | Relation::Below => Interval::new(f64::NEG_INFINITY, 0.0),
            Relation::Integer => Interval::new(x.lo().ceil(), x.hi().floor()),
        };
        context.narrow(variable, allowed).map(drop)
    }

    fn is_monotone(&self) -> bool {
        true
    }

    fn is_entailed(&self, domains: &[Interval]) -> bool {
        always_holds(self.1, domains[self.0[0]])
    }
}

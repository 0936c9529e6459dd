use fastrand::Rng;
use surebox_interval_core::Interval;
use surebox_propagate::domain::{BitSet, IntRange};
use surebox_propagate::finite::{Relation, Table};
use surebox_propagate::{Context, Contractor, Domain, Inconsistent, Split, Trail};

pub fn set(values: impl IntoIterator<Item = i64>) -> BitSet {
    BitSet::new(values).unwrap()
}

pub fn random_set(rng: &mut Rng) -> BitSet {
    let certain = rng.i64(0..6);
    set((0..6).filter(|&value| value == certain || rng.bool()))
}

pub fn random_interval(rng: &mut Rng) -> Interval {
    let lo = rng.f64() * 6.0;
    Interval::new(lo, lo + rng.f64() * 6.0)
}

/// The constraint that a variable lies in a domain.
pub fn within<D: Split>(variable: usize, domain: D) -> Table<D> {
    Table::new(Relation::new(&[variable], [[domain]]).unwrap())
}

pub fn range(variable: usize, lo: i64, hi: i64) -> Table<IntRange> {
    within(variable, IntRange::new(lo, hi))
}

/// What one call leaves, or `None` on inconsistency.
pub fn contracted<D: Domain>(mut contractor: impl Contractor<D>, domains: &[D]) -> Option<Vec<D>> {
    let mut domains = domains.to_vec();
    let result = contractor.contract(&mut Context::new(&mut domains, &mut Trail::new()));
    result.ok().map(|()| domains)
}

/// `y = slope * x + offset`.
#[derive(Clone)]
pub struct Line(pub [usize; 2], pub f64, pub f64);

impl Contractor<Interval> for Line {
    fn variables(&self) -> &[usize] {
        &self.0
    }

    fn contract(&mut self, context: &mut Context<'_, Interval>) -> Result<(), Inconsistent> {
        let Self([x, y], slope, offset) = *self;
        context.narrow(y, *context.get(x) * slope + offset)?;
        context.narrow(x, (*context.get(y) - offset) / slope)?;
        Ok(())
    }

    fn is_monotone(&self) -> bool {
        true
    }
}

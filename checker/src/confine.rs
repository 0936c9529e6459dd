//! Bounding several unbounded variables at once. One sum alone cannot: rounding leaves each of the
//! others a tiny factor, and that times an unbounded range is anything.
//!
//! Let `M` be the largest size among them at a solution, and let `x = M`. A sum
//! `w x + Σ w_j x_j <= r` with `w > Σ |w_j|` gives `M <= r / (w - Σ |w_j|)`, and a finite upper bound
//! of `x` bounds `M` too. If there is one of these for each variable and each sign, `M` is at most
//! the largest.

use std::collections::BTreeMap;

use surebox_interval_core::Interval;

/// What the sums so far say of `M`, if it is each variable's negative or the variable itself.
#[derive(Default)]
pub(crate) struct Confinement(BTreeMap<usize, [f64; 2]>);

impl Confinement {
    /// Takes note that the terms add up to a member of `total`. `is_free` picks the unbounded
    /// variables among their nodes.
    pub(crate) fn add(
        &mut self,
        state: &[Interval],
        mut total: Interval,
        terms: &[(Interval, usize)],
        is_free: impl Fn(usize) -> bool,
    ) {
        let free = || terms.iter().filter(|term| is_free(term.1));
        let Some(&(weight, lead)) = free().max_by(|a, b| a.0.mig().total_cmp(&b.0.mig())) else {
            return;
        };
        let mut margin = Interval::point(weight.mig());
        for &(factor, x) in terms {
            if is_free(x) {
                self.0.entry(x).or_insert([-state[x].lo(), state[x].hi()]);
                margin -= if x == lead { 0.0 } else { factor.mag() };
            } else {
                total -= factor * state[x];
            }
        }
        if margin.is_bounded() && margin.lo() > 0.0 && !total.is_empty() {
            // A side of the quotient that is below 0 rules that sign out, so any bound will do.
            let size = if weight.lo() > 0.0 { total } else { -total } / margin;
            self.0.entry(lead).and_modify(|[below, above]| {
                (*below, *above) = (below.min(-size.lo()), above.min(size.hi()));
            });
        }
    }

    /// The variables, each with a range that holds it.
    pub(crate) fn ranges(self) -> impl Iterator<Item = (usize, Interval)> {
        let most = (self.0.values().flatten()).fold(0.0_f64, |most, &x| most.max(x));
        (self.0.into_keys()).map(move |x| (x, Interval::new(-most, most)))
    }
}

//! One linear equation, and what it says about its variables.

use surebox_interval_core::{DefaultMode, Interval, reverse};
use surebox_propagate::{Context, Inconsistent};

use crate::accumulator::Accumulator;
use crate::point::vectorized;

/// A variable and its coefficient.
pub(crate) type Term = (usize, Interval);

/// `Σ coefficient · variable = rhs`. Each interval stands for some one real number inside it.
#[derive(Clone, Debug, PartialEq)]
pub struct Equation {
    pub(crate) terms: Vec<Term>,
    pub(crate) rhs: Interval,
}

impl Equation {
    /// The equation with these pairs of a variable and its coefficient, in any order. The
    /// coefficients of a repeated variable add up.
    pub fn new<C: Into<Interval>>(
        terms: impl IntoIterator<Item = (usize, C)>,
        rhs: impl Into<Interval>,
    ) -> Self {
        let _mode = DefaultMode::enter();
        let terms = terms.into_iter().map(|(variable, c)| (variable, c.into()));
        Self::from_terms(terms.collect(), rhs.into())
    }

    pub(crate) fn from_terms(mut terms: Vec<Term>, rhs: Interval) -> Self {
        let _mode = DefaultMode::enter();
        if !terms.is_sorted_by(|a, b| a.0 < b.0) {
            terms.sort_by_key(|term| term.0);
            terms.dedup_by(|later, kept| {
                if later.0 == kept.0 {
                    kept.1 += later.1;
                }
                later.0 == kept.0
            });
        }
        terms.retain(|term| term.1 != Interval::ZERO);
        Self { terms, rhs }
    }

    /// The variables in ascending order, with their coefficients. None is exactly zero.
    pub fn terms(&self) -> &[(usize, Interval)] {
        &self.terms
    }

    /// The right-hand side.
    pub fn rhs(&self) -> Interval {
        self.rhs
    }

    /// Encloses the right-hand side minus the left, on a box.
    pub fn residual(&self, domains: &[Interval]) -> Interval {
        DefaultMode::run(|| {
            self.terms
                .iter()
                .fold(self.rhs, |rest, &(j, a)| rest - a * domains[j])
        })
    }

    /// Solves the equation for each of its variables in turn, and narrows that variable.
    pub fn narrow(&self, context: &mut Context<'_, Interval>) -> Result<(), Inconsistent> {
        let _mode = DefaultMode::enter();
        narrow_terms(&self.terms, self.rhs, context)
    }

    pub(crate) fn variables(&self) -> impl Iterator<Item = usize> + '_ {
        self.terms.iter().map(|term| term.0)
    }

    pub(crate) fn coefficient(&self, variable: usize) -> Option<Interval> {
        let position = self.terms.binary_search_by_key(&variable, |term| term.0);
        position.ok().map(|position| self.terms[position].1)
    }

    /// Whether every interval is bounded and not empty.
    pub(crate) fn is_finite(&self) -> bool {
        is_finite(self.rhs) && self.terms.iter().all(|term| is_finite(term.1))
    }

    /// The residual at the sum of the points in `parts`, in extended precision.
    pub(crate) fn residual_at(&self, parts: &[&[f64]]) -> Accumulator {
        // Outside this, a fused multiply-add is a library call.
        vectorized(
            #[inline(always)]
            || {
                let mut residual = Accumulator::default();
                residual.add_product(self.rhs, 1.0);
                for &(j, a) in &self.terms {
                    for part in parts {
                        residual.add_product(a, -part[j]);
                    }
                }
                residual
            },
        )
    }
}

pub(crate) fn is_finite(x: Interval) -> bool {
    x.lo().is_finite() && x.hi().is_finite()
}

/// Chiu and Lee's equation 8, for every variable of a row, in time linear in its length.
pub(crate) fn narrow_terms(
    terms: &[Term],
    rhs: Interval,
    context: &mut Context<'_, Interval>,
) -> Result<(), Inconsistent> {
    context.spend(terms.len() as u64);
    if !may_narrow(terms, rhs, context.domains()) {
        return Ok(());
    }
    let mut later = vec![Interval::ZERO; terms.len() + 1];
    for (k, &(j, a)) in terms.iter().enumerate().rev() {
        later[k] = later[k + 1] + a * *context.get(j);
    }
    if !later[0].intersects(rhs) {
        return Err(Inconsistent);
    }
    let mut rest = rhs;
    for (&(j, a), &later) in terms.iter().zip(&later[1..]) {
        context.narrow(j, reverse::mul(rest - later, a, *context.get(j)))?;
        rest -= a * *context.get(j);
    }
    Ok(())
}

/// A cheap estimate of whether a row can narrow anything: its widest term must exceed the slack.
fn may_narrow(terms: &[Term], rhs: Interval, domains: &[Interval]) -> bool {
    let (mut least, mut most, mut widest) = (0.0, 0.0, 0.0f64);
    let (mut open_below, mut open_above) = (0, 0);
    for &(j, a) in terms {
        let (lo, hi) = rough_product(a, domains[j]);
        open_below += usize::from(lo.is_infinite());
        open_above += usize::from(hi.is_infinite());
        if open_below > 1 && open_above > 1 {
            return false;
        }
        (least, most) = (least + lo, most + hi);
        widest = if hi - lo > widest { hi - lo } else { widest };
    }
    let slack_above = open_below > 1 || least + widest < rhs.hi();
    let slack_below = open_above > 1 || most - widest > rhs.lo();
    !(slack_above && slack_below)
}

/// The bounds of `a * x`, without directed rounding.
#[inline]
fn rough_product(a: Interval, x: Interval) -> (f64, f64) {
    let ordered = |p: f64, q: f64| (if p < q { p } else { q }, if p > q { p } else { q });
    let (lo, hi) = ordered(a.lo() * x.lo(), a.lo() * x.hi());
    if a.is_point() {
        return (lo, hi);
    }
    let (other_lo, other_hi) = ordered(a.hi() * x.lo(), a.hi() * x.hi());
    (lo.min(other_lo), hi.max(other_hi))
}

//! Proofs in exact arithmetic, for what rounding leaves open.

use std::cmp::Ordering;
use std::sync::atomic::Ordering::Relaxed;

use surebox_algebra::{Budget, Rational};
use surebox_interval_core::{DefaultMode, Interval};

use super::isolate::is_inside;
use super::{Isolation, Prover, Truth};
use crate::algebra::{Failure, Solved, WORK_UNIT};
use crate::compile::Logic;
use crate::eval::Precision;
use crate::{Expr, Relation};

/// The work allowed for checking a claim, which is more than a search spends on making one.
pub(super) const CHECKING_WORK: u64 = 2_000_000_000;
/// Tuning: a coordinate with more binary digits than this is seldom exact, and a larger row is slow.
const MOST_DIGITS: u32 = 36;
const LARGEST_ROW: u64 = 10_000;

/// Whether a range is one double with few digits.
pub(super) fn is_short(x: Interval) -> bool {
    x.is_point() && x.lo().to_bits().trailing_zeros() >= 53 - MOST_DIGITS
}

impl Relation {
    /// Whether a value with this sign stands in the relation, if the sign tells.
    pub(super) fn admits(self, sign: Ordering) -> Option<bool> {
        match self {
            Self::Equal => Some(sign.is_eq()),
            Self::AtMost => Some(sign.is_le()),
            Self::Below => Some(sign.is_lt()),
            Self::Integer => None,
        }
    }
}

impl Prover {
    fn open_rows(&self) -> impl Iterator<Item = usize> {
        (0..self.problem.comparisons.len())
            .filter(|&row| self.holds(&Logic::Holds(row)) == Truth::Unknown)
    }

    /// Decides in fractions each open row whose variables are all short doubles in the box last evaluated.
    pub(super) fn evaluate_points_exactly(&mut self, domains: &[Interval]) {
        let verdict = |row: usize| {
            let cone = &self.problem.cones[row];
            let is_point = cone
                .variables
                .iter()
                .all(|&v| is_short(domains[v as usize]));
            let is_worth_it = is_point && cone.cost <= LARGEST_ROW && !self.problem.plain.is_opaque;
            let value = is_worth_it.then(|| self.problem.sources[row].1.exact_value(domains))??;
            let relation = self.problem.comparisons[row].relation;
            Some((
                row,
                relation
                    .admits(value.cmp(&Rational::ZERO))
                    .unwrap_or(value.is_int()),
            ))
        };
        let verdicts = self.open_rows().filter_map(verdict).collect();
        self.equations.evaluator.verdicts = verdicts;
    }

    /// Every solution in a box, by exact algebra with at most about this much work. Each is
    /// [`Unique`](Isolation::Unique) or [`Doubtful`](Isolation::Doubtful), whatever its multiplicity.
    ///
    /// The equations must have finitely many complex roots, and be made of fractions, roots, and sines
    /// and cosines of variables that occur in nothing else.
    pub fn decide(&mut self, domains: &[Interval], work: u64) -> Option<Vec<Isolation>> {
        let _mode = DefaultMode::enter();
        if self.problem.uncertain || domains.iter().any(|x| x.is_empty()) {
            return None;
        }
        self.select(domains, Precision::Tight);
        let (rows, halt) = (self.equations.rows.clone(), self.halt.clone());
        let stop = || halt.load(Relaxed);
        let budget = &mut Budget::new(work.saturating_mul(WORK_UNIT), &stop);
        let solved = Solved::new(
            &self.problem,
            &rows,
            domains,
            (budget, work),
            &mut self.exact_failure,
        );
        if stop() {
            // An attempt that was cut short says nothing of the next.
            self.exact_failure = Failure::default();
        }
        let mut solved = solved.ok()?;
        let mut found = Vec::new();
        for (number, root) in solved.boxes(domains, budget).ok()? {
            let truth = self.truth_of_root(&root, &rows, |expr| solved.sign(number, expr, budget));
            found.extend((truth != Truth::False).then_some((truth, root)));
        }
        // Outside the box, other cases of a disjunction may have solutions as near as rounding.
        let may_reach_out = self.problem.disjunctions.is_empty();
        let verdict = |(place, (truth, root)): (usize, &(Truth, Vec<Interval>))| {
            let meets = |other: &[Interval]| other.iter().zip(root).all(|(a, b)| a.intersects(*b));
            let is_alone = found
                .iter()
                .enumerate()
                .all(|(k, (_, other))| k == place || !meets(other));
            match *truth == Truth::True && is_alone && (may_reach_out || is_inside(root, domains)) {
                true => Isolation::Unique(root.clone()),
                false => Isolation::Doubtful(root.clone()),
            }
        };
        Some(found.iter().enumerate().map(verdict).collect())
    }

    /// The truth of the constraints at a root of `rows` in a tight box, where `sign` may know signs.
    fn truth_of_root(
        &mut self,
        root: &[Interval],
        rows: &[usize],
        mut sign: impl FnMut(&Expr) -> Option<Ordering>,
    ) -> Truth {
        let mut truth = Truth::True;
        for (index, (variable, x)) in self.problem.variables.iter().zip(root).enumerate() {
            if self.is_in_bounds(index, *x) == Truth::True {
                continue;
            }
            let inner = variable.inner_domain();
            for (side, is_open) in [x.lo() < inner.lo(), x.hi() > inner.hi()]
                .into_iter()
                .enumerate()
            {
                let gap = variable
                    .exact_bound(side)
                    .filter(|_| is_open)
                    .map(|bound| Expr::variable(index) - bound);
                truth = truth.min(match gap.and_then(|gap| sign(&gap)) {
                    _ if !is_open => Truth::True,
                    Some(sign) if sign == [Ordering::Less, Ordering::Greater][side] => Truth::False,
                    Some(_) => Truth::True,
                    None => Truth::Unknown,
                });
            }
        }
        self.equations.evaluate(root, Precision::Tight);
        rows.iter().for_each(|&row| self.assumed[row] = true);
        let verdict = |row: usize| {
            Some((
                row,
                self.problem.comparisons[row]
                    .relation
                    .admits(sign(&self.problem.sources[row].1)?)?,
            ))
        };
        self.equations.evaluator.verdicts = self.open_rows().filter_map(verdict).collect();
        truth = truth.min(self.truth_over_parameters(root));
        self.assumed.fill(false);
        truth
    }
}

//! Proving that a root exists where the Jacobian is singular, from a change of sign.
//!
//! Let all equations but one have exactly one root in the box for each value of one variable. Those
//! roots make a continuous curve. If the last equation has opposite signs at its ends, it is 0 between.

use surebox_interval_core::{DefaultMode, Interval};
use surebox_linear_gs::Step;

use super::{Prover, Truth};
use crate::eval::{Precision, Regularity};

/// Tuning: each equation is left out in turn, so the cost grows quickly with their number.
const MOST_EQUATIONS: usize = 24;
/// Tuning: the margins that are tried around a box, in its widths.
const MARGINS: [f64; 4] = [0.0, 1.0, 16.0, 1024.0];

impl Prover {
    /// The equations of a box, if they are as many as its free sides, and the other constraints hold.
    fn square_rows(&mut self, domains: &[Interval]) -> Option<(Vec<usize>, Vec<usize>)> {
        self.select(domains, Precision::Tight);
        let (rows, mut columns) = (self.equations.rows.clone(), self.equations.columns.clone());
        columns.retain(|&column| !domains[column].is_point());
        let is_square = rows.len() == columns.len() && rows.len() <= MOST_EQUATIONS;
        (is_square && self.truth_at_root(domains) == Truth::True).then_some((rows, columns))
    }

    /// Sets Newton's method to the curve of all rows but one, and gives the variable along it.
    fn follow_curve(
        &mut self,
        domains: &[Interval],
        (rows, columns): &(Vec<usize>, Vec<usize>),
        last: usize,
    ) -> Option<usize> {
        self.equations.evaluate(domains, Precision::Tight);
        self.equations.rows = rows.iter().copied().filter(|row| *row != last).collect();
        self.equations.columns.clone_from(columns);
        let is_ready = self.equations.evaluator.regularity(last) == Regularity::Continuous
            && (rows.len() == 1
                || self.choose_columns(|variable| columns.contains(&variable).into()));
        self.equations.columns.last().copied().filter(|_| is_ready)
    }

    /// Whether a change of sign proves a solution in a box.
    pub(super) fn has_crossing(&mut self, domains: &[Interval]) -> bool {
        let Some(square) = self
            .square_rows(domains)
            .filter(|_| domains.iter().all(|x| x.is_bounded()))
        else {
            return false;
        };
        square.0.iter().any(|&last| {
            let Some(along) = self.follow_curve(domains, &square, last) else {
                return false;
            };
            let has_others = !self.equations.rows.is_empty();
            if has_others
                && self
                    .equations
                    .step(&mut domains.to_vec(), Precision::Tight, false)
                    != Step::Interior
            {
                return false;
            }
            let [first, second] = [domains[along].lo(), domains[along].hi()].map(|at| {
                let mut end = domains.to_vec();
                end[along] = Interval::point(at);
                if has_others {
                    self.equations.refine(&mut end, Precision::Tight, 1e-16);
                }
                self.equations.evaluate(&end, Precision::Tight);
                self.equations.evaluator.range(last)
            });
            (first.hi() <= 0.0 && second.lo() >= 0.0) || (second.hi() <= 0.0 && first.lo() >= 0.0)
        })
    }

    /// A box around `domains`, and not much larger, in which a change of sign proves a solution.
    pub fn crossing_around(&mut self, domains: &[Interval]) -> Option<Vec<Interval>> {
        let _mode = DefaultMode::enter();
        let square = self.square_rows(domains)?;
        for (margin, &last) in MARGINS
            .iter()
            .flat_map(|margin| square.0.iter().map(move |row| (margin, row)))
        {
            let Some(along) = self.follow_curve(domains, &square, last) else {
                continue;
            };
            let (mut grown, x) = (domains.to_vec(), domains[along]);
            grown[along] += Interval::new(-1.0, 1.0) * (margin * x.width().max(1e-12 * x.mag()));
            if !self.equations.rows.is_empty() {
                grown = self.equations.inflate(&mut grown, Precision::Tight).1;
            }
            // Inflation keeps every root, but not every point of the box.
            let covering: Vec<_> = grown.iter().zip(domains).map(|(a, b)| a.hull(*b)).collect();
            if self.has_crossing(&covering) {
                return Some(covering);
            }
        }
        None
    }
}

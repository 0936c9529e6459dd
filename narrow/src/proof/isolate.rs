//! Proving that a box holds at most one solution, and enclosing it.

use surebox_interval_core::{DefaultMode, Interval};
use surebox_linear_gs::Step;

use super::exact::CHECKING_WORK;
use super::{Prover, Truth};
use crate::Variable;
use crate::compile::Logic;
use crate::eval::Precision;

/// Tuning: a proved box that keeps this relative width has not been refined to its rounding.
const STALLED: f64 = 1e-3;

/// What a box was found to hold. A box given back holds all of its solutions, and may reach beyond it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Isolation {
    /// No solution.
    Empty,
    /// Exactly one solution.
    Unique(Vec<Interval>),
    /// Exactly one solution for each value of the uncertain constants and the idle variables.
    Thick(Vec<Interval>),
    /// At most one root of the equations, which may or may not meet the other constraints.
    Doubtful(Vec<Interval>),
    /// Nothing was proved.
    Failed,
}

/// The double in `x` with the fewest significant bits.
pub(crate) fn simplest(x: Interval) -> f64 {
    if x.contains(0.0) {
        return 0.0;
    }
    let (low, high) = (x.mig().to_bits(), x.mag().min(f64::MAX).to_bits());
    let differing = ((low - 1) ^ high).ilog2();
    f64::from_bits(high >> differing << differing).copysign(x.lo())
}

pub(super) fn is_inside(inner: &[Interval], outer: &[Interval]) -> bool {
    inner
        .iter()
        .zip(outer)
        .all(|(inner, outer)| inner.is_subset(*outer))
}

impl Prover {
    /// Decides a box on which the equations are square, by interval Newton with inflation.
    pub fn isolate(&mut self, domains: &[Interval]) -> Isolation {
        let _mode = DefaultMode::enter();
        let idle: Vec<usize> = (0..domains.len())
            .filter(|&v| self.problem.is_inert(v) && !self.problem.fixed[v])
            .collect();
        let mut pinned = domains.to_vec();
        for &variable in &idle {
            let allowed =
                domains[variable].intersect(self.problem.variables[variable].inner_domain());
            if allowed.is_empty() {
                return Isolation::Failed;
            }
            pinned[variable] = Interval::point(allowed.mid());
        }
        let released = |mut root: Vec<Interval>| {
            idle.iter().for_each(|&v| root[v] = domains[v]);
            root
        };
        let isolation = match self.isolate_free(&pinned) {
            Isolation::Failed => self
                .isolate_with_points_fixed(&pinned)
                .map_or(Isolation::Failed, Isolation::Unique),
            isolation => isolation,
        };
        match isolation {
            Isolation::Unique(root) | Isolation::Thick(root) if !idle.is_empty() => {
                Isolation::Thick(released(root))
            }
            Isolation::Doubtful(root) => Isolation::Doubtful(released(root)),
            isolation => isolation,
        }
    }

    fn isolate_free(&mut self, domains: &[Interval]) -> Isolation {
        let fixed = |(variable, x): (usize, &Interval)| {
            self.problem.is_free(variable) || x.is_point() || self.problem.fixed[variable]
        };
        if !domains.iter().enumerate().all(fixed) {
            return Isolation::Failed;
        }
        if self.problem.is_point(domains) {
            match self.truth(domains) {
                Truth::True => return Isolation::Unique(domains.to_vec()),
                Truth::False => return Isolation::Empty,
                Truth::Unknown => {}
            }
        }
        // HC4 may have narrowed a box to where an equation holds throughout, and it still counts.
        let free = |(variable, x): (usize, &Interval)| match self.problem.is_free(variable)
            && x.is_point()
        {
            true => *x + Interval::new(-1e-13, 1e-13) * (x.mag() + 1e-100),
            false => *x,
        };
        let mut root: Vec<Interval> = domains.iter().enumerate().map(free).collect();
        self.select(&root, self.quick);
        if self.equations.rows.len() > self.equations.columns.len() {
            self.select(&root, Precision::Tight);
        }
        let all_rows = self.equations.rows.clone();
        if all_rows.len() < self.equations.columns.len() || !self.drop_surplus_rows() {
            return Isolation::Failed;
        }
        match self.equations.inflate(&mut root, self.quick) {
            (Step::Interior, region) => {
                let root = self.enclose(root, &region);
                match self.judge(root, &all_rows) {
                    Isolation::Doubtful(root) => self
                        .on_face(&root)
                        .map_or(Isolation::Doubtful(root), Isolation::Unique),
                    isolation => isolation,
                }
            }
            (Step::NoSolution, _) => Isolation::Empty,
            _ => Isolation::Failed,
        }
    }

    /// The point of a box with the fewest digits.
    pub(super) fn simplest_point(&self, domains: &[Interval]) -> Vec<Interval> {
        let side = |(variable, x): (usize, &Interval)| self.problem.point(variable, simplest(*x));
        domains.iter().enumerate().map(side).collect()
    }

    /// The one solution of a box in which some real variables have been narrowed to points, with those
    /// taken as constants. Widening them may lose all accuracy, as in the sine of a huge angle.
    fn isolate_with_points_fixed(&mut self, domains: &[Interval]) -> Option<Vec<Interval>> {
        let is_narrowed = |v: usize| self.problem.is_free(v) && domains[v].is_point();
        let is_settled =
            |v: usize| self.problem.is_free(v) || domains[v].is_point() || self.problem.fixed[v];
        if self.problem.uncertain
            || !(0..domains.len()).any(is_narrowed)
            || !(0..domains.len()).all(is_settled)
        {
            return None;
        }
        let mut root = domains.to_vec();
        self.select(&root, Precision::Tight);
        self.equations
            .columns
            .retain(|&column| !root[column].is_point());
        let rows = self.equations.rows.clone();
        if rows.is_empty()
            || rows.len() != self.equations.columns.len()
            || self.equations.inflate(&mut root, Precision::Tight).0 != Step::Interior
        {
            return None;
        }
        self.equations.refine(&mut root, Precision::Tight, 1e-15);
        match self.judge(root, &rows) {
            Isolation::Unique(root) => Some(root),
            _ => None,
        }
    }

    /// Narrows a proved root, to a box that does not depend on the way it was found if possible.
    fn enclose(&mut self, mut root: Vec<Interval>, region: &[Interval]) -> Vec<Interval> {
        self.equations.refine(&mut root, self.quick, 1e-12);
        // A sparse step can prove a box so wide that further steps from its middle gain nothing.
        if !self.problem.uncertain
            && root.iter().any(|x| x.width() > STALLED * x.mag().max(1.0))
            && let Some(near) = self.equations.find_root(&root)
            && is_inside(&near, region)
        {
            root = near;
            self.equations.refine(&mut root, self.quick, 1e-12);
        }
        for (floor, bits) in [(1.0, 24), (0.0, 24), (1.0, 34)] {
            let mut cell = root.clone();
            self.equations
                .columns
                .iter()
                .for_each(|&column| cell[column] = grid_cell(root[column], floor, bits));
            if is_inside(&root, &cell)
                && self.equations.step(&mut cell, Precision::Tight, false) == Step::Interior
            {
                self.equations.refine(&mut cell, Precision::Tight, 1e-15);
                return cell;
            }
        }
        // A little room lets a second proof, from another start, land inside this box.
        self.equations.refine(&mut root, Precision::Tight, 1e-15);
        for &column in &self.equations.columns {
            let margin = if self.problem.uncertain {
                0.0
            } else {
                root[column].width()
            };
            root[column] =
                (root[column] + Interval::new(-margin, margin)).intersect(region[column]);
        }
        root
    }

    /// Holds the only root of the chosen equations in a box against the other constraints.
    fn judge(&mut self, root: Vec<Interval>, rows: &[usize]) -> Isolation {
        let truth = self.truth_at_root(&root);
        // The box may reach into another branch of a disjunction, with other equations.
        let mut binding = Vec::new();
        self.binding_equations(&self.problem.logic, &mut binding);
        let is_settled =
            |row: &usize| binding.contains(row) || self.holds(&Logic::Holds(*row)) == Truth::True;
        if binding != rows && !rows.iter().all(is_settled) {
            return if truth == Truth::False {
                Isolation::Empty
            } else {
                Isolation::Failed
            };
        }
        match truth {
            Truth::False => Isolation::Empty,
            Truth::True if self.problem.uncertain => Isolation::Thick(root),
            _ if self.problem.uncertain => Isolation::Failed,
            _ => {
                let point = self.simplest_point(&root);
                match self.truth(&point) {
                    Truth::True => Isolation::Unique(point),
                    _ if truth == Truth::True => Isolation::Unique(root),
                    Truth::False if self.is_exact_root(&point) => Isolation::Empty,
                    _ => Isolation::Doubtful(root),
                }
            }
        }
    }

    /// Proves a doubtful root on a face, where some coordinates are exactly zero or on a bound and
    /// the equations that this does not settle are square in the others.
    fn on_face(&mut self, root: &[Interval]) -> Option<Vec<Interval>> {
        // The face's root is the same root only if both lie where the equations have just one.
        let mut region = root.to_vec();
        let (Step::Interior, region) = self.equations.inflate(&mut region, Precision::Tight) else {
            return None;
        };
        let pin = |(x, variable): (&Interval, &Variable)| {
            let bounds = variable.inner_domain();
            [0.0, bounds.lo(), bounds.hi()]
                .into_iter()
                .find(|at| x.contains(*at))
                .map_or(*x, Interval::point)
        };
        let mut face: Vec<Interval> = root.iter().zip(&self.problem.variables).map(pin).collect();
        if face == root {
            return None;
        }
        let rows = self.equations.rows.clone();
        self.select(&face, Precision::Tight);
        self.equations
            .columns
            .retain(|&column| !face[column].is_point());
        if self.equations.rows.len() != self.equations.columns.len()
            || self.equations.inflate(&mut face, Precision::Tight).0 != Step::Interior
        {
            return None;
        }
        self.equations.refine(&mut face, Precision::Tight, 1e-15);
        let is_solution = is_inside(&face, &region) && self.truth_at_root(&face) == Truth::True;
        let is_met = |row: &usize| {
            self.equations.rows.contains(row) || self.holds(&Logic::Holds(*row)) == Truth::True
        };
        (is_solution && rows.iter().all(is_met)).then_some(face)
    }

    /// Whether the chosen equations hold exactly at a point.
    fn is_exact_root(&mut self, point: &[Interval]) -> bool {
        self.equations.evaluate(point, Precision::Tight);
        self.equations
            .rows
            .iter()
            .all(|&row| self.holds(&Logic::Holds(row)) == Truth::True)
    }

    /// Whether a box holds exactly one solution.
    pub fn is_unique(&mut self, domains: &[Interval]) -> bool {
        let is_the_root = |found: &Isolation| matches!(found, Isolation::Unique(root) if is_inside(root, domains));
        let _mode = DefaultMode::enter();
        is_the_root(&self.isolate(domains))
            || self
                .isolate_with_points_fixed(domains)
                .is_some_and(|root| is_inside(&root, domains))
            || self
                .decide(domains, CHECKING_WORK)
                .is_some_and(|all| all.len() == 1 && is_the_root(&all[0]))
    }
}

/// Four cells of a grid around `x`, whose step is `2^-bits` of the larger of `x` and `floor`.
///
/// The step changes, and the cells meet, at places where roots seldom lie: so every narrow box
/// around one root gives the same result.
fn grid_cell(x: Interval, floor: f64, bits: i32) -> Interval {
    let size = if x.contains(0.0) {
        1.0
    } else {
        x.mag().max(floor)
    };
    let step = f64::from_bits((size * 1.2371).to_bits() >> 52 << 52) * 2f64.powi(-bits);
    let centre = (x.mid() / step + 0.4623).floor() * step;
    Interval::new(centre - 2.0 * step, centre + 2.0 * step)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::config;

    proptest! {
        #![proptest_config(config())]

        #[test]
        fn no_double_of_an_interval_is_simpler(lo in -1e3..1e3f64, width in 0.0..1.0f64, share in 0.0..1.0f64) {
            let x = Interval::new(lo, lo + width);
            let zeros = |x: f64| x.abs().to_bits().trailing_zeros();
            prop_assert!(x.contains(simplest(x)));
            prop_assert!(zeros(simplest(x)) >= zeros((lo + share * width).min(x.hi())));
        }

        #[test]
        fn a_grid_cell_has_room_around_a_narrow_box(at in -1e6..1e6f64) {
            let x = Interval::new(at, at.next_up());
            prop_assert!(x.is_interior(grid_cell(x, 1.0, 24)));
        }
    }
}

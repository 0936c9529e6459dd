//! The equations that bind in a box, and interval Newton steps on them.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use surebox_interval_core::Interval;
use surebox_interval_core::lanes::Isa;
use surebox_linear_gs::{HansenSengupta, Step};

use crate::eval::{Precision, Regularity};
use crate::{Evaluator, Problem};

const ABSENT: usize = usize::MAX;
/// Tuning: after a step of this relative size, Newton's method has all the digits that it can get.
const SETTLED: f64 = 1e-8;

/// The slopes of some equations on a box, by rows. A column is a place in [`Equations::variables`].
#[derive(Clone, Debug, Default)]
pub struct Jacobian {
    entries: Vec<(usize, Interval)>,
    ends: Vec<usize>,
}

impl Jacobian {
    /// For each equation, the column and the slope of each variable that occurs in it.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[(usize, Interval)]> {
        let start = |row: usize| row.checked_sub(1).map_or(0, |above| self.ends[above]);
        (0..self.ends.len()).map(move |row| &self.entries[start(row)..self.ends[row]])
    }
}

/// Independent equations that every solution in a box meets, with a variable chosen for each.
#[derive(Clone)]
pub struct Equations {
    pub(super) problem: Arc<Problem>,
    pub(crate) evaluator: Evaluator,
    linear: HansenSengupta,
    /// The comparisons to solve.
    pub(crate) rows: Vec<usize>,
    /// One variable to solve for per row, then parameters. Other variables count as constants.
    pub(crate) columns: Vec<usize>,
    /// Whether no equation was left out, and every other variable is fixed.
    pub(crate) is_whole: bool,
    /// Whether a maximum principle is worth looking for, once that has been asked.
    pub(super) has_flows: Option<bool>,
    places: Vec<usize>,
    centre: Vec<Interval>,
    residuals: Vec<Interval>,
    offsets: Vec<Interval>,
    jacobian: Jacobian,
}

/// The midpoint of a range, or its point nearest to zero if it has no bound.
pub(super) fn middle(x: Interval) -> f64 {
    match x.is_bounded() || x.is_empty() {
        true => x.mid(),
        false => 0f64.clamp(x.lo(), x.hi()),
    }
}

impl Equations {
    pub(super) fn new(problem: Arc<Problem>, isa: Option<Isa>) -> Self {
        Self {
            evaluator: isa
                .into_iter()
                .fold(Evaluator::new(problem.clone()), Evaluator::with_isa),
            linear: HansenSengupta::with_isa(isa.or(Isa::available().last()).unwrap_or_default()),
            rows: Vec::new(),
            columns: Vec::new(),
            is_whole: false,
            has_flows: None,
            places: Vec::new(),
            centre: Vec::new(),
            residuals: Vec::new(),
            offsets: Vec::new(),
            jacobian: Jacobian::default(),
            problem,
        }
    }

    pub(super) fn set_interrupt(&mut self, flag: Arc<AtomicBool>) {
        self.linear.set_interrupt(flag);
    }

    pub(super) fn work(&self) -> u64 {
        self.evaluator.work + self.linear.work()
    }

    pub(crate) fn evaluate(&mut self, domains: &[Interval], precision: Precision) {
        self.evaluator.evaluate_in(domains, precision);
    }

    /// The number of equations.
    pub fn count(&self) -> usize {
        self.rows.len()
    }

    /// A variable to solve for with each equation, and then the other real variables that are free.
    pub fn variables(&self) -> &[usize] {
        &self.columns
    }

    /// Whether these are all the box's equations, and as many as the variables that are not fixed.
    pub fn is_square(&self) -> bool {
        self.is_whole
    }

    /// Encloses each equation's value on a box of all the model's variables, which may be a point.
    pub fn values(&mut self, domains: &[Interval]) -> Vec<Interval> {
        self.evaluator.evaluate(domains);
        (self.rows.iter().map(|&row| self.evaluator.range(row))).collect()
    }

    /// The Jacobian of those values on a box, if each is defined and continuous on all of it.
    pub fn jacobian(&mut self, domains: &[Interval]) -> Option<&Jacobian> {
        self.evaluator.evaluate(domains);
        self.place_columns();
        let Jacobian { entries, ends } = &mut self.jacobian;
        entries.clear();
        ends.clear();
        for &row in &self.rows {
            let slopes = self.evaluator.gradient(row)?;
            let slopes = slopes.map(|(variable, slope)| (self.places[variable], slope));
            entries.extend(slopes.filter(|(place, _)| *place != ABSENT));
            ends.push(entries.len());
        }
        Some(&self.jacobian)
    }

    fn place_columns(&mut self) {
        self.places.clear();
        self.places.resize(self.problem.variables.len(), ABSENT);
        for (place, &column) in self.columns.iter().enumerate() {
            self.places[column] = place;
        }
    }

    /// Narrows a box by a step of Hansen and Sengupta's method, about `centre` or else its middle.
    /// [`Step::Interior`] proves one root in the box as given, for each value of the other variables.
    ///
    /// # Panics
    /// If `centre` is not within the box.
    pub fn newton_step(&mut self, centre: Option<&[Interval]>, domains: &mut [Interval]) -> Step {
        let is_within = |at: &[Interval]| self.columns.iter().all(|&v| at[v].is_subset(domains[v]));
        assert!(
            centre.is_none_or(is_within),
            "the centre is outside the box"
        );
        self.step_from(centre, domains, self.evaluator.precision, true)
    }

    /// Whether the last [`newton_step`](Self::newton_step) proved every matrix of its Jacobian regular.
    pub fn is_regular(&self) -> bool {
        self.linear.is_regular()
    }

    /// Moves a point by an ordinary Newton step, which proves nothing. It tells whether another is
    /// worth taking.
    pub fn approach(&mut self, point: &mut [Interval]) -> bool {
        self.point_step(point, self.evaluator.precision)
    }

    /// The midpoint of each row's gradient on the last box, by variable, if all are continuous.
    pub(super) fn dense_jacobian(&mut self) -> Option<Vec<Vec<f64>>> {
        let mut matrix = Vec::new();
        for &row in &self.rows {
            if self.evaluator.values.value(row).1 != Regularity::Continuous {
                return None;
            }
            let mut line = vec![0.0; self.problem.variables.len()];
            self.evaluator
                .values
                .gradient(&self.problem.cones[row])
                .for_each(|(variable, slope)| line[variable] = slope.mid());
            matrix.push(line);
        }
        Some(matrix)
    }

    /// One step. `Interior` proves that the rows have exactly one root in the box as given, for
    /// each value of the parameters. With `quick`, a banded system gets the banded method only.
    pub(crate) fn step(
        &mut self,
        domains: &mut [Interval],
        precision: Precision,
        quick: bool,
    ) -> Step {
        self.step_from(None, domains, precision, quick)
    }

    fn step_from(
        &mut self,
        centre: Option<&[Interval]>,
        domains: &mut [Interval],
        precision: Precision,
        quick: bool,
    ) -> Step {
        if !self.linearize(centre, domains, precision) {
            return Step::Failed;
        }
        let step = if quick {
            self.linear.quick_step(&mut self.offsets)
        } else {
            self.linear.step(&mut self.offsets)
        };
        match step {
            Step::Narrowed | Step::Interior => self.move_to_offsets(domains, step),
            _ => step,
        }
    }

    /// An ordinary Newton step on a point. It tells whether another is worth taking.
    pub(super) fn point_step(&mut self, point: &mut [Interval], precision: Precision) -> bool {
        self.point_step_within(point, precision, 1.0)
    }

    /// The same. On a small system, it takes no step of over `longest` times the size of the point.
    pub(super) fn point_step_within(
        &mut self,
        point: &mut [Interval],
        precision: Precision,
        longest: f64,
    ) -> bool {
        if !self.linearize(None, point, precision) {
            return false;
        }
        if self.rows.len() == self.columns.len()
            && let Some(moves) = self.linear.sparse_guess()
        {
            return self.move_by(&moves, point);
        }
        let reach = longest * (1.0 + point.iter().map(|x| x.mag()).fold(0.0, f64::max));
        self.offsets.fill(Interval::new(-reach, reach));
        let mut moved = false;
        if self.linear.step(&mut self.offsets) == Step::Interior {
            for (&column, offset) in self.columns.iter().zip(&self.offsets) {
                moved |=
                    offset.mig() > 1e-14 * point[column].mag() && offset.mig() > offset.width();
                point[column] = Interval::point((point[column] + offset.mid()).mid());
            }
        }
        moved
    }

    /// Moves a point, and tells whether that was far.
    fn move_by(&self, moves: &[f64], point: &mut [Interval]) -> bool {
        let sizes = self.columns.iter().map(|&column| point[column].mag());
        let (largest, mut is_far) = (sizes.fold(0.0, f64::max), false);
        for (&column, &offset) in self.columns.iter().zip(moves) {
            is_far |= offset.abs() > SETTLED * (point[column].mag() + 1e-3 * largest);
            point[column] = Interval::point((point[column] + offset).mid());
        }
        is_far
    }

    /// Sets up the mean value form about a point of the box or its middle, if the form applies.
    fn linearize(
        &mut self,
        centre: Option<&[Interval]>,
        domains: &[Interval],
        precision: Precision,
    ) -> bool {
        let is_unbounded = |&column: &usize| !domains[column].is_bounded();
        if self.rows.len() > self.columns.len()
            || (self.columns.iter().any(is_unbounded) && !self.problem.is_large_and_sparse())
        {
            return false;
        }
        self.centre.clear();
        self.centre.extend_from_slice(domains);
        self.offsets.clear();
        self.place_columns();
        for &column in &self.columns {
            self.centre[column] =
                centre.map_or_else(|| Interval::point(middle(domains[column])), |x| x[column]);
            self.offsets.push(domains[column] - self.centre[column]);
            // The mean value theorem needs the segment from the centre to lie in the box.
            debug_assert!(self.centre[column].is_subset(domains[column]));
        }
        self.evaluator.evaluate_in(&self.centre, precision);
        let residual = |&row: &usize| {
            self.problem.comparisons[row].root.offset.value - self.evaluator.values.value(row).0
        };
        self.residuals.clear();
        self.residuals.extend(self.rows.iter().map(residual));

        self.evaluator.evaluate_in(domains, precision);
        self.evaluator.work += 12 * self.columns.len() as u64;
        self.linear.clear();
        for (&row, &residual) in self.rows.iter().zip(&self.residuals) {
            if self.evaluator.values.value(row).1 != Regularity::Continuous {
                return false;
            }
            let cone = &self.problem.cones[row];
            let entries = self
                .evaluator
                .values
                .gradient(cone)
                .map(|(variable, slope)| (self.places[variable], slope));
            self.linear
                .push_row(entries.filter(|(place, _)| *place != ABSENT), residual);
            self.evaluator.work += 2 * cone.cost;
        }
        true
    }

    fn move_to_offsets(&self, domains: &mut [Interval], mut step: Step) -> Step {
        for (&column, &offset) in self.columns.iter().zip(&self.offsets).take(self.rows.len()) {
            let moved = self.centre[column] + offset;
            // The offsets were rounded outward, so being inside them is not yet being inside the box.
            if !moved.is_subset(domains[column]) {
                step = Step::Narrowed;
            }
            domains[column] = domains[column].intersect(moved);
            if domains[column].is_empty() {
                return Step::NoSolution;
            }
        }
        step
    }
}

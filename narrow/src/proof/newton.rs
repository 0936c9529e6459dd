//! Interval Newton steps on chosen equations and variables.

use std::sync::Arc;

use surebox_interval_core::Interval;
use surebox_interval_core::lanes::Isa;
use surebox_linear_gs::{HansenSengupta, Step};

use crate::system::System;
use crate::tape::{Evaluator, Precision, Regularity};

const ABSENT: usize = usize::MAX;
const POINT_STEPS: usize = 20;

#[derive(Clone)]
pub(crate) struct Newton {
    system: Arc<System>,
    pub(crate) evaluator: Evaluator,
    pub(super) linear: HansenSengupta,
    /// The comparisons to solve.
    pub(crate) rows: Vec<usize>,
    /// One variable to solve for per row, then parameters. Other variables count as constants.
    pub(crate) columns: Vec<usize>,
    places: Vec<usize>,
    centre: Vec<Interval>,
    residuals: Vec<Interval>,
    offsets: Vec<Interval>,
    pub(super) sweep_work: u64,
}

impl Newton {
    pub(super) fn new(system: Arc<System>, isa: Option<Isa>) -> Self {
        Self {
            evaluator: Evaluator::new(system.plain.clone()),
            linear: HansenSengupta::with_isa(isa.or(Isa::available().last()).unwrap_or_default()),
            rows: Vec::new(),
            columns: Vec::new(),
            places: Vec::new(),
            centre: Vec::new(),
            residuals: Vec::new(),
            offsets: Vec::new(),
            sweep_work: 0,
            system,
        }
    }

    pub(super) fn work(&self) -> u64 {
        self.sweep_work + self.linear.work()
    }

    pub(crate) fn evaluate(&mut self, domains: &[Interval], precision: Precision) {
        self.sweep_work += self.system.plain.cell_count as u64;
        self.evaluator.evaluate(domains, precision);
    }

    /// The midpoint of each row's gradient on the last box, by variable, if all are continuous.
    pub(super) fn dense_jacobian(&mut self) -> Option<Vec<Vec<f64>>> {
        let mut matrix = Vec::new();
        for &row in &self.rows {
            if self.evaluator.value(row).1 != Regularity::Continuous {
                return None;
            }
            let mut line = vec![0.0; self.system.variables.len()];
            self.evaluator
                .gradient(&self.system.cones[row])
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

    /// A quick step. Where the Jacobian is regular on the whole box but the step gains little,
    /// another is taken from near the root, which leaves little of the box however wide it is.
    pub(crate) fn contract(&mut self, domains: &mut [Interval], precision: Precision) -> Step {
        let step = self.step(domains, precision, true);
        if step != Step::Narrowed || !self.linear.is_regular() {
            return step;
        }
        let mut point: Vec<Interval> = domains.to_vec();
        self.columns
            .iter()
            .for_each(|&column| point[column] = Interval::point(domains[column].mid()));
        for _ in 0..POINT_STEPS {
            if !self.point_step(&mut point, precision) {
                break;
            }
        }
        for &column in &self.columns {
            let x = domains[column];
            point[column] = Interval::point(point[column].lo().clamp(x.lo(), x.hi()));
        }
        match self.step_from(Some(&point), domains, precision, true) {
            Step::Failed => step,
            step => step,
        }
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
        if !self.linearize(None, point, precision) {
            return false;
        }
        let reach = 1.0 + point.iter().map(|x| x.mag()).fold(0.0, f64::max);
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

    /// Sets up the mean value form about a point of the box or its middle, if the form applies.
    fn linearize(
        &mut self,
        centre: Option<&[Interval]>,
        domains: &[Interval],
        precision: Precision,
    ) -> bool {
        if self.rows.len() > self.columns.len()
            || self
                .columns
                .iter()
                .any(|&column| !domains[column].is_bounded())
        {
            return false;
        }
        self.centre.clear();
        self.centre.extend_from_slice(domains);
        self.offsets.clear();
        self.places.clear();
        self.places.resize(domains.len(), ABSENT);
        for (place, &column) in self.columns.iter().enumerate() {
            self.centre[column] =
                centre.map_or_else(|| Interval::point(domains[column].mid()), |x| x[column]);
            self.offsets.push(domains[column] - self.centre[column]);
            self.places[column] = place;
        }
        self.evaluator.evaluate(&self.centre, precision);
        let residual = |&row: &usize| {
            self.system.comparisons[row].root.offset.value - self.evaluator.value(row).0
        };
        self.residuals.clear();
        self.residuals.extend(self.rows.iter().map(residual));

        self.evaluator.evaluate(domains, precision);
        self.sweep_work += (2 * self.system.plain.cell_count + 12 * self.columns.len()) as u64;
        self.linear.clear();
        for (&row, &residual) in self.rows.iter().zip(&self.residuals) {
            if self.evaluator.value(row).1 != Regularity::Continuous {
                return false;
            }
            let cone = &self.system.cones[row];
            let entries = self
                .evaluator
                .gradient(cone)
                .map(|(variable, slope)| (self.places[variable], slope));
            self.linear
                .push_row(entries.filter(|(place, _)| *place != ABSENT), residual);
            self.sweep_work += 2 * cone.cost;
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

    /// Epsilon-inflation (Rump). Every root in the box as given stays in it, though it may grow.
    /// After `Interior`, the second result is a box around it that holds no other root.
    pub(super) fn inflate(
        &mut self,
        domains: &mut [Interval],
        precision: Precision,
    ) -> (Step, Vec<Interval>) {
        let mut region = Vec::new();
        let mut stalled = 0;
        for round in 0..10 {
            let pivots = &self.columns[..self.rows.len().min(self.columns.len())];
            let widest = pivots
                .iter()
                .map(|&column| domains[column].width())
                .fold(0.0, f64::max);
            // A coordinate that is exactly zero needs room for the rounding errors of the others.
            let largest = pivots
                .iter()
                .map(|&column| domains[column].mag())
                .fold(0.0, f64::max);
            let shared = if round % 2 == 1 {
                1e-3 * widest + 1e-15 * largest
            } else {
                0.0
            };
            for &column in pivots {
                let x = domains[column];
                let margin =
                    (0.25 * x.width() + 1e-13 * x.mag() + shared) * 8f64.powi(stalled) + 1e-150;
                domains[column] = x + Interval::new(-margin, margin);
            }
            region.clear();
            region.extend_from_slice(domains);
            match self.step(domains, precision, false) {
                Step::Narrowed => {
                    let shrank = self
                        .columns
                        .iter()
                        .any(|&column| domains[column].width() < 0.5 * region[column].width());
                    stalled += i32::from(!shrank);
                }
                step => return (step, region),
            }
            if stalled == 4 {
                break;
            }
        }
        (Step::Failed, region)
    }

    /// Steps on a box that holds a root, until it is as narrow as `enough` asks or stops halving.
    pub(super) fn refine(&mut self, domains: &mut [Interval], precision: Precision, enough: f64) {
        for _ in 0..64 {
            let before = domains.to_vec();
            let is_wide = |x: Interval| x.width() > enough * x.mag().max(1e-30);
            if !self.columns.iter().any(|&column| is_wide(domains[column])) {
                return;
            }
            let gained = |after: &[Interval], column: usize| {
                is_wide(before[column]) && after[column].width() < 0.75 * before[column].width()
            };
            for quick in [true, false] {
                self.step(domains, precision, quick);
                let rough = |&column: &usize| {
                    domains[column].width() > 1e-13 * domains[column].mag().max(1.0)
                };
                if self.columns.iter().any(|&column| gained(domains, column))
                    || !self.columns.iter().any(rough)
                {
                    break;
                }
            }
            if !self.columns.iter().any(|&column| gained(domains, column)) {
                return;
            }
        }
    }
}

//! Optimising the independent parts of a model apart, which adds their costs instead of multiplying them.
//!
//! They run in turns beside the search of the whole model, and give it a point and a lower bound.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use surebox_narrow::Sense;

use super::optimize::Gaps;
use super::{Report, Solver};
use crate::{Interval, Isa, Limits, Model, Stop, Technique};

/// Tuning: the nodes of each part in a turn.
const TURN: u64 = 400;
/// Tuning: the share of the gap that the parts may leave between them.
const GAP_SHARE: f64 = 0.4;

struct Part {
    model: Model,
    places: Vec<usize>,
    report: Option<Report>,
}

pub(super) struct Parts<'a> {
    whole: &'a Model,
    /// They are found at the first turn.
    parts: Option<Vec<Part>>,
    isa: Isa,
    without: Vec<Technique>,
    gaps: Gaps,
    /// About the optimum, once each part has been solved to a gap of its own.
    total: Option<f64>,
    is_over: bool,
}

/// What the parts have shown so far.
pub(super) struct Turn {
    pub(super) nodes: u64,
    /// A lower bound on what is minimised. It is infinite if there is no solution.
    pub(super) least: f64,
    pub(super) point: Option<Vec<f64>>,
}

impl Solver<'_> {
    /// `None` if the user has a part in the search, which may tie the variables together.
    pub(super) fn parts<'m>(&self, whole: &'m Model) -> Option<Parts<'m>> {
        let is_plain = self.is_plain() && !self.without.contains(&Technique::Presolve);
        is_plain.then(|| Parts {
            whole,
            parts: None,
            isa: self.isa,
            without: self.without.clone(),
            gaps: self.gaps,
            total: None,
            is_over: false,
        })
    }
}

impl Parts<'_> {
    /// Advances each part, unless that can show nothing more.
    pub(super) fn take_turn(&mut self, halt: &Arc<AtomicBool>) -> Option<Turn> {
        let part = |(model, places)| Part {
            model,
            places,
            report: None,
        };
        let find = || {
            self.whole
                .separable_parts()
                .into_iter()
                .flatten()
                .map(part)
                .collect()
        };
        let parts = Some(self.parts.get_or_insert_with(find))
            .filter(|parts| !self.is_over && !parts.is_empty())?;
        let wanted = self
            .gaps
            .absolute
            .max(self.gaps.relative * self.total.map_or(0.0, f64::abs));
        let relative = self.total.map_or(GAP_SHARE * self.gaps.relative, |_| 0.0);
        let gaps = Gaps {
            relative,
            absolute: GAP_SHARE * wanted / parts.len() as f64,
            ..self.gaps
        };
        let is_done = |part: &Part| {
            part.report
                .as_ref()
                .is_some_and(|report| report.stop == Stop::Complete)
        };
        let (mut nodes, was_over) = (0, std::mem::replace(&mut self.is_over, true));
        for part in parts.iter_mut().filter(|part| !is_done(part)) {
            let resumed = part.report.take().and_then(|report| report.checkpoint);
            let before = resumed.as_ref().map_or(0, |state| state.nodes);
            let solver = Solver::new(&part.model)
                .threads(1)
                .limits(Limits::default().nodes(TURN).cancel(halt.clone()));
            let report = Solver {
                isa: self.isa,
                without: self.without.clone(),
                gaps,
                resumed,
                ..solver
            }
            .optimize()
            .ok()?;
            nodes += report.nodes - before;
            part.report = Some(report);
        }
        self.is_over = was_over;
        let reports = || {
            parts
                .iter()
                .filter_map(|part| Some((part, part.report.as_ref()?)))
        };
        let sum: Interval = reports()
            .map(|(_, report)| report.objective.unwrap_or(Interval::EMPTY))
            .sum();
        let sum = if self.whole.objective()?.0 == Sense::Maximize {
            -sum
        } else {
            sum
        };
        let mut point = vec![0.0; self.whole.variables().len()];
        let has_point = reports().all(|(part, report)| {
            let sides = report
                .regions
                .first()
                .map(|region| part.places.iter().zip(region.bounds.iter()));
            sides
                .map(|sides| sides.for_each(|(&place, x)| point[place] = x.mid()))
                .is_some()
        });
        if parts.iter().all(is_done) {
            // Optima of opposite signs may cancel, so that each part needs a narrower gap.
            self.is_over = self.total.replace(sum.mig()).is_some() || !sum.is_bounded();
            parts.iter_mut().for_each(|part| part.report = None);
        }
        Some(Turn {
            nodes,
            least: sum.lo(),
            point: has_point.then_some(point),
        })
    }
}

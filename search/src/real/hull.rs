//! The least box around all solutions, by optimising each variable in both directions.

use std::time::Instant;

use surebox_interval_core::DefaultMode;
use surebox_narrow::Expr;
use surebox_propagate::Stats;

use super::{Kind, Region, Report, Solver};
use crate::driver::Signals;
use crate::{Error, Interval, Stop};

impl Solver<'_> {
    /// Bounds each variable over all solutions, without listing them. The box is `exists` if a
    /// solution was proved on the way.
    ///
    /// The relative gap applies to the width of each variable's range.
    pub fn hull(mut self) -> Result<Report, Error> {
        let _mode = DefaultMode::enter();
        if self.resumed.is_some() || self.on_checkpoint.is_some() {
            return Err(Error::Setting("a hull cannot be saved or resumed"));
        }
        let started = Instant::now();
        let mut report = Report {
            stop: Stop::Complete,
            regions: Vec::new(),
            objective: None,
            is_paving: false,
            has_stalled: false,
            diagnoses: Vec::new(),
            nodes: 0,
            elapsed: started.elapsed(),
            contractors: Stats::default(),
            checkpoint: None,
        };
        let (gaps, mut region) = (
            self.gaps,
            Region {
                kind: Kind::Unknown,
                bounds: self.model.domains(),
            },
        );
        for variable in 0..region.bounds.len() {
            // A rough pass finds the width, which sets the gap of the next.
            (self.gaps.relative, self.gaps.absolute) = (0.05, gaps.absolute);
            let mut gap = f64::INFINITY;
            while gap
                > gaps
                    .absolute
                    .max(gaps.relative * region.bounds[variable].width().min(1e9))
                && report.stop == Stop::Complete
            {
                let Some(reached) = self.bound(variable, &mut region, &mut report, started)? else {
                    return Ok(Report {
                        elapsed: started.elapsed(),
                        ..report
                    });
                };
                if reached >= gap {
                    break;
                }
                gap = reached;
                let wanted = gaps.relative * region.bounds[variable].width().min(1e9);
                (self.gaps.relative, self.gaps.absolute) = (0.0, gaps.absolute.max(0.5 * wanted));
            }
        }
        if report.stop != Stop::Complete && !region.kind.is_proved() {
            region.kind = Kind::Pending;
        }
        Ok(Report {
            regions: vec![region],
            elapsed: started.elapsed(),
            ..report
        })
    }

    /// Narrows both bounds of a variable. Gives the larger gap left, or `None` if there is no solution.
    fn bound(
        &mut self,
        variable: usize,
        region: &mut Region,
        report: &mut Report,
        started: Instant,
    ) -> Result<Option<f64>, Error> {
        let mut gap: f64 = 0.0;
        for upper in [false, true] {
            let mut model = self.model.clone();
            if upper {
                model.maximize(Expr::variable(variable))
            } else {
                model.minimize(Expr::variable(variable))
            }
            let mut signals = Signals::new(self.control.limits.clone());
            signals.started = started;
            signals.limits.solutions = None;
            signals.limits.nodes = signals
                .limits
                .nodes
                .map(|most| most.saturating_sub(report.nodes));
            let side = self.optimize_model(&model, signals)?;
            report.nodes += side.nodes;
            report.contractors.merge(&side.contractors);
            if side.stop != Stop::Complete {
                report.stop = side.stop;
            }
            let Some(optimum) = side.objective else {
                return Ok(None);
            };
            let bound = if upper {
                Interval::new(f64::NAN, optimum.hi())
            } else {
                Interval::new(optimum.lo(), f64::NAN)
            };
            region.bounds[variable] = region.bounds[variable].intersect(bound);
            if region.bounds[variable].is_empty() {
                return Ok(None);
            }
            if side.regions.iter().any(|best| best.kind.is_proved()) {
                region.kind = Kind::Exists;
            }
            gap = gap.max(if optimum.is_bounded() {
                optimum.width()
            } else {
                0.0
            });
        }
        Ok(Some(gap))
    }
}

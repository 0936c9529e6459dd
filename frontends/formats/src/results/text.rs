//! The report in plain words.

use std::fmt::{self, Display, Formatter};

use surebox_interval_core::DefaultMode;
use surebox_narrow::{Interval, Sense};
use surebox_search::{Kind, Stop};

use super::table::{range, write_box, write_boxes};
use super::{Question, Results};
use crate::error::count;

/// With more boxes than these, only the first are listed, or none of a paving.
const LISTED: usize = 50;
const LISTED_OF_PAVING: usize = 12;
const LISTED_REASONS: usize = 4;

/// Text that may come from a saved result, without what would act on a terminal.
fn plain(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// A report that says what is proved, and shows only the digits that are certain.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Text<'a> {
    results: &'a Results,
    digits: usize,
    lists_all: bool,
}

impl<'a> Text<'a> {
    pub(super) fn new(results: &'a Results) -> Self {
        Self {
            results,
            digits: 15,
            lists_all: false,
        }
    }

    /// Sets the most significant digits shown, from 1 to 17. The default is 15.
    pub fn digits(self, digits: usize) -> Self {
        Self {
            digits: digits.clamp(1, 17),
            ..self
        }
    }

    /// Sets whether every box is listed, however many there are.
    pub fn all(self, lists_all: bool) -> Self {
        Self { lists_all, ..self }
    }

    fn is_complete(&self) -> bool {
        self.results.stop == Stop::Complete
    }

    fn number_of(&self, kind: Kind) -> usize {
        let regions = self.results.regions.iter();
        regions.filter(|region| region.kind() == kind).count()
    }

    fn write_solutions(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let Results {
            regions, variables, ..
        } = self.results;
        let is_paving = self.results.volume.is_some();
        match regions.len() {
            all if all > self.number_of(Kind::Unique) => self.write_census(out)?,
            1 => writeln!(out, "Proved: there is exactly 1 solution.")?,
            all => writeln!(
                out,
                "Proved: there are exactly {all} solutions, one in each box."
            )?,
        }
        if is_paving && regions.len() > LISTED_OF_PAVING && !self.lists_all {
            let first = regions[0].bounds().clone();
            let hull = regions
                .iter()
                .fold(first, |hull, region| hull.hull(region.bounds()));
            writeln!(out, "\nEvery solution has")?;
            return write_box(out, variables, &hull, self.digits);
        }
        let listed = if self.lists_all {
            regions.len()
        } else {
            regions.len().min(LISTED)
        };
        write_boxes(out, variables, &regions[..listed], self.digits)?;
        if listed < regions.len() {
            writeln!(out, "\n  and {} more", regions.len() - listed)?;
        }
        Ok(())
    }

    fn write_reasons(&self, out: &mut Formatter<'_>) -> fmt::Result {
        if self.results.has_stalled {
            writeln!(
                out,
                "\nThe search stopped gaining on some boxes, and ended with what it had."
            )?;
        }
        for why in self.results.why.iter().take(LISTED_REASONS) {
            let numbers: Vec<_> = why
                .boxes
                .iter()
                .take(LISTED_REASONS)
                .map(usize::to_string)
                .collect();
            let (noun, more) = (
                if why.boxes.len() == 1 { "box" } else { "boxes" },
                if why.boxes.len() > numbers.len() {
                    " and others"
                } else {
                    ""
                },
            );
            writeln!(
                out,
                "\nLikely cause for {noun} {}{more}: {}.",
                numbers.join(", "),
                plain(&why.cause)
            )?;
            if let (Some(number), Some(text)) = (why.constraint, &why.text) {
                writeln!(out, "  constraint {number}: {}", plain(text))?;
            }
            writeln!(out, "  help: {}", plain(&why.help))?;
        }
        Ok(())
    }

    /// How many boxes there are of each kind, and what that kind means.
    fn write_census(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let all = self.results.regions.len();
        match all {
            1 => writeln!(out, "Proved: no solution lies outside this box.")?,
            _ => writeln!(out, "Proved: no solution lies outside these {all} boxes.")?,
        }
        let width = all.to_string().len();
        for &kind in Kind::ALL {
            let meaning = match kind {
                Kind::Unique => "proved to hold exactly one solution",
                Kind::Exists => "proved to hold at least one solution",
                Kind::Inner => "proved to hold nothing but solutions",
                Kind::Pending => "not yet explored",
                _ => "undecided, and may hold any number of solutions or none",
            };
            match self.number_of(kind) {
                0 => {}
                number => writeln!(out, "  {number:width$} {:7}  {meaning}", kind.name())?,
            }
        }
        match self.results.volume {
            Some(volume) if volume.lo() > 0.0 => {
                let size = match self.results.variables.len() {
                    1 => "length",
                    2 => "area",
                    _ => "volume",
                };
                writeln!(
                    out,
                    "The {size} of the solution set is in {}.",
                    range(volume, self.digits)
                )
            }
            _ => Ok(()),
        }
    }

    fn write_hull(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let hull = &self.results.regions[0];
        let claim = if hull.kind().is_proved() {
            "Proved: there are solutions, and every one has"
        } else {
            "No solution was proved to exist. Proved: any that does has"
        };
        writeln!(out, "{claim}")?;
        write_box(out, &self.results.variables, hull.bounds(), self.digits)
    }

    fn write_optimum(
        &self,
        out: &mut Formatter<'_>,
        objective: Interval,
        tolerance: f64,
    ) -> fmt::Result {
        let (optimum, side, beyond) = match self.results.sense {
            Some(Sense::Maximize) => ("maximum", "lower", "above 1e300"),
            _ => ("minimum", "upper", "below -1e300"),
        };
        let bounds = range(objective, self.digits);
        let Some(best) = self.results.regions.first() else {
            writeln!(out, "No feasible point was found, and none was ruled out.")?;
            return writeln!(
                out,
                "Proved: if there is one, the global {optimum} is in {bounds}."
            );
        };
        let is_proved = best.kind().is_proved();
        if self.results.is_unbounded {
            writeln!(
                out,
                "Unbounded, as far as doubles can tell: the objective goes {beyond}."
            )?;
        } else if is_proved {
            writeln!(out, "Proved: the global {optimum} is in {bounds}.")?;
        } else {
            writeln!(out, "The global {optimum} is in {bounds}.")?;
            writeln!(
                out,
                "The {side} bound holds only for equations loosened by {tolerance:e}; the other is proved."
            )?;
        }
        if is_proved {
            writeln!(out, "\nThe best point found, proved feasible:")?;
        } else {
            writeln!(
                out,
                "\nThe best point found, not proved feasible, meets the equations within {tolerance:e}:"
            )?;
        }
        write_box(out, &self.results.variables, best.bounds(), self.digits)
    }
}

impl Display for Text<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let _mode = DefaultMode::enter();
        let results = self.results;
        if !self.is_complete() {
            let reason = match results.stop {
                Stop::Time => "at the time limit",
                Stop::Nodes => "at the node limit",
                Stop::Solutions => "at the solution limit",
                Stop::Memory => "at the memory limit",
                _ => "on request",
            };
            let nodes = count(results.nodes as usize, "node");
            writeln!(out, "Stopped {reason}, after {nodes}.")?;
        }
        match (results.question, results.objective) {
            (Question::Optimum { tolerance }, Some(objective)) => {
                self.write_optimum(out, objective, tolerance)
            }
            (Question::Optimum { .. }, None) => {
                writeln!(
                    out,
                    "Proved: the problem is infeasible. No point meets the constraints."
                )
            }
            _ if results.regions.is_empty() => writeln!(out, "Proved: there is no solution."),
            (Question::Hull, _) => self.write_hull(out),
            (Question::Solutions, _) => self
                .write_solutions(out)
                .and_then(|()| self.write_reasons(out)),
        }
    }
}

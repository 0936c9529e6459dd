//! The choice of a split: by reliable pseudo-costs for integers (Achterberg, Koch and Martin), and
//! otherwise by what each term's violation costs the bound. Every constant here is tuning.

use surebox_interval_core::Interval;
use surebox_propagate::Inconsistent;

use super::envelope::Vertex;
use super::lift::{Operand, Ranges, Shape};
use super::lp::Outcome;
use super::program::cutoff;
use super::{Outer, Site};
use crate::split_point;
use crate::stage::Split;

/// A pseudo-cost is trusted after so many records.
const RELIABLE: f64 = 3.0;
/// Probing stops after so many candidates in a row that are no better, and each probe after so many steps.
const LOOKAHEAD: usize = 6;
const PROBE_STEPS: usize = 30;
/// The share of all work that probing may take, after this much.
const PROBE_SHARE: f64 = 0.4;
const FREE_PROBING: u64 = 5_000_000;
/// The weight of a violation that does not bear on the bound.
const IDLE_VIOLATION: f64 = 1e-2;
/// A binary is tried at 1 first from this value up, since that decides more than 0 does.
const UP_FROM: f64 = 0.3;
/// How far a split moves from the vertex to the middle, and how near it may come to an end.
const PULL: f64 = 0.5;
const MARGIN: f64 = 0.15;

/// A sum of gains for each unit moved, and their number.
#[derive(Clone, Copy, Default)]
struct Record {
    sum: f64,
    count: f64,
}

/// What the bound gained when each variable was moved down, and up.
#[derive(Clone)]
pub(super) struct PseudoCosts {
    records: Vec<[Record; 2]>,
    all: Record,
    probing: u64,
}

fn distance(at: f64, is_up: bool) -> f64 {
    if is_up {
        at.floor() + 1.0 - at
    } else {
        at - at.floor()
    }
}

impl PseudoCosts {
    pub(super) fn new(variables: usize) -> Self {
        Self {
            records: vec![Default::default(); variables],
            all: Record {
                sum: 1e-9,
                count: 1.0,
            },
            probing: 0,
        }
    }

    pub(super) fn record(&mut self, variable: usize, at: f64, is_up: bool, gain: f64) {
        let rate = gain.max(0.0) / distance(at, is_up).max(1e-2);
        // A box that fails before there is a ceiling counts as a good gain.
        let rate = if rate.is_finite() {
            rate
        } else {
            3.0 * self.all.sum / self.all.count
        };
        for record in [
            &mut self.records[variable][usize::from(is_up)],
            &mut self.all,
        ] {
            (record.sum, record.count) = (record.sum + rate, record.count + 1.0);
        }
    }

    fn gains(&self, variable: usize, at: f64) -> [f64; 2] {
        [false, true].map(|is_up| {
            let own = self.records[variable][usize::from(is_up)];
            let known = if own.count > 0.0 { own } else { self.all };
            distance(at, is_up) * known.sum / known.count
        })
    }

    fn score(&self, [down, up]: [f64; 2]) -> f64 {
        let least = 1e-3 * self.all.sum / self.all.count;
        (down + least) * (up + least)
    }
}

impl Outer {
    /// It may narrow the box instead, so that the vertex is cut off.
    pub(super) fn choose_split(
        &mut self,
        site: &mut Site<'_>,
    ) -> Result<Option<Split>, Inconsistent> {
        match self.choose_integer(site)? {
            Some(dimension) => {
                let at = self.program.point[dimension];
                Ok(Some(Split::new(dimension, at).upper_first(
                    at - at.floor()
                        > if self.lifted.columns[dimension].whole.width() <= 1.0 {
                            UP_FROM
                        } else {
                            0.5
                        },
                )))
            }
            None => Ok(self.choose_spatial(site)),
        }
    }

    fn choose_integer(&mut self, site: &mut Site<'_>) -> Result<Option<usize>, Inconsistent> {
        let scored = |variable: usize| {
            (
                self.costs
                    .score(self.costs.gains(variable, self.program.point[variable])),
                variable,
            )
        };
        let mut candidates: Vec<_> = self.fractional().map(scored).collect();
        candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut best, mut since, mut is_saved, before) =
            (None::<(f64, usize)>, 0, false, self.program.work());
        let may_probe = candidates.len() > 1
            && self.costs.probing < FREE_PROBING + (PROBE_SHARE * self.steps() as f64) as u64;
        for (mut score, variable) in candidates {
            if may_probe
                && self.costs.records[variable]
                    .iter()
                    .any(|record| record.count < RELIABLE)
            {
                if !std::mem::replace(&mut is_saved, true) {
                    self.program.simplex.save();
                }
                let Some(gains) = self.probe(site, variable)? else {
                    site.network.propagate()?;
                    best = best.or(Some((score, variable)));
                    break;
                };
                score = self.costs.score(gains);
            }
            since += 1;
            if best.is_none_or(|best| score > best.0) {
                (best, since) = (Some((score, variable)), 0);
            }
            if since >= LOOKAHEAD || (site.stop)() {
                break;
            }
        }
        self.costs.probing += self.program.work() - before;
        Ok(best.map(|best| best.1))
    }

    /// The gain on each side of a variable's value. If one side is refuted, it narrows the box to the other.
    fn probe(
        &mut self,
        site: &mut Site<'_>,
        variable: usize,
    ) -> Result<Option<[f64; 2]>, Inconsistent> {
        let (program, objective) = (&mut self.program, &self.lifted.objective);
        let (x, at, before) = (
            program.bounds[variable],
            program.point[variable],
            program.simplex.objective(),
        );
        let halves = [
            Interval::new(x.lo(), at.floor()),
            Interval::new(at.floor() + 1.0, x.hi()),
        ];
        let mut gains = [0.0; 2];
        for side in (0..2).filter(|&side| !halves[side].is_empty()) {
            program.bounds[variable] = halves[side];
            program.simplex.set_bounds(variable, halves[side]);
            let outcome = program
                .simplex
                .probe(cutoff(objective, site.ceiling), PROBE_STEPS);
            let value = if outcome == Outcome::Infeasible {
                f64::INFINITY
            } else {
                program.simplex.objective()
            };
            let refuted = program.refute(outcome, objective, site.ceiling);
            program.bounds[variable] = x;
            program.simplex.restore();
            gains[side] = (value.min(cutoff(objective, site.ceiling)) - before).max(0.0);
            self.costs.record(variable, at, side == 1, gains[side]);
            if refuted.is_err() {
                return site
                    .network
                    .narrow(variable, halves[1 - side])
                    .map(|()| None);
            }
        }
        Ok(Some(gains))
    }

    /// Hands each term's violation down to the dimensions that it is made of.
    fn choose_spatial(&mut self, site: &Site<'_>) -> Option<Split> {
        let (columns, program) = (&self.lifted.columns, &self.program);
        let vertex = Vertex {
            ranges: Ranges {
                network: site.network,
                bounds: &program.bounds,
            },
            point: &program.point,
        };
        let value = self.value?;
        let gap = (site.ceiling - value).min(value.abs() + 1.0).max(1e-300);
        let dimension = |place: usize| {
            let cell = columns[place].cell.map(|cell| cell as usize)?;
            let is_plain = matches!(columns[place].shape, Shape::Variable | Shape::Sum(_));
            (is_plain
                && cell < site.problem.dimension_count()
                && Some(cell) != site.problem.objective_dimension())
            .then_some(cell)
        };
        let mut blames = vec![0.0; columns.len()];
        for (place, column) in columns
            .iter()
            .enumerate()
            .rev()
            .filter(|(place, _)| dimension(*place).is_none())
        {
            let own = program.point[place];
            let shortfall = vertex.due(column, own) - own;
            let shortfall = if shortfall.is_nan() {
                1.0 + own.abs()
            } else {
                shortfall
            };
            let is_needed = if shortfall > 0.0 {
                column.sides.low
            } else {
                column.sides.high
            };
            if is_needed && shortfall.abs() > 1e-9 * (own.abs() + 1e-3) {
                let miss = shortfall
                    .abs()
                    .min(program.bounds[place].width())
                    .min(1e100);
                let weight = program.dual.pressures[place] / gap
                    + IDLE_VIOLATION / (miss + own.abs() + 1e-6);
                blames[place] += miss
                    * weight
                    * if vertex.is_convex(column, shortfall.signum()) {
                        1e-3
                    } else {
                        1.0
                    };
            }
            if blames[place] > 0.0 {
                self.hand_down(&vertex, column.shape.operands(), blames[place], &mut blames);
            }
        }
        self.work += 30 * columns.len() as u64;
        let is_open = |place: usize| {
            let x = dimension(place).map_or(Interval::ZERO, |cell| site.network.dimensions()[cell]);
            blames[place] > 0.0 && x.width() > 1e-9 * x.mig()
        };
        let place = (0..columns.len())
            .filter(|&place| is_open(place))
            .max_by(|&a, &b| blames[a].total_cmp(&blames[b]))?;
        let (dimension, own) = (dimension(place)?, program.point[place]);
        let x = site.network.dimensions()[dimension];
        let at = match columns[place].is_integer {
            true if x.width() < 8.0 => (own.round() + 0.5).min(x.hi() - 0.5).max(x.lo() + 0.5),
            _ => between(x, own),
        };
        Some(Split::new(dimension, at).upper_first(own > at))
    }

    /// Operands share blame by how little they have been narrowed, and their terms by their widths.
    fn hand_down(&self, vertex: &Vertex<'_>, operands: &[Operand], blame: f64, blames: &mut [f64]) {
        let bounds = vertex.ranges.bounds;
        let width = |x: Interval| x.width().min(1e30);
        let looseness = |operand: &Operand| {
            let spread = |range: &dyn Fn(usize) -> Interval| {
                (operand
                    .form
                    .terms
                    .iter()
                    .map(|(column, x)| x.mag() * width(range(*column as usize))))
                .sum::<f64>()
            };
            let (now, at) = (
                spread(&|column| bounds[column]),
                operand.form.at(vertex.point),
            );
            let whole =
                spread(&|column| self.lifted.columns[column].whole).min(10.0 * (at.abs() + now));
            now / (whole + f64::MIN_POSITIVE)
        };
        let loosest = operands
            .iter()
            .map(looseness)
            .fold(f64::MIN_POSITIVE, f64::max);
        for operand in operands {
            let size = |(column, x): &(u32, Interval)| x.mag() * width(bounds[*column as usize]);
            let largest = operand
                .form
                .terms
                .iter()
                .map(size)
                .fold(f64::MIN_POSITIVE, f64::max);
            let share = blame * looseness(operand) / loosest;
            (operand.form.terms.iter())
                .for_each(|term| blames[term.0 as usize] += share * size(term) / largest);
        }
    }
}

/// A point between the vertex's value and the middle of a range, on the scale that suits it.
fn between(x: Interval, own: f64) -> f64 {
    let [low, middle, high] = [MARGIN, 0.5, 1.0 - MARGIN].map(|share| split_point(x, share));
    let own = own.max(low).min(high);
    if (middle - x.mid()).abs() > 1e-3 * x.width().min(1e300) {
        own
    } else {
        own + PULL * (middle - own)
    }
}

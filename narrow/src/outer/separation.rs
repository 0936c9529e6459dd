//! Rounds of cuts, for as long as they raise the bound. Every constant here is tuning.

use surebox_propagate::Inconsistent;

use super::envelope::Vertex;
use super::lift::{Ranges, Shape};
use super::lp::{Outcome, Standing};
use super::row::{Affine, Row};
use super::{Outer, Site};

/// The share of its value by which a term may be missed while some integer is fractional, and after.
const ROUGH: f64 = 1e-4;
const FINE: f64 = 1e-10;
/// The least depth of a cut, in the simplex method's units.
const SHALLOWEST: f64 = 4e-9;
/// A vertex that misses the convex curves by this share of their sizes gets so many more rounds.
const FAR: f64 = 0.05;
const FAR_ROUNDS: usize = 8;
const NUDGE: f64 = 1e-3;
const MOST_CUTS: usize = 400;
const MOST_ROUNDING_ROUNDS: usize = 12;

/// When to stop: after so many rounds, or so many in a row that each close less than this share of the gap.
struct Patience {
    rounds: usize,
    stalls: usize,
    share: f64,
}

const AT_ROOT: Patience = Patience {
    rounds: 150,
    stalls: 6,
    share: 1e-3,
};
const WITH_FRACTIONS: Patience = Patience {
    rounds: 4,
    stalls: 1,
    share: 0.05,
};
const NOT_CONVEX: Patience = Patience {
    rounds: 12,
    stalls: 2,
    share: 0.03,
};
const CONVEX: Patience = Patience {
    rounds: 80,
    stalls: 12,
    share: 0.01,
};

#[derive(Default)]
struct Found {
    cuts: Vec<(f64, Row)>,
    /// Whether the vertex misses a term on a side where only a split can help.
    needs_split: bool,
    /// What it misses the convex curves by, and their sizes.
    convex_miss: f64,
    convex_size: f64,
    worst_miss: f64,
}

impl Outer {
    /// Solves the loaded program, with cuts.
    pub(super) fn cut(
        &mut self,
        site: &Site<'_>,
        is_first: bool,
        seed: Option<&[f64]>,
    ) -> Result<(), Inconsistent> {
        seed.into_iter()
            .for_each(|point| self.add_tangents(site, point));
        let is_root = self.is_root && is_first;
        let (mut stalls, mut last, mut size) = (0, f64::NEG_INFINITY, self.program.entries.len());
        let mut roundings = if is_root { MOST_ROUNDING_ROUNDS } else { 0 };
        let mut last_drop = f64::INFINITY;
        for round in 0.. {
            if !matches!(self.solve(site)?, Outcome::Optimal | Outcome::Unbounded) || (site.stop)()
            {
                break;
            }
            let has_fractions = self.fractional().next().is_some();
            let mut found = self.separate(site, if has_fractions { ROUGH } else { FINE });
            let patience = match (has_fractions, found.needs_split) {
                _ if is_root => AT_ROOT,
                (true, _) => WITH_FRACTIONS,
                (false, true) => NOT_CONVEX,
                (false, false) => CONVEX,
            };
            let value = self.value.unwrap_or(f64::NEG_INFINITY);
            let gap = (site.ceiling - value).min(value.abs() + 1e-6);
            // Far from the curves, the bound may rest on one face for many rounds.
            let is_far = found.convex_miss > FAR * found.convex_size;
            stalls = if value - last > patience.share * gap || is_far {
                0
            } else {
                stalls + 1
            };
            self.worst_miss = found.worst_miss;
            if roundings > 0
                && has_fractions
                && self.value.is_some()
                && (found.cuts.is_empty() || stalls > 0)
            {
                roundings -= 1;
                found.cuts.extend(self.rounding_cuts());
            }
            if found.cuts.is_empty()
                || round >= patience.rounds + usize::from(is_far) * FAR_ROUNDS
                || stalls >= patience.stalls + usize::from(self.value.is_none()) * 8
            {
                break;
            }
            last = value;
            last_drop = last_drop.min(value);
            if self.program.entries.len() > 2 * size + 50 && value > last_drop {
                (size, last_drop) = (self.drop_slack_cuts(), value);
            }
            found.cuts.sort_by(|a, b| b.0.total_cmp(&a.0));
            found
                .cuts
                .into_iter()
                .take(MOST_CUTS)
                .for_each(|(_, row)| self.program.add(row));
        }
        Ok(())
    }

    /// Adds a tangent of each convex term on either side of a point of the variables, so that they meet there.
    fn add_tangents(&mut self, site: &Site<'_>, variables: &[f64]) {
        let (mut point, mut cuts) = (variables.to_vec(), Vec::new());
        let ranges = Ranges {
            network: site.network,
            bounds: &self.program.bounds,
        };
        for (column, place) in self.lifted.columns.iter().zip(0..).skip(variables.len()) {
            point.push(0.0);
            let vertex = Vertex {
                ranges,
                point: &point,
            };
            for (sign, is_needed) in [(1.0, column.sides.low), (-1.0, column.sides.high)] {
                let is_wanted = is_needed && vertex.is_convex(column, sign);
                cuts.extend(
                    [-NUDGE, NUDGE]
                        .into_iter()
                        .filter(|_| is_wanted)
                        .map(|nudge| vertex.cut(place, column, sign, nudge)),
                );
            }
            cuts.push(
                column
                    .bowl
                    .as_ref()
                    .and_then(|bowl| vertex.bowl_cut(place, bowl)),
            );
            point[place as usize] = match &column.shape {
                Shape::Sum(sum) => sum.form.at(&point),
                _ => vertex.due(column, 0.0),
            };
        }
        cuts.into_iter()
            .flatten()
            .filter_map(|form| form.at_least_zero())
            .for_each(|row| self.program.add(row));
    }

    /// Gives the number of entries left.
    fn drop_slack_cuts(&mut self) -> usize {
        let program = &mut self.program;
        program.note_basis();
        let cuts = program.entries.split_off(self.lifted.rows.len());
        program.entries.extend(
            cuts.into_iter()
                .filter(|entry| entry.standing != Standing::Basic),
        );
        program.load(&self.lifted.objective);
        program.entries.len()
    }

    /// The row of an inequality with its depth, if the vertex misses it by more than `least`.
    pub(super) fn rated(&self, form: &Affine, least: f64) -> Option<(f64, Row)> {
        let miss = -form.at(&self.program.point);
        let sizes = form
            .terms
            .iter()
            .map(|(column, x)| x.mag() * self.program.simplex.unit(*column as usize));
        let depth = miss / sizes.fold(0.0, f64::max);
        (miss > least && depth > SHALLOWEST).then(|| Some((depth, form.at_least_zero()?)))?
    }

    fn separate(&mut self, site: &Site<'_>, tolerance: f64) -> Found {
        let (program, mut found, mut tries) = (&self.program, Found::default(), 0);
        let vertex = Vertex {
            ranges: Ranges {
                network: site.network,
                bounds: &program.bounds,
            },
            point: &program.point,
        };
        let terms = self
            .lifted
            .columns
            .iter()
            .zip(0..)
            .skip(self.lifted.variable_count);
        for (column, place) in terms {
            let own = program.point[place as usize];
            let least = tolerance * own.abs();
            if let Some(bowl) = &column.bowl {
                tries += bowl.parts().len() as u64;
                found.cuts.extend(
                    vertex
                        .bowl_cut(place, bowl)
                        .and_then(|form| self.rated(&form, least)),
                );
            }
            let shortfall = vertex.due(column, own) - own;
            let is_curve = matches!(column.shape, Shape::Curve(..));
            found.convex_size += if is_curve { own.abs() } else { 0.0 };
            for (sign, is_needed) in [(1.0, column.sides.low), (-1.0, column.sides.high)] {
                let miss = if shortfall.is_nan() {
                    f64::INFINITY
                } else {
                    sign * shortfall
                };
                if is_needed && miss > least + 1e-12 {
                    tries += 1;
                    let cut = vertex
                        .cut(place, column, sign, 0.0)
                        .and_then(|form| self.rated(&form, least.max(1e-3 * miss.min(1e-3))));
                    found.needs_split = found.needs_split
                        || (cut.is_none() && miss > 1e-6 && !vertex.is_convex(column, sign));
                    if is_curve
                        && cut.is_some()
                        && miss.is_finite()
                        && vertex.is_convex(column, sign)
                    {
                        found.convex_miss += miss;
                    }
                    found.worst_miss = found.worst_miss.max(miss / (own.abs() + 1e-2));
                    found.cuts.extend(cut);
                }
            }
        }
        for product in &self.lifted.row_products {
            found.cuts.extend(
                vertex
                    .row_cut(product)
                    .and_then(|form| self.rated(&form, 1e-6)),
            );
        }
        self.work += 300 * tries
            + 15 * self.lifted.columns.len() as u64
            + 100 * self.lifted.row_products.len() as u64;
        found
    }
}

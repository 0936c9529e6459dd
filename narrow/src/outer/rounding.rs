//! Mixed-integer rounding cuts (Nemhauser and Wolsey), from rows of the tableau (Gomory) and of the problem.
//!
//! The multipliers are guesses. The combination and its rounding are in interval arithmetic.

use std::sync::Arc;

use surebox_interval_core::Interval;

use super::Outer;
use super::lp::Standing;
use super::row::{Affine, Row};

/// Tuning: the most cuts of a round, and the most rows of the tableau that are tried for them.
const MOST_CUTS: usize = 30;
const MOST_TRIES: usize = 60;
/// Tuning: a right-hand side nearer than this to an integer gives a cut that is badly scaled.
const LEAST_FRACTION: f64 = 0.02;
/// Tuning: a factor below this share of the largest is traded for its column's range.
const NEGLIGIBLE: f64 = 1e-7;
/// Tuning: the least distance from the vertex to a cut, and the most that two cuts may be alike.
const SHALLOWEST: f64 = 1e-3;
const MOST_ALIKE: f64 = 0.95;

/// A quantity that is not negative: the distance of a column or a row from one of its bounds.
struct Slack {
    form: Affine,
    /// About its value at the vertex.
    value: f64,
    is_integer: bool,
    factor: f64,
}

/// At each solution, the slacks times their factors add up to at most `limit`.
struct Knapsack {
    slacks: Vec<Slack>,
    limit: f64,
}

impl Knapsack {
    /// Adds a multiple of a quantity in `range` to the left side, by way of its nearer bound.
    fn add(
        &mut self,
        factor: Interval,
        form: &Affine,
        value: f64,
        range: Interval,
        is_integer: bool,
    ) -> Option<()> {
        let (sign, bound) = if value - range.lo() <= range.hi() - value && range.lo().is_finite() {
            (1.0, range.lo())
        } else {
            (-1.0, range.hi())
        };
        if (factor * range).width() < 1e-9 {
            self.limit = (self.limit - factor * range).hi();
            return Some(());
        }
        self.limit = (self.limit - factor * Some(bound).filter(|x| x.abs() < 1e9)?).hi();
        self.slacks.push(Slack {
            form: Affine::sum((-sign * bound).into(), [(sign.into(), form)]),
            value: sign * (value - bound),
            is_integer: is_integer && bound.fract() == 0.0,
            factor: (sign * factor).lo(),
        });
        Some(())
    }

    /// The factor of each slack in the rounding of this inequality times `scale`, and its right-hand side.
    ///
    /// With `f` the fraction of the limit, an integer's factor `a` becomes `⌊a⌋ + max(0, a - ⌊a⌋ - f)/(1 - f)`,
    /// and any other's `min(0, a)/(1 - f)`. Lower factors and a higher limit only weaken an inequality.
    fn rounded(&self, scale: f64) -> Option<(impl Iterator<Item = f64>, f64)> {
        let limit = (Interval::point(self.limit) * scale).hi();
        let fraction = Interval::point(limit) - limit.floor();
        let factor = move |slack: &Slack| {
            let a = (Interval::point(slack.factor) * scale).lo();
            let (whole, rest) = match slack.is_integer {
                true => (
                    a.floor(),
                    (Interval::point(a) - a.floor() - fraction).max(Interval::ZERO),
                ),
                false => (0.0, a.min(0.0).into()),
            };
            (whole + rest / (1.0 - fraction)).lo()
        };
        let is_usable =
            (LEAST_FRACTION..1.0 - LEAST_FRACTION).contains(&fraction.lo()) && limit.abs() < 1e9;
        is_usable.then(|| (self.slacks.iter().map(factor), limit.floor()))
    }

    /// The deepest of its roundings at these scales, as a form that is not negative.
    fn best_cut(&self, scales: impl Iterator<Item = f64>) -> Option<Affine> {
        let depth = |scale: f64| {
            let (factors, limit) = self.rounded(scale)?;
            let add = |(miss, norm): (f64, f64), (a, slack): (f64, &Slack)| {
                (miss + a * slack.value, norm + a * a)
            };
            let (miss, norm) = factors.zip(&self.slacks).fold((-limit, 0.0), add);
            (miss > 1e-4).then(|| (miss / norm.sqrt(), scale))
        };
        let (factors, limit) = self.rounded(
            scales
                .filter_map(depth)
                .max_by(|a, b| a.0.total_cmp(&b.0))?
                .1,
        )?;
        let factors: Vec<f64> = factors.collect();
        let parts = factors
            .iter()
            .zip(&self.slacks)
            .map(|(a, slack)| (Interval::point(-a), &slack.form));
        factors
            .iter()
            .all(|x| x.is_finite())
            .then(|| Affine::sum(limit.into(), parts))
    }
}

impl Outer {
    /// The combination of rows, less their slacks, is 0, and so at most 0.
    fn knapsack(&mut self, rows: &[(Arc<Row>, f64)]) -> Option<Knapsack> {
        let (program, mut knapsack) = (
            &self.program,
            Knapsack {
                slacks: Vec::new(),
                limit: 0.0,
            },
        );
        let forms: Vec<Affine> = rows.iter().map(|(row, _)| row.form()).collect();
        self.work += 100
            * forms
                .iter()
                .map(|form| form.terms.len() as u64)
                .sum::<u64>();
        for ((row, y), form) in rows.iter().zip(&forms) {
            knapsack.add(
                (-y).into(),
                form,
                row.at(&program.point),
                row.range,
                self.lifted.is_integer(form),
            )?;
        }
        let combination = Affine::sum(
            Interval::ZERO,
            rows.iter().map(|row| row.1.into()).zip(&forms),
        );
        for (column, factor) in combination.terms {
            let (place, form) = (column as usize, Affine::column(column));
            knapsack.add(
                factor,
                &form,
                program.point[place],
                program.bounds[place],
                self.lifted.columns[place].is_integer,
            )?;
        }
        knapsack.limit.is_finite().then_some(knapsack)
    }

    /// The inequality without its tiny factors, and its depth in the simplex method's units.
    fn cleaned(&self, mut form: Affine) -> Option<(f64, Affine)> {
        let program = &self.program;
        let size = |&(column, x): &(u32, Interval)| x.mag() * program.simplex.unit(column as usize);
        let largest = form.terms.iter().map(size).fold(0.0, f64::max);
        let (kept, dropped): (Vec<_>, Vec<_>) = form
            .terms
            .iter()
            .partition(|term| size(term) > NEGLIGIBLE * largest);
        form.constant += dropped
            .into_iter()
            .map(|(column, x)| x * program.bounds[column as usize])
            .sum::<Interval>();
        (form.constant, form.terms) = (form.constant.hi().into(), kept);
        let norm = form
            .terms
            .iter()
            .map(|term| size(term).powi(2))
            .sum::<f64>()
            .sqrt();
        let depth = -form.at(&program.point) / norm;
        let is_sparse = form.terms.len() <= 30 + self.lifted.columns.len() / 4;
        (form.is_finite() && is_sparse && depth > SHALLOWEST).then_some((depth, form))
    }

    /// Cuts that the vertex misses, with their depths. The program has just been solved.
    pub(super) fn rounding_cuts(&mut self) -> Vec<(f64, Row)> {
        let mut cuts = Vec::new();
        let mut columns: Vec<usize> = self
            .fractional()
            .filter(|&v| self.program.simplex.standing(v) == Standing::Basic)
            .collect();
        let nearness = |column: &usize| (self.program.point[*column].rem_euclid(1.0) - 0.5).abs();
        columns.sort_by(|a, b| nearness(a).total_cmp(&nearness(b)));
        for column in columns.into_iter().take(MOST_TRIES) {
            let rows = self.program.tableau_row(column);
            cuts.extend(
                self.knapsack(&rows)
                    .and_then(|knapsack| knapsack.best_cut([1.0, 2.0, 3.0].into_iter())),
            );
        }
        for row in self
            .lifted
            .clone()
            .rows
            .iter()
            .filter(|row| row.terms.len() > 1)
        {
            let (value, room) = (row.at(&self.program.point), 1e-6 * (1.0 + row.range.mig()));
            let signs = [
                (1.0, row.range.hi() - value),
                (-1.0, value - row.range.lo()),
            ];
            let has_fraction = self
                .fractional()
                .any(|v| row.terms.binary_search_by_key(&(v as u32), |x| x.0).is_ok());
            for (sign, _) in signs
                .into_iter()
                .filter(|side| has_fraction && side.1 < room)
            {
                cuts.extend(self.knapsack(&[(row.clone(), sign)]).and_then(|knapsack| {
                    let inner = knapsack
                        .slacks
                        .iter()
                        .filter(|x| x.is_integer && x.value > 1e-6 && x.factor != 0.0);
                    knapsack.best_cut(
                        inner
                            .take(6)
                            .flat_map(|x| [1.0, 2.0, 4.0].map(|k| k / x.factor.abs())),
                    )
                }));
            }
        }
        let mut cuts: Vec<_> = cuts
            .into_iter()
            .filter_map(|form| self.cleaned(form))
            .collect();
        cuts.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut kept: Vec<Affine> = Vec::new();
        for (_, form) in cuts {
            if kept.len() < MOST_CUTS
                && kept
                    .iter()
                    .all(|other| self.cosine(other, &form) < MOST_ALIKE)
            {
                kept.push(form);
            }
        }
        kept.iter()
            .filter_map(|form| self.rated(form, 0.0))
            .collect()
    }

    fn cosine(&self, a: &Affine, b: &Affine) -> f64 {
        let dot = |a: &Affine, b: &Affine| {
            let product = |&(column, x): &(u32, Interval)| {
                let other = b.terms[b.terms.binary_search_by_key(&column, |term| term.0).ok()?].1;
                Some(x.lo() * other.lo() * self.program.simplex.unit(column as usize).powi(2))
            };
            a.terms.iter().filter_map(product).sum::<f64>()
        };
        dot(a, b) / (dot(a, a) * dot(b, b)).sqrt()
    }
}

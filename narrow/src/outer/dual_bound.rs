//! From any multipliers to a proved bound (Neumaier and Shcherbina), on unbounded columns too.
//!
//! For any `y`, `c·x = y·(A x) + r·x` with `r = c - Aᵀy`. Each row bounds its part of the first term, and
//! each column's range its part of the second.

use surebox_interval_core::Interval;
use surebox_interval_core::ball::{Ball, TINY, gamma, inflate};
use surebox_linear_gs::nalgebra::DMatrix;
use surebox_linear_gs::point::complete_pivots;
use surebox_linear_gs::{System, Verdict};

use super::row::{Affine, Row};

/// Tuning: a column is dealt with apart if rounding costs the bound this share of its terms.
const COSTLY: f64 = 1e-7;
/// Tuning: the most columns for which multipliers are solved for again.
const MOST_REPAIRED: usize = 200;

#[derive(Clone, Debug, Default)]
pub(super) struct DualBound {
    /// Encloses `r`.
    residuals: Vec<Interval>,
    sums: Vec<Ball>,
    /// For each column, the sum of the sizes of its terms in `r`.
    pub(super) pressures: Vec<f64>,
    /// The last bound.
    pub(super) least: f64,
    pub(super) work: u64,
}

/// The least of `r x`, in one rounding. Zero times an infinity is 0, since every `x` is finite.
fn least_product(r: Interval, x: Interval) -> f64 {
    let product = |a: f64, b: f64| if a == 0.0 || b == 0.0 { 0.0 } else { a * b };
    let ends = |a: f64| product(a, x.lo()).min(product(a, x.hi()));
    ends(r.lo()).min(ends(r.hi()))
}

/// A lower bound on a sum of products that were each rounded once.
fn least_sum(products: impl Iterator<Item = f64>) -> f64 {
    let (sum, size, count) = products.fold((0.0, 0.0, 0), |(sum, size, count), x| {
        (sum + x, size + x.abs(), count + 1)
    });
    // Each term passes through at most `count + 1` roundings, and the subtraction adds one.
    let least = sum - (gamma(count + 2) * size + TINY);
    if size.is_finite() {
        least
    } else {
        f64::NEG_INFINITY
    }
}

impl DualBound {
    /// A lower bound on a form, at the solutions within `bounds`. The rows come with their multipliers.
    pub(super) fn prove<'a>(
        &mut self,
        objective: &Affine,
        rows: impl Iterator<Item = (&'a Row, f64)> + Clone,
        bounds: &[Interval],
    ) -> f64 {
        let is_usable =
            |row: &Row, y: f64| least_product(Interval::point(y), row.range).is_finite();
        let rows = rows.map(move |(row, y)| {
            (
                row,
                if y.is_finite() && is_usable(row, y) {
                    y
                } else {
                    0.0
                },
            )
        });
        let used = rows.clone().filter(|(_, y)| *y != 0.0);
        self.find_residuals(objective, used.clone(), bounds.len());
        let sides = || {
            used.clone()
                .map(|(row, y)| least_product(y.into(), row.range))
        };
        let size = sides().map(f64::abs).sum::<f64>() + objective.constant.mig();
        let is_costly = |column: usize, r: Interval| {
            let (x, noise) = (bounds[column], 1e-9 * self.pressures[column]);
            r.mig() <= noise
                && least_product(r, x)
                    < least_product(r, x.intersect(Interval::new(-1.0, 1.0) * (x.mig() + 1e4)))
                        - COSTLY * size
        };
        let costly: Vec<_> = (0..bounds.len())
            .filter(|&j| bounds[j].mag() > 1e5 && is_costly(j, self.residuals[j]))
            .collect();
        let total = |residuals: &[Interval], sides: &mut dyn Iterator<Item = f64>| {
            let columns = residuals
                .iter()
                .zip(bounds)
                .map(|(r, x)| least_product(*r, *x));
            least_sum(sides.chain(columns).chain([objective.constant.lo()]))
        };
        self.least = total(&self.residuals, &mut sides());
        if !costly.is_empty() {
            let mut exact = Exact::new(
                objective,
                rows.filter(|(row, y)| *y != 0.0 || row.is_equation()),
                bounds,
            );
            self.work += exact.repair();
            let least = total(
                &exact.residuals,
                &mut exact
                    .rows
                    .iter()
                    .map(|(row, y)| least_product(*y, row.range)),
            );
            if least > self.least {
                (self.least, self.residuals) = (least, exact.residuals);
            }
        }
        self.least
    }

    fn find_residuals<'a>(
        &mut self,
        objective: &Affine,
        rows: impl Iterator<Item = (&'a Row, f64)>,
        columns: usize,
    ) {
        self.sums.clear();
        self.sums.resize(columns, Ball::default());
        self.pressures.clear();
        self.pressures.resize(columns, 0.0);
        for &(column, cost) in &objective.terms {
            self.sums[column as usize] = Ball::tightly_around(cost);
            self.pressures[column as usize] = cost.mag();
        }
        let mut count = 1;
        for (row, y) in rows {
            for &(column, factor) in &row.terms {
                let sum = &mut self.sums[column as usize];
                sum.mid -= y * factor.mid;
                // The floor covers the underflow of both products, and marks the column as touched.
                sum.rad += y.abs() * factor.rad + 1e-290;
                self.pressures[column as usize] += (y * factor.mid).abs();
            }
            count += 1;
            self.work += 3 * row.terms.len() as u64;
        }
        // A midpoint is a sum of at most `count` products, and so errs by gamma(count) times their sizes.
        let enclosure = |(sum, size): (&Ball, &f64)| match sum.rad == 0.0 && sum.mid.is_finite() {
            true => Interval::point(sum.mid),
            false => {
                Ball::new(sum.mid, inflate(sum.rad + gamma(count) * size, count + 4)).interval()
            }
        };
        self.residuals.clear();
        self.residuals
            .extend(self.sums.iter().zip(&self.pressures).map(enclosure));
        self.work += 12 * columns as u64;
    }

    /// What is left of a column's range `x`, as the last bound had it, where the form is at most `ceiling`.
    pub(super) fn tightened(&self, column: usize, x: Interval, ceiling: f64) -> Interval {
        // The bound took the least of `r x`, so the form is at least `least + r (x - x.lo)` if r > 0.
        let (r, room) = (self.residuals[column], ceiling - self.least);
        if !(room >= 0.0 && r.mig() * x.width() > room) {
            return x;
        }
        let reach = (Interval::point(ceiling) - self.least) / r.mig();
        x.intersect(match r.lo() > 0.0 {
            true => Interval::new(f64::NEG_INFINITY, (reach + x.lo()).hi()),
            false => Interval::new((x.hi() - reach).lo(), f64::INFINITY),
        })
    }
}

/// The residuals in tight arithmetic, for multipliers that are known only by their enclosures.
struct Exact<'a, 'b> {
    rows: Vec<(&'a Row, Interval)>,
    residuals: Vec<Interval>,
    bounds: &'b [Interval],
}

impl<'a, 'b> Exact<'a, 'b> {
    fn new(
        objective: &Affine,
        rows: impl Iterator<Item = (&'a Row, f64)>,
        bounds: &'b [Interval],
    ) -> Self {
        let rows: Vec<_> = rows.map(|(row, y)| (row, Interval::point(y))).collect();
        let mut residuals = vec![Interval::ZERO; bounds.len()];
        (objective.terms.iter()).for_each(|&(column, cost)| residuals[column as usize] = cost);
        rows.iter()
            .for_each(|(row, y)| subtract(&mut residuals, row, *y));
        Self {
            rows,
            residuals,
            bounds,
        }
    }

    /// The far columns whose residuals may have the sign that reaches their far end.
    fn doubtful(&self, residuals: &[Interval]) -> impl Iterator<Item = usize> {
        (0..residuals.len()).filter(|&j| {
            let (r, x) = (residuals[j], self.bounds[j]);
            let far = 1e5 * (1.0 + x.mig());
            r.mig() < 1e-6 && ((r.hi() > 0.0 && x.lo() < -far) || (r.lo() < 0.0 && x.hi() > far))
        })
    }

    /// Makes the residuals of the doubtful columns exactly 0, if it can, and gives its work.
    ///
    /// For the true factors, a verified solve shows that some correction of as many multipliers does that.
    fn repair(&mut self) -> u64 {
        let mut columns: Vec<_> = self.doubtful(&self.residuals).collect();
        let mut work = 20
            * self
                .rows
                .iter()
                .map(|row| row.0.terms.len() as u64)
                .sum::<u64>();
        for _ in 0..3 {
            if columns.is_empty() || columns.len() > MOST_REPAIRED {
                break;
            }
            work += (columns.len() * (columns.len() + 20) * (self.rows.len() + 20)) as u64;
            let Some(corrections) = self.corrections(&columns) else {
                break;
            };
            let mut residuals = self.residuals.clone();
            (corrections.iter())
                .for_each(|&(row, by)| subtract(&mut residuals, self.rows[row].0, by));
            columns
                .iter()
                .for_each(|&column| residuals[column] = Interval::ZERO);
            let before = columns.len();
            columns.extend(self.doubtful(&residuals));
            if columns.len() == before {
                corrections
                    .into_iter()
                    .for_each(|(row, by)| self.rows[row].1 += by);
                self.residuals = residuals;
                break;
            }
        }
        work
    }

    fn corrections(&self, columns: &[usize]) -> Option<Vec<(usize, Interval)>> {
        let mut places = vec![None; self.residuals.len()];
        (columns.iter().enumerate()).for_each(|(place, &column)| places[column] = Some(place));
        let places = &places;
        let entries = |row: usize| {
            (self.rows[row].0.terms.iter()).filter_map(|(j, a)| Some((places[*j as usize]?, *a)))
        };
        // A large multiplier keeps its sign when corrected, and so its row's bound.
        let largest = self
            .rows
            .iter()
            .fold(0.0, |most: f64, row| most.max(row.1.mag()));
        let rows: Vec<_> = (0..self.rows.len())
            .filter(|&row| entries(row).next().is_some())
            .collect();
        let mut matrix = DMatrix::zeros(columns.len(), rows.len());
        for (place, &row) in rows.iter().enumerate() {
            let weight = self.rows[row]
                .1
                .mag()
                .max(if self.rows[row].0.is_equation() {
                    1e-4 * largest
                } else {
                    0.0
                });
            entries(row).for_each(|(column, a)| matrix[(column, place)] = a.mid * weight);
        }
        matrix
            .row_iter_mut()
            .for_each(|mut line| line /= line.amax().max(TINY));
        let chosen: Vec<_> = complete_pivots(matrix, 1e-10)
            .into_iter()
            .map(|(_, place)| rows[place])
            .collect();
        (chosen.len() == columns.len()).then_some(())?;
        let triplets = chosen
            .iter()
            .enumerate()
            .flat_map(|(k, &row)| entries(row).map(move |(j, a)| (j, k, a.tight_interval())));
        let wanted: Vec<_> = columns
            .iter()
            .map(|&column| self.residuals[column])
            .collect();
        let solution = System::from_triplets(chosen.len(), chosen.len(), triplets, &wanted)
            .ok()?
            .solve();
        (solution.verdict() == Verdict::Unique).then(|| {
            chosen
                .into_iter()
                .zip(solution.enclosure().iter().copied())
                .collect()
        })
    }
}

fn subtract(residuals: &mut [Interval], row: &Row, multiple: Interval) {
    for &(column, factor) in row.terms.iter().filter(|_| multiple != Interval::ZERO) {
        residuals[column as usize] -= multiple * factor.tight_interval();
    }
}

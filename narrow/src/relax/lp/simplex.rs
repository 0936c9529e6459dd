//! A small dense dual simplex method on boxed variables, warm-started from its last basis.
//!
//! It is not trusted. It only proposes combinations of the rows, from which
//! [`Rows::deduce`] draws rigorous bounds.

use surebox_linear_gs::point::axpy;
use surebox_propagate::Inconsistent;

use crate::relax::safe_bound::Rows;

/// Tuning: a bound that is missed by less than this counts as met.
const FEASIBLE: f64 = 1e-9;
/// Tuning: a smaller pivot would spoil the tableau.
const SMALLEST_PIVOT: f64 = 1e-9;
/// Smaller entries of the tableau count as zero. That saves work, and keeps slow subnormals out.
const NEGLIGIBLE: f64 = 1e-30;

#[derive(Clone, Copy, Debug)]
enum Place {
    Row(usize),
    Column(usize),
}

/// The unknowns are the symbols, in [-1, 1] at first, and then the value of each row.
#[derive(Clone, Debug, Default)]
pub(crate) struct Simplex {
    symbols: usize,
    stride: usize,
    rows: Rows,
    /// Each basic unknown as a combination of the others.
    tableau: Vec<f64>,
    basic: Vec<usize>,
    nonbasic: Vec<usize>,
    places: Vec<Place>,
    /// The values of the nonbasic unknowns, each at a bound, and of the basic ones.
    values: Vec<f64>,
    heights: Vec<f64>,
    line: Vec<f64>,
    candidates: Vec<(f64, usize)>,
    multipliers: Vec<(usize, f64)>,
    pub(crate) work: u64,
}

#[inline(always)]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let mut sums = [0.0; 8];
    for (a, b) in a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
        std::hint::black_box(());
    }
    let half: [f64; 4] = std::array::from_fn(|lane| sums[lane] + sums[lane + 4]);
    (half[0] + half[2]) + (half[1] + half[3])
}

impl Simplex {
    pub(crate) fn reset(&mut self, symbols: usize) {
        (self.symbols, self.stride) = (symbols, self.rows.reset(symbols));
        for list in [&mut self.tableau, &mut self.values, &mut self.heights] {
            list.clear();
        }
        self.basic.clear();
        self.nonbasic.clear();
        self.nonbasic.extend(0..symbols);
        self.places.clear();
        self.places.extend((0..symbols).map(Place::Column));
        self.values.resize(self.stride, 0.0);
        self.line.resize(self.stride, 0.0);
    }

    #[inline(always)]
    pub(crate) fn bounds(&self) -> &[(f64, f64)] {
        self.rows.bounds()
    }

    pub(crate) fn row_count(&self) -> usize {
        self.basic.len()
    }

    /// Adds the row `scale * entries` with bounds on its value, and gives that value's unknown.
    #[inline(always)]
    pub(crate) fn add_row(
        &mut self,
        entries: &[(u32, f64)],
        scale: f64,
        bounds: (f64, f64),
    ) -> usize {
        let (row, start) = (self.basic.len(), self.tableau.len());
        let unknown = self.rows.push(entries, scale, bounds);
        self.tableau.resize(start + self.stride, 0.0);
        let (earlier, line) = self.tableau.split_at_mut(start);
        for &(symbol, coefficient) in entries {
            let coefficient = coefficient * scale;
            match self.places[symbol as usize] {
                Place::Column(column) => line[column] += coefficient,
                Place::Row(row) => axpy(line, coefficient, &earlier[row * self.stride..]),
            }
        }
        self.basic.push(unknown);
        self.places.push(Place::Row(row));
        self.heights.push(0.0);
        self.work += (entries.len() + self.stride / 16) as u64;
        unknown
    }

    #[inline(always)]
    fn row(&self, row: usize) -> &[f64] {
        &self.tableau[row * self.stride..][..self.stride]
    }

    #[inline(always)]
    fn pivot(&mut self, row: usize, column: usize) {
        let start = row * self.stride;
        let reciprocal = 1.0 / self.tableau[start + column];
        self.line
            .iter_mut()
            .zip(&self.tableau[start..])
            .for_each(|(new, old)| {
                *new = if old.abs() > NEGLIGIBLE {
                    -old * reciprocal
                } else {
                    0.0
                }
            });
        // With one taken off, adding a multiple of the line also replaces the pivot column.
        self.line[column] = reciprocal - 1.0;
        for line in self.tableau.chunks_exact_mut(self.stride) {
            let factor = line[column];
            if factor.abs() > NEGLIGIBLE {
                axpy(line, factor, &self.line);
                self.work += 1 + self.stride as u64 / 32;
            } else {
                line[column] = 0.0;
            }
        }
        self.tableau[start..][..self.stride].copy_from_slice(&self.line);
        self.tableau[start + column] = reciprocal;
        std::mem::swap(&mut self.basic[row], &mut self.nonbasic[column]);
        self.places[self.basic[row]] = Place::Row(row);
        self.places[self.nonbasic[column]] = Place::Column(column);
        self.work += 8;
    }

    /// Solves a row for the one of the first `variables` symbols that weighs most in it.
    #[inline(always)]
    pub(crate) fn eliminate(&mut self, row: usize, variables: usize) {
        let (line, mut best) = (self.row(row), (SMALLEST_PIVOT, None));
        for (column, (entry, &unknown)) in line.iter().zip(&self.nonbasic[..variables]).enumerate()
        {
            if entry.abs() > best.0 && unknown < variables {
                best = (entry.abs(), Some(column));
            }
        }
        if let Some(column) = best.1 {
            self.pivot(row, column);
        }
    }

    /// Narrows every unknown by the combination of rows that a line of the tableau stands for.
    #[inline(always)]
    pub(crate) fn deduce(&mut self, row: usize) -> Result<(), Inconsistent> {
        let (symbols, stride) = (self.symbols, self.stride);
        self.multipliers.clear();
        for (unknown, place) in self.places.iter().enumerate().skip(symbols) {
            match *place {
                Place::Column(column) if self.tableau[row * stride + column].abs() > NEGLIGIBLE => {
                    self.multipliers
                        .push((unknown, self.tableau[row * stride + column]));
                }
                Place::Row(own) if own == row => self.multipliers.push((unknown, -1.0)),
                _ => {}
            }
        }
        self.work += (self.multipliers.len() * (1 + stride / 32) + self.places.len() / 2) as u64;
        self.rows.deduce(&self.multipliers)
    }

    /// The line of the tableau in which an unknown is basic, after making it so if need be.
    #[inline(always)]
    fn make_basic(&mut self, unknown: usize) -> Option<usize> {
        let column = match self.places[unknown] {
            Place::Row(row) => return Some(row),
            Place::Column(column) => column,
        };
        let size = |row: &usize| self.tableau[row * self.stride + column].abs();
        let row = (0..self.basic.len())
            .max_by(|a, b| size(a).total_cmp(&size(b)))
            .filter(|row| size(row) > SMALLEST_PIVOT)?;
        self.pivot(row, column);
        Some(row)
    }

    /// Minimises `sign` times an unknown, and narrows by the result. Tells if it reached an optimum.
    #[inline(always)]
    pub(crate) fn minimize(
        &mut self,
        unknown: usize,
        sign: f64,
        stop: &dyn Fn() -> bool,
    ) -> Result<bool, Inconsistent> {
        let Some(goal) = self.make_basic(unknown) else {
            return Ok(false);
        };
        for (column, &unknown) in self.nonbasic.iter().enumerate() {
            let (cost, (lo, hi)) = (
                sign * self.tableau[goal * self.stride + column],
                self.rows.bounds()[unknown],
            );
            let upper = if cost == 0.0 {
                self.values[column] >= hi
            } else {
                cost < 0.0
            };
            self.values[column] = if upper { hi } else { lo };
        }
        self.work += self.symbols as u64 / 2;
        let (mut optimal, (lo, hi)) = (false, self.rows.bounds()[unknown]);
        for _ in 0..self.basic.len() + 12 {
            let Some((row, excess)) = self.worst_row(goal) else {
                optimal = true;
                break;
            };
            if sign * self.heights[goal] > (sign * lo).max(sign * hi) + FEASIBLE
                || (self.stride > 128 && stop())
            {
                break;
            }
            if !self.repair(row, excess, goal) {
                self.deduce(row)?;
                break;
            }
        }
        if !optimal || sign * self.heights[goal] > (sign * lo).min(sign * hi) {
            self.deduce(goal)?;
        }
        Ok(optimal)
    }

    /// The line whose basic unknown is furthest out of bounds, and how far above them it is.
    #[inline(always)]
    fn worst_row(&mut self, goal: usize) -> Option<(usize, f64)> {
        let (mut worst, mut largest) = (None, FEASIBLE);
        for (row, line) in self.tableau.chunks_exact(self.stride).enumerate() {
            let (height, (lo, hi)) = (dot(line, &self.values), self.rows.bounds()[self.basic[row]]);
            self.heights[row] = height;
            let excess = height - height.max(lo).min(hi);
            if excess.abs() > largest && row != goal {
                (worst, largest) = (Some((row, excess)), excess.abs());
            }
        }
        self.work += (self.basic.len() * (1 + self.stride / 32)) as u64;
        worst
    }

    /// The ratio test with bound flipping, and its pivot. It is `false` if nothing can repair the row.
    #[inline(always)]
    fn repair(&mut self, row: usize, excess: f64, goal: usize) -> bool {
        let mut candidates = std::mem::take(&mut self.candidates);
        candidates.resize(self.symbols + 1, (0.0, 0));
        let (line, costs, mut count) = (self.row(row), self.row(goal), 0);
        for (column, &unknown) in self.nonbasic.iter().enumerate() {
            let (lo, hi) = self.rows.bounds()[unknown];
            let flip = lo + hi - 2.0 * self.values[column];
            // The small addition prefers large pivots among ties.
            candidates[count] = ((costs[column].abs() + 1e-11) / line[column].abs(), column);
            count += usize::from(
                (line[column] * flip * excess < 0.0) & (line[column].abs() > SMALLEST_PIVOT),
            );
        }
        self.work += self.symbols as u64 / 2;
        let (mut left, mut entering) = (excess.abs(), None);
        while count > 0 && entering.is_none() {
            let best = (1..count).fold(0, |best, next| {
                if candidates[next].0 < candidates[best].0 {
                    next
                } else {
                    best
                }
            });
            let column = candidates[best].1;
            count -= 1;
            candidates[best] = candidates[count];
            let (lo, hi) = self.rows.bounds()[self.nonbasic[column]];
            left -= self.tableau[row * self.stride + column].abs() * (hi - lo);
            self.values[column] = if self.values[column] >= hi { lo } else { hi };
            entering = (left <= FEASIBLE).then_some(column);
            self.work += 1 + count as u64 / 4;
        }
        self.candidates = candidates;
        let Some(column) = entering else { return false };
        let (lo, hi) = self.rows.bounds()[self.basic[row]];
        self.pivot(row, column);
        self.values[column] = if excess > 0.0 { hi } else { lo };
        true
    }

    /// The value of an unknown at the last optimum.
    #[inline(always)]
    pub(crate) fn value(&self, unknown: usize) -> f64 {
        match self.places[unknown] {
            Place::Row(row) => self.heights[row],
            Place::Column(column) => self.values[column],
        }
    }
}

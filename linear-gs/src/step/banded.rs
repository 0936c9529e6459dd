//! Interval Gaussian elimination within a band. On an M-matrix it gives the hull of the solutions.

use surebox_interval_core::Interval;
use surebox_interval_core::round::{add_down, add_up, mul_down, mul_up};

use super::{Rows, Step};

/// Tuning: on fewer rows the dense step is as quick, and tighter.
const FEWEST_ROWS: usize = 12;
/// Tuning: the most updates for each pivot, however many rows there are.
const MOST_UPDATES: usize = 512;

#[derive(Clone, Debug, Default)]
pub(super) struct Elimination {
    /// The rows in the order that puts them along the diagonal, each with its sort key.
    order: Vec<(usize, usize)>,
    below: usize,
    above: usize,
    band: Vec<Interval>,
    right: Vec<Interval>,
}

/// `sum - a * b`, without the switches of rounding mode that `Interval`'s operators may make.
#[inline]
pub(super) fn minus_product(sum: Interval, a: Interval, b: Interval) -> Interval {
    let side = |x: f64| {
        if x < 0.0 {
            (b.hi(), b.lo())
        } else {
            (b.lo(), b.hi())
        }
    };
    let (left, right) = (side(a.lo()), side(a.hi()));
    let least = mul_down(a.lo(), left.0).min(mul_down(a.hi(), right.0));
    let most = mul_up(a.lo(), left.1).max(mul_up(a.hi(), right.1));
    Interval::new(add_down(sum.lo(), -most), add_up(sum.hi(), -least))
}

impl Elimination {
    /// Orders the rows, and tells whether the band is narrow enough to pay.
    pub(super) fn fits(&mut self, rows: &Rows, unknowns: usize) -> bool {
        if unknowns != rows.len()
            || unknowns < FEWEST_ROWS
            || rows.entries.len() * 3 > unknowns * unknowns
        {
            return false;
        }
        let span = |row: usize| {
            let columns = rows.row(row).iter().map(|(column, _)| *column);
            (
                columns.clone().min().unwrap_or(0),
                columns.max().unwrap_or(0),
            )
        };
        self.order.clear();
        self.order
            .extend((0..unknowns).map(|row| (span(row).0 + span(row).1, row)));
        self.order.sort_unstable();
        (self.below, self.above) = (0, 0);
        for (place, &(_, row)) in self.order.iter().enumerate() {
            let (first, last) = span(row);
            self.below = self.below.max(place.saturating_sub(first));
            self.above = self.above.max(last.saturating_sub(place));
        }
        (self.below + 1) * (self.above + 1) * 2 <= unknowns.min(2 * MOST_UPDATES)
    }

    /// The place in `band` of a row and a column.
    fn places(&self) -> impl Fn(usize, usize) -> usize + use<> {
        let (below, above) = (self.below, self.above);
        move |row, column| row * (below + above) + below + column
    }

    fn clear(&mut self, size: usize, work: &mut u64) {
        *work += (3 * size * (self.below + 2) * (self.above + 2)) as u64;
        self.band.clear();
        (self.band).resize(size * (self.below + self.above + 1), Interval::ZERO);
        self.right.clear();
    }

    /// Makes the rows triangular, up to the first whose pivot may be zero, which it gives.
    fn eliminate(&mut self) -> Option<usize> {
        let (size, below, above) = (self.right.len(), self.below, self.above);
        let at = self.places();
        let (band, right) = (&mut self.band, &mut self.right);
        for pivot in 0..size {
            if band[at(pivot, pivot)].contains(0.0) {
                return Some(pivot);
            }
            for row in pivot + 1..size.min(pivot + below + 1) {
                let factor = band[at(row, pivot)] / band[at(pivot, pivot)];
                for column in pivot + 1..size.min(pivot + above + 1) {
                    band[at(row, column)] =
                        minus_product(band[at(row, column)], factor, band[at(pivot, column)]);
                }
                right[row] = minus_product(right[row], factor, right[pivot]);
            }
        }
        None
    }

    /// Narrows one unknown of a triangular row by the others, and tells whether any of it is left.
    fn narrow_one(&self, row: usize, unknown: usize, x: &mut [Interval]) -> bool {
        let at = self.places();
        let factor = self.band[at(row, unknown)];
        if !factor.contains(0.0) {
            let others = (row..x.len().min(row + self.above + 1)).filter(|&x| x != unknown);
            let rest = others.fold(self.right[row], |rest, column| {
                minus_product(rest, self.band[at(row, column)], x[column])
            });
            x[unknown] = x[unknown].intersect(rest / factor);
        }
        !x[unknown].is_empty()
    }

    /// Eliminates from each end in turn, and narrows every unknown of each triangular row. So a bound on
    /// one unknown reaches all the others, even if the matrix is singular. It tells whether any of the
    /// box is left.
    ///
    /// No unknown lies further than `reach` from the diagonal. Those past the rows are parameters.
    pub(super) fn narrow_from_both_ends(
        &mut self,
        rows: &Rows,
        reach: usize,
        x: &mut [Interval],
        work: &mut u64,
    ) -> bool {
        let size = rows.len();
        (self.below, self.above) = (reach, reach);
        let at = self.places();
        for is_reversed in [false, true] {
            let place = |k: usize| if is_reversed { size - 1 - k } else { k };
            self.clear(size, work);
            for row in 0..size {
                self.right.push(rows.right_less_parameters(place(row), x));
                for &(column, value) in rows.row(place(row)).iter().filter(|x| x.0 < size) {
                    debug_assert!(row.abs_diff(place(column)) <= reach);
                    self.band[at(row, place(column))] = value;
                }
            }
            let (done, x) = (self.eliminate().map_or(size, |row| row + 1), &mut x[..size]);
            let pivots = (0..done).rev().map(|row| (row, row));
            let later = |row: usize| (row + 1..size.min(row + reach + 1)).map(move |x| (row, x));
            let mut turns = pivots.chain((0..done).flat_map(later));
            if !turns.all(|(row, unknown)| self.narrow_one(row, unknown, x)) {
                return false;
            }
            x.reverse();
        }
        true
    }

    pub(super) fn solve(&mut self, rows: &Rows, x: &mut [Interval], work: &mut u64) -> Step {
        let (size, above) = (x.len(), self.above);
        let at = self.places();
        self.clear(size, work);
        for (place, &(_, row)) in self.order.iter().enumerate() {
            rows.row(row)
                .iter()
                .for_each(|&(column, value)| self.band[at(place, column)] = value);
            self.right.push(rows.right[row]);
        }
        if self.eliminate().is_some() {
            return Step::Failed;
        }
        let (band, right) = (&self.band, &self.right);
        let mut step = Step::Interior;
        for row in (0..size).rev() {
            let known = row + 1..size.min(row + above + 1);
            let rest = known.fold(right[row], |rest, column| {
                minus_product(rest, band[at(row, column)], x[column])
            });
            let value = rest / band[at(row, row)];
            if !value.is_interior(x[row]) {
                step = Step::Narrowed;
            }
            x[row] = x[row].intersect(value);
            if x[row].is_empty() {
                return Step::NoSolution;
            }
        }
        step
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{config, dominant_system};

    proptest! {
        #![proptest_config(config())]

        #[test]
        fn elimination_proves_and_keeps_a_solution((system, solution) in dominant_system()) {
            let mut rows = Rows::default();
            for equation in system.equations() {
                rows.entries.extend(equation.terms());
                rows.ends.push(rows.entries.len());
                rows.right.push(equation.rhs());
            }
            let (mut elimination, mut x) = (Elimination::default(), vec![Interval::new(-1e4, 1e4); rows.len()]);
            prop_assume!(elimination.fits(&rows, x.len()));
            prop_assert_eq!(elimination.solve(&rows, &mut x, &mut 0), Step::Interior);
            prop_assert!(x.iter().zip(solution).all(|(range, x)| range.contains(x)));
        }
    }
}

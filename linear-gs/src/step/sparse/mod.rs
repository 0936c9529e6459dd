//! Steps on large sparse systems, from sparse factors and with no dense inverse.

mod comparison;
mod inverse_rows;
mod layout;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use surebox_interval_core::Interval;
use surebox_interval_core::lanes::Isa;

use super::banded::Elimination;
use super::{AFFORDABLE, Rows, Step};
use crate::point::{Fill, Ldu, UNMATCHED, match_rows};
use layout::Layout;

/// Tuning: on fewer rows the dense step is as quick, and tighter.
const FEWEST_ROWS: usize = 48;
/// Tuning: a sparse matrix has at most one entry in so many.
const SPARSENESS: usize = 6;
/// Tuning: bounds that are at most so many times as wide as the box have nearly proved something.
const NEAR: f64 = 100.0;
/// So many steps on single entries take as long as an operation on intervals.
const STEPS_PER_WORK: u64 = 6;

impl Rows {
    pub(super) fn is_sparse(&self) -> bool {
        self.len() >= FEWEST_ROWS && self.entries.len() * SPARSENESS <= self.len().pow(2)
    }

    fn is_bounded(&self) -> bool {
        self.entries.iter().all(|entry| entry.1.is_bounded())
    }

    /// The row, the column and the value of each entry that is not a parameter's.
    fn square(&self) -> impl Iterator<Item = (usize, usize, Interval)> {
        let line = |row| self.row(row).iter().map(move |&(j, a)| (row, j, a));
        ((0..self.len()).flat_map(line)).filter(|entry| entry.1 < self.len())
    }
}

/// How a step runs, and what it has cost.
pub(super) struct Effort<'a> {
    pub(super) isa: Isa,
    pub(super) work: &'a mut u64,
    pub(super) interrupt: Option<&'a AtomicBool>,
}

impl<'a> Effort<'a> {
    fn stop(&self) -> impl Fn() -> bool + use<'a> {
        let interrupt = self.interrupt;
        move || interrupt.is_some_and(|flag| flag.load(Relaxed))
    }

    /// Factors the matrix of the `value` of each entry, and counts two solves as well.
    fn factor<'f>(
        &mut self,
        (fill, rows): (&'f Fill, &Rows),
        value: impl Fn(bool, Interval) -> f64,
        accept: impl Fn(f64) -> bool,
    ) -> Option<Ldu<'f>> {
        *self.work += (fill.updates() + 2 * fill.entry_count() as u64) / STEPS_PER_WORK
            + 2 * rows.entries.len() as u64;
        let entries = rows.square().map(|(i, j, a)| (i, j, value(i == j, a)));
        let stop = self.stop();
        fill.factor(entries, |pivot| accept(pivot) && !stop())
    }

    fn factor_midpoint<'f>(&mut self, fill: &'f Fill, rows: &Rows) -> Option<Ldu<'f>> {
        self.factor((fill, rows), |_, a| a.mid(), |_| true)
    }
}

/// Bounds on the unknowns that have a row.
struct Enclosure {
    /// They hold the solutions in the box.
    bounds: Vec<Interval>,
    is_regular: bool,
    /// Whether every matrix is regular, and they hold the solutions outside the box too.
    is_whole: bool,
}

fn widest(x: &[Interval]) -> f64 {
    x.iter().map(|x| x.width()).fold(0.0, f64::max)
}

/// Narrows the first unknowns to `bounds`.
pub(super) fn meet(x: &mut [Interval], bounds: &[Interval]) -> Step {
    for (x, bound) in x.iter_mut().zip(bounds) {
        *x = x.intersect(*bound);
        if x.is_empty() {
            return Step::NoSolution;
        }
    }
    Step::Narrowed
}

/// A system in the order of elimination, with the pivot of each row on the diagonal.
#[derive(Clone, Debug, Default)]
pub(super) struct Ordered {
    rows: Rows,
    /// The given column of each column here. The parameters come last.
    columns: Vec<usize>,
    layout: Layout,
    band: Elimination,
}

impl Ordered {
    /// Takes the rows that can be matched with the first `candidates` of `count` columns, unless their
    /// factors would be dense. It only permutes, so no proof rests on its choices.
    fn arrange(
        &mut self,
        given: &Rows,
        (candidates, count): (usize, usize),
        effort: &mut Effort<'_>,
    ) -> Option<()> {
        // An entry that may be zero is a poor pivot.
        let size = |&(column, a): &(usize, Interval)| {
            (column < candidates).then(|| (column, a.mig().max(1e-6 * a.mag())))
        };
        let sizes = |row| given.row(row).iter().filter_map(size);
        let stop = effort.stop();
        let pivots = match_rows((given.len(), candidates), sizes, effort.work, &stop);
        *effort.work += given.entries.len() as u64;
        let order = self.layout.order(given, &pivots, count, effort)?;

        self.columns.clear();
        self.columns.extend(order.iter().map(|&row| pivots[row]));
        let mut places = vec![UNMATCHED; count];
        (self.columns.iter().enumerate()).for_each(|(place, &column)| places[column] = place);
        for (column, place) in places.iter_mut().enumerate() {
            if *place == UNMATCHED {
                *place = self.columns.len();
                self.columns.push(column);
            }
        }
        debug_assert_eq!(self.columns.len(), count);
        self.rows.clear();
        for row in order {
            let entries = given.row(row).iter().map(|&(j, a)| (places[j], a));
            self.rows.push(entries, given.right[row]);
        }
        Some(())
    }

    /// The same, if every row gets one of the first columns.
    fn arrange_square(
        &mut self,
        given: &Rows,
        count: usize,
        effort: &mut Effort<'_>,
    ) -> Option<()> {
        self.arrange(given, (given.len(), count), effort)?;
        (self.rows.len() == given.len()).then_some(())
    }

    fn gather(&self, x: &[Interval]) -> Vec<Interval> {
        self.columns.iter().map(|&column| x[column]).collect()
    }

    fn scatter(&self, ordered: Vec<Interval>, x: &mut [Interval]) {
        (self.columns.iter().zip(ordered)).for_each(|(&column, range)| x[column] = range);
    }

    /// Narrows by the comparison matrix, and by the rows of the inverse if that fails or, to be thorough,
    /// proves nothing. It also tells whether every matrix is regular.
    fn enclose(
        &mut self,
        x: &mut [Interval],
        is_thorough: bool,
        effort: &mut Effort<'_>,
    ) -> (Step, bool) {
        let (given, mut step, mut is_regular) = (x.to_vec(), Step::Failed, false);
        for method in [comparison::enclose, inverse_rows::enclose] {
            let Some(found) = method(&self.rows, &self.layout.fill, &given, effort) else {
                continue;
            };
            is_regular |= found.is_regular;
            let is_interior = found.is_whole
                && (found.bounds.iter().zip(&given)).all(|(bound, x)| bound.is_interior(*x));
            step = match meet(x, &found.bounds) {
                Step::Narrowed if is_interior => Step::Interior,
                step => step,
            };
            // The rows of the inverse take time quadratic in the size. A larger box is the cheaper remedy.
            let is_near = self.rows.len() > AFFORDABLE
                && widest(&found.bounds) <= NEAR * widest(&given[..self.rows.len()]);
            if step != Step::Narrowed || !is_thorough || is_near {
                break;
            }
        }
        (step, is_regular)
    }

    /// A step, and whether every matrix is regular.
    pub(super) fn step(
        &mut self,
        given: &Rows,
        x: &mut [Interval],
        is_thorough: bool,
        effort: &mut Effort<'_>,
    ) -> Option<(Step, bool)> {
        self.arrange_square(given, x.len(), effort)?;
        let mut ordered = self.gather(x);
        let result = self.enclose(&mut ordered, is_thorough, effort);
        self.scatter(ordered, x);
        Some(result)
    }

    pub(super) fn narrow(
        &mut self,
        given: &Rows,
        x: &mut [Interval],
        candidates: usize,
        effort: &mut Effort<'_>,
    ) -> Option<Step> {
        self.arrange(given, (candidates, x.len()), effort)?;
        let mut ordered = self.gather(x);
        let (rows, band) = (&self.rows, &mut self.band);
        let reach = self.layout.reach;
        if reach.is_some_and(|x| !band.narrow_from_both_ends(rows, x, &mut ordered, effort.work)) {
            return Some(Step::NoSolution);
        }
        let (step, _) = self.enclose(&mut ordered, false, effort);
        self.scatter(ordered, x);
        Some(match step {
            Step::NoSolution => step,
            Step::Failed if reach.is_none() => step,
            _ => Step::Narrowed,
        })
    }

    pub(super) fn guess(&mut self, given: &Rows, effort: &mut Effort<'_>) -> Option<Vec<f64>> {
        self.arrange_square(given, given.len(), effort)?;
        let factors = effort.factor_midpoint(&self.layout.fill, &self.rows)?;
        let right = self.rows.right.iter().map(|x| x.mid()).collect();
        let mut guess = vec![0.0; given.len()];
        for (&column, value) in self.columns.iter().zip(factors.solve(right)) {
            guess[column] = Some(value).filter(|x| x.is_finite())?;
        }
        Some(guess)
    }
}

//! One preconditioned Gauss-Seidel step (Hansen and Sengupta), as interval Newton needs it.
//!
//! On a small system, it allocates nothing once it has seen one of the same size.

mod banded;
mod dense;
mod sparse;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use surebox_interval_core::lanes::Isa;
use surebox_interval_core::{DefaultMode, Interval};

/// A limit on time and memory: the most entries of a dense step.
const MOST_ENTRIES: usize = 1 << 22;
/// A dense step on more rows than this takes long enough to be worth interrupting.
const LARGE: usize = 200;
/// Tuning: up to this many rows, the costlier methods follow any that narrowed but proved nothing.
const AFFORDABLE: usize = 512;

/// What a step found out about `A x = b`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// No solution lies in the box.
    NoSolution,
    /// The box was left alone: the system is too wide, too large or singular.
    Failed,
    /// The box still holds every solution that it held.
    Narrowed,
    /// Also, every matrix is regular and every solution lies strictly inside the box as given.
    Interior,
}

/// A sparse interval system `A x = b`, built row by row, and the space to take steps on it.
///
/// ```
/// use surebox_linear_gs::{HansenSengupta, Interval, Step};
///
/// let mut system = HansenSengupta::default();
/// system.push_row([(0, Interval::new(1.9, 2.1)), (1, Interval::ONE)], Interval::ONE);
/// system.push_row([(0, Interval::ONE), (1, Interval::point(-3.0))], Interval::ZERO);
/// let mut x = [Interval::new(-1.0, 1.0); 2];
/// assert_eq!(system.step(&mut x), Step::Interior);
/// assert!(x[0].contains(3.0 / 7.0) && x[0].width() < 0.1);
/// ```
#[derive(Clone, Debug, Default)]
pub struct HansenSengupta {
    rows: Rows,
    banded: banded::Elimination,
    sparse: sparse::Ordered,
    dense: dense::Preconditioned,
    isa: Isa,
    work: u64,
    regular: bool,
    interrupt: Option<Arc<AtomicBool>>,
}

#[derive(Clone, Debug, Default)]
struct Rows {
    ends: Vec<usize>,
    entries: Vec<(usize, Interval)>,
    right: Vec<Interval>,
}

impl Rows {
    fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline(always)]
    fn row(&self, row: usize) -> &[(usize, Interval)] {
        &self.entries[row.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[row]]
    }

    fn clear(&mut self) {
        self.ends.clear();
        self.entries.clear();
        self.right.clear();
    }

    fn push(&mut self, entries: impl IntoIterator<Item = (usize, Interval)>, right: Interval) {
        self.entries.extend(entries);
        self.ends.push(self.entries.len());
        self.right.push(right);
    }

    /// A row's right-hand side, less its terms in the unknowns that have no row.
    fn right_less_parameters(&self, row: usize, x: &[Interval]) -> Interval {
        let terms = self.row(row).iter().filter(|entry| entry.0 >= self.len());
        terms.fold(self.right[row], |rest, &(column, value)| {
            banded::minus_product(rest, value, x[column])
        })
    }
}

/// Unless `step` is final, runs another method on the box as it was `given`, and narrows `x` by that too.
fn follow_up(
    step: Step,
    x: &mut [Interval],
    given: &[Interval],
    method: impl FnOnce(&mut [Interval]) -> Step,
) -> Step {
    if matches!(step, Step::Interior | Step::NoSolution) {
        return step;
    }
    let mut bounds = given.to_vec();
    match method(&mut bounds) {
        Step::Failed => step,
        Step::NoSolution => Step::NoSolution,
        next => match sparse::meet(x, &bounds) {
            Step::Narrowed => next,
            empty => empty,
        },
    }
}

impl HansenSengupta {
    /// An empty system whose loops run on this instruction set. The results do not depend on it.
    pub fn with_isa(isa: Isa) -> Self {
        Self {
            isa,
            ..Self::default()
        }
    }

    /// Makes the steps on large systems fail once the flag is raised.
    pub fn set_interrupt(&mut self, flag: Arc<AtomicBool>) {
        self.interrupt = Some(flag);
    }

    /// Whether the last step, on a narrow band or a large sparse system, proved every matrix regular.
    pub fn is_regular(&self) -> bool {
        self.regular
    }

    /// Removes every row.
    pub fn clear(&mut self) {
        self.rows.clear();
    }

    /// Adds a row, as pairs of a column and a coefficient. No column may repeat.
    pub fn push_row(
        &mut self,
        entries: impl IntoIterator<Item = (usize, Interval)>,
        right: Interval,
    ) {
        self.rows.push(entries, right);
    }

    /// Narrows the first unknowns, one per row; any others are parameters.
    ///
    /// A narrow band is eliminated directly, in linear time. A large sparse system is put in order and
    /// factored, whatever the order of its rows and columns. Failing those, the system is
    /// preconditioned by its inverse midpoint matrix, if it has at most 2,048 rows.
    pub fn step(&mut self, x: &mut [Interval]) -> Step {
        let _mode = DefaultMode::enter();
        // On a large system, a box that one method has narrowed leaves the next no room for a proof.
        let given = self.rows.is_sparse().then(|| x.to_vec());
        let mut step = self.banded_step(x).unwrap_or(Step::Failed);
        if let Some(given) = given {
            let mut sparse = Step::Failed;
            step = follow_up(step, x, &given, |x| {
                sparse = self.sparse_step(x, true).unwrap_or(Step::Failed);
                sparse
            });
            if sparse == Step::Failed || self.rows.len() <= AFFORDABLE {
                step = follow_up(step, x, &given, |x| self.dense_step(x));
            }
            return step;
        }
        match step {
            Step::Interior | Step::NoSolution => step,
            _ => match self.dense_step(x) {
                Step::Failed => step,
                step => step,
            },
        }
    }

    /// As [`step`](Self::step), but it never follows up on a narrow band, or on sparse factors, with the
    /// dense method.
    pub fn quick_step(&mut self, x: &mut [Interval]) -> Step {
        let _mode = DefaultMode::enter();
        match self.banded_step(x) {
            Some(Step::Failed) => self.sparse_step(x, false).unwrap_or(Step::Failed),
            Some(step) => step,
            None => (self.sparse_step(x, false)).unwrap_or_else(|| self.dense_step(x)),
        }
    }

    /// Narrows by sparse methods alone, on a system of any shape. It proves nothing, so it never gives
    /// [`Step::Interior`].
    ///
    /// Each row is solved for one of the first `candidates` unknowns, with large coefficients preferred.
    /// The other unknowns are parameters, and the rows that are left over are ignored.
    pub fn narrow_sparsely(&mut self, x: &mut [Interval], candidates: usize) -> Step {
        let _mode = DefaultMode::enter();
        self.regular = false;
        if !self.is_finite(x) {
            return Step::Failed;
        }
        let (sparse, rows, mut effort) = self.sparse_parts();
        (sparse.narrow(rows, x, candidates.min(x.len()), &mut effort)).unwrap_or(Step::Failed)
    }

    /// A guess at the solution of the midpoint system, if that is square, large and sparse.
    pub fn sparse_guess(&mut self) -> Option<Vec<f64>> {
        let _mode = DefaultMode::enter();
        if !self.rows.is_sparse() || !self.is_finite(&vec![Interval::ZERO; self.rows.len()]) {
            return None;
        }
        let (sparse, rows, mut effort) = self.sparse_parts();
        sparse.guess(rows, &mut effort)
    }

    /// The work done so far, in units of about one interval operation.
    pub fn work(&self) -> u64 {
        self.work
    }

    fn is_usable(&self, x: &[Interval]) -> bool {
        self.rows.len() <= x.len() && self.is_finite(x)
    }

    fn is_finite(&self, x: &[Interval]) -> bool {
        let finite = |value: &Interval| value.is_bounded() && !value.is_empty();
        (self.rows.entries.iter()).all(|(column, value)| *column < x.len() && finite(value))
            && self.rows.right.iter().chain(x).all(finite)
    }

    fn sparse_parts(&mut self) -> (&mut sparse::Ordered, &Rows, sparse::Effort<'_>) {
        let effort = sparse::Effort {
            isa: self.isa,
            work: &mut self.work,
            interrupt: self.interrupt.as_deref(),
        };
        (&mut self.sparse, &self.rows, effort)
    }

    /// It is `None` unless the system has sparse factors. Its unknowns and its diagonal need no bounds.
    fn sparse_step(&mut self, x: &mut [Interval], is_thorough: bool) -> Option<Step> {
        if !self.rows.is_sparse() {
            return None;
        }
        let is_known = |value: &Interval| !value.is_empty();
        let is_usable = self.rows.len() <= x.len()
            && (self.rows.entries.iter())
                .all(|(column, value)| *column < x.len() && is_known(value))
            && x.iter().all(is_known)
            && (self.rows.right.iter().chain(&x[self.rows.len()..]))
                .all(|x| is_known(x) && x.is_bounded());
        if !is_usable {
            return None;
        }
        let (sparse, rows, mut effort) = self.sparse_parts();
        let (step, is_regular) = sparse.step(rows, x, is_thorough, &mut effort)?;
        self.regular |= is_regular;
        Some(step)
    }

    fn banded_step(&mut self, x: &mut [Interval]) -> Option<Step> {
        let step = (self.is_usable(x) && self.banded.fits(&self.rows, x.len()))
            .then(|| self.banded.solve(&self.rows, x, &mut self.work));
        self.regular = step.is_some_and(|step| step != Step::Failed);
        step
    }

    fn dense_step(&mut self, x: &mut [Interval]) -> Step {
        if !self.is_usable(x) || self.rows.len().saturating_mul(x.len()) > MOST_ENTRIES {
            return Step::Failed;
        }
        let Self {
            rows,
            dense,
            work,
            interrupt,
            ..
        } = self;
        let stop = || {
            rows.len() > LARGE
                && interrupt
                    .as_ref()
                    .is_some_and(|flag| flag.load(Ordering::Relaxed))
        };
        self.isa.vectorize(
            #[inline(always)]
            || dense.step(rows, x, work, &stop),
        )
    }
}

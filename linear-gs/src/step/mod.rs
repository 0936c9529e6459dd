//! One preconditioned Gauss-Seidel step (Hansen and Sengupta), as interval Newton needs it.
//!
//! It allocates nothing once it has seen a system of the same size.

mod banded;
mod dense;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use surebox_interval_core::lanes::Isa;
use surebox_interval_core::{DefaultMode, Interval};

/// A limit on time and memory: the most entries of a dense step.
const MOST_ENTRIES: usize = 1 << 22;
/// A dense step on more rows than this takes long enough to be worth interrupting.
const LARGE: usize = 200;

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

    /// Whether the last step, by eliminating a narrow band, proved every matrix regular.
    pub fn is_regular(&self) -> bool {
        self.regular
    }

    /// Removes every row.
    pub fn clear(&mut self) {
        self.rows.ends.clear();
        self.rows.entries.clear();
        self.rows.right.clear();
    }

    /// Adds a row, as pairs of a column and a coefficient. No column may repeat.
    pub fn push_row(
        &mut self,
        entries: impl IntoIterator<Item = (usize, Interval)>,
        right: Interval,
    ) {
        self.rows.entries.extend(entries);
        self.rows.ends.push(self.rows.entries.len());
        self.rows.right.push(right);
    }

    /// Narrows the first unknowns, one per row; any others are parameters.
    ///
    /// A narrow band is eliminated directly, in linear time. Failing that, the system is
    /// preconditioned by its inverse midpoint matrix, if it has at most 2,048 rows.
    pub fn step(&mut self, x: &mut [Interval]) -> Step {
        let _mode = DefaultMode::enter();
        match self.banded_step(x) {
            Some(step @ (Step::Interior | Step::NoSolution)) => step,
            banded => match self.dense_step(x) {
                Step::Failed => banded.unwrap_or(Step::Failed),
                step => step,
            },
        }
    }

    /// As [`step`](Self::step), but it never follows up on a narrow band with the dense method.
    pub fn quick_step(&mut self, x: &mut [Interval]) -> Step {
        let _mode = DefaultMode::enter();
        self.banded_step(x).unwrap_or_else(|| self.dense_step(x))
    }

    /// The work done so far, in units of about one interval operation.
    pub fn work(&self) -> u64 {
        self.work
    }

    fn is_usable(&self, x: &[Interval]) -> bool {
        let finite = |value: &Interval| value.is_bounded() && !value.is_empty();
        self.rows.len() <= x.len()
            && self
                .rows
                .entries
                .iter()
                .all(|(column, value)| *column < x.len() && finite(value))
            && self.rows.right.iter().chain(x).all(finite)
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

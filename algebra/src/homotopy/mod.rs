//! Every root of a square system by homotopy continuation, with a proof that there is no other.
//!
//! Let `N` be the mixed volume of the supports, each with the origin added, or the product of the
//! degrees. Then `f - c` has at most `N` isolated complex roots, for any constants `c` (Bernstein; Li and
//! Wang; Bézout). Say that `f` has `N >= 1` regular roots, and another root of any kind. The Jacobian's
//! determinant is not the zero polynomial, so near that root lies a point `q` where it is regular. For `q`
//! near enough, `f - f(q)` has `q` as an isolated root, and one beside each of the `N`: one too many.
//!
//! So only the count (`cells`) and the roots (`proof`) are trusted, and the paths are not. If a root is
//! multiple or lies at infinity, the count is not met and there is no answer.

mod cells;
mod lanes;
mod proof;
mod start;
mod system;
mod track;

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, OnceLock};

use surebox_interval_core::Interval;
use surebox_interval_core::lanes::Isa;

use self::cells::{Cell, Supports, Walker};
use self::proof::{Census, Disc};
use self::start::{Binomials, fills_degrees, on_circle, total_degree_cell};
use self::system::{Equation, System, degree_of, is_suitable};
use self::track::{Halt, Leg, Path, Tracker};
use crate::GaveUp;

type Complex = nalgebra::Complex<f64>;

/// The most roots, which bounds the memory.
const MOST_ROOTS: u64 = 1 << 20;
/// Tuning: the work of a turn at counting, and the fewest and most paths of a turn at following.
const COUNTING_TURN: u64 = 100_000;
const BATCH: [u64; 2] = [16, 128];
/// Tuning: a count that costs more than the paths that it finds is taken to have this much more ahead.
const UNSEEN: u64 = 20;
/// Tuning: the usual steps on each leg of a path.
const USUAL_STEPS: u64 = 40;
/// Tuning: the share of the usual errors that is allowed at each try of a path.
const CARE: [f64; 3] = [1.0, 0.1, 0.01];

/// A path: its cell, and the number of its start there.
type Start = (usize, u64);
type Ends = Result<Vec<Option<Disc>>, Halt>;

/// The search for the roots, in short turns that any threads may take.
pub struct Homotopy {
    system: System,
    supports: Option<Supports>,
    heights: Vec<f64>,
    /// The coefficients of the start system.
    start: Vec<Complex>,
    /// All cells, once they are known.
    cells: OnceLock<Vec<Cell>>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    walkers: Vec<Walker>,
    cells: Vec<Cell>,
    /// The volume of the cells so far.
    roots: u64,
    /// The paths that wait, for each try.
    waiting: [VecDeque<Start>; CARE.len()],
    found: Vec<(Start, Disc)>,
    /// The tries that the paths with a repeated end have had.
    repeats: usize,
    /// The turns under way.
    busy: usize,
    /// The work so far.
    spent: u64,
    outcome: Option<Result<Vec<Vec<Interval>>, GaveUp>>,
}

impl Homotopy {
    /// Takes as many equations as unknowns, each as its terms with distinct monomials. The answer holds
    /// whichever number in its interval each coefficient is.
    pub fn new(mut equations: Vec<Equation>) -> Result<Self, GaveUp> {
        if !is_suitable(&equations) {
            return Err(GaveUp::Unsuitable);
        }
        equations.sort_by_key(|equation| (degree_of(equation), equation.len()));
        let is_full = fills_degrees(&equations);
        for (equation, variable) in equations.iter_mut().zip(0..).filter(|_| is_full) {
            let pure = vec![(variable, degree_of(equation))];
            if equation.iter().all(|(powers, _)| *powers != pure) {
                equation.push((pure, Interval::ZERO));
            }
        }
        let (system, mut rng) = (System::new(equations)?, fastrand::Rng::with_seed(1));
        let mut start: Vec<_> = system.terms.iter().map(|_| on_circle(rng.f64())).collect();
        let (supports, mut state) = (
            (!is_full).then(|| Supports::new(&system, &mut rng)),
            State::default(),
        );
        state
            .walkers
            .extend(supports.as_ref().map(Supports::first_walker));
        if is_full {
            let cell = total_degree_cell(&system);
            let is_other = |term: usize| !cell.pairs.as_flattened().contains(&(term as u32));
            (0..start.len())
                .filter(|&term| is_other(term))
                .for_each(|term| start[term] = Complex::default());
            state.add(vec![cell])?;
        }
        Ok(Self {
            heights: supports.iter().flat_map(Supports::heights).collect(),
            system,
            supports,
            start,
            cells: OnceLock::new(),
            state: Mutex::new(state),
        })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().expect("no turn panics")
    }

    /// A guess at the work of all turns, past and future, in about nanoseconds.
    pub fn cost(&self) -> u64 {
        let (state, legs) = (self.state(), 1 + u64::from(self.supports.is_some()));
        let path = legs * USUAL_STEPS * self.tick_work() / lanes::WIDTH as u64 + self.proof_work();
        let paths = state.roots * path;
        let idle = state.spent.saturating_sub(paths) * u64::from(self.cells.get().is_none());
        paths + UNSEEN * idle
    }

    fn tick_work(&self) -> u64 {
        let size = self.system.size();
        (400 + 8 * self.system.evaluation_cost() + 2 * size * size * (size + 12)) as u64
    }

    fn proof_work(&self) -> u64 {
        let size = self.system.size();
        (2000 + 10 * self.system.evaluation_cost() + 4 * size.pow(3)) as u64
    }

    /// Tiny boxes about all real roots, once they are known. Until then it gives [`GaveUp::Budget`].
    pub fn cover(&self) -> Result<Vec<Vec<Interval>>, GaveUp> {
        self.state().outcome.clone().unwrap_or(Err(GaveUp::Budget))
    }

    /// Takes a turn, and gives its work. That is 0 if it is over, or if other threads hold what is left.
    pub fn advance(&self, isa: Isa, stop: &dyn Fn() -> bool) -> u64 {
        let mut state = self.state();
        if state.outcome.is_some() {
            return 0;
        }
        let (work, result);
        if let (Some(supports), Some(walker)) = (&self.supports, state.walkers.pop()) {
            state.busy += 1;
            drop(state);
            let (mut walkers, mut cells) = (vec![walker], Vec::new());
            let counted;
            (work, counted) = self.count(supports, &mut walkers, &mut cells);
            state = self.state();
            state.busy -= 1;
            state.walkers.append(&mut walkers);
            result = counted.and_then(|()| state.add(cells));
        } else if let Some(attempt) = state.next_try() {
            let size = (state.found.len() as u64).clamp(BATCH[0], BATCH[1]) as usize;
            let size = size.min(state.waiting[attempt].len());
            let batch: Vec<Start> = state.waiting[attempt].drain(..size).collect();
            state.busy += 1;
            drop(state);
            let ends;
            (work, ends) = self.follow(&batch, CARE[attempt], isa, stop);
            state = self.state();
            state.busy -= 1;
            result = state.record(batch, attempt, ends);
        } else if state.busy > 0 {
            return 0;
        } else {
            (work, result) = (
                1 + 200 * state.found.len() as u64,
                self.conclude(&mut state),
            );
        }
        state.spent += work;
        if let Err(reason) = result {
            state.outcome = Some(Err(reason));
        }
        work
    }

    fn count(
        &self,
        supports: &Supports,
        walkers: &mut Vec<Walker>,
        cells: &mut Vec<Cell>,
    ) -> (u64, Result<(), GaveUp>) {
        let size = self.system.size();
        let (step_work, mut work) = (
            (100 + 5 * size * size + 5 * self.system.terms.len()) as u64,
            0,
        );
        while work < COUNTING_TURN
            && let Some(walker) = walkers.pop()
        {
            work += step_work;
            if let Err(reason) = supports.step(walker, walkers, cells) {
                return (work, Err(reason));
            }
        }
        (work, Ok(()))
    }

    /// The work, and the root that each path was proved to end at.
    fn follow(&self, batch: &[Start], care: f64, isa: Isa, stop: &dyn Fn() -> bool) -> (u64, Ends) {
        let cells = self
            .cells
            .get()
            .expect("paths wait only once they are counted");
        let groups = || batch.chunk_by(|a, b| a.0 == b.0);
        let binomials = |group: &[Start]| {
            Binomials::new(&self.system, &cells[group[0].0], &self.start, &self.heights)
        };
        let Some(binomials) = groups().map(binomials).collect::<Option<Vec<_>>>() else {
            return (1, Err(Halt::Singular));
        };
        let mut paths = Vec::new();
        for (group, cell) in groups().zip(&binomials) {
            paths.extend(group.iter().map(|&(_, number)| Path {
                point: cell.root(number),
                time: cell.time,
                powers: &cell.powers,
            }));
        }
        let mut tracker = Tracker::new(&self.system, &self.start, care);
        let legs = [Leg::Polyhedral, Leg::Linear].into_iter();
        let followed = legs
            .skip(self.supports.is_none().into())
            .try_for_each(|leg| {
                paths
                    .iter_mut()
                    .filter(|_| leg == Leg::Linear)
                    .for_each(|path| path.time = 1.0);
                if cfg!(target_arch = "aarch64") || isa.name() != "portable" {
                    isa.vectorize(
                        #[inline(always)]
                        || tracker.follow::<true>(leg, &mut paths, stop),
                    )
                } else {
                    tracker.follow::<false>(leg, &mut paths, stop)
                }
            });
        let prove = |path: Path<'_>| {
            Disc::about(&self.system, Some(path.point).filter(|_| path.time == 0.0)?)
        };
        (
            tracker.ticks * self.tick_work() + batch.len() as u64 * self.proof_work(),
            followed.map(|()| paths.into_iter().map(prove).collect()),
        )
    }

    /// Goes on from a phase whose turns are all over.
    fn conclude(&self, state: &mut State) -> Result<(), GaveUp> {
        if self.cells.get().is_none() {
            let cells = self
                .cells
                .get_or_init(|| std::mem::take(&mut state.cells))
                .iter()
                .enumerate();
            state.waiting[0] = cells
                .flat_map(|(cell, x)| (0..x.volume).map(move |k| (cell, k)))
                .collect();
            return (state.roots > 0).then_some(()).ok_or(GaveUp::Unsuitable);
        }
        let discs: Vec<_> = state.found.iter().map(|(_, disc)| disc).collect();
        let census = Census::of(&discs);
        debug_assert!(census.count <= state.roots, "the root bound is wrong");
        if census.count == state.roots {
            let real = census
                .distinct
                .iter()
                .map(|&k| discs[k])
                .filter(|disc| disc.is_real());
            let unscaled = |disc: &Disc| {
                disc.real_parts()
                    .zip(&self.system.units)
                    .map(|(x, unit)| x * *unit)
                    .collect()
            };
            state.outcome = Some(Ok(real.map(unscaled).collect()));
            return Ok(());
        }
        // Of two paths with one end, one has jumped.
        let mut suspects: Vec<Start> = census.repeated.iter().map(|&k| state.found[k].0).collect();
        suspects.sort_unstable();
        suspects.dedup();
        state
            .found
            .retain(|(start, _)| suspects.binary_search(start).is_err());
        state.repeats += 1;
        let next = state
            .waiting
            .get_mut(state.repeats)
            .filter(|_| !suspects.is_empty());
        next.ok_or(GaveUp::Unsuitable)?.extend(suspects);
        Ok(())
    }
}

impl State {
    fn add(&mut self, cells: Vec<Cell>) -> Result<(), GaveUp> {
        self.roots = cells
            .iter()
            .fold(self.roots, |sum, cell| sum.saturating_add(cell.volume));
        self.cells.extend(cells);
        (self.roots <= MOST_ROOTS)
            .then_some(())
            .ok_or(GaveUp::Unsuitable)
    }

    /// Lost paths go first, since they may show early that the count cannot be met.
    fn next_try(&self) -> Option<usize> {
        self.waiting.iter().rposition(|paths| !paths.is_empty())
    }

    fn record(&mut self, batch: Vec<Start>, attempt: usize, ends: Ends) -> Result<(), GaveUp> {
        let ends = match ends {
            Ok(ends) => ends,
            Err(Halt::Singular) => return Err(GaveUp::Unsuitable),
            Err(Halt::Stopped) => {
                self.waiting[attempt].extend(batch);
                return Ok(());
            }
        };
        for (start, end) in batch.into_iter().zip(ends) {
            match end {
                Some(disc) => self.found.push((start, disc)),
                None => self
                    .waiting
                    .get_mut(attempt + 1)
                    .ok_or(GaveUp::Unsuitable)?
                    .push_back(start),
            }
        }
        Ok(())
    }
}

//! Shaving in single precision, which is faster, while a box is neither huge nor tiny.
//!
//! Every cell starts from its range on the whole box, and is only ever narrowed.

mod cells;
mod run;
mod steps;
#[cfg(test)]
mod tests;
mod widened;

use surebox_interval_core::Interval;
use surebox_interval_core::lanes::{Kernel, Lanes, Pack, Singles};
use surebox_propagate::Inconsistent;

use self::cells::{Bound, Sum, TINY};
pub(super) use self::steps::{CoarseRule, compile};
use self::steps::{above, fits};
use super::{Network, Program};
use crate::eval::Cell;

/// Tuning: a slot that keeps more than this share of its width wakes no rule.
const KEPT: f32 = 0.8;
/// Tuning: a range of less than this relative width is too fine, unless it is as good as a point.
const FINE: f64 = 1e-3;
const SETTLED: f64 = 1e-9;

/// The points between the slices.
pub(super) type Cuts = [f64; Pack::WIDTH - 1];

#[derive(Clone, Default)]
pub(super) struct Coarse {
    /// Whether the box is within reach, and loaded. It is `None` once the box has changed.
    pub(super) is_loaded: Option<bool>,
    /// Whether the rules' own cells are narrower here than in doubles.
    pub(super) is_ahead: bool,
    /// Between runs, every lane of a cell has its bounds on the whole box.
    bounds: Vec<[Bound; 2]>,
    /// The value that each costly instruction had on the way forward.
    values: Vec<[Bound; 2]>,
    /// The width below which each slot wakes its rules.
    marks: Vec<Bound>,
    room: Vec<[Bound; 4]>,
    /// The rules that are due, and those that have run, as bit sets.
    pending: Vec<u64>,
    done: Vec<u64>,
}

fn is_too_fine(width: f64, size: f64) -> bool {
    width < FINE * size + 1e6 * f64::from(TINY)
}

/// Whether every cell fits, and rounding would hide little in most sums.
fn is_within_reach(rules: &[CoarseRule], range: impl Fn(Cell) -> Interval) -> bool {
    let vote = |sum: &Sum| {
        let (mut width, mut size) = (0.0, 0.0);
        for term in &sum.terms {
            let x = range(term.cell);
            width += f64::from(term.size) * (x.hi() - x.lo());
            size += f64::from(term.size) * x.mag();
        }
        if is_too_fine(width, size) {
            -i64::from(width > SETTLED * size)
        } else {
            1
        }
    };
    let fits = |rule: &CoarseRule| {
        (rule.slots.iter().chain(&rule.own_cells)).all(|&cell| fits(range(cell)))
    };
    rules
        .iter()
        .flat_map(CoarseRule::sums)
        .map(vote)
        .sum::<i64>()
        >= 0
        && rules.iter().all(fits)
}

impl Coarse {
    pub(super) fn forget(&mut self) {
        (self.is_loaded, self.is_ahead) = (None, false);
    }

    /// Takes the ranges of the cells. Those that no rule narrows need not fit.
    fn load(&mut self, program: &Program, rules: &[CoarseRule], cells: &[Pack]) {
        if self.bounds.is_empty() {
            let longest = rules
                .iter()
                .flat_map(CoarseRule::sums)
                .map(|sum| sum.terms.len())
                .max();
            self.room.resize(longest.unwrap_or(0), Default::default());
            self.pending.resize(rules.len().div_ceil(64), 0);
            self.done.resize(rules.len().div_ceil(64), 0);
            self.values.resize(cells.len(), Default::default());
            self.bounds.resize(cells.len(), Default::default());
            self.marks.resize(program.tape.slot_count, Bound::default());
        }
        for (bounds, cell) in self.bounds.iter_mut().zip(cells) {
            *bounds = [
                Bound([above(-cell.get(0).lo()); 8]),
                Bound([above(cell.get(0).hi()); 8]),
            ];
        }
        for (mark, [below, above]) in self.marks.iter_mut().zip(&self.bounds) {
            *mark = Bound([KEPT * (below.0[0] + above.0[0]); 8]);
        }
    }

    fn range(&self, cell: usize, lane: usize) -> Interval {
        let [below, above] = &self.bounds[cell];
        Interval::new((-below.0[lane]).into(), above.0[lane].into())
    }

    /// Neighbouring slices share their cut, so however it is rounded they cover the slot.
    fn slice(&mut self, slot: usize, cuts: Cuts) {
        let [below, above] = &mut self.bounds[slot];
        let (mut cut, end) = (-below.0[0], above.0[0]);
        for (lane, wanted) in cuts.into_iter().enumerate() {
            cut = (wanted as f32).max(cut).min(end);
            (above.0[lane], below.0[lane + 1]) = (cut, -cut);
        }
        self.marks[slot].0 = std::array::from_fn(|lane| KEPT * (below.0[lane] + above.0[lane]));
    }

    /// Makes a cell the hull of its lanes that are not `dead`, and gives its width.
    #[inline(always)]
    fn gather<S: Singles>(&mut self, cell: Cell, dead: S) -> S {
        let ([below, above], none) = (&mut self.bounds[cell as usize], S::splat(f32::NEG_INFINITY));
        let hull = [
            dead.select(none, S::load(&below.0)).greatest(),
            dead.select(none, S::load(&above.0)).greatest(),
        ];
        (*below, *above) = (Bound::of(hull[0]), Bound::of(hull[1]));
        hull[0] + hull[1]
    }
}

struct Shave<'a> {
    network: &'a mut Network,
    slot: Cell,
    slices: Option<&'a mut Vec<Vec<Interval>>>,
}

impl Kernel for Shave<'_> {
    type Output = Result<f64, Inconsistent>;

    #[inline(always)]
    fn run<L: Lanes>(self) -> Self::Output {
        let Network {
            program,
            coarse,
            touched,
            ranges,
            sweeps,
            work,
            ..
        } = self.network;
        let (tape, rules) = (
            &program.tape,
            program.coarse_rules().expect("the box was loaded for them"),
        );
        let (dead, spent) = coarse.run::<L>(tape, rules);
        *work += 8 + spent;
        if dead.bits() == u8::MAX {
            coarse.done.fill(0);
            return Err(Inconsistent);
        }
        if let Some(slices) = self.slices {
            for lane in (0..Pack::WIDTH).filter(|lane| dead.bits() >> lane & 1 == 0) {
                // A dimension that no rule has may be beyond the floats.
                let side = |d: usize| {
                    if fits(ranges[d]) {
                        ranges[d].intersect(coarse.range(d, lane))
                    } else {
                        ranges[d]
                    }
                };
                let sides: Vec<_> = (0..tape.dimension_count).map(side).collect();
                slices.extend(Some(sides).filter(|sides| !sides.iter().any(|x| x.is_empty())));
            }
        }
        touched.insert(self.slot);
        coarse.is_ahead = true;
        for word in 0..coarse.done.len() {
            while let bits @ 1.. = coarse.done[word] {
                let id = 64 * word + bits.trailing_zeros() as usize;
                coarse.done[word] &= bits - 1;
                rules[id]
                    .slots
                    .iter()
                    .for_each(|&slot| touched.insert(slot));
                for &cell in &rules[id].own_cells {
                    coarse.gather(cell, dead);
                }
            }
        }
        *work += touched.members.len() as u64;
        let (mut lost, mut is_empty) = (0.0, false);
        while let Some(slot) = touched.pop() {
            let (width, slot) = (coarse.gather(slot, dead), slot as usize);
            coarse.marks[slot] = Bound::of(width * Singles::splat(KEPT));
            let (old, [below, above]) = (ranges[slot], &coarse.bounds[slot]);
            if f64::from(-below.0[0]) > old.lo() || f64::from(above.0[0]) < old.hi() {
                let new = old.intersect(coarse.range(slot, 0));
                (ranges[slot], is_empty) = (new, is_empty || new.is_empty());
                L::splat(new).store(&mut sweeps.cells[slot]);
                lost += if slot < tape.dimension_count {
                    1.0 - (new.hi() - new.lo()) / (old.hi() - old.lo())
                } else {
                    0.0
                };
            }
        }
        if is_empty {
            Err(Inconsistent)
        } else {
            Ok(lost)
        }
    }
}

impl Network {
    /// Narrows the rules' own cells to what shaving has left of them, which spares a sweep.
    pub(super) fn catch_up(&mut self) -> Result<(), Inconsistent> {
        if std::mem::take(&mut self.coarse.is_ahead) {
            let own = self
                .sweeps
                .cells
                .iter_mut()
                .enumerate()
                .skip(self.ranges.len());
            self.work += own.len() as u64 / 2;
            for (place, cell) in own {
                let range = cell.get(0).intersect(self.coarse.range(place, 0));
                *cell = Pack::splat(Some(range).filter(|x| !x.is_empty()).ok_or(Inconsistent)?);
            }
        }
        Ok(())
    }

    /// Whether a slot can be shaved in single precision.
    pub(super) fn can_shave_coarsely(&mut self, slot: usize) -> Result<bool, Inconsistent> {
        if self.may_be_coarse
            && self.coarse.is_loaded.is_none()
            && self.program.coarse_rules().is_some()
        {
            self.refresh()?;
            let cells = &self.sweeps.cells;
            let rules = self
                .program
                .coarse_rules()
                .filter(|rules| is_within_reach(rules, |cell| cells[cell as usize].get(0)));
            self.coarse.is_loaded = Some(
                rules
                    .inspect(|rules| self.coarse.load(&self.program, rules, cells))
                    .is_some(),
            );
            self.work += cells.len() as u64;
        }
        Ok(self.coarse.is_loaded == Some(true) && fits(self.ranges[slot]))
    }

    /// Whether single precision tells the slices of a slot well apart.
    pub(super) fn is_coarse(&self, slot: usize) -> bool {
        !is_too_fine(self.ranges[slot].width(), self.ranges[slot].mag())
    }

    /// Shaves a slot that [can be](Self::can_shave_coarsely). `slices` gets the dimensions of those
    /// that are left.
    pub(super) fn shave_coarsely(
        &mut self,
        slot: usize,
        cuts: Cuts,
        slices: Option<&mut Vec<Vec<Interval>>>,
    ) -> Result<f64, Inconsistent> {
        self.coarse.slice(slot, cuts);
        for &(word, rules) in self.program.watchers(slot as Cell) {
            self.coarse.pending[word as usize] |= rules;
        }
        let result = self.precision.run(Shave {
            network: self,
            slot: slot as Cell,
            slices,
        });
        result.inspect_err(|_| self.coarse.forget())
    }
}

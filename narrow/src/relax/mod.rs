//! The linear relaxation: affine forms of the constraints, narrowed by elimination and by LP.

mod cuts;
mod forms;
mod line;
mod lp;
mod safe_bound;
mod sparse;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use surebox_interval_core::Interval;
use surebox_interval_core::ball::{Ball, gamma};
use surebox_interval_core::lanes::Isa;
use surebox_propagate::Inconsistent;

use cuts::Cut;
use forms::{AffineForm, Forms};
use lp::Simplex;
use sparse::SparseRelaxer;

use crate::eval::Cell;
use crate::eval::network::Network;

/// Stands for `ball::TINY`. Tuning: its products with slopes and multipliers are seldom subnormal.
const UNDERFLOW: f64 = 1e-290;
/// A row is used only if its size is in this range, where it scales with no overflow.
const SCALABLE: std::ops::Range<f64> = 1e-280..1e280;
/// The most entries in a dense tableau; a larger problem is not relaxed.
const LARGEST_TABLEAU: usize = 1 << 21;
/// A bound that some point of the relaxation comes this near to, of 2, is not worth an LP.
const REACHED: f64 = 0.04;
/// A round of linear programs ends after about this many in a row that gain nothing.
const PATIENCE: usize = 8;
/// Or after this much work that gains nothing.
const PATIENT_WORK: u64 = 1_000_000;

/// A dimension of the box: `ball.mid + scale * unknown`, to within `ball.rad`.
#[derive(Clone, Copy, Debug)]
struct Dimension {
    slot: usize,
    unknown: usize,
    ball: Ball,
    scale: f64,
    /// Whether the lower and the upper bound are known not to improve.
    settled: [bool; 2],
    first_bounds: (f64, f64),
}

/// Its methods need a refreshed network, which they narrow without propagating.
#[derive(Clone, Debug, Default)]
pub(crate) struct Relaxer {
    isa: Isa,
    forms: Forms,
    simplex: Simplex,
    dimensions: Vec<Dimension>,
    equations: Vec<usize>,
    cuts: Vec<Cut>,
    row_limit: usize,
    /// The symbols at the last optimum.
    point: Vec<f64>,
    sparse: Option<Box<SparseRelaxer>>,
}

impl Relaxer {
    pub(crate) fn new(isa: Isa) -> Self {
        Self {
            isa,
            ..Self::default()
        }
    }

    pub(crate) fn work(&self) -> u64 {
        self.simplex.work + self.sparse.as_ref().map_or(0, |sparse| sparse.work())
    }

    /// The counterpart for large sparse systems, which is made when it is first needed.
    pub(crate) fn sparse(&mut self, halt: &Arc<AtomicBool>) -> &mut SparseRelaxer {
        (self.sparse).get_or_insert_with(|| Box::new(SparseRelaxer::new(self.isa, halt.clone())))
    }

    /// Relaxes the constraints, and narrows by the equations solved for their variables. It is
    /// `false` if the problem is too large. The other methods continue from here.
    pub(crate) fn eliminate(
        &mut self,
        network: &mut Network,
        stop: &dyn Fn() -> bool,
    ) -> Result<bool, Inconsistent> {
        let tape = &network.program().tape;
        let rows = network.program().constrained.len() + tape.dimension_count - tape.variable_count;
        if rows * tape.variable_count > LARGEST_TABLEAU
            || !self.forms.build(network, LARGEST_TABLEAU)
        {
            return Ok(false);
        }
        self.simplex.work += (self.forms.size() + 2 * tape.cost() as usize) as u64;
        self.row_limit = (LARGEST_TABLEAU / self.forms.symbol_count().max(1))
            .min(rows + self.forms.symbol_count());
        if rows > self.row_limit {
            return Ok(false);
        }
        self.isa.vectorize(
            #[inline(always)]
            || {
                self.add_constraints(network)?;
                let variables = network.variables().len();
                for &row in self.equations.iter().take_while(|_| !stop()) {
                    self.simplex.eliminate(row, variables);
                }
                for row in (0..self.simplex.row_count()).take_while(|_| !stop()) {
                    self.simplex.deduce(row)?;
                }
                Ok(())
            },
        )?;
        self.report(network).map(|()| true)
    }

    #[inline(always)]
    fn add_constraints(&mut self, network: &Network) -> Result<(), Inconsistent> {
        self.simplex.reset(self.forms.symbol_count());
        self.equations.clear();
        self.dimensions.clear();
        self.point.clear();
        for (slot, ball) in self.forms.variables.iter().enumerate() {
            if ball.is_finite() && ball.rad > 0.0 {
                let (scale, ball) = (ball.rad, Ball::point(ball.mid));
                self.dimensions.push(Dimension {
                    slot,
                    unknown: slot,
                    ball,
                    scale,
                    settled: [false; 2],
                    first_bounds: (-1.0, 1.0),
                });
            }
        }
        let program = network.program();
        let further = program.tape.variable_count as Cell..program.tape.dimension_count as Cell;
        let is_free = |cell: &Cell| !program.is_constrained(*cell);
        let free = further.clone().filter(is_free).map(|cell| (cell, false));
        for (cell, exact) in program.constrained.iter().copied().chain(free) {
            let (form, is_dimension) = (self.forms.of(cell), further.contains(&cell) && !exact);
            let Some((unknown, scale)) = self.add_row(&form, network.range(cell), is_dimension)?
            else {
                continue;
            };
            if exact {
                self.equations.push(self.simplex.row_count() - 1);
            } else if is_dimension {
                let first_bounds = self.simplex.bounds()[unknown];
                self.dimensions.push(Dimension {
                    slot: cell as usize,
                    unknown,
                    ball: form.ball,
                    scale,
                    settled: [false; 2],
                    first_bounds,
                });
            }
        }
        Ok(())
    }

    /// Adds the row that keeps a form in `range`, unless it says nothing and is not `wanted`.
    #[inline(always)]
    fn add_row(
        &mut self,
        form: &AffineForm,
        range: Interval,
        wanted: bool,
    ) -> Result<Option<(usize, f64)>, Inconsistent> {
        let entries = self.forms.entries(form);
        let reach = entries.iter().map(|(_, factor)| factor.abs()).sum::<f64>();
        let reach = reach + reach * gamma(entries.len());
        // The combination of symbols lies in `range - ball`, and within ±reach.
        let shifted = |bound: f64| {
            let difference = bound - form.ball.mid;
            Ball::rounded(difference, form.ball.rad, difference.abs())
        };
        let (lo, hi) = (shifted(range.lo()), shifted(range.hi()));
        let (lo, hi) = ((lo.mid - lo.rad).max(-reach), (hi.mid + hi.rad).min(reach));
        if !form.ball.is_finite()
            || !SCALABLE.contains(&reach)
            || (!wanted && lo <= -reach && hi >= reach)
        {
            return Ok(None);
        }
        if lo > hi {
            return Err(Inconsistent);
        }
        // A power of two scales exactly.
        let scale = f64::from_bits(reach.to_bits() >> 52 << 52);
        Ok(Some((
            self.simplex
                .add_row(entries, 1.0 / scale, (lo / scale, hi / scale)),
            scale,
        )))
    }

    /// Narrows the box to the bounds of the unknowns.
    fn report(&self, network: &mut Network) -> Result<(), Inconsistent> {
        for dimension in &self.dimensions {
            let (lo, hi) = self.simplex.bounds()[dimension.unknown];
            if (lo, hi) != dimension.first_bounds {
                let at = |value: f64| {
                    let step = value * dimension.scale;
                    // The product rounds by u |step|, and the sum by u times its result.
                    let mid = dimension.ball.mid + step;
                    Ball::rounded(mid, dimension.ball.rad, step.abs() + mid.abs()).interval()
                };
                network.narrow(dimension.slot, Interval::new(at(lo).lo(), at(hi).hi()))?;
            }
        }
        Ok(())
    }

    /// Minimises and maximises each dimension, with up to `rounds` of cuts for each.
    pub(crate) fn hull(
        &mut self,
        network: &mut Network,
        rounds: usize,
        stop: &dyn Fn() -> bool,
    ) -> Result<(), Inconsistent> {
        let (count, mut last_gain) = (self.dimensions.len(), self.work());
        let (patience, mut idle) = (PATIENCE + count / 16, 0);
        for (side, place) in (0..2 * count).map(|turn| (turn / count, turn % count)) {
            let Dimension {
                unknown, settled, ..
            } = self.dimensions[place];
            if idle >= patience || self.work() - last_gain > PATIENT_WORK || stop() {
                break;
            }
            if !settled[side] {
                let (lo, hi) = self.simplex.bounds()[unknown];
                self.optimize(network, unknown, [1.0, -1.0][side], rounds, stop)?;
                let (new_lo, new_hi) = self.simplex.bounds()[unknown];
                idle += 1;
                if new_hi - new_lo < (1.0 - REACHED) * (hi - lo) {
                    (idle, last_gain) = (0, self.work());
                }
            }
        }
        self.report(network)
    }

    /// Minimises one slot, with up to `rounds` of cuts.
    pub(crate) fn minimize(
        &mut self,
        network: &mut Network,
        slot: usize,
        sign: f64,
        rounds: usize,
        stop: &dyn Fn() -> bool,
    ) -> Result<(), Inconsistent> {
        if let Some(dimension) = self
            .dimensions
            .iter()
            .find(|dimension| dimension.slot == slot)
        {
            self.optimize(network, dimension.unknown, sign, rounds, stop)?;
        }
        self.report(network)
    }

    /// The variables at the last optimum, if there was one.
    pub(crate) fn optimum(&self) -> impl Iterator<Item = f64> {
        self.forms
            .variables
            .iter()
            .zip(&self.point)
            .map(|(ball, value)| ball.mid + ball.rad * value)
    }

    fn optimize(
        &mut self,
        network: &Network,
        unknown: usize,
        sign: f64,
        rounds: usize,
        stop: &dyn Fn() -> bool,
    ) -> Result<(), Inconsistent> {
        self.isa.vectorize(
            #[inline(always)]
            || {
                for round in 0..=rounds {
                    if !self.simplex.minimize(unknown, sign, stop)? {
                        return Ok(());
                    }
                    self.point.clear();
                    self.point.extend(
                        (0..self.forms.symbol_count()).map(|symbol| self.simplex.value(symbol)),
                    );
                    if round == rounds || !self.add_cuts(network)? {
                        break;
                    }
                }
                for dimension in &mut self.dimensions {
                    let (value, (lo, hi)) = (
                        self.simplex.value(dimension.unknown),
                        self.simplex.bounds()[dimension.unknown],
                    );
                    let near =
                        0.5 * REACHED * (dimension.first_bounds.1 - dimension.first_bounds.0);
                    dimension.settled[0] |= value <= lo + near;
                    dimension.settled[1] |= value >= hi - near;
                }
                self.simplex.work += (self.point.len() / 2 + self.dimensions.len()) as u64;
                Ok(())
            },
        )
    }

    /// Adds the deepest cuts through the last optimum, and tells whether there were any.
    #[inline(always)]
    fn add_cuts(&mut self, network: &Network) -> Result<bool, Inconsistent> {
        let (tape, before) = (&network.program().tape, self.simplex.row_count());
        if before >= self.row_limit {
            return Ok(false);
        }
        self.cuts.clear();
        self.cuts.extend(
            tape.instructions
                .iter()
                .filter_map(|x| cuts::separate(x, network, &self.forms, &self.point)),
        );
        self.cuts
            .sort_unstable_by(|a, b| b.depth.total_cmp(&a.depth));
        self.simplex.work += 4 * tape.cost();
        for place in 0..self.cuts.len().min(self.row_limit - before) {
            let Cut { terms, range, .. } = self.cuts[place];
            let terms = terms.into_iter().filter(|(_, factor)| *factor != 0.0);
            let form = self.forms.combine(
                Ball::default(),
                terms.map(|(cell, factor)| (cell, Ball::point(factor))),
            );
            self.add_row(&form, range, false)?;
        }
        Ok(self.simplex.row_count() > before)
    }
}

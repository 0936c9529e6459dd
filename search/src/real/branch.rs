//! Splitting a box of a model.

use std::sync::{Arc, OnceLock};

use surebox_narrow::stage::Split;
use surebox_narrow::{Problem, Pruner, Purpose, split_point};
use surebox_propagate::Inconsistent;

use crate::splitter::{self, Choice, Splitter};
use crate::{Interval, Node};

/// A dimension counts as narrow below this share of the relative width of the widest.
const NARROW: f64 = 0.2;
/// Tuning: the parts into which the slices of a dimension are gathered, after a few splits. In a small
/// tree a half is mostly decided at once, and more parts would be more nodes.
const PARTS: usize = 3;
const FEW_SPLITS: u64 = 24;

/// The width, for each variable, below which it is not split.
#[derive(Clone)]
pub(super) struct Widths {
    problem: Arc<Problem>,
    tolerances: Arc<[f64]>,
}

impl Widths {
    pub(super) fn new(problem: &Arc<Problem>, eps: f64) -> Self {
        let tolerances = problem
            .variables()
            .iter()
            .map(|variable| variable.tolerance().unwrap_or(eps))
            .collect();
        Self {
            problem: problem.clone(),
            tolerances,
        }
    }

    /// Whether a dimension may be split.
    fn is_open(&self, dimension: usize, x: Interval) -> bool {
        let (width, rounding) = (x.hi() - x.lo(), x.mag().min(f64::MAX) * f64::EPSILON);
        let least = match self.tolerances.get(dimension) {
            _ if self.problem.is_idle(dimension) => return false,
            _ if self.problem.is_integer(dimension) => 0.5,
            Some(tolerance) => *tolerance,
            None => 1e-6 + 1e6 * rounding,
        };
        width > least && width > 4.0 * rounding && x.mig() < 0.25 * f64::MAX && width > 1e-300
    }

    /// Whether a box is so narrow that a proof is likely to succeed.
    pub(super) fn is_tiny(&self, variables: &[Interval]) -> bool {
        variables.iter().enumerate().all(|(variable, x)| {
            x.hi() - x.lo() <= 1e-7 * x.mag().clamp(1.0, f64::MAX) || self.problem.is_idle(variable)
        })
    }

    /// Whether no variable may be split.
    pub(super) fn is_leaf(&self, variables: &[Interval]) -> bool {
        !variables
            .iter()
            .enumerate()
            .any(|(variable, x)| self.is_open(variable, *x))
    }
}

#[derive(Clone)]
pub(super) struct Brancher {
    pub(super) widths: Widths,
    splitter: Box<dyn Splitter<Interval>>,
    /// Whether the user left the choice of splits to the solver.
    takes_advice: bool,
    blocks: Arc<[usize]>,
    /// The widths of the first box that was split.
    scales: Arc<OnceLock<Vec<f64>>>,
    splits: u64,
    candidates: Vec<usize>,
    impacts: Vec<f64>,
}

impl Brancher {
    pub(super) fn new(
        widths: Widths,
        pruner: &Pruner,
        splitter: Option<Box<dyn Splitter<Interval>>>,
    ) -> Self {
        let takes_advice = splitter.is_none();
        let splitter = splitter.unwrap_or_else(|| Box::new(splitter::Smear));
        Self {
            blocks: pruner.blocks().into(),
            widths,
            scales: Arc::default(),
            splitter,
            takes_advice,
            splits: 0,
            candidates: Vec::new(),
            impacts: Vec::new(),
        }
    }

    /// Splits the pruner's box, and tells whether it could. A paving's boxes must not overlap, so
    /// they have no further dimensions.
    pub(super) fn split(
        &mut self,
        pruner: &mut Pruner,
        parent: (u32, f64),
        purpose: Purpose,
        children: &mut Vec<Node<Interval>>,
    ) -> Result<bool, Inconsistent> {
        let paving = purpose == Purpose::Pave;
        let Some(chosen) = self.choose(pruner, parent.0, paving)? else {
            return Ok(false);
        };
        self.splits += 1;
        let is_integer = self.widths.problem.is_integer(chosen);
        if purpose == Purpose::Isolate
            && self.takes_advice
            && !is_integer
            && self.splits > FEW_SPLITS
        {
            let slices = pruner.slices(chosen)?;
            if !slices.is_empty() {
                push_parts(&slices, parent, children);
                return Ok(true);
            }
        }
        let context = pruner.context(None);
        let kept = if paving {
            context.variables()
        } else {
            context.dimensions()
        };
        let halves = halves(kept[chosen], None, is_integer);
        children.extend(halves.map(|half| child(kept, chosen, half, parent)));
        Ok(true)
    }

    /// The dimension to split, unless none may be.
    fn choose(
        &mut self,
        pruner: &mut Pruner,
        depth: u32,
        paving: bool,
    ) -> Result<Option<usize>, Inconsistent> {
        self.impacts.clear();
        self.impacts
            .extend_from_slice(pruner.context(None).impacts()?);
        if self.widths.is_leaf(pruner.variables()) || pruner.has_overflowed() {
            return Ok(None);
        }
        let pruner = pruner.context(None);
        let domains = if self.splitter.splits_sums() && !paving {
            pruner.dimensions()
        } else {
            pruner.variables()
        };
        let objective = self.widths.problem.objective_dimension();
        self.candidates.clear();
        self.candidates.extend(
            (0..domains.len())
                .filter(|&d| self.widths.is_open(d, domains[d]) && Some(d) != objective),
        );
        // Finishing one independent block before the next adds their costs instead of multiplying them.
        if !paving {
            let block = self.blocks[self.candidates[0]];
            self.candidates
                .retain(|&dimension| self.blocks[dimension] == block);
        }
        let scales = self
            .scales
            .get_or_init(|| pruner.dimensions().iter().map(|x| x.width()).collect());
        discount_narrow(&mut self.impacts, &self.candidates, domains, scales);
        let choice = Choice {
            domains,
            candidates: &self.candidates,
            impacts: &self.impacts[..domains.len()],
            depth,
        };
        Ok(Some(splitter::choose(&mut *self.splitter, &choice)))
    }

    pub(super) fn is_advised(&self, pruner: &mut Pruner) -> bool {
        self.takes_advice && pruner.context(None).suggested_split().is_some()
    }

    /// Splits the pruner's box where a stage suggested, and tells whether it could.
    pub(super) fn split_as_suggested(
        &self,
        pruner: &mut Pruner,
        parent: (u32, f64),
        children: &mut Vec<Node<Interval>>,
    ) -> bool {
        let context = pruner.context(None);
        let (problem, dimensions) = (&self.widths.problem, context.dimensions());
        let is_usable = |&Split { dimension, at, .. }: &Split| {
            let is_inside =
                |x: &Interval| x.lo() < at && at < x.hi() && self.widths.is_open(dimension, *x);
            dimensions.get(dimension).is_some_and(is_inside)
                && !self.widths.is_leaf(context.variables())
        };
        let Some(split) = context
            .suggested_split()
            .filter(|split| self.takes_advice && is_usable(split))
        else {
            return false;
        };
        let mut halves = halves(
            dimensions[split.dimension],
            Some(split.at),
            problem.is_integer(split.dimension),
        );
        halves.rotate_left(split.is_upper_first.into());
        children.extend(halves.map(|half| child(dimensions, split.dimension, half, parent)));
        true
    }
}

/// Gathers neighbouring slices into a few boxes. Those start narrower than halves would.
fn push_parts(
    slices: &[Vec<Interval>],
    (depth, priority): (u32, f64),
    children: &mut Vec<Node<Interval>>,
) {
    let count = PARTS.min(slices.len());
    for part in 0..count {
        let members = &slices[part * slices.len() / count..(part + 1) * slices.len() / count];
        let side = |d: usize| {
            members
                .iter()
                .fold(Interval::EMPTY, |all, x| all.hull(x[d]))
        };
        // The parts' shares of the domain add up to no more than their parent's.
        let halvings = if count > 2 && part + 1 < count { 2 } else { 1 };
        children.push(Node::new(
            (0..slices[0].len()).map(side).collect::<Vec<_>>(),
            depth.saturating_add(halvings),
            priority,
        ));
    }
}

fn child(
    domains: &[Interval],
    dimension: usize,
    half: Interval,
    (depth, priority): (u32, f64),
) -> Node<Interval> {
    let mut domains = domains.to_vec();
    domains[dimension] = half;
    Node::new(domains, depth.saturating_add(1), priority)
}

/// Lowers the impact of the candidates that have been narrowed far more than the others, which
/// could otherwise be split for ever.
fn discount_narrow(
    impacts: &mut [f64],
    candidates: &[usize],
    domains: &[Interval],
    scales: &[f64],
) {
    let relative =
        |d: usize| (domains[d].width() / scales[d].min(domains[d].mag() + 1e-3)).min(1.0);
    let influential = candidates.iter().filter(|&&d| impacts[d] > 0.0);
    let widest = influential
        .map(|&d| relative(d))
        .fold(f64::MIN_POSITIVE, f64::max);
    candidates
        .iter()
        .for_each(|&d| impacts[d] *= (relative(d) / (NARROW * widest)).min(1.0));
}

fn halves(x: Interval, at: Option<f64>, integer: bool) -> [Interval; 2] {
    // Off centre, since models are often symmetric about a solution.
    let point = at.unwrap_or_else(|| split_point(x, if integer { 0.5 } else { 0.49 }));
    let point = if x.lo() < point && point < x.hi() {
        point
    } else {
        x.mid()
    };
    let (below, above) = match point.floor() {
        floor if integer && floor.abs() < 1e15 => (floor, floor + 1.0),
        _ => (point, point),
    };
    [Interval::new(x.lo(), below), Interval::new(above, x.hi())]
}

/// Tuning: the sizes that part the roots of ordinary size from the others. They are unlikely roots.
const SHELLS: [f64; 2] = [1.7e4, 17.3];

/// Parts an unbounded box into slabs, the farthest first, and ends with its part near the origin.
pub(super) fn push_shells(domains: &[Interval], priority: f64, children: &mut Vec<Node<Interval>>) {
    let (mut core, mut parts) = (domains.to_vec(), Vec::new());
    for size in SHELLS {
        for variable in (0..domains.len()).filter(|&variable| !domains[variable].is_bounded()) {
            let (x, reach) = (
                core[variable],
                (size * domains[variable].mig().max(1.0)).min(f64::MAX),
            );
            for slab in [Interval::new(x.lo(), -reach), Interval::new(reach, x.hi())] {
                core[variable] = slab;
                parts.extend((!slab.is_empty()).then(|| core.clone()));
            }
            core[variable] = x.intersect(Interval::new(-reach, reach));
        }
    }
    parts.push(core);
    let depth = parts.len().next_power_of_two().ilog2().max(1);
    children.extend(
        parts
            .into_iter()
            .map(|domains| Node::new(domains, depth, priority)),
    );
}

//! The search that writes a certificate. None of it is trusted: it proposes steps, and takes them
//! with the checker's own code, so that it knows the states that the checker will have.

mod algebra;
mod basis;
mod eliminant;
mod encode;
mod faces;
mod lemma;
mod margin;
mod pace;
mod part;
mod relax;
mod root;
mod shave;
mod simplex;
mod split;
mod tangent;

use std::collections::BTreeSet;
use std::io::Write;

use rayon::prelude::*;
use surebox_checker::{Claim, Graph, Propagator, Step, limits};
use surebox_formats::results::Results;
use surebox_narrow::{Interval, Model, Sense};
use surebox_search::{Kind, Region, Stop};

use crate::Error;
use crate::check::{self, statement};
use algebra::Algebra;
pub(crate) use margin::Gaps;
use pace::Pace;
use part::{Part, Search};

/// With more, the matrix of a root's test would not fit in a part.
pub(crate) const MOST_VARIABLES: usize = 1500;
/// The work limit, in revisions of a node, is this much …
const WORK: f64 = 4e8;
/// … and this much for each node of the graph, for each box that the solver looked at.
const WORK_PER_BOX: f64 = 2e3;

type State = Vec<Interval>;
type Stopper<'a> = &'a (dyn Fn() -> Option<Stop> + Sync);

/// What is to be proved.
struct Goal<'a> {
    model: &'a Model,
    graph: Graph,
    claim: Claim,
    /// The boxes of the result that is being proved.
    regions: Vec<Region>,
    /// Those that a root's test has rested on, and which must therefore stay as they are.
    tested: BTreeSet<usize>,
    /// The boxes before they were widened, whose faces are those of the solver's own tree.
    found: &'a [Region],
    is_paving: bool,
    effort: f64,
    /// In revisions of a node.
    most_work: f64,
    stop: Stopper<'a>,
}

pub(crate) fn write(
    model: &Model,
    found: &Results,
    gaps: Gaps,
    effort: f64,
    mut out: impl Write,
    stop: Stopper<'_>,
) -> Result<Results, Error> {
    let results = margin::with_wider_boxes(model, found, stop);
    let (graph, claim) = statement(model, &results)?;
    let boxes = found.nodes() as f64;
    let mut goal = Goal {
        effort,
        most_work: effort * (WORK + WORK_PER_BOX * boxes * graph.nodes.len() as f64),
        model,
        graph,
        claim,
        regions: results.regions().to_vec(),
        tested: BTreeSet::new(),
        found: found.regions(),
        is_paving: found.volume().is_some(),
        stop,
    };
    let sense = model.objective().map(|(sense, _)| sense);
    let minimised = |x: Interval| {
        if sense == Some(Sense::Maximize) {
            -x
        } else {
            x
        }
    };
    if let (Claim::AtLeast(_), Some(range)) = (&goal.claim, found.objective()) {
        let trial = goal.derive(&mut std::io::sink(), true);
        if !trial.is_ok_and(|open| open.is_empty()) {
            goal.claim = Claim::AtLeast(gaps.loosened(minimised(range)));
        }
    }

    let open = goal
        .derive(&mut out, false)
        .map_err(|error| error.explain(model))?;
    let reason = match open.is_empty() || found.stop() != Stop::Complete {
        true => found.stop(),
        false => stop().unwrap_or(Stop::Memory),
    };
    // What is still open is closed by claiming no more of it than is known.
    let (mut regions, mut objective) = (goal.regions, results.objective());
    let mut closing = Vec::new();
    if let (&Claim::AtLeast(bound), Some(node)) = (&goal.claim, goal.graph.objective) {
        let bound = open
            .iter()
            .fold(bound, |bound, state| bound.min(state[node].lo()));
        let best = objective.map_or(f64::INFINITY, |range| minimised(range).hi());
        objective = (bound < f64::INFINITY).then(|| minimised(Interval::new(bound, best)));
        closing.resize(open.len(), Step::Bounded);
    } else {
        for state in &open {
            closing.push(Step::Covered(regions.len()));
            let bounds = state[..goal.graph.declared].iter().copied();
            regions.push(Region::new(Kind::Pending, bounds));
        }
    }
    for steps in closing.rchunks(limits::PARTS) {
        encode::round(
            &mut out,
            &steps.iter().map(encode::alone).collect::<Vec<_>>(),
        )?;
    }
    encode::round(&mut out, &[])?;
    out.flush()?;
    Ok(results.weakened(regions, objective, reason))
}

/// Why the rounds ended early.
enum Failure {
    Io(std::io::Error),
    Undecided(State),
    /// The work limit was reached at this state.
    Exhausted(State),
}

impl Failure {
    fn explain(self, model: &Model) -> Error {
        const SHOWN: usize = 6;
        let (error, state): (fn(String) -> Error, _) = match self {
            Self::Io(error) => return Error::Io(error),
            Self::Undecided(state) => (Error::Undecided, state),
            Self::Exhausted(state) => (Error::Exhausted, state),
        };
        let sides = model.variables().iter().zip(state).take(SHOWN);
        let mut sides: Vec<_> = sides
            .map(|(x, range)| format!("{} in {range:.9}", x.name()))
            .collect();
        sides.extend((model.variables().len() > SHOWN).then(|| "…".into()));
        error(match sides.is_empty() {
            true => "that the constraints hold".into(),
            false => sides.join(", "),
        })
    }
}

impl Goal<'_> {
    /// Writes the header and the rounds, and gives the states that are still open. A trial, of an
    /// optimum's bound as the solver gave it, has one round and no lemmas.
    fn derive(&mut self, out: &mut impl Write, is_trial: bool) -> Result<Vec<State>, Failure> {
        let ceiling = match self.claim {
            Claim::AtLeast(bound) => bound.max(f64::MIN),
            Claim::Covered(_) => f64::INFINITY,
        };
        encode::header(out, &self.graph, ceiling).map_err(Failure::Io)?;
        let mut open = Vec::from_iter(Propagator::new(&self.graph).start(ceiling));
        let (mut algebra, mut work) = (Algebra::new(&self.graph), 0.0);
        let mut pace = Pace::new(relax::likely_work(&self.graph));
        for round in 0..if is_trial { 1 } else { usize::MAX } {
            let most_open = limits::RANGES / (self.graph.nodes.len() + 1);
            // A part opens at most one state for each of its splits, and the checker shares the
            // room evenly between the parts of a round.
            let splits = (most_open.saturating_sub(open.len()) / limits::PARTS).saturating_sub(2);
            if open.is_empty() || splits == 0 || (self.stop)().is_some() {
                break;
            }
            if work >= self.most_work {
                return Err(Failure::Exhausted(open.swap_remove(open.len() - 1)));
            }
            let states = open.split_off(open.len().saturating_sub(limits::PARTS));
            let search = |state| Search::new(self, pace).part(state, splits);
            let parts: Vec<Part> = states.into_par_iter().map(search).collect();
            let (mut written, mut stuck) = (Vec::new(), Vec::new());
            for part in parts {
                (pace, work) = (part.pace, work + part.work);
                stuck.extend(part.stuck);
                open.extend(part.deferred);
                self.tested.extend(part.tested);
                written.push(part.bytes);
            }
            encode::round(out, &written).map_err(Failure::Io)?;
            if is_trial || open.is_empty() || round == 0 && stuck.is_empty() {
                continue;
            }
            if let Some(lemmas) = algebra.strengthen(self, &mut open, stuck.first(), work) {
                encode::lemmas(out, lemmas).map_err(Failure::Io)?;
            } else if !stuck.is_empty() && (self.stop)().is_none() {
                // The others come up again, and get their own lemmas if no box grows for them.
                let grown = stuck.iter().filter(|state| self.grow_over(state)).count();
                if grown == 0 {
                    return Err(Failure::Undecided(stuck.swap_remove(0)));
                }
            }
        }
        Ok(open)
    }

    /// Enlarges a box of the result over a state that is right beside it, if there is one.
    fn grow_over(&mut self, state: &State) -> bool {
        let (Claim::Covered(claimed), false) = (&mut self.claim, self.is_paving) else {
            return false;
        };
        let Some(k) = margin::nearest(self.found, state).filter(|k| !self.tested.contains(k))
        else {
            return false;
        };
        let (old, sides) = (&self.regions[k], &state[..self.graph.declared]);
        if (sides.iter().zip(old.bounds().iter())).all(|(x, side)| x.is_subset(*side)) {
            return false;
        }
        self.regions[k] = margin::reaching(self.model, old, state);
        claimed[k] = check::claimed(&self.regions[k]);
        true
    }
}

//! Going through a certificate, round by round.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::io::{self, Read};

use rayon::prelude::*;
use surebox_interval_core::{DefaultMode, Interval};

use self::Rejection::Unproved;
use crate::format::Reader;
use crate::{Claim, Empty, Graph, LEMMAS, Lemmas, MAGIC, Propagator, Step, VERSION};

/// What bounds the checker's memory, and its time for one step.
pub mod limits {
    /// The most terms visited in gathering a model's sums.
    pub const TERMS: usize = 1 << 24;
    /// The most parts in a round.
    pub const PARTS: usize = 16;
    /// The most bytes in a part.
    pub const PART_BYTES: usize = 1 << 25;
    /// The most points in a slicing.
    pub const POINTS: usize = 64;
    /// The most sums in a combination.
    pub const SUMS: usize = 1 << 12;
    /// The most items in any other list.
    pub const ITEMS: usize = 1 << 22;
    /// The most bytes in all the lemmas.
    pub const LEMMA_BYTES: usize = 1 << 24;
    /// The most bytes in a numerator or a denominator.
    pub const INTEGER_BYTES: usize = 1 << 12;
    /// The most symbols in a term.
    pub const DEGREE: usize = 255;
    /// The most work in multiplying out one identity.
    pub const WORK: usize = 1 << 28;
    /// The most nodes that lemmas add to a graph, and the most terms in one that joins it.
    pub const ADDED: usize = 1 << 16;
    /// The most ranges in all the states that are open at once, counting one more for each state.
    pub const RANGES: usize = 1 << 26;
}

/// Why a certificate proves nothing. The numbers are offsets in bytes.
#[derive(Debug, thiserror::Error)]
pub enum Rejection {
    /// It could not be read.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// It is not in the format, or is beyond its limits.
    #[error("at byte {0}: {1}")]
    Malformed(u64, &'static str),
    /// It does not show this claim of this model.
    #[error("at byte {0}: {1}")]
    Unproved(u64, &'static str),
    /// The caller asked to stop.
    #[error("the check was stopped")]
    Stopped,
}

pub(crate) type Result<T, E = Rejection> = std::result::Result<T, E>;
type State = Vec<Interval>;

const CROWDED: &str = "the boxes that are open at once take more than 1 GiB";

struct Checker<'a> {
    graph: Cow<'a, Graph>,
    lemmas: Lemmas,
    /// The bytes that lemmas may yet take.
    lemma_room: usize,
    claim: &'a Claim,
    must_stop: &'a (dyn Fn() -> bool + Sync),
}

/// What a part leaves to be shown.
#[derive(Default)]
struct Remainder {
    deferred: Vec<State>,
    /// The regions that must hold a solution.
    assumed: Vec<usize>,
}

/// Checks that the claim holds of every solution, on the threads of the current rayon pool. That is
/// proved provided that each of the regions whose numbers are returned holds a solution.
pub fn check(
    graph: &Graph,
    claim: &Claim,
    certificate: impl Read,
    must_stop: &(dyn Fn() -> bool + Sync),
) -> Result<BTreeSet<usize>> {
    let _mode = DefaultMode::enter();
    let source = io::BufReader::new(certificate);
    let mut reader = Reader { source, offset: 0 };
    let mut checker = Checker {
        graph: Cow::Borrowed(graph),
        lemmas: Lemmas::default(),
        lemma_room: limits::LEMMA_BYTES,
        claim,
        must_stop,
    };
    let ceiling = checker.header(&mut reader)?;
    let mut open = Vec::from_iter(Propagator::new(graph).start(ceiling));
    let mut assumed = BTreeSet::new();
    while !open.is_empty() {
        let count = reader.natural()?;
        if count == LEMMAS {
            open = checker.learn(&mut reader, open)?;
            continue;
        }
        for remainder in checker.round(count, &mut reader, &mut open)? {
            open.extend(remainder.deferred);
            assumed.extend(remainder.assumed);
        }
    }
    let end = reader.offset;
    if reader.natural()? != 0 || !reader.bytes(1)?.is_empty() {
        return Err(Unproved(end, "it goes on after the end of the proof"));
    }
    Ok(assumed)
}

impl Checker<'_> {
    /// Gives the ceiling on the objective. A solution above it keeps to the claimed bound.
    fn header(&self, reader: &mut Reader<impl Read>) -> Result<f64> {
        if reader.bytes(MAGIC.len())? != MAGIC {
            let cause = "it does not begin as a certificate does";
            return Err(Rejection::Malformed(0, cause));
        }
        if reader.natural()? != VERSION {
            return Err(reader.fault("it is in a version of the format that is not known here"));
        }
        let (nodes, ceiling) = (reader.natural()?, reader.double()?);
        let cause = match *self.claim {
            _ if nodes != self.graph.nodes.len() => "it was made for another model or question",
            Claim::Covered(_) if ceiling == f64::INFINITY => return Ok(ceiling),
            Claim::AtLeast(bound) if ceiling >= bound && ceiling > f64::NEG_INFINITY => {
                return Ok(ceiling);
            }
            _ => "it was made for a weaker bound than the result's",
        };
        Err(Unproved(reader.offset, cause))
    }

    /// Checks a round of lemmas, and narrows the open states by the equations that they add.
    fn learn(&mut self, reader: &mut Reader<impl Read>, open: Vec<State>) -> Result<Vec<State>> {
        let bytes = reader.block(self.lemma_room, "the lemmas take more than 16 MiB")?;
        self.lemma_room -= bytes.len();
        let (source, offset) = (&bytes[..], reader.offset - bytes.len() as u64);
        let mut reader = Reader { source, offset };
        while !reader.source.is_empty() {
            self.proceed()?;
            let (offset, lemma) = (reader.offset, reader.lemma()?);
            (self.lemmas.prove(self.graph.to_mut(), lemma))
                .map_err(|cause| Unproved(offset, cause))?;
        }
        if open.len() > self.most_open() {
            return Err(reader.fault(CROWDED));
        }
        let (mut propagator, mut left) = (Propagator::new(&self.graph), Vec::new());
        for state in open {
            self.proceed()?;
            left.extend(propagator.extend(state));
        }
        Ok(left)
    }

    fn proceed(&self) -> Result<()> {
        (!(self.must_stop)())
            .then_some(())
            .ok_or(Rejection::Stopped)
    }

    fn most_open(&self) -> usize {
        limits::RANGES / (self.graph.nodes.len() + 1)
    }

    /// Checks the next parts, each of which starts from one of the last open states.
    fn round(
        &self,
        count: usize,
        reader: &mut Reader<impl Read>,
        open: &mut Vec<State>,
    ) -> Result<Vec<Remainder>> {
        if count == 0 || count > open.len().min(limits::PARTS) {
            let cause = "a round does not fit the boxes that are left to decide";
            return Err(Unproved(reader.offset, cause));
        }
        let states = open.split_off(open.len() - count);
        let room = self.most_open().saturating_sub(open.len()) / count;
        let mut parts = Vec::new();
        for state in states {
            let bytes = reader.block(limits::PART_BYTES, "a part is longer than 32 MiB")?;
            parts.push((state, reader.offset - bytes.len() as u64, bytes));
        }
        let check = |(state, offset, bytes): (State, u64, Vec<u8>)| {
            let source = &bytes[..];
            self.part(state, Reader { source, offset }, room)
        };
        // Collected in order, so that the first fault is the one reported.
        let outcomes: Vec<_> = match count {
            1 => parts.into_iter().map(check).collect(),
            _ => parts.into_par_iter().map(check).collect(),
        };
        outcomes.into_iter().collect()
    }

    fn part(&self, state: State, mut reader: Reader<&[u8]>, room: usize) -> Result<Remainder> {
        let _mode = DefaultMode::enter();
        let mut propagator = Propagator::new(&self.graph);
        let (mut stack, mut remainder) = (vec![state], Remainder::default());
        while let Some(state) = stack.pop() {
            self.proceed()?;
            if stack.len() + remainder.deferred.len() >= room {
                return Err(reader.fault(CROWDED));
            }
            let (offset, step) = (reader.offset, reader.step()?);
            (self.apply(&step, state, &mut propagator, &mut stack, &mut remainder))
                .map_err(|cause| Unproved(offset, cause))?;
        }
        if !reader.source.is_empty() {
            return Err(Unproved(reader.offset, "a part has steps left over"));
        }
        Ok(remainder)
    }

    /// Pushes what remains of the state onto the stack.
    fn apply(
        &self,
        step: &Step,
        mut state: State,
        propagator: &mut Propagator<'_>,
        stack: &mut Vec<State>,
        remainder: &mut Remainder,
    ) -> Result<(), &'static str> {
        let (graph, claim) = (&*self.graph, self.claim);
        let closed_if = |holds: bool, cause| holds.then_some(Err(Empty)).ok_or(cause);
        let outcome = match *step {
            Step::Split(node, _) | Step::Slice(node, _) | Step::Tangent(node, _)
                if !graph.is_required(node) =>
            {
                return Err("a step rests on something that may have no value");
            }
            Step::Split(node, point) => {
                let (mut upper, above) = (state.clone(), Interval::new(point, f64::INFINITY));
                stack.extend(propagator.restrict(&mut upper, node, above).map(|()| upper));
                propagator.restrict(&mut state, node, Interval::new(f64::NEG_INFINITY, point))
            }
            Step::Slice(node, ref points) => propagator.slice(&mut state, node, points),
            Step::Combine(ref cuts, ref sums) => (propagator.combine(&mut state, cuts, sums))
                .ok_or("a combination has a cut that does not exist")?,
            Step::Tangent(node, ref point) if point.len() == graph.declared => {
                propagator.tangent(&mut state, node, point)
            }
            Step::Tangent(..) => return Err("a point does not fit the model"),
            Step::Decay(node) => {
                let range = graph.decay(&state, node).ok_or("no factor decays")?;
                propagator.restrict(&mut state, node, range)
            }
            Step::Outweigh(sum, divisor) => closed_if(
                graph.is_outweighed(&state, sum, divisor),
                "a term does not outweigh the rest of its sum",
            )?,
            Step::Covered(region) => closed_if(
                claim.covers(graph, &state, region),
                "a box that may hold solutions is not covered by the result",
            )?,
            Step::Root(region, ref test) => {
                let is_assumed = claim.isolates(graph, &state, region, test);
                let is_assumed =
                    is_assumed.ok_or("a root is not shown to be one of the result's")?;
                remainder.assumed.extend(is_assumed.then_some(region));
                Err(Empty)
            }
            Step::Bounded => closed_if(
                claim.bounds(graph, &state),
                "a box may hold a point that is better than the result's bound",
            )?,
            Step::Defer => {
                remainder.deferred.push(state);
                return Ok(());
            }
        };
        stack.extend(outcome.map(|()| state));
        Ok(())
    }
}

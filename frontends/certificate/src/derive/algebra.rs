//! When lemmas are sought, and their place in the certificate.

use surebox_checker::{Claim, Graph, Lemma, Lemmas, Propagator, limits};
use surebox_search::Kind;

use super::basis::Budget;
use super::encode::Encode;
use super::{Goal, State, lemma, root};

/// The work allowed for one search for lemmas, at an effort of 1, when nothing else is left to try.
const LAST_RESORT: f64 = 2e9;
/// Otherwise it is this much for each revision so far, which is about half of what that took.
const SHARE: f64 = 25.0;
/// Once this share of the work limit is spent, lemmas are sought whatever the roots are like.
const LATE: f64 = 0.2;
/// Equations that each refute one box are added at most this many times.
const MOST_REFUTATIONS: usize = 16;

pub(super) struct Algebra {
    /// The model's own nodes.
    nodes: usize,
    proved: Lemmas,
    written: usize,
    refutations: usize,
    /// The most work that the separating equations have been given.
    tried: u64,
    /// What they would have been given when they were last thought of.
    considered: u64,
}

impl Algebra {
    pub(super) fn new(graph: &Graph) -> Self {
        Self {
            nodes: graph.nodes.len(),
            proved: Lemmas::default(),
            written: 0,
            refutations: 0,
            tried: 0,
            considered: 0,
        }
    }

    /// Adds equations to the goal's graph, if they are likely to help with the open states, and
    /// gives their proof. `stuck` is a state that no step decides, and `work` the revisions so far.
    pub(super) fn strengthen(
        &mut self,
        goal: &mut Goal<'_>,
        open: &mut Vec<State>,
        stuck: Option<&State>,
        work: f64,
    ) -> Option<Vec<u8>> {
        let (first, stop) = (self.proved.next(&goal.graph), goal.stop);
        let is_urgent = stuck.is_some() || work > LATE * goal.most_work;
        let earned = if is_urgent {
            f64::INFINITY
        } else {
            SHARE * work
        };
        let left = earned.min(LAST_RESORT * goal.effort) as u64;
        let is_due = left > self.considered.saturating_mul(4);
        if is_due {
            self.considered = left;
        }
        if left > self.tried && (is_urgent || is_due && is_out_of_reach(goal, open)) {
            self.tried = left;
            let budget = &mut Budget { left, stop };
            if let Some(lemmas) = lemma::separating(&goal.graph, self.nodes, first, budget) {
                self.tried = u64::MAX;
                if let Some(bytes) = self.adopt(lemmas, &mut goal.graph, open) {
                    return Some(bytes);
                }
            }
        }
        let stuck = stuck.filter(|_| self.refutations < MOST_REFUTATIONS)?;
        let lemmas = lemma::refuting(
            &goal.graph,
            self.nodes,
            first,
            stuck,
            &mut Budget { left, stop },
        )?;
        self.refutations += 1;
        self.adopt(lemmas, &mut goal.graph, open)
    }

    /// Takes the lemmas as the checker will, unless there are none or it would refuse them.
    fn adopt(
        &mut self,
        lemmas: Vec<Lemma>,
        graph: &mut Graph,
        open: &mut Vec<State>,
    ) -> Option<Vec<u8>> {
        let (mut proved, mut larger, mut bytes) = (self.proved.clone(), graph.clone(), Vec::new());
        for lemma in lemmas {
            lemma.encode(&mut bytes);
            let factors = lemma.multiples.iter().map(|x| &x.1).chain([&lemma.zero]);
            factors.flatten().all(super::encode::fits).then_some(())?;
            proved.prove(&mut larger, lemma).ok()?;
        }
        let is_crowded =
            (open.len() + 3 * limits::PARTS) * (larger.nodes.len() + 1) > limits::RANGES;
        if bytes.is_empty() || self.written + bytes.len() > limits::LEMMA_BYTES || is_crowded {
            return None;
        }
        (self.proved, self.written, *graph) = (proved, self.written + bytes.len(), larger);
        let mut propagator = Propagator::new(graph);
        *open = (open.drain(..).filter_map(|x| propagator.extend(x).ok())).collect();
        Some(bytes)
    }
}

/// Whether splitting may never end: a variable is still unbounded, or a root is not simple.
fn is_out_of_reach(goal: &Goal<'_>, open: &[State]) -> bool {
    let Claim::Covered(regions) = &goal.claim else {
        return false;
    };
    let is_unbounded = |state: &State| state[..goal.graph.declared].iter().any(|x| !x.is_bounded());
    let is_multiple = |bounds: &State| {
        // A box that is a point would have no variable left to test.
        let about: State = bounds
            .iter()
            .map(|&x| x + x.hull(0.0.into()).hull(1e-3.into()) * 1e-12)
            .collect();
        root::propose(&goal.graph, &goal.graph.evaluate(&about), bounds).is_none()
    };
    let mut roots = (goal.found.iter().zip(regions)).filter(|x| x.0.kind() == Kind::Unique);
    !goal.is_paving && (open.iter().any(is_unbounded) || roots.any(|x| is_multiple(&x.1.bounds)))
}

//! Splitting one search into tasks for other processes, and joining what they give back.

use std::collections::BTreeMap;

use surebox_interval_core::DefaultMode;

use super::{Checkpoint, Goal};
use crate::real::solve::MOST_UNDECIDED;
use crate::{Error, Interval, Kind, Node, Region};

/// The most boxes in one task.
const LARGEST_TASK: usize = 1024;
/// With more boxes waiting than this, the deepest go first, which keeps their number from growing.
const CROWDED: usize = 50_000;

/// A part of a search, to [`resume`](crate::Solver::resume) anywhere and under any limits.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Task {
    /// What to give to [`Dispatcher::settle`] with the result.
    pub id: u64,
    /// Some pending boxes and, when optimising, the best value known.
    pub state: Checkpoint,
    /// Whether the task should run on a depth-first frontier, to leave few boxes.
    pub depth_first: bool,
}

/// Lends the pending boxes of a search out as tasks, and takes their results back. Moving the tasks
/// is up to the caller.
///
/// A task may be run any number of times, since only its first result counts. At every moment,
/// [`checkpoint`](Self::checkpoint) covers every solution; resuming from it gives the report, with
/// the same merging of duplicates as after a search on threads.
///
/// ```
/// use surebox_search::{Checkpoint, Dispatcher, Goal, Interval, Limits, Model, Solver};
///
/// let mut model = Model::new();
/// let x = model.variable("x", Interval::new(1.0, 100.0));
/// model.require(x.sin().equals(0));
///
/// let mut dispatcher = Dispatcher::new(Checkpoint::start(&model, Goal::Solve));
/// while let Some(task) = dispatcher.lend(2) {
///     let worker = Solver::new(&model).limits(Limits::default().nodes(5));
///     let report = worker.resume(task.state).solve()?;
///     dispatcher.settle(task.id, report.checkpoint().unwrap().clone())?;
/// }
/// let report = Solver::new(&model).resume(dispatcher.checkpoint()).solve()?;
/// assert_eq!(report.regions().len(), 31);
/// # Ok::<(), surebox_search::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Dispatcher {
    /// All that was found, and the boxes that are not lent.
    state: Checkpoint,
    lent: BTreeMap<u64, Vec<Node<Interval>>>,
    next_id: u64,
    undecided: usize,
}

fn count_undecided(regions: &[Region]) -> usize {
    let is_undecided = |region: &&Region| matches!(region.kind, Kind::Unknown | Kind::Exists);
    regions.iter().filter(is_undecided).count()
}

/// Drops the dimensions past the variables, which only makes the boxes larger.
fn keep_variables<'a>(nodes: impl IntoIterator<Item = &'a mut Node<Interval>>, variables: usize) {
    nodes
        .into_iter()
        .for_each(|node| node.domains.truncate(variables));
}

impl Dispatcher {
    /// Takes charge of a search.
    pub fn new(state: Checkpoint) -> Self {
        Self {
            undecided: count_undecided(&state.found),
            state,
            lent: BTreeMap::new(),
            next_id: 0,
        }
    }

    /// Lends about one of `parts` equal shares of the waiting boxes, or `None` if none is waiting.
    pub fn lend(&mut self, parts: usize) -> Option<Task> {
        let state = &mut self.state;
        let (waiting, parts) = (state.pending.len(), parts.max(1));
        let depth_first = waiting > CROWDED;
        if state.goal == Goal::Optimize && !depth_first {
            state
                .pending
                .sort_by(|a, b| b.priority.total_cmp(&a.priority));
        } else {
            state.pending.sort_by_key(|node| node.depth);
        }
        // The most urgent boxes are last. Dealing them out like cards gives each task large and
        // small ones.
        let first = waiting.saturating_sub(LARGEST_TASK.saturating_mul(parts));
        let mut behind = waiting - first;
        let dealt = state.pending.extract_if(first.., |_| {
            behind -= 1;
            behind % parts == 0
        });
        let pending: Vec<_> = dealt.collect();
        if pending.is_empty() {
            return None;
        }
        let id = self.next_id;
        self.next_id += 1;
        self.lent.insert(id, pending.clone());
        let found = match state.goal {
            Goal::Solve => Vec::new(),
            Goal::Optimize => state.found.clone(),
        };
        let state = Checkpoint {
            nodes: 0,
            found,
            floor: f64::INFINITY,
            pending,
            ..*state
        };
        Some(Task {
            id,
            state,
            depth_first,
        })
    }

    /// Takes the state in which task `id` ended. Tells whether it counted: it does not if the task
    /// was settled before.
    pub fn settle(&mut self, id: u64, mut result: Checkpoint) -> Result<bool, Error> {
        let _mode = DefaultMode::enter();
        result.check_belongs_with(&self.state)?;
        if self.lent.remove(&id).is_none() {
            return Ok(false);
        }
        let state = &mut self.state;
        state.nodes = state.nodes.saturating_add(result.nodes);
        if result.is_paving && !state.is_paving {
            // A search that turns into a paving starts again from the whole domain.
            result.nodes = state.nodes;
            *self = Self {
                next_id: self.next_id,
                ..Self::new(result)
            };
            return Ok(true);
        }
        if result.layout != state.layout {
            let ours = state
                .pending
                .iter_mut()
                .chain(self.lent.values_mut().flatten());
            keep_variables(ours, state.variables);
            state.layout = result.layout;
        }
        state.pending.append(&mut result.pending);
        if state.goal == Goal::Solve {
            self.undecided += count_undecided(&result.found);
            state.found.append(&mut result.found);
            return Ok(true);
        }
        // Each floor bounds all that its task gave up, whichever best value it went by.
        state.floor = state.floor.min(result.floor);
        if result.best < state.best {
            (state.best, state.tolerance, state.found) =
                (result.best, result.tolerance, result.found);
            state.pending.retain(|node| node.priority < result.best);
        }
        Ok(true)
    }

    /// The number of boxes yet to explore, lent or not.
    pub fn pending(&self) -> usize {
        self.state.pending.len() + self.lent.values().map(Vec::len).sum::<usize>()
    }

    /// The nodes explored by the tasks that are settled, and before them.
    pub fn nodes(&self) -> u64 {
        self.state.nodes
    }

    /// Roughly the memory that the boxes take, found and pending, in bytes.
    pub fn bytes(&self) -> u64 {
        let sample = self.state.pending.last();
        let dimensions = sample.map_or(self.state.variables, |node| node.domains.len());
        let each = dimensions * size_of::<Interval>() + size_of::<Node<Interval>>();
        ((self.pending() + self.state.found.len()) * each) as u64
    }

    /// Whether the solutions have turned out to be a set with dimension. With no
    /// [`eps`](crate::Solver::eps), one solver should finish such a search: it chooses the size of
    /// the paving from all the boxes.
    pub fn is_paving(&self) -> bool {
        self.state.is_paving || self.undecided > MOST_UNDECIDED
    }

    /// The state of the whole search, in which the boxes that are lent are still pending.
    pub fn checkpoint(&self) -> Checkpoint {
        let mut state = self.state.clone();
        state.pending.extend(self.lent.values().flatten().cloned());
        state
    }
}

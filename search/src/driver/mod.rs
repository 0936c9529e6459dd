//! Runs a tree search on rayon. Each task works through its own frontier, and then takes nodes from
//! the others'. It ends if they have none, and whoever next has some to spare starts a new task.

mod signals;
mod stocks;

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

use rayon::{Scope, ThreadPool, ThreadPoolBuilder};
use surebox_interval_core::DefaultMode;
use surebox_narrow::Interval;
use surebox_propagate::Domain;

use signals::bytes_of;
pub(crate) use signals::{Signals, lock};
use stocks::{SharedStock, Stocks};

use crate::control::Control;
use crate::{Error, Frontier, Node, Progress};

/// Threads are started only after this much work, which takes about as long as starting them.
const WARM_UP: u64 = 200_000;
/// A thread publishes its counts after this much work.
const BATCH: u64 = 50_000;
const TICK: Duration = Duration::from_millis(20);
const TICKS_PER_REPORT: u32 = 5;

/// What a search does at a node. Each thread has its own.
pub(crate) trait Explorer: Clone + Send + Sync {
    type Domain: Domain;

    /// Decides a node or replaces it by `children`, and gives the work that it took.
    fn explore(&mut self, node: Node<Self::Domain>, children: &mut Vec<Node<Self::Domain>>) -> u64;

    /// Bounds on the optimum, given the least priority of the nodes in hand.
    fn objective(&self, _least: f64) -> Option<Interval> {
        None
    }
}

type Nodes<E> = Vec<Node<<E as Explorer>::Domain>>;

pub(crate) struct Driver<'a, E: Explorer> {
    control: &'a Control<'a, E::Domain>,
    signals: &'a Signals,
    stocks: Stocks<E::Domain>,
    prototype: E,
    /// The explorers that no task is using.
    spare: Mutex<Vec<E>>,
    threads: OnceLock<usize>,
    pool: OnceLock<ThreadPool>,
    tasks: AtomicUsize,
    /// The priority of the node that each thread last took.
    priorities: Mutex<Vec<f64>>,
}

/// Counts that a thread has not yet published.
#[derive(Default)]
struct Tally {
    nodes: u64,
    work: u64,
    bytes: i64,
    undecided: f64,
}

impl Tally {
    fn count<D>(&mut self, node: &Node<D>, sign: i8) {
        // Two siblings share a hint.
        let hint = node.guide.hint.as_ref().map_or(0, |hint| hint.bytes() / 2);
        self.bytes += i64::from(sign) * (bytes_of(&node.domains) + hint as i64);
        self.undecided += f64::from(sign) * node.share();
    }

    fn publish(&mut self, signals: &Signals) {
        let Self {
            nodes,
            work,
            bytes,
            undecided,
        } = std::mem::take(self);
        signals.nodes.fetch_add(nodes, Relaxed);
        signals.work.fetch_add(work, Relaxed);
        signals.pending_bytes.fetch_add(bytes, Relaxed);
        *lock(&signals.undecided) += undecided;
        signals.apply_counts();
    }
}

impl<'a, E: Explorer> Driver<'a, E> {
    /// `frontier` serves unless the control has one.
    pub(crate) fn new(
        control: &'a Control<'a, E::Domain>,
        signals: &'a Signals,
        frontier: Box<dyn Frontier<E::Domain>>,
        prototype: E,
    ) -> Self {
        signals.is_warming_up.store(control.threads != 1, Relaxed);
        Self {
            stocks: Stocks::new(control.frontier.clone().unwrap_or(frontier)),
            control,
            signals,
            prototype,
            spare: Mutex::default(),
            threads: OnceLock::new(),
            pool: OnceLock::new(),
            tasks: AtomicUsize::new(0),
            priorities: Mutex::default(),
        }
    }

    /// The explorers that have worked.
    pub(crate) fn into_explorers(self) -> Vec<E> {
        std::mem::take(&mut lock(&self.spare))
    }

    fn threads(&self) -> usize {
        *self.threads.get_or_init(|| match self.control.threads {
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            threads => threads.min(4096),
        })
    }

    /// Explores until nothing is left, the search is halted, or `pause_at`. Gives what is left.
    pub(crate) fn run(
        &self,
        nodes: Nodes<E>,
        pause_at: Option<Instant>,
    ) -> Result<Nodes<E>, Error> {
        let signals = self.signals;
        signals.paused.store(false, Relaxed);
        signals.pending_bytes.store(0, Relaxed);
        *lock(&signals.undecided) = 0.0;
        let mut tally = Tally::default();
        nodes.iter().for_each(|node| tally.count(node, 1));
        tally.publish(signals);
        signals.apply_clock();

        let limits = &signals.limits;
        let watched = limits.time.is_some()
            || limits.cancel.is_some()
            || pause_at.is_some()
            || self.control.on_progress.is_some();
        std::thread::scope(|scope| {
            let (_running, finished) = channel::<()>();
            if watched {
                let wait = move || finished.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout);
                let watch = move || signals.guarded(|| self.watch(wait, pause_at));
                let spawned = std::thread::Builder::new().spawn_scoped(scope, watch);
                spawned.map_err(|error| Error::Threads(error.to_string()))?;
            }
            let Some(stock) = signals.guarded(|| self.stocks.begin(nodes)) else {
                return Ok(());
            };
            self.task(Some(stock.clone()), None);
            if signals.is_paused() || lock(&stock).len() == 0 {
                return Ok(());
            }
            self.explore_on_threads(stock)
        })?;
        let left = signals.guarded(|| self.stocks.drain());
        signals.check()?;
        Ok(left.unwrap_or_default())
    }

    fn watch(&self, wait: impl Fn() -> bool, pause_at: Option<Instant>) {
        for tick in (1..).take_while(|_| wait()) {
            self.signals.apply_clock();
            if pause_at.is_some_and(|time| Instant::now() >= time) {
                self.signals.pause();
            }
            if let Some(report) = self
                .control
                .on_progress
                .as_ref()
                .filter(|_| tick % TICKS_PER_REPORT == 0)
            {
                let least = lock(&self.priorities)
                    .iter()
                    .copied()
                    .fold(f64::INFINITY, f64::min);
                let decided = (1.0 - *lock(&self.signals.undecided)).clamp(0.0, 1.0);
                report(&Progress {
                    decided,
                    nodes: self.signals.nodes.load(Relaxed),
                    solutions: self.signals.solutions.load(Relaxed),
                    objective: self.prototype.objective(least),
                });
            }
        }
    }

    fn explore_on_threads(&self, stock: SharedStock<E::Domain>) -> Result<(), Error> {
        if self.pool.get().is_none() {
            let pool = ThreadPoolBuilder::new()
                .num_threads(self.threads())
                .stack_size(8 << 20)
                .build();
            let pool = pool.map_err(|error| Error::Threads(error.to_string()))?;
            self.pool.get_or_init(|| pool);
        }
        self.tasks.store(1, Relaxed);
        self.pool
            .wait()
            .scope(|scope| self.task(Some(stock), Some(scope)));
        Ok(())
    }

    /// Works through a stock, or a share of another's. With no scope, it stops when threads would pay.
    fn task<'s>(&'s self, stock: Option<SharedStock<E::Domain>>, scope: Option<&Scope<'s>>) {
        self.signals.guarded(|| {
            let Some(stock) = stock.or_else(|| self.stocks.take_share(None)) else {
                return;
            };
            let spare = lock(&self.spare).pop();
            let mut explorer = spare.unwrap_or_else(|| self.prototype.clone());
            self.work_through(&mut explorer, stock, scope);
            lock(&self.spare).push(explorer);
        });
        self.note_priority(f64::INFINITY);
        if scope.is_some() {
            self.tasks.fetch_sub(1, Relaxed);
        }
    }

    fn would_threads_pay(&self) -> bool {
        if self.signals.work.load(Relaxed) >= WARM_UP {
            self.signals.end_warm_up();
        }
        !self.signals.is_warming_up.load(Relaxed) && self.threads() > 1
    }

    /// Starts a task for each idle thread, but no more than there are nodes to spare.
    fn start_tasks<'s>(&'s self, spare: usize, scope: &Scope<'s>) {
        for _ in 0..spare.min(self.threads().saturating_sub(self.tasks.load(Relaxed))) {
            self.tasks.fetch_add(1, Relaxed);
            scope.spawn(move |scope| self.task(None, Some(scope)));
        }
    }

    fn work_through<'s>(
        &'s self,
        explorer: &mut E,
        mut stock: SharedStock<E::Domain>,
        scope: Option<&Scope<'s>>,
    ) {
        let (signals, mut tally, mut children) = (self.signals, Tally::default(), Vec::new());
        let mut priority = f64::NEG_INFINITY;
        while !signals.is_paused() {
            let mut pending = lock(&stock);
            let spare = pending.len().saturating_sub(1);
            match scope {
                Some(scope) => self.start_tasks(spare, scope),
                None if spare > 0 && self.would_threads_pay() => break,
                None => {}
            }
            let next = pending.pop();
            drop(pending);
            let Some(node) = next else {
                let Some(share) = self.stocks.take_share(Some(&stock)) else {
                    break;
                };
                (stock, priority) = (share, f64::NEG_INFINITY);
                continue;
            };
            let depth = node.depth;
            if !node.guide.is_plunge {
                priority = node.priority;
            }
            tally.count(&node, -1);
            // A frontier or an observer is the user's code, and may have changed the mode.
            let work = DefaultMode::run(|| explorer.explore(node, &mut children));
            let mut pending = lock(&stock);
            for child in children.drain(..).rev() {
                tally.count(&child, 1);
                pending.push(child);
            }
            drop(pending);
            if let Some(observe) = &self.control.on_node {
                observe(depth, work);
            }
            tally.nodes += 1;
            tally.work += work + 50;
            if tally.work >= BATCH || signals.limits.nodes.is_some() {
                tally.publish(signals);
                self.note_priority(priority);
            }
        }
        tally.publish(signals);
    }

    fn note_priority(&self, priority: f64) {
        if self.control.on_progress.is_some() {
            let thread = self
                .pool
                .get()
                .and_then(ThreadPool::current_thread_index)
                .unwrap_or(0);
            let mut priorities = lock(&self.priorities);
            let length = priorities.len().max(thread + 1);
            priorities.resize(length, f64::INFINITY);
            priorities[thread] = priority;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Condvar;

    use super::*;
    use crate::frontier;

    const SIBLINGS: u32 = 6;

    /// The root's first child ends only once its siblings have been explored.
    #[derive(Clone)]
    struct Waiter<'a>(&'a (Mutex<u32>, Condvar));

    impl Explorer for Waiter<'_> {
        type Domain = Interval;

        fn explore(&mut self, node: Node<Interval>, children: &mut Vec<Node<Interval>>) -> u64 {
            let (explored, changed) = self.0;
            match node.depth {
                0 => children.extend((1..=1 + SIBLINGS).map(|k| Node::new(Vec::new(), k, 0.0))),
                1 => {
                    let patience = Duration::from_secs(60);
                    let waited =
                        changed.wait_timeout_while(lock(explored), patience, |x| *x < SIBLINGS);
                    assert!(!waited.unwrap().1.timed_out(), "a thread stayed idle");
                }
                _ => {
                    *lock(explored) += 1;
                    changed.notify_all();
                }
            }
            WARM_UP
        }
    }

    #[test]
    fn an_idle_thread_does_not_wait_for_another_to_finish_its_node() {
        let control = Control {
            threads: 2,
            ..Control::default()
        };
        let (signals, explored) = (Signals::new(control.limits.clone()), Default::default());
        let driver = Driver::new(
            &control,
            &signals,
            frontier::depth_first(),
            Waiter(&explored),
        );
        assert!(
            driver
                .run(vec![Node::root(Vec::new())], None)
                .unwrap()
                .is_empty()
        );
        assert_eq!(signals.nodes.load(Relaxed), u64::from(2 + SIBLINGS));
    }
}

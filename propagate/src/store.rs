//! The store of concurrent constraint programming: tell, ask, and undo.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::contractor::distinct;
use crate::{Context, Contractor, Domain, Engine, Inconsistent, Stop, Trail, TrailMark, Wake};

/// What a [`Store`] knows about a constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    /// Every solution of the store satisfies it.
    Entailed,
    /// No solution of the store satisfies it.
    Refuted,
    /// Neither could be shown.
    Unknown,
}

/// A state of a [`Store`] to return to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark {
    trail: TrailMark,
    variables: usize,
    contractors: usize,
    suspensions: usize,
    fired: usize,
    failed: bool,
}

type Action<D> = Arc<dyn Fn(&mut Store<D>) -> Result<(), Inconsistent> + Send + Sync>;

#[derive(Clone)]
struct Suspension<D: Domain> {
    guard: Box<dyn Contractor<D>>,
    action: Action<D>,
    has_fired: bool,
}

/// Variables and constraints that grow one at a time, propagate at once, and can be undone.
///
/// After an operation returns [`Inconsistent`] the store is failed, and further ones return the
/// same until [`undo`](Self::undo). Each costs what it wakes, whatever the size of the store.
///
/// ```
/// use surebox_propagate::domain::IntRange;
/// use surebox_propagate::finite::NotEqual;
/// use surebox_propagate::{Answer, Store};
///
/// let mut store = Store::new();
/// let x = store.add_variable(IntRange::new(1, 2));
/// let y = store.add_variable(IntRange::new(1, 2));
/// store.tell(NotEqual::new(x, y))?;
///
/// let mark = store.mark();
/// store.narrow(x, IntRange::point(1))?;
/// assert_eq!(*store.get(y), IntRange::point(2));
/// assert_eq!(store.ask(NotEqual::new(x, y)), Answer::Entailed);
///
/// store.undo(mark);
/// assert_eq!(*store.get(y), IntRange::new(1, 2));
/// # Ok::<(), surebox_propagate::Inconsistent>(())
/// ```
#[derive(Clone)]
pub struct Store<D: Domain> {
    engine: Engine<D>,
    domains: Vec<D>,
    trail: Trail<D>,
    interrupt: Option<Arc<AtomicBool>>,
    failed: bool,
    suspensions: Vec<Suspension<D>>,
    /// For each variable, the suspensions whose guard reads it, in ascending order.
    waiting: Vec<Vec<usize>>,
    /// The suspensions that have fired, in that order.
    fired: Vec<usize>,
    /// Suspensions whose guard must be looked at again.
    due: VecDeque<usize>,
    /// Set while actions run, so that a chain of them is a loop and not a recursion.
    firing: bool,
}

impl<D: Domain> Default for Store<D> {
    fn default() -> Self {
        Self::new()
    }
}

impl<D: Domain> Store<D> {
    /// An empty store that propagates to the exact fixpoint.
    pub fn new() -> Self {
        Self::with_engine(Engine::new())
    }

    /// An empty store with the scheduler and stopping rules of `engine`, but not its contractors.
    pub fn with_engine(mut engine: Engine<D>) -> Self {
        engine.truncate(0);
        Self {
            engine,
            domains: Vec::new(),
            trail: Trail::new(),
            interrupt: None,
            failed: false,
            suspensions: Vec::new(),
            waiting: Vec::new(),
            fired: Vec::new(),
            due: VecDeque::new(),
            firing: false,
        }
    }

    /// Makes propagation stop early, with [`Stop::Interrupted`], while `flag` is raised.
    pub fn set_interrupt(&mut self, flag: Arc<AtomicBool>) {
        self.interrupt = Some(flag);
    }

    /// Adds a variable and returns its number. An inconsistent domain fails the store.
    pub fn add_variable(&mut self, domain: D) -> usize {
        self.failed |= domain.is_inconsistent();
        self.domains.push(domain);
        self.waiting.push(Vec::new());
        self.domains.len() - 1
    }

    /// The domain of one variable.
    pub fn get(&self, variable: usize) -> &D {
        &self.domains[variable]
    }

    /// The domains of all variables.
    pub fn domains(&self) -> &[D] {
        &self.domains
    }

    /// The engine, which lists the constraints told and the watchers of each variable.
    pub fn engine(&self) -> &Engine<D> {
        &self.engine
    }

    /// Whether the store is known to have no solution.
    pub fn is_failed(&self) -> bool {
        self.failed
    }

    /// Adds a constraint and propagates.
    pub fn tell(&mut self, constraint: impl Contractor<D> + 'static) -> Result<Stop, Inconsistent> {
        let id = self.engine.add(constraint);
        self.propagate(Wake::Contractors(&[id]))
    }

    /// Narrows one variable and propagates.
    pub fn narrow(&mut self, variable: usize, bound: D) -> Result<Stop, Inconsistent> {
        #[cfg(feature = "interval")]
        let _mode = surebox_interval_core::DefaultMode::enter();
        self.narrow_with(|context| context.narrow(variable, bound).map(drop))
    }

    /// Lets `narrowing` narrow any variables, then propagates. This is how a solver that lives
    /// outside the store cooperates with it.
    pub fn narrow_with(
        &mut self,
        narrowing: impl FnOnce(&mut Context<'_, D>) -> Result<(), Inconsistent>,
    ) -> Result<Stop, Inconsistent> {
        #[cfg(feature = "interval")]
        let _mode = surebox_interval_core::DefaultMode::enter();
        let start = self.trail.mark();
        let mut context = Context::resume(&mut self.domains, &mut self.trail)
            .with_interrupt(self.interrupt.as_deref());
        self.failed = self.failed || narrowing(&mut context).is_err();
        let changed = distinct(context.changes().iter().map(|&(variable, _)| variable));
        let stop = self.run(Wake::Variables(&changed))?;
        self.resume_suspensions(start).map(|()| stop)
    }

    /// Runs constraints again, for instance after a stopping rule cut propagation short.
    pub fn propagate(&mut self, wake: Wake<'_>) -> Result<Stop, Inconsistent> {
        let start = self.trail.mark();
        let stop = self.run(wake)?;
        self.resume_suspensions(start).map(|()| stop)
    }

    /// Tests a constraint and leaves the store as it was.
    ///
    /// It is refuted when propagating it fails. A failed store entails everything.
    pub fn ask(&mut self, constraint: impl Contractor<D> + 'static) -> Answer {
        #[cfg(feature = "interval")]
        let _mode = surebox_interval_core::DefaultMode::enter();
        if self.failed || constraint.is_entailed(&self.domains) {
            return Answer::Entailed;
        }
        let mark = self.mark();
        let id = self.engine.add(constraint);
        let result = self.run(Wake::Contractors(&[id]));
        self.undo(mark);
        result.map_or(Answer::Refuted, |_| Answer::Unknown)
    }

    /// A suspended ask: runs `action` once, as soon as `guard` is entailed, which may be now.
    ///
    /// Undoing to a state before it fired suspends it again.
    pub fn when(
        &mut self,
        guard: impl Contractor<D> + 'static,
        action: impl Fn(&mut Self) -> Result<(), Inconsistent> + Send + Sync + 'static,
    ) -> Result<(), Inconsistent> {
        let id = self.suspensions.len();
        for &variable in guard.variables() {
            self.waiting[variable].push(id);
        }
        let (guard, action) = (Box::new(guard), Arc::new(action));
        self.suspensions.push(Suspension {
            guard,
            action,
            has_fired: false,
        });
        self.due.push_back(id);
        self.resume_suspensions(self.trail.mark())
    }

    /// The present state, in constant time.
    pub fn mark(&self) -> Mark {
        Mark {
            trail: self.trail.mark(),
            variables: self.domains.len(),
            contractors: self.engine.contractors().len(),
            suspensions: self.suspensions.len(),
            fired: self.fired.len(),
            failed: self.failed,
        }
    }

    /// The variables narrowed since `mark`, with their old values. A variable may repeat.
    pub fn changes_since(&self, mark: Mark) -> &[(usize, D)] {
        self.trail.since(mark.trail)
    }

    /// Returns to `mark`, removing the variables, constraints and suspensions added since.
    ///
    /// The mark can be used again. Later marks are no longer valid.
    pub fn undo(&mut self, mark: Mark) {
        self.trail.undo(mark.trail, &mut self.domains);
        self.engine.truncate(mark.contractors);
        for id in self.fired.drain(mark.fired.min(self.fired.len())..) {
            self.suspensions[id].has_fired = false;
        }
        for suspension in self
            .suspensions
            .drain(mark.suspensions.min(self.suspensions.len())..)
        {
            for &variable in suspension.guard.variables() {
                self.waiting[variable].pop();
            }
        }
        self.due.retain(|&id| id < mark.suspensions);
        self.domains.truncate(mark.variables);
        self.waiting.truncate(mark.variables);
        self.failed = mark.failed;
    }

    fn run(&mut self, wake: Wake<'_>) -> Result<Stop, Inconsistent> {
        if self.failed {
            return Err(Inconsistent);
        }
        let mut context = Context::resume(&mut self.domains, &mut self.trail)
            .with_interrupt(self.interrupt.as_deref());
        let result = self.engine.run_in(&mut context, wake, &mut ()).result();
        self.failed = result.is_err();
        result
    }

    /// Fires the suspensions that the changes since `start` have entailed.
    fn resume_suspensions(&mut self, start: TrailMark) -> Result<(), Inconsistent> {
        for &(variable, _) in self.trail.since(start) {
            self.due.extend(&self.waiting[variable]);
        }
        if !std::mem::replace(&mut self.firing, true) {
            while let Some(id) = self.due.pop_front() {
                let suspension = &mut self.suspensions[id];
                let is_live = !self.failed && !suspension.has_fired;
                if is_live && suspension.guard.is_entailed(&self.domains) {
                    suspension.has_fired = true;
                    self.fired.push(id);
                    let result = Arc::clone(&suspension.action)(self);
                    self.failed |= result.is_err();
                }
            }
            self.firing = false;
        }
        if self.failed {
            Err(Inconsistent)
        } else {
            Ok(())
        }
    }
}

//! Branch-and-prune over any domain that can be split.

use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;

use surebox_interval_core::DefaultMode;
use surebox_propagate::{Context, Engine, Split, Trail, Wake};

use crate::control::{Control, control_methods};
use crate::driver::{Driver, Explorer, Signals, lock};
use crate::splitter::{self, Choice, Splitter};
use crate::{Error, Node, Stop, frontier};

type OnSolution<'a, D> = Box<dyn FnMut(&[D]) -> ControlFlow<()> + Send + 'a>;

/// A search for the stores that an engine's contractors accept, on finite, real or mixed domains.
///
/// ```
/// use surebox_propagate::Engine;
/// use surebox_propagate::domain::IntRange;
/// use surebox_propagate::finite::AllDifferent;
/// use surebox_search::Search;
///
/// let mut engine = Engine::new();
/// engine.add(AllDifferent::new(0..3));
/// let outcome = Search::new(engine, vec![IntRange::new(1, 3); 3]).run()?;
/// assert_eq!(outcome.solutions.len(), 6);
/// # Ok::<(), surebox_search::Error>(())
/// ```
#[must_use = "nothing happens until `run`"]
pub struct Search<'a, D: Split> {
    control: Control<'a, D>,
    engine: Engine<D>,
    domains: Vec<D>,
    eps: f64,
    on_solution: Option<OnSolution<'a, D>>,
}

/// What a [`Search`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome<D> {
    /// Why it ended.
    pub stop: Stop,
    /// The stores that cannot be split and that no contractor refutes, in the order of a
    /// depth-first search if there was one thread.
    pub solutions: Vec<Vec<D>>,
    /// The stores not yet explored.
    pub pending: Vec<Vec<D>>,
    /// The nodes explored.
    pub nodes: u64,
}

impl<'a, D: Split> Search<'a, D> {
    /// A search from `domains`, depth first, splitting the variable with the most watchers for its size.
    pub fn new(engine: Engine<D>, domains: Vec<D>) -> Self {
        Self {
            control: Control::default(),
            engine,
            domains,
            eps: 1e-8,
            on_solution: None,
        }
    }

    control_methods!('a, D);

    /// Sets the width below which a continuous domain is not split. The default is 1e-8.
    pub fn eps(self, eps: f64) -> Self {
        Self { eps, ..self }
    }

    /// Calls `callback` with each solution as it is found. `Break` cancels the search.
    pub fn on_solution(self, callback: impl FnMut(&[D]) -> ControlFlow<()> + Send + 'a) -> Self {
        Self {
            on_solution: Some(Box::new(callback)),
            ..self
        }
    }

    /// Runs the search.
    pub fn run(self) -> Result<Outcome<D>, Error> {
        let _mode = DefaultMode::enter();
        let signals = Signals::new(self.control.limits.clone());
        let found = Mutex::new((Vec::new(), self.on_solution));
        let explorer = Brancher {
            engine: self.engine,
            splitter: self
                .control
                .splitter
                .clone()
                .unwrap_or_else(|| Box::new(splitter::Smear)),
            eps: self.eps,
            trail: Trail::new(),
            signals: &signals,
            found: &found,
        };
        let consistent = !self.domains.iter().any(D::is_inconsistent);
        let roots = consistent
            .then(|| Node::root(self.domains))
            .into_iter()
            .collect();
        let pending = Driver::new(&self.control, &signals, frontier::depth_first(), explorer)
            .run(roots, None)?;
        Ok(Outcome {
            stop: signals
                .reason()
                .filter(|_| !pending.is_empty())
                .unwrap_or(Stop::Complete),
            solutions: std::mem::take(&mut lock(&found).0),
            pending: pending.into_iter().map(|node| node.domains).collect(),
            nodes: signals.nodes.load(Relaxed),
        })
    }
}

type Found<'a, D> = Mutex<(Vec<Vec<D>>, Option<OnSolution<'a, D>>)>;

#[derive(Clone)]
struct Brancher<'s, 'a, D: Split> {
    engine: Engine<D>,
    splitter: Box<dyn Splitter<D>>,
    eps: f64,
    trail: Trail<D>,
    signals: &'s Signals,
    found: &'s Found<'a, D>,
}

impl<D: Split> Brancher<'_, '_, D> {
    fn branch(&mut self, Node { domains, depth, .. }: Node<D>, children: &mut Vec<Node<D>>) {
        let is_open = |x: &D| {
            x.continuous_width().is_none_or(|width| width > self.eps) && x.split().is_some()
        };
        let candidates: Vec<usize> = (0..domains.len())
            .filter(|&variable| is_open(&domains[variable]))
            .collect();
        if candidates.is_empty() {
            return self.accept(domains);
        }
        // A finite domain is the more pressing the smaller it is, and a continuous one the wider.
        let impact = |(variable, x): (usize, &D)| {
            let urgency = x
                .continuous_width()
                .map_or((-x.bits()).exp2(), |width| 1e-9 * width.min(1e6));
            urgency * self.engine.watchers(variable).len() as f64
        };
        let impacts: Vec<f64> = domains.iter().enumerate().map(impact).collect();
        let choice = Choice {
            domains: &domains,
            candidates: &candidates,
            impacts: &impacts,
            depth,
        };
        let variable = splitter::choose(&mut *self.splitter, &choice);
        for half in domains[variable]
            .split()
            .into_iter()
            .flat_map(<[D; 2]>::from)
        {
            let mut domains = domains.clone();
            domains[variable] = half;
            let priority = domains.iter().map(D::bits).sum();
            children.push(Node::new(domains, depth + 1, priority));
        }
    }

    fn accept(&self, domains: Vec<D>) {
        let (solutions, callback) = &mut *lock(self.found);
        self.signals.found(&domains, true);
        if callback
            .as_mut()
            .is_some_and(|callback| DefaultMode::run(|| callback(&domains)).is_break())
        {
            self.signals.stop(Stop::Cancelled);
        }
        solutions.push(domains);
    }
}

impl<D: Split> Explorer for Brancher<'_, '_, D> {
    type Domain = D;

    fn explore(&mut self, mut node: Node<D>, children: &mut Vec<Node<D>>) -> u64 {
        let mut context =
            Context::new(&mut node.domains, &mut self.trail).with_interrupt(&*self.signals.halt);
        let outcome = self.engine.run_in(&mut context, Wake::All, &mut ());
        match outcome.result() {
            Ok(surebox_propagate::Stop::Interrupted) => children.push(node),
            Ok(_) => self.branch(node, children),
            Err(_) => {}
        }
        outcome.work
    }
}

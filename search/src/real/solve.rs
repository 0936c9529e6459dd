//! Branch-and-prune: every solution of a model.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, OnceLock, RwLock};

use surebox_interval_core::DefaultMode;
use surebox_narrow::{Isolation, Problem, Pruner, Purpose, Truth};
use surebox_propagate::{Domain, Inconsistent};

use super::branch::Brancher;
use super::checkpoint::Saver;
use super::findings::Findings;
use super::merge::merge;
use super::pave::Carver;
use super::run::Run;
use super::{Checkpoint, DEFAULT_EPS, Goal, Kind, Region, Report, Solver};
use crate::driver::{Driver, Explorer, Signals, lock};
use crate::{Error, Interval, Isa, Model, Node, frontier};

/// A paving is refined until it has this many undecided boxes, or has cost this much work.
const PAVING_BOXES: usize = 3000;
const PAVING_WORK: u64 = 400_000_000;
/// A square system with this many undecided boxes has a set with dimension, and is paved instead.
pub(super) const MOST_UNDECIDED: usize = 20_000;

/// What a round of the search does with a node.
#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Isolate,
    /// It refines a paving, and parks the nodes that reach this depth.
    Pave {
        park_at: u32,
    },
    /// It says what it can of a paving's box, without splitting.
    Finish,
}

struct Shared<'a> {
    model: &'a Model,
    problem: Arc<Problem>,
    isa: Isa,
    signals: Signals,
    findings: Mutex<Findings<'a>>,
    /// It changes only between rounds.
    phase: RwLock<Phase>,
    /// Whether the paving's size is ours to choose.
    automatic: bool,
    carver: OnceLock<Carver>,
}

#[derive(Clone)]
struct Worker<'s, 'a> {
    shared: &'s Shared<'a>,
    pruner: Pruner,
    brancher: Brancher,
    carver: Option<Carver>,
}

impl Explorer for Worker<'_, '_> {
    type Domain = Interval;

    fn explore(&mut self, node: Node<Interval>, children: &mut Vec<Node<Interval>>) -> u64 {
        let before = self.pruner.work();
        // An inconsistent box has no children.
        let _ = match self.shared.phase() {
            Phase::Isolate => self.isolate(&node, children),
            Phase::Finish => self
                .pruner
                .start(&node.domains)
                .and_then(|()| self.finish(&node, true, children)),
            Phase::Pave { park_at } => self.pave(&node, park_at, children),
        };
        self.pruner.work() - before
    }
}

impl Worker<'_, '_> {
    fn report(&self, kind: Kind, bounds: impl IntoIterator<Item = Interval>) {
        let mut findings = lock(&self.shared.findings);
        findings.add(Region::new(kind, bounds), &self.shared.signals);
        if findings.undecided > MOST_UNDECIDED
            && self.shared.automatic
            && self.shared.phase() == Phase::Isolate
        {
            self.shared.signals.pause();
        }
    }

    fn isolate(
        &mut self,
        node: &Node<Interval>,
        children: &mut Vec<Node<Interval>>,
    ) -> Result<(), Inconsistent> {
        let widths = &self.brancher.widths;
        self.pruner.start(&node.domains)?;
        self.pruner
            .contract(None, |variables| widths.is_leaf(variables))?;
        let promising = self.pruner.is_isolated()
            || self.brancher.widths.is_tiny(self.pruner.variables())
            || self.shared.problem.is_uncertain();
        if (promising && self.prove()) || (node.depth == 0 && self.is_inner()) {
            return Ok(());
        }
        let size = self.pruner.variables().iter().map(Domain::bits).sum();
        if !self
            .brancher
            .split(&mut self.pruner, (node.depth, size), false, children)?
        {
            self.finish(node, false, children)?;
        }
        Ok(())
    }

    /// Tries to decide the box by Newton's method, and tells whether it did.
    fn prove(&mut self) -> bool {
        let domains = self.pruner.variables().to_vec();
        let declared = self
            .shared
            .model
            .variables()
            .iter()
            .map(|variable| variable.domain());
        match self.pruner.prover().isolate(&domains) {
            Isolation::Empty => {}
            Isolation::Unique(root) => self.report(Kind::Unique, root),
            Isolation::Thick(root) => self.report(Kind::Exists, root),
            Isolation::Doubtful(root) if self.brancher.widths.is_tiny(&root) => {
                self.report(
                    Kind::Unknown,
                    root.iter()
                        .zip(declared)
                        .map(|(x, domain)| x.intersect(domain)),
                );
            }
            _ => return false,
        }
        true
    }

    /// Reports the box if every point of it is a solution.
    fn is_inner(&mut self) -> bool {
        let domains = self.pruner.variables().to_vec();
        let is_inner = self.pruner.prover().is_inner(&domains);
        if is_inner {
            self.report(
                if domains.iter().all(|x| x.is_point()) {
                    Kind::Unique
                } else {
                    Kind::Inner
                },
                domains,
            );
        }
        is_inner
    }

    /// Says all that can be said of a box that will not be split.
    fn finish(
        &mut self,
        node: &Node<Interval>,
        paving: bool,
        children: &mut Vec<Node<Interval>>,
    ) -> Result<(), Inconsistent> {
        let problem = &self.shared.problem;
        if problem.has_equations() {
            self.pruner.run_each(if paving {
                Purpose::Pave
            } else {
                Purpose::Isolate
            })?;
        }
        if (problem.is_determined() && !problem.is_uncertain() && self.prove()) || self.is_inner() {
            return Ok(());
        }
        let domains = self.pruner.variables().to_vec();
        if self.pruner.prover().truth(&domains) != Truth::False {
            let exists =
                paving && problem.has_equations() && self.pruner.prover().has_solution(&domains);
            if self.shared.signals.is_halted() {
                // The proofs were cut short, so a resumed search must try again.
                children.push(Node { domains, ..*node });
            } else {
                self.report(if exists { Kind::Exists } else { Kind::Unknown }, domains);
            }
        }
        Ok(())
    }

    /// One step of a paving. It keeps no record, so the paving does not depend on the threads.
    fn pave(
        &mut self,
        node: &Node<Interval>,
        parking: u32,
        children: &mut Vec<Node<Interval>>,
    ) -> Result<(), Inconsistent> {
        let Shared {
            model,
            problem,
            isa,
            ..
        } = self.shared;
        let domains = &node.domains[..model.variables().len()];
        self.pruner.start(domains)?;
        self.pruner.run_each(Purpose::Pave)?;
        if (self.pruner.is_isolated() && self.prove()) || self.is_inner() {
            return Ok(());
        }
        if !problem.has_equations() {
            let carver = self.carver.get_or_insert_with(|| {
                self.shared
                    .carver
                    .get_or_init(|| Carver::new(model, *isa))
                    .clone()
            });
            let mut rest = self.pruner.variables().to_vec();
            let slabs = carver.carve(&mut rest, self.pruner.prover());
            if !slabs.is_empty() {
                slabs
                    .into_iter()
                    .for_each(|slab| self.report(Kind::Inner, slab));
                self.pruner.start(&rest)?;
            }
        }
        let size: f64 = self.pruner.variables().iter().map(Domain::bits).sum();
        // Narrowing counts as splitting, so that a round leaves undecided boxes of about one volume.
        let gain = domains.iter().map(Domain::bits).sum::<f64>() - size;
        let depth = node.depth.saturating_add(if problem.has_equations() {
            0
        } else {
            gain.min(4.0) as u32
        });
        if depth >= parking && !self.brancher.widths.is_leaf(self.pruner.variables()) {
            let domains = self.pruner.variables().to_vec();
            lock(&self.shared.findings).parked.push(Node {
                domains,
                depth,
                priority: size,
            });
        } else if !self
            .brancher
            .split(&mut self.pruner, (depth, size), true, children)?
        {
            self.finish(node, true, children)?;
        }
        Ok(())
    }
}

impl Shared<'_> {
    fn phase(&self) -> Phase {
        *self.phase.read().expect("no writer panics")
    }

    fn set_phase(&self, phase: Phase) {
        *self.phase.write().expect("no writer panics") = phase;
    }

    /// The phase that follows a complete round, which left `state.pending` parked.
    fn next_phase(&self, state: &Checkpoint) -> Phase {
        let boxes = state.pending.len() + lock(&self.findings).undecided;
        let shallowest = state.pending.iter().map(|node| node.depth).min();
        match () {
            () if !state.is_paving => Phase::Isolate,
            () if !self.automatic => Phase::Pave { park_at: u32::MAX },
            () if boxes >= PAVING_BOXES || self.signals.work.load(Relaxed) >= PAVING_WORK => {
                Phase::Finish
            }
            () => Phase::Pave {
                park_at: shallowest.unwrap_or(0).saturating_add(1),
            },
        }
    }

    fn run(
        &self,
        driver: &Driver<'_, Worker<'_, '_>>,
        state: &mut Checkpoint,
        saver: &mut Saver<'_>,
    ) -> Result<(), Error> {
        let mut parked = Vec::new();
        self.set_phase(self.next_phase(state));
        while !state.pending.is_empty() && self.signals.reason().is_none() {
            let waiting = state.pending.split_off(parked.len());
            let left = driver.run(waiting, saver.due())?;
            let round_is_over = left.is_empty();
            let mut findings = lock(&self.findings);
            if !state.is_paving && self.automatic && findings.undecided > MOST_UNDECIDED {
                findings.restore(Vec::new());
                drop(findings);
                (state.is_paving, state.pending) =
                    (true, vec![Node::root(self.model.domains().into_vec())]);
                self.set_phase(Phase::Pave { park_at: 1 });
                continue;
            }
            parked.append(&mut findings.parked);
            state.pending = parked.iter().cloned().chain(left).collect();
            std::mem::swap(&mut state.found, &mut findings.regions);
            saver.visit(state, &self.signals);
            std::mem::swap(&mut state.found, &mut findings.regions);
            drop(findings);
            if round_is_over {
                parked.clear();
                self.set_phase(self.next_phase(state));
            }
        }
        state.found = std::mem::take(&mut lock(&self.findings).regions);
        Ok(())
    }
}

impl Solver<'_> {
    /// Finds every solution, or paves the set of them. An objective is ignored.
    pub fn solve(mut self) -> Result<Report, Error> {
        let _mode = DefaultMode::enter();
        let (model, signals) = (self.model, Signals::new(self.control.limits.clone()));
        let eps = self.eps.unwrap_or(DEFAULT_EPS);
        let Run {
            problem,
            mut pruner,
            brancher,
            mut state,
            mut saver,
        } = self.prepare(model, Goal::Solve, eps, &signals)?;
        state.is_paving |= !problem.is_determined();
        let mut findings = Findings::default();
        findings.callback = self.on_solution.take();
        findings.restore(std::mem::take(&mut state.found));
        let shared = Shared {
            model,
            problem,
            isa: self.isa,
            signals,
            findings: Mutex::new(findings),
            phase: RwLock::new(Phase::Isolate),
            automatic: self.eps.is_none(),
            carver: OnceLock::new(),
        };
        let worker = Worker {
            shared: &shared,
            pruner: pruner.clone(),
            brancher,
            carver: None,
        };
        let driver = Driver::new(
            &self.control,
            &shared.signals,
            frontier::depth_first(),
            worker,
        );
        shared.run(&driver, &mut state, &mut saver)?;

        let workers = driver.into_explorers();
        let pending = state.pending.iter().map(|node| {
            Region::new(
                Kind::Pending,
                node.domains[..state.variables].iter().copied(),
            )
        });
        let regions = state.found.iter().cloned().chain(pending).collect();
        let smallest = if state.is_paving {
            eps.min(DEFAULT_EPS)
        } else {
            eps
        };
        Ok(Report {
            regions: merge(regions, smallest, state.is_paving, pruner.prover()),
            ..Report::of(state, &shared.signals, workers.iter().map(|x| &x.pruner))
        })
    }
}

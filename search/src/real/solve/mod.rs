//! Branch-and-prune: every solution of a model.

mod mirrors;
mod worker;

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, RwLock};

use surebox_interval_core::DefaultMode;
use surebox_narrow::{Problem, Pruner};

use self::mirrors::Mirrors;
use self::worker::Worker;
use super::checkpoint::Saver;
use super::findings::Findings;
use super::hunt::hunt;
use super::merge::merge;
use super::pave::Carver;
use super::run::Run;
use super::settle::{EXACT_WORK, QUICK_EXACT_WORK, Settler, decide, diagnose};
use super::{Checkpoint, DEFAULT_EPS, Goal, Kind, Region, Report, Solver};
use crate::driver::{Driver, Signals, lock};
use crate::{Error, Interval, Isa, Model, Node, Technique, frontier};

/// A paving is refined until it has this many undecided boxes, or has cost this much work.
const PAVING_BOXES: usize = 3000;
const PAVING_WORK: u64 = 400_000_000;
/// A square system with this many undecided boxes has a set with dimension, and is paved instead.
pub(super) const MOST_UNDECIDED: usize = 20_000;
/// Without bounds, fewer show it, or still fewer that overflow, and the paving gets less work.
const MOST_UNDECIDED_WITHOUT_BOUNDS: usize = 4000;
const MOST_WIDE: usize = 200;
const STALLED_WORK: u64 = 25_000_000;
/// With this many undecided boxes, exact algebra is tried quickly on the whole domain. It is tried in
/// earnest with ten times as many, or once the search has stalled or cost as much.
const MANY_UNDECIDED: usize = 100;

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
    /// The work for the next try of exact algebra on the whole domain, or 0 if there is to be none.
    exact_work: AtomicU64,
    may_have_plateaus: bool,
    is_bounded: bool,
    carver: OnceLock<Carver>,
    /// While solutions are isolated, each box stands for its images too.
    mirrors: Mirrors,
}

impl Shared<'_> {
    fn phase(&self) -> Phase {
        *self.phase.read().expect("no writer panics")
    }

    fn set_phase(&self, phase: Phase) {
        *self.phase.write().expect("no writer panics") = phase;
    }

    fn has_stalled(&self, findings: &Findings<'_>) -> bool {
        let most = if self.is_bounded {
            MOST_UNDECIDED
        } else {
            MOST_UNDECIDED_WITHOUT_BOUNDS
        };
        self.automatic && (findings.undecided > most || findings.wide > MOST_WIDE)
    }

    fn should_decide(&self, findings: &Findings<'_>) -> bool {
        findings.undecided > MANY_UNDECIDED
            && match self.exact_work.load(Relaxed) {
                0 => false,
                QUICK_EXACT_WORK => true,
                work => {
                    findings.undecided > 10 * MANY_UNDECIDED
                        || self.has_stalled(findings)
                        || self.signals.work.load(Relaxed) >= work
                }
            }
    }

    /// Adds roots from outside the threads' search. The user's callback may panic on them.
    fn add_all(&self, findings: &mut Findings<'_>, roots: Vec<Region>) -> Result<(), Error> {
        let add = |root| findings.add(root, &self.signals);
        self.signals.guarded(|| roots.into_iter().for_each(add));
        self.signals.check()
    }

    /// The work after which a paving is not refined further.
    fn paving_work(&self) -> u64 {
        if self.problem.is_determined() && !self.is_bounded {
            STALLED_WORK
        } else {
            PAVING_WORK
        }
    }

    /// The phase that follows a complete round, which left `state.pending` parked.
    fn next_phase(&self, state: &Checkpoint) -> Phase {
        let boxes = state.pending.len() + lock(&self.findings).undecided;
        let shallowest = state.pending.iter().map(|node| node.depth).min();
        match () {
            () if !state.is_paving => Phase::Isolate,
            () if !self.automatic => Phase::Pave { park_at: u32::MAX },
            () if boxes >= PAVING_BOXES
                || self.signals.work.load(Relaxed) >= self.paving_work() =>
            {
                Phase::Finish
            }
            () => Phase::Pave {
                park_at: shallowest.unwrap_or(0).saturating_add(1),
            },
        }
    }

    /// Makes the state whole without the mirrors, and if that changes it, gives what was pending.
    fn unfold(&self, state: &mut Checkpoint) -> Option<Vec<Node<Interval>>> {
        let is_folded = !state.is_paving && !self.mirrors.is_empty();
        let unfolded = is_folded.then(|| self.mirrors.unfold(&state.pending))?;
        Some(std::mem::replace(&mut state.pending, unfolded))
    }

    fn run(
        &self,
        driver: &Driver<'_, Worker<'_, '_>>,
        state: &mut Checkpoint,
        saver: &mut Saver<'_>,
        pruner: &mut Pruner,
    ) -> Result<(), Error> {
        let mut parked = Vec::new();
        self.set_phase(self.next_phase(state));
        while !state.pending.is_empty() && self.signals.reason().is_none() {
            let waiting = state.pending.split_off(parked.len());
            let mut left = driver.run(waiting, saver.due())?;
            let round_is_over = left.is_empty();
            let mut findings = lock(&self.findings);
            while !state.is_paving && self.should_decide(&findings) {
                let work = self.exact_work.swap(0, Relaxed);
                let exactly = || decide(pruner.prover(), &self.model.domains(), work);
                if let Some(roots) = self.signals.watched(exactly) {
                    findings.keep_unique();
                    self.add_all(&mut findings, roots)?;
                    left.clear();
                } else if work < EXACT_WORK {
                    self.exact_work.store(EXACT_WORK, Relaxed);
                }
            }
            if !state.is_paving && self.has_stalled(&findings) {
                findings.keep_unique();
                let roots = hunt(pruner, &self.model.domains(), &self.signals);
                self.add_all(&mut findings, roots)?;
                drop(findings);
                (state.is_paving, state.pending) =
                    (true, vec![Node::root(self.model.domains().into_vec())]);
                self.set_phase(Phase::Pave { park_at: 1 });
                continue;
            }
            parked.append(&mut findings.parked);
            state.pending = parked.iter().cloned().chain(left).collect();
            std::mem::swap(&mut state.found, &mut findings.regions);
            let folded = self.unfold(state);
            saver.visit(state, &self.signals);
            if let Some(folded) = folded {
                state.pending = folded;
            }
            std::mem::swap(&mut state.found, &mut findings.regions);
            drop(findings);
            if round_is_over {
                parked.clear();
                self.set_phase(self.next_phase(state));
            }
        }
        self.unfold(state);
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
        let Some(Run {
            problem,
            mut pruner,
            brancher,
            mut state,
            mut saver,
        }) = self.prepare(model, Goal::Solve, eps, &signals)?
        else {
            return Ok(Report::unstarted(model, Goal::Solve, &signals));
        };
        state.is_paving |= !problem.is_determined();
        // A filter need not be symmetric, and whoever counts solutions expects them one at a time.
        let may_fold = !self.has_filters
            && self.on_solution.is_none()
            && signals.limits.solutions.is_none()
            && !state.is_paving
            && !self.without.contains(&Technique::Presolve);
        let mirrors = match &mut state.pending[..] {
            [root] if may_fold && root.domains[..] == model.domains()[..] => {
                Mirrors::folding(&problem, root)
            }
            _ => Mirrors::default(),
        };
        let mut findings = Findings::default();
        findings.callback = self.on_solution.take();
        findings.restore(std::mem::take(&mut state.found));
        let uses_algebra = !self.without.contains(&Technique::Algebra);
        let shared = Shared {
            model,
            // A filter may have removed solutions that algebra would bring back.
            exact_work: (QUICK_EXACT_WORK * u64::from(uses_algebra && self.contracted == 0)).into(),
            is_bounded: model.domains().iter().all(|x| x.is_bounded()),
            may_have_plateaus: problem.may_have_plateaus(),
            problem,
            isa: self.isa,
            signals,
            findings: Mutex::new(findings),
            phase: RwLock::new(Phase::Isolate),
            automatic: self.eps.is_none(),
            carver: OnceLock::new(),
            mirrors,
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
        shared.run(&driver, &mut state, &mut saver, &mut pruner)?;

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
        let signals = &shared.signals;
        let mut settler = Settler {
            pruner: &mut pruner,
            signals,
            uses_algebra,
            may_zoom: shared.automatic,
        };
        let regions = signals.guarded(|| merge(regions, smallest, state.is_paving, &mut settler));
        signals.check()?;
        let regions = regions.expect("only a panic gives nothing");
        let is_square = shared.problem.is_determined();
        Ok(Report {
            has_stalled: state.is_paving && is_square,
            diagnoses: if is_square {
                diagnose(&regions, pruner.prover())
            } else {
                Vec::new()
            },
            regions,
            ..Report::of(state, &shared.signals, workers.iter().map(|x| &x.pruner))
        })
    }
}

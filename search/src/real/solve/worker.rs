//! What one thread does with each box of a search for every solution.

use surebox_narrow::{Isolation, Pruner, Purpose, Truth};
use surebox_propagate::{Domain, Inconsistent};

use super::{Phase, Shared};
use crate::driver::{Explorer, lock};
use crate::real::branch::{Brancher, push_shells};
use crate::real::pave::Carver;
use crate::real::{Kind, Region};
use crate::{Interval, Node};

/// With more unbounded variables than this, their slabs would be too many.
const MOST_SHELLED: usize = 64;

#[derive(Clone)]
pub(super) struct Worker<'s, 'a> {
    pub(super) shared: &'s Shared<'a>,
    pub(super) pruner: Pruner,
    pub(super) brancher: Brancher,
    pub(super) carver: Option<Carver>,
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
    fn report(&mut self, kind: Kind, bounds: impl IntoIterator<Item = Interval>) {
        let bounds = bounds.into_iter().collect();
        let mut images = match self.shared.phase() {
            Phase::Isolate => self.shared.mirrors.images(bounds),
            Phase::Pave { .. } | Phase::Finish => vec![bounds],
        };
        // A root gets the same box, to the last digit, as a search without mirrors gives it.
        for image in images[1..].iter_mut().filter(|_| kind == Kind::Unique) {
            if let Isolation::Unique(root) = self.pruner.prover().isolate(image) {
                *image = root;
            }
        }
        let mut findings = lock(&self.shared.findings);
        for bounds in images {
            findings.add(Region::new(kind, bounds), &self.shared.signals);
        }
        if (self.shared.has_stalled(&findings) || self.shared.should_decide(&findings))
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
        let may_be_inner = node.depth == 0 || self.shared.may_have_plateaus;
        if (promising && self.prove()) || (may_be_inner && self.is_inner()) {
            return Ok(());
        }
        let size = self.pruner.variables().iter().map(Domain::bits).sum();
        let unbounded = (0..self.pruner.variables().len())
            .filter(|&v| !self.pruner.variables()[v].is_bounded());
        let is_plain = |v: usize| !self.shared.problem.is_idle(v);
        if node.depth == 0
            && unbounded.clone().all(is_plain)
            && (1..=MOST_SHELLED).contains(&unbounded.count())
        {
            push_shells(self.pruner.variables(), size, children);
            return Ok(());
        }
        if !self.brancher.split(
            &mut self.pruner,
            (node.depth, size),
            Purpose::Isolate,
            children,
        )? {
            let is_far =
                !self.shared.is_bounded && !self.brancher.widths.is_tiny(self.pruner.variables());
            // The last look at a far box may run all of continuation, in which other threads should join.
            if is_far && self.shared.signals.end_warm_up() {
                children.push(node.clone());
            } else {
                self.finish(node, false, children)?;
            }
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
                if self.shared.problem.is_point(&domains) {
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
            self.pruner.run_each(Purpose::Isolate)?;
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
                children.push(Node::new(domains, node.depth, node.priority));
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
            lock(&self.shared.findings)
                .parked
                .push(Node::new(domains, depth, size));
        } else if !self
            .brancher
            .split(&mut self.pruner, (depth, size), Purpose::Pave, children)?
        {
            self.finish(node, true, children)?;
        }
        Ok(())
    }
}

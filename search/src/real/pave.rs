//! Cutting wholly feasible slabs off a box.

use surebox_narrow::{Constraint, Method, Narrower, Prover, Truth};
use surebox_propagate::{Context, Trail};

use crate::{Interval, Isa, Model};

/// A slab is worth a box of its own if it takes this share of the width.
const THINNEST_SLAB: f64 = 0.25;

/// Narrows a box to where a constraint may fail. It only proposes slabs: evaluation proves them.
#[derive(Clone)]
pub(super) struct Carver {
    failures: Narrower,
    trail: Trail<Interval>,
}

impl Carver {
    pub(super) fn new(model: &Model, isa: Isa) -> Self {
        let failure = !Constraint::All(model.constraints().to_vec());
        Self {
            failures: Narrower::with_isa(Method::Hc4, [failure], isa),
            trail: Trail::new(),
        }
    }

    /// Gives the inner slabs, and leaves the rest of the box in `domains`.
    pub(super) fn carve(
        &mut self,
        domains: &mut [Interval],
        prover: &mut Prover,
    ) -> Vec<Vec<Interval>> {
        let mut failing = domains.to_vec();
        let mut context = Context::new(&mut failing, &mut self.trail);
        let mut slabs = Vec::new();
        if context.apply(&mut self.failures).is_err() {
            return slabs;
        }
        for (variable, lower) in
            (0..domains.len()).flat_map(|variable| [(variable, true), (variable, false)])
        {
            let (x, rest) = (domains[variable], failing[variable]);
            // A slab that touched the failures could not be proved.
            let gap = 1e-3 * rest.width().min(1e6) + 1e-9 * rest.mag().min(f64::MAX);
            let cut = if lower {
                rest.lo() - gap
            } else {
                rest.hi() + gap
            };
            let (below, above) = (Interval::new(x.lo(), cut), Interval::new(cut, x.hi()));
            let (slab, left) = if lower {
                (below, above)
            } else {
                (above, below)
            };
            if slab.is_empty()
                || left.is_empty()
                || slab.width() < THINNEST_SLAB * x.width()
                || slab.is_point()
            {
                continue;
            }
            domains[variable] = slab;
            let is_inner = prover.quick_truth(domains) == Truth::True;
            slabs.extend(is_inner.then(|| domains.to_vec()));
            domains[variable] = if is_inner { left } else { x };
        }
        slabs
    }
}

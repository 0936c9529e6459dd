//! The adapter from a contractor to a stage.

use surebox_propagate::{Context, Contractor, Trail};

use crate::{BoxContext, Effect, Inconsistent, Interval, Stage};

/// A contractor that keeps every solution, as a stage. It is paced like any other, and costs the
/// search none of its shortcuts.
#[derive(Clone)]
pub struct Redundant<C> {
    contractor: C,
    domains: Vec<Interval>,
    trail: Trail<Interval>,
}

impl<C: Contractor<Interval>> Redundant<C> {
    /// The stage for a contractor on the model's variables.
    pub fn new(contractor: C) -> Self {
        Self {
            contractor,
            domains: Vec::new(),
            trail: Trail::new(),
        }
    }
}

impl<C: Contractor<Interval> + Clone> Stage for Redundant<C> {
    fn name(&self) -> &str {
        self.contractor.name()
    }

    fn run(&mut self, context: &mut BoxContext<'_>) -> Result<Effect, Inconsistent> {
        self.domains.clear();
        self.domains.extend_from_slice(context.variables());
        let flag = context.interrupt_flag();
        let mut inner = Context::new(&mut self.domains, &mut self.trail).with_interrupt(flag);
        let result = inner.apply(&mut self.contractor);
        let work = inner.work();
        context.spend(work);
        result?;
        context.narrow_all(&self.domains).map(|()| Effect::Ran)
    }
}

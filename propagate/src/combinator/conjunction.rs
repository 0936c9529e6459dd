use super::{Parts, all_monotone, count_entailed, total_cost, variables_of};
use crate::{Context, Contractor, Domain, Engine, Inconsistent, Stopping, Wake};

/// Runs contractors once each, in order.
///
/// To combine contractors of different types, box them as `Box<dyn Contractor<D>>`.
#[derive(Clone)]
pub struct Sequence<D: Domain>(Parts<D>);

impl<D: Domain> Sequence<D> {
    /// The conjunction of `parts`.
    pub fn new<C: Contractor<D> + 'static>(parts: impl IntoIterator<Item = C>) -> Self {
        Self(Parts::new(parts))
    }
}

impl<D: Domain> Contractor<D> for Sequence<D> {
    fn variables(&self) -> &[usize] {
        &self.0.variables
    }

    fn contract(&mut self, context: &mut Context<'_, D>) -> Result<(), Inconsistent> {
        self.0
            .contractors
            .iter_mut()
            .try_for_each(|part| context.apply(part))
    }

    fn cost(&self) -> u64 {
        total_cost(&self.0.contractors)
    }

    fn is_monotone(&self) -> bool {
        all_monotone(&self.0.contractors)
    }

    fn is_entailed(&self, domains: &[D]) -> bool {
        self.0
            .contractors
            .iter()
            .all(|part| part.is_entailed(domains))
    }
}

/// Runs contractors until a stopping rule applies: an [`Engine`] as a contractor.
#[derive(Clone, Debug)]
pub struct Fixpoint<D: Domain> {
    engine: Engine<D>,
    variables: Vec<usize>,
}

impl<D: Domain> Fixpoint<D> {
    /// The conjunction of `parts`, on the fair queue. Convert an engine to choose the scheduler.
    pub fn new<C: Contractor<D> + 'static>(
        parts: impl IntoIterator<Item = C>,
        stopping: Stopping,
    ) -> Self {
        let mut engine = Engine::new().with_stopping(stopping);
        for part in parts {
            engine.add(part);
        }
        engine.into()
    }

    fn is_exact(&self) -> bool {
        self.engine.stopping() == Stopping::fixpoint()
    }
}

impl<D: Domain> From<Engine<D>> for Fixpoint<D> {
    fn from(engine: Engine<D>) -> Self {
        Self {
            variables: variables_of(engine.contractors()),
            engine,
        }
    }
}

impl<D: Domain> Contractor<D> for Fixpoint<D> {
    fn variables(&self) -> &[usize] {
        &self.variables
    }

    fn contract(&mut self, context: &mut Context<'_, D>) -> Result<(), Inconsistent> {
        self.engine
            .run_in(context, Wake::All, &mut ())
            .result()
            .map(drop)
    }

    fn cost(&self) -> u64 {
        // A round that narrows, and one that confirms.
        total_cost(self.engine.contractors()).saturating_mul(2)
    }

    fn is_monotone(&self) -> bool {
        self.is_exact() && all_monotone(self.engine.contractors())
    }

    fn is_idempotent(&self) -> bool {
        self.is_monotone()
    }

    fn is_entailed(&self, domains: &[D]) -> bool {
        let parts = self.engine.contractors();
        count_entailed(parts, domains) == parts.len()
    }
}

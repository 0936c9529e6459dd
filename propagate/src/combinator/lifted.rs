use crate::domain::Mixed;
use crate::{Context, Contractor, Domain, Inconsistent, Trail};

/// Runs a contractor for one kind of domain, `K`, in a [`Mixed`] store.
///
/// Variables of other kinds are converted: a real contractor sees an integer range as an interval,
/// and its result is rounded inward. When `K` cannot hold all of a variable's candidates, as when an
/// integer contractor is given a real variable, the contractor waits until it can.
#[derive(Clone)]
pub struct Lifted<K: Domain> {
    inner: Box<dyn Contractor<K>>,
    view: Vec<K>,
    trail: Trail<K>,
}

impl<K: Domain + From<Mixed> + Into<Mixed>> Lifted<K> {
    /// Wraps `inner`.
    pub fn new(inner: impl Contractor<K> + 'static) -> Self {
        Self {
            inner: Box::new(inner),
            view: Vec::new(),
            trail: Trail::new(),
        }
    }
}

/// Converts `variables` into `view`, and tells whether no candidate was lost.
fn convert<K>(variables: &[usize], domains: &[Mixed], view: &mut Vec<K>) -> bool
where
    K: Domain + From<Mixed> + Into<Mixed>,
{
    variables.iter().all(|&variable| {
        let converted = K::from(domains[variable]);
        if view.len() <= variable {
            view.resize(variable + 1, converted.unconstrained());
        }
        view[variable] = converted.clone();
        domains[variable].is_subset(&converted.into())
    })
}

impl<K: Domain + From<Mixed> + Into<Mixed>> Contractor<Mixed> for Lifted<K> {
    fn name(&self) -> &str {
        self.inner.name()
    }

    fn variables(&self) -> &[usize] {
        self.inner.variables()
    }

    fn contract(&mut self, context: &mut Context<'_, Mixed>) -> Result<(), Inconsistent> {
        if !convert(self.inner.variables(), context.domains(), &mut self.view) {
            return Ok(());
        }
        let mut view =
            Context::new(&mut self.view, &mut self.trail).with_interrupt(context.interrupt);
        let result = view.apply(&mut self.inner);
        context.spend(view.work());
        result?;
        for &(variable, _) in view.changes() {
            context.narrow(variable, view.get(variable).clone().into())?;
        }
        Ok(())
    }

    fn cost(&self) -> u64 {
        self.inner.cost()
    }

    fn is_monotone(&self) -> bool {
        self.inner.is_monotone()
    }

    fn is_entailed(&self, domains: &[Mixed]) -> bool {
        let mut view = Vec::new();
        convert(self.inner.variables(), domains, &mut view) && self.inner.is_entailed(&view)
    }
}

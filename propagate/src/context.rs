//! A contractor's view of the domains.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::{Contractor, Domain, Inconsistent, Trail, TrailMark};

/// Lets a contractor read and narrow domains, and records what changed and what it cost.
///
/// Variables are indices into the domains; one out of range panics, as for a slice.
#[derive(Debug)]
pub struct Context<'a, D> {
    pub(crate) domains: &'a mut [D],
    pub(crate) trail: &'a mut Trail<D>,
    pub(crate) interrupt: Option<&'a AtomicBool>,
    start: TrailMark,
    work: u64,
}

impl<'a, D: Domain> Context<'a, D> {
    /// A context that records changes on `trail`, which is cleared first.
    ///
    /// Reuse the trail and nothing is allocated.
    #[inline]
    pub fn new(domains: &'a mut [D], trail: &'a mut Trail<D>) -> Self {
        trail.clear();
        Self::resume(domains, trail)
    }

    /// A context that appends to `trail`, whose marks stay valid.
    #[inline]
    pub fn resume(domains: &'a mut [D], trail: &'a mut Trail<D>) -> Self {
        Self {
            start: trail.mark(),
            domains,
            trail,
            interrupt: None,
            work: 0,
        }
    }

    /// Sets the flag that [`interrupted`](Self::interrupted) reads.
    #[inline]
    #[must_use]
    pub fn with_interrupt(mut self, flag: impl Into<Option<&'a AtomicBool>>) -> Self {
        self.interrupt = flag.into();
        self
    }

    /// The domain of one variable.
    #[inline]
    pub fn get(&self, variable: usize) -> &D {
        &self.domains[variable]
    }

    /// The domains of all variables.
    #[inline]
    pub fn domains(&self) -> &[D] {
        self.domains
    }

    /// Meets a variable's domain with `bound`, and tells whether that changed it.
    ///
    /// When nothing would be left, the domain stays as it was and the result is an error.
    #[inline]
    pub fn narrow(&mut self, variable: usize, bound: D) -> Result<bool, Inconsistent> {
        let domain = &mut self.domains[variable];
        let narrowed = domain.meet(&bound);
        if narrowed.is_inconsistent() {
            return Err(Inconsistent);
        }
        let changed = narrowed != *domain;
        if changed {
            self.trail
                .record(variable, std::mem::replace(domain, narrowed));
        }
        Ok(changed)
    }

    /// Each change made through this context, as the variable and its old value, oldest first.
    #[inline]
    pub fn changes(&self) -> &[(usize, D)] {
        self.trail.since(self.start)
    }

    /// Accounts for work, in the units of [`Contractor::cost`].
    #[inline]
    pub fn spend(&mut self, work: u64) {
        self.work = self.work.saturating_add(work);
    }

    /// The work spent through this context.
    #[inline]
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Whether the caller wants control back. A long contraction polls this and returns `Ok`.
    #[inline]
    pub fn interrupted(&self) -> bool {
        self.interrupt
            .is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    /// Runs a contractor, and charges its cost if it spends nothing itself.
    #[inline]
    pub fn apply<C>(&mut self, contractor: &mut C) -> Result<(), Inconsistent>
    where
        C: Contractor<D> + ?Sized,
    {
        let before = self.work;
        #[cfg(feature = "interval")]
        let result = surebox_interval_core::DefaultMode::run(|| contractor.contract(self));
        #[cfg(not(feature = "interval"))]
        let result = contractor.contract(self);
        if self.work == before {
            self.spend(contractor.cost().max(1));
        }
        result
    }

    /// Runs `attempt` on a scratch view: its narrowing is undone afterwards, and its work is kept.
    ///
    /// The price is that of the changes made, not of a copy of the domains.
    pub fn trial<T>(&mut self, attempt: impl FnOnce(&mut Context<'_, D>) -> T) -> T {
        let mut scratch = Context::resume(self.domains, self.trail).with_interrupt(self.interrupt);
        let result = attempt(&mut scratch);
        let (start, work) = (scratch.start, scratch.work);
        self.trail.undo(start, self.domains);
        self.spend(work);
        result
    }
}

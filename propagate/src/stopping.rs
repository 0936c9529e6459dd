//! When a run ends, and why.

/// Why a run ended. Whatever the reason, no solution has been lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// No contractor can narrow anything.
    Fixpoint,
    /// There is no solution. The domains are left partly narrowed.
    Inconsistent,
    /// The changes still to propagate are below the [`Stopping::relative_progress`] ratio.
    SmallProgress,
    /// The [`Stopping::work_budget`] is spent.
    Budget,
    /// The gain per unit of work fell below the [`Stopping::diminishing_returns`] threshold.
    DiminishingReturns,
    /// The context's interrupt flag was raised.
    Interrupted,
}

/// The rules that may end a run before its fixpoint. They combine, and the first to apply wins.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Stopping {
    pub(crate) ratio: f64,
    budget: Option<u64>,
    returns: Option<Returns>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Returns {
    bits_per_work: f64,
    window: u64,
}

impl Stopping {
    /// Runs to the exact fixpoint. On real intervals that can take very many tiny steps.
    pub fn fixpoint() -> Self {
        Self::default()
    }

    /// Wakes no one for a change whose [`progress`](crate::Domain::progress) is below `ratio`.
    #[must_use]
    pub fn relative_progress(mut self, ratio: f64) -> Self {
        self.ratio = ratio;
        self
    }

    /// Starts no call once `work` units are spent.
    #[must_use]
    pub fn work_budget(mut self, work: u64) -> Self {
        self.budget = Some(work);
        self
    }

    /// Stops when a stretch of `window` units of work gains less than `bits_per_work` per unit.
    #[must_use]
    pub fn diminishing_returns(mut self, bits_per_work: f64, window: u64) -> Self {
        self.returns = Some(Returns {
            bits_per_work,
            window: window.max(1),
        });
        self
    }
}

/// Applies the rules on work to the running totals of one run.
pub(crate) struct Meter {
    rules: Stopping,
    window_start_bits: f64,
    window_start_work: u64,
}

impl Meter {
    pub(crate) fn new(rules: Stopping) -> Self {
        Self {
            rules,
            window_start_bits: 0.0,
            window_start_work: 0,
        }
    }

    #[inline]
    pub(crate) fn verdict(&mut self, bits: f64, work: u64) -> Option<Stop> {
        if self.rules.budget.is_some_and(|budget| work >= budget) {
            return Some(Stop::Budget);
        }
        let returns = self.rules.returns?;
        let spent = work - self.window_start_work;
        if spent < returns.window {
            return None;
        }
        let gained = bits - self.window_start_bits;
        (self.window_start_bits, self.window_start_work) = (bits, work);
        (gained < returns.bits_per_work * spent as f64).then_some(Stop::DiminishingReturns)
    }
}

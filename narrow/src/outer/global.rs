//! Narrows the whole domain again as the ceiling falls, for every box to share. Every constant here is tuning.

use surebox_propagate::Inconsistent;

use super::{Outer, Site};
use crate::eval::network::Network;

/// It is narrowed again once the gap is this share of what it was.
const GAP_SHARE: f64 = 0.5;
/// The share of the work that it may take, and while a box is unbounded, which makes each bound costly.
const WORK_SHARE: f64 = 0.1;
const UNBOUNDED_WORK_SHARE: f64 = 1.0;
/// The work of the boxes before its first turn, as a multiple of that of the first one.
const FIRST_WAIT: u64 = 4;

/// The ranges of the variables at the solutions whose objective is at most `ceiling`.
#[derive(Clone)]
pub(crate) struct Global {
    outer: Outer,
    network: Network,
    ceiling: f64,
    least: f64,
    is_refuted: bool,
    /// The work of the boxes at which it is first due.
    due: u64,
}

impl Global {
    /// It follows the first box, whose cuts it starts from.
    pub(crate) fn new(outer: &Outer, network: &Network) -> Self {
        let (mut network, due) = (network.clone(), FIRST_WAIT * outer.work());
        let is_refuted = network.load(&[]).is_err();
        let mut outer = outer.clone();
        outer.restart_work();
        network.work = 0;
        Self {
            least: outer.value.unwrap_or(f64::NEG_INFINITY),
            outer,
            network,
            ceiling: f64::INFINITY,
            is_refuted,
            due,
        }
    }

    pub(crate) fn work(&self) -> u64 {
        self.outer.work() + self.network.work
    }

    /// Narrows a box by what is known of the whole domain. `work` is that of the boxes so far.
    pub(crate) fn narrow(&mut self, site: &mut Site<'_>, work: u64) -> Result<(), Inconsistent> {
        let is_bounded = site.network.variables().iter().all(|x| x.is_bounded());
        let allowed = (work as f64
            * if is_bounded {
                WORK_SHARE
            } else {
                UNBOUNDED_WORK_SHARE
            }) as u64;
        let has_fallen = site.ceiling < self.ceiling
            && (self.ceiling - site.ceiling >= (1.0 - GAP_SHARE) * (self.ceiling - self.least)
                || !self.least.is_finite());
        if has_fallen
            && !self.is_refuted
            && self.work() <= allowed
            && (work >= self.due || !is_bounded)
        {
            self.ceiling = site.ceiling;
            self.is_refuted = self.update(site, work.max(self.due)).is_err();
        }
        match site.ceiling <= self.ceiling && self.ceiling.is_finite() {
            true if self.is_refuted => Err(Inconsistent),
            true => (self.network.variables().iter().enumerate())
                .try_for_each(|(variable, x)| site.network.narrow(variable, *x)),
            false => Ok(()),
        }
    }

    fn update(
        &mut self,
        &Site {
            problem,
            ceiling,
            stop,
            ..
        }: &Site<'_>,
        work: u64,
    ) -> Result<(), Inconsistent> {
        let site = &mut Site {
            problem,
            network: &mut self.network,
            ceiling,
            stop,
        };
        site.cap_objective(f64::NEG_INFINITY)?;
        self.outer.minimize(site, None)?;
        self.least = self.outer.value.unwrap_or(self.least);
        self.outer.tighten(site, 4 * work)
    }
}

//! Schedulers that rank contractors. Ranks are powers of two, so each operation takes constant time.

use std::collections::VecDeque;

use super::Scheduler;

const RANKS: usize = u64::BITS as usize;

/// One queue per rank; rank 0 is the most urgent.
#[derive(Clone, Debug, Default)]
struct RankedQueues {
    queues: Vec<VecDeque<usize>>,
    /// Bit `r` is set when queue `r` is not empty.
    occupied: u64,
    pending: Vec<bool>,
}

impl RankedQueues {
    fn resize(&mut self, count: usize) {
        self.queues.resize_with(RANKS, VecDeque::new);
        self.pending.resize(count, false);
    }

    fn push(&mut self, id: usize, rank: usize) {
        if !std::mem::replace(&mut self.pending[id], true) {
            self.queues[rank].push_back(id);
            self.occupied |= 1 << rank;
        }
    }

    /// The first occupied rank from `start` on, wrapping round.
    fn rank_from(&self, start: usize) -> Option<usize> {
        let offset = self.occupied.rotate_right(start as u32).trailing_zeros() as usize;
        (self.occupied != 0).then_some((start + offset) % RANKS)
    }

    fn pop(&mut self, rank: usize) -> Option<usize> {
        let id = self.queues[rank].pop_front()?;
        if self.queues[rank].is_empty() {
            self.occupied &= !(1 << rank);
        }
        self.pending[id] = false;
        Some(id)
    }
}

/// Runs cheap contractors to their fixpoint before a costlier one gets a turn.
///
/// Costs between the same two powers of two count as equal, and run in the order of waking.
#[derive(Clone, Debug, Default)]
pub struct ByCost {
    queues: RankedQueues,
    ranks: Vec<u8>,
}

impl Scheduler for ByCost {
    fn reset(&mut self, costs: &[u64]) {
        *self = Self::default();
        self.resize(costs);
    }

    fn wake(&mut self, id: usize) {
        self.queues.push(id, self.ranks[id].into());
    }

    fn next(&mut self) -> Option<usize> {
        self.queues.pop(self.queues.rank_from(0)?)
    }

    fn resize(&mut self, costs: &[u64]) {
        self.queues.resize(costs.len());
        self.ranks.truncate(costs.len());
        let added = &costs[self.ranks.len()..];
        self.ranks
            .extend(added.iter().map(|&cost| cost.max(1).ilog2() as u8));
    }
}

/// Prefers the contractors that lately gained the most bits per unit of work.
///
/// Every eighth turn goes round the ranks instead, so that none starves.
#[derive(Clone, Debug, Default)]
pub struct ByGain {
    queues: RankedQueues,
    /// A moving average of bits per unit of work.
    yields: Vec<f64>,
    turn: usize,
    fair_rank: usize,
}

impl ByGain {
    const FAIR_PERIOD: usize = 8;
    /// Yields of this many bits per unit of work, or more, share the first rank.
    const TOP_YIELD: f64 = 16.0;
}

impl Scheduler for ByGain {
    fn reset(&mut self, costs: &[u64]) {
        *self = Self::default();
        self.resize(costs);
    }

    fn wake(&mut self, id: usize) {
        // The cast saturates, which sends a yield of 0 to the last rank.
        let work_per_bit = (Self::TOP_YIELD / self.yields[id]) as u64;
        self.queues.push(id, work_per_bit.max(1).ilog2() as usize);
    }

    fn next(&mut self) -> Option<usize> {
        let mut rank = self.queues.rank_from(0)?;
        self.turn = (self.turn + 1) % Self::FAIR_PERIOD;
        if self.turn == 0 {
            rank = self.queues.rank_from(self.fair_rank)?;
            self.fair_rank = (rank + 1) % RANKS;
        }
        self.queues.pop(rank)
    }

    fn observe(&mut self, id: usize, bits: f64, work: u64) {
        let latest = (bits / work.max(1) as f64).min(Self::TOP_YIELD);
        self.yields[id] = 0.5 * (self.yields[id] + latest);
    }

    fn resize(&mut self, costs: &[u64]) {
        self.queues.resize(costs.len());
        self.yields.truncate(costs.len());
        // An untried contractor is expected to gain one bit.
        let added = &costs[self.yields.len()..];
        self.yields
            .extend(added.iter().map(|&cost| 1.0 / cost.max(1) as f64));
    }
}

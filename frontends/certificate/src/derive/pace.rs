//! Which tool narrows next. Work is counted in revisions of a node, so a run repeats exactly.

/// A tool is used freely if it gains at least this share of what the best does for its work.
const COMPETITIVE: f64 = 0.15;
/// Otherwise it waits until the rest of the search has done this many times its own work.
const PATIENCE: f64 = 6.0;
/// The share of a tool's record that outlives a use of it.
const MEMORY: f64 = 0.9;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tool {
    Shaving,
    Relaxation,
    Tangents,
}

#[derive(Clone, Copy, Default)]
struct Record {
    bits: f64,
    work: f64,
    /// The work that others must do before it is tried again.
    wait: f64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Pace([Record; 3]);

impl Pace {
    /// The relaxation is taken to have cost `work` and gained nothing, so that a large one waits.
    pub(super) fn new(work: f64) -> Self {
        let mut pace = Self::default();
        pace.0[Tool::Relaxation as usize] = Record {
            bits: 0.0,
            work: 1.0,
            wait: work,
        };
        pace
    }

    fn rate(&self, tool: usize) -> f64 {
        self.0[tool].bits / (self.0[tool].work + 1.0)
    }

    /// The tools, the one that has paid best first.
    pub(super) fn order(&self) -> [Tool; 3] {
        let mut tools = [Tool::Shaving, Tool::Relaxation, Tool::Tangents];
        tools.sort_by(|&a, &b| self.rate(b as usize).total_cmp(&self.rate(a as usize)));
        tools
    }

    pub(super) fn is_due(&self, tool: Tool) -> bool {
        let (own, best) = (tool as usize, self.order()[0] as usize);
        self.0[own].wait <= 0.0 || self.rate(own) >= COMPETITIVE * self.rate(best)
    }

    pub(super) fn record(&mut self, tool: Tool, bits: f64, work: f64) {
        self.0.iter_mut().for_each(|other| other.wait -= work);
        let own = &mut self.0[tool as usize];
        *own = Record {
            bits: MEMORY * own.bits + bits,
            work: MEMORY * own.work + work,
            wait: PATIENCE * work,
        };
    }
}

//! The log of overwritten domains.

/// The old values of narrowed variables, oldest first, so that narrowing can be undone.
#[derive(Clone, Debug)]
pub struct Trail<D> {
    entries: Vec<(usize, D)>,
}

/// A position in a [`Trail`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct TrailMark(usize);

impl TrailMark {
    /// The position before any change.
    pub const START: Self = Self(0);
}

impl<D> Default for Trail<D> {
    fn default() -> Self {
        Self::new()
    }
}

impl<D> Trail<D> {
    /// An empty trail.
    pub const fn new() -> Self {
        Self {
            entries: Vec::new(),
        }
    }

    /// The present position.
    #[inline]
    pub fn mark(&self) -> TrailMark {
        TrailMark(self.entries.len())
    }

    /// Restores `domains` to what they were at `mark`.
    pub fn undo(&mut self, mark: TrailMark, domains: &mut [D]) {
        let start = mark.0.min(self.entries.len());
        for (variable, old) in self.entries.drain(start..).rev() {
            domains[variable] = old;
        }
    }

    /// Each change since `mark`, as the variable and its old value. A variable may repeat.
    #[inline]
    pub fn since(&self, mark: TrailMark) -> &[(usize, D)] {
        self.entries.get(mark.0..).unwrap_or_default()
    }

    /// Forgets every change, and keeps the memory.
    #[inline]
    pub fn clear(&mut self) {
        self.entries.clear();
    }

    #[inline]
    pub(crate) fn record(&mut self, variable: usize, old: D) {
        self.entries.push((variable, old));
    }
}

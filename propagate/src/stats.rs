//! Watching a run, and the table of what each contractor gained and cost.

use std::fmt;

/// One call of a contractor.
#[derive(Debug)]
#[non_exhaustive]
pub struct Step<'a, D> {
    /// The contractor's number in its engine.
    pub id: usize,
    /// The contractor's name.
    pub name: &'a str,
    /// The fall in the logarithm of the volume. A failed call is credited with what it narrowed.
    pub bits: f64,
    /// The work spent.
    pub work: u64,
    /// Whether the call proved that there is no solution.
    pub failed: bool,
    /// The variables narrowed, with their old values, oldest first.
    pub changes: &'a [(usize, D)],
    /// All domains after the call.
    pub domains: &'a [D],
}

/// Receives each step of a run. Closures, [`Stats`] and `()`, which ignores them, are observers.
pub trait Observer<D> {
    /// Called after each call of a contractor.
    fn step(&mut self, step: &Step<'_, D>);

    /// Whether steps are wanted. When they are not, the engine does not prepare them.
    fn is_listening(&self) -> bool {
        true
    }
}

impl<D> Observer<D> for () {
    fn step(&mut self, _step: &Step<'_, D>) {}

    fn is_listening(&self) -> bool {
        false
    }
}

impl<D, F: FnMut(&Step<'_, D>)> Observer<D> for F {
    fn step(&mut self, step: &Step<'_, D>) {
        self(step);
    }
}

/// The totals of the contractors that share a name.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct StatsRow {
    /// The contractors' name.
    pub name: String,
    /// The number of calls.
    pub calls: u64,
    /// The number of calls that proved inconsistency.
    pub failures: u64,
    /// The bits gained.
    pub bits: f64,
    /// The work spent.
    pub work: u64,
}

/// Calls, bits and work by contractor name. `Display` prints the table.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Stats {
    rows: Vec<StatsRow>,
}

impl Stats {
    /// The rows, sorted by name.
    pub fn rows(&self) -> &[StatsRow] {
        &self.rows
    }

    /// Counts one call.
    pub fn record(&mut self, name: &str, bits: f64, work: u64, failed: bool) {
        self.row(name).add(1, failed.into(), bits, work);
    }

    /// Adds the totals of another table, such as another thread's.
    pub fn merge(&mut self, other: &Self) {
        for row in &other.rows {
            self.row(&row.name)
                .add(row.calls, row.failures, row.bits, row.work);
        }
    }

    fn row(&mut self, name: &str) -> &mut StatsRow {
        let found = self
            .rows
            .binary_search_by(|row| row.name.as_str().cmp(name));
        let position = found.unwrap_or_else(|position| {
            self.rows.insert(
                position,
                StatsRow {
                    name: name.to_owned(),
                    ..StatsRow::default()
                },
            );
            position
        });
        &mut self.rows[position]
    }
}

impl StatsRow {
    fn add(&mut self, calls: u64, failures: u64, bits: f64, work: u64) {
        self.calls += calls;
        self.failures += failures;
        self.bits += bits;
        self.work = self.work.saturating_add(work);
    }
}

impl<D> Observer<D> for Stats {
    fn step(&mut self, step: &Step<'_, D>) {
        self.record(step.name, step.bits, step.work, step.failed);
    }
}

impl fmt::Display for Stats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let title = "contractor";
        let lengths = self.rows.iter().map(|row| row.name.chars().count());
        let width = lengths.fold(title.len(), usize::max);
        writeln!(
            f,
            "{title:width$} {:>12} {:>12} {:>14} {:>14} {:>10}",
            "calls", "failures", "bits", "work", "bits/work"
        )?;
        for StatsRow {
            name,
            calls,
            failures,
            bits,
            work,
        } in &self.rows
        {
            let rate = bits / (*work).max(1) as f64;
            writeln!(
                f,
                "{name:width$} {calls:>12} {failures:>12} {bits:>14.1} {work:>14} {rate:>10.2e}"
            )?;
        }
        Ok(())
    }
}

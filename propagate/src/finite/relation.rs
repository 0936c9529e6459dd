use crate::Domain;
use crate::domain::widen;

/// A set of tuples indexed by variables.
///
/// A row holds one domain per variable and stands for their product, so it can be one tuple or a
/// whole box of them. The relation is the union of its rows.
#[derive(Clone, Debug)]
pub struct Relation<D> {
    /// Ascending, with no repeats.
    variables: Vec<usize>,
    rows: Vec<Vec<D>>,
}

/// A row whose length is not the number of variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("row {row} has {found} entries, but the relation is applied to {expected} variables")]
pub struct ArityMismatch {
    row: usize,
    found: usize,
    expected: usize,
}

impl<D: Domain> Relation<D> {
    /// Applies `rows` to `arguments`: column `k` constrains variable `arguments[k]`.
    ///
    /// A variable may repeat, and its columns must then agree. The table of squares applied to
    /// `(x, x)` says that `x` is 0 or 1.
    pub fn new<R: AsRef<[D]>>(
        arguments: &[usize],
        rows: impl IntoIterator<Item = R>,
    ) -> Result<Self, ArityMismatch> {
        let mut relation = Self::over(arguments.iter().copied());
        for (row, entries) in rows.into_iter().enumerate() {
            let (found, expected) = (entries.as_ref().len(), arguments.len());
            if found != expected {
                return Err(ArityMismatch {
                    row,
                    found,
                    expected,
                });
            }
            relation.insert(arguments.iter().zip(entries.as_ref()));
        }
        Ok(relation)
    }

    /// The variables, in ascending order.
    pub fn variables(&self) -> &[usize] {
        &self.variables
    }

    /// The rows, with columns in the order of [`variables`](Self::variables). None is empty.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[D]> {
        self.rows.iter().map(Vec::as_slice)
    }

    /// The tuples over the variables of both whose parts are in both.
    #[must_use]
    pub fn join(&self, other: &Self) -> Self {
        let mut joined = Self::over(self.variables.iter().chain(&other.variables).copied());
        for left in &self.rows {
            for right in &other.rows {
                joined.insert(
                    self.variables
                        .iter()
                        .zip(left)
                        .chain(other.variables.iter().zip(right)),
                );
            }
        }
        joined
    }

    /// Forgets every variable that is not in `kept`.
    #[must_use]
    pub fn project(&self, kept: &[usize]) -> Self {
        let mut projection =
            Self::over(self.variables.iter().copied().filter(|v| kept.contains(v)));
        for row in &self.rows {
            projection.insert(self.variables.iter().zip(row));
        }
        projection.rows.dedup();
        projection
    }

    /// Extends the relation to a variable that ranges freely over `universe`.
    #[must_use]
    pub fn cylinder(&self, variable: usize, universe: D) -> Self {
        self.join(&Self {
            variables: vec![variable],
            rows: vec![vec![universe]],
        })
    }

    /// The box operator: the least box that holds the relation, or `None` if it is empty.
    pub fn bounding_box(&self) -> Option<Vec<D>> {
        let mut hulls = vec![None; self.variables.len()];
        for row in &self.rows {
            hulls
                .iter_mut()
                .zip(row)
                .for_each(|(hull, entry)| widen(hull, entry));
        }
        (!self.rows.is_empty()).then(|| hulls.into_iter().flatten().collect())
    }

    fn over(variables: impl Iterator<Item = usize>) -> Self {
        Self {
            variables: crate::contractor::distinct(variables),
            rows: Vec::new(),
        }
    }

    /// Adds the row that meets all the entries given for each variable, unless it is empty.
    fn insert<'a>(&mut self, entries: impl Iterator<Item = (&'a usize, &'a D)>) {
        let mut row: Vec<Option<D>> = vec![None; self.variables.len()];
        for (variable, entry) in entries {
            if let Ok(column) = self.variables.binary_search(variable) {
                let met = row[column]
                    .as_ref()
                    .map_or_else(|| entry.clone(), |old| old.meet(entry));
                if met.is_inconsistent() {
                    return;
                }
                row[column] = Some(met);
            }
        }
        self.rows.push(row.into_iter().flatten().collect());
    }
}

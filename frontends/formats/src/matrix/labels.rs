//! The labels of a table's rows, and how those of two tables pair up.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Matrix;
use crate::error::shorten;

/// One way to name every row, or every column.
pub(super) type Names = Vec<String>;

/// Which value of a right-hand side belongs to each row of a matrix.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pairing {
    /// They go in order: their labels agree, or one of the two has none.
    InOrder,
    /// The labels are the same in another order. This is the row of each value.
    Reordered(Vec<usize>),
    /// They go in order, since no label is in both. These are the first of each, fit for a message.
    Unrelated(String, String),
    /// The labels say neither one thing nor the other, for this reason.
    Conflict(String),
}

impl Matrix {
    /// Pairs the values of `right_side`, one column or one row, with the rows by their labels.
    pub fn pair_with(&self, right_side: &Self) -> Pairing {
        let theirs = match right_side.columns {
            1 => &right_side.row_names,
            _ => &right_side.column_names,
        };
        let by_rows = best_pairing(&self.row_names, theirs);
        match (&by_rows, best_pairing(&self.column_names, theirs)) {
            (Pairing::InOrder, Pairing::Reordered(_)) if self.row_names.is_empty() => {
                Pairing::Conflict(format!(
                    "the values, from `{}` on, are labelled like the columns but in another order, \
                     and the rows have no labels",
                    shorten(&theirs[0][0])
                ))
            }
            _ => by_rows,
        }
    }
}

/// Pairs by the two namings that share most labels. Case and spaces count only if they must.
fn best_pairing(ours: &[Names], theirs: &[Names]) -> Pairing {
    let exact: fn(&str) -> String = str::to_owned;
    let folded: fn(&str) -> String = |name| name.to_lowercase().split_whitespace().collect();
    let mut best = None;
    for (ours, theirs) in ours.iter().flat_map(|a| theirs.iter().map(move |b| (a, b))) {
        for key in [exact, folded]
            .into_iter()
            .filter(|_| ours.len() == theirs.len())
        {
            let keys = [ours, theirs].map(|names| names.iter().map(|x| key(x)).collect::<Names>());
            let [a, b] = [0, 1].map(|side| keys[side].iter().collect::<FxHashSet<_>>());
            let shared = a.intersection(&b).filter(|key| !key.is_empty()).count();
            if best.as_ref().is_none_or(|(most, _)| shared > *most) {
                let pairing = match shared {
                    0 => Pairing::Unrelated(shorten(&ours[0]), shorten(&theirs[0])),
                    _ => pair(&keys, [ours, theirs]),
                };
                best = Some((shared, pairing));
            }
        }
    }
    best.map_or(Pairing::InOrder, |(_, pairing)| pairing)
}

fn pair([ours, theirs]: &[Names; 2], names: [&Names; 2]) -> Pairing {
    if ours
        .iter()
        .zip(theirs)
        .all(|(a, b)| a == b || a.is_empty() || b.is_empty())
    {
        return Pairing::InOrder;
    }
    let repeated = |name: &str| {
        let name = shorten(name);
        Pairing::Conflict(format!(
            "the labels are in different orders, and `{name}` is repeated"
        ))
    };
    let mut free = FxHashMap::default();
    for (row, key) in ours.iter().enumerate() {
        if free.insert(key, Some(row)).is_some() {
            return repeated(&names[0][row]);
        }
    }
    let mut rows = Vec::with_capacity(ours.len());
    for (key, name) in theirs.iter().zip(names[1]) {
        match free.get_mut(key).map(Option::take) {
            Some(Some(row)) => rows.push(row),
            Some(None) => return repeated(name),
            None => {
                let present: FxHashSet<_> = theirs.iter().collect();
                let lone = ours.iter().position(|key| !present.contains(key));
                return Pairing::Conflict(format!(
                    "a value is labelled `{}` but no row is, and the row `{}` has no value",
                    shorten(name),
                    shorten(&names[0][lone.unwrap_or(0)])
                ));
            }
        }
    }
    Pairing::Reordered(rows)
}

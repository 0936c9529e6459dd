//! The rows that stay linear when multiplied by a column (Sherali and Adams).

use std::sync::Arc;

use rustc_hash::FxHashMap;
use surebox_interval_core::Interval;

use super::{Column, Shape};
use crate::eval::Curve;
use crate::outer::row::{Affine, Row};

/// Tuning: the most terms of all of them together.
const MOST_TERMS: usize = 50_000;

#[derive(Debug)]
pub(in crate::outer) struct RowProduct {
    pub(in crate::outer) row: Arc<Row>,
    pub(in crate::outer) column: u32,
    /// The row's combination times the column.
    pub(in crate::outer) product: Affine,
}

/// For a column that is `(a x + p)(b y + q)`, the columns `x` and `y`, and their product as a form.
fn plain_product(column: &Column, place: u32) -> Option<([u32; 2], Affine)> {
    let [left, right] = match &column.shape {
        Shape::Product([a, b]) => [&a.form, &b.form],
        Shape::Curve(Curve::Power(2), a, _) => [&a.form; 2],
        _ => return None,
    };
    let (&[(x, a)], &[(y, b)]) = (&left.terms[..], &right.terms[..]) else {
        return None;
    };
    let (p, q) = (left.constant / a, right.constant / b);
    let terms = vec![(place, (a * b).recip()), (x, -q), (y, -p)];
    Some((
        [x, y],
        Affine {
            constant: -p * q,
            terms,
        }
        .collected(),
    ))
}

pub(super) fn find(columns: &[Column], rows: &[Arc<Row>]) -> Vec<RowProduct> {
    let (mut products, mut partners) = (FxHashMap::default(), vec![Vec::new(); columns.len()]);
    for (column, place) in columns.iter().zip(0..) {
        let is_binary = column.is_integer && column.whole.is_subset(Interval::new(0.0, 1.0));
        let own = is_binary.then(|| ([place; 2], Affine::column(place)));
        for ([x, y], form) in plain_product(column, place).into_iter().chain(own) {
            for pair in [[x, y], [y, x]] {
                if products.insert(pair, form.clone()).is_none() {
                    partners[pair[0] as usize].push(pair[1]);
                }
            }
        }
    }
    let (mut found, mut size) = (Vec::new(), 0);
    for row in rows.iter().filter(|row| row.terms.len() > 1) {
        let fewest = row
            .terms
            .iter()
            .map(|term| &partners[term.0 as usize])
            .min_by_key(|x| x.len());
        for &column in fewest.into_iter().flatten() {
            let part = |&(other, factor): &(u32, surebox_interval_core::ball::Ball)| {
                Some((factor.tight_interval(), products.get(&[other, column])?))
            };
            if size < MOST_TERMS
                && let Some(parts) = row.terms.iter().map(part).collect::<Option<Vec<_>>>()
            {
                size += parts.len();
                found.push(RowProduct {
                    row: row.clone(),
                    column,
                    product: Affine::sum(Interval::ZERO, parts),
                });
            }
        }
    }
    found
}

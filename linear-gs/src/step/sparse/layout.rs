//! The order of elimination and the pattern of the factors, kept while the matrix keeps its pattern.

use super::{Effort, Rows};
use crate::point::{Fill, UNMATCHED, band_order, minimum_degree};

/// Tuning: a band that reaches no further from the diagonal is eliminated as a band.
const WIDEST_REACH: usize = 6;
/// A limit on time and memory: the most steps of a factorisation.
const MOST_UPDATES: u64 = 4_000_000_000;
/// Tuning: the dense step is quicker than factors that take the cube of the rows, over this, in steps.
const DENSE_ADVANTAGE: u64 = 16;

#[derive(Clone, Debug, Default)]
pub(super) struct Layout {
    /// What it was made for: the number of pivots, and for each entry the pivots of its row and column.
    pattern: (usize, Vec<[u32; 2]>),
    /// The pivots in their order, unless the factors would be too dense.
    order: Option<Vec<u32>>,
    /// How far the entries lie from the diagonal, if they form a narrow band.
    pub(super) reach: Option<usize>,
    pub(super) fill: Fill,
}

/// The place of each number in a permutation.
fn places(order: &[u32]) -> Vec<u32> {
    let mut places = vec![0; order.len()];
    (order.iter().zip(0..)).for_each(|(&node, place)| places[node as usize] = place);
    places
}

impl Layout {
    /// The rows that have a pivot among `count` columns, in the order of elimination.
    pub(super) fn order(
        &mut self,
        rows: &Rows,
        pivots: &[usize],
        count: usize,
        effort: &mut Effort<'_>,
    ) -> Option<Vec<usize>> {
        let kept: Vec<usize> = (0..rows.len())
            .filter(|&row| pivots[row] != UNMATCHED)
            .collect();
        let mut nodes = vec![None; count];
        (kept.iter().zip(0..)).for_each(|(&row, node)| nodes[pivots[row]] = Some(node));
        let mut pairs = Vec::with_capacity(rows.entries.len());
        for (&row, node) in kept.iter().zip(0..) {
            pairs.extend(
                rows.row(row)
                    .iter()
                    .filter_map(|x| Some([node, nodes[x.0]?])),
            );
        }
        let pattern = (kept.len(), pairs);
        if pattern != self.pattern {
            self.pattern = pattern;
            self.order = self.lay_out(effort);
            if effort.stop()() {
                *self = Self::default();
            }
        }
        Some(
            self.order
                .as_ref()?
                .iter()
                .map(|&x| kept[x as usize])
                .collect(),
        )
    }

    fn lay_out(&mut self, effort: &mut Effort<'_>) -> Option<Vec<u32>> {
        let (size, pairs) = (self.pattern.0, &self.pattern.1);
        *effort.work += 4 * pairs.len() as u64;
        let order = band_order(size, pairs);
        let place = places(&order);
        let distance = |&[i, j]: &[u32; 2]| place[i as usize].abs_diff(place[j as usize]) as usize;
        self.reach = Some(pairs.iter().map(distance).max()?).filter(|&x| x <= WIDEST_REACH);
        if let Some(reach) = self.reach {
            let later =
                |step: usize| (step as u32 + 1..size.min(step + reach + 1) as u32).collect();
            self.fill = Fill::new((0..size).map(later));
            return Some(order);
        }
        let most = MOST_UPDATES.min((size as u64).saturating_pow(3) / DENSE_ADVANTAGE);
        let Some(steps) = minimum_degree(size, pairs, most, &effort.stop()) else {
            *effort.work += most / super::STEPS_PER_WORK;
            return None;
        };
        let order: Vec<u32> = steps.iter().map(|step| step.0).collect();
        let place = places(&order);
        let later =
            |(_, nodes): (u32, Vec<u32>)| nodes.iter().map(|&x| place[x as usize]).collect();
        self.fill = Fill::new(steps.into_iter().map(later));
        *effort.work += self.fill.updates() / 2;
        Some(order)
    }
}

//! Floating-point elimination. Nothing here needs to be trusted.

use nalgebra::{DMatrix, DMatrixView, DMatrixViewMut};

use super::MidRad;
use crate::System;
use crate::numeric::{add_multiple, vectorized};

/// Panels this narrow are not worth a matrix product.
const PANEL: usize = 8;

/// Gauss-Jordan inversion in place with partial pivoting. It is recursive in the columns, so that
/// nearly all the work is done by the matrix product.
pub(super) fn invert(mut matrix: DMatrix<f64>) -> Option<DMatrix<f64>> {
    let size = matrix.nrows();
    let mut swaps = vec![0; size];
    eliminate(matrix.as_mut_slice(), size, 0, &mut swaps, &mut Vec::new())?;
    for (k, &other) in swaps.iter().enumerate().rev() {
        matrix.swap_columns(k, other);
    }
    Some(matrix)
}

/// Replaces the columns from `first` on by those of the transformation that eliminates them.
fn eliminate(
    panel: &mut [f64],
    size: usize,
    first: usize,
    swaps: &mut [usize],
    scratch: &mut Vec<f64>,
) -> Option<()> {
    if swaps.len() <= PANEL {
        return vectorized(
            #[inline(always)]
            || eliminate_narrow(panel, size, first, swaps),
        );
    }
    let half = (swaps.len() / 2).next_multiple_of(PANEL);
    let (left, right) = panel.split_at_mut(half * size);
    let (left_swaps, right_swaps) = swaps.split_at_mut(half);
    eliminate(left, size, first, left_swaps, scratch)?;
    transform(right, left, first, left_swaps, scratch);
    eliminate(right, size, first + half, right_swaps, scratch)?;
    transform(left, right, first + half, right_swaps, scratch);
    Some(())
}

/// Applies the row operations recorded in `panel` and `swaps` to other columns.
fn transform(
    columns: &mut [f64],
    panel: &[f64],
    first: usize,
    swaps: &[usize],
    pivot_rows: &mut Vec<f64>,
) {
    let (width, size) = (swaps.len(), panel.len() / swaps.len());
    pivot_rows.clear();
    for column in columns.chunks_exact_mut(size) {
        for (k, &other) in swaps.iter().enumerate() {
            column.swap(first + k, other);
        }
        pivot_rows.extend_from_slice(&column[first..first + width]);
        column[first..first + width].fill(0.0);
    }
    let count = columns.len() / size;
    let panel = DMatrixView::from_slice(panel, size, width);
    let pivot_rows = DMatrixView::from_slice(pivot_rows, width, count);
    DMatrixViewMut::from_slice(columns, size, count).gemm(1.0, &panel, &pivot_rows, 1.0);
}

#[inline(always)]
fn eliminate_narrow(
    panel: &mut [f64],
    size: usize,
    first: usize,
    swaps: &mut [usize],
) -> Option<()> {
    for (k, swap) in swaps.iter_mut().enumerate() {
        let row = first + k;
        let (before, rest) = panel.split_at_mut(k * size);
        let (column, after) = rest.split_at_mut(size);
        *swap = row + position_of_largest(&column[row..]);
        column.swap(row, *swap);
        let reciprocal = Some(column[row].recip()).filter(|x| x.is_finite())?;
        column[row] = -1.0;
        column.iter_mut().for_each(|x| *x *= -reciprocal);
        for other in before
            .chunks_exact_mut(size)
            .chain(after.chunks_exact_mut(size))
        {
            other.swap(row, *swap);
            let factor = std::mem::take(&mut other[row]);
            add_multiple(other, factor, column);
        }
    }
    Some(())
}

/// Magnitudes are compared by their bits, which vectorises.
#[inline(always)]
fn position_of_largest(values: &[f64]) -> usize {
    let largest = values
        .iter()
        .fold(0, |largest, x| x.abs().to_bits().max(largest));
    values
        .iter()
        .position(|x| x.abs().to_bits() == largest)
        .unwrap_or(0)
}

/// The (row, column) of each pivot above `negligible`, under complete pivoting.
pub(in crate::verified) fn complete_pivots(
    system: &System,
    negligible: f64,
) -> Option<Vec<(usize, usize)>> {
    let matrix = super::fits(system).then(|| MidRad::coefficients(system).mid)?;
    let height = matrix.nrows().max(1);
    let mut entries: Vec<f64> = matrix.data.into();
    let mut pivots = Vec::new();
    vectorized(
        #[inline(always)]
        || {
            while !entries.is_empty() {
                let position = position_of_largest(&entries);
                let (row, column, pivot) =
                    (position % height, position / height, entries[position]);
                if pivot.abs() <= negligible || !pivot.is_finite() {
                    break;
                }
                pivots.push((row, column));
                let pivot_column = entries[column * height..][..height].to_vec();
                for other in entries
                    .chunks_exact_mut(height)
                    .filter(|other| other[row] != 0.0)
                {
                    add_multiple(other, -other[row] / pivot, &pivot_column);
                    other[row] = 0.0;
                }
            }
        },
    );
    Some(pivots)
}

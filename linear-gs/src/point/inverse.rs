//! The approximate inverse, by Gauss-Jordan elimination in place with partial pivoting.

use nalgebra::{DMatrix, DMatrixView, DMatrixViewMut};

use super::{axpy, position_of_largest, vectorized};

/// Panels this narrow are not worth a matrix product.
const PANEL: usize = 8;

/// An approximate inverse, or `None` at a zero pivot. It is recursive in the columns, so that nearly
/// all the work is done by the matrix product.
///
/// # Panics
/// If the matrix is not square.
pub fn invert(mut matrix: DMatrix<f64>) -> Option<DMatrix<f64>> {
    assert!(matrix.is_square(), "only a square matrix has an inverse");
    let size = matrix.nrows();
    let mut swaps = vec![0; size];
    eliminate(matrix.as_mut_slice(), size, 0, &mut swaps, &mut Vec::new())?;
    undo_swaps(matrix.as_mut_slice(), size, &swaps);
    Some(matrix)
}

/// As [`invert`], in one panel: it skips zeros, allocates nothing, can be stopped, and gives the same
/// bits on every processor. There is a column for each of `swaps`, padded with zeros to `height`.
#[inline(always)]
pub(crate) fn invert_by_columns(
    matrix: &mut [f64],
    height: usize,
    swaps: &mut [usize],
    stop: &impl Fn() -> bool,
) -> Option<()> {
    eliminate_panel(matrix, height, 0, swaps, stop)?;
    undo_swaps(matrix, height, swaps);
    Some(())
}

/// Swapping two rows of a matrix swaps those columns of its inverse.
#[inline(always)]
fn undo_swaps(matrix: &mut [f64], height: usize, swaps: &[usize]) {
    for (k, &other) in swaps
        .iter()
        .enumerate()
        .rev()
        .filter(|(k, other)| k < other)
    {
        let (left, right) = matrix.split_at_mut(other * height);
        left[k * height..][..height].swap_with_slice(&mut right[..height]);
    }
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
            || eliminate_panel(panel, size, first, swaps, &|| false),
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
fn eliminate_panel(
    panel: &mut [f64],
    size: usize,
    first: usize,
    swaps: &mut [usize],
    stop: &impl Fn() -> bool,
) -> Option<()> {
    for (k, swap) in swaps.iter_mut().enumerate() {
        let row = first + k;
        let (before, rest) = panel.split_at_mut(k * size);
        let (column, after) = rest.split_at_mut(size);
        *swap = row + position_of_largest(&column[row..]);
        column.swap(row, *swap);
        // A zero pivot times its reciprocal is NaN, and so is an infinite one.
        let reciprocal = column[row].recip();
        if !(reciprocal * column[row]).is_finite() || stop() {
            return None;
        }
        column[row] = -1.0;
        column.iter_mut().for_each(|x| *x *= -reciprocal);
        for others in [before, after] {
            for other in others.chunks_exact_mut(size) {
                let factor = other[*swap];
                other[*swap] = other[row];
                other[row] = 0.0;
                if factor != 0.0 {
                    axpy(other, factor, column);
                }
            }
        }
    }
    Some(())
}

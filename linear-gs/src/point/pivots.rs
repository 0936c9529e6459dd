//! The choice of independent rows and columns.

use nalgebra::DMatrix;

use super::{axpy, position_of_largest, vectorized};

/// The (row, column) of each pivot above `negligible`, in Gaussian elimination with complete
/// pivoting. Of equal candidates it takes the first, by columns. The choice is the same on every
/// processor.
pub fn complete_pivots(matrix: DMatrix<f64>, negligible: f64) -> Vec<(usize, usize)> {
    let height = matrix.nrows().max(1);
    let mut columns: Vec<usize> = (0..matrix.ncols()).collect();
    let mut entries: Vec<f64> = matrix.data.into();
    let (mut pivots, mut pivot_column) = (Vec::new(), Vec::new());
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
                pivots.push((row, columns.remove(column)));
                pivot_column.clear();
                pivot_column.extend(entries.drain(column * height..(column + 1) * height));
                for other in entries
                    .chunks_exact_mut(height)
                    .filter(|other| other[row] != 0.0)
                {
                    axpy(other, -other[row] / pivot, &pivot_column);
                    other[row] = 0.0;
                }
            }
        },
    );
    pivots
}

//! Enclosing the common real eigenvalues of commuting matrices, by Gershgorin's argument.
//!
//! Let `M_i w = x_i w` for each `i`, with `w` not 0. Take any regular `U` and any diagonal `L_i`, and
//! put `y = U w` and `R_i = U M_i - L_i U`. Then `(x_i - L_i) y = R_i U⁻¹ y`. In the row `j` where `|y_j|`
//! is largest, `|x_i - L_ij| <= (|R_i| |U⁻¹| 1)_j`, for every `i` at once. So each row gives a box, and
//! the boxes cover the roots. `U` and `L_i` are only guesses, at left eigenvectors and eigenvalues.

use nalgebra::{Complex, DMatrix, DVector, Schur};
use surebox_interval_core::Interval;
use surebox_interval_core::ball::{Ball, TINY, gamma, inflate};

use crate::quotient::Matrix;
use crate::{Budget, GaveUp};

type Complexes = DMatrix<Complex<f64>>;

/// An upper bound on the modulus, which unlike it does not underflow.
fn size_of(z: Complex<f64>) -> f64 {
    z.re.abs() + z.im.abs()
}

/// Powers of two by which a similarity evens out the rows and columns (Osborne).
fn balance(sizes: &DMatrix<f64>) -> Vec<f64> {
    let mut scales = vec![1.0; sizes.nrows()];
    for place in (0..12).flat_map(|_| 0..sizes.nrows()) {
        let others = || (0..sizes.nrows()).filter(|&other| other != place);
        let row: f64 = others().map(|k| sizes[(place, k)] * scales[k]).sum();
        let column: f64 = others().map(|k| sizes[(k, place)] / scales[k]).sum();
        if (row / column).is_normal() {
            scales[place] = (0.5 * (row / column).log2())
                .round()
                .clamp(-400.0, 400.0)
                .exp2();
        }
    }
    scales
}

/// The midpoints and radii of each matrix, after one similarity, which keeps the eigenvalues.
fn balanced(matrices: &[Matrix<Interval>]) -> Vec<[DMatrix<f64>; 2]> {
    let size = matrices[0].len();
    let sizes = DMatrix::from_fn(size, size, |r, c| {
        matrices.iter().map(|m| m[r][c].mag()).sum()
    });
    let scales = balance(&sizes);
    let parts = |matrix: &Matrix<Interval>| {
        let ball = |r: usize, c: usize| Ball::tightly_around(matrix[r][c] * scales[c] / scales[r]);
        [
            DMatrix::from_fn(size, size, |r, c| ball(r, c).mid),
            DMatrix::from_fn(size, size, |r, c| ball(r, c).rad),
        ]
    };
    matrices.iter().map(parts).collect()
}

/// A guess at the left eigenvectors, as rows, of a generic combination of the matrices.
fn left_eigenvectors(matrices: &[[DMatrix<f64>; 2]]) -> Option<Complexes> {
    let size = matrices[0][0].nrows();
    let mut mixed = Complexes::zeros(size, size);
    for (place, [middle, _]) in matrices.iter().enumerate() {
        let weight =
            Complex::new(0.0, 2.399_963 * place as f64).exp() * (1.0 + 0.137 * place as f64);
        let scale = (middle.amax() + TINY).sqrt();
        mixed += middle.map(|x| weight * x / scale);
    }
    let mixed = mixed.unscale(mixed.camax() + TINY);
    let (unitary, upper) = Schur::try_new(mixed, f64::EPSILON, 60 * size)?.unpack();
    let mut rows = Complexes::identity(size, size);
    for (row, column) in (0..size).flat_map(|row| (row + 1..size).map(move |column| (row, column)))
    {
        let sum: Complex<f64> = (row..column)
            .map(|k| rows[(row, k)] * upper[(k, column)])
            .sum();
        let gap = upper[(row, row)] - upper[(column, column)];
        // The vectors of a multiple root would be parallel. Leaving them mixed keeps `U` regular.
        let is_apart = size_of(gap) > 1e-6 * size_of(sum) && size_of(gap) > 1e-14;
        rows[(row, column)] = if is_apart {
            sum / gap
        } else {
            Complex::default()
        };
    }
    let mut vectors = product(&rows, &unitary.adjoint());
    for mut row in vectors.row_iter_mut() {
        let largest = row.camax();
        row.unscale_mut(largest);
    }
    Some(vectors)
}

fn split(matrix: &Complexes) -> [DMatrix<f64>; 2] {
    [matrix.map(|z| z.re), matrix.map(|z| z.im)]
}

/// Each part of each entry is a sum of `2n` products, in some order. So in the measure of `size_of`,
/// the error is at most `gamma(2n) |a| |b|`, and what underflows.
fn product(a: &Complexes, b: &Complexes) -> Complexes {
    let ([p, q], [r, s]) = (split(a), split(b));
    (&p * &r - &q * &s).zip_map(&(&p * &s + &q * &r), Complex::new)
}

/// An upper bound on the product of a matrix and a vector that are not negative.
fn bound(matrix: &DMatrix<f64>, vector: &DVector<f64>) -> DVector<f64> {
    (matrix * vector).map(|x| inflate(x, 2 * vector.len() + 4) + TINY * (1.0 + vector.len() as f64))
}

/// An upper bound on `|U⁻¹| 1`. With `V` near the inverse and `e >= ‖I - U V‖`, `U⁻¹ = V (U V)⁻¹`, and
/// the rows of `|(U V)⁻¹|` sum to at most `1 / (1 - e)`.
fn inverse_bound(vectors: &Complexes) -> Option<DVector<f64>> {
    let (size, inverse) = (vectors.nrows(), vectors.clone().try_inverse()?);
    let ones = DVector::from_element(size, 1.0);
    let sums = bound(&inverse.map(size_of), &ones);
    let defect = (product(vectors, &inverse) - Complexes::identity(size, size)).map(size_of);
    let errors = bound(&defect, &ones) + gamma(2 * size + 2) * bound(&vectors.map(size_of), &sums);
    // Rounding the last few operations cannot take 0.4 to 0.5. NaN fails the test.
    errors.iter().all(|error| *error < 0.4).then(|| 2.0 * sums)
}

/// For each row, the real values of one variable that its disc holds.
fn discs(
    [middle, radius]: &[DMatrix<f64>; 2],
    vectors: &Complexes,
    reach: &DVector<f64>,
) -> Vec<Interval> {
    let (size, sizes) = (middle.nrows(), vectors.map(size_of));
    let [real, imaginary] = split(vectors).map(|part| part * middle);
    let mut residual = real.zip_map(&imaginary, Complex::new);
    let mut centres = Vec::new();
    for (mut row, vector) in residual.row_iter_mut().zip(vectors.row_iter()) {
        centres.push(vector.dotc(&row) / vector.norm_squared());
        row -= vector * centres[centres.len() - 1];
    }
    // The product with the middle errs by `gamma(n)` of its terms. The rest of a residual is a complex
    // product and a subtraction, which is four roundings more, of those terms and of `|centre| |U|`.
    let rounding = gamma(size + 6);
    let spread = bound(&(radius + middle.abs() * rounding), reach)
        .add_scalar(TINY * reach.sum() * size as f64);
    let (known, hidden) = (bound(&residual.map(size_of), reach), bound(&sizes, &spread));
    let own = bound(&sizes, reach);
    let disc = |(row, centre): (usize, &Complex<f64>)| {
        let radius = inflate(
            known[row] + hidden[row] + rounding * size_of(*centre) * own[row],
            12,
        );
        match radius.is_finite() && centre.is_finite() {
            false => Interval::ENTIRE,
            true if centre.im.abs() > radius => Interval::EMPTY,
            true => Interval::new(-radius, radius) + centre.re,
        }
    };
    centres.iter().enumerate().map(disc).collect()
}

/// Boxes that cover the real roots.
pub fn cover(
    matrices: &[Matrix<Interval>],
    budget: &mut Budget<'_>,
) -> Result<Vec<Vec<Interval>>, GaveUp> {
    if matrices.is_empty() {
        return Ok(vec![Vec::new()]);
    }
    let (size, matrices) = (matrices[0].len(), balanced(matrices));
    if !matrices.iter().flatten().flatten().all(|x| x.is_finite()) {
        return Err(GaveUp::Unsuitable);
    }
    budget.spend(40 * size.pow(3) + 200 * size * size * matrices.len())?;
    // No eigenvalue is beyond the largest sum of a row.
    let ones = DVector::from_element(size, 1.0);
    let norm = |[middle, radius]: &[DMatrix<f64>; 2]| bound(&(middle.abs() + radius), &ones).max();
    let whole: Vec<_> = matrices
        .iter()
        .map(norm)
        .map(|x| Interval::new(-x, x))
        .collect();
    let vectors = left_eigenvectors(&matrices);
    let Some((reach, vectors)) = vectors.and_then(|x| Some((inverse_bound(&x)?, x))) else {
        return Ok(vec![whole]);
    };
    let sides: Vec<_> = matrices
        .iter()
        .map(|matrix| discs(matrix, &vectors, &reach))
        .collect();
    let boxed = |row: usize| {
        sides
            .iter()
            .zip(&whole)
            .map(|(x, all)| x[row].intersect(*all))
            .collect()
    };
    let boxes = (0..size).map(boxed);
    Ok(boxes
        .filter(|sides: &Vec<Interval>| !sides.iter().any(|x| x.is_empty()))
        .collect())
}

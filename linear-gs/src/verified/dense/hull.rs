//! The Hansen-Bliek-Rohn enclosure, in the form of Ning and Kearfott.
//!
//! Let `M` be the comparison matrix of `K`, `u >= M⁻¹ |c|` and `0 < d <= diag(M⁻¹)`. Every solution
//! of `K x = c` has `Σ_{j≠i} |K_ij x_j| <= α |x_i| + β`, with `α = M_ii - 1/d_i` and
//! `β = u_i/d_i - |c_i|`. That gives the hull when the midpoint of `K` is the identity.

use nalgebra::DMatrix;
use surebox_interval_core::Interval;

use super::{MidRad, invert};
use crate::numeric::ball;

/// `None` unless `matrix` is proved to be an H-matrix, and so regular.
pub(super) fn hansen_bliek_rohn(matrix: &MidRad, rhs: &MidRad) -> Option<Vec<Interval>> {
    let size = matrix.mid.nrows();
    let comparison = DMatrix::from_fn(size, size, |i, j| match matrix.get(i, j) {
        entry if i == j => entry.mig(),
        entry => -entry.mag(),
    });
    let inverse = invert(comparison.clone())?;
    let image = |mid| MidRad { mid, rad: None }.premultiplied(&comparison);

    // A positive `v` with `M v > 0` proves that `M⁻¹ >= 0`, and turns residuals into error bounds.
    let v = &inverse * DMatrix::repeat(size, 1, 1.0);
    let v_image = image(v.clone());
    let gap: Vec<f64> = (0..size).map(|i| v_image.get(i, 0).lo()).collect();
    if !v.iter().chain(&gap).all(|&x| x > 0.0 && x.is_finite()) {
        return None;
    }
    let multiple_above = |excess: &dyn Fn(usize) -> Interval| {
        let ratios = (0..size).map(|k| (excess(k) / gap[k]).hi());
        ball(ratios.fold(0.0, f64::max), 0.0)
    };

    let sizes = DMatrix::from_fn(size, 1, |i, _| rhs.get(i, 0).mag());
    let u = &inverse * &sizes;
    let u_image = image(u.clone());
    let u_error = multiple_above(&|k| ball(sizes[k], 0.0) - u_image.get(k, 0));
    let identity = image(inverse.clone());

    let component = |i: usize| {
        let d_error = multiple_above(&|k| identity.get(k, i) - f64::from(k == i));
        let diagonal = ball(comparison[(i, i)], 0.0);
        let d = (ball(inverse[(i, i)], 0.0) - d_error * v[i])
            .lo()
            .max(diagonal.recip().lo());
        let d = ball(d, 0.0);
        let alpha = (diagonal - d.recip()).hi().max(0.0);
        let beta = ((ball(u[i], 0.0) + u_error * v[i]) / d - ball(sizes[i], 0.0))
            .hi()
            .max(0.0);
        let divisor = matrix.get(i, i) + ball(0.0, alpha);
        match d.lo() > 0.0 && divisor.mig() > 0.0 {
            true => (rhs.get(i, 0) + ball(0.0, beta)) / divisor,
            false => Interval::ENTIRE,
        }
    };
    Some((0..size).map(component).collect())
}

//! The Hansen-Bliek-Rohn enclosure, in the form of Ning and Kearfott.
//!
//! Let `M` be the comparison matrix of `K`, `u >= M⁻¹ |c|` and `0 < d <= diag(M⁻¹)`. Every solution
//! of `K x = c` has `Σ_{j≠i} |K_ij x_j| <= α |x_i| + β`, with `α = M_ii - 1/d_i` and
//! `β = u_i/d_i - |c_i|`. That gives the hull when the midpoint of `K` is the identity.
//!
//! Proof: `z = |c| - M |x|` is not negative, and nor is `M⁻¹`. So `|x| = M⁻¹ |c| - M⁻¹ z` gives
//! `|x_i| <= u_i - d_i z_i`, and writing out `z_i` gives the claim.

use nalgebra::DMatrix;
use surebox_interval_core::Interval;
use surebox_interval_core::ball::Ball;

use super::{BallMatrix, invert};

/// `None` unless `matrix` is proved to be an H-matrix, and so regular.
pub(super) fn hansen_bliek_rohn(matrix: &BallMatrix, rhs: &BallMatrix) -> Option<Vec<Interval>> {
    let size = matrix.mid.nrows();
    let comparison = DMatrix::from_fn(size, size, |i, j| match matrix.get(i, j) {
        entry if i == j => entry.mig(),
        entry => -entry.mag(),
    });
    let inverse = invert(comparison.clone())?;
    let image = |mid| BallMatrix { mid, rad: None }.premultiplied(&comparison);

    // A positive `v` with `M v > 0` proves that `M⁻¹ >= 0`, and turns residuals into error bounds.
    let v = &inverse * DMatrix::repeat(size, 1, 1.0);
    let v_image = image(v.clone());
    let gap: Vec<f64> = (0..size).map(|i| v_image.get(i, 0).lo()).collect();
    if !v.iter().chain(&gap).all(|&x| x > 0.0 && x.is_finite()) {
        return None;
    }
    let multiple_above = |excess: &dyn Fn(usize) -> Interval| {
        let ratios = (0..size).map(|k| (excess(k) / gap[k]).hi());
        Ball::point(ratios.fold(0.0, f64::max)).tight_interval()
    };

    let sizes = DMatrix::from_fn(size, 1, |i, _| rhs.get(i, 0).mag());
    let u = &inverse * &sizes;
    let u_image = image(u.clone());
    let u_error = multiple_above(&|k| Ball::point(sizes[k]).tight_interval() - u_image.get(k, 0));
    let identity = image(inverse.clone());

    let component = |i: usize| {
        let d_error = multiple_above(&|k| identity.get(k, i) - f64::from(k == i));
        let diagonal = Ball::point(comparison[(i, i)]).tight_interval();
        let d = (Ball::point(inverse[(i, i)]).tight_interval() - d_error * v[i])
            .lo()
            .max(diagonal.recip().lo());
        let d = Ball::point(d).tight_interval();
        let alpha = (diagonal - d.recip()).hi().max(0.0);
        let beta = ((Ball::point(u[i]).tight_interval() + u_error * v[i]) / d
            - Ball::point(sizes[i]).tight_interval())
        .hi()
        .max(0.0);
        let divisor = matrix.get(i, i) + Ball::new(0.0, alpha).tight_interval();
        match d.lo() > 0.0 && divisor.mig() > 0.0 {
            true => (rhs.get(i, 0) + Ball::new(0.0, beta).tight_interval()) / divisor,
            false => Interval::ENTIRE,
        }
    };
    Some((0..size).map(component).collect())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{config, dominant_system};

    proptest! {
        #![proptest_config(config())]

        #[test]
        fn the_enclosure_holds_a_solution((system, solution) in dominant_system()) {
            let rhs = BallMatrix::right_sides(system.equations.iter());
            let found = hansen_bliek_rohn(&BallMatrix::coefficients(&system), &rhs).unwrap();
            prop_assert!(found.iter().zip(solution).all(|(range, x)| range.contains(x) && range.is_bounded()));
        }
    }
}

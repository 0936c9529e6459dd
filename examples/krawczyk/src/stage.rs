//! Krawczyk's operator as a stage.

use surebox::linear::nalgebra::DMatrix;
use surebox::{BoxContext, Effect, Inconsistent, Interval, Stage};

/// For any matrix `C` and any point `m` of a box `X`, each root in `X` lies in
/// `m - C f(m) + (I - C J(X)) (X - m)`.
#[derive(Clone)]
pub struct Krawczyk;

impl Stage for Krawczyk {
    fn name(&self) -> &str {
        "krawczyk"
    }

    fn run(&mut self, context: &mut BoxContext<'_>) -> Result<Effect, Inconsistent> {
        let domains = context.variables().to_vec();
        let Some(equations) = context.equations().filter(|x| x.is_square()) else {
            return Ok(Effect::Ran);
        };
        let (size, unknowns) = (equations.count(), equations.variables().to_vec());
        let mut middle = domains.clone();
        for &variable in &unknowns {
            middle[variable] = Interval::point(domains[variable].mid());
        }
        let values = equations.values(&middle);
        let Some(jacobian) = equations.jacobian(&domains) else {
            return Ok(Effect::Ran);
        };

        // Any matrix is sound, so its rounding errors do not matter.
        let mut midpoints = DMatrix::zeros(size, size);
        for (row, slopes) in jacobian.rows().enumerate() {
            for &(column, slope) in slopes {
                midpoints[(row, column)] = slope.mid();
            }
        }
        let is_finite = |x: &DMatrix<f64>| x.iter().all(|entry| entry.is_finite());
        let Some(inverse) = midpoints.try_inverse().filter(is_finite) else {
            return Ok(Effect::Ran);
        };

        let mut image = domains.clone();
        for (place, &variable) in unknowns.iter().enumerate() {
            let (mut bound, mut factors) = (middle[variable], vec![Interval::ZERO; size]);
            factors[place] = Interval::ONE;
            for (row, slopes) in jacobian.rows().enumerate() {
                let weight = inverse[(place, row)];
                bound -= weight * values[row];
                for &(column, slope) in slopes {
                    factors[column] -= weight * slope;
                }
            }
            for (factor, &other) in factors.into_iter().zip(&unknowns) {
                bound += factor * (domains[other] - middle[other]);
            }
            image[variable] = bound;
        }
        context.spend(size.pow(3) as u64 / 8);
        context.narrow_all(&image)?;
        let is_inside = unknowns.iter().all(|&v| image[v].is_interior(domains[v]));
        Ok(if is_inside {
            Effect::Isolated
        } else {
            Effect::Ran
        })
    }
}

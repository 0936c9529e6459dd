//! Proving that a polydisc holds exactly one complex root, and that roots are distinct.
//!
//! Let `Y` be any matrix, and `|I - Y J(w)| <= M` for each `w` within the radii `r` of `z`. If
//! `|Y f(z)| + M r < r`, then `w - Y f(w)` maps that convex set into itself and contracts it in the norm
//! that `r` weighs. So `Y` and each `J(w)` are regular, and `f` has exactly one root there (Krawczyk).

use nalgebra::{DMatrix, DVector};
use surebox_interval_core::Interval;
use surebox_interval_core::ball::{gamma, inflate};

use super::Complex;
use super::system::System;

/// With monomials and coefficients within this, an underflow's `2^-1074` is magnified by at most its
/// square and an exponent. Fewer than `10^7` of them add up to less than `FLOOR`.
const LARGEST: f64 = 1e50;
const FLOOR: f64 = 1e-200;
/// Tuning: a point whose imaginary parts are relatively this small is first taken for real.
const NEARLY_REAL: f64 = 1e-7;

/// A polydisc with exactly one root, which is regular. Either the centre is real, and so is the root,
/// since its conjugate is a root in the same polydisc; or the polydisc holds no real point.
#[derive(Clone)]
pub struct Disc {
    centre: Vec<Complex>,
    radii: Vec<f64>,
}

/// An upper bound on the modulus. Unlike `|re| + |im|`, it loses nothing in high powers.
fn modulus(z: Complex) -> f64 {
    // Squares that underflow lose less than the square of the last term.
    inflate(z.norm_sqr().sqrt(), 4) + 1e-150
}

/// The values and the Jacobian at a point, for the given coefficients.
fn evaluate<T: nalgebra::ComplexField + Copy + From<f64>>(
    system: &System,
    point: &[T],
    coefficient: impl Fn(usize) -> f64,
) -> (DVector<T>, DMatrix<T>) {
    let (size, mut monomials) = (system.size(), vec![T::from(1.0)]);
    for &(rest, variable) in &system.products {
        monomials.push(monomials[rest] * point[variable]);
    }
    let (mut values, mut jacobian) = (DVector::zeros(size), DMatrix::zeros(size, size));
    for equation in 0..size {
        for place in system.span(equation) {
            let (term, coefficient) = (&system.terms[place], coefficient(place));
            values[equation] += monomials[term.monomial] * T::from(coefficient);
            for &(variable, exponent, rest) in &term.slopes {
                jacobian[(equation, variable)] += monomials[rest] * T::from(coefficient * exponent);
            }
        }
    }
    (values, jacobian)
}

/// An upper bound on the product of a matrix and a vector that are not negative.
fn bound(matrix: &DMatrix<f64>, vector: &DVector<f64>) -> DVector<f64> {
    (matrix * vector).map(|x| inflate(x, 2 * vector.len() + 8))
}

/// Radii about a point that pass Krawczyk's test.
fn radii(system: &System, centre: &[Complex]) -> Option<Vec<f64>> {
    let (size, highest) = (system.size(), *system.degrees.iter().max()?);
    let ball = |term: usize| system.terms[term].coefficient;
    let (values, jacobian) = evaluate(system, centre, |term| ball(term).mid);
    let inverse = jacobian.clone().try_inverse()?;
    let (weights, sizes) = (
        inverse.map(modulus),
        centre.iter().map(|z| modulus(*z)).collect::<Vec<_>>(),
    );
    // A complex product errs by at most `√5 u` of its modulus, which counts as three roundings. A term
    // has up to its degree of them, two more for its factors, and one for each addition.
    let longest = (0..size)
        .map(|equation| system.span(equation).len())
        .max()?;
    let rounding = gamma(3 * highest as usize + longest + 4);
    // So the polynomial with these coefficients bounds the error at the centre, from both sources.
    let doubt = |term: usize| ball(term).rad + rounding * ball(term).mid.abs();
    let (value_errors, slope_errors) = evaluate(system, &sizes, doubt);
    // Those sums of terms that are not negative have had fewer roundings themselves.
    let safe = |x: f64| x * (1.0 + rounding) + FLOOR;
    let shift = bound(&weights, &(values.map(modulus) + value_errors.map(safe)));
    // Each entry of this product has `size + 3` roundings, of terms that `|Y| |J|` bounds.
    let defect = (DMatrix::identity(size, size) - &inverse * &jacobian).map(modulus);
    let fixed = slope_errors.map(safe) + jacobian.map(modulus) * gamma(size + 4);
    let mut radii = 2.0 * &shift;
    for _ in 0..3 {
        // Within the radii, a monomial of degree `d` moves by at most what it gains from the sizes to the
        // sizes plus the radii: expand both by the binomial theorem. That gain grows with the sizes.
        let far: Vec<f64> = sizes
            .iter()
            .zip(&radii)
            .map(|(x, r)| inflate(x + r, 1))
            .collect();
        if !far.iter().all(|x| x.powi(highest as i32) < LARGEST) {
            return None;
        }
        let whole = |term: usize| ball(term).mid.abs() + ball(term).rad;
        let (near, far) = (
            evaluate(system, &sizes, whole).1,
            evaluate(system, &far, whole).1,
        );
        let moves = far.zip_map(&near, |far, near| {
            (safe(far) - near * (1.0 - rounding)).abs()
        });
        let image =
            &shift + bound(&defect, &radii) + bound(&weights, &bound(&(&fixed + moves), &radii));
        // A NaN fails the test.
        if image.iter().zip(&radii).all(|(x, r)| inflate(*x, 4) < *r) {
            return Some(radii.data.into());
        }
        radii = 2.0 * image;
    }
    None
}

impl Disc {
    /// Proves that there is a root very near a point.
    pub fn about(system: &System, point: Vec<Complex>) -> Option<Self> {
        debug_assert!(
            system
                .terms
                .iter()
                .all(|x| x.coefficient.mid.abs() < LARGEST)
        );
        let about = |centre: Vec<Complex>| {
            Some(Self {
                radii: radii(system, &centre)?,
                centre,
            })
        };
        let is_near = point
            .iter()
            .all(|z| z.im.abs() <= NEARLY_REAL * (1.0 + z.re.abs()));
        let real = is_near.then(|| about(point.iter().map(|z| z.re.into()).collect()));
        let is_off_axis = |disc: &Self| {
            disc.centre
                .iter()
                .zip(&disc.radii)
                .any(|(z, r)| z.im.abs() > *r)
        };
        real.flatten().or_else(|| about(point).filter(is_off_axis))
    }

    pub fn is_real(&self) -> bool {
        self.centre.iter().all(|z| z.im == 0.0)
    }

    /// The ranges of the real parts.
    pub fn real_parts(&self) -> impl Iterator<Item = Interval> {
        (self.centre.iter().zip(&self.radii)).map(|(z, &r)| Interval::new(-r, r) + z.re)
    }

    /// Whether it is apart from another, or with a `sign` of -1 from that one's conjugate.
    fn is_apart(&self, other: &Self, sign: f64) -> bool {
        (0..self.radii.len()).any(|k| {
            // A difference, like a sum, is within one rounding.
            let (a, b) = (self.centre[k], other.centre[k]);
            (a.re - b.re).abs().max((a.im - sign * b.im).abs())
                > inflate(self.radii[k] + other.radii[k], 2)
        })
    }
}

/// The roots that some polydiscs and their conjugates hold.
pub struct Census {
    /// Polydiscs that are apart from each other and from each other's conjugates, by their numbers.
    pub distinct: Vec<usize>,
    /// A lower bound on the number of roots.
    pub count: u64,
    /// Polydiscs that meet another.
    pub repeated: Vec<usize>,
}

impl Census {
    pub fn of(discs: &[&Disc]) -> Self {
        // Polydiscs that meet, or whose conjugates do, have shadows that meet.
        let shadow = |disc: &&Disc| {
            let parts = disc.real_parts().zip(2..);
            parts.fold(Interval::ZERO, |sum, (x, k)| sum + x * f64::from(k).ln())
        };
        let mut order: Vec<(Interval, usize)> = discs.iter().map(shadow).zip(0..).collect();
        order.sort_by(|a, b| a.0.lo().total_cmp(&b.0.lo()));
        let (mut distinct, mut repeated, mut count) = (Vec::new(), Vec::new(), 0);
        let mut open: Vec<(Interval, usize, bool)> = Vec::new();
        for (shadow, number) in order {
            open.retain(|(earlier, ..)| earlier.hi() >= shadow.lo());
            let mut is_new = true;
            for &(_, other, is_counted) in &open {
                let meets = |sign| !discs[number].is_apart(discs[other], sign);
                is_new &= !(is_counted && (meets(1.0) || meets(-1.0)));
                if meets(1.0) {
                    repeated.extend([other, number]);
                }
            }
            if is_new {
                distinct.push(number);
                count += if discs[number].is_real() { 1 } else { 2 };
            }
            open.push((shadow, number, is_new));
        }
        Self {
            distinct,
            count,
            repeated,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The roots of `(x - 1)² = gap`.
    fn parabola(gap: f64) -> System {
        let terms = [
            (vec![], 1.0 - gap),
            (vec![(0, 1)], -2.0),
            (vec![(0, 2)], 1.0),
        ];
        System::new(vec![
            terms.map(|(powers, x)| (powers, Interval::point(x))).into(),
        ])
        .unwrap()
    }

    #[test]
    fn a_disc_holds_one_root_and_not_its_neighbour() {
        let mut proved = 0;
        for (bits, miss) in (1..26).flat_map(|bits| (0..50).map(move |miss| (bits, miss))) {
            let (half, miss) = (0.5f64.powi(bits), 0.5f64.powi(miss));
            for direction in [Complex::new(1.0, 0.0), Complex::new(0.0, 1.0)] {
                let system = parabola((direction * direction).re * half * half);
                let Some(disc) = Disc::about(&system, vec![1.0 + direction * half * (1.0 + miss)])
                else {
                    continue;
                };
                let holds = |side: f64| {
                    (1.0 + direction * half * side - disc.centre[0])
                        .norm_sqr()
                        .sqrt()
                        <= disc.radii[0]
                };
                assert!(holds(1.0) && !holds(-1.0) && disc.is_real() == (direction.im == 0.0));
                proved += 1;
            }
        }
        assert!(proved > 1000);
        assert!(Disc::about(&parabola(0.0), vec![Complex::from(1.0 + 1e-9)]).is_none());
    }

    #[test]
    fn a_root_counts_once_and_with_its_conjugate() {
        let disc = |re, im| Disc {
            centre: vec![Complex::new(re, im)],
            radii: vec![1e-9],
        };
        let discs = [
            disc(1.0, 0.0),
            disc(1.0 + 1e-9, 0.0),
            disc(1.0, 2.0),
            disc(1.0, -2.0),
            disc(3.0, 1.0),
        ];
        let census = Census::of(&discs.each_ref());
        assert_eq!((census.count, census.repeated), (5, vec![0, 1]));
    }
}

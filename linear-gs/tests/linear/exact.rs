use fastrand::Rng;
use num_rational::BigRational;
use num_traits::Zero;
use surebox_linear_gs::{Equation, Interval};

pub fn rational(x: f64) -> BigRational {
    BigRational::from_float(x).unwrap()
}

pub fn holds(interval: Interval, x: &BigRational) -> bool {
    let (lo, hi) = (interval.lo(), interval.hi());
    !interval.is_empty()
        && (lo.is_infinite() || rational(lo) <= *x)
        && (hi.is_infinite() || *x <= rational(hi))
}

pub fn is_sharp(x: Interval, relative: f64) -> bool {
    x.is_bounded() && x.width() <= relative * x.mag().max(1.0)
}

/// The rank of point equations and one solution, with the free variables 1; `None` if inconsistent.
pub fn solve(unknowns: usize, equations: &[Equation]) -> Option<(usize, Vec<BigRational>)> {
    let mut pivots: Vec<(usize, Vec<BigRational>)> = Vec::new();
    for equation in equations {
        let mut row = vec![BigRational::zero(); unknowns + 1];
        equation
            .terms()
            .iter()
            .for_each(|&(j, a)| row[j] = rational(a.lo()));
        row[unknowns] = rational(equation.rhs().lo());
        for (pivot, other) in &pivots {
            let factor = &row[*pivot] / &other[*pivot];
            row.iter_mut()
                .zip(other)
                .for_each(|(entry, other)| *entry -= &factor * other);
        }
        match row.iter().position(|entry| !entry.is_zero()) {
            Some(pivot) if pivot == unknowns => return None,
            Some(pivot) => pivots.push((pivot, row)),
            None => {}
        }
    }
    let mut x = vec![rational(1.0); unknowns];
    for (pivot, row) in pivots.iter().rev() {
        let rest: BigRational = (pivot + 1..unknowns).map(|j| &row[j] * &x[j]).sum();
        x[*pivot] = (&row[unknowns] - rest) / &row[*pivot];
    }
    Some((pivots.len(), x))
}

pub fn dense_equation(unknowns: usize, rng: &mut Rng) -> Equation {
    let mut integer = || f64::from(rng.i32(-99..=99));
    let rhs = integer();
    Equation::new((0..unknowns).map(|j| (j, integer())), rhs)
}

/// A short, dense, badly scaled, dependent or contradictory equation, with point coefficients.
pub fn awkward_equation(unknowns: usize, earlier: &[Equation], rng: &mut Rng) -> Equation {
    let combination = |parts: &[(&Equation, f64)], shift: f64| {
        let terms = parts
            .iter()
            .flat_map(|&(e, w)| e.terms().iter().map(move |&(j, a)| (j, a * w)));
        let sum = Equation::new(
            terms,
            parts.iter().map(|&(e, w)| e.rhs() * w).sum::<Interval>() + shift,
        );
        Equation::new(
            sum.terms().iter().map(|&(j, a)| (j, a.lo())),
            sum.rhs().lo(),
        )
    };
    match rng.u8(..12) {
        kind @ 0..3 if !earlier.is_empty() => {
            let parts = [(); 2].map(|()| (rng.choice(earlier).unwrap(), f64::from(rng.i32(1..4))));
            combination(&parts, f64::from(kind == 0))
        }
        3 => combination(
            &[(&dense_equation(unknowns, rng), 2f64.powi(rng.i32(-60..60)))],
            0.0,
        ),
        4..7 => {
            let terms = [(); 3].map(|()| (rng.usize(..unknowns), f64::from(rng.i32(-9..9))));
            Equation::new(terms, f64::from(rng.i32(-9..9)))
        }
        _ => dense_equation(unknowns, rng),
    }
}

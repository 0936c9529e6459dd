//! The real roots of a system, exactly: each variable as a polynomial in one algebraic number.
//!
//! Linear algebra in the quotient shows that every root has this form. Putting the form into the
//! equations shows which points of it are roots. So neither direction rests on a Gröbner basis.

use std::cmp::Ordering;
use std::rc::Rc;

use dashu_int::ops::Abs;
use surebox_interval_core::Interval;

use crate::isolation::{Bracket, isolate};
use crate::modular::independent_powers;
use crate::quotient::{Matrix, combine};
use crate::univariate::{
    Dense, add_multiple, divide, gcd, product_modulo, square_free, trimmed, whole,
};
use crate::{Budget, GaveUp, Integer, Polynomial, Quotient, Rational, enclose, fraction_work};

/// The linear forms that are tried, for one that takes another value at each root.
const FORMS: i32 = 6;

/// Points whose coordinates are polynomials in a root of a square-free one.
#[derive(Debug)]
struct Parametrisation {
    modulus: Dense,
    whole_modulus: Vec<Integer>,
    coordinates: Vec<Dense>,
}

impl Parametrisation {
    fn substitute(
        &self,
        polynomial: &Polynomial,
        budget: &mut Budget<'_>,
    ) -> Result<Dense, GaveUp> {
        let mut sum = Vec::new();
        for (powers, coefficient) in polynomial.terms() {
            let mut term = vec![Rational::ONE];
            for &(variable, exponent) in powers {
                let coordinate = self
                    .coordinates
                    .get(variable as usize)
                    .ok_or(GaveUp::Unsuitable)?;
                for _ in 0..exponent {
                    term = product_modulo(&term, coordinate, &self.modulus, budget)?;
                }
            }
            add_multiple(&mut sum, coefficient, 0, &term, budget)?;
        }
        Ok(trimmed(sum))
    }
}

/// The powers of a linear form in the quotient, in echelon form.
#[derive(Default)]
struct Span {
    /// A pivot, a vector that is 1 there, and the polynomial in the form that it stands for.
    rows: Vec<(usize, Dense, Dense)>,
}

impl Span {
    /// Takes from `vector` what the powers span, and from `meaning` the same in terms of the form.
    fn reduce(
        &self,
        vector: &mut Dense,
        meaning: &mut Dense,
        budget: &mut Budget<'_>,
    ) -> Result<(), GaveUp> {
        for (pivot, row, polynomial) in &self.rows {
            let factor = -&vector[*pivot];
            add_multiple(vector, &factor, 0, row, budget)?;
            add_multiple(meaning, &factor, 0, polynomial, budget)?;
        }
        Ok(())
    }

    /// The span for the form with this matrix, and the least polynomial that the form is a root of.
    fn of(matrix: &Matrix<Rational>, budget: &mut Budget<'_>) -> Result<(Self, Dense), GaveUp> {
        let unit = |place: usize, length| {
            (0..length)
                .map(|k| Rational::from(u8::from(k == place)))
                .collect::<Dense>()
        };
        let (mut span, mut power) = (Self::default(), unit(0, matrix.len()));
        let degree = independent_powers(matrix.iter().map(|row| &row[..]), budget)?;
        loop {
            let before = budget.spent();
            let (mut vector, mut meaning) =
                (power.clone(), unit(span.rows.len(), span.rows.len() + 1));
            span.reduce(&mut vector, &mut meaning, budget)?;
            let Some(pivot) = vector.iter().position(|x| !x.is_zero()) else {
                return Ok((span, meaning));
            };
            let sizes = vector.iter().chain(&meaning).map(fraction_work);
            budget.spend(sizes.map(|x| x + fraction_work(&vector[pivot])).sum())?;
            let scaled = |row: &Dense| row.iter().map(|x| x / &vector[pivot]).collect();
            span.rows.push((pivot, scaled(&vector), scaled(&meaning)));
            power = combine(power.iter().zip(matrix), matrix.len(), budget)?;
            // The numbers grow, so each later power costs about as much at least.
            let ahead = degree.saturating_sub(span.rows.len());
            budget.foresee(ahead as f64 * (budget.spent() - before) as f64)?;
        }
    }
}

/// A parametrisation of points that include every root, by the form `Σ base^i x_i`, if it has one.
fn parametrise(
    matrices: &[Matrix<Rational>],
    base: i32,
    budget: &mut Budget<'_>,
) -> Result<Option<Parametrisation>, GaveUp> {
    let size = matrices[0].len();
    let weights: Dense = (0..matrices.len())
        .map(|k| Integer::from(base).pow(k).into())
        .collect();
    let mut form = Vec::new();
    for row in 0..size {
        let rows = matrices.iter().rev().map(|matrix| &matrix[row]);
        form.push(Rc::new(combine(weights.iter().zip(rows), size, budget)?));
    }
    let ((span, least), mut coordinates) = (Span::of(&form, budget)?, Vec::new());
    for matrix in matrices {
        // The first row is the variable times 1.
        let (mut vector, mut meaning) =
            (matrix[0].iter().map(|x| -x).collect::<Dense>(), Vec::new());
        span.reduce(&mut vector, &mut meaning, budget)?;
        if !vector.iter().all(Rational::is_zero) {
            return Ok(None);
        }
        coordinates.push(trimmed(meaning));
    }
    let modulus = square_free(least, budget)?;
    for coordinate in &mut coordinates {
        *coordinate = divide(std::mem::take(coordinate), &modulus, budget)?.1;
    }
    Ok(Some(Parametrisation {
        whole_modulus: whole(&modulus).0,
        modulus,
        coordinates,
    }))
}

impl Quotient {
    /// The same roots, each of them simple, by adding the square-free part of each variable's least
    /// polynomial (Seidenberg). It is `None` if they are simple already.
    fn radical(
        &self,
        matrices: &[Matrix<Rational>],
        budget: &mut Budget<'_>,
    ) -> Result<Option<Self>, GaveUp> {
        let mut equations = self.equations.clone();
        for (variable, matrix) in matrices.iter().enumerate() {
            let least = Span::of(matrix, budget)?.1;
            let simple = square_free(least.clone(), budget)?;
            if simple.len() < least.len() {
                let horner = |sum: Polynomial, x: Rational| {
                    &(&sum * &Polynomial::variable(variable)) + &Polynomial::constant(x)
                };
                equations.push(simple.into_iter().rev().fold(Polynomial::default(), horner));
            }
        }
        (equations.len() > self.equations.len())
            .then(|| Self::new(&equations, self.variables, budget))
            .transpose()
    }

    fn parametrisation(&self, budget: &mut Budget<'_>) -> Result<Parametrisation, GaveUp> {
        let mut matrices = self.matrices(budget)?;
        for base in 0..FORMS {
            if let Some(found) = parametrise(&matrices, base * (base + 1), budget)? {
                return Ok(found);
            }
            if base == 1
                && let Some(radical) = self.radical(&matrices, budget)?.filter(|x| x.size() > 0)
            {
                matrices = radical.matrices(budget)?;
            }
        }
        Err(GaveUp::Unsuitable)
    }

    /// Each real root, once.
    pub fn real_roots(&self, budget: &mut Budget<'_>) -> Result<Vec<Root>, GaveUp> {
        match (self.size(), self.variables) {
            (0, _) => return Ok(Vec::new()),
            (_, 0) => return Err(GaveUp::Unsuitable),
            _ => {}
        }
        let points = Rc::new(self.parametrisation(budget)?);
        for equation in &self.equations {
            if !points.substitute(equation, budget)?.is_empty() {
                return Err(GaveUp::Unsuitable);
            }
        }
        let root = |bracket| Root {
            points: points.clone(),
            bracket,
        };
        Ok(isolate(&points.whole_modulus, budget)?
            .into_iter()
            .map(root)
            .collect())
    }
}

/// A real root of a system.
#[derive(Clone, Debug)]
pub struct Root {
    points: Rc<Parametrisation>,
    bracket: Bracket,
}

impl Root {
    /// Fractions around a polynomial's value here, of one sign and within `2^-bits` of each other.
    fn bounds(
        &mut self,
        polynomial: &Polynomial,
        bits: usize,
        budget: &mut Budget<'_>,
    ) -> Result<[Rational; 2], GaveUp> {
        let value = self.points.substitute(polynomial, budget)?;
        let ((coefficients, scale), mut common) = (whole(&value), None);
        for round in 0.. {
            let [near, error] = self.bracket.value(&coefficients, budget)?;
            if error.is_zero() || &error * (Integer::ONE << bits) < near.clone().abs() {
                return Ok([&near - &error, &near + &error].map(|x| x / &scale));
            }
            if round == 2 {
                common = Some(whole(&gcd(self.points.modulus.clone(), value.clone(), budget)?).0);
            }
            if let Some(common) = &common
                && self.bracket.is_root_of(common, budget)? == Some(true)
            {
                break;
            }
            self.bracket
                .refine(&self.points.whole_modulus, 40 << round.min(20), budget)?;
        }
        Ok([Rational::ZERO, Rational::ZERO])
    }

    /// How a polynomial's value here compares with 0.
    pub fn sign(
        &mut self,
        polynomial: &Polynomial,
        budget: &mut Budget<'_>,
    ) -> Result<Ordering, GaveUp> {
        Ok(self.bounds(polynomial, 0, budget)?[0].cmp(&Rational::ZERO))
    }

    /// A tight enclosure of a polynomial's value here. It is a point if the value is a double.
    pub fn enclose(
        &mut self,
        polynomial: &Polynomial,
        budget: &mut Budget<'_>,
    ) -> Result<Interval, GaveUp> {
        let [lo, hi] = self.bounds(polynomial, 80, budget)?.map(|x| enclose(&x));
        let (range, double) = (lo.hull(hi), lo.hi());
        let Some(exact) = Rational::try_from(double)
            .ok()
            .filter(|_| double <= hi.lo())
        else {
            return Ok(range);
        };
        Ok(
            match self.sign(&(polynomial - &Polynomial::constant(exact)), budget)? {
                Ordering::Less => Interval::new(range.lo(), double),
                Ordering::Equal => Interval::point(double),
                Ordering::Greater => Interval::new(double, range.hi()),
            },
        )
    }
}

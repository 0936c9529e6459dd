//! Arithmetic modulo a prime, in which a computation is rehearsed to learn whether it is worth doing.
//!
//! An unlucky prime can make the solver give up, and never makes it claim anything.

use crate::{Budget, GaveUp, Integer, Rational};

pub const PRIME: u64 = 2_147_483_629;

pub fn residue(x: &Integer) -> u64 {
    (x % PRIME as i64).rem_euclid(PRIME as i64) as u64
}

/// By Fermat's little theorem. It is 0 for 0.
pub fn inverse(x: u64) -> u64 {
    (0..32).rev().fold(1, |power, bit| {
        let factor = if (PRIME - 2) >> bit & 1 == 1 { x } else { 1 };
        power * power % PRIME * factor % PRIME
    })
}

/// The number of independent vectors among the first rows of a square matrix's powers.
pub fn independent_powers<'a>(
    rows: impl ExactSizeIterator<Item = &'a [Rational]>,
    budget: &mut Budget<'_>,
) -> Result<usize, GaveUp> {
    let size = rows.len();
    let image = |x: &Rational| match x.is_zero() {
        true => 0,
        false => residue(x.numerator()) * inverse(x.denominator() % PRIME) % PRIME,
    };
    let matrix: Vec<Vec<u64>> = rows.map(|row| row.iter().map(image).collect()).collect();
    let add_multiple = |sum: &mut [u64], factor: u64, row: &[u64]| {
        (sum.iter_mut().zip(row)).for_each(|(total, x)| *total = (*total + factor * x) % PRIME);
    };
    let mut vector: Vec<u64> = (0..size).map(|place| (place == 0).into()).collect();
    let mut echelon: Vec<(usize, Vec<u64>)> = Vec::new();
    while let Some(pivot) = vector.iter().position(|&x| x != 0) {
        budget.spend(2 * size * (size + echelon.len()))?;
        let (scale, mut next) = (inverse(vector[pivot]), vec![0; size]);
        vector.iter_mut().for_each(|x| *x = *x * scale % PRIME);
        (vector.iter().zip(&matrix)).for_each(|(x, row)| add_multiple(&mut next, *x, row));
        echelon.push((pivot, vector));
        for (pivot, row) in &echelon {
            let factor = PRIME - next[*pivot];
            add_multiple(&mut next, factor, row);
        }
        vector = next;
    }
    Ok(echelon.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_powers_of_a_cycle_are_independent_until_it_closes() {
        for length in 1..=5 {
            let entry = |row: usize, column: usize| {
                Rational::from(u8::from(column == (row + 1) % length)) / Rational::from(-3)
            };
            let matrix: [[_; 5]; 5] =
                std::array::from_fn(|row| std::array::from_fn(|column| entry(row, column)));
            let budget = &mut Budget::new(u64::MAX, &|| false);
            assert_eq!(
                independent_powers(matrix.iter().map(|row| &row[..]), budget),
                Ok(length)
            );
        }
    }
}

//! The real roots of a square-free polynomial, by Descartes' rule of signs (Collins and Akritas).

use std::cmp::Ordering;

use dashu_int::UBig;
use dashu_int::ops::{Abs, BitTest};

use crate::{Budget, GaveUp, Integer, Rational, words};

/// A real root: `start / 2^bits` if it is exact, and otherwise the only one between that and
/// `(start + width) / 2^bits`, both ends left out.
#[derive(Clone, Debug)]
pub struct Bracket {
    start: Integer,
    /// It is 0 if the root is exact.
    width: Integer,
    bits: usize,
    /// The polynomial's sign just above `start`.
    sign_after_start: Ordering,
}

fn sign(x: &Integer) -> Ordering {
    x.cmp(&Integer::ZERO)
}

/// `2^(bits * degree)` times the value at `at / 2^bits`.
fn scaled_value(
    polynomial: &[Integer],
    at: &Integer,
    bits: usize,
    budget: &mut Budget<'_>,
) -> Result<Integer, GaveUp> {
    let mut value = Integer::ZERO;
    for (done, coefficient) in polynomial.iter().rev().enumerate() {
        budget.spend(60 + words(&value) * (2 + words(at)))?;
        value = value * at + (coefficient << (bits * done));
    }
    Ok(value)
}

/// Replaces `p(t)` by `p(t + by)`.
fn shift(polynomial: &mut [Integer], by: &Integer, budget: &mut Budget<'_>) -> Result<(), GaveUp> {
    let size = polynomial.iter().map(words).max().unwrap_or(0);
    budget.spend(polynomial.len().pow(2) * (20 + size * words(by)))?;
    for done in 0..polynomial.len() {
        for place in (done..polynomial.len() - 1).rev() {
            polynomial[place] += &polynomial[place + 1] * by;
        }
    }
    Ok(())
}

/// A bound on the number of roots strictly between 0 and 1, which is exact if it is 0 or 1.
fn sign_changes(polynomial: &[Integer], budget: &mut Budget<'_>) -> Result<usize, GaveUp> {
    let mut mapped: Vec<Integer> = polynomial.iter().rev().cloned().collect();
    shift(&mut mapped, &Integer::ONE, budget)?;
    let signs: Vec<_> = mapped.iter().map(sign).filter(|x| x.is_ne()).collect();
    Ok(signs.windows(2).filter(|pair| pair[0] != pair[1]).count())
}

/// Each real root, in ascending order.
pub fn isolate(polynomial: &[Integer], budget: &mut Budget<'_>) -> Result<Vec<Bracket>, GaveUp> {
    let Some((leading, rest)) = polynomial.split_last().filter(|(_, rest)| !rest.is_empty()) else {
        return Ok(Vec::new());
    };
    // Fujiwara: every root is below twice the largest `|a_(n-k) / a_n|^(1/k)`.
    let excess = |x: &Integer| (x.bit_len() + 2).saturating_sub(leading.bit_len());
    let reach = 2 + rest
        .iter()
        .rev()
        .enumerate()
        .map(|(k, x)| excess(x).div_ceil(k + 1))
        .max()
        .unwrap_or(0);
    // Each piece has the polynomial in a variable that runs from 0 to 1 along it.
    let (start, width) = (-(Integer::ONE << reach), Integer::ONE << (reach + 1));
    let mut first = polynomial.to_vec();
    shift(&mut first, &start, budget)?;
    first
        .iter_mut()
        .enumerate()
        .for_each(|(k, x)| *x <<= k * (reach + 1));
    let (mut pending, mut found) = (vec![(first, start, 0, false)], Vec::new());
    while let Some((mut piece, start, bits, is_new_start)) = pending.pop() {
        let sign_after_start = piece
            .iter()
            .map(sign)
            .find(|x| x.is_ne())
            .unwrap_or(Ordering::Equal);
        let bracket = |width| Bracket {
            start: start.clone(),
            width,
            bits,
            sign_after_start,
        };
        if is_new_start && piece[0].is_zero() {
            found.push(bracket(Integer::ZERO));
        }
        match sign_changes(&piece, budget)? {
            0 => {}
            1 => found.push(bracket(width.clone())),
            _ => {
                piece
                    .iter_mut()
                    .rev()
                    .enumerate()
                    .for_each(|(k, x)| *x <<= k);
                let mut upper = piece.clone();
                shift(&mut upper, &Integer::ONE, budget)?;
                pending.push((upper, (&start << 1) + &width, bits + 1, true));
                pending.push((piece, start << 1, bits + 1, false));
            }
        }
    }
    Ok(found)
}

impl Bracket {
    /// Halves the bracket of a root of `polynomial` so many times.
    pub fn refine(
        &mut self,
        polynomial: &[Integer],
        times: usize,
        budget: &mut Budget<'_>,
    ) -> Result<(), GaveUp> {
        for _ in 0..times {
            if self.width.is_zero() {
                break;
            }
            let middle = (&self.start << 1) + &self.width;
            let side = sign(&scaled_value(polynomial, &middle, self.bits + 1, budget)?);
            self.bits += 1;
            self.start = if side == self.sign_after_start.reverse() {
                &self.start << 1
            } else {
                middle
            };
            if side.is_eq() {
                self.width = Integer::ZERO;
            }
        }
        Ok(())
    }

    /// The value of a polynomial at the root, as a fraction and a bound on its error.
    pub fn value(
        &self,
        polynomial: &[Integer],
        budget: &mut Budget<'_>,
    ) -> Result<[Rational; 2], GaveUp> {
        let over =
            |x: Integer, degree: usize| Rational::from_parts(x, UBig::ONE << (self.bits * degree));
        let degree = polynomial.len().saturating_sub(1);
        // The slope is at most that of the polynomial of the coefficients' sizes, at the farthest point.
        let slopes: Vec<_> = polynomial
            .iter()
            .enumerate()
            .skip(1)
            .map(|(k, x)| x.abs() * k)
            .collect();
        let farthest = (&self.start).abs() + &self.width;
        let error = scaled_value(&slopes, &farthest, self.bits, budget)? * &self.width;
        Ok([
            scaled_value(polynomial, &self.start, self.bits, budget)?,
            error,
        ]
        .map(|x| over(x, degree)))
    }

    /// Whether this is a root of a divisor of its polynomial, or `None` until it is refined further.
    pub fn is_root_of(
        &self,
        divisor: &[Integer],
        budget: &mut Budget<'_>,
    ) -> Result<Option<bool>, GaveUp> {
        let before = sign(&scaled_value(divisor, &self.start, self.bits, budget)?);
        let after = sign(&scaled_value(
            divisor,
            &(&self.start + &self.width),
            self.bits,
            budget,
        )?);
        Ok(match self.width.is_zero() {
            true => Some(before.is_eq()),
            false => (before.is_ne() && after.is_ne()).then_some(before != after),
        })
    }
}

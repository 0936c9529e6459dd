//! Kernels on plain floats. They only propose: no proof rests on the quality of their results.
//!
//! Those marked `#[inline(always)]` vectorise when called within
//! [`Isa::vectorize`](surebox_interval_core::lanes::Isa::vectorize).

mod inverse;
mod ldu;
mod lu;
mod matching;
mod order;
mod pivots;

use surebox_interval_core::lanes::Isa;

pub use inverse::invert;
pub(crate) use inverse::invert_by_columns;
pub(crate) use ldu::{Fill, Ldu, add_multiple, map_lanes};
pub(crate) use lu::Factors;
pub(crate) use matching::{UNMATCHED, match_rows};
pub(crate) use order::band_order;
pub use order::minimum_degree;
pub use pivots::complete_pivots;

/// The loops work on this many entries at a time. Pad short rows to a multiple of it.
pub const CHUNK: usize = 8;

/// `target += term(source)`, over the length of `target`.
#[inline(always)]
pub(crate) fn accumulate(target: &mut [f64], source: &[f64], term: impl Fn(f64) -> f64) {
    let (sources, source_rest) = source[..target.len()].as_chunks::<CHUNK>();
    let (targets, target_rest) = target.as_chunks_mut::<CHUNK>();
    for (target, source) in targets.iter_mut().zip(sources) {
        *target = std::array::from_fn(|lane| target[lane] + term(source[lane]));
        // Keeps the compiler from vectorising across the chunks, with slow gathers.
        std::hint::black_box(());
    }
    for (target, source) in target_rest.iter_mut().zip(source_rest) {
        *target += term(*source);
    }
}

/// `target += factor * source`, with one rounding for each product and one for each sum.
///
/// # Panics
/// If `source` is shorter than `target`.
#[inline(always)]
pub fn axpy(target: &mut [f64], factor: f64, source: &[f64]) {
    accumulate(target, source, |x| factor * x);
}

/// The largest magnitude; infinite if there is a NaN.
pub(crate) fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    let magnitude = |x: f64| if x.is_nan() { f64::INFINITY } else { x.abs() };
    values.into_iter().map(magnitude).fold(0.0, f64::max)
}

/// Runs a loop with the widest vector instructions that the processor has.
#[inline(always)]
pub(crate) fn vectorized<T>(work: impl FnOnce() -> T) -> T {
    Isa::best().vectorize(work)
}

/// The first place of the largest magnitude.
#[inline(always)]
fn position_of_largest(values: &[f64]) -> usize {
    let size = |x: &f64| x.abs().to_bits();
    if values.len() <= 4 * CHUNK {
        let larger =
            |best: (usize, u64), next: (usize, u64)| if next.1 > best.1 { next } else { best };
        return values.iter().map(size).enumerate().fold((0, 0), larger).0;
    }
    // Two passes over the bits vectorise, where one does not.
    let largest = values.iter().map(size).fold(0, u64::max);
    values.iter().position(|x| size(x) == largest).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use nalgebra::DMatrix;
    use proptest::prelude::*;

    use super::*;
    use crate::testing::config;

    proptest! {
        #![proptest_config(config())]

        #[test]
        fn the_kernels_find_an_inverse_and_a_rank(size in 1..30usize, rank in 1..30usize, seed: u64) {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut random = |rows, columns| DMatrix::from_fn(rows, columns, |_, _| rng.f64() - 0.5);
            let matrix = random(size, size);
            let inverse = invert(matrix.clone()).unwrap();
            let defect = &inverse * &matrix - DMatrix::identity(size, size);
            prop_assert!(defect.amax() < 1e-12 * inverse.amax());

            let product = random(size, rank) * random(rank, size + 2);
            prop_assert_eq!(complete_pivots(product, 1e-10).len(), rank.min(size));
        }
    }
}

//! Rigorous bounds from any combination of linear rows, after Neumaier and Shcherbina.
//!
//! This is all that the linear programs are trusted through. Poor multipliers give weak bounds,
//! never wrong ones.

use surebox_interval_core::ball::gamma;
use surebox_linear_gs::point::{CHUNK, axpy};
use surebox_propagate::Inconsistent;

use super::UNDERFLOW;

/// Rows over symbols in [-1, 1]. The unknowns are the symbols, and then the value of each row.
#[derive(Clone, Debug, Default)]
pub(super) struct Rows {
    symbols: usize,
    /// The rows, each padded to the length of `combination`, and the sum of magnitudes of each.
    matrix: Vec<f64>,
    norms: Vec<f64>,
    bounds: Vec<(f64, f64)>,
    combination: Vec<f64>,
}

impl Rows {
    /// Removes every row, and gives the length to which rows are padded.
    pub(super) fn reset(&mut self, symbols: usize) -> usize {
        self.symbols = symbols;
        self.matrix.clear();
        self.norms.clear();
        self.bounds.clear();
        self.bounds.resize(symbols, (-1.0, 1.0));
        self.combination
            .resize(symbols.next_multiple_of(CHUNK).max(CHUNK), 0.0);
        self.combination.len()
    }

    /// The bounds of each unknown, which only [`deduce`](Self::deduce) narrows.
    #[inline(always)]
    pub(super) fn bounds(&self) -> &[(f64, f64)] {
        &self.bounds
    }

    /// Adds the row `scale * entries`, for a power of two, and gives the unknown of its value.
    #[inline(always)]
    pub(super) fn push(&mut self, entries: &[(u32, f64)], scale: f64, bounds: (f64, f64)) -> usize {
        debug_assert!(scale.is_normal() && scale.to_bits() << 12 == 0 && bounds.0 <= bounds.1);
        let (start, mut norm) = (self.matrix.len(), 0.0);
        self.matrix.resize(start + self.combination.len(), 0.0);
        for &(symbol, coefficient) in entries {
            let entry = &mut self.matrix[start + symbol as usize];
            debug_assert!(*entry == 0.0, "a symbol comes once in a row");
            *entry = coefficient * scale;
            norm += entry.abs();
        }
        self.norms.push(norm);
        self.bounds.push(bounds);
        self.bounds.len() - 1
    }

    /// Narrows every unknown by a combination of rows, each named once by its unknown.
    #[inline(always)]
    pub(super) fn deduce(&mut self, multipliers: &[(usize, f64)]) -> Result<(), Inconsistent> {
        debug_assert!(multipliers.is_sorted_by(|a, b| a.0 < b.0));
        let (symbols, stride) = (self.symbols, self.combination.len());
        // S = Σ multiplier * (value of the row - its terms) is zero at every solution. As a sum of
        // terms `factor * unknown`, its range on the box is (centre ± radius) / 2.
        self.combination.fill(0.0);
        let (mut centre, mut radius, mut magnitude) = (0.0, 0.0, 0.0);
        for &(unknown, multiplier) in multipliers {
            let (row, (lo, hi)) = (unknown - symbols, self.bounds[unknown]);
            axpy(
                &mut self.combination,
                -multiplier,
                &self.matrix[row * stride..],
            );
            centre += multiplier * (lo + hi);
            radius += multiplier.abs() * (hi - lo);
            magnitude += multiplier.abs() * (self.norms[row] + lo.abs() + hi.abs());
        }
        for (factor, (lo, hi)) in self.combination.iter().zip(&self.bounds[..symbols]) {
            centre += factor * (lo + hi);
            radius += factor.abs() * (hi - lo);
        }
        // Let n be the number of unknowns and M the magnitude. Symbols are at most 1, so the errors
        // in `combination` move S by at most n u M. The terms of `centre` and of `radius` add up to
        // at most 2M each and round n + 2 times, which after halving is 2 (n + 2) u M. The lines
        // below round by under 8 u M more, once multiplied by the factor. That is (3n + 12) u M in
        // all, against the (4n + 32) u M allowed. The surplus covers entries that underflowed when
        // they were scaled, since a row's norm is then near 1.
        let error = gamma(2 * self.bounds.len() + 14) * magnitude + UNDERFLOW;
        let (below, above) = (
            0.5 * (radius - centre) + error,
            0.5 * (radius + centre) + error,
        );
        if !(below + above).is_finite() {
            return Ok(());
        }
        if below < 0.0 || above < 0.0 {
            return Err(Inconsistent);
        }
        // S lies in [-below, above] on the box. For it to be 0, no term can be more than `below`
        // over its least value, or more than `above` under its greatest.
        let room = below.min(above);
        let terms = self.combination[..symbols].iter().copied().enumerate();
        for (unknown, factor) in terms.chain(multipliers.iter().copied()) {
            let (lo, hi) = self.bounds[unknown];
            if factor.abs() * (hi - lo) > room {
                let (rise, fall) = if factor > 0.0 {
                    (below, above)
                } else {
                    (above, below)
                };
                let (lower, upper) = (hi - fall / factor.abs(), lo + rise / factor.abs());
                self.bounds[unknown] = (lower.max(lo), upper.min(hi));
                if lower.max(lo) > upper.min(hi) {
                    return Err(Inconsistent);
                }
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;
    use crate::testing::config;

    proptest! {
        #![proptest_config(config())]

        /// Eighths multiply and add exactly, so the planted point meets each row with no slack.
        #[test]
        fn any_multipliers_keep_a_planted_point(
            point in vec(prop_oneof![Just(-8), Just(8), -8..=8i32], 3),
            table in vec((vec(-64..64i32, 3), -1e3..1e3f64), 1..5),
        ) {
            let (mut rows, mut multipliers) = (Rows::default(), Vec::new());
            let mut values: Vec<f64> = point.iter().map(|&x| f64::from(x) / 8.0).collect();
            rows.reset(3);
            for (row, multiplier) in table {
                let entries: Vec<_> = (0..).zip(row.into_iter().map(f64::from)).collect();
                let value = entries.iter().zip(&values).map(|(a, x)| a.1 * x / 64.0).sum();
                multipliers.push((rows.push(&entries, 1.0 / 64.0, (value, value)), multiplier));
                values.push(value);
                prop_assert!(rows.deduce(&multipliers).is_ok());
            }
            for (&(lo, hi), value) in rows.bounds().iter().zip(values) {
                prop_assert!(lo <= value && value <= hi);
            }
        }
    }

    #[test]
    fn a_row_narrows_and_two_can_contradict() {
        let mut rows = Rows::default();
        rows.reset(2);
        let first = rows.push(&[(0, 1.0), (1, 1.0)], 1.0, (1.5, 2.0));
        rows.deduce(&[(first, 1.0)]).unwrap();
        assert!((0.499..=0.5).contains(&rows.bounds()[0].0));
        let second = rows.push(&[(0, 1.0), (1, 1.0)], 1.0, (0.0, 1.4));
        assert!(rows.deduce(&[(first, 1.0), (second, -1.0)]).is_err());
    }
}

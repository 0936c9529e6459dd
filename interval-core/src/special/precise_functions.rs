//! The constants and the elementary functions of [`Precise`] balls.

use std::f64::consts::{FRAC_2_PI, LN_2, LOG2_E, PI};

use super::{Precise, signed};
use crate::Interval;

impl Precise {
    pub const PI: Self = Self::constant(PI, 1.2246467991473532e-16);
    pub const LN_2: Self = Self::constant(LN_2, 2.3190468138462996e-17);
    pub const EULER: Self = Self::constant(0.5772156649015329, -4.942915152430645e-18);
    pub const HALF_LN_TAU: Self = Self::constant(0.9189385332046728, -3.8782941580672414e-17);

    pub fn factorial(n: u32) -> Self {
        (2..=n).fold(Self::ONE, |product, k| product * k)
    }

    fn is_within(self, bound: f64) -> bool {
        self.interval().mag() <= bound
    }

    /// The exponential, of an argument below 1e9 in magnitude.
    pub fn exp(self) -> Self {
        const HALVINGS: i32 = 6;
        const TERMS: u32 = 11;
        let k = (self.estimate() * LOG2_E).round().clamp(-2e9, 2e9);
        let reduced = self - Self::LN_2 * k;
        if !reduced.is_within(0.5) {
            return Self::ENTIRE;
        }
        // For r below 2^-7, the terms from the 12th power on are under 2 r^12 / 12! < 2^-111.
        let r = reduced * 0.5f64.powi(HALVINGS);
        let (mut sum, mut coefficient) = (Self::ONE, 1.0);
        for n in (1..=TERMS).rev() {
            coefficient *= f64::from(n);
            sum = sum * r + coefficient;
        }
        let sum = (sum / coefficient).widened(0.5f64.powi(111).into());
        sum.powi(1 << HALVINGS).scaled(k as i64)
    }

    /// The logarithm of a positive ball.
    pub fn ln(self) -> Self {
        let (head, exponent) = self.parts();
        let guess = pxfm::f_log(head) + exponent as f64 * LN_2;
        let d = self * Self::from(-guess).exp() - 1.0;
        if !d.is_within(0.5) {
            return Self::ENTIRE;
        }
        // ln(1 + d) - d + d²/2 is at most |d|³ / (3 (1 - |d|)).
        (d - d * d * 0.5 + guess).widened(d * d * d)
    }

    /// The square root of a positive ball.
    pub fn sqrt(self) -> Self {
        let (head, exponent) = self.parts();
        let guess = Self::from((head * (1 + (exponent & 1)) as f64).sqrt()).scaled(exponent >> 1);
        let d = self / (guess * guess) - 1.0;
        if !d.is_within(0.5) {
            return Self::ENTIRE;
        }
        // sqrt(1 + d) - 1 - d/2 is at most d² / (8 (1 - |d|)^1.5).
        guess * (d * 0.5 + 1.0).widened(d * d)
    }

    /// `Σ (-1)^k x^(2k + first) / (2k + first)!`: the cosine for 0, and the sine for 1.
    pub fn wave(self, first: u32) -> Self {
        let (square, mut n) = (self * self, first);
        let mut term = self.powi(first);
        let mut sum = term;
        loop {
            term = -term * square / ((n + 1) * (n + 2));
            n += 2;
            // By Taylor's theorem the rest is at most this term, since no derivative exceeds 1.
            if term.is_negligible_beside(sum) {
                return sum.widened(term);
            }
            sum = sum + term;
        }
    }

    /// The sine and the cosine of a finite double.
    pub fn sin_cos(x: f64) -> [Self; 2] {
        /// Beyond this, the error in the multiple of π is above that of a double.
        const LARGEST_REDUCED: f64 = 1e13;
        if x.abs() > LARGEST_REDUCED {
            let x = Interval::point(x);
            return [x.sin().into(), x.cos().into()];
        }
        let turns = (x * FRAC_2_PI).round();
        let reduced = Self::from(x) - Self::PI * (0.5 * turns);
        let waves = [reduced.wave(1), reduced.wave(0)];
        [0, 1].map(|phase| Self::sine_derivative(waves, (turns as i64 & 3) as u32 + phase))
    }

    /// The `k`-th derivative of the sine, from the sine and the cosine.
    pub fn sine_derivative(waves: [Self; 2], k: u32) -> Self {
        signed(k % 4 >= 2, waves[k as usize % 2])
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{config, double};

    fn is_nearly_zero(x: Precise) -> bool {
        x.interval().contains(0.0) && x.is_within(1e-22)
    }

    proptest! {
        #![proptest_config(config())]

        #[test]
        fn identities_hold_far_beyond_doubles(x in double().prop_filter("zero", |x| *x != 0.0)) {
            let size = Precise::from(x.abs());
            prop_assert!(is_nearly_zero(size.ln().exp() / size - 1.0));
            prop_assert!(is_nearly_zero(size.sqrt().powi(2) / size - 1.0));
            let [sine, cosine] = Precise::sin_cos(x % 1e6);
            prop_assert!(is_nearly_zero(sine * sine + cosine * cosine - 1.0));
        }
    }

    #[test]
    fn the_constants_agree() {
        assert!(is_nearly_zero(Precise::PI.wave(1)));
        assert!(is_nearly_zero((Precise::LN_2 * 0.25).exp().powi(4) - 2.0));
        assert!(is_nearly_zero(
            (Precise::HALF_LN_TAU * 2.0).exp() - Precise::PI * 2.0
        ));
    }
}

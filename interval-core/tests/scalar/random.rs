//! Seeded doubles and intervals that favour the places where arithmetic goes wrong.

use std::f64::consts::FRAC_PI_2;

use fastrand::Rng;
use surebox_interval_core::Interval;

pub fn double(rng: &mut Rng) -> f64 {
    let magnitude = match rng.u8(..10) {
        0 => f64::from_bits(rng.u64(..f64::INFINITY.to_bits())),
        1 => rng
            .choice([
                0.0,
                5e-324,
                f64::MIN_POSITIVE,
                1.0,
                709.78,
                745.13,
                f64::MAX,
            ])
            .unwrap(),
        2 => f64::from(rng.u8(..12)) / 2.0,
        3 => nudged(
            f64::from(rng.u32(..1 << 30) >> rng.u8(..30)) * FRAC_PI_2,
            rng,
        ),
        4 => nudged(2f64.powi(rng.i32(-2..3)), rng),
        5 => rng.f64(),
        6 => rng.f64() * 10.0,
        7 => rng.f64() * 800.0,
        _ => (1.0 + rng.f64()) * 2f64.powi(rng.i32(-60..60)),
    };
    if rng.bool() { magnitude } else { -magnitude }
}

fn nudged(x: f64, rng: &mut Rng) -> f64 {
    f64::from_bits(x.to_bits().saturating_add_signed(rng.i64(-3..=3)))
}

/// An interval that holds `inner`, and on each side may be no wider.
pub fn widened(inner: Interval, rng: &mut Rng) -> Interval {
    let mut margin = || match rng.u8(..8) {
        0..3 => 0.0,
        3 => f64::INFINITY,
        4 => rng.f64(),
        _ => double(rng).abs(),
    };
    Interval::new(inner.lo() - margin(), inner.hi() + margin())
}

/// A double, as a point and inside a wider interval.
pub fn planted(rng: &mut Rng) -> (Interval, Interval) {
    let point = Interval::point(double(rng));
    (point, widened(point, rng))
}

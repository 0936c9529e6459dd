//! Eight complex numbers side by side, in plain loops that the compiler vectorises.

use std::array::from_fn;
use std::ops::{Add, Sub};

use super::Complex;

pub const WIDTH: usize = 8;
pub type Reals = [f64; WIDTH];

#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub struct Lanes {
    re: Reals,
    im: Reals,
}

/// A function of the lane's number. Unlike [`from_fn`], it is sure to be inlined.
#[inline(always)]
pub fn each(value: impl Fn(usize) -> f64) -> Reals {
    [
        value(0),
        value(1),
        value(2),
        value(3),
        value(4),
        value(5),
        value(6),
        value(7),
    ]
}

impl Lanes {
    #[inline(always)]
    pub fn splat(z: Complex) -> Self {
        Self {
            re: [z.re; WIDTH],
            im: [z.im; WIDTH],
        }
    }

    pub fn get(&self, lane: usize) -> Complex {
        Complex::new(self.re[lane], self.im[lane])
    }

    pub fn set(&mut self, lane: usize, z: Complex) {
        (self.re[lane], self.im[lane]) = (z.re, z.im);
    }

    #[inline(always)]
    pub fn scaled(self, by: Reals) -> Self {
        Self {
            re: each(|k| self.re[k] * by[k]),
            im: each(|k| self.im[k] * by[k]),
        }
    }

    #[inline(always)]
    pub fn times<const FMA: bool>(self, x: Self) -> Self {
        Self {
            re: each(|k| fused::<FMA>(self.re[k], x.re[k], -self.im[k] * x.im[k])),
            im: each(|k| fused::<FMA>(self.re[k], x.im[k], self.im[k] * x.re[k])),
        }
    }

    /// Adds the product of `a` and `b`.
    #[inline(always)]
    pub fn accumulate<const FMA: bool>(&mut self, a: Self, b: Self) {
        let re = each(|k| fused::<FMA>(a.re[k], b.re[k], self.re[k]));
        let im = each(|k| fused::<FMA>(a.re[k], b.im[k], self.im[k]));
        self.re = each(|k| fused::<FMA>(-a.im[k], b.im[k], re[k]));
        self.im = each(|k| fused::<FMA>(a.im[k], b.re[k], im[k]));
    }

    #[inline(always)]
    pub fn norm_squared(self) -> Reals {
        each(|k| self.re[k] * self.re[k] + self.im[k] * self.im[k])
    }

    #[inline(always)]
    fn reciprocal(self) -> Self {
        let norm = self.norm_squared();
        Self {
            im: each(|k| -self.im[k]),
            ..self
        }
        .scaled(each(|k| 1.0 / norm[k]))
    }

    /// This where `keys` has `wanted`, and `other` elsewhere.
    #[inline(always)]
    pub fn or(self, other: Self, keys: Reals, wanted: f64) -> Self {
        let pick = |a: Reals, b: Reals| each(|k| if keys[k] == wanted { a[k] } else { b[k] });
        Self {
            re: pick(self.re, other.re),
            im: pick(self.im, other.im),
        }
    }
}

impl Add for Lanes {
    type Output = Self;
    #[inline(always)]
    fn add(self, x: Self) -> Self {
        Self {
            re: each(|k| self.re[k] + x.re[k]),
            im: each(|k| self.im[k] + x.im[k]),
        }
    }
}

impl Sub for Lanes {
    type Output = Self;
    #[inline(always)]
    fn sub(self, x: Self) -> Self {
        Self {
            re: each(|k| self.re[k] - x.re[k]),
            im: each(|k| self.im[k] - x.im[k]),
        }
    }
}

/// `a b + c`, in one instruction if the processor has it. Without one, `mul_add` would be a slow call.
#[inline(always)]
pub fn fused<const FMA: bool>(a: f64, b: f64, c: f64) -> f64 {
    if FMA { a.mul_add(b, c) } else { a * b + c }
}

/// Gaussian elimination, with pivots for each lane. Each of the `size` rows has its right sides after
/// its `size` entries. The first `sides` of them become the solutions.
#[inline(always)]
pub fn solve<const FMA: bool>(rows: &mut [Lanes], size: usize, sides: usize) {
    /// Tuning: a pivot is exchanged for one whose squared modulus is this many times as large.
    const THRESHOLD: f64 = 100.0;
    let (stride, end) = (rows.len() / size, size + sides);
    for column in 0..size {
        let (pivot, below) = rows[column * stride..].split_at_mut(stride);
        let own = pivot[column].norm_squared();
        let (mut largest, mut chosen) = (each(|k| THRESHOLD * own[k]), [-1.0; WIDTH]);
        for (number, row) in below.chunks_exact(stride).enumerate() {
            let norm = row[column].norm_squared();
            chosen = each(|k| {
                if norm[k] > largest[k] {
                    number as f64
                } else {
                    chosen[k]
                }
            });
            largest = each(|k| {
                if norm[k] > largest[k] {
                    norm[k]
                } else {
                    largest[k]
                }
            });
        }
        let bit = |number: f64| {
            if number < 0.0 {
                0
            } else {
                1u64 << number as u32
            }
        };
        let mut wanted = from_fn::<_, WIDTH, _>(|k| bit(chosen[k]))
            .iter()
            .fold(0, |all, x| all | x);
        while wanted != 0 {
            let number = wanted.trailing_zeros() as usize;
            wanted &= wanted - 1;
            for (a, b) in pivot[column..end]
                .iter_mut()
                .zip(&mut below[number * stride + column..])
            {
                (*a, *b) = (
                    b.or(*a, chosen, number as f64),
                    a.or(*b, chosen, number as f64),
                );
            }
        }
        let reciprocal = pivot[column].reciprocal();
        let pivot = &mut pivot[column + 1..end];
        for x in pivot.iter_mut() {
            *x = x.times::<FMA>(reciprocal);
        }
        for row in below.chunks_exact_mut(stride) {
            let factor = row[column].scaled([-1.0; WIDTH]);
            if factor
                .norm_squared()
                .iter()
                .fold(0, |all, x| all | x.to_bits())
                != 0
            {
                for (x, above) in row[column + 1..end].iter_mut().zip(&*pivot) {
                    x.accumulate::<FMA>(factor, *above);
                }
            }
        }
    }
    for side in size..end {
        for column in (1..size).rev() {
            let known = rows[column * stride + side].scaled([-1.0; WIDTH]);
            for row in rows[..column * stride].chunks_exact_mut(stride) {
                let entry = row[column];
                row[side].accumulate::<FMA>(entry, known);
            }
        }
    }
}

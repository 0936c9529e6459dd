//! Narrowing in single precision, on cells that are all bounded.
//!
//! A cell is two upper bounds, on its negation and on itself, so every rounding is upward. Bounds only
//! fall, and start within [`LARGEST`]. So a product of two is finite, and a result that overflows is
//! truly beyond the cell that it narrows. A NaN narrows nothing. A lane in which some cell has become
//! empty has no solution, so what it holds from then on does not matter.
//!
//! With `u = 2^-24`, an operation errs by `u` of its result, or by `2^-150` if that underflows. Adding
//! [`TINY`] covers that, even if it is then divided by `LARGEST`.

use surebox_interval_core::lanes::Singles;

pub const LARGEST: f32 = (1u64 << 60) as f32;
pub const TINY: f32 = 1.0 / LARGEST;
/// The highest exponent whose root stays clear of the ends of the floats.
pub const HIGHEST_POWER: u32 = 16;

/// Over twice the relative error of so many roundings, and of the three that apply it.
#[inline(always)]
pub const fn margin(roundings: usize) -> f32 {
    (roundings + 4) as f32 * f32::EPSILON
}

#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub struct Bound(pub [f32; 8]);

impl Bound {
    #[inline(always)]
    pub fn of(x: impl Singles) -> Self {
        Self(x.to_array())
    }
}

/// A term `c x` of a sum.
#[derive(Clone, Copy, Debug)]
pub struct Term {
    pub cell: u32,
    pub is_positive: bool,
    /// `|c|` and its reciprocal, each within two roundings, and within `2^40`.
    pub size: f32,
    pub reciprocal: f32,
    /// `size` times the [`margin`] of a rounding for each term of the sum, and six more.
    pub error: f32,
}

impl Term {
    pub fn new(cell: u32, factor: f64, margin: f32) -> Self {
        let size = factor.abs();
        Self {
            cell,
            is_positive: factor > 0.0,
            size: size as f32,
            reciprocal: size.recip() as f32,
            error: size as f32 * margin,
        }
    }
}

/// Terms and a constant that add up to 0. The constant's bounds have the same room as the terms.
#[derive(Clone, Debug)]
pub struct Sum {
    pub constant: [f32; 2],
    pub terms: Box<[Term]>,
}

pub struct Cells<'a, S> {
    pub bounds: &'a mut [[Bound; 2]],
    /// The least width that a cell has had, which is negative once the lane is empty.
    pub least_width: S,
}

/// An upper bound on a value that came out as `x` after so many roundings.
#[inline(always)]
pub fn up<S: Singles>(x: S, roundings: usize) -> S {
    x.abs()
        .mul_add(S::splat(margin(roundings)), x + S::splat(TINY))
}

/// A power of at least 1, with fewer roundings than the exponent. If a factor underflows, the later
/// ones are below 1.
#[inline(always)]
fn power<S: Singles>(x: S, exponent: u32) -> S {
    let square = x * x;
    match exponent {
        1 => x,
        2 => square,
        3 => square * x,
        _ => {
            let mut product = square * square;
            for _ in 2..exponent / 2 {
                product = product * square;
            }
            if exponent % 2 == 1 {
                product * x
            } else {
                product
            }
        }
    }
}

/// Upper bounds on the negated root of `size`, and on the root. `size` is not negative.
#[inline(always)]
fn root<S: Singles>(size: S, exponent: u32) -> [S; 2] {
    if exponent == 2 || exponent == 4 {
        let root = if exponent == 2 {
            size.sqrt()
        } else {
            size.sqrt().sqrt()
        };
        return [up(-root, 2), up(root, 2)];
    }
    // From any positive `r`, Newton's step is the mean of `n` numbers whose product is `size`, and so
    // at least its root. And then `size` over the power `n - 1` of that bound is at most the root.
    let (normal, share) = (size.max(S::splat(TINY)), 1.0 / exponent as f32);
    let mut root = normal.rough_power(share);
    for _ in 0..2 {
        root = root.mul_add(
            S::splat(exponent as f32 - 1.0),
            normal / power(root, exponent - 1),
        ) * S::splat(share);
    }
    let root = up(root, exponent as usize + 4);
    [
        up(-size / power(root, exponent - 1), exponent as usize),
        root,
    ]
}

impl<S: Singles> Cells<'_, S> {
    /// The bounds of a cell, or if not `is_positive` those of its negation.
    #[inline(always)]
    fn signed(&self, cell: u32, is_positive: bool) -> [S; 2] {
        let bounds = &self.bounds[cell as usize];
        [
            S::load(&bounds[usize::from(!is_positive)].0),
            S::load(&bounds[usize::from(is_positive)].0),
        ]
    }

    #[inline(always)]
    fn narrow_signed(&mut self, cell: u32, is_positive: bool, new: [S; 2]) {
        let (old, bounds) = (
            self.signed(cell, is_positive),
            &mut self.bounds[cell as usize],
        );
        let (below, above) = (new[0].min(old[0]), new[1].min(old[1]));
        bounds[usize::from(!is_positive)].0 = below.to_array();
        bounds[usize::from(is_positive)].0 = above.to_array();
        // Rounding keeps the sign of a sum.
        self.least_width = (below + above).min(self.least_width);
    }

    #[inline(always)]
    pub fn get(&self, cell: u32) -> [S; 2] {
        self.signed(cell, true)
    }

    #[inline(always)]
    pub fn narrow(&mut self, cell: u32, new: [S; 2]) {
        self.narrow_signed(cell, true, new);
    }

    /// A bit for each lane that may hold a solution.
    #[inline(always)]
    pub fn live(&self) -> u8 {
        !self.least_width.lt(S::splat(0.0)).bits()
    }

    /// Narrows `z` by `z = x y`.
    #[inline(always)]
    pub fn multiply(&mut self, z: u32, x: u32, y: u32) {
        let (x, y) = (self.get(x), self.get(y));
        let (alike, unlike) = ([x[0] * y[0], x[1] * y[1]], [x[0] * y[1], x[1] * y[0]]);
        let below = unlike[0].max(unlike[1]).max(-alike[0].min(alike[1]));
        let above = alike[0].max(alike[1]).max(-unlike[0].min(unlike[1]));
        self.narrow(z, [up(below, 1), up(above, 1)]);
    }

    /// Narrows `x` and `y` by `z = x y`.
    #[inline(always)]
    pub fn factor(&mut self, z: u32, x: u32, y: u32) {
        // Negating `z` and the divisor if need be, `z` is within `[-near, -far]`, with `|near| <= -far`.
        // Rounding a quotient is like moving its dividend, so widening `z` pays for it beforehand.
        let (z, zero) = (self.get(z), S::splat(0.0));
        let is_flipped = z[1].lt(z[0]);
        let (near, far) = (up(z[0].min(z[1]), 1), -up(z[0].max(z[1]), 1));
        let (avoids_zero, holds_zero) = (near.lt(zero), zero.lt(near));
        let (x_now, y_now) = (self.get(x), self.get(y));
        for (cell, own, other) in [(x, x_now, y_now), (y, y_now, x_now)] {
            let by = [
                is_flipped.select(other[1], other[0]),
                is_flipped.select(other[0], other[1]),
            ];
            let (is_positive, is_negative) = (by[0].lt(zero), by[1].lt(zero));
            let below =
                is_negative.select(far, near) / (is_positive & holds_zero).select(-by[0], by[1]);
            let above =
                is_positive.select(far, near) / (is_negative & holds_zero).select(-by[1], by[0]);
            // A divisor that holds 0 leaves a gap from `above` to `-below`, which an end may lie in.
            // Dividing by a zero of the wrong sign gives a gap with no points.
            let is_signed = is_positive | is_negative;
            let raises = is_signed | (avoids_zero & above.lt(-own[0]));
            let lowers = is_signed | (avoids_zero & below.lt(-own[1]));
            self.narrow(
                cell,
                [raises.select(below, own[0]), lowers.select(above, own[1])],
            );
        }
    }

    /// The power of a cell.
    #[inline(always)]
    pub fn power(&self, x: u32, exponent: u32) -> [S; 2] {
        let (x, roundings) = (self.get(x), exponent as usize);
        if exponent % 2 == 1 {
            return [
                up(power(x[0], exponent), roundings),
                up(power(x[1], exponent), roundings),
            ];
        }
        let (least, most) = (x[0].min(x[1]).min(S::splat(0.0)), x[0].max(x[1]));
        [
            up(-power(least, exponent), roundings),
            up(power(most, exponent), roundings),
        ]
    }

    /// Narrows `x` by `z = x^exponent`.
    #[inline(always)]
    pub fn extract_root(&mut self, z: u32, x: u32, exponent: u32) {
        let (z, zero) = (self.get(z), S::splat(0.0));
        if exponent % 2 == 1 {
            let (below, above) = (root(z[0].abs(), exponent), root(z[1].abs(), exponent));
            return self.narrow(
                x,
                [
                    z[0].select(below[0], below[1]),
                    z[1].select(above[0], above[1]),
                ],
            );
        }
        let (inner, outer) = (
            root((-z[0]).max(zero), exponent)[0],
            root(z[1].max(zero), exponent)[1],
        );
        // The size of `x` is from `-inner` to `outer`, so an end that is nearer to 0 crosses it.
        let own = self.get(x);
        self.narrow(
            x,
            [
                own[0].lt(-inner).select(inner, outer),
                own[1].lt(-inner).select(inner, outer),
            ],
        );
    }

    /// The bounds of a term, with room for every rounding that it then goes through: its product, each
    /// addition of the sum, and the product with a reciprocal. Each is a relative change of this term.
    #[inline(always)]
    fn term(&self, term: &Term) -> [S; 2] {
        let ([x, y], size, error) = (
            self.signed(term.cell, term.is_positive),
            S::splat(term.size),
            S::splat(term.error),
        );
        [
            x.abs().mul_add(error, x * size),
            y.abs().mul_add(error, y * size),
        ]
    }

    /// Narrows a term by the bounds of the rest of its sum.
    #[inline(always)]
    fn cancel(&mut self, term: &Term, rest: [S; 2]) {
        let reciprocal = S::splat(term.reciprocal);
        self.narrow_signed(
            term.cell,
            term.is_positive,
            [rest[1] * reciprocal, rest[0] * reciprocal],
        );
    }

    /// Narrows `z` by `z = term + constant`. The constant's bounds have the same room as the term.
    #[inline(always)]
    pub fn map(&mut self, z: u32, term: &Term, constant: [f32; 2]) {
        self.narrow(
            z,
            plus(
                self.term(term),
                [S::splat(constant[0]), S::splat(constant[1])],
            ),
        );
    }

    /// Narrows the last term of a sum.
    #[inline(always)]
    pub fn add(&mut self, constant: [f32; 2], terms: &[Term]) {
        let mut sum = [S::splat(constant[0]), S::splat(constant[1])];
        for term in &terms[..terms.len() - 1] {
            sum = plus(sum, self.term(term));
        }
        self.cancel(&terms[terms.len() - 1], sum);
    }

    /// Narrows each term by those before it and those after it, so that nothing cancels.
    #[inline(always)]
    pub fn balance(&mut self, constant: [f32; 2], terms: &[Term], room: &mut [[Bound; 4]]) {
        let mut before = [S::splat(constant[0]), S::splat(constant[1])];
        let room = &mut room[..terms.len()];
        for place in 0..terms.len() {
            let own = self.term(&terms[place]);
            room[place] = [
                Bound::of(before[0]),
                Bound::of(before[1]),
                Bound::of(own[0]),
                Bound::of(own[1]),
            ];
            before = plus(before, own);
        }
        let mut after = [S::splat(-0.0); 2];
        for place in (0..terms.len()).rev() {
            let [a, b, c, d] = &room[place];
            self.cancel(&terms[place], plus([S::load(&a.0), S::load(&b.0)], after));
            after = plus(after, [S::load(&c.0), S::load(&d.0)]);
        }
    }
}

#[inline(always)]
fn plus<S: Singles>(a: [S; 2], b: [S; 2]) -> [S; 2] {
    [a[0] + b[0], a[1] + b[1]]
}

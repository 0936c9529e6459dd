//! Krawczyk's operator on any sparse matrix, with a few rows of the inverse `R` at a time.
//!
//! A solution has `x = R b + (I - R A) x`. Let `|x| <= u` on the box, `R b` lie in `c ± f`, parameters
//! included, and `|I - R A| u <= v`. Then the solutions in the box lie in `c ± (f + v)`. If `v < u`,
//! each matrix is regular, and any solution has `|x| <= s u` for `s = max (|c| + f) / (u - v)`. So it lies
//! in `c ± (f + s v)`.

use surebox_interval_core::Interval;
use surebox_interval_core::ball::{Ball, TINY, gamma, inflate};
use surebox_interval_core::round::{add_up, div_up, mul_up, sub_down};

use super::super::banded::minus_product;
use super::{Effort, Enclosure, Rows, STEPS_PER_WORK};
use crate::point::{Fill, Ldu, add_multiple, map_lanes};

const LANES: usize = 16;
type Lanes = [f64; LANES];

/// Tuning: beyond this many rows, it gives up if a first sample of them shows no promise.
const SAMPLED: usize = 128;
/// Tuning: an unknown shows promise if it keeps less than this share of its width.
const PROMISING: f64 = 0.8;
/// A limit on time: the most steps on a block of lanes.
const MOST_STEPS: usize = 20_000_000_000;
/// Tuning: keeps products with the weights from being subnormal.
const FLOOR: f64 = 1e-290;

/// What a row of the system adds to `c`, `f` and `v`, for each unit of its multiplier.
struct Weights {
    right: f64,
    fixed: f64,
    coupled: f64,
}

/// The system in midpoints and radii, with each parameter moved to lie about zero.
struct Centred<'a> {
    rows: &'a Rows,
    midpoints: Vec<f64>,
    weights: Vec<Weights>,
    /// `u`, and then the radii of the parameters.
    sizes: Vec<f64>,
    /// Bounds what the underflows in a row of `R A` add to `f` or `v`.
    underflow: f64,
}

impl<'a> Centred<'a> {
    fn new(rows: &'a Rows, x: &[Interval]) -> Option<Self> {
        let size = rows.len();
        let parameters: Vec<Ball> = x[size..].iter().map(|x| Ball::around(*x)).collect();
        let sizes = x[..size].iter().map(|x| x.mag());
        let sizes: Vec<f64> = sizes.chain(parameters.iter().map(|x| x.rad)).collect();
        // A sum over the rows, of a multiplier times `a`, errs from that of the midpoints in floats by
        // the sum of |multiplier| times this. It has at most `size` products and a 1.
        let spread = |a: Ball| a.rad + gamma(size + 1) * a.mid.abs() + TINY;
        let weights = |row: usize| {
            let (mut right, mut sums) = (rows.right[row], [0.0; 2]);
            for &(column, a) in rows.row(row) {
                sums[usize::from(column < size)] += spread(Ball::around(a)) * sizes[column];
                if let Some(parameter) = column.checked_sub(size) {
                    right = minus_product(right, a, parameters[parameter].mid.into());
                }
            }
            let (right, roundings) = (Ball::around(right), rows.row(row).len() + 5);
            right.is_finite().then(|| Weights {
                right: right.mid,
                fixed: inflate(sums[0] + spread(right), roundings) + FLOOR,
                coupled: inflate(sums[1], roundings) + FLOOR,
            })
        };
        Some(Self {
            rows,
            midpoints: rows.entries.iter().map(|x| Ball::around(x.1).mid).collect(),
            weights: (0..size).map(weights).collect::<Option<_>>()?,
            underflow: TINY * (1.0 + sizes.iter().sum::<f64>()),
            sizes,
        })
    }

    /// `c ± f` and `v` for some unknowns, from their rows of `R`, whatever those are.
    #[inline(always)]
    fn apply(
        &self,
        unknowns: [usize; LANES],
        inverse: &[Lanes],
        defect: &mut [Lanes],
    ) -> [(Ball, f64); LANES] {
        let [mut centre, mut fixed, mut coupled] = [[0.0; LANES]; 3];
        defect.fill([0.0; LANES]);
        (0..LANES).for_each(|lane| defect[unknowns[lane]][lane] = -1.0);
        let mut midpoints = self.midpoints.iter();
        for (row, (multipliers, weights)) in inverse.iter().zip(&self.weights).enumerate() {
            for (&(column, _), &value) in self.rows.row(row).iter().zip(&mut midpoints) {
                add_multiple(&mut defect[column], value, multipliers);
            }
            let magnitudes = map_lanes(*multipliers, f64::abs);
            add_multiple(&mut centre, weights.right, multipliers);
            add_multiple(&mut fixed, weights.fixed, &magnitudes);
            add_multiple(&mut coupled, weights.coupled, &magnitudes);
        }
        let (own, parameters) = defect.split_at(inverse.len());
        for (entries, &size) in own.iter().zip(&self.sizes) {
            add_multiple(&mut coupled, size, &map_lanes(*entries, f64::abs));
        }
        for (entries, &size) in parameters.iter().zip(&self.sizes[own.len()..]) {
            add_multiple(&mut fixed, size, &map_lanes(*entries, f64::abs));
        }
        // Each of the two sums has a non-negative term for each row and each column, at most, and two
        // more here: the underflows, and the error that the 1 of `I` adds to its sum.
        let bound = |sum: f64| inflate(sum + self.underflow, 2 * defect.len() + 4);
        std::array::from_fn(|lane| {
            let one = gamma(inverse.len() + 1) * self.sizes[unknowns[lane]];
            (
                Ball::new(centre[lane], bound(fixed[lane])),
                bound(coupled[lane] + one),
            )
        })
    }

    /// `c ± f` and `v` for each unknown.
    #[inline(always)]
    fn apply_all(
        &self,
        factors: &Ldu<'_>,
        x: &[Interval],
        mut may_go_on: impl FnMut() -> bool,
    ) -> Option<Vec<(Ball, f64)>> {
        let (size, blocks) = (self.rows.len(), self.rows.len().div_ceil(LANES));
        let (mut inverse, mut defect) = (vec![[0.0; LANES]; size], vec![[0.0; LANES]; x.len()]);
        let mut images = vec![(Ball::default(), f64::INFINITY); size];
        // The sample is spread over the order. Neighbours, which come later, share most of their zeros.
        let sample = (size > SAMPLED)
            .then(|| std::array::from_fn(|lane| (2 * lane + 1) * size / (2 * LANES)));
        let block = |block: usize| std::array::from_fn(|lane| (block * LANES + lane).min(size - 1));
        for unknowns in sample.into_iter().chain((0..blocks).map(block)) {
            may_go_on().then_some(())?;
            factors.inverse_rows(unknowns, &mut inverse);
            for (unknown, image) in
                unknowns
                    .into_iter()
                    .zip(self.apply(unknowns, &inverse, &mut defect))
            {
                images[unknown] = image;
            }
            let contracts = |&k: &usize| images[k].1 < self.sizes[k];
            let narrows = |&k: &usize| {
                x[k].intersect(widen(images[k], 1.0)).width() < PROMISING * x[k].width()
            };
            if Some(unknowns) == sample
                && !unknowns.iter().all(contracts)
                && !unknowns.iter().any(narrows)
            {
                return None;
            }
        }
        Some(images)
    }
}

/// `c ± (f + share v)`.
fn widen((ball, coupled): (Ball, f64), share: f64) -> Interval {
    match ball.is_finite() && coupled.is_finite() && share.is_finite() {
        true => Ball::new(ball.mid, add_up(ball.rad, mul_up(share, coupled))).tight_interval(),
        false => Interval::ENTIRE,
    }
}

pub(super) fn enclose(
    rows: &Rows,
    fill: &Fill,
    x: &[Interval],
    effort: &mut Effort<'_>,
) -> Option<Enclosure> {
    (rows.is_bounded() && x.iter().all(|x| x.is_bounded())).then_some(())?;
    let steps = fill.entry_count() + rows.entries.len() + 4 * x.len();
    (steps.saturating_mul(rows.len() / LANES) <= MOST_STEPS).then_some(())?;
    let (factors, system) = (effort.factor_midpoint(fill, rows)?, Centred::new(rows, x)?);
    let stop = effort.stop();
    let may_go_on = || {
        *effort.work += 2 * steps as u64 / STEPS_PER_WORK;
        !stop()
    };
    let images = effort.isa.vectorize(
        #[inline(always)]
        || system.apply_all(&factors, x, may_go_on),
    )?;
    let share = |(&(ball, coupled), &size): (&(Ball, f64), &f64)| {
        (ball.is_finite() && coupled < size)
            .then(|| div_up(add_up(ball.mid.abs(), ball.rad), sub_down(size, coupled)))
    };
    let mut shares = images.iter().zip(&system.sizes).map(share);
    let share = shares.try_fold(0.0, |most: f64, share| Some(most.max(share?)));
    let used = share.map_or(1.0, |share| share.min(1.0));
    Some(Enclosure {
        bounds: images.into_iter().map(|image| widen(image, used)).collect(),
        is_regular: share.is_some(),
        is_whole: share == Some(used),
    })
}

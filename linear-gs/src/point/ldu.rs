//! Sparse `L D U` factors with the pivots on the diagonal. Their pattern is symmetric and laid out once,
//! so that one matrix after another is factored with no search.

use std::ops::Range;

/// Tuning: a pivot that cancels to below this share of its terms is raised to it (Li and Demmel).
const LEAST_PIVOT: f64 = 1e-13;
/// Tuning: smaller values are dropped, since their products would be subnormal, and slow.
const NEGLIGIBLE: f64 = 1e-150;

/// Where the factors have entries.
#[derive(Clone, Debug, Default)]
pub(crate) struct Fill {
    starts: Vec<usize>,
    /// For each step, the later ones that it touches, in ascending order.
    later: Vec<u32>,
    /// For each step, the earlier ones that touch it, with its place in their lists.
    earlier: Vec<Vec<(u32, u32)>>,
    updates: u64,
}

pub(crate) struct Ldu<'a> {
    fill: &'a Fill,
    /// For each place of the fill, the entries of `L` and of `U`.
    values: Vec<[f64; 2]>,
    pivots: Vec<f64>,
}

impl Fill {
    /// Lays out the factors, given for each step the later ones that it touches, fill included.
    pub(crate) fn new(steps: impl ExactSizeIterator<Item = Vec<u32>>) -> Self {
        let mut fill = Self {
            starts: vec![0],
            earlier: vec![Vec::new(); steps.len()],
            ..Self::default()
        };
        for (mut later, step) in steps.zip(0..) {
            later.sort_unstable();
            fill.updates += (later.len() as u64 + 4).pow(2) / 2;
            for other in later {
                fill.earlier[other as usize].push((step, fill.later.len() as u32));
                fill.later.push(other);
            }
            fill.starts.push(fill.later.len());
        }
        fill
    }

    /// The steps of a factorisation.
    pub(crate) fn updates(&self) -> u64 {
        self.updates
    }

    /// The steps of a solve.
    pub(crate) fn entry_count(&self) -> usize {
        2 * self.later.len() + self.earlier.len()
    }

    #[inline(always)]
    fn span(&self, step: usize) -> Range<usize> {
        self.starts[step]..self.starts[step + 1]
    }

    /// Factors a matrix that fits the pattern. It gives up at a pivot that `accept` refuses.
    pub(crate) fn factor(
        &self,
        entries: impl Iterator<Item = (usize, usize, f64)>,
        accept: impl Fn(f64) -> bool,
    ) -> Option<Ldu<'_>> {
        let size = self.earlier.len();
        let (mut values, mut pivots) = (vec![[0.0; 2]; self.later.len()], vec![0.0; size]);
        for (row, column, value) in entries {
            if row == column {
                pivots[row] = value;
            } else {
                let span = self.span(row.min(column));
                let offset = self.later[span.clone()].binary_search(&(row.max(column) as u32));
                values[span.start + offset.ok()?][usize::from(row < column)] = value;
            }
        }
        let mut sums = vec![[0.0; 2]; size];
        for step in 0..size {
            let (mut pivot, mut mass) = (pivots[step], pivots[step].abs());
            for &(other, place) in &self.earlier[step] {
                let ([left, up], scale) = (values[place as usize], pivots[other as usize]);
                let factors = [up * scale, left * scale];
                pivot -= left * factors[0];
                mass += (left * factors[0]).abs();
                let rest = place as usize + 1..self.starts[other as usize + 1];
                for (&at, value) in self.later[rest.clone()].iter().zip(&values[rest]) {
                    let sum = &mut sums[at as usize];
                    *sum = [
                        sum[0] + value[0] * factors[0],
                        sum[1] + value[1] * factors[1],
                    ];
                }
            }
            pivot = pivot.abs().max(LEAST_PIVOT * mass).copysign(pivot);
            pivots[step] = Some(pivot).filter(|&x| x.is_normal() && accept(x))?;
            for place in self.span(step) {
                let sum = std::mem::take(&mut sums[self.later[place] as usize]);
                let value = values[place];
                values[place] =
                    map_lanes([value[0] - sum[0], value[1] - sum[1]], |x| flush(x / pivot));
            }
        }
        Some(Ldu {
            fill: self,
            values,
            pivots,
        })
    }
}

impl Ldu<'_> {
    /// Solves the system, or its transpose, for a right-hand side in each lane.
    #[inline(always)]
    fn substitute<const LANES: usize>(
        &self,
        x: &mut [[f64; LANES]],
        is_transposed: bool,
        tidy: impl Fn(f64) -> f64 + Copy,
    ) {
        let (first, second) = (usize::from(is_transposed), usize::from(!is_transposed));
        let line = |step| {
            self.fill.later[self.fill.span(step)]
                .iter()
                .zip(&self.values[self.fill.span(step)])
        };
        for step in 0..x.len() {
            let known = map_lanes(x[step], tidy);
            if known.iter().fold(false, |any, x| any | (*x != 0.0)) {
                for (&at, value) in line(step) {
                    add_multiple(&mut x[at as usize], -value[first], &known);
                }
            }
        }
        for step in (0..x.len()).rev() {
            let (mut sum, inverse) = ([0.0; LANES], self.pivots[step].recip());
            add_multiple(&mut sum, inverse, &x[step]);
            for (&at, value) in line(step) {
                add_multiple(&mut sum, -value[second], &x[at as usize]);
            }
            x[step] = map_lanes(sum, tidy);
        }
    }

    pub(crate) fn solve(&self, mut right: Vec<f64>) -> Vec<f64> {
        self.substitute::<1>(right.as_chunks_mut().0, false, |x| x);
        right
    }

    /// Puts a row of the inverse in each lane.
    #[inline(always)]
    pub(crate) fn inverse_rows<const LANES: usize>(
        &self,
        rows: [usize; LANES],
        lanes: &mut [[f64; LANES]],
    ) {
        lanes.fill([0.0; LANES]);
        (0..LANES).for_each(|lane| lanes[rows[lane]][lane] = 1.0);
        self.substitute(lanes, true, flush);
    }
}

/// As `array::map`, which is not always inlined, and then loses the caller's instruction set.
#[inline(always)]
pub(crate) fn map_lanes<const LANES: usize>(
    mut lanes: [f64; LANES],
    f: impl Fn(f64) -> f64,
) -> [f64; LANES] {
    for x in &mut lanes {
        *x = f(*x);
    }
    lanes
}

#[inline(always)]
fn flush(x: f64) -> f64 {
    if x.abs() < NEGLIGIBLE { 0.0 } else { x }
}

/// `target += factor * source`, with one rounding for each product and one for each sum.
#[inline(always)]
pub(crate) fn add_multiple<const LANES: usize>(
    target: &mut [f64; LANES],
    factor: f64,
    source: &[f64; LANES],
) {
    let (mut sums, source) = (*target, *source);
    for lane in 0..LANES {
        sums[lane] += factor * source[lane];
    }
    *target = sums;
}

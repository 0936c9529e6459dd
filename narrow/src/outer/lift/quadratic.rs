//! Writes the convex quadratic parts of a sum as sums of squares, by Cholesky's method.
//!
//! The factor is only a guess. What it leaves over is enclosed, and becomes a column too.

use rustc_hash::{FxHashMap, FxHashSet};
use surebox_interval_core::Interval;
use surebox_interval_core::ball::{gamma, inflate};

use super::builder::Builder;
use super::{Shape, Sides};
use crate::compile::graph::Function;
use crate::eval::{Cell, Curve};
use crate::outer::row::Affine;

/// Tuning: the most columns of a quadratic form, and the most products that are multiplied out.
const LARGEST: usize = 400;
const MOST_PRODUCTS: usize = 400_000;
/// Tuning: the share of the diagonal that is held back, so that what is left over is positive.
const SHIFT: f64 = 1e-11;
/// Tuning: a smaller pivot ends the factor, and a larger entry after that shows a form that is not convex.
const LEAST_PIVOT: f64 = 1e-9;
const MOST_LEFT: f64 = 1e-7;

/// A multiple of a cell that is the product of two others.
#[derive(Clone, Copy)]
struct Product {
    factor: Interval,
    cell: Cell,
    operands: [Cell; 2],
}

/// `xᵀ Q x` and a linear part, where `x` is some columns.
struct Quadratic {
    columns: Vec<u32>,
    matrix: Vec<Vec<Interval>>,
    linear: Affine,
}

/// A column of the Cholesky factor. It is 0 at the pivots of those before it.
struct Line {
    pivot: usize,
    entries: Vec<f64>,
}

impl Builder<'_> {
    pub(super) fn sum(&mut self, cell: Cell) -> Affine {
        let ((constant, terms), sides) = (self.terms(cell), self.sides[cell as usize]);
        let convex = |block: Vec<Product>| {
            let signs = [(Interval::ONE, sides.low), (-Interval::ONE, sides.high)].into_iter();
            signs.filter(|x| x.1).find_map(|(sign, _)| {
                let quadratic = self.expand(&block, sign)?;
                Some((factor(&quadratic.matrix)?, quadratic, sign, block.clone()))
            })
        };
        let blocks: Vec<_> = self.blocks(&terms).into_iter().filter_map(convex).collect();
        let replaced: FxHashSet<Cell> = blocks
            .iter()
            .flat_map(|block| &block.3)
            .map(|x| x.cell)
            .collect();
        let rest = terms.iter().filter(|term| !replaced.contains(&term.1));
        let mut sum = Affine::sum(
            constant,
            rest.map(|&(factor, cell)| (factor, &self.forms[cell as usize])),
        );
        for (lines, mut quadratic, sign, block) in blocks {
            let (terms, rest) = sum
                .terms
                .iter()
                .partition(|term| quadratic.columns.binary_search(&term.0).is_ok());
            let linear = Affine {
                constant: Interval::ZERO,
                terms,
            };
            quadratic.linear = Affine::sum(
                Interval::ZERO,
                [(Interval::ONE, &quadratic.linear), (sign, &linear)],
            );
            let squares = self.as_squares(quadratic, lines);
            if sides == Sides::BOTH {
                // The products serve the side that is not convex.
                let products = block
                    .iter()
                    .map(|x| (x.factor, &self.forms[x.cell as usize]));
                let parts = products.chain([(Interval::ONE, &linear), (-sign, &squares)]);
                self.rows
                    .push((Affine::sum(Interval::ZERO, parts), Interval::ZERO));
            }
            sum.terms = rest;
            sum = Affine::sum(Interval::ZERO, [(Interval::ONE, &sum), (sign, &squares)]);
        }
        sum
    }

    fn columns_of(&self, product: &Product) -> impl Iterator<Item = u32> {
        (product.operands.into_iter())
            .flat_map(|cell| &self.forms[cell as usize].terms)
            .map(|term| term.0)
    }

    /// The groups of products that share columns, but for those that are a few squares or on binaries alone.
    fn blocks(&self, terms: &[(Interval, Cell)]) -> Vec<Vec<Product>> {
        let product = |&(factor, cell): &(Interval, Cell)| match self.call(cell)? {
            (Function::Mul | Function::Power(2), [a, b, _]) => Some(Product {
                factor,
                cell,
                operands: [a, b],
            }),
            _ => None,
        };
        let mut products: Vec<Product> = terms.iter().filter_map(product).collect();
        let is_mixed = |x: &Product| x.operands[0] != x.operands[1];
        products.retain(|x| {
            x.operands
                .iter()
                .all(|&cell| !self.forms[cell as usize].terms.is_empty())
        });
        if !products
            .iter()
            .any(|x| is_mixed(x) || self.columns_of(x).count() > 2)
        {
            return Vec::new();
        }
        let mut leaders: FxHashMap<u32, u32> = FxHashMap::default();
        let leader = |leaders: &FxHashMap<u32, u32>, column: u32| {
            std::iter::successors(Some(column), |column| leaders.get(column).copied())
                .last()
                .unwrap_or(column)
        };
        for product in &products {
            let least = self
                .columns_of(product)
                .map(|column| leader(&leaders, column))
                .min()
                .unwrap_or(0);
            for column in self
                .columns_of(product)
                .flat_map(|x| [leader(&leaders, x), x])
                .collect::<Vec<_>>()
            {
                leaders.extend((column != least).then_some((column, least)));
            }
        }
        let key = |x: &Product| {
            self.columns_of(x)
                .next()
                .map(|column| leader(&leaders, column))
        };
        products.sort_by_cached_key(key);
        let is_wide = |column: u32| {
            let column = &self.columns[column as usize];
            !column.is_integer || column.whole.width() > 1.0
        };
        let is_wanted = |block: &&[Product]| {
            let columns: FxHashSet<u32> = block.iter().flat_map(|x| self.columns_of(x)).collect();
            (block.iter().any(is_mixed) || block.len() > 2 * columns.len())
                && columns.into_iter().any(is_wide)
        };
        products
            .chunk_by(|a, b| key(a) == key(b))
            .filter(is_wanted)
            .map(<[_]>::to_vec)
            .collect()
    }

    /// `sign` times the sum of the products, multiplied out.
    fn expand(&self, block: &[Product], sign: Interval) -> Option<Quadratic> {
        let forms = |x: &Product| x.operands.map(|cell| &self.forms[cell as usize]);
        let mut columns: Vec<u32> = block.iter().flat_map(|x| self.columns_of(x)).collect();
        columns.sort_unstable();
        columns.dedup();
        let size: usize = block
            .iter()
            .map(forms)
            .map(|[a, b]| a.terms.len() * b.terms.len())
            .sum();
        if columns.len() > LARGEST || size > MOST_PRODUCTS {
            return None;
        }
        let (mut matrix, mut parts) = (
            vec![vec![Interval::ZERO; columns.len()]; columns.len()],
            Vec::new(),
        );
        let (place, mut constant) = (
            |column: u32| columns.partition_point(|other| *other < column),
            Interval::ZERO,
        );
        for product in block {
            let (factor, [a, b]) = (sign * product.factor, forms(product));
            // With constants p and q, a b = (a - p)(b - q) + q a + p b - p q.
            parts.extend([(factor * b.constant, a), (factor * a.constant, b)]);
            constant -= factor * a.constant * b.constant;
            for (&(i, x), &(j, y)) in a
                .terms
                .iter()
                .flat_map(|x| b.terms.iter().map(move |y| (x, y)))
            {
                let half = 0.5 * factor * x * y;
                matrix[place(i)][place(j)] += half;
                matrix[place(j)][place(i)] += half;
            }
        }
        Some(Quadratic {
            linear: Affine::sum(constant, parts),
            matrix,
            columns,
        })
    }

    /// The quadratic in terms of the squares of these lines.
    fn as_squares(
        &mut self,
        Quadratic {
            columns,
            matrix,
            mut linear,
        }: Quadratic,
        lines: Vec<Line>,
    ) -> Affine {
        let mut weights = remainder(&matrix, &lines);
        let is_unbounded = columns
            .iter()
            .any(|&column| !self.columns[column as usize].whole.is_bounded());
        let shifts = match is_unbounded {
            true => complete(&columns, &lines, &mut linear, &mut weights),
            false => vec![0.0; lines.len()],
        };
        let remainder = Shape::Remainder(columns.iter().copied().zip(weights).collect());
        let mut parts = vec![linear, self.push(remainder, None, Sides::LOW)];
        for (line, shift) in lines.into_iter().zip(shifts) {
            let terms = columns
                .iter()
                .zip(line.entries)
                .filter(|term| term.1 != 0.0);
            let form = Affine {
                constant: shift.into(),
                terms: terms.map(|(column, x)| (*column, x.into())).collect(),
            };
            let shape = Shape::Curve(Curve::Power(2), self.shortened(form, None), false);
            parts.push(self.push(shape, None, Sides::LOW));
        }
        Affine::sum(
            Interval::ZERO,
            parts.iter().map(|form| (Interval::ONE, form)),
        )
    }
}

/// Completes the squares, so that they alone bound the sum from below, and gives each line's constant.
///
/// `(l·x)² = (l·x + c)² - 2 c l·x - c²`. Rounding leaves a tiny `e x` at each pivot, which joins the
/// remainder, since `|e x| <= h x² + e² / 4h` for any `h > 0`.
fn complete(
    columns: &[u32],
    lines: &[Line],
    linear: &mut Affine,
    weights: &mut [Interval],
) -> Vec<f64> {
    let mut factors = vec![Interval::ZERO; columns.len()];
    for &(column, factor) in &linear.terms {
        factors[columns.partition_point(|other| *other < column)] = factor;
    }
    let mut shifts = Vec::new();
    for Line { pivot, entries } in lines {
        let shift = 0.5 * factors[*pivot].mid() / entries[*pivot];
        (factors.iter_mut().zip(entries))
            .for_each(|(factor, x)| *factor -= Interval::point(shift) * *x * 2.0);
        linear.constant -= Interval::point(shift).sqr();
        shifts.push(shift);
    }
    for line in lines {
        let (rest, held) = (factors[line.pivot], 0.5 * weights[line.pivot].lo());
        if held > 0.0 {
            weights[line.pivot] += Interval::new(-held, held);
            linear.constant += Interval::new(-1.0, 1.0) * rest.sqr() / held / 4.0;
            factors[line.pivot] = Interval::ZERO;
        }
    }
    linear.terms = columns
        .iter()
        .copied()
        .zip(factors)
        .filter(|term| term.1 != Interval::ZERO)
        .collect();
    shifts
}

fn scales(matrix: &[Vec<Interval>]) -> Vec<f64> {
    (matrix.iter().enumerate())
        .map(|(i, line)| line[i].mid().sqrt())
        .collect()
}

/// Vectors whose outer products add up to nearly the matrix, if it seems to be positive semidefinite.
fn factor(matrix: &[Vec<Interval>]) -> Option<Vec<Line>> {
    let (scales, size) = (scales(matrix), matrix.len());
    if !scales.iter().all(|x| x.is_normal()) {
        return None;
    }
    let entry = |i: usize, j: usize| {
        matrix[i][j].mid() / (scales[i] * scales[j]) - if i == j { SHIFT } else { 0.0 }
    };
    let mut rest: Vec<Vec<f64>> = (0..size)
        .map(|i| (0..size).map(|j| entry(i, j)).collect())
        .collect();
    let mut lines = Vec::new();
    while let Some(pivot) = (0..size)
        .filter(|&i| rest[i][i] > LEAST_PIVOT)
        .max_by(|&i, &j| rest[i][i].total_cmp(&rest[j][j]))
    {
        let line: Vec<f64> = rest[pivot]
            .iter()
            .map(|x| x / rest[pivot][pivot].sqrt())
            .collect();
        for (other, factor) in rest.iter_mut().zip(&line).filter(|x| *x.1 != 0.0) {
            surebox_linear_gs::point::axpy(other, -factor, &line);
            other[pivot] = 0.0;
        }
        rest[pivot].fill(0.0);
        lines.push(Line {
            pivot,
            entries: line
                .iter()
                .zip(&scales)
                .map(|(x, scale)| x * scale)
                .collect(),
        });
    }
    rest.iter()
        .flatten()
        .all(|x| x.abs() <= MOST_LEFT)
        .then_some(lines)
}

/// Weights `w` with `xᵀ E x` in `Σ wᵢ xᵢ²`, where `E` is the matrix less the outer products of the lines.
///
/// For any positive `s`, `2 |xᵢ xⱼ| <= (sᵢ/sⱼ) xᵢ² + (sⱼ/sᵢ) xⱼ²`. So `wᵢ = Eᵢᵢ ± Σⱼ |Eᵢⱼ| sᵢ/sⱼ`, over `j ≠ i`.
fn remainder(matrix: &[Vec<Interval>], lines: &[Line]) -> Vec<Interval> {
    let scales = scales(matrix);
    let weight = |i: usize| {
        let (mut sums, mut sizes) = (vec![0.0; matrix.len()], vec![0.0; matrix.len()]);
        for line in lines
            .iter()
            .map(|line| &line.entries)
            .filter(|line| line[i] != 0.0)
        {
            for ((sum, size), x) in sums.iter_mut().zip(&mut sizes).zip(line) {
                *sum += line[i] * x;
                *size += (line[i] * x).abs();
            }
        }
        let entry = |j: usize| {
            let error = inflate(gamma(lines.len()) * sizes[j], 1);
            matrix[i][j] - sums[j] + Interval::new(-error, error)
        };
        let others = (0..matrix.len()).filter(|&j| j != i);
        let spread: Interval = others.map(|j| entry(j).abs() / scales[j]).sum();
        entry(i) + Interval::new(-1.0, 1.0) * spread * scales[i]
    };
    (0..matrix.len()).map(weight).collect()
}

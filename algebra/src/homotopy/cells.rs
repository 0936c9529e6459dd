//! The mixed cells of a system's supports, exactly, by Jensen's tropical homotopy with regeneration.
//!
//! Each term is a point with a random height. A *cell* picks two points `a_i, b_i` of each support, such
//! that for some `α` those two alone make `<point, α> + height` least in their support. Its volume is
//! `|det E|`, where `E` has the rows `b_i - a_i`. The volumes add up to the mixed volume (Huber and
//! Sturmfels).
//!
//! At first every support is the unit simplex, and there is one cell. Stage `k` stretches simplex `k`
//! until it holds support `k`, and lets that support sink from infinitely high to infinitely low.
//! A cell lasts until a third point `c` of some support `i` ties with its two. Write
//! `c - a_i = Σ λ_j (b_j - a_j)`. The *slack* of `c`, by which it misses being least, is linear in the
//! heights, with the weights `1`, `-λ_i` and `λ_i - 1` on `c`, `b_i` and `a_i`. Leaving out one of the
//! three gives a cell where the slack has the sign of that weight. So the cells that leave out a point
//! of positive weight give way to those that leave out one of negative weight.
//!
//! That needs one tie at a time. All is in integers, so a double tie is seen, and the count gives up.

use std::cmp::Ordering;

use super::system::System;
use crate::GaveUp;

/// Heights are below three times this, and a degree times as much on a stretched simplex: `2^38`.
const HEIGHTS: i64 = 1 << 30;
/// With entries within `2^18`, up to `2^6` variables and degrees up to `2^6`, the weights are within
/// `2^26`, a new entry within `2^45` before its division, and `α` times the volume within `2^62`.
const LARGEST_ENTRY: i64 = 1 << 18;
/// With that `α` within `2^54`, each level is within `2^61`, and each slack within `2^62`.
const LARGEST_NORMAL: i64 = 1 << 54;

#[derive(Clone)]
struct Point {
    powers: Vec<(usize, i64)>,
    height: i64,
}

/// For each equation, the corners of its simplex, and then its terms.
pub struct Supports {
    points: Vec<Vec<Point>>,
    /// The corners of each unit simplex.
    corners: Vec<Vec<Point>>,
    degrees: Vec<i64>,
}

/// A cell of some stage.
#[derive(Clone)]
pub struct Walker {
    stage: usize,
    pairs: Vec<[usize; 2]>,
    volume: i64,
    /// `volume * E⁻¹`, column after column.
    inverse: Vec<i64>,
}

/// A mixed cell.
pub struct Cell {
    /// Two terms of each equation, by their places among all terms.
    pub pairs: Vec<[u32; 2]>,
    pub volume: u64,
}

/// The point that ties next, when the support has sunk by `slack / rate`.
struct Tie {
    support: usize,
    point: usize,
    slack: i64,
    rate: i64,
}

impl Supports {
    pub fn new(system: &System, rng: &mut fastrand::Rng) -> Self {
        let size = system.size();
        let (mut points, mut corners) = (Vec::new(), Vec::new());
        for (equation, &degree) in system.degrees.iter().enumerate() {
            // The origin and the equation's own axis lie so low that they make the first cell.
            let corner = |axis: Option<usize>| Point {
                powers: axis.iter().map(|&axis| (axis, 1)).collect(),
                height: rng.i64(0..HEIGHTS)
                    + i64::from(axis.is_some_and(|x| x != equation)) * 2 * HEIGHTS,
            };
            let axes = [None].into_iter().chain((0..size).map(Some));
            let unit: Vec<Point> = axes.map(corner).collect();
            let stretched = unit.iter().map(|x| Point {
                powers: x.powers.iter().map(|x| (x.0, degree.into())).collect(),
                height: x.height * i64::from(degree),
            });
            let terms = system.terms[system.span(equation)].iter().map(|x| Point {
                powers: (x.powers.iter().map(|&(v, n)| (v as usize, n.into()))).collect(),
                height: rng.i64(0..HEIGHTS),
            });
            points.push(stretched.chain(terms).collect());
            corners.push(unit);
        }
        Self {
            points,
            corners,
            degrees: system.degrees.iter().map(|&x| x.into()).collect(),
        }
    }

    /// The height of each term.
    pub fn heights(&self) -> impl Iterator<Item = f64> {
        let terms = self.points.iter().flat_map(|x| &x[self.first_term()..]);
        terms.map(|point| point.height as f64)
    }

    fn first_term(&self) -> usize {
        self.points.len() + 1
    }

    fn at(&self, stage: usize, support: usize) -> &[Point] {
        match support <= stage {
            true => &self.points[support],
            false => &self.corners[support],
        }
    }

    pub fn first_walker(&self) -> Walker {
        let size = self.points.len();
        let mut walker = Walker {
            stage: 0,
            pairs: (0..size).map(|axis| [0, axis + 1]).collect(),
            volume: 1,
            inverse: (0..size * size)
                .map(|k| (k / size == k % size).into())
                .collect(),
        };
        self.stretch(&mut walker);
        walker
    }

    /// Multiplies the stage's row of `E` by its degree.
    fn stretch(&self, walker: &mut Walker) {
        let (size, degree) = (self.points.len(), self.degrees[walker.stage]);
        walker.volume *= degree;
        let columns = walker.inverse.chunks_mut(size).enumerate();
        (columns.filter(|(column, _)| *column != walker.stage))
            .for_each(|(_, column)| column.iter_mut().for_each(|x| *x *= degree));
    }

    /// The cell's `α` times its volume, before sinking and for each unit of it.
    fn normal(&self, walker: &Walker, normal: &mut [[i64; 2]]) -> Result<(), GaveUp> {
        let is_small = |x: &i64| x.abs() <= LARGEST_ENTRY;
        if !(is_small(&walker.volume) && walker.inverse.iter().all(is_small)) {
            return Err(GaveUp::Unsuitable);
        }
        normal.fill([0, 0]);
        let columns = walker.inverse.chunks(normal.len());
        for (support, (column, &[a, b])) in columns.zip(&walker.pairs).enumerate() {
            let points = self.at(walker.stage, support);
            let fall = points[a].height - points[b].height;
            (normal.iter_mut().zip(column)).for_each(|(x, entry)| x[0] += entry * fall);
            if support == walker.stage {
                let sinks = |point: usize| i64::from(point >= self.first_term());
                let rate = sinks(b) - sinks(a);
                (normal.iter_mut().zip(column)).for_each(|(x, entry)| x[1] = entry * rate);
            }
        }
        (normal.iter().all(|x| x[0].abs() <= LARGEST_NORMAL))
            .then_some(())
            .ok_or(GaveUp::Unsuitable)
    }

    fn next_tie(&self, walker: &Walker, normal: &[[i64; 2]]) -> Result<Option<Tie>, GaveUp> {
        let (mut first, mut is_double) = (None::<Tie>, false);
        for (support, &[a, _]) in walker.pairs.iter().enumerate() {
            let points = self.at(walker.stage, support);
            let level = |number: usize| {
                let sinks = support == walker.stage && number >= self.first_term();
                let mut level =
                    [points[number].height, -i64::from(sinks)].map(|x| x * walker.volume);
                for &(variable, exponent) in &points[number].powers {
                    level[0] += exponent * normal[variable][0];
                    level[1] += exponent * normal[variable][1];
                }
                level
            };
            // The simplex of an earlier stage is gone.
            let from = if support < walker.stage {
                self.first_term()
            } else {
                0
            };
            let least = level(a);
            for point in from..points.len() {
                let own = level(point);
                let (slack, rate) = (own[0] - least[0], least[1] - own[1]);
                if rate <= 0 {
                    continue;
                }
                let order = first.as_ref().map_or(Ordering::Less, |x| {
                    (i128::from(slack) * i128::from(x.rate))
                        .cmp(&(i128::from(x.slack) * i128::from(rate)))
                });
                match order {
                    Ordering::Less => {
                        first = Some(Tie {
                            support,
                            point,
                            slack,
                            rate,
                        });
                        is_double = false;
                    }
                    Ordering::Equal => is_double = true,
                    Ordering::Greater => {}
                }
            }
        }
        if is_double {
            Err(GaveUp::Unsuitable)
        } else {
            Ok(first)
        }
    }

    /// Follows a cell to its next tie. What takes its place joins `walkers`, or `cells` if it is final.
    pub fn step(
        &self,
        mut walker: Walker,
        walkers: &mut Vec<Walker>,
        cells: &mut Vec<Cell>,
    ) -> Result<(), GaveUp> {
        let size = self.points.len();
        // Sinking further only takes the simplex away from a cell that has none of its corners.
        if walker.pairs[walker.stage]
            .iter()
            .all(|&point| point >= self.first_term())
        {
            walker.stage += 1;
            if walker.stage == size {
                cells.push(self.cell(&walker));
                return Ok(());
            }
            self.stretch(&mut walker);
        }
        let mut normal = [[0; 2]; super::system::MOST_UNKNOWNS];
        self.normal(&walker, &mut normal[..size])?;
        // With no tie ahead, the cell keeps a corner for ever, and is no cell of the supports.
        let Some(Tie { support, point, .. }) = self.next_tie(&walker, &normal[..size])? else {
            return Ok(());
        };
        let (points, [a, b]) = (self.at(walker.stage, support), walker.pairs[support]);
        let mut weights = [0; super::system::MOST_UNKNOWNS];
        for (weight, column) in weights.iter_mut().zip(walker.inverse.chunks(size)) {
            let dot = |point: &Point| {
                point
                    .powers
                    .iter()
                    .map(|&(v, n)| n * column[v])
                    .sum::<i64>()
            };
            *weight = dot(&points[point]) - dot(&points[a]);
        }
        // Where two cells give way to one, the one that leaves out the later point goes on.
        let (own, volume, weights) = (weights[support], walker.volume, &mut weights[..size]);
        let drops_b = own > 0 && (own <= volume || point > a);
        let drops_a = own < volume && (own >= 0 || point > b);
        if drops_a && drops_b {
            walkers.push(walker.clone().exchanged(support, point, weights));
        }
        if drops_a {
            // Seen from `b`, the row changes its sign, and `c - b = (1 - λ_i)(a - b) + ...`.
            walker.pairs[support] = [b, a];
            (walker.inverse[support * size..][..size].iter_mut()).for_each(|x| *x = -*x);
            weights[support] = volume - own;
        }
        if drops_a || drops_b {
            walkers.push(walker.exchanged(support, point, weights));
        }
        Ok(())
    }

    fn cell(&self, walker: &Walker) -> Cell {
        let mut start = 0;
        let place = |(pair, points): (&[usize; 2], &Vec<Point>)| {
            let places = pair.map(|point| (start + point - self.first_term()) as u32);
            start += points.len() - self.first_term();
            places
        };
        Cell {
            pairs: walker.pairs.iter().zip(&self.points).map(place).collect(),
            volume: walker.volume as u64,
        }
    }
}

impl Walker {
    /// Puts a point in the place of a support's second. `weights` is its `λ` times the volume, and is
    /// positive at that support.
    fn exchanged(mut self, support: usize, point: usize, weights: &[i64]) -> Self {
        // The division is exact, since an adjugate is whole. So it is a shift, and a product with the
        // odd part's inverse modulo 2^64. Each of Newton's steps doubles that inverse's three right bits.
        let twos = self.volume.trailing_zeros();
        let odd = self.volume >> twos;
        let refine = |x: i64, _| x.wrapping_mul(2i64.wrapping_sub(odd.wrapping_mul(x)));
        let reciprocal = (0..5).fold(odd, refine);
        let (size, volume) = (weights.len(), weights[support]);
        let (before, rest) = self.inverse.split_at_mut(support * size);
        let (pivot, after) = rest.split_at_mut(size);
        let columns = before.chunks_mut(size).chain(after.chunks_mut(size));
        for (column, &weight) in
            columns.zip(weights[..support].iter().chain(&weights[support + 1..]))
        {
            if weight != 0 || volume != self.volume {
                for (x, along) in column.iter_mut().zip(&*pivot) {
                    *x = ((*x * volume - along * weight) >> twos).wrapping_mul(reciprocal);
                }
            }
        }
        (self.pairs[support][1], self.volume) = (point, volume);
        self
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::{Budget, Polynomial, Quotient, enclose};

    fn generic_system(size: usize, rng: &mut Rng) -> Vec<Polynomial> {
        let mut equation = |_| {
            let mut sum = Polynomial::default();
            for term in 0..rng.usize(2..6) {
                let coefficient = Polynomial::constant(rng.i32(1..100_000).into());
                let degree = if term == 0 { 0 } else { rng.usize(1..4) };
                sum += &(0..degree).fold(coefficient, |all, _| {
                    &all * &Polynomial::variable(rng.usize(..size))
                });
            }
            sum
        };
        (0..size).map(&mut equation).collect()
    }

    fn mixed_volume(equations: &[Polynomial], rng: &mut Rng) -> u64 {
        let terms = |x: &Polynomial| {
            x.terms()
                .map(|(powers, x)| (powers.clone(), enclose(x)))
                .collect()
        };
        let supports = Supports::new(
            &System::new(equations.iter().map(terms).collect()).unwrap(),
            rng,
        );
        let (mut walkers, mut cells) = (vec![supports.first_walker()], Vec::new());
        while let Some(walker) = walkers.pop() {
            supports.step(walker, &mut walkers, &mut cells).unwrap();
        }
        cells.iter().map(|cell| cell.volume).sum()
    }

    #[test]
    fn the_volume_is_the_number_of_roots_of_a_generic_system() {
        for seed in 0..100 {
            let mut rng = Rng::with_seed(seed);
            let equations = generic_system(rng.usize(1..4), &mut rng);
            let quotient = Quotient::new(
                &equations,
                equations.len(),
                &mut Budget::new(u64::MAX, &|| false),
            );
            assert_eq!(
                mixed_volume(&equations, &mut rng),
                quotient.unwrap().size() as u64,
                "seed {seed}"
            );
        }
    }

    #[test]
    fn the_volume_depends_on_neither_heights_nor_order() {
        for seed in 0..60 {
            let mut rng = Rng::with_seed(seed);
            let mut equations = generic_system(rng.usize(4..9), &mut rng);
            let volume = mixed_volume(&equations, &mut rng);
            rng.shuffle(&mut equations);
            assert_eq!(mixed_volume(&equations, &mut rng), volume, "seed {seed}");
        }
    }
}

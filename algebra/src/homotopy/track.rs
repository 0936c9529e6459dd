//! Following eight paths at a time, by a cubic predictor and two of Newton's steps. It only proposes.

use super::Complex;
use super::lanes::{Lanes, Reals, WIDTH, each, fused, solve};
use super::system::System;

/// Tuning: the relative size of the first correction, and the ratio of the second to it, that steps
/// aim for. One that has `REFUSAL` times as much is taken back.
const CORRECTION: f64 = 0.1;
const CONTRACTION: f64 = 0.07;
const REFUSAL: f64 = 5.0;
/// Tuning: a correction of this size may be mere rounding.
const NOISE: f64 = 1e-7;
/// Tuning: a coordinate's error is relative to it, down to the root of this.
const SMALL: f64 = 0.01;
const MOST_STEPS: u32 = 500;
/// A path is lost if it has not ended when this little time is left.
const LEAST_TIME: f64 = 1e-16;
/// Tuning: one that is lost this near to its end leads to no regular root.
const ENDGAME: f64 = 1e-8;

/// How the coefficients move as time runs down to 0.
#[derive(Clone, Copy, PartialEq)]
pub enum Leg {
    /// To the start system: its terms are damped by `exp(-power (e^time - 1))` (Huber and Sturmfels).
    Polyhedral,
    /// From the start system at time 1 to the target, in a straight line.
    Linear,
}

/// Why the paths were left.
pub enum Halt {
    Stopped,
    /// One leads to a multiple root or to infinity.
    Singular,
}

pub struct Path<'a> {
    pub point: Vec<Complex>,
    /// What is left. It is 0 once the path has been followed to its end.
    pub time: f64,
    /// The power of each term, on the polyhedral leg.
    pub powers: &'a [f64],
}

#[derive(Clone, Copy, Default)]
struct Lane {
    path: Option<usize>,
    steps: u32,
}

/// A point and the tangent there, now and one step before.
#[derive(Clone, Copy, Default)]
struct Trail {
    point: Lanes,
    tangent: Lanes,
    old_point: Lanes,
    old_tangent: Lanes,
}

pub struct Tracker<'a> {
    system: &'a System,
    start: &'a [Complex],
    /// The share of the usual errors that is allowed.
    care: f64,
    lanes: [Lane; WIDTH],
    time: Reals,
    step: Reals,
    old_step: Reals,
    trails: Vec<Trail>,
    guess: Vec<Lanes>,
    powers: Vec<Reals>,
    /// Each term's coefficient, and its derivative in time.
    coefficients: Vec<[Lanes; 2]>,
    monomials: Vec<Lanes>,
    /// The Jacobian, the values and the derivatives in time.
    rows: Vec<Lanes>,
    /// Whether a path has been lost in the endgame.
    is_singular: bool,
    /// The steps of all lanes together.
    pub ticks: u64,
}

/// `exp(-x)` to ten digits while it matters.
#[inline(always)]
fn decay<const FMA: bool>(x: Reals) -> Reals {
    let x = each(|k| {
        if x[k] < 200.0 {
            x[k] / -1024.0
        } else {
            200.0 / -1024.0
        }
    });
    let mut sum = [1.0 / 720.0; WIDTH];
    for coefficient in [1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0] {
        sum = each(|k| fused::<FMA>(sum[k], x[k], coefficient));
    }
    for _ in 0..10 {
        sum = each(|k| sum[k] * sum[k]);
    }
    sum
}

impl<'a> Tracker<'a> {
    pub fn new(system: &'a System, start: &'a [Complex], care: f64) -> Self {
        let (size, terms) = (system.size(), system.terms.len());
        Self {
            system,
            start,
            care,
            lanes: Default::default(),
            time: [0.0; WIDTH],
            step: [0.0; WIDTH],
            old_step: [1.0; WIDTH],
            trails: vec![Trail::default(); size],
            guess: vec![Lanes::default(); size],
            powers: vec![[0.0; WIDTH]; terms],
            coefficients: vec![Default::default(); terms],
            monomials: vec![Lanes::splat(1.0.into()); system.products.len() + 1],
            rows: vec![Lanes::default(); size * (size + 2)],
            is_singular: false,
            ticks: 0,
        }
    }

    /// Follows each path as far as it can. `FMA` says that the instruction set fuses products and sums.
    #[inline(always)]
    pub fn follow<const FMA: bool>(
        &mut self,
        leg: Leg,
        paths: &mut [Path<'_>],
        stop: &dyn Fn() -> bool,
    ) -> Result<(), Halt> {
        let mut waiting = 0..paths.len();
        loop {
            for lane in 0..WIDTH {
                if self.lanes[lane].path.is_none()
                    && let Some(number) = waiting.next()
                {
                    self.load(lane, number, &paths[number]);
                }
            }
            if self.is_singular && leg == Leg::Linear {
                return Err(Halt::Singular);
            }
            if self.lanes.iter().all(|lane| lane.path.is_none()) {
                self.is_singular = false;
                return Ok(());
            }
            if stop() {
                return Err(Halt::Stopped);
            }
            self.ticks += 1;
            self.predict();
            self.set_coefficients::<FMA>(leg);
            let mut corrections = [[0.0; WIDTH]; 2];
            for (round, correction) in corrections.iter_mut().enumerate() {
                *correction = self.correct::<FMA>(round + 1);
            }
            self.decide(corrections, paths);
        }
    }

    fn load(&mut self, lane: usize, number: usize, path: &Path<'_>) {
        self.lanes[lane] = Lane {
            path: Some(number),
            steps: 0,
        };
        // A first step of no length finds the tangent.
        (self.time[lane], self.step[lane], self.old_step[lane]) = (path.time, 0.0, 1.0);
        for (trail, &z) in self.trails.iter_mut().zip(&path.point) {
            trail.point.set(lane, z);
            trail.old_point.set(lane, z);
            trail.tangent.set(lane, Complex::default());
            trail.old_tangent.set(lane, Complex::default());
        }
        (self.powers.iter_mut().zip(path.powers)).for_each(|(all, power)| all[lane] = *power);
    }

    /// Extends Hermite's cubic through the last two points and tangents.
    #[inline(always)]
    fn predict(&mut self) {
        let (step, old) = (self.step, self.old_step);
        let (over_old, square) = (each(|k| 1.0 / old[k]), each(|k| step[k] * step[k] / old[k]));
        let cube = each(|k| square[k] * (step[k] + old[k]) * over_old[k]);
        for (guess, x) in self.guess.iter_mut().zip(&self.trails) {
            let chord = (x.point - x.old_point).scaled(over_old);
            let bend = x.tangent - chord;
            *guess = x.point
                + x.tangent.scaled(step)
                + bend.scaled(square)
                + (bend - chord + x.old_tangent).scaled(cube);
        }
    }

    #[inline(always)]
    fn set_coefficients<const FMA: bool>(&mut self, leg: Leg) {
        let time = each(|k| self.time[k] - self.step[k]);
        let both = self.coefficients.iter_mut().zip(self.start);
        match leg {
            Leg::Linear => {
                for ((coefficient, start), term) in both.zip(&self.system.terms) {
                    let (target, slope) = (
                        Complex::from(term.coefficient.mid),
                        start - term.coefficient.mid,
                    );
                    *coefficient = [
                        Lanes::splat(target) + Lanes::splat(slope).scaled(time),
                        Lanes::splat(slope),
                    ];
                }
            }
            Leg::Polyhedral => {
                let depth = time.map(f64::exp_m1);
                for ((coefficient, start), power) in both.zip(&self.powers) {
                    let value =
                        Lanes::splat(*start).scaled(decay::<FMA>(each(|k| power[k] * depth[k])));
                    *coefficient = [value, value.scaled(each(|k| -power[k] * (depth[k] + 1.0)))];
                }
            }
        }
    }

    /// Takes one of Newton's steps, and gives its squared relative size. With two `sides` it also finds
    /// the tangent.
    #[inline(always)]
    fn correct<const FMA: bool>(&mut self, sides: usize) -> Reals {
        let (system, size, monomials) = (self.system, self.system.size(), &mut self.monomials[..]);
        for (place, &(rest, variable)) in system.products.iter().enumerate() {
            monomials[place + 1] = monomials[rest].times::<FMA>(self.guess[variable]);
        }
        for (equation, row) in self.rows.chunks_exact_mut(size + 2).enumerate() {
            for entry in row.iter_mut() {
                *entry = Lanes::default();
            }
            let (span, mut value, mut change) = (system.span(equation), row[size], row[size]);
            for (term, [coefficient, drift]) in system.terms[span.clone()]
                .iter()
                .zip(&self.coefficients[span])
            {
                value.accumulate::<FMA>(*coefficient, monomials[term.monomial]);
                if sides > 1 {
                    change.accumulate::<FMA>(*drift, monomials[term.monomial]);
                }
                for &(variable, exponent, rest) in &term.slopes {
                    row[variable]
                        .accumulate::<FMA>(coefficient.scaled([exponent; WIDTH]), monomials[rest]);
                }
            }
            (row[size], row[size + 1]) = (value, change);
        }
        solve::<FMA>(&mut self.rows, size, sides);
        let mut sum = [0.0; WIDTH];
        for (guess, row) in self.guess.iter_mut().zip(self.rows.chunks_exact(size + 2)) {
            *guess = *guess - row[size];
            let (change, scale) = (row[size].norm_squared(), guess.norm_squared());
            sum = each(|k| sum[k] + change[k] / (scale[k] + SMALL));
        }
        sum
    }

    /// Takes or refuses each lane's step, chooses its next, and puts down the paths that have ended.
    #[inline(always)]
    fn decide(&mut self, [first, second]: [Reals; 2], paths: &mut [Path<'_>]) {
        let excess = each(|k| {
            let (first, second) = (first[k].sqrt(), second[k].sqrt());
            (first / CORRECTION + second / (CONTRACTION * first + NOISE)) / self.care
        });
        let taken = each(|k| f64::from(excess[k] < REFUSAL || self.step[k] == 0.0));
        let size = self.system.size();
        for ((x, guess), row) in self
            .trails
            .iter_mut()
            .zip(&self.guess)
            .zip(self.rows.chunks_exact(size + 2))
        {
            x.old_point = x.point.or(x.old_point, taken, 1.0);
            x.old_tangent = x.tangent.or(x.old_tangent, taken, 1.0);
            x.point = guess.or(x.point, taken, 1.0);
            x.tangent = row[size + 1].or(x.tangent, taken, 1.0);
        }
        for lane in 0..WIDTH {
            self.pace(lane, excess[lane], taken[lane] == 1.0, paths);
        }
    }

    fn pace(&mut self, lane: usize, excess: f64, is_taken: bool, paths: &mut [Path<'_>]) {
        let Lane {
            path: Some(number),
            steps,
        } = self.lanes[lane]
        else {
            return;
        };
        let (before, step) = (self.time[lane], self.step[lane]);
        // The predictor's error grows with the fourth power of the step.
        let growth = 1.0 / excess.sqrt().sqrt();
        let next = match () {
            () if steps == 0 => self.first_step(lane),
            () if is_taken => {
                (self.time[lane], self.old_step[lane]) = (before - step, step);
                step * growth.min(2.5)
            }
            () => step * if growth > 0.2 { growth.min(0.6) } else { 0.2 },
        };
        let time = self.time[lane];
        (self.step[lane], self.lanes[lane].steps) = (next.min(time), steps + 1);
        // At time 0, one more step of no length polishes the point.
        let is_lost = time > 0.0
            && (time < LEAST_TIME
                || next < 1e-10 * time
                || f64::from(steps) * self.care.sqrt() > f64::from(MOST_STEPS));
        if before == 0.0 || is_lost {
            let path = &mut paths[number];
            self.is_singular |= is_lost && time < ENDGAME;
            (path.point.iter_mut().zip(&self.trails)).for_each(|(z, x)| *z = x.point.get(lane));
            (path.time, self.lanes[lane].path, self.step[lane]) = (time, None, 0.0);
        }
    }

    /// Makes up an earlier point on the tangent, and gives a step that is short enough for a line.
    fn first_step(&mut self, lane: usize) -> f64 {
        let speed =
            |x: &Trail| x.tangent.get(lane).norm_sqr() / (x.point.get(lane).norm_sqr() + SMALL);
        let step =
            self.care.sqrt() * (0.2 / self.trails.iter().map(speed).sum::<f64>().sqrt()).min(0.4);
        for x in &mut self.trails {
            x.old_tangent.set(lane, x.tangent.get(lane));
            x.old_point
                .set(lane, x.point.get(lane) - x.tangent.get(lane) * step);
        }
        self.old_step[lane] = step;
        step
    }
}

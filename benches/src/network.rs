//! Sparse networks of primitive constraints.

use fastrand::Rng;
use surebox_narrow::Interval;
use surebox_narrow::primitive::Primitive;
use surebox_propagate::Engine;

/// How far back a constraint looks for its operands.
const REACH: usize = 50;

/// `size` sums and products in random order, and domains around a solution of them.
pub fn sparse_network(size: usize) -> (Engine<Interval>, Vec<Interval>) {
    let mut rng = Rng::with_seed(size as u64);
    let mut solution: Vec<Interval> = Vec::new();
    let mut constraints = Vec::new();
    for _ in 0..size {
        solution.push(Interval::point(0.5 + 0.5 * rng.f64()));
        let (y, z) = (solution.len() - 1, solution.len());
        let x = rng.usize(y.saturating_sub(REACH)..=y);
        let (constraint, value) = match solution[x].hi() < 2.0 {
            true => (Primitive::sum(x, y, z), solution[x] + solution[y]),
            false => (Primitive::product(x, y, z), solution[x] * solution[y]),
        };
        constraints.push(constraint);
        solution.push(value);
    }
    rng.shuffle(&mut constraints);
    let mut engine = Engine::new();
    constraints
        .into_iter()
        .for_each(|constraint| _ = engine.add(constraint));
    let around = |&value: &Interval| {
        value + Interval::new(-rng.f64(), rng.f64()) * 10f64.powi(rng.i32(-3..3))
    };
    (engine, solution.iter().map(around).collect())
}

//! Random changes to the certificates of planted models never prove a result that loses the plant.

use fastrand::Rng;
use surebox_checker::{Claim, Region};
use surebox_narrow::{Expr, Interval, Model};
use surebox_search::{Kind, Limits, Solver};

use crate::support::*;

// The checker is called directly, since starting threads would take longer than a check.
#[path = "../../src/translate.rs"]
mod translate;

/// For each model. `SUREBOX_SEEDS=0..1600` makes over 100,000 in all.
const CHANGES: usize = 100;

fn term(rng: &mut Rng, leaves: &[Expr], depth: u32) -> Expr {
    let factor = f64::from(rng.i32(1..9)) / 2.0;
    if depth == 0 {
        return leaves[rng.usize(..leaves.len())].clone();
    }
    let (a, b) = (term(rng, leaves, depth - 1), term(rng, leaves, depth / 2));
    match rng.u8(..10) {
        0..3 => a - factor * b,
        3..5 => a * (b + factor),
        5 => a.powi(rng.i32(2..4)) + b,
        6 => a.sin() + b,
        7 => a / (b.powi(2) + factor),
        8 => a.abs() - b.atan(),
        _ => a.max(b) + factor,
    }
}

/// A model, a solution of it, and the objective there if it has one.
fn planted(rng: &mut Rng, is_squared: bool) -> (Model, Vec<f64>, Option<Interval>) {
    let point: Vec<f64> = (0..rng.usize(1..3))
        .map(|_| f64::from(rng.i32(-20..20)) / 8.0)
        .collect();
    let (mut model, is_optimum) = (Model::new(), rng.u8(..3) == 0 && !is_squared);
    let declare = |(k, _)| model.variable(format!("x{k}"), Interval::new(-3.0, 3.0));
    let variables: Vec<_> = point.iter().enumerate().map(declare).collect();
    let at_point = |expr: &Expr| expr.substitute(|k| Some(point[k].into()));
    for own in &variables[usize::from(is_optimum)..] {
        let side = term(rng, &variables, 2) + own;
        let miss = &side - at_point(&side);
        // Multiplied out, so that narrowing cannot take the square root.
        model.require(
            if is_squared {
                &miss * &side - &miss * at_point(&side)
            } else {
                miss
            }
            .equals(0),
        );
    }
    let objective = is_optimum.then(|| term(rng, &variables, 2));
    objective.iter().for_each(|x| model.minimize(x));
    let value = objective.map(|x| at_point(&x).range(&[]));
    (model, point, value)
}

fn change(bytes: &mut Vec<u8>, rng: &mut Rng) {
    // The first bytes only name the format.
    let place = rng.usize(17.min(bytes.len() - 1)..bytes.len());
    match rng.u8(..8) {
        0 | 1 => bytes[place] ^= 1 << rng.u8(..8),
        2 | 3 => bytes[place] = rng.u8(..11),
        4 => bytes[place] = rng.u8(..),
        5 => drop(bytes.remove(place)),
        6 => bytes.insert(place, rng.u8(..11)),
        _ => {
            let number = [0.0, -1.0, 1e-300, 1e300, f64::INFINITY, f64::NAN][rng.usize(..6)];
            (bytes[place..].iter_mut().zip(number.to_le_bytes())).for_each(|(old, new)| *old = new);
        }
    }
}

#[test]
fn no_change_to_a_certificate_loses_the_planted_solution() {
    let (mut certified, mut with_lemmas) = (0, 0);
    for seed in seeds(40) {
        let rng = &mut Rng::with_seed(seed);
        // A double root needs lemmas.
        let is_squared = seed % 4 == 0;
        let (model, point, value) = planted(rng, is_squared);
        let found = answer(
            &model,
            Solver::new(&model).limits(Limits::default().nodes(100)),
        );
        let (writer, mut bytes) = (certifier(&model).effort(1e-3), Vec::new());
        let is_plain =
            found.reason().is_none() && found.regions().iter().all(|x| x.kind() != Kind::Unknown);
        let Some(Ok(results)) = is_plain.then(|| writer.write(&found, &mut bytes)) else {
            continue;
        };
        certifier(&model).check(&results, &bytes[..]).unwrap();
        certified += 1;
        with_lemmas += usize::from(is_squared);

        let graph = translate::graph(&model, true).unwrap();
        let claim = match value {
            Some(value) => {
                assert!(
                    results.objective().unwrap().lo() <= value.hi(),
                    "seed {seed}"
                );
                let bound = value.hi() + 1e-9;
                // With its ceiling as it was, the header alone would give it away.
                bytes[18..26].copy_from_slice(&bound.to_le_bytes());
                Claim::AtLeast(bound)
            }
            None => {
                assert!(
                    results
                        .regions()
                        .iter()
                        .any(|x| x.bounds().contains(&point)),
                    "seed {seed}"
                );
                // The box keeps its number and its claim, but moves off the solution.
                let moved = results.regions().iter().map(|region| {
                    let shift = if region.bounds().contains(&point) {
                        1e-4
                    } else {
                        0.0
                    };
                    let bounds = region.bounds().iter().map(|&x| x + shift).collect();
                    Region {
                        bounds,
                        has_solution: true,
                    }
                });
                Claim::Covered(moved.collect())
            }
        };
        for _ in 0..CHANGES {
            let mut changed = bytes.clone();
            (0..rng.u8(1..4)).for_each(|_| change(&mut changed, rng));
            let outcome = surebox_checker::check(&graph, &claim, &changed[..], &|| false);
            assert!(outcome.is_err(), "seed {seed}: {changed:?}");
        }
    }
    println!(
        "{} changes, to {certified} certificates",
        certified * CHANGES
    );
    assert!(
        2 * certified > seeds(40).count() && with_lemmas > 0,
        "{certified}, {with_lemmas}"
    );
}

//! The Hansen-Sengupta step, on systems built around a solution.

use fastrand::Rng;
use surebox_linear_gs::{HansenSengupta, Interval, Step};

#[test]
fn a_planted_solution_survives_and_interior_means_that_it_was_inside() {
    let (mut rng, mut system, mut proofs) = (Rng::with_seed(3), HansenSengupta::default(), 0);
    for _ in 0..3000 {
        let (size, band) = (rng.usize(1..40), [1, 2, 40][rng.usize(..3)]);
        let solution: Vec<f64> = (0..size).map(|_| rng.i32(-99..99).into()).collect();
        let (radius, diagonal) = (2f64.powi(-rng.i32(0..60)), f64::from(rng.i32(0..80)));
        system.clear();
        for row in 0..size {
            // Small integers times a power of two keep the right-hand side exact.
            let (scale, mut right, mut entries) = (2f64.powi(rng.i32(-200..200)), 0.0, Vec::new());
            for (column, x) in solution
                .iter()
                .enumerate()
                .filter(|(column, _)| column.abs_diff(row) <= band)
            {
                let value = f64::from(rng.i32(-9..=9)) + if column == row { diagonal } else { 0.0 };
                right += value * x;
                entries.push((
                    column,
                    scale * Interval::new(value - radius * rng.f64(), value + radius * rng.f64()),
                ));
            }
            system.push_row(entries, Interval::point(scale * right));
        }
        let reach = 10f64.powi(rng.i32(-3..4));
        let mut x: Vec<Interval> = solution
            .iter()
            .map(|x| Interval::new(x - reach * rng.f64(), x + reach * rng.f64()))
            .collect();
        let is_inside = rng.u8(..4) > 0;
        if !is_inside {
            x[rng.usize(..size)] += 1.01 * reach;
        }
        let step = if rng.bool() {
            system.step(&mut x)
        } else {
            system.quick_step(&mut x)
        };
        match is_inside {
            true => assert!(
                step != Step::NoSolution && x.iter().zip(&solution).all(|(x, at)| x.contains(*at))
            ),
            false => assert_ne!(step, Step::Interior),
        }
        proofs += usize::from(step == Step::Interior);
    }
    assert!(proofs > 500, "{proofs}");
}

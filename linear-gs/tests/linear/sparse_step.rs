//! Steps on large sparse systems in any order, built around a solution.

use fastrand::Rng;
use surebox_linear_gs::{HansenSengupta, Interval, Step};

/// Fills `system` with a shuffled band or grid that `solution` solves. The last unknowns have no row.
fn plant(system: &mut HansenSengupta, solution: &[f64], size: usize, rng: &mut Rng) {
    let [mut rows, mut columns] = [(); 2].map(|()| (0..size).collect::<Vec<_>>());
    if rng.u8(..4) > 0 {
        rng.shuffle(&mut rows);
        rng.shuffle(&mut columns);
    }
    let (stride, diagonal) = (rng.usize(2..10), f64::from(rng.i32(0..40)));
    let radius = [0.0, 2f64.powi(-rng.i32(0..50))][rng.usize(..2)];
    system.clear();
    for row in rows {
        let near = [0, 1, -1, stride as isize, -(stride as isize)];
        let near = near.map(|step| columns.get(row.wrapping_add_signed(step)).copied());
        let parameter = rng.choice(size..solution.len());
        // Small integers times a power of two keep the right-hand side exact.
        let (scale, mut right, mut entries) = (2f64.powi(rng.i32(-100..100)), 0.0, Vec::new());
        for column in near.into_iter().chain([parameter]).flatten() {
            let value = f64::from(rng.i32(-9..=9))
                + if column == columns[row] {
                    diagonal
                } else {
                    0.0
                };
            right += value * solution[column];
            // The planted matrix is a corner, where the bounds have least room.
            let other = value + if rng.bool() { radius } else { -radius };
            entries.push((column, scale * Interval::point(value).hull(other.into())));
        }
        system.push_row(entries, Interval::point(scale * right));
    }
}

#[test]
fn a_planted_solution_survives_and_interior_means_that_it_was_inside() {
    let (mut rng, mut system) = (Rng::with_seed(4), HansenSengupta::default());
    let (mut proofs, mut narrowings) = (0, 0);
    for case in 0..600 {
        let size = rng.usize(48..if case % 10 == 0 { 200 } else { 70 });
        let count = size + rng.usize(..3);
        let solution: Vec<f64> = (0..count).map(|_| rng.i32(-99..99).into()).collect();
        plant(&mut system, &solution, size, &mut rng);
        let reach = [1e-9, 1.0, 1e3, 1e9, f64::INFINITY][rng.usize(..5)];
        let mut x: Vec<Interval> = solution.iter().map(|&x| x.into()).collect();
        for (column, x) in x.iter_mut().enumerate() {
            let sides = match column < size {
                true => [reach * (0.1 + rng.f64()), reach * (0.1 + rng.f64())],
                false => [0.0, 1e-3 * reach.min(1.0)],
            };
            *x += Interval::new(-sides[0], sides[1]);
        }
        let is_inside = rng.u8(..4) > 0;
        if !is_inside {
            let column = rng.usize(..size);
            x[column] = Interval::new(solution[column].next_up(), x[column].hi());
        }
        let given = x.clone();
        let step = match rng.u8(..3) {
            0 => system.step(&mut x),
            1 => system.quick_step(&mut x),
            _ => {
                let step = system.narrow_sparsely(&mut x, rng.usize(size - 2..=count));
                narrowings += usize::from(x != given);
                step
            }
        };
        let is_kept =
            step != Step::NoSolution && x.iter().zip(&solution).all(|(x, at)| x.contains(*at));
        assert!(
            if is_inside {
                is_kept
            } else {
                step != Step::Interior
            },
            "case {case}: {step:?}"
        );
        proofs += usize::from(step == Step::Interior);
    }
    assert!(proofs > 60 && narrowings > 60, "{proofs} {narrowings}");
}

//! Large sparse systems in any order, around one planted solution or two.

use fastrand::Rng;
use surebox_narrow::Expr;
use surebox_search::{Interval, Kind, Limits, Model, Solver, Verification, Verifier};

use crate::{any_isa, seeds};

/// Most of these rise, but not all.
fn law(kind: u8, x: &Expr) -> Expr {
    match kind {
        0 => x.clone(),
        1 => x + x.powi(3),
        2 => x + x.exp(),
        3 => x.atan(),
        4 => x + x.abs() / 2,
        5 => x - x.powi(3),
        6 => x.sin(),
        _ => -x.exp(),
    }
}

/// A chain, a grid or a network with these two solutions, which may be one.
fn network(rng: &mut Rng) -> (Model, [Vec<f64>; 2]) {
    let size = if rng.u8(..4) == 0 {
        rng.usize(10..20)
    } else {
        rng.usize(48..64)
    };
    let first: Vec<f64> = (0..size).map(|_| f64::from(rng.i32(-8..8)) / 8.0).collect();
    let shift = [0.0, 0.0, 0.125, 1.0][rng.usize(..4)];
    let second: Vec<f64> = first.iter().map(|x| x + shift).collect();

    let (mut model, reach) = (
        Model::new(),
        [0.0, 1.0, 100.0, f64::INFINITY][rng.usize(..4)],
    );
    let mut declare = |k: usize| {
        let domain = Interval::new(first[k] - reach, second[k] + reach + 0.5);
        model.variable(format!("x{k}"), domain)
    };
    let mut x: Vec<Expr> = (0..size).map(&mut declare).collect();
    rng.shuffle(&mut x);

    let (stride, flow, sink) = (rng.usize(1..9), rng.u8(..12).saturating_sub(5), rng.u8(..8));
    let mut rows = vec![Expr::from(0); size];
    for (from, to) in (0..size).flat_map(|k| [(k, k + 1), (k, k + stride)]) {
        if to < size && rng.u8(..20) > 0 {
            let flow = rng.i32(1..9) * law(flow, &(&x[from] - &x[to]));
            (rows[from], rows[to]) = (&rows[from] + &flow, &rows[to] - &flow);
        }
    }
    let (mut equations, sparseness) = (Vec::new(), [1, 1, 8, 100][rng.usize(..4)]);
    for (mut row, x) in rows.into_iter().zip(&x) {
        let at = |expr: &Expr, point: &[f64]| expr.substitute(|k| Some(point[k].into()));
        // The flows are the same at both solutions, and a chord makes the sink so.
        if rng.u8(..sparseness) == 0 {
            let mut sink = law(sink, x) / 4;
            if shift > 0.0 {
                sink = &sink - (at(&sink, &second) - at(&sink, &first)) / shift * x;
            }
            row = row + sink;
        }
        let row = [1, -1, 1000][rng.usize(..3)] * row;
        equations.push(row.equals(at(&row, &first)));
    }
    rng.shuffle(&mut equations);
    for equation in equations {
        model.require(equation);
    }
    (model, [first, second])
}

#[test]
fn no_solution_is_lost_and_no_unique_box_has_two() {
    let mut proved = 0;
    for seed in seeds(40) {
        let mut rng = Rng::with_seed(seed);
        let (model, solutions) = network(&mut rng);
        let solver = Solver::new(&model).threads(1).isa(any_isa(&mut rng));
        let report = solver.limits(Limits::default().nodes(2)).solve().unwrap();
        for point in &solutions {
            let mut regions = report.regions().iter();
            let region = regions.find(|region| crate::claims::holds(region.bounds(), point));
            let region = region.unwrap_or_else(|| panic!("seed {seed} loses a solution"));
            if region.kind() == Kind::Unique {
                let has_both = solutions
                    .iter()
                    .all(|x| crate::claims::holds(region.bounds(), x));
                assert!(!has_both || solutions[0] == solutions[1], "seed {seed}");
                assert!(region.bounds().max_width() < 0.1, "seed {seed}");
                let verification = Verifier::new(&model).unwrap().check(region);
                assert_eq!(verification, Verification::Confirmed, "seed {seed}");
                proved += 1;
            }
        }
    }
    // About a third are proved within two nodes.
    assert!(4 * proved > seeds(40).count(), "only {proved} were proved");
}

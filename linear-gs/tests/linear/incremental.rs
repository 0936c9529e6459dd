use fastrand::Rng;
use surebox_linear_gs::{
    Addition, Context, Equation, Inconsistent, Incremental, Interval, LinearSolver, Recomputing,
    Trail,
};

use crate::exact::{self, awkward_equation, dense_equation, holds, is_sharp};

fn narrowed(
    solver: &mut impl LinearSolver,
    domains: &[Interval],
) -> Result<Vec<Interval>, Inconsistent> {
    let (mut domains, all) = (domains.to_vec(), Vec::from_iter(0..domains.len()));
    solver.narrow(&mut Context::new(&mut domains, &mut Trail::new()), &all)?;
    Ok(domains)
}

fn with<S: LinearSolver + Default>(equations: &[Equation]) -> S {
    let mut solver = S::default();
    equations
        .iter()
        .for_each(|equation| _ = solver.add(equation.clone()));
    solver
}

fn random_history<S: LinearSolver + Default>(seed: u64) {
    let (mut rng, mut solver) = (Rng::with_seed(seed), S::default());
    let unknowns = if seed.is_multiple_of(4) {
        14
    } else {
        rng.usize(2..7)
    };
    let (mut equations, mut marks) = (Vec::new(), vec![solver.mark()]);
    let mut rank = 0;
    for _ in 0..30 {
        equations.push(awkward_equation(unknowns, &equations, &mut rng));
        let addition = solver.add(equations[equations.len() - 1].clone());
        let truth = exact::solve(unknowns, &equations);
        if let Some((new_rank, x)) = &truth {
            assert!(addition != Addition::Inconsistent, "seed {seed}");
            assert!(
                addition != Addition::Redundant || *new_rank == rank,
                "seed {seed}"
            );
            rank = *new_rank;
            if rng.bool() {
                solver.sharpen();
            }
            let around = |x| {
                let centre = Interval::point(num_traits::ToPrimitive::to_f64(x).unwrap());
                let spread =
                    [1e-9, 1e-9, 1.0, f64::INFINITY][rng.usize(..4)] * (1.0 + centre.mag());
                centre + Interval::new(-spread, 2.0 * spread)
            };
            let domains = narrowed(&mut solver, &x.iter().map(around).collect::<Vec<_>>()).unwrap();
            assert!(
                domains.iter().zip(x).all(|(&domain, x)| holds(domain, x)),
                "seed {seed}"
            );
        } else {
            assert!(addition != Addition::Redundant, "seed {seed}");
            assert!(
                !(0..equations.len()).all(|id| solver.is_satisfied(id)),
                "seed {seed}"
            );
        }
        if truth.is_none() || rng.u8(..12) == 0 {
            marks.truncate(marks.len() - rng.usize(..2).min(marks.len() - 1));
            equations.truncate(marks[marks.len() - 1]);
            solver.undo(equations.len());
            rank = exact::solve(unknowns, &equations).unwrap().0;
        } else if rng.u8(..4) > 0 {
            marks.push(solver.mark());
        }
    }
}

#[test]
fn no_order_of_add_mark_and_undo_loses_the_exact_solution() {
    (0..60).for_each(random_history::<Incremental>);
    (60..80).for_each(random_history::<Recomputing>);
}

/// Deep enough that the older states must be rebuilt.
#[test]
fn undo_restores_the_state_bit_for_bit() {
    let mut rng = Rng::with_seed(2);
    let equations: Vec<_> = (0..59).map(|_| dense_equation(60, &mut rng)).collect();
    let mut solver = Incremental::new();
    for equation in &equations {
        solver.mark();
        solver.add(equation.clone());
    }
    let mut domains = vec![Interval::new(-1e6, 1e6); 60];
    domains[0] = Interval::new(1.0, 2.0);
    let finish = |mut solver: Incremental, from: usize| {
        equations[from..]
            .iter()
            .for_each(|equation| _ = solver.add(equation.clone()));
        // A first call empties the agenda, so that the second visits the rows in a fixed order.
        let _ = narrowed(&mut solver, &domains);
        narrowed(&mut solver, &domains).unwrap()
    };
    let expected = finish(solver.clone(), 59);
    assert!(expected.iter().all(|x| x.width() < 1e5));
    for mark in [58, 57, 40, 39, 36, 20, 3] {
        solver.undo(mark);
        assert_eq!(finish(solver.clone(), mark), expected);
    }
}

#[test]
fn a_dense_chain_needs_no_initial_bounds() {
    let mut rng = Rng::with_seed(3);
    let equations: Vec<_> = (0..100).map(|_| dense_equation(100, &mut rng)).collect();
    let mut solver: Incremental = with(&equations);
    let domains = narrowed(&mut solver, &[Interval::ENTIRE; 100]).unwrap();
    assert!(domains.iter().all(|&x| is_sharp(x, 5e-16)));
    assert!(
        equations
            .iter()
            .all(|equation| equation.residual(&domains).contains(0.0))
    );
    assert!((0..100).all(|id| solver.is_satisfied(id)));
}

#[test]
fn a_pivot_narrows_the_free_variable_and_through_it_the_rest() {
    let mut rng = Rng::with_seed(4);
    let equations: Vec<_> = (0..19).map(|_| dense_equation(20, &mut rng)).collect();
    for fixed in 0..20 {
        let mut domains = [Interval::new(-1e6, 1e6); 20];
        domains[fixed] = Interval::ONE;
        let domains = narrowed(&mut with::<Incremental>(&equations), &domains).unwrap();
        assert!(
            domains.iter().all(|&x| is_sharp(x, 1e-8)),
            "variable {fixed}"
        );
    }
}

#[test]
fn dependent_rows_are_classified_at_any_length_and_scale() {
    for (length, scale) in [
        (2, 1.0),
        (40, 1.0),
        (2, 2f64.powi(-70)),
        (40, 2f64.powi(-70)),
    ] {
        let row = |factor: f64, rhs: f64| {
            Equation::new(
                (0..length).map(|j| (j, factor * scale * (j + 1) as f64)),
                rhs * scale,
            )
        };
        let mut solver = Incremental::new();
        assert_eq!(solver.add(row(3.0, 3.0)), Addition::Independent);
        assert_eq!(solver.add(row(6.0, 6.0)), Addition::Redundant);
        assert_eq!(
            solver.add(row(7.0, 8.0)),
            Addition::Inconsistent,
            "{length} {scale}"
        );
        assert_eq!(
            narrowed(&mut solver, &[Interval::ENTIRE; 40]),
            Err(Inconsistent)
        );
    }
}

#[test]
fn unbounded_variables_cancel_exactly() {
    let rows = [
        Equation::new([(0, 3.0), (1, 7.0), (2, 7.0)], 20.0),
        Equation::new([(1, 3.0), (2, 3.0)], 6.0),
    ];
    let domains = narrowed(&mut with::<Incremental>(&rows), &[Interval::ENTIRE; 3]).unwrap();
    assert_eq!(domains[0], Interval::point(2.0));
}

/// The work of a loan of `months` steps run backwards, and the payment.
fn loan(months: usize) -> (u64, Interval) {
    let (mut solver, mut trail) = (Incremental::new(), Trail::new());
    let mut domains = vec![Interval::ENTIRE; months + 2];
    let mut context = Context::new(&mut domains, &mut trail);
    let steps = (1..=months).map(|k| Equation::new([(k + 1, 200.0), (k, -201.0), (0, 200.0)], 0.0));
    let ends = [(1, 1e5), (months + 1, 0.0)].map(|(k, owed)| Equation::new([(k, 1.0)], owed));
    for equation in ends[..1]
        .iter()
        .cloned()
        .chain(steps)
        .chain([ends[1].clone()])
    {
        solver.mark();
        solver.add(equation);
        solver.narrow(&mut context, &[]).unwrap();
    }
    (context.work(), *context.get(0))
}

#[test]
fn a_recurrence_takes_linear_work() {
    let ((short, payment), (long, limit)) = (loan(360), loan(3600));
    assert!(payment.contains(599.5505251527524) && is_sharp(payment, 5e-16));
    assert!(
        is_sharp(limit, 5e-16) && long < 12 * short,
        "{short} {long}"
    );
}

/// Marching along this chain amplifies every error, so it must be solved as a whole.
#[test]
fn an_unstable_recurrence_is_still_sharp() {
    let mut equations = vec![Equation::new([(0, 1.0)], 1.0)];
    equations
        .extend((1..2000).map(|k| Equation::new([(k - 1, 1.0), (k, -4.0), (k + 1, 1.0)], 1.0)));
    equations.push(Equation::new([(2000, 1.0)], 1.0));
    let domains = narrowed(
        &mut with::<Incremental>(&equations),
        &[Interval::ENTIRE; 2001],
    )
    .unwrap();
    assert!(domains.iter().all(|&x| is_sharp(x, 1e-15)) && domains[1000].contains(-0.5));
}

/// Step by step, the widths along this oscillation would grow as the Fibonacci numbers do.
#[test]
fn sharpening_removes_the_errors_that_a_recurrence_inherits() {
    let mut equations = vec![
        Equation::new([(0, 1.0)], 0.0),
        Equation::new([(1, 3.0)], 1.0),
    ];
    equations
        .extend((2..=602).map(|k| Equation::new([(k, 1.0), (k - 1, -1.0), (k - 2, 1.0)], 0.0)));
    let mut solver: Incremental = with(&equations);
    assert!(!is_sharp(solver.value(602).unwrap(), 1.0));
    solver.sharpen();
    let last = narrowed(&mut solver, &[Interval::ENTIRE; 603]).unwrap()[602];
    assert!(holds(last, &(exact::rational(1.0) / exact::rational(3.0))) && is_sharp(last, 1e-15));
}

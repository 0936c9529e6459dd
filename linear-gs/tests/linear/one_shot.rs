use fastrand::Rng;
use surebox_linear_gs::nalgebra::{DMatrix, DVector};
use surebox_linear_gs::{Equation, Interval, Solution, System, Verdict};

use crate::exact::{self, awkward_equation, dense_equation, holds, is_sharp};

fn solve_rows<const N: usize>(rows: &[([f64; N], f64)]) -> Solution {
    let equations = rows
        .iter()
        .map(|(a, b)| Equation::new(a.iter().copied().enumerate(), *b));
    System::new(N, equations.collect()).unwrap().solve()
}

/// Checks every claim against the exact answer.
fn checked(unknowns: usize, equations: Vec<Equation>) -> Solution {
    let truth = exact::solve(unknowns, &equations);
    let solution = System::new(unknowns, equations).unwrap().solve();
    let rank = truth.as_ref().map(|(rank, _)| *rank);
    match solution.verdict() {
        Verdict::Unique => assert_eq!(rank, Some(unknowns)),
        Verdict::AtMostOne => assert!(rank.is_none_or(|rank| rank == unknowns)),
        Verdict::Underdetermined => assert!(rank.is_some_and(|rank| rank < unknowns)),
        _ => {}
    }
    for (enclosure, x) in solution
        .enclosure()
        .iter()
        .zip(truth.map_or(Vec::new(), |truth| truth.1))
    {
        assert!(holds(*enclosure, &x), "{enclosure} misses {x}");
    }
    solution
}

#[test]
fn claims_on_awkward_systems_are_true() {
    let mut verdicts = Vec::new();
    for seed in 0..600 {
        let (mut rng, mut equations) = (Rng::with_seed(seed), Vec::new());
        let unknowns = rng.usize(1..7);
        for _ in 0..unknowns + rng.usize(..3) - 1 {
            equations.push(awkward_equation(unknowns, &equations, &mut rng));
        }
        verdicts.push(checked(unknowns, equations).verdict());
    }
    for verdict in [
        Verdict::Unique,
        Verdict::Inconsistent,
        Verdict::Underdetermined,
    ] {
        assert!(
            verdicts.iter().filter(|&&found| found == verdict).count() > 100,
            "{verdict:?}"
        );
    }
}

#[test]
fn extreme_scales_lose_nothing() {
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let mut scale = |limit: i32| 2f64.powi(rng.i32(-limit..limit));
        let (rows, columns, shift) = (
            [(); 3].map(|()| scale(400)),
            [(); 3].map(|()| scale(400)),
            scale(600),
        );
        let equations = rows.map(|row| {
            let terms = [0, 1, 2].map(|j| (j, (rng.f64() - 0.5) * row * columns[j]));
            Equation::new(terms, rng.f64() * row * shift)
        });
        checked(3, equations.to_vec());
    }
}

#[test]
fn hilbert_matrices_are_solved_to_the_last_bit_or_declined() {
    for size in 1..18 {
        let row = |i| Equation::new((0..size).map(|j| (j, 1.0 / (i + j + 1) as f64)), 1.0);
        let solution = checked(size, (0..size).map(row).collect());
        if size <= 10 {
            assert!(
                solution.enclosure().iter().all(|&x| is_sharp(x, 5e-16)),
                "size {size}"
            );
        } else if size >= 14 {
            assert_eq!(solution.verdict(), Verdict::Singular);
        }
    }
}

#[test]
fn a_blocked_inverse_gives_full_accuracy() {
    let mut rng = Rng::with_seed(1);
    let solution = checked(27, (0..27).map(|_| dense_equation(27, &mut rng)).collect());
    assert!(solution.enclosure().iter().all(|&x| is_sharp(x, 5e-16)));
}

#[test]
fn singular_and_rectangular_systems_are_named() {
    let verdict = |rows: &[([f64; 2], f64)]| solve_rows(rows).verdict();
    assert_eq!(
        verdict(&[([3.0, 6.0], 1.0), ([7.0, 14.0], 2.0)]),
        Verdict::Inconsistent
    );
    assert_eq!(
        verdict(&[([3.0, 6.0], 3.0), ([7.0, 14.0], 7.0)]),
        Verdict::Underdetermined
    );
    assert_eq!(
        verdict(&[([3.0, 0.0], 1.0), ([0.0, 7.0], 1.0), ([3.0, 7.0], 2.0)]),
        Verdict::Unique
    );
    assert_eq!(verdict(&[([0.0, 0.0], 1.0)]), Verdict::Inconsistent);
    assert_eq!(verdict(&[]), Verdict::Underdetermined);
    assert_eq!(solve_rows::<0>(&[]).verdict(), Verdict::Unique);
}

#[test]
fn a_thick_system_gets_the_hansen_bliek_rohn_enclosure() {
    let entries =
        [(2.0, 4.0), (-2.0, 1.0), (-1.0, 2.0), (2.0, 4.0)].map(|(lo, hi)| Interval::new(lo, hi));
    let a = DMatrix::from_row_slice(2, 2, &entries);
    let solve = |b| {
        System::from_matrix(&a, &DVector::repeat(2, b))
            .unwrap()
            .solve()
    };
    for x in solve(Interval::new(-2.0, 2.0)).enclosure() {
        assert!(
            x.contains(-14.0) && x.contains(14.0) && x.mag() < 14.0 + 1e-9,
            "{x}"
        );
    }
    // With the identity as midpoint, the enclosure is the hull.
    let (one, small) = (Interval::ONE, Interval::new(-0.5, 0.5));
    let a = DMatrix::from_row_slice(2, 2, &[one, small, small, one]);
    let x = System::from_matrix(&a, &DVector::from_vec(vec![3.0, 0.0]))
        .unwrap()
        .solve()
        .to_vector()[0];
    assert!(
        Interval::new(2.4, 4.0).is_subset(x) && x.width() < 1.6 + 1e-12,
        "{x}"
    );
}

#[test]
fn every_method_holds_the_solutions_of_a_thick_system() {
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let (size, tolerance) = (rng.usize(1..6), 10f64.powi(rng.i32(-12..0)));
        let members: Vec<_> = (0..size + rng.usize(..2))
            .map(|_| dense_equation(size, &mut rng))
            .collect();
        let Some((_, truth)) = exact::solve(size, &members[rng.usize(..2).min(size - 1)..size])
        else {
            continue;
        };
        // The member lies at a corner of the intervals.
        let mut widen = |a: Interval| a.hull(a + tolerance * f64::from(rng.i32(-99..99)));
        let satisfied = members.iter().filter(|e| {
            let left = e
                .terms()
                .iter()
                .map(|&(j, a)| exact::rational(a.lo()) * &truth[j]);
            holds(e.rhs(), &left.sum())
        });
        let thick = satisfied.map(|e| {
            let rhs = widen(e.rhs());
            Equation::new(e.terms().iter().map(|&(j, a)| (j, widen(a))), rhs)
        });
        let system = System::new(size, thick.collect()).unwrap();
        let mut domains = vec![Interval::new(-1e9, 1e9); size];
        system.preconditioned().gauss_seidel(&mut domains).unwrap();
        for enclosure in [system.solve().enclosure(), &domains] {
            assert!(
                enclosure
                    .iter()
                    .zip(&truth)
                    .all(|(&x, truth)| holds(x, truth)),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn preconditioning_narrows_where_plain_gauss_seidel_stalls() {
    let equations = [1.0, -1.0].map(|sign| Equation::new([(0, 1.0), (1, sign)], 0.0));
    let system = System::new(2, equations.to_vec()).unwrap();
    let mut domains = [Interval::new(-50.0, 50.0); 2];
    system.gauss_seidel(&mut domains).unwrap();
    assert_eq!(domains[0].width(), 100.0);
    system.preconditioned().gauss_seidel(&mut domains).unwrap();
    assert!(
        domains
            .iter()
            .all(|x| x.contains(0.0) && x.width() < 1e-100)
    );
}

/// A banded system whose solution is `x_i = (i mod 7) / 3`.
fn check_band(size: usize, band: &[f64]) {
    let equations = (0..size).map(|i| {
        let columns = (i..).map(|k| k.wrapping_sub(band.len() / 2));
        let terms: Vec<_> = columns.zip(band).filter(|(j, _)| *j < size).collect();
        let rhs: f64 = terms.iter().map(|&(j, a)| a * (j % 7) as f64).sum();
        Equation::new(terms.into_iter().map(|(j, a)| (j, 3.0 * a)), rhs)
    });
    let solution = System::new(size, equations.collect()).unwrap().solve();
    assert_eq!(solution.verdict(), Verdict::Unique, "{band:?}");
    let truths: Vec<_> = (0..7)
        .map(|k| exact::rational(f64::from(k)) / exact::rational(3.0))
        .collect();
    for (&x, truth) in solution.enclosure().iter().zip(truths.iter().cycle()) {
        assert!(holds(x, truth) && is_sharp(x, 1e-14), "{band:?}: {x:?}");
    }
}

#[test]
fn long_sparse_systems_stay_sparse() {
    // Too long for dense storage: an H-matrix, and an indefinite matrix.
    check_band(20_000, &[-1.0, 2.0, -1.0]);
    check_band(20_001, &[1.0, 1.0, 1.0]);
    // Too ill-conditioned for the singular value bound.
    check_band(500, &[1.0, -4.0, 6.0, -4.0, 1.0]);
}

#[test]
fn bad_input_names_its_place() {
    let error = |rows, entries: &[(usize, usize, Interval)]| {
        let system = System::from_triplets(rows, 2, entries.iter().copied(), &[Interval::ONE; 2]);
        system.unwrap_err().to_string()
    };
    assert_eq!(
        error(3, &[]),
        "the matrix has 3 rows, but the right-hand side has 2 entries"
    );
    assert_eq!(
        error(2, &[(0, 2, Interval::ONE)]),
        "row 1, column 3 is outside the matrix"
    );
    assert_eq!(
        error(2, &[(1, 0, f64::NAN.into())]),
        "the coefficient in row 2, column 1 is not finite"
    );
}

#[test]
fn sparse_bounds_hold_a_planted_solution() {
    let mut proved = 0;
    for seed in 0..120 {
        let mut rng = Rng::with_seed(seed);
        let (size, tolerance) = (rng.usize(70..200), 10f64.powi(rng.i32(-14..-2)));
        let diagonal = f64::from(rng.i32(1..40));
        let planted: Vec<f64> = (0..size).map(|_| f64::from(rng.i32(-99..99))).collect();
        let equation = |i: usize| {
            let mut terms = vec![(i % size, diagonal)];
            terms.extend([1, size - 1, 3].map(|k| ((i + k) % size, f64::from(rng.i32(-9..9)))));
            let rhs: f64 = terms.iter().map(|&(j, a)| a * planted[j]).sum();
            // Each coefficient moves the same way, so the solution is near the edge of the set.
            let widen = |(j, a): (usize, f64)| {
                (
                    j,
                    Interval::point(a).hull((a + tolerance * planted[j]).into()),
                )
            };
            Equation::new(terms.into_iter().map(widen), rhs)
        };
        let rows = size + usize::from(seed % 4 == 0);
        let solution = System::new(size, (0..rows).map(equation).collect())
            .unwrap()
            .solve();
        proved += usize::from(solution.enclosure().iter().all(|x| x.is_bounded()));
        assert!(
            solution
                .enclosure()
                .iter()
                .zip(&planted)
                .all(|(x, &value)| x.contains(value)),
            "seed {seed}"
        );
    }
    assert!(proved > 80);
}

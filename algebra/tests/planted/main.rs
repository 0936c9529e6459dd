//! Systems whose roots are known by construction, multiple and complex ones among them.

mod homotopy;

use std::cmp::Ordering;

use fastrand::Rng;
use surebox_algebra::{
    Budget, GaveUp, Integer, Polynomial, Quotient, Rational, dependent, enclose,
};

fn constant(value: impl Into<Rational>) -> Polynomial {
    Polynomial::constant(value.into())
}

/// Equations, and all their real roots. Each of the forms `x_i + k x_(i+1)` takes listed values.
fn system(rng: &mut Rng) -> (Vec<Polynomial>, Vec<Vec<Rational>>) {
    let count = rng.usize(1..4);
    let (mut equations, mut roots) = (Vec::<Polynomial>::new(), vec![Vec::new()]);
    for variable in 0..count {
        let slope = Rational::from(if variable == 0 { 0 } else { rng.i32(-2..3) });
        let previous = Polynomial::variable(variable.saturating_sub(1));
        let form = &Polynomial::variable(variable) + &previous.scaled(&slope);
        let tenth =
            |_| Rational::from(rng.i32(-3..4) * [1, 7, 1000][rng.usize(..3)]) / Rational::from(10);
        let mut values: Vec<_> = (0..2).map(tenth).collect();
        if variable == 0 && rng.bool() {
            values.push(values[0].clone());
        }
        let mut equation = Polynomial::one();
        if variable == 1 && rng.bool() {
            equation = &(&form * &form) + &constant(2);
        }
        for value in &values {
            equation = &equation * &(&form - &constant(value.clone()));
        }
        // Adding a multiple of an earlier equation hides the triangle, and keeps the roots.
        let mixed = equations
            .last()
            .map(|last| &equation + &(last * &(&form + &constant(rng.i32(0..3)))));
        equations.push(mixed.unwrap_or(equation));
        values.sort();
        values.dedup();
        let extend = |root: &Vec<Rational>, value: &Rational| {
            let own = value - &slope * root.last().unwrap_or(&Rational::ZERO);
            [&root[..], &[own]].concat()
        };
        roots = roots
            .iter()
            .flat_map(|root| values.iter().map(|x| extend(root, x)))
            .collect();
    }
    (equations, roots)
}

#[test]
fn every_real_root_is_covered_and_found_once() {
    for seed in 0..40 {
        let (equations, expected) = system(&mut Rng::with_seed(seed));
        let budget = &mut Budget::new(u64::MAX, &|| false);
        let quotient = Quotient::new(&equations, equations.len(), budget).unwrap();
        let (cover, mut roots) = (
            quotient.cover(budget).unwrap(),
            quotient.real_roots(budget).unwrap(),
        );
        assert_eq!(roots.len(), expected.len(), "seed {seed}");
        for point in &expected {
            let holds = |sides: &Vec<_>| {
                point
                    .iter()
                    .zip(sides)
                    .all(|(x, side)| enclose(x).is_subset(*side))
            };
            assert!(cover.iter().any(holds), "seed {seed}");
            let mut is_point = |root: &mut surebox_algebra::Root| {
                point.iter().enumerate().all(|(k, x)| {
                    let gap = &Polynomial::variable(k) - &constant(x.clone());
                    root.sign(&gap, budget) == Ok(Ordering::Equal)
                        && root.enclose(&Polynomial::variable(k), budget) == Ok(enclose(x))
                })
            };
            assert_eq!(
                roots.iter_mut().map(&mut is_point).filter(|is| *is).count(),
                1,
                "seed {seed}"
            );
        }
    }
}

#[test]
fn it_gives_up_on_a_curve_and_at_the_end_of_its_budget() {
    let [x, y] = [0, 1].map(Polynomial::variable);
    let curve = [&(&x * &y) - &constant(1)];
    let quotient = |equations, work| {
        Quotient::new(equations, 2, &mut Budget::new(work, &|| false)).map(|x| x.size())
    };
    assert_eq!(quotient(&curve, u64::MAX), Err(GaveUp::Unsuitable));
    let points = [curve[0].clone(), &(&x * &x) - &y];
    assert_eq!(
        (quotient(&points, u64::MAX), quotient(&points, 10)),
        (Ok(3), Err(GaveUp::Budget))
    );
}

#[test]
fn a_curve_is_refused_before_any_dear_arithmetic() {
    let [x, y, z] = [0, 1, 2].map(Polynomial::variable);
    let huge = |base: u8| constant(Integer::from(base).pow(20_000));
    let curve = [
        &(&(&x * &x) * &huge(3)) - &(&(&y * &z) + &huge(5)),
        &(&(&x * &y) * &huge(7)) - &(&z + &huge(11)),
    ];
    let budget = &mut Budget::new(100_000, &|| false);
    assert_eq!(
        Quotient::new(&curve, 3, budget).err(),
        Some(GaveUp::Unsuitable)
    );
}

#[test]
fn an_unlucky_prime_makes_no_false_claim() {
    // The prime of the rehearsals. Modulo it, the first system gains a root and the second loses its own.
    let prime = constant(2_147_483_629_u32);
    let [x, y] = [0, 1].map(Polynomial::variable);
    let (line, one) = (&x - &y, Polynomial::one());
    let no_root = vec![line.clone(), &line - &prime, &y - &one];
    let one_root = vec![line.clone(), &(&line + &(&prime * &y)) - &one];
    for (equations, count) in [(no_root, 0), (one_root, 1)] {
        let budget = &mut Budget::new(u64::MAX, &|| false);
        let roots = Quotient::new(&equations, 2, budget).and_then(|x| x.real_roots(budget));
        let found = roots.map(|roots| roots.len());
        assert!(
            [Ok(count), Err(GaveUp::Unsuitable)].contains(&found),
            "{found:?}"
        );
    }
}

#[test]
fn exact_roots_that_cannot_be_afforded_are_given_up_early() {
    let [x, y] = [0, 1].map(Polynomial::variable);
    let power = |x: &Polynomial| (1..9).fold(x.clone(), |power, _| &power * x);
    let equations = [
        &(&power(&x) * &constant(1009)) - &(&(&x * &y) + &(&y + &constant(997))),
        &(&power(&y) * &constant(991)) - &(&power(&(&x + &y)) + &(&x + &constant(983))),
    ];
    let quotient = Quotient::new(&equations, 2, &mut Budget::new(u64::MAX, &|| false)).unwrap();
    let budget = &mut Budget::new(200_000_000, &|| false);
    assert_eq!(quotient.real_roots(budget).err(), Some(GaveUp::Budget));
    assert!(budget.spent() < 100_000_000, "{}", budget.spent());
}

#[test]
fn a_combination_of_earlier_polynomials_is_dependent() {
    let [x, y] = [0, 1].map(Polynomial::variable);
    let (a, b) = (&(&x * &y) - &x, &x + &y);
    let all = [a.clone(), b.clone(), &a + &b.scaled(&3.into()), &a * &b];
    assert_eq!(
        dependent(&all, &mut Budget::new(u64::MAX, &|| false)),
        Ok(vec![2])
    );
}

//! Continuation, against planted roots and against exact algebra.

use fastrand::Rng;
use surebox_algebra::{Budget, GaveUp, Homotopy, Polynomial, Quotient, Rational, enclose};
use surebox_interval_core::Interval;
use surebox_interval_core::lanes::Isa;

use crate::{constant, system};

fn homotopy(equations: &[Polynomial]) -> Result<Homotopy, GaveUp> {
    let terms = |equation: &Polynomial| {
        equation
            .terms()
            .map(|(powers, x)| (powers.clone(), enclose(x)))
            .collect()
    };
    Homotopy::new(equations.iter().map(terms).collect())
}

fn cover(equations: &[Polynomial], isa: Isa) -> Result<Vec<Vec<Interval>>, GaveUp> {
    let homotopy = homotopy(equations)?;
    while homotopy.advance(isa, &|| false) > 0 {}
    homotopy.cover()
}

fn holds(sides: &[Interval], point: &[Rational]) -> bool {
    point
        .iter()
        .zip(sides)
        .all(|(x, side)| enclose(x).is_subset(*side))
}

/// A few random terms in each equation, and the constant that makes `root` a root.
fn sparse_system(root: &[Rational], rng: &mut Rng) -> Vec<Polynomial> {
    let equation = |_| {
        let mut sum = Polynomial::default();
        for _ in 0..rng.usize(2..5) {
            let mut value = Rational::from(rng.i32(-99..100));
            let mut term = constant(value.clone());
            for _ in 0..rng.usize(1..4) {
                let variable = rng.usize(..root.len());
                (term, value) = (
                    &term * &Polynomial::variable(variable),
                    value * &root[variable],
                );
            }
            sum += &(&term - &constant(value));
        }
        sum
    };
    root.iter().map(equation).collect()
}

#[test]
fn a_cover_has_the_planted_root_and_as_many_as_exact_algebra_finds() {
    let (isas, mut covers, mut compared) = (Isa::available().collect::<Vec<_>>(), 0, 0);
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let coordinate =
            |_| Rational::from(rng.i32(-30..31)) / Rational::from([1, 7, 1000][rng.usize(..3)]);
        let root: Vec<_> = (0..1 + seed % 5).map(coordinate).collect();
        let equations = sparse_system(&root, &mut rng);
        let Ok(cover) = cover(&equations, isas[rng.usize(..isas.len())]) else {
            continue;
        };
        covers += 1;
        assert_eq!(
            cover.iter().filter(|sides| holds(sides, &root)).count(),
            1,
            "seed {seed}"
        );
        let budget = &mut Budget::new(5_000_000, &|| false);
        if let Ok(roots) =
            Quotient::new(&equations, root.len(), budget).and_then(|x| x.real_roots(budget))
        {
            compared += 1;
            assert_eq!(cover.len(), roots.len(), "seed {seed}");
        }
    }
    assert!(covers > 100 && compared > 40, "{covers} and {compared}");
}

#[test]
fn multiple_and_crowded_roots_give_every_root_or_no_answer() {
    let mut refusals = 0;
    for seed in 0..40 {
        let (equations, roots) = system(&mut Rng::with_seed(seed));
        match cover(&equations, Isa::best()) {
            Ok(cover) => {
                assert_eq!(cover.len(), roots.len(), "seed {seed}");
                assert!(
                    roots
                        .iter()
                        .all(|root| cover.iter().any(|sides| holds(sides, root))),
                    "seed {seed}"
                );
            }
            Err(_) => refusals += 1,
        }
    }
    assert!((1..40).contains(&refusals));
}

#[test]
fn a_curve_beside_regular_roots_gives_no_answer() {
    let [x, y] = [0, 1].map(Polynomial::variable);
    let line = &(&x + &y) - &constant(1);
    let equations = [&line * &(&x - &constant(2)), &line * &(&y - &constant(3))];
    assert_eq!(cover(&equations, Isa::best()), Err(GaveUp::Unsuitable));
    // Here the mixed volume is 0, and is met without a root.
    let product = &(&x * &y) - &constant(1);
    assert_eq!(
        cover(&[product.clone(), product], Isa::best()),
        Err(GaveUp::Unsuitable)
    );
}

#[test]
fn threads_share_the_turns_and_a_stopped_turn_loses_nothing() {
    let size = 6;
    let window = |start: usize, length: usize| {
        (start..start + length).fold(Polynomial::one(), |all, k| {
            &all * &Polynomial::variable(k % size)
        })
    };
    let equation = |length: usize| match length == size {
        true => &window(0, size) - &constant(1),
        false => (0..size).fold(Polynomial::default(), |all, start| {
            &all + &window(start, length)
        }),
    };
    let homotopy = homotopy(&(1..=size).map(equation).collect::<Vec<_>>()).unwrap();
    let work = || {
        for turn in (0..).take_while(|_| homotopy.cover() == Err(GaveUp::Budget)) {
            homotopy.advance(Isa::best(), &|| turn % 3 == 0);
        }
    };
    std::thread::scope(|scope| _ = [scope.spawn(work), scope.spawn(work)]);
    // Of the 156 cyclic 6-roots, 24 are real (Björck and Fröberg).
    assert_eq!(homotopy.cover().map(|cover| cover.len()), Ok(24));
}

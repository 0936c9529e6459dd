//! Factored forms have the values and the poles of the sums that they come from.

use fastrand::Rng;

use super::*;
use crate::Expr;
use crate::compile::graph::Lowering;

fn range(graph: &Graph, root: &Root, domains: &[Interval]) -> Interval {
    let mut ranges = domains.to_vec();
    for node in &graph.nodes()[domains.len()..] {
        let of = |id: Id| ranges[id as usize];
        ranges.push(match node {
            Node::Linear(form) => (form.terms.iter())
                .fold(form.constant.value, |sum, &(id, c)| sum + c.value * of(id)),
            Node::Apply(function, operands) => function.apply(&operands.map(of)).0,
            Node::Variable => unreachable!("variables come first"),
        });
    }
    root.value(ranges[root.node as usize])
}

fn lowered(sums: &[Expr], variables: usize) -> (Graph, Vec<Root>) {
    let mut lowering = Lowering::new(variables);
    let roots = sums.iter().map(|sum| lowering.root(sum)).collect();
    (lowering.finish().unwrap(), roots)
}

fn random_term(rng: &mut Rng) -> Expr {
    let coefficient = Expr::from(rng.i32(-3..4));
    (0..rng.usize(..5)).fold(coefficient, |all, _| {
        let x = Expr::variable(rng.usize(..3));
        all * match rng.u8(..12) {
            0 => x.powi(2),
            1 => x.abs(),
            2 => x + 1,
            3 => 1 / x,
            _ => x,
        }
    })
}

/// These values and their reciprocals are short doubles, so the arithmetic is exact.
fn random_point(rng: &mut Rng) -> [Interval; 3] {
    [(); 3].map(|()| Interval::point([-2.0, -0.5, 0.0, 1.0, 4.0][rng.usize(..5)]))
}

#[test]
fn values_and_poles_stay_and_ranges_do_not_grow() {
    let (whole, mut narrower, mut poles) = ([Interval::new(-2.0, 4.0); 3], 0, 0);
    for seed in 0..2000 {
        let mut rng = Rng::with_seed(seed);
        let sums = [(); 3].map(|()| (0..rng.usize(1..9)).map(|_| random_term(&mut rng)).sum());
        let (mut graph, roots) = lowered(&sums, 3);
        let factored = graph.factor(&roots, &whole);
        let point = random_point(&mut rng);
        let around = point.map(|x| x + Interval::new(-0.25, 0.25));
        for (old, new) in roots.iter().zip(&factored) {
            let ranges = |at: &[Interval]| [old, new].map(|root| range(&graph, root, at));
            let [before, after] = ranges(&point);
            assert_eq!(before, after, "seed {seed}");
            poles += usize::from(before.is_empty());
            let [before, after] = ranges(&around).map(Interval::width);
            assert!(after <= before * (1.0 + 1e-12), "seed {seed}");
            narrower += usize::from(after < 0.9 * before);
        }
    }
    assert!(narrower > 500 && poles > 200, "{narrower} {poles}");
}

#[test]
fn a_product_that_many_constraints_share_stays_whole() {
    let [x, y, z] = [0, 1, 2].map(Expr::variable);
    for (count, lowest, is_whole) in [
        (2, -1.0, false),
        (3, -1.0, true),
        (1, 0.0, false),
        (2, 0.0, true),
    ] {
        let sums: Vec<_> = (1..=count).map(|k| &x * &y - k * &x * &z).collect();
        let (mut graph, roots) = lowered(&sums, 3);
        let factored = graph.factor(&roots, &[Interval::new(lowest, 1.0); 3]);
        assert_eq!(
            factored[0].node == roots[0].node,
            is_whole,
            "{count} {lowest}"
        );
    }
}

#[test]
fn a_second_form_has_the_values_and_poles_of_the_first() {
    let mut count = 0;
    for seed in 0..1000 {
        let mut rng = Rng::with_seed(seed);
        let [x, y] = [(); 2].map(|()| Expr::variable(rng.usize(..3)));
        let mut part = |_| {
            let monomial = (&x * &y).powi(rng.i32(1..4)) * y.powi(rng.i32(0..3));
            monomial * random_term(&mut rng)
        };
        let (mut graph, roots) = lowered(&[(0..3).map(&mut part).sum::<Expr>() + &x], 3);
        let point = random_point(&mut rng);
        for (place, second) in graph.second_forms(&roots) {
            let [first, second] = [roots[place], second].map(|root| range(&graph, &root, &point));
            assert_eq!(first, second, "seed {seed}");
            count += 1;
        }
    }
    assert!(count > 400, "{count}");
}

#[test]
fn huge_products_and_sums_are_bounded_work() {
    let x: Vec<_> = (0..400).map(Expr::variable).collect();
    let square = |all: Expr, _| all.abs() * all.abs().powi(3) * &x[0];
    let deep = (0..60).fold(x[1].clone(), square) + x[0].powi(1_000_000) * &x[1] + &x[0] * &x[2];
    let wide = (0..400)
        .flat_map(|i| (0..i).map(move |j| (i, j)))
        .map(|(i, j)| &x[i] * &x[j])
        .sum();
    let (mut graph, roots) = lowered(&[deep, wide], 400);
    let (before, ones) = (graph.nodes().len(), [Interval::ONE; 400]);
    assert!(graph.second_forms(&roots).is_empty());
    let factored = graph.factor(&roots, &ones);
    assert_eq!(range(&graph, &factored[0], &ones), Interval::point(3.0));
    assert_eq!(
        range(&graph, &factored[1], &ones),
        Interval::point(79_800.0)
    );
    assert!(graph.nodes().len() < before + 1000);
}

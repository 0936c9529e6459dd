//! Random steps on random graphs must keep a planted point, whatever their hints.

use fastrand::Rng;
use surebox_interval_core::Interval;

use crate::Function::*;
use crate::*;

#[rustfmt::skip]
const FUNCTIONS: &[Function] = &[
    Sqrt, Cbrt, Abs, Sign, Floor, Ceil, Exp, Ln, Log2, Log10, Sin, Cos, Tan, Asin, Acos, Atan,
    Sinh, Cosh, Tanh, Asinh, Acosh, Atanh, Powi(0), Powi(2), Powi(3), Powi(4), Powi(-1), Powi(-2),
    Power([0.3_f64.to_bits(); 2]), Power([2.5_f64.to_bits(); 2]), Power([(-1.5_f64).to_bits(); 2]),
];
/// These are summed from series, which is slow.
#[rustfmt::skip]
const SPECIAL: &[Function] = &[
    Erf, Erfc, Gamma, Lgamma, Sinc(0), Sinc(1), Polygamma(0),
    BesselJ(1), BesselY(0), BesselI(1), BesselK(0),
];
#[rustfmt::skip]
const PAIRS: &[Pair] = &[
    Pair::Mul, Pair::Mul, Pair::Mul, Pair::Div, Pair::Div, Pair::Pow, Pair::Atan2, Pair::Min, Pair::Max,
];

fn number(rng: &mut Rng) -> f64 {
    match rng.bool() {
        true => f64::from(rng.i32(-8..=8)) / 4.0,
        false => 6.0 * rng.f64() - 3.0,
    }
}

fn around(rng: &mut Rng, x: f64) -> Interval {
    let mut reach = || [0.0, 1e-3, 0.1, 0.5, 1.0, 4.0, 1e9, f64::INFINITY][rng.usize(..8)];
    Interval::new(x - reach(), x + reach())
}

/// A graph, and the ranges of its nodes at a solution.
struct Planted {
    graph: Graph,
    values: Vec<Interval>,
}

impl Planted {
    /// Each value is built with an enclosure of it at the point. A constant in that enclosure is then
    /// the real that makes an equation hold.
    fn new(rng: &mut Rng) -> Self {
        let (mut builder, point) = (Builder::default(), [(); 3].map(|()| number(rng)));
        let mut pool = point
            .map(|x| (builder.variable(around(rng, x)), Interval::point(x)))
            .to_vec();
        let mut undefined = Vec::new();
        for _ in 0..rng.usize(2..10) {
            let [(a, x), (b, y), (c, z)] = [(); 3].map(|()| pool[rng.usize(..pool.len())]);
            let (function, pair) = (*rng.choice(FUNCTIONS).unwrap(), *rng.choice(PAIRS).unwrap());
            let (s, t) = (
                Interval::point(number(rng)),
                Interval::point(number(rng)) / 3.0,
            );
            let constant = builder.constant(s);
            let (value, at, is_sure) = match rng.u8(..10) {
                0..3 => (builder.sum(vec![(s, a), (t, b)]), s * x + t * y, true),
                3..5 => (
                    builder.unary(function, a),
                    function.range(x),
                    function.is_regular(x),
                ),
                5..7 => (
                    builder.binary(pair, a, b),
                    pair.range(x, y),
                    pair.slopes(x, y).is_some(),
                ),
                7 => (
                    builder.binary(pair, constant, b),
                    pair.range(s, y),
                    pair.slopes(s, y).is_some(),
                ),
                8 => (
                    builder.binary(pair, a, constant),
                    pair.range(x, s),
                    pair.slopes(x, s).is_some(),
                ),
                _ => (
                    builder.choice([a, b, c]),
                    if x.lo() > 0.0 { z } else { y },
                    x.lo() > 0.0 || x.hi() <= 0.0,
                ),
            };
            match is_sure && at.is_bounded() {
                true => pool.push((value, at)),
                false => undefined.push(value),
            }
        }
        let mut conditions = Vec::new();
        for &(value, at) in &pool[3..] {
            let constant = builder.constant(at);
            let difference = builder.sum(vec![(Interval::ONE, value), (-Interval::ONE, constant)]);
            let relation = [Relation::Equal, Relation::AtMost][rng.usize(..2)];
            let holds = Condition::Holds(builder.node(difference), relation);
            conditions.push(match undefined.pop() {
                Some(other) => Condition::Any(vec![
                    Condition::Holds(builder.node(other), Relation::Below),
                    holds,
                ]),
                None => holds,
            });
        }
        let whole = (0..3).filter(|&x| point[x].fract() == 0.0 && rng.bool());
        conditions.extend(whole.map(|x| Condition::Holds(x, Relation::Integer)));
        let graph = builder.finish(3, conditions, None).unwrap();
        let values = graph.evaluate(&point.map(Interval::point));
        Self { graph, values }
    }

    fn is_in(&self, state: &[Interval]) -> bool {
        (0..state.len()).all(|x| !self.graph.is_required(x) || state[x].intersects(self.values[x]))
    }

    fn required(&self, rng: &mut Rng) -> usize {
        let nodes = (0..self.values.len()).filter(|&x| self.graph.is_required(x));
        rng.choice(nodes.collect::<Vec<_>>()).unwrap()
    }

    fn cuts(&self, state: &[Interval]) -> Vec<((usize, u8), Cut)> {
        let names =
            (0..state.len()).flat_map(|node| (0..=TANGENTS).map(move |number| (node, number)));
        names
            .filter_map(|(x, number)| Some(((x, number), self.graph.cut(state, x, number)?)))
            .collect()
    }
}

/// Runs `test` on planted graphs and their first states.
fn for_planted(count: u64, mut test: impl FnMut(&Planted, &mut Vec<Interval>, &mut Rng) -> bool) {
    for seed in 0..count {
        let rng = &mut Rng::with_seed(seed);
        let planted = Planted::new(rng);
        let state = Propagator::new(&planted.graph).start(f64::INFINITY);
        let is_kept = state.is_ok_and(|mut x| test(&planted, &mut x, rng) && planted.is_in(&x));
        assert!(is_kept, "seed {seed}: {:?}", planted.graph);
    }
}

#[test]
fn slopes_hold_the_chords_and_curvatures_the_bends() {
    let rng = &mut Rng::with_seed(1);
    for (&function, count) in FUNCTIONS
        .iter()
        .map(|f| (f, 300))
        .chain(SPECIAL.iter().map(|f| (f, 20)))
    {
        let mut tested = 0;
        for _ in 0..count {
            let a = Interval::point(number(rng));
            let b = Interval::point(a.lo() + [1e-3, 0.25, 2.0][rng.usize(..3)]);
            let (x, m) = (a.hull(b), Interval::point(a.hull(b).mid()));
            let chord = |a, b| (function.range(b) - function.range(a)) / (b - a);
            if let Some(slope) = function.slope(x) {
                assert!(slope.intersects(chord(a, b)), "{function:?} on {x}");
                assert!(
                    function.reverse(function.range(m), x).intersects(m),
                    "{function:?} on {x}"
                );
                tested += 1;
            }
            let bend = 2.0 * (chord(m, b) - chord(a, m)) / (b - a);
            let is_held = function
                .curvature(x)
                .is_none_or(|x| bend.is_empty() || x.intersects(bend));
            assert!(is_held, "{function:?} on {x}");
        }
        assert!(tested > 0, "{function:?}");
    }
}

#[test]
fn restricting_and_slicing_keep_the_point() {
    for_planted(5000, |planted, state, rng| {
        let (mut propagator, node) = (Propagator::new(&planted.graph), planted.required(rng));
        let range = around(rng, 0.0) + planted.values[node];
        let points: Vec<_> = (0..rng.u8(..5)).map(|_| number(rng)).collect();
        propagator.restrict(state, node, range).is_ok()
            && propagator
                .slice(state, planted.required(rng), &points)
                .is_ok()
    });
}

#[test]
fn every_cut_holds_at_the_point_and_sums_of_cuts_keep_it() {
    let mut narrowed = 0;
    for_planted(5000, |planted, state, rng| {
        let (names, cuts): (Vec<_>, Vec<_>) = planted.cuts(state).into_iter().unzip();
        let holds = |cut: &Cut| {
            let terms = cut
                .terms
                .iter()
                .map(|&(factor, x)| factor * planted.values[x]);
            terms.sum::<Interval>().intersects(cut.range)
        };
        let sum = |_| {
            (0..cuts.len().min(rng.usize(1..4)))
                .map(|_| (rng.usize(..cuts.len()), number(rng)))
                .collect()
        };
        let (sums, before): (Vec<_>, _) = ((0..6).map(sum).collect(), state.clone());
        let outcome = Propagator::new(&planted.graph).combine(state, &names, &sums);
        narrowed += usize::from(*state != before);
        cuts.iter().all(holds) && outcome == Some(Ok(()))
    });
    assert!(narrowed > 100, "{narrowed}");
}

#[test]
fn no_term_outweighs_its_sum_at_the_point() {
    for_planted(5000, |planted, state, _| {
        let mut pairs = (0..state.len()).flat_map(|a| (0..state.len()).map(move |b| (a, b)));
        let graph = &planted.graph;
        !pairs.any(|(a, b)| {
            graph.is_outweighed(state, a, b) || graph.is_outweighed(&planted.values, a, b)
        })
    });
}

#[test]
fn a_tangent_at_any_point_keeps_the_planted_one() {
    let mut narrowed = 0;
    for_planted(3000, |planted, state, rng| {
        let (point, before) = ([(); 3].map(|()| number(rng)), state.clone());
        let outcome = Propagator::new(&planted.graph).tangent(state, planted.required(rng), &point);
        narrowed += usize::from(*state != before);
        outcome.is_ok()
    });
    assert!(narrowed > 20, "{narrowed}");
}

/// The products are `x^m exp(k x + c)^n` and `ln(x)^m x^n`.
#[test]
fn a_product_that_decays_stays_in_its_range() {
    let (rng, mut bounded) = (&mut Rng::with_seed(4), 0);
    for _ in 0..5000 {
        let (mut builder, at) = (Builder::default(), 4.0 * number(rng));
        let x = builder.variable(around(rng, at));
        let [k, c] = [(); 2].map(|()| Interval::point(number(rng)));
        let one = builder.constant(Interval::ONE);
        let exponent = builder.sum(vec![(k, x), (c, one)]);
        let factors = match rng.bool() {
            true => [x, builder.unary(Exp, exponent)],
            false => [builder.unary(Ln, x), x],
        };
        let [a, b] = factors.map(|x| builder.unary(Powi(rng.i32(-3..=3)), x));
        let product = builder.binary([Pair::Mul, Pair::Div][rng.usize(..2)], a, b);
        let node = builder.node(product);
        let both = builder.sum(vec![(Interval::ONE, a), (k, b), (c, product)]);
        let sum = builder.node(both);
        let graph = builder.finish(1, Vec::new(), Some(sum)).unwrap();
        let values = graph.evaluate(&[Interval::point(at)]);
        let (value, mut state) = (values[node], graph.evaluate(&graph.domains[..1]));
        state[sum] = values[sum];
        let is_refuted = (0..sum).any(|divisor| graph.is_outweighed(&state, sum, divisor));
        assert!(values[sum].is_empty() || !is_refuted, "{graph:?}");
        if let Some(range) = graph.decay(&state, node) {
            assert!(value.is_empty() || range.intersects(value), "{graph:?}");
            bounded += usize::from(range.is_bounded() && value.is_bounded());
        }
    }
    assert!(bounded > 100, "{bounded}");
}

#[test]
fn every_axiom_holds_at_the_point() {
    let mut counts = [0; 3];
    for_planted(3000, |planted, _, _| {
        let (values, n) = (&planted.values, planted.values.len());
        let symbol = |&x: &usize| {
            x.checked_sub(n)
                .map_or_else(|| values[x], |z| values[z].recip())
        };
        let term = |(factor, symbols): &(Rational, Vec<usize>)| {
            number::enclosure(factor).unwrap() * symbols.iter().map(symbol).product::<Interval>()
        };
        let mut axioms = (0..4 * n).filter_map(|k| Some((k / n, planted.graph.axiom(k)?)));
        axioms.all(|(kind, axiom)| {
            counts[kind] += 1;
            axiom.iter().map(term).sum::<Interval>().contains(0.0)
        })
    });
    assert!(counts.iter().all(|&count| count > 100), "{counts:?}");
}

/// From `x² - x/5 + 1/100 = 0` follows `x - 1/10 = 0`, and nothing near it.
#[test]
fn a_lemma_needs_an_exact_identity_of_what_is_known() {
    let fraction = |p: i128, q: i128| Rational::from(p) / Rational::from(q);
    // The nodes are `x`, its square and the sum.
    let sum = 2;
    let with = |condition| {
        let mut builder = Builder::default();
        let x = builder.variable(Interval::ENTIRE);
        let [slope, constant] =
            [fraction(-1, 5), fraction(1, 100)].map(|x| builder.fraction(x).unwrap());
        let terms = [
            builder.unary(Powi(2), x),
            builder.binary(Pair::Mul, slope, x),
            constant,
        ];
        let value = builder.sum(terms.map(|x| (Interval::ONE, x)).to_vec());
        assert_eq!(builder.node(value), sum);
        builder.finish(1, vec![condition], None).unwrap()
    };
    let lemma = |root: Rational, power, is_zero: usize| Lemma {
        zero: vec![(Rational::ONE, vec![0]), (-root, vec![])],
        power,
        multiples: [(1, -1), (sum, -1), (is_zero, 1)]
            .map(|(axiom, sign)| (axiom, vec![(fraction(sign, 1), vec![])]))
            .to_vec(),
        is_kept: true,
    };
    let prove =
        |mut graph: Graph, lemma| Lemmas::default().prove(&mut graph, lemma).map(|()| graph);
    let (tenth, is_zero) = (fraction(1, 10), 3 + sum);
    let equation = Condition::Holds(sum, Relation::Equal);

    let larger = prove(with(equation.clone()), lemma(tenth.clone(), 2, is_zero)).unwrap();
    let state = Propagator::new(&larger).start(f64::INFINITY).unwrap();
    assert!(state[0].contains(0.1) && state[0].width() < 1e-16);

    let near = &tenth + fraction(1, 1 << 100);
    for wrong in [
        lemma(near, 2, is_zero),
        lemma(tenth.clone(), 1, is_zero),
        lemma(tenth.clone(), 0, is_zero),
    ] {
        assert!(prove(with(equation.clone()), wrong).is_err());
    }
    // The last number is that of the lemma itself.
    assert!(prove(with(equation.clone()), lemma(tenth.clone(), 2, 9)).is_err());
    let either = Condition::Any(vec![equation, Condition::Holds(0, Relation::Below)]);
    for weaker in [either, Condition::Holds(sum, Relation::AtMost)] {
        assert!(prove(with(weaker), lemma(tenth.clone(), 2, is_zero)).is_err());
    }
}

#[test]
fn sums_with_a_dominant_term_confine_free_variables_about_the_point() {
    let (rng, mut confined) = (&mut Rng::with_seed(2), 0);
    for _ in 0..5000 {
        let point = [(); 3].map(|()| number(rng));
        let (state, mut confinement) = (
            point.map(|x| around(rng, x)),
            confine::Confinement::default(),
        );
        for lead in 0..3 {
            let factor = |x| Interval::point(number(rng) * if x == lead { 4.0 } else { 1.0 });
            let terms: Vec<_> = (0..3).map(factor).zip(0..).collect();
            let total: Interval = terms
                .iter()
                .map(|&(factor, x): &(_, usize)| factor * point[x])
                .sum();
            confinement.add(&state, total + around(rng, 0.0), &terms, |x| {
                !state[x].is_bounded()
            });
        }
        for (x, range) in confinement.ranges() {
            assert!(range.contains(point[x]), "{point:?} in {state:?}");
            confined += usize::from(range.is_bounded());
        }
    }
    assert!(confined > 500, "{confined}");
}

/// `x - p + k (y - q)² = 0` and `(y - q)(y - r) = 0` have the roots `(p, q)` and `(p - k (r - q)², r)`.
#[test]
fn the_root_test_never_takes_two_roots_for_one() {
    let (rng, mut passed) = (&mut Rng::with_seed(3), 0);
    for _ in 0..20_000 {
        let [p, q, k] = [(); 3].map(|()| f64::from(rng.i32(-8..=8)) / 4.0);
        let r = q + [1.0, -0.25, 2f64.powi(-30)][rng.usize(..3)];
        let mut builder = Builder::default();
        let [x, y] = [p, q].map(|at| builder.variable(around(rng, at)));
        let mut less = |value, by: f64| {
            let by = builder.constant(Interval::point(by));
            builder.sum(vec![(Interval::ONE, value), (-Interval::ONE, by)])
        };
        let (dx, dy, other) = (less(x, p), less(y, q), less(y, r));
        let square = builder.unary(Powi(2), dy);
        let first = builder.sum(vec![(Interval::ONE, dx), (Interval::point(k), square)]);
        let second = builder.binary(Pair::Mul, dy, other);
        let equations = [first, second].map(|value| builder.node(value)).to_vec();
        let conditions = equations
            .iter()
            .map(|&x| Condition::Holds(x, Relation::Equal));
        let graph = builder.finish(2, conditions.collect(), None).unwrap();
        let state = graph.evaluate(&graph.domains[..2]);

        let shift = [0.0, 0.0, 1e-3][rng.usize(..3)];
        let claim = Claim::Covered(vec![Region {
            bounds: vec![Interval::point(p + shift), Interval::point(q)],
            has_solution: true,
        }]);
        let test = RootTest {
            equations,
            matrix: [1.0, 0.0, 0.0, 1.0 / (q - r)]
                .map(|x| x + 0.1 * number(rng))
                .to_vec(),
            weights: vec![number(rng), number(rng)],
        };
        if claim.isolates(&graph, &state, 0, &test).is_some() {
            let has_other =
                state[1].contains(r) && state[0].intersects(p - k * Interval::point(r - q).sqr());
            assert!(shift == 0.0 && !has_other, "{state:?} {test:?}");
            passed += 1;
        }
    }
    assert!(passed > 100, "{passed}");
}

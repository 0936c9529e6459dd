use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use fastrand::Rng;
use surebox_linear_gs::Recomputing;
use surebox_narrow::store::{Class, Store};
use surebox_narrow::{Constraint, Expr, Interval, Relation};

use crate::planted;

/// Posts constraints on `N` variables, numbered from 0; `None` if they are refuted.
fn posted<const N: usize>(constraints: impl Fn(&[Expr; N]) -> Vec<Constraint>) -> Option<Store> {
    let mut store = Store::new();
    let variables = [(); N].map(|()| Expr::variable(store.variable()));
    constraints(&variables)
        .iter()
        .try_for_each(|constraint| store.post(constraint).map(drop))
        .ok()?;
    store.settle().ok().map(|()| store)
}

fn decimal(text: &str) -> Expr {
    Expr::decimal(text).unwrap()
}

fn assert_near(found: Interval, expected: &str, excess: f64) {
    let expected: Interval = expected.parse().unwrap();
    assert!(
        expected.is_subset(found) && found.width() <= expected.width() + excess,
        "{found}"
    );
}

#[test]
fn planted_solutions_survive_any_order_of_post_mark_and_undo() {
    for seed in 0..400 {
        let mut rng = Rng::with_seed(seed);
        let mut store = if seed % 8 == 0 {
            Store::with_solver(Recomputing::new())
        } else {
            Store::new()
        };
        let mut point = vec![(store.variable(), planted::value(&mut rng))];
        let mut saved = Vec::new();
        for _ in 0..25 {
            match rng.u8(..8) {
                0 if rng.bool() => assert!(store.settle().is_ok(), "seed {seed}"),
                0 | 1 => point.push((store.variable(), planted::value(&mut rng))),
                2 => saved.push((store.mark(), store.domains().to_vec(), point.len())),
                3 => {
                    let Some((mark, domains, count)) = saved.pop() else {
                        continue;
                    };
                    let _ = store.narrow(point[0].0, Interval::point(7.0));
                    store.undo(mark);
                    point.truncate(count);
                    assert_eq!(store.domains(), domains, "seed {seed}");
                }
                _ => assert!(
                    store.post(&planted::constraint(&point, &mut rng)).is_ok(),
                    "seed {seed}"
                ),
            }
            assert!(
                point
                    .iter()
                    .all(|&(x, value)| store.domain(x).contains(value)),
                "seed {seed}"
            );
        }
    }
}

/// The contradiction is far below the rounding errors, so narrowing need not see it.
#[test]
fn a_contradiction_is_never_proved_satisfiable() {
    let mut unrefuted = 0;
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let point = [0, 1, 2].map(|x| (x, planted::value(&mut rng)));
        let mut constraints = vec![
            planted::constraint(&point, &mut rng),
            planted::constraint(&point, &mut rng),
        ];
        let Constraint::Holds(expr, Relation::Equal) = constraints[0].clone() else {
            continue;
        };
        constraints.push(
            [
                expr.equals(decimal("1e-40")),
                expr.less_than(0),
                !expr.equals(0),
            ][rng.usize(..3)]
            .clone(),
        );
        rng.shuffle(&mut constraints);
        if let Some(mut store) = posted::<3>(|_| constraints.clone()) {
            unrefuted += 1;
            assert!(!store.is_satisfiable(), "seed {seed}");
        }
    }
    assert!(unrefuted > 10);
}

#[test]
fn satisfiability_is_proved_where_it_can_be() {
    let is_proved = |constraints: fn(&[Expr; 2]) -> Vec<Constraint>| {
        posted(constraints).unwrap().is_satisfiable()
    };
    assert!(is_proved(|[x, y]| vec![
        (x + y).equals(10),
        x.greater_than(y),
        !y.equals(0)
    ]));
    assert!(is_proved(|[x, y]| vec![
        (x * 3).equals(y),
        (x + y * 2).equals(1),
        (x * 7).equals(1)
    ]));
    assert!(is_proved(|[x, y]| vec![
        y.equals(x.exp().sin() + x),
        x.between(1, 2)
    ]));
    assert!(is_proved(|[x, y]| vec![x.equals(y.sqrt()), y.equals(2)]));
    assert!(is_proved(|[x, _]| vec![(x * x).equals(4), x.at_least(0)]));
    assert!(is_proved(|[x, _]| vec![
        x.between(decimal("0.1"), decimal("0.1"))
    ]));
    assert!(!is_proved(|[x, y]| vec![
        (x * y).equals(1),
        (x + y).equals(0)
    ]));
}

#[test]
fn the_linear_solver_settles_what_narrowing_cannot() {
    let mirror = posted(|[x, y]| {
        vec![
            x.between(-50, 50),
            y.between(-50, 50),
            x.equals(y),
            x.equals(-y),
        ]
    });
    assert_eq!(mirror.unwrap().domains(), [Interval::ZERO; 2]);
    let creep = posted(|[a, b, d]| {
        vec![
            a.at_least(0),
            d.at_least(0),
            b.at_most(0),
            (a + 1).equals(d),
            (a + b).equals(d),
        ]
    });
    assert!(creep.is_none());
    let clash = posted(|[a, b, c, d]| {
        vec![
            a.greater_than(0),
            b.less_than(-5),
            (a + c).equals(d),
            (a + b).equals(d),
            (c * (c + 1)).equals(2),
        ]
    });
    assert!(clash.is_none());
    let (tenth, fifth) = (decimal("0.1"), decimal("0.2"));
    assert!(
        posted(|[x, y]| vec![(x * &tenth + y * &fifth).equals(1), (x + y * 2).equals(11)])
            .is_none()
    );
}

#[test]
fn bounds_keep_their_strictness() {
    let tenth = decimal("0.1");
    assert!(posted(|[x]| vec![x.greater_than(3), x.at_most(3)]).is_none());
    assert!(posted(|[x]| vec![x.greater_than(&tenth), x.at_most(&tenth)]).is_none());
    assert!(posted(|[x]| vec![x.less_than(&tenth), (x * 10).equals(1)]).is_none());
    assert!(posted(|[x]| vec![!x.equals(x)]).is_none());
    assert!(posted(|[x, y]| vec![x.less_than(y), y.at_most(x)]).is_none());
    assert!(posted(|[x, y]| vec![!x.equals(y), (x * 3).equals(y * 3)]).is_none());
    let mut store = posted(|[x, y]| vec![x.greater_than(3), y.between(0, 6)]).unwrap();
    store.equate(0, 1).unwrap();
    assert_eq!([0, 1].map(|x| store.bounds(x).to_string()), ["(3, 6]"; 2]);
}

#[test]
fn integers_round_inward_and_skip_excluded_ends() {
    let store = posted(|[x, y]| {
        vec![
            x.is_integer(),
            y.is_integer(),
            x.greater_than(0),
            y.at_most(5.5),
            x.less_than(y),
            !x.equals(1),
        ]
    });
    assert_eq!(
        store.unwrap().domains()[..2],
        [Interval::new(2.0, 4.0), Interval::new(3.0, 5.0)]
    );
    assert!(posted(|[x]| vec![x.is_integer(), (x * 2).equals(1)]).is_none());
}

#[test]
fn constraints_are_classed_after_collecting_like_terms() {
    let mut store = Store::new();
    let [x, y, z] = [(); 3].map(|()| Expr::variable(store.variable()));
    assert_eq!(
        store.post(&(&x * &y + &z - &z).equals(1)),
        Ok(Class::Nonlinear)
    );
    assert_eq!(
        store.post(&(x.sin() + y.exp() + &z).at_least(0)),
        Ok(Class::Mixed)
    );
    assert_eq!(
        store.post(&((&z + 1) * 2 - &z).equals(5)),
        Ok(Class::Linear)
    );
    assert_eq!(store.post(&(&z * &x).at_most(9)), Ok(Class::Linear));
}

#[test]
fn a_product_moves_to_the_linear_solver_when_a_factor_is_fixed() {
    let system = |[a, x, y]: &[Expr; 3]| vec![(a * x + y).equals(5), (x - a * y).equals(0)];
    let mut store = posted(system).unwrap();
    let mark = store.mark();
    store.narrow(0, Interval::point(2.0)).unwrap();
    assert_eq!(store.domains()[1..3], [2.0, 1.0].map(Interval::point));
    store.undo(mark);
    store.post(&Expr::variable(0).powi(3).equals(2)).unwrap();
    assert_near(store.domain(2), "1.93244104782154685478", 1e-13);
}

#[test]
fn the_collision_of_chiu_and_lee() {
    let store = posted(|[t, x, y, z, cx, cy, cz]| {
        let ball = (x - cx).powi(2) + (y - cy).powi(2) + (z - cz).powi(2);
        let centre = [
            cx.equals(t.powi(2) - 10),
            cy.equals(t * 2 - 10),
            cz.equals(t.powi(2) - t * 7 + 10),
        ];
        [
            &[t.at_least(0)][..],
            &[x, y, z].map(|wall| wall.at_most(0)),
            &centre,
            &[ball.equals(1)],
        ]
        .concat()
    });
    assert_near(
        store.unwrap().domain(0),
        "[1.6972243622680053534, 3.3166247903553998491]",
        1e-12,
    );
}

#[test]
fn a_loan_runs_backwards() {
    let mut store = Store::new();
    let (payment, mut owed) = (Expr::variable(store.variable()), Expr::from(100_000));
    for _ in 0..360 {
        let next = Expr::variable(store.variable());
        store
            .post(&next.equals(owed * (decimal("0.005") + 1) - &payment))
            .unwrap();
        owed = next;
    }
    store.post(&owed.equals(0)).unwrap();
    assert_near(store.domain(0), "599.550525152752394591461243684", 1e-12);
    assert!(store.is_satisfiable());
}

#[test]
fn creeping_is_cut_off_and_a_flag_interrupts() {
    let cycle = |[x, y, z]: &[Expr; 3]| {
        vec![
            x.between(0, 1e15),
            (x.abs() + 1).at_most(y),
            y.at_most(z),
            z.at_most(x),
        ]
    };
    assert!(!posted(cycle).unwrap().is_satisfiable());
    let mut store = posted(|[x]| vec![x.between(0, 9)]).unwrap();
    store.set_interrupt(Arc::new(AtomicBool::new(true)));
    store.post(&Expr::variable(0).powi(2).equals(4)).unwrap();
    assert_eq!(store.domain(0), Interval::new(0.0, 9.0));
}

#[test]
fn deep_and_shared_expressions_take_linear_time() {
    let doubled = posted(|[x]| vec![(0..50).fold(x.clone(), |sum, _| &sum + &sum).equals(1)]);
    assert_eq!(doubled.unwrap().domain(0), Interval::point(2f64.powi(-50)));
    let long = posted(|[x]| vec![(0..100_000).fold(x.clone(), |sum, _| sum + 1).equals(0)]);
    assert_eq!(long.unwrap().domain(0), Interval::point(-1e5));
}

#[test]
fn the_model_holds_what_is_open_and_connected() {
    let store = posted(|[a, b, x, y, other]| {
        let linear = [
            (a + b).equals(1),
            (a - b * 2).equals(0),
            (a * 2 - b).equals(1),
        ];
        [
            &linear[..],
            &[
                (x * y).equals(a),
                (x + y).equals(3),
                (x * 2 + y * 2).equals(6),
                other.sin().equals(0),
            ],
        ]
        .concat()
    });
    let (model, variables) = store.unwrap().model(&[3]);
    assert_eq!((variables, model.constraints().len()), (vec![3, 2], 2));
    let Constraint::Holds(product, _) = &model.constraints()[0] else {
        panic!("it is an equation")
    };
    assert_near(
        product.range(&[Interval::ONE; 2]),
        "0.33333333333333333333",
        1e-15,
    );
}

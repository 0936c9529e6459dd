//! Random linear programs over the rationals, against Fourier-Motzkin elimination done naively.

use fastrand::Rng;
use num_rational::BigRational;
use num_traits::{Signed, Zero};
use surebox_narrow::store::{Rational, Store};
use surebox_narrow::{Constraint, Expr, Sense};

/// The variables. One more column holds an objective, and the last the constant.
const COUNT: usize = 3;
const CONSTANT: usize = COUNT + 1;

/// `Σ coefficient · variable + constant`, and how it compares with 0.
type Row = (Vec<BigRational>, &'static str);

fn seeds() -> std::ops::Range<u64> {
    let Ok(text) = std::env::var("SUREBOX_SEEDS") else {
        return 0..300;
    };
    let (first, end) = text.split_once("..").expect("SUREBOX_SEEDS is a range");
    first.parse().unwrap()..end.parse().unwrap()
}

fn whole(value: i64) -> BigRational {
    BigRational::from_integer(value.into())
}

fn negated(form: &[BigRational]) -> Vec<BigRational> {
    form.iter().map(|a| -a).collect()
}

/// What the inequalities and equations say once the first `count` columns are eliminated.
fn eliminate(rows: &[Row], count: usize) -> Vec<Row> {
    let halves = |(form, sign): &Row| match *sign {
        "=" => vec![(form.clone(), "<="), (negated(form), "<=")],
        "!=" => Vec::new(),
        _ => vec![(form.clone(), *sign)],
    };
    (0..count).fold(
        rows.iter().flat_map(halves).collect(),
        |rows: Vec<Row>, x| {
            let mut next: Vec<Row> = rows
                .iter()
                .filter(|row| row.0[x].is_zero())
                .cloned()
                .collect();
            for (p, first) in rows.iter().filter(|row| row.0[x].is_positive()) {
                for (q, second) in rows.iter().filter(|row| row.0[x].is_negative()) {
                    let sum = p
                        .iter()
                        .zip(q)
                        .map(|(a, b)| a / &p[x] - b / &q[x])
                        .collect();
                    next.push((sum, *first.min(second)));
                }
            }
            next.sort();
            next.dedup();
            next
        },
    )
}

fn with(rows: &[Row], form: Vec<BigRational>, sign: &'static str) -> Vec<Row> {
    [rows, &[(form, sign)]].concat()
}

/// A convex set that lies in none of finitely many planes does not lie in their union.
fn is_feasible(rows: &[Row]) -> bool {
    let holds = |(form, sign): &Row| {
        form[CONSTANT].is_negative() || (form[CONSTANT].is_zero() && *sign == "<=")
    };
    let has_point = |rows: &[Row]| eliminate(rows, CONSTANT).iter().all(holds);
    let avoids = |form: &[BigRational]| {
        has_point(&with(rows, form.into(), "<")) || has_point(&with(rows, negated(form), "<"))
    };
    has_point(rows)
        && rows
            .iter()
            .all(|(form, sign)| *sign != "!=" || avoids(form))
}

fn supremum(rows: &[Row], form: &[BigRational]) -> Option<BigRational> {
    let mut definition = form.to_vec();
    definition[COUNT] = whole(-1);
    let bounds = eliminate(&with(rows, definition, "="), COUNT).into_iter();
    bounds
        .filter(|row| row.0[COUNT].is_positive())
        .map(|(form, _)| -&form[CONSTANT] / &form[COUNT])
        .min()
}

/// Small numbers make ties and implied equations common. A few are long, to pass the eager budget.
fn any_form(rng: &mut Rng) -> Vec<BigRational> {
    let mut number = |column| match rng.u8(..40) {
        _ if column == COUNT => whole(0),
        0 => whole(rng.i64(..)) * whole(rng.i64(..)) / whole(rng.i64(1..)),
        1..=6 => whole(rng.i64(-9..10)) / whole(rng.i64(1..11)),
        7..=18 => whole(0),
        _ => whole(rng.i64(-2..3)),
    };
    (0..=CONSTANT).map(&mut number).collect()
}

fn expression(form: &[BigRational]) -> Expr {
    let number = |a: &BigRational| Rational::parse(&a.to_string()).unwrap().to_expr();
    (0..COUNT).fold(number(&form[CONSTANT]), |sum, x| {
        sum + number(&form[x]) * Expr::variable(x)
    })
}

fn constraint((form, sign): &Row) -> Constraint {
    let expr = expression(form);
    match *sign {
        "=" => expr.equals(0),
        "!=" => !expr.equals(0),
        "<" => expr.less_than(0),
        _ => expr.at_most(0),
    }
}

fn exactly(value: &Rational) -> BigRational {
    value.to_string().parse().unwrap()
}

fn check_values(store: &mut Store, rows: &[Row], rng: &mut Rng, seed: u64) {
    for x in 0..COUNT {
        let form: Vec<_> = (0..=CONSTANT)
            .map(|column| whole((column == x).into()))
            .collect();
        let (most, least) = (
            supremum(rows, &form),
            supremum(rows, &negated(&form)).map(|x| -x),
        );
        let fixed = most.filter(|most| Some(most) == least.as_ref());
        assert_eq!(store.exact(x).map(exactly), fixed, "seed {seed}");
    }
    let objective = any_form(rng);
    let optimum = store
        .optimum(&expression(&objective), Sense::Maximize)
        .unwrap()
        .unwrap();
    assert_eq!(
        optimum.value().map(exactly),
        supremum(rows, &objective),
        "seed {seed}"
    );
}

/// The relations between the last two variables allow exactly the points that the constraints do.
fn check_relations(store: &Store, rows: &[Row], rng: &mut Rng, seed: u64) {
    let relations = store.relations(&[1, 2], true).unwrap();
    let mut rows: Vec<Row> = rows.iter().filter(|row| row.1 != "!=").cloned().collect();
    let point = [0, 1, 2].map(|x| {
        store
            .exact(x)
            .map_or_else(|| whole(rng.i64(-4..5)) / whole(2), exactly)
    });
    for x in [1, 2] {
        let mut form = vec![whole(0); CONSTANT + 1];
        (form[x], form[CONSTANT]) = (whole(1), -&point[x]);
        rows.push((form, "="));
    }
    let is_allowed = relations.iter().all(|relation| {
        let left: BigRational = relation
            .terms()
            .iter()
            .map(|(x, a)| exactly(a) * &point[*x])
            .sum();
        match (relation.sign(), left.cmp(&exactly(relation.constant()))) {
            ("!=", _) => true,
            (sign, order) => sign.contains(['<', '=', '>'][(order as i8 + 1) as usize]),
        }
    });
    assert_eq!(is_allowed, is_feasible(&rows), "seed {seed}: {relations:?}");
}

#[test]
fn linear_programs_agree_with_elimination_under_backtracking() {
    let (mut refuted, mut fixed) = (0, 0);
    for seed in seeds() {
        let (mut rng, mut store) = (Rng::with_seed(seed), Store::new());
        let (mut rows, mut marks): (Vec<Row>, _) = (Vec::new(), Vec::new());
        (0..COUNT).for_each(|_| _ = store.variable());
        for _ in 0..14 {
            if rows.len() > 5 || rng.u8(..6) == 0 {
                let kept = rng.usize(..=rows.len().saturating_sub(1));
                marks
                    .drain(kept..)
                    .take(1)
                    .for_each(|mark| store.undo(mark));
                rows.truncate(kept);
            }
            // The opposite of a sum of earlier rows leaves no room, or just none.
            let form = match (rng.choice(&rows), rng.choice(&rows), rng.u8(..4)) {
                (Some(a), Some(b), 0) => a.0.iter().zip(&b.0).map(|(a, b)| -a - b).collect(),
                _ => any_form(&mut rng),
            };
            let is_short = rows
                .iter()
                .map(|row| &row.0)
                .chain([&form])
                .flatten()
                .all(|a| a.numer().bits() < 20);
            rows.push((
                form,
                rng.choice(["<=", "<=", "<=", "<=", "<", "=", "!="])
                    .unwrap(),
            ));
            marks.push(store.mark());
            let is_posted = store.post(&constraint(&rows[rows.len() - 1])).is_ok();
            let is_consistent = is_posted && (is_short || store.decide().is_ok());
            assert_eq!(is_consistent, is_feasible(&rows), "seed {seed}");
            if is_consistent {
                assert!(store.is_decided(), "seed {seed}");
                check_values(&mut store, &rows, &mut rng, seed);
                check_relations(&store, &rows, &mut rng, seed);
                fixed += usize::from(store.exact(0).is_some());
            } else {
                refuted += 1;
                rows.pop();
                store.undo(marks.pop().unwrap());
            }
        }
    }
    assert!(
        refuted > seeds().count() && fixed > seeds().count() / 2,
        "{refuted} {fixed}"
    );
}

#[test]
fn a_long_chain_of_inequalities_is_pressed_into_equations() {
    let mut store = Store::new();
    let times: Vec<_> = (0..5000).map(|_| store.variable()).collect();
    let time = |index: usize| Expr::variable(times[index]);
    for index in 1..times.len() {
        store
            .post(&time(index).at_least(time(index - 1) + Expr::decimal("0.1").unwrap()))
            .unwrap();
    }
    let mark = store.mark();
    let span = Expr::decimal("499.9").unwrap();
    assert!(
        store
            .post(&(time(4999) - time(0)).less_than(&span))
            .is_err()
    );
    store.undo(mark);
    store.post(&(time(4999) - time(0)).at_most(&span)).unwrap();
    store.post(&time(0).equals(0)).unwrap();
    assert_eq!(store.fraction(times[1234]), Some((617, 5)));
}

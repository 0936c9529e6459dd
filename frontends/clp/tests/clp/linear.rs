//! Exact linear constraints, and the predicates of CLP(R).

use fastrand::Rng;

use crate::support::*;

#[test]
fn linear_constraints_are_decided() {
    check(
        "",
        r"
        X < Y, Y < Z, Z < X ==> false
        X =< Y, Y =< Z, Z =< X, X =\= Z ==> false
        _X =< _Y, _Y =< _Z, _Z =< _X, Gap =:= _X - _Z, integer(Gap) ==> Gap = 0
        X + Y =:= 0.3, X - Y =:= 0.1 ==> X = 0.2, Y = 0.1
        X + Y =:= 1, X + Y =:= 1 + 1e-40 ==> false
        ( X < Y, Y < X, write(reached) ; true ) ==> true
        X + _Y =< 3, X - _Y =< 1, _Y + 2*X > -4, _Y < 2*X + 1 ==> X in (-1.25, 2]
        X >= 0, X + _Y =:= 1, _Y >= 2*Z, Z > 0 ==> X in [0, 1), Z in (0, 0.5], X+2*Z =< 1
        X > abs(X) ; max(X, Y) < min(Y, Z) ==> false
        [_X, _Y]::integer(0, 99), 7*_X + 11*_Y =:= 60 ==> true
    ",
    );
}

#[test]
fn the_predicates_of_clpr() {
    check(
        ":- use_module(library(clpq)).
         plan(X, Y) :- {X >= 0, Y >= 0, 2*X + Y =< 4, X + 3*Y =< 6}.",
        r"
        plan(_X, _Y), sup(_X + _Y, S), inf(_X - _Y, I) ==> S = 2.8, I = -2
        plan(_X, _Y), sup(_X + _Y, S, [_X, _Y], V) ==> S = 2.8, V = [1.2, 1.6]
        plan(_X, _Y), bb_inf([_X, _Y], -3*_X - 2*_Y, I, V) ==> I = -6, V = [2, 0]
        plan(X, _Y), maximize(X + _Y) ==> X = 1.2
        {_X >= 0, Y >= 0, Y =< 1}, minimize(_X) ==> Y in [0, 1]
        {_X > 1r3}, inf(_X, I), \+ sup(_X, _) ==> I = 1r3
        plan(_X, _Y), entailed(_X + _Y < 3), \+ entailed(_X + _Y < 2.8) ==> true
        {_X = 2*_Z, _Y = _Z + 1, _Z >= 0}, dump([_X, _Y], [x, y], Cs) ==> Cs = [x = 2*y-2, x >= 0]
        {_X = 3}, dump([_X], [x], Cs) ==> Cs = [x = 3]
    ",
    );
}

/// With a product in the objective the search must find the optimum, and otherwise the simplex method.
#[test]
fn knapsacks_agree_with_enumeration() {
    let program = program("");
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let (count, most, bonus) = (rng.usize(2..6), rng.i64(1..4), i64::from(seed % 3 == 0));
        let [weights, values] =
            [(); 2].map(|()| (0..count).map(|_| rng.i64(1..30)).collect::<Vec<_>>());
        let room = rng.i64(5..90);
        let total = |factors: &[i64], point: &[i64]| {
            factors.iter().zip(point).map(|(a, x)| a * x).sum::<i64>()
        };
        let worth = |point: &[i64]| total(&values, point) + bonus * point[0] * point[1];
        let digits = |code: i64| {
            (0..count as u32)
                .map(|i| code / (most + 1).pow(i) % (most + 1))
                .collect::<Vec<_>>()
        };
        let points = (0..(most + 1).pow(count as u32)).map(digits);
        let best = points
            .filter(|point| total(&weights, point) <= room)
            .map(|point| worth(&point))
            .max();

        let sum = |factors: &[i64]| {
            (0..count)
                .map(|i| format!("{}*X{i}", factors[i]))
                .collect::<Vec<_>>()
                .join(" + ")
        };
        let names: Vec<_> = (0..count).map(|i| format!("X{i}")).collect();
        let objective = sum(&values) + if bonus == 1 { " + X0*X1" } else { "" };
        let query = format!(
            "[{}]::integer(0, {most}), {} =< {room}, maximize({objective}, Best)",
            names.join(", "),
            sum(&weights)
        );
        let [answer] = &answers(&program, &query)[..] else {
            panic!("{query}")
        };
        let value = |name: &str| {
            answer
                .get(name)
                .unwrap()
                .to_string()
                .parse::<i64>()
                .expect(&query)
        };
        let point: Vec<_> = names.iter().map(|name| value(name)).collect();
        assert!(
            total(&weights, &point) <= room && !answer.is_conditional(),
            "{query}"
        );
        assert_eq!(
            [Some(value("Best")), Some(worth(&point))],
            [best; 2],
            "{query}"
        );
    }
}

//! Constraints, search and optimisation.

use fastrand::Rng;
use surebox_clp::Interval;

use crate::support::*;

#[test]
fn posting_and_backtracking() {
    check(
        "half(0.5). double(X, 2*X).",
        r"
        X > 3, X <= 6 ==> X in (3, 6]
        X > 0.1, X =< 0.1 ==> false
        X >= 0.1, X =< 0.1, Y is 3*X ==> X = 0.1, Y = 0.3
        X =\= 1, X =:= 1 ==> false
        X >= 0, ( X > 5, X < 4 ; X < 1 ; X > 7 ) ==> X in [0, 1) ; X in (7, inf)
        X >= 0, \+ \+ X > 5, X \= -1 ==> X in [0, inf)
        double(X, T), T =:= 6 ==> X = 3, T = 2*3
        max(X, 2) =:= 5, Y =:= min(X, 1) + abs(-X) ==> X = 5, Y = 6
        sin(X) > 1 ==> false
        sqrt(X) >= 0, X < 0 ==> false
        X > 0, half(X) ==> X = 0.5
        X > 1, half(X) ==> false
        X*Y =:= 1, X + Y =:= 0 ==> false
    ",
    );
}

#[test]
fn unification_of_interval_variables() {
    check(
        "",
        r"
        X > 1, X = Y, Y < 2 ==> X in (1, 2), Y in (1, 2), X =:= Y
        X >= 0, X <= 5, Y >= 3, Y <= 9, X = Y, X == Y ==> X in [3, 5], Y in [3, 5], X =:= Y
        X < 1, Y > 1, X = Y ==> false
        X < Y, X = Y ==> false
        X + Y =:= 4, X = Y ==> X = 2, Y = 2
        Y =:= X + 1, X = 2, integer(Y) ==> Y = 3, X = 2
        X > 0, ( X = a ; X = f(_) ; X = [1] ; X = 1 + 1 ) ==> false
        X > 0, ( X = 1, fail ; var(X), interval(X) ) ==> X in (0, inf)
        _X is sqrt(2), _Y = _X, _X = _Y ==> true
        _X is sqrt(2), _Y is sqrt(2) + 1e-30, _X = _Y ==> true (conditional)
        _X is sqrt(2), _X = 1.5 ==> false
    ",
    );
}

#[test]
fn the_spelling_of_clpbnr() {
    check(
        ":- use_module(library(clpBNR)).",
        r"
        [X, [Y]]::real(-1, 2), {X**2 == 4, Y = X - 1} ==> X = 2, Y = 1
        X::integer(0.5, 3.5), {X <> 1} ==> X in [2, 3]
        X::real(-inf, 1), X::real(L, H) ==> X in (-inf, 1], L = -inf, H = 1
        0.5::integer ==> false
        [A, B]::boolean, {A xor B}, enumerate([A, B]) ==> A = 0, B = 1 ; A = 1, B = 0
        {C == A and ~B, C == 1} ==> C = 1, A = 1, B = 0
        X::real(0, 9), {B == (X > 3)}, X = 3 ==> X = 3, B = 0
        X::real(0, 9), {(X >= 1) -> (X >= 8)}, X > 2 ==> X in [8, 9]
        X::integer(0, 3), {(X > 0) + (X > 1) + (X > 2) == 2}, enumerate(X) ==> X = 2
        {X or Y}, X = 2 ==> false
        X::integer, enumerate(X) ==> error: in `enumerate(_(-inf, inf), _1)`: expected an integer variable with a lower bound within 9e15, found `_(-inf, inf)`
    ",
    );
}

/// Random conditions on small integers, against trying every point.
#[test]
fn enumeration_gives_exactly_the_solutions() {
    fn condition(rng: &mut Rng, depth: u32) -> (String, Box<dyn Fn(i32, i32) -> bool>) {
        if depth == 0 {
            let [a, b, c, d] = [(); 4].map(|()| rng.i32(-2..3));
            type Test = fn(&i32, &i32) -> bool;
            let signs: [(_, Test); 4] = [
                ("==", i32::eq),
                ("<>", i32::ne),
                ("<", i32::lt),
                (">=", i32::ge),
            ];
            let (sign, holds) = signs[rng.usize(..4)];
            let divisor = rng.i32(1..3);
            let text =
                format!("(({a}*X + {b}*Y + {c}*X*Y)/{divisor} {sign} {d})").replace("/1 ", " ");
            return (
                text,
                Box::new(move |x, y| holds(&(a * x + b * y + c * x * y), &(d * divisor))),
            );
        }
        let ((left, p), (right, q)) = (condition(rng, depth - 1), condition(rng, depth - 1));
        match rng.u8(..4) {
            0 => (
                format!("({left} and {right})"),
                Box::new(move |x, y| p(x, y) && q(x, y)),
            ),
            1 => (
                format!("({left} or {right})"),
                Box::new(move |x, y| p(x, y) || q(x, y)),
            ),
            2 => (
                format!("({left} xor {right})"),
                Box::new(move |x, y| p(x, y) != q(x, y)),
            ),
            _ => (format!("(~ {left})"), Box::new(move |x, y| !p(x, y))),
        }
    }
    let program = program("");
    for seed in 0..150 {
        let (text, holds) = condition(&mut Rng::with_seed(seed), seed as u32 % 3);
        let points = (-2..=2).flat_map(|x| (-2..=2).map(move |y| (x, y)));
        let expected: Vec<_> = points
            .filter(|&(x, y)| holds(x, y))
            .map(|(x, y)| format!("X = {x},\nY = {y}"))
            .collect();
        for search in ["enumerate", "solve"] {
            let found = answers(
                &program,
                &format!("[X, Y]::integer(-2, 2), {{{text}}}, {search}([X, Y])"),
            );
            assert_eq!(
                found.iter().map(ToString::to_string).collect::<Vec<_>>(),
                expected,
                "{search}: {text}"
            );
        }
    }
}

fn assert_tight(found: Interval, value: &str) {
    let value: Interval = value.parse().unwrap();
    assert!(value.is_subset(found) && found.width() < 1e-12, "{found}");
}

#[test]
fn solve_gives_proved_roots_in_ascending_order() {
    let program = program("");
    let found = answers(
        &program,
        "X::real(-1e9, 1e9), X^3 - 2*X =:= 0, solve([X]), Y =:= X + 1",
    );
    let roots = ["-1.41421356237309504880", "0", "1.41421356237309504880"];
    assert_eq!(found.len(), roots.len());
    for (answer, root) in found.iter().zip(roots) {
        assert_tight(range(answer, "X"), root);
        assert!(!answer.is_conditional());
    }
    let found = answers(&program, "X^2 + Y^2 =:= 1, X + Y =:= 0, solve([Y, X])");
    assert!(range(&found[0], "Y").hi() < 0.0 && range(&found[1], "X").hi() < 0.0);
    check(
        "",
        "
        _X^2 =:= 2, solve(_X), _X > 0 ==> true
        _X^2 =:= 2, solve(_X), _X > 0, _X^2 =:= 2 + 1e-30 ==> false
        _X^2 =:= 2, solve(_X), _X > 0, _X > sqrt(2) ==> true (conditional)
        X::real(0, 10), abs(X - 5) >= 3, solve(X) ==> X in [0, 2] ; X in [8, 10]
        solve([]), solve([1]) ==> true
    ",
    );
}

#[test]
fn findall_keeps_values_and_admits_what_it_drops() {
    check(
        "",
        "
        findall(X, (X^2 =:= 4, solve(X)), L) ==> L = [-2, 2]
        findall(X, (X > 1, X < 2), [Y]) ==> Y in [1, 2] (conditional)
        findall(x, sqrt(2)^2 =:= 2, L) ==> L = [x] (conditional)
        findall(x, (X*Y =:= 1, X + Y =:= 0), L) ==> L = []
        ( findall(x, sqrt(2)^2 =:= 2, _), fail ; true ) ==> true (conditional)
    ",
    );
}

#[test]
fn optima_are_enclosed() {
    let program = program("");
    let found = &answers(
        &program,
        "X^2 + Y^2 =:= 1, maximum(X + Y, Most), minimize(X + Y, Least)",
    )[0];
    for (name, value) in [("Most", 2f64.sqrt()), ("Least", -2f64.sqrt())] {
        assert!(range(found, name).contains(value) && range(found, name).width() < 1e-5);
    }
    assert!((range(found, "X") + range(found, "Y")).intersects(range(found, "Least")));
    assert!(!found.is_conditional());
    check("", "
        N::integer(0, 9), minimize((N - 3.4)^2) ==> N = 3
        minimize(1 + 1, V) ==> V = 2
        X*Y =:= 1, X + Y =:= 0, minimize(X) ==> false
        X > 0, catch(maximize(X), error(E, _), true) ==> X in (0, inf), E = evaluation_error(unbounded)
    ");
}

#[test]
fn special_functions_have_their_values_and_their_domains() {
    let program = program("");
    for (query, value) in [
        ("X is erf(1)", "0.8427007929497148693412206"),
        ("{gamma(X) =:= 24, X >= 2}", "5"),
        ("X is besselj(0, 1)", "0.7651976865579665514497175"),
        (
            "{besselk(1, Y) =:= X}, Y = 1",
            "0.6019072301972345747375400",
        ),
    ] {
        let found = range(&answers(&program, query)[0], "X");
        assert!(
            found.intersects(value.parse().unwrap()) && found.width() < 1e-9,
            "{query}: {found}"
        );
    }
    for undefined in [
        "gamma(X)",
        "lgamma(X)",
        "log2(X)",
        "log10(X)",
        "bessely(0, X)",
    ] {
        let query = format!("{{0 * {undefined} =:= 0}}, X = -1");
        assert_eq!(outcome(&program, &query), "false", "{query}");
    }
}

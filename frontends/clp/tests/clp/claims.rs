//! What is undecided is never proved, and no answer depends on the order of constraints.

use crate::support::*;

#[test]
fn a_narrow_interval_proves_nothing() {
    check(
        "",
        r"
        P*P =:= 2*Q*Q, P = 131836323, Q = 93222358 ==> false
        X + 1 =:= Y, X = 9007199254740992, Y = X ==> false
        floor(_X*_X) =:= 1, _X =:= sqrt(2) ==> true (conditional)
        2*_X =:= 2*sqrt(2)^2 + 1e-30, _X = 2 ==> true (conditional)
        _X is sqrt(2)^2, _X \== 2 ==> true (conditional)
        _X is sqrt(2)^2, compare(O, _X, 2) ==> O = < (conditional) ; O = = (conditional) ; O = > (conditional)
        _X is sqrt(2)^2, \+ integer(_X) ==> true (conditional)
        _X is sqrt(2), _X == _X, _X @> 1, float(_X) ==> true
    ",
    );
}

#[test]
fn a_cut_waits_for_a_proof() {
    check(
        "sign(X, plus) :- X > 0, !. sign(_, other).",
        r"
        \+ \+ sqrt(2)^2 < 2 ==> true (conditional)
        \+ sqrt(2)^2 < 2 ==> true (conditional)
        ( sqrt(2)^2 < 2 -> X = 1 ; X = 2 ) ==> X = 1 (conditional) ; X = 2 (conditional)
        ( _X*_Y =:= 1, _X + _Y =:= 0 -> Z = 1 ; Z = 2 ) ==> Z = 2
        _X^2 =:= 2, solve(_X), sign(_X, S) ==> S = other ; S = plus
        sqrt(2)^2 < 2, sign(_X, S) ==> S = plus (conditional)
        ( \+ sqrt(2)^2 < 2, fail ; true ) ==> true
    ",
    );
}

#[test]
fn a_guess_is_admitted() {
    let program = program("");
    for query in [
        "findall(x, sqrt(2)^2 < 2, [])",
        "X is sqrt(2)^2, msort([X-a, 2-b], [_-c|_])",
        "catch((sqrt(2)^2 < 2, throw(a) ; true), a, fail)",
    ] {
        let mut answers = program.query(query).unwrap();
        assert!(
            answers.next().is_none() && !answers.is_exhaustive(),
            "{query}"
        );
    }
}

#[test]
fn what_is_known_later_counts() {
    check(
        "",
        r"
        Z =:= X^Y, X = -2, Y = 3 ==> Z = -8, X = -2, Y = 3
        Z =:= X^Y, X = -2, Y = 0.5 ==> false
        _Z =:= (-2)^(ln(100)/ln(10)), _Z > 3.9, _Z < 4.1 ==> true (conditional)
        {(X == 0) or ((1/X > 1) xor (X > 5))}, X = 0 ==> X = 0
        {(X == 0) or (X^(X - 1) > 1)}, X = 0 ==> X = 0
        {~ integer(N/4)}, member(N, [3, 4]) ==> N = 3
        {Y == integer(2.5)} ==> Y = 3
        X =< 5, [X, Y]::real(0, H), Y = 7 ==> X in [0, 5], Y = 7, H = inf
    ",
    );
}

//! Deep, large and endless programs.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use surebox_clp::{Error, Settings, limits};

use crate::support::*;

const RECURSIONS: &str = "
    depth(0, 0) :- !.
    depth(N, D) :- M is N - 1, depth(M, E), D is E + 1.
    count(N) :- ( N > 0 -> M is N - 1, count(M) ; true ).
    nest(0, T, T) :- !.
    nest(N, T, U) :- M is N - 1, nest(M, T + 1, U).
    double(0, T, T) :- !.
    double(N, T, U) :- M is N - 1, double(M, T + T, U).
    deeper :- deeper, true.
    longer([a|L]) :- longer(L).
    churn(0, _) :- !.
    churn(N, _) :- M is N - 1, ( f(M, X) = f(_, 0.5) -> true ), churn(M, step(M, X)).
    tally(N) :- ( N > 0 -> retract(total(T)), U is T + 1, assertz(total(U)), M is N - 1, tally(M) ; true ).
    wider :- wider.
    wider.
    tighter(X) :- Y > X, tighter(Y).
    names(A) :- atom_concat(A, x, B), names(B).
    spin :- spin.
";

fn first_error(query: &str, settings: Settings) -> Error {
    let answers = program(RECURSIONS).query_with(query, settings).unwrap();
    answers
        .filter_map(Result::err)
        .next()
        .unwrap_or_else(|| panic!("{query} ends"))
}

#[test]
fn depth_does_not_use_the_native_stack() {
    check(
        RECURSIONS,
        "
        depth(1000000, D) ==> D = 1000000
        nest(100000, 0, _T), copy_term(_T, _U), _T = _U, _T == _U, X is _T ==> X = 100000
        nest(100000, X, _T), _T =:= 0 ==> X = -100000
        double(60, 1, _T), double(60, 1, _U), _T = _U, X is _T ==> X = 1152921504606846976
        _X = f(_X), _Y = f(_Y), _X = _Y ==> true
    ",
    );
}

#[test]
fn a_deterministic_loop_runs_in_constant_memory() {
    for query in [
        "count(1000000)",
        "churn(500000, _)",
        "assertz(total(0)), tally(50000), total(50000)",
    ] {
        let answers = program(RECURSIONS).query_with(query, Settings::default().memory(1 << 20));
        assert!(answers.unwrap().next().unwrap().is_ok(), "{query}");
    }
}

#[test]
fn whatever_grows_without_end_meets_the_budget() {
    let queries = [
        "deeper",
        "catch(deeper, _, true)",
        "longer(L)",
        "wider",
        "repeat, assertz(more), fail",
        "tighter(_)",
        "names(a)",
        "findall(x, repeat, _)",
        "repeat, write(x), fail",
        "functor(_, f, 1000000000)",
        "length(_, 1000000000)",
        "X = X + 1, _ is X",
        "X = f(X), copy_term(X, _)",
        "L = [_|L], L::real",
    ];
    for query in queries {
        let error = first_error(query, Settings::default().memory(1 << 20));
        assert!(matches!(error, Error::Memory(_)), "{query}: {error}");
    }
}

#[test]
fn the_flag_cancels_a_running_query() {
    for query in [
        "spin",
        "repeat, fail",
        "catch(spin, _, true)",
        "sin(X) =:= 0, solve(X)",
        "X::integer(0, inf), enumerate(X), fail",
    ] {
        let flag = Arc::new(AtomicBool::new(false));
        let settings = Settings::default().cancel(flag.clone());
        let running = std::thread::spawn(move || first_error(query, settings));
        std::thread::sleep(std::time::Duration::from_millis(30));
        flag.store(true, Relaxed);
        assert!(
            matches!(running.join().unwrap(), Error::Cancelled),
            "{query}"
        );
    }
}

#[test]
fn long_chains_are_ordinary_input() {
    let chain = |part: &str, joint: &str| vec![part; 50_000].join(joint);
    let text = format!(
        "sum(X) :- {} =:= 50000. all :- {}. any :- {} ; true. list([{}]). logic(X) :- {{{}}}.",
        chain("X", " + "),
        chain("1 = 1", ", "),
        chain("fail", " ; "),
        chain("f(a)", ", "),
        chain("1", " or "),
    );
    check(
        &text,
        "sum(X), all, any, list(_L), length(_L, N), logic(_) ==> X = 1, N = 50000",
    );
}

#[test]
fn input_past_a_limit_is_refused() {
    let nested = |open: &str, close: &str, depth| {
        format!("p :- {}true{}.", open.repeat(depth), close.repeat(depth))
    };
    for (open, close) in [("(", ")"), ("call(", ")"), ("(fail ; true, ", "), true")] {
        check(&nested(open, close, limits::NESTING - 1), "p ==> true");
        assert!(refusal(&nested(open, close, 100_000)).contains("limit of 500 levels"));
    }
    assert!(refusal(&nested("\\+ ", "", 100_000)).contains("limit of 500 levels"));
    assert!(
        refusal(&format!("p({}a).", "a, ".repeat(limits::ARITY)))
            .contains("limit of 10000 arguments")
    );
    let alternating = format!("{{{}X}}", "X and Y or ".repeat(limits::CONDITION_DEPTH));
    for query in [
        "X is 2^200000, Y is X*X",
        "X is 1 << 1000000000",
        &alternating,
    ] {
        assert!(
            outcome(&program(""), query).contains("beyond the limit on"),
            "{query}"
        );
    }
    assert!(matches!(
        first_error("X = [a|X]", Settings::default()),
        Error::TooLong
    ));
}

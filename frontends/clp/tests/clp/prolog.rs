//! The Prolog part.

use fastrand::Rng;

use crate::support::*;

#[test]
fn control() {
    let program = r"
        n(1). n(2). n(3).
        first(X) :- n(X), !.
        first(9).
        in_branch(X) :- ( n(X), X > 1, ! ; X = 8 ).
        in_branch(9).
        in_condition(X) :- ( n(X), !, X > 1 -> true ; X = else ).
        in_condition(9).
        in_call(X) :- call((n(X), !)).
        in_call(9).
        sign(X, S) :- ( X < 0 -> T = minus ; X > 0 -> T = plus ; true ), S = T.
        only_if(X) :- ( X > 1 -> true ), true.
        run(Goal) :- Goal.
    ";
    check(
        program,
        r"
        first(X) ==> X = 1
        in_branch(X) ==> X = 2
        in_condition(X) ==> X = else ; X = 9
        in_call(X) ==> X = 1 ; X = 9
        sign(-1, A), sign(1, B), sign(0, C) ==> A = minus, B = plus
        n(X), only_if(X) ==> X = 2 ; X = 3
        n(X), \+ X = 2 ==> X = 1 ; X = 3
        \+ \+ X = 1 ==> true
        n(X), X > 1, ! ==> X = 2
        run((n(X) ; X = 4)), X > 2 ==> X = 3 ; X = 4
        call(',', n(X), X > 2) ==> X = 3
        G = append([1]), call(G, [2], L) ==> G = append([1]), L = [1, 2]
        forall(n(X), X > 0), \+ forall(n(X), X > 1) ==> true
        findall(X-L, (n(X), findall(Y, (n(Y), Y < X), L)), All) ==> All = [1-[], 2-[1], 3-[1, 2]]
        findall(f(X, X, _), n(_), [A|_]) ==> A = f(_1, _1, _2)
        n(X), ( X > 1 -> halt ; true ) ==> X = 1
    ",
    );
}

/// Compiled bodies and `call/1` are separate implementations of control.
#[test]
fn compiled_control_agrees_with_interpreted_control() {
    fn goal(rng: &mut Rng, depth: u32) -> String {
        let [x, y] = [(); 2].map(|()| ["A", "B", "C", "D", "E"][rng.usize(..5)]);
        let mut inner = || goal(&mut rng.fork(), depth - 1);
        if depth == 0 {
            let leaves = [
                format!("n({x})"),
                format!("{x} = {y}"),
                format!("{x} == 1"),
                format!("p({x}, f({y}))"),
                "!".into(),
                "true".into(),
            ];
            return leaves[rng.usize(..6)].clone();
        }
        let [a, b, c] = [inner(), inner(), inner()];
        match rng.u8(..8) {
            0 | 1 => format!("({a} ; {b})"),
            2 => format!("({a} -> {b} ; {c})"),
            3 => format!("({a} -> {b})"),
            4 => format!("(\\+ {a})"),
            _ => format!("({a}, {b})"),
        }
    }
    let mut with_answers = 0;
    for seed in 0..400 {
        let body = goal(&mut Rng::with_seed(seed), 3);
        let program = program(&format!(
            "n(1). n(2). p(1, f(2)). p(X, f(X)). t(A, B) :- {body}. u(A, B) :- call({body})."
        ));
        let compiled = outcome(&program, "t(A, B)");
        assert_eq!(compiled, outcome(&program, "u(A, B)"), "{body}");
        with_answers += usize::from(compiled != "false");
    }
    assert!(with_answers > 100);
}

#[test]
fn exceptions() {
    check(
        "n(1). n(2).\nbad(X) :-\n  X is foo + 1.\nlost :- n(1, 2), true.",
        r"
        catch(throw(f(1)), f(X), true) ==> X = 1
        catch(catch(throw(a), b, X = inner), a, X = outer) ==> X = outer
        catch((X = 1, throw(a)), a, true) ==> true
        catch(n(X), _, true) ==> X = 1 ; X = 2
        catch(n(_), _, write(caught)), throw(late) ==> error: uncaught exception `late`
        catch((n(X), ( X > 1 -> throw(again) ; true )), E, true), nonvar(E) ==> E = again
        findall(X, (n(X), catch(findall(_, throw(a), _), a, true)), L) ==> L = [1, 2]
        catch((X > 5, throw(a)), a, X < 0) ==> X in (-inf, 0)
        bad(_) ==> error: test.clp:2: in `_1 is foo+1`: `foo/0` is not a number or a function
        lost ==> error: test.clp:4: in `n(1, 2)`: unknown predicate `n/2`; did you mean `n/1`?
        X is Y + 1 ==> error: in `_1 is _2+1`: a variable has no value yet
        X is 1/0 ==> error: in `_1 is 1/0`: the value is undefined
        X is 1.5 mod 2 ==> error: in `_1 is 1.5 mod 2`: type error: expected integer, found `1.5`
        call(1) ==> error: in `call(1)`: type error: expected callable, found `1`
        length(a, N) ==> error: in `length(a, _1)`: type error: expected list, found `a`
        solve([a]) ==> error: in `solve([a], _1)`: type error: expected variable or number, found `a`
    ",
    );
}

#[test]
fn indexing_keeps_the_order_and_leaves_no_needless_choice() {
    let facts: String = (0..20).map(|k| format!("f({k}, n{k}). ")).collect();
    let text = format!(
        "f(a, first). {facts} f(_, any). f(0.5, half). f(g(1), g). f([_], list). f(a, last)."
    );
    check(
        &text,
        "
        f(a, X) ==> X = first ; X = any ; X = last
        f(7, X) ==> X = n7 ; X = any
        f(0.5, X) ==> X = any ; X = half
        f(g(_), X) ==> X = any ; X = g
        N > 18.5, f(N, X) ==> N = 19, X = n19 ; N in (18.5, inf), X = any
    ",
    );
    let program = program(&facts);
    for query in [
        "f(3, X)",
        "append([1], [2], X)",
        "maplist(succ, [1], X)",
        "catch(true, _, true)",
        "length(X, 2)",
    ] {
        let mut answers = program.query(query).unwrap();
        assert!(
            answers.next().unwrap().is_ok() && !answers.may_have_more(),
            "{query}"
        );
    }
}

#[test]
fn arithmetic_is_exact() {
    check(
        "next(X, Y) :- Y is X + 1. square(X, Y) :- Y is X*X. itself :- X is X.",
        r"
        X is 0.1 + 0.2, X == 0.3, 1.0 == 1 ==> X = 0.3
        A is -7 // 2, B is -7 div 2, C is -7 mod 2, D is -7 rem 2, E is 7 mod -2 ==> A = -3, B = -4, C = 1, D = -1, E = -1
        A is round(-2.5), B is truncate(-2.5), C is ceiling(2.1), D is floor(pi) ==> A = -3, B = -2, C = 3, D = 3
        A is 2 ** -2, B is (2/3)^2, C is sqrt(0.01), D is gcd(12, 18), E is 1 << 4 ==> A = 0.25, B = 4r9, C = 0.1, D = 6, E = 16
        next(1152921504606846975, X) ==> X = 1152921504606846976
        square(4294967296, X), Y is X - X + 1, Y == 1 ==> X = 18446744073709551616, Y = 1
        10^30 + 1 > 10^30, 1/3 < 0.33333333333333333333334 ==> true
        X is exp(0), Y is max(1, 1.5) ==> X = 1, Y = 1.5
        3 is 1 + 1 ==> false
        1/0 =:= 1 ==> false
        catch(itself, error(E, _), true) ==> E = instantiation_error
    ",
    );
}

#[test]
fn the_library() {
    check(
        "add(X, Y, Z) :- Z is X + Y. small(X) :- X < 3.",
        r"
        between(1, 3, X) ==> X = 1 ; X = 2 ; X = 3
        between(1, inf, X), X > 2, ! ==> X = 3
        length(L, 2), length([a|T], N), ! ==> L = [_1, _2], T = [], N = 1
        append(X, Y, [1]) ==> X = [], Y = [1] ; X = [1], Y = []
        maplist(add, [1, 2], [3, 4], L), foldl(add, L, 0, S) ==> L = [4, 6], S = 10
        include(small, [1, 5, 2], A), exclude(small, [1, 5, 2], B) ==> A = [1, 2], B = [5]
        msort([b, f(x), 2, 0.5, a, V, 2], L) ==> L = [V, 0.5, 2, 2, a, b, f(x)]
        sort([c, a, c], S), keysort([2-a, 1-b, 2-c, 1-a], K) ==> S = [a, c], K = [1-b, 1-a, 2-a, 2-c]
        reverse([1, 2], R), last(R, X), nth0(1, R, Y), nth1(I, R, 2) ==> R = [2, 1], X = 1, Y = 1, I = 1
        findall(P, permutation([1, 2], P), L) ==> L = [[1, 2], [2, 1]]
        sum_list([X, 2], 5), max_list([1, X], M) ==> X = 3, M = 3
        f(a, B) =.. L, T =.. [g, 1], functor(U, h, 1), arg(N, f(a, b), b) ==> L = [f, a, B], T = g(1), U = h(_1), N = 2
        copy_term(f(X, Y, X), C), term_variables(g(Y, X, Y), V) ==> C = f(_1, _2, _1), V = [Y, X]
        f(X, a) \= f(1, b), var(X), compare(O, f(1), f(2)) ==> O = <
        atom_concat(a, 1, X), atom_length(X, N), atom_chars(X, C), atom_concat(F, b, ab) ==> X = a1, N = 2, C = [a, '1'], F = a
        atom([]), atomic(0.5), compound([a]), callable(a), is_list([1]), ground(f(1)), float(pi) ==> false
        atom([]), atomic(0.5), compound([a]), callable(a), is_list([1]), ground(f(1)), float(0.5) ==> true
    ",
    );
}

#[test]
fn a_program_may_replace_the_library_but_not_control() {
    check(
        "t(X) :- member(X, _). member(mine, _). solve(mine).",
        "
        t(X), solve(Y) ==> X = mine, Y = mine
        memberchk(X, [1]) ==> X = 1
    ",
    );
    assert_eq!(
        refusal("a.\nX is Y :- X = Y."),
        "test.clp:2:1: `is/2` is built in and cannot be redefined"
    );
}

#[test]
fn output() {
    check(
        "",
        r#"
        write(f('A b', "s", [1, 2|c], {x})), write(' ') ==> f(A b,s,[1,2|c],{x}) true
        writeq(['A b', 'it''s', a:b, 1 - -1, -(1), -a, 1-(2-3), (a:-b,c)]), write(' ') ==> ['A b','it\'s',a:b,1- -1,-(1),-a,1-(2-3),(a:-b,c)] true
        format("~a ~d ~q ~c ~~ ", [a, 12, 'B', 0'x]) ==> a 12 'B' x ~ true
        format("~2f ~0f ~3f ~f ", [1r3, -2.5, 2, 0.1]) ==> 0.33 -3 2.000 0.100000 true
        _X is sqrt(2), _Y::real(1, 1.26), format("~4f ~1f ", [_X, _Y]) ==> 1.4142 [1.0, 1.3] true
        format("~w~6|~`.t~w~4+ ", [ab, 1]) ==> ab    ...1 true
        format("~w", []) ==> error: in `format('~w', [])`: expected one argument for each directive, found `[]`
    "#,
    );
}

#[test]
fn directives() {
    let text = ":- initialization(main).\n:- write(first).\n:- op(700, xfx, likes).\n:- dynamic none/1, nil/0.\nann likes tea.\nmain :- write(last).";
    assert_eq!(program(text).output(), "firstlast");
    check(
        text,
        "X likes Y, T = (X likes Y), \\+ none(_), \\+ nil ==> X = ann, Y = tea, T = ann likes tea",
    );
    assert_eq!(
        refusal("a.\n:- fail."),
        "test.clp:2:1: this directive failed"
    );
    assert!(refusal(":- use_module(library(clpfd)).").contains("there is no library `clpfd`"));
}

#[test]
fn queries_run_side_by_side_and_give_lists_as_items() {
    let program = program("");
    let mut paused = program.query("member(X, [a, b])").unwrap();
    paused.next();
    let moved = std::thread::spawn(move || paused.next().unwrap().unwrap().to_string());
    let found = answers(&program, "X > 1, X < 2, L = [a, [X]]");
    let items = found[0].get("L").unwrap().items().unwrap();
    assert_eq!(
        items[1].items().unwrap()[0].range(),
        Some(range(&found[0], "X"))
    );
    assert_eq!(moved.join().unwrap(), "X = b");
}

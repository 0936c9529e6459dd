//! The database, coroutines, grammars, files and the rest of the library.

use fastrand::Rng;
use surebox_clp::{FileAccess, Program, Settings};

use crate::support::*;

#[test]
fn the_database() {
    check(
        ":- dynamic(p/1). p(1). p(2). p(3). :- assertz(loaded). rule(X) :- p(X), X > 1.",
        r"
        loaded, asserta(p(0)), assertz(p(4)), findall(_X, p(_X), L) ==> L = [0, 1, 2, 3, 4]
        findall(_X, p(_X), L) ==> L = [1, 2, 3]
        p(X), assertz(p(9)) ==> X = 1 ; X = 2 ; X = 3
        p(X), retractall(p(_)) ==> X = 1 ; X = 2 ; X = 3
        retract(p(X)), retractall(p(_)) ==> X = 1
        assertz((q(_X) :- p(_X), !)), assertz(q(7)), q(Y) ==> Y = 1
        assertz(last(a, b)), last(X, Y) ==> X = a, Y = b
        clause(rule(A), Body) ==> Body = p(A), A > 1
        catch(assertz(rule(1)), error(E, _), true) ==> E = permission_error(modify, static_procedure, rule/1)
        nb_setval(k, 1), ( b_setval(k, 2), b_getval(k, X) ; nb_getval(k, X) ) ==> X = 2 ; X = 1
        ( sqrt(2)^2 < 2, assertz(p(5)), fail ; p(5) ) ==> true (conditional)
        ( _X*_Y =:= 1, _X + _Y =:= 0, assertz(p(5)), fail ; p(5) ) ==> false
    ",
    );
}

#[test]
fn a_query_changes_the_program_only_when_asked() {
    let first = program(":- dynamic(p/1).");
    let mut answers = first.query("assertz(p(1))").unwrap();
    answers.next();
    assert_eq!(outcome(&first, "p(X)"), "false");
    assert_eq!(outcome(&first.after(&answers), "p(X)"), "X = 1");
}

#[test]
fn solutions_and_control() {
    check(
        "age(ann, 7). age(bob, 9). age(cat, 7). soft(L, X) :- ( member(X, L) *-> true ; X = none ).",
        r"
        bagof(_N, age(_N, A), L) ==> A = 7, L = [ann, cat] ; A = 9, L = [bob]
        setof(_A, _N^age(_N, _A), L) ==> L = [7, 9]
        aggregate_all(count, age(_, _), C), aggregate_all(sum(_A), age(_, _A), S) ==> C = 3, S = 23
        aggregate_all(max(_A, _N), age(_N, _A), M), \+ aggregate_all(min(_), fail, _) ==> M = max(9, bob)
        soft([1, 2], X) ; soft([], X) ==> X = 1 ; X = 2 ; X = none
        ( sqrt(2)^2 < 2 *-> X = 1 ; X = 2 ) ==> X = 1 (conditional) ; X = 2 (conditional)
        limit(2, between(1, inf, X)) ==> X = 1 ; X = 2
        maplist([_X, _Y]>>(_Y is 2*_X), [1, 2], L), maplist(\_A^(_A > 0), L) ==> L = [2, 4]
        maplist(N/[_X]>>(_X = N), [A, 3]) ==> N = 3, A = 3
        foreach(member(_B, [1, 3]), X > _B) ==> X in (3, inf)
        lists:append(X, [b], [a, b]) ==> X = [a]
    ",
    );
}

#[test]
fn goals_that_wait() {
    check(
        "one(1). first(X, Y) :- X is 1 + 1, !, Y = yes. first(_, no).",
        r"
        freeze(X, write(woke)), write(before), one(X) ==> beforewokeX = 1
        freeze(X, fail), first(X, Y) ==> Y = no, freeze(X, fail) (conditional)
        freeze(X, Y = X), X + 1 =:= 3 ==> X = 2, Y = 2
        dif(X, a), member(X, [a, b]) ==> X = b
        dif(f(X, Y), f(1, 2)), X = 1, member(Y, [2, 3]) ==> X = 1, Y = 3
        dif(X, Y), X = Y ==> false
        dif(X, a) ==> dif(X, a)
        dif(X, Y), X >= Y, Y >= X ==> false
        when(ground(X + Y), Z is X + Y), X = 1, Y = 2 ==> X = 1, Y = 2, Z = 3
    ",
    );
}

#[test]
fn grammars_and_text() {
    check(
        r#"greeting(N) --> "hi ", name(N), !. name([C|Cs]) --> [C], { code_type(C, alpha) }, ( name(Cs) -> [] ; { Cs = [] } ).
           peek(X), [X] --> [X]."#,
        r#"
        phrase(greeting(_N), `hi you`), atom_codes(A, _N) ==> A = you
        phrase(peek(X), [a, b], Rest) ==> X = a, Rest = [a, b]
        atomic_list_concat(L, ',', 'a,b'), atom_number('0.25', N), \+ atom_number(a, _) ==> L = [a, b], N = 0.25
        term_to_atom(T, 'f(X, Y, X)'), term_to_atom(1 + 'A', A) ==> T = f(_1, _2, _1), A = '1+\'A\''
        format(atom(A), "~2d ~D ~2e ~s", [314, 1234567, 1500, `ok`]) ==> A = '3.14 1,234,567 1.50e+03 ok'
        write(a), format(atom(A), "~w~t~3|b", [x]), format("~t~2|c") ==> a cA = 'x  b'
        op(700, xfx, likes), term_to_atom(T, 'a likes b') ==> T = a likes b
        sort(0, @>=, [1, 3, 1], A), list_to_set([b, a, b], B), flatten([a, [b, []]], C) ==> A = [3, 1, 1], B = [b, a], C = [a, b]
        predsort([_O, _A, _B]>>compare(_O, _B, _A), [1, 3, 2, 3], L), ord_subtract([1, 2, 3], [2], S) ==> L = [3, 2, 1], S = [1, 3]
    "#,
    );
}

#[test]
fn association_lists_agree_with_a_map() {
    let (program, mut rng) = (program(""), Rng::with_seed(0));
    for _ in 0..20 {
        let (mut map, mut query) = (
            std::collections::BTreeMap::new(),
            "empty_assoc(_T0)".to_string(),
        );
        for step in 0..80 {
            let (key, next) = (rng.u8(..40), step + 1);
            query += &match rng.bool() && map.remove(&key).is_some() {
                true => format!(", del_assoc({key}, _T{step}, _, _T{next})"),
                false => {
                    map.insert(key, step);
                    format!(", put_assoc({key}, _T{step}, {step}, _T{next})")
                }
            };
        }
        let pairs: Vec<_> = map
            .iter()
            .map(|(key, value)| format!("{key}-{value}"))
            .collect();
        query += ", assoc_to_list(_T80, L), arg(3, _T80, _Height), _Height =< 7";
        assert_eq!(
            outcome(&program, &query),
            format!("L = [{}]", pairs.join(", "))
        );
    }
}

#[test]
fn the_vocabulary_of_clpbnr() {
    let text = r#":- use_module(library(clpBNR)).
        clpBNR:twice('$op', $(_, (X, X)), $((Z, Z), (X, X)), p) :- Z is 2*X."#;
    check(
        text,
        r#"
        X::"0.50", domain(X, D), delta(X, W) ==> X in [0.49499999999999999, 0.50500000000000001], D = real(0.495, 0.505), W = 0.01
        {[A nor B, C nand 1]} ==> A = 0, B = 0, C = 0
        X::real(1r3, 2), lower_bound(X) ==> X = 1r3
        X::integer(0, 9), global_maximum(X*(6 - X), Z), solve(X) ==> X = 3, Z = 9
        _X::real, {_X**2 - 4*_X + 3 == 0}, range(_X, [_, _H]), _H < 4 ==> true
        {Y == twice(X)}, X = 4 ==> Y = 8, X = 4
        X::integer(1, 4), indomain(X, middle) ==> X = 2 ; X = 3 ; X = 1 ; X = 4
        [X, Y]::boolean, search([X, Y], 0, input_order, indomain_max, lds(1), []) ==> X = 1, Y = 1 ; X = 1, Y = 0 ; X = 0, Y = 1
        X::integer(0, 9), ( nb_setbounds(X, [2, 3]), fail ; true ) ==> X in [2, 3]
    "#,
    );
    let warnings = |text: &str| program(text).warnings().len();
    assert_eq!(warnings("p(X) :- {X <= 1}."), 0);
    assert_eq!(
        warnings(":- use_module(library(clpBNR)). p(X) :- {X <= 1, X == integer(X), integer(X)}."),
        2
    );
    assert_eq!(program(text).query("{X <= 1}").unwrap().warnings().len(), 1);
}

#[test]
fn integrals_and_flows_are_enclosed() {
    let program = program("");
    for (query, value) in [
        ("X::real(0, 1), integrate(exp(X), X, R)", 1f64.exp() - 1.0),
        ("X::real(-1, 2), integrate(abs(X), X, R)", 2.5),
        ("X::real(0, 1), integrate(sqrt(X), X, R, 8)", 2.0 / 3.0),
        (
            "X::real(0, 1), boundary_values(X, [dV(Y, -2*X*Y, R, 1)])",
            1f64.exp(),
        ),
        (
            "X::real(0, 2), boundary_values(X, [dV(Y, Z, 0, R), dV(Z, -Y, 1, _)])",
            2f64.sin(),
        ),
        (
            "X::real(0, 0.5), boundary_values(X, [dV(Y, 1/(1 - X) * Y, 1, R)])",
            2.0,
        ),
    ] {
        let found = range(&answers(&program, query)[0], "R");
        assert!(
            found.contains(value) && found.width() < 1e-2,
            "{query}: {found}"
        );
    }
    assert!(outcome(&program, "X::real(-1, 1), integrate(1/X, X, _)").contains("not enclosed"));
}

/// Each step leaves garbage, and choices, bindings and waiting goals must outlive the collections.
#[test]
fn collection_changes_no_answer() {
    let text = "
        waste(0) :- !.
        waste(N) :- functor(_, junk, 40), M is N - 1, waste(M).
        step(X, Y) :- waste(300), ( Z = f(X, 0.1) ; waste(300), Z = g([X|_]) ), \\+ (waste(200), fail), Y = Z, waste(200).
        run(A, B, C, W) :- freeze(B, W = woke(A)), U > 0, step(U, A), step(A, B), waste(500), U + 1 =:= 3, step(B, C).";
    let run = |memory| {
        let program =
            Program::read_with("", text.as_bytes(), Settings::default().memory(memory)).unwrap();
        outcome(&program, "run(A, B, C, W)")
    };
    assert_eq!(run(400 << 10), run(1 << 30));
    assert_eq!(run(400 << 10).matches("woke(").count(), 8);
}

#[test]
fn files_need_the_leave_of_the_host() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).to_string_lossy().into_owned();
    std::fs::write(
        path("facts.pl"),
        ":- ensure_loaded(facts).\nfact(1).\ns --> [].",
    )
    .unwrap();
    std::fs::write(path("data.pl"), "datum(2). t --> [].").unwrap();
    let read = |text: &str, files| {
        Program::read_with(
            &path("main.pl"),
            text.as_bytes(),
            Settings::default().files(files),
        )
    };
    let ask = |files, query: &str| outcome(&read("", files).unwrap(), query);
    assert!(
        read(":- consult(facts).", FileAccess::None)
            .err()
            .unwrap()
            .to_string()
            .contains("does not allow")
    );
    assert_eq!(
        outcome(
            &read(":- [facts].", FileAccess::Read).unwrap(),
            "fact(X), s([], [])"
        ),
        "X = 1"
    );
    assert!(ask(FileAccess::None, "consult(data)").contains("does not allow"));
    assert_eq!(
        ask(
            FileAccess::Read,
            "consult(data), consult(data), datum(X), t([], [])"
        ),
        "X = 2"
    );
    assert!(ask(FileAccess::Read, "consult(missing)").contains("there is no file missing"));

    let file = path("out.pl");
    let copy = format!(
        "open('{file}', write, _O), format(_O, 'a(X, X).~nb c.~n', []), close(_O), open('{file}', read, _I), read(_I, T), catch(read(_I, _), error(syntax_error(_), _), true), read(_I, E)"
    );
    assert!(
        ask(FileAccess::Read, &copy).contains("does not allow")
            && !folder.path().join("out.pl").exists()
    );
    assert_eq!(
        ask(FileAccess::ReadWrite, &copy),
        "T = a(_1, _1), E = end_of_file"
    );
    let typed = Settings::default().input(&b"f(\n1). x"[..]);
    let program = Program::read_with("", b"", typed).unwrap();
    assert_eq!(
        outcome(&program, "read(T), get_char(_), get_char(C)"),
        "T = f(1), C = x"
    );
}

#[test]
fn the_conformance_goals() {
    let Some(root) = std::env::var_os("SUREBOX_CORPUS") else {
        return eprintln!("skipped: SUREBOX_CORPUS is not set");
    };
    let manifest =
        std::fs::read_to_string(std::path::Path::new(&root).join("corpus/prolog.jsonl")).unwrap();
    let goal = |line| {
        serde_json::from_str::<serde_json::Value>(line).unwrap()["args"][2]
            .as_str()
            .unwrap()
            .to_string()
    };
    let program = program("");
    let passed = manifest
        .lines()
        .map(goal)
        .filter(|goal| outcome(&program, goal).ends_with("true"));
    assert!(passed.count() >= 368);
}

//! What a model means where a reading could lose a solution, or invent one.

use surebox_narrow::{Interval, Model};
use surebox_search::Solver;

use crate::support::load;

#[derive(Debug, PartialEq)]
enum Verdict {
    Proved,
    Open,
    Refuted,
}

use Verdict::{Open, Proved, Refuted};

/// Whether `x = at` meets the constraints, with the declarations of `head`.
#[track_caller]
fn verdict(head: &str, constraints: &str, at: f64) -> Verdict {
    let text = format!("variables x in [{at}, {at}]; {head} constraints {constraints}; end");
    let model = Model::from_bytes(&load("a.mbx", text).model.to_bytes()).unwrap();
    match Solver::new(&model).solve().unwrap().regions() {
        [] => Refuted,
        [only] if only.kind().is_proved() => Proved,
        _ => Open,
    }
}

#[test]
fn an_interval_that_is_spread_or_repeated_is_a_parameter_in_each_place() {
    for (head, constraints) in [
        ("constants c[2] in [0, 1];", "c(1) - c(2) = x"),
        ("constants c[2] = 1 + [0, 1];", "c(1) - c(2) = x"),
        ("constants p in [0, 1]; c[2] in p;", "c(1) - c(2) = x"),
        ("", "v = [0, 1]*(1; 1); v(1) - v(2) = x"),
        ("", "v = (2; 2)/[1, 2]; v(1) - v(2) = x"),
        ("", "(x; 0) = [0, 1]"),
        ("function f(a) return [0, 1]; end", "f(0) - f(0) = x"),
        (
            "function f(a) e = [0, 1]; return a + e; end",
            "f(0) - f(0) = x",
        ),
        (
            "function f(a) return a*[0, 1]; end function g(a) return f(a); end",
            "g(1) - g(1) = x",
        ),
    ] {
        assert_ne!(
            verdict(head, constraints, 1.0),
            Refuted,
            "{head} {constraints}"
        );
    }
}

#[test]
fn a_named_interval_is_one_value() {
    for (head, constraints) in [
        ("constants p in [0, 1];", "p - p = x"),
        ("constants p in [0, 1]; c[2] = p;", "c(1) - c(2) = x"),
        ("constants p in [0, 1];", "v = p*(1; 1); v(1) - v(2) = x"),
        (
            "constants p in [0, 1]; function f(a) return a + p; end",
            "f(0) - f(0) = x",
        ),
        ("function f(a) return a - a; end", "f([0, 1]) = x"),
        (
            "function f(a) e = [0, 1]; return (e; e); end",
            "v = f(0); v(1) - v(2) = x",
        ),
    ] {
        assert_eq!(
            verdict(head, constraints, 1.0),
            Refuted,
            "{head} {constraints}"
        );
    }
}

#[test]
fn a_derivative_exists_only_where_the_function_has_one() {
    for (constraint, at, expected) in [
        ("diff(ln(x), x) = -1", -1.0, Refuted),
        ("diff(diff(ln(x), x), x) = -1", -1.0, Refuted),
        ("diff(acosh(x), x) >= 0", -2.0, Refuted),
        ("diff(atanh(x), x) <= 0", 2.0, Refuted),
        ("diff(x + sqrt(-1), x) = 1", 1.0, Refuted),
        ("diff(min(sqrt(x) + 5, x), x) = 1", 0.0, Refuted),
        ("diff(abs(x), x) = 2", 0.0, Refuted),
        ("diff(abs(x), x) = 0", 0.0, Open),
        ("diff(max(x, 0), x) = 0", 0.0, Open),
        ("diff(floor(x), x) = 0", 1.0, Open),
        ("diff(chi(x, 0, 1), x) = 0", 0.0, Open),
        ("diff(atan2(x, -1), x) = -1", 0.0, Open),
        ("diff(diff(x*abs(x), x), x) = 0", 0.0, Open),
        ("diff(x^1.5, x) = 0", 0.0, Open),
        // These are smooth, though their parts are not.
        ("diff(x*sign(x)^2, x) = 1", 0.0, Open),
        ("diff(sqrt(x^4), x) = 0", 0.0, Open),
        ("diff(abs(x), x) = -1", -0.5, Proved),
        ("diff(floor(x), x) = 0", 0.5, Proved),
        ("diff(chi(x, x, abs(x + 1)), x) = 1", -1.0, Proved),
        ("diff(0^x, x) = 0", 1.0, Proved),
    ] {
        assert_eq!(verdict("", constraint, at), expected, "{constraint}");
    }
    let slope = "function f(a) return diff(0^a, a); end";
    assert_eq!(verdict(slope, "f(0) = x", 0.0), Refuted);
}

#[test]
fn nested_choices_have_a_derivative_of_linear_size() {
    let nested = (0..200).fold("x".to_string(), |inner, k| format!("max(1/({inner}), {k})"));
    assert_ne!(verdict("", &format!("diff({nested}, x) = 0"), 0.5), Refuted);
}

#[test]
fn what_is_left_out_must_still_be_defined() {
    for (head, constraints) in [
        ("function f(a, b) return a; end", "f(x, sqrt(x)) <= 9"),
        ("function f(a, b) return 1; end", "f(x, sqrt(x)) <= 9"),
        ("function f(a) s = sqrt(a); return a; end", "f(x) <= 9"),
        ("function f(a) return (a; sqrt(a)); end", "f(x)(1) <= 9"),
        ("", "(x; sqrt(x))(1) <= 9"),
        ("", "v = (x; sqrt(x)); v(1) <= 9"),
    ] {
        assert_eq!(
            verdict(head, constraints, -1.0),
            Refuted,
            "{head} {constraints}"
        );
        assert_eq!(
            verdict(head, constraints, 1.0),
            Proved,
            "{head} {constraints}"
        );
    }
    let guarded = "function f(a) s = sqrt(a); return chi(a, 0, s); end";
    assert_eq!(verdict(guarded, "f(x) = 0", -1.0), Proved);
}

#[test]
fn an_exponent_that_may_be_an_integer_is_read_both_ways() {
    for (constraint, at, expected) in [
        ("x^(ln(100)/ln(10)) in [3, 5]", -2.0, Open),
        ("x^(ln(1000)/ln(10)) in [-9, -7]", -2.0, Open),
        ("x^(ln(1000)/ln(10)) in [7, 9]", -2.0, Refuted),
        ("x^[1.5, 3.5] = -8", -2.0, Open),
        ("x^sin(pi) = 1", 0.0, Open),
        ("x^floor(pi + 0.1) = -8", -2.0, Proved),
        ("x^2.00000000000000000000001 in [3, 5]", -2.0, Refuted),
        ("x^(ln(100)/ln(10)) in [3, 5]", 2.0, Proved),
    ] {
        assert_eq!(verdict("", constraint, at), expected, "{constraint}");
    }
}

#[test]
fn an_interval_that_may_be_empty_proves_nothing() {
    assert_ne!(verdict("", "x >= [1, 0.99999999999999999999]", 2.0), Proved);
    assert_eq!(verdict("", "x >= [pi/2, pi/2]", 2.0), Proved);
    let doubtful = load("a.mbx", "variables x in [sqrt(sin(pi)), 1];").model;
    assert_eq!(doubtful.variables()[0].inner_domain(), Interval::EMPTY);
}

#[test]
fn a_definition_hides_pi_if_it_is_used() {
    assert_eq!(verdict("", "PI = 3; x = PI", 3.0), Proved);
    assert_eq!(verdict("", "pi = 3; x = pi", 3.0), Proved);
    assert_eq!(
        verdict("", "pi = 4*atan(x); pi = 4*atan(1/x)", 2.0),
        Refuted
    );
    assert_ne!(verdict("", "pi = 4*atan(x)", 1.0), Refuted);
}

#[test]
fn what_ibex_reads_otherwise_gets_a_warning() {
    let warnings = |text: &str| {
        let text = format!("variables x; M[2][2]; constraints {text}; end");
        let warnings = load("a.mbx", text).warnings;
        warnings
            .iter()
            .filter(|x| x.to_string().contains("Ibex"))
            .count()
    };
    for text in [
        "12/-2*3",
        "x/+x/x",
        "10^-3*x",
        "x/2^-1/x",
        "M[0:1][0](1)",
        "M[:][0](1)",
    ] {
        assert_eq!(warnings(&format!("x = {text}")), 1, "{text}");
    }
    assert_eq!(warnings("pi = 3; x = pi"), 1);
    for text in [
        "12/-2 + 3",
        "x*-2/3",
        "-x/2*3",
        "x*10^-3",
        "10^(-3)*x",
        "M[0][1]",
        "M(:, 1)(1)",
    ] {
        assert_eq!(warnings(&format!("x = {text}")), 0, "{text}");
    }
}

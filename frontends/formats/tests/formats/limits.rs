//! Input past a limit is refused, and large input below the limits is read.

use surebox_formats::limits;
use surebox_narrow::{Constraint, Interval, Op};

use crate::support::*;

#[track_caller]
fn assert_past_limit(name: &str, text: impl AsRef<[u8]>, limit: usize) {
    let error = refusal(name, text);
    assert!(error.contains(&format!("limit of {limit}")), "{error}");
}

fn minibex(constraints: &str) -> String {
    format!("variables x; constraints {constraints}; end")
}

#[test]
fn deep_nesting_of_every_kind() {
    for opening in [
        "(",
        "sin(",
        "[",
        "|",
        "<",
        "x(",
        "x[",
        "-(",
        "2^(",
        "sum(i=1:1,",
        "for i=1:1;",
    ] {
        assert_past_limit("m.mbx", minibex(&opening.repeat(100_000)), limits::NESTING);
    }
    for opening in ["(", "|", "x^", "x == 1 -> ", "piecewise(x, {[0,1]: "] {
        let text = format!("Variables x; Constraints {}", opening.repeat(100_000));
        assert_past_limit("m.rp", text, limits::NESTING);
    }
}

#[test]
fn nesting_up_to_the_limit_and_long_chains_are_read() {
    let nested = format!(
        "{}x{} = 2",
        "abs(".repeat(limits::NESTING),
        ")".repeat(limits::NESTING)
    );
    let signs = format!("{}x = 2", "-".repeat(100_000));
    let product = format!("x{} = 2", "*1".repeat(100_000));
    for constraint in [nested, signs, product] {
        assert_isolated_solution(&load("m.mbx", minibex(&constraint)).model, &[2.0]);
    }
}

#[test]
fn huge_declarations() {
    for declaration in [
        "variables x[1000000000];",
        "constants c[1e9][1e9][1e9] = 0;",
        "function f(x[1e20])",
    ] {
        assert_past_limit("m.mbx", declaration, limits::VARIABLES);
    }
    assert_past_limit("m.mbx", "variables x[2]; y[2000000];", limits::VARIABLES);
    let outer_product = "variables x[10000]; constraints x*x' = 0; end";
    assert_past_limit("m.mbx", outer_product, limits::EXPANSION_STEPS);
}

#[test]
fn names_count_even_if_their_values_cost_nothing() {
    let names: String = (0..=limits::OPERATIONS / 2)
        .map(|n| format!("c{n}=0;"))
        .collect();
    assert_past_limit("m.mbx", format!("constants {names}"), limits::OPERATIONS);
}

#[test]
fn huge_loops() {
    assert_past_limit(
        "m.mbx",
        minibex("for i=1:1e12; x = i; end"),
        limits::OPERATIONS,
    );
    assert_past_limit("m.mbx", minibex("sum(i=1:1e12, x) = 0"), limits::OPERATIONS);
    let idle = format!("for i=1:1e6; for j=1:1e6; /*{}*/ end end", " ".repeat(1000));
    assert_past_limit("m.mbx", minibex(&idle), limits::EXPANSION_STEPS);
}

#[test]
fn functions_that_double_at_each_level() {
    let mut text = "Functions f0(x) = sin(x)".to_string();
    for level in 1..100 {
        text += &format!(", f{level}(x) = f{0}(x + 1)*f{0}(x - 1)", level - 1);
    }
    assert_past_limit("m.rp", text, limits::OPERATIONS);
}

#[test]
fn definitions_that_double_only_when_written_out_stay_small() {
    let steps = "a = (a + a)/2;".repeat(200);
    let text =
        format!("function f(a) {steps} return a; end variables x; constraints f(x) = 2; end");
    assert_isolated_solution(&load("m.mbx", text).model, &[2.0]);
}

#[test]
fn a_flat_sum_of_a_million_terms_is_one_node() {
    let model = load(
        "m.mbx",
        minibex(&format!("x{} = 0", " - 0.5*x".repeat(999_999))),
    )
    .model;
    let Constraint::Holds(difference, _) = &model.constraints()[0] else {
        panic!("not a comparison")
    };
    let sum = &difference.operands()[0];
    assert_eq!((sum.op(), sum.operands().len()), (&Op::Sum, 1_000_000));
    assert_eq!(
        sum.range(&[Interval::point(2.0)]),
        Interval::point(-999_997.0)
    );
}

#[test]
fn matrix_headers_are_not_trusted() {
    let market = |text| format!("%%MatrixMarket matrix {text}\n1 1 1");
    assert_past_limit(
        "a.mtx",
        market("coordinate real general\n1000000000 1 1"),
        limits::MATRIX_SIDE,
    );
    assert_past_limit(
        "a.mtx",
        market("array real general\n1 99999999999999999999999"),
        limits::MATRIX_SIDE,
    );
    assert_past_limit(
        "a.mtx",
        market("coordinate real general\n9 9 1000000000"),
        limits::MATRIX_ENTRIES,
    );
    assert_refused(
        "a.mtx",
        market("array real general\n1000000 1000000"),
        "3:6: the file ends after 3 of",
    );
    assert_past_limit(
        "a.csv",
        "0\n".repeat(limits::MATRIX_SIDE + 1),
        limits::MATRIX_SIDE,
    );
}

#[test]
fn huge_files() {
    let bytes = vec![0; limits::FILE_BYTES + 1];
    for name in ["m.mbx", "m.rp", "a.mtx", "a.csv"] {
        assert_past_limit(name, &bytes, limits::FILE_BYTES >> 20);
    }
}

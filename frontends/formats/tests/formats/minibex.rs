//! The Minibex language.

use surebox_formats::eval_constant;
use surebox_narrow::{Interval, Sense};

use crate::support::*;

fn value(text: &str) -> Interval {
    eval_constant(text)
        .unwrap_or_else(|error| panic!("{error}"))
        .value
}

#[test]
fn constant_expressions_have_their_exact_values() {
    for (text, expected) in [
        ("2^-2*4", 1.0),
        ("-2^2", -4.0),
        ("2*-3^2", -18.0),
        ("2^3^2", 64.0),
        ("8/4/2 - 3 - -1 + +2", 1.0),
        ("0.1 + 0.2 - 0.3", 0.0),
        ("1.e2 + .5 + 25D-2", 100.75),
        ("2147483647 + 1 + 65536*65536", 6442450944.0),
        ("(-2)^3 + (-2)^(4/2) + 3²", 5.0),
        ("max(1, 5, 3) + min((4; 2; 9))", 7.0),
        (
            "chi(0, 1, 2) + chi(0.1, 10, 20) + chi(-1, 100, sqrt(-1))",
            121.0,
        ),
        (
            "sign(-3) + abs(-2) + floor(2.5) + ceil(2.5) + sqr(3) + pow(2, 3) + |-1|",
            24.0,
        ),
        ("sum(i = 1:4, sum(j = 1:i, j))", 20.0),
        ("sum(i = 3:2, (undeclared(i)))", 0.0),
        ("(1, 2)*(3; 4) + (1; 2)*(1; 1)", 14.0),
        ("(((1, 2); (3, 4))*((5, 6); (7, 8)))(2, 1)", 43.0),
        ("((1; 2), (3; 4))'[0][1]", 2.0),
        ("((1, 2, 3); (4, 5, 6))(2)(3)", 6.0),
        ("((1, 2, 3); (4, 5, 6))(:, 2:3)(2, 1)", 5.0),
        ("inf([1, 4]) + mid([1, 4]) + sup([1, 4])", 7.5),
        ("#3ff8000000000000", 1.5),
    ] {
        assert_eq!(value(text), Interval::point(expected), "{text}");
    }
    assert_eq!(value("0.1"), "0.1".parse().unwrap());
    assert_eq!(value("pi"), Interval::PI);
    assert_eq!(value("[1, 2]*<0, 1>"), Interval::new(-2.0, 2.0));
    assert_eq!(value("[-oo, 2]"), Interval::new(f64::NEG_INFINITY, 2.0));
    assert_eq!(value("sqrt(-1)"), Interval::EMPTY);
}

#[test]
fn constants_of_every_shape() {
    let text = "Constants
        n = 2; PI = 3; v[n] = (4; 5); r[1][2] = (6, 7); z[2][2] in [1, 1];
        c[2][2][3] = (((0,1,2); (3,4,5)); ((6,7,8); (9,10,11)));
      Variables x[6];
      Constraints x = (PI; v(n); r[0][1]; z(2,1); c(2,1,3); c(2)(2,1)); end";
    assert_isolated_solution(&load("m.mbx", text).model, &[3.0, 5.0, 7.0, 1.0, 8.0, 9.0]);
}

#[test]
fn variables_are_named_and_bounded_in_order() {
    let text =
        "variables a; v[2] in ([-oo,0]; [1,2]); m[2][2] in [0,1]; t[2][1][2]; d in [0.1, 0.3];";
    let model = load("m.mbx", text).model;
    let variables = model.variables();
    let names: Vec<_> = variables.iter().map(|variable| variable.name()).collect();
    let expected = "a v(1) v(2) m(1,1) m(1,2) m(2,1) m(2,2) t(1,1,1) t(1,1,2) t(2,1,1) t(2,1,2) d";
    assert_eq!(names.join(" "), expected);
    assert_eq!(variables[0].domain(), Interval::ENTIRE);
    assert_eq!(variables[1].domain(), Interval::new(f64::NEG_INFINITY, 0.0));
    assert_eq!(variables[2].domain(), Interval::new(1.0, 2.0));
    assert_eq!(variables[11].domain(), "[0.1, 0.3]".parse().unwrap());
    assert!(
        variables[11]
            .inner_domain()
            .is_interior(variables[11].domain())
    );
}

#[test]
fn functions_and_derivatives() {
    let text = "constants k = 3;
      function f(u[2]) s = u(1)*u(2); s = s + k; return (s; u(1)^2); end
      function jacobian(v[2]) return diff(f(v), v); end
      function raise(b, n) return b^n end
      variables y[2]; j[2][2]; p; g;
      constraints
        y = (2; 5); j = jacobian(y); p = raise(-y(1), 3) + f((y(2); y(1)))(1);
        g = diff(y(1)^3, y(1));
      end";
    let model = load("m.mbx", text).model;
    assert_isolated_solution(&model, &[2.0, 5.0, 5.0, 2.0, 4.0, 0.0, 5.0, 12.0]);
}

#[test]
fn loops_nest_and_may_be_empty_or_hold_definitions() {
    let text = "variables x[2][2];
      constraints
        for i = 1:2; for j = i:2; tens = 10*i; x(i,j) = tens + j; end; end
        for i = 2:1; for j = 1:2; x(9,9) = 0; end end
        (x[1][0] = 7)
      end";
    assert_isolated_solution(&load("m.mbx", text).model, &[11.0, 12.0, 7.0, 22.0]);
}

#[test]
fn each_kind_of_constraint_admits_the_right_points() {
    for (constraint, inside, outside) in [
        ("x <= 1", 1.0, 1.5),
        ("x < 1", 0.5, 1.0),
        ("x >= 1", 1.0, 0.5),
        ("x > 1", 1.5, 1.0),
        ("2*x in [0, 1]", 0.5, 0.75),
        ("x in [1, oo]", 1e300, 0.0),
        ("sqrt(x) in [-oo, oo]", 4.0, -4.0),
        ("integer(2*x)", 1.5, 1.25),
        ("x = [1, 2]", 1.5, 2.5),
        ("(x; -x) <= 1", -1.0, -2.0),
    ] {
        let model = load(
            "m.mbx",
            format!("variables x; constraints {constraint}; end"),
        )
        .model;
        assert!(
            satisfies(&model, &[inside]) && !satisfies(&model, &[outside]),
            "{constraint}"
        );
    }
}

#[test]
fn an_objective_needs_no_constraints() {
    for (ending, sense) in [
        ("minimize 2*x;", Sense::Minimize),
        ("maximize 2*x; constraints end", Sense::Maximize),
    ] {
        let model = load("-", format!("constants variables x; {ending}")).model;
        let (found, objective) = model.objective().unwrap();
        assert_eq!(
            (found, objective.range(&[Interval::ONE])),
            (sense, Interval::point(2.0))
        );
    }
}

#[test]
fn doubtful_forms_get_one_warning_each() {
    let text = "variables x, y in [0,1];\nconstraints for i=1:3; x^2^i = y; end end";
    let loaded = load("m.mbx", text);
    let warnings: Vec<_> = loaded.warnings.iter().map(ToString::to_string).collect();
    let expected = [
        "m.mbx:1:11: this domain bounds only `y`; `x` is unbounded",
        "m.mbx:2:27: `a^b^c` is read as `(a^b)^c`",
    ];
    assert_eq!(warnings, expected);
    assert_eq!(loaded.model.variables()[0].domain(), Interval::ENTIRE);
}

#[test]
fn bad_constraints_name_their_place_and_cause() {
    for (constraint, expected) in [
        (
            "2*sped = 1;",
            "3: unknown name `sped`; did you mean `speed`?",
        ),
        ("sped = 1;", "1: unknown name `sped`; did you mean `speed`?"),
        ("sqr(X) = 1;", "5: unknown name `X`; did you mean `x`?"),
        (
            "sqtr(x) = 1;",
            "1: unknown name `sqtr`; did you mean `sqr`?",
        ),
        (
            "2x = 1;",
            "2: expected an operator or a comparison, found `x`",
        ),
        ("x = 1 x = 2;", "7: expected an operator or `;`, found `x`"),
        ("x = 1,5;", "6: expected an operator or `;`, found `,`"),
        ("x = (1 + 2;", "5: this `(` is never closed"),
        ("(x + 1 = 2;", "1: this `(` is never closed"),
        ("0 <= x <= 1;", "8: a constraint has only one comparison"),
        ("v(0) = 1;", "1: index 0 is outside 1 to 2"),
        ("v[2] = 1;", "1: index 2 is outside 0 to 1"),
        ("v(x) = 1;", "3: expected a constant integer"),
        (
            "x(2) = 1;",
            "1: index 2 is outside 1 to 1 in a scalar; a product needs `*`",
        ),
        (
            "v + x = 1;",
            "1: cannot add a column vector of 2 and a scalar",
        ),
        (
            "v = v';",
            "1: cannot compare a column vector of 2 with a row vector of 2",
        ),
        ("atan2(x) = 1;", "1: `atan2` takes 2 arguments, not 1"),
        ("diff(x, 2) = 1;", "1: `diff` takes an expression and then"),
        (
            "x in [2, 1];",
            "6: the lower bound is above the upper bound",
        ),
        ("x in [0, speed];", "6: this must be a constant"),
        ("x <= oo;", "1: infinity can only be a bound"),
        ("x = 1 $;", "7: unexpected character `$` (U+0024)"),
        ("x = 1; /* open", "8: this comment is never closed"),
        (
            "x = 1; end x = 2;",
            "12: expected nothing after the last `end`",
        ),
    ] {
        let text = format!("variables x; speed; v[2]; constraints\n{constraint}\nend");
        assert_refused("m.mbx", text, &format!("2:{expected}"));
    }
}

#[test]
fn bad_declarations_name_their_place_and_cause() {
    for (text, expected) in [
        ("", "1:1: the model declares no variables"),
        (
            "variables x; constraints x = 1;\n",
            "1:32: expected a constraint or `end`, found the end",
        ),
        ("variables x; x;", "1:14: `x` is declared twice"),
        (
            "variables x;\nconstrains x = 1; end",
            "2:1: unknown keyword `constrains`; did you mean `constraints`?",
        ),
        ("variables x[0];", "1:12: a size must be at least 1"),
        (
            "variables x[2] in ([0,1], [0,1]);",
            "1:19: expected a column vector of 2, found a row",
        ),
        ("constants c = ln(0);", "1:15: this constant is undefined"),
        (
            "variables x; function f(a) return x; end",
            "1:35: `x` is not visible inside a function",
        ),
        ("function f(a) return f(a); end", "1:22: unknown name `f`"),
        (
            "variables x; minimize x; minimize -x;",
            "1:26: a model has only one objective",
        ),
    ] {
        assert_refused("m.mbx", text, expected);
    }
}

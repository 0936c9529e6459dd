//! Models written as Minibex and read back. `tests/text` does this for random ones.

use surebox_narrow::{Expr, Interval, Model, Variable};

use crate::support::*;

fn read_back(model: &Model) -> Model {
    let text = model.to_minibex().unwrap();
    let loaded = load("written.mbx", &text);
    assert!(loaded.warnings.is_empty(), "{text}");
    loaded.model
}

fn names(model: &Model) -> Vec<&str> {
    model.variables().iter().map(Variable::name).collect()
}

#[test]
fn a_double_stays_that_double_and_a_decimal_that_decimal() {
    let mut rng = fastrand::Rng::with_seed(1);
    let doubles = std::iter::repeat_with(|| f64::from_bits(rng.u64(..))).take(300);
    for value in doubles
        .chain([0.1, 5e-324, f64::MAX, 1e22, 1e23, -100.0])
        .filter(|x| x.is_finite())
    {
        let mut model = Model::new();
        let x = model.variable("x", Interval::new(value, f64::INFINITY));
        model.minimize(x * value);
        let again = read_back(&model);
        assert_eq!(again.variables()[0].domain().lo(), value);
        let objective = again.objective().unwrap().1;
        assert_eq!(
            objective.range(&[Interval::point(1.0)]),
            Interval::point(value)
        );
    }
    let text = "variables\n  x in [0.1, oo];\nconstraints\n  x*(1/3) <= 1e-400;\nend\n";
    assert_eq!(load("m.mbx", text).model.to_minibex().unwrap(), text);
}

#[test]
fn names_are_kept_where_minibex_allows_them() {
    let text = "variables x[2]; M[2][3]; z complex; θ₁; sin; constraints SIN(sin) = θ₁; end";
    let model = load("m.mbx", text).model;
    assert_eq!(names(&read_back(&model)), names(&model));

    let mut model = Model::new();
    for (value, name) in ["flow rate", "end", "a\n= 1; //", "x(2)", "t1", "pi"]
        .iter()
        .enumerate()
    {
        let variable = model.variable(*name, Interval::ENTIRE);
        model.require(variable.equals(value as i32));
    }
    let again = read_back(&model);
    assert_eq!(names(&again)[4..], ["t1", "pi"]);
    assert_isolated_solution(&again, &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0]);
}

#[test]
fn shared_and_deep_parts_get_names_and_keep_their_value() {
    let mut model = Model::new();
    let x = model.variable("x", Interval::new(0.0, 1.0));
    // Written out, this would have 2^600 terms.
    let orbit = (0..600).fold(x, |x, _| &x * (2 - &x));
    model.require(orbit.equals(1));
    model.maximize(3 * orbit);
    assert!(model.to_minibex().unwrap().len() < 200_000);
    let again = read_back(&model);
    assert!(satisfies(&again, &[1.0]) && !satisfies(&again, &[0.0]));
    let best = again.objective().unwrap().1.range(&[Interval::point(1.0)]);
    assert_eq!(best, Interval::point(3.0));
}

#[test]
fn quantifiers_disjunctions_and_integers_are_written() {
    let text = "variables\n  x in [0, 9];\nconstraints\n  forall(p1 in [1, 2], p1 <= x);\n  \
        or(x = 1, and(2 < x, x < 4));\n  integer(x);\nend\n";
    let written = load("m.mbx", text).model.to_minibex().unwrap();
    assert_eq!(written.replace("and(p1 <= x)", "p1 <= x"), text);
    let model = load(
        "m.mbx",
        "variables x; constraints or(x = 1, and(x > 2, x < 4)); end",
    )
    .model;
    let truths = [1.0, 2.0, 3.0, 4.0].map(|x| satisfies(&model, &[x]));
    assert_eq!(truths, [true, false, true, false]);
}

#[test]
fn what_has_no_exact_text_is_refused() {
    let mut model = Model::new();
    let x = model.variable("x", Interval::ENTIRE);
    model.require(x.equals(Expr::enclosed(Interval::new(1.0, 1.5))));
    assert!(model.to_minibex().unwrap_err().contains("enclosure"));
}

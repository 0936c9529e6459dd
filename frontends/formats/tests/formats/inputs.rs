//! Bare statements, and constants from outside a model's text.

use fastrand::Rng;
use surebox_formats::Inputs;
use surebox_narrow::{Interval, Model};

use crate::support::*;

fn with(settings: &[(&str, &str)], table: Option<&str>) -> Inputs {
    let mut inputs = Inputs::default();
    settings
        .iter()
        .for_each(|(name, value)| inputs.set(name, value));
    if let Some(table) = table {
        inputs.add_table("data.csv", table.as_bytes()).unwrap();
    }
    inputs
}

fn file(inputs: &Inputs, text: &str) -> Result<Model, String> {
    let loaded = inputs.read_model("model", text.as_bytes(), None);
    loaded.map(|x| x.model).map_err(|error| error.to_string())
}

fn statements(text: &str) -> Model {
    Inputs::default().read_statements(text).unwrap().model
}

#[test]
fn undeclared_names_are_variables_in_natural_order() {
    let model = statements("y = sum(i = 1:2, x10^i) + sin(pi*x2); x2 in [0, 1]; x2 in [-5, 0.5]");
    let names: Vec<_> = model.variables().iter().map(|x| x.name()).collect();
    assert_eq!(names, ["x2", "x10", "y"]);
    assert_eq!(model.variables()[0].domain(), Interval::new(0.0, 1.0));
    assert!(satisfies(&model, &[0.5, 2.0, 7.0]) && !satisfies(&model, &[1.0, 2.0, 6.0]));
}

#[test]
fn a_doubtful_statement_is_refused_at_its_place() {
    for (text, expected) in [
        ("e^x = 2", "1:1: `e` may be a variable"),
        ("x = 1;\nsine(x) = 0", "2:1: unknown"),
        ("x**2 = 2", "1:3: expected an expression"),
        ("x = length(y)", "1:12: unknown name `y`"),
        ("2x = 1", "1:2:"),
        ("x in [0, y]", "1:10:"),
        (
            "minimize x; maximize x",
            "1:13: a model has only one objective",
        ),
    ] {
        let error = Inputs::default()
            .read_statements(text)
            .unwrap_err()
            .to_string();
        assert!(
            error.starts_with(&format!("<statements>:{expected}")),
            "{error}"
        );
    }
}

#[test]
fn a_setting_takes_the_place_of_a_constant_and_of_what_follows_from_it() {
    let inputs = with(&[("n", "3"), ("c", "n/4")], None);
    let text = "constants n = 2; c = 9; d = 2*c; variables x[n]; constraints x = d; end";
    assert_isolated_solution(&file(&inputs, text).unwrap(), &[1.5; 3]);
    let text = "Constants n = 2, c = 9; Variables x in [0, 9]; Constraints x == n + c;";
    assert_isolated_solution(&file(&inputs, text).unwrap(), &[3.75]);
}

#[test]
fn an_input_that_does_not_fit_is_named() {
    let text = "constants rate = 1; t[3] = 0; variables x; constraints x = rate; end";
    for (inputs, expected) in [
        (
            with(&[("rat", "2")], None),
            "no constant `rat` to set; did you mean `rate`?",
        ),
        (with(&[("x", "2")], None), "no constant `x` to set"),
        (
            with(&[("rate", "2 3")], None),
            "in the value `2 3` for `rate`",
        ),
        (
            with(&[("rate", "(1; 2)")], None),
            "in the value `(1; 2)` for `rate`",
        ),
        (
            with(&[], Some("t\n1\n2\n")),
            "`t` is a column of data.csv, and is",
        ),
        (with(&[], Some("x\n1\n2\n")), "`x`"),
        (with(&[("t", "1")], Some("t\n1\n2\n3\n")), "and is set too"),
    ] {
        let error = file(&inputs, text).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
    for (table, expected) in [
        ("1,2\n3,4\n", "heading"),
        ("t (s),t (h)\n1,2\n", "named `t`"),
    ] {
        let error = Inputs::default()
            .add_table("data.csv", table.as_bytes())
            .unwrap_err();
        assert!(error.to_string().contains(expected), "{error}");
    }
}

/// A cell in one of its forms that allows `eighths / 8`, and nothing a quarter away.
fn cell(rng: &mut Rng, eighths: i32) -> String {
    let value = f64::from(eighths) / 8.0;
    match rng.u8(..6) {
        0 => format!("{eighths}/8"),
        1 => format!("[{}, {}]", value - 0.0625, value + 0.125),
        2 => format!("{} ± 0.125", value + 0.125),
        3 => format!("{value} +/- 1%"),
        4 => format!("{value:e}").replace('-', "−"),
        _ => format!("{value:+}"),
    }
}

#[test]
fn a_line_planted_in_a_table_is_the_solution() {
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let (slope, offset) = (rng.i32(-9..9), rng.i32(-9..9));
        let has_commas = rng.bool();
        let mut table = String::from("air time (s);y / m\n");
        for time in 1..rng.i32(3..7) {
            let reading = cell(rng, slope * time + offset);
            table += &match has_commas {
                true => format!(
                    "{time},0;\"{}\"\n",
                    reading.replace(", ", "; ").replace('.', ",")
                ),
                false => format!("{time};{reading}\n"),
            };
        }
        let text = match rng.bool() {
            true => "a*air_time - y = -b",
            false => "sum(i = 1:length(y), (a*air_time(i) + b - y(i))^2) = 0",
        };
        let model = with(&[], Some(&table)).read_statements(text).unwrap().model;
        let (a, b) = (f64::from(slope) / 8.0, f64::from(offset) / 8.0);
        assert!(satisfies(&model, &[a, b]), "{table}");
        assert!(
            !satisfies(&model, &[a, b + 0.5]) && !satisfies(&model, &[a - 0.5, b]),
            "{table}"
        );
    }
}

#[test]
fn units_labels_and_remarks_are_no_readings() {
    for table in [
        "t,y,remarks\n1,3,checked\n2,5,\n",
        "t,y,remarks,by\n1,3\n2,5,\"late, again\",me\n",
        "Run 7\n\nsample;t;y;note\n;h;mg;text\nfirst;1;3,0;ok\nsecond;2;5;ok\n",
        "t\ty\nh\tmg\n1\t3\n2\t5\n",
    ] {
        let loaded = with(&[], Some(table))
            .read_statements("a*t - y = -b")
            .unwrap();
        assert!(loaded.warnings.is_empty(), "{table}");
        assert_isolated_solution(&loaded.model, &[2.0, 1.0]);
    }
}

#[test]
fn a_column_that_is_missed_is_not_taken_for_a_variable_in_silence() {
    let read = |table: &str| {
        let mut inputs = Inputs::default();
        inputs.add_table("data.csv", table.as_bytes())?;
        inputs.read_statements("a*t = y")
    };
    for (table, expected) in [
        ("T,Y\n1,3\n", "names no column of data.csv"),
        (
            "t,y\n1,\n2,\n",
            "`y` is a column of data.csv, and has no numbers",
        ),
        ("t,y\n1,soon\n2,5\n", "data.csv:3:3: this row has 2 cells"),
        (
            "t,y\n1,3 mg\n2,5 mg\n",
            "data.csv:2:3: `3 mg` is not a number",
        ),
        (
            "t,y,note\nr1,1,3,ok\n",
            "data.csv:2:8: `ok` is not a number",
        ),
    ] {
        let error = read(table).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
    let warning = read("t,Y\n1,3\n").unwrap().warnings[0].to_string();
    assert!(warning.contains("`y` is not the column `Y`"), "{warning}");
}

#[test]
fn damaged_statements_settings_and_tables_are_read_or_refused() {
    const TEXTS: [&str; 3] = [
        "minimize sum(i = 1:length(t), (a*t(i) - c)^2); a in [0, c]; or(a > 1, forall(p in [0, 1], é = p))",
        "<2, 1/3> + pi",
        "run,t (s),y,note\nfirst,1,2 ± 5%,ok\nsecond,1/3,\"[1, 2]\",\n",
    ];
    let (mut rng, mut read) = (Rng::with_seed(0), 0);
    let letters: Vec<char> = TEXTS.concat().chars().collect();
    for _ in 0..3000 {
        let mut texts = TEXTS.map(|text| text.chars().collect::<Vec<_>>());
        for _ in 0..rng.usize(1..4) {
            let text = &mut texts[rng.usize(..3)];
            let (place, letter) = (rng.usize(..text.len()), letters[rng.usize(..letters.len())]);
            text.splice(place..place + rng.usize(..2), rng.bool().then_some(letter));
        }
        let [statements, value, table] = texts.map(String::from_iter);
        let mut inputs = with(&[("c", &value)], None);
        let notes = inputs.add_table("data.csv", table.as_bytes());
        read += usize::from(
            notes
                .and_then(|_| inputs.read_statements(&statements))
                .is_ok(),
        );
    }
    assert!((300..2700).contains(&read), "{read}");
}

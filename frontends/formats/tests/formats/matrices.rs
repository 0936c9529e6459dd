//! Matrix Market and CSV files.

use surebox_formats::read_matrix;
use surebox_narrow::Interval;

use crate::support::*;

fn market(text: &str) -> String {
    format!("%%MatrixMarket matrix {text}")
}

#[test]
fn every_matrix_market_layout() {
    for (text, expected) in [
        (
            "array real general\n% note\n\n2 2\n1\n3\n2\n4\n",
            [[1.0, 2.0], [3.0, 4.0]],
        ),
        (
            "array integer general\n2 2\n1 -3\n2 4",
            [[1.0, 2.0], [-3.0, 4.0]],
        ),
        (
            "array real symmetric\n2 2\n1\n2\n3",
            [[1.0, 2.0], [2.0, 3.0]],
        ),
        (
            "array real skew-symmetric\n2 2\n5",
            [[0.0, -5.0], [5.0, 0.0]],
        ),
        (
            "coordinate real general\n2 2 2\n1 2 7\n2 2 0",
            [[0.0, 7.0], [0.0, 0.0]],
        ),
        (
            "coordinate real symmetric\n2 2 2\n2 1 7\n2 2 1",
            [[0.0, 7.0], [7.0, 1.0]],
        ),
        (
            "coordinate pattern general\n2 2 1\n2 1",
            [[0.0, 0.0], [1.0, 0.0]],
        ),
    ] {
        assert_eq!(dense("-", market(text)), points(&expected), "{text}");
    }
}

#[test]
fn a_cell_may_be_a_decimal_a_fraction_or_a_range() {
    for (cell, expected, uncertain) in [
        ("0.1", "0.1", false),
        ("1/10", "0.1", false),
        ("[-2,0.1]", "[-2, 0.1]", true),
        ("[ 1,5; 2,5 ]", "[1.5, 2.5]", true),
        ("[2, 2]", "2", false),
        ("4 ± 0.5", "[3.5, 4.5]", true),
        ("4+/-1", "[3, 5]", true),
        ("-4 ± 25%", "[-5, -3]", true),
    ] {
        let expected: Interval = expected.parse().unwrap();
        for text in [
            cell.to_string(),
            format!("\"{cell}\",0"),
            format!("{cell},0"),
            format!("{cell};0"),
            market(&format!("array real general\n1 1\n{cell}")),
            market(&format!("coordinate real general\n1 1 1\n1 1 {cell}")),
        ] {
            assert_eq!(dense("-", &text)[0][0], expected, "{text}");
            assert_eq!(
                read_matrix("-", text.as_bytes()).unwrap().is_uncertain(),
                uncertain
            );
        }
    }
}

#[test]
fn each_row_knows_what_makes_it_whole() {
    let text = "1,2e3\n0.10,125e-3\n1/6,3/-4\n0,0\n1,[1,2]\n1,1e-30\n1,1/2.5";
    let matrix = read_matrix("a.csv", text.as_bytes()).unwrap();
    let found: Vec<_> = (0..7).map(|row| matrix.denominator(row)).collect();
    assert_eq!(
        found,
        [Some(1), Some(1000), Some(12), Some(1), None, None, None]
    );
}

#[test]
fn csv_layouts_give_the_same_matrix() {
    for text in [
        "1.5,-2\n3,4\n",
        " 1.5 ,\t-2\n\"3\" ,\t4",
        "1,5;-2\n3;4",
        "1,500;-2,0\n3;4",
        "\"1,5\",-2\n3,4",
        "sep=;\n1,5;-2\n3;4",
        "1,5\t-2\n3\t4",
        "# saved by NumPy\n1.5e+00  -2.0e+00\n 3 4 ",
        "x,t\n(m),°C\n1.5,-2\n3,4",
        "x1,x2\n1.5,-2\n3,4",
        "2024 loads; case 1, final\n\n,x,y\nrow 1,1.5,-2\n,,\n\nrow 2,3,4\n,,\n",
        "\"A \"\"two-line\"\"\ntitle\";;\nname;x;y\nfirst;1,5;-2;\nsecond;3;4;",
        ",0,1\n0,1.5,-2\n1,3,4",
        "\"\",\"V1\",\"V2\"\n\"1\",1.5,-2\n\"2\",3,4",
        ",,\n,1.5,-2\n,3,4",
    ] {
        assert_eq!(
            dense("a.csv", text),
            points(&[[1.5, -2.0], [3.0, 4.0]]),
            "{text}"
        );
    }
    for text in [
        "b\n1.5\n2",
        "sep=;\n1,5\n2",
        "1,5;\n2;",
        "Right side\nfirst,1.5\nsecond,2",
    ] {
        assert_eq!(dense("b.csv", text), points(&[[1.5], [2.0]]), "{text}");
    }
}

#[test]
fn numbers_that_look_like_labels_get_a_warning() {
    let matrix = read_matrix("a.csv", b"0,1\n5,6\n7,8").unwrap();
    assert_eq!(matrix.rows(), 3);
    assert!(
        matrix.warnings()[0]
            .to_string()
            .starts_with("a.csv:1:1: the first row counts up")
    );
}

#[test]
fn ambiguous_or_bad_csv_names_its_place_and_cause() {
    for (text, expected) in [
        ("1;2\n3;1,234", "2:3: `1,234` is ambiguous"),
        ("\"1,234\",2", "1:2: `1,234` is ambiguous"),
        ("1,000\n2,500", "1:1: `1,000` is ambiguous"),
        (
            "1,5;1.234",
            "1:5: `1.234` has a point, but `1,5` has a decimal comma",
        ),
        (
            "1;1.234,5",
            "1:3: `1.234,5` seems to have a thousands separator",
        ),
        ("1,,3\n4,5,6", "1:3: this cell is empty"),
        (",7\n4,5", "1:1: this cell is empty"),
        (",1\n4,5", "1:1: this cell is empty"),
        ("x,y\n1,\n2,", "2:3: this cell is empty"),
        ("1,2\n,5", "2:1: this cell is empty"),
        ("1,2\n3,", "2:1: this row has 1 cell, but the first has 2"),
        ("1,5\n2", "2:1: this row has 1 cell, but the first has 2"),
        ("x,2\n3,4", "1:1: `x` is not a number"),
        ("NaN\n1", "1:1: `NaN` is not a number"),
        ("#DIV/0!\n1", "1:1: `#DIV/0!` is not a number"),
        ("1O\n1", "1:1: `1O` is not a number"),
        ("1,1e999", "1:3: `1e999` is not a finite double"),
        ("1,1/0", "1:3: `1/0` is not a finite double"),
        ("1,[2,1]", "1:3: the lower bound is above"),
        (
            "1,2\ntotal,sum\n3,4",
            "2:1: expected a row of numbers, found `total`",
        ),
        ("1,\"2\n3,4", "1:3: this `\"` is never closed"),
        ("a,b\n", "1:4: the file has no row of numbers"),
    ] {
        assert_refused("a.csv", text, expected);
    }
}

#[test]
fn bad_matrix_market_names_its_place_and_cause() {
    for (text, expected) in [
        (
            "array complex general\n1 1\n1 0",
            "1:29: expected `real` or `double` or `integer`, found `complex`",
        ),
        ("array real general", "1:41: expected the number of rows"),
        (
            "array real general\n2 2\n1\n2\n3\n",
            "5:2: the file ends after 3 of the 4 values",
        ),
        (
            "array real general\n1 1\n1\n2",
            "4:1: there are more entries",
        ),
        (
            "array real general\n1 1\n1 2",
            "3:3: there are more entries",
        ),
        (
            "array real general\n1 1\n1,234",
            "3:1: `1,234` is ambiguous",
        ),
        (
            "array real symmetric\n2 3",
            "2:1: a symmetric matrix must be square",
        ),
        (
            "coordinate real general\n2 2 1\n0 1 5",
            "3:1: a row must be from 1 to 2, not 0",
        ),
        (
            "coordinate real general\n2 2 1\n1 1 5 6",
            "3:5: `5 6` is not a number",
        ),
        (
            "coordinate real general\n2 2 2\n1 1 5\n1 1 6",
            "4:1: entry (1, 1) is given twice",
        ),
        (
            "coordinate real symmetric\n2 2 2\n2 1 5\n1 2 5",
            "4:1: entry (1, 2) is given twice",
        ),
    ] {
        assert_refused("a.mtx", market(text), expected);
    }
    assert_refused("a.mtx", "1 1\n1", "1:1: expected the banner");
}

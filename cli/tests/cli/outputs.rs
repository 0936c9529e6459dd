//! `--csv` and `--plot`.

use std::fs;

use crate::solve::RING;
use crate::support::*;

fn plot(test: &str, model: &str, options: &[&str]) -> (Run, String) {
    let path = scratch_path(&format!("{test}.svg"));
    let run = surebox_with_input(&[&["solve", "-", "--plot", &path], options].concat(), model);
    (run, fs::read_to_string(path).unwrap_or_default())
}

/// The left, top, width and height of each rectangle drawn for a kind.
fn rectangles(picture: &str, kind: &str) -> Vec<Vec<f64>> {
    let layer = picture.split(&format!("class=\"{kind}\"")).nth(1).unwrap();
    let path = layer
        .split(" d=\"")
        .nth(1)
        .unwrap()
        .split('"')
        .next()
        .unwrap();
    let numbers = |shape: &str| {
        shape
            .split([' ', 'h', 'v'])
            .take(4)
            .map(|x| x.parse().unwrap())
            .collect()
    };
    path.split('M').skip(1).map(numbers).collect()
}

#[test]
fn the_csv_has_the_same_doubles_as_the_json() {
    let path = scratch_path("roots.csv");
    let found = boxes(&surebox(&["solve", "parabola-circle.mbx", "--json", "--csv", &path]).json());
    let text = fs::read_to_string(path).unwrap();
    let rows: Vec<Vec<_>> = text.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(rows[0], ["kind", "x_lo", "x_hi", "y_lo", "y_hi"]);
    assert_eq!(rows.len(), 3);
    for (row, (kind, bounds)) in rows[1..].iter().zip(found) {
        let numbers: Vec<f64> = row[1..].iter().map(|cell| cell.parse().unwrap()).collect();
        assert_eq!(row[0], kind);
        assert_eq!(
            numbers,
            [
                bounds[0].lo(),
                bounds[0].hi(),
                bounds[1].lo(),
                bounds[1].hi()
            ]
        );
    }
}

#[test]
fn a_plot_of_very_many_boxes_is_small_and_has_the_right_shape() {
    let (run, picture) = plot("fine", RING, &["--eps", "3e-4"]);
    let number: usize = run
        .stdout
        .split(' ')
        .find_map(|word| word.parse().ok())
        .unwrap();
    assert!(
        number >= 100_000 && picture.len() < 200_000,
        "{number} boxes, {} bytes",
        picture.len()
    );
    let area: f64 = rectangles(&picture, "inner")
        .iter()
        .map(|shape| shape[2] * shape[3])
        .sum();
    let pixels_per_unit: f64 = 560.0 / 4.4;
    assert!(
        (area / pixels_per_unit.powi(2) - 9.42).abs() < 0.2,
        "{area}"
    );
}

#[test]
fn a_plot_shows_the_variables_chosen_with_y_upward() {
    let model = "variables a in [0, 1]; M[2][2] in [0, 10]; constraints a = 0.5; M(1,1) = 1; M(2,2) = 1; \
        M(1,2) = M(2,1); (M(1,2) - 1)*(M(1,2) - 9) = 0; end";
    let (_, picture) = plot(
        "chosen",
        model,
        &["--plot-x", "M(2, 1)", "--plot-y", "M(1,2)"],
    );
    for wanted in [
        ">M(2,1)<",
        ">M(1,2)<",
        "unique (2)",
        "translate(25.5 534.5)",
        "translate(534.5 25.5)",
    ] {
        assert!(picture.contains(wanted), "no {wanted} in {picture}");
    }
}

#[test]
fn a_function_of_one_variable_is_drawn_through_its_roots_and_not_across_its_pole() {
    let model = "variables x in [-2, 2]; constraints x - 1/x = 0; end";
    let (_, picture) = plot("graph", model, &[]);
    let after = |start: &str| {
        picture
            .split(start)
            .nth(1)
            .unwrap()
            .split('"')
            .next()
            .unwrap()
    };
    let points: Vec<Vec<f64>> = (after("class=\"function\" d=\"M").split(['M', 'L']))
        .map(|point| point.split(' ').map(|x| x.parse().unwrap()).collect())
        .collect();
    // The axis runs from -2.2 to 2.2 in 560 pixels, so the roots are at 1.2 and 3.2 parts in 4.4.
    for root in ["152.7", "407.3"] {
        let level: f64 = after(&format!("translate({root} "))
            .trim_end_matches(')')
            .parse()
            .unwrap();
        let root: f64 = root.parse().unwrap();
        assert!(
            points
                .iter()
                .any(|at| (at[0] - root).hypot(at[1] - level) < 1.0)
        );
    }
    assert!(
        after("class=\"function\" d=\"").contains("M280.5 "),
        "{picture}"
    );
}

#[test]
fn odd_ranges_give_finite_coordinates() {
    for model in [
        "variables x; y; constraints x >= 0; end",
        "variables x in [-1e308, 1e308]; y in [1e-320, 2e-320];",
        "variables x; constraints x = 1e300; end",
        "variables x in [-1e308, 1e308]; constraints x^3 = 1e308*sin(1/x)^2; x > 1; end",
        "variables x in [-2, -1]; constraints ln(x) = 0; end",
        "variables x; y; constraints x^2 = -1; end",
    ] {
        let (run, picture) = plot("odd", model, &[]);
        let is_finite = !picture.contains("NaN") && !picture.contains("inf");
        assert!(
            run.status == 0 && picture.ends_with("</svg>\n") && is_finite,
            "{run}{picture}"
        );
    }
}

#[test]
fn a_bad_output_is_refused_before_the_search_and_spoils_nothing() {
    let model = scratch_file("precious.mbx", RING);
    let kept = scratch_file("kept.csv", "earlier");
    for (options, status, cause) in [
        (
            &["--csv", "missing/a.csv"][..],
            1,
            "cannot write missing/a.csv",
        ),
        (&["--checkpoint", "missing/a"], 1, "cannot write missing/a"),
        (
            &["--csv", &kept, "--plot", "missing/a.svg"],
            1,
            "cannot write missing/a.svg",
        ),
        (&["--csv", &model], 2, "would be overwritten"),
        (&["--plot", "a.png"], 2, "a plot is SVG"),
        (
            &["--plot", "a.svg", "--plot-y", "yy"],
            2,
            "did you mean `y`?",
        ),
    ] {
        assert_refused(
            &surebox(&[&["solve", &model], options].concat()),
            status,
            cause,
        );
    }
    assert_eq!(
        [model, kept].map(|path| fs::read_to_string(path).unwrap()),
        [RING, "earlier"]
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_for_one_output_does_not_cost_the_others() {
    let run = surebox(&["solve", "poles.mbx", "--csv", "/dev/full"]);
    assert!(
        run.status == 1
            && run.stdout.contains("exactly 4")
            && run.stderr.contains("cannot write /dev/full"),
        "{run}"
    );

    let path = scratch_path("despite-the-pipe.csv");
    let mut child = command(&["solve", "-", "--json", "--csv", &path])
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    assert_refused(&finish(child, RING), 1, "cannot write the result");
    assert!(fs::read_to_string(path).unwrap().lines().count() > 1000);
}

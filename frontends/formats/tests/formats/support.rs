//! Ways to ask what a file was read as.

use surebox_formats::{Loaded, read_matrix, read_model};
use surebox_narrow::{Constraint, Interval, Model, Relation};

pub fn load(name: &str, text: impl AsRef<[u8]>) -> Loaded {
    read_model(name, text.as_ref(), None).unwrap_or_else(|error| panic!("{error}"))
}

/// Checks that the file is refused, with an error that starts as given after the file's name.
#[track_caller]
pub fn assert_refused(name: &str, text: impl AsRef<[u8]>, expected: &str) {
    let error = refusal(name, text);
    assert!(error.starts_with(&format!("{name}:{expected}")), "{error}");
}

#[track_caller]
pub fn refusal(name: &str, text: impl AsRef<[u8]>) -> String {
    if name.ends_with(".csv") || name.ends_with(".mtx") {
        read_matrix(name, text.as_ref()).unwrap_err().to_string()
    } else {
        read_model(name, text.as_ref(), None)
            .unwrap_err()
            .to_string()
    }
}

/// Whether the point meets every constraint, where the arithmetic is exact or the margin is wide.
pub fn satisfies(model: &Model, point: &[f64]) -> bool {
    fn holds(constraint: &Constraint, point: &[Interval]) -> bool {
        match constraint {
            Constraint::All(parts) => parts.iter().all(|part| holds(part, point)),
            Constraint::Any(parts) => parts.iter().any(|part| holds(part, point)),
            Constraint::Holds(expr, relation) => {
                let value = expr.range(point);
                match relation {
                    Relation::Equal => value.contains(0.0),
                    Relation::AtMost => value.lo() <= 0.0,
                    Relation::Below => value.lo() < 0.0,
                    _ => value.contains(value.hi().floor()),
                }
            }
            other => panic!("unknown constraint {other:?}"),
        }
    }
    assert_eq!(model.variables().len(), point.len());
    let point: Vec<_> = point.iter().map(|&x| Interval::point(x)).collect();
    model
        .constraints()
        .iter()
        .all(|constraint| holds(constraint, &point))
}

/// Checks that the point is a solution, and that moving any one coordinate spoils it.
#[track_caller]
pub fn assert_isolated_solution(model: &Model, point: &[f64]) {
    assert!(satisfies(model, point), "{point:?} is no solution");
    for index in 0..point.len() {
        let mut moved = point.to_vec();
        moved[index] += 0.25;
        assert!(!satisfies(model, &moved), "{moved:?} is a solution");
    }
}

/// The rows of a matrix file.
#[track_caller]
pub fn dense(name: &str, text: impl AsRef<[u8]>) -> Vec<Vec<Interval>> {
    let bytes = text.as_ref();
    let matrix = read_matrix(name, bytes)
        .unwrap_or_else(|error| panic!("{error} in {:?}", String::from_utf8_lossy(bytes)));
    let mut rows = vec![vec![Interval::ZERO; matrix.columns()]; matrix.rows()];
    for (row, column, value) in matrix.entries() {
        assert_eq!(
            std::mem::replace(&mut rows[row][column], value),
            Interval::ZERO
        );
    }
    rows
}

pub fn points<const N: usize>(rows: &[[f64; N]]) -> Vec<Vec<Interval>> {
    rows.iter()
        .map(|row| row.map(Interval::point).to_vec())
        .collect()
}

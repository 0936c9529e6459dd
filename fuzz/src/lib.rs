//! What must hold of a reader's result on any input, beyond not crashing.

use std::collections::HashSet;

use surebox_formats::{Error, read_matrix, read_model};

fn check_error(error: &Error) {
    assert!(!error.to_string().contains(char::is_control), "{error:?}");
}

/// Reads a model, and checks that its names differ and its objective has only its variables.
pub fn check_model(name: &str, bytes: &[u8]) {
    let model = match read_model(name, bytes, None) {
        Ok(loaded) => loaded.model,
        Err(error) => return check_error(&error),
    };
    let names: HashSet<_> = model.variables().iter().map(|x| x.name()).collect();
    assert_eq!(names.len(), model.variables().len());
    if let Some((_, objective)) = model.objective() {
        assert!(objective.variables().iter().all(|&x| x < names.len()));
    }
}

/// Reads a matrix, and checks that each entry is bounded, inside the matrix and given once.
pub fn check_matrix(name: &str, bytes: &[u8]) {
    let matrix = match read_matrix(name, bytes) {
        Ok(matrix) => matrix,
        Err(error) => return check_error(&error),
    };
    let mut places = HashSet::new();
    for (row, column, value) in matrix.entries() {
        assert!(row < matrix.rows() && column < matrix.columns());
        assert!(value.is_bounded() && places.insert((row, column)));
        if let Some(denominator) = matrix.denominator(row).filter(|&d| d < 1 << 53) {
            let scaled = value * denominator as f64;
            assert!(scaled.lo().ceil() <= scaled.hi(), "not an integer");
        }
    }
}

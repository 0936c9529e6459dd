//! Times the verified solve for `scripts/compare_linear.py`, and prints its seconds and width.
//!
//! Standard input holds `[A | b]` by columns, as little-endian doubles.

use std::io::Read;
use std::time::Duration;

use surebox_benches::best_seconds;
use surebox_linear_gs::nalgebra::{DMatrix, DVector};
use surebox_linear_gs::{System, Verdict};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut bytes = Vec::new();
    std::io::stdin().read_to_end(&mut bytes)?;
    let numbers: Vec<f64> = bytes
        .as_chunks()
        .0
        .iter()
        .map(|&x| f64::from_le_bytes(x))
        .collect();
    let size = numbers.len().isqrt();
    if bytes.len() != 8 * size * (size + 1) {
        return Err("the input is not an n by n + 1 matrix of doubles".into());
    }
    let (a, b) = numbers.split_at(size * size);
    let (a, b) = (
        DMatrix::from_column_slice(size, size, a),
        DVector::from_column_slice(b),
    );
    let solve = || System::from_matrix(&a, &b).map(|system| system.solve());
    let solution = solve()?;
    if solution.verdict() != Verdict::Unique {
        return Err(format!("the verdict is {:?}", solution.verdict()).into());
    }
    let width = solution
        .enclosure()
        .iter()
        .map(|x| x.width() / x.mag().max(1.0))
        .fold(0.0, f64::max);
    println!("{} {width}", best_seconds(Duration::from_secs(2), solve));
    Ok(())
}

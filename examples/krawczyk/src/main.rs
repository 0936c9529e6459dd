//! Solves each model that is named, with the built-in Newton stage and with Krawczyk's in its place,
//! and fails unless the answers are the same.

mod stage;

use surebox::{Pipeline, Solver, read_model};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    for path in std::env::args().skip(1) {
        let model = read_model(&path, &std::fs::read(&path)?, None)?.model;
        let pipeline = Pipeline::standard().replace("newton", stage::Krawczyk);
        let ours = Solver::new(&model).pipeline(pipeline).stats(true).solve()?;
        if ours.regions() != Solver::new(&model).solve()?.regions() {
            return Err(format!("{path}: the answers differ").into());
        }
        println!(
            "{path}: {} boxes\n{}",
            ours.regions().len(),
            ours.contractors()
        );
    }
    Ok(())
}

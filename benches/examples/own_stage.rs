//! The comparison program, with the Krawczyk stage of the manual as a further column.

#[path = "../../examples/krawczyk/src/stage.rs"]
mod stage;

use surebox::Pipeline;
use surebox_benches::compare::Comparison;

fn main() -> anyhow::Result<()> {
    Comparison::new()
        .plugin("Krawczyk", |solver, _| {
            solver.pipeline(Pipeline::standard().replace("newton", stage::Krawczyk))
        })
        .run()
}

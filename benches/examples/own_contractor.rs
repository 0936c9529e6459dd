//! The comparison program, with a contractor of one's own as a further column.

use surebox_benches::compare::Comparison;
use surebox_narrow::{Method, Narrower};

fn main() -> anyhow::Result<()> {
    Comparison::new()
        .plugin("always shave", |solver, model| {
            // Put your own `Contractor<Interval>` here.
            solver.contractor(Narrower::new(Method::Shaving, model.constraints().to_vec()))
        })
        .run()
}

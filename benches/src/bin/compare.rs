//! Times Surebox beside other solvers on the models of a manifest.

fn main() -> anyhow::Result<()> {
    surebox_benches::compare::Comparison::new().run()
}

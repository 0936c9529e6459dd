//! Every criterion group. Name one to run it alone: `cargo bench -p surebox-benches -- sweeps/`.

mod kernels;
mod linear;
mod logic;
mod newton;
mod scaling;
mod schedulers;
mod solves;
mod sweeps;

use std::time::Duration;

use criterion::Criterion;

fn main() {
    // Short runs, so that all groups together take minutes. Criterion's options override these.
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_millis(800))
        .configure_from_args();
    for group in [
        kernels::run,
        sweeps::run,
        schedulers::run,
        newton::run,
        linear::run,
        solves::run,
        scaling::run,
        logic::run,
    ] {
        group(&mut criterion);
    }
    criterion.final_summary();
}

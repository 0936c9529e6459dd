//! Whole solves of large sparse systems in a random order, as they grow.

use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput};
use surebox_benches::problems::Family::*;
use surebox_search::{Kind, Solver};

pub fn run(criterion: &mut Criterion) {
    let cases = [
        (Bratu, [100, 300, 1000]),
        (Grid, [30 * 30, 60 * 60, 90 * 90]),
        (Cube, [6 * 6 * 6, 10 * 10 * 10, 14 * 14 * 14]),
        (Resistors, [300, 1000, 3000]),
    ];
    let mut group = criterion.benchmark_group("scaling");
    group.sampling_mode(SamplingMode::Flat);
    for (family, sizes) in cases {
        for size in sizes {
            // It is built only if the filter lets this case run.
            let model = std::cell::LazyCell::new(|| family.shuffled_model(size, 1));
            group.throughput(Throughput::Elements(size as u64));
            group.bench_function(BenchmarkId::new(family.to_string(), size), |bencher| {
                let model = &*model;
                bencher.iter(|| {
                    let report = Solver::new(model)
                        .threads(1)
                        .solve()
                        .expect("the model is well formed");
                    let mut kinds = report.regions().iter().map(|region| region.kind());
                    assert!(kinds.len() > 0 && kinds.all(|kind| kind == Kind::Unique));
                });
            });
        }
    }
}

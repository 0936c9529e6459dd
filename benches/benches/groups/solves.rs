//! Whole solves on one thread, from the model to the proved roots.

use criterion::{BenchmarkId, Criterion, SamplingMode};
use surebox_benches::problems::Family::*;
use surebox_search::{Kind, Solver};

pub fn run(criterion: &mut Criterion) {
    let cases = [
        (Bratu, 30),
        (Brown, 7),
        (BroydenBanded, 100),
        (BroydenTridiagonal, 30),
        (DiscreteBoundary, 100),
        (DiscreteIntegral, 20),
        (Eco, 7),
        (Katsura, 8),
        (Troesch, 50),
        (Yamamura, 10),
    ];
    let mut group = criterion.benchmark_group("solves");
    group.sampling_mode(SamplingMode::Flat);
    for (family, size) in cases {
        let model = family.model(size);
        group.bench_function(BenchmarkId::new(family.to_string(), size), |bencher| {
            bencher.iter(|| {
                let report = Solver::new(&model)
                    .threads(1)
                    .solve()
                    .expect("the model is well formed");
                assert!(
                    report
                        .regions()
                        .iter()
                        .any(|region| region.kind() == Kind::Unique)
                );
            });
        });
    }
}

//! One interval Newton step, Jacobian included, on a small box about a root.

use criterion::{BatchSize, BenchmarkId, Criterion};
use surebox_benches::problems::Family;
use surebox_narrow::{Interval, Method, Narrower};
use surebox_propagate::{Context, Trail};

const RADIUS: f64 = 1e-5;

pub fn run(criterion: &mut Criterion) {
    let cases = [
        (Family::Katsura, 8),
        (Family::DiscreteIntegral, 20),
        (Family::DiscreteIntegral, 100),
        (Family::BroydenBanded, 100),
        (Family::BroydenBanded, 1000),
    ];
    let mut group = criterion.benchmark_group("newton");
    for (family, size) in cases {
        let mut prepared = None;
        group.bench_function(BenchmarkId::new(family.to_string(), size), |bencher| {
            let (newton, start) = prepared.get_or_insert_with(|| prepare(family, size));
            let mut trail = Trail::new();
            let step = |domains: &mut Vec<Interval>| {
                Context::new(domains, &mut trail)
                    .apply(newton)
                    .expect("the box holds a root");
                assert!(domains[0].width() < RADIUS);
            };
            bencher.iter_batched_ref(|| start.clone(), step, BatchSize::SmallInput);
        });
    }
}

fn prepare(family: Family, size: usize) -> (Narrower, Vec<Interval>) {
    let newton = Narrower::new(Method::Newton, family.model(size).constraints().to_vec());
    (newton, family.box_about_root(size, RADIUS))
}

//! The schedulers on sparse networks. Throughput is in contractor calls, so it shows the cost of one.

use criterion::{BatchSize, BenchmarkId, Criterion, Throughput};
use surebox_benches::network::sparse_network;
use surebox_propagate::{Stop, scheduler};

pub fn run(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("schedulers");
    for size in [1_000, 10_000] {
        let (network, domains) = sparse_network(size);
        for name in scheduler::NAMES {
            let scheduler = scheduler::by_name(name, 0).expect("the name is built in");
            let engine = network.clone().with_scheduler(scheduler);
            let outcome = engine.clone().run(&mut domains.clone());
            assert_eq!(outcome.stop, Stop::Fixpoint);
            group.throughput(Throughput::Elements(outcome.calls));
            let label = format!("{size} constraints, {} calls", outcome.calls);
            // A fresh engine each time, so that no scheduler learns from an earlier run.
            group.bench_function(BenchmarkId::new(*name, label), |bencher| {
                bencher.iter_batched_ref(
                    || (engine.clone(), domains.clone()),
                    |(engine, domains)| engine.run(domains),
                    BatchSize::PerIteration,
                );
            });
        }
    }
}

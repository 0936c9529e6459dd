//! One HC4 sweep of eight boxes: on the lanes, and on scalar intervals. Throughput is in boxes.

use criterion::{BenchmarkId, Criterion, Throughput};
use surebox_benches::problems::Family;
use surebox_interval_core::lanes::{Isa, Pack};
use surebox_narrow::Interval;
use surebox_narrow::internal::{Sweeper, System};

pub fn run(criterion: &mut Criterion) {
    // Boxes that a sweep narrows, but with no slice that it refutes: so both do the same work.
    let cases = [
        (Family::BroydenBanded, 30, [-0.7, 0.0], [-3.0, 3.0]),
        (Family::Katsura, 10, [0.1, 0.9], [-1.0, 1.0]),
        (Family::Bratu, 30, [0.0, 1.0], [-8.0, 8.0]),
    ];
    let mut group = criterion.benchmark_group("sweeps");
    group.throughput(Throughput::Elements(Pack::WIDTH as u64));
    for (family, size, first, others) in cases {
        let system = System::new(
            &family.model(size),
            false,
            &[surebox_narrow::Technique::Presolve],
            &|| false,
        )
        .expect("the model is well formed");
        let mut domains = vec![Interval::new(others[0], others[1]); size];
        domains[0] = Interval::new(first[0], first[1]);
        let reference = Sweeper::new(&system, None)
            .sweep(&mut domains)
            .expect("no slice is refuted");
        for isa in Isa::available().map(Some).chain([None]) {
            let mut sweeper = Sweeper::new(&system, isa);
            let left = sweeper.sweep(&mut domains).expect("no slice is refuted");
            assert!(
                (left.width() - reference.width()).abs() < 1e-9 && left != domains[size - 1],
                "{family}: {left}"
            );
            let id = BenchmarkId::new(format!("{family}-{size}"), isa.map_or("scalar", Isa::name));
            group.bench_function(id, |bencher| bencher.iter(|| sweeper.sweep(&mut domains)));
        }
    }
}

//! One HC4 sweep of eight boxes: on the lanes, and on scalar intervals. Throughput is in boxes.

use criterion::{BenchmarkId, Criterion, Throughput};
use surebox_benches::problems::Family;
use surebox_benches::sweeper::Sweeper;
use surebox_interval_core::lanes::{Isa, Pack};
use surebox_narrow::{Interval, Problem, Technique};

pub fn run(criterion: &mut Criterion) {
    let cases = [
        (Family::BroydenBanded, 30),
        (Family::Katsura, 8),
        (Family::Bratu, 30),
    ];
    let mut group = criterion.benchmark_group("sweeps");
    group.throughput(Throughput::Elements(Pack::WIDTH as u64));
    for (family, size) in cases {
        let model = family.model(size);
        let problem = Problem::builder(&model)
            .without(Technique::Presolve)
            .build();
        let problem = problem.expect("the model is well formed");
        // The first variable is narrow and the last is wide, so that a sweep narrows the box but
        // refutes no slice: the lanes and the scalars then do the same work.
        let mut domains = family.box_about_root(size, 1e-2);
        domains[0] = Interval::new(-1e-5, 1e-5) + domains[0].mid();
        domains[size - 1] += Interval::new(-1.0, 1.0);
        let reference = Sweeper::new(&problem, None)
            .sweep(&mut domains)
            .expect("no slice is refuted");
        for isa in Isa::available().map(Some).chain([None]) {
            let mut sweeper = Sweeper::new(&problem, isa);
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

//! The logic language. The `logic` program gives the ratios between these.

use criterion::{Criterion, SamplingMode};
use surebox_benches::linear::dense_chain;
use surebox_benches::logic::{PROGRAM, chain_program, first_answer, loan_query, read};

pub fn run(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("logic");
    group.sampling_mode(SamplingMode::Flat);
    let (program, chain) = (read(PROGRAM), chain_program(&dense_chain(100)));
    let queries = [
        ("naive-reverse", "reversals(1000)".into()),
        ("million-deep", "depth(1000000, _)".into()),
        ("loan-360", loan_query(360)),
        ("loan-3600", loan_query(3600)),
    ];
    for (name, query) in queries {
        group.bench_function(name, |bencher| {
            bencher.iter(|| first_answer(&program, &query))
        });
    }
    group.bench_function("chain-100-read", |bencher| bencher.iter(|| read(&chain)));
    group.bench_function("chain-100", |bencher| {
        bencher.iter(|| first_answer(&read(&chain), "chain(X)"))
    });
}

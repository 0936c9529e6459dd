//! Verified linear solving: at once, one equation at a time, and through the two-solver store.

use criterion::{BenchmarkId, Criterion};
use surebox_benches::linear::{
    dense_chain, eliminate_stepwise, loan_payment, solve_stepwise, tridiagonal,
};
use surebox_linear_gs::{Incremental, Recomputing, System, Verdict};

fn one_shot(criterion: &mut Criterion) {
    let dense = [100, 300, 1_000].map(|size| ("dense", dense_chain(size)));
    let sparse = [10_000, 100_000].map(|size| ("tridiagonal", tridiagonal(size)));
    let mut group = criterion.benchmark_group("linear/one-shot");
    for (name, equations) in dense.into_iter().chain(sparse) {
        let system = System::new(equations.len(), equations).expect("the system is well formed");
        group.bench_function(BenchmarkId::new(name, system.unknowns()), |bencher| {
            bencher.iter(|| assert_eq!(system.solve().verdict(), Verdict::Unique));
        });
    }
}

fn stepwise(criterion: &mut Criterion) {
    let chain = dense_chain(100);
    let mut group = criterion.benchmark_group("linear/rank-100");
    group.bench_function("incremental", |b| {
        b.iter(|| solve_stepwise(Incremental::new(), &chain, false))
    });
    group.bench_function("recomputing", |b| {
        b.iter(|| solve_stepwise(Recomputing::new(), &chain, false))
    });
    group.bench_function("floating-point", |b| b.iter(|| eliminate_stepwise(&chain)));
}

fn recurrence(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("linear/loan");
    for months in [360, 3_600] {
        group.bench_function(BenchmarkId::from_parameter(months), |b| {
            b.iter(|| loan_payment(months))
        });
    }
}

pub fn run(criterion: &mut Criterion) {
    one_shot(criterion);
    stepwise(criterion);
    recurrence(criterion);
}

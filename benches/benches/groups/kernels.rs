//! Single operations on each instruction set, and on scalar intervals. Throughput is in intervals.

use std::hint::black_box;

use criterion::{BenchmarkId, Criterion, Throughput};
use fastrand::Rng;
use surebox_interval_core::Interval;
use surebox_interval_core::lanes::{Isa, Kernel, Lanes, Pack};

const INTERVALS: usize = 1024;

#[derive(Clone, Copy, Debug)]
enum Operation {
    Add,
    Multiply,
    Divide,
    Square,
    Exp,
    Sin,
}

struct Map<'a> {
    operation: Operation,
    operands: &'a [[Pack; 2]],
    results: &'a mut [Pack],
}

impl Kernel for Map<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self) {
        for ([x, y], result) in self.operands.iter().zip(self.results) {
            let (x, y) = (L::load(x), L::load(y));
            let value = match self.operation {
                Operation::Add => x + y,
                Operation::Multiply => x * y,
                Operation::Divide => x.quotient(y),
                Operation::Square => x.power(2),
                Operation::Exp => x.exp(),
                Operation::Sin => x.sin(),
            };
            value.store(result);
        }
    }
}

/// The same random intervals, with this many in each pack.
fn operands(lanes: usize) -> Vec<[Pack; 2]> {
    let mut rng = Rng::with_seed(1);
    let mut packs = vec![[Pack::splat(Interval::ONE); 2]; INTERVALS / lanes];
    for index in 0..INTERVALS {
        for pack in &mut packs[index / lanes] {
            let lo = 8.0 * rng.f64() - 4.0;
            pack.set(index % lanes, Interval::new(lo, lo + rng.f64()));
        }
    }
    packs
}

pub fn run(criterion: &mut Criterion) {
    use Operation::*;
    let mut group = criterion.benchmark_group("kernels");
    group.throughput(Throughput::Elements(INTERVALS as u64));
    for operation in [Add, Multiply, Divide, Square, Exp, Sin] {
        for isa in Isa::available().map(Some).chain([None]) {
            let operands = operands(isa.map_or(1, |_| Pack::WIDTH));
            let mut results = vec![Pack::splat(Interval::ZERO); operands.len()];
            let id = BenchmarkId::new(
                format!("{operation:?}").to_lowercase(),
                isa.map_or("scalar", Isa::name),
            );
            group.bench_function(id, |bencher| {
                bencher.iter(|| {
                    let map = Map {
                        operation,
                        operands: black_box(&operands),
                        results: black_box(&mut results),
                    };
                    match isa {
                        Some(isa) => isa.run(map),
                        None => map.run::<Interval>(),
                    }
                });
            });
        }
    }
}

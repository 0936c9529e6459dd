//! Table 1 of Chiu and Lee: a dense system that arrives one equation per step.
//!
//! Prints a Markdown table. The arguments are the ranks, if the default ones are not wanted.

use std::time::Duration;

use peak_alloc::PeakAlloc;
use surebox_benches::best_seconds;
use surebox_benches::linear::{dense_chain, eliminate_stepwise, solve_stepwise};
use surebox_linear_gs::{Equation, Inconsistent, Incremental, Recomputing};

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

const RANKS: [usize; 14] = [
    10, 20, 30, 40, 50, 60, 70, 80, 90, 100, 200, 300, 500, 1_000,
];
/// The recomputing solver takes time n⁴, which is minutes beyond this.
const MAX_RECOMPUTED: usize = 500;
/// Growth is measured from the first rank of at least this.
const BASE_RANK: usize = 100;
const PATIENCE: Duration = Duration::from_millis(300);

/// The peak megabytes of the incremental solver, and the widest result.
fn footprint(chain: &[Equation], marked: bool) -> Result<(f64, f64), Inconsistent> {
    HEAP.reset_peak_usage();
    let before = HEAP.current_usage();
    let domains = solve_stepwise(Incremental::new(), chain, marked)?;
    let widths = domains.iter().map(|x| x.width() / x.mag().max(1.0));
    Ok((
        (HEAP.peak_usage() - before) as f64 / 1e6,
        widths.fold(0.0, f64::max),
    ))
}

/// Prints a row, and returns the figures whose growth is reported.
fn measure(rank: usize) -> Result<[f64; 3], Inconsistent> {
    let chain = dense_chain(rank);
    let ((memory, width), (marked_memory, _)) =
        (footprint(&chain, false)?, footprint(&chain, true)?);
    let milliseconds = |run: &dyn Fn() -> bool| 1e3 * best_seconds(PATIENCE, run);
    let incremental = milliseconds(&|| solve_stepwise(Incremental::new(), &chain, false).is_ok());
    let marked = milliseconds(&|| solve_stepwise(Incremental::new(), &chain, true).is_ok());
    let plain = 1e3 * best_seconds(PATIENCE, || eliminate_stepwise(&chain));
    let recomputing = if rank <= MAX_RECOMPUTED {
        let time = milliseconds(&|| solve_stepwise(Recomputing::new(), &chain, false).is_ok());
        format!("{time:.3} | {:.1}", time / incremental)
    } else {
        "- | -".into()
    };
    println!(
        "| {rank} | {incremental:.3} | {recomputing} | {plain:.3} | {marked:.3} | {memory:.2} | {marked_memory:.2} | {width:.1e} |"
    );
    Ok([incremental, memory, marked_memory])
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let parse = |text: String| text.parse().map_err(|_| format!("`{text}` is not a rank"));
    let chosen: Vec<usize> = std::env::args()
        .skip(1)
        .map(parse)
        .collect::<Result<_, _>>()?;
    println!(
        "| rank | incremental, ms | recomputing, ms | speed-up | floating point, ms | with marks, ms | MB | with marks, MB | width |"
    );
    println!("{}|", "| --: ".repeat(9));
    let mut large = Vec::new();
    for &rank in if chosen.is_empty() {
        &RANKS[..]
    } else {
        &chosen
    } {
        let figures = measure(rank)?;
        large.extend((rank >= BASE_RANK).then_some((rank as f64, figures)));
    }
    if let [(from, first), .., (to, last)] = large[..] {
        let [time, memory, marked] = [0, 1, 2].map(|k| (last[k] / first[k]).log(to / from));
        println!(
            "\nFrom rank {from} to {to}, time grows as n^{time:.2} and memory as n^{memory:.2} (with marks, n^{marked:.2})."
        );
    }
    Ok(())
}

//! Times the logic language against the linear solver alone, against itself, and against SWI-Prolog.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use clap::Parser;
use surebox_benches::best_seconds;
use surebox_benches::linear::{dense_chain, solve_stepwise};
use surebox_benches::logic::{INFERENCES, PROGRAM, chain_program, first_answer, loan_query, read};
use surebox_clp::{Error, Program};
use surebox_linear_gs::Incremental;

const PATIENCE: Duration = Duration::from_secs(2);
const REVERSALS: u64 = 20_000;

/// Time the logic language. Each figure is the best of the runs that fit in two seconds.
#[derive(Parser)]
struct Arguments {
    /// SWI-Prolog's program, to compare naive reverse with
    #[arg(long, value_name = "PATH")]
    swipl: Option<PathBuf>,
}

fn row(what: &str, seconds: f64, note: &str) {
    println!("| {what} | {:.2} ms | {note} |", 1e3 * seconds);
}

/// The best time that SWI-Prolog reports for itself, so that its start-up is left out.
fn swi_seconds(swipl: &Path) -> Result<f64> {
    let mut file = tempfile::Builder::new().suffix(".pl").tempfile()?;
    file.write_all(PROGRAM.as_bytes())?;
    let goal = format!(
        "findall(T, (between(1, 5, _), get_time(A), reversals({REVERSALS}), get_time(B), T is B - A), Ts), min_list(Ts, Best), print(Best)"
    );
    let mut command = Command::new(swipl);
    command
        .args(["-O", "-q", "-g", &goal, "-t", "halt"])
        .arg(file.path());
    let output = command
        .output()
        .with_context(|| format!("cannot run {}", swipl.display()))?;
    let seconds = String::from_utf8_lossy(&output.stdout).trim().parse();
    seconds.with_context(|| {
        format!(
            "no time was printed: {}",
            String::from_utf8_lossy(&output.stderr)
        )
    })
}

fn naive_reverse(program: &Program, swipl: Option<&Path>) -> Result<()> {
    let speed = |seconds| {
        format!(
            "{:.1} million inferences a second",
            (REVERSALS * INFERENCES) as f64 / seconds / 1e6
        )
    };
    let ours = best_seconds(PATIENCE, || {
        first_answer(program, &format!("reversals({REVERSALS})"))
    });
    row("naive reverse", ours, &speed(ours));
    if let Some(theirs) = swipl.map(swi_seconds).transpose()? {
        row(
            "naive reverse in SWI-Prolog",
            theirs,
            &format!(
                "{}; we take {:.2} times as long",
                speed(theirs),
                ours / theirs
            ),
        );
    }
    Ok(())
}

fn chain() -> Result<()> {
    let equations = dense_chain(100);
    let text = chain_program(&equations);
    let solve = || solve_stepwise(Incremental::new(), &equations, false);
    let run = || first_answer(&read(&text), "chain(X)");
    let (expected, found) = (solve()?[0], run().get("X").and_then(|x| x.range()));
    ensure!(
        found.is_some_and(|x| x.intersects(expected) && x.width() < 1e-9),
        "the two answers differ"
    );
    let (reading, solving) = (
        best_seconds(PATIENCE, || read(&text)),
        best_seconds(PATIENCE, solve),
    );
    let whole = best_seconds(PATIENCE, run);
    row("rank-100 chain: reading", reading, "");
    row("rank-100 chain: linear-gs alone", solving, "");
    row(
        "rank-100 chain as a program",
        whole,
        &format!("{:.2} times their sum", whole / (reading + solving)),
    );
    Ok(())
}

fn main() -> Result<()> {
    let (arguments, program) = (Arguments::parse(), read(PROGRAM));
    println!("| Benchmark | Time | |\n| --- | ---: | --- |");
    naive_reverse(&program, arguments.swipl.as_deref())?;
    chain()?;

    let [short, long] = [360, 3600]
        .map(|months| best_seconds(PATIENCE, || first_answer(&program, &loan_query(months))));
    row("recurrence of 360 steps", short, "");
    row(
        "recurrence of 3,600 steps",
        long,
        &format!("{:.1} times as long", long / short),
    );

    row(
        "recursion a million deep",
        best_seconds(PATIENCE, || first_answer(&program, "depth(1000000, _)")),
        "",
    );
    let start = Instant::now();
    let ending = program.query("endless(0, _)")?.next();
    ensure!(
        matches!(ending, Some(Err(Error::Memory(_)))),
        "an endless recursion gave {ending:?}"
    );
    row(
        "endless recursion",
        start.elapsed().as_secs_f64(),
        "ends at the memory budget",
    );
    Ok(())
}

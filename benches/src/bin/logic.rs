//! Times the logic language against the linear solver alone, against itself, and against SWI-Prolog.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use clap::Parser;
use surebox_benches::best_seconds;
use surebox_benches::linear::{dense_chain, solve_stepwise};
use surebox_benches::logic::{
    INFERENCES, LINEAR_PROGRAM, LINEAR_QUERIES, PROGRAM, chain_program, first_answer, loan_query,
    read,
};
use surebox_clp::{Error, Interval, Program};
use surebox_linear_gs::Incremental;

const PATIENCE: Duration = Duration::from_secs(2);
const REVERSALS: u64 = 20_000;

/// Time the logic language. Each figure is the best of the runs that fit in two seconds.
#[derive(Parser)]
struct Arguments {
    /// SWI-Prolog's program, to compare naive reverse and the linear programs with
    #[arg(long, value_name = "PATH")]
    swipl: Option<PathBuf>,
}

fn row(what: &str, seconds: f64, note: &str) {
    println!("| {what} | {:.2} ms | {note} |", 1e3 * seconds);
}

/// The best time that SWI-Prolog reports for itself, so that its start-up is left out, and the value
/// that the goal gives to `X`.
fn in_swi(swipl: &Path, program: &str, goal: &str) -> Result<(f64, f64)> {
    let mut file = tempfile::Builder::new().suffix(".pl").tempfile()?;
    file.write_all(program.as_bytes())?;
    let goal = format!(
        "findall(T-X, (between(1, 5, _), get_time(A), once(({goal})), get_time(B), T is B - A), Runs), keysort(Runs, [Best-Y|_]), format('~w ~w', [Best, Y])"
    );
    let mut command = Command::new(swipl);
    command
        .args(["-O", "-q", "-g", &goal, "-t", "halt"])
        .arg(file.path());
    let output = command
        .output()
        .with_context(|| format!("cannot run {}", swipl.display()))?;
    let text = String::from_utf8_lossy(&output.stdout);
    let numbers = text
        .trim()
        .split_once(' ')
        .and_then(|(a, b)| Some((a.parse().ok()?, b.parse().ok()?)));
    numbers.with_context(|| {
        format!(
            "no time was printed: {}",
            String::from_utf8_lossy(&output.stderr)
        )
    })
}

fn linear_programs(swipl: Option<&Path>) -> Result<()> {
    let program = read(LINEAR_PROGRAM);
    for query in LINEAR_QUERIES {
        let ours = best_seconds(PATIENCE, || first_answer(&program, query));
        row(query, ours, "");
        if let Some((theirs, value)) = swipl
            .map(|swipl| in_swi(swipl, LINEAR_PROGRAM, query))
            .transpose()?
        {
            let answer = first_answer(&program, query);
            let is_near = |x: Interval| (x.mid() - value).abs() + x.width() <= 1e-6 * value.abs();
            let agrees = answer.get("X").and_then(|x| x.range()).is_some_and(is_near);
            ensure!(
                agrees && !answer.is_conditional(),
                "{query} gives {answer}, and {value} in SWI-Prolog"
            );
            row(
                &format!("{query} in SWI-Prolog"),
                theirs,
                &format!("{:.1} times as long", theirs / ours),
            );
        }
    }
    Ok(())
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
    let goal = format!("reversals({REVERSALS}), X = 0");
    if let Some((theirs, _)) = swipl
        .map(|swipl| in_swi(swipl, PROGRAM, &goal))
        .transpose()?
    {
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
    linear_programs(arguments.swipl.as_deref())?;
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

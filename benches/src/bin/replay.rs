//! Simulates the speed-up on many cores, by replaying search trees that were recorded on one.

use std::fs;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};
use clap::Parser;
use surebox_benches::compare::{Case, cell, geometric_mean, seconds};
use surebox_benches::replay::Tree;
use surebox_formats::read_model;

/// Simulate the parallel search on more cores than this machine has.
#[derive(Parser)]
struct Arguments {
    /// Models, or manifests of them (.jsonl)
    #[arg(required = true)]
    files: Vec<PathBuf>,

    /// The numbers of cores to simulate
    #[arg(long, value_delimiter = ',', default_value = "2,16,64")]
    cores: Vec<usize>,

    /// The time that an idle thread takes to start on a node
    #[arg(long, value_name = "SECONDS", default_value = "0.00005", value_parser = seconds)]
    latency: Duration,

    /// Leave out searches shorter than this
    #[arg(long, value_name = "SECONDS", default_value = "0", value_parser = seconds)]
    at_least: Duration,

    /// Leave out searches longer than this
    #[arg(long, value_name = "SECONDS", default_value = "20", value_parser = seconds)]
    timeout: Duration,
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let mut models = Vec::new();
    for file in &arguments.files {
        match file.extension() {
            Some(extension) if extension == "jsonl" => {
                models.extend(Case::read_all(file)?.into_iter().map(|case| case.model))
            }
            _ => models.push(file.clone()),
        }
    }
    println!(
        "**Simulation**, not a measurement: trees recorded on one thread, replayed under work stealing.\n"
    );
    let titles: String = arguments
        .cores
        .iter()
        .map(|cores| format!(" {cores} cores |"))
        .collect();
    println!(
        "| Model | Nodes | One thread (s) |{titles}\n| --- | ---: | ---: |{}",
        " ---: |".repeat(arguments.cores.len())
    );
    let cells = |ratios: &[f64]| {
        ratios
            .iter()
            .map(|ratio| format!(" {ratio:.2} |"))
            .collect::<String>()
    };
    let mut rows = Vec::new();
    for path in &models {
        let name = path.display().to_string();
        let bytes = fs::read(path).with_context(|| format!("cannot read {name}"))?;
        let recorded = Tree::record(&read_model(&name, &bytes, None)?.model, arguments.timeout)?;
        let Some((tree, time)) = recorded.filter(|(_, time)| *time >= arguments.at_least) else {
            eprintln!("left out: {name}");
            continue;
        };
        let latency =
            (tree.work() as f64 * arguments.latency.div_duration_f64(time)).min(1e15) as u64;
        let ratios: Vec<f64> = arguments
            .cores
            .iter()
            .map(|&cores| tree.speed_up(cores, latency))
            .collect();
        let stem = cell(&path.file_stem().unwrap_or_default().to_string_lossy());
        println!(
            "| {stem} | {} | {:.3} |{}",
            tree.nodes(),
            time.as_secs_f64(),
            cells(&ratios)
        );
        rows.push(ratios);
    }
    let means = (0..arguments.cores.len())
        .filter_map(|column| geometric_mean(rows.iter().map(|row| row[column])));
    println!(
        "| Geometric mean | | |{}",
        cells(&means.collect::<Vec<_>>())
    );
    Ok(())
}

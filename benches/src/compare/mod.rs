//! The comparison with other solvers: whole processes, taking turns, with their answers checked.

mod contender;
mod finding;
mod manifest;
mod phc;
mod plot;
mod plugin;
mod scip;
mod table;

use std::fs;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::Parser;
use surebox_search::{Model, Solver};

use contender::{Contender, Kind};
pub use finding::Finding;
pub use manifest::Case;
pub use table::{Column, Results, Row, Time, cell, geometric_mean};

/// Time Surebox beside other solvers, and check that their answers agree.
#[derive(Parser)]
struct Arguments {
    /// JSON Lines, each with "args": ["solve" or "optimize", a model's path from the manifest]
    manifest: PathBuf,

    /// The surebox program
    #[arg(long, value_name = "PATH", default_value = "target/release/surebox")]
    surebox: PathBuf,

    /// An installed ibexsolve or ibexopt. On each model the fastest peer is the baseline
    #[arg(long, value_name = "NAME=PATH", value_parser = named)]
    peer: Vec<(String, String)>,

    /// A Python that has PySCIPOpt, to race SCIP as a peer on .nl files
    #[arg(long, value_name = "PATH")]
    scip: Option<PathBuf>,

    /// An installed phc, to race PHCpack's blackbox solver as a peer on polynomial systems
    #[arg(long, value_name = "PATH")]
    phc: Option<PathBuf>,

    /// The models that are raced at once
    #[arg(long, value_name = "N", default_value = "1")]
    jobs: NonZeroUsize,

    /// A further column with these options of surebox, as in 'avx2=--isa avx2'
    #[arg(long, value_name = "NAME=OPTIONS", value_parser = named)]
    variant: Vec<(String, String)>,

    /// The threads of each of our columns that does not name its own
    #[arg(long, value_name = "N", default_value = "1")]
    threads: NonZeroUsize,

    /// The limit on one run. A program that meets it is not run again on that model
    #[arg(long, value_name = "SECONDS", default_value = "20", value_parser = seconds)]
    timeout: Duration,

    /// The runs of each program on each model, of which the median counts
    #[arg(long, value_name = "N", default_value = "3")]
    repeat: NonZeroUsize,

    /// Take only the models whose path holds one of these
    #[arg(long, value_name = "TEXTS", value_delimiter = ',')]
    only: Vec<String>,

    /// Leave out of the ratios each model whose baseline is quicker than this
    #[arg(long, value_name = "SECONDS", default_value = "0", value_parser = seconds)]
    at_least: Duration,

    /// Where the table (.md) and the plot (.svg) go, named after the manifest
    #[arg(long, value_name = "FOLDER", default_value = "target/comparison")]
    out: PathBuf,
}

fn named(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text
        .split_once('=')
        .filter(|(name, _)| !name.is_empty())
        .ok_or("expected a name, `=` and a value")?;
    Ok((name.into(), value.into()))
}

/// Reads an option that is a time.
pub fn seconds(text: &str) -> Result<Duration> {
    Ok(Duration::try_from_secs_f64(text.parse()?)?)
}

/// Changes a solver before it runs on the model.
pub type Plugin = for<'a> fn(Solver<'a>, &'a Model) -> Solver<'a>;

/// The comparison program.
#[derive(Default)]
#[must_use = "nothing happens until `run`"]
pub struct Comparison {
    plugins: Vec<(&'static str, Plugin)>,
}

impl Comparison {
    /// With the columns that the command line names.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a column. It is timed as a whole process too: this program starts itself again.
    pub fn plugin(mut self, name: &'static str, plugin: Plugin) -> Self {
        self.plugins.push((name, plugin));
        self
    }

    /// Reads the command line, runs the comparison, and fails if a program did or two disagree.
    pub fn run(self) -> Result<()> {
        if let Some(result) = plugin::run_if_asked(&self.plugins) {
            return result;
        }
        let arguments = Arguments::parse();
        let contenders = self.contenders(&arguments)?;
        let mut cases = Case::read_all(&arguments.manifest)?;
        let is_wanted = |case: &Case| {
            arguments
                .only
                .iter()
                .any(|text| case.model.to_string_lossy().contains(text))
        };
        cases.retain(|case| arguments.only.is_empty() || is_wanted(case));
        ensure!(!cases.is_empty(), "there is no model to run");
        fs::create_dir_all(&arguments.out)
            .with_context(|| format!("cannot create {}", arguments.out.display()))?;

        let columns = contenders.iter().map(|contender| Column {
            name: contender.name.clone(),
            is_peer: contender.kind.is_peer(),
        });
        let mut results = Results {
            columns: columns.collect(),
            rows: Vec::new(),
            timeout: arguments.timeout.as_secs_f64(),
            at_least: arguments.at_least.as_secs_f64(),
        };
        let save = |extension: &str, text: String| {
            let stem = arguments
                .manifest
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy();
            let path = arguments.out.join(format!("{stem}.{extension}"));
            fs::write(&path, text).with_context(|| format!("cannot write {}", path.display()))
        };
        let (next, (sender, measured)) = (AtomicUsize::new(0), mpsc::channel());
        std::thread::scope(|scope| {
            let (next, cases, contenders, arguments) = (&next, &cases, &contenders, &arguments);
            for sender in vec![sender; arguments.jobs.get()] {
                let places = std::iter::repeat_with(|| next.fetch_add(1, Relaxed))
                    .take_while(|place| *place < cases.len());
                let mut rows =
                    places.map(|place| (place, measure(&cases[place], contenders, arguments)));
                scope.spawn(move || rows.all(|row| sender.send(row).is_ok()));
            }
            let mut places = Vec::new();
            for (place, row) in measured {
                let (row, rank) = (row?, places.partition_point(|other| *other < place));
                eprintln!(
                    "{}/{} {}",
                    places.len() + 1,
                    cases.len(),
                    results.line(&row)
                );
                places.insert(rank, place);
                results.rows.insert(rank, row);
                // After each model, so that an interrupted run keeps what it has.
                save("md", results.table())?;
                save("svg", results.plot())?;
            }
            anyhow::Ok(())
        })?;
        print!("{}", results.table());
        let faults = results
            .rows
            .iter()
            .filter(|row| !row.faults.is_empty())
            .count();
        ensure!(
            faults == 0,
            "on {faults} of the models a program failed or the answers disagree"
        );
        Ok(())
    }

    fn contenders(&self, arguments: &Arguments) -> Result<Vec<Contender>> {
        let threads = arguments.threads.to_string();
        let peers = arguments
            .peer
            .iter()
            .map(|(name, path)| Contender::new(name, Kind::Ibex, path.into(), Vec::new()));
        let scip = (arguments.scip.iter())
            .map(|python| Contender::new("SCIP", Kind::Scip, python.clone(), Vec::new()));
        let phc = (arguments.phc.iter())
            .map(|program| Contender::new("PHCpack", Kind::Phc, program.clone(), Vec::new()));
        let default = [("surebox".into(), String::new())];
        let variants = default
            .iter()
            .chain(&arguments.variant)
            .map(|(name, text)| {
                let mut options: Vec<String> = text.split_whitespace().map(Into::into).collect();
                if !options.iter().any(|option| option.starts_with("--threads")) {
                    options.extend(["--threads".into(), threads.clone()]);
                }
                Contender::new(name, Kind::Surebox, arguments.surebox.clone(), options)
            });
        let this = std::env::current_exe()?;
        let plugins = self.plugins.iter().enumerate().map(|(index, (name, _))| {
            Contender::new(
                name,
                Kind::Plugin,
                this.clone(),
                vec![index.to_string(), threads.clone()],
            )
        });
        Ok(peers
            .chain(scip)
            .chain(phc)
            .chain(variants)
            .chain(plugins)
            .collect())
    }
}

fn measure(case: &Case, contenders: &[Contender], arguments: &Arguments) -> Result<Row> {
    let mut samples = vec![Vec::new(); contenders.len()];
    let mut findings: Vec<Option<Finding>> = vec![None; contenders.len()];
    let (mut endings, mut faults) = (vec![None; contenders.len()], Vec::new());
    for round in 0..arguments.repeat.get() {
        // Each round starts with another program, so that none always meets a cold cache.
        for index in (0..contenders.len()).map(|turn| (turn + round) % contenders.len()) {
            if endings[index].is_some() {
                continue;
            }
            match contenders[index].run(case, arguments.timeout)? {
                Ok(Some((seconds, finding))) => {
                    samples[index].push(seconds);
                    findings[index] = Some(finding);
                }
                Ok(None) => endings[index] = Some(Time::Unfinished),
                Err(why) => {
                    endings[index] = Some(Time::Failed);
                    faults.push(format!("{} failed: {why}", contenders[index].name));
                }
            }
        }
    }
    let finished: Vec<_> = contenders
        .iter()
        .zip(&findings)
        .filter_map(|(who, finding)| Some((who, finding.as_ref()?)))
        .collect();
    for (index, (a, first)) in finished.iter().enumerate() {
        for (b, second) in finished[index + 1..]
            .iter()
            .filter(|(b, _)| !b.kind.is_peer())
        {
            faults.extend(
                first
                    .conflict(second)
                    .map(|why| format!("{} and {} disagree: {why}", a.name, b.name)),
            );
        }
    }
    let times =
        samples
            .into_iter()
            .zip(endings)
            .zip(&findings)
            .map(|((mut samples, ending), finding)| {
                samples.sort_by(f64::total_cmp);
                ending.unwrap_or_else(|| Time::Finished {
                    seconds: (samples[(samples.len() - 1) / 2] + samples[samples.len() / 2]) / 2.0,
                    is_proved: finding
                        .as_ref()
                        .is_some_and(|finding| finding.undecided == 0),
                })
            });
    let name = case
        .model
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into();
    Ok(Row {
        name,
        times: times.collect(),
        faults,
    })
}

//! `surebox linear`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{panic, thread};

use num_integer::Integer;
use serde::Serialize;
use surebox_formats::{Matrix, Pairing};
use surebox_linear_gs::{Interval, Solution, System, Verdict};

use crate::console::{self, Output};
use crate::exit::{Failure, Outcome};
use crate::input;
use crate::interrupt::Interrupt;
use crate::options::Options;
use crate::report::json::{self, Kind, ReportedBox};
use crate::report::text::{count, table, value};
use crate::watchdog;

#[derive(clap::Args)]
pub struct Linear {
    /// The coefficients: a Matrix Market or CSV file, or - for standard input
    #[arg(value_name = "A")]
    matrix: PathBuf,

    /// The right-hand side: one column, or one row
    #[arg(value_name = "b")]
    right_side: PathBuf,

    /// Let each entry of A and b vary by this share of itself, such as 1% or 0.01
    #[arg(long, value_name = "SHARE", value_parser = share, default_value = "0")]
    tolerance: f64,
}

/// An upper bound on the share that the text gives.
fn share(text: &str) -> Result<f64, &'static str> {
    let (number, unit) = text
        .strip_suffix('%')
        .map_or((text, 1.0), |number| (number, 100.0));
    let number = number
        .parse::<Interval>()
        .ok()
        .filter(|x| x.lo() >= 0.0 && x.is_bounded());
    number
        .map(|x| (x / unit).hi())
        .ok_or("expected a share of at least 0, such as 1% or 0.01")
}

#[derive(Serialize)]
struct Fields<'a> {
    variables: &'a [String],
    /// What the header of A calls each variable.
    #[serde(skip_serializing_if = "Option::is_none")]
    labels: Option<Vec<String>>,
    boxes: Vec<ReportedBox<'a>>,
    message: &'a str,
    stats: Stats,
}

#[derive(Serialize)]
struct Stats {
    nodes: u32,
    seconds: f64,
}

impl Linear {
    pub fn run(&self, options: &Options, out: &mut Output) -> Result<Outcome, Failure> {
        if input::is_standard_input(&self.matrix) && input::is_standard_input(&self.right_side) {
            return Err(Failure::Unsuitable(
                "only one of A and b can be standard input".into(),
                None,
            ));
        }
        let (started, interrupt) = (Instant::now(), Interrupt::catch());
        let load = || {
            Ok((
                input::matrix(&self.matrix)?,
                input::matrix(&self.right_side)?,
            ))
        };
        let (a, b) = watchdog::guard::<Result<_, Failure>>(options, started, &interrupt, load)?;
        self.check_sizes(&a, &b)?;
        let uncertain = a.is_uncertain() || b.is_uncertain() || self.tolerance > 0.0;
        let time_left = options
            .timeout
            .map(|limit| limit.saturating_sub(started.elapsed()));
        let solution = solve_within(self.system(&a, &b)?, time_left, interrupt);

        let verdict = solution.as_ref().map(Solution::verdict);
        let (kind, message) = meaning(verdict, uncertain);
        let outcome = if matches!(kind, Some(Kind::Pending)) {
            Outcome::Stopped
        } else {
            Outcome::Finished
        };
        let everything = vec![Interval::ENTIRE; a.columns()];
        let bounds = solution
            .as_ref()
            .map_or(&everything[..], Solution::enclosure);
        let variables: Vec<_> = (1..=a.columns())
            .map(|index| format!("x({index})"))
            .collect();
        let fields = Fields {
            variables: &variables,
            labels: a.column_labels(),
            boxes: kind
                .map(|kind| ReportedBox { kind, bounds })
                .into_iter()
                .collect(),
            message,
            stats: Stats {
                nodes: 1,
                seconds: started.elapsed().as_secs_f64(),
            },
        };
        if options.json {
            json::write(out, outcome, fields)?;
        } else {
            fields.write(out)?;
        }
        Ok(outcome)
    }

    fn check_sizes(&self, a: &Matrix, b: &Matrix) -> Result<(), Failure> {
        if [(a.rows(), 1), (1, a.rows())].contains(&(b.rows(), b.columns())) {
            return Ok(());
        }
        let message = format!(
            "{} has {}, so {} must be one column of {}, but it has {} and {}",
            input::name(&self.matrix),
            count(a.rows(), "row", "rows"),
            input::name(&self.right_side),
            count(a.rows(), "value", "values"),
            count(b.rows(), "row", "rows"),
            count(b.columns(), "column", "columns"),
        );
        let help = "if its commas are decimal marks, make `sep=;` its first line";
        Err(Failure::Unsuitable(
            message,
            (b.rows() == a.rows() && b.columns() == 2).then_some(help),
        ))
    }

    /// The row of A that each value of b belongs to.
    fn rows_of_values(&self, a: &Matrix, b: &Matrix) -> Result<Vec<usize>, Failure> {
        let (matrix, values) = (input::name(&self.matrix), input::name(&self.right_side));
        match a.pair_with(b) {
            Pairing::Reordered(rows) => {
                console::note(format_args!(
                    "{values} has the labels of {matrix} in another order, so they are paired by label"
                ));
                return Ok(rows);
            }
            Pairing::Conflict(cause) => {
                return Err(Failure::Unsuitable(
                    format!("the labels of {matrix} and {values} do not match: {cause}"),
                    Some("give both the same labels, or remove those of b to pair them in order"),
                ));
            }
            Pairing::Unrelated(row, value) => console::warn(format_args!(
                "{matrix} and {values} share no label, so they are paired in order: `{row}` with `{value}`, and so on"
            )),
            _ => {}
        }
        Ok((0..a.rows()).collect())
    }

    fn system(&self, a: &Matrix, b: &Matrix) -> Result<System, Failure> {
        let rows = self.rows_of_values(a, b)?;
        let mut right_side = vec![Interval::ZERO; a.rows()];
        let mut denominators = vec![Some(1); a.rows()];
        for (row, column, value) in b.entries() {
            let place = rows[row + column];
            (right_side[place], denominators[place]) = (value, b.denominator(row));
        }
        let factors = clearing_factors(a, &right_side, &denominators);
        let spread = 1.0 + Interval::new(-self.tolerance, self.tolerance);
        let adjust = |row: usize, value: Interval| match factors[row] {
            _ if self.tolerance > 0.0 => value * spread,
            Some(factor) if factor > 1.0 => integers(value * factor),
            _ => value,
        };
        for (row, value) in right_side.iter_mut().enumerate() {
            *value = adjust(row, *value);
        }
        let entries = a
            .entries()
            .map(|(row, column, value)| (row, column, adjust(row, value)));
        System::from_triplets(a.rows(), a.columns(), entries, &right_side)
            .map_err(|error| Failure::Unsuitable(error.to_string(), None))
    }
}

/// The integers in an interval.
fn integers(x: Interval) -> Interval {
    Interval::new(x.lo().ceil(), x.hi().floor())
}

/// For each equation, a factor that turns all its decimals into integers that doubles hold. Exact
/// entries give a tighter solution, and let a dependent equation be recognised.
fn clearing_factors(
    a: &Matrix,
    right_side: &[Interval],
    denominators: &[Option<u64>],
) -> Vec<Option<f64>> {
    const LARGEST: u64 = 1 << 50;
    let mut sizes: Vec<f64> = right_side.iter().map(|value| value.mag()).collect();
    for (row, _, value) in a.entries() {
        sizes[row] = sizes[row].max(value.mag());
    }
    let factor = |(row, size): (usize, f64)| {
        let (left, right) = (a.denominator(row)?, denominators[row]?);
        let factor = u128::from(left).lcm(&right.into());
        (factor <= LARGEST.into() && factor as f64 * size <= LARGEST as f64)
            .then_some(factor as f64)
    };
    sizes.into_iter().enumerate().map(factor).collect()
}

/// `None` if time runs out or a signal comes, in which case the solving thread ends with the process.
fn solve_within(system: System, limit: Option<Duration>, interrupt: Interrupt) -> Option<Solution> {
    const TICK: Duration = Duration::from_millis(20);
    let started = Instant::now();
    let (sender, receiver) = mpsc::channel();
    let solver = thread::spawn(move || sender.send(system.solve()).is_ok());
    loop {
        let left = limit.map_or(TICK, |limit| limit.saturating_sub(started.elapsed()));
        match receiver.recv_timeout(left.min(TICK)) {
            Ok(solution) => return Some(solution),
            Err(RecvTimeoutError::Disconnected) => panic::resume_unwind(solver.join().err()?),
            Err(_) if left.is_zero() || interrupt.flag().load(Relaxed) => return None,
            Err(_) => {}
        }
    }
}

/// The kind of the one box, if there is one, and what the verdict says in plain words.
fn meaning(verdict: Option<Verdict>, uncertain: bool) -> (Option<Kind>, &'static str) {
    let (kind, message) = match verdict {
        Some(Verdict::Inconsistent) => {
            return (None, "No solution: the equations are proved inconsistent.");
        }
        Some(Verdict::Unique) if uncertain => (
            Kind::Exists,
            "Proved: each system within the tolerances has exactly one solution, and it lies in these ranges.",
        ),
        Some(Verdict::Unique) => (
            Kind::Unique,
            "Proved: there is exactly one solution. Every digit shown is certain.",
        ),
        Some(Verdict::AtMostOne) => (
            Kind::Unknown,
            "Proved: there is at most one solution, and none elsewhere. The surplus equations could not be confirmed.",
        ),
        Some(Verdict::Underdetermined) => {
            (Kind::Exists, "Proved: there are infinitely many solutions.")
        }
        Some(Verdict::TooLarge) => (
            Kind::Pending,
            "Stopped: the factors of the matrix would be too large.",
        ),
        Some(_) => (
            Kind::Unknown,
            "Not proved: the matrix is singular, may be so within its tolerances, or is too ill-conditioned.",
        ),
        None => (Kind::Pending, "Stopped early, with nothing proved."),
    };
    (Some(kind), message)
}

impl Fields<'_> {
    fn write(&self, out: &mut Output) -> io::Result<()> {
        writeln!(out, "{}", self.message)?;
        match self.boxes.first() {
            Some(found) if !found.bounds.iter().all(|x| x.is_entire()) => {
                let name = |(index, variable): (usize, &String)| match &self.labels {
                    Some(labels) => format!("{variable} {}", labels[index]),
                    None => variable.clone(),
                };
                let names: Vec<_> = self.variables.iter().enumerate().map(name).collect();
                table(out, &names, |index| value(found.bounds[index]))
            }
            _ => Ok(()),
        }
    }
}

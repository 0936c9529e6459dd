//! The options that stop a search early.

use std::num::NonZeroU64;
use std::time::Instant;

use surebox_search::Limits;

use crate::options::Options;

#[derive(clap::Args)]
#[command(next_help_heading = "Limits")]
pub struct SearchLimits {
    /// Stop after exploring this many boxes
    #[arg(long, value_name = "N")]
    max_nodes: Option<u64>,

    /// Stop after this many proved boxes
    #[arg(long, value_name = "N")]
    max_solutions: Option<NonZeroU64>,

    /// Stop before the boxes take more memory than this, such as 500M or 8G
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    max_memory: Option<u64>,
}

fn bytes(text: &str) -> Result<u64, &'static str> {
    const EXPECTED: &str = "expected a size such as 500M or 8G";
    let text = text.to_ascii_uppercase();
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = &text[number.len()..];
    let power = match unit
        .strip_suffix("IB")
        .or(unit.strip_suffix('B'))
        .unwrap_or(unit)
    {
        "" => 0,
        "K" => 1,
        "M" => 2,
        "G" => 3,
        "T" => 4,
        _ => return Err(EXPECTED),
    };
    match number
        .trim()
        .parse::<f64>()
        .map(|number| number * 1024f64.powi(power))
    {
        Ok(size @ 1024.0..f64::INFINITY) => Ok(size as u64),
        Ok(0.0..1024.0) => Err("this is under 1K; give a unit, as in 500M or 8G"),
        _ => Err(EXPECTED),
    }
}

impl SearchLimits {
    /// The time limit counts from `started`, so it includes reading the model.
    pub fn build(&self, options: &Options, started: Instant) -> Limits {
        let mut limits = Limits::default();
        if let Some(time) = options.timeout {
            limits = limits.time(time.saturating_sub(started.elapsed()));
        }
        if let Some(nodes) = self.max_nodes {
            limits = limits.nodes(nodes);
        }
        if let Some(solutions) = self.max_solutions {
            limits = limits.solutions(solutions.get());
        }
        if let Some(bytes) = self.max_memory {
            limits = limits.memory(bytes);
        }
        limits
    }
}

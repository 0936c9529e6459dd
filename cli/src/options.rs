//! The options that every command takes.

use std::num::NonZeroUsize;
use std::time::Duration;

#[derive(clap::Args)]
#[command(next_help_heading = "Options for every command")]
pub struct Options {
    /// Print the result as JSON
    #[arg(long, global = true)]
    pub json: bool,

    /// The most threads to use [default: all cores]
    #[arg(long, global = true, value_name = "N")]
    pub threads: Option<NonZeroUsize>,

    /// Stop after this long, with a result that still covers every solution
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
}

pub fn non_negative(text: &str) -> Result<f64, &'static str> {
    match text.parse() {
        Ok(number @ 0.0..f64::INFINITY) => Ok(number),
        _ => Err("expected a finite number, at least 0, such as 0.01 or 1e-6"),
    }
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok();
    let duration = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or("expected a finite number of seconds, at least 0")
}

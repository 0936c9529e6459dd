//! `name=value` options, which are those of `surebox optimize`.

use std::ffi::OsString;
use std::path::Path;

use clap::Parser;

use crate::commands::optimize::Optimize;
use crate::exit::Failure;
use crate::options::Options;

const VARIABLE: &str = "surebox_options";

const NAMES: [&str; 18] = [
    "timeout",
    "threads",
    "rel_gap",
    "abs_gap",
    "eq_tolerance",
    "rigorous",
    "eps",
    "max_nodes",
    "max_memory",
    "scheduler",
    "seed",
    "splitter",
    "frontier",
    "isa",
    "without",
    "checkpoint",
    "resume",
    "checkpoint_every",
];
/// What other solvers call `timeout`.
const TIME_LIMITS: [&str; 3] = ["timelimit", "time_limit", "maxtime"];

#[derive(Parser)]
#[command(args_override_self = true)]
pub struct Settings {
    #[command(flatten)]
    pub optimize: Optimize,
    #[command(flatten)]
    pub options: Options,
}

fn refusal(message: String) -> Failure {
    Failure::Unsuitable(
        message,
        Some("options are name=value, such as timeout=60 rel_gap=1e-6"),
    )
}

/// Splits at white space and at `=`, except within quotes.
fn words(text: &str) -> Vec<String> {
    let (mut words, mut quote) = (vec![String::new()], None);
    for letter in text.chars() {
        match quote {
            Some(open) if letter == open => quote = None,
            None if matches!(letter, '"' | '\'') => quote = Some(letter),
            None if letter == '=' || letter.is_whitespace() => words.push(String::new()),
            _ => words
                .last_mut()
                .into_iter()
                .for_each(|word| word.push(letter)),
        }
    }
    words.retain(|word| !word.is_empty());
    words
}

/// The option's own name.
fn known(given: &str) -> Result<&'static str, Failure> {
    let name = given.to_ascii_lowercase().replace('-', "_");
    let name = if TIME_LIMITS.contains(&&*name) {
        "timeout"
    } else {
        &name
    };
    NAMES
        .into_iter()
        .find(|known| *known == name)
        .ok_or_else(|| {
            let (given, names) = (given.escape_debug(), NAMES.join(", "));
            refusal(format!("unknown option `{given}`; expected one of {names}"))
        })
}

impl Settings {
    /// The options in the environment, and then those among `arguments`, which take precedence.
    pub fn read(model: &Path, arguments: &[OsString]) -> Result<Self, Failure> {
        let variable = std::env::var_os(VARIABLE).unwrap_or_default();
        let mut all = words(&variable.to_string_lossy());
        for argument in arguments.iter().map(|argument| argument.to_string_lossy()) {
            // The shell has already split these, so a value may have spaces.
            match argument.split_once('=') {
                Some((name, value)) if !name.is_empty() && !value.is_empty() => {
                    all.extend([name, value.trim_matches(['"', '\''])].map(String::from));
                }
                _ => all.extend(words(&argument)),
            }
        }
        let (mut flags, mut is_rigorous) = (vec![OsString::from("surebox")], false);
        for pair in all.chunks(2) {
            let name = known(&pair[0])?;
            let value = pair
                .get(1)
                .ok_or_else(|| refusal(format!("`{name}` needs a value")))?;
            match (name, &*value.to_ascii_lowercase()) {
                ("rigorous", "1" | "true" | "yes") => is_rigorous = true,
                ("rigorous", "0" | "false" | "no") => is_rigorous = false,
                ("rigorous", _) => return Err(refusal("`rigorous` is 0 or 1".into())),
                _ => flags.push(format!("--{}={value}", name.replace('_', "-")).into()),
            }
        }
        flags.extend(is_rigorous.then(|| "--rigorous".into()));
        flags.extend(["--".into(), model.into()]);
        Self::try_parse_from(flags).map_err(|error| {
            let text = error.to_string();
            let cause = text.split("\n\n").next().unwrap_or_default();
            refusal(cause.trim_start_matches("error: ").into())
        })
    }
}

//! `surebox STUB -AMPL`, as AMPL, Pyomo and JuMP call a solver. The protocol is that of Gay,
//! "Hooking Your Solver to AMPL".

mod options;
mod solution;

use std::ffi::{OsStr, OsString};
use std::io::Write;
use std::path::PathBuf;
use std::time::Instant;

use crate::console::{self, Output};
use crate::exit::{Failure, Outcome};
use crate::input;
use crate::interrupt::Interrupt;
use crate::solving::{check_writable, write_file};
use options::Settings;
use solution::Solution;

const BANNER: &str = concat!("Surebox ", env!("CARGO_PKG_VERSION"));

/// Runs a command line of this protocol, and gives `None` for any other.
pub fn run(arguments: &[OsString], out: &mut Output) -> Option<Result<Outcome, Failure>> {
    let ended = match arguments {
        [only] if only == "-v" => writeln!(out, "{BANNER}").map_err(Failure::from),
        [stub, flag, words @ ..] | [flag, stub, words @ ..] if flag == "-AMPL" => {
            solve(stub, words, out)
        }
        _ => return None,
    };
    // The caller takes any other status for a crash, and would not read the result.
    Some(ended.map(|()| Outcome::Finished))
}

/// `STUB.nl` and `STUB.sol`. A stub may have points in it, and may come with its `.nl`.
fn paths(stub: &OsStr) -> [PathBuf; 2] {
    let mut model = PathBuf::from(stub);
    if model.extension().is_none_or(|extension| extension != "nl") {
        model.as_mut_os_string().push(".nl");
    }
    let solution = model.with_extension("sol");
    [model, solution]
}

fn solve(stub: &OsStr, words: &[OsString], out: &mut Output) -> Result<(), Failure> {
    let (started, [model_path, path]) = (Instant::now(), paths(stub));
    let Settings { optimize, options } = Settings::read(&model_path, words)?;
    let loaded = input::nl_file(&model_path)?;
    console::show_all(&loaded.warnings);
    check_writable(&path).map_err(|error| Failure::save(&path, error))?;
    let header = loaded.nl_header.clone().expect("an .nl file has a header");
    let has_objective = loaded.model.objective().is_some();
    let model = input::to_optimize(loaded);
    let request = optimize.request();
    let found = optimize
        .search
        .find(&model, &request, &options, started, Interrupt::catch())?;
    let is_open = has_objective && request.gaps.is_open(&found.report);
    let solution = Solution::new(&found.results, has_objective, is_open);
    let written = write_file(&path, |file| solution.write(file, &header));
    let printed = writeln!(out, "{}", solution.message).map_err(Failure::from);
    Failure::last_of(found.writes.into_iter().chain([written, printed]))
}

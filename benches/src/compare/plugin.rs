//! The process in which a user's plugin is timed.

use std::io::Write;
use std::{env, fs, io};

use anyhow::Result;
use serde_json::json;
use surebox_formats::read_model;
use surebox_search::{Region, Solver};

use super::Plugin;

/// Then come the command, the plugin's number, the threads and the model.
pub const FLAG: &str = "--as-plugin";

pub fn run_if_asked(plugins: &[(&str, Plugin)]) -> Option<Result<()>> {
    let arguments: Vec<_> = env::args_os().skip(1).collect();
    let [flag, command, index, threads, path] = &arguments[..] else {
        return None;
    };
    let number = |text: &std::ffi::OsStr| text.to_str()?.parse::<usize>().ok();
    let (plugin, threads) = (plugins.get(number(index)?)?.1, number(threads)?);
    (flag == FLAG).then(|| {
        let model = read_model(&path.to_string_lossy(), &fs::read(path)?, None)?.model;
        let solver = plugin(Solver::new(&model).threads(threads), &model);
        let report = if command == "optimize" {
            solver.optimize()
        } else {
            solver.solve()
        }?;
        if report.stop() != surebox_search::Stop::Complete {
            std::process::exit(super::contender::STOPPED);
        }
        let describe =
            |region: &Region| json!({"kind": region.kind().name(), "bounds": &region.bounds()[..]});
        let mut result =
            json!({"boxes": report.regions().iter().map(describe).collect::<Vec<_>>()});
        if command == "optimize" {
            result["objective"] = json!(report.objective());
        }
        Ok(io::stdout().write_all(result.to_string().as_bytes())?)
    })
}

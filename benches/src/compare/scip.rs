//! SCIP as a peer, through a Python that has PySCIPOpt.
//!
//! Each model gets a process of its own under a memory cap, since SCIP may take all that there is.

use std::ffi::OsString;
use std::time::Duration;

use super::Finding;
use super::contender::Run;

const MEGABYTES: u32 = 4096;
/// The time for Python to start and to end, which is not counted.
pub const GRACE: Duration = Duration::from_secs(5);

/// The arguments of Python, before the model.
pub fn arguments(timeout: Duration) -> [OsString; 4] {
    [
        "-c".into(),
        include_str!("scip.py").into(),
        timeout.as_secs_f64().to_string().into(),
        MEGABYTES.to_string().into(),
    ]
}

/// The seconds that SCIP took to read and solve, with its answer, from the last line that it printed.
pub fn read(output: &str) -> Run {
    let line = output.lines().last().unwrap_or_default();
    let document: serde_json::Value = serde_json::from_str(line)
        .map_err(|error| format!("its output is not a result: {error}"))?;
    let seconds = document["seconds"]
        .as_f64()
        .ok_or("its output has no time")?;
    document
        .get("objective")
        .map(|_| Ok((seconds, Finding::from_json(line)?)))
        .transpose()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_counts_only_if_it_has_an_optimum_or_none() {
        let optimum = |text: &str| {
            read(text)
                .map(|run| run.map(|(seconds, finding)| (seconds, finding.optimum.unwrap().hi())))
        };
        assert_eq!(
            optimum("noise\n{\"seconds\": 2, \"objective\": [1, 3]}"),
            Ok(Some((2.0, 3.0)))
        );
        assert_eq!(
            optimum("{\"seconds\": 2, \"objective\": null}"),
            Ok(Some((2.0, f64::NEG_INFINITY)))
        );
        assert_eq!(optimum("{\"seconds\": 5}"), Ok(None));
        assert!(optimum("Traceback").is_err());
    }
}

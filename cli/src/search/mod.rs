//! What `solve` and `optimize` share.

mod strategy;

use std::io::Write;

use serde_json::json;
use surebox_search::{Limits, Solver, Stop};

use crate::console::Output;
use crate::exit::{Failure, Outcome};
use crate::input::ModelFile;
use crate::options::Options;

#[derive(clap::Args)]
pub struct Search {
    #[command(flatten)]
    model: ModelFile,
    /// The width below which an undecided box is not split
    #[arg(long, value_name = "WIDTH")]
    eps: Option<f64>,
    /// Show what each contractor gained and cost
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    strategy: strategy::Strategy,
}

impl Search {
    pub fn run(
        &self,
        optimize: bool,
        options: &Options,
        out: &mut Output,
    ) -> Result<Outcome, Failure> {
        let model = self.model.load()?;
        let mut solver = self
            .strategy
            .apply(Solver::new(&model))
            .stats(self.stats)
            .threads(options.threads.map_or(0, usize::from));
        if let Some(eps) = self.eps {
            solver = solver.eps(eps);
        }
        if let Some(time) = options.timeout {
            solver = solver.limits(Limits::default().time(time));
        }
        let report = if optimize {
            solver.optimize()
        } else {
            solver.solve()
        };
        let report = report.map_err(|error| Failure::Unsuitable(error.to_string(), None))?;
        let outcome = if report.stop() == Stop::Complete {
            Outcome::Finished
        } else {
            Outcome::Stopped
        };
        if options.json {
            let boxes: Vec<_> = report
                .regions()
                .iter()
                .map(|r| json!({"kind": r.kind().name(), "bounds": &r.bounds()[..]}))
                .collect();
            let names: Vec<_> = model.variables().iter().map(|v| v.name()).collect();
            let mut fields = json!({"variables": names, "boxes": boxes, "stats": {"nodes": report.nodes(), "seconds": report.elapsed().as_secs_f64()}});
            if optimize {
                fields["objective"] = json!(report.objective());
            }
            crate::report::json::write(out, outcome, fields)?;
        } else {
            for region in report.regions().iter().take(20) {
                writeln!(out, "{} {:?}", region.kind().name(), &region.bounds()[..])?;
            }
            writeln!(
                out,
                "{:?}: {} boxes, objective {:?}, {} nodes, {:?}",
                report.stop(),
                report.regions().len(),
                report.objective(),
                report.nodes(),
                report.elapsed()
            )?;
        }
        if self.stats {
            write!(std::io::stderr(), "{}", report.contractors())?;
        }
        Ok(outcome)
    }
}

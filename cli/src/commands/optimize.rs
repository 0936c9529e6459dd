//! `surebox optimize`.

use surebox_formats::results::Question;

use crate::console::Output;
use crate::exit::{Failure, Outcome};
use crate::options::{Options, non_negative};
use crate::solving::{Gaps, Request, Search};

#[derive(clap::Args)]
pub struct Optimize {
    #[command(flatten)]
    gaps: Gaps,

    /// How far a best point that is not proved feasible may miss the equations
    #[arg(long, value_name = "ERROR", value_parser = non_negative, default_value = "1e-8")]
    eq_tolerance: f64,

    /// Accept only points that are proved feasible
    #[arg(long, conflicts_with = "eq_tolerance")]
    rigorous: bool,

    #[command(flatten)]
    pub search: Search,
}

impl Optimize {
    pub fn run(&self, options: &Options, out: &mut Output) -> Result<Outcome, Failure> {
        self.search.run(&self.request(), options, out)
    }

    pub fn request(&self) -> Request {
        let tolerance = if self.rigorous {
            0.0
        } else {
            self.eq_tolerance
        };
        Request {
            question: Question::Optimum { tolerance },
            gaps: self.gaps,
            rigorous: self.rigorous,
        }
    }
}

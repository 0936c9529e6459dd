//! `surebox solve`.

use surebox_formats::results::Question;

use crate::console::Output;
use crate::exit::{Failure, Outcome};
use crate::options::Options;
use crate::solving::{Gaps, Request, Search};

#[derive(clap::Args)]
pub struct Solve {
    /// Bound each variable over all solutions, without listing them
    #[arg(long, conflicts_with_all = ["certificate", "checkpoint", "resume", "max_solutions"])]
    hull: bool,

    #[command(flatten)]
    gaps: Gaps,
    #[command(flatten)]
    search: Search,
}

impl Solve {
    pub fn run(&self, options: &Options, out: &mut Output) -> Result<Outcome, Failure> {
        let request = Request {
            question: if self.hull {
                Question::Hull
            } else {
                Question::Solutions
            },
            gaps: self.gaps,
            rigorous: false,
        };
        self.search.run(&request, options, out)
    }
}

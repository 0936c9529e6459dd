//! The options that choose how to search. None of them can change what is true of a result.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use surebox_propagate::scheduler;
use surebox_search::{Isa, Solver, Technique, frontier, splitter};

#[derive(clap::Args)]
#[command(next_help_heading = "Strategy")]
pub struct Strategy {
    /// The order in which woken constraints run [default: fifo]
    #[arg(long, value_name = "NAME", value_parser = PossibleValuesParser::new(scheduler::NAMES))]
    scheduler: Option<String>,

    /// The seed of the random scheduler
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// The choice of the variable to split [default: smear]
    #[arg(long, value_name = "NAME", value_parser = PossibleValuesParser::new(splitter::NAMES))]
    splitter: Option<String>,

    /// The order in which boxes are explored [default: depth to solve, best to optimise]
    #[arg(long, value_name = "NAME", value_parser = PossibleValuesParser::new(frontier::NAMES))]
    frontier: Option<String>,

    /// The instruction set, of those that this processor has [default: the first]
    #[arg(long, value_name = "NAME", value_parser = instruction_sets())]
    isa: Option<Isa>,

    /// Switch techniques off, to see what they contribute
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = techniques())]
    without: Vec<Technique>,
}

fn instruction_sets() -> impl TypedValueParser<Value = Isa> {
    PossibleValuesParser::new(Isa::available().map(Isa::name))
        .try_map(|name| Isa::by_name(&name).ok_or("not supported"))
}

fn techniques() -> impl TypedValueParser<Value = Technique> {
    let all = || Technique::ALL.iter().copied();
    PossibleValuesParser::new(all().map(Technique::name))
        .try_map(move |name| all().find(|one| one.name() == name).ok_or("not known"))
}

impl Strategy {
    pub fn apply<'a>(&self, mut solver: Solver<'a>) -> Solver<'a> {
        let seeded = |name| scheduler::by_name(name, self.seed);
        if let Some(scheduler) = self.scheduler.as_deref().and_then(seeded) {
            solver = solver.scheduler(scheduler);
        }
        if let Some(splitter) = self.splitter.as_deref().and_then(splitter::by_name) {
            solver = solver.splitter(splitter);
        }
        if let Some(frontier) = self.frontier.as_deref().and_then(frontier::by_name) {
            solver = solver.frontier(frontier);
        }
        let solver = solver.isa(self.isa.unwrap_or_default());
        self.without.iter().copied().fold(solver, Solver::without)
    }
}

//! The results of a search, as text for people, as JSON and as CSV.
//!
//! ```
//! use surebox_formats::read_model;
//! use surebox_formats::results::{Question, Results};
//! use surebox_search::Solver;
//!
//! let text = "variables x in [0, 2]; constraints x^2 = 2; end";
//! let model = read_model("root.mbx", text.as_bytes(), None)?.model;
//! let results = Results::new(&model, Question::Solutions, &Solver::new(&model).solve()?);
//! assert!(results.text().digits(6).to_string().contains("1.41421"));
//!
//! let mut saved = Vec::new();
//! results.write_json(&mut saved)?;
//! assert_eq!(Results::read("root.json", &saved)?, results);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod json;
mod saved;
mod table;
mod text;
mod why;

use std::io::{self, Write};

use surebox_interval_core::DefaultMode;
use surebox_narrow::{Interval, Model, Sense};
use surebox_search::{Region, Report, Stop};

pub use table::certain_digits;
pub use text::Text;
pub use why::Why;

/// What was asked of the solver.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Question {
    /// Every solution.
    Solutions,
    /// The range of each variable over all solutions.
    Hull,
    /// The global optimum.
    Optimum {
        /// How far a best point that is not proved feasible may miss the equations.
        tolerance: f64,
    },
}

/// What a search found, with all that is needed to show it. It serialises as the command line's JSON.
#[derive(Clone, Debug, PartialEq)]
pub struct Results {
    question: Question,
    stop: Stop,
    variables: Vec<String>,
    regions: Vec<Region>,
    /// For a paving only.
    volume: Option<Interval>,
    sense: Option<Sense>,
    objective: Option<Interval>,
    is_unbounded: bool,
    has_stalled: bool,
    why: Vec<Why>,
    nodes: u64,
    seconds: f64,
}

impl Results {
    /// The answer that `report` gives to a question about `model`.
    pub fn new(model: &Model, question: Question, report: &Report) -> Self {
        let is_optimum = matches!(question, Question::Optimum { .. });
        Self {
            question,
            stop: report.stop(),
            variables: model.variables().iter().map(|x| x.name().into()).collect(),
            regions: report.regions().to_vec(),
            volume: (report.is_paving() && !report.regions().is_empty()).then(|| report.volume()),
            sense: model
                .objective()
                .filter(|_| is_optimum)
                .map(|(sense, _)| sense),
            objective: report.objective(),
            is_unbounded: report.is_unbounded(),
            has_stalled: report.has_stalled(),
            why: report
                .diagnoses()
                .iter()
                .map(|x| Why::new(model, x))
                .collect(),
            nodes: report.nodes(),
            seconds: report.elapsed().as_secs_f64(),
        }
    }

    /// Sets the time and, if it was stopped, the reason, for a search that was made in several runs.
    pub fn spanning(mut self, seconds: f64, stop: Stop) -> Self {
        self.seconds = seconds;
        if self.stop != Stop::Complete && stop != Stop::Complete {
            self.stop = stop;
        }
        self
    }

    /// The result with a weaker claim, which a certificate bears out. For `surebox-certificate`;
    /// not part of the API.
    #[doc(hidden)]
    pub fn weakened(&self, regions: Vec<Region>, objective: Option<Interval>, stop: Stop) -> Self {
        let _mode = DefaultMode::enter();
        let total: Interval = regions.iter().map(|x| x.bounds().volume()).sum();
        Self {
            volume: (self.volume).map(|old| Interval::new(old.lo(), old.hi().max(total.hi()))),
            regions,
            objective,
            stop,
            ..self.clone()
        }
    }

    /// What was asked.
    pub fn question(&self) -> Question {
        self.question
    }

    /// Why the search ended.
    pub fn stop(&self) -> Stop {
        self.stop
    }

    /// Unless the search is complete, why not: `time`, `nodes`, `solutions`, `memory` or `cancelled`.
    pub fn reason(&self) -> Option<&'static str> {
        json::reason(self.stop)
    }

    /// The names of the variables, in the order declared.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// The boxes, as in [`Report::regions`].
    pub fn regions(&self) -> &[Region] {
        &self.regions
    }

    /// For a paving, bounds on the volume of the solution set.
    pub fn volume(&self) -> Option<Interval> {
        self.volume
    }

    /// For an optimum, whether it is a minimum or a maximum.
    pub fn sense(&self) -> Option<Sense> {
        self.sense
    }

    /// The enclosure of the optimum, as in [`Report::objective`].
    pub fn objective(&self) -> Option<Interval> {
        self.objective
    }

    /// Whether the objective is taken as unbounded, as in [`Report::is_unbounded`].
    pub fn is_unbounded(&self) -> bool {
        self.is_unbounded
    }

    /// The likely reasons why boxes are `unknown`, the commonest first.
    pub fn why(&self) -> &[Why] {
        &self.why
    }

    /// The nodes explored.
    pub fn nodes(&self) -> u64 {
        self.nodes
    }

    /// The time that the search took.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    /// The report for people, to be displayed.
    pub fn text(&self) -> Text<'_> {
        Text::new(self)
    }

    /// Writes the JSON, on one line.
    pub fn write_json(&self, mut out: impl Write) -> io::Result<()> {
        let _mode = DefaultMode::enter();
        serde_json::to_writer(&mut out, self)?;
        writeln!(out)
    }

    /// Writes a header and a row for each box: its kind, and each variable's two bounds. As in the
    /// JSON, a bound is the shortest decimal that reads back as the same double.
    pub fn write_csv(&self, out: impl Write) -> io::Result<()> {
        let _mode = DefaultMode::enter();
        let mut out = csv::Writer::from_writer(out);
        let columns = (self.variables.iter())
            .flat_map(|name| ["lo", "hi"].map(|end| as_text(format!("{name}_{end}"))));
        out.write_record(["kind".into()].into_iter().chain(columns))?;
        for region in &self.regions {
            let bounds = region.bounds().iter().flat_map(|x| [x.lo(), x.hi()]);
            out.write_field(region.kind().name())?;
            out.write_record(bounds.map(|bound| format!("{:?}", bound + 0.0)))?;
        }
        out.flush()
    }
}

/// Keeps a spreadsheet from taking a name for a formula.
fn as_text(cell: String) -> String {
    if cell.trim_start().starts_with(['=', '+', '-', '@']) {
        format!("'{cell}")
    } else {
        cell
    }
}

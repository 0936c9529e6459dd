//! A `.sol` file.

use std::io::{self, Write};

use surebox_formats::NlHeader;
use surebox_formats::results::Results;
use surebox_search::Kind;

use super::BANNER;

/// AMPL's `solve_result_num`, whose hundreds say what kind of end it was.
#[derive(Clone, Copy)]
enum Code {
    Solved = 0,
    SolvedWithinTolerance = 1,
    GapOpen = 100,
    Infeasible = 200,
    Unbounded = 300,
    LimitWithPoint = 400,
    LimitWithoutPoint = 401,
    Undecided = 500,
}

pub struct Solution {
    pub message: String,
    code: Code,
    variables: usize,
    /// The middle of the best box, or nothing.
    point: Vec<f64>,
}

impl Solution {
    pub fn new(results: &Results, has_objective: bool, is_gap_open: bool) -> Self {
        let best = (results.regions().iter()).find(|region| region.kind() != Kind::Pending);
        let is_proved = best.is_some_and(|region| region.kind().is_proved());
        let solved = if has_objective {
            "optimal solution"
        } else {
            "feasible point"
        };
        let (code, verdict) = match (results.objective(), results.reason(), best) {
            (None, None, _) => (Code::Infeasible, "infeasible problem, which is proved"),
            _ if results.is_unbounded() => (Code::Unbounded, "unbounded problem"),
            (_, Some(_), Some(_)) if is_gap_open => (Code::LimitWithPoint, "stopped early"),
            (_, Some(_), None) => (
                Code::LimitWithoutPoint,
                "stopped early, with no feasible point",
            ),
            (_, None, None) => (
                Code::Undecided,
                "no feasible point was found, and none was ruled out",
            ),
            _ if is_gap_open => (Code::GapOpen, "the gap could not be closed"),
            _ if is_proved => (Code::Solved, solved),
            _ => (Code::SolvedWithinTolerance, solved),
        };
        let mut message = format!("{BANNER}: {verdict}");
        if let Some(reason) = results.reason() {
            message += &format!(" (reason: {reason})");
        }
        if let Some(range) = results.objective().filter(|_| has_objective) {
            message += &format!("; the optimum is in {range:.17}");
        }
        message += match best {
            Some(_) if is_proved => "\nThe point is proved feasible, up to rounding to doubles.",
            Some(_) => {
                "\nThe point, and any bound on its side, is for the equations loosened by eq_tolerance."
            }
            None => "",
        };
        message += &format!("\n{} nodes in {:.3} s", results.nodes(), results.seconds());
        let sides = best.into_iter().flat_map(|region| region.bounds().iter());
        Self {
            message,
            code,
            variables: results.variables().len(),
            point: sides.map(|side| side.mid() + 0.0).collect(),
        }
    }

    pub fn write(&self, out: &mut impl Write, header: &NlHeader) -> io::Result<()> {
        // A tolerance counts as two further options, and comes after the sizes.
        let options = header.options.len() + 2 * usize::from(header.tolerance.is_some());
        writeln!(out, "{}\n\nOptions\n{options}", self.message)?;
        for option in &header.options {
            writeln!(out, "{option}")?;
        }
        let duals = 0;
        for size in [header.constraints, duals, self.variables, self.point.len()] {
            writeln!(out, "{size}")?;
        }
        for value in header.tolerance.iter().chain(&self.point) {
            writeln!(out, "{value:?}")?;
        }
        writeln!(out, "objno 0 {}", self.code as i32)
    }
}

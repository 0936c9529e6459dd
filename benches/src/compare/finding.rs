//! What a program reported, and whether two reports can both be right.

use serde::Deserialize;
use surebox_narrow::Interval;

/// Peers print few digits, and an optimum depends on how loosely the equations are met.
const SLACK: f64 = 1e-5;

/// The answer of one run.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Finding {
    /// The boxes that are proved to hold exactly one solution each.
    pub roots: Vec<Vec<Interval>>,
    /// The number of boxes that are undecided, or 1 if an optimisation gave up short of its gap.
    pub undecided: usize,
    /// Every other box. `None` if there are some that were not printed.
    pub others: Option<Vec<Vec<Interval>>>,
    /// After optimising, the range of the optimum. It is empty if no point is feasible.
    pub optimum: Option<Interval>,
}

#[derive(Deserialize)]
struct Reported {
    kind: String,
    bounds: Vec<Interval>,
}

fn meet(a: Interval, b: Interval) -> bool {
    let slack = SLACK * a.mig().max(1.0);
    !a.is_empty() && (a + Interval::new(-slack, slack)).intersects(b)
}

/// `[a, b]`, or `<a, a>` for a point.
fn ibex_interval(text: &str) -> Result<Interval, String> {
    let bound = |text: &str| text.trim().replace("oo", "inf").parse::<f64>().ok();
    let ends = text
        .trim_matches([' ', '\t', '(', ')', '[', ']', '<', '>'])
        .split_once(',');
    let range = ends.and_then(|(lo, hi)| Interval::try_new(bound(lo)?, bound(hi)?).ok());
    range.ok_or_else(|| format!("`{text}` is not an interval"))
}

impl Finding {
    /// Reads what `surebox --json` prints.
    pub fn from_json(text: &str) -> Result<Self, String> {
        let read = || {
            let document: serde_json::Value = serde_json::from_str(text)?;
            if let Some(objective) = document.get("objective") {
                let optimum = Option::deserialize(objective)?.unwrap_or(Interval::EMPTY);
                return Ok(Self {
                    optimum: Some(optimum),
                    ..Self::default()
                });
            }
            let boxes = Vec::<Reported>::deserialize(&document["boxes"])?;
            let undecided = boxes
                .iter()
                .filter(|reported| reported.kind == "unknown")
                .count();
            let (roots, others) = boxes
                .into_iter()
                .partition(|reported| reported.kind == "unique");
            let bounds =
                |boxes: Vec<Reported>| boxes.into_iter().map(|reported| reported.bounds).collect();
            Ok(Self {
                roots: bounds(roots),
                undecided,
                others: Some(bounds(others)),
                optimum: None,
            })
        };
        read().map_err(|error: serde_json::Error| format!("its output is not a result: {error}"))
    }

    /// Reads what `ibexsolve -s` or `ibexopt` prints.
    pub fn from_ibex(text: &str) -> Result<Self, String> {
        let after = |start: &str| {
            text.lines()
                .find_map(|line| line.trim().strip_prefix(start))
        };
        if let Some(range) = after("f* in") {
            return Ok(Self {
                optimum: Some(ibex_interval(range)?),
                undecided: usize::from(!text.contains("optimization successful")),
                ..Self::default()
            });
        }
        let count = |kind: &str| {
            let count = after(&format!("number of {kind} boxes:")).map(str::trim);
            count.and_then(|count| {
                if count == "--" {
                    Some(0)
                } else {
                    count.parse().ok()
                }
            })
        };
        let Some(solutions) = count("solution") else {
            let infeasible = Self {
                optimum: Some(Interval::EMPTY),
                ..Self::default()
            };
            return text
                .contains("infeasible problem")
                .then_some(infeasible)
                .ok_or("its output is not a result".into());
        };
        let lines = text
            .lines()
            .filter(|line| line.trim().starts_with("solution n"));
        let boxes = lines
            .filter_map(|line| line.split_once('='))
            .map(|(_, sides)| sides.split(';').map(ibex_interval).collect());
        let roots: Vec<_> = boxes.collect::<Result<_, _>>()?;
        if roots.len() != solutions {
            return Err(format!(
                "it counts {solutions} solutions, but prints {}",
                roots.len()
            ));
        }
        let undecided = ["boundary", "unknown", "pending"]
            .into_iter()
            .filter_map(count)
            .sum();
        Ok(Self {
            roots,
            undecided,
            others: (undecided == 0).then(Vec::new),
            optimum: None,
        })
    }

    /// Why the two cannot both be right, if so.
    pub fn conflict(&self, other: &Self) -> Option<String> {
        if self.optimum.is_some() || other.optimum.is_some() {
            let [a, b] = [self, other].map(|finding| finding.optimum.unwrap_or(Interval::EMPTY));
            return (a != b && !meet(a, b))
                .then(|| format!("the optimum is in {a:.8} or in {b:.8}"));
        }
        let is_exact = |finding: &Self| finding.others.as_ref().is_some_and(Vec::is_empty);
        if is_exact(self) && is_exact(other) && self.roots.len() != other.roots.len() {
            return Some(format!(
                "{} solutions or {}",
                self.roots.len(),
                other.roots.len()
            ));
        }
        let missing = self
            .root_missing_from(other)
            .or_else(|| other.root_missing_from(self))?;
        Some(format!(
            "only one has the solution whose first variable is in {:.8}",
            missing.first()?
        ))
    }

    fn root_missing_from(&self, other: &Self) -> Option<&Vec<Interval>> {
        let boxes = other.roots.iter().chain(other.others.as_ref()?);
        let overlap = |a: &[Interval], b: &[Interval]| {
            a.len() == b.len() && a.iter().zip(b).all(|(&a, &b)| meet(a, b))
        };
        self.roots
            .iter()
            .find(|root| !boxes.clone().any(|bounds| overlap(root, bounds)))
    }
}

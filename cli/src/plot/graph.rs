//! The graph of a model's functions of one variable. It is sampled, and proves nothing.

use std::fmt::Write as _;
use std::io::{self, Write};

use surebox_formats::results::{Question, Results};
use surebox_narrow::{Constraint, Expr, Interval, Model, Relation};

use super::SIDE;
use super::scale::Scale;

pub const HEIGHT: f64 = 320.0;
/// One for each function, so there are at most this many.
const DASHES: [&str; 4] = ["none", "8 4", "2 3", "8 3 2 3"];
/// The operations to spend on sampling, and the fewest and most steps.
const WORK: usize = 10_000_000;
const STEPS: [usize; 2] = [40, 1120];
/// The domain is shown whole unless that is this many times what the boxes need.
const WIDEST_VIEW: f64 = 200.0;

/// A point of a curve.
struct Sample {
    at: f64,
    value: Interval,
    /// Whether there may be a pole between the last point and this one.
    is_apart: bool,
}

pub struct Graph {
    pub title: &'static str,
    pub scale: Scale,
    /// The height at which boxes are marked: that of zero, or of the optimum.
    pub level: f64,
    curves: Vec<Vec<Sample>>,
}

/// The equations if there are any, and otherwise the inequalities.
fn differences(model: &Model) -> Vec<&Expr> {
    let having = |wanted: &[Relation]| -> Vec<_> {
        let difference = |constraint| match constraint {
            &Constraint::Holds(ref expr, relation) if wanted.contains(&relation) => Some(expr),
            _ => None,
        };
        let differences = model.constraints().iter().filter_map(difference);
        differences.take(DASHES.len()).collect()
    };
    let equations = having(&[Relation::Equal]);
    match equations.is_empty() {
        true => having(&[Relation::AtMost, Relation::Below]),
        false => equations,
    }
}

fn sample(function: &Expr, domain: Interval, x: &Scale) -> Vec<Sample> {
    let mut size = 0;
    function.fold(|_, _: &[()]| size += 1);
    let steps = (WORK / size).clamp(STEPS[0], STEPS[1]);
    let (mut samples, mut last) = (Vec::new(), None);
    for step in 0..=steps {
        let at = x.value(step as f64 / steps as f64);
        let point = Interval::point(at).intersect(domain);
        let value = function.range(&[point]);
        if value.is_empty() || !value.is_bounded() {
            last = None;
            continue;
        }
        let is_apart = last.is_none_or(|last| !function.range(&[point.hull(last)]).is_bounded());
        samples.push(Sample {
            at: x.position(at),
            value,
            is_apart,
        });
        last = Some(point);
    }
    samples
}

/// The values to show: all of them, unless a few near a pole would flatten the rest.
fn view(curve: &[Sample]) -> Option<Interval> {
    let mut values: Vec<_> = curve.iter().map(|sample| sample.value).collect();
    values.sort_by(|a, b| a.mid().total_cmp(&b.mid()));
    let hull = |values: &[Interval]| values.iter().copied().reduce(Interval::hull);
    let tail = values.len() / 20;
    let (all, most) = (hull(&values)?, hull(&values[tail..values.len() - tail])?);
    Some(if all.width() > 4.0 * most.width() {
        most
    } else {
        all
    })
}

impl Graph {
    /// Widens `x` to the variable's domain, if there is anything to draw.
    pub fn new(model: &Model, results: &Results, x: &mut Scale) -> Option<Self> {
        let (title, functions, level) = match (results.question(), model.objective()) {
            (Question::Optimum { .. }, Some((_, objective))) => {
                let best = results.regions().first();
                let value = best.map(|region| objective.range(region.bounds()));
                ("objective", vec![objective], value)
            }
            _ => (
                "left side − right side",
                differences(model),
                Some(Interval::ZERO),
            ),
        };
        functions.first()?;
        let domain = model.variables()[0].domain();
        let sides = results.regions().iter().map(|region| region.bounds()[0]);
        let whole = Scale::around(sides.chain([domain]), SIDE);
        if results.regions().is_empty() || whole.length() < WIDEST_VIEW * x.length() {
            *x = whole;
        }
        let curves: Vec<_> = functions
            .iter()
            .map(|function| sample(function, domain, x))
            .collect();
        let views = curves.iter().filter_map(|curve| view(curve));
        let scale = Scale::around(views.chain(level), HEIGHT);
        let level = level
            .filter(|level| !level.is_empty())
            .map_or(0.0, |level| scale.position(level.mid()));
        Some(Self {
            title,
            scale,
            level,
            curves,
        })
    }

    /// The path through one end of each value. What leaves the frame is not drawn along its edge.
    fn path(&self, curve: &[Sample], end: fn(Interval) -> f64) -> String {
        let (mut path, mut last) = (String::new(), f64::NAN);
        for Sample {
            at,
            value,
            is_apart,
        } in curve
        {
            let y = HEIGHT - self.scale.position(end(*value));
            let is_on_edge = y == last && (y == 0.0 || y == HEIGHT);
            let command = if *is_apart || is_on_edge { 'M' } else { 'L' };
            _ = write!(path, "{command}{at:.1} {y:.1}");
            last = y;
        }
        path
    }

    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let level = HEIGHT - self.level;
        writeln!(out, r##"<path d="M0 {level:.1}H{SIDE}" stroke="#777"/>"##)?;
        for (curve, dashes) in self.curves.iter().zip(DASHES) {
            // With an interval constant, a function has a lower and an upper curve.
            let [low, high] = [Interval::lo, Interval::hi].map(|end| self.path(curve, end));
            let path = if low == high { low } else { low + &high };
            writeln!(
                out,
                r##"<path class="function" d="{path}" fill="none" stroke="#b2361b" stroke-width="1.5" stroke-dasharray="{dashes}"/>"##
            )?;
        }
        Ok(())
    }
}

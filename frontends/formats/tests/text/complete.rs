//! Domains and comparisons that make the planted point a solution, or just fail to.

use fastrand::Rng;

use crate::evaluate::Real;
use crate::syntax::{Completion, Dialect, SCALAR, Shape};

/// Above the error of the interpreter's derivatives.
const SLACK: f64 = 1e-4;

pub struct Completer<'a> {
    pub rng: &'a mut Rng,
    pub dialect: Dialect,
    /// The number, shape and values of each subject, each time it was met. `None` is not known.
    pub subjects: Vec<(usize, Shape, Option<Vec<Real>>)>,
    /// Whether each variable's domain is its planted value alone.
    pub is_pinned: bool,
    /// The subject whose comparison is to be false.
    pub missed: Option<usize>,
}

fn table(entries: impl Iterator<Item = String>, (_, columns): Shape) -> String {
    let entries: Vec<_> = entries.collect();
    let rows = entries
        .chunks(columns)
        .map(|row| format!("({})", row.join(", ")));
    format!("({})", rows.collect::<Vec<_>>().join("; "))
}

impl Completer<'_> {
    /// A comparison that is true of these values, or false of one if `is_miss`.
    fn comparison(
        &mut self,
        subject: &str,
        shape: Shape,
        met: &[&[Real]],
        is_miss: bool,
    ) -> String {
        let values = || met.iter().copied().flatten();
        let is_exact = values().all(|x| x.is_double() && (1024.0 * x.nearest()).fract() == 0.0);
        let slack = |x: f64| {
            if is_exact {
                0.0
            } else {
                SLACK * (1.0 + x.abs())
            }
        };
        let least = values().map(Real::nearest).fold(f64::INFINITY, f64::min);
        let most = values()
            .map(Real::nearest)
            .fold(f64::NEG_INFINITY, f64::max);
        let (lo, hi) = match is_miss {
            false => (least - slack(least), most + slack(most)),
            true => (least + slack(least), most - slack(most)),
        };
        let strict = if is_miss { "" } else { "=" };
        match (self.rng.u8(..6), met) {
            (0..3, [only]) if is_exact && !is_miss => {
                let values = table(only.iter().map(|x| x.nearest().to_string()), shape);
                format!("{subject} == {values}")
            }
            (0..3, [only]) if !is_miss && shape != SCALAR => {
                let around = |x: f64| format!("[{}, {}]", x - slack(x), x + slack(x));
                format!(
                    "{subject} in {}",
                    table(only.iter().map(|x| around(x.nearest())), shape)
                )
            }
            (0..4, _) if !is_miss => format!("{subject} in [{lo}, {hi}]"),
            (0, _) if is_exact && (least.fract() != 0.0) => format!("INTEGER({subject})"),
            (1, _) => format!("{subject} == {}", hi + 0.25),
            (2 | 4, _) => format!("{subject} >{strict} {lo}"),
            _ => format!("{hi} >{strict} {subject}"),
        }
    }

    /// One of RealPaver's conditional forms, which is true exactly if `comparison` is.
    fn conditional(&mut self, comparison: String) -> String {
        match self.rng.u8(..8) {
            0 => format!("1 in [0, 2] -> {comparison}"),
            1 => format!("{comparison}, 2 <= 1 -> 1/0 == 1"),
            2 => format!("piecewise(1, {{[-1, 0.5]: 1 == 1, [0.5, 2]: {comparison}}})"),
            3 => format!("{comparison}, table({{1, 2}}, {{2, 1, 1, 2}})"),
            _ => comparison,
        }
    }
}

impl Completion for Completer<'_> {
    fn domain(&mut self, planted: &[f64], shape: Shape) -> String {
        let mut reach = || match self.is_pinned {
            true => 0.0,
            false => [0.0, 0.125, 1.0, 3.0][self.rng.usize(..4)],
        };
        let ranges: Vec<_> = planted.iter().map(|x| (x - reach(), x + reach())).collect();
        match (self.dialect, ranges[0]) {
            (Dialect::RealPaver, (lo, hi)) if self.rng.u8(..4) == 0 => {
                format!("{{{lo}, {}, {hi}}}", planted[0])
            }
            _ => table(ranges.iter().map(|(lo, hi)| format!("[{lo}, {hi}]")), shape),
        }
    }

    fn constraint(&mut self, number: usize, subject: String) -> String {
        let subjects = std::mem::take(&mut self.subjects);
        let own = || subjects.iter().filter(|(other, ..)| *other == number);
        let met: Option<Vec<&[Real]>> = own().map(|(.., values)| values.as_deref()).collect();
        let comparison = match (met, own().next()) {
            (Some(met), Some((_, shape, _))) => {
                self.comparison(&subject, *shape, &met, self.missed == Some(number))
            }
            _ => format!("{subject} <= 1e30"),
        };
        self.subjects = subjects;
        match self.dialect {
            Dialect::Minibex => comparison,
            Dialect::RealPaver => self.conditional(comparison),
        }
    }
}

//! Linear facts that hold of a node and its operands throughout a state.

use surebox_interval_core::Interval;

use crate::{Function, Graph, Operation, Pair};

/// The tangents of a function are its cuts from 1 up to this, at even steps along its operand.
pub const TANGENTS: u8 = 17;

/// At every solution of the state, the sum of these multiples of nodes lies in `range`.
#[derive(Clone, Copy, Debug)]
pub struct Cut {
    /// Factors and nodes. A factor of 0 fills a place that is not needed.
    pub terms: [(f64, usize); 3],
    /// Where the sum lies.
    pub range: Interval,
}

impl Cut {
    fn sloped(z: usize, x: usize, (slope, range): (f64, Interval)) -> Self {
        let terms = [(1.0, z), (-slope, x), (0.0, z)];
        Self { terms, range }
    }
}

fn point(x: f64) -> Option<Interval> {
    x.is_finite().then(|| Interval::point(x))
}

/// A slope `s`, and the range of `g(x) = f(x) - s x` on the points of `x` where `f` is defined.
fn line(function: Function, x: Interval, number: u8) -> Option<(f64, Interval)> {
    if number == 0 {
        let (lo, hi) = (point(x.lo())?, point(x.hi())?);
        let (at_lo, at_hi) = (function.range(lo), function.range(hi));
        // An empty value gives NaN, so both ends are in the domain from here on.
        let slope = point((at_hi.mid() - at_lo.mid()) / (x.hi() - x.lo()))?;
        // Linear interpolation of g errs by g''(ξ)(x - lo)(x - hi) / 2, and the product of the
        // last two lies in [-width² / 4, 0].
        let sag = function.curvature(x)? * ((hi - lo).sqr() / 8.0).hull(Interval::ZERO);
        let ends = (at_lo - slope * lo).hull(at_hi - slope * hi);
        return Some((slope.lo(), ends - sag));
    }
    let share = f64::from(number - 1) / f64::from(TANGENTS - 1);
    let p = match number {
        1 => x.lo(),
        TANGENTS => x.hi(),
        _ => x.lo() + share * (x.hi() - x.lo()),
    };
    tangent(function, x, point(p)?)
}

/// Likewise, with the slope at `p`.
fn tangent(function: Function, x: Interval, p: Interval) -> Option<(f64, Interval)> {
    let derivative = function.slope(p).filter(|_| p.is_subset(x))?;
    let slope = point(derivative.mid())?;
    // Taylor: g(x) = g(p) + g'(p)(x - p) + g''(ξ)(x - p)² / 2. Failing that, the mean value theorem.
    let change = match function.curvature(x) {
        Some(curvature) => (derivative - slope) * (x - p) + 0.5 * curvature * (x - p).sqr(),
        None => (function.slope(x)? - slope) * (x - p),
    };
    Some((slope.lo(), function.range(p) - slope * p + change))
}

fn corner(state: &[Interval], [z, a, b]: [usize; 3], number: u8) -> Option<Cut> {
    let end = |x: usize, bit: u8| [state[x].lo(), state[x].hi()][usize::from(number & bit != 0)];
    product(state, [z, a, b], [end(a, 1), end(b, 2)])
}

/// For `z = a b`: `z - q a - p b = (a - p)(b - q) - p q`.
fn product(state: &[Interval], [z, a, b]: [usize; 3], [p, q]: [f64; 2]) -> Option<Cut> {
    let (p, q) = (point(p)?, point(q)?);
    Some(Cut {
        terms: [(1.0, z), (-q.lo(), a), (-p.lo(), b)],
        range: (state[a] - p) * (state[b] - q) - p * q,
    })
}

/// The mean value theorem about a point of the operands' ranges.
fn plane(state: &[Interval], pair: Pair, [z, a, b]: [usize; 3], [p, q]: [f64; 2]) -> Option<Cut> {
    let [along_a, along_b] = pair.slopes(state[a], state[b])?;
    let (p, q) = (point(p)?, point(q)?);
    let (s, t) = (point(along_a.mid())?, point(along_b.mid())?);
    let change = (along_a - s) * (state[a] - p) + (along_b - t) * (state[b] - q);
    Some(Cut {
        terms: [(1.0, z), (-s.lo(), a), (-t.lo(), b)],
        range: pair.range(p, q) - s * p - t * q + change,
    })
}

impl Graph {
    /// A cut of a required node whose first term is the node itself, and which is tight where the
    /// operands are as near to `values` as the state allows.
    pub(crate) fn cut_near(
        &self,
        state: &[Interval],
        z: usize,
        values: &[Interval],
    ) -> Option<Cut> {
        let near = |x: usize| values[x].mid().max(state[x].lo()).min(state[x].hi());
        let cut = match self.nodes[z] {
            Operation::Unary(function, x) => {
                Cut::sloped(z, x, tangent(function, state[x], point(near(x))?)?)
            }
            Operation::Binary(Pair::Mul, [a, b]) => product(state, [z, a, b], [a, b].map(near))?,
            Operation::Binary(pair, [a, b]) => plane(state, pair, [z, a, b], [a, b].map(near))?,
            _ => return None,
        };
        Some(cut).filter(|cut| !cut.range.is_empty())
    }

    /// The cut with this number of a required node, if there is one in this state.
    pub fn cut(&self, state: &[Interval], z: usize, number: u8) -> Option<Cut> {
        let with = |slope, x, range| Cut::sloped(z, x, (slope, range));
        let cut = match (self.nodes.get(z).filter(|_| self.is_required(z))?, number) {
            (Operation::Linear(..), 0) => with(0.0, z, state[z]),
            (&Operation::Unary(function, x), 0..=TANGENTS) => {
                Cut::sloped(z, x, line(function, state[x], number)?)
            }
            (&Operation::Binary(Pair::Mul, [a, b]), 0..4) => corner(state, [z, a, b], number)?,
            (&Operation::Binary(Pair::Div, [a, b]), 0..4) => corner(state, [a, z, b], number)?,
            (&Operation::Binary(pair, [a, b]), 4) => {
                plane(state, pair, [z, a, b], [a, b].map(|x| state[x].mid()))?
            }
            // max(a, b) - a = max(0, b - a), and likewise for the others.
            (&Operation::Binary(pair @ (Pair::Min | Pair::Max), operands), 0..2) => {
                let [own, other] = [number, 1 - number].map(|k| operands[usize::from(k)]);
                let lead = pair.range(Interval::ZERO, state[other] - state[own]);
                with(1.0, own, lead)
            }
            _ => return None,
        };
        Some(cut).filter(|cut| !cut.range.is_empty())
    }
}

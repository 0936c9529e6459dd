//! The test that a state has no solution but the one in a given box.
//!
//! Take ranges that hold each node's values on the box and at the solutions of the state. Between
//! any two such points, equations `f` change by `J Δx` for some `J` in the matrix of their slopes.
//! Let `A = C J`, and `u_i = |A_ii| v_i - Σ_{j≠i} |A_ij| v_j > 0` for weights `v > 0`. In the row `i`
//! where `t = |Δx_i| / v_i` is largest, `|C Δf|_i >= t u_i`. So `|Δx| <= v max_i (|C Δf|_i / u_i)`.
//!
//! Two solutions have `Δf = 0`, and are therefore one. A solution and the middle `m` of the box have
//! `|C Δf| = |C f(m)|`, which bounds the distance between them.

use surebox_interval_core::Interval;

use crate::operation::scaled;
use crate::{Graph, Operation};

/// A solution may lie outside the box by this share of `max(1, |m|)` as far as this test alone
/// shows. So a false proof that the box holds a solution cannot hide one that is any further off.
const REACH: f64 = 1e-6;

/// The hints for the test. All three have an entry or a row for each free variable.
#[derive(Clone, Debug)]
pub struct RootTest {
    /// Nodes that are 0 at every solution.
    pub equations: Vec<usize>,
    /// The square matrix `C`, row by row.
    pub matrix: Vec<f64>,
    /// The weights `v`.
    pub weights: Vec<f64>,
}

/// A model about a state and a box.
pub struct Linearisation<'a> {
    graph: &'a Graph,
    bounds: &'a [Interval],
    ranges: Vec<Interval>,
    /// The model's variables that take more than one value, in ascending order.
    pub free: Vec<usize>,
    /// The nodes that are 0 at each solution of the state or the box.
    pub equations: Vec<usize>,
}

impl<'a> Linearisation<'a> {
    /// `bounds` has a range for each of the model's variables.
    pub fn new(graph: &'a Graph, state: &[Interval], bounds: &'a [Interval]) -> Self {
        let mut ranges = graph.evaluate(bounds);
        (ranges.iter_mut().zip(state)).for_each(|(range, x)| *range = range.hull(*x));
        let mut equations = Vec::new();
        (graph.conditions.iter()).for_each(|x| x.equations(&ranges, &mut equations));
        Self {
            free: Vec::from_iter((0..graph.declared).filter(|&x| !ranges[x].is_point())),
            graph,
            bounds,
            ranges,
            equations,
        }
    }

    /// The slopes of a node that are not 0, by place among the free variables. It is `None` unless
    /// they are bounded, and the node depends on no parameter.
    pub fn slopes(&self, top: usize) -> Option<Vec<(usize, Interval)>> {
        let (mut weights, mut row) = (vec![Interval::ZERO; top + 1], Vec::new());
        weights[top] = Interval::ONE;
        for node in (0..=top).rev() {
            match (weights[node], &self.graph.nodes[node]) {
                (Interval::ZERO, _) => {}
                (_, Operation::Variable) if self.ranges[node].is_point() => {}
                (weight, _) if !weight.is_bounded() => return None,
                (weight, Operation::Variable) => {
                    row.push((self.free.binary_search(&node).ok()?, weight))
                }
                (weight, operation) => {
                    operation
                        .slopes(&self.ranges, |x, slope| weights[x] += scaled(slope, weight))?;
                }
            }
        }
        Some(row)
    }

    /// If the test passes, a box within [`REACH`] of the given one that holds every solution of the
    /// state. The state and the given box then have at most one solution between them.
    pub(crate) fn enclose(&self, test: &RootTest) -> Option<Vec<Interval>> {
        let n = self.free.len();
        let fits =
            test.equations.len() == n && test.weights.len() == n && test.matrix.len() == n * n;
        if !fits || !test.weights.iter().all(|&weight| weight > 0.0) {
            return None;
        }
        let slopes = |node: &usize| self.equations.contains(node).then(|| self.slopes(*node))?;
        let rows: Vec<_> = test.equations.iter().map(slopes).collect::<Option<_>>()?;
        let mut found = Vec::from_iter(self.bounds.iter().map(|x| Interval::point(x.mid())));
        let at_middle = self.graph.evaluate(&found);
        let mut distance = 0.0_f64;
        for i in 0..n {
            let (mut product, mut residual) = (vec![Interval::ZERO; n], Interval::ZERO);
            for (k, &factor) in test.matrix[i * n..][..n].iter().enumerate() {
                residual += factor * at_middle[test.equations[k]];
                if factor != 0.0 {
                    (rows[k].iter()).for_each(|&(j, slope)| product[j] += factor * slope);
                }
            }
            let size = |(j, x): (usize, &Interval)| if j == i { x.mig() } else { -x.mag() };
            let sizes = product.iter().enumerate().map(size).zip(&test.weights);
            let margin: Interval = sizes
                .map(|(size, &weight)| Interval::point(size) * weight)
                .sum();
            // An infinite size makes the margin empty.
            if !margin.is_bounded() || margin.lo() <= 0.0 || !residual.is_bounded() {
                return None;
            }
            distance = distance.max((residual / margin).mag());
        }
        for (&variable, &weight) in self.free.iter().zip(&test.weights) {
            let reach = REACH * found[variable].mag().max(1.0);
            found[variable] += Interval::new(-distance, distance) * weight;
            if !found[variable].is_subset(self.bounds[variable] + Interval::new(-reach, reach)) {
                return None;
            }
        }
        Some(found)
    }
}

//! Sums of cuts that refute or narrow a state, from a linear program over its nodes.

use surebox_checker::{Graph, Multiple, Operation, Pair, TANGENTS};
use surebox_interval_core::Interval;

use super::simplex::{Multipliers, Row, Simplex};

/// A program with more columns is not tried: its pivots are dense.
const MOST_COLUMNS: usize = 700;
/// A bound is sought unless a feasible point is below this, on a column scaled to [-1, 1].
const ENOUGH: f64 = -0.9;

/// The multiplications that take as long as revising a node.
const OPERATIONS: f64 = 200.0;
/// The revisions that take as long as making a row.
const ROW_WORK: f64 = 4.0;
/// An unbounded variable is given this reach in the program. No sum that is proposed rests on it.
const REACH: f64 = 1e6;

type Name = (usize, u8);

/// The cuts and the sums of a step.
pub(super) type Proposal = (Vec<Name>, Vec<Vec<Multiple>>);

struct Program<'a> {
    graph: &'a Graph,
    ranges: Vec<Interval>,
    /// For each node, its column, if it has one. The others count by their ranges.
    columns: Vec<Option<usize>>,
    /// Scratch space for the factors of a row.
    factors: Vec<f64>,
}

/// The numbers of the cuts that are worth a row.
fn numbers(operation: &Operation) -> &'static [u8] {
    match operation {
        Operation::Linear(..) => &[0],
        Operation::Unary(..) => &[0, 1, 5, 9, 13, TANGENTS],
        Operation::Binary(Pair::Mul | Pair::Div, _) => &[0, 1, 2, 3],
        Operation::Binary(..) => &[0, 1, 4],
        Operation::Variable | Operation::Choice(_) => &[],
    }
}

impl Program<'_> {
    /// The row for a sum of multiples of nodes that lies in `range`, and what it was divided by.
    fn row(&mut self, sum: &[(f64, usize)], range: Interval) -> (Row, f64) {
        let (mut bounds, mut size, mut touched) = ([range.lo(), range.hi()], 0.0, Vec::new());
        let mut add = |factor: f64, x: Interval, column: Option<usize>| {
            let mut ends = [factor * x.hi(), factor * x.lo()];
            if let Some(column) = column {
                self.factors[column] += 0.5 * (ends[0] - ends[1]);
                touched.push(column);
                ends = [0.5 * (ends[0] + ends[1]); 2];
            } else if factor < 0.0 {
                ends.reverse();
            }
            bounds = [bounds[0] - ends[0], bounds[1] - ends[1]];
            size += (factor * x.mig()).abs();
        };
        for &(factor, node) in sum.iter().filter(|term| term.0 != 0.0) {
            match &self.graph.nodes[node] {
                Operation::Linear(constant, terms) => {
                    add(factor, *constant, None);
                    for &(own, x) in terms.iter().filter(|term| term.0 != Interval::ZERO) {
                        add(factor * own.mid(), self.ranges[x], self.columns[x]);
                    }
                }
                _ => add(factor, self.ranges[node], self.columns[node]),
            }
        }
        let taken = touched
            .into_iter()
            .map(|j| (j, std::mem::take(&mut self.factors[j])));
        let mut terms: Vec<_> = taken.filter(|term| term.1 != 0.0).collect();
        let scale = terms
            .iter()
            .fold(0.0_f64, |most, term| most.max(term.1.abs()));
        terms.iter_mut().for_each(|term| term.1 /= scale);
        let rounding = 4.0 * f64::EPSILON * size;
        let bounds = [
            (bounds[0] - rounding) / scale,
            (bounds[1] + rounding) / scale,
        ];
        (Row { terms, bounds }, scale)
    }
}

/// A guess at the work of a program, before any has been solved.
pub(super) fn likely_work(graph: &Graph) -> f64 {
    (graph.nodes.len() as f64).powi(3) / OPERATIONS
}

/// Adds the work that it took to `work`.
pub(super) fn propose(graph: &Graph, state: &[Interval], work: &mut f64) -> Option<Proposal> {
    let (mut columns, mut count, mut ranges) = (vec![None; state.len()], 0, state.to_vec());
    for (node, operation) in graph.nodes.iter().enumerate() {
        let x = state[node];
        if matches!(operation, Operation::Variable) && !x.is_bounded() {
            let reach = REACH * x.mig().max(1.0);
            ranges[node] = x.intersect(Interval::new(-reach, reach));
        }
        let is_atom = !matches!(operation, Operation::Linear(..)) && graph.is_required(node);
        if is_atom && ranges[node].mag() < 1e150 && !x.is_point() {
            columns[node] = Some(count);
            count += 1;
        }
    }
    let is_unbounded = ranges != state;
    if count == 0 || count > MOST_COLUMNS {
        return None;
    }
    let mut program = Program {
        graph,
        ranges,
        columns,
        factors: vec![0.0; count],
    };
    let (mut rows, mut names) = (Vec::new(), Vec::new());
    for (node, operation) in graph.nodes.iter().enumerate() {
        for &number in numbers(operation) {
            let Some(cut) = graph.cut(state, node, number) else {
                continue;
            };
            *work += ROW_WORK;
            let (row, scale) = program.row(&cut.terms, cut.range);
            let reach = 0.999_999 * row.terms.iter().map(|term| term.1.abs()).sum::<f64>();
            let [lo, hi] = row.bounds;
            if scale.is_normal() && lo <= hi && (lo > -reach || hi < reach) {
                rows.push(row);
                names.push(((node, number), scale));
            }
        }
    }
    // Small uneven costs break ties.
    let mut costs: Vec<f64> = (0..count)
        .map(|j| 1e-6 * (1.0 + (j as f64 * 0.618).fract()))
        .collect();
    if let Some(objective) = graph.objective {
        let (row, _) = program.row(&[(1.0, objective)], Interval::ZERO);
        (row.terms.iter().filter(|term| term.1.is_finite()))
            .for_each(|&(j, cost)| costs[j] += cost);
    }
    let variables: Vec<usize> = program.columns[..graph.declared]
        .iter()
        .flatten()
        .copied()
        .collect();
    let mut simplex = Simplex::new(rows, &costs);
    let sums = multipliers(&mut simplex, &costs, &variables);
    *work += simplex.operations as f64 / OPERATIONS;
    let (cuts, mut sums) = named(sums, &names)?;
    if is_unbounded {
        sums.iter_mut().for_each(|sum| make_whole(sum));
    }
    Some((cuts, sums))
}

/// Scales a sum to whole factors if they are in simple ratios, so that terms cancel exactly.
fn make_whole(sum: &mut [Multiple]) {
    /// Every number up to 10 divides it.
    const UNIT: f64 = 2520.0;
    let least = sum
        .iter()
        .fold(f64::INFINITY, |least, term| least.min(term.1.abs()));
    let scaled = |factor: f64| UNIT * (factor / least);
    if sum
        .iter()
        .all(|term| (scaled(term.1) - scaled(term.1).round()).abs() < 1e-6)
    {
        sum.iter_mut()
            .for_each(|term| term.1 = scaled(term.1).round());
    }
}

/// One sum that refutes the rows, or else one for each bound of a variable that they improve.
fn multipliers(simplex: &mut Simplex, costs: &[f64], variables: &[usize]) -> Vec<Multipliers> {
    if let Err(refutation) = simplex.solve(costs) {
        return vec![refutation];
    }
    let mut sides: Vec<_> = variables
        .iter()
        .flat_map(|&j| [(j, 1.0), (j, -1.0)])
        .collect();
    let mut sums = Vec::new();
    loop {
        let height = |&(j, sign): &(usize, f64)| sign * simplex.point[j];
        sides.retain(|side| height(side) >= ENOUGH);
        // The nearest bound takes the fewest pivots.
        let nearest =
            (0..sides.len()).min_by(|&a, &b| height(&sides[a]).total_cmp(&height(&sides[b])));
        let Some((column, sign)) = nearest.map(|place| sides.swap_remove(place)) else {
            return sums;
        };
        sums.extend(simplex.bound(column, sign, ENOUGH));
    }
}

/// The sums in terms of the cuts that they use, unless there are none.
fn named(mut sums: Vec<Multipliers>, names: &[(Name, f64)]) -> Option<Proposal> {
    let (mut cuts, mut places) = (Vec::new(), vec![None; names.len()]);
    for (row, factor) in sums.iter_mut().flatten() {
        let (name, scale) = names[*row];
        *factor /= scale;
        *row = *places[*row].get_or_insert_with(|| {
            cuts.push(name);
            cuts.len() - 1
        });
    }
    sums.retain(|sum| !sum.is_empty() && sum.iter().all(|term| term.1.is_finite()));
    (!sums.is_empty()).then_some((cuts, sums))
}

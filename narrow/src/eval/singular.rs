//! Showing that no solution lies towards infinity, or next to a point where a constraint is undefined.
//!
//! Some quantities are written as `u * s` for the far field, or as `u / s` about a pole, where the
//! largest `|u|` is 1. Bisection over the directions `u` then looks for a constraint whose leading term
//! has the wrong sign.

use surebox_interval_core::Interval;

use super::orders::{Growth, Orders};
use super::{Cell, Regularity, Values};
use crate::compile::graph::Function;
use crate::{Problem, Relation, Unary};

/// Tuning: the work that one attempt may take, and the narrowest range of directions.
const MOST_WORK: u64 = 3_000_000;
const NARROWEST: f64 = 1e-3;
/// Tuning: with more unbounded variables, a sweep for each direction would take too long.
const MOST_BISECTED: usize = 100;
/// The work of an operation on orders.
const STEP_WORK: u64 = 15;
/// Tuning: the least radius that is tried, and the factors by which it is raised.
const NEAREST: f64 = 64.0;
const FARTHER: [f64; 3] = [1e9, 1e3, 1.0];

pub(crate) struct Probe<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) domains: &'a [Interval],
    /// No point is wanted where what is minimised is above this.
    pub(crate) ceiling: f64,
    pub(crate) work: u64,
}

/// The `u` of each range, if it is written as `u * s^order`.
fn directions(ranges: &[Interval], order: f64, start: f64) -> Vec<Interval> {
    let scale = Interval::new(start, f64::INFINITY).powi(-order as i32);
    let direction = |x: &Interval| (*x * scale).intersect(Interval::new(-1.0, 1.0));
    ranges.iter().map(direction).collect()
}

/// Makes the cells these multiples of `s^order`, and leaves the other variables in their domains.
fn set(
    orders: &mut Orders<'_>,
    domains: &[Interval],
    cells: &[Cell],
    order: f64,
    directions: &[Interval],
) {
    for (cell, x) in orders.cells.iter_mut().zip(domains) {
        *cell = Growth::bounded(*x);
    }
    for (&cell, &direction) in cells.iter().zip(directions) {
        orders.cells[cell as usize] = Growth::of_order(order, direction);
    }
}

impl Probe<'_> {
    /// Whether a constraint fails for every `s`, when the cells are these multiples of `s^order`.
    fn is_refuted(
        &mut self,
        orders: &mut Orders<'_>,
        cells: &[Cell],
        order: f64,
        directions: &[Interval],
    ) -> bool {
        let problem = self.problem;
        set(orders, self.domains, cells, order, directions);
        // Variables are set by no instruction, and may be many.
        let given: Vec<Cell> = cells
            .iter()
            .copied()
            .filter(|&x| x as usize >= self.domains.len())
            .collect();
        let objective = problem.objective_row().filter(|_| self.ceiling.is_finite());
        (problem.certain().chain(objective)).any(|row| self.fails(orders, row, &given))
    }

    /// Whether a row fails for every `s`, once the variables and the `given` cells have been set.
    fn fails(&mut self, orders: &mut Orders<'_>, row: usize, given: &[Cell]) -> bool {
        let problem = self.problem;
        let (relation, level) = match problem.comparisons.get(row) {
            Some(comparison) => (comparison.relation, 0.0),
            None => (Relation::AtMost, self.ceiling),
        };
        let (root, cone) = (problem.root(row), &problem.cones[row]);
        self.work += STEP_WORK * cone.cost;
        let value = orders.evaluate(cone, given);
        let signs = orders.signs(value, root.node_range(level.into()));
        let signs = if root.negated { -signs } else { signs };
        match relation {
            Relation::Equal => !signs.contains(0.0),
            Relation::AtMost => signs.lo() > 0.0,
            Relation::Below => signs.lo() >= 0.0,
            Relation::Integer => false,
        }
    }

    /// As `is_excluded` for the far field, in linear time: each direction must be ruled out at once, by
    /// a constraint on the variable that is largest in it.
    fn is_excluded_locally(&mut self, cells: &[Cell], ranges: &[Interval], start: f64) -> bool {
        let problem = self.problem;
        let (mut orders, whole) = (
            Orders::new(&problem.plain, start),
            directions(ranges, 1.0, start),
        );
        set(&mut orders, self.domains, cells, 1.0, &whole);
        let mut users = vec![Vec::new(); self.domains.len()];
        for row in problem.certain() {
            (problem.cones[row].variables.iter()).for_each(|&x| users[x as usize].push(row));
        }
        cells.iter().zip(whole).all(|(&cell, whole)| {
            let cell = cell as usize;
            let is_excluded = [-1.0, 1.0]
                .into_iter()
                .filter(|&end| whole.contains(end))
                .all(|end| {
                    orders.cells[cell] = Growth::of_order(1.0, end.into());
                    users[cell]
                        .iter()
                        .any(|&row| self.fails(&mut orders, row, &[]))
                });
            orders.cells[cell] = Growth::of_order(1.0, whole);
            is_excluded
        })
    }

    /// Whether no solution has cells in these ranges that are `u * s^order`, for any `s` from `start` on.
    fn is_excluded(&mut self, cells: &[Cell], ranges: &[Interval], order: f64, start: f64) -> bool {
        let whole = directions(ranges, order, start);
        let faces = (0..cells.len()).flat_map(|place| [(place, -1.0), (place, 1.0)]);
        let face = |(place, end): (usize, f64)| {
            [
                &whole[..place],
                &[Interval::point(end)],
                &whole[place + 1..],
            ]
            .concat()
        };
        let mut pending: Vec<_> = faces
            .filter(|(place, end)| whole[*place].contains(*end))
            .map(face)
            .collect();
        pending.retain(|face| !face.iter().any(|x| x.is_empty()));
        let (mut orders, limit) = (
            Orders::new(&self.problem.plain, start),
            self.work + MOST_WORK,
        );
        while let Some(mut part) = pending.pop() {
            if self.is_refuted(&mut orders, cells, order, &part) {
                continue;
            }
            let widest =
                (0..part.len()).max_by(|&a, &b| part[a].width().total_cmp(&part[b].width()));
            let Some(widest) =
                widest.filter(|&place| part[place].width() > NARROWEST && self.work < limit)
            else {
                return false;
            };
            let x = part[widest];
            for half in [
                Interval::new(x.lo(), x.mid()),
                Interval::new(x.mid(), x.hi()),
            ] {
                part[widest] = half;
                pending.push(part.clone());
            }
        }
        true
    }

    /// A size that the unbounded variables of no solution reach.
    pub(crate) fn radius(&mut self) -> Option<f64> {
        let far = self
            .domains
            .iter()
            .zip(0..)
            .filter(|(x, _)| !x.is_bounded());
        let (ranges, cells): (Vec<Interval>, Vec<Cell>) = far.unzip();
        if cells.is_empty() || self.problem.plain.is_opaque {
            return None;
        }
        let nearest = ranges
            .iter()
            .map(|x| 0.99 * x.mig())
            .fold(NEAREST, f64::max);
        let starts = FARTHER
            .into_iter()
            .map(|factor| (factor * nearest).min(f64::MAX));
        let is_excluded = |&start: &f64| match cells.len() > MOST_BISECTED {
            true => self.is_excluded_locally(&cells, &ranges, start),
            false => self.is_excluded(&cells, &ranges, 1.0, start),
        };
        starts.take_while(is_excluded).last()
    }

    /// The cells that are near 0 where an operation may be undefined: the linear forms below its
    /// operand, or with `is_shallow` the operand's own factors.
    fn vanishing_cells(&self, values: &Values, is_shallow: bool) -> Vec<Cell> {
        let tape = &self.problem.plain;
        let (mut is_wanted, mut cells) = (vec![false; tape.cell_count], Vec::new());
        let is_variable = |cell: Cell| (cell as usize) < tape.variable_count;
        for instruction in tape.instructions.iter().rev() {
            let (result, is_inside) = (instruction.result, is_wanted[instruction.result as usize]);
            let is_leaf = match instruction.function {
                Some(
                    Function::Mul | Function::Power(_) | Function::Unary(Unary::Sqrt | Unary::Abs),
                ) => false,
                None => is_shallow || tape.operands(instruction).all(is_variable),
                Some(_) => is_shallow,
            };
            let operands = instruction.operands.map(|cell| {
                if instruction.function.is_some() {
                    values.cell(cell).0
                } else {
                    Interval::ONE
                }
            });
            if is_inside && is_leaf {
                cells.push(result);
            } else if is_inside {
                tape.operands(instruction)
                    .for_each(|cell| is_wanted[cell as usize] = true);
            } else if let Some(function) = instruction
                .function
                .filter(|f| !f.is_defined(&operands, values.cell(result).0))
            {
                is_wanted[instruction.operands[usize::from(function == Function::Div)] as usize] =
                    true;
            }
        }
        cells.extend((0..tape.variable_count as Cell).filter(|&cell| is_wanted[cell as usize]));
        cells.retain(|&cell| {
            values.cell(cell).0.contains(0.0) && values.cell(cell).1 >= Regularity::Defined
        });
        cells
    }

    /// Whether a box about a pole or an edge, on which `values` are evaluated, holds no solution.
    pub(crate) fn is_empty_about_pole(&mut self, values: &Values) -> bool {
        !self.problem.plain.is_opaque
            && [false, true].into_iter().any(|is_shallow| {
                let cells = self.vanishing_cells(values, is_shallow);
                let ranges: Vec<_> = cells.iter().map(|&cell| values.cell(cell).0).collect();
                let largest = ranges
                    .iter()
                    .map(|x| x.mag())
                    .fold(f64::MIN_POSITIVE, f64::max);
                let start = Interval::point(largest.min(1.0)).recip().lo();
                let centre = vec![Interval::ZERO; cells.len()];
                !cells.is_empty()
                    && largest < 0.5
                    && self.is_refuted(
                        &mut Orders::new(&self.problem.plain, start),
                        &cells,
                        0.0,
                        &centre,
                    )
                    && self.is_excluded(&cells, &ranges, -1.0, start)
            })
    }
}

//! What needs a search of the store's model: `solve/1`, optima, and the proof of an answer.

use surebox_narrow::store::Mark;
use surebox_narrow::{Expr, Interval, Model, Sense};
use surebox_search::{Limits, Report, Solver, Stop, Technique};

use super::evaluate::Evaluator;
use super::pieces::pieces;
use super::{Number, is_narrow};
use crate::Error;
use crate::machine::{Machine, Outcome, Raise};
use crate::term::Cell;

/// An answer is given up as conditional after this many nodes, fewer on a large model, or at once
/// if it has more open variables.
const PROOF_NODES: u64 = 200;
const PROOF_VARIABLES: usize = 500;

/// A larger model is as a rule an unrolled recurrence, on which linear programs cost much and gain little.
const RELAXED_VARIABLES: usize = 100;

const RELATIVE_GAP: f64 = 1e-6;
const ABSOLUTE_GAP: f64 = 1e-9;

impl Machine {
    fn limits(&self) -> Limits {
        Limits::default()
            .cancel(self.settings.cancel.clone())
            .memory(self.spare_bytes() as u64 / 2)
    }

    fn solver<'a>(&self, model: &'a Model) -> Solver<'a> {
        let solver = Solver::new(model)
            .threads(self.settings.threads)
            .limits(self.limits());
        if model.variables().len() > RELAXED_VARIABLES && model.objective().is_none() {
            return solver.without(Technique::Relaxation);
        }
        solver
    }

    fn completed(&self, report: Result<Report, surebox_search::Error>) -> Result<Report, Raise> {
        let report = report.map_err(Error::Search)?;
        match report.stop() {
            Stop::Complete => Ok(report),
            Stop::Memory => Err(self.out_of_memory()),
            _ => Err(Error::Cancelled.into()),
        }
    }

    /// Narrows as far as it can. Then `None` if the constraints are refuted, and otherwise whether
    /// they are proved to have a solution. With a mark, those before it are assumed to have one.
    pub fn prove(&mut self, since: Option<Mark>) -> Result<Option<bool>, Error> {
        let verdict = if self.store_mut().settle().is_err() {
            None
        } else if self.store.is_satisfiable() {
            self.confirm_cuts();
            Some(true)
        } else if let Some(mark) = since {
            self.prove_by_search(self.store.remainder_since(mark))?
        } else {
            let verdict = self.prove_by_search(self.store.remainder())?;
            if verdict == Some(true) {
                self.confirm_cuts();
            }
            verdict
        };
        if self.is_cancelled() {
            return Err(Error::Cancelled);
        }
        Ok(verdict)
    }

    fn prove_by_search(&self, mut model: Model) -> Result<Option<bool>, Error> {
        let size = model.variables().len();
        if !(1..=PROOF_VARIABLES).contains(&size) {
            return Ok(Some(model.constraints().is_empty()));
        }
        let nodes = (PROOF_NODES * 1000 / (size * size) as u64).clamp(1, PROOF_NODES);
        let limits = self.limits().nodes(nodes).solutions(1);
        let report = self
            .solver(&model)
            .threads(1)
            .limits(limits.clone())
            .solve()?;
        let is_proved = |report: &Report| {
            report
                .regions()
                .iter()
                .any(|region| region.kind().is_proved())
        };
        if report.regions().is_empty() || is_proved(&report) || report.stop() == Stop::Complete {
            return Ok((!report.regions().is_empty()).then(|| is_proved(&report)));
        }
        if size > RELAXED_VARIABLES {
            return Ok(Some(false));
        }
        // In a set with dimension, the local search of an optimisation is what finds a point.
        model.minimize(0);
        let solver = Solver::new(&model)
            .threads(1)
            .limits(limits)
            .equation_tolerance(None);
        Ok(Some(is_proved(&solver.optimize()?)))
    }

    /// An interval as an inexact number or a double, for the library to hand back.
    fn put_range(&mut self, range: Interval) -> Cell {
        self.heap.put_number(&Number::Near(range))
    }

    /// `'$solve'(Variables, Pieces)`. A piece is a list of `[Variable, Cell, Hull]`, where
    /// `Variable` is the store's number.
    pub fn solve(&mut self) -> Outcome {
        let [variables, target] = self.arguments();
        let mut roots = Vec::new();
        for leaf in self.variables_in(variables)? {
            let leaf = self.heap.deref(leaf);
            roots.extend(leaf.is_variable().then(|| self.interval_variable(leaf)));
        }
        if self.store_mut().settle().is_err() {
            return Ok(false);
        }
        let (model, numbers) = self.store.model(&roots);
        let report = (!roots.is_empty())
            .then(|| self.completed(self.solver(&model).solve()))
            .transpose()?;
        roots.sort_unstable();
        roots.dedup();
        let mut terms = Vec::from_iter(report.is_none().then(|| self.heap.list(&[])));
        let boxes = report
            .iter()
            .flat_map(Report::regions)
            .map(|region| region.bounds());
        for piece in pieces(boxes.collect(), roots.len()) {
            self.reserve(0)?;
            let cells = piece
                .cell
                .into_iter()
                .chain(std::iter::repeat(Interval::ENTIRE));
            let sides =
                numbers
                    .iter()
                    .zip(cells)
                    .zip(piece.hull.iter())
                    .map(|((&number, cell), &hull)| {
                        let side = [
                            Cell::count(number),
                            self.put_range(cell),
                            self.put_range(hull),
                        ];
                        self.heap.list(&side)
                    });
            let sides: Vec<_> = sides.collect();
            terms.push(self.heap.list(&sides));
        }
        let terms = self.heap.list(&terms);
        Ok(self.unify(target, terms))
    }

    /// `'$confine'(Piece)`. The cell is the choice, and is posted. The hull follows from it, and
    /// is not: a proof of the answer needs room about the root.
    pub fn confine(&mut self) -> Outcome {
        let [piece] = self.arguments();
        let mut sides = Vec::new();
        for side in self.heap.items(piece).0 {
            let read = |&[number, cell, hull]: &[Cell; 3]| {
                let number =
                    Some(number.as_int()? as usize).filter(|&x| x < self.store.domains().len())?;
                Some((number, self.enclosure(cell)?, self.enclosure(hull)?))
            };
            let parts = self.heap.items(side).0;
            sides.push(
                parts
                    .first_chunk()
                    .and_then(read)
                    .ok_or_else(|| self.type_error("piece", side))?,
            );
        }
        self.charge(sides.len());
        let store = self.store_mut();
        Ok(sides
            .iter()
            .all(|&(x, cell, _)| store.narrow(x, cell).is_ok())
            && sides
                .iter()
                .all(|&(x, _, hull)| store.deduce(x, hull).is_ok()))
    }

    /// `minimum(Expression, Value)` and its kin. With `moves`, the variables go to the best point.
    pub fn optimize(&mut self, sense: Sense, moves: bool) -> Outcome {
        let [term, target] = self.arguments();
        let mut evaluator = Evaluator::new(self, true);
        let operand = evaluator.evaluate(term)?;
        let (objective, _) = evaluator.expression(operand);
        if !evaluator.finish() || self.store_mut().settle().is_err() {
            return Ok(false);
        }
        let roots = objective.variables();
        if roots.is_empty() {
            return self.is_of(target, term);
        }
        let (mut model, numbers) = self.store.model(&roots);
        let renumbered = objective.substitute(|x| roots.binary_search(&x).ok().map(Expr::variable));
        match sense {
            Sense::Minimize => model.minimize(renumbered),
            Sense::Maximize => model.maximize(renumbered),
        }
        let solver = self
            .solver(&model)
            .relative_gap(RELATIVE_GAP)
            .absolute_gap(ABSOLUTE_GAP);
        let report = self.completed(solver.optimize())?;
        let Some(optimum) = report.objective() else {
            return Ok(false);
        };
        if report.is_unbounded() {
            return Err(self.error("evaluation_error", "unbounded", None));
        }
        match report
            .regions()
            .first()
            .filter(|best| best.kind().is_proved())
        {
            Some(best) if moves => {
                let is_moved =
                    self.move_to_round_point(&numbers, best.bounds(), &objective, optimum)
                        || self.move_to(&numbers, best.bounds());
                if !is_moved {
                    return Ok(false);
                }
            }
            Some(_) => {}
            None => self.doubt(),
        }
        let optimum = self.heap.put_number(&optimum.into());
        Ok(self.unify(target, optimum))
    }

    /// A search only approaches a vertex such as (6, 4). Takes a nearby point with few decimals
    /// instead, if that is proved feasible and its objective lies in `optimum`.
    fn move_to_round_point(
        &mut self,
        variables: &[usize],
        near: &[Interval],
        objective: &Expr,
        optimum: Interval,
    ) -> bool {
        self.charge(variables.len());
        let store = self.store_mut();
        let mark = store.mark();
        [1, 3, 6].into_iter().any(|decimals: usize| {
            let is_good = variables.iter().zip(near).all(|(&variable, range)| {
                let value = Expr::decimal(&format!("{:.decimals$}", range.mid()));
                is_narrow(store.domain(variable))
                    || value.is_some_and(|value| {
                        store.post(&Expr::variable(variable).equals(value)).is_ok()
                    })
            }) && objective.range(store.domains()).is_subset(optimum)
                && store.is_satisfiable();
            if !is_good {
                store.undo(mark);
            }
            is_good
        })
    }

    /// Confines variables to a box that holds a solution, with room for proving that again.
    fn move_to(&mut self, variables: &[usize], bounds: &[Interval]) -> bool {
        const ROOM: f64 = 1e-11;
        self.charge(variables.len());
        variables.iter().zip(bounds).all(|(&variable, &range)| {
            let room = if range.is_point() {
                0.0
            } else {
                ROOM * range.mag() + range.width()
            };
            self.store_mut()
                .narrow(variable, range + Interval::new(-room, room))
                .is_ok()
        })
    }
}

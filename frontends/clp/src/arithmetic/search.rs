//! What needs a search of the store's model: `solve/1`, `absolve/1`, and the proof of an answer.

use surebox_narrow::store::Mark;
use surebox_narrow::{Interval, Model};
use surebox_search::{Limits, Report, Solver, Stop, Technique};

use super::Number;
use super::pieces::pieces;
use crate::Error;
use crate::machine::{Machine, Outcome, Raise};
use crate::term::Cell;

/// An answer is given up as conditional after this many nodes, fewer on a large model, or at once
/// if it has more open variables.
const PROOF_NODES: u64 = 200;
const PROOF_VARIABLES: usize = 500;

/// A larger model is as a rule an unrolled recurrence, on which linear programs cost much and gain little.
const RELAXED_VARIABLES: usize = 100;

const SHAVING_NODES: u64 = 2000;

impl Machine {
    fn limits(&self) -> Limits {
        Limits::default()
            .cancel(self.settings.cancel.clone())
            .memory(self.spare_bytes() as u64 / 2)
    }

    pub(super) fn solver<'a>(&self, model: &'a Model) -> Solver<'a> {
        let solver = Solver::new(model)
            .threads(self.settings.threads)
            .limits(self.limits());
        if model.variables().len() > RELAXED_VARIABLES && model.objective().is_none() {
            return solver.without(Technique::Relaxation);
        }
        solver
    }

    pub(super) fn completed(
        &self,
        report: Result<Report, surebox_search::Error>,
    ) -> Result<Report, Raise> {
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
            self.note_proof();
            Some(true)
        } else if self.store.decide().is_err() {
            None
        } else if self.store.is_decided() {
            self.note_proof();
            Some(true)
        } else if let Some(mark) = since {
            self.prove_by_search(self.store.remainder_since(mark))?
        } else {
            let verdict = self.prove_by_search(self.store.remainder())?;
            if verdict == Some(true) {
                self.note_proof();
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
        let mut roots = self.store_variables(variables)?;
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

    /// `absolve(Variables)`: narrows to the hull of what a short search leaves.
    pub fn shave(&mut self) -> Outcome {
        let roots = self.store_variables(self.arguments::<1>()[0])?;
        if self.store_mut().settle().is_err() {
            return Ok(false);
        } else if roots.is_empty() {
            return Ok(true);
        }
        let (model, numbers) = self.store.model(&roots);
        let solver = self
            .solver(&model)
            .threads(1)
            .limits(self.limits().nodes(SHAVING_NODES));
        let report = solver.solve().map_err(Error::Search)?;
        let boxes = report
            .regions()
            .iter()
            .map(|region| region.bounds().clone());
        let Some(hull) = boxes.reduce(|hull, next| hull.hull(&next)) else {
            return Ok(false);
        };
        let store = self.store_mut();
        Ok(numbers
            .iter()
            .zip(hull.iter())
            .all(|(&x, &range)| store.deduce(x, range).is_ok()))
    }

    /// The store's variables for those in a nest of lists.
    fn store_variables(&mut self, nest: Cell) -> Result<Vec<usize>, Raise> {
        let mut numbers = Vec::new();
        for leaf in self.variables_in(nest)? {
            let leaf = self.heap.deref(leaf);
            numbers.extend(leaf.is_variable().then(|| self.interval_variable(leaf)));
        }
        Ok(numbers)
    }
}

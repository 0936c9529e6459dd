//! Optima: exact where the constraints are linear, and otherwise enclosed by a search.

use surebox_narrow::store::{Optimum, Rational};
use surebox_narrow::{Constraint, Expr, Interval, Sense};

use super::evaluate::Evaluator;
use super::is_narrow;
use crate::machine::{Machine, Outcome, Raise};

const RELATIVE_GAP: f64 = 1e-6;
const ABSOLUTE_GAP: f64 = 1e-9;

/// An enclosure of a minimum, and a box of the connected variables that holds a solution with a value in it.
struct Least {
    value: Interval,
    variables: Vec<usize>,
    point: Option<Vec<Interval>>,
}

fn is_closed(value: Interval, is_integer: bool) -> bool {
    match is_integer {
        true => value.lo().ceil() >= value.hi().floor(),
        false => {
            value.is_bounded() && value.width() <= 2.0 * (ABSOLUTE_GAP + RELATIVE_GAP * value.mag())
        }
    }
}

impl Machine {
    /// `minimum(Expression, Value)` and its kin. With `moves`, the variables go to the best point.
    pub fn optimize(&mut self, sense: Sense, moves: bool) -> Outcome {
        let [term, target] = self.arguments();
        let mut evaluator = Evaluator::new(self, true);
        let operand = evaluator.evaluate(term)?;
        let (objective, is_integer) = evaluator.expression(operand);
        if !evaluator.finish() {
            return Ok(false);
        }
        if objective.variables().is_empty() {
            return self.is_of(target, term);
        }
        let Ok(exact) = self.store_mut().optimum(&objective, sense) else {
            return Ok(false);
        };
        if let Some(exact) = exact {
            let value = exact
                .value()
                .ok_or_else(|| self.error("evaluation_error", "unbounded", None))?;
            if !moves || self.move_to_vertex(&exact) {
                let value = self.heap.put_number(&value.into());
                return Ok(self.unify(target, value));
            }
        }
        // The searches minimise.
        let signed = |range: Interval| {
            if sense == Sense::Minimize {
                range
            } else {
                -range
            }
        };
        let objective = if sense == Sense::Minimize {
            objective
        } else {
            -objective
        };
        let Some(mut least) = self.search_least(&objective)? else {
            return Ok(false);
        };
        if least.point.is_none() || !is_closed(least.value, is_integer) {
            match self.least_by_cases(&objective, least)? {
                Some(sharper) => least = sharper,
                None => return Ok(false),
            }
        }
        let Least {
            mut value,
            variables,
            point,
        } = least;
        if is_integer {
            value = Interval::new(value.lo().ceil(), value.hi().floor());
        }
        match point {
            _ if value.is_empty() => return Ok(false),
            None => self.doubt(),
            Some(point) => {
                if moves
                    && !self.move_to_round_point(&variables, &point, &objective, value)
                    && !self.move_to(&variables, &point)
                {
                    return Ok(false);
                }
            }
        }
        let value = self.heap.put_number(&signed(value).into());
        Ok(self.unify(target, value))
    }

    /// `None` if there is no solution.
    fn search_least(&mut self, objective: &Expr) -> Result<Option<Least>, Raise> {
        if self.store_mut().settle().is_err() {
            return Ok(None);
        }
        let roots = objective.variables();
        let (mut model, variables) = self.store.model(&roots);
        model.minimize(objective.substitute(|x| roots.binary_search(&x).ok().map(Expr::variable)));
        let solver = self
            .solver(&model)
            .relative_gap(RELATIVE_GAP)
            .absolute_gap(ABSOLUTE_GAP);
        let report = self.completed(solver.optimize())?;
        if report.is_unbounded() {
            return Err(self.error("evaluation_error", "unbounded", None));
        }
        let best = report
            .regions()
            .first()
            .filter(|best| best.kind().is_proved());
        let point = best.map(|best| best.bounds().to_vec());
        Ok(report.objective().map(|value| Least {
            value,
            variables,
            point,
        }))
    }

    /// A search may miss the feasible points among integers, and so leave a gap. This halves the
    /// integer variables until each has a value, and searches only what is then left.
    fn least_by_cases(
        &mut self,
        objective: &Expr,
        mut least: Least,
    ) -> Result<Option<Least>, Raise> {
        let integers: Vec<_> = least
            .variables
            .iter()
            .copied()
            .filter(|&x| self.store.is_integer(x))
            .collect();
        if integers.is_empty() || integers.iter().any(|&x| self.store.domain(x).mag() > 9e15) {
            return Ok(Some(least));
        }
        let start = self.store_mut().mark();
        let mut ceiling = if least.point.is_some() {
            least.value.hi()
        } else {
            f64::INFINITY
        };
        let (mut floor, mut pending) = (ceiling, vec![(start, Constraint::All(Vec::new()))]);
        while let Some((mark, case)) = pending.pop() {
            self.reserve(0)?;
            self.store.undo(mark);
            let cap = ceiling.is_finite().then(|| objective.at_most(ceiling));
            let is_open = self.store.post(&case).is_ok()
                && objective.range(self.store.domains()).lo() < ceiling;
            let mark = self.store.mark();
            let is_open = is_open && cap.is_none_or(|cap| self.store.post(&cap).is_ok());
            let split = integers
                .iter()
                .map(|&x| (Expr::variable(x), self.store.domain(x)))
                .find(|x| !x.1.is_point());
            if !is_open {
                continue;
            } else if let Some((x, domain)) = split {
                let middle = domain.mid().floor();
                pending.extend([(mark, x.at_least(middle + 1.0)), (mark, x.at_most(middle))]);
                continue;
            }
            // The cap would stand in the way of a proof, and the values that it left need not.
            let values = integers
                .iter()
                .map(|&x| Expr::variable(x).equals(self.store.domain(x).lo()));
            let values = Constraint::All(values.collect());
            self.store.undo(mark);
            let Some(found) = self
                .store
                .post(&values)
                .ok()
                .map(|_| self.search_least(objective))
                .transpose()?
                .flatten()
            else {
                continue;
            };
            floor = floor.min(found.value.lo());
            if let Some(point) = found.point.filter(|_| found.value.hi() < ceiling) {
                let own = |x: &usize| {
                    found
                        .variables
                        .iter()
                        .position(|y| x == y)
                        .map_or(self.store.domain(*x), |place| point[place])
                };
                (least.point, ceiling) = (
                    Some(least.variables.iter().map(own).collect()),
                    found.value.hi(),
                );
            }
        }
        self.store.undo(start);
        if floor == f64::INFINITY {
            return Ok(None);
        }
        least.value = Interval::new(floor, ceiling);
        Ok(Some(least))
    }

    /// Fixes the variables at an exact optimum, unless a strict bound or a disequation excludes it.
    fn move_to_vertex(&mut self, optimum: &Optimum) -> bool {
        self.charge(optimum.point().len());
        let store = self.store_mut();
        let mark = store.mark();
        let fix = |(x, value): &(usize, Rational)| Expr::variable(*x).equals(value.to_expr());
        let point = Constraint::All(optimum.point().iter().map(fix).collect());
        let is_moved = optimum.is_attained() && store.post(&point).is_ok();
        if !is_moved {
            store.undo(mark);
        }
        is_moved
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

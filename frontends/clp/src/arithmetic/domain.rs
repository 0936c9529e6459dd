//! Interval variables: declaring them, and what they stand for.

use surebox_narrow::{Constraint, Expr, Interval};

use super::evaluate::Evaluator;
use super::extras::measurement;
use super::measure::LONGEST;
use super::{Number, range_text};
use crate::machine::{Machine, Outcome, Raise};
use crate::term::atoms::{INF, MINUS, NIL, PLUS};
use crate::term::{Cell, Tag};

impl Machine {
    /// The store's variable for an unbound variable, which thereby becomes an interval variable.
    pub(super) fn interval_variable(&mut self, variable: Cell) -> usize {
        if variable.tag() == Tag::Unknown {
            return self.heap.store_variable(variable);
        }
        let number = self.store_mut().variable();
        let unknown = self.heap.unknown(number);
        self.bind(variable, unknown);
        number
    }

    /// A new interval variable with the domain of an earlier one.
    pub fn ranging_variable(&mut self, domain: Interval, is_integer: bool) -> Cell {
        self.charge(0);
        let store = self.store_mut();
        let number = store.variable();
        // That domain was consistent; and if the store has failed, it says so again later.
        let _ = store.narrow(number, domain);
        let _ = is_integer.then(|| store.post(&Expr::variable(number).is_integer()));
        self.heap.unknown(number)
    }

    /// A number, or the value of an interval variable if that is known exactly.
    pub fn value(&self, term: Cell) -> Option<Number> {
        if term.tag() != Tag::Unknown {
            return self.heap.number(term);
        }
        let variable = self.heap.store_variable(term);
        let domain = self.store.domain(variable);
        match self.store.exact(variable) {
            Some(value) => Some(value.into()),
            None => domain.is_point().then(|| domain.into()),
        }
    }

    /// An enclosure of a number or an interval variable.
    pub fn enclosure(&self, term: Cell) -> Option<Interval> {
        match self.value(term) {
            Some(number) => Some(number.enclosure()),
            None => (term.tag() == Tag::Unknown)
                .then(|| self.store.domain(self.heap.store_variable(term))),
        }
    }

    /// How a number or an interval variable is written. Bounds come after an underscore.
    pub fn number_text(&self, term: Cell) -> Option<String> {
        // A variable that is fixed at a double may have hundreds of decimals.
        let exact = self.value(term).map(|number| number.to_string());
        if exact
            .as_ref()
            .is_some_and(|text| term.tag() != Tag::Unknown || text.len() <= LONGEST)
        {
            return exact;
        }
        let bounds = (term.tag() == Tag::Unknown)
            .then(|| self.store.bounds(self.heap.store_variable(term)))?;
        Some(range_text(bounds.closure()).unwrap_or_else(|| format!("_{bounds}")))
    }

    /// The term, or the leaves of a nest of lists.
    pub(super) fn variables_in(&mut self, term: Cell) -> Result<Vec<Cell>, Raise> {
        let (mut leaves, mut pending) = (Vec::new(), vec![term]);
        let mut room = self.spare_bytes() / size_of::<Cell>();
        while let Some(term) = pending.pop() {
            room = room.checked_sub(1).ok_or_else(|| self.out_of_memory())?;
            let term = self.heap.deref(term);
            if term.tag() == Tag::List {
                pending.extend(self.heap.block(term).iter().rev());
            } else if term.is_variable() || term.is_number() {
                leaves.push(term);
            } else if term != Cell::atom(NIL) {
                return Err(self.type_error("variable_or_number", term));
            }
        }
        Ok(leaves)
    }

    /// `'$variables'(Nest, List)`.
    pub fn flatten_variables(&mut self) -> Outcome {
        let [nest, list] = self.arguments();
        let leaves = self.variables_in(nest)?;
        let leaves = self.heap.list(&leaves);
        Ok(self.unify(list, leaves))
    }

    /// `Variables :: Type`.
    pub fn declare(&mut self) -> Outcome {
        let [variables, kind] = self.arguments();
        let parts = self
            .heap
            .parts(kind)
            .map(|(name, range)| (self.atoms().name(name), self.heap.cells[range].to_vec()));
        let (is_integer, ends) = match parts.as_ref().map(|(name, ends)| (&**name, &ends[..])) {
            Some(("boolean", [])) => (true, Some([0, 1].map(Cell::count))),
            Some((name @ ("real" | "integer"), [])) => (name == "integer", None),
            Some((name @ ("real" | "integer"), &[low, high])) => {
                (name == "integer", Some([low, high]))
            }
            Some((text, [])) if measurement(text).is_some() => (
                false,
                measurement(text).map(|ends| ends.map(|end| self.heap.put_number(&end))),
            ),
            None if kind.tag() == Tag::Ref => {
                let goal = self
                    .heap
                    .compound(self.intern("$common_domain"), &[variables, kind]);
                self.schedule(goal);
                return Ok(true);
            }
            _ => return Err(self.type_error("real_or_integer_or_boolean", kind)),
        };
        let variables = self.variables_in(variables)?;
        self.declare_all(&variables, is_integer, ends)
    }

    /// An end that is a free variable bounds nothing, and is given a bound of all the terms.
    pub(super) fn declare_all(
        &mut self,
        terms: &[Cell],
        is_integer: bool,
        ends: Option<[Cell; 2]>,
    ) -> Outcome {
        let ends = ends.into_iter().flatten().zip([false, true]);
        let (asked, given): (Vec<_>, Vec<_>) =
            ends.partition(|&(end, _)| self.heap.deref(end).tag() == Tag::Ref);
        let mut hull = Interval::EMPTY;
        for &term in terms {
            self.reserve(0)?;
            match self.declare_one(term, is_integer, &given)? {
                Some(range) => hull = hull.hull(range),
                None => return Ok(false),
            }
        }
        Ok(hull.is_empty()
            || asked.into_iter().all(|(end, is_upper)| {
                let bound = self.bound(hull, is_upper);
                self.unify(end, bound)
            }))
    }

    /// The range of the term afterwards, unless the store is refuted.
    fn declare_one(
        &mut self,
        variable: Cell,
        is_integer: bool,
        ends: &[(Cell, bool)],
    ) -> Result<Option<Interval>, Raise> {
        let mut evaluator = Evaluator::new(self, true);
        let operand = evaluator.evaluate(variable)?;
        let (x, is_whole) = evaluator.expression(operand);
        if is_integer && !is_whole {
            evaluator.side_conditions.push(x.is_integer());
        }
        for &(end, is_upper) in ends {
            let end = evaluator.machine.heap.deref(end);
            let constraint = match evaluator.machine.infinity(end) {
                Some(is_positive) if is_positive == is_upper => continue,
                Some(_) => Constraint::Any(Vec::new()),
                None => {
                    let bound = evaluator.evaluate(end)?;
                    let (bound, _) = evaluator.expression(bound);
                    if is_upper {
                        x.at_most(bound)
                    } else {
                        x.at_least(bound)
                    }
                }
            };
            evaluator.side_conditions.push(constraint);
        }
        Ok(evaluator.finish().then(|| x.range(self.store.domains())))
    }

    /// For `inf` and `-inf`, whether it is the positive one.
    pub(super) fn infinity(&self, term: Cell) -> Option<bool> {
        let inf = Cell::atom(INF);
        let is_signed = |sign| self.heap.arguments(term, sign) == Some([inf]);
        (term == inf || is_signed(PLUS) || is_signed(MINUS)).then(|| !is_signed(MINUS))
    }

    /// `'$is_integer'(Variable)`, of an interval variable.
    pub fn is_declared_integer(&mut self) -> Outcome {
        let [term] = self.arguments();
        Ok(term.tag() == Tag::Unknown && self.store.is_integer(self.heap.store_variable(term)))
    }

    /// `'$degree'(Variable, Count)`.
    pub fn degree(&mut self) -> Outcome {
        let (term, [_, target]) = (self.resolve(self.arguments::<1>()[0]), self.arguments());
        let count = match term.tag() {
            Tag::Unknown => self.store.degree(self.heap.store_variable(term)),
            _ if term.is_number() => 0,
            _ => return Ok(false),
        };
        Ok(self.unify(target, Cell::count(count)))
    }

    /// `'$ratchet'(Variable, Low, High)`, with bounds that are numbers or infinite.
    pub fn set_lasting_bounds(&mut self) -> Outcome {
        let [term, low, high] = self.arguments();
        let [low, high] = [low, high].map(|end| self.enclosure(end).unwrap_or(Interval::ENTIRE));
        let bounds = Interval::new(low.lo(), high.hi());
        if term.tag() == Tag::Unknown {
            self.ratchet(self.heap.store_variable(term), bounds);
        }
        Ok(self
            .enclosure(term)
            .is_some_and(|range| range.intersects(bounds)))
    }

    /// `'$enumerate'(Variable, Lowest)`: the least value of an integer variable, if it has several.
    pub fn lowest(&mut self) -> Outcome {
        const EXACT: f64 = 9e15;
        let [term, target] = self.arguments();
        let variable = (term.tag() == Tag::Unknown).then(|| self.heap.store_variable(term));
        let Some(domain) = variable
            .filter(|&x| self.store.is_integer(x))
            .map(|x| self.store.domain(x))
        else {
            return Ok(false);
        };
        if domain.lo().abs() > EXACT && !domain.is_point() {
            return Err(self.error(
                "domain_error",
                "an_integer_variable_with_a_lower_bound_within_9e15",
                Some(term),
            ));
        }
        let lowest = self.heap.put_number(&Number::from_double(domain.lo()));
        Ok(!domain.is_point() && self.unify(target, lowest))
    }
}

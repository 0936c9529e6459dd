//! The rarer functions, numbers written with their precision, and a program's own functions.

use surebox_narrow::{Binary, Expr, Unary};

use super::Number;
use super::evaluate::{Evaluator, Operand, folded};
use crate::machine::Raise;
use crate::term::atoms::*;
use crate::term::{Atom, Cell};

fn integer(value: i64) -> Operand {
    Operand::Number(Number::Int(value))
}

/// The ends of what a decimal such as `"0.50"` stands for: half a unit of its last place each way.
/// One with no point counts as having one decimal, as in clpBNR.
pub fn measurement(text: &str) -> Option<[Number; 2]> {
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (whole, decimals) = digits.split_once('.').unwrap_or((digits, "0"));
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|x| x.is_ascii_digit());
    let middle = Number::from_decimal(text).filter(|_| is_digits(whole) && is_digits(decimals))?;
    let radius = Number::from_decimal(&format!("5e-{}", decimals.len() + 1))?;
    Some([
        middle.binary(MINUS, &radius)?,
        middle.binary(PLUS, &radius)?,
    ])
}

impl Evaluator<'_> {
    /// The value of an atom, if it has one.
    pub(super) fn constant(&mut self, name: Atom) -> Option<Operand> {
        let name = self.machine.atoms().name(name);
        Some(match &*name {
            "epsilon" => Operand::Number(Number::from_double(f64::EPSILON)),
            "max_tagged_integer" => integer((1 << 60) - 1),
            "min_tagged_integer" => integer(-(1 << 60)),
            "random_float" => {
                let digits = self.machine.random.u64(1..10u64.pow(15));
                Operand::Number(Number::from_decimal(&format!("{digits}e-15"))?)
            }
            _ => {
                let [low, high] = measurement(&name).filter(|_| self.is_in_braces)?;
                let x = Expr::variable(self.machine.store_mut().variable());
                self.declarations
                    .push(x.between(low.to_expr(), high.to_expr()));
                Operand::Real(x, false)
            }
        })
    }

    /// A function that is not among the common ones. `term` is the whole application.
    pub(super) fn rare(
        &mut self,
        term: Cell,
        name: Atom,
        operands: &[Operand],
    ) -> Result<Option<Operand>, Raise> {
        let text = self.machine.atoms().name(name);
        let first = self.machine.heap.at(term.index() + 1);
        Ok(match (&*text, operands) {
            ("sig", [x]) => Some(self.function(Unary::Sign, x.clone())),
            ("trunc" | "float_integer_part", [x]) => self.unary(TRUNCATE, x.clone()),
            ("float_fractional_part", [x]) => {
                let whole = self.unary(TRUNCATE, x.clone());
                whole.and_then(|whole| self.arithmetic(MINUS, x.clone(), whole))
            }
            ("rational" | "rationalize", [x]) => Some(x.clone()),
            ("\\", [x]) => Some(Operand::Number(self.integer(x.clone(), term, 1)?.negated()))
                .and_then(|x| self.arithmetic(MINUS, x, integer(1))),
            ("rdiv", [x, y]) => self.partial(SLASH, x.clone(), y.clone()),
            ("pow", [x, y]) => self.partial(CARET, x.clone(), y.clone()),
            ("besselj" | "bessely" | "besseli" | "besselk", [order, x]) => {
                let Operand::Number(Number::Int(order @ -1000..=1000)) = order else {
                    return Err(self.machine.type_error("order_up_to_1000", first));
                };
                self.partial_operations += 1;
                let is_ground = matches!(x, Operand::Number(_));
                let (order, x) = (Expr::from(*order as i32), self.expression(x.clone()).0);
                let function = Binary::ALL
                    .iter()
                    .find(|function| function.name() == &*text);
                function.map(|&function| folded(order.apply_binary(function, x), false, is_ground))
            }
            ("minr", [x, y]) => self.arithmetic(MIN, x.clone(), y.clone()),
            ("maxr", [x, y]) => self.arithmetic(MAX, x.clone(), y.clone()),
            ("cmpr", [x, y]) => self
                .arithmetic(MINUS, x.clone(), y.clone())
                .map(|x| self.function(Unary::Sign, x)),
            ("random", [Operand::Number(Number::Int(count @ 1..))]) => {
                Some(integer(self.machine.random.i64(0..*count)))
            }
            ("random", [_]) => return Err(self.machine.type_error("positive_integer", first)),
            ("delta" | "midpoint" | "median", [x]) => {
                let value = self.measure_as(&text, x.clone());
                Some(Operand::Number(value.ok_or_else(|| {
                    self.machine.error("evaluation_error", "unbounded", None)
                })?))
            }
            _ => self.narrowing_function(term, name),
        })
    }

    fn partial(&mut self, name: Atom, a: Operand, b: Operand) -> Option<Operand> {
        self.partial_operations += 1;
        self.arithmetic(name, a, b)
    }

    /// A function that the program defines in clpBNR's way, by a predicate of four arguments.
    fn narrowing_function(&mut self, term: Cell, name: Atom) -> Option<Operand> {
        let machine = &mut *self.machine;
        let predicate = &machine.database.predicates[machine.database.find(name, 4)?];
        predicate
            .candidate(Some(Cell::atom(machine.intern("$op"))), 0)
            .filter(|_| self.is_in_braces)?;
        let variable = machine.store_mut().variable();
        let result = machine.heap.unknown(variable);
        let goal = machine
            .heap
            .compound(machine.intern("$narrowing"), &[term, result]);
        machine.schedule(goal);
        Some(Operand::Real(Expr::variable(variable), false))
    }
}

//! The statements of RealPaver's language.

use surebox_narrow::{Constraint, Expr, Interval, Variable};

use super::lexer::Kind;
use super::parser::Parser;
use super::relation::{COMPARISON_COST, membership};
use super::scalar::{Scalar, enclose};
use super::scope::Symbol;
use crate::error::{Parsed, count};

pub(super) const HEADINGS: &[&str] = &[
    "constants",
    "variables",
    "aliases",
    "functions",
    "constraints",
    "objectives",
];

impl Parser<'_> {
    pub(super) fn realpaver_file(&mut self) -> Parsed<()> {
        while self.peek().kind != Kind::EndOfFile {
            let item: fn(&mut Self) -> Parsed<()> = match &*self.peek().text.to_ascii_lowercase() {
                "constants" => Self::named_constant,
                "variables" => Self::typed_variable,
                "aliases" => Self::alias,
                "functions" => Self::one_line_function,
                "constraints" => Self::required_constraint,
                "objectives" => Self::directed_objective,
                _ => return Err(self.unexpected("a heading such as `Variables` or `Constraints`")),
            };
            self.advance();
            self.list(Kind::Comma, item)?;
            self.expect(Kind::Semicolon, "`,` or `;`")?;
        }
        Ok(())
    }

    fn named_constant(&mut self) -> Parsed<()> {
        let after_number = self.peek().kind == Kind::Number;
        let name = self.new_name().map_err(|fault| match after_number {
            true => fault.help("write decimals with a point, not a comma"),
            false => fault,
        })?;
        self.expect(Kind::Equal, "`=`")?;
        let own = self.constant()?;
        let value = self.given_value(name, own.shape())?.unwrap_or(own);
        self.define_constant(name, value)
    }

    fn alias(&mut self) -> Parsed<()> {
        let name = self.new_name()?;
        self.expect(Kind::Equal, "`=`")?;
        let value = self.expression()?;
        self.define(name, Symbol::Varying(value))
    }

    fn one_line_function(&mut self) -> Parsed<()> {
        self.define_function(|this| {
            this.expect(Kind::Equal, "`=`")?;
            this.expression()
        })
    }

    /// `name [real | integer | binary] [in domain] [tol(relative, absolute)]`.
    fn typed_variable(&mut self) -> Parsed<()> {
        let name = self.new_name()?;
        self.check_not_a_column(name)?;
        self.reserve_variables(name.start, 1)?;
        let binary = self.eat_word("binary");
        let mut integer = binary || self.eat_word("integer");
        if !integer {
            self.eat_word("real");
        }
        let (mut bounds, mut members) = ([None, None], Vec::new());
        let mut sets: Vec<Scalar> = Vec::new();
        if binary {
            bounds = [0, 1].map(|end| Some(end.into()));
        } else if self.eat_in() {
            if self.peek().kind == Kind::OpenBrace {
                (sets, members) = self.braces(Self::set_member)?.into_iter().unzip();
                let values = || members.iter().filter_map(Expr::as_constant);
                integer |= values().all(|value| value.is_point() && value == value.floor());
                // The members bound the variable exactly, so its domain need only hold them.
                let hull = values().fold(Interval::EMPTY, Interval::hull);
                bounds = [hull.lo(), hull.hi()].map(|end| end.is_finite().then(|| end.into()));
            } else {
                let domain = self.constant()?;
                bounds = self.compute(name.start, |budget| domain.scalar()?.bounds(budget))?;
            }
        }
        let [low, high] = bounds;
        let variable = Variable::bounded_by(name.text, low, high);
        let variable = self.tolerance(if integer {
            variable.integer()
        } else {
            variable
        })?;
        let variable = self.model.declare(variable);
        if !members.is_empty() {
            let one_of = self.one_row_of(name.start, std::slice::from_ref(&variable), &members)?;
            if sets.iter().any(|set| matches!(set, Scalar::Range(_))) {
                let parts = |budget: &mut _| {
                    sets.iter()
                        .map(|set| membership(&variable, set, budget))
                        .collect()
                };
                let parts: Vec<_> = self.compute(name.start, parts)?;
                // One range alone stays a disjunction, so that it is one constraint.
                let alone = (parts.len() == 1).then(|| Constraint::Any(Vec::new()));
                self.model
                    .require(Constraint::Any(parts.into_iter().chain(alone).collect()));
                self.model.note_released_form(match one_of {
                    Constraint::Any(mut only) if only.len() == 1 => only.remove(0),
                    several => several,
                });
            } else {
                self.model.require(one_of);
            }
        }
        self.scope
            .declare(name, Symbol::Varying(Scalar::Real(variable).into()))
    }

    /// Applies `tol(relative, absolute)`, if it follows, as a width that meets it on the whole domain.
    fn tolerance(&mut self, variable: Variable) -> Parsed<Variable> {
        let start = self.peek().start;
        if !self.eat_word("tol") {
            return Ok(variable);
        }
        self.expect(Kind::Open, "`(`")?;
        let relative = self.real_constant()?.range(&[]).lo();
        self.expect(Kind::Comma, "`,` and the absolute tolerance")?;
        let absolute = self.real_constant()?.range(&[]).lo();
        self.expect(Kind::Close, "`)`")?;
        if relative < 0.0 || absolute < 0.0 {
            return Err(self.fault(start, "a tolerance cannot be negative"));
        }
        let width = absolute.max(relative * variable.domain().mig());
        Ok(if width > 0.0 {
            variable.with_tolerance(width)
        } else {
            variable
        })
    }

    /// A value or a range among those of a domain, and any one member of it.
    fn set_member(&mut self) -> Parsed<(Scalar, Expr)> {
        let start = self.peek().start;
        let set = self.constant()?;
        self.compute(start, |budget| {
            Ok((set.scalar()?.clone(), set.scalar()?.expr(budget)?))
        })
    }

    fn real_constant(&mut self) -> Parsed<Expr> {
        let start = self.peek().start;
        let value = self.real()?;
        self.compute(start, |_| enclose(&value))?;
        Ok(value)
    }

    fn braces<T>(&mut self, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.expect(Kind::OpenBrace, "`{`")?;
        let items = self.list(Kind::Comma, item)?;
        self.expect(Kind::CloseBrace, "`,` or `}`")?;
        Ok(items)
    }

    fn required_constraint(&mut self) -> Parsed<()> {
        let constraint = self.conditional()?;
        self.model.require(constraint);
        Ok(())
    }

    fn conditional(&mut self) -> Parsed<Constraint> {
        let first = self.peek();
        let is_form = |word| first.is_word(word) && !self.scope.is_declared(first.text);
        if is_form("table") {
            return self.table();
        }
        if is_form("piecewise") {
            return self.nested(Self::piecewise);
        }
        let condition = self.relation()?;
        if !self.eat(Kind::Arrow) {
            return Ok(condition);
        }
        self.compute(first.start, |budget| budget.build(COMPARISON_COST))?;
        Ok(condition.implies(self.nested(Self::conditional)?))
    }

    /// `table({x, y}, {1, 2, 3, 4})`.
    fn table(&mut self) -> Parsed<Constraint> {
        let start = self.advance().start;
        self.expect(Kind::Open, "`(`")?;
        let columns = self.braces(Self::real)?;
        self.expect(Kind::Comma, "`,`")?;
        let cells = self.braces(Self::real_constant)?;
        self.expect(Kind::Close, "`)`")?;
        if !cells.len().is_multiple_of(columns.len()) {
            let cells = count(cells.len(), "value");
            return Err(self.fault(
                start,
                format!("{cells} cannot fill rows of {}", columns.len()),
            ));
        }
        self.one_row_of(start, &columns, &cells)
    }

    fn one_row_of(&mut self, start: usize, columns: &[Expr], cells: &[Expr]) -> Parsed<Constraint> {
        self.compute(start, |budget| budget.build(COMPARISON_COST * cells.len()))?;
        let row = |row: &[Expr]| match columns {
            [only] => only.equals(&row[0]),
            _ => Constraint::All(
                columns
                    .iter()
                    .zip(row)
                    .map(|(x, cell)| x.equals(cell))
                    .collect(),
            ),
        };
        Ok(Constraint::Any(
            cells.chunks(columns.len()).map(row).collect(),
        ))
    }

    /// `piecewise(x, {[0, 1]: constraint, [1, 2]: constraint})`: one of the pieces must apply.
    fn piecewise(&mut self) -> Parsed<Constraint> {
        self.advance();
        self.expect(Kind::Open, "`(`")?;
        let selector = self.real()?;
        self.expect(Kind::Comma, "`,`")?;
        let pieces = self.braces(|this| {
            let start = this.peek().start;
            let range = this.constant()?;
            let inside = this.compute(start, |budget| {
                membership(&selector, range.scalar()?, budget)
            })?;
            this.expect(Kind::Colon, "`:`")?;
            Ok(Constraint::All(vec![inside, this.conditional()?]))
        })?;
        self.expect(Kind::Close, "`)`")?;
        Ok(Constraint::Any(pieces))
    }

    fn directed_objective(&mut self) -> Parsed<()> {
        let direction = self.peek();
        if !self.eat_word("min") && !self.eat_word("max") {
            return Err(self.unexpected("`MIN` or `MAX`"));
        }
        let objective = self.real()?;
        if self.model.objective().is_some() {
            self.warn(self.fault(
                direction.start,
                "only the first objective is used, not this one",
            ));
        } else if direction.is_word("min") {
            self.model.minimize(objective);
        } else {
            self.model.maximize(objective);
        }
        Ok(())
    }
}

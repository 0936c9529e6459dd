//! `forall` and `exists`.

use surebox_narrow::{Constraint, Expr, Interval};

use super::lexer::Kind;
use super::parser::Parser;
use super::relation::COMPARISON_COST;
use super::scalar::{Scalar, enclose};
use crate::error::Parsed;

/// Whether the hull of a range may reach well beyond this bound, as when that has a parameter.
pub(super) fn is_vague(bound: &Expr) -> bool {
    bound
        .as_number()
        .is_none_or(|x| x.width() > Expr::BOUND_ERROR * x.mig() + f64::MIN_POSITIVE)
}

impl Parser<'_> {
    /// `forall(p in [a, b], constraint, …)`, or the same with `exists`.
    pub(super) fn quantified(&mut self) -> Parsed<Constraint> {
        let word = self.advance();
        self.expect(Kind::Open, "`(`")?;
        let name = self.new_name()?;
        if !self.eat_in() {
            return Err(self.unexpected("`in`, as in `p in [0, 1]`"));
        }
        let (start, set) = (self.peek().start, self.constant()?);
        let (is_range, [low, high]) = self.compute(start, |budget| {
            Ok((
                matches!(set.scalar()?, Scalar::Range(_)),
                set.scalar()?.bounds(budget)?,
            ))
        })?;
        let is_single = low
            .as_ref()
            .zip(high.as_ref())
            .is_some_and(|(low, high)| low.is_same_number(high));
        let hull = self.compute(start, |_| {
            let enclosure =
                |bound: &Option<Expr>| bound.as_ref().map_or(Ok(Interval::ENTIRE), enclose);
            Ok(Interval::new(enclosure(&low)?.lo(), enclosure(&high)?.hi()))
        })?;
        if !is_range && low.as_ref().is_some_and(is_vague) {
            return Err(self.fault(
                start,
                "write the range of a quantifier as `[low, high]` or `<mid, rad>`",
            ));
        }
        let parameter = low
            .clone()
            .filter(|_| is_single)
            .unwrap_or_else(|| Expr::uncertain(hull));
        self.expect(Kind::Comma, "`,` and a constraint")?;
        let mark = self.scope.mark();
        self.scope
            .bind(name, Scalar::Real(parameter.clone()).into());
        let before = self.budget.operations();
        let mut parts = self.list(Kind::Comma, Self::relation)?;
        self.scope.release(mark);
        self.expect(Kind::Close, "an operator, `,` or `)`")?;
        // The body is copied, with a parameter of its own.
        self.compute(word.start, |budget| {
            budget.build(2 * COMPARISON_COST + (budget.operations() - before) / 4)
        })?;
        if is_single {
            return Ok(Constraint::All(parts));
        }
        // A range that may be empty needs its bounds spelt out, as does one that its hull overstates.
        let may_be_empty = low
            .as_ref()
            .zip(high.as_ref())
            .is_some_and(|(low, high)| (high - low).range(&[]).lo() < 0.0);
        let fenced = |bound: Option<Expr>| bound.filter(|bound| may_be_empty || is_vague(bound));
        let fences = [
            fenced(low).map(|low| parameter.at_least(low)),
            fenced(high).map(|high| parameter.at_most(high)),
        ];
        let fences: Vec<_> = fences.into_iter().flatten().collect();
        Ok(match word.is_word("forall") {
            true if fences.is_empty() => Constraint::All(parts).for_all(&parameter),
            true => Constraint::All(fences)
                .implies(Constraint::All(parts))
                .for_all(&parameter),
            false => {
                parts.extend(fences);
                Constraint::All(parts).exists(&parameter)
            }
        })
    }
}

//! Constraints with no blocks and no declarations, as people type them in a shell.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::array::{Shape, Value};
use super::lexer::{Kind, Token, Tokens};
use super::parser::Parser;
use crate::error::{Fault, Parsed};

/// A name, and then any number at its end, so that `x2` comes before `x10`.
type Rank<'a> = (&'a str, usize, &'a str);

fn rank(name: &str) -> Rank<'_> {
    let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
    (stem, name.len(), name)
}

/// Moves past the next `;` that no bracket holds.
fn skip_statement(tokens: &mut Tokens<'_>) {
    let mut depth = 0;
    loop {
        match tokens.advance().kind {
            Kind::Open => depth += 1,
            Kind::Close => depth -= 1,
            Kind::Semicolon if depth <= 0 => return,
            Kind::EndOfFile => return,
            _ => {}
        }
    }
}

impl<'a> Parser<'a> {
    pub(super) fn bare_statements(&mut self) -> Parsed<()> {
        let beginning = self.tokens.clone();
        let unknowns = self.unknowns()?;
        let domains = self.domains(&unknowns)?;
        for (rank, name) in unknowns {
            let domain = domains.get(&rank).map(|(_, domain)| domain);
            if name.text == "e" && domain.is_none() {
                let fault = Fault::new(name.span(), "`e` may be a variable or Euler's number");
                return Err(fault.help("write exp(x) for e^x, or a domain such as `e in [0, 1]`"));
            }
            self.declare_variables(name, &[], false, domain)?;
        }
        self.tokens = beginning;
        while self.peek().kind != Kind::EndOfFile {
            let first = self.peek();
            let domain = domains.get(&rank(first.text));
            if first.kind == Kind::Semicolon || domain.is_some_and(|(at, _)| *at == first.start) {
                skip_statement(&mut self.tokens);
            } else if first.is_any_word(&["minimize", "maximize"]) {
                self.objective()?;
            } else {
                let constraint = self.relation()?;
                self.model.require(constraint);
                self.end_of_statement()?;
            }
        }
        Ok(())
    }

    /// The first use of each name that has no meaning. Those that are set become constants.
    fn unknowns(&mut self) -> Parsed<BTreeMap<Rank<'a>, Token<'a>>> {
        let (mut ahead, mut unknowns) = (self.tokens.clone(), BTreeMap::new());
        // The indices of sums, the parameters of quantifiers, and what should be a column.
        let mut bound = FxHashSet::default();
        while ahead.peek().kind != Kind::EndOfFile {
            let name = ahead.advance();
            if name.kind != Kind::Name
                || self.is_keyword(name)
                || self.scope.is_declared(name.text)
                || self.define_setting(name)?
            {
                continue;
            }
            let is_predefined = name.is_pi() || name.is_any_word(&["in", "oo", "inf", "∞"]);
            if ahead.peek().kind == Kind::Open {
                if name.is_any_word(&["sum", "forall", "exists", "length"]) {
                    ahead.advance();
                    bound.insert(ahead.peek().text);
                }
            } else if !is_predefined && !bound.contains(name.text) {
                unknowns.entry(rank(name.text)).or_insert(name);
            }
        }
        Ok(unknowns)
    }

    /// For each unknown that has one, the first statement `x in …`: where it starts, and the set.
    fn domains(
        &mut self,
        unknowns: &BTreeMap<Rank<'a>, Token<'a>>,
    ) -> Parsed<BTreeMap<Rank<'a>, (usize, Value)>> {
        let mut domains = BTreeMap::new();
        while self.peek().kind != Kind::EndOfFile {
            let (beginning, name) = (self.tokens.clone(), self.advance());
            let rank = rank(name.text);
            if unknowns.contains_key(&rank) && !domains.contains_key(&rank) && self.eat_in() {
                let domain = self.domain_of_shape(Shape::SCALAR)?;
                domains.insert(rank, (name.start, domain));
                self.end_of_statement()?;
            } else {
                self.tokens = beginning;
                skip_statement(&mut self.tokens);
            }
        }
        Ok(domains)
    }
}

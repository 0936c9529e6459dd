//! How a reading takes in [`Inputs`].

use std::collections::BTreeMap;

use super::array::{Shape, Value};
use super::inputs::{Column, Inputs};
use super::lexer::{Kind, Token, Tokens};
use super::parser::Parser;
use super::scope::{Symbol, suggestion};
use crate::error::{Fault, Parsed, shorten};

#[derive(Default)]
pub(super) struct Given<'a> {
    /// Those that no constant has taken yet.
    settings: BTreeMap<&'a str, &'a str>,
    /// Each column that the text names: its file, and its value.
    columns: BTreeMap<&'a str, (&'a str, Value)>,
    /// The constants that the text declares.
    declared: Vec<&'a str>,
}

impl<'a> Parser<'a> {
    /// Declares the columns that the text names, and keeps the settings for their constants.
    pub(super) fn take_inputs(&mut self, inputs: &'a Inputs) -> Parsed<()> {
        let settings = inputs.settings.iter();
        self.given.settings = settings.map(|(name, text)| (&**name, &**text)).collect();
        let mut ahead = self.tokens.clone();
        while !inputs.columns.is_empty() && ahead.peek().kind != Kind::EndOfFile {
            let name = ahead.advance();
            if let Some(column) = inputs.columns.get(name.text)
                && !self.scope.is_declared(name.text)
            {
                if self.given.settings.contains_key(name.text) {
                    return Err(clash(name, &column.file, "is set too"));
                }
                if column.cells.is_empty() {
                    return Err(clash(name, &column.file, "has no numbers"));
                }
                let value = self.column(name, column)?;
                self.define(name, Symbol::Constant(value.clone()))?;
                self.given.columns.insert(name.text, (&column.file, value));
            }
        }
        self.check_columns_taken(inputs)
    }

    /// A name that misses its column may mean something else, and give a wrong answer in silence.
    fn check_columns_taken(&mut self, inputs: &Inputs) -> Parsed<()> {
        let Some(first) = inputs.columns.values().next() else {
            return Ok(());
        };
        if self.given.columns.is_empty() {
            let message = format!("the model names no column of {}", first.file);
            return Err(Fault::new(0..0, message).help("names are case-sensitive"));
        }
        let idle =
            (inputs.columns.keys()).filter(|name| !self.given.columns.contains_key(&name[..]));
        let mut idle: BTreeMap<_, _> = idle.map(|name| (name.to_lowercase(), name)).collect();
        let mut ahead = self.tokens.clone();
        while !idle.is_empty() && ahead.peek().kind != Kind::EndOfFile {
            let name = ahead.advance();
            if !inputs.columns.contains_key(name.text)
                && let Some(column) = idle.remove(&name.text.to_lowercase())
            {
                let message = format!(
                    "`{}` is not the column `{column}`, which is not used",
                    name.text
                );
                self.warn(Fault::new(name.span(), message));
            }
        }
        Ok(())
    }

    fn column(&mut self, name: Token<'a>, column: &'a Column) -> Parsed<Value> {
        let cells = (column.cells.iter()).map(|cell| self.elsewhere(name, cell, Self::constant));
        let cells = cells.collect::<Parsed<Vec<_>>>()?;
        Value::stack(&cells, &mut self.budget).map_err(|message| Fault::new(name.span(), message))
    }

    /// Reads a text that is no part of the model's, and puts down what is wrong with it to `name`.
    fn elsewhere(
        &mut self,
        name: Token<'a>,
        text: &'a str,
        read: impl FnOnce(&mut Self) -> Parsed<Value>,
    ) -> Parsed<Value> {
        let own = std::mem::replace(&mut self.tokens, Tokens::new(text, self.language));
        let warnings = std::mem::take(&mut self.warnings);
        let value = read(self).and_then(|value| {
            self.expect(Kind::EndOfFile, "an operator")?;
            Ok(value)
        });
        self.tokens = own;
        let moved = |fault: Fault| {
            let (error, text, own) = (fault.error("", text), shorten(text), shorten(name.text));
            let message = format!("in the value `{text}` for `{own}`: {}", error.message());
            Fault::new(name.span(), message)
        };
        for warning in std::mem::replace(&mut self.warnings, warnings) {
            self.warn(moved(warning));
        }
        value.map_err(moved)
    }

    /// The value that takes the place of a constant's own, if there is one.
    pub(super) fn given_value(&mut self, name: Token<'a>, shape: Shape) -> Parsed<Option<Value>> {
        if let Some((file, value)) = self.given.columns.get(name.text) {
            let found = value.shape();
            return match found == shape {
                true => Ok(Some(value.clone())),
                false => Err(clash(name, file, &format!("is {found}, not {shape}"))),
            };
        }
        let text = self.given.settings.remove(name.text);
        text.map(|text| self.elsewhere(name, text, |this| this.constant_of_shape(shape)))
            .transpose()
    }

    /// A column is already declared, so a constant of its name only stands in for it.
    pub(super) fn define_constant(&mut self, name: Token<'a>, value: Value) -> Parsed<()> {
        self.given.declared.push(name.text);
        match self.given.columns.remove(name.text) {
            Some(_) => Ok(()),
            None => self.define(name, Symbol::Constant(value)),
        }
    }

    /// Declares a constant that has a setting and no declaration, and says whether `name` is one.
    pub(super) fn define_setting(&mut self, name: Token<'a>) -> Parsed<bool> {
        let Some(text) = self.given.settings.remove(name.text) else {
            return Ok(false);
        };
        let value = self.elsewhere(name, text, Self::constant)?;
        self.define_constant(name, value).map(|()| true)
    }

    pub(super) fn check_not_a_column(&self, variable: Token<'_>) -> Parsed<()> {
        let column = self.given.columns.get(variable.text);
        column.map_or(Ok(()), |(file, _)| {
            Err(clash(variable, file, "cannot be a variable"))
        })
    }

    /// A setting that changed nothing is probably misspelt.
    pub(super) fn check_settings_taken(&self) -> Parsed<()> {
        let Some(name) = self.given.settings.keys().next() else {
            return Ok(());
        };
        let hint = suggestion(name, self.given.declared.iter().copied()).unwrap_or_default();
        let name = shorten(name);
        let message = format!("the model has no constant `{name}` to set{hint}");
        Err(Fault::new(0..0, message))
    }
}

fn clash(name: Token<'_>, file: &str, fault: &str) -> Fault {
    let message = format!(
        "`{}` is a column of {file}, and {fault}",
        shorten(name.text)
    );
    Fault::new(name.span(), message)
}

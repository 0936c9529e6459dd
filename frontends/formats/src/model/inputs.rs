//! Constants that a model gets from outside its text.

use std::collections::BTreeMap;

use super::lexer::{Kind, Tokens};
use super::parser::Parser;
use super::{Language, Loaded, load, minibex, read_with};
use crate::error::{Fault, count};
use crate::matrix::{Readings, read_table};
use crate::{Error, Matrix, Warning, decode};

/// Values for a model's constants: some set one by one, and some the columns of CSV files.
///
/// ```
/// use surebox_formats::Inputs;
///
/// let mut inputs = Inputs::default();
/// inputs.set("rate", "1/3");
/// inputs.add_table("data.csv", b"t,y\n1,0.72\n2,0.51\n")?;
/// let model = inputs.read_statements("a*exp(-rate*t) - y in [-0.1, 0.1]")?.model;
/// assert_eq!(model.variables().len(), 1);
/// # Ok::<(), surebox_formats::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Inputs {
    /// Each value as Minibex text.
    pub(super) settings: BTreeMap<String, String>,
    pub(super) columns: BTreeMap<String, Column>,
    /// Those of the tables.
    pub(super) warnings: Vec<Warning>,
}

#[derive(Clone, Debug)]
pub(super) struct Column {
    pub(super) file: String,
    /// Each as Minibex text. A column of words has none.
    pub(super) cells: Vec<String>,
}

/// The name that a heading gives: `air_speed` for `air speed (m/s)`.
fn name_from(heading: &str) -> Option<String> {
    let before_unit = heading.split(['(', '[', '/']).next()?;
    let name = before_unit.split_whitespace().collect::<Vec<_>>().join("_");
    let token = Tokens::new(&name, Language::Minibex).peek();
    let is_name =
        token.kind == Kind::Name && token.text == name && !token.is_any_word(minibex::KEYWORDS);
    is_name.then_some(name)
}

fn notes(matrix: &Matrix, headings: &[String], remarks: &[String]) -> Vec<String> {
    let column = |heading: &String| match name_from(heading) {
        Some(name) if name == *heading => format!("`{name}`"),
        Some(name) => format!("`{name}` (from `{heading}`)"),
        None => format!("no name (from `{heading}`)"),
    };
    let columns: Vec<_> = headings.iter().map(column).collect();
    let read = format!("{} of {}", count(matrix.rows(), "row"), columns.join(", "));
    let listed = format!("as a heading: `{}`", headings[0]);
    let parts = matrix
        .passed_over()
        .iter()
        .filter(|part| !part.contains(&listed))
        .cloned();
    let remarks = remarks
        .iter()
        .map(|x| format!("the column `{x}`, which has no numbers"));
    let passed_over = parts
        .chain(remarks)
        .map(|part| format!("passed over {part}"));
    [read].into_iter().chain(passed_over).collect()
}

impl Inputs {
    /// Gives the constant `name` a value in place of its own. The value is a constant expression,
    /// which is read where the model declares that constant.
    pub fn set(&mut self, name: &str, value: &str) {
        self.settings.insert(name.into(), value.into());
    }

    /// Makes a constant vector of each column of a CSV file, named by its heading without any unit.
    /// Gives phrases that say what was read, and what was passed over.
    ///
    /// # Errors
    /// As [`read_matrix`](crate::read_matrix), and if the columns have no headings or two have the
    /// same name.
    pub fn add_table(&mut self, file: &str, bytes: &[u8]) -> Result<Vec<String>, Error> {
        let (matrix, Readings { cells, remarks }) = read_table(file, bytes)?;
        let refuse = |message: String, help: &str| {
            let text = decode(file, bytes).unwrap_or_default();
            Fault::new(0..0, message).help(help).error(file, &text)
        };
        let Some(headings) = matrix.column_labels() else {
            let message = "each column needs a heading of its own, to name its constant";
            return Err(refuse(message.into(), "add a first row such as `t,y`"));
        };
        let mut columns = vec![Vec::new(); headings.len() + remarks.len()];
        for (place, cell) in cells.into_iter().enumerate() {
            columns[place % headings.len()].push(cell);
        }
        for (heading, cells) in headings.iter().chain(&remarks).zip(columns) {
            let Some(name) = name_from(heading) else {
                continue;
            };
            let file = file.into();
            if let Some(other) = self.columns.insert(name.clone(), Column { file, cells }) {
                let message = format!("{} already has a column that is named `{name}`", other.file);
                return Err(refuse(message, "change one of the headings"));
            }
        }
        self.warnings.extend_from_slice(matrix.warnings());
        Ok(notes(&matrix, &headings, &remarks))
    }

    pub(super) fn is_empty(&self) -> bool {
        self.settings.is_empty() && self.columns.is_empty()
    }

    /// As [`read_model`](crate::read_model), with these constants.
    ///
    /// # Errors
    /// Also if a value does not fit its constant, or the model has no constant that was set, or
    /// names no column of any table.
    pub fn read_model(
        &self,
        name: &str,
        bytes: &[u8],
        language: Option<Language>,
    ) -> Result<Loaded, Error> {
        read_with(self, name, bytes, language)
    }

    /// Reads Minibex constraints and perhaps an objective, with `;` between them and no blocks.
    /// Each name that has no other meaning is a variable, and `x in [a, b]` is its domain. The
    /// variables are in alphabetical order.
    ///
    /// # Errors
    /// As [`read_model`](Self::read_model).
    pub fn read_statements(&self, text: &str) -> Result<Loaded, Error> {
        const NAME: &str = "<statements>";
        let text = decode(NAME, text.as_bytes())?;
        load(
            self,
            NAME,
            &text,
            Language::Minibex,
            Parser::bare_statements,
        )
    }
}

//! Matrices of intervals, from Matrix Market and CSV files.

mod cell;
mod fields;
mod labels;
mod margins;
mod market;
mod table;

use num_integer::Integer;
use rustc_hash::FxHashSet;
use surebox_interval_core::DefaultMode;
use surebox_narrow::Interval;

use crate::error::{Fault, Parsed, shorten};
use crate::{Error, Warning, decode, limits};
use cell::Cell;
use labels::Names;
pub use labels::Pairing;

/// A matrix as read from a file: its size and its non-zero entries.
#[derive(Clone, Debug)]
pub struct Matrix {
    rows: usize,
    columns: usize,
    entries: Vec<(u32, u32, Interval)>,
    uncertain: bool,
    /// For each row, up to the last that has an entry.
    denominators: Vec<Option<u64>>,
    row_names: Vec<Names>,
    column_names: Vec<Names>,
    passed_over: Vec<String>,
    warnings: Vec<Warning>,
}

impl Matrix {
    /// The number of rows, at least 1.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns, at least 1.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// The row, column (both from 0) and bounded enclosure of each entry that is not exactly zero.
    /// Each place comes once, in no set order.
    pub fn entries(&self) -> impl ExactSizeIterator<Item = (usize, usize, Interval)> + Clone {
        self.entries
            .iter()
            .map(|&(row, column, value)| (row as usize, column as usize, value))
    }

    /// Whether some entry was written as a range. If not, the file holds one real matrix, and an
    /// entry has width only because its decimal is not a double.
    pub fn is_uncertain(&self) -> bool {
        self.uncertain
    }

    /// A factor that turns the exact value of every entry in the row into an integer, if one is
    /// known. Multiplying an equation by it can remove the error of rounding its decimals.
    pub fn denominator(&self, row: usize) -> Option<u64> {
        self.denominators.get(row).copied().unwrap_or(Some(1))
    }

    /// Places that may not mean what their author intended.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// A phrase for each part of a CSV file that was not read as data: headings, labels and comments.
    pub fn passed_over(&self) -> &[String] {
        &self.passed_over
    }

    /// The name of each column, fit for a message, if a header gives each a name of its own.
    pub fn column_labels(&self) -> Option<Vec<String>> {
        let are_distinct = |names: &&Names| {
            let named: FxHashSet<_> = names.iter().filter(|name| !name.is_empty()).collect();
            named.len() == self.columns
        };
        // Units go below names.
        let names = self.column_names.iter().rfind(are_distinct)?;
        Some(names.iter().map(|name| shorten(name)).collect())
    }

    fn zeros(rows: usize, columns: usize) -> Self {
        Self {
            rows,
            columns,
            entries: Vec::new(),
            uncertain: false,
            denominators: Vec::new(),
            row_names: Vec::new(),
            column_names: Vec::new(),
            passed_over: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// Adds an entry whose row and column are within [`limits::MATRIX_SIDE`].
    fn push(&mut self, row: usize, column: usize, cell: Cell, place: Piece<'_>) -> Parsed<()> {
        if cell.value == Interval::ZERO {
            return Ok(());
        }
        if self.entries.len() == limits::MATRIX_ENTRIES {
            let limit = limits::MATRIX_ENTRIES;
            return Err(place.fault(format!("the matrix passes the limit of {limit} entries")));
        }
        if row >= self.denominators.len() {
            self.denominators.resize(row + 1, Some(1));
        }
        let common = &mut self.denominators[row];
        if *common != cell.denominator {
            *common = common
                .zip(cell.denominator)
                .and_then(|(a, b)| (a / a.gcd(&b)).checked_mul(b));
        }
        self.uncertain |= cell.uncertain;
        self.entries.push((row as u32, column as u32, cell.value));
        Ok(())
    }
}

/// Reads a matrix from the bytes of the file called `name`: Matrix Market if it starts with that
/// format's banner or is named `.mtx`, and otherwise CSV.
///
/// ```
/// let matrix = surebox_formats::read_matrix("a.csv", "x;y\n0;1,5\n[1,2];3 ± 1".as_bytes())?;
/// assert_eq!((matrix.rows(), matrix.columns(), matrix.entries().len()), (2, 2, 3));
/// # Ok::<(), surebox_formats::Error>(())
/// ```
///
/// # Errors
/// At the first thing that is malformed or ambiguous, or that passes one of the [`limits`].
pub fn read_matrix(name: &str, bytes: &[u8]) -> Result<Matrix, Error> {
    read_with(name, bytes, |file| {
        match market::has_banner(file) || name.to_ascii_lowercase().ends_with(".mtx") {
            true => market::read(file),
            false => table::read(file, None),
        }
    })
}

/// What a table of readings has besides its matrix.
#[derive(Default)]
pub(crate) struct Readings {
    /// The entries as Minibex constants, row by row.
    pub(crate) cells: Vec<String>,
    /// The headings of the columns that hold no numbers.
    pub(crate) remarks: Vec<String>,
}

pub(crate) fn read_table(name: &str, bytes: &[u8]) -> Result<(Matrix, Readings), Error> {
    let mut readings = Readings::default();
    let matrix = read_with(name, bytes, |file| table::read(file, Some(&mut readings)))?;
    Ok((matrix, readings))
}

fn read_with(
    name: &str,
    bytes: &[u8],
    read: impl FnOnce(Piece<'_>) -> Parsed<(Matrix, Vec<Fault>)>,
) -> Result<Matrix, Error> {
    let _mode = DefaultMode::enter();
    let text = decode(name, bytes)?;
    let file = Piece {
        text: &text,
        start: 0,
    };
    let (mut matrix, doubts) = read(file).map_err(|fault| fault.error(name, &text))?;
    matrix
        .warnings
        .extend(doubts.into_iter().map(|fault| fault.warning(name, &text)));
    Ok(matrix)
}

/// A part of a file that knows its place.
#[derive(Clone, Copy)]
struct Piece<'a> {
    text: &'a str,
    start: usize,
}

fn is_space(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200B}' | '\u{FEFF}')
}

impl<'a> Piece<'a> {
    fn split_at(self, at: usize) -> (Self, Self) {
        let (head, tail) = self.text.split_at(at);
        (
            Self { text: head, ..self },
            Self {
                text: tail,
                start: self.start + at,
            },
        )
    }

    fn trim_start(self) -> Self {
        self.split_at(self.text.len() - self.text.trim_start_matches(is_space).len())
            .1
    }

    fn trim(self) -> Self {
        let piece = self.trim_start();
        Self {
            text: piece.text.trim_end_matches(is_space),
            ..piece
        }
    }

    /// The first word, and what follows it.
    fn word(self) -> (Self, Self) {
        let piece = self.trim_start();
        piece.split_at(piece.text.find(is_space).unwrap_or(piece.text.len()))
    }

    /// The first line, and what follows its line break.
    fn line(self) -> (Self, Self) {
        match self.text.find('\n') {
            Some(end) => (self.split_at(end).0, self.split_at(end + 1).1),
            None => self.split_at(self.text.len()),
        }
    }

    /// The empty piece just after the last visible character.
    fn end(self) -> Self {
        self.split_at(self.text.trim_end().len()).1.split_at(0).0
    }

    fn fault(self, message: impl Into<String>) -> Fault {
        Fault::new(self.start..self.start + self.text.len(), message)
    }
}

//! The Matrix Market exchange format of Boisvert, Pozo and Remington.

use rustc_hash::FxHashSet;
use surebox_narrow::Interval;

use super::cell::{Cell, Cells};
use super::{Matrix, Piece};
use crate::error::{Fault, Parsed, count, shorten};
use crate::limits;

#[derive(Clone, Copy, PartialEq)]
enum Symmetry {
    General,
    Symmetric,
    Skew,
}

struct Reader<'a> {
    rest: Piece<'a>,
    end: Piece<'a>,
    symmetry: Symmetry,
    matrix: Matrix,
    cells: Cells<'a>,
    doubts: Vec<Fault>,
}

pub(super) fn has_banner(file: Piece<'_>) -> bool {
    let first = file.word().0.text;
    first.starts_with('%')
        && first
            .trim_start_matches('%')
            .eq_ignore_ascii_case("MatrixMarket")
}

/// Takes a word of the banner, and gives what it stands for.
fn choose<T: Copy>(line: &mut Piece<'_>, choices: &[(&str, T)]) -> Parsed<T> {
    let word;
    (word, *line) = line.word();
    let found = choices
        .iter()
        .find(|(name, _)| word.text.eq_ignore_ascii_case(name));
    found.map(|&(_, choice)| choice).ok_or_else(|| {
        let names: Vec<_> = choices
            .iter()
            .map(|(name, _)| format!("`{name}`"))
            .collect();
        expected(&names.join(" or "), word)
    })
}

fn expected(wanted: &str, found: Piece<'_>) -> Fault {
    found.fault(match found.text {
        "" => format!("expected {wanted}"),
        text => format!("expected {wanted}, found `{}`", shorten(text)),
    })
}

/// Takes a whole number; one too large for the machine counts as the largest.
fn whole_number<'a>(line: &mut Piece<'a>, wanted: &str) -> Parsed<(usize, Piece<'a>)> {
    let word;
    (word, *line) = line.word();
    if word.text.is_empty() || !word.text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(expected(wanted, word));
    }
    Ok((word.text.parse().unwrap_or(usize::MAX), word))
}

fn side(line: &mut Piece<'_>, noun: &str) -> Parsed<usize> {
    let (size, word) = whole_number(line, &format!("the number of {noun}"))?;
    match size {
        0 => Err(word.fault(format!("the matrix has no {noun}"))),
        1..=limits::MATRIX_SIDE => Ok(size),
        _ => Err(word.fault(format!(
            "the matrix passes the limit of {} {noun}",
            limits::MATRIX_SIDE
        ))),
    }
}

/// Takes an index counted from 1, and gives it counted from 0.
fn index(line: &mut Piece<'_>, noun: &str, size: usize) -> Parsed<usize> {
    let (index, word) = whole_number(line, noun)?;
    if !(1..=size).contains(&index) {
        return Err(word.fault(format!(
            "{noun} must be from 1 to {size}, not {}",
            shorten(word.text)
        )));
    }
    Ok(index - 1)
}

fn end_of_line(line: Piece<'_>) -> Parsed<()> {
    match line.word().0 {
        word if word.text.is_empty() => Ok(()),
        word => Err(expected("the end of the line", word)),
    }
}

pub(super) fn read(file: Piece<'_>) -> Parsed<(Matrix, Vec<Fault>)> {
    let (banner, rest) = file.trim_start().line();
    if !has_banner(banner) {
        return Err(expected("the banner `%%MatrixMarket`", banner.word().0));
    }
    let mut banner = banner.word().1;
    choose(&mut banner, &[("matrix", ())])?;
    let sparse = choose(&mut banner, &[("array", false), ("coordinate", true)])?;
    let fields = [
        ("real", false),
        ("double", false),
        ("integer", false),
        ("pattern", true),
    ];
    let pattern = choose(&mut banner, &fields[..if sparse { 4 } else { 3 }])?;
    let symmetries = [
        ("general", Symmetry::General),
        ("symmetric", Symmetry::Symmetric),
        ("skew-symmetric", Symmetry::Skew),
    ];
    let symmetry = choose(&mut banner, &symmetries)?;
    end_of_line(banner)?;
    let mut reader = Reader {
        rest,
        end: file.end(),
        symmetry,
        matrix: Matrix::zeros(0, 0),
        cells: Cells::default(),
        doubts: Vec::new(),
    };
    let sizes = reader.sizes()?;
    if sparse {
        reader.coordinates(sizes, pattern)?;
    } else {
        end_of_line(sizes)?;
        reader.array()?;
    }
    if let Some(extra) = reader.next_line() {
        return Err(extra.fault(TOO_MANY));
    }
    reader.cells.finish()?;
    Ok((reader.matrix, reader.doubts))
}

const TOO_MANY: &str = "there are more entries than the size line declares";

impl<'a> Reader<'a> {
    /// The next line that has more than a comment.
    fn next_line(&mut self) -> Option<Piece<'a>> {
        while !self.rest.text.is_empty() {
            let line;
            (line, self.rest) = self.rest.line();
            let line = line.trim();
            if !line.text.is_empty() && !line.text.starts_with('%') {
                return Some(line);
            }
        }
        None
    }

    fn entry_line(&mut self, read: usize, declared: usize) -> Parsed<Piece<'a>> {
        self.next_line().ok_or_else(|| {
            self.end.fault(format!(
                "the file ends after {read} of the {} declared",
                count(declared, "value")
            ))
        })
    }

    /// Reads the rows and columns, and gives the rest of their line.
    fn sizes(&mut self) -> Parsed<Piece<'a>> {
        let whole = self.next_line().unwrap_or(self.end);
        let mut line = whole;
        self.matrix = Matrix::zeros(side(&mut line, "rows")?, side(&mut line, "columns")?);
        if self.symmetry != Symmetry::General && self.matrix.rows != self.matrix.columns {
            return Err(whole.fault("a symmetric matrix must be square"));
        }
        Ok(line)
    }

    fn store(&mut self, row: usize, column: usize, cell: Cell, place: Piece<'_>) -> Parsed<()> {
        self.matrix.push(row, column, cell, place)?;
        let value = match self.symmetry {
            Symmetry::Skew if row == column && cell.value != Interval::ZERO => {
                return Err(place.fault("a skew-symmetric matrix has zeros on its diagonal"));
            }
            Symmetry::Skew => -cell.value,
            Symmetry::Symmetric if row != column => cell.value,
            _ => return Ok(()),
        };
        self.matrix.push(column, row, Cell { value, ..cell }, place)
    }

    /// Values column by column; of a symmetric matrix, only the lower triangle.
    fn array(&mut self) -> Parsed<()> {
        let (rows, columns, symmetry) = (self.matrix.rows, self.matrix.columns, self.symmetry);
        let stored = |column: usize| match symmetry {
            Symmetry::General => 0..rows,
            Symmetry::Symmetric => column..rows,
            Symmetry::Skew => column + 1..rows,
        };
        let declared = (0..columns).fold(0usize, |sum, column| {
            sum.saturating_add(stored(column).len())
        });
        let places = (0..columns).flat_map(|column| stored(column).map(move |row| (row, column)));
        let mut line = self.end;
        for (read, (row, column)) in places.enumerate() {
            let mut cell = None;
            if line.text.is_empty() {
                line = self.entry_line(read, declared)?;
                cell = self
                    .cells
                    .read(line)
                    .ok()
                    .map(|cell| (cell, line, self.end));
                let is_like_a_row = || line.text.split_whitespace().count() == columns;
                if read == 0
                    && cell.is_none()
                    && symmetry == Symmetry::General
                    && rows > 1
                    && is_like_a_row()
                {
                    let doubt = line
                        .fault("this line looks like a row, but an array is read column by column");
                    self.doubts.push(doubt.help("if each line is a row, remove the banner and the sizes, and save it as .csv"));
                }
            }
            // Some programs put several plain numbers on a line.
            let (cell, place, rest) = match cell {
                Some(whole_line) => whole_line,
                None => {
                    let (word, rest) = if line.text.starts_with('[') {
                        (line, self.end)
                    } else {
                        line.word()
                    };
                    (self.cells.read(word)?, word, rest)
                }
            };
            self.store(row, column, cell, place)?;
            line = rest;
        }
        if line.text.is_empty() {
            Ok(())
        } else {
            Err(line.trim().fault(TOO_MANY))
        }
    }

    fn coordinates(&mut self, mut sizes: Piece<'a>, pattern: bool) -> Parsed<()> {
        let (declared, word) = whole_number(&mut sizes, "the number of entries")?;
        if declared > limits::MATRIX_ENTRIES {
            return Err(word.fault(format!(
                "the matrix passes the limit of {} entries",
                limits::MATRIX_ENTRIES
            )));
        }
        end_of_line(sizes)?;
        let mut seen = FxHashSet::default();
        for read in 0..declared {
            let whole = self.entry_line(read, declared)?;
            let mut line = whole;
            let row = index(&mut line, "a row", self.matrix.rows)?;
            let column = index(&mut line, "a column", self.matrix.columns)?;
            let cell = if pattern {
                end_of_line(line)?;
                Cell::ONE
            } else {
                self.cells.read(line.trim())?
            };
            // Programs differ on whether a repeated entry adds to the first or replaces it.
            let mirrored = self.symmetry != Symmetry::General && row < column;
            let (major, minor) = if mirrored {
                (column, row)
            } else {
                (row, column)
            };
            if !seen.insert((major as u32, minor as u32)) {
                let note = if self.symmetry == Symmetry::General {
                    ""
                } else {
                    ", counting its mirror image"
                };
                return Err(whole.fault(format!(
                    "entry ({}, {}) is given twice{note}",
                    row + 1,
                    column + 1
                )));
            }
            self.store(row, column, cell, whole)?;
        }
        Ok(())
    }
}

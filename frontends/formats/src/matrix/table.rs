//! Finds the matrix in a CSV file, among titles, a header, row labels and empty rows.

use super::cell::{Cells, as_minibex};
use super::fields::{Rows, is_label};
use super::margins::{Margins, is_quantity};
use super::{Matrix, Piece, Readings};
use crate::error::{Fault, Parsed, count, shorten};
use crate::limits;

/// Whether the fields count up from 0 or from 1, as the names that programs give to columns do.
fn is_numbering<'a>(fields: impl IntoIterator<Item = &'a Piece<'a>>) -> bool {
    let mut numbers = fields
        .into_iter()
        .map(|field| field.text.parse::<usize>().ok());
    let Some(Some(first @ (0 | 1))) = numbers.next() else {
        return false;
    };
    numbers
        .zip(first + 1..)
        .all(|(number, wanted)| number == Some(wanted))
}

/// If the fields are the numbers from 0 or from 1 in some order, each as counted from 1.
fn ranks(fields: &[Piece<'_>]) -> Option<Vec<usize>> {
    let numbers = fields.iter().map(|field| field.text.parse::<usize>().ok());
    let numbers: Vec<usize> = numbers.collect::<Option<_>>()?;
    let mut sorted = numbers.clone();
    sorted.sort_unstable();
    let first = *sorted.first().filter(|&&first| first <= 1)?;
    (sorted.into_iter().eq(first..first + fields.len()))
        .then(|| numbers.iter().map(|number| number + 1 - first).collect())
}

fn is_blank_or_label(field: &Piece<'_>) -> bool {
    field.text.is_empty() || is_label(field.text)
}

fn is_remark(field: &Piece<'_>) -> bool {
    is_blank_or_label(field) && !is_quantity(field.text)
}

/// What the first row of numbers says about all of them.
struct Layout<'a> {
    first: Vec<Piece<'a>>,
    /// The fields before the numbers of a row.
    margin: usize,
    /// Whether the header leaves the first column unnamed, and that column has whole numbers.
    numbered: bool,
    /// The empty first cell of a header of numbers, which may instead be a row with a gap.
    numeric_corner: Option<Piece<'a>>,
    /// The headings of the columns of words to the right of the numbers.
    remarks: Vec<Piece<'a>>,
}

/// The matrix, and any doubts about its layout. A table of `readings` may have remarks on its right.
pub(super) fn read(
    file: Piece<'_>,
    mut readings: Option<&mut Readings>,
) -> Parsed<(Matrix, Vec<Fault>)> {
    let (mut rows, mut margins) = (Rows::new(file, readings.is_some()), Margins::default());
    let layout = Layout::find(&mut rows, &mut margins, file, readings.is_some())?;
    margins.left.resize(layout.margin, Vec::new());
    let mut matrix = Matrix::zeros(0, layout.first.len() - layout.margin);
    let (mut cells, mut leftmost) = (Cells::default(), Vec::new());
    let mut fields = layout.first.clone();
    loop {
        if !fields.is_empty() {
            while !layout.remarks.is_empty()
                && fields.len() > layout.first.len()
                && fields.pop_if(|x| is_remark(x)).is_some()
            {}
            layout.check(&fields, matrix.rows, rows.delimiter)?;
            for (column, &field) in fields[layout.margin..].iter().enumerate() {
                if rows.delimiter == ',' && column > 0 {
                    check_not_split(fields[layout.margin + column - 1], field)?;
                }
                if let Some(readings) = &mut readings {
                    readings.cells.push(as_minibex(field.text));
                }
                matrix.push(matrix.rows, column, cells.read(field)?, field)?;
            }
            (margins.left.iter_mut().zip(&fields)).for_each(|(column, &label)| column.push(label));
            leftmost.push(fields[layout.margin]);
            matrix.rows += 1;
        }
        if !rows.next(&mut fields)? {
            break;
        }
    }
    cells.finish()?;
    margins.check(&layout.first)?;
    matrix.row_names = margins.row_names();
    matrix.column_names = margins.column_names(matrix.columns);
    if layout.numbered {
        let ranks = ranks(&margins.left[0]).ok_or_else(|| {
            if let Some(corner) = layout.numeric_corner {
                return unlabelled(corner);
            }
            let fault =
                layout.first[0].fault("the first column has no name, but does not number the rows");
            fault.help("name it if it is data; if it holds labels, start each with a word")
        })?;
        matrix.row_names = vec![ranks.iter().map(|rank| format!("row {rank}")).collect()];
    }
    let mut doubts = Vec::new();
    match readings {
        Some(readings) => {
            readings.remarks = layout.remarks.iter().map(|x| shorten(x.text)).collect()
        }
        None => doubts.extend(layout.doubt(&matrix, &leftmost)),
    }
    let is_like_a_row =
        |comment: &&Piece<'_>| layout.margin > 0 && rows.is_like_a_row(**comment, matrix.columns);
    doubts.extend(rows.comments.iter().find(is_like_a_row).map(|comment| {
        let fault = comment.fault("this line looks like a labelled row, but is read as a comment");
        fault.help("if it is a row, put its label in quotes")
    }));
    margins.comments = rows.comments;
    matrix.passed_over = margins.passed_over(file);
    Ok((matrix, doubts))
}

/// No one writes `05` or `000` alone, so the comma before it is inside a number.
fn check_not_split(before: Piece<'_>, field: Piece<'_>) -> Parsed<()> {
    let is_padded = matches!(field.text.as_bytes(), [b'0', b'0'..=b'9', ..]);
    if is_padded
        && before.start + before.text.len() + 1 == field.start
        && !before.text.contains('.')
    {
        let (a, b) = (shorten(before.text), shorten(field.text));
        let message =
            format!("`{a},{b}` is ambiguous: the comma may separate cells or be part of a number");
        return Err(before.fault(message).help(DECIMAL_COMMAS));
    }
    Ok(())
}

fn unlabelled(corner: Piece<'_>) -> Fault {
    let fault = corner.fault("this cell is empty, and its row does not head labelled rows");
    fault.help("write 0 if it is zero, or name the columns")
}

const DECIMAL_COMMAS: &str = "if the commas are decimal marks, make `sep=;` the first line";

impl<'a> Layout<'a> {
    /// Takes the rows up to and including the first with numbers.
    fn find(
        rows: &mut Rows<'a>,
        margins: &mut Margins<'a>,
        file: Piece<'_>,
        allows_remarks: bool,
    ) -> Parsed<Self> {
        let (mut header, mut first) = (Vec::new(), Vec::new());
        // A blank and then 0, 1, … is a header only if the rows below are labelled.
        let mut numeric_header = false;
        loop {
            if !rows.next(&mut first)? {
                return Err(file.end().fault("the file has no row of numbers"));
            }
            let Some((corner, rest)) = first.split_first() else {
                if margins.above.last().is_some_and(|row| !row.is_empty()) {
                    margins.above.push(Vec::new());
                }
                continue;
            };
            let may_be_numeric_header =
                !numeric_header && corner.text.is_empty() && is_numbering(rest);
            if !may_be_numeric_header && !first.iter().all(is_blank_or_label) {
                break;
            }
            numeric_header |= may_be_numeric_header;
            if margins.above.len() == limits::MATRIX_SIDE {
                return Err(corner.fault("there are too many rows above the numbers"));
            }
            margins.above.push(first.clone());
            std::mem::swap(&mut header, &mut first);
        }
        let mut remarks = Vec::new();
        // Between spaces, or under a short header, a word cannot be matched with its heading.
        if allows_remarks && rows.delimiter != ' ' && header.len() >= first.len() {
            while first.pop_if(|field| is_remark(field)).is_some() {}
            let headers = margins
                .above
                .iter_mut()
                .filter(|row| row.len() == header.len());
            headers.for_each(|row| row.truncate(first.len()));
            remarks = header.split_off(first.len());
        }
        if let Some(empty) = rows
            .padding
            .filter(|_| header.len() > first.len() && rows.delimiter != ' ')
        {
            // The header names this column, so it is not padding.
            Cells::default().read(empty)?;
        }
        let has_corner = header.len() == first.len() && header[0].text.is_empty();
        let is_unnamed = has_corner && (numeric_header || margins.has_corner(first.len()));
        let numbered = is_unnamed && first[0].text.parse::<usize>().is_ok();
        let numeric_corner = numeric_header.then(|| header[0]);
        if numeric_header && !(numbered || has_corner && is_label(first[0].text)) {
            return Err(unlabelled(header[0]));
        }
        let margin = if numbered {
            1
        } else {
            first
                .iter()
                .take_while(|field| is_blank_or_label(field))
                .count()
        };
        Ok(Self {
            first,
            margin,
            numbered,
            numeric_corner,
            remarks,
        })
    }

    fn check(&self, fields: &[Piece<'_>], row: usize, delimiter: char) -> Parsed<()> {
        if row == limits::MATRIX_SIDE {
            return Err(fields[0].fault(format!("the matrix passes the limit of {row} rows")));
        }
        if fields.iter().all(is_blank_or_label) {
            let message = format!(
                "expected a row of numbers, found `{}`",
                shorten(fields[0].text)
            );
            return Err(fields[0]
                .fault(message)
                .help("titles and headers go above the numbers"));
        }
        for (model, field) in self.first.iter().zip(fields).take(self.margin) {
            if !self.numbered && !is_blank_or_label(field) {
                // The first row had a bad cell here, not a label.
                return Cells::default().read(*model).map(drop);
            }
        }
        if fields.len() != self.first.len() {
            let (found, wanted) = (count(fields.len(), "cell"), self.first.len());
            let message = format!(
                "this row has {found}, but the first has {wanted}: a cell is empty, missing or extra"
            );
            let fault = fields[fields.len() - 1].fault(message);
            return Err(if delimiter == ',' {
                fault.help(DECIMAL_COMMAS)
            } else {
                fault
            });
        }
        Ok(())
    }

    /// A square matrix with one more row or column that counts up probably has numbers as labels.
    fn doubt(&self, matrix: &Matrix, leftmost: &[Piece<'_>]) -> Option<Fault> {
        let top = &self.first[self.margin..];
        let (rows, columns) = (matrix.rows, matrix.columns);
        let line = if rows == columns + 1 && columns > 1 && ranks(top).is_some() {
            "row"
        } else if columns == rows + 1 && rows > 1 && ranks(leftmost).is_some() {
            "column"
        } else {
            return None;
        };
        let fault = top[0].fault(format!(
            "the first {line} counts up like labels, but is read as data"
        ));
        Some(fault.help("if it holds labels, remove it or use words"))
    }
}

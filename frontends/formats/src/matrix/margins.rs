//! What lies above and to the left of a table's numbers: checked not to be data, and then listed.

use super::Piece;
use super::fields::is_label;
use super::labels::Names;
use crate::error::{Fault, Parsed, shorten};

/// The most lines, or cells of a line, that are quoted.
const LISTED: usize = 8;

/// Whether a label reads as an amount, such as `1 kg`, `2.5mA`, `USD 5` or `ca. 3`.
pub(super) fn is_quantity(text: &str) -> bool {
    const BEFORE: [&str; 19] = [
        "about",
        "approx",
        "approximately",
        "around",
        "ca",
        "circa",
        "aud",
        "cad",
        "chf",
        "cny",
        "eur",
        "gbp",
        "inr",
        "jpy",
        "kr",
        "r$",
        "rs",
        "us$",
        "usd",
    ];
    const ORDINALS_AND_MONTHS: [&str; 16] = [
        "st", "nd", "rd", "th", "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep",
        "oct", "nov", "dec",
    ];
    let Some(start) = text
        .find(|c: char| c.is_ascii_digit())
        .filter(|_| is_label(text))
    else {
        return false;
    };
    let (before, rest) = text.split_at(start);
    if before.contains(char::is_alphabetic) {
        let word = before.trim_end_matches([' ', '\u{A0}', '.', '-', '−']);
        return BEFORE.iter().any(|known| word.eq_ignore_ascii_case(known));
    }
    let (number, unit) = rest.split_at(rest.find(char::is_alphabetic).unwrap_or(0));
    let word = unit
        .split(|c: char| !c.is_alphabetic())
        .next()
        .unwrap_or("");
    let is_year = word.len() > 3 && matches!(number.trim().parse(), Ok(1900..2100));
    let is_name = ORDINALS_AND_MONTHS
        .iter()
        .any(|known| word.eq_ignore_ascii_case(known));
    !(before.starts_with('#') || is_year || is_name)
}

fn quantity_fault(cell: Piece<'_>, help: &str) -> Fault {
    let text = shorten(cell.text);
    cell.fault(format!("`{text}` is not a number, but looks like data"))
        .help(help)
}

/// Whether two labels differ only in their numbers, as `e1` and `e2` do.
fn is_same_series(a: &str, b: &str) -> bool {
    let stem = |text: &str| text.replace(|c: char| c.is_ascii_digit(), "");
    a != b && stem(a) != a && stem(b) != b && stem(a) == stem(b)
}

fn quote<'a>(cells: impl IntoIterator<Item = &'a str>) -> String {
    let mut cells = cells.into_iter().filter(|cell| !cell.is_empty());
    let mut quoted: Vec<_> = (cells.by_ref().take(LISTED))
        .map(|cell| format!("`{}`", shorten(cell)))
        .collect();
    quoted.extend(cells.next().map(|_| "…".into()));
    quoted.join(", ")
}

#[derive(Default)]
pub(super) struct Margins<'a> {
    /// The rows above the numbers. An empty one stands for any gap.
    pub(super) above: Vec<Vec<Piece<'a>>>,
    /// The columns to their left.
    pub(super) left: Vec<Vec<Piece<'a>>>,
    pub(super) comments: Vec<Piece<'a>>,
}

impl<'a> Margins<'a> {
    /// The rows of this many cells that come last, with no gap between them.
    pub(super) fn headers(&self, width: usize) -> impl Iterator<Item = &[Piece<'a>]> {
        let upwards = self.above.iter().rev().skip_while(|row| row.is_empty());
        (upwards.take_while(|row| !row.is_empty()).map(Vec::as_slice))
            .filter(move |row| row.len() == width)
    }

    /// Whether a header leaves the first column unnamed, as one does above labels.
    pub(super) fn has_corner(&self, width: usize) -> bool {
        self.headers(width).next().is_some()
            && self.headers(width).all(|row| row[0].text.is_empty())
    }

    /// Fails if anything here seems to be data, given the first row of numbers.
    pub(super) fn check(&self, first: &[Piece<'_>]) -> Parsed<()> {
        let margin = self.left.len();
        let is_labelled = first[..margin].iter().any(|cell| !cell.text.is_empty());
        for row in self.above.iter().filter(|row| row.len() >= margin) {
            let (labels, cells) = row.split_at(margin);
            // Above labelled rows, one with no label of its own is plainly a header.
            let is_header = is_labelled && labels.iter().all(|cell| cell.text.is_empty());
            let help = "write the number alone; if this row is a heading, start it with `# `";
            if let Some(cell) = cells.iter().find(|cell| is_quantity(cell.text))
                && !is_header
                && (row.len() == first.len() || cells.iter().all(|cell| is_quantity(cell.text)))
            {
                return Err(quantity_fault(*cell, help));
            }
            if labels
                .iter()
                .zip(first)
                .any(|(a, b)| is_same_series(a.text, b.text))
            {
                let cell = cells.first().unwrap_or(&labels[0]);
                let text = shorten(cell.text);
                let message =
                    format!("`{text}` is not a number, but its row is labelled like those below");
                let bare =
                    format!("the row `{text}` has no numbers, but is labelled like those below");
                return Err(cell
                    .fault(if cells.is_empty() { bare } else { message })
                    .help(help));
            }
        }
        let suspects = self.left.iter().skip(self.has_corner(first.len()).into());
        match suspects.flatten().find(|cell| is_quantity(cell.text)) {
            Some(cell) => Err(quantity_fault(
                *cell,
                "write the number alone; if this column holds labels, start each with a word",
            )),
            None => Ok(()),
        }
    }

    /// Each column of labels, and then all of them together if there are several.
    pub(super) fn row_names(&self) -> Vec<Names> {
        let columns = (self.left.iter()).filter(|cells| cells.iter().any(|x| !x.text.is_empty()));
        let mut names: Vec<Names> = columns
            .map(|cells| cells.iter().map(|cell| cell.text.into()).collect())
            .collect();
        if names.len() > 1 {
            let joined = |row: usize| {
                names
                    .iter()
                    .map(|column: &Names| column[row].as_str())
                    .collect::<Vec<_>>()
                    .join(" ")
            };
            names.push((0..names[0].len()).map(joined).collect());
        }
        // Pairing tries each naming against each of the other file's.
        names.drain(..names.len().saturating_sub(LISTED));
        names
    }

    /// Each header of so many columns of numbers. R leaves out the cell above the labels.
    pub(super) fn column_names(&self, columns: usize) -> Vec<Names> {
        let short = self
            .headers(columns)
            .filter(|_| self.left.len() == 1 && columns > 1);
        (self
            .headers(self.left.len() + columns)
            .chain(short)
            .take(LISTED))
        .map(|row| {
            row[row.len() - columns..]
                .iter()
                .map(|cell| cell.text.into())
                .collect()
        })
        .collect()
    }

    /// A phrase for each thing that is not read as data.
    pub(super) fn passed_over(&self, file: Piece<'_>) -> Vec<String> {
        let line = |cell: Piece<'_>| file.text[..cell.start].matches('\n').count() + 1;
        let texts = |cells: &[Piece<'_>]| quote(cells.iter().map(|cell| cell.text));
        let mut rows = self.above.iter().filter(|row| !row.is_empty());
        let mut phrases: Vec<_> = (rows.by_ref().take(LISTED))
            .map(|row| format!("line {} as a heading: {}", line(row[0]), texts(row)))
            .collect();
        if rows.next().is_some() {
            phrases.push("further headings".into());
        }
        for (column, cells) in (1..).zip(&self.left).take(LISTED) {
            let labels = Some(texts(cells)).filter(|labels| !labels.is_empty());
            phrases.extend(labels.map(|labels| format!("column {column} as labels: {labels}")));
        }
        if let Some(first) = self.comments.first() {
            let comments = texts(&self.comments);
            phrases.push(format!(
                "comments from line {} on: {comments}",
                line(*first)
            ));
        }
        phrases
    }
}

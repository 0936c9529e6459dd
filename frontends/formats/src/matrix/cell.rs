//! One entry: a decimal, a fraction, `[lo, hi]` or `mid ± rad`.

use std::borrow::Cow;

use surebox_narrow::Interval;

use super::{Piece, is_space};
use crate::error::{Fault, Parsed, shorten};

#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub(super) value: Interval,
    /// Whether it was written as a range.
    pub(super) uncertain: bool,
    /// A factor that makes the exact value an integer.
    pub(super) denominator: Option<u64>,
}

impl Cell {
    pub(super) const ONE: Self = Self {
        value: Interval::ONE,
        uncertain: false,
        denominator: Some(1),
    };
}

/// A power of ten that makes the decimal an integer.
fn decimal_denominator(text: &str) -> Option<u64> {
    let end = text.bytes().position(|byte| byte.is_ascii_alphabetic());
    let (mantissa, exponent) = match end {
        Some(end) => (&text[..end], text[end + 1..].parse::<i64>().ok()?),
        None => (text, 0),
    };
    let point = mantissa
        .bytes()
        .position(|byte| byte == b'.' || byte == b',');
    let places = point.map_or(0, |point| mantissa[point + 1..].trim_end_matches('0').len());
    10u64.checked_pow(
        (places as i64)
            .saturating_sub(exponent)
            .max(0)
            .try_into()
            .ok()?,
    )
}

/// A cell that is made of two numbers.
#[derive(Clone, Copy)]
enum Form {
    Bounds,
    Ball,
    Percent,
    Fraction,
}

impl Form {
    fn of(text: &str) -> Option<(Self, (&str, &str))> {
        if let Some(inside) = text.strip_prefix('[').and_then(|x| x.strip_suffix(']')) {
            let only_comma = || {
                inside
                    .split_once(',')
                    .filter(|(_, high)| !high.contains(','))
            };
            let bounds = (inside.split_once(';'))
                .or_else(|| inside.split_once(", "))
                .or_else(only_comma);
            return Some((Self::Bounds, bounds?));
        }
        match ["±", "+/-", "+-"].iter().find_map(|x| text.split_once(x)) {
            Some((middle, radius)) => Some(match radius.strip_suffix('%') {
                Some(percent) => (Self::Percent, (middle, percent)),
                None => (Self::Ball, (middle, radius)),
            }),
            None => Some((Self::Fraction, text.split_once('/')?)),
        }
    }
}

fn with_plain_signs(number: &str) -> String {
    number.replace(['−', '–'], "-").replace(',', ".")
}

/// A valid cell as a Minibex constant, which keeps its exact value.
pub(super) fn as_minibex(cell: &str) -> String {
    let Some((form, (a, b))) = Form::of(cell) else {
        return with_plain_signs(cell);
    };
    let [a, b] = [a, b].map(with_plain_signs);
    match form {
        Form::Bounds => format!("[{a}, {b}]"),
        Form::Ball => format!("<{a}, {b}>"),
        Form::Percent => format!(
            "<{a}, {}*{b}/100>",
            a.trim_start_matches(is_space).trim_start_matches('-')
        ),
        Form::Fraction => format!("{a}/{b}"),
    }
}

/// Reads the cells of one file, and checks that they agree on the decimal mark.
#[derive(Default)]
pub(super) struct Cells<'a> {
    with_point: Option<Piece<'a>>,
    with_comma: Option<Piece<'a>>,
    /// Whether some comma cannot be a thousands separator.
    comma_is_decimal: bool,
}

/// Whether the text reads as a cell, taken alone.
pub(super) fn is_cell(piece: Piece<'_>) -> bool {
    Cells::default().read(piece).is_ok()
}

impl<'a> Cells<'a> {
    pub(super) fn read(&mut self, piece: Piece<'a>) -> Parsed<Cell> {
        if piece.text.is_empty() {
            return Err(piece
                .fault("this cell is empty")
                .help("write 0 if it is zero, or leave out a row that lacks a value"));
        }
        let cell = match self.number(piece.text, piece) {
            Some(value) => Some(Cell {
                value,
                uncertain: false,
                denominator: decimal_denominator(piece.text),
            }),
            None => self.compound(piece)?,
        };
        let cell = cell.ok_or_else(|| not_a_number(piece))?;
        if !cell.value.is_bounded() {
            return Err(piece.fault(format!("`{}` is not a finite double", shorten(piece.text))));
        }
        Ok(cell)
    }

    /// Fails if the decimal mark is in doubt.
    pub(super) fn finish(self) -> Parsed<()> {
        let Some(comma) = self.with_comma else {
            return Ok(());
        };
        let text = shorten(comma.text);
        if !self.comma_is_decimal {
            let message =
                format!("`{text}` is ambiguous: the comma may mark decimals or thousands");
            return Err(comma
                .fault(message)
                .help("use a decimal point and no thousands separator"));
        }
        self.with_point.map_or(Ok(()), |point| {
            let message = format!(
                "`{}` has a point, but `{text}` has a decimal comma",
                shorten(point.text)
            );
            Err(point
                .fault(message)
                .help("use one decimal mark and no thousands separator"))
        })
    }

    fn compound(&mut self, piece: Piece<'a>) -> Parsed<Option<Cell>> {
        let range = |value: Interval| Cell {
            value,
            uncertain: !value.is_point(),
            denominator: None,
        };
        let Some((form, parts)) = Form::of(piece.text) else {
            return Ok(None);
        };
        let Some((a, b)) = self.pair(parts, piece) else {
            return Ok(None);
        };
        Ok(Some(match form {
            Form::Bounds if a.lo() > b.hi() => {
                return Err(piece.fault("the lower bound is above the upper bound"));
            }
            Form::Bounds => range(Interval::new(a.lo(), b.hi())),
            Form::Ball | Form::Percent if b.lo() < 0.0 => {
                return Err(piece.fault("a radius cannot be negative"));
            }
            Form::Ball => range(a + b.hull(-b)),
            Form::Percent => range(a + a.abs() * b.hull(-b) / 100.0),
            Form::Fraction => Cell {
                value: a / b,
                uncertain: false,
                denominator: (a.is_point() && b.is_point() && a.lo().fract() == 0.0)
                    .then(|| b.mag() as u64)
                    .filter(|&whole| whole as f64 == b.mag() && whole < u64::MAX),
            },
        }))
    }

    fn pair(&mut self, (a, b): (&str, &str), piece: Piece<'a>) -> Option<(Interval, Interval)> {
        let mut number = |text: &str| self.number(text.trim_matches(is_space), piece);
        number(a).zip(number(b))
    }

    fn number(&mut self, text: &str, piece: Piece<'a>) -> Option<Interval> {
        if text.starts_with('[') {
            return None;
        }
        let mut plain = Cow::from(text);
        let mut comma = None;
        if !text.bytes().all(|byte| byte.is_ascii() && byte != b',') {
            plain = with_plain_signs(text).into();
            comma = text.split_once(',');
        }
        let value = plain.parse().ok()?;
        if let Some((whole, rest)) = comma {
            let whole = whole.trim_start_matches(['+', '-', '−', '–']);
            if whole.is_empty() || !rest.starts_with(|c: char| c.is_ascii_digit()) {
                return None;
            }
            let may_be_thousands = whole.len() <= 3
                && !whole.starts_with('0')
                && rest.len() == 3
                && rest.bytes().all(|byte| byte.is_ascii_digit());
            self.comma_is_decimal |= !may_be_thousands;
            self.with_comma.get_or_insert(piece);
        } else if self.with_point.is_none() && text.contains('.') {
            self.with_point = Some(piece);
        }
        Some(value)
    }
}

fn not_a_number(piece: Piece<'_>) -> Fault {
    let text = shorten(piece.text);
    let is_grouping = |c: char| is_space(c) || ",.'’_".contains(c);
    let digits = text.trim_start_matches(['+', '-', '−']);
    let groups = || digits.split(is_grouping);
    let is_grouped = groups().nth(1).is_some_and(|group| group.len() == 3)
        && groups().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()));
    if is_grouped {
        return piece.fault(format!(
            "`{text}` seems to have a thousands separator; remove it"
        ));
    }
    let forms = "a cell is a number, a fraction, `[low, high]` or `middle ± radius`";
    piece.fault(format!("`{text}` is not a number")).help(forms)
}

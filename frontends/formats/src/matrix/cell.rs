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
                .help("write 0 if it is zero"));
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
        let text = piece.text;
        let range = |value: Interval| Cell {
            value,
            uncertain: !value.is_point(),
            denominator: None,
        };
        if let Some(inside) = text
            .strip_prefix('[')
            .and_then(|rest| rest.strip_suffix(']'))
        {
            let only_comma = || {
                inside
                    .split_once(',')
                    .filter(|(_, high)| !high.contains(','))
            };
            let bounds = inside
                .split_once(';')
                .or_else(|| inside.split_once(", "))
                .or_else(only_comma);
            let Some((low, high)) = bounds.and_then(|bounds| self.pair(bounds, piece)) else {
                return Ok(None);
            };
            if low.lo() > high.hi() {
                return Err(piece.fault("the lower bound is above the upper bound"));
            }
            return Ok(Some(range(Interval::new(low.lo(), high.hi()))));
        }
        if let Some((middle, radius)) = ["±", "+/-", "+-"]
            .iter()
            .find_map(|sign| text.split_once(sign))
        {
            let percent = radius.strip_suffix('%');
            let Some((middle, radius)) = self.pair((middle, percent.unwrap_or(radius)), piece)
            else {
                return Ok(None);
            };
            if radius.lo() < 0.0 {
                return Err(piece.fault("a radius cannot be negative"));
            }
            let radius = if percent.is_some() {
                middle.abs() * radius / 100.0
            } else {
                radius
            };
            return Ok(Some(range(middle + radius.hull(-radius))));
        }
        let fraction = text
            .split_once('/')
            .and_then(|parts| self.pair(parts, piece));
        Ok(fraction.map(|(top, bottom)| Cell {
            value: top / bottom,
            uncertain: false,
            denominator: (top.is_point() && bottom.is_point() && top.lo().fract() == 0.0)
                .then(|| bottom.mag() as u64)
                .filter(|&whole| whole as f64 == bottom.mag() && whole < u64::MAX),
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
            plain = text.replace(['−', '–'], "-").replace(',', ".").into();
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

//! The ten lines of text that start every `.nl` file.

use std::ops::Range;

use super::source::{ByteOrder, Source};
use crate::error::{Parsed, shorten};
use crate::limits;

const LINES: usize = 10;

/// What a `.sol` file repeats of the header of an `.nl` file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NlHeader {
    /// The integers that follow their count on the first line.
    pub options: Vec<i32>,
    /// The number after those, which is there if the second of them is 3.
    pub tolerance: Option<f64>,
    /// The number of algebraic constraints.
    pub constraints: usize,
    pub(super) variables: usize,
    pub(super) objectives: usize,
    pub(super) logical: usize,
    pub(super) defined: usize,
    /// The entries of the Jacobian, and of the objectives' gradients.
    pub(super) entries: [usize; 2],
    pub(super) integers: [Range<usize>; 4],
    pub(super) binaries: Range<usize>,
    /// It is `None` in a text file.
    pub(super) byte_order: Option<ByteOrder>,
}

/// The header of a binary file, and the rest.
pub(super) fn split_binary(bytes: &[u8]) -> (&[u8], &[u8]) {
    let lines = bytes.split_inclusive(|&byte| byte == b'\n').take(LINES);
    bytes.split_at(lines.map(<[u8]>::len).sum())
}

/// A line of at least `least` counts. Later writers add to the lines, so any more are passed over.
fn counts<const N: usize>(source: &mut Source<'_>, least: usize) -> Parsed<[usize; N]> {
    source.line()?;
    let mut counts = [0; N];
    for count in &mut counts[..least] {
        *count = source.count()?;
    }
    let mut rest = counts[least..].iter_mut();
    while let Some(word) = source.field() {
        let count = (word.parse::<u32>())
            .map_err(|_| source.fault(format!("expected a count, found `{}`", shorten(word))))?;
        *rest.next().unwrap_or(&mut 0) = count as usize;
    }
    Ok(counts)
}

impl NlHeader {
    /// Reads the header of a file of `length` bytes.
    pub(super) fn read(source: &mut Source<'_>, length: usize) -> Parsed<Self> {
        let is_binary = match source.next_letter()? {
            Some('g') => false,
            Some('b') => true,
            _ => {
                return Err(source.fault("an .nl file starts with `g` for text, or `b` for binary"));
            }
        };
        let mut words = std::iter::from_fn(|| source.field());
        let count = words.next().and_then(|word| word.parse().ok()).unwrap_or(0);
        let options: Option<Vec<i32>> = (0..count)
            .map(|_: usize| words.next()?.parse().ok())
            .collect();
        let tolerance = words.last().and_then(|word| word.parse().ok());
        let options = options.ok_or_else(|| source.fault(format!("expected {count} options")))?;

        let [variables, constraints, objectives, _, _, logical] = counts(source, 3)?;
        if variables.max(constraints + objectives + logical) > limits::VARIABLES {
            let limit = limits::VARIABLES;
            return Err(source.fault(format!(
                "the limit is {limit} variables, and as many constraints"
            )));
        } else if variables.max(constraints + objectives + logical) > length {
            return Err(source.fault("the file is too short for these counts"));
        }
        let [_, _, complementary] = counts(source, 2)?;
        if complementary > 0 {
            return Err(source.fault("complementarity constraints are not supported"));
        }
        counts::<2>(source, 2)?;
        let [in_constraints, in_objectives, in_both] = counts(source, 3)?;
        let [_, _, arithmetic] = counts(source, 2)?;
        let byte_order = match arithmetic {
            _ if !is_binary => None,
            0 | 1 => Some(ByteOrder::Little),
            2 => Some(ByteOrder::Big),
            _ => return Err(source.fault("only IEEE arithmetic is supported in a binary file")),
        };
        // The variables come in groups, each with its integers last.
        let [binary, integer, of_both, of_constraints, of_objectives] = counts(source, 5)?;
        let nonlinear = in_constraints.max(in_objectives);
        let last = |count: usize, group: Range<usize>| {
            let first = group
                .end
                .checked_sub(count)
                .filter(|&first| first >= group.start);
            (first.map(|first| first..group.end))
                .ok_or_else(|| source.fault("these counts do not fit those of the variables"))
        };
        let linear = last(integer, nonlinear..variables)?;
        let binaries = last(binary, nonlinear..linear.start)?;
        let integers = [
            last(of_both, 0..in_both)?,
            last(of_constraints, in_both..in_constraints)?,
            last(of_objectives, in_constraints..nonlinear)?,
            linear,
        ];
        let entries = counts(source, 2)?;
        counts::<2>(source, 2)?;
        let defined = counts::<5>(source, 5)?.iter().sum();
        Ok(Self {
            tolerance: tolerance.filter(|_| options.get(1) == Some(&3)),
            options,
            constraints,
            variables,
            objectives,
            logical,
            defined,
            entries,
            integers,
            binaries,
            byte_order,
        })
    }
}

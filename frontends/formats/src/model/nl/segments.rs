//! The segments of an `.nl` file, which may come in any order, and the model that they make.

use rustc_hash::{FxHashMap, FxHashSet};
use surebox_narrow::{Constraint, Expr, Interval, Model, Variable};

use super::NlHeader;
use super::source::{Real, Source};
use crate::error::{Fault, Parsed, count};
use crate::model::budget::Budget;

/// The suffixes that declare special ordered sets, and so change the meaning.
const SET_SUFFIXES: [&str; 4] = ["sos", "sosno", "sosref", "ref"];

/// A lower and an upper bound, or one value.
#[derive(Clone)]
enum Bounds {
    Between(Option<Expr>, Option<Expr>),
    Exactly(Expr),
}

pub(super) struct Reader<'a> {
    pub(super) source: Source<'a>,
    pub(super) header: &'a NlHeader,
    pub(super) budget: Budget,
    pub(super) variables: Vec<Expr>,
    pub(super) defined: FxHashMap<usize, Expr>,
    /// The rows are the algebraic constraints, the logical ones, and the objectives.
    pub(super) row_names: Vec<String>,
    pub(super) row: Option<usize>,
    /// The terms of each row.
    terms: Vec<Vec<Expr>>,
    conditions: FxHashMap<usize, Constraint>,
    is_maximum: bool,
    ranges: Vec<Bounds>,
    bounds: Vec<Bounds>,
    starts: FxHashMap<usize, f64>,
    entries: [usize; 2],
    /// The letter and the number of each segment that may come only once.
    seen: FxHashSet<(char, usize)>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(source: Source<'a>, header: &'a NlHeader, row_names: Vec<String>) -> Self {
        Self {
            source,
            header,
            budget: Budget::default(),
            variables: (0..header.variables).map(Expr::variable).collect(),
            defined: FxHashMap::default(),
            row_names,
            row: None,
            terms: vec![Vec::new(); header.constraints + header.logical + header.objectives],
            conditions: FxHashMap::default(),
            is_maximum: false,
            ranges: Vec::new(),
            bounds: Vec::new(),
            starts: FxHashMap::default(),
            entries: [0; 2],
            seen: FxHashSet::default(),
        }
    }

    /// The model, with these names for its variables, and warnings.
    pub(super) fn read(mut self, names: Vec<String>) -> Parsed<(Model, Vec<Fault>)> {
        while let Some(letter) = self.source.next_letter()? {
            self.row = None;
            self.segment(letter)?;
        }
        self.check_whole()?;
        let mut warnings = Vec::new();
        if self.source.lacks_last_line_end() {
            warnings.push(
                self.source
                    .fault("the last line has no end, so the file may be cut short"),
            );
        }
        if self.header.objectives > 1 {
            let all = self.header.objectives;
            warnings.push(Fault::new(
                0..1,
                format!("only the first of {all} objectives is used"),
            ));
        }
        Ok((self.model(names), warnings))
    }

    fn once(&mut self, letter: char, number: usize) -> Parsed<()> {
        let is_new = self.seen.insert((letter, number));
        is_new.then_some(()).ok_or_else(|| {
            self.source
                .fault(format!("this `{letter}` segment comes twice"))
        })
    }

    /// Reads the number of a segment, and gives its row.
    fn row_of(&mut self, letter: char) -> Parsed<usize> {
        let NlHeader {
            constraints,
            logical,
            objectives,
            ..
        } = *self.header;
        let (noun, first, count) = match letter {
            'C' | 'J' => ("constraint", 0, constraints),
            'L' => ("logical constraint", constraints, logical),
            _ => ("objective", constraints + logical, objectives),
        };
        let number = self.source.index(noun, count)?;
        self.once(letter, number)?;
        Ok(*self.row.insert(first + number))
    }

    fn segment(&mut self, letter: char) -> Parsed<()> {
        match letter {
            'C' | 'O' => {
                let row = self.row_of(letter)?;
                if letter == 'O' && self.source.index("sense", 2)? == 1 {
                    self.is_maximum |= row == self.header.constraints + self.header.logical;
                }
                let body = self.expression()?;
                let is_zero = body.as_number() == Some(Interval::ZERO);
                self.terms[row].extend((!is_zero).then_some(body));
            }
            'J' | 'G' => {
                let (row, count) = (self.row_of(letter)?, self.source.count()?);
                self.entries[usize::from(letter == 'G')] += count;
                let terms = self.linear_terms(count)?;
                self.terms[row].extend(terms);
            }
            'L' => {
                let (row, condition) = (self.row_of(letter)?, self.value()?.condition());
                self.conditions.insert(row, condition);
            }
            'V' => self.definition()?,
            'r' => {
                self.ranges = self
                    .once(letter, 0)
                    .and_then(|()| self.all_bounds(self.header.constraints))?
            }
            'b' => {
                self.bounds = self
                    .once(letter, 0)
                    .and_then(|()| self.all_bounds(self.header.variables))?
            }
            'x' => {
                let count = self.source.count()?;
                let starts = self.numbered(count, "variable", self.header.variables)?;
                self.starts.extend(starts);
            }
            'd' => {
                let count = self.source.count()?;
                self.numbered(count, "constraint", self.header.constraints)?;
            }
            'k' => {
                for _ in 0..self.source.count()? {
                    self.source.line().and_then(|()| self.source.count())?;
                }
            }
            'S' => self.suffix()?,
            'F' => {
                (0..3).try_for_each(|_| self.source.integer().map(drop))?;
                let name = self.source.name()?;
                return Err(self
                    .source
                    .fault(format!("the imported function `{name}` is not supported")));
            }
            _ => {
                return Err(self
                    .source
                    .fault(format!("expected a segment, found {letter:?}")));
            }
        }
        Ok(())
    }

    fn definition(&mut self) -> Parsed<()> {
        let index = self
            .source
            .index("variable", self.header.variables + self.header.defined)?;
        if index < self.header.variables {
            return Err(self
                .source
                .fault(format!("v{index} is not a defined variable")));
        }
        self.once('V', index)?;
        let (count, _first_user) = (self.source.count()?, self.source.integer()?);
        let mut terms = self.linear_terms(count)?;
        terms.push(self.expression()?);
        self.defined.insert(index, terms.into_iter().sum());
        Ok(())
    }

    /// So many lines of an index and a hint, of which the finite ones are kept.
    fn numbered(&mut self, lines: usize, noun: &str, count: usize) -> Parsed<Vec<(usize, f64)>> {
        let mut values = Vec::new();
        for _ in 0..lines {
            self.source.line()?;
            if let (index, Real::Finite(value)) =
                (self.source.index(noun, count)?, self.source.real()?)
            {
                values.push((index, value.range(&[]).mid()));
            }
        }
        Ok(values)
    }

    fn suffix(&mut self) -> Parsed<()> {
        const IS_REAL: usize = 4;
        let (kind, lines, name) = (
            self.source.count()?,
            self.source.count()?,
            self.source.name()?,
        );
        if SET_SUFFIXES.contains(&name.as_str()) && lines > 0 {
            return Err(self.source.fault(format!(
                "special ordered sets (suffix `{name}`) are not supported"
            )));
        }
        for _ in 0..lines {
            self.source.line().and_then(|()| self.source.count())?;
            match kind & IS_REAL {
                0 => drop(self.source.integer()?),
                _ => drop(self.source.real()?),
            }
        }
        Ok(())
    }

    /// An upper bound or a lower one, unless it is infinite.
    fn bound(&mut self, is_upper: bool) -> Parsed<Option<Expr>> {
        match self.source.real()? {
            Real::Finite(value) => Ok(Some(value)),
            Real::Infinite { is_positive } if is_positive == is_upper => Ok(None),
            Real::Infinite { .. } => Err(self.source.fault("no number meets this bound")),
        }
    }

    fn all_bounds(&mut self, count: usize) -> Parsed<Vec<Bounds>> {
        let one = |_| {
            Ok(match self.source.letter()? {
                '0' => match (self.bound(false)?, self.bound(true)?) {
                    (Some(low), Some(high)) if low.op() == high.op() => Bounds::Exactly(low),
                    (low, high) => Bounds::Between(low, high),
                },
                '1' => Bounds::Between(None, self.bound(true)?),
                '2' => Bounds::Between(self.bound(false)?, None),
                '3' => Bounds::Between(None, None),
                '4' => Bounds::Exactly(self.source.finite()?),
                '5' => {
                    return Err(self
                        .source
                        .fault("complementarity constraints are not supported"));
                }
                other => {
                    return Err(self
                        .source
                        .fault(format!("expected a kind of bound, found {other:?}")));
                }
            })
        };
        (0..count).map(one).collect()
    }

    /// Fails unless the file had all that its header promised.
    fn check_whole(&self) -> Parsed<()> {
        let header = self.header;
        let counts = [
            ('C', header.constraints),
            ('L', header.logical),
            ('O', header.objectives),
            ('r', header.constraints.min(1)),
            ('b', header.variables.min(1)),
        ];
        for (letter, count) in counts {
            if let Some(number) = (0..count).find(|&number| !self.seen.contains(&(letter, number)))
            {
                let number = if letter.is_uppercase() {
                    number.to_string()
                } else {
                    String::new()
                };
                return Err(self.source.fault(format!(
                    "the file ends without its `{letter}{number}` segment"
                )));
            }
        }
        for (letter, (found, wanted)) in "JG".chars().zip(self.entries.iter().zip(header.entries)) {
            if *found != wanted {
                let found = count(*found, "term");
                return Err(self.source.fault(format!(
                    "the `{letter}` segments have {found}, and the header says {wanted}"
                )));
            }
        }
        Ok(())
    }

    fn model(mut self, names: Vec<String>) -> Model {
        let (mut model, mut names) = (Model::new(), names.into_iter());
        for (index, bounds) in self.bounds.into_iter().enumerate() {
            let name = names.next().unwrap_or_else(|| format!("v{index}"));
            let (mut low, mut high) = match bounds {
                Bounds::Between(low, high) => (low, high),
                Bounds::Exactly(value) => (Some(value.clone()), Some(value)),
            };
            let is_binary = self.header.binaries.contains(&index);
            if is_binary {
                low = Some(low.map_or(0.into(), |low| low.max(0)));
                high = Some(high.map_or(1.into(), |high| high.min(1)));
            }
            let mut variable = Variable::bounded_by(name, low, high);
            if is_binary || self.header.integers.iter().any(|x| x.contains(&index)) {
                variable = variable.integer();
            }
            model.declare(
                self.starts
                    .get(&index)
                    .copied()
                    .into_iter()
                    .fold(variable, Variable::starting_at),
            );
        }
        let (mut ranges, mut bodies) = (self.ranges.into_iter(), self.terms.into_iter());
        for (row, terms) in (0..self.header.constraints + self.header.logical).zip(&mut bodies) {
            let body: Expr = terms.into_iter().sum();
            let constraint = match ranges.next() {
                Some(Bounds::Exactly(value)) => body.equals(value),
                Some(Bounds::Between(low, high)) => {
                    let sides = [low.map(|x| body.at_least(x)), high.map(|x| body.at_most(x))];
                    Constraint::All(sides.into_iter().flatten().collect())
                }
                None => self.conditions.remove(&row).expect("each was seen"),
            };
            match self.row_names.get(row) {
                Some(name) => model.require_named(name, constraint),
                None => model.require(constraint),
            }
        }
        match bodies.next().map(|terms| terms.into_iter().sum::<Expr>()) {
            Some(objective) if self.is_maximum => model.maximize(objective),
            Some(objective) => model.minimize(objective),
            None => {}
        }
        model
    }
}

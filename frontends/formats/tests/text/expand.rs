//! The first half of the naive interpreter: it writes a program out as scalar terms.
//!
//! An interval constant takes a random value each time that its text is met. A call reads the body
//! again, and a scalar that is spread is read again for each entry.

use std::cell::Cell;
use std::rc::Rc;

use fastrand::Rng;

use crate::syntax::{Dialect, Function, Pick, SCALAR, Shape, Statement, Syntax};

pub type Link = Rc<Term>;

pub enum Term {
    Fraction(i64, i64),
    Double(f64),
    Pi,
    /// A variable of the model, or an entry of a call's arguments.
    Slot(usize),
    Apply(String, Vec<Link>),
    /// The last term, with slots set to the values of the others, which must all be defined.
    Given(Vec<(Option<usize>, Link)>, Link),
    Derivative(Link, usize),
}

#[derive(Clone)]
struct Table {
    shape: Shape,
    entries: Vec<Link>,
}

#[derive(Clone)]
enum Meaning {
    /// With a flag for each entry that has been used.
    Value(Table, Rc<[Cell<bool>]>),
    /// With the number of names that were in scope where it was defined.
    Function(Rc<Function>, usize),
}

/// A program, written out.
#[derive(Default)]
pub struct Expansion {
    /// The planted value of each variable, whose slots come first.
    pub point: Vec<f64>,
    /// Each time that a subject was met: its number, shape and entries.
    pub subjects: Vec<(usize, Shape, Vec<Link>)>,
    /// The constants, which the reader may refuse if they are undefined.
    pub constants: Vec<Link>,
    /// What a solution must give a value, though no subject has it.
    pub idle: Vec<Link>,
    /// The values drawn for interval constants.
    pub draws: usize,
}

struct Expander<'a> {
    rng: &'a mut Rng,
    dialect: Dialect,
    scope: Vec<(&'static str, Meaning)>,
    slots: usize,
    result: Expansion,
}

fn apply(name: &str, operands: impl IntoIterator<Item = Link>) -> Link {
    Rc::new(Term::Apply(
        name.to_lowercase(),
        operands.into_iter().collect(),
    ))
}

fn total(terms: impl IntoIterator<Item = Link>) -> Link {
    let zero = Rc::new(Term::Fraction(0, 1));
    terms
        .into_iter()
        .fold(zero, |sum, term| apply("+", [sum, term]))
}

impl Table {
    fn scalar(term: Link) -> Self {
        Self::new(SCALAR, |_, _| term.clone())
    }

    fn new(shape: Shape, mut entry: impl FnMut(usize, usize) -> Link) -> Self {
        let entries = (0..shape.0 * shape.1).map(|k| entry(k / shape.1, k % shape.1));
        Self {
            shape,
            entries: entries.collect(),
        }
    }

    fn at(&self, row: usize, column: usize) -> Link {
        self.entries[row * self.shape.1 + column].clone()
    }

    fn map(&self, change: impl Fn(Link) -> Link) -> Self {
        Self::new(self.shape, |row, column| change(self.at(row, column)))
    }

    fn turned(&self) -> Self {
        Self::new((self.shape.1, self.shape.0), |row, column| {
            self.at(column, row)
        })
    }

    fn given(&self, conditions: &[(Option<usize>, Link)]) -> Self {
        self.map(|entry| Rc::new(Term::Given(conditions.to_vec(), entry)))
    }
}

pub fn expand(program: &[Statement], dialect: Dialect, rng: &mut Rng) -> Expansion {
    let mut expander = Expander {
        rng,
        dialect,
        scope: Vec::new(),
        // Above those of any model's variables.
        slots: 100,
        result: Expansion::default(),
    };
    expander.statements(program);
    expander.result
}

impl Expander<'_> {
    fn bind(&mut self, name: &'static str, table: Table, is_used: bool) {
        let used = table.entries.iter().map(|_| Cell::new(is_used)).collect();
        self.scope.push((name, Meaning::Value(table, used)));
    }

    fn bind_counter(&mut self, name: &'static str, value: i64) {
        self.bind(name, Table::scalar(Rc::new(Term::Fraction(value, 1))), true);
    }

    fn find(&self, name: &str) -> Meaning {
        self.scope
            .iter()
            .rfind(|(other, _)| *other == name)
            .unwrap()
            .1
            .clone()
    }

    /// Forgets the names from `mark` on, and gives their entries that were never used.
    fn release(&mut self, mark: usize) -> Vec<Link> {
        let unused = |(_, meaning)| match meaning {
            Meaning::Function(..) => Vec::new(),
            Meaning::Value(table, used) => {
                let entries = table.entries.into_iter().zip(used.iter());
                entries
                    .filter(|(_, used)| !used.get())
                    .map(|(x, _)| x)
                    .collect()
            }
        };
        self.scope.drain(mark..).flat_map(unused).collect()
    }

    fn statements(&mut self, all: &[Statement]) {
        let mark = self.scope.len();
        for statement in all {
            match statement {
                Statement::Constant(name, shape, _, value) => {
                    let first = self.value(value);
                    let table = self.spread(value, first, *shape);
                    self.result.constants.extend(table.entries.clone());
                    self.bind(name, table, true);
                }
                Statement::Variable(name, shape, planted) => {
                    let first = self.result.point.len();
                    self.result.point.extend(planted);
                    let slot = |row, column| Rc::new(Term::Slot(first + row * shape.1 + column));
                    self.bind(name, Table::new(*shape, slot), true);
                }
                Statement::Function(name, function) => {
                    let meaning = Meaning::Function(Rc::new(function.clone()), self.scope.len());
                    self.scope.push((name, meaning));
                }
                Statement::Definition(name, value) => {
                    let table = self.value(value);
                    self.bind(name, table, self.dialect == Dialect::RealPaver);
                }
                Statement::Loop(index, first, last, body) => {
                    for counter in *first..=*last {
                        self.bind_counter(index, counter);
                        self.statements(body);
                        self.scope.pop();
                    }
                }
                Statement::Subject(number, subject) => {
                    let Table { shape, entries } = self.value(subject);
                    self.result.subjects.push((*number, shape, entries));
                }
            }
        }
        let idle = self.release(mark);
        self.result.idle.extend(idle);
    }

    /// `first`, the value of `syntax`, in a shape. A scalar is read again for each further entry.
    fn spread(&mut self, syntax: &Syntax, first: Table, shape: Shape) -> Table {
        if first.shape == shape {
            return first;
        }
        Table::new(shape, |row, column| match (row, column) {
            (0, 0) => first.at(0, 0),
            _ => self.value(syntax).at(0, 0),
        })
    }

    fn value(&mut self, syntax: &Syntax) -> Table {
        let scalar = |term| Table::scalar(Rc::new(term));
        match syntax {
            Syntax::Number(_, above, below) => scalar(Term::Fraction(*above, *below)),
            Syntax::Pi(_) => scalar(Term::Pi),
            Syntax::Range(lo, hi, _) => {
                self.result.draws += 1;
                scalar(Term::Double(
                    [*lo, *hi, (lo + hi) / 2.0][self.rng.usize(..3)],
                ))
            }
            Syntax::Name(name) => {
                let Meaning::Value(table, used) = self.find(name) else {
                    unreachable!("functions are only called")
                };
                used.iter().for_each(|flag| flag.set(true));
                table
            }
            Syntax::Negated(x) => self.value(x).map(|x| apply("neg", [x])),
            Syntax::Bars(x) => self.value(x).map(|x| apply("abs", [x])),
            Syntax::Transposed(x) => self.value(x).turned(),
            Syntax::Infix(operator, x) => self.infix(*operator, x),
            Syntax::Builtin(name, x) => self.builtin(name, x),
            Syntax::Call(name, x) => self.call(name, x),
            Syntax::Index(whole, picks, _) => self.index(whole, picks),
            Syntax::Sum(index, first, last, term) => {
                let term = |counter| {
                    self.bind_counter(index, counter);
                    let term = self.value(term);
                    self.scope.pop();
                    term
                };
                let terms: Vec<_> = (*first..=*last).map(term).collect();
                let shape = terms.first().map_or(SCALAR, |term| term.shape);
                Table::new(shape, |row, column| {
                    total(terms.iter().map(|x| x.at(row, column)))
                })
            }
            Syntax::Blocks(separator, x) => {
                let blocks: Vec<_> = x.iter().map(|block| self.value(block)).collect();
                match (separator, blocks[0].shape) {
                    (';', (_, columns)) => {
                        Table::new((x.len(), columns), |r, c| blocks[r].at(0, c))
                    }
                    (_, (rows, _)) => Table::new((rows, x.len()), |r, c| blocks[c].at(r, 0)),
                }
            }
        }
    }

    fn infix(&mut self, operator: char, x: &[Syntax; 2]) -> Table {
        let (a, b) = (self.value(&x[0]), self.value(&x[1]));
        if operator == '*' && a.shape != SCALAR && b.shape != SCALAR {
            let a = if a.shape.1 == b.shape.0 {
                a
            } else {
                a.turned()
            };
            return Table::new((a.shape.0, b.shape.1), |row, column| {
                total((0..a.shape.1).map(|k| apply("*", [a.at(row, k), b.at(k, column)])))
            });
        }
        let shape = if a.shape == SCALAR { b.shape } else { a.shape };
        let (a, b) = (self.spread(&x[0], a, shape), self.spread(&x[1], b, shape));
        Table::new(shape, |r, c| {
            apply(&operator.to_string(), [a.at(r, c), b.at(r, c)])
        })
    }

    fn builtin(&mut self, name: &str, x: &[Syntax]) -> Table {
        let x: Vec<_> = x.iter().map(|argument| self.value(argument)).collect();
        if name.eq_ignore_ascii_case("diff") {
            return Table::new((x[0].entries.len(), x[1].entries.len()), |row, column| {
                let Term::Slot(slot) = *x[1].entries[column] else {
                    unreachable!("only variables are generated here")
                };
                Rc::new(Term::Derivative(x[0].entries[row].clone(), slot))
            });
        }
        Table::new(x[0].shape, |row, column| {
            apply(name, x.iter().map(|x| x.at(row, column)))
        })
    }

    fn call(&mut self, name: &str, x: &[Syntax]) -> Table {
        let Meaning::Function(function, known) = self.find(name) else {
            unreachable!("only functions are called")
        };
        let arguments: Vec<_> = x.iter().map(|argument| self.value(argument)).collect();
        let (later, mut given) = (self.scope.split_off(known), Vec::new());
        for ((name, shape), argument) in function.parameters.iter().zip(arguments) {
            let slots = Table::new(*shape, |row, column| {
                self.slots += 1;
                given.push((Some(self.slots), argument.at(row, column)));
                Rc::new(Term::Slot(self.slots))
            });
            self.bind(name, slots, true);
        }
        for (name, value) in &function.locals {
            let table = self.value(value);
            self.bind(name, table, false);
        }
        let body = self.value(&function.body);
        let idle: Vec<_> = self.release(known).into_iter().map(|x| (None, x)).collect();
        self.scope.extend(later);
        body.given(&idle).given(&given)
    }

    fn index(&mut self, whole: &Syntax, picks: &[Pick]) -> Table {
        let (table, used) = match whole {
            Syntax::Name(name) => match self.find(name) {
                Meaning::Value(table, used) => (table, Some(used)),
                Meaning::Function(..) => unreachable!("functions are only called"),
            },
            _ => (self.value(whole), None),
        };
        let mut span = |pick: &Pick, length: usize| match pick {
            Pick::All => 0..length,
            Pick::One(index) => *index as usize - 1..*index as usize,
            Pick::Span(first, last) => *first as usize - 1..*last as usize,
            Pick::Counter(name) => match *self.value(&Syntax::Name(name)).at(0, 0) {
                Term::Fraction(index, _) => index as usize - 1..index as usize,
                _ => unreachable!("a counter is an integer"),
            },
        };
        let (high, wide) = table.shape;
        let (rows, columns) = match picks {
            [only] if high == 1 => (0..1, span(only, wide)),
            [only] => (span(only, high), 0..wide),
            _ => (span(&picks[0], high), span(&picks[1], wide)),
        };
        let part = Table::new((rows.len(), columns.len()), |row, column| {
            let (row, column) = (rows.start + row, columns.start + column);
            used.iter()
                .for_each(|used| used[row * wide + column].set(true));
            table.at(row, column)
        });
        let all: Vec<_> = table.entries.iter().map(|x| (None, x.clone())).collect();
        if used.is_some() {
            part
        } else {
            part.given(&all)
        }
    }
}

//! The test's own syntax tree, and its text with no more brackets than the manual asks for.

use std::fmt::Write;

#[derive(Clone, Debug)]
pub enum Syntax {
    /// A constant as it is written, and its exact value as a fraction.
    Number(String, i64, i64),
    Pi(&'static str),
    /// An interval constant, and whether it is written as `<mid, rad>`.
    Range(f64, f64, bool),
    Name(&'static str),
    Negated(Box<Syntax>),
    Infix(char, Box<[Syntax; 2]>),
    /// A predefined function, as it is spelt.
    Builtin(String, Vec<Syntax>),
    Bars(Box<Syntax>),
    Call(&'static str, Vec<Syntax>),
    Sum(&'static str, i64, i64, Box<Syntax>),
    /// Blocks side by side with `,`, or one above the other with `;`.
    Blocks(char, Vec<Syntax>),
    /// The indices count from 1, and are written from 0 if the flag is set.
    Index(Box<Syntax>, Vec<Pick>, bool),
    Transposed(Box<Syntax>),
}

#[derive(Clone, Debug)]
pub enum Pick {
    One(i64),
    /// The value of a loop's index.
    Counter(&'static str),
    Span(i64, i64),
    All,
}

/// Rows and columns.
pub type Shape = (usize, usize);
pub const SCALAR: Shape = (1, 1);

#[derive(Clone, Debug)]
pub struct Function {
    pub parameters: Vec<(&'static str, Shape)>,
    pub locals: Vec<(&'static str, Syntax)>,
    pub body: Syntax,
}

#[derive(Clone, Debug)]
pub enum Statement {
    /// A name, a shape, whether it is declared with `in`, and a value.
    Constant(&'static str, Shape, bool, Syntax),
    /// A name, a shape, and the planted value of each entry.
    Variable(&'static str, Shape, Vec<f64>),
    Function(&'static str, Function),
    Definition(&'static str, Syntax),
    Loop(&'static str, i64, i64, Vec<Statement>),
    /// An expression with its number, to be compared with its values once those are known.
    Subject(usize, Syntax),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dialect {
    Minibex,
    RealPaver,
}

const SUM: u8 = 1;
const PRODUCT: u8 = 2;
const SIGNED: u8 = 3;
const POWER: u8 = 4;
const ATOM: u8 = 5;

pub fn sizes(shape: Shape) -> String {
    match shape {
        SCALAR => String::new(),
        (rows, 1) => format!("[{rows}]"),
        (rows, columns) => format!("[{rows}][{columns}]"),
    }
}

impl Syntax {
    fn strength(&self) -> u8 {
        match self {
            Self::Infix('+' | '-', _) => SUM,
            Self::Infix('*' | '/', _) => PRODUCT,
            Self::Negated(_) => SIGNED,
            Self::Infix(..) => POWER,
            _ => ATOM,
        }
    }

    fn at_least(&self, strength: u8, dialect: Dialect) -> String {
        match self.strength() >= strength {
            true => self.text(dialect),
            false => format!("({})", self.text(dialect)),
        }
    }

    fn power(base: &Self, exponent: &Self, dialect: Dialect) -> String {
        let (left, right) = match dialect {
            Dialect::Minibex => (POWER, ATOM),
            Dialect::RealPaver => (ATOM, POWER),
        };
        let exponent = match exponent {
            Self::Negated(size) => format!("-{}", size.at_least(right, dialect)),
            _ => exponent.at_least(right, dialect),
        };
        format!("{}^{exponent}", base.at_least(left, dialect))
    }

    pub fn text(&self, dialect: Dialect) -> String {
        let list = |items: &[Self], separator: &str| {
            let texts: Vec<_> = items.iter().map(|item| item.text(dialect)).collect();
            texts.join(separator)
        };
        match self {
            Self::Number(text, ..) => text.clone(),
            Self::Pi(name) | Self::Name(name) => name.to_string(),
            Self::Range(lo, hi, false) => format!("[{lo}, {hi}]"),
            Self::Range(lo, hi, true) => format!("(<{}, {}>)", (lo + hi) / 2.0, (hi - lo) / 2.0),
            Self::Negated(x) => format!("-{}", x.at_least(POWER, dialect)),
            Self::Infix('^', x) => Self::power(&x[0], &x[1], dialect),
            Self::Infix(operator, x) => {
                let left = x[0].at_least(self.strength(), dialect);
                let right = x[1].at_least(self.strength() + 1, dialect);
                format!("{left} {operator} {right}")
            }
            Self::Builtin(name, x) => format!("{name}({})", list(x, ", ")),
            Self::Bars(x) => format!("|{}|", x.text(dialect)),
            Self::Call(name, x) => format!("{name}({})", list(x, ", ")),
            Self::Sum(index, first, last, term) => {
                format!("SUM({index} = {first}:{last}, {})", term.text(dialect))
            }
            Self::Blocks(separator, x) => format!("({})", list(x, &format!("{separator} "))),
            Self::Transposed(x) => format!("{}'", x.at_least(ATOM, dialect)),
            Self::Index(x, picks, from_zero) => {
                let shift = i64::from(*from_zero);
                let picks = picks.iter().map(|pick| match pick {
                    Pick::One(index) => format!("{}", index - shift),
                    Pick::Counter(name) => format!("{name} - {shift}"),
                    Pick::Span(first, last) => format!("{}:{}", first - shift, last - shift),
                    Pick::All => ":".into(),
                });
                let picks: Vec<_> = picks.collect();
                // Square brackets in a row would be taken for further axes.
                let whole = match **x {
                    Self::Index(.., true) => format!("({})", x.text(dialect)),
                    _ => x.at_least(ATOM, dialect),
                };
                match from_zero {
                    true => format!("{whole}[{}]", picks.join("][")),
                    false => format!("{whole}({})", picks.join(", ")),
                }
            }
        }
    }
}

/// What a model's text leaves open until the values of its subjects are known.
pub trait Completion {
    fn domain(&mut self, planted: &[f64], shape: Shape) -> String;
    fn constraint(&mut self, number: usize, subject: String) -> String;
}

pub fn model_text(all: &[Statement], dialect: Dialect, fill: &mut impl Completion) -> String {
    let (mut text, mut is_open) = (String::new(), false);
    for statement in all {
        use Statement::{Definition, Loop, Subject};
        match dialect {
            Dialect::RealPaver => text += &realpaver(statement, fill),
            Dialect::Minibex => {
                if !is_open && matches!(statement, Definition(..) | Loop(..) | Subject(..)) {
                    (text, is_open) = (text + "constraints\n", true);
                }
                text += &minibex(statement, fill);
            }
        }
    }
    text + if is_open { "end\n" } else { "" }
}

fn minibex(statement: &Statement, fill: &mut impl Completion) -> String {
    let of = |x: &Syntax| x.text(Dialect::Minibex);
    match statement {
        Statement::Constant(name, shape, is_member, value) => {
            let link = if *is_member { "in" } else { "=" };
            format!("constants {name}{} {link} {};\n", sizes(*shape), of(value))
        }
        Statement::Variable(name, shape, planted) => {
            let domain = fill.domain(planted, *shape);
            format!("variables {name}{} in {domain};\n", sizes(*shape))
        }
        Statement::Function(name, function) => {
            let declared = |(name, shape): &(&str, Shape)| format!("{name}{}", sizes(*shape));
            let parameters: Vec<_> = function.parameters.iter().map(declared).collect();
            let mut text = format!("function {name}({})\n", parameters.join(", "));
            for (local, value) in &function.locals {
                writeln!(text, "  {local} = {};", of(value)).unwrap();
            }
            format!("{text}  return {};\nend\n", of(&function.body))
        }
        Statement::Definition(name, value) => format!("  {name} = {};\n", of(value)),
        Statement::Loop(index, first, last, body) => {
            let body: String = body.iter().map(|inner| minibex(inner, fill)).collect();
            format!("  for {index} = {first}:{last};\n{body}  end\n")
        }
        Statement::Subject(number, x) => format!("  {};\n", fill.constraint(*number, of(x))),
    }
}

fn realpaver(statement: &Statement, fill: &mut impl Completion) -> String {
    let of = |x: &Syntax| x.text(Dialect::RealPaver);
    match statement {
        Statement::Constant(name, _, _, value) => format!("Constants {name} = {};\n", of(value)),
        Statement::Variable(name, shape, planted) => {
            format!("Variables {name} in {};\n", fill.domain(planted, *shape))
        }
        Statement::Function(name, function) => {
            let parameters: Vec<_> = function.parameters.iter().map(|(name, _)| *name).collect();
            let (parameters, body) = (parameters.join(", "), of(&function.body));
            format!("Functions {name}({parameters}) = {body};\n")
        }
        Statement::Definition(name, value) => format!("Aliases {name} = {};\n", of(value)),
        Statement::Subject(number, x) => {
            format!("Constraints {};\n", fill.constraint(*number, of(x)))
        }
        Statement::Loop(..) => unreachable!("the language has no loops"),
    }
}

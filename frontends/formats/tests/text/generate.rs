//! Random programs over the grammar of both languages, with values that land on kinks and edges.

use fastrand::Rng;

use crate::syntax::{Dialect, Function, Pick, SCALAR, Shape, Statement, Syntax};

/// Many of them hide a predefined name.
const NAMES: &[&str] = &[
    "a", "b", "c", "u", "v", "w", "x", "y", "k", "θ", "e", "PI", "pi", "sin", "Exp", "inf", "oo",
    "max", "log", "abs", "sum", "diff",
];
const POINTS: &[f64] = &[
    -2.0, -1.0, -1.0, -0.5, 0.0, 0.0, 0.0, 0.25, 0.5, 1.0, 1.0, 2.0, 3.0,
];
const SHAPES: &[Shape] = &[
    SCALAR,
    SCALAR,
    SCALAR,
    SCALAR,
    (2, 1),
    (3, 1),
    (1, 2),
    (2, 2),
];
const UNARY: &[&str] = &[
    "sqr", "sqrt", "sqrt", "sqrt", "exp", "ln", "log", "abs", "abs", "sign", "sgn", "floor",
    "ceil", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "asinh", "acosh",
    "atanh",
];
const NOT_SMOOTH: &[&str] = &["abs", "abs", "sign", "floor", "sqrt", "sqr"];
const NUMBERS: &[(&str, i64, i64)] = &[
    ("0", 0, 1),
    ("1", 1, 1),
    ("1", 1, 1),
    ("2", 2, 1),
    ("2", 2, 1),
    ("3", 3, 1),
    ("0.5", 1, 2),
    ("1.5", 3, 2),
    ("25e-2", 1, 4),
    ("0.1", 1, 10),
    ("2.0", 2, 1),
];
/// Integers whose enclosures are no points. Their names are spelt so that nothing hides them.
const DISGUISED: &[(&str, i64)] = &[
    ("(LN(100)/LN(10))", 2),
    ("(SQRT(3)^2)", 3),
    ("SIN(π)", 0),
    ("(EXP(LN(2)) - 3)", -1),
    ("FLOOR(π + 0.1)", 3),
    ("(1e30/5e29)", 2),
];

#[derive(Clone)]
enum Meaning {
    Constant(Shape),
    /// A variable of the model, or a function's parameter.
    Variable(Shape),
    Expression(Shape),
    /// The index of a loop, which counts from 1 to at most 2.
    Counter,
    Function(Vec<Shape>, Shape),
    /// A name that cannot be used here.
    Hidden,
}

/// What a program has most of.
#[derive(Clone, Copy, PartialEq)]
enum Focus {
    Intervals,
    Derivatives,
    Nothing,
}

pub struct Generator<'a> {
    rng: &'a mut Rng,
    dialect: Dialect,
    scope: Vec<(&'static str, Meaning)>,
    focus: Focus,
    is_constant: bool,
    subjects: usize,
}

fn boxed<const N: usize>(items: [Syntax; N]) -> Box<[Syntax; N]> {
    Box::new(items)
}

impl<'a> Generator<'a> {
    pub fn program(rng: &'a mut Rng, dialect: Dialect) -> Vec<Statement> {
        let mut this = Self {
            focus: [Focus::Intervals, Focus::Derivatives, Focus::Nothing][rng.usize(..3)],
            rng,
            dialect,
            scope: Vec::new(),
            is_constant: false,
            subjects: 0,
        };
        let mut all: Vec<_> = (0..this.rng.u8(..3)).map(|_| this.constant()).collect();
        all.extend((0..this.rng.u8(1..3)).map(|_| this.variable()));
        all.extend((0..this.rng.u8(..3)).map(|_| this.function()));
        all.extend(this.statements(1));
        all
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())].clone()
    }

    fn is_minibex(&self) -> bool {
        self.dialect == Dialect::Minibex
    }

    fn shape(&mut self) -> Shape {
        if self.is_minibex() {
            self.pick(SHAPES)
        } else {
            SCALAR
        }
    }

    fn is_declared(&self, name: &str) -> bool {
        self.scope.iter().any(|(other, _)| *other == name)
    }

    fn new_name(&mut self) -> &'static str {
        let free: Vec<_> = (NAMES.iter().copied())
            .filter(|name| !self.is_declared(name))
            .collect();
        self.pick(&free)
    }

    /// The names that are not hidden by later ones, and whose meaning is `wanted`.
    fn visible(&self, wanted: impl Fn(&Meaning) -> bool) -> Vec<(&'static str, Meaning)> {
        let is_last = |place: usize, name| self.scope[place + 1..].iter().all(|x| x.0 != name);
        let entries = self.scope.iter().cloned().enumerate();
        let entries = entries.filter(|(place, (name, x))| is_last(*place, *name) && wanted(x));
        entries.map(|(_, entry)| entry).collect()
    }

    fn builtin(&mut self, name: &str, arguments: Vec<Syntax>) -> Syntax {
        match self.is_declared(name) || self.rng.u8(..10) == 0 {
            true => Syntax::Builtin(name.to_uppercase(), arguments),
            false => Syntax::Builtin(name.into(), arguments),
        }
    }

    fn range(&mut self) -> Syntax {
        let lo = self.pick(POINTS);
        let is_ball = self.is_minibex() && self.rng.u8(..4) == 0;
        Syntax::Range(lo, lo + self.pick(&[0.5, 1.0, 2.0]), is_ball)
    }

    fn constant(&mut self) -> Statement {
        let (name, shape) = (self.new_name(), self.shape());
        let written = if self.rng.bool() { SCALAR } else { shape };
        self.is_constant = true;
        let value = match self.focus == Focus::Intervals && self.rng.bool() {
            true => self.range(),
            false => self.expression(written, 1),
        };
        self.is_constant = false;
        self.scope.push((name, Meaning::Constant(shape)));
        let is_member = self.is_minibex() && matches!(value, Syntax::Range(..)) && self.rng.bool();
        Statement::Constant(name, shape, is_member, value)
    }

    fn variable(&mut self) -> Statement {
        let (name, shape) = (self.new_name(), self.shape());
        self.scope.push((name, Meaning::Variable(shape)));
        let planted = (0..shape.0 * shape.1).map(|_| self.pick(POINTS)).collect();
        Statement::Variable(name, shape, planted)
    }

    fn function(&mut self) -> Statement {
        let (name, outer) = (self.new_name(), self.scope.clone());
        for (_, meaning) in &mut self.scope {
            if matches!(meaning, Meaning::Variable(_)) {
                *meaning = Meaning::Hidden;
            }
        }
        let mut parameters: Vec<(&str, Shape)> = Vec::new();
        for _ in 0..self.rng.u8(1..3) {
            let (name, shape) = (self.pick(NAMES), self.shape());
            if parameters.iter().all(|(other, _)| *other != name) {
                parameters.push((name, shape));
                self.scope.push((name, Meaning::Variable(shape)));
            }
        }
        let mut locals = Vec::new();
        while self.is_minibex() && self.rng.u8(..3) == 0 {
            let (name, shape) = (self.pick(NAMES), self.shape());
            locals.push((name, self.expression(shape, 2)));
            self.scope.push((name, Meaning::Expression(shape)));
        }
        let shape = self.shape();
        let body = self.expression(shape, 2);
        self.scope = outer;
        let shapes = parameters.iter().map(|(_, shape)| *shape).collect();
        self.scope.push((name, Meaning::Function(shapes, shape)));
        Statement::Function(
            name,
            Function {
                parameters,
                locals,
                body,
            },
        )
    }

    fn subject(&mut self, expression: Syntax) -> Statement {
        self.subjects += 1;
        Statement::Subject(self.subjects - 1, expression)
    }

    fn statements(&mut self, loops: u8) -> Vec<Statement> {
        let (mark, mut all) = (self.scope.len(), Vec::new());
        if self.rng.u8(..3) == 0 {
            let (name, shape) = (self.new_name(), self.shape());
            all.push(Statement::Definition(name, self.expression(shape, 2)));
            self.scope.push((name, Meaning::Expression(shape)));
            // A definition that nothing uses is refused.
            let entry = self.entry_of(Syntax::Name(name), shape);
            let used = Syntax::Infix('+', boxed([self.expression(SCALAR, 1), entry]));
            all.push(self.subject(used));
        } else if self.is_minibex() && loops > 0 && self.rng.u8(..4) == 0 {
            let (index, last) = (self.pick(NAMES), self.rng.i64(0..3));
            self.scope.push((index, Meaning::Counter));
            all.push(Statement::Loop(index, 1, last, self.statements(loops - 1)));
            self.scope.pop();
        }
        let (shape, depth) = (self.shape(), self.rng.u8(1..4));
        let expression = self.expression(shape, depth);
        // `name = …` in a statement of its own could be a definition.
        all.push(self.subject(match expression {
            Syntax::Pi(_) | Syntax::Name(_) => Syntax::Negated(Box::new(expression)),
            other => other,
        }));
        self.scope.truncate(mark);
        all
    }

    fn entry_of(&mut self, whole: Syntax, (rows, columns): Shape) -> Syntax {
        let counters = self.visible(|meaning| matches!(meaning, Meaning::Counter));
        let mut along = |length: usize| match counters.first() {
            Some((name, _)) if length > 1 && self.rng.bool() => Pick::Counter(name),
            _ => Pick::One(self.rng.i64(1..=length as i64)),
        };
        let picks = match (rows, columns) {
            SCALAR => return whole,
            (length, 1) | (1, length) => vec![along(length)],
            _ => vec![along(rows), along(columns)],
        };
        Syntax::Index(Box::new(whole), picks, self.rng.u8(..4) == 0)
    }

    fn named(&mut self, wanted: impl Fn(Shape) -> bool) -> Option<(Syntax, Shape)> {
        let shape = |meaning: &Meaning| match meaning {
            Meaning::Constant(shape) => Some(*shape),
            Meaning::Variable(shape) | Meaning::Expression(shape) if !self.is_constant => {
                Some(*shape)
            }
            Meaning::Counter => Some(SCALAR),
            _ => None,
        };
        let found = self.visible(|meaning| shape(meaning).is_some_and(&wanted));
        let found: Vec<_> = found
            .iter()
            .map(|(name, x)| (*name, shape(x).unwrap()))
            .collect();
        let (name, shape) = (!found.is_empty()).then(|| self.pick(&found))?;
        Some((Syntax::Name(name), shape))
    }

    fn number(&mut self) -> Syntax {
        let (text, above, below) = self.pick(NUMBERS);
        Syntax::Number(text.into(), above, below)
    }

    fn leaf(&mut self) -> Syntax {
        match (self.rng.u8(..20), self.named(|_| true)) {
            (9..16, _) if self.focus == Focus::Intervals => self.range(),
            (0..14, Some((name, shape))) => self.entry_of(name, shape),
            (16, _) => {
                let spellings = ["pi", "PI", "π", "Pi"].into_iter();
                let free: Vec<_> = spellings.filter(|name| !self.is_declared(name)).collect();
                Syntax::Pi(self.pick(&free))
            }
            _ => self.number(),
        }
    }

    fn exponent(&mut self) -> Syntax {
        match self.rng.u8(..8) {
            0 | 1 => {
                let (text, value) = self.pick(DISGUISED);
                Syntax::Number(text.into(), value, 1)
            }
            2 => self.expression(SCALAR, 1),
            3 => Syntax::Negated(Box::new(self.number())),
            _ => self.number(),
        }
    }

    fn call(&mut self, shape: Shape, depth: u8) -> Option<Syntax> {
        let found = self.visible(|x| matches!(x, Meaning::Function(_, result) if *result == shape));
        let (name, Meaning::Function(shapes, _)) =
            (!found.is_empty()).then(|| self.pick(&found))?
        else {
            return None;
        };
        let arguments = shapes.iter().map(|&shape| self.expression(shape, depth));
        Some(Syntax::Call(name, arguments.collect()))
    }

    /// A derivative, with a column for each entry of a variable of the shape `wanted`.
    fn derivative(&mut self, (rows, columns): Shape, depth: u8) -> Option<Syntax> {
        let fits = |(high, wide): Shape| columns == 1 || high * wide == columns;
        let found = self.visible(|x| matches!(x, Meaning::Variable(shape) if fits(*shape)));
        let (name, Meaning::Variable(shape)) =
            (!found.is_empty() && !self.is_constant).then(|| self.pick(&found))?
        else {
            return None;
        };
        let variable = match columns {
            1 => self.entry_of(Syntax::Name(name), shape),
            _ => Syntax::Name(name),
        };
        let mut function = self.expression((rows, 1), depth.max(1));
        if columns == 1 && self.rng.u8(..4) == 0 {
            function = self.builtin("diff", vec![function, variable.clone()]);
        }
        Some(self.builtin("diff", vec![function, variable]))
    }

    fn expression(&mut self, shape: Shape, depth: u8) -> Syntax {
        let Some(below) = depth.checked_sub(1) else {
            return match (shape, self.named(|other| other == shape)) {
                (SCALAR, _) => self.leaf(),
                (_, Some((name, _))) if self.rng.u8(..4) > 0 => name,
                _ => self.blocks(shape, 0),
            };
        };
        let special = match (self.rng.u8(..20), self.focus) {
            (0..4, _) | (4..9, Focus::Intervals) => self.call(shape, below),
            (4..6, _) | (6..10, Focus::Derivatives) => self.derivative(shape, below),
            (10..15, Focus::Derivatives) => {
                let (name, operand) = (self.pick(NOT_SMOOTH), self.expression(shape, below));
                Some(self.builtin(name, vec![operand]))
            }
            // The same text twice cancels, unless it has an interval constant.
            (10..13, Focus::Intervals) | (15, _) => {
                let twice = self
                    .call(shape, below)
                    .unwrap_or_else(|| self.expression(shape, below));
                Some(Syntax::Infix('-', boxed([twice.clone(), twice])))
            }
            _ => None,
        };
        special.unwrap_or_else(|| match self.rng.u8(..20) {
            0..3 => {
                let operator = self.pick(&['+', '-']);
                Syntax::Infix(
                    operator,
                    boxed([0, 1].map(|_| self.expression(shape, below))),
                )
            }
            3 => Syntax::Negated(Box::new(self.expression(shape, below))),
            4..8 => {
                let mut operands = [shape, SCALAR].map(|shape| self.expression(shape, below));
                let operator = self.pick(&['*', '*', '/']);
                operands.rotate_left(usize::from(operator == '*' && self.rng.bool()));
                Syntax::Infix(operator, boxed(operands))
            }
            8..12 => {
                let (name, operand) = (self.pick(UNARY), self.expression(shape, below));
                self.builtin(name, vec![operand])
            }
            12 => {
                let index = self.pick(NAMES);
                let last = self.rng.i64(i64::from(shape != SCALAR)..3);
                self.scope.push((index, Meaning::Counter));
                let term = self.expression(shape, below);
                self.scope.pop();
                Syntax::Sum(index, 1, last, Box::new(term))
            }
            _ if shape == SCALAR => self.scalar_form(below),
            _ => self.array_form(shape, below),
        })
    }

    fn scalar_form(&mut self, below: u8) -> Syntax {
        let mut scalars = |count| (0..count).map(|_| self.expression(SCALAR, below)).collect();
        let mut three: Vec<Syntax> = scalars(3);
        match self.rng.u8(..if self.is_minibex() { 12 } else { 9 }) {
            0..3 => Syntax::Infix('^', boxed([three.remove(0), self.exponent()])),
            3 => {
                let exponent = self.exponent();
                self.builtin("pow", vec![three.remove(0), exponent])
            }
            4 | 5 => {
                three.truncate(self.rng.usize(2..4));
                let name = self.pick(&["min", "max"]);
                self.builtin(name, three)
            }
            6 => self.builtin("chi", three),
            7 => self.builtin("atan2", three.split_off(1)),
            8 => Syntax::Bars(Box::new(three.remove(0))),
            9 => {
                let left = self.pick(&[(1, 2), (2, 1)]);
                Syntax::Infix(
                    '*',
                    boxed([left, (2, 1)].map(|x| self.expression(x, below))),
                )
            }
            _ => {
                let shape = self.pick(&SHAPES[4..]);
                let whole = self.expression(shape, below);
                self.entry_of(whole, shape)
            }
        }
    }

    fn array_form(&mut self, (rows, columns): Shape, below: u8) -> Syntax {
        let part = |whole, picks, from_zero| Syntax::Index(Box::new(whole), picks, from_zero);
        match (self.rng.u8(..5), (rows, columns)) {
            (0, _) => Syntax::Transposed(Box::new(self.expression((columns, rows), below))),
            (1, _) => {
                let shapes = [(rows, 2), (2, columns)];
                Syntax::Infix(
                    '*',
                    boxed(shapes.map(|shape| self.expression(shape, below))),
                )
            }
            (2, (2, 1)) => part(
                self.expression((3, 1), below),
                vec![Pick::Span(2, 3)],
                self.rng.bool(),
            ),
            (3, (2, 1)) => {
                let picks = vec![self.pick(&[Pick::All, Pick::Span(1, 2)]), Pick::One(2)];
                part(self.expression((2, 2), below), picks, self.rng.bool())
            }
            (2, (1, 2)) => part(
                self.expression((2, 2), below),
                vec![Pick::One(2)],
                self.rng.bool(),
            ),
            _ => self.blocks((rows, columns), below),
        }
    }

    fn blocks(&mut self, (rows, columns): Shape, depth: u8) -> Syntax {
        let (separator, count, part) = match rows > 1 && (columns == 1 || self.rng.bool()) {
            true => (';', rows, (1, columns)),
            false => (',', columns, (rows, 1)),
        };
        Syntax::Blocks(
            separator,
            (0..count).map(|_| self.expression(part, depth)).collect(),
        )
    }
}

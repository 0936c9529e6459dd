//! Random goals and their text. Most comparisons hold at a planted point, or miss it by very little.

use fastrand::Rng;
use num_bigint::BigInt;
use num_rational::BigRational;

use crate::oracle::value;
use crate::surd::Surd;

#[derive(Clone)]
pub enum Term {
    Number(String, BigRational),
    Variable(usize),
    Apply(&'static str, Vec<Term>),
    /// A condition as 1 or 0.
    Flag(Box<Condition>),
}

#[derive(Clone)]
pub enum Condition {
    Compare(&'static str, Term, Term),
    Whole(Term),
    Not(Box<Condition>),
    Join(&'static str, Box<[Condition; 2]>),
}

pub enum Goal {
    Compare(&'static str, Term, Term),
    Braces(Condition),
    /// Some real lies strictly between the two.
    Between(Term, Term),
    /// A pattern that compares two values as terms, and the comparison that it amounts to.
    Inspect(&'static str, &'static str, Term, Term),
    /// A pattern around goals. Bit `n` of the table says whether it succeeds when their outcomes,
    /// read as binary digits, make `n`.
    Control(&'static str, u8, Vec<Goal>),
}

/// What the patterns call.
pub const PROGRAM: &str = "
    unless(Goal) :- call(Goal), !, fail.
    unless(_).
    choose(If, Then, _) :- If, !, Then.
    choose(_, _, Else) :- Else.
    branch(If, Then, Else) :- ( If -> Then ; Else ).
    same(X, X).
";

/// `#0` is the first goal, and `_$` begins the name of a variable of the pattern's own.
const CONTROLS: &[(&str, u8, usize)] = &[
    ("\\+ #0", 0b01, 1),
    ("\\+ \\+ #0", 0b10, 1),
    ("not(#0)", 0b01, 1),
    ("unless(#0)", 0b01, 1),
    ("once(#0)", 0b10, 1),
    ("(ignore((#0, _$x = a)), _$x = b)", 0b01, 1),
    ("(once((#0, _$x = a ; _$x = b)), _$x == b)", 0b01, 1),
    ("call((#0, !, fail ; true))", 0b01, 1),
    ("findall(x, #0, [])", 0b01, 1),
    ("findall(x, #0, [_|_])", 0b10, 1),
    ("include(call, [#0], [])", 0b01, 1),
    ("exclude(call, [#0], [])", 0b10, 1),
    ("catch((#0, throw(b)), b, true)", 0b10, 1),
    ("catch((#0, throw(b) ; true), b, fail)", 0b01, 1),
    ("(#0, #1)", 0b1000, 2),
    ("(true, #0 ; #1)", 0b1110, 2),
    ("(#0 -> #1)", 0b1000, 2),
    ("forall(#0, #1)", 0b1011, 2),
    ("forall(member(_$g, [#0, #1]), _$g)", 0b1000, 2),
    ("(#0 -> #1 ; #2)", 0b1100_1010, 3),
    ("branch(#0, #1, #2)", 0b1100_1010, 3),
    ("choose(#0, #1, #2)", 0b1100_1010, 3),
];

/// Tests of the two numbers `_$a` and `_$b`.
const INSPECTIONS: &[(&str, &str)] = &[
    ("_$a = _$b", "="),
    ("_$a \\= _$b", "\\="),
    ("same(_$a, _$b)", "="),
    ("memberchk(_$a, [a, _$b])", "="),
    ("_$a == _$b", "=="),
    ("f(_$a, x) \\== f(_$b, x)", "\\=="),
    ("_$a @< _$b", "@<"),
    ("_$a @>= _$b", "@>="),
    ("compare(>, _$a, _$b)", ">"),
    ("compare(=, _$a, _$b)", "="),
    ("sort([_$a, _$b], [_])", "="),
    ("sort([_$a, _$b], [_, _])", "\\="),
    ("keysort([_$a-x, _$b-y], [_-x, _])", "=<"),
    ("(_$c is _$a - _$b, abs(_$c) < 1, integer(_$c))", "="),
    ("(_$c is min(abs(_$a - _$b), 0.5), float(_$c))", "\\="),
];

fn decimal(text: &str) -> Term {
    let (digits, places) = text.split_once("e-").unwrap_or((text, "0"));
    let scale = BigInt::from(10).pow(places.parse().unwrap());
    Term::Number(
        text.into(),
        BigRational::new(digits.parse().unwrap(), scale),
    )
}

fn apply<const N: usize>(name: &'static str, operands: [Term; N]) -> Term {
    Term::Apply(name, operands.into())
}

pub fn root_two() -> Term {
    apply("sqrt", [decimal("2")])
}

pub fn integer(value: i64) -> Term {
    decimal(&value.to_string())
}

/// A constant. Some are near √2, or are whole only if they are computed exactly.
pub fn constant(rng: &mut Rng) -> Term {
    let awkward = [
        "131836323",
        "93222358",
        "9007199254740993",
        "14142135623730951e-16",
        "1e-1",
        "3e-1",
        "1e-30",
    ];
    match rng.u8(..16) {
        0..=7 => integer(rng.i64(-3..5)),
        8 | 9 => apply("/", [integer(rng.i64(-7..8)), integer(rng.i64(2..5))]),
        10 => root_two(),
        11 => apply("*", [integer(rng.i64(-2..3)), root_two()]),
        12 => apply("^", [root_two(), integer(2)]),
        _ => decimal(rng.choice(awkward).unwrap()),
    }
}

pub struct Generator<'a> {
    pub rng: &'a mut Rng,
    /// A constant for each variable, and its value.
    pub planted: Vec<Term>,
    pub point: Vec<Surd>,
}

impl Generator<'_> {
    pub fn term(&mut self, depth: u32) -> Term {
        let mut operand = || self.term(depth.saturating_sub(1));
        let operands = (depth > 0).then(|| [operand(), operand()]);
        let unary = ["abs", "sign", "floor", "ceiling", "truncate", "sqrt"];
        let binary = ["+", "+", "-", "-", "*", "*", "/", "^", "min", "max"];
        match (self.rng.u8(..16), operands) {
            (0..=6, Some(operands)) => apply(self.rng.choice(binary).unwrap(), operands),
            (7, Some([x, _])) => apply("*", [x.clone(), x]),
            (8 | 9, Some([x, _])) => apply(self.rng.choice(unary).unwrap(), [x]),
            (10, Some(_)) => Term::Flag(Box::new(self.condition(0, depth - 1))),
            (kind, _) if kind % 4 == 0 => constant(self.rng),
            _ => Term::Variable(self.rng.usize(..self.planted.len())),
        }
    }

    /// The same term with constants in place of most variables.
    fn at_planted(&mut self, term: &Term) -> Term {
        match term {
            &Term::Variable(index) if self.rng.u8(..6) > 0 => self.planted[index].clone(),
            Term::Apply(name, operands) => {
                Term::Apply(name, operands.iter().map(|x| self.at_planted(x)).collect())
            }
            other => other.clone(),
        }
    }

    fn sides(&mut self, depth: u32) -> [Term; 2] {
        let left = self.term(depth);
        let floor = || value(&left, &self.point).ok()??.floor().as_integer();
        let mut right = match (self.rng.u8(..4), floor()) {
            (0, _) => self.term(depth.min(1)),
            (1 | 2, Some(floor)) if floor.bits() < 200 => decimal(&floor.to_string()),
            _ => self.at_planted(&left),
        };
        if self.rng.u8(..3) == 0 {
            let miss = self.rng.choice(["1e-30", "-1e-30", "1e-16", "1", "-1"]);
            right = apply("+", [right, decimal(miss.unwrap())]);
        }
        if self.rng.bool() {
            [left, right]
        } else {
            [right, left]
        }
    }

    fn sign(&mut self) -> &'static str {
        let signs = ["=:=", "=:=", "=:=", "=\\=", "<", "=<", ">", ">="];
        self.rng.choice(signs).unwrap()
    }

    fn condition(&mut self, levels: u32, depth: u32) -> Condition {
        match self.rng.u8(..8) {
            0..=4 if levels > 0 => {
                let sides = [(); 2].map(|()| self.condition(levels - 1, depth));
                let name = self.rng.choice(["or", "or", "and", "->", "xor"]);
                Condition::Join(name.unwrap(), Box::new(sides))
            }
            5 if levels > 0 => Condition::Not(Box::new(self.condition(levels - 1, depth))),
            6 if levels > 0 || depth > 1 => Condition::Whole(self.term(depth)),
            _ => {
                let [a, b] = self.sides(depth);
                Condition::Compare(self.sign(), a, b)
            }
        }
    }

    /// A goal whose meaning does not depend on its place.
    pub fn constraint(&mut self) -> Goal {
        let (levels, depth) = (self.rng.u32(..3), self.rng.u32(1..3));
        let [a, b] = self.sides(depth);
        match self.rng.u8(..8) {
            0..=2 => Goal::Braces(self.condition(levels, depth)),
            3 => Goal::Between(a, b),
            _ => Goal::Compare(self.sign(), a, b),
        }
    }

    /// A goal for when every variable has its value.
    pub fn control(&mut self, levels: u32) -> Goal {
        if levels > 0 && self.rng.u8(..5) > 0 {
            let &(pattern, table, count) = self.rng.choice(CONTROLS).unwrap();
            let goals = (0..count).map(|_| self.control(levels - 1));
            return Goal::Control(pattern, table, goals.collect());
        } else if self.rng.u8(..3) > 0 {
            return self.constraint();
        }
        // A variable is no number to these tests, so they get the kind of term that `is` computes.
        let &(pattern, sign) = self.rng.choice(INSPECTIONS).unwrap();
        let a = apply("*", [constant(self.rng), constant(self.rng)]);
        let miss = decimal(self.rng.choice(["0", "0", "1e-30", "-1e-30", "1"]).unwrap());
        let same = value(&a, &[]).ok().flatten().and_then(|x| x.as_integer());
        let b = same.map_or(a.clone(), |whole| decimal(&whole.to_string()));
        Goal::Inspect(pattern, sign, a, apply("+", [b, miss]))
    }
}

impl Term {
    pub fn text(&self) -> String {
        match self {
            Self::Number(text, _) => format!("({text})"),
            Self::Variable(index) => format!("X{index}"),
            Self::Flag(condition) => condition.text(),
            Self::Apply(name, operands) => {
                let operands: Vec<_> = operands.iter().map(Self::text).collect();
                match name.starts_with(char::is_alphabetic) {
                    true => format!("{name}({})", operands.join(", ")),
                    false => format!("({})", operands.join(name)),
                }
            }
        }
    }
}

impl Condition {
    fn text(&self) -> String {
        match self {
            Self::Compare(sign, a, b) => format!("({} {sign} {})", a.text(), b.text()),
            Self::Whole(term) => format!("integer({})", term.text()),
            Self::Not(inner) => format!("(~ {})", inner.text()),
            Self::Join(name, sides) => format!("({} {name} {})", sides[0].text(), sides[1].text()),
        }
    }
}

impl Goal {
    /// `count` numbers the variables that the patterns bring.
    pub fn text(&self, count: &mut usize) -> String {
        *count += 1;
        let own = format!("_V{count}");
        match self {
            Self::Compare(sign, a, b) => format!("({} {sign} {})", a.text(), b.text()),
            Self::Braces(condition) => format!("{{{}}}", condition.text()),
            Self::Between(low, high) => {
                format!("({own} > {}, {own} < {})", low.text(), high.text())
            }
            Self::Inspect(pattern, _, a, b) => {
                let test = pattern.replace("_$", &own);
                format!("({own}a is {}, {own}b is {}, {test})", a.text(), b.text())
            }
            Self::Control(pattern, _, goals) => {
                let fill = |text: String, (index, goal): (usize, &Self)| {
                    text.replace(&format!("#{index}"), &format!("({})", goal.text(count)))
                };
                goals
                    .iter()
                    .enumerate()
                    .fold(pattern.replace("_$", &own), fill)
            }
        }
    }
}

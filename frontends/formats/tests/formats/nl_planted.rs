//! Random `.nl` files in each encoding, whose values at a planted point are computed in plain floats.

use fastrand::Rng;
use surebox_formats::read_model;
use surebox_narrow::Interval;

use crate::support::{load, satisfies};

#[derive(Clone, Copy)]
enum Token {
    Letter(char),
    Line,
    Integer(usize),
    Real(f64),
}
use Token::*;

struct File {
    rng: Rng,
    tokens: Vec<Token>,
    /// The value of each variable, and then of each defined one.
    point: Vec<f64>,
}

type Function = fn(f64) -> f64;
const FUNCTIONS: [(usize, Function); 20] = [
    (13, f64::floor),
    (14, f64::ceil),
    (15, f64::abs),
    (16, |x| -x),
    (37, f64::tanh),
    (38, f64::tan),
    (39, f64::sqrt),
    (40, f64::sinh),
    (41, f64::sin),
    (42, f64::log10),
    (43, f64::ln),
    (44, f64::exp),
    (45, f64::cosh),
    (46, f64::cos),
    (47, f64::atanh),
    (49, f64::atan),
    (50, f64::asinh),
    (51, f64::asin),
    (52, f64::acosh),
    (53, f64::acos),
];

impl File {
    fn put<const N: usize>(&mut self, tokens: [Token; N]) {
        self.tokens.extend(tokens);
    }

    fn operator(&mut self, code: usize) {
        self.put([Letter('o'), Integer(code)]);
    }

    fn number(&mut self) -> f64 {
        f64::from(self.rng.i32(-20..20)) / 8.0
    }

    fn constant(&mut self, value: f64) -> f64 {
        self.put([Letter('n'), Real(value)]);
        value
    }

    /// Writes an expression and gives its value. Only a leaf meets a jump, so rounding decides none.
    fn real(&mut self, depth: u32) -> f64 {
        let below = depth.saturating_sub(1);
        match self.rng.u8(..if depth == 0 { 2 } else { 9 }) {
            0 => {
                let value = self.number();
                self.constant(value)
            }
            1 => {
                let index = self.rng.usize(..3);
                self.put([Letter('v'), Integer(index)]);
                self.point[index]
            }
            2 | 3 => {
                let (code, function) = FUNCTIONS[self.rng.usize(..FUNCTIONS.len())];
                self.operator(code);
                function(self.real(0))
            }
            4 | 5 => {
                let code = [0, 1, 2, 3, 5, 6, 48][self.rng.usize(..7)];
                self.operator(code);
                let below = if code < 3 || code == 6 { below } else { 0 };
                let (a, b) = (self.real(below), self.real(below));
                match code {
                    _ if !(a + b).is_finite() => f64::NAN,
                    0 => a + b,
                    1 => a - b,
                    2 => a * b,
                    3 => a / b,
                    5 if a > 0.0 => a.powf(b),
                    6 => (a - b).max(0.0),
                    48 if a != 0.0 => a.atan2(b),
                    _ => f64::NAN,
                }
            }
            6 => {
                let (which, count) = (self.rng.usize(..3), self.rng.usize(1..5));
                self.operator([11, 12, 54][which]);
                self.put([Line, Integer(count)]);
                let all: Vec<f64> = (0..count).map(|_| self.real(below)).collect();
                let sum: f64 = all.iter().sum();
                0.0 * sum
                    + all
                        .into_iter()
                        .reduce([f64::min, f64::max, |a, b| a + b][which])
                        .unwrap()
            }
            7 => {
                self.operator(35);
                let (test, then, otherwise) =
                    (self.condition(below), self.real(below), self.real(below));
                if test { then } else { otherwise }
            }
            _ => {
                let (first, second, at) = (self.number(), self.number(), self.number());
                self.operator(64);
                self.put([Line, Integer(2)]);
                _ = [first, at, second].map(|value| self.constant(value));
                let rise = |x: f64| (x - at) * if x < at { first } else { second };
                rise(self.real(0)) - rise(0.0)
            }
        }
    }

    fn condition(&mut self, depth: u32) -> bool {
        const CODES: [usize; 14] = [22, 23, 24, 28, 29, 30, 74, 20, 21, 34, 70, 71, 72, 73];
        let code = CODES[self.rng.usize(..if depth == 0 { 7 } else { 14 })];
        self.operator(code);
        if matches!(code, 70 | 71 | 74) {
            self.put([Line, Integer(3)]);
        }
        if matches!(code, 22..=30) {
            let (a, b) = (self.real(0), self.real(0));
            return [a < b, a <= b, a == b, a >= b, a > b, a != b]
                [code - if code < 28 { 22 } else { 25 }];
        } else if code == 74 {
            let [a, b, c] = [0; 3].map(|depth| self.real(depth));
            return a != b && b != c && a != c;
        }
        let mut next = || self.condition(depth - 1);
        match code {
            20 => next() | next(),
            21 => next() & next(),
            34 => !next(),
            70 => next() & next() & next(),
            71 => next() | next() | next(),
            72 => match (next(), next(), next()) {
                (true, then, _) => then,
                (false, _, otherwise) => otherwise,
            },
            _ => next() == next(),
        }
    }

    fn term(&mut self, index: usize) -> f64 {
        let factor = self.number();
        self.put([Line, Integer(index), Real(factor)]);
        factor * self.point[index]
    }

    /// The file as text, or in binary of either byte order.
    fn encoded(&self, arithmetic: u8) -> Vec<u8> {
        let letter = if arithmetic == 0 { 'g' } else { 'b' };
        let mut bytes = format!("{letter}3 1 1 0\n3 1 1 0 0 1\n1 1\n0 0\n3 3 3\n0 0 {arithmetic} 1\n0 0 0 0 0\n1 1\n0 0\n1 0 0 0 0").into_bytes();
        bytes.extend((arithmetic > 0).then_some(b'\n'));
        for token in &self.tokens {
            let mut encoded = match (*token, arithmetic) {
                (Letter(letter), 0) => format!("\n{letter}").into_bytes(),
                (Line, 0) => b"\t# a comment\n".into(),
                (Integer(value), 0) => format!("{value} ").into_bytes(),
                (Real(value), 0) => format!("{value} ").into_bytes(),
                (Letter(letter), _) => vec![letter as u8],
                (Line, _) => Vec::new(),
                (Integer(value), _) => (value as i32).to_le_bytes().into(),
                (Real(value), _) => value.to_le_bytes().into(),
            };
            if arithmetic == 2 {
                encoded.reverse();
            }
            bytes.extend(encoded);
        }
        bytes
    }
}

/// A file, whether its point is a solution, and the objective there.
fn planted(seed: u64) -> Option<(File, bool, f64)> {
    let mut file = File {
        rng: Rng::with_seed(seed),
        tokens: Vec::new(),
        point: Vec::new(),
    };
    file.point = (0..3).map(|_| file.number()).collect();
    file.put([Letter('V'), Integer(3), Integer(1), Integer(0)]);
    let defined = file.term(0) + file.real(2);
    file.point.push(defined);
    file.put([Letter('C'), Integer(0)]);
    let mut body = file.real(3);
    file.put([Letter('J'), Integer(0), Integer(1)]);
    body += file.term(1);
    file.put([Letter('L'), Integer(0)]);
    let holds = file.condition(2);
    file.put([
        Letter('O'),
        Integer(0),
        Integer(0),
        Letter('v'),
        Integer(3),
        Letter('G'),
        Integer(0),
        Integer(1),
    ]);
    let objective = defined + file.term(2);
    ((body + objective).is_finite() && body.abs() < 1e6).then_some(())?;
    let (shift, kind) = (f64::from(file.rng.i32(-1..=1)), file.rng.usize(..3));
    let (low, high) = (Real(body + shift - 0.01), Real(body + shift + 0.01));
    file.put([Letter('r'), Letter(['0', '1', '2'][kind])]);
    file.tokens
        .extend([&[low, high][..], &[high], &[low]][kind]);
    file.put([Letter('b'), Letter('3'), Letter('3'), Letter('3')]);
    Some((
        file,
        holds && [shift == 0.0, shift >= 0.0, shift <= 0.0][kind],
        objective,
    ))
}

#[test]
fn every_encoding_means_what_its_operators_compute() {
    let mut solutions = 0;
    for (seed, (file, is_solution, value)) in
        (0..3000).filter_map(|seed| Some((seed, planted(seed)?)))
    {
        solutions += usize::from(is_solution);
        for arithmetic in 0..3 {
            let (model, point) = (
                load("m.nl", file.encoded(arithmetic)).model,
                &file.point[..3],
            );
            assert_eq!(satisfies(&model, point), is_solution, "seed {seed}");
            let point: Vec<_> = point.iter().map(|x| Interval::point(*x)).collect();
            let found = model.objective().unwrap().1.range(&point);
            assert!(
                !found.is_empty() && (found - value).mag() < 1e-9 * (1.0 + value.abs()),
                "seed {seed}"
            );
        }
    }
    assert!(solutions > 300, "{solutions}");
}

#[test]
fn a_file_that_is_cut_is_refused_and_a_damaged_one_does_not_panic() {
    for (mut file, ..) in (0..12).filter_map(planted) {
        for mut bytes in [0, 1].map(|arithmetic| file.encoded(arithmetic)) {
            for length in 0..bytes.len() {
                assert!(
                    read_model("m.nl", &bytes[..length], None).is_err(),
                    "{length}"
                );
            }
            for place in 0..bytes.len() {
                let old = std::mem::replace(&mut bytes[place], file.rng.u8(..));
                _ = read_model("m.nl", &bytes, None);
                bytes[place] = old;
            }
        }
    }
}

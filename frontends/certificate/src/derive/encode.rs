//! The bytes of a certificate.

use std::io::{self, Write};

use dashu_int::UBig;
use dashu_int::ops::BitTest;
use surebox_checker::{Graph, LEMMAS, Lemma, MAGIC, Rational, Step, VERSION, limits};

/// An item of the format.
pub(super) trait Encode {
    fn encode(&self, out: &mut Vec<u8>);
}

impl Encode for u8 {
    fn encode(&self, out: &mut Vec<u8>) {
        out.push(*self);
    }
}

impl Encode for usize {
    fn encode(&self, out: &mut Vec<u8>) {
        let mut rest = *self;
        while rest >= 0x80 {
            out.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        out.push(rest as u8);
    }
}

impl Encode for f64 {
    fn encode(&self, out: &mut Vec<u8>) {
        out.extend(self.to_le_bytes());
    }
}

impl<T: Encode> Encode for Vec<T> {
    fn encode(&self, out: &mut Vec<u8>) {
        self.len().encode(out);
        self.iter().for_each(|item| item.encode(out));
    }
}

impl<A: Encode, B: Encode> Encode for (A, B) {
    fn encode(&self, out: &mut Vec<u8>) {
        self.0.encode(out);
        self.1.encode(out);
    }
}

impl Encode for Rational {
    fn encode(&self, out: &mut Vec<u8>) {
        self.numerator().to_le_bytes().into_vec().encode(out);
        (self.denominator() - UBig::ONE)
            .to_le_bytes()
            .into_vec()
            .encode(out);
    }
}

/// Whether a term of a polynomial is within the format's limits.
pub(super) fn fits((factor, symbols): &(Rational, Vec<usize>)) -> bool {
    let bits = (factor.numerator().bit_len()).max(factor.denominator().bit_len());
    bits / 8 + 1 < limits::INTEGER_BYTES && symbols.len() <= limits::DEGREE
}

impl Encode for Lemma {
    fn encode(&self, out: &mut Vec<u8>) {
        let items: [&dyn Encode; 4] = [
            &self.zero,
            &self.power,
            &self.multiples,
            &u8::from(self.is_kept),
        ];
        items.iter().for_each(|item| item.encode(out));
    }
}

impl Encode for Step {
    fn encode(&self, out: &mut Vec<u8>) {
        let (kind, items): (u8, &[&dyn Encode]) = match self {
            Self::Split(node, point) => (1, &[node, point]),
            Self::Slice(node, points) => (2, &[node, points]),
            Self::Combine(cuts, sums) => (3, &[cuts, sums]),
            Self::Outweigh(sum, divisor) => (4, &[sum, divisor]),
            Self::Covered(region) => (5, &[region]),
            Self::Root(region, test) => {
                (6, &[region, &test.equations, &test.matrix, &test.weights])
            }
            Self::Bounded => (7, &[]),
            Self::Defer => (8, &[]),
            Self::Tangent(node, point) => (9, &[node, point]),
            Self::Decay(node) => (10, &[node]),
        };
        out.push(kind);
        items.iter().for_each(|item| item.encode(out));
    }
}

/// A part that is one step.
pub(super) fn alone(step: &Step) -> Vec<u8> {
    let mut bytes = Vec::new();
    step.encode(&mut bytes);
    bytes
}

pub(super) fn header(out: &mut impl Write, graph: &Graph, ceiling: f64) -> io::Result<()> {
    let mut bytes = MAGIC.to_vec();
    (VERSION, (graph.nodes.len(), ceiling)).encode(&mut bytes);
    out.write_all(&bytes)
}

pub(super) fn lemmas(out: &mut impl Write, lemmas: Vec<u8>) -> io::Result<()> {
    let mut bytes = Vec::new();
    (LEMMAS, lemmas).encode(&mut bytes);
    out.write_all(&bytes)
}

/// A round of no parts ends the certificate.
pub(super) fn round(out: &mut impl Write, parts: &[Vec<u8>]) -> io::Result<()> {
    let mut bytes = Vec::new();
    parts.len().encode(&mut bytes);
    for part in parts {
        part.len().encode(&mut bytes);
        bytes.extend(part);
    }
    out.write_all(&bytes)
}

//! The steps of a certificate, and how they are read.

use std::io::{self, ErrorKind, Read};

use dashu_int::{IBig, UBig};

use crate::check::Result;
use crate::limits::{DEGREE, INTEGER_BYTES, ITEMS, POINTS, SUMS};
use crate::{Lemma, Multiple, Polynomial, Rational, Rejection, RootTest};

/// The first bytes of a certificate. The line ends show a transfer in text mode.
pub const MAGIC: &[u8; 16] = b"\x89Surebox proof\r\n";
/// The version of the format, which follows.
pub const VERSION: usize = 1;
/// What stands for the number of parts in a round of lemmas.
pub const LEMMAS: usize = 127;

/// One move on the current state. A step that leaves it with no solution closes it.
#[derive(Clone, Debug)]
pub enum Step {
    /// Splits at a node and a point. The part below is next, and the part above follows it.
    Split(usize, f64),
    /// Narrows to the hull of the slices of a node between points.
    Slice(usize, Vec<f64>),
    /// Lists cuts by node and number, and narrows by sums of multiples of them.
    Combine(Vec<(usize, u8)>, Vec<Vec<Multiple>>),
    /// Closes a state in which a linear node, divided by another node, has no possible value.
    Outweigh(usize, usize),
    /// Closes a state that lies in this box of the result.
    Covered(usize),
    /// Closes a state whose only solution, if any, lies in this box of the result.
    Root(usize, RootTest),
    /// Closes a state in which the objective keeps to its bound.
    Bounded,
    /// Leaves the state to a later round.
    Defer,
    /// Narrows by the tangent plane of a node at a point, and a bound on its error.
    Tangent(usize, Vec<f64>),
    /// Narrows a product in which an exponential outweighs a power, or a power a logarithm.
    Decay(usize),
}

/// Reads the items of the format, and knows where it is.
pub(crate) struct Reader<R> {
    pub(crate) source: R,
    pub(crate) offset: u64,
}

impl<R: Read> Reader<R> {
    pub(crate) fn fault(&self, cause: &'static str) -> Rejection {
        Rejection::Malformed(self.offset, cause)
    }

    /// Memory grows with the bytes that come, whatever length is asked for.
    pub(crate) fn bytes(&mut self, length: usize) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        (&mut self.source)
            .take(length as u64)
            .read_to_end(&mut bytes)?;
        self.offset += bytes.len() as u64;
        Ok(bytes)
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.source
            .read_exact(&mut bytes)
            .map_err(|error| match error.kind() {
                ErrorKind::UnexpectedEof => self.fault("it is cut off"),
                _ => error.into(),
            })?;
        self.offset += N as u64;
        Ok(bytes)
    }

    /// A number below `2^28`, seven bits to a byte, the lowest first.
    pub(crate) fn natural(&mut self) -> Result<usize> {
        let mut value = 0;
        for shift in [0, 7, 14, 21] {
            let [byte] = self.array()?;
            value |= usize::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(self.fault("a count is too large"))
    }

    pub(crate) fn double(&mut self) -> Result<f64> {
        Ok(f64::from_le_bytes(self.array()?))
    }

    fn finite(&mut self) -> Result<f64> {
        let value = self.double()?;
        (value.is_finite().then_some(value)).ok_or_else(|| self.fault("a number is not finite"))
    }

    fn list<T>(&mut self, most: usize, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        match self.natural()? {
            length if length > most => Err(self.fault("a list is too long")),
            length => (0..length).map(|_| item(self)).collect(),
        }
    }

    /// A count, and that many bytes.
    pub(crate) fn block(&mut self, most: usize, excess: &'static str) -> Result<Vec<u8>> {
        let length = self.natural()?;
        if length > most {
            return Err(self.fault(excess));
        }
        let bytes = Some(self.bytes(length)?).filter(|bytes| bytes.len() == length);
        bytes.ok_or_else(|| self.fault("it is cut off"))
    }

    fn polynomial(&mut self) -> Result<Polynomial> {
        self.list(ITEMS, |term| {
            let mut digits = || term.block(INTEGER_BYTES, "an integer is too long");
            let numerator = IBig::from_le_bytes(&digits()?);
            let denominator = UBig::from_le_bytes(&digits()?) + UBig::ONE;
            let symbols = term.list(DEGREE, Self::natural)?;
            Ok((Rational::from_parts(numerator, denominator), symbols))
        })
    }

    pub(crate) fn lemma(&mut self) -> Result<Lemma> {
        Ok(Lemma {
            zero: self.polynomial()?,
            power: self.array::<1>()?[0],
            multiples: self.list(ITEMS, |x| Ok((x.natural()?, x.polynomial()?)))?,
            is_kept: self.array()? != [0],
        })
    }

    pub(crate) fn step(&mut self) -> Result<Step> {
        Ok(match self.array()? {
            [1] => Step::Split(self.natural()?, self.finite()?),
            [2] => Step::Slice(self.natural()?, self.list(POINTS, Self::finite)?),
            [3] => Step::Combine(
                self.list(ITEMS, |cut| Ok((cut.natural()?, cut.array::<1>()?[0])))?,
                self.list(SUMS, |sum| {
                    sum.list(ITEMS, |term| Ok((term.natural()?, term.finite()?)))
                })?,
            ),
            [4] => Step::Outweigh(self.natural()?, self.natural()?),
            [5] => Step::Covered(self.natural()?),
            [6] => Step::Root(
                self.natural()?,
                RootTest {
                    equations: self.list(ITEMS, Self::natural)?,
                    matrix: self.list(ITEMS, Self::finite)?,
                    weights: self.list(ITEMS, Self::finite)?,
                },
            ),
            [7] => Step::Bounded,
            [8] => Step::Defer,
            [9] => Step::Tangent(self.natural()?, self.list(ITEMS, Self::finite)?),
            [10] => Step::Decay(self.natural()?),
            _ => return Err(self.fault("a step is of no known kind")),
        })
    }
}

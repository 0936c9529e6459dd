//! The frame of the binary formats: a signature, a version, little-endian fields and a checksum.
//!
//! This is plumbing for the other Surebox crates. Only [`DecodeError`], which they export, is stable.

use surebox_interval_core::{DefaultMode, Interval};
use xxhash_rust::xxh3::xxh3_64;

/// Why bytes could not be read as a model or a checkpoint. Each variant names what was expected.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// They are something else.
    #[error("this is not a Surebox {0}")]
    Foreign(&'static str),
    /// They have a later version of the format.
    #[error("the {0} has format version {1}, which needs a later Surebox")]
    Later(&'static str, u32),
    /// They were changed or cut short.
    #[error("the {0} is damaged or cut short")]
    Damaged(&'static str),
}

/// One binary format.
pub struct Format {
    /// What it holds, for messages.
    pub name: &'static str,
    /// Its first bytes.
    pub signature: [u8; 8],
    /// The version that is written, and the latest that is read.
    pub version: u32,
}

impl Format {
    /// Frames what `fields` writes.
    pub fn write(&self, fields: impl FnOnce(&mut Writer)) -> Vec<u8> {
        let _mode = DefaultMode::enter();
        let mut out = Writer(self.signature.to_vec());
        out.u32(self.version);
        fields(&mut out);
        out.u64(xxh3_64(&out.0));
        out.0
    }

    /// Checks the signature and the version, and gives what follows them.
    pub fn open<'a>(&self, bytes: &'a [u8]) -> Result<&'a [u8], DecodeError> {
        self.version_of(bytes)?;
        Ok(&bytes[self.signature.len() + size_of::<u32>()..])
    }

    /// Checks the signature, and gives the version if it can be read.
    pub fn version_of(&self, bytes: &[u8]) -> Result<u32, DecodeError> {
        let rest = bytes.strip_prefix(&self.signature);
        match Reader(rest.ok_or(DecodeError::Foreign(self.name))?).u32() {
            None | Some(0) => Err(DecodeError::Damaged(self.name)),
            Some(later) if later > self.version => Err(DecodeError::Later(self.name, later)),
            Some(version) => Ok(version),
        }
    }

    /// Checks the frame, inside which `fields` must read every byte.
    pub fn read<T>(
        &self,
        bytes: &[u8],
        fields: impl FnOnce(&mut Reader<'_>) -> Option<T>,
    ) -> Result<T, DecodeError> {
        let _mode = DefaultMode::enter();
        let (body, checksum) =
            (self.open(bytes)?.split_last_chunk()).ok_or(DecodeError::Damaged(self.name))?;
        let is_intact = u64::from_le_bytes(*checksum) == xxh3_64(&bytes[..bytes.len() - 8]);
        let mut reader = Reader(body);
        let value = is_intact.then(|| fields(&mut reader)).flatten();
        (value.filter(|_| reader.0.is_empty())).ok_or(DecodeError::Damaged(self.name))
    }
}

/// Appends fields.
#[derive(Default)]
pub struct Writer(pub Vec<u8>);

/// Takes fields. `None` means that the bytes ran out or are not valid.
pub struct Reader<'a>(&'a [u8]);

macro_rules! integers {
    ($($type:ident)*) => {
        impl Writer {
            $(#[doc = concat!("Writes a `", stringify!($type), "`.")]
            pub fn $type(&mut self, value: $type) {
                self.0.extend_from_slice(&value.to_le_bytes());
            })*
        }

        impl Reader<'_> {
            $(#[doc = concat!("Reads a `", stringify!($type), "`.")]
            pub fn $type(&mut self) -> Option<$type> {
                let (bytes, rest) = self.0.split_first_chunk()?;
                self.0 = rest;
                Some($type::from_le_bytes(*bytes))
            })*
        }
    };
}

integers!(u8 u32 u64 u128);

impl Writer {
    /// Writes a count or an index as a `u64`.
    pub fn size(&mut self, value: usize) {
        self.u64(value as u64);
    }

    /// Writes a double's bits.
    pub fn f64(&mut self, value: f64) {
        self.u64(value.to_bits());
    }

    /// Writes both bounds; those of the empty interval are +∞ and -∞.
    pub fn interval(&mut self, x: Interval) {
        self.f64(x.lo());
        self.f64(x.hi());
    }

    /// Writes a length, and that many bytes of UTF-8.
    pub fn text(&mut self, text: &str) {
        self.size(text.len());
        self.0.extend_from_slice(text.as_bytes());
    }
}

impl<'a> Reader<'a> {
    /// Reads a count or an index.
    pub fn size(&mut self) -> Option<usize> {
        self.u64()?.try_into().ok()
    }

    /// Reads a byte that is 0 or 1.
    pub fn flag(&mut self) -> Option<bool> {
        self.u8().filter(|&byte| byte <= 1).map(|byte| byte == 1)
    }

    /// Reads a double that is not NaN.
    pub fn f64(&mut self) -> Option<f64> {
        self.u64().map(f64::from_bits).filter(|x| !x.is_nan())
    }

    /// Reads an interval.
    pub fn interval(&mut self) -> Option<Interval> {
        match (self.f64()?, self.f64()?) {
            (f64::INFINITY, f64::NEG_INFINITY) => Some(Interval::EMPTY),
            (lo, hi) => Interval::try_new(lo, hi).ok(),
        }
    }

    /// Reads a count, and that many items. Memory follows the bytes read, not the count claimed.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.size()?).map(|_| item(self)).collect()
    }

    /// Reads a length, and that many bytes of UTF-8.
    pub fn text(&mut self) -> Option<&'a str> {
        let length = self.size()?;
        let (text, rest) = self.0.split_at_checked(length)?;
        self.0 = rest;
        str::from_utf8(text).ok()
    }
}

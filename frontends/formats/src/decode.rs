//! From a file's bytes to text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::Fault;
use crate::{Error, limits};

/// The text of a file, with no byte-order mark and with every line ending as `\n`.
///
/// UTF-16 is recognised with or without its mark. Anything else is UTF-8, in which stray bytes are
/// read as Windows-1252 (which includes Latin-1). `name` is used in errors only.
///
/// # Errors
/// If the file is longer than [`limits::FILE_BYTES`], or is not text.
pub fn decode<'a>(name: &str, bytes: &'a [u8]) -> Result<Cow<'a, str>, Error> {
    let refuse = |message: String| Fault::new(0..0, message).error(name, "");
    let check_size = |size: usize| {
        let limit = limits::FILE_BYTES >> 20;
        let too_large = || refuse(format!("the file is larger than the limit of {limit} MiB"));
        (size <= limits::FILE_BYTES)
            .then_some(())
            .ok_or_else(too_large)
    };
    check_size(bytes.len())?;
    let mut text = match utf16(bytes) {
        Some((encoding, body)) => encoding
            .decode_without_bom_handling_and_without_replacement(body)
            .ok_or_else(|| refuse("the file is damaged UTF-16, or is not text".into()))?,
        None => eight_bit(bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes)),
    };
    // Text can grow as it becomes UTF-8.
    check_size(text.len())?;
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n").into();
    }
    if text.ends_with(DOS_END_OF_FILE) {
        text.to_mut().pop();
    }
    match text.find('\0') {
        Some(at) => Err(
            Fault::new(at..at + 1, "a zero byte: this is not a text file")
                .help("save it as plain text in UTF-8")
                .error(name, &text),
        ),
        None => Ok(text),
    }
}

const DOS_END_OF_FILE: char = '\x1A';

fn utf16(bytes: &[u8]) -> Option<(&'static Encoding, &[u8])> {
    match bytes {
        [0xFF, 0xFE, body @ ..] => Some((UTF_16LE, body)),
        [0xFE, 0xFF, body @ ..] => Some((UTF_16BE, body)),
        [1..=255, 0, ..] | [_, _, 1..=255, 0, _, 0, ..] => Some((UTF_16LE, bytes)),
        [0, 1..=255, ..] | [_, _, 0, 1..=255, 0, _, ..] => Some((UTF_16BE, bytes)),
        _ => None,
    }
}

fn eight_bit(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.into();
    }
    let every_byte: Vec<u8> = (0..=u8::MAX).collect();
    let legacy: Vec<char> = WINDOWS_1252
        .decode_without_bom_handling(&every_byte)
        .0
        .chars()
        .collect();
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(
            chunk
                .invalid()
                .iter()
                .map(|&byte| legacy[usize::from(byte)]),
        );
    }
    text.into()
}

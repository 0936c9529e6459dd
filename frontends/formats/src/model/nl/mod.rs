//! AMPL's `.nl` files, text and binary, as described by Gay in "Writing .nl Files" (2005).

mod expression;
mod header;
mod operator;
mod segments;
mod source;

use rustc_hash::FxHashSet;
use surebox_interval_core::DefaultMode;

pub use header::NlHeader;
use segments::Reader;
use source::Source;

use super::Loaded;
use crate::error::{Fault, count};
use crate::{Error, Warning, decode, limits};

/// The files of names that may lie beside an `.nl` file, each as its own name and its bytes.
#[derive(Clone, Copy, Debug, Default)]
pub struct NlNames<'a> {
    /// The `.col` file, with a line for each variable.
    pub variables: Option<(&'a str, &'a [u8])>,
    /// The `.row` file, with a line for each constraint and then for each objective.
    pub constraints: Option<(&'a str, &'a [u8])>,
}

/// Whether a file starts as an `.nl` file does: a letter, a count, and then no Minibex.
pub(super) fn has_signature(bytes: &[u8]) -> bool {
    let line = bytes.split(|byte| b"\n#".contains(byte)).next();
    let is_numeric = |byte: &u8| b"0123456789 \t\r.e+-".contains(byte);
    matches!(line, Some([b'g' | b'b', b'0'..=b'9', rest @ ..]) if rest.iter().all(is_numeric))
}

/// The lines of a file of names. One of the wrong length belongs to another model, and is left out.
fn names_in(
    file: Option<(&str, &[u8])>,
    lengths: [usize; 2],
    warnings: &mut Vec<Warning>,
) -> Result<Vec<String>, Error> {
    let Some((name, bytes)) = file else {
        return Ok(Vec::new());
    };
    let text = decode(name, bytes)?;
    let lines = text.trim_end().lines();
    let names: Vec<String> = lines.map(|line| line.trim().into()).collect();
    let is_plain = |name: &String| !name.is_empty() && !name.contains(char::is_control);
    let cause = match lengths.contains(&names.len()) {
        true if !names.iter().all(is_plain) => {
            "a line is empty, or holds a control character".into()
        }
        true if FxHashSet::from_iter(&names).len() < names.len() => "a name comes twice".into(),
        true => return Ok(names),
        false => format!("it has {}, for {}", count(names.len(), "name"), lengths[0]),
    };
    warnings.push(Fault::new(0..0, format!("this file is not used: {cause}")).warning(name, &text));
    Ok(Vec::new())
}

/// Reads a model from the bytes of the `.nl` file called `name`. Without `names`, its variables are
/// `v0`, `v1` and so on.
///
/// # Errors
/// If the file is damaged or cut short, uses a feature that is not supported, or passes one of the
/// [`limits`].
pub fn read_nl(name: &str, bytes: &[u8], names: NlNames<'_>) -> Result<Loaded, Error> {
    let _mode = DefaultMode::enter();
    let (head, body) = match bytes.first() {
        Some(b'b') if bytes.len() <= limits::FILE_BYTES => header::split_binary(bytes),
        _ => (bytes, &[][..]),
    };
    let text = decode(name, head)?;
    let locate = |fault: Fault| fault.error(name, &text);
    let mut source = Source::new(&text);
    let header = NlHeader::read(&mut source, bytes.len()).map_err(locate)?;
    if let Some(order) = header.byte_order {
        source.go_on_in_binary(head.len(), body, order);
    }
    let mut warnings = Vec::new();
    let rows = header.constraints + header.logical;
    let variables = names_in(names.variables, [header.variables; 2], &mut warnings)?;
    let rows = names_in(
        names.constraints,
        [rows + header.objectives, rows],
        &mut warnings,
    )?;
    let (model, doubts) = Reader::new(source, &header, rows)
        .read(variables)
        .map_err(locate)?;
    warnings.extend(doubts.into_iter().map(|fault| fault.warning(name, &text)));
    Ok(Loaded {
        model,
        warnings,
        nl_header: Some(header),
    })
}

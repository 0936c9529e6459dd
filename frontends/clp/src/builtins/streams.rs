//! Streams, and reading terms. Files are opened only as far as the settings allow.

use std::fs::{File, OpenOptions};
use std::io::{self, Read, Write};
use std::path::Path;
use std::sync::PoisonError;

use rustc_hash::FxHashMap;
use surebox_formats::decode;

use crate::limits::{FILE_BYTES, TEXT_BYTES};
use crate::machine::{Machine, Outcome, Raise};
use crate::syntax::{Parser, sentence_end};
use crate::term::Cell;
use crate::term::atoms::UNIFY;
use crate::{Error, FileAccess};

const MOST_OPEN: usize = 256;
/// The streams that are always there.
const INPUT: usize = 0;
pub const OUTPUT: usize = 1;

pub enum Stream {
    /// A name for messages, the text, and how much of it was read.
    Input(String, String, usize),
    /// What the settings say.
    Output,
    File(File),
    Text(String),
}

pub struct Streams {
    open: Vec<(usize, Stream)>,
    opened: usize,
    pub current_output: usize,
    /// For each output, the characters written since its last line break.
    pub columns: FxHashMap<usize, usize>,
}

impl Default for Streams {
    fn default() -> Self {
        let input = Stream::Input("<input>".into(), String::new(), 0);
        Self {
            open: vec![(INPUT, input), (OUTPUT, Stream::Output)],
            opened: OUTPUT,
            current_output: OUTPUT,
            columns: FxHashMap::default(),
        }
    }
}

impl Streams {
    fn get(&mut self, number: usize) -> Option<&mut Stream> {
        self.open
            .iter_mut()
            .find(|x| x.0 == number)
            .map(|x| &mut x.1)
    }

    pub fn bytes(&self) -> usize {
        let size = |(_, stream): &(usize, Stream)| match stream {
            Stream::Input(_, text, _) | Stream::Text(text) => text.len(),
            Stream::Output | Stream::File(_) => 0,
        };
        self.open.iter().map(size).sum()
    }
}

/// The bytes of a file, or one more than the limit, for `decode` to refuse.
pub fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?
        .take(FILE_BYTES as u64 + 1)
        .read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The file that a program means by a name: beside `from`, and perhaps with an extension.
pub fn locate(from: &str, name: &str) -> std::path::PathBuf {
    let folder = Path::new(from).parent().unwrap_or(Path::new(""));
    let paths = ["", ".pl", ".clp"].map(|extension| folder.join(format!("{name}{extension}")));
    paths
        .into_iter()
        .find(|path| path.is_file())
        .unwrap_or_else(|| name.into())
}

impl Machine {
    pub(super) fn stream(&mut self, term: Cell, is_input: bool) -> Result<usize, Raise> {
        let number = match term
            .as_atom()
            .map(|name| self.atoms().name(name))
            .as_deref()
        {
            Some("user_input") => Some(INPUT),
            Some("user_output" | "user_error") => Some(OUTPUT),
            _ => self
                .heap
                .arguments(term, self.intern("$stream"))
                .and_then(|[x]| x.as_int()?.try_into().ok()),
        };
        let found =
            number.and_then(|x| Some((x, matches!(self.streams.get(x)?, Stream::Input(..)))));
        match found {
            Some((number, kind)) if kind == is_input => Ok(number),
            Some(_) => Err(self.permission_error(
                if is_input { "input" } else { "output" },
                "stream",
                term,
            )),
            None if term.is_variable() => Err(self.type_error("stream", term)),
            None => Err(self.error("existence_error", "stream", Some(term))),
        }
    }

    fn unify_stream(&mut self, target: Cell, number: usize) -> Outcome {
        let term = self
            .heap
            .compound(self.intern("$stream"), &[Cell::count(number)]);
        Ok(self.unify(target, term))
    }

    fn add_stream(&mut self, target: Cell, stream: Stream) -> Outcome {
        if self.streams.open.len() >= MOST_OPEN {
            return Err(self.error("representation_error", "open_streams", None));
        }
        self.streams.opened += 1;
        self.streams.open.push((self.streams.opened, stream));
        self.reserve(0)?;
        self.unify_stream(target, self.streams.opened)
    }

    pub(super) fn print_to(&mut self, number: usize, text: &str) -> Outcome {
        let column = self.streams.columns.entry(number).or_default();
        match text.rsplit_once('\n') {
            Some((_, line)) => *column = line.chars().count(),
            None => *column += text.chars().count(),
        }
        match (self.streams.get(number), &self.settings.output) {
            (Some(Stream::File(file)), _) => {
                file.write_all(text.as_bytes()).map_err(Error::Output)?
            }
            (Some(Stream::Text(kept)), _) if kept.len() > TEXT_BYTES => {
                return Err(Error::TooLong.into());
            }
            (Some(Stream::Text(kept)), _) => *kept += text,
            (_, Some(output)) => {
                let mut output = output.lock().unwrap_or_else(PoisonError::into_inner);
                output.write_all(text.as_bytes()).map_err(Error::Output)?;
            }
            (_, None) => {
                self.reserve(text.len())?;
                self.output += text;
            }
        }
        Ok(true)
    }

    /// The unread text of a stream. The host's input is read line by line until there is enough.
    fn unread(&mut self, number: usize, is_enough: fn(&str) -> bool) -> Result<&str, Raise> {
        let Some(Stream::Input(_, text, read)) = self.streams.get(number) else {
            return Ok("");
        };
        if let Some(input) = self.settings.input.as_ref().filter(|_| number == INPUT) {
            let mut input = input.lock().unwrap_or_else(PoisonError::into_inner);
            while !is_enough(&text[*read..]) {
                let mut line =
                    (&mut *input).take(TEXT_BYTES.saturating_sub(text.len() - *read) as u64);
                if io::BufRead::read_line(&mut line, text).map_err(Error::Input)? == 0 {
                    break;
                }
            }
        }
        Ok(&text[*read..])
    }

    /// Reads one term, and unifies it and the list of its `Name = Variable`. Or gives the place and
    /// the cause of what is wrong.
    fn parse(&mut self, text: &str, term: Cell, names: Cell) -> Result<bool, (usize, String)> {
        let mut parser = Parser::new(text).map_err(|(span, message)| (span.start, message))?;
        if parser.is_finished() {
            let end = Cell::atom(self.intern("end_of_file"));
            let none = self.heap.list(&[]);
            return Ok(self.unify(term, end) && self.unify(names, none));
        }
        let sentence = parser.sentence(
            &mut self.heap,
            &self.database.atoms,
            &self.state.operators,
            true,
        );
        let sentence = sentence.map_err(|(span, message)| (span.start, message))?;
        let pair = |variable: &crate::syntax::Named| {
            let name = Cell::atom(self.intern(variable.name));
            self.heap.compound(UNIFY, &[name, variable.cell])
        };
        let pairs: Vec<_> = sentence.variables.iter().map(pair).collect();
        let pairs = self.heap.list(&pairs);
        Ok(self.unify(term, sentence.term) && self.unify(names, pairs))
    }
}

/// `'$open'(File, Mode, Stream)`. In the mode `source`, the file is looked for beside the program.
pub fn open(machine: &mut Machine) -> Outcome {
    let [file, mode, target] = machine.arguments();
    let (name, how) = (machine.atomic_text(file)?, machine.atomic_text(mode)?);
    let needed = match &*how {
        "read" | "source" => FileAccess::Read,
        "write" | "append" => FileAccess::ReadWrite,
        _ => return Err(machine.error("domain_error", "io_mode", Some(mode))),
    };
    if machine.settings.files < needed {
        return Err(machine.permission_error("open", "source_sink", file));
    }
    let path = if how == "source" {
        locate(&machine.database.file, &name)
    } else {
        name.clone().into()
    };
    let opened = match needed {
        FileAccess::Read => match read_file(&path) {
            Ok(bytes) => Ok(Stream::Input(
                name.clone(),
                decode(&name, &bytes).map_err(Error::Read)?.into(),
                0,
            )),
            Err(error) => Err(error),
        },
        _ => {
            let mut options = OpenOptions::new();
            options
                .create(true)
                .write(true)
                .append(how == "append")
                .truncate(how == "write");
            options.open(path).map(Stream::File)
        }
    };
    match opened {
        Ok(stream) => machine.add_stream(target, stream),
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            Err(machine.error("existence_error", "source_sink", Some(file)))
        }
        Err(error) => Err(machine.error("system_error", &error.to_string(), None)),
    }
}

/// `'$open_text'(Stream)`, which keeps what is written to it.
pub fn open_text(machine: &mut Machine) -> Outcome {
    machine.add_stream(machine.arguments::<1>()[0], Stream::Text(String::new()))
}

/// `'$close'(Stream, Text)`.
pub fn close(machine: &mut Machine) -> Outcome {
    let [term, target] = machine.arguments();
    let number = machine
        .stream(term, true)
        .or_else(|_| machine.stream(term, false))?;
    let streams = &mut machine.streams;
    if streams.current_output == number {
        streams.current_output = OUTPUT;
    }
    if number > OUTPUT {
        streams.columns.remove(&number);
    }
    let closed = streams
        .open
        .extract_if(.., |x| x.0 == number && number > OUTPUT)
        .next();
    match closed {
        Some((_, Stream::Text(text))) => machine.unify_atom(target, &text),
        _ => Ok(true),
    }
}

pub fn current_output(machine: &mut Machine) -> Outcome {
    machine.unify_stream(machine.arguments::<1>()[0], machine.streams.current_output)
}

pub fn set_output(machine: &mut Machine) -> Outcome {
    machine.streams.current_output = machine.stream(machine.arguments::<1>()[0], false)?;
    Ok(true)
}

/// `'$read'(Stream, Term, Names)`. After a syntax error, reading goes on at the next sentence.
pub fn read(machine: &mut Machine) -> Outcome {
    let [stream, term, names] = machine.arguments();
    let number = machine.stream(stream, true)?;
    let unread = machine.unread(number, |text| sentence_end(text).is_some())?;
    let sentence = unread[..sentence_end(unread).unwrap_or(unread.len())].to_string();
    let result = machine.parse(&sentence, term, names);
    let Some(Stream::Input(name, text, read)) = machine.streams.get(number) else {
        return Ok(false);
    };
    let start = std::mem::replace(read, *read + sentence.len());
    let line = |offset: usize| 1 + text[..start + offset].matches('\n').count();
    let result = result.map_err(|(offset, message)| format!("{name}:{}: {message}", line(offset)));
    result.map_err(|message| machine.error("syntax_error", &message, None))
}

/// `'$parse'(Text, Term, Names)`.
pub fn parse(machine: &mut Machine) -> Outcome {
    let [text, term, names] = machine.arguments();
    let text = machine.any_text(text)?;
    let result = machine.parse(&text, term, names);
    result.map_err(|(_, message)| machine.error("syntax_error", &message, None))
}

/// `get_char/2`, or `peek_char/2`.
pub fn character(machine: &mut Machine, takes: bool) -> Outcome {
    let [stream, target] = machine.arguments();
    let number = machine.stream(stream, true)?;
    let next = machine
        .unread(number, |text| !text.is_empty())?
        .chars()
        .next();
    if let Some(Stream::Input(_, _, read)) = machine.streams.get(number).filter(|_| takes) {
        *read += next.map_or(0, char::len_utf8);
    }
    machine.unify_atom(target, &next.map_or("end_of_file".into(), String::from))
}

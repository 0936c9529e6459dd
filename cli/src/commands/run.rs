//! `surebox run`.

mod prompt;
mod session;

use std::io::{self, BufReader, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;

use serde::{Serialize, Serializer};
use surebox_clp::{Answer, Answers, Error, FileAccess, Interval, Program, Value};

use crate::console::{self, Output};
use crate::exit::{Failure, Outcome};
use crate::input;
use crate::interrupt::Interrupt;
use crate::options::Options;
use crate::report::json;
use session::Session;

#[derive(clap::Args)]
pub struct Run {
    /// A logic program, or - for standard input [default: only the library]
    program: Option<PathBuf>,

    /// Print every answer to this goal [default: open a prompt]
    #[arg(short, long, value_name = "GOAL", allow_hyphen_values = true)]
    query: Option<String>,

    /// Stop after this many answers
    #[arg(long, value_name = "N", requires = "query")]
    max_answers: Option<NonZeroUsize>,

    /// The memory that a query may take
    #[arg(long, value_name = "MiB", default_value_t = surebox_clp::limits::MEMORY as u32 >> 20,
        value_parser = clap::value_parser!(u32).range(1..))]
    max_memory: u32,

    /// Let the program create and change files, and not only read them
    #[arg(long)]
    allow_write: bool,
}

#[derive(Default, Serialize)]
struct Fields {
    answers: Vec<ReportedAnswer>,
    #[serde(skip_serializing_if = "String::is_empty")]
    output: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    exhaustive: Option<bool>,
}

#[derive(Serialize)]
struct ReportedAnswer {
    #[serde(serialize_with = "in_order")]
    bindings: Vec<(String, Binding)>,
    conditional: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    constraints: Vec<String>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Binding {
    Range(Interval),
    Term(String),
}

fn in_order<S: Serializer>(bindings: &[(String, Binding)], out: S) -> Result<S::Ok, S::Error> {
    out.collect_map(bindings.iter().map(|(name, value)| (name, value)))
}

impl From<&Answer> for ReportedAnswer {
    fn from(answer: &Answer) -> Self {
        let binding = |value: &Value| {
            value
                .range()
                .map_or_else(|| Binding::Term(value.to_string()), Binding::Range)
        };
        Self {
            bindings: answer
                .bindings()
                .map(|(name, value)| (name.into(), binding(value)))
                .collect(),
            conditional: answer.is_conditional(),
            constraints: answer.constraints().into(),
        }
    }
}

impl ReportedAnswer {
    fn bytes(&self) -> usize {
        const ENTRY: usize = 128;
        let text = |binding: &Binding| {
            if let Binding::Term(text) = binding {
                text.len()
            } else {
                0
            }
        };
        ENTRY
            + self
                .constraints
                .iter()
                .map(|text| ENTRY + text.len())
                .sum::<usize>()
            + self
                .bindings
                .iter()
                .map(|(name, binding)| ENTRY + name.len() + text(binding))
                .sum::<usize>()
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Read(error) => Self::Malformed(error),
            Error::Output(error) => Self::Write(error),
            Error::Memory(_) => {
                Self::Unsuitable(error.to_string(), Some("--max-memory sets the budget"))
            }
            _ => Self::Unsuitable(error.to_string(), None),
        }
    }
}

impl Run {
    pub fn run(&self, options: &Options, out: &mut Output) -> Result<Outcome, Failure> {
        let reads_stdin = self
            .program
            .as_deref()
            .is_some_and(input::is_standard_input);
        if self.query.is_none() && (options.json || reads_stdin) {
            let cause = if reads_stdin {
                "a program on standard input"
            } else {
                "--json"
            };
            return Err(Failure::Unsuitable(format!("{cause} needs --query"), None));
        }
        let (name, bytes) = match &self.program {
            Some(path) => (input::name(path), input::bytes(path)?),
            None => Default::default(),
        };
        let interrupt = self.query.is_some().then(Interrupt::catch);
        let cancel = interrupt
            .as_ref()
            .map_or_else(prompt::catch_ctrl_c, Interrupt::flag);
        let session = Session::new(options, self.memory(), cancel);
        // At the prompt, each step has the whole time limit to itself.
        let timer = session.start();
        let files = if self.allow_write {
            FileAccess::ReadWrite
        } else {
            FileAccess::Read
        };
        let mut settings = session.settings().files(files);
        if self.query.is_some() && !reads_stdin {
            settings = settings.input(BufReader::new(io::stdin()));
        }
        let program = match Program::read_with(&name, &bytes, settings) {
            Ok(program) => program,
            Err(Error::Cancelled) => {
                return finish(options, out, Fields::default(), Err(Error::Cancelled));
            }
            Err(error) => return Err(error.into()),
        };
        console::show_all(program.warnings());
        let Some(query) = &self.query else {
            drop(timer);
            return prompt::run(program, &session, out);
        };
        let mut answers = program.query(query)?;
        console::show_all(answers.warnings());
        let mut fields = Fields {
            output: program.output().into(),
            ..Fields::default()
        };
        let ending = if options.json {
            self.collect(&mut answers, &mut fields)
        } else {
            self.print(&mut answers, &session, out)
        };
        drop(interrupt);
        session::warn_if_guessed(&answers);
        fields.exhaustive = (!answers.is_exhaustive()).then_some(false);
        finish(options, out, fields, ending)
    }

    fn memory(&self) -> usize {
        (self.max_memory as usize).saturating_mul(1 << 20)
    }

    fn most_answers(&self) -> usize {
        self.max_answers.map_or(usize::MAX, NonZeroUsize::get)
    }

    fn collect(&self, answers: &mut Answers, fields: &mut Fields) -> Result<Outcome, Error> {
        let mut bytes = 0;
        while fields.answers.len() < self.most_answers() {
            let next = answers.next();
            fields.output += &answers.take_output();
            let Some(answer) = next.transpose()? else {
                break;
            };
            let answer = ReportedAnswer::from(&answer);
            bytes += answer.bytes();
            fields.answers.push(answer);
            if bytes + fields.output.len() > self.memory() {
                return Err(Error::Memory(self.memory()));
            }
        }
        Ok(outcome(answers))
    }

    fn print(
        &self,
        answers: &mut Answers,
        session: &Session,
        out: &mut Output,
    ) -> Result<Outcome, Error> {
        for _ in 0..self.most_answers() {
            let next = answers.next();
            session.end_line(out).map_err(Error::Output)?;
            let text = match next.transpose()?.map(|answer| answer.to_string()) {
                Some(answer) if answers.may_have_more() => format!("{answer} ;\n"),
                Some(answer) => format!("{answer}{}\n", session::full_stop(&answer)),
                None if answers.has_halted() => String::new(),
                None => "false.\n".into(),
            };
            out.write_all(text.as_bytes())
                .and_then(|()| out.flush())
                .map_err(Error::Output)?;
            if !answers.may_have_more() {
                break;
            }
        }
        Ok(outcome(answers))
    }
}

fn outcome(answers: &Answers) -> Outcome {
    if answers.may_have_more() {
        Outcome::Stopped
    } else {
        Outcome::Finished
    }
}

/// Writes the JSON if it was asked for: the answers before an error are not lost.
fn finish(
    options: &Options,
    out: &mut Output,
    fields: Fields,
    ending: Result<Outcome, Error>,
) -> Result<Outcome, Failure> {
    let outcome = *ending.as_ref().unwrap_or(&Outcome::Stopped);
    if options.json {
        json::write(out, outcome, fields)?;
    }
    out.flush()?;
    match ending {
        Ok(Outcome::Finished) => {}
        Ok(Outcome::Stopped) | Err(Error::Cancelled) => session::say_stopped(),
        Err(error @ Error::Memory(_)) => console::show(&Failure::from(error)),
        Err(error) => return Err(error.into()),
    }
    Ok(outcome)
}

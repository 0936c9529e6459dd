//! The prompt: a query, and then its answers one at a time.

use std::io::{self, IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use ::console::{Key, Term};
use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;
use surebox_clp::{Answers, Error, Program, is_complete};

use super::session::{Session, full_stop, say_stopped, warn_if_guessed};
use crate::console::{self, Output};
use crate::exit::{Failure, Outcome};

const GREETING: &str = "End a query with a full stop. After an answer, ; asks for the next and Enter stops. Ctrl-D leaves.";

fn is_terminal() -> bool {
    io::stdin().is_terminal()
}

/// A flag that Ctrl-C raises on a terminal. Behind a pipe it keeps its usual effect.
pub fn catch_ctrl_c() -> Arc<AtomicBool> {
    let flag = Arc::default();
    let _ = is_terminal()
        .then(|| signal_hook::flag::register(signal_hook::consts::SIGINT, Arc::clone(&flag)));
    flag
}

fn unreadable(error: impl std::error::Error + Send + Sync + 'static) -> Failure {
    Failure::Read("<stdin>".into(), io::Error::other(error))
}

struct Keyboard {
    editor: DefaultEditor,
    /// A line from a pipe that turned out not to be `;`.
    unread: Option<String>,
}

impl Keyboard {
    fn line(&mut self, prompt: &str) -> Result<String, ReadlineError> {
        self.unread
            .take()
            .map_or_else(|| self.editor.readline(prompt), Ok)
    }

    /// The lines up to a full stop, or `None` at the end of the input.
    fn query(&mut self) -> Result<Option<String>, Failure> {
        let mut text = String::new();
        loop {
            match self.line(if text.is_empty() { "?- " } else { "|    " }) {
                Ok(line)
                    if text.is_empty()
                        && (line.trim().is_empty() || line.trim().starts_with('%')) =>
                {
                    continue;
                }
                Ok(line) => text += &line,
                Err(ReadlineError::Interrupted) => {
                    text.clear();
                    continue;
                }
                Err(ReadlineError::Eof) => return Ok(Some(text).filter(|text| !text.is_empty())),
                Err(error) => return Err(unreadable(error)),
            }
            if is_complete(&text) {
                self.editor.add_history_entry(&text).map_err(unreadable)?;
                return Ok(Some(text));
            }
            text.push('\n');
        }
    }

    /// On a terminal one key decides, and otherwise a line.
    fn wants_more(&mut self) -> Result<bool, Failure> {
        let terminal = [Term::stdout(), Term::stderr()]
            .into_iter()
            .find(Term::is_term);
        if let Some(terminal) = terminal.filter(|_| is_terminal()) {
            let key = terminal.read_key_raw().map_err(unreadable)?;
            return Ok(matches!(key, Key::Char(';' | ' ' | 'n') | Key::Tab));
        }
        match self.line("") {
            Ok(line) if line.trim() == ";" => return Ok(true),
            Ok(line) => self.unread = Some(line),
            Err(ReadlineError::Eof | ReadlineError::Interrupted) => {}
            Err(error) => return Err(unreadable(error)),
        }
        Ok(false)
    }
}

/// On a terminal, an error or Ctrl-C ends only its query. From a pipe, it ends the run.
pub fn run(mut program: Program, session: &Session, out: &mut Output) -> Result<Outcome, Failure> {
    let mut keyboard = Keyboard {
        editor: DefaultEditor::new().map_err(unreadable)?,
        unread: None,
    };
    session.end_line(out)?;
    if is_terminal() {
        writeln!(out, "{GREETING}")?;
        out.flush()?;
    }
    while let Some(query) = keyboard.query()? {
        match answer(&mut program, &query, session, &mut keyboard, out)? {
            Ok(Ending::Answered) => {}
            Ok(Ending::Halted) => break,
            Err(Error::Cancelled) => {
                say_stopped();
                if !is_terminal() {
                    return Ok(Outcome::Stopped);
                }
            }
            Err(error) if matches!(error, Error::Output(_)) || !is_terminal() => {
                return Err(error.into());
            }
            Err(error) => console::show(&Failure::from(error)),
        }
    }
    Ok(Outcome::Finished)
}

enum Ending {
    Answered,
    Halted,
}

/// The outer error is the terminal's, and the inner one the query's.
fn answer(
    program: &mut Program,
    query: &str,
    session: &Session,
    keyboard: &mut Keyboard,
    out: &mut Output,
) -> Result<Result<Ending, Error>, Failure> {
    let mut answers = match program.query(query) {
        Ok(answers) => answers,
        Err(error) => return Ok(Err(error)),
    };
    console::show_all(answers.warnings());
    let ending = offer(&mut answers, session, keyboard, out);
    *program = program.after(&answers);
    ending
}

/// Gives answers for as long as more are asked for.
fn offer(
    answers: &mut Answers,
    session: &Session,
    keyboard: &mut Keyboard,
    out: &mut Output,
) -> Result<Result<Ending, Error>, Failure> {
    loop {
        let timer = session.start();
        let next = answers.next();
        drop(timer);
        session.end_line(out)?;
        let text = match next {
            Some(Ok(answer)) => answer.to_string(),
            Some(Err(error)) => return Ok(Err(error)),
            None if answers.has_halted() => return Ok(Ok(Ending::Halted)),
            None => "false".into(),
        };
        write!(out, "{text}")?;
        out.flush()?;
        let wants_more = answers.may_have_more() && keyboard.wants_more()?;
        writeln!(out, "{}", if wants_more { " ;" } else { full_stop(&text) })?;
        out.flush()?;
        if !wants_more {
            warn_if_guessed(answers);
            return Ok(Ok(Ending::Answered));
        }
    }
}

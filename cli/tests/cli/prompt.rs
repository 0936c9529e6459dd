//! The prompt of `surebox run`, through a real terminal.

use std::process::Command;

use rexpect::session::{PtySession, spawn_command};

const UP: &str = "\x1b[A";
const LEFT: &str = "\x1b[D";

struct Terminal(PtySession);

impl Terminal {
    fn open() -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_surebox"));
        command
            .args([
                "run",
                concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases/small.clp"),
            ])
            .env("TERM", "xterm");
        let mut terminal = Self(spawn_command(command, Some(30_000)).unwrap());
        terminal.step("", &["?- "]);
        terminal
    }

    /// Types the keys, and waits for each text in turn. Gives what came before the last.
    fn step(&mut self, keys: &str, expected: &[&str]) -> String {
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
        let seen = expected.iter().map(|text| self.0.exp_string(text).unwrap());
        seen.collect::<Vec<_>>().concat()
    }

    fn close(mut self, keys: &str) {
        self.step(keys, &[]);
        self.0.exp_eof().unwrap();
        let status = self.0.process_mut().wait().unwrap();
        assert!(
            matches!(status, rexpect::process::WaitStatus::Exited(_, 0)),
            "{status:?}"
        );
    }
}

#[test]
fn a_semicolon_asks_for_the_next_answer_and_enter_stops() {
    let mut terminal = Terminal::open();
    terminal.step("choice(X, Y).\r", &["X = 6", "Y = 4"]);
    terminal.step(";", &["X = 8", "Y = 2.", "?- "]);
    terminal.step("choice(X, Y).\r", &["Y = 4"]);
    assert!(!terminal.step("\r", &["?- "]).contains("X = 8"));
    terminal.close("halt.\r");
}

#[test]
fn lines_can_be_continued_recalled_and_edited() {
    let mut terminal = Terminal::open();
    terminal.step("X is\r", &["|    "]);
    terminal.step("6*7.\r", &["X = 42.", "?- "]);
    terminal.step(&format!("{UP}{LEFT}0\r"), &["X = 420.", "?- "]);
    terminal.close("\x04");
}

#[test]
fn ctrl_c_and_errors_end_the_query_but_not_the_prompt() {
    let mut terminal = Terminal::open();
    terminal.step("X is 6*7, writeln(X), repeat, fail.\r", &["42"]);
    terminal.step("\x03", &["stopped", "?- "]);
    terminal.step("half a line", &["line"]);
    terminal.step("\x03", &["\n", "?- "]);
    terminal.step("piar(X, Y).\r", &["did you mean `pair/2`?", "?- "]);
    terminal.step("pair(X, Y).\r", &["X = 5.5", "?- "]);
    terminal.close("\x04");
}

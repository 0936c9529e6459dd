use surebox_clp::{Answer, Interval, Program};

pub fn program(text: &str) -> Program {
    Program::read("test.clp", text.as_bytes()).unwrap_or_else(|error| panic!("{error}"))
}

/// Why a program is refused.
pub fn refusal(text: &str) -> String {
    Program::read("test.clp", text.as_bytes())
        .err()
        .expect("it is refused")
        .to_string()
}

pub fn answers(program: &Program, query: &str) -> Vec<Answer> {
    let answers = program.query(query).and_then(Iterator::collect);
    answers.unwrap_or_else(|error| panic!("{query}: {error}"))
}

pub fn range(answer: &Answer, name: &str) -> Interval {
    answer
        .get(name)
        .and_then(|value| value.range())
        .expect("it is a number")
}

/// The output and the answers on one line, or `false`.
pub fn outcome(program: &Program, query: &str) -> String {
    let mut answers = match program.query(query) {
        Ok(answers) => answers,
        Err(error) => return format!("error: {error}"),
    };
    let texts: Vec<_> = answers
        .by_ref()
        .map(|answer| {
            answer.map_or_else(
                |error| format!("error: {error}"),
                |x| x.to_string().replace('\n', " "),
            )
        })
        .collect();
    answers.take_output()
        + &if texts.is_empty() {
            "false".into()
        } else {
            texts.join(" ; ")
        }
}

/// Checks lines of the form `query ==> outcome`.
pub fn check(text: &str, table: &str) {
    let program = program(text);
    let rows = table
        .trim()
        .lines()
        .map(|row| row.trim().split_once(" ==> ").expect("a row has an arrow"));
    let wrong = rows.filter_map(|(query, expected)| {
        let found = outcome(&program, query);
        (found != expected).then(|| format!("{query}\n  found    {found}\n  expected {expected}\n"))
    });
    let wrong: String = wrong.collect();
    assert!(wrong.is_empty(), "\n{wrong}");
}

//! The manual's examples, and the programs in `models/`.

use std::fs;
use std::path::Path;

use surebox_clp::Program;

use crate::support::*;

fn read(path: &str) -> String {
    fs::read_to_string(
        Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("../..")
            .join(path),
    )
    .unwrap()
}

/// Cuts long numbers to five digits, since the last ones depend on the processor.
fn shortened(text: &str) -> String {
    let is_numeric = |c: char| c.is_ascii_digit() || c == '.';
    let characters: Vec<char> = text.chars().collect();
    let runs = characters.chunk_by(|&a, &b| is_numeric(a) == is_numeric(b));
    let shorten = |run: String| match run.trim_end_matches('.').parse::<f64>() {
        Ok(number) if run.len() > 12 && run.contains('.') => {
            format!("≈{}", format!("{number:.4e}").parse::<f64>().unwrap())
        }
        _ => run,
    };
    runs.map(|run| shorten(run.iter().collect())).collect()
}

fn result(program: &Program, query: &str) -> String {
    shortened(&outcome(program, query))
}

#[test]
fn the_manual_shows_what_happens() {
    let pages = ["language", "linear", "clpbnr", "prolog"];
    let manual = pages
        .map(|page| read(&format!("docs/logic-{page}.md")))
        .concat();
    let blocks = |language: &'static str| {
        manual
            .split("```")
            .filter_map(move |block| block.strip_prefix(language))
    };
    let program = program(&blocks("prolog\n").collect::<String>());
    assert!(program.warnings().is_empty());
    let examples: Vec<_> = blocks("text\n")
        .flat_map(|block| block.split("\n\n"))
        .collect();
    assert!(examples.len() > 10);
    for example in examples {
        let (query, shown) = example.trim().split_once('\n').unwrap();
        let shown = shown
            .strip_suffix('.')
            .unwrap_or(shown)
            .trim_end()
            .replace('\n', " ");
        assert_eq!(result(&program, query), shortened(&shown), "{query}");
    }
}

#[test]
fn the_models_answer_the_queries_at_their_top() {
    for name in [
        "chain",
        "circuit",
        "collision",
        "inconsistent",
        "loan",
        "netlist",
        "schedule",
    ] {
        let text = read(&format!("models/{name}.clp"));
        let program = program(&text);
        assert!(program.warnings().is_empty(), "{name}");
        let queries = text
            .lines()
            .filter_map(|line| line.strip_prefix("% "))
            .filter(|line| line.starts_with("?- "));
        let session = queries.map(|query| {
            format!(
                "{query}\n{}\n",
                result(&program, query).replace(" ; ", " ;\n")
            )
        });
        insta::assert_snapshot!(name, session.collect::<Vec<_>>().join("\n"));
    }
}

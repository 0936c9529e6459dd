//! Finds the programs, the queries and their answers in a chapter of the guide.

use surebox_clp::is_complete;

pub enum Part {
    /// The clauses of one listing, each with its predicate.
    Listing(Vec<(String, String)>),
    /// The heading of its section, a query, and the lines that follow it.
    Query(String, String, Vec<String>),
}

/// Splits at the commas that are outside all brackets, and stops where a bracket closes.
pub fn split_outside_brackets(text: &str) -> Vec<&str> {
    let (mut parts, mut start, mut depth) = (Vec::new(), 0, 0);
    for (at, c) in text.char_indices() {
        depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
        if depth < 0 {
            return [parts, vec![&text[start..at]]].concat();
        } else if c == ',' && depth == 0 {
            parts.push(&text[std::mem::replace(&mut start, at + 1)..at]);
        }
    }
    [parts, vec![&text[start..]]].concat()
}

/// `name/arity`, unless the sentence is no clause.
fn predicate(sentence: &str) -> Option<String> {
    let lines = sentence
        .lines()
        .map(|line| line.split('%').next().unwrap_or(""));
    let text = lines.collect::<String>();
    let text = text.trim().trim_start_matches("clpBNR:");
    let (name, rest) = text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_')?);
    let arity = rest
        .strip_prefix('(')
        .map_or(0, |rest| split_outside_brackets(rest).len());
    name.starts_with(char::is_lowercase)
        .then(|| format!("{name}/{arity}"))
}

fn listing(lines: &[&str]) -> Part {
    let (mut clauses, mut sentence) = (Vec::new(), String::new());
    for line in lines {
        sentence = sentence + line + "\n";
        if is_complete(&sentence) {
            let text = std::mem::take(&mut sentence);
            clauses.extend(predicate(&text).map(|predicate| (predicate, text)));
        }
    }
    Part::Listing(clauses)
}

fn session(section: &str, lines: &[&str], parts: &mut Vec<Part>) {
    let mut lines = lines.iter().map(|line| line.trim()).peekable();
    let prompt = |line: &str| {
        Some(
            line.trim_start_matches("[debug]")
                .trim()
                .strip_prefix("?-")?
                .to_string(),
        )
    };
    while let Some(line) = lines.next() {
        let Some(mut query) = prompt(line).filter(|query| !query.is_empty()) else {
            continue;
        };
        while let Some(more) = lines.next_if(|_| !is_complete(&query)) {
            query = query + "\n" + more;
        }
        let reply = std::iter::from_fn(|| lines.next_if(|line| prompt(line).is_none()));
        let reply = reply.filter(|line| !line.is_empty() && !line.starts_with('%'));
        parts.push(Part::Query(
            section.into(),
            query.trim().into(),
            reply.map(String::from).collect(),
        ));
    }
}

pub fn parts(chapter: &str) -> Vec<Part> {
    let chapter = chapter.replace('\u{feff}', "");
    let (lines, mut parts): (Vec<_>, _) = (chapter.lines().collect(), Vec::new());
    let mut section = "";
    let is_inside = |line: &str| line.trim().is_empty() || line.starts_with(['\t', ' ']);
    for block in lines.chunk_by(|_, next| is_inside(next)) {
        match block[0].trim() {
            ".pl" => parts.push(listing(&block[1..])),
            heading if heading.starts_with('#') => section = heading.trim_matches(['#', ' ']),
            _ => session(section, &block[1..], &mut parts),
        }
    }
    parts
}

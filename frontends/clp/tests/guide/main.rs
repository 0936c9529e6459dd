//! The queries of clpBNR's guide, from the folder that `SUREBOX_CORPUS` names, against its answers.
//!
//! With `--nocapture` it prints the counts, and each query that disagrees.

mod judge;
mod reader;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use surebox_clp::{Program, Settings};

use judge::Reply;
use reader::Part;

const PRELUDE: &str = concat!(
    ":- use_module(library(clpBNR)).\n",
    include_str!("omitted.pl")
);

/// Only a query that would not end meets it.
const TIME_LIMIT: Duration = Duration::from_secs(60);
/// How many answers are looked through for those of the guide.
const MOST_ANSWERS: usize = 12;

/// Queries with these words concern clpBNR's own flags, statistics or tracing.
const OWN_AFFAIRS: [&str; 6] = [
    "set_prolog_flag",
    "clpStatistic",
    "trace",
    "debug",
    "watch(",
    "listing(",
];

/// The section whose queries show what those flags do.
const FLAGS_SECTION: &str = "Environment Flags";

/// The guide's text has the reader change its program for these, which are told by their replies.
const EDITS: [(&str, &str, &str); 2] = [
    ("ev(lin,ce,800)", "wait_cycles(0)", "wait_cycles(1)"),
    ("ev(lin,c2,220)", "TCLCL=200", "TCLCL=220"),
];

/// The variable for the optimum, if the query moves to an optimal point. Which one, of several, is open.
fn optimum_of(query: &str) -> Option<&str> {
    if query.contains("pack_") {
        return Some("Required");
    }
    let arguments = reader::split_outside_brackets(query.split_once("imize(")?.1);
    let place = if query.contains("lin_m") { 2 } else { 1 };
    Some(arguments.get(place)?.trim())
}

/// The clauses of each predicate.
type Definitions = BTreeMap<String, Vec<String>>;

/// A listing replaces the predicates that it defines, unless it only repeats some of their clauses.
/// One that reprints a predicate of the library is passed over, as is a clause that does not parse.
fn define(definitions: &mut Definitions, listing: &[(String, String)], library: &Program) {
    let mut new = Definitions::new();
    for (predicate, clause) in listing {
        let is_built_in = library
            .query(&format!("current_predicate({predicate})"))
            .unwrap()
            .next()
            .is_some();
        if !is_built_in && Program::read("", clause.as_bytes()).is_ok() {
            new.entry(predicate.clone())
                .or_default()
                .push(clause.clone());
        }
    }
    for (predicate, clauses) in new {
        let old = definitions.entry(predicate).or_default();
        if !clauses
            .iter()
            .all(|clause| old.iter().any(|x| x.trim() == clause.trim()))
        {
            *old = clauses;
        }
    }
}

fn check(program: &Program, query: &str, reply: &Reply) -> Result<(), String> {
    let (cancel, (_running, ended)) = (Arc::new(AtomicBool::new(false)), mpsc::channel::<()>());
    let settings = Settings::default().threads(1).cancel(cancel.clone());
    std::thread::spawn(move || {
        let _ = ended.recv_timeout(TIME_LIMIT);
        cancel.store(true, Relaxed);
    });
    let mut stream = program
        .query_with(query, settings)
        .map_err(|error| error.to_string())?;
    let mut answers = Vec::new();
    let mut output = String::new();
    while answers.len() < MOST_ANSWERS
        && (reply.is_whole || answers.is_empty() || !reply.admits(&answers, &output))
    {
        let next = stream.next();
        output += &stream.take_output();
        match next {
            Some(Ok(answer)) => answers.push(answer),
            Some(Err(_)) if reply.is_error => return Ok(()),
            Some(Err(error)) => return Err(error.to_string()),
            None => break,
        }
    }
    let shown: Vec<_> = answers
        .iter()
        .take(3)
        .map(|x| x.to_string().replace('\n', " "))
        .collect();
    let agrees = !reply.is_error && reply.admits(&answers, &output);
    agrees
        .then_some(())
        .ok_or_else(|| format!("{output}{} answers: {}", answers.len(), shown.join(" ; ")))
}

#[test]
fn nine_in_ten_queries_agree() {
    let Some(root) = std::env::var_os("SUREBOX_CORPUS") else {
        return eprintln!("skipped: SUREBOX_CORPUS is not set");
    };
    let folder = std::fs::read_dir(Path::new(&root).join("corpus/clpbnr-guide")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let chapters: Vec<_> = paths
        .iter()
        .map(|path| reader::parts(&std::fs::read_to_string(path).unwrap()))
        .collect();
    let library = Program::read("", b"").unwrap();
    let define_all = |definitions: &mut Definitions, parts: &[Part]| {
        for part in parts {
            if let Part::Listing(listing) = part {
                define(definitions, listing, &library);
            }
        }
    };
    // A query may use what another chapter defines, or what its own defines later.
    let mut everything = Definitions::new();
    chapters
        .iter()
        .for_each(|parts| define_all(&mut everything, parts));
    let (mut total, mut counted, mut agreeing) = (0, 0, 0);
    for parts in &chapters {
        let (mut definitions, mut program, mut source) =
            (everything.clone(), library.clone(), String::new());
        define_all(&mut definitions, parts);
        let mut earlier = Definitions::new();
        for part in parts {
            let Part::Query(section, query, lines) = part else {
                define_all(&mut earlier, std::slice::from_ref(part));
                definitions.extend(earlier.clone());
                continue;
            };
            total += 1;
            if section == FLAGS_SECTION || OWN_AFFAIRS.iter().any(|word| query.contains(word)) {
                continue;
            }
            let clauses = definitions.values().flatten().map(String::as_str);
            let mut text = String::from_iter([PRELUDE].into_iter().chain(clauses));
            for (_, old, new) in EDITS.iter().filter(|edit| lines.concat().contains(edit.0)) {
                text = text.replace(old, new);
            }
            if text != source {
                (program, source) = (Program::read("guide.pl", text.as_bytes()).unwrap(), text);
            }
            counted += 1;
            let reply = optimum_of(query)
                .into_iter()
                .fold(Reply::new(lines), Reply::only);
            match check(&program, query, &reply) {
                Ok(()) => agreeing += 1,
                Err(found) => println!(
                    "?- {}\n  guide: {}\n  found: {found}",
                    query.replace('\n', " "),
                    lines.join(" ")
                ),
            }
        }
    }
    println!("{total} queries, {counted} counted, {agreeing} agree");
    assert!(counted > 400 && 10 * agreeing >= 9 * counted);
}

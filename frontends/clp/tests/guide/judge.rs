//! Whether our answers agree with the guide's.
//!
//! A range agrees if it meets the guide's and is not much wider. Terms agree symbol by symbol, with
//! their numbers compared in that way. Each of the guide's answers must agree with one of ours, and
//! each of ours with one of the guide's, unless its list was cut short.

use std::collections::HashMap;

use surebox_clp::Answer;

use crate::reader::split_outside_brackets;

/// The guide's search stops at six digits, and its clusters and optimisers lie further off.
const MISS: f64 = 1e-3;
/// The guide's default bounds stand for none.
const FAR: f64 = 1e15;

type Range = (f64, f64);

#[derive(Debug, PartialEq)]
enum Token {
    Number(Range),
    Variable(String),
    /// The rest was left out.
    Ellipsis,
    Other(char),
}

fn number(text: &str) -> Option<f64> {
    let text = text.trim().replace("1.0Inf", "inf");
    match text.split_once('r') {
        Some((top, bottom)) => Some(top.parse::<f64>().ok()? / bottom.parse::<f64>().ok()?),
        None => text.parse().ok(),
    }
}

fn ends(text: &str) -> Option<(Range, &str)> {
    let (inside, rest) = text.split_once([')', ']'])?;
    let (low, high) = inside.split_once(',')?;
    Some(((number(low)?, number(high)?), rest))
}

/// A number, a range or a domain at the start of the text, and the rest.
fn range(text: &str) -> Option<(Range, &str)> {
    if let Some(inside) = ["_[", "_(", "real(", "integer("]
        .iter()
        .find_map(|start| text.strip_prefix(start))
    {
        return ends(inside);
    } else if let Some(rest) = text.strip_prefix("boolean") {
        return Some(((0.0, 1.0), rest));
    }
    let limit = text.find("...").unwrap_or(text.len()).min(400);
    let (length, value) = (1..=limit)
        .rev()
        .find_map(|end| Some((end, number(text.get(..end)?)?)))?;
    let Some(rest) = text[length..].strip_prefix("...") else {
        return Some(((value, value), &text[length..]));
    };
    let last_place = 10f64.powi(-(text[..length].split_once('.').map_or(0, |x| x.1.len()) as i32));
    Some(((value - last_place, value + last_place), rest))
}

fn tokens(text: &str) -> Vec<Token> {
    let (text, mut tokens) = (text.replace([' ', '\n', '\''], ""), Vec::new());
    let mut rest = text.as_str();
    while let Some(first) = rest.chars().next() {
        let word = rest
            .find(|c: char| !c.is_alphanumeric() && c != '_')
            .unwrap_or(rest.len());
        let is_sign = "+-".contains(first)
            && match tokens.last() {
                Some(Token::Other(c)) => c.is_alphanumeric() || *c == ')',
                last => last.is_some(),
            };
        if rest.starts_with("...")
            || rest.starts_with("|...")
            || rest.trim_start_matches('|').starts_with('…')
        {
            tokens.push(Token::Ellipsis);
            break;
        } else if let Some((range, after)) = range(rest).filter(|_| !is_sign) {
            tokens.push(Token::Number(range));
            rest = after;
        } else if first == '_' || first.is_uppercase() {
            tokens.push(Token::Variable(rest[..word].into()));
            rest = &rest[word..];
        } else {
            let length = word.max(first.len_utf8());
            tokens.extend(rest[..length].chars().map(Token::Other));
            rest = &rest[length..];
        }
    }
    tokens.retain(|token| !matches!(token, Token::Other('(' | ')')));
    tokens
}

fn ranges_agree(ours: Range, (low, high): Range) -> bool {
    let (low, high) = (
        if low < -FAR { f64::NEG_INFINITY } else { low },
        if high > FAR { f64::INFINITY } else { high },
    );
    let size = [low, high]
        .into_iter()
        .filter(|x| x.is_finite())
        .fold(1.0, |size, x| x.abs().max(size));
    let (miss, width) = (
        MISS * size,
        Some(high - low).filter(|x| x.is_finite()).unwrap_or(0.0),
    );
    ours.0 <= high + miss
        && ours.1 >= low - miss
        && ours.0 >= low - width - miss
        && ours.1 <= high + width + miss
}

/// One answer of the guide: the text that each variable is given.
pub struct Expected(HashMap<String, String>);

impl Expected {
    fn new(text: &str) -> Self {
        let binding = |item: &str| {
            // A domain may come in brackets with its constraints, or after a stray `X = `.
            let item = item
                .trim()
                .strip_prefix('(')
                .map_or(item.trim(), |x| split_outside_brackets(x)[0]);
            let (name, value) = item.split_once(" = ").or(item.split_once("::"))?;
            let value = value.strip_prefix(&format!("{name}::")).unwrap_or(value);
            Some((name.trim().to_string(), value.trim().to_string()))
        };
        let items = split_outside_brackets(text).into_iter();
        Self(items.filter_map(binding).collect())
    }

    fn agrees(&self, ours: &[Token], theirs: &str, depth: usize) -> bool {
        let theirs = tokens(theirs);
        if let [Token::Variable(other)] = &theirs[..] {
            return self
                .0
                .get(other)
                .is_none_or(|text| depth > 50 || self.agrees(ours, text, depth + 1));
        }
        let known = theirs.iter().position(|token| *token == Token::Ellipsis);
        let pair_agrees = |(own, other): (&Token, &Token)| match (own, other) {
            (Token::Number(own), Token::Number(other)) => ranges_agree(*own, *other),
            (Token::Variable(_), Token::Number((low, high))) => *low < -FAR && *high > FAR,
            (Token::Number(_) | Token::Variable(_), Token::Variable(name)) => {
                self.agrees(std::slice::from_ref(own), name, depth)
            }
            _ => own == other,
        };
        known.map_or(ours.len() == theirs.len(), |known| ours.len() >= known)
            && ours
                .iter()
                .zip(&theirs[..known.unwrap_or(theirs.len())])
                .all(pair_agrees)
    }

    fn admits(&self, answer: &Answer) -> bool {
        self.0
            .iter()
            .filter(|(name, _)| !name.starts_with('_'))
            .all(|(name, theirs)| {
                let ours = match answer.get(name).map(|value| (value.range(), value)) {
                    Some((Some(range), _)) => vec![Token::Number((range.lo(), range.hi()))],
                    Some((None, value)) => tokens(&value.to_string()),
                    None => vec![Token::Variable(name.clone())],
                };
                self.agrees(&ours, theirs, 0)
            })
    }
}

/// What the guide shows after a query.
#[derive(Default)]
pub struct Reply {
    pub is_error: bool,
    pub answers: Vec<Expected>,
    /// Whether it asked for every answer.
    pub is_whole: bool,
    output: String,
}

impl Reply {
    pub fn new(lines: &[String]) -> Self {
        let (mut reply, mut answer) = (Self::default(), String::new());
        for line in lines
            .iter()
            .map(|line| line.split("  %").next().unwrap_or("").trim())
        {
            let start = line.trim_start_matches('(');
            let after_name = start.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
            let is_binding = !start.starts_with(char::is_lowercase)
                && (after_name.starts_with(" = ")
                    || (after_name.starts_with("::")
                        && !line.contains("{real")
                        && line.ends_with([',', '.', ';'])));
            reply.is_error |= line.starts_with("ERROR");
            if reply.is_whole {
                break;
            }
            if line == "false." {
                reply.is_whole = true;
            } else if !is_binding && answer.is_empty() && !line.starts_with("true") {
                reply.output += line;
            } else if line.ends_with(';') || (line.ends_with('.') && !line.ends_with("= ....")) {
                reply.is_whole =
                    line.ends_with('.') && (!line.ends_with(" .") || line.ends_with("... ."));
                reply.answers.push(Expected::new(
                    &(std::mem::take(&mut answer) + &line[..line.len() - 1]),
                ));
            } else if is_binding || !answer.is_empty() {
                answer = answer + line + if line.ends_with("....") { "," } else { "" };
            }
        }
        reply
            .answers
            .extend((!answer.is_empty()).then(|| Expected::new(&answer)));
        reply.is_whole |= reply.answers.is_empty() && !lines.is_empty() && reply.output.is_empty();
        reply
    }

    /// Forgets all but one variable.
    pub fn only(mut self, name: &str) -> Self {
        self.answers
            .iter_mut()
            .for_each(|expected| expected.0.retain(|own, _| own == name));
        self
    }

    pub fn admits(&self, answers: &[Answer], output: &str) -> bool {
        // Written intervals have a form of their own in each system, and their digits depend on it.
        let is_plain = !self.output.contains(['{', '.']) || !self.output.contains(char::is_numeric);
        let bare = |text: &str| text.replace(char::is_whitespace, "");
        self.answers
            .iter()
            .all(|expected| answers.iter().any(|answer| expected.admits(answer)))
            && (!self.is_whole
                || answers
                    .iter()
                    .all(|answer| self.answers.iter().any(|expected| expected.admits(answer))))
            && if is_plain {
                bare(output).starts_with(&bare(&self.output))
            } else {
                !output.is_empty()
            }
    }
}

//! The ITF1788 vectors of Nehmeier, Kiesner and Heimlich, in the folder named by `SUREBOX_CORPUS`.

use std::collections::BTreeMap;
use std::path::Path;
use std::{env, fs};

use surebox_interval_core::{Interval, reverse};

use crate::oracle::ulps;

const TIGHTEST: Option<u64> = Some(0);
const ACCURATE: Option<u64> = Some(4);
const VALID: Option<u64> = None;

/// The operations in the files that `Interval` does not offer. Any other must have a check.
const NOT_OFFERED: &[&str] = &[
    "pos",
    "fma",
    "exp2",
    "exp10",
    "trunc",
    "roundTiesToEven",
    "roundTiesToAway",
    "less",
    "precedes",
    "strictLess",
    "strictPrecedes",
];

/// Vectors whose listed result is wider than the true one, with the true one. For a base of at
/// least 1/4 and at most 1, a power of at least 2 needs an exponent of at most -1/2.
const ERRATA: &[(&str, &str)] = &[
    (
        "powRev2 [0.25, 0.5] [2.0, infinity] [entire]",
        "[-infinity, -0.5]",
    ),
    (
        "powRev2 [0.25, 1.0] [2.0, infinity] [entire]",
        "[-infinity, -0.5]",
    ),
];

/// A decimal in these files means the nearest double.
fn number(text: &str) -> f64 {
    let text = text.trim().to_lowercase();
    let Some((sign, hexadecimal)) = text.split_once("0x") else {
        return text
            .parse()
            .unwrap_or_else(|_| panic!("not a number: {text}"));
    };
    let (digits, exponent) = hexadecimal.split_once('p').unwrap();
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let mantissa = u64::from_str_radix(&format!("{whole}{fraction}"), 16).unwrap() as f64;
    let exponent = exponent.parse::<i32>().unwrap() - 4 * fraction.len() as i32;
    let magnitude = mantissa * 2f64.powi(exponent / 2) * 2f64.powi(exponent - exponent / 2);
    if sign == "-" { -magnitude } else { magnitude }
}

/// The intervals, and the other words, on one side of a vector's `=`.
fn operands(text: &str) -> (Vec<Interval>, Vec<&str>) {
    let (mut intervals, mut words) = (Vec::new(), Vec::new());
    for part in text.split('[') {
        let (inside, after) = part.split_once(']').unwrap_or(("", part));
        match inside.split_once(',') {
            Some((lo, hi)) => intervals.push(Interval::try_new(number(lo), number(hi)).unwrap()),
            None if inside.is_empty() => {}
            None => intervals.push(format!("[{inside}]").parse().unwrap()),
        }
        words.extend(after.split_whitespace());
    }
    (intervals, words)
}

fn forward(name: &str, x: &[Interval], n: i32) -> Option<(Interval, Option<u64>)> {
    Some(match name {
        "neg" => (-x[0], TIGHTEST),
        "add" => (x[0] + x[1], TIGHTEST),
        "sub" => (x[0] - x[1], TIGHTEST),
        "mul" => (x[0] * x[1], TIGHTEST),
        "div" => (x[0] / x[1], TIGHTEST),
        "recip" => (x[0].recip(), TIGHTEST),
        "sqr" => (x[0].sqr(), TIGHTEST),
        "sqrt" => (x[0].sqrt(), TIGHTEST),
        "sign" => (x[0].sign(), TIGHTEST),
        "ceil" => (x[0].ceil(), TIGHTEST),
        "floor" => (x[0].floor(), TIGHTEST),
        "abs" => (x[0].abs(), TIGHTEST),
        "min" => (x[0].min(x[1]), TIGHTEST),
        "max" => (x[0].max(x[1]), TIGHTEST),
        "intersection" => (x[0].intersect(x[1]), TIGHTEST),
        "convexHull" => (x[0].hull(x[1]), TIGHTEST),
        "pown" => (x[0].powi(n), ACCURATE),
        "pow" => (x[0].pow(x[1]), ACCURATE),
        "exp" => (x[0].exp(), ACCURATE),
        "log2" => (x[0].log2(), ACCURATE),
        "log10" => (x[0].log10(), ACCURATE),
        "log" => (x[0].ln(), ACCURATE),
        "sin" => (x[0].sin(), ACCURATE),
        "cos" => (x[0].cos(), ACCURATE),
        "tan" => (x[0].tan(), ACCURATE),
        "asin" => (x[0].asin(), ACCURATE),
        "acos" => (x[0].acos(), ACCURATE),
        "atan" => (x[0].atan(), ACCURATE),
        "atan2" => (x[0].atan2(x[1]), ACCURATE),
        "sinh" => (x[0].sinh(), ACCURATE),
        "cosh" => (x[0].cosh(), ACCURATE),
        "tanh" => (x[0].tanh(), ACCURATE),
        "asinh" => (x[0].asinh(), ACCURATE),
        "acosh" => (x[0].acosh(), ACCURATE),
        "atanh" => (x[0].atanh(), ACCURATE),
        _ => return None,
    })
}

fn backward(name: &str, x: &[Interval], n: i32) -> Option<(Interval, Option<u64>)> {
    let within = |index: usize| x.get(index).copied().unwrap_or(Interval::ENTIRE);
    Some(match name.trim_end_matches("Bin").trim_end_matches("Ten") {
        "absRev" => (reverse::abs(x[0], within(1)), TIGHTEST),
        "sqrRev" => (reverse::sqr(x[0], within(1)), VALID),
        "mulRev" => (reverse::mul(x[1], x[0], within(2)), VALID),
        "pownRev" => (reverse::powi(x[0], within(1), n), VALID),
        "sinRev" => (reverse::sin(x[0], within(1)), VALID),
        "cosRev" => (reverse::cos(x[0], within(1)), VALID),
        "tanRev" => (reverse::tan(x[0], within(1)), VALID),
        "coshRev" => (reverse::cosh(x[0], within(1)), VALID),
        "powRev1" => (reverse::pow_base(x[1], x[2], x[0]), VALID),
        "powRev2" => (reverse::pow_exponent(x[1], x[0], x[2]), VALID),
        _ => return None,
    })
}

fn predicate(name: &str, x: &[Interval]) -> Option<bool> {
    Some(match name {
        "isEmpty" => x[0].is_empty(),
        "isEntire" => x[0].is_entire(),
        "equal" => x[0] == x[1],
        "subset" => x[0].is_subset(x[1]),
        "interior" => x[0].is_interior(x[1]),
        "disjoint" => !x[0].intersects(x[1]),
        _ => return None,
    })
}

fn measures(name: &str, x: Interval) -> Option<Vec<f64>> {
    Some(match name {
        "inf" => vec![x.lo()],
        "sup" => vec![x.hi()],
        "mid" => vec![x.mid()],
        "rad" => vec![x.rad()],
        "midRad" => vec![x.mid(), x.rad()],
        "wid" => vec![x.width()],
        "mag" => vec![x.mag()],
        "mig" => vec![x.mig()],
        _ => return None,
    })
}

fn encloses(found: Interval, expected: Interval, slack: Option<u64>) -> bool {
    let excess = ulps(found.lo(), expected.lo()).max(ulps(found.hi(), expected.hi()));
    expected.is_subset(found) && slack.is_none_or(|slack| excess <= slack)
}

/// What was found, if it is wrong.
fn failure(name: &str, arguments: &str, results: &str) -> Option<String> {
    let ((x, exponent), (expected, words)) = (operands(arguments), operands(results));
    let n = exponent.first().map_or(0, |n| n.parse().unwrap());
    if let Some((found, slack)) = forward(name, &x, n).or_else(|| backward(name, &x, n)) {
        return (!encloses(found, expected[0], slack)).then(|| format!("{found:?}"));
    }
    if let Some(found) = predicate(name, &x) {
        return (words != [found.to_string()]).then(|| found.to_string());
    }
    if let Some(found) = measures(name, x[0]) {
        // The standard gives the empty set NaN for a size, where `Interval` has a number.
        let agrees = |(&found, word): (&f64, &str)| {
            found == number(word) || x[0].is_empty() && word == "NaN"
        };
        return (!found.iter().zip(words).all(agrees)).then(|| format!("{found:?}"));
    }
    assert_eq!(name, "mulRevToPair", "this operation has no check");
    let found = x[1].div_pair(x[0]);
    (found != *expected).then(|| format!("{found:?}"))
}

fn without_comments(text: &str) -> String {
    let code = text
        .split("*/")
        .map(|part| part.split("/*").next().unwrap());
    let lines = code
        .flat_map(str::lines)
        .map(|line| line.split("//").next().unwrap());
    lines.collect::<Vec<_>>().join(" ")
}

#[test]
fn every_bare_vector_is_met() {
    let Some(root) = env::var_os("SUREBOX_CORPUS") else {
        return eprintln!("skipped: SUREBOX_CORPUS is not set");
    };
    let (mut counts, mut failures) = (BTreeMap::<String, usize>::new(), Vec::new());
    for file in fs::read_dir(Path::new(&root).join("itf1788")).unwrap() {
        let path = file.unwrap().path();
        if path.extension().is_none_or(|extension| extension != "itl") {
            continue;
        }
        for vector in without_comments(&fs::read_to_string(path).unwrap()).split([';', '{', '}']) {
            let Some((call, results)) = vector.split_once('=') else {
                continue;
            };
            let (name, arguments) = call.split_at(call.find('[').unwrap());
            let (name, decorated) = (
                name.trim(),
                vector.contains("]_") || vector.contains("[nai]"),
            );
            if decorated || NOT_OFFERED.contains(&name) {
                continue;
            }
            *counts.entry(name.into()).or_default() += 1;
            let erratum = ERRATA.iter().find(|(wrong, _)| *wrong == call.trim());
            let found = failure(name, arguments, erratum.map_or(results, |(_, right)| right));
            failures.extend(found.map(|found| format!("{}, but found {found}", vector.trim())));
        }
    }
    let total: usize = counts.values().sum();
    println!("{total} vectors: {counts:?}");
    assert!(total > 0, "no vectors were found");
    assert!(
        failures.is_empty(),
        "{} of {total} failed:\n{}",
        failures.len(),
        failures.join("\n")
    );
}

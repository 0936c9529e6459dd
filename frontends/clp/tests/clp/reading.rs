//! Syntax, its errors, and files as people save them.

use fastrand::Rng;
use surebox_clp::{Program, is_complete};

use crate::support::*;

#[test]
fn operators_and_literals() {
    check(
        "",
        r"
        1 - 2 - 3 = A - B, 2^3^4 = C^D ==> A = 1-2, B = 3, C = 2, D = 3^4
        -X^2 = -(Y), - 1 = -(Z), 2 - 1 = _ - W, integer(-1) ==> Y = X^2, Z = 1, W = 1
        X = [-, +|T], Y = (- = +), Z = f(a :- b) ==> X = [-, +|T], Y = (-) = (+), Z = f((a :- b))
        X = [0'a, 0''', 0'\n, 0x1F, 0b11, 1_000, 1r4, 1.5e3, 2E-1] ==> X = [97, 39, 10, 31, 3, 1000, 0.25, 1500, 0.2]
        X = 'a\x41\\101\\n' ==> X = 'aAA\n'
        ?- X = /* one */ 1. % the end ==> X = 1
    ",
    );
}

#[test]
fn what_is_written_reads_back_the_same() {
    fn term(rng: &mut Rng, depth: u32) -> String {
        const NAMES: [&str; 12] = [
            "-", "+", "^", "**", "*", "=", ":-", ",", "\\+", "mod", "f", "{}",
        ];
        let name = NAMES[rng.usize(..NAMES.len())];
        match if depth == 0 {
            rng.u8(..2)
        } else {
            rng.u8(1..6)
        } {
            0 => ["1", "-1", "-0.5", "1r3", "'A'", "[]", "a"][rng.usize(..7)].into(),
            1 => format!("'{}'", name.escape_default()),
            2 => format!("'{}'({})", name.escape_default(), term(rng, depth - 1)),
            3 => format!("[{}|{}]", term(rng, depth - 1), term(rng, depth - 1)),
            _ => format!(
                "'{}'({}, {})",
                name.escape_default(),
                term(rng, depth - 1),
                term(rng, depth - 1)
            ),
        }
    }
    let program = program("");
    for seed in 0..3000 {
        let original = term(&mut Rng::with_seed(seed), 3);
        let written = outcome(&program, &format!("writeq({original})"));
        let written = written.strip_suffix("true").unwrap();
        assert_eq!(
            outcome(&program, &format!("({written}) == {original}")),
            "true",
            "{original} as {written}"
        );
    }
}

#[test]
fn errors_name_the_place_and_the_cause() {
    let texts = [
        "a :- b\nc :- d.",
        "a :- b,\nc :- d.",
        "a, b.",
        "p(X) :- X>=-3.",
        "p(X) :- 0 < X < 1.",
        "p(X) :- X > .5.",
        "p(X) :- X > 1,5.",
        "p([1, 2).",
        "p (1).",
        "Parent(a).",
        "p('open).\nq.",
        "p(“a”).",
        "p. /* open",
        "p :- q",
        "s --> [a|b].",
        "3.",
        "p(1e5000).",
        "p(\u{1b}).",
    ];
    insta::assert_snapshot!(
        texts
            .map(|text| format!("{text:?}\n  {}\n", refusal(text)))
            .concat()
    );
}

#[test]
fn doubtful_spellings_get_a_warning() {
    let program = program("p(Speed, _Unused) :- Sped > -2^2.");
    let places: Vec<_> = program
        .warnings()
        .iter()
        .map(|warning| warning.to_string()[..31].to_owned())
        .collect();
    assert_eq!(
        places,
        [
            "test.clp:1:29: the sign belongs",
            "test.clp:1:3: this variable occ",
            "test.clp:1:22: this variable oc"
        ]
    );
}

#[test]
fn saved_forms_give_the_same_answer() {
    let clean =
        "% Résistance\np(X, Y) :-\n    X >= -0.001, X =< 2*3, X =\\= 6,\n    Y =:= 3^2 - 8/2.\n";
    let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| {
        format!("{mark}{clean}")
            .encode_utf16()
            .flat_map(bytes)
            .collect()
    };
    let edits = [
        ("% R", "\u{FEFF}% R"),
        ("% R", "#!/usr/bin/env surebox run\n% R"),
        ("\n", "\r\n"),
        ("\n", "\r"),
        (" ", "\t"),
        (" ", "\u{A0}"),
        (".\n", "."),
        ("0.001", "1E-3"),
        ("0.001", "1D-3"),
        ("0.001", "1.0e−3"),
        ("X", "Δx"),
        ("Y", "Été"),
        (" >= -", "≥−"),
        ("=<", "≤"),
        ("=\\=", "≠"),
        ("*", "×"),
        ("^2 -", "² −"),
        ("/", "÷"),
    ];
    let mut forms: Vec<Vec<u8>> = edits
        .iter()
        .map(|(from, to)| clean.replace(from, to).into())
        .collect();
    forms.push(clean.chars().map(|c| c as u8).collect());
    forms.extend([
        utf16("\u{FEFF}", u16::to_le_bytes),
        utf16("\u{FEFF}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
    ]);
    let expected = outcome(&program(clean), "p(X, Y)");
    assert!(expected.ends_with("6), Y = 5"), "{expected}");
    for form in forms {
        assert_ne!(form, clean.as_bytes());
        assert_eq!(
            outcome(&Program::read("saved.clp", &form).unwrap(), "p(X, Y)"),
            expected
        );
    }
    check("côté(α).", "côté(X) ==> X = α");
}

#[test]
fn a_query_is_complete_at_its_full_stop() {
    assert!(["a.", "a. % done", "'open"].into_iter().all(is_complete));
    assert!(
        !["a", "X = 1.5", "a % no.", "X = 'a.'", "a /* b."]
            .into_iter()
            .any(is_complete)
    );
}

//! Files as people save them give the same result as the clean file, in every reader.

use surebox_formats::decode;

use crate::support::*;

const MINIBEX: &str = "// café\nvariables\n x in [-9, 9];\n y;\nconstraints\n x*1000e-3 = -2;\n \
    y*y*y = 27; x <= y; y >= x;\nend\n";
const REALPAVER: &str = "# café\nVariables\n x in [-9, 9],\n y integer;\nConstraints\n \
    x*1000e-3 == -2,\n y*y*y == 27, x <= y, y >= x;\n";
const MARKET: &str =
    "%%MatrixMarket matrix coordinate real general\n% café\n2 2 2\n1 1 -2000e-3\n2 2 3\n";
const CSV: &str = "café, b\n-2000e-3, 0\n0, 3\n";

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

pub fn forms(clean: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{FEFF}{clean}");
    let latin1: Vec<u8> = clean.chars().map(|c| c as u8).collect();
    let curly_quote = latin1
        .iter()
        .map(|&byte| if byte == 0xE9 { 0x92 } else { byte })
        .collect();
    let texts = [
        clean.to_string(),
        marked.clone(),
        clean.replace('\n', "\r\n"),
        clean.replace('\n', "\r"),
        clean.replace('\n', " \n\n"),
        clean.replace(' ', "\t"),
        clean.replace(' ', "\u{A0}"),
        clean.trim_end().to_string(),
        format!("{clean}\x1A"),
        clean.to_uppercase(),
        clean.to_lowercase(),
        clean.replace("e-3", "E-3"),
        clean.replace("e-3", "D-3"),
        clean.replace(" x", " θ₁").replace('y', "débit"),
        clean
            .replace('-', "−")
            .replace('*', "×")
            .replace("<=", "≤")
            .replace(">=", "≥"),
    ];
    let encoded = [
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(clean, u16::to_le_bytes),
        utf16(clean, u16::to_be_bytes),
        latin1,
        curly_quote,
    ];
    texts
        .into_iter()
        .map(String::into_bytes)
        .chain(encoded)
        .collect()
}

#[test]
fn models() {
    for (name, clean) in [
        ("m.mbx", MINIBEX),
        ("M.RP", REALPAVER),
        ("-", MINIBEX),
        ("-", REALPAVER),
    ] {
        for bytes in forms(clean) {
            let model = load(name, bytes).model;
            assert_eq!(model.constraints().len(), 4);
            assert_isolated_solution(&model, &[-2.0, 3.0]);
        }
    }
}

#[test]
fn matrices() {
    for bytes in forms(MARKET).into_iter().chain(forms(CSV)) {
        assert_eq!(dense("-", bytes), points(&[[-2.0, 0.0], [0.0, 3.0]]));
    }
}

#[test]
fn a_stray_legacy_byte_leaves_the_rest_as_utf8() {
    assert_eq!(decode("f", b"\xCE\xB8 \x80 \xE9").unwrap(), "θ € é");
}

#[test]
fn places_count_characters_and_any_line_ending() {
    assert_refused(
        "m.mbx",
        "variables\r\n\rθé; ?",
        "3:5: unexpected character `?`",
    );
}

#[test]
fn binary_files_are_refused() {
    assert_refused("a.csv", b"PK\x03\x04\x14\x00\x06\x00", "1:6: a zero byte");
    assert_refused(
        "m.mbx",
        b"\xFF\xFEv\x00a",
        "1:1: the file is damaged UTF-16",
    );
}

#[test]
fn control_characters_never_reach_a_message() {
    assert!(!refusal("a.csv", "1,2\n3,4\x1B[2J").contains('\x1B'));
    assert!(!refusal("m.mbx", "variables \x1B[2J").contains('\x1B'));
}

//! `surebox linear`.

use insta::assert_snapshot;
use serde_json::json;

use crate::support::*;

fn linear(test: &str, a: &str, b: &str, options: &[&str]) -> Run {
    let b = scratch_file(&format!("{test}-b.csv"), b);
    surebox_with_input(&[&["linear", "-", &b], options].concat(), a)
}

#[test]
fn an_ill_conditioned_system_gets_all_its_digits() {
    assert_snapshot!(surebox(&["linear", "hilbert9-A.mtx", "hilbert9-b.mtx"]));
}

#[test]
fn tolerances_give_ranges() {
    assert_snapshot!(surebox(&["linear", "tolerances-A.csv", "tolerances-b.csv"]));
}

#[test]
fn the_tolerance_option_widens_both_sides() {
    let found = &linear("widened", "2", "6", &["--tolerance", "50%", "--json"]).json()["boxes"][0];
    let [lo, hi] = [0, 1].map(|end| found["bounds"][0][end].as_f64().unwrap());
    assert_eq!(found["kind"], "exists");
    assert!(
        (0.999..=1.0).contains(&lo) && (9.0..9.001).contains(&hi),
        "{found}"
    );
}

#[test]
fn decimals_are_exact_so_a_dependent_equation_is_recognised() {
    for b in ["0.5\n1.1\n1.6", "0.5,1.1,1.6"] {
        let run = linear("decimals", "0.1,0.2\n0.3,0.4\n0.4,0.6", b, &["--json"]);
        assert_eq!(
            run.json()["boxes"],
            json!([{"kind": "unique", "bounds": [[1.0, 1.0], [2.0, 2.0]]}])
        );
    }
}

#[test]
fn an_inconsistent_system_has_no_box() {
    let run = linear("inconsistent", "1,1\n2,2", "1\n3", &["--json"]);
    assert_eq!((run.status, &run.json()["boxes"]), (0, &json!([])));
}

#[test]
fn a_matrix_that_may_be_singular_gets_no_proof() {
    assert_snapshot!(linear("singular", "1,1\n1,[0.5,2]", "1\n3", &[]));
}

#[test]
fn mismatched_sizes_name_both_files() {
    assert_snapshot!(surebox(&["linear", "hilbert9-A.mtx", "tolerances-b.csv"]));
}

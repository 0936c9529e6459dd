use std::time::Duration;

use surebox_benches::problems::Family;
use surebox_benches::replay::Tree;

const WORK: u64 = 1_000_000_000;

fn full_tree(depth: u32, leaf_depth: u32) -> Vec<(u32, u64)> {
    let below = if depth < leaf_depth {
        full_tree(depth + 1, leaf_depth)
    } else {
        Vec::new()
    };
    [&[(depth, WORK)][..], &below, &below].concat()
}

#[test]
fn the_speed_up_is_bound_by_the_cores_and_by_the_longest_path() {
    let tree = Tree::new(&full_tree(0, 11));
    assert_eq!(tree.speed_up(1, 0), 1.0);
    assert!((1.99..=2.0).contains(&tree.speed_up(2, 0)));
    assert!((14.0..=16.0).contains(&tree.speed_up(16, 0)));
    assert!((tree.speed_up(10_000, 0) - 4095.0 / 12.0).abs() < 1e-6);
    assert!(tree.speed_up(16, 20 * WORK) < 0.9 * tree.speed_up(16, 0));

    let chain: Vec<_> = (0..100).map(|depth| (depth, WORK)).collect();
    assert_eq!(Tree::new(&chain).speed_up(64, 0), 1.0);
}

#[test]
fn a_search_is_recorded_only_whole() {
    let model = Family::Katsura.model(6);
    let (tree, _) = Tree::record(&model, Duration::from_secs(600))
        .unwrap()
        .unwrap();
    let report = surebox_search::Solver::new(&model)
        .threads(1)
        .solve()
        .unwrap();
    assert_eq!(tree.nodes() as u64, report.nodes());
    assert!(Tree::record(&model, Duration::ZERO).unwrap().is_none());
}

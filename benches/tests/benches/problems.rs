use clap::ValueEnum;
use surebox_benches::problems::Family::{self, *};
use surebox_search::{Kind, Limits, Solver};

fn roots(family: Family, size: usize) -> Vec<Vec<f64>> {
    let report = Solver::new(&family.model(size)).solve().unwrap();
    assert!(
        report
            .regions()
            .iter()
            .all(|region| region.kind() == Kind::Unique),
        "{family}"
    );
    report
        .regions()
        .iter()
        .map(|region| region.bounds().midpoint())
        .collect()
}

#[test]
fn every_family_is_square_at_any_size() {
    for family in Family::value_variants() {
        for size in [1, 2, 3, 40] {
            let model = family.model(size);
            assert_eq!(
                (model.variables().len(), model.constraints().len()),
                (size, size),
                "{family}"
            );
        }
    }
}

#[test]
fn the_families_have_their_known_numbers_of_solutions() {
    let counts = [
        (Bratu, 10, 2),
        (Brown, 4, 2),
        (Brown, 5, 3),
        (BroydenBanded, 10, 1),
        (BroydenTridiagonal, 10, 2),
        (Eco, 5, 4),
        (Katsura, 5, 12),
        (Troesch, 10, 1),
    ];
    for (family, size, count) in counts {
        assert_eq!(roots(family, size).len(), count, "{family}-{size}");
    }
}

/// The two are one problem, as a differential and as an integral equation.
#[test]
fn the_discrete_boundary_and_integral_problems_share_their_solution() {
    let [a, b] = [DiscreteBoundary, DiscreteIntegral].map(|family| roots(family, 8).concat());
    assert!(
        a.len() == 8
            && b.len() == 8
            && a.iter()
                .zip(b)
                .all(|(a, b)| (a - b).abs() < 1e-10 && *a < -0.01)
    );
}

#[test]
fn large_sparse_families_are_proved_in_few_nodes_whatever_their_order() {
    for (family, size, count) in [
        (Bratu, 200, 2),
        (Grid, 47 * 47, 1),
        (Cube, 216, 1),
        (Resistors, 200, 1),
    ] {
        let model = family.shuffled_model(size, 1);
        let solver = Solver::new(&model)
            .threads(1)
            .limits(Limits::default().nodes(30));
        let report = solver.solve().unwrap();
        let kinds: Vec<_> = report.regions().iter().map(|x| x.kind()).collect();
        assert_eq!(kinds, vec![Kind::Unique; count], "{family}");
    }
}

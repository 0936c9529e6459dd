//! The built-in stages, compiled outside their crate: they need nothing that a user's stage lacks.

#![allow(dead_code, reason = "some of them are only compiled")]

use surebox_narrow::*;

#[path = "../src/stage/algebra.rs"]
mod algebra;
#[path = "../src/stage/cleared.rs"]
mod cleared;
#[path = "../src/stage/corners.rs"]
mod corners;
#[path = "../src/stage/elimination.rs"]
mod elimination;
#[path = "../src/stage/far_field.rs"]
mod far_field;
#[path = "../src/stage/interior_point.rs"]
mod interior_point;
#[path = "../src/stage/least_squares.rs"]
mod least_squares;
#[path = "../src/stage/local_search.rs"]
mod local_search;
#[path = "../src/stage/lower_bound.rs"]
mod lower_bound;
#[path = "../src/stage/monotonicity.rs"]
mod monotonicity;
#[path = "../src/stage/newton.rs"]
mod newton;
#[path = "../src/stage/outer_bound.rs"]
mod outer_bound;
#[path = "../src/stage/poles.rs"]
mod poles;
#[path = "../src/stage/quantifiers.rs"]
mod quantifiers;
#[path = "../src/stage/rays.rs"]
mod rays;
#[path = "../src/stage/redundant.rs"]
mod redundant;
#[path = "../src/stage/relaxation.rs"]
mod relaxation;
#[path = "../src/stage/shaving.rs"]
mod shaving;
#[path = "../src/stage/simplex.rs"]
mod simplex;
#[path = "../src/stage/tails.rs"]
mod tails;
#[path = "../src/stage/tight.rs"]
mod tight;

#[test]
fn copies_of_the_built_in_stages_narrow_as_they_do() {
    let mut model = Model::new();
    let [x, y, z] = ["x", "y", "z"].map(|name| model.variable(name, Interval::new(0.1, 3.0)));
    model.require((&x * &y + z.powi(2)).equals(&x + 1));
    model.require((&x * &z - y.powi(3)).equals(&y - 1));
    model.require((&y * &z + x.exp()).equals(&z + 3));
    let narrowed = |pipeline: Pipeline| {
        let problem = Problem::builder(&model).build().unwrap();
        let mut pruner = Pruner::builder().pipeline(pipeline).build(problem).unwrap();
        pruner.start(&model.domains()).unwrap();
        pruner.contract(None, |_| false).unwrap();
        pruner.variables().to_vec()
    };
    let copies = Pipeline::standard()
        .replace("elimination", elimination::Elimination::default())
        .replace("shaving", shaving::Shaving::default())
        .replace("newton", newton::Newton::default())
        .replace("relaxation", relaxation::Relaxation)
        .replace("simplex", simplex::Simplex::default());
    assert_eq!(narrowed(copies), narrowed(Pipeline::standard()));
    assert_ne!(narrowed(Pipeline::empty()), narrowed(Pipeline::standard()));
}

//! Families of square systems at any size, written from their published formulas.

use std::fmt;

use clap::ValueEnum;
use surebox_formats::read_model;
use surebox_narrow::{Constraint, Variable};
use surebox_search::{Interval, Limits, Model, Solver};

/// A family of `n` equations in `n` unknowns. MGH is the collection of Moré, Garbow and Hillstrom.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Family {
    /// u'' + exp(u) = 0 by central differences; two solutions
    Bratu,
    /// Brown's almost-linear function (MGH 27); two solutions if n is even, and three if odd
    Brown,
    /// Broyden's banded function (MGH 31); one solution
    BroydenBanded,
    /// Broyden's tridiagonal function (MGH 30); two solutions
    BroydenTridiagonal,
    /// -Δu = 20 - u³ on a cubic grid with zero boundary; one solution
    Cube,
    /// The discrete boundary value function (MGH 28); one solution
    DiscreteBoundary,
    /// The discrete integral equation (MGH 29); one solution
    DiscreteIntegral,
    /// Morgan's economics problem
    Eco,
    /// -Δu = 20 - u³ on a square grid with zero boundary; one solution
    Grid,
    /// Katsura's problem of magnetism
    Katsura,
    /// A network of cubic resistors, grounded at one node; one solution
    Resistors,
    /// The trigonometric function (MGH 26)
    Trigonometric,
    /// Troesch's problem, u'' = 10 sinh(10 u), by central differences; one solution
    Troesch,
    /// Yamamura's circuit of tunnel diodes
    Yamamura,
}

impl fmt::Display for Family {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.to_possible_value().ok_or(fmt::Error)?.get_name())
    }
}

/// The bracketed sum, which is 0 if there is no term.
fn sum(terms: impl Iterator<Item = String>) -> String {
    let terms: Vec<_> = terms.collect();
    if terms.is_empty() {
        "0".into()
    } else {
        format!("({})", terms.join(" + "))
    }
}

/// Equation `i` of -Δu = 20 - u³, on the first `n` points of the least grid that has so many.
fn poisson(dimensions: u32, i: usize, n: usize) -> String {
    let side = (1..n).find(|side| side.pow(dimensions) >= n).unwrap_or(n);
    let neighbours = (0..dimensions).flat_map(|axis| {
        let stride = side.pow(axis);
        let place = (i - 1) / stride % side;
        [
            (place > 0).then(|| i - stride),
            (place + 1 < side && i + stride <= n).then_some(i + stride),
        ]
    });
    let neighbours = sum(neighbours.flatten().map(|j| format!("x({j})")));
    format!(
        "{}*x({i}) - {neighbours} = (20 - x({i})^3)/{}^2",
        2 * dimensions,
        side + 1
    )
}

impl Family {
    /// The system as a Minibex file. `n` is at least 1.
    pub fn minibex(self, n: usize) -> String {
        let equations: String = (1..=n)
            .map(|i| format!("  {};\n", self.equation(i, n)))
            .collect();
        format!(
            "// {self}, with {n} unknowns\nVariables\n  x[{n}] in {};\nConstraints\n{equations}end\n",
            self.domain()
        )
    }

    /// The system as a model. It panics if `n` is 0, or beyond the reader's limits.
    pub fn model(self, n: usize) -> Model {
        let loaded = read_model(&format!("{self}.mbx"), self.minibex(n).as_bytes(), None);
        loaded.unwrap_or_else(|error| panic!("{error}")).model
    }

    /// The same, with its variables and its equations in a random order.
    pub fn shuffled_model(self, n: usize, seed: u64) -> Model {
        let (given, mut model) = (self.model(n), Model::new());
        let mut random = fastrand::Rng::with_seed(seed);
        let declare = |x: &Variable| model.variable(x.name(), x.domain());
        // All have one domain, so any may stand for any other.
        let mut variables: Vec<_> = given.variables().iter().map(declare).collect();
        let mut constraints = given.constraints().to_vec();
        random.shuffle(&mut variables);
        random.shuffle(&mut constraints);
        for constraint in constraints {
            let Constraint::Holds(expr, relation) = constraint else {
                unreachable!("each is an equation");
            };
            let expr = expr.substitute(|k| Some(variables[k].clone()));
            model.require(Constraint::Holds(expr, relation));
        }
        model
    }

    /// A box of this radius about the first solution found. It panics if there is none.
    pub fn box_about_root(self, n: usize, radius: f64) -> Vec<Interval> {
        let model = self.model(n);
        let report = Solver::new(&model)
            .threads(1)
            .limits(Limits::default().solutions(1))
            .solve();
        let report = report.expect("the model is well formed");
        report.regions()[0]
            .bounds()
            .iter()
            .map(|&x| x + Interval::new(-radius, radius))
            .collect()
    }

    fn domain(self) -> &'static str {
        match self {
            Self::Bratu => "[-1e8, 20]",
            Self::Brown | Self::Yamamura => "[-1e8, 1e8]",
            Self::Cube | Self::Grid => "[0, 10]",
            Self::Katsura => "[-1, 1]",
            Self::Trigonometric => "[-3, 3]",
            Self::Troesch => "[-10, 10]",
            _ => "[-100, 100]",
        }
    }

    /// Equation `i` of `n`, counted from 1.
    fn equation(self, i: usize, n: usize) -> String {
        // The boundary values are 0, and the mesh has `m` steps.
        let x = |j: usize| {
            if (1..=n).contains(&j) {
                format!("x({j})")
            } else {
                "0".into()
            }
        };
        let (before, own, after, m) = (x(i - 1), x(i), x(i + 1), n + 1);
        let total = |last: usize| sum((1..=last).map(x));
        let cube = |j: usize| format!("({} + {j}/{m} + 1)^3", x(j));
        match self {
            Self::Bratu => format!("{before} - 2*{own} + {after} + exp({own})/{m}^2 = 0"),
            Self::Brown if i < n => format!("{own} + {} = {m}", total(n)),
            Self::Brown => format!("{} = 1", (1..=n).map(x).collect::<Vec<_>>().join("*")),
            Self::BroydenBanded => {
                let band = (i.saturating_sub(5).max(1)..=n.min(i + 1)).filter(|&j| j != i);
                format!(
                    "{own}*(2 + 5*{own}^2) + 1 - {} = 0",
                    sum(band.map(|j| format!("{0}*(1 + {0})", x(j))))
                )
            }
            Self::BroydenTridiagonal => {
                format!("(3 - 2*{own})*{own} - {before} - 2*{after} + 1 = 0")
            }
            Self::Cube => poisson(3, i, n),
            Self::DiscreteBoundary => {
                format!("2*{own} - {before} - {after} + {}/(2*{m}^2) = 0", cube(i))
            }
            Self::DiscreteIntegral => {
                let left = sum((1..=i).map(|j| format!("{j}/{m}*{}", cube(j))));
                let right = sum((i + 1..=n).map(|j| format!("{}/{m}*{}", m - j, cube(j))));
                format!(
                    "{own} + ({}/{m}*{left} + {i}/{m}*{right})/(2*{m}) = 0",
                    m - i
                )
            }
            Self::Eco if i < n => {
                let products = sum((1..n - i).map(|j| format!("{}*{}", x(j), x(j + i))));
                format!("({own} + {products})*{} = {i}", x(n))
            }
            Self::Eco => format!("{} + 1 = 0", total(n - 1)),
            Self::Grid => poisson(2, i, n),
            // The unknowns are u(0) to u(n - 1), and u(-k) is u(k).
            Self::Katsura if i < n => {
                let (last, shift) = (n as isize - 1, i as isize - 1);
                let u = |k: isize| x(k.unsigned_abs() + 1);
                let product = |k: isize| match k.abs() == (shift - k).abs() {
                    true => format!("{}^2", u(k)),
                    false => format!("{}*{}", u(k), u(shift - k)),
                };
                format!("{} = {own}", sum((shift - last..=last).map(product)))
            }
            Self::Katsura => format!("{} + 2*{} = 1", x(1), sum((2..=n).map(x))),
            Self::Resistors => {
                let linked = [1, 7, 30]
                    .into_iter()
                    .flat_map(|step| [i.wrapping_sub(step), i + step]);
                let flow = |j: usize| {
                    format!("{0}*({own} - {1}) + ({own} - {1})^3", 1 + (i + j) % 9, x(j))
                };
                let flows = sum(linked.filter(|j| (1..=n).contains(j)).map(flow));
                let ground = if i == 1 { &own } else { "0" };
                format!("{flows} + {ground} = ({} - 2)/10", i % 5)
            }
            Self::Trigonometric => {
                let cosines = sum((1..=n).map(|j| format!("cos({})", x(j))));
                format!("{n} - {cosines} + {i}*(1 - cos({own})) - sin({own}) = 0")
            }
            Self::Troesch => {
                let after = if i == n { "1" } else { &after };
                format!("2*{own} + 10*sinh(10*{own})/{m}^2 - {before} - {after} = 0")
            }
            Self::Yamamura => format!(
                "2.5*{own}^3 - 10.5*{own}^2 + 11.8*{own} + {} = {i}",
                total(n)
            ),
        }
    }
}

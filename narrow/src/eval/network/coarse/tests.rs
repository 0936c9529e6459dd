//! Each kernel keeps a planted point, in ranges from one float wide to far wider than their middle.

use fastrand::Rng;
use surebox_interval_core::lanes::{Isa, Kernel, Lanes};

use super::cells::{Bound, Cells, HIGHEST_POWER, LARGEST, Term, margin};

/// A float of few digits, which is 0, ordinary, or near either end of what fits.
fn float(rng: &mut Rng) -> f64 {
    let reach = [0, 3, 3, 20, 75][rng.usize(..5)];
    let size = f64::from(rng.i32(-4000..4000) as f32 / 999.0)
        * 2f64.powi(rng.i32(-2 * reach..=reach.min(28)));
    if rng.u8(..12) == 0 {
        0.0
    } else {
        f64::from(size as f32)
    }
}

fn bound(x: f64, rng: &mut Rng) -> f32 {
    let room = [0.0, 0.0, x.abs() * rng.f64(), float(rng).abs(), -x][rng.usize(..5)].max(0.0);
    let near = (x + room) as f32;
    if f64::from(near) < x {
        near.next_up()
    } else {
        near
    }
}

struct Trial<'a>(&'a mut Rng);

impl Kernel for Trial<'_> {
    /// Whether a bound fell.
    type Output = bool;

    #[inline(always)]
    fn run<L: Lanes>(self) -> bool {
        let (rng, x, y) = (&mut self.0.fork(), float(self.0), float(self.0));
        let (kind, exponent, factor) = (
            rng.u8(..4),
            rng.u32(2..=HIGHEST_POWER),
            f64::from(rng.i32(-40..40) | 1) / 3.0,
        );
        // The errors of doubles are far below the room that the kernels leave.
        let point = [
            [x * y, x.powi(exponent as i32), factor * x + y][kind.min(2) as usize],
            x,
            y,
        ];
        let mut lanes = |x: f64| Bound(std::array::from_fn(|_| bound(x, rng)));
        let before = point.map(|x| [lanes(-x), lanes(x)]);
        if before
            .as_flattened()
            .iter()
            .any(|bound| bound.0.iter().any(|x| x.abs() > LARGEST))
        {
            return false;
        }
        let mut bounds = before;
        let mut cells = Cells::<L::Singles> {
            bounds: &mut bounds,
            least_width: surebox_interval_core::lanes::Singles::splat(0.0),
        };
        let terms = [(1, factor), (2, 1.0), (0, -1.0)]
            .map(|(cell, factor)| Term::new(cell, factor, margin(9)));
        match (kind, rng.bool()) {
            (0, true) => cells.multiply(0, 1, 2),
            (0, false) => cells.factor(0, 1, 2),
            (1, true) => cells.narrow(0, cells.power(1, exponent)),
            (1, false) => cells.extract_root(0, 1, exponent),
            (3, _) => {
                let sum = super::steps::sum(y.into(), &[(factor.into(), 1)]).unwrap();
                cells.map(0, &sum.terms[0], sum.constant);
            }
            (_, true) => cells.add([super::above(0.0); 2], &terms),
            (_, false) => {
                cells.balance([super::above(0.0); 2], &terms, &mut [Default::default(); 3])
            }
        }
        assert_eq!(cells.live(), u8::MAX, "{kind} {exponent} {point:?}");
        for (x, [below, above]) in point.iter().zip(&bounds) {
            let holds =
                |lane: usize| -x <= f64::from(below.0[lane]) && *x <= f64::from(above.0[lane]);
            assert!(
                (0..8).all(holds),
                "{kind} {exponent} {point:?} {:?} {:?}",
                below.0,
                above.0
            );
        }
        (before.as_flattened().iter().zip(bounds.as_flattened())).any(|(a, b)| a.0 != b.0)
    }
}

#[test]
fn no_kernel_loses_a_point() {
    for isa in Isa::available() {
        let mut rng = Rng::with_seed(1);
        let gains = (0..20_000).filter(|_| isa.run(Trial(&mut rng))).count();
        assert!(gains > 10_000, "{gains}");
    }
}

#[test]
fn an_equation_in_any_unit_has_steps() {
    for (unit, ratio, has_steps) in [(1e15, 3.0, true), (1e-15, 3.0, true), (1.0, 1e20, false)] {
        let mut model = crate::Model::new();
        let domain = surebox_interval_core::Interval::new(-9.0, 9.0);
        let [x, y] = ["x", "y"].map(|name| model.variable(name, domain));
        model.require((unit * (&x * &y - &x + ratio * y.powi(2))).equals(unit));
        let problem = crate::Problem::builder(&model).build().unwrap();
        assert_eq!(
            super::compile(&problem.program).is_some(),
            has_steps,
            "{unit} {ratio}"
        );
    }
}

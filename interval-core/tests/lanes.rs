//! Each instruction set's kernels, held against scalar `Interval`.

use fastrand::Rng;
use surebox_interval_core::Interval;
use surebox_interval_core::lanes::{Factor, Isa, Kernel, Lanes, Pack};

const OPERATIONS: usize = 28;
const POWERS: [u32; 6] = [1, 2, 3, 4, 6, 7];

struct Apply<'a> {
    operation: usize,
    operands: &'a [Pack; 3],
    factor: &'a Factor,
}

impl Kernel for Apply<'_> {
    type Output = Pack;

    #[inline(always)]
    fn run<L: Lanes>(self) -> Pack {
        let [x, y, z] = self.operands;
        let (a, b, c) = (L::load(x), L::load(y), L::load(z));
        let result = match self.operation {
            0 => a + b,
            1 => a * b,
            2 => a.quotient(b),
            3 => a.sqrt(),
            4 => a.abs(),
            5 => a.exp(),
            6 => a.ln(),
            7 => a.sin(),
            8 => a.cos(),
            9 => a.add_scaled(self.factor, y),
            10 => -a.meet(b),
            11 => a.mul_reverse(b, c),
            12 => a.abs_reverse(b),
            13 => a.sin_reverse(b),
            14 => a.cos_reverse(b),
            15 => a.within_slack(self.factor, y),
            16..22 => a.power(POWERS[self.operation - 16]),
            _ => a.power_reverse(POWERS[self.operation - 22], b),
        };
        let mut pack = *x;
        result.store(&mut pack);
        // An empty lane must be reported as one.
        for lane in (0..Pack::WIDTH).filter(|lane| L::ALL >> lane & 1 == 1) {
            assert_eq!(
                pack.get(lane).is_empty(),
                result.empty() >> lane & 1 == 1,
                "{}",
                self.operation
            );
        }
        pack
    }
}

fn moderate(rng: &mut Rng) -> f64 {
    (rng.f64() - 0.5) * [1.0, 2.0, 20.0][rng.usize(..3)]
}

fn extreme(rng: &mut Rng) -> f64 {
    let size = match rng.u8(..8) {
        0 => [0.0, 1.0, f64::INFINITY, f64::MAX, f64::MIN_POSITIVE, 5e-324][rng.usize(..6)],
        1 => 10f64.powf(rng.f64() * 630.0 - 322.0),
        2 => f64::from(rng.u32(..700_000) >> rng.u8(..20)) * std::f64::consts::FRAC_PI_2,
        3 => 10f64.powf(rng.f64() * 18.0 - 2.0),
        4 => 0.0,
        _ => moderate(rng),
    };
    if rng.bool() { size } else { -size }
}

fn interval(rng: &mut Rng, number: fn(&mut Rng) -> f64) -> Interval {
    loop {
        let a = number(rng);
        let b = [a, a + rng.f64(), number(rng), number(rng)][rng.usize(..4)];
        let x = Interval::new(a.min(b), a.max(b));
        if !x.is_empty() {
            return x;
        }
    }
}

/// Calls `check` with each lane's result and the scalar one.
fn compare(number: fn(&mut Rng) -> f64, check: impl Fn(usize, Interval, Interval) -> bool) {
    let mut rng = Rng::with_seed(1788);
    for round in 0..40_000 {
        let operation = round % OPERATIONS;
        let mut operands = [Pack::splat(Interval::ZERO); 3];
        for (pack, lane) in (0..3).flat_map(|pack| (0..Pack::WIDTH).map(move |lane| (pack, lane))) {
            let bounded = operation == 15 && pack == 0;
            operands[pack].set(
                lane,
                interval(&mut rng, if bounded { moderate } else { number }),
            );
        }
        let factor = std::iter::repeat_with(|| interval(&mut rng, number)).find_map(Factor::new);
        let factor = &factor.unwrap();
        for isa in Isa::available() {
            let wide = isa.run(Apply {
                operation,
                operands: &operands,
                factor,
            });
            for lane in 0..Pack::WIDTH {
                let operands = &operands.map(|pack| Pack::splat(pack.get(lane)));
                let scalar = Apply {
                    operation,
                    operands,
                    factor,
                }
                .run::<Interval>()
                .get(0);
                assert!(
                    check(operation, wide.get(lane), scalar),
                    "{} operation {operation} on {:?} and {factor:?}: {:?} against {scalar:?}",
                    isa.name(),
                    operands.map(|pack| pack.get(0)),
                    wide.get(lane),
                );
            }
        }
    }
}

#[test]
fn kernels_enclose_the_scalar_results() {
    // Scalar powers and reverses may be a few steps wide of the exact range themselves.
    let step_in = |x: f64| {
        (0..4).fold(x, |x, _| {
            if x.is_finite() && x != 0.0 {
                x.next_up()
            } else {
                x
            }
        })
    };
    compare(extreme, |operation, wide, scalar| {
        let core = Interval::new(step_in(scalar.lo()), -step_in(-scalar.hi()));
        // Fused operations round once where scalars round twice, and have their own test.
        [9, 15].contains(&operation) || scalar.is_subset(wide) || core.is_subset(wide)
    });
}

#[test]
fn kernels_are_nearly_as_tight() {
    compare(moderate, |_, wide, scalar| {
        let near = |a: f64, b: f64| a == b || (a - b).abs() <= 1e-11 * b.abs().max(1.0);
        near(wide.lo(), scalar.lo()) && near(wide.hi(), scalar.hi())
    });
}

#[test]
fn arithmetic_kernels_enclose_the_tightest_results_exactly() {
    let mut rng = Rng::with_seed(754);
    let factor = &Factor::new(Interval::ONE).unwrap();
    for round in 0..100_000 {
        let operands = &[(); 3].map(|()| Pack::splat(interval(&mut rng, extreme)));
        let operation = [0, 1, 2, 3, 11][round % 5];
        let tightest = Apply {
            operation,
            operands,
            factor,
        }
        .run::<Interval>()
        .get(0);
        for isa in Isa::available() {
            let wide = isa
                .run(Apply {
                    operation,
                    operands,
                    factor,
                })
                .get(0);
            let operands = operands.map(|pack| pack.get(0));
            assert!(
                tightest.is_subset(wide),
                "{isa:?} {operation} {operands:?}: {wide:?} {tightest:?}"
            );
        }
    }
}

#[test]
fn exact_zeros_keep_their_sign() {
    let operands = &[Pack::splat(Interval::new(0.0, 3.0)); 3];
    let factor = &Factor::new(Interval::point(0.3)).unwrap();
    for isa in Isa::available() {
        for operation in [0, 1, 2, 3, 7, 9, 17, 18] {
            assert_eq!(
                isa.run(Apply {
                    operation,
                    operands,
                    factor
                })
                .get(3)
                .lo(),
                0.0,
                "{isa:?} {operation}"
            );
        }
    }
}

#[test]
fn a_term_of_a_sum_survives_both_directions() {
    let mut rng = Rng::with_seed(2002);
    for _ in 0..100_000 {
        let [sum, x, coefficient] = [(); 3].map(|()| interval(&mut rng, extreme));
        let Some(factor) = &Factor::new(coefficient) else {
            continue;
        };
        let mut pick = |x: Interval| [x.lo(), x.hi()][rng.usize(..2)].clamp(f64::MIN, f64::MAX);
        let (addend, point, scale) = (pick(sum), pick(x), pick(coefficient));
        for isa in Isa::available() {
            let operands = &[sum, x, x].map(Pack::splat);
            let total = isa
                .run(Apply {
                    operation: 9,
                    operands,
                    factor,
                })
                .get(0);
            let nearest = point.mul_add(scale, addend);
            assert!(
                total.lo() <= nearest && nearest <= total.hi(),
                "{isa:?} {operands:?} {factor:?}"
            );

            let slack = Interval::point(scale) * point - coefficient * x;
            if x.is_bounded() {
                let operands = &[x, slack, x].map(Pack::splat);
                let left = isa
                    .run(Apply {
                        operation: 15,
                        operands,
                        factor,
                    })
                    .get(0);
                assert!(left.contains(point), "{isa:?} {x:?} {factor:?} {point}");
            }
        }
    }
}

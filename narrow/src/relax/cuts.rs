//! Inequalities that cut a point of the relaxation off: ranges, tangents and McCormick's planes.

use surebox_interval_core::Interval;

use super::forms::{Forms, curve};
use crate::Binary;
use crate::compile::graph::Function;
use crate::eval::network::Network;
use crate::eval::{Cell, Instruction};

/// A cut is kept if the point misses it by this share of the result's range.
const DEPTH: f64 = 0.01;

/// At every solution, the combination of cells lies in `range`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cut {
    pub(super) terms: [(Cell, f64); 3],
    pub(super) range: Interval,
    pub(super) depth: f64,
}

/// The cut of one instruction that `point` misses most.
pub(super) fn separate(
    instruction: &Instruction,
    network: &Network,
    forms: &Forms,
    point: &[f64],
) -> Option<Cut> {
    let function = instruction.function?;
    let ([a, b, _], result) = (instruction.operands, instruction.result);
    let [x, y, z] = [a, b, result].map(|cell| network.range(cell));
    if !(x.is_bounded() && y.is_bounded() && z.is_bounded()) || z.is_point() {
        return None;
    }
    let [u, v, w] = [a, b, result].map(|cell| forms.value(cell, point));
    let rated = |terms: [(Cell, f64); 3], range: Interval| {
        let value = terms[0].1 * w + terms[1].1 * u + terms[2].1 * v;
        let depth =
            (range.lo() - value).max(value - range.hi()) / (terms[0].1.abs() * (z.hi() - z.lo()));
        (depth > DEPTH && depth.is_finite()).then_some(Cut {
            terms,
            range,
            depth,
        })
    };
    let terms = |own: f64, first: f64, second: f64| [(result, own), (a, first), (b, second)];
    let shaped = match (function, curve(instruction, network)) {
        (_, Some((curve, operand))) => {
            let (range, at) = if operand == a { (x, u) } else { (y, v) };
            let inset = 1e-3 * (range.hi() - range.lo());
            let (slope, offsets) =
                curve.tangent(range, at.max(range.lo() + inset).min(range.hi() - inset))?;
            rated(
                if operand == a {
                    terms(1.0, -slope, 0.0)
                } else {
                    terms(1.0, 0.0, -slope)
                },
                offsets,
            )
        }
        (Function::Mul, _) => {
            plane([x, y], [u, v, w]).and_then(|(p, q, range)| rated(terms(1.0, -q, -p), range))
        }
        (Function::Div, _) => {
            plane([z, y], [w, v, u]).and_then(|(p, q, range)| rated(terms(-q, 1.0, -p), range))
        }
        (Function::Binary(function @ (Binary::Min | Binary::Max)), _) => {
            let sign = if function == Binary::Max { 1.0 } else { -1.0 };
            let terms = if sign * u > sign * v {
                terms(sign, -sign, 0.0)
            } else {
                terms(sign, 0.0, -sign)
            };
            rated(terms, Interval::new(0.0, f64::INFINITY))
        }
        _ => None,
    };
    shaped.or_else(|| rated(terms(1.0, 0.0, 0.0), z))
}

/// For `w = u * v`, the corner `(p, q)` whose plane the point misses most, if it misses one, with
/// the range of `w - q u - p v`, which is `(u - p)(v - q) - p q`.
fn plane([x, y]: [Interval; 2], [u, v, w]: [f64; 3]) -> Option<(f64, f64, Interval)> {
    let corners = [
        (x.lo(), y.lo(), 1.0),
        (x.hi(), y.hi(), 1.0),
        (x.lo(), y.hi(), -1.0),
        (x.hi(), y.lo(), -1.0),
    ];
    let miss = |&(p, q, side): &(f64, f64, f64)| side * (q * u + p * v - p * q - w);
    let (p, q, _) = corners
        .into_iter()
        .max_by(|a, b| miss(a).total_cmp(&miss(b)))
        .filter(|best| miss(best) > 0.0)?;
    Some((p, q, (x - p) * (y - q) - Interval::point(p) * q))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{config, range_and_point};

    proptest! {
        #![proptest_config(config())]

        #[test]
        fn a_plane_holds_every_product((x, u) in range_and_point(), (y, v) in range_and_point(), w in -99.0..99.0) {
            if let Some((p, q, range)) = plane([x, y], [x.mid(), y.mid(), w]) {
                let [u, v] = [u, v].map(Interval::point);
                prop_assert!(range.intersects(u * v - q * u - p * v));
            }
        }
    }
}

//! One Gauss-Seidel sweep of the preconditioned system.
//!
//! In each row the entries under other rows' pivots are nearly zero, so they are bounded together.
//! The row then narrows its own pivot and the free variables: equation 8 of Chiu and Lee.

use surebox_interval_core::Interval;
use surebox_interval_core::ball::Ball;
use surebox_propagate::{Context, Inconsistent};

use super::{Preconditioned, RHS, Row};
use crate::equation::narrow_terms;
use crate::point::{largest, vectorized};

/// The domains by position, laid out for vector loops.
struct Layout {
    /// The positions that are no row's pivot.
    free: Vec<usize>,
    /// The magnitude of each pivot variable, and 0 elsewhere.
    pivot_sizes: Vec<f64>,
    /// The midpoint and radius of each free variable, and 0 elsewhere.
    centres: Vec<f64>,
    radii: Vec<f64>,
    /// Whether a free variable is bounded on one side only, which a radius cannot express.
    has_half_lines: bool,
}

impl Preconditioned {
    pub fn narrow(&self, context: &mut Context<'_, Interval>) -> Result<(), Inconsistent> {
        let mut layout = self.layout(context.domains());
        self.bound_pivots(&mut layout);
        let mut terms = Vec::new();
        for (given, reduced) in self.given.iter().zip(&self.reduced) {
            let (row, variable) = (&reduced.row, self.variables[given.pivot - 1]);
            context.spend(row.len() as u64 / 8);
            let own_size = std::mem::take(&mut layout.pivot_sizes[given.pivot]);
            let pivot = *context.get(variable);
            let leak = vectorized(
                #[inline(always)]
                || {
                    layout.may_narrow(row, pivot).then(
                        #[inline(always)]
                        || row.weighted_magnitude(&layout.pivot_sizes),
                    )
                },
            );
            if let Some(leak) = leak {
                let positions = layout.free.iter().chain([&given.pivot]);
                terms.clear();
                terms.extend(
                    positions.map(|&position| (self.variables[position - 1], row.get(position))),
                );
                terms.retain(|term| term.1 != Interval::ZERO);
                narrow_terms(
                    &terms,
                    row.get(RHS) + Ball::new(0.0, leak).tight_interval(),
                    context,
                )?;
            }
            layout.pivot_sizes[given.pivot] = own_size.min(context.get(variable).mag());
        }
        Ok(())
    }

    fn layout(&self, domains: &[Interval]) -> Layout {
        let zeros = || vec![0.0; self.width()];
        let mut layout = Layout {
            free: Vec::new(),
            pivot_sizes: zeros(),
            centres: zeros(),
            radii: zeros(),
            has_half_lines: false,
        };
        let mut is_pivot = vec![false; self.width()];
        self.given
            .iter()
            .for_each(|given| is_pivot[given.pivot] = true);
        for (position, &variable) in (1..).zip(&self.variables) {
            let domain = domains[variable];
            if is_pivot[position] {
                layout.pivot_sizes[position] = domain.mag();
            } else {
                layout.free.push(position);
                layout.centres[position] = if domain.is_bounded() {
                    domain.mid()
                } else {
                    0.0
                };
                layout.radii[position] = domain.rad();
                layout.has_half_lines |= !domain.is_bounded() && !domain.is_entire();
            }
        }
        layout
    }

    /// Bounds unbounded pivot variables, which would otherwise spoil every row. When the pivot
    /// block is diagonally dominant, the largest of them is bounded by its own row.
    fn bound_pivots(&self, layout: &mut Layout) {
        let is_finite = |sizes: &[f64]| sizes.iter().all(|size| size.is_finite());
        if is_finite(&layout.pivot_sizes) || !is_finite(&layout.radii) {
            return;
        }
        let balls = layout.centres.iter().zip(&layout.radii);
        let mut known: Vec<f64> = balls
            .map(|(&centre, &radius)| Ball::new(centre, radius).tight_interval().mag())
            .collect();
        known[RHS] = 1.0;
        let mut others = vec![0.0; self.width()];
        self.given
            .iter()
            .for_each(|given| others[given.pivot] = 1.0);
        let bound = largest(
            self.given
                .iter()
                .zip(&self.reduced)
                .map(|(given, reduced)| {
                    let row = &reduced.row;
                    others[given.pivot] = 0.0;
                    let (leak, rest) = vectorized(
                        #[inline(always)]
                        || {
                            (
                                row.weighted_magnitude(&others),
                                row.weighted_magnitude(&known),
                            )
                        },
                    );
                    others[given.pivot] = 1.0;
                    let margin = (Ball::point(row.get(given.pivot).mig()).tight_interval()
                        - Ball::point(leak).tight_interval())
                    .lo();
                    if margin > 0.0 {
                        (Ball::point(rest).tight_interval() / margin).hi()
                    } else {
                        f64::INFINITY
                    }
                }),
        );
        layout
            .pivot_sizes
            .iter_mut()
            .for_each(|size| *size = size.min(bound));
    }
}

impl Layout {
    /// A cheap estimate of whether a row, whose pivot entry is near 1, can narrow anything.
    #[inline(always)]
    fn may_narrow(&self, row: &Row, pivot: Interval) -> bool {
        let spread = |mid: f64, _, radius: f64| if mid == 0.0 { 0.0 } else { mid.abs() * radius };
        let reach = row.sum(&self.radii, spread);
        if !pivot.is_bounded() || !reach.is_finite() {
            let is_open = |mid: f64, _, radius: f64| f64::from(mid != 0.0 && radius.is_infinite());
            return row.sum(&self.radii, is_open) <= 1.0 || self.has_half_lines;
        }
        let offset =
            row.sum(&self.centres, |mid, _, centre| mid * centre) + pivot.mid() - row.mid[RHS];
        // No free term is wider than the root of the sum of squares.
        let widest = row
            .sum(&self.radii, |mid, rad, radius| {
                spread(mid, rad, radius).powi(2)
            })
            .sqrt();
        reach + pivot.rad() - offset.abs() <= 2.0 * widest.max(pivot.rad())
    }
}

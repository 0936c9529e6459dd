//! Telling whether a state that release 0.1.0 saved belongs to a model, as it is read today.
//!
//! That release had no [`Op::Unsure`], so its identity of a model is that of today's without them.

use surebox_interval_core::Interval;

use super::Model;
use crate::expr::Walk;
use crate::{Constraint, Expr, Op};

/// The boxes that may be tried to show that one doubt never arises.
const MOST_BOXES: usize = 2000;

impl Model {
    /// Checks that a saved state with this [`identity`](Self::identity) may be resumed. The error
    /// ends the sentence "the checkpoint was made".
    #[doc(hidden)]
    pub fn admits(&self, identity: u128) -> Result<(), &'static str> {
        if identity == self.identity() {
            return Ok(());
        }
        let mut released = self.clone();
        for (place, constraint) in &self.released {
            released.constraints[*place] = constraint.clone();
        }
        if identity != released.without_doubts().identity() {
            return Err(self.correction.unwrap_or("for another model"));
        }
        let domains = self.domains();
        match self.doubts().iter().all(|x| never_arises(x, &domains)) {
            true => Ok(()),
            false => Err(
                "by an earlier release, which misread where a derivative, a power or a \
                          call in this model is defined; start the search again",
            ),
        }
    }

    /// Records what [`admits`](Self::admits) should say, as release 0.1.0 misread this model's text.
    #[doc(hidden)]
    pub fn note_misreading(&mut self, refusal: &'static str) {
        self.correction = Some(refusal);
    }

    /// Records that release 0.1.0 built the last constraint in another form, with the same meaning.
    #[doc(hidden)]
    pub fn note_released_form(&mut self, constraint: Constraint) {
        (self.released).extend(
            self.constraints
                .len()
                .checked_sub(1)
                .map(|last| (last, constraint)),
        );
    }

    /// The nodes that are [`Op::Unsure`].
    pub(super) fn doubts(&self) -> Vec<Expr> {
        let (mut walk, mut found) = (Walk::default(), Vec::new());
        self.for_each_expr(|expr| {
            if !expr.is_total() {
                walk.fold(expr, |node, _: &[()]| {
                    found.extend((*node.op() == Op::Unsure).then(|| node.clone()));
                });
            }
        });
        found
    }

    fn without_doubts(&self) -> Self {
        let mut walk = Walk::default();
        self.map(|expr| {
            walk.fold(expr, |node, operands: &[Expr]| match node.op() {
                Op::Unsure => operands[2].clone(),
                _ => node.with_operands(operands.to_vec()),
            })
        })
    }
}

/// Whether bisection shows that the margin of a doubt is positive throughout a box.
fn never_arises(doubt: &Expr, domains: &[Interval]) -> bool {
    let [margin, fallback, value] = doubt.operands() else {
        return false;
    };
    let (variables, mut pending) = (margin.variables(), vec![domains.to_vec()]);
    for _ in 0..MOST_BOXES {
        let Some(mut part) = pending.pop() else {
            return true;
        };
        let (range, is_defined) = margin.evaluate(&part);
        // With one formula on both sides, the margin may be there only to be undefined.
        if range.lo() > 0.0 && (is_defined || !fallback.is(value)) {
            continue;
        }
        let width = |variable: &usize| part.get(*variable).map_or(0.0, |x| x.width());
        let widest = variables
            .iter()
            .max_by(|a, b| width(a).total_cmp(&width(b)));
        let Some(&widest) = widest.filter(|variable| width(variable) > 0.0) else {
            return false;
        };
        let whole = part[widest];
        part[widest] = Interval::new(whole.lo(), whole.mid());
        pending.push(part.clone());
        part[widest] = Interval::new(whole.mid(), whole.hi());
        pending.push(part);
    }
    false
}

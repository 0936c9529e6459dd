//! The sides on which each term must be held. A wrong guess only weakens the relaxation.

use surebox_interval_core::Interval;

use crate::Problem;
use crate::eval::network::Network;

/// Whether a relaxation gains by taking a value too low, and by taking it too high.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::outer) struct Sides {
    pub(in crate::outer) low: bool,
    pub(in crate::outer) high: bool,
}

impl Sides {
    pub(super) const BOTH: Self = Self {
        low: true,
        high: true,
    };
    pub(super) const LOW: Self = Self {
        low: true,
        high: false,
    };

    /// The sides of an operand along which the value has this slope.
    pub(super) fn through(self, slope: Interval) -> Self {
        let (rises, falls) = (slope.hi() > 0.0, slope.lo() < 0.0);
        Self {
            low: (self.low && rises) || (self.high && falls),
            high: (self.high && rises) || (self.low && falls),
        }
    }

    fn add(&mut self, other: Self) {
        self.low |= other.low;
        self.high |= other.high;
    }
}

/// The sides of each cell of the program, but for those that only `skipped` needs.
pub(super) fn of_cells(problem: &Problem, network: &Network, skipped: Option<u32>) -> Vec<Sides> {
    let (program, tape) = (&problem.program, &problem.program.tape);
    let mut sides = vec![Sides::default(); tape.cell_count];
    for &(cell, _) in program.constrained.iter().filter(|x| Some(x.0) != skipped) {
        let allowed = program.allowed(cell);
        sides[cell as usize] = Sides {
            low: allowed.hi().is_finite(),
            high: allowed.lo().is_finite(),
        };
    }
    if let Some(objective) = problem.objective {
        let sign = if objective.rewritten.negated {
            -1.0
        } else {
            1.0
        };
        sides[objective.slot as usize].add(Sides::LOW.through(sign.into()));
    }
    for instruction in tape.instructions.iter().rev() {
        let own = sides[instruction.result as usize];
        let Some(function) = instruction.function else {
            for term in tape.sum(instruction).1 {
                sides[term.cell as usize].add(own.through(term.factor.value()));
            }
            continue;
        };
        let ranges = instruction.operands.map(|cell| network.range(cell));
        let is_regular = !function.has_jumps() && function.apply(&ranges).1;
        // Leaving a function's domain is a gain too.
        let slopes = if is_regular {
            function.slopes(&ranges)
        } else {
            [Interval::ENTIRE; 3]
        };
        for (cell, slope) in tape.operands(instruction).zip(slopes) {
            sides[cell as usize].add(own.through(slope));
        }
    }
    sides
}

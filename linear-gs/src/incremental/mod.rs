//! Solvers that take one equation at a time, and can take it back.
//!
//! Three parts cooperate, and each is sound alone:
//! - [`substitution`] eliminates among short equations, and keeps their zeros exact;
//! - [`preconditioned`] is Chiu and Lee's method, for the long ones;
//! - [`blocks`] notices when some equations determine their variables, and solves those to the
//!   last bit.

mod blocks;
mod narrowing;
mod preconditioned;
mod row;
mod substitution;

use dyn_clone::DynClone;
use surebox_interval_core::{DefaultMode, Interval};
use surebox_propagate::{Context, Inconsistent};

use crate::Equation;
use crate::verified::dependence::Dependence;
use blocks::Blocks;
use narrowing::{Agenda, Task};
use preconditioned::{Preconditioned, Update};
use substitution::Substitution;

/// How a new equation relates to the earlier ones. In every case it is kept, and narrows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Addition {
    /// No dependence on them was seen.
    Independent,
    /// It is proved to follow from them.
    Redundant,
    /// It seems to be a combination of them, but is neither proved nor refuted.
    Dependent,
    /// It is proved to contradict them.
    Inconsistent,
}

impl From<Dependence> for Addition {
    fn from(dependence: Dependence) -> Self {
        match dependence {
            Dependence::Redundant => Self::Redundant,
            Dependence::Contradictory => Self::Inconsistent,
            Dependence::Unproved => Self::Dependent,
        }
    }
}

/// A growing set of linear equations that narrows the domains of their variables.
///
/// Variables are indices into the caller's domains, and need no declaration: an equation may bring
/// new ones at any time. The solver holds no domains, so the caller undoes their narrowing.
///
/// # Contract
/// Narrowing never removes a solution of the equations, and [`Inconsistent`] means there is none.
pub trait LinearSolver: DynClone + Send + Sync {
    /// Adds an equation. Equations are numbered from 0 in the order added.
    fn add(&mut self, equation: Equation) -> Addition;

    /// Narrows by the equations added since the last call, and by those on the `changed` variables.
    fn narrow(
        &mut self,
        context: &mut Context<'_, Interval>,
        changed: &[usize],
    ) -> Result<(), Inconsistent>;

    /// Spends more time on the values found so far. Call it before reading an answer, then narrow.
    ///
    /// Values that were computed from earlier values, as along a recurrence, inherit their errors.
    fn sharpen(&mut self) {}

    /// The present state, which is the number of equations.
    fn mark(&mut self) -> usize;

    /// Restores exactly the state at `mark`. The mark can be used again; later ones cannot.
    fn undo(&mut self, mark: usize);

    /// An enclosure of the variable, if the equations are proved to allow it at most one value.
    fn value(&self, _variable: usize) -> Option<Interval> {
        None
    }

    /// Whether an equation is proved to hold when the variables take their [`value`](Self::value)s
    /// and the equations before it hold.
    fn is_satisfied(&self, _equation: usize) -> bool {
        false
    }
}

dyn_clone::clone_trait_object!(LinearSolver);

/// Where the parts stood before an equation was added.
#[derive(Clone, Copy, Debug)]
struct Checkpoint {
    substitution: usize,
    preconditioned: usize,
    blocks: usize,
}

/// The equations as given, and where each variable occurs.
#[derive(Clone, Debug, Default)]
struct Equations {
    list: Vec<Equation>,
    occurrences: Vec<Vec<usize>>,
}

impl Equations {
    fn containing(&self, variable: usize) -> &[usize] {
        self.occurrences.get(variable).map_or(&[], Vec::as_slice)
    }

    fn push(&mut self, equation: Equation) {
        for variable in equation.variables() {
            slot(&mut self.occurrences, variable).push(self.list.len());
        }
        self.list.push(equation);
    }

    fn truncate(&mut self, count: usize) {
        for equation in self.list.drain(count..) {
            for variable in equation.variables() {
                self.occurrences[variable].pop();
            }
        }
    }
}

/// The entry of a table that grows on demand.
fn slot<T: Default>(table: &mut Vec<T>, index: usize) -> &mut T {
    if table.len() <= index {
        table.resize_with(index + 1, T::default);
    }
    &mut table[index]
}

#[derive(Clone, Debug)]
struct Solver {
    equations: Equations,
    checkpoints: Vec<Checkpoint>,
    substitution: Substitution,
    preconditioned: Preconditioned,
    blocks: Blocks,
    agenda: Agenda,
    /// The first equation that contradicted the earlier ones.
    failed_at: Option<usize>,
}

impl Solver {
    fn new(update: Update) -> Self {
        Self {
            equations: Equations::default(),
            checkpoints: Vec::new(),
            substitution: Substitution::default(),
            preconditioned: Preconditioned::new(update),
            blocks: Blocks::default(),
            agenda: Agenda::default(),
            failed_at: None,
        }
    }

    fn add(&mut self, equation: Equation) -> Addition {
        let id = self.checkpoints.len();
        self.checkpoints.push(Checkpoint {
            substitution: self.substitution.mark(),
            preconditioned: self.preconditioned.rank(),
            blocks: self.blocks.mark(),
        });
        let is_finite = equation.is_finite();
        let mut addition = if is_finite {
            self.eliminate(&equation)
        } else {
            Addition::Dependent
        };
        self.equations.push(equation);
        self.agenda.push(Task::Given(id));
        if is_finite && addition != Addition::Inconsistent {
            addition = self.blocks.add(id, addition, &self.equations, |variable| {
                self.agenda.push(Task::Value(variable));
            });
        }
        if addition == Addition::Inconsistent {
            self.failed_at.get_or_insert(id);
        }
        addition
    }

    /// Offers the equation to the methods that suit it.
    fn eliminate(&mut self, equation: &Equation) -> Addition {
        let changed = |pivot| self.agenda.push(Task::Reduced(pivot));
        let by_substitution = self.substitution.add(equation, changed);
        let is_short = equation.terms.len() <= substitution::MAX_TERMS;
        let is_new = |variable| self.equations.containing(variable).is_empty();
        let is_settled = match by_substitution {
            Some(Addition::Independent | Addition::Dependent) => {
                !self.preconditioned.covers(equation)
            }
            Some(_) => true,
            // A step of a recurrence: the dense method would gain nothing, at a quadratic price.
            None => is_short && equation.variables().any(is_new),
        };
        if is_settled {
            return by_substitution.unwrap_or(Addition::Independent);
        }
        self.agenda.push(Task::Preconditioned);
        self.preconditioned.add(equation)
    }

    fn mark(&mut self) -> usize {
        self.preconditioned.mark();
        self.checkpoints.len()
    }

    fn undo(&mut self, mark: usize) {
        let Some(&checkpoint) = self.checkpoints.get(mark) else {
            return;
        };
        self.checkpoints.truncate(mark);
        self.equations.truncate(mark);
        self.substitution.undo(checkpoint.substitution);
        self.preconditioned.undo(checkpoint.preconditioned);
        self.blocks.undo(checkpoint.blocks);
        self.failed_at = self.failed_at.filter(|&id| id < mark);
    }
}

macro_rules! linear_solver {
    ($(#[$doc:meta])* $name:ident, $update:expr) => {
        $(#[$doc])*
        #[derive(Clone, Debug)]
        pub struct $name(Solver);

        impl $name {
            /// A solver with no equations.
            pub fn new() -> Self {
                Self(Solver::new($update))
            }
        }

        impl Default for $name {
            fn default() -> Self {
                Self::new()
            }
        }

        impl LinearSolver for $name {
            fn add(&mut self, equation: Equation) -> Addition {
                let _mode = DefaultMode::enter();
                self.0.add(equation)
            }

            fn narrow(
                &mut self,
                context: &mut Context<'_, Interval>,
                changed: &[usize],
            ) -> Result<(), Inconsistent> {
                let _mode = DefaultMode::enter();
                self.0.narrow(context, changed)
            }

            fn sharpen(&mut self) {
                let _mode = DefaultMode::enter();
                let Solver { blocks, equations, agenda, .. } = &mut self.0;
                blocks.sharpen(equations, |variable| agenda.push(Task::Value(variable)));
            }

            fn mark(&mut self) -> usize {
                self.0.mark()
            }

            fn undo(&mut self, mark: usize) {
                self.0.undo(mark);
            }

            fn value(&self, variable: usize) -> Option<Interval> {
                self.0.blocks.value(variable)
            }

            fn is_satisfied(&self, equation: usize) -> bool {
                self.0.blocks.is_satisfied(equation)
            }
        }
    };
}

linear_solver! {
    /// Incremental preconditioned Gauss-Seidel, as in CIAL 1.1: an equation updates the
    /// preconditioner and the preconditioned system in O(n²).
    ///
    /// ```
    /// use surebox_linear_gs::{Addition, Equation, Incremental, Interval, LinearSolver};
    ///
    /// let mut solver = Incremental::new();
    /// solver.add(Equation::new([(0, 1.0), (1, 1.0)], 5.0));
    /// let mark = solver.mark();
    /// solver.add(Equation::new([(0, 1.0), (1, -1.0)], 6.0));
    /// assert_eq!(solver.value(0), Some(Interval::point(5.5)));
    ///
    /// solver.undo(mark);
    /// assert_eq!(solver.value(0), None);
    /// assert_eq!(solver.add(Equation::new([(0, 3.0), (1, 3.0)], 1.0)), Addition::Inconsistent);
    /// ```
    Incremental, Update::InPlace
}

linear_solver! {
    /// The baseline, as in CIAL 1.0: like [`Incremental`], but the preconditioned system is
    /// multiplied out afresh for each equation, in O(n³).
    Recomputing, Update::Afresh
}

//! Values and gradients on one box, with a record of where they can be trusted.

use std::sync::Arc;

use surebox_interval_core::Interval;
use surebox_interval_core::lanes::{Isa, Kernel, Lanes, Pack};

use super::{Cell, Instruction, Tape, forward};
use crate::Unary;
use crate::compile::graph::Function;

/// What is known of an expression on a whole box, from worst to best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Regularity {
    /// It is defined nowhere.
    Undefined,
    /// It may be undefined at some points.
    Doubtful,
    /// It is defined at every point, but may jump.
    Defined,
    /// It is defined and continuous, so the mean value theorem holds for its gradient.
    Continuous,
}

/// The arithmetic of an evaluation.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Precision {
    Fast(Isa),
    /// Scalar intervals, whose results are the same on every processor.
    Tight,
}

impl Precision {
    pub(crate) fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self {
            Self::Fast(isa) => isa.run(kernel),
            Self::Tight => kernel.run::<Interval>(),
        }
    }
}

/// Roots that share a long sum have cones of quadratic total size.
const LARGEST_CONES: u64 = 30_000_000;

/// What one root depends on.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cone {
    pub(crate) root: Cell,
    /// From the root down.
    instructions: Vec<u32>,
    /// In ascending order.
    pub(crate) variables: Vec<Cell>,
    pub(crate) cost: u64,
}

impl Tape {
    /// A cone's instructions, operands first.
    pub(crate) fn instructions_of<'a>(
        &'a self,
        cone: &'a Cone,
    ) -> impl Iterator<Item = &'a Instruction> {
        cone.instructions
            .iter()
            .rev()
            .map(|&place| &self.instructions[place as usize])
    }

    /// The cone of each root. If they would be too large together, they are empty instead, and no
    /// root counts as continuous from then on, so that no gradient is used.
    pub(crate) fn take_cones(&mut self) -> Vec<Cone> {
        let cones = self.cones();
        self.is_opaque = cones.is_none();
        cones.unwrap_or_else(|| vec![Cone::default(); self.roots.len()])
    }

    fn cones(&self) -> Option<Vec<Cone>> {
        let mut producers = vec![0; self.cell_count];
        for (place, instruction) in self.instructions.iter().enumerate() {
            producers[instruction.result as usize] = place as u32;
        }
        let mut visited = vec![usize::MAX; self.cell_count];
        let (mut pending, mut total) = (Vec::new(), 0);
        let cone = |(number, &root): (usize, &Cell)| {
            let mut cone = Cone {
                root,
                ..Cone::default()
            };
            pending.push(root);
            while let Some(cell) = pending.pop() {
                cone.cost += 1;
                if std::mem::replace(&mut visited[cell as usize], number) == number {
                    continue;
                }
                if (cell as usize) < self.variable_count {
                    cone.variables.push(cell);
                } else {
                    let place = producers[cell as usize];
                    cone.instructions.push(place);
                    pending.extend(self.operands(&self.instructions[place as usize]));
                }
            }
            cone.instructions.sort_unstable_by(|a, b| b.cmp(a));
            cone.variables.sort_unstable();
            total += cone.cost;
            (total <= LARGEST_CONES).then_some(cone)
        };
        self.roots.iter().enumerate().map(cone).collect()
    }
}

/// One thread's space for evaluating a tape.
#[derive(Clone)]
pub(crate) struct Values {
    tape: Arc<Tape>,
    precision: Precision,
    cells: Vec<Pack>,
    regularity: Vec<Regularity>,
    /// For each instruction, once `has_slopes`.
    slopes: Vec<[Interval; 3]>,
    has_slopes: bool,
    adjoints: Vec<Pack>,
}

impl Values {
    pub(crate) fn new(tape: Arc<Tape>) -> Self {
        Self {
            tape,
            precision: Precision::Tight,
            cells: Vec::new(),
            regularity: Vec::new(),
            slopes: Vec::new(),
            has_slopes: false,
            adjoints: Vec::new(),
        }
    }

    /// Evaluates every root on a box that is not empty.
    pub(crate) fn evaluate(&mut self, domains: &[Interval], precision: Precision) {
        debug_assert!(domains.len() >= self.tape.variable_count);
        (self.precision, self.has_slopes) = (precision, false);
        self.cells
            .resize(self.tape.cell_count, Pack::splat(Interval::ZERO));
        self.regularity.clear();
        self.regularity
            .resize(self.tape.cell_count, Regularity::Continuous);
        precision.run(Forward(self, domains));
    }

    /// The range of a root on the last box.
    pub(crate) fn value(&self, root: usize) -> (Interval, Regularity) {
        let cell = self.tape.roots[root] as usize;
        match self.regularity[cell] {
            Regularity::Undefined => (Interval::EMPTY, Regularity::Undefined),
            _ if self.tape.is_opaque => (
                self.cells[cell].get(0),
                self.regularity[cell].min(Regularity::Defined),
            ),
            regularity => (self.cells[cell].get(0), regularity),
        }
    }

    /// The range of a cell on the last box, and how regular it is there.
    pub(crate) fn cell(&self, cell: Cell) -> (Interval, Regularity) {
        (
            self.cells[cell as usize].get(0),
            self.regularity[cell as usize],
        )
    }

    /// The partial derivatives of a root on the last box, where it must be continuous.
    pub(crate) fn gradient<'a>(
        &'a mut self,
        cone: &'a Cone,
    ) -> impl Iterator<Item = (usize, Interval)> {
        self.adjoints
            .resize(self.tape.cell_count, Pack::splat(Interval::ZERO));
        self.precision.run(Reverse(self, cone));
        cone.variables
            .iter()
            .map(|&cell| (cell as usize, self.adjoints[cell as usize].get(0)))
    }

    fn operands(&self, instruction: &Instruction) -> [Interval; 3] {
        instruction
            .operands
            .map(|cell| self.cells[cell as usize].get(0))
    }

    /// Records how regular an instruction's result is, and tells whether it falls short.
    #[inline(never)]
    fn classify(&mut self, instruction: &Instruction) -> bool {
        let result = instruction.result as usize;
        let value = self.cells[result].get(0);
        let own = match instruction.function {
            _ if value.is_empty() => {
                self.cells[result] = Pack::splat(Interval::ENTIRE);
                Regularity::Undefined
            }
            Some(function) => {
                let x = self.operands(instruction);
                match function.is_defined(&x, value) {
                    false => Regularity::Doubtful,
                    true if function.is_continuous(&x) => Regularity::Continuous,
                    true => Regularity::Defined,
                }
            }
            None => Regularity::Continuous,
        };
        let operands = self
            .tape
            .operands(instruction)
            .map(|cell| self.regularity[cell as usize]);
        self.regularity[result] = operands.fold(own, Ord::min);
        self.regularity[result] != Regularity::Continuous
    }

    #[inline(always)]
    fn find_slopes<L: Lanes>(&mut self) {
        self.slopes
            .resize(self.tape.instructions.len(), [Interval::ZERO; 3]);
        let mut pack = Pack::splat(Interval::ZERO);
        for (place, instruction) in self.tape.instructions.iter().enumerate() {
            let Some(function) = instruction.function else {
                continue;
            };
            let x = L::load(&self.cells[instruction.operands[0] as usize]);
            let slope = match function {
                Function::Power(n) => x.power(n - 1) * L::splat(Interval::point(n.into())),
                Function::Unary(Unary::Exp) => L::load(&self.cells[instruction.result as usize]),
                Function::Unary(Unary::Sin) => x.cos(),
                Function::Unary(Unary::Cos) => -x.sin(),
                _ => {
                    self.slopes[place] = function.slopes(&self.operands(instruction));
                    continue;
                }
            };
            slope.store(&mut pack);
            self.slopes[place][0] = pack.get(0);
        }
        self.has_slopes = true;
    }
}

struct Forward<'a>(&'a mut Values, &'a [Interval]);

impl Kernel for Forward<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self) {
        let Self(values, domains) = self;
        let tape = &*values.tape.clone();
        for (cell, domain) in values.cells.iter_mut().zip(&domains[..tape.variable_count]) {
            L::splat(*domain).store(cell);
        }
        let mut irregular = false;
        for instruction in &tape.instructions {
            let value: L = forward(tape, instruction, &values.cells);
            value.store(&mut values.cells[instruction.result as usize]);
            if irregular
                || instruction.partial
                || instruction.function.is_some_and(Function::has_jumps)
            {
                irregular |= values.classify(instruction);
            }
        }
    }
}

struct Reverse<'a>(&'a mut Values, &'a Cone);

impl Kernel for Reverse<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self) {
        let Self(values, cone) = self;
        if !values.has_slopes {
            values.find_slopes::<L>();
        }
        let Values {
            tape,
            adjoints,
            slopes,
            ..
        } = values;
        let results = cone
            .instructions
            .iter()
            .map(|&place| &tape.instructions[place as usize].result);
        for &cell in results.chain(&cone.variables) {
            L::splat(Interval::ZERO).store(&mut adjoints[cell as usize]);
        }
        L::splat(Interval::ONE).store(&mut adjoints[cone.root as usize]);
        for &place in &cone.instructions {
            let instruction = &tape.instructions[place as usize];
            let seed = adjoints[instruction.result as usize];
            let Some(function) = instruction.function else {
                for term in tape.sum(instruction).1 {
                    let adjoint = &mut adjoints[term.cell as usize];
                    L::load(adjoint)
                        .add_scaled(&term.factor, &seed)
                        .store(adjoint);
                }
                continue;
            };
            for (&cell, slope) in instruction.operands[..function.arity()]
                .iter()
                .zip(slopes[place as usize])
            {
                let adjoint = &mut adjoints[cell as usize];
                (L::load(adjoint) + L::load(&seed) * L::splat(slope)).store(adjoint);
            }
        }
    }
}

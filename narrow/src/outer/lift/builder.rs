//! From the program's instructions to columns and rows.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use surebox_interval_core::Interval;
use surebox_interval_core::ball::FEW_ROUNDINGS;

use super::{Bowl, Column, Lifted, Operand, Ranges, Shape, Sides, row_products, sides};
use crate::compile::graph::Function;
use crate::eval::network::Network;
use crate::eval::{Cell, Curve, Instruction, Tape};
use crate::outer::row::Affine;
use crate::{Binary, Problem, Unary};

/// Tuning: an operand with more terms gets a column, and so does a longer sum that others share.
const LONGEST_OPERAND: usize = 2;
const LONGEST_SHARED: usize = 12;

pub(super) struct Builder<'a> {
    pub(super) tape: &'a Tape,
    /// Holds the ranges on the whole problem.
    pub(super) network: &'a Network,
    pub(super) sides: Vec<Sides>,
    producers: Vec<Option<&'a Instruction>>,
    /// The value of each cell so far, and the column that a long sum was given.
    pub(super) forms: Vec<Affine>,
    named: Vec<Option<u32>>,
    pub(super) factor_facts: Vec<[bool; 2]>,
    pub(super) logarithms: FxHashMap<Cell, Affine>,
    pub(super) columns: Vec<Column>,
    bounds: Vec<Interval>,
    /// Forms that lie in these ranges.
    pub(super) rows: Vec<(Affine, Interval)>,
}

impl Lifted {
    /// `network` has been narrowed by the constraints alone, on the whole domain.
    pub(in crate::outer) fn new(problem: &Problem, network: &Network) -> Option<Self> {
        let (objective, tape) = (problem.objective?, &problem.program.tape);
        let own_variable = problem.definition().map(|x| x.variable() as Cell);
        let link = (tape.instructions.iter())
            .find(|x| tape.operands(x).any(|cell| Some(cell) == own_variable));
        let link = link.map(|x| x.result);
        let mut builder = Builder::new(problem, network, link);
        for instruction in &tape.instructions {
            let cell = instruction.result;
            if builder.sides[cell as usize] != Sides::default() {
                builder.forms[cell as usize] = builder.lift(instruction);
            }
            let is_shared = (cell as usize) < tape.dimension_count && cell != objective.slot;
            if is_shared && builder.forms[cell as usize].terms.len() > LONGEST_SHARED {
                builder.forms[cell as usize] = builder.operand(cell).form;
            }
        }
        for &(cell, _) in problem
            .program
            .constrained
            .iter()
            .filter(|x| Some(x.0) != link)
        {
            builder.rows.push((
                builder.forms[cell as usize].clone(),
                problem.program.allowed(cell),
            ));
        }
        let (root, form) = (objective.rewritten, &builder.forms[objective.slot as usize]);
        let sign = if root.negated {
            -Interval::ONE
        } else {
            Interval::ONE
        };
        let objective = Affine::sum(-sign * root.offset.value, [(sign, form)]);
        objective.is_finite().then(|| builder.finish(objective))
    }
}

impl<'a> Builder<'a> {
    fn new(problem: &'a Problem, network: &'a Network, link: Option<Cell>) -> Self {
        let tape = &problem.program.tape;
        let mut builder = Self {
            tape,
            network,
            sides: sides::of_cells(problem, network, link),
            producers: vec![None; tape.cell_count],
            forms: (0..tape.cell_count as Cell)
                .map(|cell| Affine::constant(network.range(cell)))
                .collect(),
            named: vec![None; tape.cell_count],
            factor_facts: Vec::new(),
            logarithms: FxHashMap::default(),
            columns: Vec::new(),
            bounds: Vec::new(),
            rows: Vec::new(),
        };
        for variable in 0..tape.variable_count {
            let column = builder.push(Shape::Variable, Some(variable as Cell), Sides::BOTH);
            builder.columns[variable].is_integer = problem.is_integer(variable);
            // A variable that the constraints fix is a constant, which may make a product linear.
            if !builder.bounds[variable].is_point() {
                builder.forms[variable] = column;
            }
        }
        (tape.instructions.iter()).for_each(|x| builder.producers[x.result as usize] = Some(x));
        builder.factor_facts = builder.classify_factors();
        builder
    }

    /// The function that gives a cell, with its operands.
    pub(super) fn call(&self, cell: Cell) -> Option<(Function, [Cell; 3])> {
        let instruction = self.producers[cell as usize]?;
        Some((instruction.function?, instruction.operands))
    }

    /// The constant and the terms of a cell, which is its own one term unless it is a sum.
    pub(super) fn terms(&self, cell: Cell) -> (Interval, Vec<(Interval, Cell)>) {
        match self.producers[cell as usize].filter(|x| x.function.is_none()) {
            Some(instruction) => {
                let (constant, terms) = self.tape.sum(instruction);
                (
                    constant,
                    terms.iter().map(|x| (x.factor.value(), x.cell)).collect(),
                )
            }
            None => (Interval::ZERO, vec![(Interval::ONE, cell)]),
        }
    }

    /// The value of a cell, if it is known but for rounding.
    pub(super) fn constant(&self, cell: Cell) -> Option<Interval> {
        let x = self.network.range(cell);
        (x.is_bounded() && x.width() <= FEW_ROUNDINGS * x.mag()).then_some(x)
    }

    /// A cell as a function of one other.
    pub(super) fn curve(&self, cell: Cell) -> Option<(Curve, Cell)> {
        let (function, [a, b, _]) = self.call(cell)?;
        Some(match function {
            Function::Power(exponent) => (Curve::Power(exponent as i32), a),
            Function::Unary(function) => (Curve::Unary(function), a),
            Function::Binary(Binary::Pow) => (Curve::RealPower(self.constant(b)?), a),
            Function::Div if self.network.range(a) == Interval::ONE => (Curve::Power(-1), b),
            _ => return None,
        })
    }

    fn is_integer(&self, form: &Affine) -> bool {
        super::is_integer(&self.columns, form)
    }

    /// Adds a column.
    pub(super) fn push(&mut self, shape: Shape, cell: Option<Cell>, sides: Sides) -> Affine {
        let is_polynomial = matches!(
            shape,
            Shape::Sum(_) | Shape::Product(_) | Shape::Curve(Curve::Power(1..), ..)
        );
        let is_integer = is_polynomial && shape.operands().iter().all(|x| self.is_integer(&x.form));
        let mut column = Column {
            shape,
            bowl: None,
            cell,
            sides,
            is_integer,
            whole: Interval::ENTIRE,
        };
        column.whole = Ranges {
            network: self.network,
            bounds: &self.bounds,
        }
        .of_column(&column);
        self.bounds.push(column.whole);
        self.columns.push(column);
        Affine::column(self.columns.len() as u32 - 1)
    }

    /// A form as an operand, which is short.
    pub(super) fn shortened(&mut self, form: Affine, cell: Option<Cell>) -> Operand {
        let form = match form.terms.len() > LONGEST_OPERAND {
            true => self.push(Shape::Sum(Operand { form, cell: None }), cell, Sides::BOTH),
            false => form,
        };
        Operand { form, cell }
    }

    pub(super) fn operand(&mut self, cell: Cell) -> Operand {
        if let Some(column) = self.named[cell as usize] {
            return Operand {
                form: Affine::column(column),
                cell: Some(cell),
            };
        }
        let count = self.columns.len();
        let operand = self.shortened(self.forms[cell as usize].clone(), Some(cell));
        self.named[cell as usize] = (self.columns.len() > count).then_some(count as u32);
        operand
    }

    fn lift(&mut self, instruction: &Instruction) -> Affine {
        let (cell, [a, b, _]) = (instruction.result, instruction.operands);
        let Some(function) = instruction.function else {
            return self.sum(cell);
        };
        if let Some(form) = self
            .simplified(cell, function, [a, b])
            .or_else(|| self.perspective(cell))
        {
            return form;
        }
        let shape = match (function, self.curve(cell)) {
            (_, Some((curve, argument))) => {
                let is_integer = self.is_integer(&self.forms[argument as usize]);
                Shape::Curve(curve, self.operand(argument), is_integer)
            }
            (Function::Mul, _) => Shape::Product([a, b].map(|x| self.operand(x))),
            (Function::Div, _) => Shape::Quotient([a, b].map(|x| self.operand(x))),
            (Function::Binary(Binary::Max), _) => {
                Shape::Extreme(1.0, [a, b].map(|x| self.operand(x)))
            }
            (Function::Binary(Binary::Min), _) => {
                Shape::Extreme(-1.0, [a, b].map(|x| self.operand(x)))
            }
            _ => Shape::Opaque(
                function,
                self.tape
                    .operands(instruction)
                    .map(|x| self.operand(x))
                    .collect(),
            ),
        };
        let Some(norm) = self.norm(cell) else {
            return self.read_as_monomial(cell, shape);
        };
        let form = self.push(shape, Some(cell), self.sides[cell as usize]);
        self.columns[form.terms[0].0 as usize].bowl = Some(norm);
        form
    }

    fn norm(&mut self, cell: Cell) -> Option<Bowl> {
        let (sum, _) = self
            .power(cell)
            .filter(|power| power.1 == 0.5.into() && self.sides[cell as usize].low)?;
        let (constant, terms) = self.terms(sum);
        let square = |&(weight, term): &(Interval, Cell)| match self.call(term)? {
            (Function::Power(2), [base, ..]) if weight.lo() > 0.0 => Some((base, weight)),
            _ => None,
        };
        let squares: Vec<_> = terms
            .iter()
            .map(square)
            .collect::<Option<_>>()
            .filter(|_| constant.lo() >= 0.0)?;
        let mut parts: Vec<_> = squares
            .into_iter()
            .map(|(base, weight)| (self.operand(base), weight))
            .collect();
        parts.push((
            Operand {
                form: Affine::constant(Interval::ONE),
                cell: None,
            },
            constant,
        ));
        Some(Bowl::Norm(parts))
    }

    /// The form of a call that is linear in effect, or linear in one curve.
    fn simplified(&mut self, cell: Cell, function: Function, [a, b]: [Cell; 2]) -> Option<Affine> {
        let times =
            |factor: Interval, form: &Affine| Some(Affine::sum(Interval::ZERO, [(factor, form)]));
        let [left, right] = [a, b].map(|x| &self.forms[x as usize]);
        let form = match (function, self.constant(a), self.constant(b)) {
            _ if self.constant(cell).is_some()
                && left.terms.is_empty()
                && right.terms.is_empty() =>
            {
                self.constant(cell).map(Affine::constant)
            }
            (Function::Whole, ..) => Some(left.clone()),
            (Function::Mul, Some(factor), _) => times(factor, right),
            (Function::Mul, _, Some(factor)) => times(factor, left),
            (Function::Div, _, Some(divisor)) => times(divisor.recip(), left),
            (Function::Binary(Binary::Pow), Some(base), None) if base.lo() > 0.0 => {
                let exponent = times(base.ln(), right)?;
                let shape = Shape::Curve(
                    Curve::Unary(Unary::Exp),
                    self.shortened(exponent, None),
                    false,
                );
                Some(self.push(shape, Some(cell), self.sides[cell as usize]))
            }
            (Function::Div, ..) if self.curve(cell).is_none() => self.hyperbola(cell, [a, b]),
            _ => self.on_two_points(cell),
        };
        form.filter(Affine::is_finite)
    }

    /// `(a x + p) / d`, with `d = b x + q`, is `a/b + (p - q a/b) / d`.
    fn hyperbola(&mut self, cell: Cell, [above, below]: [Cell; 2]) -> Option<Affine> {
        let [dividend, divisor] = [above, below].map(|x| &self.forms[x as usize]);
        let ratio = match (&dividend.terms[..], &divisor.terms[..]) {
            ([], _) => Interval::ZERO,
            ([(x, a)], [(y, b)]) if x == y && !b.contains(0.0) => *a / *b,
            _ => return None,
        };
        let rest = dividend.constant - ratio * divisor.constant;
        let shape = Shape::Curve(Curve::Power(-1), self.operand(below), false);
        let inverse = self.push(shape, None, self.sides[cell as usize].through(rest));
        Some(Affine::sum(ratio, [(rest, &inverse)]))
    }

    /// A curve of an integer that has only two values is its chord.
    fn on_two_points(&self, cell: Cell) -> Option<Affine> {
        let (curve, argument) = self.curve(cell)?;
        let (form, x) = (&self.forms[argument as usize], self.network.range(argument));
        let [first, last] = [x.lo().ceil(), x.hi().floor()];
        (self.is_integer(form) && last - first == 1.0).then(|| {
            let [start, end] = [first, last].map(|at| curve.value(at.into()));
            Affine::sum(start - (end - start) * first, [(end - start, form)])
        })
    }

    /// Drops the columns that nothing needs.
    fn finish(mut self, mut objective: Affine) -> Lifted {
        let variable_count = self.tape.variable_count;
        let mut is_used: Vec<bool> = (0..self.columns.len())
            .map(|column| column < variable_count)
            .collect();
        let forms = self.rows.iter().map(|row| &row.0).chain([&objective]);
        forms
            .flat_map(|form| &form.terms)
            .for_each(|term| is_used[term.0 as usize] = true);
        for place in (0..self.columns.len()).rev() {
            if is_used[place] {
                self.columns[place].for_each_column(|other| is_used[*other as usize] = true);
            }
        }
        let step = self.step(&objective);
        let number = |count: &mut u32, is_used: &bool| {
            Some(std::mem::replace(count, *count + u32::from(*is_used)))
        };
        let numbers: Vec<u32> = is_used.iter().scan(0, number).collect();
        let renumber = |column: &mut u32| *column = numbers[*column as usize];
        let used = self
            .columns
            .into_iter()
            .zip(is_used)
            .filter_map(|(column, is_used)| is_used.then_some(column));
        let mut columns: Vec<Column> = used.collect();
        for form in self
            .rows
            .iter_mut()
            .map(|row| &mut row.0)
            .chain([&mut objective])
        {
            form.terms.iter_mut().for_each(|term| renumber(&mut term.0));
        }
        for (column, place) in columns.iter_mut().zip(0..) {
            column.for_each_column(renumber);
            if let Shape::Sum(sum) = &column.shape {
                let parts = [
                    (Interval::ONE, &sum.form),
                    (-Interval::ONE, &Affine::column(place)),
                ];
                self.rows
                    .push((Affine::sum(Interval::ZERO, parts), Interval::ZERO));
            }
        }
        let rows = self.rows.iter().filter(|row| !row.0.terms.is_empty());
        let rows: Vec<_> = rows
            .filter_map(|(form, range)| form.within(*range).map(Arc::new))
            .collect();
        Lifted {
            row_products: row_products::find(&columns, &rows),
            columns,
            variable_count,
            rows,
            objective,
            step,
        }
    }

    /// The greatest common divisor of the objective's factors, if its terms are all integers.
    fn step(&self, objective: &Affine) -> f64 {
        let terms = Affine {
            constant: Interval::ZERO,
            terms: objective.terms.clone(),
        };
        let divisor = |mut a: f64, mut b: f64| {
            while b != 0.0 {
                (a, b) = (b, a % b);
            }
            a
        };
        match self.is_integer(&terms) {
            true => terms
                .terms
                .iter()
                .map(|term| term.1.mag())
                .fold(0.0, divisor),
            false => 0.0,
        }
    }
}

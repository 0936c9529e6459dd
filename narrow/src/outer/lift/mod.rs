//! The problem with a column for each nonlinear term, so that its constraints are linear rows.
//!
//! Each solution gives each column a value. Those values meet the rows and the columns' shapes.

mod builder;
mod monomial;
mod perspective;
mod quadratic;
mod row_products;
mod sides;

use std::sync::Arc;

use surebox_interval_core::Interval;

pub(super) use row_products::RowProduct;
pub(super) use sides::Sides;

use super::row::{Affine, Row};
use crate::compile::graph::Function;
use crate::eval::network::Network;
use crate::eval::{Cell, Curve};

/// A form in the columns, and the cell of the program that has the same value, if one does.
#[derive(Clone, Debug)]
pub(super) struct Operand {
    pub(super) form: Affine,
    pub(super) cell: Option<Cell>,
}

/// What a column stands for.
#[derive(Clone, Debug)]
pub(super) enum Shape {
    Variable,
    Sum(Operand),
    /// With whether the operand takes only integers.
    Curve(Curve, Operand, bool),
    /// `s g(x / s)` for operands `[x, s]`, where `s` is not 0. A cell may hold `x / s`.
    Perspective(Curve, [Operand; 2], Option<Cell>),
    Product([Operand; 2]),
    Quotient([Operand; 2]),
    /// The larger operand for the sign 1, and the smaller for -1.
    Extreme(f64, [Operand; 2]),
    /// The sum of the squares of some columns, each times some number in its interval.
    Remainder(Vec<(u32, Interval)>),
    /// The product of the operands to these powers, which other columns and rows hold.
    Monomial(Vec<Operand>, Vec<Interval>),
    /// Only its range is used.
    Opaque(Function, Vec<Operand>),
}

/// A second reading of a column, as a function of several operands that is convex or concave.
#[derive(Clone, Debug)]
pub(super) enum Bowl {
    /// The product of the operands to these powers. Where they are positive, it is convex for the sign 1
    /// and concave for -1.
    Monomial(f64, Vec<(Operand, Interval)>),
    /// The root of the sum of the operands' squares times these positive weights.
    Norm(Vec<(Operand, Interval)>),
}

#[derive(Clone, Debug)]
pub(super) struct Column {
    pub(super) shape: Shape,
    pub(super) bowl: Option<Bowl>,
    pub(super) cell: Option<Cell>,
    pub(super) sides: Sides,
    pub(super) is_integer: bool,
    /// Its range on the whole problem.
    pub(super) whole: Interval,
}

#[derive(Debug)]
pub(super) struct Lifted {
    /// The variables first, and each column after those that it is made of.
    pub(super) columns: Vec<Column>,
    pub(super) variable_count: usize,
    pub(super) rows: Vec<Arc<Row>>,
    pub(super) row_products: Vec<RowProduct>,
    /// What is minimised.
    pub(super) objective: Affine,
    /// If it is not 0, the objective's terms add up to a whole multiple of this.
    pub(super) step: f64,
}

/// The ranges of cells and columns in one box.
#[derive(Clone, Copy)]
pub(super) struct Ranges<'a> {
    pub(super) network: &'a Network,
    pub(super) bounds: &'a [Interval],
}

impl Ranges<'_> {
    fn of_cell(&self, cell: Option<Cell>) -> Interval {
        cell.map_or(Interval::ENTIRE, |cell| self.network.range(cell))
    }

    pub(super) fn of(&self, operand: &Operand) -> Interval {
        (operand.form.range(self.bounds)).intersect(self.of_cell(operand.cell))
    }

    pub(super) fn of_ratio(&self, [above, below]: &[Operand; 2], cell: Option<Cell>) -> Interval {
        (self.of(above) / self.of(below)).intersect(self.of_cell(cell))
    }

    /// The range of a column, from those before it.
    pub(super) fn of_column(&self, column: &Column) -> Interval {
        match &column.shape {
            _ if column.cell.is_some() => self.of_cell(column.cell),
            Shape::Sum(operand) => self.of(operand),
            Shape::Curve(curve, operand, _) => curve.value(self.of(operand)),
            Shape::Product([a, b]) => self.of(a) * self.of(b),
            Shape::Perspective(curve, operands, ratio) => {
                self.of(&operands[1]) * curve.value(self.of_ratio(operands, *ratio))
            }
            Shape::Remainder(weights) => (weights.iter())
                .map(|&(column, weight)| weight * self.bounds[column as usize].sqr())
                .sum(),
            Shape::Variable
            | Shape::Quotient(_)
            | Shape::Extreme(..)
            | Shape::Monomial(..)
            | Shape::Opaque(..) => Interval::ENTIRE,
        }
    }
}

impl Shape {
    pub(super) fn operands(&self) -> &[Operand] {
        match self {
            Self::Variable | Self::Remainder(_) => &[],
            Self::Sum(operand) | Self::Curve(_, operand, _) => std::slice::from_ref(operand),
            Self::Perspective(_, pair, _)
            | Self::Product(pair)
            | Self::Quotient(pair)
            | Self::Extreme(_, pair) => pair,
            Self::Monomial(operands, _) | Self::Opaque(_, operands) => operands,
        }
    }
}

impl Bowl {
    pub(super) fn parts(&self) -> &[(Operand, Interval)] {
        match self {
            Self::Monomial(_, parts) | Self::Norm(parts) => parts,
        }
    }
}

impl Column {
    /// The least range that holds its values in `x`.
    pub(super) fn rounded(&self, x: Interval) -> Interval {
        if self.is_integer {
            Interval::new(x.lo().ceil(), x.hi().floor())
        } else {
            x
        }
    }

    /// Visits each mention of another column.
    fn for_each_column(&mut self, mut visit: impl FnMut(&mut u32)) {
        let operands: &mut [Operand] = match &mut self.shape {
            Shape::Variable => &mut [],
            Shape::Remainder(weights) => return weights.iter_mut().for_each(|x| visit(&mut x.0)),
            Shape::Sum(operand) | Shape::Curve(_, operand, _) => std::slice::from_mut(operand),
            Shape::Perspective(_, pair, _)
            | Shape::Product(pair)
            | Shape::Quotient(pair)
            | Shape::Extreme(_, pair) => pair,
            Shape::Monomial(operands, _) | Shape::Opaque(_, operands) => operands,
        };
        let parts =
            (self.bowl.iter_mut()).flat_map(|(Bowl::Monomial(_, parts) | Bowl::Norm(parts))| parts);
        for operand in operands.iter_mut().chain(parts.map(|part| &mut part.0)) {
            operand
                .form
                .terms
                .iter_mut()
                .for_each(|term| visit(&mut term.0));
        }
    }
}

impl Lifted {
    pub(super) fn is_integer(&self, form: &Affine) -> bool {
        is_integer(&self.columns, form)
    }

    /// The highest value of the objective that a solution can have without passing `ceiling`.
    pub(super) fn attainable(&self, ceiling: f64) -> f64 {
        if self.step == 0.0 || !ceiling.is_finite() {
            return ceiling;
        }
        let steps = ((ceiling - self.objective.constant) / self.step)
            .hi()
            .floor();
        (Interval::point(steps) * self.step + self.objective.constant)
            .hi()
            .min(ceiling)
    }

    /// The lowest value that it can have without being below `least`.
    pub(super) fn raised(&self, least: f64) -> f64 {
        if self.step == 0.0 || !least.is_finite() {
            return least;
        }
        let steps = ((least - self.objective.constant) / self.step).lo().ceil();
        (Interval::point(steps) * self.step + self.objective.constant)
            .lo()
            .max(least)
    }
}

/// Whether a form takes only integers.
fn is_integer(columns: &[Column], form: &Affine) -> bool {
    let is_whole = |x: Interval| x.is_point() && x.lo().fract() == 0.0;
    is_whole(form.constant)
        && form
            .terms
            .iter()
            .all(|&(column, x)| is_whole(x) && columns[column as usize].is_integer)
}

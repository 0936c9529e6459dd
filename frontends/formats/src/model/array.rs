//! Values with a shape: scalars, vectors, matrices and arrays of matrices.

use std::fmt;
use std::rc::Rc;

use super::budget::{Budget, Checked};
use super::scalar::Scalar;
use crate::limits;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Shape {
    pub(super) pages: usize,
    pub(super) rows: usize,
    pub(super) columns: usize,
}

impl Shape {
    pub(super) const SCALAR: Self = Self::matrix(1, 1);

    pub(super) const fn matrix(rows: usize, columns: usize) -> Self {
        Self {
            pages: 1,
            rows,
            columns,
        }
    }

    /// The shape of a declaration with these sizes, of which there are at most three.
    pub(super) fn declared(sizes: &[usize]) -> Self {
        match *sizes {
            [] => Self::SCALAR,
            [rows] => Self::matrix(rows, 1),
            [rows, columns] => Self::matrix(rows, columns),
            [pages, rows, columns, ..] => Self {
                pages,
                rows,
                columns,
            },
        }
    }

    pub(super) fn len(self) -> usize {
        self.pages
            .saturating_mul(self.rows)
            .saturating_mul(self.columns)
    }

    pub(super) fn check_size(self) -> Checked<()> {
        if self.len() > limits::VARIABLES {
            return Err(format!(
                "{self} is past the limit of {} entries",
                limits::VARIABLES
            ));
        }
        Ok(())
    }

    /// The length of each axis, and which of them the first of `indices` indices applies to.
    pub(super) fn axes(self, indices: usize) -> ([usize; 3], usize) {
        let first = match indices {
            _ if self.pages > 1 => 0,
            1 if self.rows == 1 => 2,
            1 | 2 => 1,
            _ => 0,
        };
        ([self.pages, self.rows, self.columns], first)
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.pages, self.rows, self.columns) {
            (1, 1, 1) => write!(out, "a scalar"),
            (1, rows, 1) => write!(out, "a column vector of {rows}"),
            (1, 1, columns) => write!(out, "a row vector of {columns}"),
            (1, rows, columns) => write!(out, "a {rows}x{columns} matrix"),
            (pages, rows, columns) => write!(out, "a {pages}x{rows}x{columns} array"),
        }
    }
}

#[derive(Clone)]
pub(super) enum Value {
    Scalar(Scalar),
    /// More than one entry, row by row.
    Array(Rc<(Shape, Vec<Scalar>)>),
}

impl From<Scalar> for Value {
    fn from(scalar: Scalar) -> Self {
        Self::Scalar(scalar)
    }
}

impl Value {
    /// A value whose entries, row by row, come from `entry`.
    pub(super) fn build(
        shape: Shape,
        budget: &mut Budget,
        mut entry: impl FnMut(usize, &mut Budget) -> Checked<Scalar>,
    ) -> Checked<Self> {
        if shape == Shape::SCALAR {
            return entry(0, budget).map(Self::Scalar);
        }
        shape.check_size()?;
        budget.store(shape.len())?;
        let mut entries = Vec::with_capacity(shape.len());
        for index in 0..shape.len() {
            entries.push(entry(index, budget)?);
        }
        Ok(Self::Array(Rc::new((shape, entries))))
    }

    pub(super) fn shape(&self) -> Shape {
        match self {
            Self::Scalar(_) => Shape::SCALAR,
            Self::Array(array) => array.0,
        }
    }

    pub(super) fn entries(&self) -> &[Scalar] {
        match self {
            Self::Scalar(scalar) => std::slice::from_ref(scalar),
            Self::Array(array) => &array.1,
        }
    }

    /// An entry of an array, or the scalar itself whatever the index.
    pub(super) fn spread(&self, index: usize) -> &Scalar {
        match self {
            Self::Scalar(scalar) => scalar,
            Self::Array(array) => &array.1[index],
        }
    }

    /// An entry of an array, or a scalar as it is [repeated](Scalar::repeated) for that entry.
    pub(super) fn counterpart(&self, index: usize, budget: &mut Budget) -> Checked<Scalar> {
        match self {
            Self::Scalar(scalar) => scalar.repeated(index, budget),
            Self::Array(array) => Ok(array.1[index].clone()),
        }
    }

    /// Combines each entry with its counterpart, where one of the two values is a scalar.
    pub(super) fn scale(
        &self,
        other: &Self,
        budget: &mut Budget,
        combine: impl Fn(&Scalar, &Scalar, &mut Budget) -> Checked<Scalar>,
    ) -> Checked<Self> {
        let shape = match (self, other) {
            (Self::Scalar(a), Self::Scalar(b)) => return combine(a, b, budget).map(Self::Scalar),
            (Self::Scalar(_), array) | (array, _) => array.shape(),
        };
        Self::build(shape, budget, |index, budget| {
            let (a, b) = (
                self.counterpart(index, budget)?,
                other.counterpart(index, budget)?,
            );
            combine(&a, &b, budget)
        })
    }

    pub(super) fn scalar(&self) -> Checked<&Scalar> {
        match self {
            Self::Scalar(scalar) => Ok(scalar),
            Self::Array(array) => Err(format!("expected a scalar, found {}", array.0)),
        }
    }

    pub(super) fn map(
        &self,
        budget: &mut Budget,
        mut function: impl FnMut(&Scalar, &mut Budget) -> Checked<Scalar>,
    ) -> Checked<Self> {
        match self {
            Self::Scalar(scalar) => function(scalar, budget).map(Self::Scalar),
            Self::Array(array) => {
                Self::build(array.0, budget, |i, budget| function(&array.1[i], budget))
            }
        }
    }

    /// The value in a declared shape. A scalar fills it, and stacked matrices make an array.
    pub(super) fn conform(&self, shape: Shape, budget: &mut Budget) -> Checked<Self> {
        let (own, stacked) = (
            self.shape(),
            Shape::matrix(shape.pages * shape.rows, shape.columns),
        );
        if own == shape {
            Ok(self.clone())
        } else if own == Shape::SCALAR || own == stacked {
            Self::build(shape, budget, |index, budget| {
                self.counterpart(index, budget)
            })
        } else {
            Err(format!("expected {shape}, found {own}"))
        }
    }

    /// The sum of one or more values of one shape.
    pub(super) fn sum(terms: &[Self], budget: &mut Budget) -> Checked<Self> {
        let shape = terms[0].shape();
        if let Some(odd) = terms.iter().find(|term| term.shape() != shape) {
            return Err(format!("cannot add {shape} and {}", odd.shape()));
        }
        Self::build(shape, budget, |index, budget| {
            budget.work(terms.len())?;
            Scalar::sum(terms.iter().map(|term| term.spread(index)), budget)
        })
    }

    /// A scaling, a matrix product, or the dot product of two column vectors.
    pub(super) fn mul(&self, other: &Self, budget: &mut Budget) -> Checked<Self> {
        let (mut left, right) = match (self, other) {
            (Self::Scalar(_), _) | (_, Self::Scalar(_)) => {
                return self.scale(other, budget, Scalar::mul);
            }
            _ => (self.shape(), other.shape()),
        };
        if left == right && left == Shape::matrix(left.rows, 1) {
            left = Shape::matrix(1, left.rows);
        }
        if left.columns != right.rows || left.pages > 1 || right.pages > 1 {
            return Err(format!("cannot multiply {left} by {right}"));
        }
        let shape = Shape::matrix(left.rows, right.columns);
        budget.work(shape.len().saturating_mul(left.columns))?;
        Self::build(shape, budget, |index, budget| {
            let (row, column) = (index / shape.columns, index % shape.columns);
            let terms = (0..left.columns).map(|k| {
                let factor = other.spread(k * right.columns + column);
                self.spread(row * left.columns + k).mul(factor, budget)
            });
            Scalar::sum(terms.collect::<Checked<Vec<_>>>()?.iter(), budget)
        })
    }

    pub(super) fn div(&self, divisor: &Self, budget: &mut Budget) -> Checked<Self> {
        divisor.scalar()?;
        self.scale(divisor, budget, Scalar::div)
    }

    /// The cross product of two vectors of three entries.
    pub(super) fn cross(&self, other: &Self, budget: &mut Budget) -> Checked<Self> {
        if let Some(odd) = [self, other].into_iter().find(|x| x.shape().len() != 3) {
            return Err(format!("`cross` takes vectors of 3, not {}", odd.shape()));
        }
        Self::build(self.shape(), budget, |index, budget| {
            let mut term = |a: usize, b: usize| {
                self.spread((index + a) % 3)
                    .mul(other.spread((index + b) % 3), budget)
            };
            let (forward, backward) = (term(1, 2)?, term(2, 1)?);
            Scalar::sum([forward, backward.neg(budget)?].iter(), budget)
        })
    }

    pub(super) fn trace(&self, budget: &mut Budget) -> Checked<Self> {
        let size = self.shape().rows;
        if self.shape() != Shape::matrix(size, size) {
            return Err(format!(
                "`trace` takes a square matrix, not {}",
                self.shape()
            ));
        }
        Scalar::sum(self.entries().iter().step_by(size + 1), budget).map(Self::Scalar)
    }

    pub(super) fn pow(&self, exponent: &Self, budget: &mut Budget) -> Checked<Self> {
        self.scalar()?
            .pow(exponent.scalar()?, budget)
            .map(Self::Scalar)
    }

    pub(super) fn transpose(&self, budget: &mut Budget) -> Checked<Self> {
        let Shape {
            pages: 1,
            rows,
            columns,
        } = self.shape()
        else {
            return Err(format!("cannot transpose {}", self.shape()));
        };
        Self::build(Shape::matrix(columns, rows), budget, |index, _| {
            Ok(self.spread(index % rows * columns + index / rows).clone())
        })
    }

    /// One or more blocks, each below the last.
    pub(super) fn stack(blocks: &[Self], budget: &mut Budget) -> Checked<Self> {
        let first = blocks[0].shape();
        let mut shapes = blocks.iter().map(Self::shape);
        if let Some(odd) = shapes.find(|shape| shape.columns != first.columns) {
            return Err(format!("cannot put {odd} below {first}"));
        }
        let length: usize = blocks.iter().map(|block| block.entries().len()).sum();
        let (mut block, mut start) = (0, 0);
        Self::build(
            Shape::matrix(length / first.columns, first.columns),
            budget,
            |index, _| {
                if index - start == blocks[block].entries().len() {
                    (block, start) = (block + 1, index);
                }
                Ok(blocks[block].spread(index - start).clone())
            },
        )
    }

    /// One or more blocks, side by side.
    pub(super) fn join(blocks: &[Self], budget: &mut Budget) -> Checked<Self> {
        let first = blocks[0].shape();
        if let Some(odd) = blocks.iter().find(|block| block.shape().rows != first.rows) {
            return Err(format!("cannot put {} beside {first}", odd.shape()));
        }
        let turned = blocks.iter().map(|block| block.transpose(budget));
        Self::stack(&turned.collect::<Checked<Vec<_>>>()?, budget)?.transpose(budget)
    }
}

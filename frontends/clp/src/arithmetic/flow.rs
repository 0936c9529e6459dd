//! Encloses the solution of an ordinary differential equation, by a Taylor method of order three.
//!
//! Each step first finds a box that Picard's operator maps into itself, which then holds the solution
//! throughout the step. The remainder is bounded on that box (Moore, 1966).

use surebox_narrow::{Binary, Expr, Interval, Op, Unary};

use super::Number;
use super::evaluate::Evaluator;
use crate::machine::{Machine, Outcome, Raise};
use crate::term::Cell;

/// A step that finds no such box is halved, this many times at most.
const HALVINGS: u32 = 12;

/// The operations of an expression, each with the places of its operands.
struct Formula(Vec<(Op, Vec<usize>)>);

impl Formula {
    fn new(expr: &Expr) -> Self {
        let mut steps = Vec::new();
        expr.fold(|node, operands: &[usize]| {
            steps.push((node.op().clone(), operands.to_vec()));
            steps.len() - 1
        });
        Self(steps)
    }

    /// The range on a box if it is defined on all of that, and whether it is smooth there too.
    fn range(&self, state: &[Interval]) -> Option<(Interval, bool)> {
        let mut values = Vec::with_capacity(self.0.len());
        for (op, operands) in &self.0 {
            let value = apply(op, |place| values[operands[place]], operands.len(), state);
            values.push(value.filter(|(x, _): &(Interval, bool)| x.is_bounded() && !x.is_empty()));
        }
        *values.last()?
    }

    fn smooth_range(&self, state: &[Interval]) -> Option<Interval> {
        self.range(state)
            .filter(|range| range.1)
            .map(|range| range.0)
    }
}

/// As [`Formula::range`], for one operation.
fn apply(
    op: &Op,
    operand: impl Fn(usize) -> Option<(Interval, bool)>,
    count: usize,
    state: &[Interval],
) -> Option<(Interval, bool)> {
    if matches!(op, Op::Chi | Op::Unsure) {
        let test = operand(0)?.0;
        return operand(if test.lo() > 0.0 {
            2
        } else {
            (*op == Op::Chi && test.hi() < 0.0).then_some(1)?
        });
    }
    let is_smooth = (0..count).try_fold(true, |is_smooth, place| {
        Some(operand(place)?.1 && is_smooth)
    })?;
    let x = |place| operand(place).map_or(Interval::EMPTY, |value| value.0);
    let (value, is_defined, has_no_kink) = match op {
        Op::Variable(index) => (state[*index], true, true),
        Op::Constant(number) => (number.enclosure(), true, true),
        Op::Sum => (
            (0..count).map(x).fold(Interval::ZERO, |a, b| a + b),
            true,
            true,
        ),
        Op::Neg => (-x(0), true, true),
        Op::Mul => (x(0) * x(1), true, true),
        Op::Div => (x(0) / x(1), !x(1).contains(0.0), true),
        Op::Powi(n) => (x(0).powi(*n), *n >= 0 || !x(0).contains(0.0), true),
        Op::Unary(function) => unary(*function, x(0)),
        Op::Binary(function) => {
            let (a, b) = (x(0), x(1));
            let (is_defined, has_no_kink) = match function {
                Binary::Pow => (
                    a.lo() > 0.0 || (a.lo() >= 0.0 && b.lo() > 0.0),
                    a.lo() > 0.0,
                ),
                Binary::Min | Binary::Max => (true, !a.intersects(b)),
                Binary::Atan2 => (b.lo() > 0.0 || !a.contains(0.0), true),
                _ => return None,
            };
            (function.apply(a, b), is_defined, has_no_kink)
        }
        _ => return None,
    };
    is_defined.then_some((value, is_smooth && has_no_kink))
}

/// The range, whether it is defined throughout, and whether it is smooth. A pole shows in the range.
fn unary(function: Unary, x: Interval) -> (Interval, bool, bool) {
    let value = function.apply(x);
    let (is_defined, is_smooth) = match function {
        Unary::Sqrt | Unary::Ln | Unary::Log2 | Unary::Log10 => (x.lo() >= 0.0, x.lo() > 0.0),
        Unary::Asin | Unary::Acos | Unary::Atanh => (x.mag() <= 1.0, x.mag() < 1.0),
        Unary::Acosh => (x.lo() >= 1.0, x.lo() > 1.0),
        Unary::Abs => (true, !x.contains(0.0)),
        Unary::Sign | Unary::Floor | Unary::Ceil => (true, value.is_point()),
        Unary::Exp | Unary::Sin | Unary::Cos | Unary::Tan | Unary::Atan => (true, true),
        Unary::Sinh | Unary::Cosh | Unary::Tanh | Unary::Asinh => (true, true),
        Unary::Sinc | Unary::Erf | Unary::Erfc => (true, true),
        _ => (false, false),
    };
    (value, is_defined, is_smooth)
}

/// One component: its first three derivatives in time, and the gradients of the first two.
struct Component {
    derivatives: [Formula; 3],
    gradients: Vec<[Formula; 2]>,
}

/// The system `y' = f(y)`. Time and the parameters are components too.
struct Flow(Vec<Component>);

impl Flow {
    fn new(rates: &[Expr]) -> Self {
        let along = |expr: &Expr| -> Expr {
            expr.variables()
                .into_iter()
                .map(|j| expr.derivative(j) * &rates[j])
                .fold(Expr::from(0), |a, b| a + b)
        };
        let component = |first: &Expr| {
            let second = along(first);
            let gradient = |j| [first, &second].map(|x| Formula::new(&x.derivative(j)));
            Component {
                gradients: (0..rates.len()).map(gradient).collect(),
                derivatives: [first, &second, &along(&second)].map(Formula::new),
            }
        };
        Self(rates.iter().map(component).collect())
    }

    /// `state + span · f(tube)`.
    fn euler(
        &self,
        state: &[Interval],
        span: Interval,
        tube: &[Interval],
    ) -> Option<Vec<Interval>> {
        let each =
            |(y, own): (&Interval, &Component)| Some(*y + span * own.derivatives[0].range(tube)?.0);
        state.iter().zip(&self.0).map(each).collect()
    }

    /// A box that holds the solution throughout the step.
    fn tube(&self, state: &[Interval], h: Interval) -> Option<Vec<Interval>> {
        let (span, mut tube) = (h.hull(Interval::ZERO), state.to_vec());
        for round in 0..9 {
            let image = self.euler(state, span, &tube)?;
            if image
                .iter()
                .zip(&tube)
                .all(|(new, old)| new.is_subset(*old))
            {
                return Some(image);
            }
            for ((old, new), start) in tube.iter_mut().zip(image).zip(state) {
                // Time needs no room, and any would take it past the end of a function's domain.
                let room = if round == 0 {
                    0.0
                } else {
                    (new.width() - start.width()).max(0.0) / 4.0
                };
                *old = if new.is_subset(*old) {
                    *old
                } else {
                    old.hull(new + Interval::new(-room, room))
                };
            }
        }
        None
    }

    /// With φ(y) = y + h·y' + h²/2·y'', the component after the step is φ(y) + h³/6·y'''(ξ) for a ξ in
    /// the tube. φ is bounded in mean value form, so that a stable system stays narrow.
    fn taylor(
        &self,
        index: usize,
        state: &[Interval],
        h: Interval,
        tube: &[Interval],
    ) -> Option<Interval> {
        let Component {
            derivatives: [first, second, third],
            gradients,
        } = &self.0[index];
        let advance = |[a, b]: [&Formula; 2], at: &[Interval]| {
            Some(h * (a.smooth_range(at)? + h / 2.0 * b.smooth_range(at)?))
        };
        first.smooth_range(tube)?;
        let middle: Vec<_> = state.iter().map(|x| Interval::point(x.mid())).collect();
        let mut value = middle[index] + advance([first, second], &middle)?;
        for (j, [a, b]) in gradients.iter().enumerate() {
            value += (advance([a, b], state)? + Interval::point(f64::from(j == index)))
                * (state[j] - middle[j]);
        }
        let plain = state[index] + advance([first, second], state)?;
        Some(value.intersect(plain) + h.powi(3) / 6.0 * third.smooth_range(tube)?)
    }

    fn step(&self, state: &[Interval], h: Interval, halvings: u32) -> Option<Vec<Interval>> {
        let Some(tube) = self.tube(state, h) else {
            let half = |state: &[Interval]| self.step(state, h / 2.0, halvings.checked_sub(1)?);
            return half(&half(state)?);
        };
        // Taylor's theorem needs every component smooth. Euler's bound holds without that.
        let (euler, count) = (self.euler(state, h, &tube)?, state.len());
        let taylor: Option<Vec<_>> = (0..count)
            .map(|i| Some(self.taylor(i, state, h, &tube)?.intersect(euler[i])))
            .collect();
        Some(taylor.unwrap_or(euler))
    }
}

impl Machine {
    fn expressions(&mut self, list: Cell) -> Result<Vec<Expr>, Raise> {
        let terms = self.heap.items(list).0;
        let each = |term| {
            let mut evaluator = Evaluator::new(self, true);
            let operand = evaluator.evaluate(term)?;
            let (expr, _) = evaluator.expression(operand);
            let is_plain = evaluator.side_conditions.is_empty() && evaluator.finish();
            is_plain.then_some(expr).ok_or_else(|| {
                self.error("domain_error", "a_formula_without_conditions", Some(term))
            })
        };
        terms.into_iter().map(each).collect()
    }

    /// `'$flow'(Variables, Rates, Start, Span, Steps, States)`. The variables are new ones that stand
    /// for the components, and the states are those after each step.
    pub fn flow(&mut self) -> Outcome {
        let [variables, rates, start, span, steps, target] = self.arguments();
        let mut numbers: Vec<usize> = self
            .expressions(variables)?
            .iter()
            .flat_map(Expr::variables)
            .collect();
        let (mut rates, mut start) = (self.expressions(rates)?, self.expressions(start)?);
        let (span, steps, shown) = (
            self.enclosure(span).unwrap_or(Interval::ENTIRE),
            steps.as_int().unwrap_or(1),
            numbers.len(),
        );
        for parameter in rates.iter().flat_map(Expr::variables).collect::<Vec<_>>() {
            if !numbers.contains(&parameter) {
                numbers.push(parameter);
                rates.push(0.into());
                start.push(Expr::variable(parameter));
            }
        }
        if rates.len() != numbers.len() || start.len() != numbers.len() {
            return Ok(false);
        }
        let renumbered = |rate: &Expr| {
            rate.substitute(|x| numbers.iter().position(|&y| x == y).map(Expr::variable))
        };
        let flow = Flow::new(&rates.iter().map(renumbered).collect::<Vec<_>>());
        let mut state: Vec<_> = start
            .iter()
            .map(|x| x.range(self.store.domains()))
            .collect();
        let (are_numbers, mut states) = (start.iter().all(|x| x.as_number().is_some()), Vec::new());
        for step in 1..=steps {
            self.reserve(0)?;
            let next = flow.step(&state, span / steps as f64, HALVINGS);
            state = next.ok_or_else(|| {
                self.error(
                    "evaluation_error",
                    "not_enclosed_over_the_whole_range",
                    None,
                )
            })?;
            // Each is one number if the data are. Otherwise only the last gets variables of its own.
            let mut value = |&range: &Interval| match are_numbers || step < steps {
                true => self.heap.put_number(&Number::from(range)),
                false => self.ranging_variable(range, false),
            };
            let values: Vec<_> = state[..shown].iter().map(&mut value).collect();
            states.push(self.heap.list(&values));
        }
        if !are_numbers {
            self.doubt();
        }
        let states = self.heap.list(&states);
        Ok(self.unify(target, states))
    }
}

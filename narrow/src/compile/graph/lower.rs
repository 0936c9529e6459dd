//! From expressions to the graph, in time linear in their size.

use super::{Coefficient, Form, Function, Graph, Id, Node, Root};
use crate::expr::Walk;
use crate::{Expr, Op};

/// A shared sum or product with more parts than this is kept whole, not copied into its users.
const COPY_LIMIT: usize = 8;
/// Compiling so many nodes takes milliseconds, and is not worth abandoning.
pub(crate) const NODES_PER_POLL: usize = 1 << 14;

#[derive(Clone, Copy)]
struct Value {
    scale: Coefficient,
    body: Body,
}

/// Sums and products stay lazy while they grow, and are flattened once.
#[derive(Clone, Copy)]
enum Body {
    One,
    Node(Id),
    Sum(usize),
    Product(usize),
}

impl Value {
    fn constant(scale: Coefficient) -> Self {
        Self {
            scale,
            body: Body::One,
        }
    }

    fn node(id: Id) -> Self {
        Self {
            scale: Coefficient::ONE,
            body: Body::Node(id),
        }
    }
}

/// Adds expressions to a graph. Their variables must be below the graph's count.
pub(crate) struct Lowering<'a> {
    walk: Walk<'a, Value>,
    builder: Builder,
    abandon: &'a dyn Fn() -> bool,
    visits: usize,
    is_abandoned: bool,
}

struct Builder {
    graph: Graph,
    parts: Vec<Vec<Value>>,
    undeclared: Option<usize>,
}

impl<'a> Lowering<'a> {
    pub(crate) fn new(variable_count: usize) -> Self {
        let builder = Builder {
            graph: Graph::new(variable_count),
            parts: Vec::new(),
            undeclared: None,
        };
        Self {
            walk: Walk::default(),
            builder,
            abandon: &|| false,
            visits: 0,
            is_abandoned: false,
        }
    }

    /// Stops building once `abandon` gives `true`.
    pub(crate) fn until(self, abandon: &'a dyn Fn() -> bool) -> Self {
        Self { abandon, ..self }
    }

    /// Whether it stopped building, so that its roots and its graph mean nothing.
    pub(crate) fn is_abandoned(&self) -> bool {
        self.is_abandoned
    }

    pub(crate) fn root(&mut self, expr: &'a Expr) -> Root {
        let form = self.form(expr);
        self.builder.graph.root(form)
    }

    /// A node that is defined only where the expression is an integer.
    pub(crate) fn whole(&mut self, expr: &'a Expr) -> Root {
        let form = self.form(expr);
        let operand = self.builder.graph.linear(form);
        self.whole_node(operand)
    }

    pub(crate) fn whole_node(&mut self, operand: Id) -> Root {
        let node = self.builder.graph.apply(Function::Whole, &[operand]);
        Root {
            node,
            offset: Coefficient::ZERO,
            negated: false,
        }
    }

    fn form(&mut self, expr: &'a Expr) -> Form {
        if self.is_abandoned {
            return Form::constant(Coefficient::ZERO);
        }
        let value = self.walk.fold(expr, |node, operands| {
            self.visits += 1;
            self.is_abandoned |= self.visits.is_multiple_of(NODES_PER_POLL) && (self.abandon)();
            match self.is_abandoned {
                true => Value::constant(Coefficient::ZERO),
                false => self.builder.visit(node, operands),
            }
        });
        let value = self.builder.term(value);
        // Any clone of a model makes its roots look shared, which must not change how they are compiled.
        if let (Body::Node(id), Op::Sum) = (value.body, expr.op())
            && let Node::Linear(form) = self.builder.graph.node(id)
            && [Coefficient::ONE, -Coefficient::ONE].contains(&value.scale)
        {
            let mut form = Form::clone(form);
            if value.scale != Coefficient::ONE {
                form.negate();
            }
            return form;
        }
        self.builder.flatten_sum(value)
    }

    /// The graph, or the index of a variable that it lacks.
    pub(crate) fn finish(self) -> Result<Graph, usize> {
        self.builder.undeclared.map_or(Ok(self.builder.graph), Err)
    }
}

impl Builder {
    fn visit(&mut self, expr: &Expr, x: &[Value]) -> Value {
        let value = match expr.op() {
            Op::Variable(index) if *index < self.graph.variable_count() => {
                Value::node(*index as Id)
            }
            Op::Variable(index) => {
                self.undeclared = Some(*index);
                Value::constant(Coefficient::ZERO)
            }
            Op::Constant(number) => {
                let constant = self.graph.constants.number(number);
                match constant.value.is_empty() {
                    true => Value::node(self.graph.linear(Form::constant(constant))),
                    false => Value::constant(constant),
                }
            }
            Op::Sum => self.sum(x),
            Op::Neg => Value {
                scale: -x[0].scale,
                ..x[0]
            },
            Op::Mul => self.product(x[0], x[1]),
            Op::Div => self.quotient(x[0], x[1]),
            Op::Powi(exponent) => self.power(x[0], *exponent),
            // The expression may know the value better than its operand's enclosure tells.
            Op::Unary(_) if expr.is_huge_angle() && expr.as_number().is_some() => {
                Value::constant(self.graph.constants.fresh(expr.range(&[])))
            }
            Op::Unary(function) => self.call(expr.op(), Function::Unary(*function), x),
            Op::Binary(function) => self.call(expr.op(), Function::Binary(*function), x),
            Op::Chi => self.call(expr.op(), Function::Chi, x),
            Op::Unsure => self.call(expr.op(), Function::Unsure, x),
        };
        if expr.is_shared() {
            self.settle(value)
        } else {
            value
        }
    }

    fn lazy(&mut self, parts: Vec<Value>) -> usize {
        self.parts.push(parts);
        self.parts.len() - 1
    }

    fn scaled(&mut self, value: Value, scale: Coefficient) -> Value {
        Value {
            scale: self.graph.constants.mul(value.scale, scale),
            ..value
        }
    }

    fn sum(&mut self, operands: &[Value]) -> Value {
        if operands.iter().all(|x| matches!(x.body, Body::One)) {
            let add = |sum, x: &Value| self.graph.constants.add(sum, x.scale);
            return Value::constant(operands.iter().fold(Coefficient::ZERO, add));
        }
        let parts = operands.iter().map(|operand| self.term(*operand)).collect();
        Value {
            scale: Coefficient::ONE,
            body: Body::Sum(self.lazy(parts)),
        }
    }

    fn product(&mut self, a: Value, b: Value) -> Value {
        if let (Body::One, _) = (a.body, b.body) {
            return self.scaled(b, a.scale);
        }
        if let Body::One = b.body {
            return self.scaled(a, b.scale);
        }
        let (a, b) = (self.factor(a), self.factor(b));
        let scale = self.graph.constants.mul(a.scale, b.scale);
        Value {
            scale,
            body: Body::Product(self.lazy(vec![a, b])),
        }
    }

    fn quotient(&mut self, dividend: Value, divisor: Value) -> Value {
        let divisor = self.atom(divisor);
        let (inverse, divisor) = match (self.graph.constants.power(divisor.scale, -1), divisor.body)
        {
            (Some(inverse), Body::One) => return self.scaled(dividend, inverse),
            (Some(inverse), Body::Node(id)) => (inverse, id),
            _ => (Coefficient::ONE, self.seal(divisor)),
        };
        let dividend = self.atom(dividend);
        let above = self.seal(Value {
            scale: Coefficient::ONE,
            ..dividend
        });
        let body = Body::Node(self.graph.apply(Function::Div, &[above, divisor]));
        self.scaled(
            Value {
                scale: dividend.scale,
                body,
            },
            inverse,
        )
    }

    fn power(&mut self, base: Value, exponent: i32) -> Value {
        let one = Value::constant(Coefficient::ONE);
        if exponent == 0 {
            let vanishing = self.scaled(base, Coefficient::ZERO);
            return self.sum(&[one, vanishing]);
        }
        if exponent < 0 {
            let mut power = self.power(base, exponent.saturating_neg());
            if exponent == i32::MIN {
                power = self.product(power, base);
            }
            return self.quotient(one, power);
        }
        let base = self.atom(base);
        let scale = self.graph.constants.power(base.scale, exponent);
        match (scale, base.body) {
            (Some(scale), Body::One) => Value::constant(scale),
            (Some(scale), Body::Node(id))
                if scale.value.mag() < 1e100 && scale.value.mig() > 1e-100 =>
            {
                Value {
                    scale,
                    body: Body::Node(self.graph.power(id, exponent as u32)),
                }
            }
            _ => {
                let base = self.seal(base);
                Value::node(self.graph.power(base, exponent as u32))
            }
        }
    }

    fn call(&mut self, op: &Op, function: Function, operands: &[Value]) -> Value {
        if operands.iter().all(|x| matches!(x.body, Body::One)) {
            let constants: Vec<_> = operands.iter().map(|x| x.scale).collect();
            if let Some(constant) = self.graph.constants.apply(op, &constants) {
                return Value::constant(constant);
            }
        }
        let operands: Vec<_> = operands.iter().map(|operand| self.seal(*operand)).collect();
        Value::node(self.graph.apply(function, &operands))
    }

    /// Flattens a value that several users will read.
    fn settle(&mut self, value: Value) -> Value {
        match value.body {
            Body::One | Body::Node(_) => value,
            Body::Product(_) => self.term(value),
            Body::Sum(_) => {
                let form = self.flatten_sum(value);
                if form.terms.len() > COPY_LIMIT {
                    return self.oriented(form);
                }
                let terms = form.terms.iter().map(|&(id, scale)| Value {
                    scale,
                    body: Body::Node(id),
                });
                let parts = terms.chain([Value::constant(form.constant)]).collect();
                Value {
                    scale: Coefficient::ONE,
                    body: Body::Sum(self.lazy(parts)),
                }
            }
        }
    }

    /// The value with no lazy product.
    fn term(&mut self, value: Value) -> Value {
        let Body::Product(_) = value.body else {
            return value;
        };
        let (mut pending, mut factors) = (vec![value.body], Vec::new());
        while let Some(body) = pending.pop() {
            match body {
                Body::Product(parts) => pending.extend(self.parts[parts].iter().map(|x| x.body)),
                Body::Node(id) => factors.push(match self.graph.node(id) {
                    Node::Apply(Function::Power(exponent), [base, ..]) => (*base, *exponent),
                    _ => (id, 1),
                }),
                Body::One | Body::Sum(_) => {}
            }
        }
        factors.sort_unstable();
        factors.dedup_by(|next, kept| {
            let merge = next.0 == kept.0 && next.1 + kept.1 <= i32::MAX as u32;
            kept.1 += if merge { next.1 } else { 0 };
            merge
        });
        let product = factors.into_iter().fold(None, |product, (base, exponent)| {
            let power = self.graph.power(base, exponent);
            Some(product.map_or(power, |product| {
                self.graph.apply(Function::Mul, &[product, power])
            }))
        });
        Value {
            body: product.map_or(Body::One, Body::Node),
            ..value
        }
    }

    /// The value with no lazy sum.
    fn factor(&mut self, value: Value) -> Value {
        let Body::Sum(_) = value.body else {
            return value;
        };
        let form = self.flatten_sum(Value {
            scale: Coefficient::ONE,
            ..value
        });
        let sum = self.oriented(form);
        self.scaled(sum, value.scale)
    }

    /// The value as a constant, or a multiple of a node.
    fn atom(&mut self, value: Value) -> Value {
        let value = self.factor(value);
        self.term(value)
    }

    fn oriented(&mut self, mut form: Form) -> Value {
        match form.terms[..] {
            [] => Value::constant(form.constant),
            [(id, scale)] if form.constant == Coefficient::ZERO => Value {
                scale,
                body: Body::Node(id),
            },
            _ => {
                let scale = if form.orient() {
                    -Coefficient::ONE
                } else {
                    Coefficient::ONE
                };
                Value {
                    scale,
                    body: Body::Node(self.graph.linear(form)),
                }
            }
        }
    }

    fn seal(&mut self, value: Value) -> Id {
        let value = self.term(value);
        let form = self.flatten_sum(value);
        self.graph.linear(form)
    }

    /// The collected form of a value that is no lazy product.
    fn flatten_sum(&mut self, value: Value) -> Form {
        let (mut pending, mut form) = (vec![value], Form::constant(Coefficient::ZERO));
        while let Some(Value { scale, body }) = pending.pop() {
            let constants = &mut self.graph.constants;
            match body {
                Body::One => form.constant = constants.add(form.constant, scale),
                Body::Node(id) => form.terms.push((id, scale)),
                Body::Sum(parts) => pending.extend(self.parts[parts].iter().map(|x| Value {
                    scale: constants.mul(x.scale, scale),
                    ..*x
                })),
                Body::Product(_) => unreachable!("a sum resolves its products as it is built"),
            }
        }
        self.graph.collect(&mut form);
        form
    }
}

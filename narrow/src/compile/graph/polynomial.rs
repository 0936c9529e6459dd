//! Rewrites quadratics and cubics in one quantity so that it occurs less often.
//!
//! Shifting the quantity removes the second-highest power: `x^2 + x` is `(x + 1/2)^2 - 1/4`, whose
//! interval range is exact. Terms that already rise and fall together are left as they are.

use surebox_interval_core::Interval;

use super::{Coefficient, Constants, Form, Function, Graph, Id, Node, Root};

/// A larger shift would lose too many digits to cancellation.
const LARGEST_SHIFT: f64 = 1e4;

/// Coefficients by rising power.
type Cubic = [Coefficient; 4];

const ZERO: Coefficient = Coefficient::ZERO;
const IDENTITY: Cubic = [ZERO, Coefficient::ONE, ZERO, ZERO];

fn degree(p: &Cubic) -> usize {
    p.iter().rposition(|c| *c != ZERO).unwrap_or(0)
}

fn multiply(constants: &mut Constants, a: &Cubic, b: &Cubic) -> Option<Cubic> {
    let mut product = [ZERO; 4];
    for i in 0..=degree(a) {
        for j in 0..=degree(b) {
            let term = constants.mul(a[i], b[j]);
            product[i + j] = constants.add(*product.get(i + j)?, term);
        }
    }
    Some(product)
}

fn add_multiple(constants: &mut Constants, sum: &mut Cubic, factor: Coefficient, p: &Cubic) {
    for (total, coefficient) in sum.iter_mut().zip(p).filter(|(_, c)| **c != ZERO) {
        let term = constants.mul(factor, *coefficient);
        *total = constants.add(*total, term);
    }
}

/// The coefficients in `u`, where `x = u + origin`.
fn shifted(constants: &mut Constants, mut p: Cubic, origin: Coefficient) -> Cubic {
    for done in 0..3 {
        for power in (done..3).rev() {
            let carried = constants.mul(p[power + 1], origin);
            p[power] = constants.add(p[power], carried);
        }
    }
    p
}

fn monotone_together(slopes: impl Iterator<Item = Interval>) -> bool {
    let hull = slopes.fold(Interval::EMPTY, Interval::hull);
    hull.lo() >= 0.0 || hull.hi() <= 0.0
}

struct Rewriter<'a> {
    graph: &'a mut Graph,
    /// For each original node: its range, its rewritten self, and what it is a polynomial in.
    ranges: Vec<Interval>,
    rewritten: Vec<Id>,
    bases: Vec<Id>,
}

/// The rewritten forms of the roots.
pub(super) fn rewrite(graph: &mut Graph, roots: &[Root], domains: &[Interval]) -> Vec<Form> {
    let forms: Vec<Form> = roots.iter().map(|root| graph.form(root)).collect();
    let ids: Vec<Id> = (0..domains.len() as Id).collect();
    let nodes = graph.nodes()[domains.len()..].to_vec();
    let mut is_operand = vec![false; graph.nodes().len()];
    let terms = forms
        .iter()
        .flat_map(|form| form.terms.iter().map(|(id, _)| *id));
    nodes
        .iter()
        .flat_map(Node::operands)
        .chain(terms)
        .for_each(|id| is_operand[id as usize] = true);

    let mut rewriter = Rewriter {
        graph,
        ranges: domains.to_vec(),
        rewritten: ids.clone(),
        bases: ids,
    };
    for node in &nodes {
        rewriter.visit(node, is_operand[rewriter.bases.len()]);
    }
    forms.iter().map(|form| rewriter.form(form)).collect()
}

impl Rewriter<'_> {
    fn visit(&mut self, node: &Node, is_operand: bool) {
        let id = self.bases.len() as Id;
        let mut bases = node.operands().map(|operand| self.bases[operand as usize]);
        let common = bases
            .next()
            .filter(|first| bases.all(|base| base == *first));
        let (range, rewritten, base) = match node {
            Node::Linear(form) if is_operand => {
                let terms = form
                    .terms
                    .iter()
                    .map(|(id, c)| c.value * self.ranges[*id as usize]);
                let range = terms.fold(form.constant.value, |sum, term| sum + term);
                let form = self.form(form);
                (range, self.graph.linear(form), common)
            }
            Node::Apply(function, operands) => {
                let range = function
                    .apply(&operands.map(|id| self.ranges[id as usize]))
                    .0;
                let rewritten = self
                    .graph
                    .apply(*function, &operands.map(|id| self.rewritten[id as usize]));
                (
                    range,
                    rewritten,
                    common.filter(|_| matches!(function, Function::Mul | Function::Power(2 | 3))),
                )
            }
            _ => (Interval::ENTIRE, id, None),
        };
        self.ranges.push(range);
        self.rewritten.push(rewritten);
        self.bases.push(base.unwrap_or(id));
    }

    /// A node as a polynomial in its base, unless it is of too high a degree or nested too deep.
    fn expand(&mut self, id: Id, depth: u32) -> Option<Cubic> {
        if self.bases[id as usize] == id {
            return Some(IDENTITY);
        }
        let depth = depth.checked_sub(1)?;
        match self.graph.node(id).clone() {
            Node::Linear(form) if form.terms.len() <= 3 => {
                let mut sum = [form.constant, ZERO, ZERO, ZERO];
                for &(term, factor) in &form.terms {
                    let term = self.expand(term, depth)?;
                    add_multiple(&mut self.graph.constants, &mut sum, factor, &term);
                }
                Some(sum)
            }
            Node::Apply(function, [a, b, _]) => {
                let (a, b) = (self.expand(a, depth)?, self.expand(b, depth)?);
                let product = multiply(&mut self.graph.constants, &a, &b)?;
                match function {
                    Function::Power(3) => multiply(&mut self.graph.constants, &product, &a),
                    _ => Some(product),
                }
            }
            _ => None,
        }
    }

    fn form(&mut self, form: &Form) -> Form {
        let mut terms: Vec<_> = form
            .terms
            .iter()
            .map(|&(id, c)| (self.bases[id as usize], id, c))
            .collect();
        terms.sort_by_key(|(base, ..)| *base);
        let mut result = Form::constant(form.constant);
        for group in terms.chunk_by(|a, b| a.0 == b.0) {
            let (base, id, _) = group[0];
            let repeats = group.len() > 1 || (id != base && self.is_product(id));
            if !repeats || self.rewrite_group(group, &mut result).is_none() {
                result.terms.extend(
                    group
                        .iter()
                        .map(|&(_, id, c)| (self.rewritten[id as usize], c)),
                );
            }
        }
        self.graph.collect(&mut result);
        result
    }

    fn is_product(&self, id: Id) -> bool {
        matches!(self.graph.node(id), Node::Apply(Function::Mul, _))
    }

    /// The slope of a term in which the base occurs once.
    fn slope(&self, id: Id, base: Id) -> Interval {
        match self.graph.node(id) {
            _ if id == base => Interval::ONE,
            Node::Apply(Function::Power(exponent), [operand, ..]) => {
                self.ranges[*operand as usize].powi(*exponent as i32 - 1)
            }
            _ => Interval::ENTIRE,
        }
    }

    /// Adds a better form of the terms in one base to `result`, if there is one.
    fn rewrite_group(&mut self, group: &[(Id, Id, Coefficient)], result: &mut Form) -> Option<()> {
        let base = group[0].0;
        if monotone_together(
            group
                .iter()
                .map(|&(_, id, c)| c.value * self.slope(id, base)),
        ) {
            return None;
        }
        let mut p = [ZERO; 4];
        for &(_, id, factor) in group {
            let term = self.expand(id, 6)?;
            add_multiple(&mut self.graph.constants, &mut p, factor, &term);
        }
        let (top, range) = (degree(&p), self.ranges[base as usize]);
        let constants = &mut self.graph.constants;
        let mut origin = ZERO;
        if top > 1 && !monotone_together((1..4).map(|k| p[k].value * range.powi(k as i32 - 1))) {
            let leading = constants.mul(p[top], Coefficient::integer(top as i32));
            let inverse = constants.power(leading, -1)?;
            origin = -constants.mul(p[top - 1], inverse);
            if origin.value.mag() > LARGEST_SHIFT.min(4.0 * range.mag()) {
                return None;
            }
            p = shifted(constants, p, origin);
            p[top - 1] = ZERO;
        }
        let carried = constants.mul(p[1], -origin);
        let constant = constants.add(p[0], carried);
        result.constant = constants.add(result.constant, constant);
        let base = self.rewritten[base as usize];
        result.terms.push((base, p[1]));
        let moved = self.graph.linear(Form {
            constant: -origin,
            terms: vec![(base, Coefficient::ONE)],
        });
        for power in [2, 3].into_iter().filter(|&power| p[power] != ZERO) {
            result
                .terms
                .push((self.graph.power(moved, power as u32), p[power]));
        }
        Some(())
    }
}

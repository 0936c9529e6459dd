//! Post-order traversal of expressions without recursion.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Expr;

/// Remembers the values of shared nodes, across several roots if it is kept.
pub(crate) struct Walk<'a, T> {
    known: FxHashMap<usize, T>,
    path: Vec<(&'a Expr, usize)>,
    values: Vec<T>,
}

impl<T> Default for Walk<'_, T> {
    fn default() -> Self {
        Self {
            known: FxHashMap::default(),
            path: Vec::new(),
            values: Vec::new(),
        }
    }
}

impl Expr {
    /// Whether more than one handle leads to this node.
    pub(crate) fn is_shared(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }
}

fn address_if_shared(expr: &Expr) -> Option<usize> {
    expr.is_shared().then_some(Arc::as_ptr(&expr.0) as usize)
}

impl<'a, T: Clone> Walk<'a, T> {
    pub(crate) fn fold(&mut self, root: &'a Expr, mut visit: impl FnMut(&Expr, &[T]) -> T) -> T {
        self.enter(root);
        while let Some((node, entered)) = self.path.last_mut() {
            let node = *node;
            if let Some(operand) = node.operands().get(*entered) {
                *entered += 1;
                self.enter(operand);
                continue;
            }
            self.path.pop();
            let shared = address_if_shared(node);
            let first = self.values.len() - node.operands().len();
            let value = visit(node, &self.values[first..]);
            self.values.truncate(first);
            if let Some(address) = shared {
                self.known.insert(address, value.clone());
            }
            self.values.push(value);
        }
        self.values.pop().expect("the root leaves its value")
    }

    fn enter(&mut self, node: &'a Expr) {
        match address_if_shared(node).and_then(|address| self.known.get(&address)) {
            Some(value) => self.values.push(value.clone()),
            None => self.path.push((node, 0)),
        }
    }
}

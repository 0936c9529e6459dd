//! The pending nodes of each task, from which an idle thread takes while their owner explores.

use std::sync::{Arc, Mutex};

use surebox_propagate::Domain;

use super::lock;
use crate::{Frontier, Node};

/// Tuning: an idle thread takes one in so many of another's nodes, and at least one.
const TAKEN_ONE_IN: usize = 64;

/// One task's pending nodes.
pub(super) struct Stock<D> {
    frontier: Box<dyn Frontier<D>>,
    count: usize,
}

pub(super) type SharedStock<D> = Arc<Mutex<Stock<D>>>;

impl<D> Stock<D> {
    pub(super) fn len(&self) -> usize {
        self.count
    }

    pub(super) fn push(&mut self, node: Node<D>) {
        self.count += 1;
        self.frontier.push(node);
    }

    pub(super) fn pop(&mut self) -> Option<Node<D>> {
        self.count = self.count.saturating_sub(1);
        self.frontier.pop()
    }

    fn give(&mut self) -> Vec<Node<D>> {
        let share = (self.count / TAKEN_ONE_IN).max(1).min(self.count);
        let given: Vec<_> = (0..share).map_while(|_| self.frontier.steal()).collect();
        self.count -= given.len();
        given
    }
}

pub(super) struct Stocks<D> {
    empty: Box<dyn Frontier<D>>,
    /// In the order in which one thread would come to their nodes, depth first. So after a pause one
    /// task still follows that thread's path, and a search that stalls there stalls as soon.
    all: Mutex<Vec<SharedStock<D>>>,
}

impl<D: Domain> Stocks<D> {
    pub(super) fn new(empty: Box<dyn Frontier<D>>) -> Self {
        Self {
            empty,
            all: Mutex::default(),
        }
    }

    fn stock_of(&self, nodes: Vec<Node<D>>) -> SharedStock<D> {
        let mut stock = Stock {
            frontier: self.empty.clone(),
            count: 0,
        };
        nodes.into_iter().for_each(|node| stock.push(node));
        Arc::new(Mutex::new(stock))
    }

    /// Begins with one stock.
    pub(super) fn begin(&self, nodes: Vec<Node<D>>) -> SharedStock<D> {
        let stock = self.stock_of(nodes);
        *lock(&self.all) = vec![stock.clone()];
        stock
    }

    /// A new stock with a share of the fullest, unless all are empty. It replaces an `exhausted` one.
    pub(super) fn take_share(&self, exhausted: Option<&SharedStock<D>>) -> Option<SharedStock<D>> {
        let mut all = lock(&self.all);
        all.retain(|stock| exhausted.is_none_or(|x| !Arc::ptr_eq(stock, x)));
        let fullest = (0..all.len()).max_by_key(|&place| lock(&all[place]).len())?;
        let given = lock(&all[fullest]).give();
        let stock = (!given.is_empty()).then(|| self.stock_of(given))?;
        all.insert(fullest + 1, stock.clone());
        Some(stock)
    }

    /// Takes all nodes, the next one last.
    pub(super) fn drain(&self) -> Vec<Node<D>> {
        let mut nodes = Vec::new();
        for stock in std::mem::take(&mut *lock(&self.all)) {
            let mut stock = lock(&stock);
            nodes.extend(std::iter::from_fn(|| stock.pop()));
        }
        nodes.reverse();
        nodes
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Interval, frontier};

    #[test]
    fn what_is_left_keeps_the_order_of_one_thread() {
        let node = |depth| Node::new(vec![Interval::ZERO], depth, 0.0);
        let stocks = Stocks::new(frontier::depth_first());
        let first = stocks.begin([0, 1, 10].map(node).into());
        let second = stocks.take_share(None).unwrap();
        let third = stocks.take_share(None).unwrap();
        assert_eq!(lock(&second).pop(), Some(node(0)));
        lock(&third).push(node(2));
        lock(&first).push(node(11));
        lock(&first).push(node(12));
        let second = stocks.take_share(Some(&second)).unwrap();
        assert_eq!(lock(&second).len(), 1);
        assert_eq!(stocks.drain(), [1, 2, 10, 11, 12].map(node));
        assert!(stocks.take_share(None).is_none());
    }
}

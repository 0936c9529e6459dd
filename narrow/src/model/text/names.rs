//! The names in a written model, and which parts of its expressions get one.

use rustc_hash::{FxHashMap, FxHashSet};

use super::writer::DEEPEST;
use crate::expr::Walk;
use crate::{Expr, Op};

/// A part that occurs twice is named once it has more operations than this. Written out each
/// time, shared parts could make the text exponentially long.
const LARGEST_REPEATED: usize = 30;

#[derive(Clone, Default)]
pub(super) struct Names {
    taken: FxHashSet<String>,
    nodes: FxHashMap<*const Op, String>,
    /// The last number that was tried after each stem.
    counts: FxHashMap<String, usize>,
}

/// What a node adds to the text in which it stands.
#[derive(Clone, Copy, Default)]
struct Extent {
    size: usize,
    depth: usize,
    is_sum: bool,
    /// Whether it has a quantifier's parameter, which a definition could not see.
    is_bound: bool,
}

impl Names {
    /// Takes a name, and says whether it was free.
    pub(super) fn take(&mut self, name: &str) -> bool {
        self.taken.insert(name.into())
    }

    /// Takes a new name that starts with `stem`.
    pub(super) fn fresh(&mut self, stem: &str) -> String {
        let count = self.counts.entry(stem.into()).or_default();
        loop {
            *count += 1;
            let name = format!("{stem}{count}");
            if self.taken.insert(name.clone()) {
                return name;
            }
        }
    }

    pub(super) fn give(&mut self, node: &Expr, stem: &str) {
        let name = self.fresh(stem);
        self.nodes.insert(node.op(), name);
    }

    pub(super) fn of(&self, node: &Expr) -> Option<&str> {
        let name = self.nodes.get(&std::ptr::from_ref(node.op()));
        name.map(String::as_str)
    }

    /// A predefined name may be in any case, and the model's own hide only their very spelling.
    /// Those are never a predefined name in capitals: see `declarations`.
    pub(super) fn unhidden(&self, word: &str) -> String {
        match self.taken.contains(word) {
            true => word.to_ascii_uppercase(),
            false => word.into(),
        }
    }

    /// Names the parts of `roots` that are deep, or large and shared. They come in the order in
    /// which they can be defined.
    pub(super) fn define(&mut self, roots: &[&Expr], bound: &[&Expr]) -> Vec<Expr> {
        let bound: FxHashSet<*const Op> = bound.iter().map(|x| x.op() as _).collect();
        let mut uses: FxHashMap<*const Op, usize> = FxHashMap::default();
        let mut walk = Walk::default();
        for root in roots {
            *uses.entry(root.op()).or_default() += 1;
            walk.fold(root, |node, _: &[()]| {
                for operand in node.operands().iter().filter(|x| x.is_shared()) {
                    *uses.entry(operand.op()).or_default() += 1;
                }
            });
        }
        let (mut walk, mut defined) = (Walk::default(), Vec::new());
        for root in roots {
            walk.fold(root, |node, below: &[Extent]| {
                let address = std::ptr::from_ref(node.op());
                let mut extent = Extent::above(node, below);
                extent.is_bound |= bound.contains(&address);
                let is_repeated = uses.get(&address).is_some_and(|&count| count > 1);
                let is_unwieldy =
                    extent.depth > DEEPEST / 2 || is_repeated && extent.size > LARGEST_REPEATED;
                if is_unwieldy && !extent.is_bound {
                    self.give(node, "t");
                    defined.push(node.clone());
                    return Extent::default();
                }
                extent
            });
        }
        defined
    }
}

impl Extent {
    fn above(node: &Expr, below: &[Self]) -> Self {
        let is_sum = *node.op() == Op::Sum;
        // The first term of a sum is written flat if it is a sum too.
        let depths = (below.iter().enumerate())
            .map(|(place, x)| x.depth + usize::from(!(place == 0 && is_sum && x.is_sum)));
        Self {
            size: below.iter().fold(1, |sum, x| x.size.saturating_add(sum)),
            depth: depths.max().unwrap_or(0),
            is_sum,
            is_bound: below.iter().any(|x| x.is_bound),
        }
    }
}

//! Shortest paths as a fixpoint, over an information order that the user defines.

use surebox_propagate::{Context, Contractor, Domain, Engine, Inconsistent};

/// "The distance is at most this." A smaller bound says more.
#[derive(Clone, Copy, Debug, PartialEq)]
struct AtMost(u32);

impl Domain for AtMost {
    fn meet(&self, other: &Self) -> Self {
        Self(self.0.min(other.0))
    }

    fn hull(&self, other: &Self) -> Self {
        Self(self.0.max(other.0))
    }

    fn unconstrained(&self) -> Self {
        Self(u32::MAX)
    }

    fn is_inconsistent(&self) -> bool {
        false
    }

    fn bits(&self) -> f64 {
        (f64::from(self.0) + 1.0).log2()
    }
}

/// A one-way road between two towns, and its length.
#[derive(Clone)]
struct Road([usize; 2], u32);

impl Contractor<AtMost> for Road {
    fn variables(&self) -> &[usize] {
        &self.0
    }

    fn contract(&mut self, context: &mut Context<'_, AtMost>) -> Result<(), Inconsistent> {
        let Self([from, to], length) = *self;
        context
            .narrow(to, AtMost(context.get(from).0.saturating_add(length)))
            .map(drop)
    }
}

fn main() -> Result<(), Inconsistent> {
    let mut engine = Engine::new();
    for (from, to, length) in [
        (3, 4, 3),
        (1, 3, 1),
        (2, 3, 5),
        (2, 1, 2),
        (0, 1, 4),
        (0, 2, 1),
    ] {
        engine.add(Road([from, to], length));
    }
    let mut distances = [AtMost(u32::MAX); 5];
    distances[0] = AtMost(0);
    engine.run(&mut distances).result()?;
    assert_eq!(distances, [0, 3, 1, 4, 7].map(AtMost));
    println!("distances from town 0: {distances:?}");
    Ok(())
}

//! Disjoint sets of numbers, each of which names a member nearer to its leader.

/// The leader of a member's set. It halves the path there.
pub(crate) fn leader(leaders: &mut [usize], mut member: usize) -> usize {
    while leaders[member] != member {
        leaders[member] = leaders[leaders[member]];
        member = leaders[member];
    }
    member
}

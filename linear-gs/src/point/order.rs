//! Orders of elimination that keep the factors of a sparse matrix sparse.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Tuning: once the least degree is this share of what is left, the rest is taken as dense.
const DENSE: f64 = 0.7;

fn neighbours(count: usize, pairs: &[[u32; 2]]) -> Vec<Vec<u32>> {
    let mut neighbours = vec![Vec::new(); count];
    for &[i, j] in pairs.iter().filter(|[i, j]| i != j) {
        neighbours[i as usize].push(j);
        neighbours[j as usize].push(i);
    }
    for list in &mut neighbours {
        list.sort_unstable();
        list.dedup();
    }
    neighbours
}

/// The nodes of a graph in an order of minimum degree, each with its neighbours when it is eliminated.
/// It is `None` if that would take more than `most_work` steps, or once `stop` gives `true`.
///
/// # Panics
/// If a pair names a node beyond `count`.
pub fn minimum_degree(
    count: usize,
    pairs: &[[u32; 2]],
    most_work: u64,
    stop: &dyn Fn() -> bool,
) -> Option<Vec<(u32, Vec<u32>)>> {
    let mut neighbours = neighbours(count, pairs);
    let mut queue: BinaryHeap<_> = neighbours
        .iter()
        .zip(0u32..)
        .map(|(x, node)| Reverse((x.len(), node)))
        .collect();
    let (mut order, mut is_done, mut work) = (Vec::with_capacity(count), vec![false; count], 0);
    let mut marks = vec![usize::MAX; count];
    while let Some(Reverse((degree, node))) = queue.pop() {
        if is_done[node as usize] || degree != neighbours[node as usize].len() {
            continue;
        }
        if degree as f64 >= DENSE * (count - order.len()) as f64 {
            let rest: Vec<u32> = (0..count as u32)
                .filter(|&x| !is_done[x as usize])
                .collect();
            (work + (rest.len() as u64).pow(3) / 6 < most_work).then_some(())?;
            order.extend((0..rest.len()).map(|k| (rest[k], rest[k + 1..].to_vec())));
            break;
        }
        let clique = std::mem::take(&mut neighbours[node as usize]);
        is_done[node as usize] = true;
        for &other in &clique {
            let (own, mark) = (&mut neighbours[other as usize], work as usize);
            own.retain(|&x| x != node);
            own.iter().for_each(|&x| marks[x as usize] = mark);
            own.extend(
                clique
                    .iter()
                    .filter(|&&x| x != other && marks[x as usize] != mark),
            );
            queue.push(Reverse((own.len(), other)));
            work += 1 + own.len() as u64;
        }
        (work < most_work && !stop()).then_some(())?;
        order.push((node, clique));
    }
    Some(order)
}

/// The nodes in an order that keeps neighbours near each other (Cuthill and McKee).
pub(crate) fn band_order(count: usize, pairs: &[[u32; 2]]) -> Vec<u32> {
    let neighbours = neighbours(count, pairs);
    let (mut order, mut is_seen) = (Vec::with_capacity(count), vec![false; count]);
    for mut start in 0..count as u32 {
        if is_seen[start as usize] {
            continue;
        }
        // The first search ends far out, which is where the second should start.
        let first = order.len();
        for _ in 0..2 {
            (order.drain(first..)).for_each(|node: u32| is_seen[node as usize] = false);
            order.push(start);
            is_seen[start as usize] = true;
            let mut next = first;
            while let Some(&node) = order.get(next) {
                let (known, around) = (order.len(), neighbours[node as usize].iter());
                order.extend(
                    around.filter(|&&x| !std::mem::replace(&mut is_seen[x as usize], true)),
                );
                order[known..].sort_by_key(|&x| neighbours[x as usize].len());
                (start, next) = (node, next + 1);
            }
        }
    }
    order
}

//! Hints for the test that a state has only one root.

use surebox_checker::{Graph, Linearisation, RootTest};
use surebox_interval_core::Interval;

type Row = Vec<(usize, Interval)>;

pub(super) fn propose(graph: &Graph, state: &[Interval], bounds: &[Interval]) -> Option<RootTest> {
    let system = Linearisation::new(graph, state, bounds);
    let n = system.free.len();
    if system.equations.len() < n {
        return None;
    }
    let usable = (system.equations.iter()).filter_map(|&node| Some((node, system.slopes(node)?)));
    let (nodes, rows): (Vec<usize>, Vec<Row>) = usable.unzip();
    let (chosen, matrix) = inverse(&rows, n)?;
    let sizes = system.free.iter().map(|&x| bounds[x].mag().max(1.0));
    let chosen_rows: Vec<_> = chosen.iter().map(|&k| &rows[k]).collect();
    let weights = weights(&chosen_rows, &matrix, sizes.collect())?;
    let equations = chosen.iter().map(|&k| nodes[k]).collect();
    matrix
        .iter()
        .chain(&weights)
        .all(|x| x.is_finite())
        .then_some(RootTest {
            equations,
            matrix,
            weights,
        })
}

pub(super) fn subtract(target: &mut [f64], factor: f64, source: &[f64]) {
    if factor != 0.0 {
        target
            .iter_mut()
            .zip(source)
            .for_each(|(x, y)| *x -= factor * y);
    }
}

/// `n` of the rows, and the inverse of their middles, by Gauss-Jordan elimination.
fn inverse(rows: &[Row], n: usize) -> Option<(Vec<usize>, Vec<f64>)> {
    let augmented = |(k, row): (usize, &Row)| {
        let scale = row
            .iter()
            .fold(f64::MIN_POSITIVE, |most, (_, x)| most.max(x.mag()));
        let mut dense = vec![0.0; n + rows.len()];
        row.iter().for_each(|&(j, x)| dense[j] = x.mid() / scale);
        dense[n + k] = 1.0 / scale;
        (k, dense)
    };
    let mut table: Vec<_> = rows.iter().enumerate().map(augmented).collect();
    for j in 0..n {
        let best = (j..table.len())
            .max_by(|&a, &b| table[a].1[j].abs().total_cmp(&table[b].1[j].abs()))?;
        table.swap(j, best);
        let mut pivot = std::mem::take(&mut table[j].1);
        let scale = Some(1.0 / pivot[j]).filter(|x| x.is_finite())?;
        pivot.iter_mut().for_each(|x| *x *= scale);
        for (_, row) in table.iter_mut().filter(|(_, row)| !row.is_empty()) {
            let factor = row[j];
            subtract(&mut row[j..], factor, &pivot[j..]);
        }
        table[j].1 = pivot;
    }
    let chosen: Vec<usize> = table[..n].iter().map(|(k, _)| *k).collect();
    let matrix = table[..n]
        .iter()
        .flat_map(|(_, row)| chosen.iter().map(|k| row[n + k]))
        .collect();
    Some((chosen, matrix))
}

/// The solution of `M v = sizes`, where `M` is the comparison matrix of `matrix` times the rows, if
/// that is an M-matrix: its pivots are then all positive.
fn weights(rows: &[&Row], matrix: &[f64], sizes: Vec<f64>) -> Option<Vec<f64>> {
    let n = rows.len();
    let mut table: Vec<Vec<f64>> = Vec::new();
    for i in 0..n {
        let (mut middles, mut radii) = (vec![0.0; n], vec![0.0; n]);
        for (row, factor) in rows.iter().zip(&matrix[i * n..]) {
            for &(j, x) in row.iter() {
                middles[j] += factor * x.mid();
                radii[j] += factor.abs() * 0.5 * (x.hi() - x.lo());
            }
        }
        let entry = |j: usize| if j == i { middles[j].abs() } else { -middles[j].abs() } - radii[j];
        let mut row: Vec<f64> = (0..n).map(entry).chain([sizes[i]]).collect();
        for (j, earlier) in table.iter().enumerate() {
            let factor = row[j] / earlier[j];
            subtract(&mut row[j..], factor, &earlier[j..]);
        }
        table.push(Some(row).filter(|row| row[i] > 0.0)?);
    }
    let mut weights = sizes;
    for (i, row) in table.iter().enumerate().rev() {
        let later: f64 = (i + 1..n).map(|j| row[j] * weights[j]).sum();
        weights[i] = (row[n] - later) / row[i];
    }
    Some(weights)
}

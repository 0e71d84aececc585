//! Encloses a zonotope by one with fewer generators.
//!
//! A generator that is a sum of multiples of others may be dropped, if each of those is lengthened by that multiple of
//! itself. The generators that stay keep their directions, so a thin zonotope stays thin, and nothing is wrapped twice.
//! The multiples are guessed; what they leave over is bounded, and goes into the box.

use crate::interval::Matrix;
use crate::interval::float_sum::{add_multiple, rounded_up, upper_norm, upper_sum};
use crate::order::Order;

/// A pivot below this share of the zonotope's radius is taken for rounding error.
const MIN_PIVOT: f64 = 1e-14;

/// Some generators that span the zonotope, and all of them in that basis.
struct Basis {
    members: Vec<usize>,
    /// A row for each member.
    coordinates: Matrix<f64>,
}

impl Basis {
    /// Gauss-Jordan elimination with complete pivoting. It spans a large volume, so the coordinates are small.
    fn new(generators: &Matrix<f64>, radii: &[f64]) -> Self {
        let (size, count) = (generators.rows(), generators.columns());
        let mut rows = Matrix::from_fn(size, count, |i, j| generators[(i, j)] / radii[i]);
        let (mut open, mut done, mut members): (Vec<usize>, _, _) = ((0..size).collect(), Vec::new(), Vec::new());
        loop {
            let mut best = (MIN_PIVOT, None);
            for (place, &i) in open.iter().enumerate() {
                for (j, entry) in rows.row(i).iter().enumerate() {
                    if entry.abs() > best.0 {
                        best = (entry.abs(), Some((place, j)));
                    }
                }
            }
            let Some((place, column)) = best.1 else { break };
            let row = open.swap_remove(place);
            let pivot = rows[(row, column)];
            rows.row_mut(row).iter_mut().for_each(|entry| *entry /= pivot);
            for i in (0..size).filter(|&i| i != row) {
                let [own, pivots] = rows.two_rows(i, row);
                add_multiple(own, -own[column], pivots);
            }
            done.push(row);
            members.push(column);
        }
        Self { coordinates: Matrix::from_fn(done.len(), count, |i, j| rows[(done[i], j)]), members }
    }
}

/// About `kept` generators, or a basis if that has more. `radii` bound the zonotope, and `sides` grow by what is left
/// over.
pub fn reduced(generators: &Matrix<f64>, radii: &[f64], kept: usize, sides: &mut [f64]) -> Matrix<f64> {
    let Basis { members, coordinates } = Basis::new(generators, radii);
    let (size, rank) = (generators.rows(), members.len());
    // In these units the zonotope is about as wide as it is long, so lengths and angles mean something.
    let extents: Vec<f64> = (0..rank).map(|i| upper_norm(coordinates.row(i))).collect();
    let round = Matrix::from_fn(generators.columns(), rank, |j, i| coordinates[(i, j)] / extents[i]);
    let order = by_loss(&round, &members);
    let (kept, dropped) = order.split_at(kept.max(rank).min(order.len()));

    let mut growth = vec![1.0; kept.len()];
    let mut left_over = vec![0.0; size];
    let (mut partners, mut rest) = (Partners::new(&round, kept), vec![0.0; size]);
    let columns = generators.transpose();
    for &column in dropped {
        rest.copy_from_slice(columns.row(column));
        let (partner, multiple) = partners.nearest(round.row(column));
        let in_basis = |i: usize| (i, coordinates[(i, column)] - multiple * coordinates[(i, kept[partner])]);
        for (place, multiple) in (0..rank).map(in_basis).chain((multiple != 0.0).then_some((partner, multiple))) {
            add_multiple(&mut rest, -multiple, columns.row(kept[place]));
            growth[place] += multiple.abs();
        }
        left_over.iter_mut().zip(&rest).for_each(|(sum, rest)| *sum += rest.abs());
    }
    growth.iter_mut().for_each(|growth| *growth = rounded_up(*growth, 2 * dropped.len()));
    let lengthened = Matrix::from_fn(size, kept.len(), |i, place| generators[(i, kept[place])] * growth[place]);
    // The terms of all the rests together are no greater than the old and the new radius.
    let roundoff = (rank + 4) as f64 * f64::EPSILON;
    for (i, side) in sides.iter_mut().enumerate() {
        let rounding = roundoff * (radii[i] + upper_norm(lengthened.row(i)));
        *side = upper_sum([*side, rounded_up(left_over[i], dropped.len()), rounding].into_iter());
    }
    lengthened
}

/// The members of the basis, and then the other generators by what it would cost to drop them (Girard's measure).
fn by_loss(round: &Matrix<f64>, members: &[usize]) -> Vec<usize> {
    let loss = |j: usize| {
        let (sum, greatest) = round.row(j).iter().fold((0.0, 0.0), |(s, g), x| (s + x.abs(), x.abs().max(g)));
        (sum - greatest, j)
    };
    let mut others: Vec<(f64, usize)> = (0..round.rows()).filter(|j| !members.contains(j)).map(loss).collect();
    others.order_by(|a, b| b.0.total_cmp(&a.0));
    members.iter().copied().chain(others.into_iter().map(|(_, j)| j)).collect()
}

/// The generators that stay, as columns of length one.
struct Partners {
    directions: Matrix<f64>,
    lengths: Vec<f64>,
    projections: Vec<f64>,
}

impl Partners {
    fn new(round: &Matrix<f64>, kept: &[usize]) -> Self {
        let length = |&j: &usize| round.row(j).iter().map(|x| x * x).sum::<f64>().sqrt().max(MIN_PIVOT);
        let lengths: Vec<f64> = kept.iter().map(length).collect();
        let directions = Matrix::from_fn(round.columns(), kept.len(), |i, k| round[(kept[k], i)] / lengths[k]);
        Self { directions, projections: vec![0.0; kept.len()], lengths }
    }

    /// The one that is most nearly parallel to a generator, and its multiple that is nearest. That is zero if the basis
    /// alone would add less to the zonotope's mean width.
    fn nearest(&mut self, generator: &[f64]) -> (usize, f64) {
        self.projections.fill(0.0);
        for (i, &entry) in generator.iter().enumerate() {
            add_multiple(&mut self.projections, entry, self.directions.row(i));
        }
        let longer =
            |best: (usize, f64), (k, &own): (usize, &f64)| if own.abs() > best.1.abs() { (k, own) } else { best };
        let (partner, along) = self.projections.iter().enumerate().fold((0, 0.0), longer);
        let across = generator.iter().enumerate().map(|(i, x)| (x - along * self.directions[(i, partner)]).abs());
        let is_gain = along.abs() + across.sum::<f64>() < generator.iter().map(|x| x.abs()).sum();
        (partner, if is_gain { along / self.lengths[partner] } else { 0.0 })
    }
}

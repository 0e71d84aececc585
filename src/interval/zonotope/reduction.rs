//! Encloses a zonotope by one with fewer generators.
//!
//! A generator that is a sum of multiples of others may be dropped, if each of those is lengthened by that multiple of
//! itself. The generators that stay keep their directions, so a thin zonotope stays thin, and nothing is wrapped twice.
//! The multiples are guessed; what they leave over is bounded, and goes into the box.

use crate::interval::Matrix;
use crate::interval::float_sum::{add_multiple, rounded_up, upper_norm, upper_sum};

/// A pivot below this share of the zonotope's radius is taken for rounding error.
const MIN_PIVOT: f64 = 1e-14;
/// A generator whose squared distance from a multiple of another is below this is never worth keeping.
const MIN_DISTANCE: f64 = 1e-14;
/// Stands for the distance of a generator that stays.
const KEPT: f64 = f64::NEG_INFINITY;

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

/// At most `kept` generators, or a basis if that has more. `radii` bound the zonotope, and `sides` grow by what is left
/// over.
pub fn reduced(generators: &Matrix<f64>, radii: &[f64], kept: usize, sides: &mut [f64]) -> Matrix<f64> {
    let Basis { members, coordinates } = Basis::new(generators, radii);
    let (size, rank) = (generators.rows(), members.len());
    // In these units the zonotope is about as wide as it is long, so lengths and angles mean something.
    let extents: Vec<f64> = (0..rank).map(|i| upper_norm(coordinates.row(i))).collect();
    let round = Matrix::from_fn(rank, generators.columns(), |i, j| coordinates[(i, j)] / extents[i]);
    let choice = Choice::new(&round, &members, kept);
    let kept = &choice.kept;
    let dropped: Vec<usize> = (0..generators.columns()).filter(|&j| choice.distances[j] != KEPT).collect();

    let mut growth = vec![1.0; kept.len()];
    let mut left_over = vec![0.0; size];
    let mut rest = vec![0.0; size];
    let columns = generators.transpose();
    for &column in &dropped {
        rest.copy_from_slice(columns.row(column));
        let (partner, multiple) = choice.partner(&round, column);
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

/// The generators that stay, and for each other the one of those that is most nearly parallel to it.
struct Choice {
    kept: Vec<usize>,
    /// The squared distance of each generator from the line of its partner.
    distances: Vec<f64>,
    /// The partner's place among those that stay.
    partners: Vec<usize>,
}

impl Choice {
    /// After the members of the basis, it keeps again and again the generator that is worst served so far. That spreads
    /// the directions evenly over where the generators are.
    fn new(round: &Matrix<f64>, members: &[usize], most: usize) -> Self {
        let (rank, count) = (round.rows(), round.columns());
        let squares: Vec<f64> = (0..count).map(|j| (0..rank).map(|i| round[(i, j)] * round[(i, j)]).sum()).collect();
        let mut choice = Self { kept: Vec::new(), distances: squares.clone(), partners: vec![0; count] };
        let (mut projections, mut worst) = (vec![0.0; count], None);
        while choice.kept.len() < most.max(rank) {
            let Some(next) = members.get(choice.kept.len()).copied().or(worst) else { break };
            let length = squares[next].sqrt();
            projections.fill(0.0);
            (0..rank).for_each(|i| add_multiple(&mut projections, round[(i, next)] / length, round.row(i)));
            choice.distances[next] = KEPT;
            let mut furthest = MIN_DISTANCE;
            worst = None;
            for (j, (distance, partner)) in choice.distances.iter_mut().zip(&mut choice.partners).enumerate() {
                let own = squares[j] - projections[j] * projections[j];
                if own < *distance {
                    (*distance, *partner) = (own, choice.kept.len());
                }
                if *distance > furthest {
                    (furthest, worst) = (*distance, Some(j));
                }
            }
            choice.kept.push(next);
        }
        choice
    }

    /// A generator's partner, and the multiple of it that is nearest. That is zero if the basis alone would add less to
    /// the zonotope's mean width.
    fn partner(&self, round: &Matrix<f64>, generator: usize) -> (usize, f64) {
        let place = self.partners[generator];
        let Some(&partner) = self.kept.get(place) else { return (place, 0.0) };
        let sum = |term: &dyn Fn(f64, f64) -> f64| -> f64 {
            (0..round.rows()).map(|i| term(round[(i, generator)], round[(i, partner)])).sum()
        };
        let square = sum(&|_, other| other * other);
        let multiple = sum(&|own, other| own * other) / square;
        let with_partner = multiple.abs() * square.sqrt() + sum(&|own, other| (own - multiple * other).abs());
        (place, if with_partner < sum(&|own, _| own.abs()) { multiple } else { 0.0 })
    }
}

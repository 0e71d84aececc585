//! Random programmes, on both forms of the inverse. A feasible vertex whose cost the multipliers prove is optimal.

use fastrand::Rng;

use super::*;

type Row = (Vec<(u32, f64)>, [f64; 2]);

/// A few neighbouring entries, and limits that the origin meets.
fn random_row(rng: &mut Rng, size: usize) -> Row {
    let first = rng.usize(..size);
    let entries = (first..size.min(first + rng.usize(2..6))).map(|at| (at as u32, 2.0 * rng.f64() - 1.0)).collect();
    (entries, if rng.u8(..8) == 0 { [0.0; 2] } else { [-0.3 * rng.f64(), 0.3 * rng.f64()] })
}

fn assert_optimal(simplex: &mut Simplex, rows: &[Row]) {
    assert_eq!(simplex.minimize(0, 1.0, f64::NEG_INFINITY), Termination::Bounded);
    let vertex = simplex.vertex().expect("the origin is feasible");
    assert!(rows.iter().all(|(entries, [lo, hi])| (lo - 1e-7..hi + 1e-7).contains(&rows::dot(entries, vertex))));
    let (mut residual, mut bound) = (vec![0.0; vertex.len()], 0.0);
    residual[0] = 1.0;
    for &(row, multiplier) in &simplex.multipliers {
        let (entries, [lo, hi]) = &rows[row];
        bound += (multiplier * lo).min(multiplier * hi);
        entries.iter().for_each(|&(at, entry)| residual[at as usize] -= multiplier * entry);
    }
    bound -= residual.iter().map(|entry| entry.abs()).sum::<f64>();
    assert!((bound - vertex[0]).abs() < 1e-6, "{bound} against {}", vertex[0]);
}

#[test]
fn solves_from_the_start_and_after_new_rows() {
    for (seed, size) in [(1, 5), (2, 12), (3, 40), (4, 300)] {
        let (mut rng, mut simplex) = (Rng::with_seed(seed), Simplex::default());
        let mean = (1..size as u32).map(|at| (at, (rng.f64() - 0.5) / size as f64));
        let mut rows = vec![(mean.chain([(0, -1.0)]).collect::<Vec<_>>(), [0.0; 2])];
        simplex.reset(size, &Work::default());
        simplex.definitions.push(0);
        simplex.add_row(rows[0].0.iter().copied(), rows[0].1);
        simplex.assign_row(0);
        for _ in 0..3 {
            for _ in 0..size / 2 {
                let (entries, limits) = random_row(&mut rng, size);
                simplex.add_row(entries.iter().copied(), limits);
                rows.push((entries, limits));
            }
            assert_optimal(&mut simplex, &rows);
        }
        simplex.add_row([(1, 1.0), (2, 1.0)].into_iter(), [2.5, 3.0]);
        assert_eq!(simplex.minimize(0, 1.0, f64::NEG_INFINITY), Termination::Infeasible);
    }
}

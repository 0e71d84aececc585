//! Zonotopes against their support functions in exact rational arithmetic.

use fastrand::Rng;
use num_rational::BigRational;
use num_traits::Signed;

use super::Zonotope;
use crate::interval::float_sum::{upper_norm, upper_sum};
use crate::interval::{Interval, Matrix, Soft};

const NONE: [Interval; 4] = [Interval::ZERO; 4];

fn exact(x: f64) -> BigRational {
    BigRational::from_float(x).unwrap()
}

fn exact_row(row: &[f64]) -> Vec<BigRational> {
    row.iter().map(|&x| exact(x)).collect()
}

/// The greatest value of `row·z` on the zonotope.
fn support(row: &[BigRational], zonotope: &Zonotope) -> BigRational {
    let columns = zonotope.columns();
    let product = |j| row.iter().enumerate().map(|(i, a)| a * exact(columns[(i, j)])).sum::<BigRational>().abs();
    (0..columns.columns()).map(product).sum()
}

/// Nearly parallel generators, and a matrix whose rows nearly cancel them, so that rounding decides the products.
fn cancelling(rng: &mut Rng, scale: f64, radius: f64) -> (Zonotope, Matrix<Interval<Soft>>) {
    let direction = [0.5 + rng.f64(), 0.5 + rng.f64()];
    let lengths: Vec<f64> = (0..rng.usize(1..8)).map(|_| scale * rng.f64()).collect();
    let generators = Matrix::from_fn(2, lengths.len(), |i, j| direction[i] * lengths[j]);
    let rows = [[direction[1], -direction[0]], [rng.f64(), -rng.f64()]];
    let matrix = Matrix::from_fn(2, 2, |i, j| Interval::new(rows[i][j], rows[i][j] + radius));
    (Zonotope::new(generators, &NONE[..2]).unwrap(), matrix)
}

#[test]
fn products_with_generators_enclose_the_exact_ones() {
    let mut rng = Rng::with_seed(5);
    for round in 0..180 {
        let (zonotope, matrix) = cancelling(&mut rng, [1.0, 1e-310, 1e140][round % 3], [0.0, 1e-9][round % 2]);
        let image = zonotope.mapped(&matrix, &NONE[..2], rng.usize(..12)).unwrap();
        for i in 0..2 {
            let row: Vec<f64> = matrix.row(i).iter().map(|entry| entry.bounds()[rng.usize(..2)]).collect();
            let (truth, axis) = (support(&exact_row(&row), &zonotope), [f64::from(i == 0), f64::from(i == 1)]);
            assert!(truth <= exact(zonotope.range_along(matrix.row(i)).hi()), "round {round}");
            assert!(truth <= support(&exact_row(&axis), &image), "round {round}");
            assert!(support(&exact_row(&axis), &image) <= exact(image.range::<Soft>(i).hi()), "round {round}");
        }
    }
}

#[test]
fn a_reduced_zonotope_reaches_as_far_in_every_direction() {
    let mut rng = Rng::with_seed(7);
    for round in 0..120 {
        // The zonotope is a needle along (1, 1, ...), on which the directions with sum zero nearly vanish.
        let (size, thickness) = (rng.usize(1..=4), [1.0, 1e-8, 1e-15, 0.0][round % 4]);
        let lengths: Vec<f64> = (0..rng.usize(9..24)).map(|_| (rng.f64() - 0.5).powi(3)).collect();
        let generators = Matrix::from_fn(size, lengths.len(), |_, j| lengths[j] + thickness * (rng.f64() - 0.5));
        let whole = Zonotope::new(generators, &NONE[..size]).unwrap();
        let reduced = whole.plus(&Zonotope::origin(size), &NONE[..size], rng.usize(..9)).unwrap();
        assert!(reduced.generators.columns() <= 4);
        for is_across in [false, true, true] {
            let mut row: Vec<f64> = (0..size).map(|_| f64::from(rng.i8(..))).collect();
            row[0] -= if is_across { row.iter().sum() } else { 0.0 };
            let (before, after) = (support(&exact_row(&row), &whole), support(&exact_row(&row), &reduced));
            assert!(before <= after && after <= before * exact(16.0) + exact(1e-10), "round {round}");
        }
    }
}

#[test]
fn errors_that_turn_for_long_are_hardly_wrapped() {
    let turn = Matrix::from_fn(2, 2, |i, j| Interval::point([[0.6, -0.8], [0.8, 0.6]][i][j]));
    let fresh = [Interval::<Soft>::new(-1.0, 1.0), Interval::ZERO];
    let sum = (0..2000).fold(Zonotope::origin(2), |sum, _| sum.mapped(&turn, &fresh, 64).unwrap());
    // The mean of |cos| is 2 / pi.
    assert!((1270.0..1450.0).contains(&sum.range::<Soft>(0).hi()), "{}", sum.range::<Soft>(0));
}

#[test]
fn an_overflow_gives_no_zonotope() {
    let (zonotope, _) = cancelling(&mut Rng::with_seed(6), 1e300, 0.0);
    let huge = Matrix::from_fn(2, 2, |_, _| Interval::<Soft>::point(1e300));
    assert!([0, 9].iter().all(|&limit| zonotope.mapped(&huge, &NONE[..2], limit).is_none()));
    assert_eq!(zonotope.range_along(huge.row(0)), Interval::ENTIRE);
}

#[test]
fn a_sum_of_rounded_products_is_bounded_from_above() {
    let mut rng = Rng::with_seed(4);
    for scale in [1.0, 1e-170, 1e150] {
        for count in [1, 2, 30] {
            let factors: Vec<[f64; 2]> = (0..count).map(|_| [scale * rng.f64(), scale * rng.f64()]).collect();
            let sum: BigRational = factors.iter().map(|&[a, b]| exact(a) * exact(b)).sum();
            let products: Vec<f64> = factors.iter().map(|[a, b]| a * b).collect();
            assert!(exact(upper_sum(products.iter().copied())) >= sum && exact(upper_norm(&products)) >= sum);
        }
    }
    assert_eq!(upper_sum([f64::NAN].into_iter()), f64::INFINITY);
}

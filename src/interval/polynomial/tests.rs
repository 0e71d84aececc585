//! Polynomials against exact fractions, at points of the cube.

use fastrand::Rng;
use num_rational::BigRational;
use num_traits::Signed;

use super::{Monomials, Polynomial, Weight, product_cost};
use crate::interval::{Interval, Soft};

fn exact(x: f64) -> BigRational {
    BigRational::from_float(x).unwrap()
}

/// The powers of each monomial, listed without the tables.
fn powers(variables: usize, degree: usize) -> Vec<Vec<usize>> {
    let mut factors: Vec<Vec<usize>> = vec![Vec::new()];
    for own in 0..degree {
        for earlier in factors.clone().into_iter().filter(|earlier| earlier.len() == own) {
            let from = earlier.last().copied().unwrap_or(0);
            factors.extend((from..variables).map(|variable| [&earlier[..], &[variable]].concat()));
        }
    }
    let count = |factors: &[usize], variable: usize| factors.iter().filter(|&&own| own == variable).count();
    factors.iter().map(|factors| (0..variables).map(|variable| count(factors, variable)).collect()).collect()
}

/// The polynomial alone, without its error.
fn value(polynomial: &Polynomial, point: &[f64]) -> BigRational {
    let monomial = |powers: &[usize]| -> BigRational {
        point.iter().zip(powers).map(|(&x, &power)| exact(x).pow(power as i32)).product()
    };
    let terms = polynomial.coefficients.iter().zip(powers(point.len(), polynomial.degree));
    terms.map(|(&coefficient, powers)| exact(coefficient) * monomial(&powers)).sum()
}

/// A value as far from the polynomial as it may be.
fn member(rng: &mut Rng, polynomial: &Polynomial, point: &[f64]) -> BigRational {
    value(polynomial, point) + exact(if rng.bool() { polynomial.error } else { -polynomial.error })
}

fn assert_stands_for(polynomial: &Polynomial, point: &[f64], truth: BigRational) {
    assert!((value(polynomial, point) - truth).abs() <= exact(polynomial.error), "at {point:?}");
}

fn random_point(rng: &mut Rng, monomials: &Monomials) -> Vec<f64> {
    let coordinate = |_| [-1.0, 1.0, 1.0, f64::from(rng.i32(-8..=8)) / 8.0][rng.usize(..4)];
    (0..monomials.variables()).map(coordinate).collect()
}

/// With coefficients of one sign and no error, the bounds are met at a corner, but for rounding.
fn random_polynomial(rng: &mut Rng, monomials: &Monomials, round: usize) -> Polynomial {
    let (degree, shift) = (rng.usize(..=monomials.degree()), [0.0, 0.5][round % 2]);
    let coefficients = (0..monomials.count(degree)).map(|_| if rng.u8(..5) == 0 { 0.0 } else { rng.f64() - shift });
    Polynomial::new(monomials, coefficients.collect(), degree, [0.0, 0.0, 0.1][round % 3])
}

#[test]
fn a_peak_may_lie_inside_the_cube_or_against_the_slope() {
    // x - x² - 0.1 y + 0.5 y³, in the order 1, x, y, x², xy, y², x³, x²y, xy², y³.
    let monomials = Monomials::new(2, 3);
    let polynomial = Polynomial::new(&monomials, vec![0.0, 1.0, -0.1, -1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.5], 3, 0.0);
    assert_eq!([1.0, -1.0].map(|sign| polynomial.peak(&monomials, sign)), [[0.5, 1.0], [-1.0, -1.0]]);
}

fn random_monomials(rng: &mut Rng) -> Monomials {
    let (variables, degree) = [(1, 9), (2, 5), (3, 4), (4, 2), (2, 1)][rng.usize(..5)];
    Monomials::new(variables, degree)
}

#[test]
fn sums_products_and_parts_stand_for_the_exact_ones() {
    let mut rng = Rng::with_seed(1);
    for round in 0..150 {
        let monomials = random_monomials(&mut rng);
        let [a, b, c] = [(); 3].map(|()| random_polynomial(&mut rng, &monomials, round));
        let (point, degree) = (random_point(&mut rng, &monomials), rng.usize(..=monomials.degree() + 3));
        let degree = degree.min(monomials.degree());
        let [x, y, z] = [&a, &b, &c].map(|own| member(&mut rng, own, &point));

        let products = Polynomial::sum_of_products(&monomials, &[(3.0, &a, &b), (1.0, &c, &c)], degree);
        assert_stands_for(&products, &point, exact(3.0) * &x * &y + &z * &z);

        let factor = Interval::<Soft>::new(0.3, [0.3, 0.4][rng.usize(..2)]);
        let sum = Polynomial::sum(&monomials, &[(factor.into(), &a), (Weight::from(-0.7), &b.centred())], degree);
        assert_stands_for(&sum, &point, exact(factor.hi()) * x - exact(0.7) * (y - exact(b.centre())));

        let (variable, mut moved) = (rng.usize(..point.len()), point.clone());
        let (middle, radius) = [(0.625, 0.375), (-0.1875, 0.0625), (-1.0, 0.0)][rng.usize(..3)];
        moved[variable] = middle + radius * point[variable];
        assert_stands_for(&c.on_part(&monomials, variable, middle, radius), &point, member(&mut rng, &c, &moved));
    }
}

#[test]
fn ranges_enclose_every_value() {
    let mut rng = Rng::with_seed(2);
    for round in 0..150 {
        let monomials = random_monomials(&mut rng);
        let polynomial = random_polynomial(&mut rng, &monomials, round);
        let range: Interval<Soft> = polynomial.range(&monomials, 0.0, [0, 3, 100][rng.usize(..3)]);
        assert!(range.is_subset(polynomial.rough_range(&monomials)));
        for _ in 0..8 {
            let point = random_point(&mut rng, &monomials);
            let value = member(&mut rng, &polynomial, &point);
            assert!(exact(range.lo()) <= value && value <= exact(range.hi()), "round {round}");
        }
    }
}

#[test]
fn the_range_of_a_chebyshev_polynomial_is_found() {
    let monomials = Monomials::new(1, 5);
    let polynomial = Polynomial::new(&monomials, vec![0.0, 5.0, 0.0, -20.0, 0.0, 16.0], 5, 0.0);
    let range: Interval<Soft> = polynomial.range(&monomials, 1e-6, 100);
    assert!(Interval::new(-1.0, 1.0).is_subset(range) && range.mag() < 1.001, "{range}");
}

#[test]
fn an_overflow_bounds_nothing() {
    let monomials = Monomials::new(1, 2);
    let huge = Polynomial::new(&monomials, vec![1e200, -1e200], 1, 0.0);
    let square = Polynomial::sum_of_products(&monomials, &[(1.0, &huge, &huge), (-1.0, &huge, &huge)], 2);
    assert_eq!(square.range::<Soft>(&monomials, 0.0, 4), Interval::ENTIRE);
}

#[test]
fn the_cost_of_a_product_is_its_pairs_of_monomials() {
    let degrees: Vec<usize> = powers(3, 4).iter().map(|powers| powers.iter().sum()).collect();
    let pairs = degrees.iter().flat_map(|a| degrees.iter().filter(move |&b| a + b <= 4));
    assert_eq!(product_cost(3, 4), pairs.count());
}

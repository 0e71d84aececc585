//! Sums of products against exact fractions.

use super::samples::Samples;
use super::{on_each_backend, portable_test};
use crate::interval::{Backend, Dot, Interval, horner};
use num_rational::BigRational;

fn exact(x: f64) -> BigRational {
    BigRational::from_float(x).unwrap()
}

#[portable_test]
fn a_sum_of_products_encloses_the_exact_one() {
    fn check<B: Backend>() {
        let mut samples = Samples::new();
        for round in 0..if cfg!(target_arch = "wasm32") { 30 } else { 600 } {
            let mut term = || {
                let ordinary = [samples.between(-1.0, 1.0), samples.between(-1.0, 1.0)];
                if round % 2 == 0 { samples.box_and_point::<B>() } else { (ordinary.map(Interval::point), ordinary) }
            };
            let terms: Vec<_> = (0..round % 7).map(|_| term()).collect();
            let sum = Interval::<B>::from_rational(&terms.iter().map(|&(_, [x, y])| exact(x) * exact(y)).sum());
            assert!(sum.is_subset(Dot::dot(terms.iter().map(|&([a, b], _)| (a, b)))), "{terms:?}");
            assert!(sum.is_subset(Dot::dot(terms.iter().map(|&([a, _], [_, y])| (a, y)))), "{terms:?}");
        }
        let one = Interval::<B>::ONE;
        assert_eq!(Interval::<B>::dot([(one, 1.0), (one, f64::NAN)].into_iter()), Interval::ENTIRE);
        assert!(Interval::<B>::dot([(one, 1.0), (Interval::EMPTY, 0.0)].into_iter()).is_empty());
    }
    on_each_backend!(check);
}

#[portable_test]
fn a_polynomial_and_a_multiple_enclose_the_exact_ones() {
    fn check<B: Backend>() {
        let mut samples = Samples::new();
        for round in 0..if cfg!(target_arch = "wasm32") { 30 } else { 600 } {
            let mut pair = || {
                let ordinary = [samples.between(-1.0, 1.0), samples.between(0.0, 3.0)];
                if round % 2 == 0 { samples.box_and_point::<B>() } else { (ordinary.map(Interval::point), ordinary) }
            };
            let ([side, range], [point, x]) = pair();
            assert!(Interval::from_rational(&(exact(point) * exact(x))).is_subset(side * x), "{side} * {x}");
            let (sides, points): (Vec<_>, Vec<_>) = (0..round % 7).map(|_| pair()).map(|(a, b)| (a[0], b[0])).unzip();
            let value = points.iter().rfold(exact(0.0), |sum, &term| sum * exact(x) + exact(term));
            assert!(Interval::from_rational(&value).is_subset(horner(&sides, range)), "{sides:?} on {range}");
        }
        assert!(horner(&[Interval::<B>::ONE, Interval::EMPTY], Interval::ZERO).is_empty());
    }
    on_each_backend!(check);
}

//! Making, measuring, splitting and printing intervals.

use super::portable_test;
use super::samples::Samples;
use crate::interval::{Interval, Soft, Tight};
use num_bigint::BigInt;
use num_rational::BigRational;

#[portable_test]
fn a_double_that_is_not_finite_never_empties_a_result() {
    let unit = Interval::<Soft>::UNIT;
    assert_eq!(unit * f64::INFINITY, Interval::ENTIRE);
    assert_eq!(unit + f64::NAN, Interval::ENTIRE);
    assert_eq!(Interval::<Soft>::new(f64::NAN, 1.0), Interval::ENTIRE);
    assert_eq!(Interval::<Soft>::point(f64::NEG_INFINITY).bounds(), [f64::NEG_INFINITY, f64::MIN]);
    assert_eq!(unit.inflate(0.0, f64::NAN), Interval::ENTIRE);
}

#[portable_test]
fn halves_and_radii_cover_an_interval() {
    let mut samples = Samples::new();
    for _ in 0..5000 {
        let [x, _] = samples.box_and_point::<Tight>().0;
        assert!(x.mid().is_finite() && x.contains(x.mid()), "{x}");
        assert!(x.is_subset(Interval::point(x.mid()).inflate(0.0, x.radius())), "{x}");
        assert!(x.is_subset(x.inflate(0.1, 0.0)), "{x}");
        match x.bisect() {
            Some((left, right)) => assert!(left.hi() == right.lo() && left.hull(right) == x && left != x && right != x),
            None => assert!(x.lo().next_up() >= x.hi(), "{x}"),
        }
        let printed = x.to_string();
        let (lo, hi) = printed.trim_matches(['[', ']']).split_once(", ").unwrap();
        assert_eq!([lo, hi].map(|bound| bound.parse::<f64>().unwrap()), x.bounds());
    }
}

#[portable_test]
fn a_decimal_lies_between_neighbouring_doubles() {
    let mut samples = Samples::new();
    for exponent in (-345..330).step_by(3).chain(-20..20) {
        let digits = samples.0.i64(..) >> samples.0.u32(..63);
        let value = BigRational::from(BigInt::from(10)).pow(exponent) * BigInt::from(digits);
        let x = Interval::<Soft>::from_rational(&value);
        let [lo, hi] = x.bounds().map(BigRational::from_float);
        let is_between = lo.as_ref().is_none_or(|lo| *lo < value) && hi.is_none_or(|hi| value < hi);
        assert!(
            if x.is_point() { lo == Some(value) } else { is_between && x.lo().next_up() == x.hi() },
            "{digits}e{exponent}"
        );
        assert!(x.contains(format!("{digits}e{exponent}").parse().unwrap()));
    }
}

#[portable_test]
fn exact_results_stay_exact_on_the_tight_backend() {
    let point = Interval::<Tight>::point;
    assert_eq!(point(-27.0).cbrt(), point(-3.0));
    assert_eq!(point(4.0).pow(point(1.5)), point(8.0));
    assert_eq!(point(3.0).hypot(point(4.0)), point(5.0));
    assert_eq!([point(1000.0).log10(), point(0.125).log2()], [point(3.0), point(-3.0)]);
    assert_eq!([point(0.0).cos(), point(0.0).exp(), point(1.0).acos()], [point(1.0), point(1.0), point(0.0)]);
}

#[portable_test]
fn halving_deals_out_every_integer_once() {
    let halves = |lo, hi| Interval::<Soft>::new(lo, hi).halve_integers().map(|parts| parts.map(Interval::bounds));
    let (limit, infinity) = (9_007_199_254_740_992.0, f64::INFINITY);
    assert_eq!(halves(0.0, 1.0), Some([[0.0, 0.0], [1.0, 1.0]]));
    assert_eq!(halves(-3.0, 2.0), Some([[-3.0, -1.0], [0.0, 2.0]]));
    assert_eq!(halves(-infinity, infinity), Some([[-infinity, 0.0], [1.0, infinity]]));
    assert_eq!(halves(limit - 1.0, limit), Some([[limit - 1.0; 2], [limit; 2]]));
    assert_eq!(halves(-limit, 1.0 - limit), Some([[-limit; 2], [1.0 - limit; 2]]));
    for [lo, hi] in [[4.0, 4.0], [1.0, 0.0], [limit, limit + 2.0], [limit, 2.0 * limit], [-infinity, -limit - 2.0]] {
        assert_eq!(halves(lo, hi), None, "[{lo}, {hi}]");
    }
}

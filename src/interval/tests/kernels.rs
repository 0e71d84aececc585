//! The error bounds that the kernels' comments derive, against MPFR.

use super::oracle::rounded;
use super::samples::Samples;
use super::table::Operator::{self, One, Two};
use crate::interval::directed::power_of_two;
use crate::interval::kernel::{self, EXP_LIMIT, Estimate, WAVE_LIMIT};
use crate::interval::simd::{Pair, Simd};
use crate::interval::{Binary, Unary};
use rug::Float;
use rug::float::{Constant, Round};
use std::f64::consts::{LN_2, SQRT_2};

const ROUNDS: u32 = 20_000;

/// The error must be within the derived `units` of 2^-53, which the estimate rounds up to `stated`.
fn check(operator: Operator, point: [f64; 2], estimate: Estimate<Pair>, units: f64, stated: f64) {
    let (value, bound) = (estimate.value.lanes()[0], estimate.error.lanes()[0]);
    let exact = rounded(operator, point, 160, Round::Nearest).expect("a point of the domain");
    assert!(value - bound <= exact && exact <= value + bound, "{operator:?} {point:?}");
    let spare = (stated - units) * power_of_two(-53) * value.abs();
    assert!(stated - units > 1.0 && (exact - value).abs() <= bound - spare, "{operator:?} {point:?}");
}

#[test]
fn the_exponential_keeps_its_bound() {
    let mut samples = Samples::new();
    for _ in 0..ROUNDS {
        let longest_remainder = (f64::from(samples.0.i32(-950..950)) + samples.between(0.49, 0.51)) * LN_2;
        for x in [longest_remainder, samples.number().clamp(-EXP_LIMIT, EXP_LIMIT)] {
            check(One(Unary::Exp), [x, 0.0], kernel::exp(Pair::splat(x)), 3.2, 4.5);
        }
    }
}

#[test]
fn the_logarithm_keeps_its_bound() {
    let mut samples = Samples::new();
    for _ in 0..ROUNDS {
        let most_cancellation = SQRT_2 * samples.between(0.98, 1.02) * power_of_two(samples.0.i32(-2..2));
        for x in [most_cancellation, samples.number().abs().max(f64::MIN_POSITIVE)] {
            check(One(Unary::Log), [x, 0.0], kernel::log(Pair::splat(x)), 6.9, 8.0);
        }
    }
}

#[test]
fn sine_and_cosine_keep_their_bound() {
    let mut samples = Samples::new();
    let right_angle = Float::with_val(160, Constant::Pi) / 2u32;
    for _ in 0..ROUNDS {
        let multiple = (right_angle.clone() * samples.0.i32(-667_000..667_000)).to_f64();
        for x in [samples.near(multiple), multiple + samples.between(-0.1, 0.1), samples.number()] {
            if (power_of_two(-500)..=WAVE_LIMIT).contains(&x.abs()) {
                check(One(Unary::Sin), [x, 0.0], kernel::wave::<_, false>(Pair::splat(x)).estimate, 9.5, 11.0);
                check(One(Unary::Cos), [x, 0.0], kernel::wave::<_, true>(Pair::splat(x)).estimate, 9.5, 11.0);
            }
        }
    }
}

#[test]
fn the_angle_keeps_its_bound() {
    let mut samples = Samples::new();
    for _ in 0..ROUNDS {
        let x = samples.number();
        let longest_series = x * (SQRT_2 - 1.0) * samples.between(0.98, 1.02);
        for [y, x] in [[longest_series, x], [x, longest_series], [samples.number(), x]] {
            if [y, x].iter().all(|side| (power_of_two(-500)..=power_of_two(500)).contains(&side.abs())) {
                check(Two(Binary::Atan2), [y, x], kernel::angle(Pair::splat(y), Pair::splat(x)), 9.8, 14.0);
            }
        }
    }
}

//! Polynomial kernels for the commonest transcendental functions, lane by lane, each with a proved error bound.
//!
//! Below, u is 2^-53, the relative error of one rounding. No kernel fuses a multiplication with an addition, so all
//! targets agree. Each stated bound exceeds the sum of the errors by more than u, which pays for rounding
//! `value ± error` and for terms of second order.

use super::directed::power_of_two;
use super::simd::Simd;
use std::f64::consts::{FRAC_1_PI, FRAC_PI_2, FRAC_PI_4, LN_2, LOG2_E, PI, SQRT_2};

/// The largest argument of [`exp`], in size.
pub(super) const EXP_LIMIT: f64 = 660.0;
/// The largest argument of [`wave`], in size.
pub(super) const WAVE_LIMIT: f64 = power_of_two(20);

/// Adding this rounds a moderate number to an integer, which then stands in the last bits of the sum.
const ROUNDER: f64 = 1.5 * power_of_two(52);
/// log 2 as a sum; the first term has 32 bits.
const LN_2_PARTS: [f64; 2] = [f64::from_bits(0x3fe6_2e42_ff00_0000), f64::from_bits(0xbdc7_1843_2a1b_0e26)];
/// Pi as a sum, to within 2^-118; the first two terms have 32 bits.
const PI_PARTS: [f64; 3] = [
    f64::from_bits(0x4009_21fb_5440_0000),
    f64::from_bits(0x3de0_b461_1a60_0000),
    f64::from_bits(0x3bb3_198a_2e03_7073),
];

/// A function's value lies between `value - error` and `value + error`, even as rounded to nearest.
#[derive(Clone, Copy)]
pub(super) struct Estimate<V> {
    pub value: V,
    pub error: V,
}

impl<V: Simd> Estimate<V> {
    /// With a relative error of `units` times u.
    #[inline(always)]
    fn within(units: f64, value: V) -> Self {
        Self { value, error: value.abs() * V::splat(units * power_of_two(-53)) }
    }
}

/// `sign^(i+1) / d(first + step * i)`, where `d` is the factorial or the identity. Each is rounded once, as
/// factorials up to 22 are doubles.
const fn series<const N: usize>(sign: f64, first: usize, step: usize, factorial: bool) -> [f64; N] {
    let mut coefficients = [0.0; N];
    let (mut i, mut numerator) = (0, sign);
    while i < N {
        let mut factor = first + step * i;
        let mut denominator = factor as f64;
        while factorial && factor > 1 {
            factor -= 1;
            denominator *= factor as f64;
        }
        coefficients[i] = numerator / denominator;
        (i, numerator) = (i + 1, numerator * sign);
    }
    coefficients
}

/// A polynomial in blocks of four terms, which shortens the chain of dependent operations.
///
/// Counting its coefficient's, the term of degree `i` goes through at most `2i + 4` roundings.
#[inline(always)]
fn polynomial<V: Simd, const N: usize>(x: V, coefficients: &[f64; N]) -> V {
    let square = x * x;
    let fourth = square * square;
    let mut sum = V::splat(0.0);
    for block in (0..N.div_ceil(4)).rev() {
        let at = 4 * block;
        let mut terms = V::splat(coefficients[at]) + x * V::splat(coefficients[at + 1]);
        if at + 2 < N {
            terms = terms + square * (V::splat(coefficients[at + 2]) + x * V::splat(coefficients[at + 3]));
        }
        sum = if at + 4 < N { terms + fourth * sum } else { terms };
    }
    sum
}

/// The exponential of `|x| <= EXP_LIMIT`, as `2^k exp(r)` with `|r| < 0.347`.
///
/// Relative errors: two subtractions in `r`, 0.7u; the last addition, u; and over `exp(r) > 0.706`, the terms from
/// `r^2` on, 0.5u, adding `r`, 0.42u, and stopping after `r^13`, 0.06u. That is less than 3.2u.
#[inline(always)]
pub(super) fn exp<V: Simd>(x: V) -> Estimate<V> {
    // The bias makes the last bits of `shifted` the exponent field of 2^k.
    let shifted = x * V::splat(LOG2_E) + V::splat(ROUNDER + 1023.0);
    let k = shifted - V::splat(ROUNDER + 1023.0);
    let r = (x - k * V::splat(LN_2_PARTS[0])) - k * V::splat(LN_2_PARTS[1]);
    let tail = r * r * polynomial(r, &const { series::<12>(1.0, 2, 1, true) });
    Estimate::within(4.5, (V::splat(1.0) + (r + tail)) * shifted.shift_left(52))
}

/// The logarithm of a positive normal `x`, as `k log 2 + 2 atanh(s)` with `|s| < 0.172`.
///
/// Relative errors in the second term: two roundings in `s`, 2.07u; the terms from `s^3` to `s^21`, 0.1u; their
/// addition, u. In the first: 1.31u. The sum is at least the second term and half the first, and is rounded once.
/// That is less than 6.9u.
#[inline(always)]
pub(super) fn log<V: Simd>(x: V) -> Estimate<V> {
    let one = V::splat(1.0);
    let exponent = (x.shift_right(52) | V::splat(ROUNDER)) - V::splat(ROUNDER + 1023.0);
    let significand = x.without(V::splat(f64::INFINITY)) | one;
    let halve = V::splat(SQRT_2).lt(significand);
    let m = significand - (halve & (significand * V::splat(0.5)));
    let s = (m - one) / (m + one);
    let (square, twice) = (s * s, s + s);
    let tail = twice * square * polynomial(square, &const { series::<10>(1.0, 3, 2, false) });
    Estimate::within(8.0, (exponent + (halve & one)) * V::splat(LN_2) + (twice + tail))
}

/// A sine or cosine, and the stretch between two turning points on which its argument lies.
pub(super) struct Wave<V> {
    pub estimate: Estimate<V>,
    /// Counts the stretches. It is off by one only within 2^-30 of a turning point, where `value ± error` passes ±1.
    pub stretch: V,
    /// The sign bit alone, set where the wave falls.
    pub falling: V,
}

/// The sine, or cosine, of an ordinary `|x| <= WAVE_LIMIT`, as `± sin(r)` with `r = x - n pi` and `|r| < 1.571`.
///
/// `n` is whole or half and has at most 20 bits, so its first two products are exact. The first subtraction is exact
/// too unless it leaves nearly `r`. So `r` is off by at most `3.01u |r| + 2^-110 |n|`, and the sine's relative error
/// is no more than that of `r`. The terms from `r^3` to `r^21` are off by `3.4u |r|`, which is 5.4u of the sine; their
/// addition costs u and the rest of the series 0.02u. That is less than 9.5u.
#[inline(always)]
pub(super) fn wave<V: Simd, const COSINE: bool>(x: V) -> Wave<V> {
    let turns = x * V::splat(FRAC_1_PI);
    let shifted = if COSINE { turns + V::splat(0.5) } else { turns } + V::splat(ROUNDER);
    let stretch = shifted - V::splat(ROUNDER);
    let n = if COSINE { stretch - V::splat(0.5) } else { stretch };
    let r = ((x - n * V::splat(PI_PARTS[0])) - n * V::splat(PI_PARTS[1])) - n * V::splat(PI_PARTS[2]);
    let square = r * r;
    let tail = r * square * polynomial(square, &const { series::<10>(-1.0, 3, 2, true) });
    let falling = shifted.shift_left(63);
    let Estimate { mut value, mut error } = Estimate::within(11.0, (r + tail) ^ falling);
    error = error + n.abs() * V::splat(power_of_two(-109));
    if COSINE {
        let at_zero = x.eq(V::splat(0.0));
        (value, error) = (at_zero.select(V::splat(1.0), value), error.without(at_zero));
    }
    Wave { estimate: Estimate { value, error }, stretch, falling }
}

/// The angle of an ordinary point other than the origin, from an arctangent of `|t| < 0.4143`.
///
/// Relative errors in that: three roundings in `t`, 3u; the terms from `t^3` to `t^41`, 0.6u; their addition, u. Each
/// of up to three reflections leaves a larger angle, and adds u for its rounding and 0.71u for its constant. That is
/// less than 9.8u. The bound also allows for an error of 2.5u in one coordinate, which moves the angle by no more.
#[inline(always)]
pub(super) fn angle<V: Simd>(y: V, x: V) -> Estimate<V> {
    let zero = V::splat(0.0);
    let (short, long) = (y.abs().min(x.abs()), y.abs().max(x.abs()));
    let diagonal = (long * V::splat(SQRT_2 - 1.0)).lt(short);
    let t = (short - (diagonal & long)) / (long + (diagonal & short));
    let square = t * t;
    let tail = t * square * polynomial(square, &const { series::<20>(-1.0, 3, 2, false) });
    let reflect = |angle: V, mask: V, about: f64| (mask & V::splat(about)) + (angle ^ (mask & V::splat(-0.0)));
    let octant = (diagonal & V::splat(FRAC_PI_4)) + (t + tail);
    let half_plane = reflect(reflect(octant, x.abs().lt(y.abs()), FRAC_PI_2), x.lt(zero), PI);
    Estimate::within(14.0, half_plane ^ (y.lt(zero) & V::splat(-0.0)))
}

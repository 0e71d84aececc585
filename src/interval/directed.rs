//! Operations on doubles rounded upward, without changing the processor's rounding mode.
//!
//! Each rounds to nearest, finds the sign of its error exactly, and steps up only if it fell short. To round down,
//! negate. Infinities stand for limits, so zero times infinity is zero.

/// `2^exponent`, for the exponent of a normal number.
pub(super) const fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

#[inline]
fn step_up_if(short: bool, x: f64) -> f64 {
    if short { x.next_up() } else { x }
}

/// Whether Dekker's product is exact with this number as a factor or as the result.
#[inline]
fn is_moderate(x: f64) -> bool {
    (power_of_two(-960)..power_of_two(990)).contains(&x.abs())
}

/// The exact `a * b - product`, where `product` is `a * b` rounded and all three are moderate.
#[inline]
fn product_error(a: f64, b: f64, product: f64) -> f64 {
    if cfg!(any(target_feature = "fma", target_arch = "aarch64")) {
        return a.mul_add(b, -product);
    }
    let split = |x: f64| {
        let scaled = x * (power_of_two(27) + 1.0);
        let head = scaled - (scaled - x);
        (head, x - head)
    };
    let ((a_head, a_tail), (b_head, b_tail)) = (split(a), split(b));
    ((a_head * b_head - product) + a_head * b_tail + a_tail * b_head) + a_tail * b_tail
}

/// A number with the sign of `a * b - c`, for finite `a`, `b` and `c`.
#[inline]
fn excess(a: f64, b: f64, c: f64) -> f64 {
    let product = a * b;
    if !(is_moderate(a) && is_moderate(b) && is_moderate(product)) {
        return extreme_excess(a, b, c);
    }
    // Rounding is monotone, so the rounded product decides unless it equals `c`.
    if product == c { product_error(a, b, product) } else { product - c }
}

/// [`excess`] near underflow and overflow, by scaling the factors to about 1.
#[cold]
fn extreme_excess(a: f64, b: f64, c: f64) -> f64 {
    if a == 0.0 || b == 0.0 {
        return -c;
    }
    let ((a, a_exponent), (b, b_exponent)) = (fpmath::frexp(a), fpmath::frexp(b));
    // Where this scaling is inexact, `c` is so far from the product that it does not matter.
    excess(a, b, fpmath::scalbn(c, -a_exponent - b_exponent))
}

/// Rounds up a result that is infinite, which for finite operands is an overflow.
#[inline]
fn unbounded_up(result: f64, a: f64, b: f64) -> f64 {
    step_up_if(a.is_finite() && b.is_finite(), result)
}

#[inline]
pub(super) fn add_up(a: f64, b: f64) -> f64 {
    let sum = a + b;
    if !sum.is_finite() {
        return unbounded_up(sum, a, b);
    }
    // Fast two-sum: taking the larger term from the sum is exact.
    let (large, small) = if a.abs() >= b.abs() { (a, b) } else { (b, a) };
    step_up_if(small > sum - large, sum)
}

#[inline]
pub(super) fn mul_up(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 {
        return 0.0;
    }
    let product = a * b;
    if !product.is_finite() {
        return unbounded_up(product, a, b);
    }
    step_up_if(excess(a, b, product) > 0.0, product)
}

/// `a / b` for `b >= 0`, where a zero `b` stands for the limit from above. At most one of the two is infinite.
#[inline]
pub(super) fn div_up(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == f64::INFINITY {
        return 0.0;
    }
    let quotient = a / b.abs();
    if !quotient.is_finite() {
        return step_up_if(a.is_finite() && b != 0.0, quotient);
    }
    step_up_if(excess(quotient, b, a) < 0.0, quotient)
}

/// The doubles on either side of the square root of `x >= 0`.
#[inline]
pub(super) fn sqrt_bounds(x: f64) -> [f64; 2] {
    let root = x.sqrt();
    if root == 0.0 || root == f64::INFINITY {
        return [root; 2];
    }
    let excess = excess(root, root, x);
    [-step_up_if(excess > 0.0, -root), step_up_if(excess < 0.0, root)]
}

//! Short decimals that still enclose: lower bounds are rounded down and upper bounds up, exactly.

/// No double has more significant digits than this, so printing them all rounds nothing.
const ALL_DIGITS: usize = 767;

/// The ends of an interval, rounded outward, with enough digits to show its width.
pub fn ends(lo: f64, hi: f64) -> (String, String) {
    let sharpness = lo.abs().max(hi.abs()) / (hi - lo).abs();
    let digits = if sharpness.is_nan() { 4 } else { (sharpness.log10().ceil() + 2.0).clamp(4.0, 17.0) as usize };
    (directed(lo, digits, false), directed(hi, digits, true))
}

/// `[lo, hi]`, rounded outward.
pub fn interval(lo: f64, hi: f64) -> String {
    let (lo, hi) = ends(lo, hi);
    format!("[{lo}, {hi}]")
}

/// `x` to `digits` significant digits, no smaller than `x` if `up` and no larger otherwise.
pub fn directed(x: f64, digits: usize, up: bool) -> String {
    if x == 0.0 || !x.is_finite() {
        return exact(x);
    }
    let text = format!("{:.ALL_DIGITS$e}", x.abs()).replace('.', "");
    let (mantissa, exponent) = text.split_once('e').expect("scientific notation has an exponent");
    let (kept, dropped) = mantissa.split_at(digits);
    let away_from_zero = up == (x > 0.0) && dropped.bytes().any(|digit| digit != b'0');
    let kept = (kept.parse::<u64>().expect("at most 17 digits") + u64::from(away_from_zero)).to_string();
    let exponent = exponent.parse::<i32>().expect("an integer") + (kept.len() - digits) as i32;
    let sign = if x < 0.0 { "-" } else { "" };
    format!("{sign}{}", place_point(kept.trim_end_matches('0'), exponent))
}

/// The shortest decimal that reads back as the same double.
pub fn exact(x: f64) -> String {
    match x.abs() {
        0.0 => "0".into(),
        1e-5..1e15 => format!("{x}"),
        _ => format!("{x:e}"),
    }
}

/// Writes `d.ddd × 10^exponent`, plainly where that is short.
fn place_point(digits: &str, exponent: i32) -> String {
    let pointed = |at: usize| match digits.split_at_checked(at) {
        Some((whole, fraction)) if !fraction.is_empty() => format!("{whole}.{fraction}"),
        _ => format!("{digits:0<at$}"),
    };
    match exponent {
        0..10 => pointed(exponent as usize + 1),
        -4..0 => format!("0.{}{digits}", "0".repeat((-1 - exponent) as usize)),
        _ => format!("{}e{exponent}", pointed(1)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bounds_are_rounded_outward() {
        assert_eq!(interval(0.621_149, 0.623_501), "[0.62114, 0.62351]");
        assert_eq!(interval(-2.5, 1200.0), "[-2.5, 1200]");
        assert_eq!(interval(-0.999_99, 9.999_9), "[-1, 10]");
        assert_eq!(interval(0.1, 0.1), "[0.1, 0.10000000000000001]");
        assert_eq!(interval(0.3, 5.0), "[0.2999, 5]");
        assert_eq!(interval(f64::NEG_INFINITY, -0.0), "[-inf, 0]");
        assert_eq!(interval(5e-324, f64::MAX), "[4.94e-324, 1.798e308]");
    }

    #[test]
    fn any_double_lies_between_its_roundings() {
        use num_rational::BigRational;
        // Reading back as a double would round a small fault away.
        let value = |text: &str| {
            let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
            let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
            let scale =
                BigRational::from_integer(10.into()).pow(exponent.parse::<i32>().unwrap() - fraction.len() as i32);
            format!("{whole}{fraction}").parse::<BigRational>().unwrap() * scale
        };
        let mut random = fastrand::Rng::with_seed(1);
        for round in 0..2000 {
            let ordinary = (random.f64() - 0.5) * 10f64.powi(random.i32(-12..14));
            let x = if round % 8 == 0 { f64::from_bits(random.u64(1..f64::MAX.to_bits())) } else { ordinary };
            let digits = random.usize(1..=17);
            let [lo, hi] = [false, true].map(|up| value(&directed(x, digits, up)));
            let exact = BigRational::from_float(x).unwrap();
            let last_place = BigRational::from_float(x.abs()).unwrap() * value(&format!("1e{}", 1 - digits as i32));
            assert!(lo <= exact && exact <= hi && hi - lo <= last_place, "{x} to {digits}");
        }
    }
}

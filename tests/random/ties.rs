//! Planted ties, each as likely to be a near miss as a theorem. Their truth is known by construction, as no sampling
//! could tell a tangent that is off by 1e-12.

use boxwise::{Options, Outcome, Solver};
use fastrand::Rng;

use crate::draw::pick;

/// How often a search may look at the clock.
const LOOKS: u32 = 60;

/// `function >= 0` on the ranges. `is_zero_somewhere` matters only if that is true.
struct Claim {
    ranges: String,
    function: String,
    is_true: bool,
    is_zero_somewhere: bool,
}

/// A function of `u` that is 1 at zero, and lies between 0.3 and 3 while `abs(u) <= 1`.
fn unit(rng: &mut Rng, u: &str) -> String {
    pick(rng, &["1", "exp(@)", "cos(@)", "(1 + @^2)", "(1 + sin(@)/2)", "2/(2 + @)"]).replace('@', u)
}

/// A range around a centre, or on one side of it, and the distance from that centre.
fn around(rng: &mut Rng, name: &str, sides: [bool; 2]) -> (String, String) {
    let centre = pick(rng, &["0", "0", "1", "0.3", "(-2/3)", "pi", "sqrt(2)"]);
    let [below, above] = sides.map(|is_open| if is_open { pick(rng, &["0.25", "0.3"]) } else { "0" });
    (format!("{name} in [{centre} - {below}, {centre} + {above}]"), format!("({name} - {centre})"))
}

/// Contact of a known order and sign, which a tiny term of lower order may spoil.
fn contact(rng: &mut Rng) -> Claim {
    let remainders = [
        ("exp(@) - 1 - @", 2),
        ("1 - cos(@)", 2),
        ("@ - log(1 + @)", 2),
        ("@ - sin(@)", 3),
        ("tan(@) - @", 3),
        ("exp(@) - 1 - @ - @^2/2", 3),
        ("cos(@) - 1 + @^2/2", 4),
        ("sin(@) - @ + @^3/6", 5),
        ("@^6", 6),
    ];
    let ((remainder, order), sides) =
        (pick(rng, &remainders), pick(rng, &[[true, true], [true, false], [false, true]]));
    let ((ranges, u), sign) = (around(rng, "x", sides), pick(rng, &[1, 1, -1]));
    let (tilt, power) = (pick(rng, &[0, 0, 1, -1]), rng.i32(0..order));
    let keeps_sign =
        |sign: i32, order: i32| sign == 0 || (!sides[1] || sign > 0) && (!sides[0] || (sign > 0) == (order % 2 == 0));
    Claim {
        function: format!("({sign})*({})*{} + ({tilt})*1e-12*{u}^{power}", remainder.replace('@', &u), unit(rng, &u)),
        is_true: keeps_sign(sign, order) && keeps_sign(tilt, power),
        is_zero_somewhere: tilt == 0 || power > 0,
        ranges,
    }
}

/// A Hessian that is semidefinite, so that a higher term decides along its valley.
fn valley(rng: &mut Rng) -> Claim {
    let [(first, u), (second, v)] = ["x", "y"].map(|name| around(rng, name, [true; 2]));
    let (slope, order, weight) =
        (pick(rng, &["0", "1", "(-2)", "1/3"]), rng.i32(3..=6), pick(rng, &["1", "1e-9", "0", "-1", "-1e-9"]));
    let square = pick(rng, &["@^2", "(1 - cos(@))", "(exp(@) - 1 - @)"]).replace('@', &format!("({u} - {slope}*{v})"));
    Claim {
        ranges: format!("{first}, {second}"),
        function: format!("{square} + ({weight})*{v}^{order}*{}", unit(rng, &v)),
        is_true: weight == "0" || !weight.starts_with('-') && order % 2 == 0,
        is_zero_somewhere: true,
    }
}

/// Polynomials that touch zero at irrational points, or along a curve.
fn algebraic(rng: &mut Rng) -> Claim {
    let (ranges, zero) = pick(
        rng,
        &[("x in [-3, 3]", "x^3 - x - @"), ("x in [-inf, inf]", "x^5 + x - @"), ("x, y in [-2, 2]", "x^2 + y^2 - @")],
    );
    let (zero, shift) = (zero.replace('@', pick(rng, &["1", "2", "0.7"])), pick(rng, &[0, 0, 1, -1]));
    let function = format!("({zero})*({zero} + 1) - ({zero}) + ({shift})*1e-20");
    Claim { ranges: ranges.into(), function, is_true: shift >= 0, is_zero_somewhere: shift == 0 }
}

fn verdict(text: &str) -> Option<bool> {
    let problem = boxwise::read(text, None).unwrap_or_else(|error| panic!("{error} in {text}"));
    let (mut solver, mut looks) = (Solver::new(&problem, &Options::default()).unwrap(), 0..LOOKS);
    solver.step(|| looks.next().is_none());
    let solution = solver.solution();
    let Outcome::Truth(result) = solution.outcome() else { panic!("{text} is no truth") };
    result.truth
}

#[test]
fn near_misses_are_told_from_theorems() {
    let (first, mut decided) = (crate::setting("BOXWISE_SEED").unwrap_or(0), [0; 2]);
    for seed in first..first + 400 {
        let rng = &mut Rng::with_seed(seed);
        let Claim { ranges, function, is_true, is_zero_somewhere } =
            pick(rng, &[contact, contact, valley, algebraic])(rng);
        let (is_strict, is_denied) = (rng.u8(..4) == 0, rng.bool());
        let text = match is_denied {
            false => format!("forall {ranges}: {function} {} 0", if is_strict { ">" } else { ">=" }),
            true => format!("exists {ranges}: {function} {} 0", if is_strict { "<=" } else { "<" }),
        };
        let holds = is_true && !(is_strict && is_zero_somewhere);
        if let Some(found) = verdict(&text) {
            assert_eq!(found, holds != is_denied, "seed {seed}: {text}");
            decided[usize::from(holds)] += 1;
        }
    }
    println!("ties: {} near misses and {} theorems decided, of 400", decided[0], decided[1]);
    assert!(decided[0] > 150 && decided[1] > 50, "too little was decided");
}

//! Verdicts against truths known by construction, each beside a near miss, and against enumeration.

use fastrand::Rng;

use super::*;
use crate::Options;
use crate::eval::Work;

fn verdict(text: &str) -> Option<Verdict> {
    let problem = crate::read(text, None).unwrap_or_else(|error| panic!("{error:?} in {text}"));
    let mut model = crate::solver::lower(&problem, &Options::default()).unwrap();
    let (formula, work) = (model.constraint.clone(), Work::default());
    decide(&sentence_of(&mut model, &formula, &work)?, 2_000_000, &work)
}

fn holds(text: &str) -> bool {
    verdict(text).unwrap_or_else(|| panic!("no verdict on {text}")).holds
}

#[test]
fn tells_theorems_from_near_misses() {
    // Each is true with the first filling, and false with the second.
    let claims = [
        ("forall x: (x^2 - 2)^2*(x^2 + 1) @", ">= 0", "> 0"),
        ("forall x: x^4 - 4*x^2 + 4 >= @", "0", "1e-30"),
        ("forall x in [0, 1]: sqrt(x) >= @", "x", "x + 1e-20*x^2"),
        ("forall x in [@, 1]: sqrt(x) >= x", "0", "-1e-20"),
        ("forall x @ 0: 1/x > 0", ">", ">="),
        ("forall a > 0: exists d @: d < a", "> 0", ">= 1e-30"),
        ("forall a, b, c >= 0: a^3 + b^3 + c^3 >= @*a*b*c", "3", "3.000000000001"),
        ("forall x, y: x^4*y^2 + x^2*y^4 + @ >= 3*x^2*y^2", "1", "0.999999999999"),
        ("exists x, y: x^2 + y^2 = 1 and x + y @ sqrt(2)", ">=", ">"),
        ("exists x, y, z: x^2 = 2 and y^2 = 3 and z^2 = 6 and x*y*z @ 6", "=", ">"),
        ("exists x, y: x^2 = 2 and y^2 = x and y^4 @ 2", "=", "!="),
        ("forall b, c: b^2 - 4*c >= @ -> exists x: x^2 + b*x + c = 0", "0", "-1e-20"),
        ("forall a @: exists x: a*x = 1", "> 0", ">= 0"),
        ("forall p, q: exists x: x^@ + p*x + q = 0", "3", "4"),
        ("exists a: forall x: x^4 - 2*x^2 + a >= 0 and a @ 1", "<=", "<"),
        ("forall x, y: hypot(x, y) @ max(abs(x), abs(y))", ">=", ">"),
        ("forall x >= 0: x^1.5 + 0.5 >= @*x", "1.5", "1.5000000001"),
        ("forall x: (if x > 0 then x^3 else -cbrt(x)) @ 0", ">=", ">"),
        ("forall x: atleast @ of k in 1..3: (x^2 - k)^2 > 0", "2", "3"),
        // The first polynomial vanishes on the whole line above the origin.
        ("forall x, y: exists z: x*z + y = 0 or x = 0 and y @ 0", "!=", ">"),
        ("exists x, y, z, w: x^2 + y^2 = 0 and z = w^2 and x*w + y*z @ 0", "=", "!="),
    ];
    for (claim, true_filling, false_filling) in claims {
        assert!(holds(&claim.replace('@', true_filling)), "{claim}");
        assert!(!holds(&claim.replace('@', false_filling)), "{claim}");
    }
}

#[test]
fn leaves_alone_what_is_no_polynomial() {
    for text in ["forall x: exp(x) > x", "exists x: x^2 = pi", "exists n in -9000000..9000000: n^2 = 2"] {
        assert!(verdict(text).is_none(), "{text}");
    }
}

#[test]
fn a_counterexample_is_named() {
    let found = verdict("forall x > 0: (x^3 - 2)^2 > 0").unwrap();
    assert!(!found.holds && (found.witness[0].1 - 2_f64.cbrt()).abs() < 1e-15);
}

const RELATIONS: [(&str, [bool; 3]); 6] = [
    ("<", [true, false, false]),
    ("<=", [true, true, false]),
    ("=", [false, true, false]),
    ("!=", [true, false, true]),
    (">=", [false, true, true]),
    (">", [false, false, true]),
];

/// Comparisons of products of the planes `u = k`, `v = k` and `w = k`, for whole `k`, keep their truth on the cells of a
/// grid, so halves decide them. The coordinates are then bent, which keeps the truth and makes the cells algebraic.
#[test]
fn bent_grids_agree_with_enumeration() {
    let (mut random, mut counts) = (Rng::with_seed(17), [0; 3]);
    for _ in 0..150 {
        // Each coordinate rises with its own variable from -inf to inf, whatever the earlier ones are.
        let coordinates = [
            &["x", "(x^3 + x - 1)", "(x^3 - 2)"][..],
            &["(y + x^2)", "(y*(x^2 + 1) - x)", "(y^3 - x)"],
            &["(z + x*y)", "(z - y^2 + x)"],
        ]
        .map(|options| options[random.usize(..options.len())]);
        let mut plane = || (random.usize(..3), random.i32(-1..=1));
        let products = [(); 4].map(|()| [plane(), plane()]);
        let atoms = products.map(|planes| (planes, RELATIONS[random.usize(..6)]));
        let [a, b, c, d] = atoms.map(|(planes, (relation, _))| {
            format!("{} {relation} 0", planes.map(|(axis, k)| format!("({} - ({k}))", coordinates[axis])).join("*"))
        });
        let is_exists = [(); 3].map(|()| random.bool());
        let [x, y, z] = is_exists.map(|own| if own { "exists" } else { "forall" });
        let text = format!("{x} x: {y} y: {z} z: ({a} or {b}) and ({c} or {d})");

        let matrix = |halves: [i32; 3]| {
            let [a, b, c, d] = atoms.map(|(planes, (_, truths))| {
                truths[(planes.map(|(axis, k)| (halves[axis] - 2 * k).signum()).iter().product::<i32>() + 1) as usize]
            });
            (a || b) && (c || d)
        };
        let over = |axis: usize, body: &dyn Fn(i32) -> bool| {
            (-3..=3).any(|own| body(own) == is_exists[axis]) == is_exists[axis]
        };
        let expected = over(0, &|u| over(1, &|v| over(2, &|w| matrix([u, v, w]))));
        let found = verdict(&text).map(|own| own.holds);
        assert!(found != Some(!expected), "{text}");
        counts[found.map_or(2, usize::from)] += 1;
    }
    assert!(counts[0] > 30 && counts[1] > 30 && counts[2] < 15, "{counts:?}");
}

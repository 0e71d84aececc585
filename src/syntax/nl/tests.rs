use fastrand::Rng;

use crate::syntax::decode;
use crate::{Options, Outcome, read, solve};

/// A model of one variable, `v0`, within `bounds`, whose cost is an expression with a word on each line.
fn model(bounds: &str, cost: &str) -> String {
    let header = "g3 1 1 0\n 1 0 1 0 0\n 0 1\n 0 0\n 0 1 0\n 0 0 0 1\n 0 0 0 0 0\n 0 0\n 0 0\n 0 0 0 0 0";
    format!("{header}\nO0 0\n{}\nb\n{bounds}\n", cost.replace(' ', "\n"))
}

fn least(text: &str) -> Option<crate::Bounds> {
    match solve(&read(text, None).unwrap(), &Options::default()).unwrap().outcome() {
        Outcome::Optimum(found) => found.optimum,
        _ => panic!("another task"),
    }
}

#[test]
fn each_operator_has_its_meaning() {
    let x = -2.5f64;
    let functions = [
        (13, f64::floor as fn(f64) -> f64),
        (14, f64::ceil),
        (15, f64::abs),
        (37, f64::tanh),
        (38, f64::tan),
        (39, f64::sqrt),
        (40, f64::sinh),
        (41, f64::sin),
        (42, f64::log10),
        (43, f64::ln),
        (44, f64::exp),
        (45, f64::cosh),
        (46, f64::cos),
        (47, f64::atanh),
        (49, f64::atan),
        (50, f64::asinh),
        (51, f64::asin),
        (53, f64::acos),
    ];
    let of_functions = functions.map(|(code, function)| (format!("o{code} o3 v0 n-4"), function(x / -4.0)));
    let numbers = [
        ("o0 v0 n1", -1.5),
        ("o1 v0 s1", -3.5),
        ("o2 v0 l2", -5.0),
        ("o4 v0 n2", -0.5),
        ("o5 v0 n3", -15.625),
        ("o6 n1 v0", 3.5),
        ("o6 v0 n1", 0.0),
        ("o11 3 n1 v0 n2", x),
        ("o12 3 n1 v0 n2", 2.0),
        ("o48 v0 n1", x.atan()),
        ("o52 o16 v0", (-x).acosh()),
        ("o54 3 v0 v0 n1", -4.0),
        ("o55 v0 n2", -1.0),
        ("o58 o3 v0 n3 n2", -0.83),
        ("o59 3 n1 n0 o22 v0 n0", 2.0),
        ("o60 4 v0 n-2.5 n1 v0", 2.0),
        ("o64 3 n5 n-1 n2 n1 n7 v0", -9.5),
        ("o76 v0 n2", 6.25),
        ("o77 v0", 6.25),
        ("o78 n4 v0", 1.0 / 32.0),
    ];
    let truths = [
        ("o20 n0 n1", true),
        ("o21 n0 n1", false),
        ("o22 v0 v0", false),
        ("o23 v0 n0", true),
        ("o24 v0 n-2.5", true),
        ("o28 v0 n0", false),
        ("o29 n0 v0", true),
        ("o30 v0 v0", false),
        ("o34 n0", true),
        ("o62 n1 o59 2 n1 n1", true),
        ("o63 n1 o59 2 n1 n1", false),
        ("o66 n2 o59 2 n1 n1", true),
        ("o67 n1 o59 2 n1 n1", false),
        ("o68 n1 o59 2 n1 n1", true),
        ("o69 n2 o59 2 n1 n1", false),
        ("o70 3 n1 n1 n0", false),
        ("o71 3 n0 n0 n1", true),
        ("o72 n0 n0 n1", true),
        ("o73 n0 n0", true),
        ("o74 3 v0 n1 n1", false),
        ("o75 3 v0 n1 n1", true),
    ];
    let of_truths = truths.map(|(test, holds)| (format!("o35 {test} n7 n8"), if holds { 7.0 } else { 8.0 }));
    for (cost, value) in
        of_functions.into_iter().chain(of_truths).chain(numbers.map(|(cost, value)| (cost.into(), value)))
    {
        let found = least(&model("4 -2.5", &cost)).unwrap_or_else(|| panic!("{cost} has no value"));
        assert!((found.hi - value).abs() < 1e-12, "{cost} is {found:?}, not {value}");
    }
}

/// Maximise `w + 2z` with `w = x*y + x`, `1 <= x + y <= 4.5`, `y` whole and `z` binary: 9.5, at `x = 2.5, y = 2`.
const MIXED: &str = "g3 1 1 0\t# problem\n 3 1 1 1 0\n 0 1\n 0 0\n 0 2 0\n 0 0 1 1\n 1 0 0 0 1\n 2 1\n 0 0\n 0 0 1 0 0\n\
    S4 1 scale\n0 2.0\nV3 1 0\n0 1.0\no2\nv0\nv1\nC0\ns0\nO0 1\nv3\nx1\n0 0.5\nr\n0 1.0 4.5\nb\n2 0.0\n0 -0.5 2.5\n3\n\
    k2\n1\n2\nJ0 2\n0 1.0\n1 1.0\nG0 1\n2 2.0\n";

/// The binary encoding of a text whose reals all have a point.
fn binary(text: &str, is_big_endian: bool) -> Vec<u8> {
    let lines: Vec<_> = text.lines().collect();
    let header = lines[..10].join("\n").replace(" 0 0 1 1", if is_big_endian { " 0 0 2 1" } else { " 0 0 1 1" });
    let (mut bytes, mut has_bounds) = (format!("b{}\n", &header[1..]).into_bytes(), false);
    let ordered = |mut word: Vec<u8>| {
        if is_big_endian {
            word.reverse();
        }
        word
    };
    for line in &lines[10..] {
        let has_letter = line.starts_with(char::is_alphabetic);
        has_bounds = if has_letter { matches!(*line, "b" | "r") } else { has_bounds };
        let (key, words) = line.split_at(usize::from(has_letter || has_bounds));
        bytes.extend(key.bytes());
        for word in words.split_whitespace() {
            bytes.extend(match (word.parse::<i32>(), word.parse::<f64>()) {
                (Ok(short), _) if key == "s" => ordered((short as i16).to_le_bytes().into()),
                (Ok(whole), _) => ordered(whole.to_le_bytes().into()),
                (_, Ok(real)) => ordered(real.to_le_bytes().into()),
                _ => [ordered((word.len() as i32).to_le_bytes().into()), word.into()].concat(),
            });
        }
    }
    bytes
}

#[test]
fn every_encoding_is_the_same_model() {
    assert!(least(MIXED).is_some_and(|found| found.contains(9.5) && found.hi < 9.52));
    assert_eq!(decode(&binary(MIXED, false)).unwrap(), MIXED);
    let stored = read(MIXED, None).unwrap().to_json();
    for text in [decode(&binary(MIXED, true)).unwrap(), MIXED.replace('\n', " \r\n"), MIXED.replace('\n', "\r"), stored]
    {
        assert_eq!(least(&text), least(MIXED));
    }
}

/// The least of `(x - 0.5)^2` with `n^2 <= 5` and `n` whole, in AMPL's order of variables and in JuMP's.
#[test]
fn integers_are_found_in_the_order_of_either_writer() {
    for (counts, n, x) in [("1 2 0", 0, 1), ("1 1 0", 1, 0)] {
        let header = format!("g3 1 1 0\n2 1 1 0 0\n1 1\n0 0\n{counts}\n0 0 0 1\n0 0 0 1 0\n0 0\n0 0\n0 0 0 0 0");
        let text = format!("{header}\nC0\no77\nv{n}\nO0 0\no77\no1\nv{x}\nn0.5\nr\n1 5\nb\n0 0 9\n0 0 9\n");
        assert!(least(&text).is_some_and(|found| found.contains(0.0)), "{counts}");
    }
}

#[test]
fn empty_bounds_are_infeasible() {
    for bounds in ["0 2 1", "2 Infinity"] {
        assert_eq!(least(&model(bounds, "v0")), None);
    }
    assert_eq!(least(&MIXED.replace("0 -0.5 2.5", "0 0.2 0.8")), None);
}

#[test]
fn what_is_not_supported_is_named() {
    for (text, line, words) in [
        (model("3", "o57 v0 n1"), 12, "`round` (o57)"),
        (model("3", "o99 v0"), 12, "no operator o99"),
        (model("3", "v1"), 12, "no variable 1"),
        (model("3", "nInfinity"), 12, "only a bound"),
        (MIXED.replace("S4 1 scale", "S4 1 sosno"), 11, "special ordered sets (`sosno`)"),
        (MIXED.replace("S4 1 scale", "F0 1 -1 bessel"), 11, "function `bessel`"),
        (MIXED.replace("0 1.0 4.5", "5 1 1"), 25, "complementarity"),
        (MIXED.replace("o2\nv0", "o2\nv3"), 16, "before it is defined"),
    ] {
        let error = read(&text, Some("a.nl")).unwrap_err();
        assert!(error.message().contains(words) && error.line() == line, "{error}");
    }
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    let ends = MIXED.match_indices('\n').map(|(end, _)| end).filter(|&end| end + 1 < MIXED.len());
    ends.for_each(|end| assert!(read(&MIXED[..end], Some("a.nl")).is_err(), "{}", &MIXED[..end]));
    let bytes = binary(MIXED, false);
    (0..bytes.len()).for_each(|end| assert!(decode(&bytes[..end]).and_then(|text| read(&text, Some("a.nl"))).is_err()));
}

#[test]
fn damaged_files_are_read_or_refused() {
    const WORDS: [&str; 12] = ["", "o54", "o64", "o5", "o74", "v3", "n-1e400", "2", "0", "99999999999", "3", "\n"];
    let (mut random, mut accepted) = (Rng::with_seed(1), 0);
    let rounds = std::env::var("FUZZ_ROUNDS").map_or(2000, |rounds| rounds.parse().unwrap());
    for round in 0..rounds {
        let mut bytes = if round % 3 == 0 { binary(MIXED, false) } else { MIXED.into() };
        for _ in 0..random.usize(1..3) {
            let at = random.usize(..bytes.len() - 2);
            let word = if random.bool() { vec![random.u8(..)] } else { random.choice(WORDS).unwrap().into() };
            bytes.splice(at..at + random.usize(..3), word);
        }
        let problem = decode(&bytes).and_then(|text| read(&text, Some("a.nl")));
        accepted += u32::from(problem.and_then(|problem| crate::Solver::new(&problem, &Options::default())).is_ok());
    }
    assert!((rounds / 50..rounds / 2).contains(&accepted), "{accepted}");
}

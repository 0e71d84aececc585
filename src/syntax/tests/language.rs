//! What `.bw` text means.

use super::super::decode;
use super::{assert_same, meaning, model, stored};
use crate::model::Formula;

const HEAD: &str = "var x, y, z in [-3, 3]\n";

#[track_caller]
fn assert_pairs(pairs: &[(&str, &str)]) {
    for (text, reference) in pairs {
        assert_same(&format!("{HEAD}{text}"), &format!("{HEAD}{reference}"));
    }
}

#[test]
fn the_comparison_of_meanings_tells_problems_apart() {
    let texts = ["x < y", "x <= y", "y < x", "x < y + 1e-30", "x < y or z < 0", "x < y and z < 0", "minimize x"];
    let meanings: std::collections::BTreeSet<_> =
        texts.iter().map(|text| meaning(&model(&format!("{HEAD}{text}")))).collect();
    assert_eq!(meanings.len(), texts.len());
}

#[test]
fn operators_group_as_documented() {
    assert_pairs(&[
        ("-x^2 < 2^-y*z", "-(x^2) < (2^(-y))*z"),
        ("x < 2^3^2", "x < 512"),
        ("x - y - z/2/x < 0", "(x - y) - ((z/2)/x) < 0"),
        ("x < 0 or not y < 0 and z < 0", "x < 0 or (y >= 0 and z < 0)"),
        ("x < 0 -> y < 0 -> z < 0", "x >= 0 or y >= 0 or z < 0"),
        ("0 <= x < y", "0 <= x and x < y"),
        ("x in y + 1 +- 2*z", "x >= y + 1 - 2*z and x <= y + 1 + 2*z"),
        ("x not in [0, 1]", "x < 0 or x > 1"),
        ("not forall u in [0, 1]: u < x or u < y", "exists u in [0, 1]: (u >= x and u >= y)"),
    ]);
}

#[test]
fn constants_are_exact() {
    assert_pairs(&[
        ("x < 0.1 + 0.2", "x < 3/10"),
        ("x < 1e30 + 1 - 1e30", "x < 1"),
        ("x < 2147483647*2147483647 + 1 - -2147483648", "x < 4611686016279904258"),
        ("x^(0.1*20) < 1", "x^2 < 1"),
        ("x < between(0.5, 1/2)", "x < 0.5"),
    ]);
}

#[test]
fn two_uncertain_numbers_never_cancel() {
    let difference = |text: &str| {
        let model = model(&format!("{HEAD}{text}"));
        let Formula::Compare(node, _) = model.constraint else { panic!("one comparison") };
        model.graph.reachable(&[node]).len()
    };
    assert_eq!(difference("const c = between(0, 1); x < c - c"), 1);
    assert_eq!(difference("x < between(0, 1) - between(0, 1)"), 3);
}

#[test]
fn loops_lists_and_lets_are_written_out() {
    assert_pairs(&[
        ("all i, j in 1..3 where i < j: x < 10*i + j", "x < 12 and x < 13 and x < 23"),
        ("any t in {2, y}: x < t", "x < 2 or x < y"),
        ("const a = {{1, 2}, {3, 4}}; x < a[2, 1] + a[1][2] + len(a[1]) + sum(a[2])", "x < 14"),
        ("const a = {{1, 2}, {3, 4}}; all row in a: x*row[1] < row[2]", "x < 2 and 3*x < 4"),
        ("const n = 3; atleast n - 1 of i in 1..n: x < i", "atleast 2 of t in {1, 2, 3}: x < t"),
        ("not atleast 1 of i in 1..2: x < i", "x >= 1 and x >= 2"),
        (
            "atleast y of i in 1..2: x < i",
            "let f = {x < 1, x < 2, y <= 0, y <= 1, y <= 2}; atleast 3 of i in 1..5: f[i]",
        ),
        ("x < f(y, 2); let f(y, x) = y^x", "x < y^2"),
        ("let f(n) = if n = 0 then 1 else n*f(n - 1); x < f(5)", "x < 120"),
        ("x < sum(i in 1..3: i*y) + prod(i in 2..2 - 1: z)", "x < y + 2*y + 3*y + 1"),
        ("data \"readings.txt\"; const ys = column(Y); x < ys[3] + len(ys)", "x < 5.19"),
        ("param k in [1, 2]; k*x < 1", "forall k in [1, 2]: k*x < 1"),
    ]);
}

#[test]
fn each_element_may_have_its_own_range() {
    let model = model("var m[2, 2] in {{[0, 1], 2..3}, {5 +- 1, [-inf, 0]}}");
    let bounds = model.unknowns.iter().map(|own| own.outer::<crate::interval::Tight>(&model.graph).bounds());
    assert!(bounds.eq([[0.0, 1.0], [2.0, 3.0], [4.0, 6.0], [f64::NEG_INFINITY, 0.0]]));
    assert!(model.variables.iter().map(|own| own.integer).eq([false, true, false, false]));
}

#[test]
fn pasted_spellings_mean_the_clean_form() {
    assert_pairs(&[
        (
            "∀ u ∈ [−1, 1] ∃ v ∈ [0, π]: u × v ≤ x² ∧ ¬ y³ ≥ 2·z ∨ x ≠ y⁻¹",
            "forall u in [-1, 1]: exists v in [0, pi]: u*v <= x^2 and not y^3 >= 2*z or x != y^-1",
        ),
        ("x**2 == ln(y) && pow(x, 3) < .5 || z > 3. + 1E-2", "x^2 = log(y) and x^3 < 0.5 or z > 3.01"),
        ("const θ₁ = 2, débit = 3\nx\u{a0}<\u{202f}θ₁\t*\u{200b}débit", "x < 6"),
        ("√x + √(y + 1) < ∞", "sqrt(x) + sqrt(y + 1) < inf"),
        ("x ∈ 1 ± 0.5", "x in [0.5, 1.5]"),
        ("x ∉ [0, 1]", "not x in [0, 1]"),
    ]);
}

#[test]
fn statements_go_on_as_documented() {
    let reference = "x + y < z; x < 1";
    assert_pairs(&[
        ("x +\ny < z\nx < 1", reference),
        ("(x\n+ y) < z\r\nx < 1\r\n", reference),
        ("x\n\t+ y # why\n\n  < z\rx < 1", reference),
    ]);
}

#[test]
fn every_encoding_gives_the_same_text() {
    let text = stored("paving.bw").replace("Every", "Évery").replace("u*x", "u×x").replace('\n', "\r\n");
    let utf16 =
        |unit: fn(u16) -> [u8; 2], mark: &str| mark.encode_utf16().chain(text.encode_utf16()).flat_map(unit).collect();
    let saved: [Vec<u8>; 6] = [
        format!("\u{feff}{text}").into_bytes(),
        utf16(u16::to_le_bytes, "\u{feff}"),
        utf16(u16::to_be_bytes, "\u{feff}"),
        utf16(u16::to_le_bytes, ""),
        utf16(u16::to_be_bytes, ""),
        text.chars().map(|character| character as u8).collect(),
    ];
    for bytes in saved {
        assert_eq!(decode(&bytes).unwrap(), text);
    }
    assert_same(&text, &stored("paving.bw"));
    assert_eq!(decode(&["θ ≤ 1 # ".as_bytes(), b"\xe9"].concat()).unwrap(), "θ ≤ 1 # é");
    assert!(decode(b"PK\x03\x04\x14\x00\x06\x00\x08\x01\x01\x01!").is_err());
}

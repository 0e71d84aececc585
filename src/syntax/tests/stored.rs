//! The samples in `tests/stored`, which every release must open, and the MISO formats among them.

use super::{assert_refused, assert_round_trips, assert_same, model, read, stored};

#[test]
fn problem_json_means_what_its_text_does() {
    for task in ["paving", "optimum", "range", "narrow", "tube", "monitor"] {
        let text = stored(&format!("{task}.bw"));
        assert_eq!(model(&text).task.name(), task);
        assert_same(&stored(&format!("{task}.json")), &text);
        assert_round_trips(&read(&text, None).unwrap());
    }
}

#[test]
fn minibex_keeps_its_meaning() {
    let reference = "var x[2] in [-10, 10], count in 1..4, free in [-inf, inf]
gap relative 1e-3, absolute 1e-7; relax 1e-8
minimize (2*x[1] + x[2])^2 + (x[1] + 3*x[2])^2 + count^2
x[1] >= 1; x[2] >= 2; free = x[1] + x[2]";
    assert_same(&stored("minibex.bch"), reference);
}

#[test]
fn each_miso_format_keeps_its_meaning() {
    for (name, reference) in [
        ("fstar", "precision 1e-3; range u in [0, 6], v in dual [2, 8]: (u + v - 10)^2"),
        ("qrcs", "forall a in [1, 4]: exists r in [0.5, 3]: r^2 = a"),
        ("qsi", "var x, y in [-3, 3]; precision 0.05; plot y, x; exists r in [1, 2]: x^2 + y^2 = r^2 and x + r > 0"),
        ("minimax", "var x in [-4, 4]; precision 1e-4; x < 3; minimize max(y in [-1, 2] where x + y >= 0: (x - y)^2)"),
        (
            "sqt",
            "data \"readings.txt\"; windows 1, 2; param A in [0.89, 0.91]; measure U error 3% + 0.001
measure Y error 5%; input uncertain1 in [0.09, 0.11]; next Y = A*Y + uncertain1*U",
        ),
    ] {
        assert_same(&stored(&format!("{name}.miso")), reference);
    }
}

#[test]
fn a_miso_heading_is_no_title() {
    let title = |text: &str| model(text).title.unwrap();
    assert_eq!(title(&stored("qsi.miso")), "A ring");
    assert_eq!(title(&stored("qsi.miso").replace("A ring", "Parameters")), "A MISO problem");
}

#[test]
fn harmless_miso_misprints_get_a_warning() {
    for (name, [right, wrong], words) in [
        ("qsi", ["PlotX=y", "PlotX=b"], "`PlotX` names `b`"),
        ("minimax", ["Optim=1;", "MIN(x1,[0,6]);"], "`x1` is declared, but"),
    ] {
        let text = stored(&format!("{name}.miso"));
        let misprinted = model(&text.replace(right, wrong));
        assert!(misprinted.warnings.iter().any(|warning| warning.contains(words)), "{:?}", misprinted.warnings);
        assert_eq!(misprinted.unknowns.len(), model(&text).unknowns.len());
    }
}

#[test]
fn miso_misprints_are_named() {
    for (name, [right, wrong], place, words) in [
        ("qrcs", ["[1,4]", "[4,1]"], "5:5", "`[4, 1]` is reversed"),
        ("qrcs", ["QRCS", "QRSC"], "2:11", "unknown algorithm `QRSC`"),
        ("qrcs", ["Algorithm=QRCS;", ""], "1:1", "`Algorithm=QSI;`"),
        ("qrcs", ["E(r", "F(r"], "4:1", "no command `F`"),
        ("qrcs", ["E(r,[0.5,3]);", "E(r,[0.5,3])"], "5:1", "expected `;`"),
        ("qrcs", ["-a=0", "-a"], "6:5", "compare it with 0"),
        ("qsi", ["CSPEps", "CSPEsp"], "3:1", "did you mean `CSPEps`"),
        ("sqt", ["f:=A", "f:=(A"], "10:4", "never closed"),
        ("sqt", ["State(Y,0.05,0)", "State(Y,0.05)"], "9:1", "relative_noise,absolute_noise"),
    ] {
        assert_refused(&stored(&format!("{name}.miso")).replace(right, wrong), place, words);
    }
}

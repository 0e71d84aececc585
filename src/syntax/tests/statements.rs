//! Jumps, outliers, unknown sets, several costs and unions: how they are written, and what their words leave free.

use super::{assert_refused, assert_round_trips, assert_same, model, print, read};

const BALL: &str = "time t in [0, 2]\nh' = v\nv' = -10\nh(0) = 1\nv(0) = 0\n";
const TANK: &str = "data \"readings.txt\"\nmeasure Y error 5%\nnext Y = 0.9*Y\n";
const MAP: &str = "var x, y in [-1, 1]\nnarrow\ndistance(walls, x, y) in [1, 2]\n";
const PLANE: &str = "var x, y in [0, 1]\n";

#[test]
fn each_statement_is_printed_as_written_and_has_its_json() {
    for (head, line, json) in [
        (BALL, "when h <= 0: next v = -v", r#"{"when": ["<=", "h", 0], "resets": [["=", {"next": "v"}, ["-", "v"]]]}"#),
        (
            BALL,
            "every 0.5: next v = 0, next h = v",
            r#"{"every": 0.5, "resets": [["=", {"next": "v"}, 0], ["=", {"next": "h"}, "v"]]}"#,
        ),
        (TANK, "outliers 1 in 3", r#"{"outliers": 1, "in": 3}"#),
        (MAP, "set walls in [-9, 9], 0 +- 5", r#"{"set": "walls", "in": [{"interval": [["-", 9], 9]}, ["+-", 0, 5]]}"#),
        (PLANE, "minimize x, y", r#"{"front": "minimize", "costs": ["x", "y"]}"#),
        (PLANE, "maximize x, -y, x*y", r#"{"front": "maximize", "costs": ["x", ["-", "y"], ["*", "x", "y"]]}"#),
        (
            "",
            "var z in [1, 3] or 6..7 or {9}",
            r#"{"var": ["z"], "in": ["or", {"interval": [1, 3]}, ["..", 6, 7], {"list": [9]}]}"#,
        ),
    ] {
        let text = format!("{head}{line}");
        let problem = read(&text, None).unwrap();
        assert!(print(&problem).lines().any(|printed| printed == line), "{}", print(&problem));
        model(&text);
        assert_round_trips(&problem);
        let from_json = read(&format!(r#"{{"format": 1, "statements": [{json}]}}"#), None).unwrap();
        assert_eq!(print(&from_json).lines().last(), Some(line));
    }
}

#[test]
fn awkward_operands_come_back_as_they_were() {
    for (head, lines) in [
        (BALL, "when -h >= 0: next v = 1; when (h - 1)*2 > 0: next v = 0; when |h| >= 3: next h = 0"),
        (BALL, "when not h > 0: next v = if v < 0 then -v else v, next h = 0"),
        (BALL, "const when = 2; when h >= when: next v = when; const every = 1; every every: next h = every"),
        (BALL, "every (1 + 1)/4: all i in 1..1: next v = i"),
        (TANK, "const outliers = 1; outliers outliers + 1 in 2*3"),
        (MAP, "const set = 3; set walls in [-set, set], [0, set]"),
        (PLANE, "minimize (if x < y then x else y), max(v, w in [0, 1] or [2, 3]: v*x - w) subject to x < 1"),
        (PLANE, "forall u in (0, 1] or [2, 3), v in 1..2 or {4} where u < v: x < u or y < v"),
        (PLANE, "x in ([0, 0.1] or [0.5, 1]) or y not in (0 or 1)"),
        ("", "var p[2] in {[0, 1] or [2, 3], {0.5, 1}}; param q in 1..2 or 5..6; p[1] < q"),
    ] {
        let text = format!("{head}{lines}");
        model(&text);
        assert_round_trips(&read(&text, None).unwrap());
    }
}

#[test]
fn the_words_of_these_statements_are_names_too() {
    for text in [
        "var W in [0, 1]\nW <= 0.5\nW - 1 < 0\nW in [0, 0.4]\nW not in {0}\nW*2 >= W^2\nminimize W",
        "var W[2] in [0, 1]\nW[1] < W[2]",
        "var x in [0, 1]\nlet W(a) = a^2\nW(x) < 0.5\nW (x) > 0.1",
        "var x in [0, 1]\nlet W = x > 0.5\nW\nW or x < 0.1\nW -> forall u in [0, 1]: u < 2*x",
        "var x in [0, 1]\nconst W = 2\nW - x > 1 and all i in 1..2: x < i",
        "time t in [0, 1]\nW' = -W\nW(0) = 1\nW(1) in [0, 1]",
        "steps k in 0..3\nnext W = W/2\nW(0) in [1, 2]",
        "steps k in 0..3\nall i in 1..2: next W[i] = i\nW[1](0) = 1 and all i in 2..2: W[i](0) = i",
    ] {
        for word in ["when", "every", "set", "outliers", "front"] {
            let (named, plain) = (text.replace('W', word), read(text, None).unwrap());
            let problem = read(&named, None).unwrap_or_else(|error| panic!("{}", error.render("text", &named)));
            assert_eq!(problem.to_json(), plain.to_json().replace('W', word), "{named}");
            model(&named);
            assert_round_trips(&problem);
        }
    }
}

#[test]
fn a_union_means_its_parts() {
    for (text, reference) in [
        ("x in ([0, 0.1] or [0.5, 1])", "x in [0, 0.1] or x in [0.5, 1]"),
        ("let A = 0 or (0.2, 0.3]; let B = A or {1}; x not in B", "not (x in {0} or x in (0.2, 0.3] or x in {1})"),
        ("x < sum(i in 1..3 or 2..4 or 7: i)", "x < 17"),
        ("x < max(i in 1..2 or {4}: i*y)", "x < max(y, 2*y, 4*y)"),
        ("all i in 1..2 or 2..3: x < i", "all i in 1..3: x < i"),
    ] {
        assert_same(&format!("{PLANE}{text}"), &format!("{PLANE}{reference}"));
    }
    let task = |text| model(text).task.name();
    assert_eq!(task("var x in {0.1, 2}; var y in [0, 2]; y^2 = x"), "roots");
    assert_eq!(task("var x in {0.1, 2}; var y in [0, 2]; y^2 < x"), "paving");
}

#[test]
fn near_misses_are_explained() {
    assert_refused("var x in [0, 9]\nx in [1, 2] or [4, 5]", "2:16", "put a union in brackets");
    assert_refused("var x[2] in {1, 2}", "1:13", "for a choice in each");
    assert_refused("var x in [0, 1] or [3, 2]", "1:20", "reversed");
    assert_refused("var x in [0, 1] or inf", "1:10", "a choice among numbers and ranges");
    assert_refused("range u in [0, 1] or [2, 3], v in dual [0, 1]: u*v", "1:", "without gaps");
    assert_refused("time t in [0, 1]\ninput w in [0, 1] or [2, 3]\nx' = w\nx(0) = 0", "2:12", "no union");
    assert_refused("var x in [0, 1]\nminimize x, x < 1", "2:13", "subject to");
    assert_refused("var x in [0, 1]\nminimize x, maximize x", "2:13", "negate");
}

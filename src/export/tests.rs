use super::svg::colour;
use super::*;
use crate::tasks::Bounds;
use crate::tasks::solution::{Outcome, Solution, Status};
use crate::tasks::tube::Plane;
use crate::{Options, solver};

const BALL: &str = "var x, y, z in [-1, 1]\nslider r = 0.9 in [0.1, 1]\nprecision 0.5\nx^2 + y^2 + z^2 <= r^2";

fn solved_with(text: &str, options: Options) -> (Solution, Figure) {
    let (problem, options) = (crate::read(text, None).unwrap(), Options { boxes: true, ..options });
    let scope = Scope::of(&solver::describe(&problem, solver::lower(&problem, &options).unwrap()));
    (crate::solve(&problem, &options).unwrap(), Figure { scope, ..Figure::default() })
}

fn solved(text: &str) -> (Solution, Figure) {
    solved_with(text, Options::default())
}

/// All the text of a picture, as one line.
fn words(solution: &Solution, figure: &Figure) -> String {
    let svg = picture(solution, figure).unwrap();
    let texts = svg.lines().filter_map(|line| line.strip_suffix("</text>")?.split_once('>'));
    texts.map(|(_, text)| text).collect::<Vec<_>>().join(" ")
}

/// The width of the first rectangle of a colour.
fn width_of(svg: &str, fill: &str) -> f64 {
    let line = svg.lines().find(|line| line.starts_with(&format!("<path fill=\"{fill}\""))).unwrap();
    let numbers: Vec<_> = line.split_once(" d=\"M").unwrap().1.split([' ', 'H', 'V']).collect();
    numbers[2].parse::<f64>().unwrap() - numbers[0].parse::<f64>().unwrap()
}

#[test]
fn a_verdict_names_its_ranges_and_whole_numbers() {
    for (text, expected) in [
        ("var x in [-1, 1]\nx^2 = 4", "There is no solution within the given ranges"),
        ("var x in [-1, 3]\nx^2 = 4", "Exactly 1 solution within the given ranges"),
        ("var x in [-1, 1]\nx^2 > 4", "The set is empty within the given ranges"),
        ("var x in [-1, 1]\nx > 4\nminimize x", "No point is feasible within the given ranges"),
        ("var s in 0.0..8.0\ns^2 = 2", "There is no solution in whole numbers within the given ranges"),
        ("var n in 1..9\nminimize n", "Optimum exactly 1 in whole numbers within the given ranges"),
        ("var n, m in 1..3\nn < m", "Exactly 3 solutions in whole numbers within the given ranges"),
        ("time t in [0, 0.3]\nx' = 1\nx(0) = 0", "Every trajectory is enclosed up to 0.3"),
        ("exists u in [0, 1]: u > 2", "False for the given ranges"),
    ] {
        let (solution, figure) = solved(text);
        assert_eq!(headline_in(&solution, &figure.scope), expected);
    }
    let (solution, figure) = solved("var x in [0, 1]\nvar p[2] in 0..1\nrelax 0.1\nexists k in 0..900: x + p[1] = k");
    let conditions = figure.scope.conditions(&solution);
    assert_eq!(
        conditions,
        ["Only whole numbers count for p and k; on an axis, each has width 1.", "Equations are relaxed by 0.1."]
    );
}

#[test]
fn a_closer_look_states_the_figures_of_the_whole() {
    let (whole, figure) = solved(BALL);
    let region = [(-1.0, 0.0), (-1.0, 1.0), (0.25, 0.25)].map(|(lo, hi)| Bounds { lo, hi }).to_vec();
    let (look, _) = solved_with(BALL, Options { region: Some(region), ..Options::default() });
    let figure = Figure { slice: vec![None, None, Some(0.25)], ..figure };
    assert!(words(&look, &figure).starts_with("Volume exactly 0 within the region solved"));

    let stated = headline_in(&whole, &figure.scope);
    let words = words(&look, &Figure { whole: Some(whole), ..figure });
    for part in [&stated, "slice at z = 0.25.", "a window", "the whole problem", "Solved for r = 0.9."] {
        assert!(words.contains(part), "{part} is not in: {words}");
    }
}

#[test]
fn ground_beyond_the_domain_is_blank() {
    let (solution, figure) = solved("var x, y in [-2, 2]\nprecision 0.5\ny < x");
    let ground = |figure: &Figure| width_of(&picture(&solution, figure).unwrap(), colour::OUTSIDE);
    let far = Some([[-4.0, 4.0]; 2]);
    assert!((ground(&Figure { view: far, ..figure.clone() }) / ground(&figure) - 0.5).abs() < 0.02);
    assert!(ground(&Figure { view: far, ..Figure::default() }) / ground(&figure) < 0.52);
}

#[test]
fn whole_numbers_are_cells_and_are_cut_only_at_whole_numbers() {
    let (solution, figure) = solved("var n, m, k in 1..4\nvar x in [0, 1]\nn <= 1");
    let svg = picture(&solution, &figure).unwrap();
    assert!((width_of(&svg, colour::INSIDE) / width_of(&svg, colour::OUTSIDE) - 0.25).abs() < 0.01);
    for (value, cause) in [(1.5, "not a whole number"), (7.0, "outside its range")] {
        let figure = Figure { slice: vec![None, None, Some(value)], ..figure.clone() };
        assert!(picture(&solution, &figure).unwrap_err().contains(cause));
    }
}

#[test]
fn a_stopped_monitor_counts_its_rows_everywhere() {
    let json = r#"{"format":1,"status":"limit","variables":["x"],"backend":"soft","seconds":0,"task":"monitor",
        "alarms":[],"rows":40,"totalRows":100,"warnings":["The column is empty."]}"#;
    let mut solution: Solution = serde_json::from_str(json).unwrap();
    let figure = Figure::default();
    let svg = picture(&solution, &figure).unwrap();
    assert!((width_of(&svg, colour::UNEXAMINED) / width_of(&svg, colour::OUTSIDE) - 0.6).abs() < 0.01);
    assert!(words(&solution, &figure).contains("Warning: The column is empty."));
    for text in [headline(&solution), words(&solution, &figure), csv(&solution).unwrap()] {
        assert!(text.contains("the first 40 of 100 rows"), "{text}");
    }
    let Outcome::Monitor(result) = &mut solution.outcome else { unreachable!() };
    (result.rows, solution.status) = (100, Status::Complete);
    assert_eq!(headline(&solution), "No fault is proved in 100 rows");
    assert_eq!(csv(&solution).unwrap(), "alarm_row\n");
}

#[test]
fn an_equation_is_a_curve_without_an_area() {
    let (solution, figure) = solved("var x, y in [-2, 2]\nprecision 0.05\ny = sin(x)");
    let (words, svg) = (words(&solution, &figure), picture(&solution, &figure).unwrap());
    assert!(words.starts_with("A curve") && !words.contains("Area") && !words.contains("undecided"), "{words}");
    assert!(!svg.contains(colour::UNDECIDED));
    let (solution, figure) = solved("var x, y in [0, 2]\nprecision 0.1\nabs(x) + 0*y = x");
    assert!(headline_in(&solution, &figure.scope).starts_with("Area"));
}

#[test]
fn layers_labels_and_decades_reach_the_picture() {
    let (solution, figure) = solved("var x in [-2, 3]\nx^2 = 1");
    let paths = vec![vec![[-2.0, 3.0], [0.0, -1.0]]];
    let figure = Figure {
        layers: vec![figure::Layer { label: "<sampled>".into(), colour: Some(1), paths, ..Default::default() }],
        labels: Some(["gain".into(), "error".into()]),
        view: Some([[-2.0, 3.0], [-1.0, 8.0]]),
        level: Some(0.0),
        decades: [true, false],
        ..figure
    };
    let words = words(&solution, &figure);
    for part in ["&lt;sampled&gt;", "gain", "error", "0.01 0.1 1 10 100 1000"] {
        assert!(words.contains(part), "{part} is not in: {words}");
    }
    assert!(picture(&solution, &figure).unwrap().contains(&format!(r#"stroke="{}""#, colour::CURVES[1])));
}

const SPRING: &str = "time t in [0, 2]\nx' = v\nv' = -x\nx(0) = 0\nv(0) in [0.8, 1.2]\n";

#[test]
fn a_limit_tints_only_what_the_demand_forbids() {
    type Holds = fn(f64, f64, f64) -> bool;
    let demands: [(&str, Holds); 6] = [
        ("x(s) < 1.1", |_, x, _| x < 1.1),
        ("x(s) < 1.1 or v(s) > 0.3", |_, x, v| x < 1.1 || v > 0.3),
        ("abs(x(s) - 2) > 0.6", |_, x, _| (x - 2.0).abs() > 0.6),
        ("abs(x(s)) + abs(v(s)) <= 2.1", |_, x, v| x.abs() + v.abs() <= 2.1),
        ("x(s) - abs(v(s)) < 1.1", |_, x, v| x - v.abs() < 1.1),
        ("s > 1 -> x(s) in [0.1, 1.6]", |s, x, _| s <= 1.0 || (0.1..=1.6).contains(&x)),
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for (demand, holds) in demands {
        let problem = crate::read(&format!("{SPRING}forall s in [0, 2]: {demand}"), None).unwrap();
        let limits =
            solver::describe(&problem, solver::lower(&problem, &Options::default()).unwrap()).marks.unwrap().limits;
        for _ in 0..200 {
            let (s, [x, v]) = (2.0 * random.f64(), [(); 2].map(|()| 6.0 * random.f64() - 3.0));
            let is_tinted = limits.iter().any(|limit| {
                let sum = |plane: &Plane| plane.constant + plane.time * s + plane.states[0] * x + plane.states[1] * v;
                let lasts = limit.during[0] <= s && s <= limit.during[1] && !limit.edges.is_empty();
                lasts && limit.edges.iter().chain(&limit.seams).all(|plane| sum(plane) > 0.0)
            });
            assert_ne!(is_tinted, holds(s, x, v), "{demand} at {s}, {x}, {v}");
        }
    }
}

#[test]
fn a_false_safety_question_shows_its_limit_and_its_offender() {
    let (solution, figure) = solved(&format!("{SPRING}forall s in [0, 2]: x(s) < 1.1"));
    let (words, table) = (words(&solution, &figure), csv(&solution).unwrap());
    for part in ["False", "beyond a limit", "a trajectory that fails", "It fails for s = ", "x stays in"] {
        assert!(words.contains(part), "{part} is not in: {words}");
    }
    assert!(table.starts_with("kind,time_lo,time_hi,x_lo,x_hi,v_lo,v_hi\ntube,0,"));
    assert!(table.contains("\ncounterexample,0,") && table.contains("\n# False\n# s = "));
}

#[test]
fn a_front_of_three_costs_is_cut_at_a_limit() {
    let json = r#"{"format":1,"status":"complete","variables":["x"],"backend":"soft","seconds":0,"task":"front",
        "sense":"minimize","costs":["a","<b>","c"],"gap":[1,1,1],"bound":[[0,0,4],[1,1,0]],
        "attained":[{"costs":[1,1,5],"point":[[0,0]]},{"costs":[2,2,1],"point":[[1,1]]}]}"#;
    let solution: Solution = serde_json::from_str(json).unwrap();
    let whole = Figure { view: Some([[0.0, 4.0]; 2]), ..Figure::default() };
    let cut = Figure { limit: Some(3.0), ..whole.clone() };
    for (figure, attained, sentence) in [(whole, 0.75, "leaves out the cost c"), (cut, 0.5, "designs with c ≤ 3.")] {
        let svg = picture(&solution, &figure).unwrap();
        assert!((width_of(&svg, colour::TUBE) / width_of(&svg, colour::OUTSIDE) - attained).abs() < 0.01);
        assert!(words(&solution, &figure).contains(sentence) && svg.contains("&lt;b&gt;"));
    }
    assert!(picture(&solution, &Figure { costs: Some([0, 3]), ..Figure::default() }).is_err());
}

#[test]
fn an_estimate_names_its_false_rows_and_its_assumption() {
    let json = r#"{"format":1,"status":"complete","variables":["x","y","th"],"backend":"soft","seconds":0,
        "task":"monitor","alarms":[],"rows":2,"outliers":[2],"columns":["angle","echo"],"samples":[
        {"window":2,"readings":[0,3],"states":[{"estimate":[0,1]},{"estimate":[0,2]},{"estimate":[0,0]}]},
        {"window":2,"readings":[0,1],"states":[{"estimate":[1,2]},{"estimate":[0,2]},{"estimate":[0,0]}]}]}"#;
    let solution: Solution = serde_json::from_str(json).unwrap();
    let map = Figure { axes: Some([0, 1]), ..Figure::default() };
    for (figure, mark) in [(Figure::default(), "a row proved false"), (map, "echo proved false")] {
        let words = words(&solution, &figure);
        assert!(words.starts_with("An estimate through 2 rows, with 1 proved false"), "{words}");
        assert!(words.contains(mark) && words.contains("so long as"), "{words}");
    }
    assert!(csv(&solution).unwrap().ends_with("th_hi\n1,0,0,0,1,0,2,0,0\n2,0,1,1,2,0,2,0,0\n"));
}

#[test]
fn free_space_is_drawn_and_listed() {
    let json = r#"{"format":1,"status":"complete","variables":["p[1]","q[1]"],"backend":"soft","seconds":0,
        "task":"narrow","hull":[[0,1],[2,3]],
        "sets":{"walls":{"frame":[[-9,9],[-9,9]],"free":[[[-2,2],[0,5]]],"points":[[0,1]]}}}"#;
    let solution: Solution = serde_json::from_str(json).unwrap();
    let svg = picture(&solution, &Figure::default()).unwrap();
    assert!((width_of(&svg, colour::TUBE) / width_of(&svg, colour::CURVES[2]) - 0.25).abs() < 0.01);
    assert!(svg.contains("each p, q lies in its box") && svg.contains("holds no point of walls"));
    assert_eq!(csv(&solution).unwrap(), "name,lo,hi,lo_2,hi_2\np[1],0,1,,\nq[1],2,3,,\nfree of walls,-2,2,0,5\n");
}

use crate::tasks::{Bounds, Outcome};
use crate::{BatchKind, Options, Solution, Solver, read};

fn solver(text: &str) -> Solver {
    let options = Options { boxes: true, stream: true, ..Options::default() };
    Solver::new(&read(text, None).unwrap(), &options).unwrap()
}

fn paving_of(solution: Solution) -> super::Paving {
    let Outcome::Paving(paving) = solution.outcome else { panic!("not a paving") };
    paving
}

fn pave(text: &str) -> super::Paving {
    let mut solver = solver(text);
    solver.step(|| false);
    paving_of(solver.solution())
}

const RING: &str = "var x, y in [-3, 3]\nprecision 0.002\n1 <= x^2 + y^2 <= 2";

#[test]
fn boundary_boxes_meet_the_precision() {
    for (text, precision) in [
        (RING, 0.002),
        ("var x, y in [0.1, 0.9]\nprecision 0.003\nx + y <= 1.3", 0.003),
        ("var x, y, z in [-1, 1]\nprecision 0.05\nx*y = z^3 or x + y + z > 1", 0.05),
        ("var x, y in [-inf, inf]\nprecision 0.01\n(x - 5000)^2 + y^2 <= 1", 0.01),
    ] {
        let boundary = pave(text).boxes.unwrap().boundary;
        let widest = boundary.iter().flatten().map(|side| side.hi - side.lo).fold(0.0, f64::max);
        assert!(precision / 4.0 < widest && widest <= precision, "{text}: {widest}");
    }
}

#[test]
fn a_decimal_bound_is_covered_but_not_inside() {
    let paving = pave("var x in [0.1, 0.3]\nx >= 0");
    // The double 0.1 lies above one tenth, and the double 0.3 below three tenths.
    assert_eq!(paving.boxes.unwrap().inner.iter().collect::<Vec<_>>(), [[Bounds { lo: 0.1, hi: 0.3 }]]);
    assert_eq!(paving.hull.unwrap(), [Bounds { lo: 0.1f64.next_down(), hi: 0.3f64.next_up() }]);
}

#[test]
fn an_integer_bound_between_doubles_is_covered() {
    let boxes = pave("var n in 2^53 + 1..2^53 + 8\nvar x in [0, 1]\nprecision 1\nx >= 0").boxes.unwrap();
    let (below, above) = (2f64.powi(53), 2f64.powi(53).next_up());
    assert!(boxes.boundary.iter().any(|sides| sides[0].lo <= below && above <= sides[0].hi));
    assert!(boxes.inner.iter().all(|sides| sides[0].lo > below));
}

#[test]
fn a_side_too_wide_for_a_double_loses_no_box() {
    let text = "var x in [-0.3e308, 1.79e308]\nvar y in [0, 4.99]\nvar z in [-1, 1]\nz <= 5e-4*(y - 2.5)^2";
    let hull = pave(text).hull.unwrap();
    assert!(hull[2].hi >= 0.003125, "{hull:?}");
}

#[test]
fn integers_are_counted() {
    let volume = pave("var m, n in -20..20\nvar x in [0, 1]\nm^2 + n^2 < 100.5").volume;
    assert!(316.999 < volume.inner.0 && volume.outer.0 < 317.001, "{volume:?}");
}

#[test]
fn an_unbounded_boundary_ends() {
    let paving = pave("var x, y in [-inf, inf]\nprecision 0.5\ny <= sin(x)/(1 + x^2)");
    assert_eq!(paving.volume.inner.0, f64::INFINITY);
}

#[test]
fn a_paused_paving_holds_and_streamed_boxes_tile_the_domain() {
    let (mut solver, mut area, mut inner) = (solver(RING), 0.0, 0);
    while !solver.is_done() {
        for batch in solver.step(|| true) {
            area += batch.boxes.chunks(4).map(|it| (it[1] - it[0]) * (it[3] - it[2])).sum::<f64>();
            inner += if batch.kind == BatchKind::Inner { batch.boxes.len() as u64 / 4 } else { 0 };
        }
        let paving = paving_of(solver.figures());
        assert!((paving.volume.inner.0..paving.volume.outer.0).contains(&std::f64::consts::PI));
        assert_eq!(paving.count.inner, inner);
        assert!((solver.fraction() - area / 36.0).abs() < 1e-9);
    }
    assert!((area - 36.0).abs() < 1e-9);
}

#[test]
fn columns_keep_strictly_to_their_side_and_add_up() {
    let exact = |x: f64| num_rational::BigRational::from_float(x).unwrap();
    // Along a straight line the slab is a few ulps thick, so only the allowance for rounding keeps the sides apart.
    for (slope, shift) in [(3, 0), (-7, 2), (1, 1000), (11, -5)] {
        let text =
            format!("var x, y in [{shift} - 1, {shift} + 1]\nprecision 0.003\n7*(y - {shift}) < {slope}*(x - {shift})");
        let excess = |x: f64, y: f64| {
            let [x, y] = [x, y].map(|value| exact(value) - exact(shift.into()));
            y * exact(7.0) - x * exact(slope.into())
        };
        let mut streaming = solver(&text);
        for batch in streaming.step(|| false).iter().filter(|batch| batch.kind != BatchKind::Boundary) {
            for sides in batch.boxes.chunks(4) {
                for (x, y) in [(0, 2), (0, 3), (1, 2), (1, 3)] {
                    let holds = excess(sides[x], sides[y]) < exact(0.0);
                    assert_eq!(holds, batch.kind == BatchKind::Inner, "{text} on {sides:?}");
                }
            }
        }
        let listed = paving_of(streaming.solution());
        let area = |sides: &[Bounds]| {
            sides.iter().map(|side| exact(side.hi) - exact(side.lo)).product::<num_rational::BigRational>()
        };
        let inner: num_rational::BigRational = listed.boxes.unwrap().inner.iter().map(area).sum();
        assert!(exact(listed.volume.inner.0) <= inner && inner < exact(listed.volume.inner.0 + 1e-9));
        assert!(listed.volume.inner.0 > 1.99 && listed.volume.outer.0 >= 2.0);

        let counted = paving_of(crate::solve(&read(&text, None).unwrap(), &Options::default()).unwrap());
        assert_eq!((counted.volume.outer, counted.hull), (listed.volume.outer, listed.hull));
    }
}

use fastrand::Rng;

use crate::tasks::monitor::tests::{SYSTEMS, extreme, review, solver};

#[test]
fn the_truth_stays_in_the_estimate_and_no_true_row_is_convicted() {
    let (mut rng, mut convictions) = (Rng::with_seed(2), 0);
    for round in 0..16 {
        let (equations, step) = SYSTEMS[round % SYSTEMS.len()];
        let (count, window) = [(0, 1), (1, 4), (3, 9)][round % 3];
        let (a, mut state) = (0.95 + 0.05 * extreme(&mut rng), [rng.f64(), rng.f64()]);
        let (mut data, mut truth, mut false_rows) = ("x,sum,u\n".to_owned(), Vec::new(), Vec::new());
        for row in 1..=30 {
            // As many rows are false as may be, some of them only just.
            let is_false = false_rows.iter().filter(|&&own| own + window > row).count() < count && rng.u8(..4) > 0;
            let (u, error) = (0.3 * extreme(&mut rng), if is_false { [0.05, -3.0][rng.usize(..2)] } else { 0.0 });
            let cells = [state[0] + error, state[0] + state[1], u].map(|value| value + 0.02 * extreme(&mut rng));
            data += &format!("{},{},{}\n", cells[0], cells[1], cells[2]);
            false_rows.extend(is_false.then_some(row));
            truth.push(state);
            state = step(state, a, u);
        }
        let start = if round % 5 == 0 { "" } else { "x(0) in [0, 1]; y(0) in [0, 1]" };
        let model = "measure x error 0.02\nmeasure sum error 0.02\nmeasure u error 0.02\nparam a in [0.9, 1]";
        let found = review(&format!("{model}\n{equations}\nsum = x + y\n{start}\noutliers {count} in {window}"), &data);
        assert_eq!(found.alarms, [0; 0], "{equations}\n{data}");
        let convicted = found.outliers.unwrap();
        assert!(convicted.iter().all(|row| false_rows.contains(row)), "{convicted:?}\n{equations}\n{data}");
        convictions += convicted.len();
        for (sample, state) in found.samples.unwrap().iter().zip(truth) {
            for (envelope, value) in sample.states.iter().zip(state) {
                let estimate = envelope.estimate.unwrap();
                assert!(estimate.lo - 1e-12 <= value && value <= estimate.hi + 1e-12, "{equations}\n{data}");
            }
        }
    }
    assert!(convictions > 20, "{convictions}");
}

#[test]
fn a_state_without_a_start_is_bounded_by_one_more_reading_than_may_be_false() {
    let found = review("measure x error 0.1\nnext x = x\noutliers 1 in 5", "x\n5\n9\n5.1\n5");
    let estimates: Vec<_> = found.samples.unwrap().iter().map(|sample| sample.states[0].estimate.unwrap()).collect();
    assert!(estimates[0].hi.is_infinite() && estimates[1].lo <= 4.9 && 9.1 <= estimates[1].hi && estimates[1].hi < 9.2);
    assert!(4.98 < estimates[3].lo && estimates[3].lo <= 5.0 && 5.1 <= estimates[3].hi && estimates[3].hi < 5.12);
    assert_eq!(found.outliers.unwrap(), [2]);
}

#[test]
fn a_speed_without_a_start_is_learned_from_pairs_of_rows() {
    let rows: String = (0..30).map(|row| format!("\n{}", if row % 5 == 1 { -50 } else { 3 * row })).collect();
    let found = review("measure x error 0.1\nnext x = x + v\nnext v = v\noutliers 2 in 10", &format!("x{rows}"));
    let speed = found.r#final.unwrap()[1];
    assert!(2.9 < speed.lo && speed.lo <= 3.0 && 3.0 <= speed.hi && speed.hi < 3.1, "{speed:?}");
}

#[test]
fn too_many_false_rows_raise_an_alarm_and_the_estimate_recovers() {
    let data = format!("x{}{}{}", "\n1".repeat(10), "\n7\n8", "\n1".repeat(10));
    let found = review("measure x error 0.1\nnext x = x\nx(0) in [0, 9]\noutliers 1 in 4", &data);
    assert_eq!((found.alarms, found.alarm_windows), (vec![12], vec![4]));
    let last = found.r#final.unwrap()[0];
    assert!(0.85 < last.lo && last.lo <= 0.9 && 1.1 <= last.hi && last.hi < 1.15, "{last:?}");
}

#[test]
fn a_row_is_false_however_its_relation_fails() {
    // The third row is the false one, and the fifth allows anything.
    for (relation, truth, lie) in [
        ("exists u in s +- 0.1: x = u", "4", "6"),
        ("exists u in s +- 0.05, v in [u - 0.05, u + 0.05]: x = v", "4", "6"),
        ("not abs(x - sqrt(s)) > 0.1", "16", "-16"),
        ("const marks = {9, 4}; x in marks[s] +- 0.1", "2", "1"),
        ("const marks = {9, 4}; x in marks[s] +- 0.1", "2", "2.5"),
    ] {
        let model = format!("measure s error 0\nnext x = x\nx(0) in [0, 9]\n{relation}\noutliers 1 in 8");
        let found =
            review(&model, &format!("s\n{truth}\n{truth}\n{lie}\n{truth}\nNA{}", format!("\n{truth}").repeat(2)));
        assert_eq!((found.alarms, found.outliers), (vec![], Some(vec![3])), "{relation}");
        let last = found.r#final.unwrap()[0];
        assert!(3.8 < last.lo && last.lo <= 3.9 && 4.1 <= last.hi && last.hi < 4.2, "{relation}: {last:?}");
    }
}

#[test]
fn a_robot_that_may_be_anywhere_in_its_pool_is_found() {
    let text = include_str!("../../../../www/examples/robotics/pool-mission.bw");
    let model: Vec<_> = text.lines().filter(|line| !line.starts_with("data") && !line.contains("(0)")).collect();
    let start = "x(0) in [0, 15]; y(0) in [0, 10]; th(0) in [-pi, pi]; v(0) in [0, 3]";
    let log = include_str!("../../../../www/examples/robotics/pool-mission.csv");
    let found = review(&format!("{}\n{start}", model.join("\n")), log);
    for (side, truth) in found.r#final.unwrap().iter().zip([7.9867, 2.0566, 7.0943]) {
        assert!(side.contains(truth) && side.hi - side.lo < 0.6, "{side:?}");
    }
}

#[test]
fn a_bad_bound_on_outliers_is_refused() {
    for (line, words) in
        [("outliers 4 in 4", "fewer than"), ("outliers 0 - 1 in 4", "from 0"), ("outliers 0 in 0", "window")]
    {
        let refusal = solver(&format!("measure x error 1\nnext x = x\n{line}"), "x\n0").err().unwrap();
        assert!(refusal.message().contains(words), "{refusal}");
    }
}

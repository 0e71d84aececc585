//! Data for a monitor: readings of one of the problem's own trajectories, often off by as much as they may be.

use fastrand::Rng;

use crate::draw::pick;
use crate::oracle::{Oracle, Real, Truth, consult};
use crate::print::{ERROR, SEEN};
use crate::problem::{Problem, Task};

#[derive(Default)]
pub struct Recording {
    pub csv: String,
    /// The true states at each row before the fault.
    pub states: Vec<Vec<Real>>,
    pub rows: usize,
    /// The rows, counted from 1, whose states are misread within the bound on outliers.
    pub outliers: Vec<usize>,
}

/// In thousandths.
fn reading(rng: &mut Rng, truth: &Real) -> i64 {
    let (scaled, error) = (truth.binary("*", &Real::of(1000.0)), i64::from(10 * ERROR));
    let rounded = (1000.0 * truth.approximate()).round();
    let is_exact = scaled.and_then(|scaled| scaled.compare(&Real::of(rounded))).is_ok_and(|order| order.is_eq());
    rounded as i64 + pick(rng, &[-1, 0, 1]) * (error - i64::from(!is_exact))
}

/// Each row's states and inputs, for as long as the trajectory lasts and stays moderate.
fn rows(oracle: &mut Oracle, horizon: i32) -> Vec<Vec<Real>> {
    let row = |step| Some([oracle.trajectory(f64::from(step)).ok()?.0, oracle.inputs_at(step as u64).ok()?].concat());
    (0..=horizon).map_while(row).take_while(|row| row.iter().all(|x| x.may_lie_in([-1e6, 1e6]))).collect()
}

pub fn record(problem: &Problem, rng: &mut Rng) -> Recording {
    if problem.task != Task::Monitor {
        return Recording::default();
    }
    let mut runs = vec![Vec::new()];
    consult(problem, |oracle| {
        oracle.for_all_allowed(&mut |oracle| {
            runs.push(rows(oracle.afresh(), problem.horizon));
            Truth::TRUE
        })
    });
    rng.shuffle(&mut runs);
    let mut run = runs.into_iter().max_by_key(Vec::len).unwrap();
    let states = problem.equations.iter().map(|equation| equation.state);
    let columns: Vec<_> =
        states.chain(problem.inputs.iter().map(|input| input.name)).map(|it| it.to_string()).collect();
    let (rows, mut csv) = (run.len(), format!("{SEEN},{}\n", columns.join(",")));
    let bound = problem.monitoring.outliers;
    let outliers: Vec<_> = (1..=rows).filter(|row| bound.is_some_and(|[count, window]| row % window < count)).collect();
    // A fault in the last row gives monitors something to disagree on.
    let sound = if bound.is_none() && rows > 1 && rng.u8(..3) == 0 { rows - 1 } else { rows };
    for (row, truths) in run.iter().enumerate() {
        let fault = if row < sound && !outliers.contains(&(row + 1)) { 0 } else { pick(rng, &[300, -600, 2000]) };
        // Inputs are always read truly, unless the fault is beyond all bounds.
        let misread = if row < sound { problem.equations.len() } else { truths.len() };
        let cell = |(place, truth)| match reading(rng, truth) + if place < misread { fault } else { 0 } {
            _ if rng.u8(..12) == 0 => "NA".into(),
            thousandths => format!("{thousandths}e-3"),
        };
        let cells: Vec<String> = truths.iter().enumerate().map(cell).collect();
        csv += &format!("{},{}\n", cells[0], cells.join(","));
    }
    run.truncate(sound);
    run.iter_mut().for_each(|row| row.truncate(problem.equations.len()));
    Recording { csv, states: run, rows, outliers }
}

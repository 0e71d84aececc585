//! The searches that one worker holds, each advanced a slice of time at a request.

use std::collections::BTreeMap;

use js_sys::Array;

use super::clock::now;
use super::message::{Batch, Helped, Numbers, Part, Report, Stepped};
use crate::share::{self, Debts};
use crate::tasks::{BoxList, Outcome};
use crate::{Solution, Solver};

/// A search that ends sooner is not worth waking other workers for.
const MILLISECONDS_ALONE: f64 = 10.0;

#[derive(Default)]
pub struct Searches(BTreeMap<u32, Search>);

struct Search {
    solver: Solver,
    /// Those of a helper.
    debts: Debts,
    /// Spent working or waiting for helpers, and not waiting for the next request.
    milliseconds: f64,
    waiting_since: Option<f64>,
    has_ended: bool,
}

impl Searches {
    pub fn open(&mut self, id: u32, (solver, start): (Solver, f64)) {
        let (debts, milliseconds) = (Debts::default(), now() - start);
        self.0.insert(id, Search { solver, debts, milliseconds, waiting_since: None, has_ended: false });
    }

    /// `None` if the problem was refused: the first steps are asked for before that is known.
    pub fn step(&mut self, id: u32, milliseconds: f64, report: bool, transfers: &Array) -> Option<Stepped> {
        let search = self.0.get_mut(&id)?;
        let start = now();
        let batches = search.solver.step(|| now() - start >= milliseconds);
        let (end, done, waiting) = (now(), search.solver.is_done(), search.solver.is_waiting());
        search.milliseconds += end - search.waiting_since.unwrap_or(start);
        search.waiting_since = waiting.then_some(end);

        let can_lend = search.milliseconds >= MILLISECONDS_ALONE && share::can_lend(&mut search.solver);
        let has_just_ended = done && !std::mem::replace(&mut search.has_ended, true);
        let solver = &search.solver;
        let report =
            report.then(|| Report { fraction: solver.fraction(), result: search.timed(solver.figures()).to_json() });
        let part = has_just_ended.then(|| self.finish(id, false, transfers));
        Some(Stepped { done, batches: to_send(batches, transfers), can_lend, waiting, report, part })
    }

    /// A leader takes a repayment, and makes a loan if it is told how many members work together.
    pub fn exchange(
        &mut self,
        id: u32,
        repayment: Option<Numbers>,
        members: Option<usize>,
        transfers: &Array,
    ) -> Option<Numbers> {
        let leader = &mut self.get(id).solver;
        if let Some(repayment) = repayment {
            share::take_back(leader, &repayment.0.to_vec());
        }
        share::lend(leader, members?).map(|loan| Numbers::new(&loan, transfers))
    }

    pub fn help(&mut self, id: u32, loan: Option<Numbers>, milliseconds: f64, transfers: &Array) -> Helped {
        let (Search { solver, debts, .. }, start) = (self.get(id), now());
        loan.into_iter().for_each(|loan| debts.add(loan.0.to_vec()));
        let (batches, repayment) = debts.work(solver, || now() - start >= milliseconds);
        let repayment = repayment.map(|parcel| Numbers::new(&parcel, transfers));
        Helped { batches: to_send(batches, transfers), repayment }
    }

    pub fn finish(&mut self, id: u32, out_of_time: bool, transfers: &Array) -> Part {
        let search = self.get(id);
        search.milliseconds += search.waiting_since.take().map_or(0.0, |since| now() - since);
        let mut solution = search.timed(search.solver.solution());
        if out_of_time {
            solution.stop_at_time_limit();
        }
        let flat = |list: BoxList| {
            let bounds: Vec<f64> = list.iter().flatten().flat_map(|side| [side.lo, side.hi]).collect();
            Numbers::new(&bounds, transfers)
        };
        let boxes = match &mut solution.outcome {
            Outcome::Paving(paving) => paving.boxes.take().map(|boxes| [boxes.inner, boxes.boundary].map(flat)),
            _ => None,
        };
        Part { result: solution.to_json(), boxes }
    }

    pub fn close(&mut self, id: u32) {
        self.0.remove(&id);
    }

    fn get(&mut self, id: u32) -> &mut Search {
        self.0.get_mut(&id).expect("the search is open")
    }
}

impl Search {
    fn timed(&self, solution: Solution) -> Solution {
        Solution { seconds: self.milliseconds / 1000.0, ..solution }
    }
}

fn to_send(batches: Vec<crate::Batch>, transfers: &Array) -> Vec<Batch> {
    let batch =
        |crate::Batch { kind, dimension, boxes }| Batch { kind, dimension, boxes: Numbers::new(&boxes, transfers) };
    batches.into_iter().map(batch).collect()
}

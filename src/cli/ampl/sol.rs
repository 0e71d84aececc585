//! The `.sol` file: a message, a point and a code (Gay, "Hooking Your Solver to AMPL", 1997).

use crate::export::headline;
use crate::interval::Soft;
use crate::syntax::nl::Header;
use crate::{Cause, Outcome, Solution, Status};

/// Values of AMPL's `solve_result_num`. Callers take all below 200 for optimal, so only a closed gap gets one.
const SOLVED: i64 = 0;
const INFEASIBLE: i64 = 200;
const UNBOUNDED: i64 = 300;
const TIME_LIMIT: i64 = 400;
const OTHER_LIMIT: i64 = 401;
const INTERRUPTED: i64 = 402;

pub struct Answer<'a> {
    /// No line of it is blank.
    pub message: String,
    header: &'a Header,
    /// Empty if none is proved feasible.
    point: Vec<f64>,
    code: i64,
}

impl<'a> Answer<'a> {
    pub fn of(solution: &Solution, header: &'a Header, solver: &str) -> Self {
        let Outcome::Optimum(found) = solution.outcome() else { unreachable!("a model is given a cost") };
        let (code, verdict) = match solution.status() {
            Status::Complete if found.optimum.is_none() => (INFEASIBLE, "proved infeasible"),
            Status::Complete if found.proved_unbounded => (UNBOUNDED, "proved unbounded"),
            Status::Complete if found.unbounded => (OTHER_LIMIT, "stopped; it may be unbounded"),
            Status::Complete => (SOLVED, "proved optimal within the gap"),
            Status::Limit if solution.cause() == Some(Cause::Time) => (TIME_LIMIT, "stopped"),
            Status::Limit => (OTHER_LIMIT, "stopped"),
            Status::Cancelled => (INTERRUPTED, "interrupted"),
        };
        let reason = solution.reason().map(|reason| format!(": {reason}")).unwrap_or_default();
        let relaxed =
            solution.relaxed().map(|within| format!("\nEquations hold within {within:e}.")).unwrap_or_default();
        let middle = |side: &crate::Bounds| side.interval::<Soft>().mid();
        Self {
            message: format!("{solver}: {verdict}{reason}\n{}{relaxed}", headline(solution)),
            header,
            point: found.point.iter().flatten().map(middle).collect(),
            code,
        }
    }

    /// The model's options, after their number, and the counts of constraints, dual values, variables and values. A
    /// tolerance that follows them counts as two options.
    fn counts(&self) -> Vec<i64> {
        let Header { options, basis_tolerance, constraints, variables, .. } = self.header;
        let length = options.len() + 2 * usize::from(basis_tolerance.is_some());
        let sizes = [*constraints, 0, *variables, self.point.len()].map(|size| size as i64);
        if options.is_empty() { Vec::new() } else { [&[length as i64], &options[..], &sizes].concat() }
    }

    pub fn to_text(&self) -> String {
        let counts: String = self.counts().iter().map(|count| format!("{count}\n")).collect();
        let reals: String =
            self.header.basis_tolerance.iter().chain(&self.point).map(|real| format!("{real:?}\n")).collect();
        let title = if counts.is_empty() { "" } else { "Options\n" };
        format!("{}\n\n{title}{counts}{reals}objno 0 {}\n", self.message, self.code)
    }

    /// Fortran's unformatted records, each between two copies of its length, in this machine's byte order.
    pub fn to_binary(&self) -> Vec<u8> {
        let integers =
            |values: &[i64]| values.iter().flat_map(|&value| (value as i32).to_ne_bytes()).collect::<Vec<_>>();
        let reals = |values: &[f64]| values.iter().flat_map(|value| value.to_ne_bytes()).collect::<Vec<_>>();
        let mut records = vec![b"binary".to_vec(), self.message.clone().into_bytes(), Vec::new()];
        if !self.header.options.is_empty() {
            records.push(
                [b"Options".to_vec(), integers(&self.counts()), reals(self.header.basis_tolerance.as_slice())].concat(),
            );
        }
        records.extend([Vec::new(), reals(&self.point), integers(&[0, self.code])]);
        let framed = |record: Vec<u8>| {
            [integers(&[record.len() as i64]), record.clone(), integers(&[record.len() as i64])].concat()
        };
        records.into_iter().flat_map(framed).collect()
    }
}

//! One problem's trial: it is solved by several routes, each result is judged, and the results are compared.

use std::panic::{AssertUnwindSafe, catch_unwind};

use boxwise::Arithmetic;
use fastrand::Rng;
use serde_json::Value;

use crate::claims::{Checked, agree, ensure};
use crate::draw::pick;
use crate::problem::{Problem, Task};
use crate::recording::{Recording, record};
use crate::rewrite::{REWRITES, Rewrite};
use crate::solvers::{self, Wasm};

/// How often a search may look at the clock. A safety question claims nothing until it ends, and draws a tube first.
fn looks(problem: &Problem) -> u32 {
    if problem.task == Task::Safety { 200 } else { 25 }
}

/// A way to a result, beside solving the problem as it stands with the soft backend.
#[derive(Clone, Copy, Debug)]
enum Route {
    Hardware,
    Threads,
    Wasm,
    Rewritten(Rewrite),
}

/// What is wrong, and all that is needed to see it again.
pub struct Failure(pub String);

/// It can be run again on a smaller problem.
pub struct Trial<'w> {
    seed: u64,
    routes: Vec<Route>,
    wasm: Option<&'w mut Wasm>,
}

/// How many claims the oracle confirms of a result that the checker accepts.
fn judge(problem: &Problem, recording: &Recording, result: &Value, rng: &mut Rng) -> Checked {
    let confirmed = crate::judge::judge(problem, recording, result, rng)?;
    solvers::checker_accepts(problem, &recording.csv, result).map(|()| confirmed)
}

fn described(problem: &Problem) -> String {
    let settings = solvers::sliders(problem).into_iter().map(|(name, value)| format!("# --set {name}={value}\n"));
    problem.to_string() + &settings.collect::<String>()
}

impl<'w> Trial<'w> {
    pub fn new(problem: &Problem, rng: &mut Rng, wasm: Option<&'w mut Wasm>) -> Self {
        let mut rewrites = REWRITES;
        rng.shuffle(&mut rewrites);
        let other = match rng.u8(..16) {
            0..2 => Some(Route::Hardware),
            2 if problem.task == Task::Set => Some(Route::Threads),
            _ => rewrites.into_iter().find(|rewrite| rewrite.apply(problem, rng).is_some()).map(Route::Rewritten),
        };
        Self {
            seed: rng.u64(..),
            routes: other.into_iter().chain(wasm.is_some().then_some(Route::Wasm)).collect(),
            wasm,
        }
    }

    /// How many claims the oracle confirmed, or `None` if the problem is refused.
    pub fn run(&mut self, problem: &Problem) -> Result<Option<usize>, Failure> {
        let rng = &mut Rng::with_seed(self.seed);
        let recording = record(problem, rng);
        let attempt = AssertUnwindSafe(|| {
            let first = solvers::library(problem, &recording.csv, Arithmetic::Soft, looks(problem));
            if first["error"].is_string() {
                return Ok(None);
            }
            let mut checked = judge(problem, &recording, &first, rng)?;
            for route in self.routes.clone() {
                let other = self.follow(route, problem, &recording, &first, rng);
                checked += other.map_err(|fault| format!("by the route {route:?}, {fault}"))?;
            }
            Ok(Some(checked))
        });
        let outcome =
            catch_unwind(attempt).unwrap_or_else(|_| Err(format!("a panic, with the routes {:?}", self.routes)));
        outcome.map_err(|fault| Failure(format!("{fault}\n{}{}", described(problem), recording.csv)))
    }

    fn follow(
        &mut self,
        route: Route,
        problem: &Problem,
        recording: &Recording,
        first: &Value,
        rng: &mut Rng,
    ) -> Checked {
        let second = match route {
            Route::Hardware => solvers::library(problem, &recording.csv, Arithmetic::Hardware, 3),
            Route::Threads => solvers::program(problem, rng.u32(2..5)),
            Route::Wasm => self.wasm.as_mut().unwrap().solve(problem, &recording.csv, pick(rng, &[1, 1, 1, 2])),
            Route::Rewritten(rewrite) => return rewritten(rewrite, problem, recording, first, rng),
        };
        ensure(second["error"].is_null(), || second["error"].to_string())?;
        agree(first, &second)?;
        judge(problem, recording, &second, rng)
    }
}

fn rewritten(rewrite: Rewrite, problem: &Problem, recording: &Recording, first: &Value, rng: &mut Rng) -> Checked {
    let Some(variant) = rewrite.apply(problem, rng) else { return Ok(0) };
    let mut second = solvers::library(&variant, &recording.csv, Arithmetic::Soft, looks(problem));
    // A rewrite may put a variable where only a constant can stand.
    if second["error"].is_string() {
        return Ok(0);
    }
    // A zero factor or a loop's index can turn a statement that selects into one that demands.
    let is_equivalent = variant.has_roles_of(problem);
    if is_equivalent && second == *first && rewrite != Rewrite::ScaleVar {
        return Ok(0);
    }
    let checked = judge(&variant, recording, &second, rng).and_then(|checked| {
        rewrite.restore(&mut second);
        if is_equivalent { agree(first, &second).map(|_| checked) } else { Ok(checked) }
    });
    checked.map_err(|fault| format!("{fault}\n{}which is a rewriting of", described(&variant)))
}

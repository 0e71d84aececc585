//! Seeded random problems over the whole language. Each result is judged by an oracle, and compared with that of another
//! route: the problem written otherwise, another backend, or more threads. Searches are cut short, since what they
//! have proved by then must hold too.
//!
//! - `BOXWISE_WASM=dist/boxwise.js` adds the wasm build to the routes.
//! - `BOXWISE_SECONDS=150` goes on for that long on each family of problems.
//! - `BOXWISE_SEED=n` starts from another seed; a failure names its own.
//! - `BOXWISE_FAILURES=n` stops a family after that many failures, instead of 3. Each is shrunk before it is shown.
#![cfg(hardware)]

mod claims;
mod draw;
mod judge;
mod known;
mod oracle;
mod print;
mod problem;
mod recording;
mod rewrite;
mod shrink;
mod solvers;
mod term;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use boxwise::Arithmetic;
use claims::{agree, ensure};
use draw::{Family, pick};
use fastrand::Rng;
use judge::judge;
use problem::{Problem, Task};
use rewrite::{REWRITES, Rewrite};
use solvers::Wasm;

/// How often a search may look at the clock.
const LOOKS: u32 = 50;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Route {
    Hardware,
    Threads,
    Wasm,
    Rewritten(Rewrite),
}

enum Outcome {
    Refused,
    /// How many claims the oracle confirmed.
    Passed(usize),
    Failed(String),
}

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|value| value.parse().expect("a whole number"))
}

fn routes(problem: &Problem, rng: &mut Rng, has_wasm: bool) -> Vec<Route> {
    let mut rewrites = REWRITES.to_vec();
    rng.shuffle(&mut rewrites);
    let rewrite = rewrites.into_iter().find(|rewrite| rewrite.apply(problem, rng).is_some());
    let other = match rng.u8(..12) {
        0..2 => Some(Route::Hardware),
        2 if problem.task == Task::Set => Some(Route::Threads),
        _ => rewrite.map(Route::Rewritten),
    };
    other.into_iter().chain(has_wasm.then_some(Route::Wasm)).collect()
}

/// `None` if the problem is refused.
fn check(problem: &Problem, seed: u64, routes: &[Route], wasm: &mut Option<Wasm>) -> Result<Option<usize>, String> {
    let rng = &mut Rng::with_seed(seed);
    let recording = recording::record(problem, rng);
    let data = &recording.csv;
    let first = solvers::library(problem, data, Arithmetic::Soft, LOOKS);
    if first["error"].is_string() {
        return Ok(None);
    }
    let mut checked = judge(problem, &recording, &first, rng).map_err(|fault| format!("{fault}\n{data}"))?;
    for &route in routes {
        let variant = if let Route::Rewritten(rewrite) = route { rewrite.apply(problem, rng) } else { None };
        let mut second = match (route, &variant) {
            (Route::Hardware, _) => solvers::library(problem, data, Arithmetic::Hardware, 3),
            (Route::Threads, _) => solvers::program(problem, rng.u32(2..5)),
            (Route::Wasm, _) => wasm.as_mut().unwrap().solve(problem, data, pick(rng, &[1, 1, 1, 2])),
            (_, Some(variant)) => solvers::library(variant, data, Arithmetic::Soft, LOOKS),
            (_, None) => continue,
        };
        // A rewrite may put a variable where only a constant can stand.
        if variant.is_some() && second["error"].is_string() {
            continue;
        }
        let mut compare = || {
            ensure(second["error"].is_null(), || second["error"].to_string())?;
            let checked = judge(variant.as_ref().unwrap_or(problem), &recording, &second, rng)?;
            if let Route::Rewritten(rewrite) = route {
                rewrite.restore(&mut second);
            }
            agree(&first, &second).map(|_| checked)
        };
        let text = || variant.as_ref().map(|variant| format!("{variant}which is a rewriting of\n")).unwrap_or_default();
        checked += compare().map_err(|fault| format!("by the route {route:?}, {fault}\n{data}{}", text()))?;
    }
    Ok(Some(checked))
}

fn examine(problem: &Problem, seed: u64, routes: &[Route], wasm: &mut Option<Wasm>) -> Outcome {
    match catch_unwind(AssertUnwindSafe(|| check(problem, seed, routes, wasm))) {
        Ok(Ok(None)) => Outcome::Refused,
        Ok(Ok(Some(checked))) => Outcome::Passed(checked),
        Ok(Err(fault)) => Outcome::Failed(fault),
        Err(_) => Outcome::Failed("a panic\n".into()),
    }
}

fn try_many(name: &str, family: Family, count: u64) {
    let (start, first, seconds) = (Instant::now(), setting("BOXWISE_SEED").unwrap_or(0), setting("BOXWISE_SECONDS"));
    let (mut wasm, most_failures) = (Wasm::start(), setting("BOXWISE_FAILURES").unwrap_or(3));
    let (mut tried, mut refused, mut tested, mut claims, mut failures) = (0, 0, 0, 0, 0);
    while seconds.map_or(tried < count, |seconds| start.elapsed().as_secs() < seconds) && failures < most_failures {
        let seed = first + tried;
        let mut rng = Rng::with_seed(seed ^ (family as u64) << 56);
        let problem = draw::problem(&mut rng, family);
        let routes = routes(&problem, &mut rng, wasm.is_some());
        match examine(&problem, seed, &routes, &mut wasm) {
            Outcome::Refused => refused += 1,
            Outcome::Passed(checked) => (tested, claims) = (tested + u64::from(checked > 0), claims + checked),
            Outcome::Failed(mut fault) => {
                let small =
                    shrink::shrink(problem.clone(), |smaller| match examine(smaller, seed, &routes, &mut wasm) {
                        Outcome::Failed(found) => {
                            fault = found;
                            true
                        }
                        _ => false,
                    });
                let set = small
                    .sliders
                    .iter()
                    .filter_map(|it| Some(format!("--set {}={}\n", it.name, print::decimal(it.set?))));
                println!("{name}, seed {seed}: {fault}{small}{}shrunk from\n{problem}", set.collect::<String>());
                failures += 1;
            }
        }
        tried += 1;
    }
    println!("{name}: {tried} problems, {refused} refused, {claims} claims confirmed in {tested} of them");
    assert_eq!(failures, 0, "some results are wrong");
    // A random constant may be undefined, which is an error.
    assert!(5 * refused < tried && 2 * tested > tried, "too little was tested");
}

macro_rules! families {
    ($($test:ident: $family:ident, $count:literal;)*) => {$(
        #[test]
        fn $test() {
            try_many(stringify!($test), Family::$family, $count);
        }
    )*};
}

families! {
    sets: Sets, 300;
    truths: Truths, 300;
    optima: Optima, 300;
    ranges: Ranges, 300;
    tubes: Tubes, 300;
    sets_through_dynamics: SetsThroughDynamics, 300;
    optima_through_dynamics: OptimaThroughDynamics, 300;
    monitors: Monitors, 300;
}

//! Seeded random problems over the whole language. Each result is judged by an oracle, and compared with that of another
//! route: the problem written otherwise, another backend, or more threads. Searches are cut short, since what they
//! have proved by then must hold too.
//!
//! - `BOXWISE_WASM=dist/boxwise.js` adds the wasm build to the routes of every eighth problem.
//! - `BOXWISE_SECONDS=150` goes on for that long on each family of problems.
//! - `BOXWISE_SEED=n` starts from another seed; a failure names its own.
//! - `BOXWISE_FAILURES=n` stops a family after that many failures, instead of 3. Beyond 3, none is shrunk.
#![cfg(hardware)]

mod claims;
mod draw;
mod estimation;
mod judge;
mod known;
mod oracle;
mod print;
mod problem;
mod recording;
mod rewrite;
mod shrink;
mod solvers;
mod sugar;
mod term;
mod ties;
mod trial;

use std::time::Instant;

use draw::Family;
use fastrand::Rng;
use solvers::Wasm;
use trial::{Failure, Trial};

/// Shrinking takes many searches.
const MOST_SHRUNK: u64 = 3;

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|value| value.parse().expect("a whole number"))
}

fn try_many(name: &str, family: Family, count: u64) {
    let (start, first, seconds) = (Instant::now(), setting("BOXWISE_SEED").unwrap_or(0), setting("BOXWISE_SECONDS"));
    let (mut wasm, most_failures) = (Wasm::start(), setting("BOXWISE_FAILURES").unwrap_or(MOST_SHRUNK));
    let (mut tried, mut refused, mut tested, mut claims, mut failures) = (0, 0, 0, 0, 0);
    while seconds.map_or(tried < count, |seconds| start.elapsed().as_secs() < seconds) && failures < most_failures {
        let seed = first + tried;
        let mut rng = Rng::with_seed(seed ^ (family as u64) << 56);
        let problem = draw::problem(&mut rng, family);
        let mut trial = Trial::new(&problem, &mut rng, wasm.as_mut().filter(|_| seed % 8 == 0));
        match trial.run(&problem) {
            Ok(None) => refused += 1,
            Ok(Some(checked)) => (tested, claims) = (tested + u64::from(checked > 0), claims + checked),
            Err(Failure(report)) => {
                println!("{name}, seed {seed}: {report}");
                if most_failures <= MOST_SHRUNK {
                    let small = shrink::shrink(problem, |smaller| trial.run(smaller).is_err());
                    trial.run(&small).err().inspect(|Failure(report)| println!("Shrunk: {report}"));
                }
                failures += 1;
            }
        }
        tried += 1;
    }
    println!("{name}: {tried} problems, {refused} refused, {claims} claims confirmed in {tested} of them");
    assert_eq!(failures, 0, "some results are wrong");
    // The generator does not know every rule on what may stand where.
    assert!(7 * refused < tried && 2 * tested > tried, "too little was tested");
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
    sets: Sets, 2000;
    truths: Truths, 3000;
    optima: Optima, 2500;
    ranges: Ranges, 800;
    tubes: Tubes, 1500;
    sets_through_dynamics: SetsThroughDynamics, 800;
    optima_through_dynamics: OptimaThroughDynamics, 200;
    safety_questions: SafetyQuestions, 600;
    monitors: Monitors, 1500;
}

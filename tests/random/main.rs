//! Seeded random problems for every task. Each result is checked against an oracle, and against those of the other
//! backends. Searches are cut short, since what they have proved by then must hold too.
//!
//! - `BOXWISE_WASM=dist/boxwise.js` adds the wasm build to the backends.
//! - `BOXWISE_SECONDS=150` goes on for that long on each task.
//! - `BOXWISE_SEED=n` starts from another seed; a failure names its own.
#![cfg(hardware)]

mod claims;
mod draw;
mod oracle;
mod problems;

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::time::Instant;

use boxwise::{Arithmetic, Options, Solver};
use fastrand::Rng;
use problems::Case;
use serde_json::{Value, json};

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|value| value.parse().expect("a whole number"))
}

/// `looks` bounds the work without a clock.
fn native(case: &Case, backend: Arithmetic, mut looks: u32) -> Value {
    let mut options = Options::default();
    (options.boxes, options.backend) = (true, backend);
    options.files.insert("data.csv".into(), case.data.clone().into());
    match boxwise::read(&case.text, None).and_then(|problem| Solver::new(&problem, &options)) {
        Err(error) => json!({ "error": error.to_string() }),
        Ok(mut solver) => {
            solver.step(|| {
                looks = looks.saturating_sub(1);
                looks == 0
            });
            serde_json::from_str(&solver.solution().to_json()).unwrap()
        }
    }
}

struct Wasm(Child);

impl Wasm {
    fn start() -> Option<Self> {
        let mut node = Command::new("node");
        node.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/random/wasm.mjs"))
            .arg(std::env::var("BOXWISE_WASM").ok()?);
        Some(Self(node.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("Node runs")))
    }

    fn solve(&mut self, case: &Case) -> Value {
        writeln!(self.0.stdin.as_mut().unwrap(), "{}", json!({ "text": case.text, "data": case.data })).unwrap();
        let mut line = String::new();
        BufReader::new(self.0.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
        serde_json::from_str(&line).expect("the module answers")
    }
}

impl Drop for Wasm {
    fn drop(&mut self) {
        self.0.wait().expect("Node ends with its input");
    }
}

fn try_many(name: &str, draw: fn(&mut Rng) -> Case, count: u64) {
    let (start, first, seconds) = (Instant::now(), setting("BOXWISE_SEED").unwrap_or(0), setting("BOXWISE_SECONDS"));
    let (mut wasm, mut faults) = (Wasm::start(), Vec::new());
    let (mut tried, mut refused, mut checked) = (0, 0, 0);
    while seconds.map_or(tried < count, |seconds| start.elapsed().as_secs() < seconds) && faults.len() < 3 {
        let seed = first + tried;
        let mut rng = Rng::with_seed(seed);
        let case = draw(&mut rng);
        let attempt = std::panic::AssertUnwindSafe(|| {
            let mut results = vec![native(&case, Arithmetic::Soft, 100), native(&case, Arithmetic::Hardware, 3)];
            results.extend(wasm.as_mut().map(|wasm| wasm.solve(&case)));
            if results.iter().all(|result| result["error"].is_string()) {
                refused += 1;
                return Ok(0);
            }
            let mut check = |result: &Value| {
                claims::ensure(result["error"].is_null(), || result["error"].to_string())?;
                claims::agree(&results[0], result)?;
                (case.check)(result, &mut rng)
            };
            let names = ["soft", "hardware", "wasm"];
            results.iter().zip(names).map(|(result, name)| check(result).map_err(|it| format!("{name}: {it}"))).sum()
        });
        match std::panic::catch_unwind(attempt).unwrap_or_else(|_| Err("a panic".into())) {
            Ok(claims) => checked += claims,
            Err(fault) => faults.push(format!("seed {seed}, {fault}\n{}", case.text)),
        }
        tried += 1;
    }
    println!("{name}: {tried} problems, {refused} refused, {checked} claims checked");
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
    // A random constant may be undefined, which is an error.
    assert!(3 * refused < tried && 2 * checked as u64 > tried, "too little was tested");
}

macro_rules! tasks {
    ($($task:ident: $count:literal,)*) => {$(
        #[test]
        fn $task() {
            try_many(stringify!($task), problems::$task, $count);
        }
    )*};
}

tasks! {
    paving: 150,
    quantified_paving: 60,
    truth: 100,
    roots: 80,
    narrow: 100,
    optimum: 80,
    minimax: 30,
    range: 60,
    tube: 30,
    recurrence: 30,
    monitor: 30,
}

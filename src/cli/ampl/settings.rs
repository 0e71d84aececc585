//! The options of an AMPL solver: `name=value` or `name value`, from the environment and then the command line.

use crate::cli::failure::Failure;
use crate::model::error::quote;
use crate::syntax::nl::Question;

const NAMES: &str = "timelimit, gap, absgap, relax, threads and memory";
const MOST_THREADS: f64 = 1024.0;

pub struct Settings {
    pub question: Question,
    pub timeout: Option<f64>,
    pub threads: Option<u16>,
    pub memory: Option<usize>,
}

impl Settings {
    pub fn read(text: &str) -> Result<Self, Failure> {
        let question = Question { wants_one_point: true, ..Question::default() };
        let mut settings = Self { question, timeout: None, threads: None, memory: None };
        let mut words =
            text.split(|own: char| own.is_whitespace() || "=\"".contains(own)).filter(|word| !word.is_empty());
        while let Some(name) = words.next() {
            let value: Option<f64> = words.next().and_then(|word| word.parse().ok());
            let checked = |is_valid: fn(f64) -> bool, wanted: &str| {
                value
                    .filter(|&own| is_valid(own))
                    .ok_or_else(|| Failure::plain(format!("{} needs {wanted}", quote(name))))
            };
            let positive = || checked(|value| value > 0.0 && value.is_finite(), "a positive number");
            // Each solver has its own word for a time limit.
            match name.to_lowercase().replace('_', "").as_str() {
                "timelimit" | "timelim" | "timeout" | "maxtime" => settings.timeout = Some(positive()?),
                "gap" | "mipgap" | "precision" => settings.question.relative_gap = positive()?,
                "absgap" => settings.question.absolute_gap = positive()?,
                "relax" => {
                    settings.question.relaxation = checked(|value| value >= 0.0 && value.is_finite(), "zero or more")?
                }
                "threads" => {
                    let is_count = |value: f64| value.fract() == 0.0 && (1.0..=MOST_THREADS).contains(&value);
                    settings.threads = Some(checked(is_count, "a whole number from 1 to 1024")? as u16);
                }
                "memory" => settings.memory = Some((positive()? * f64::from(1 << 20)) as usize),
                // Callers pass these to every solver.
                "wantsol" | "outlev" => {}
                _ => return Err(Failure::plain(format!("there is no option {}; there are {NAMES}", quote(name)))),
            }
        }
        Ok(settings)
    }
}

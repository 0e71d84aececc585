//! A whole script as one problem.

use super::script::{COMMANDS, Request, Script};
use super::terms::Id;
use super::translation::{Assignment, translate};
use super::tree::Reader;
use crate::model::error::{Error, Result, fail, warn};
use crate::model::problem::{Built, Language, Problem, Span};

/// Whether the text opens with a command, after any comments.
pub fn is_likely(text: &str) -> bool {
    let lines = text.split(['\n', '\r']).map(|line| line.split(';').next().unwrap_or_default());
    let mut words = lines.flat_map(str::split_whitespace);
    let Some(first) = words.next().and_then(|word| word.strip_prefix('(')) else { return false };
    let first = if first.is_empty() { words.next().unwrap_or_default() } else { first };
    let name = first.split(['(', ')', '|']).next().unwrap_or_default();
    // In `.bw`, `(push + 1)^2 < 2` is a formula.
    let is_command = COMMANDS.iter().any(|row| row.0 == name) && (name.contains('-') || text.contains("(check-sat"));
    is_command || name.starts_with("declare-") || name.starts_with("define-")
}

/// The question of the last `check-sat`, or without one whether the assertions that are left can hold.
pub fn read(text: &str) -> Result<Problem> {
    let mut run = Run::up_to(text, usize::MAX)?;
    let checks = run.checks;
    // A later `pop` may have taken the terms of that question away.
    if checks > 0 && run.has_changed {
        run = Run::up_to(text, checks)?;
    }
    if checks == 0 && run.script.assertions.is_empty() {
        return Err(Error::general("there is nothing to solve: the script has no `assert` and no `check-sat`"));
    }
    let assertions = if checks > 0 { &run.question } else { &run.script.assertions };
    let mut statement = translate(&run.script.terms, assertions, &Assignment::default())?;
    if checks > 1 {
        let note = format!("only the last of {checks} checks is answered; `boxwise smt` answers each");
        warn(&mut statement.remarks.warnings, run.place, note);
    }
    Ok(Problem::built(Built { language: Language::SmtLib, text: text.to_owned(), statement }))
}

struct Run {
    script: Script,
    checks: usize,
    /// The formulas of the latest check.
    question: Vec<Id>,
    /// Of that check.
    place: Span,
    /// Whether the assertions have changed since.
    has_changed: bool,
}

impl Run {
    fn up_to(text: &str, most_checks: usize) -> Result<Self> {
        let (mut reader, script) = (Reader::default(), Script::default());
        let mut run = Self { script, checks: 0, question: Vec::new(), place: Span::START, has_changed: false };
        for character in text.chars() {
            let Some(command) = reader.feed(character)? else { continue };
            match run.script.execute(command.root())? {
                Request::Check(question) => {
                    (run.question, run.place, run.has_changed) = (question, command.root().span(), false);
                    run.checks += 1;
                }
                Request::Changed | Request::Reset => run.has_changed = true,
                Request::Exit => return Ok(run),
                Request::SetOption(":global-declarations", value) if value.text() == "true" => {
                    return fail(value.span(), "`:global-declarations` is not supported");
                }
                _ => {}
            }
            if run.checks == most_checks {
                return Ok(run);
            }
        }
        reader.finish().map(|()| run)
    }
}

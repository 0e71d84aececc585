//! Other ways to write the same problem. Their results may decide more or less, and may never contradict each other.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::claims::number;
use crate::draw::{lifting, pick};
use crate::problem::{Problem, Task};
use crate::term::{Form, Kind, Lifted, Name, Op, Sort, Term, compare, hundredths, join};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rewrite {
    InlineLet,
    NameSubterm,
    /// A chain or a membership becomes two comparisons of a named number.
    SpellOut,
    UnrollLoop,
    AddTrueWhere,
    AddZeroFactor,
    /// The first `var` becomes twice what it was.
    ScaleVar,
    Rename,
    /// `narrow` for a paving or roots, or the reverse.
    OtherTask,
    /// With arrays and `y''`, or without.
    OtherNotation,
}

use Rewrite::*;

pub const REWRITES: [Rewrite; 10] = [
    InlineLet,
    NameSubterm,
    SpellOut,
    UnrollLoop,
    AddTrueWhere,
    AddZeroFactor,
    ScaleVar,
    Rename,
    OtherTask,
    OtherNotation,
];

/// Above the indices that the generator gives.
const FRESH: u32 = 9000;

/// A copy of such a term would be another reading, or another choice of branch.
fn is_unique(term: &Term) -> bool {
    term.has(&|op| matches!(op, Op::Moment(_) | Op::Cases))
}

fn unrolled(term: &Term) -> Option<Term> {
    let (Op::Bind(form, name), [range, condition, body]) = (term.op, &term.args[..]) else { return None };
    let values = range.rounds()?;
    let (connective, selected): (_, fn(Term, Term) -> Term) = match form {
        Form::Forall | Form::All => (Op::And, |condition, body| Op::Implies.of([condition, body])),
        Form::Exists | Form::Any => (Op::Or, |condition, body| Op::And.of([condition, body])),
        Form::Sum => (Op::Call("+"), |condition, body| Op::If.of([condition, body, hundredths(0)])),
        Form::Prod => (Op::Call("*"), |condition, body| Op::If.of([condition, body, hundredths(100)])),
        _ if condition.op != Op::True => return None,
        _ => (Op::Call(if form == Form::Min { "min" } else { "max" }), |_, body| body),
    };
    let round = if condition.op == Op::True { body.clone() } else { selected(condition.clone(), body.clone()) };
    values.iter().map(|value| round.with(name, value)).reduce(|a, b| connective.of([a, b]))
}

impl Rewrite {
    /// `None` if the problem has no place for it.
    pub fn apply(self, problem: &Problem, rng: &mut Rng) -> Option<Problem> {
        let mut variants = match self {
            ScaleVar => scaled(problem).into_iter().collect(),
            Rename => vec![renamed(problem)],
            OtherNotation => {
                let other = Problem { is_terse: !problem.is_terse, ..problem.clone() };
                if other.to_string() == problem.to_string() { Vec::new() } else { vec![other] }
            }
            OtherTask => match problem.task {
                Task::Set => vec![Problem { task: Task::Narrow, precision: None, ..problem.clone() }],
                Task::Narrow => vec![Problem { task: Task::Set, precision: Some(0.2), ..problem.clone() }],
                _ => Vec::new(),
            },
            _ => problem.variants(&mut |part, above| self.of_part(problem, part, above, rng).into_iter().collect()),
        };
        rng.shuffle(&mut variants);
        variants.into_iter().find(Problem::is_settled)
    }

    fn of_part(self, problem: &Problem, part: &Term, above: &[Op], rng: &mut Rng) -> Option<Term> {
        match (self, part.op) {
            (InlineLet, Op::Let(name, _)) if !is_unique(&part.args[0]) => Some(part.args[1].with(name, &part.args[0])),
            (NameSubterm, _) if part.sort() != Sort::Other && !part.args.is_empty() && !above.is_empty() => {
                let is_number = part.sort() == Sort::Number;
                let name =
                    Name { kind: if is_number { Kind::Shared } else { Kind::Claim }, is_whole: false, index: FRESH };
                let lifted = if is_number { lifting(rng, part) } else { Lifted::Value };
                Some(Op::Let(name, lifted).of([part.clone(), name.term()]))
            }
            (SpellOut, _) => {
                let name = Name { kind: Kind::Shared, is_whole: false, index: FRESH };
                part.spelled_out(name, pick(rng, &[Lifted::Value, Lifted::Body]))
            }
            // `relax` need not treat a `where` like what it unrolls to.
            (UnrollLoop, _) if !is_unique(part) && (problem.relax.is_none() || part.args.get(1)?.op == Op::True) => {
                unrolled(part)
            }
            (AddTrueWhere, Op::Bind(_, name)) if part.args[1].op == Op::True => {
                let subject = pick(rng, &[Some(name), problem.vars.first().map(|var| var.name)]).unwrap_or(name);
                let mut part = part.clone();
                part.args[1] = compare(Op::Call("abs").of([subject.term()]), ">=", hundredths(-100));
                Some(part)
            }
            // An exponent that names a real variable takes fewer bases, and a time must stay as it is written.
            (AddZeroFactor, _) if part.sort() == Sort::Number => {
                let is_delicate = |op: &Op| matches!(op, Op::Call("^") | Op::Read(_) | Op::Rate(_) | Op::Let(..));
                let is_in_range = matches!(above.last(), Some(Op::Wholes | Op::List | Op::Around));
                let names: Vec<_> = problem.vars.iter().chain(&problem.params).map(|it| it.name).collect();
                let name = rng.choice(names).filter(|_| !is_in_range && !above.iter().any(is_delicate))?;
                Some(join(part.clone(), "+", join(hundredths(0), "*", name.term())))
            }
            _ => None,
        }
    }

    /// The result of the rewritten problem, in the terms of the original.
    pub fn restore(self, result: &mut Value) {
        if self != ScaleVar {
            return;
        }
        let halve = |value: &mut Value| *value = json!((number(value) / 2.0).to_string());
        let halve_box =
            |it: &mut Value| it.get_mut(0).and_then(Value::as_array_mut).into_iter().flatten().for_each(halve);
        for (field, value) in result.as_object_mut().unwrap() {
            match (&field[..], value) {
                ("hull", hull) => halve_box(hull),
                ("roots", Value::Array(roots)) => roots.iter_mut().for_each(|root| halve_box(&mut root["box"])),
                ("boxes", Value::Object(kinds)) => {
                    kinds.values_mut().flat_map(Value::as_array_mut).flatten().for_each(halve_box)
                }
                ("volume", Value::Object(volumes)) => volumes.values_mut().for_each(halve),
                _ => {}
            }
        }
    }
}

fn scaled(problem: &Problem) -> Option<Problem> {
    let mut scaled = problem.clone();
    // A choice among whole numbers is an integer, whose side is measured otherwise.
    let var = scaled.vars.first_mut().filter(|var| !var.name.is_whole && var.range.op != Op::List)?;
    var.range = var.range.map(&mut |end| if let Op::Number(end) = end.op { hundredths(2 * end) } else { end });
    let name = var.name;
    scaled.planted.iter_mut().for_each(|root| root[0] *= 2);
    for term in scaled.terms() {
        *term = term.with(name, &join(name.term(), "/", hundredths(200))).map(&mut |part| {
            if part.op == Op::Diff(name) { join(hundredths(200), "*", part) } else { part }
        });
    }
    Some(scaled)
}

/// The new names sort in the opposite order.
fn renamed(problem: &Problem) -> Problem {
    let rename = |name: Name| match name.kind {
        Kind::Var | Kind::Param | Kind::Bound => Name { index: FRESH - name.index, ..name },
        _ => name,
    };
    let mut renamed = problem.clone();
    renamed.vars.iter_mut().chain(&mut renamed.params).for_each(|declared| declared.name = rename(declared.name));
    renamed.params.reverse();
    for term in renamed.terms() {
        *term = term.map(&mut |part| match part.op {
            Op::Name(name) => rename(name).term(),
            Op::Diff(name) => Op::Diff(rename(name)).of(part.args),
            Op::Bind(form, name) => Op::Bind(form, rename(name)).of(part.args),
            _ => part,
        });
    }
    renamed
}

//! Makes a failing problem smaller, for as long as it still fails.

use crate::problem::Problem;
use crate::term::{Op, Sort, Term, hundredths};

/// What could stand for a part.
fn simpler(part: &Term, above: &[Op]) -> Vec<Term> {
    let mut options: Vec<_> =
        part.args.iter().flat_map(Term::parts).filter(|it| it.sort() == part.sort()).cloned().collect();
    match (part.op, part.sort()) {
        (_, Sort::Other) => options.clear(),
        (Op::Let(name, _), _) => options.push(part.args[1].with(name, &part.args[0])),
        (Op::Bind(..), _) if part.args[1].op != Op::True => {
            options.push(part.clone());
            options.last_mut().unwrap().args[1] = Op::True.of([]);
        }
        (Op::Number(_), _) => {}
        (_, Sort::Number) => options.extend([0, 100].map(hundredths)),
        _ => {}
    }
    // Each reading keeps its time, and stays one reading.
    let has_moment = part.has_moment() && matches!(part.op, Op::Let(..));
    if has_moment || matches!(above.last(), Some(Op::Read(_) | Op::Rate(_))) { Vec::new() } else { options }
}

fn smaller(problem: &Problem) -> Vec<Problem> {
    let mut found = Vec::new();
    let mut without = |count: usize, remove: fn(&mut Problem, usize)| {
        for place in 0..count {
            found.push(problem.clone());
            remove(found.last_mut().unwrap(), place);
        }
    };
    without(problem.statements.len(), |it, place| drop(it.statements.remove(place)));
    without(problem.params.len(), |it, place| drop(it.params.remove(place)));
    without(problem.inputs.len(), |it, _| it.inputs.clear());
    without(problem.sliders.len(), |it, _| it.sliders.clear());
    without(problem.relax.iter().len(), |it, _| it.relax = None);
    without(problem.rival.iter().len(), |it, _| it.rival = None);
    without(usize::from(problem.is_terse), |it, _| it.is_terse = false);
    if problem.equations.len() > 1 {
        without(problem.equations.len(), |it, place| drop(it.equations.remove(place)));
    }
    if problem.vars.len() > 1 && problem.planted.is_none() {
        without(problem.vars.len(), |it, place| drop(it.vars.remove(place)));
    }
    found.extend(problem.variants(&mut simpler));
    found
}

pub fn shrink(mut problem: Problem, mut fails: impl FnMut(&Problem) -> bool) -> Problem {
    while let Some(next) = smaller(&problem).into_iter().find(|it| it.is_closed() && it.is_settled() && fails(it)) {
        problem = next;
    }
    problem
}

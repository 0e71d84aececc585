//! Statements that are made to fit a chosen solution. They are tight, as a random one seldom is.

use super::dice::{Draw, pick};
use super::names;
use super::scope::Scope;
use crate::oracle::{Oracle, Real, Truth, consult};
use crate::problem::{Declared, Problem, Task};
use crate::term::{Op, Term, compare, hundredths, join};

impl Draw<'_> {
    /// A point of the domain, in hundredths.
    fn point(&mut self, problem: &Problem) -> Vec<i32> {
        let coordinate = |var: &Declared| {
            let [lo, hi] = var.ends().map(|end| (100.0 * end).round() as i32);
            if var.name.is_whole { self.grid() / 100 * 100 } else { self.grid() }.clamp(lo, hi)
        };
        problem.vars.iter().map(coordinate).collect()
    }

    /// A reading with a narrow range that holds its true value: on one trajectory of a tube, and else on all that the
    /// oracle follows from the planted point.
    pub fn measurement(&mut self, problem: &mut Problem, scope: &Scope) -> Option<Term> {
        let at_instant = Scope { time: Some(self.instant()), ..scope.clone() };
        let (reading, mut values) = (self.reading(&at_instant), Vec::new());
        let planted = problem.planted.clone().unwrap_or_else(|| self.point(problem));
        let point: Vec<_> = planted.iter().copied().map(Real::hundredths).collect();
        let mut note = |oracle: &mut Oracle| {
            values.extend(oracle.value(&reading).map(|value| 100.0 * value.approximate()));
            Truth::TRUE
        };
        consult(problem, |oracle| oracle.at(&point, |oracle| oracle.for_all_allowed(&mut note)));
        if problem.task == Task::Tube {
            values = self.rng.choice(values).into_iter().collect();
        }
        values.sort_by(f64::total_cmp);
        let margin = pick(self.rng, &[0.0, 10.0, 25.0]);
        let ends = [(values.first()? - margin).floor(), (values.last()? + margin).ceil()];
        problem.planted = Some(planted);
        let is_moderate = ends.iter().all(|end| end.abs() < 1e6);
        is_moderate.then(|| Op::In.of([reading, Op::Reals.of(ends.map(|end| hundredths(end as i32)))]))
    }

    /// Equations `f(x) = f(p)`, with the root `p` in the domain.
    pub fn plant(&mut self, problem: &mut Problem) {
        let root = self.point(problem);
        let point: Vec<_> = root.iter().copied().map(Real::hundredths).collect();
        let mut equations = Vec::new();
        for var in &problem.vars {
            let scope = Scope { is_smooth: self.one_in(3), ..Scope::of(names(&problem.vars)) };
            let is_fit = |left: &Term| {
                !left.has(&|op| matches!(op, Op::Diff(_)))
                    && consult(problem, |oracle| oracle.at(&point, |oracle| oracle.value(left).is_ok()))
            };
            let left = self.until(is_fit, |this| {
                let depth = this.depth();
                join(this.number(&scope, depth), "+", join(this.constant(), "*", var.name.term()))
            });
            let right =
                names(&problem.vars).zip(&root).fold(left.clone(), |it, (var, &x)| it.with(var, &hundredths(x)));
            equations.push(compare(left, "=", right));
        }
        (problem.statements, problem.planted) = (equations, Some(root));
    }
}

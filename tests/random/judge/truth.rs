//! Verdicts and their witnesses.

use super::{Judge, expect};
use crate::claims::Checked;
use crate::oracle::{Real, Truth};
use crate::term::{Form, Op, Term};

impl Judge<'_, '_> {
    pub fn truth(&mut self) -> Checked {
        let Some(verdict) = self.result["truth"].as_bool() else { return Ok(0) };
        let as_claimed = |truth: Truth| if verdict { truth } else { truth.not() };
        let checked = expect(as_claimed(self.solves(&[])), || format!("the formula is not {verdict}"))?;
        Ok(checked + self.witness(as_claimed)?)
    }

    /// A demand that constants settle leaves a tube, and no verdict.
    pub fn safety(&mut self) -> Checked {
        let Some(verdict) = self.result["truth"].as_bool() else { return Ok(0) };
        let truth = self.solves(&[]);
        expect(if verdict { truth } else { truth.not() }, || format!("the answer is not {verdict}"))
    }

    fn witness(&mut self, as_claimed: impl Fn(Truth) -> Truth) -> Checked {
        let [statement @ Term { op: Op::Bind(form, name), args }] = &self.problem.statements[..] else { return Ok(0) };
        // A witness that an equation fixes is an approximation.
        let is_equation = |op| {
            matches!(op, Op::Compare("=" | "!=") | Op::Chain(["=" | "!=", _] | [_, "=" | "!="]) | Op::In | Op::Known(_))
        };
        let is_exact = self.problem.params.is_empty() && !statement.has(&is_equation);
        let Some(witness) = self.result["witness"][name.to_string()].as_f64().filter(|_| is_exact) else {
            return Ok(0);
        };
        let (range, ends) = (Op::In.of([name.term(), args[0].clone()]), [witness - 1e-9, witness + 1e-9]);
        let oracle = self.oracle.afresh();
        let is_near = oracle.for_some(*name, &args[0], &mut |it| it.lies_in(&name.term(), ends));
        let checked = expect(is_near, || format!("the witness {witness} is outside its range"))?;
        let mut holds = |formula: &Term| oracle.given(&[*name], &[Real::of(witness)], |it| it.holds(formula));
        // So is one at an end that no double hits.
        if holds(&range) != Truth::TRUE {
            return Ok(checked);
        }
        let shown = if *form == Form::Exists { Op::And } else { Op::Implies }.of(args[1..3].to_vec());
        Ok(checked + expect(as_claimed(holds(&shown)), || format!("the witness {witness} shows nothing"))?)
    }
}

//! Equations of motion: the states that they introduce, and their right sides.

use super::equation::{Equation, as_equation, equations};
use super::expansion::{Expansion, Use};
use super::part::Part;
use super::value::{Meaning, Scope, Value};
use crate::model::draft::Uses;
use crate::model::error::{Result, fail, quote};
use crate::model::limits::INDICES;
use crate::model::problem::{Expr, Line, Role, Span};
use crate::model::statement::{Range, Term, TermId, VariableId};
use crate::syntax::algebra::{SCALAR, Size, describe};
use crate::syntax::bw::quoted;

impl<'a> Expansion<'a> {
    pub fn requirements(&self) -> impl Iterator<Item = &'a Expr> + use<'a> {
        self.lines().filter_map(|statement| if let Line::Require(expr) = statement { Some(expr) } else { None })
    }

    /// Introduces the names of the states and of the measured inputs.
    pub fn announce_dynamics(&mut self) -> Result<()> {
        let mut states = rustc_hash::FxHashSet::default();
        for equation in self.requirements().flat_map(equations) {
            if states.insert(equation.name) {
                if let Some(first) = self.globals.get(equation.name) {
                    let (name, line) = (quote(equation.name), first.span.line);
                    let hint = "a state is introduced by its equation alone";
                    return fail(equation.span, format!("{name} is already declared, on line {line}; {hint}"));
                }
                self.introduce(equation.name, equation.span, Meaning::Unmade)?;
            }
        }
        self.announce_measures()
    }

    pub fn make_dynamics(&mut self) -> Result<()> {
        let has_goal = self.lines().any(|own| {
            matches!(
                own,
                Line::Minimize(_) | Line::Maximize(_) | Line::Front { .. } | Line::Range { .. } | Line::Narrow
            )
        });
        self.motion.is_tube = !has_goal && self.draft.statement.unknowns.is_empty();
        self.make_time()?;
        let sizes = self.state_sizes();
        for statement in self.requirements().filter(|statement| !equations(statement).is_empty()) {
            for Part { expr, scope, .. } in self.parts(statement)? {
                if let Some(equation) = as_equation(expr) {
                    let size = sizes.get(equation.name).filter(|_| equation.indices.is_empty());
                    self.make_states(&equation, size.copied().unwrap_or(SCALAR), scope)?;
                }
            }
        }
        self.motion.parameters = self.make_all(Role::Param, Uses::PARAMETER)?;
        self.motion.inputs = self.make_all(Role::Input, Uses::INPUT)?;
        self.make_measured_inputs()
    }

    fn make_time(&mut self) -> Result<()> {
        let clock = self.only("`time` or `steps`", |statement| match statement {
            Line::Time(name, range) => Some((name, range, false)),
            Line::Steps(name, range) => Some((name, range, true)),
            _ => None,
        })?;
        let Some(((name, written, discrete), _)) = clock else { return self.make_row_counter() };
        let range = self.constant_range(written)?;
        if range.integer != discrete {
            let hint = "write `time t in [0, 10]` for differential equations, `steps k in 0..10` for a recurrence";
            return fail(written.span, format!("{} is the wrong kind of range; {hint}", quoted(written)));
        }
        if range.bounds().filter(|&bound| self.draft.approximate(bound).is_finite()).count() < 2 {
            return fail(written.span, format!("time needs a bounded range, not {}", quoted(written)));
        }
        let time = self.add_variable(name.text.clone(), range, Uses::TIME, name.span)?;
        self.define(&name.text, Meaning::Known(Value::Number(self.variable(time).term)));
        (self.motion.time, self.motion.discrete) = (Some(time), discrete);
        Ok(())
    }

    fn make_states(&mut self, equation: &Equation<'a>, size: Size, scope: Scope) -> Result<()> {
        let Equation { name, span, order, .. } = *equation;
        if self.motion.time.is_none() || self.motion.discrete != (order == 0) {
            let (kind, needs) = match order {
                0 => ("a recurrence", "`steps k in 0..10`, or `data`"),
                _ => ("a differential equation", "`time t in [0, 10]`"),
            };
            return fail(span, format!("{kind} for {} needs a line such as {needs}", quote(name)));
        }
        if let Some(extra) = equation.indices.get(INDICES) {
            return fail(extra.span, format!("an array has at most {INDICES} indices"));
        }
        let indices = equation.indices.iter().map(|index| Ok(self.whole(index, scope)?.to_string()));
        let indices = indices.collect::<Result<Vec<_>>>()?;
        let (first, mut places) = (self.motion.states.len(), Vec::new());
        for place in 0..size[0] * size[1] {
            let element = [place / size[1] + 1, place % size[1] + 1].map(|index| index.to_string());
            let indices = if size == SCALAR { &indices[..] } else { &element[..size[1].min(2)] };
            places.push(self.make_state(equation, indices)?);
        }
        self.motion.pending.push((size, places, equation.right, scope));
        self.name_state(equation, size == SCALAR && indices.is_empty(), first)
    }

    /// Makes one state and its lower derivatives, and gives the place of the highest.
    fn make_state(&mut self, equation: &Equation<'a>, indices: &[String]) -> Result<usize> {
        let Equation { name, span, order, .. } = *equation;
        let full = if indices.is_empty() { name.to_owned() } else { format!("{name}[{}]", indices.join(",")) };
        let first = self.motion.states.len();
        if self.motion.named.insert(full.clone(), first).is_some() {
            return fail(span, format!("the state {} has an equation already", quote(&full)));
        }
        for primes in 0..order.max(1) {
            let variable = self.add_variable(full.clone() + &"'".repeat(primes), Range::REALS, Uses::STATE, span)?;
            if primes > 0 {
                self.motion.states[first + primes - 1].1 = Some(self.variable(variable).term);
            }
            self.motion.places.insert(variable, first + primes);
            self.motion.states.push((variable, None));
        }
        Ok(self.motion.states.len() - 1)
    }

    fn name_state(&mut self, equation: &Equation, is_scalar: bool, place: usize) -> Result<()> {
        let value = match (self.globals[equation.name].meaning, is_scalar) {
            (Meaning::Unmade, true) => self.state_value(place),
            (Meaning::Unmade, false) => self.family(format!("{}[", equation.name)),
            (Meaning::Known(family @ Value::Family(_)), false) => family,
            _ => {
                return fail(
                    equation.span,
                    format!("{} has equations both with and without an index", quote(equation.name)),
                );
            }
        };
        self.define(equation.name, Meaning::Known(value));
        Ok(())
    }

    fn state_value(&mut self, place: usize) -> Value<'a> {
        Value::Number(self.variable(self.motion.states[place].0).term)
    }

    fn family(&mut self, start: String) -> Value<'a> {
        self.motion.families.push(start);
        Value::Family(self.motion.families.len() - 1)
    }

    /// One more index on a family of states.
    pub fn member(&mut self, family: usize, index: i64, span: Span) -> Result<Value<'a>> {
        self.spend(8, span)?;
        let start = format!("{}{index}", self.motion.families[family]);
        if let Some(&place) = self.motion.named.get(&format!("{start}]")) {
            return Ok(self.state_value(place));
        }
        let longer = format!("{start},");
        match self.motion.named.range(longer.clone()..).next() {
            Some((name, _)) if name.starts_with(&longer) => Ok(self.family(longer)),
            _ => fail(span, format!("the state {} has no equation", quote(&format!("{start}]")))),
        }
    }

    /// A family as a list, which it is if its indices run from 1 without a gap.
    pub fn members(&mut self, family: usize, written: &Expr) -> Result<Vec<Value<'a>>> {
        let start = self.motion.families[family].clone();
        let rests = self.motion.named.range(start.clone()..).map_while(|(name, _)| name.strip_prefix(&start));
        let indices: Vec<i64> = rests.filter_map(|rest| rest.split([',', ']']).next()?.parse().ok()).collect();
        self.spend(indices.len(), written.span)?;
        if indices.iter().any(|&index| index < 1) {
            return fail(
                written.span,
                format!("the states {} make a vector only if they count from 1", quoted(written)),
            );
        }
        let last = indices.into_iter().max().unwrap_or(0);
        (1..=last).map(|index| self.member(family, index, written.span)).collect()
    }

    /// With vectors in its branches, each element has a `cases` of its own.
    #[inline(never)]
    pub fn cases(&mut self, whole: &Expr, written: &'a [[Expr; 2]], scope: Scope) -> Result<Value<'a>> {
        let (mut guards, mut values) = (Vec::new(), Vec::new());
        for [guard, value] in written {
            guards.push(self.formula_as(Use::Test, guard, scope)?);
            values.push(self.matrix(value, scope)?);
        }
        let size = self.size_of_branches(&values, whole.span)?;
        let values = values.iter().zip(written).map(|(matrix, [_, value])| matrix.reals(value));
        let (values, mut elements) = (values.collect::<Result<Vec<_>>>()?, Vec::new());
        for place in 0..size[0] * size[1] {
            let branches = guards.iter().zip(&values).map(|(&guard, terms)| (guard, terms[place % terms.len()]));
            elements.push(Value::Number(self.draft.term(Term::Cases(self.draft.serial(), branches.collect()))));
        }
        Ok(self.arranged(size, elements))
    }

    /// Each state with the right side of its equation.
    pub fn expand_equations(&mut self) -> Result<Vec<(VariableId, TermId)>> {
        for (size, places, written, scope) in std::mem::take(&mut self.motion.pending) {
            let matrix = self.matrix(written, scope)?;
            if !self.fits(&matrix, size) {
                let (right, found, wanted) = (quoted(written), describe(matrix.size), describe(size));
                let hint = "a start such as `x(0) = {1, 0}` gives a state its size";
                return fail(written.span, format!("{right} is {found}, but its state is {wanted}; {hint}"));
            }
            for (place, &right) in places.into_iter().zip(matrix.reals(written)?.iter().cycle()) {
                self.forbid(right, Uses::READING | Uses::OPTIMUM, written.span)?;
                self.refuse_misses(right)?;
                self.note_source(right, written);
                self.motion.states[place].1 = Some(right);
            }
        }
        let finished = |&(state, right): &(_, Option<_>)| (state, right.expect("each state has an equation"));
        Ok(self.motion.states.iter().map(finished).collect())
    }
}

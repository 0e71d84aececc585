//! Equations of motion: the states that they introduce, and the branches of their right sides.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Lowering;
use super::part::Part;
use super::scope::{Meaning, Scope};
use super::uses::Uses;
use super::value::Value;
use crate::model::problem::{Chain, Expr, Form, Kind, Relation, Role, Span, Statement, Unary};
use crate::model::{Binding, Branch, Formula, NodeId, State, VariableId};
use crate::syntax::bw::quoted;
use crate::syntax::error::{Result, fail, quote};
use crate::syntax::limits::{BRANCHES, INDICES};

/// The dynamics in the making.
#[derive(Default)]
pub struct Motion<'a> {
    pub time: Option<Binding>,
    pub discrete: bool,
    /// Whether there is no `var` and no goal, so that every constraint describes the trajectories.
    pub is_tube: bool,
    /// By the place of their state, the right sides that use an `x'` that may jump, as they were written.
    pub in_terms_of_rates: FxHashMap<usize, NodeId>,
    /// See [`crate::model::Dynamics::is_widened`].
    pub is_widened: bool,
    /// The `var`s and `param`s by which a reading is differentiated, and where. The trajectories may not depend on them.
    pub differentiated: Vec<(VariableId, Span)>,
    pub states: Vec<State>,
    pub parameters: Vec<Binding>,
    pub inputs: Vec<Binding>,
    /// The place of each state, by its variable and by its name.
    pub places: FxHashMap<VariableId, usize>,
    named: BTreeMap<String, usize>,
    /// The starts of indexed states' names, such as `x[` or `x[2,`.
    pub families: Vec<String>,
    /// The right side of each equation, with the place of its state.
    pending: Vec<(usize, &'a Expr, Scope)>,
}

/// `x[i]'' = right` or `next x[i] = right`
pub struct Equation<'a> {
    pub name: &'a str,
    span: Span,
    indices: Vec<&'a Expr>,
    /// The number of primes; zero for `next`.
    order: usize,
    right: &'a Expr,
}

pub fn as_equation(expr: &Expr) -> Option<Equation<'_>> {
    let Kind::Compare(sides, relations) = &expr.kind else { return None };
    let ([left, right], [Relation::Equal]) = (&sides[..], &relations[..]) else { return None };
    let (mut target, mut order) = (left, 0);
    while let Some(inner) = target.under(Unary::Prime) {
        (target, order) = (inner, order + 1);
    }
    if order == 0 {
        target = left.under(Unary::Next)?;
    }
    let mut indices = Vec::new();
    while let Kind::Index(base, own) = &target.kind {
        indices.splice(..0, own);
        target = base;
    }
    Some(Equation { name: target.as_name()?, span: left.span, indices, order, right })
}

/// The equations in a statement, also under `and` and `all`.
pub fn equations(expr: &Expr) -> Vec<Equation<'_>> {
    match &expr.kind {
        Kind::Chain(Chain::And, parts) => parts.iter().flat_map(equations).collect(),
        Kind::Binding(binding) if matches!(binding.form, Form::All | Form::Forall) => equations(&binding.body),
        _ => as_equation(expr).into_iter().collect(),
    }
}

impl<'a> Lowering<'a> {
    pub fn requirements(&self) -> impl Iterator<Item = &'a Expr> + use<'a> {
        self.statements()
            .filter_map(|statement| if let Statement::Require(expr) = statement { Some(expr) } else { None })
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
        use Statement::{Maximize, Minimize, Narrow, Range};
        let has_goal = self.statements().any(|own| matches!(own, Minimize(_) | Maximize(_) | Range { .. } | Narrow));
        self.motion.is_tube = !has_goal && self.model.unknowns.is_empty();
        self.make_time()?;
        for statement in self.requirements().filter(|statement| !equations(statement).is_empty()) {
            for Part { expr, scope, .. } in self.parts(statement)? {
                if let Some(equation) = as_equation(expr) {
                    self.make_state(&equation, scope)?;
                }
            }
        }
        self.motion.parameters = self.make_all(Role::Param, Uses::PARAMETER)?;
        self.motion.inputs = self.make_all(Role::Input, Uses::INPUT)?;
        self.make_measured_inputs()
    }

    fn make_time(&mut self) -> Result<()> {
        let clock = self.only("`time` or `steps`", |statement| match statement {
            Statement::Time(name, range) => Some((name, range, false)),
            Statement::Steps(name, range) => Some((name, range, true)),
            _ => None,
        })?;
        let Some(((name, written, discrete), _)) = clock else { return self.make_row_counter() };
        let range = self.constant_range(written)?;
        if range.integer != discrete {
            let hint = "write `time t in [0, 10]` for differential equations, `steps k in 0..10` for a recurrence";
            return fail(written.span, format!("{} is the wrong kind of range; {hint}", quoted(written)));
        }
        if range.bounds().filter(|&bound| self.approximate(bound).is_finite()).count() < 2 {
            return fail(written.span, format!("time needs a bounded range, not {}", quoted(written)));
        }
        let time = self.add_ranging(name.text.clone(), range, Uses::TIME, name.span)?;
        let node = self.model.graph.variable(time.variable);
        self.define(&name.text, Meaning::Known(Value::Number(node)));
        (self.motion.time, self.motion.discrete) = (Some(time), discrete);
        Ok(())
    }

    fn make_state(&mut self, equation: &Equation<'a>, scope: Scope) -> Result<()> {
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
        let full = if indices.is_empty() { name.to_owned() } else { format!("{name}[{}]", indices.join(",")) };
        let first = self.motion.states.len();
        if self.motion.named.insert(full.clone(), first).is_some() {
            return fail(span, format!("the state {} has an equation already", quote(&full)));
        }
        for primes in 0..order.max(1) {
            let variable = self.add_variable(full.clone() + &"'".repeat(primes), false, Uses::STATE, span)?;
            if primes > 0 {
                let value = self.model.graph.variable(variable);
                self.motion.states[first + primes - 1].branches.push(Branch { guard: Formula::TRUE, value });
            }
            self.motion.places.insert(variable, first + primes);
            self.motion.states.push(State { variable, branches: Vec::new() });
        }
        self.motion.pending.push((self.motion.states.len() - 1, equation.right, scope));
        self.name_state(equation, first)
    }

    fn name_state(&mut self, equation: &Equation, place: usize) -> Result<()> {
        let value = match (self.globals[equation.name].meaning, equation.indices.is_empty()) {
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
        Value::Number(self.model.graph.variable(self.motion.states[place].variable))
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

    /// Whether an expression may stand for the right side of an equation, and so must wait for it.
    pub fn needs_equations(&self, expr: &Expr) -> bool {
        let mut found = false;
        expr.walk(&mut |inner| found |= matches!(inner.kind, Kind::Unary(Unary::Prime | Unary::Next, _)));
        found && !self.motion.states.is_empty()
    }

    #[inline(never)]
    pub fn cases(&mut self, written: &'a [[Expr; 2]], span: Span, scope: Scope) -> Result<NodeId> {
        let mut branches = Vec::new();
        for [guard, value] in written {
            branches.push(Branch { guard: self.test(guard, scope, true)?, value: self.number(value, scope)? });
        }
        self.add_choice(branches, span)
    }

    pub fn add_choice(&mut self, branches: Vec<Branch>, span: Span) -> Result<NodeId> {
        let options: Vec<_> = branches.iter().map(|branch| branch.value).collect();
        let variable = self.add_stand_in("cases", &options, Uses::CHOICE, span)?;
        self.choices.insert(variable, branches);
        Ok(self.model.graph.variable(variable))
    }

    pub fn lower_equations(&mut self) -> Result<()> {
        for (place, right, scope) in std::mem::take(&mut self.motion.pending) {
            let value = self.number(right, scope)?;
            self.motion.states[place].branches = self.split(value, right.span)?;
            if self.uses(value, Uses::RATE) && !self.uses(value, Uses::CHOICE) {
                self.motion.in_terms_of_rates.insert(place, value);
            }
        }
        Ok(())
    }

    /// One branch for each way through the `cases` in a right side.
    fn split(&mut self, value: NodeId, span: Span) -> Result<Vec<Branch>> {
        let (mut pending, mut branches) = (vec![Branch { guard: Formula::TRUE, value }], Vec::new());
        while let Some(Branch { guard, value }) = pending.pop() {
            if pending.len() + branches.len() >= BRANCHES {
                return fail(span, format!("this equation has more than the limit of {BRANCHES} branches"));
            }
            let choices = if self.uses(value, Uses::CHOICE) {
                self.variables_of(&[value], Uses::CHOICE, span)?
            } else {
                Vec::new()
            };
            let Some(&choice) = choices.last() else {
                self.forbid(value, Uses::SAMPLE | Uses::EXTREMUM, span)?;
                self.forbid_in_formula(&guard, Uses::SAMPLE, span)?;
                branches.extend(self.with_rates_in_a_branch(Branch { guard, value }, span)?);
                continue;
            };
            for option in self.choices[&choice].clone().into_iter().rev() {
                self.reachable(&[value], span)?;
                let value = self.model.graph.substitute(value, |variable| (variable == choice).then_some(option.value));
                let guard = Formula::all([guard.clone(), option.guard]);
                self.spend(guard.expressions().len(), span)?;
                pending.push(Branch { guard, value });
            }
        }
        Ok(branches)
    }
}

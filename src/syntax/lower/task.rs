//! Lowers the constraints and the settings, and decides which task the statements ask for.

use rustc_hash::FxHashSet;

use super::Lowering;
use super::scope::Scope;
use super::uses::Uses;
use crate::model::problem::{Binder, Expr, Kind, Role, Span, Statement};
use crate::model::{Formula, Modality, Objective, Plot, RangeTask, Relation, Sense, Task};
use crate::syntax::bw::quoted;
use crate::syntax::error::{Result, fail};

impl<'a> Lowering<'a> {
    /// The one statement that `pick` takes, if any.
    pub fn only<T>(&self, what: &str, pick: impl Fn(&'a Statement) -> Option<T>) -> Result<Option<(T, Span)>> {
        let mut found = self.problem.statements.iter().filter_map(|(statement, span)| Some((pick(statement)?, *span)));
        match (found.next(), found.next()) {
            (Some((_, first)), Some((_, second))) => {
                fail(second, format!("a problem takes one {what}, and line {} has one already", first.line))
            }
            (first, _) => Ok(first),
        }
    }

    /// Refuses the first statement of a kind that would otherwise be ignored.
    fn refuse(&self, cause: &str, is_unwanted: impl Fn(&Statement) -> bool) -> Result<()> {
        let unwanted = self.problem.statements.iter().find(|(statement, _)| is_unwanted(statement));
        unwanted.map_or(Ok(()), |(_, span)| fail(*span, cause))
    }

    pub fn set_task(&mut self) -> Result<()> {
        use Statement::{Maximize, Minimize, Narrow, Range};
        let goal = self.only("`minimize`, `maximize`, `range` or `narrow`", |statement| {
            matches!(statement, Minimize(_) | Maximize(_) | Range { .. } | Narrow).then_some(statement)
        })?;
        let data = self.data_file()?.filter(|_| self.is_monitor().is_ok_and(|is_monitor| is_monitor));
        self.refuse_strays(goal.map(|(goal, _)| goal), data.is_some())?;
        self.constrain()?;
        self.model.task = match (data, goal) {
            (Some((file, span)), _) => Task::Monitor(self.monitor(file, span)?),
            (_, Some((Minimize(cost), _))) => Task::Optimum(self.objective(Sense::Minimize, cost)?),
            (_, Some((Maximize(gain), _))) => Task::Optimum(self.objective(Sense::Maximize, gain)?),
            (_, Some((Range { binders, body }, _))) => Task::Range(self.range_task(binders, body)?),
            (_, Some((_, span))) if self.model.unknowns.is_empty() => {
                return fail(span, "`narrow` needs a `var` to narrow");
            }
            (_, Some(_)) => Task::Narrow,
            (None, None) => self.implied_task()?,
        };
        self.check_differentiated()?;
        self.keep_used_extrema()?;
        self.note_worst_case(goal.map_or(Span::START, |(_, span)| span));
        self.settings()
    }

    fn refuse_strays(&self, goal: Option<&Statement>, is_monitor: bool) -> Result<()> {
        use Statement::{Declare, Gap, Maximize, Measure, Minimize, Narrow, Range, Require, Steps, Time, Windows};
        if is_monitor {
            self.refuse("a monitor checks recorded data, and takes no such statement", |statement| {
                matches!(
                    statement,
                    Declare(Role::Var, _) | Minimize(_) | Maximize(_) | Range { .. } | Narrow | Time(..) | Steps(..)
                )
            })?;
        } else {
            let cause = "this belongs to a monitor, which needs `data` and an equation with `next`";
            self.refuse(cause, |statement| matches!(statement, Measure { .. } | Windows(_)))?;
        }
        if matches!(goal, Some(Range { .. })) {
            let cause = "`range` declares its own variables and takes no constraints; use `minimize` and `maximize`";
            self.refuse(cause, |statement| matches!(statement, Declare(..) | Require(_) | Time(..) | Steps(..)))?;
        }
        if !matches!(goal, Some(Minimize(_) | Maximize(_))) {
            self.refuse("`gap` needs `minimize` or `maximize`", |statement| matches!(statement, Gap { .. }))?;
        }
        if self.motion.states.is_empty() {
            let cause = "this needs an equation of motion, such as `x' = -x` or `next x = x/2`";
            self.refuse(cause, |statement| matches!(statement, Time(..) | Steps(..) | Declare(Role::Input, _)))?;
        }
        Ok(())
    }

    fn constrain(&mut self) -> Result<()> {
        if let Some(time) = self.motion.time {
            return self.finish_dynamics(time);
        }
        let mut parts = Vec::new();
        for statement in self.requirements() {
            let formula = self.formula(statement, Scope::GLOBAL, true)?;
            parts.push(self.for_all_parameters(formula, statement.span)?);
        }
        self.model.constraint = Formula::all(parts);
        Ok(())
    }

    fn implied_task(&self) -> Result<Task> {
        let model = &self.model;
        let equations =
            model.constraint.conjuncts().iter().filter(|part| matches!(part, Formula::Compare(_, Relation::Equal)));
        let reals = model.unknowns.iter().filter(|unknown| !model.variable(unknown.variable).integer);
        Ok(match (model.unknowns.is_empty(), model.dynamics.is_some()) {
            (true, true) => Task::Tube,
            (true, false) if self.requirements().next().is_none() => {
                return fail(Span::START, super::NOTHING_TO_SOLVE);
            }
            (true, false) => Task::Truth,
            (false, false) if equations.count() >= reals.count() => Task::Roots,
            (false, _) => Task::Paving,
        })
    }

    fn objective(&mut self, sense: Sense, written: &'a Expr) -> Result<Objective> {
        let mut cost = self.number(written, Scope::GLOBAL)?;
        self.forbid(cost, Uses::RUNNING | Uses::MOMENT, written.span)?;
        if self.motion.time.is_none() && !self.motion.parameters.is_empty() {
            cost = self.worst_over_parameters(sense, cost, written.span)?;
        }
        let gap = self.only("`gap`", |statement| match statement {
            Statement::Gap { absolute, .. } => Some(absolute),
            _ => None,
        })?;
        let absolute_gap = gap.map(|(absolute, _)| self.positive(absolute)).transpose()?;
        Ok(Objective { sense, cost, absolute_gap })
    }

    /// Drops the extrema of `let`s that the cost does not use.
    fn keep_used_extrema(&mut self) -> Result<()> {
        let extrema = std::mem::take(&mut self.model.extrema);
        let Task::Optimum(Objective { cost, .. }) = self.model.task else { return Ok(()) };
        let mut used = FxHashSet::from_iter(self.variables_of(&[cost], Uses::EXTREMUM, Span::START)?);
        for extremum in extrema.into_iter().rev() {
            if used.contains(&extremum.value) {
                used.extend(self.variables_of(&[extremum.body], Uses::EXTREMUM, Span::START)?);
                self.model.extrema.push(extremum);
            }
        }
        self.model.extrema.reverse();
        Ok(())
    }

    fn range_task(&mut self, binders: &'a [Binder], body: &'a Expr) -> Result<RangeTask> {
        super::scope::check_distinct(binders.iter().flat_map(|binder| &binder.names).map(|declared| &declared.name))?;
        let (mut scope, mut bindings) = (Scope::GLOBAL, Vec::new());
        for binder in binders {
            let mut own = Vec::new();
            scope = self.bind_all(std::slice::from_ref(binder), scope, &mut own)?;
            let bounds = own.iter().take(1).flat_map(|binding| [binding.lower, binding.upper]).flatten();
            bounds.into_iter().try_for_each(|bound| self.check_constant(bound, &binder.range))?;
            self.check_order(
                super::value::Range { lower: own[0].lower, upper: own[0].upper, integer: false },
                &binder.range,
            )?;
            let modality = if binder.dual { Modality::Dual } else { Modality::Proper };
            bindings.extend(own.into_iter().map(|binding| (binding, modality)));
        }
        let expression = self.number(body, scope)?;
        self.forbid(expression, Uses::EXTREMUM | Uses::CHOICE, body.span)?;
        Ok(RangeTask { bindings, expression })
    }

    fn settings(&mut self) -> Result<()> {
        let precision = self.only("`precision` or `gap`", |statement| match statement {
            Statement::Precision(value) | Statement::Gap { relative: value, .. } => Some(value),
            _ => None,
        })?;
        self.model.precision = precision.map(|(value, _)| self.positive(value)).transpose()?;
        let plot = self.only("`plot`", |statement| match statement {
            Statement::Plot { axes, polar } => Some((axes, *polar)),
            _ => None,
        })?;
        self.model.plot = plot.map(|((axes, polar), span)| self.plot(axes, polar, span)).transpose()?;
        Ok(())
    }

    pub fn positive(&mut self, written: &'a Expr) -> Result<f64> {
        let node = self.constant(written, Scope::GLOBAL)?;
        let value = self.approximate(node);
        if value > 0.0 && value.is_finite() {
            return Ok(value);
        }
        fail(written.span, format!("{} must be greater than zero, and within the range of doubles", quoted(written)))
    }

    /// The names, if the task is `narrow` and each axis is a whole vector of unknowns.
    fn map_layers(&self, written: &[Expr]) -> Option<Vec<String>> {
        let vector = |axis: &Expr| {
            let Kind::Name(name) = &axis.kind else { return None };
            let first = format!("{name}[1]");
            let mut unknowns = self.model.unknowns.iter();
            unknowns.any(|unknown| self.model.variable(unknown.variable).name == first).then(|| name.clone())
        };
        matches!(self.model.task, Task::Narrow).then(|| written.iter().map(vector).collect())?
    }

    fn plot(&mut self, written: &'a [Expr], polar: bool, span: Span) -> Result<Plot> {
        if let Some(axes) = self.map_layers(written).filter(|_| !polar) {
            if axes.len() % 2 == 1 || axes.len() > 6 {
                return fail(span, "a map takes up to three pairs of vectors, as in `plot x, y`");
            }
            return Ok(Plot { axes, polar });
        }
        if written.len() > 3 || polar && written.len() != 2 {
            return fail(span, "`plot` takes up to three axes, and with `polar` two: the angle, then the radius");
        }
        let mut axes = Vec::new();
        for axis in written {
            let node = self.number(axis, Scope::GLOBAL)?;
            let variable =
                self.as_variable(node).filter(|&own| self.is_kind(own, Uses::UNKNOWN | Uses::STATE | Uses::TIME));
            match variable.map(|variable| &self.model.variable(variable).name) {
                Some(name) if !axes.contains(name) => axes.push(name.clone()),
                Some(_) => return fail(axis.span, format!("{} is an axis already", quoted(axis))),
                None => {
                    return fail(
                        axis.span,
                        format!("an axis is a `var`, a state or the time, and {} is none", quoted(axis)),
                    );
                }
            }
        }
        Ok(Plot { axes, polar })
    }
}

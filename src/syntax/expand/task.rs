//! Expands the constraints and the settings, and decides which task the statements ask for.

use super::expansion::Expansion;
use super::name::check_distinct;
use super::value::Scope;
use crate::interval::Unary;
use crate::model::draft::Uses;
use crate::model::error::{Result, fail, listed};
use crate::model::problem::{Binder, Expr, Kind, Line, Role, Span};
use crate::model::statement::{
    Formula, FormulaId, MOST_COSTS, Modality, Optimum, Quantifier, Sense, Task, Term, TermId,
};
use crate::model::{DEFAULT_REACH, Plot};
use crate::syntax::bw::{printed, quoted};

pub const NOTHING_TO_SOLVE: &str = "there is nothing to solve; start with a formula such as `x^2 + y^2 < 1`";
/// A picture has this many colours to tell relations apart.
const MOST_RELATIONS: usize = 6;

impl<'a> Expansion<'a> {
    /// The one statement that `pick` takes, if any.
    pub fn only<T>(&self, what: &str, pick: impl Fn(&'a Line) -> Option<T>) -> Result<Option<(T, Span)>> {
        let mut found = self.problem.statements.iter().filter_map(|(statement, span)| Some((pick(statement)?, *span)));
        match (found.next(), found.next()) {
            (Some((_, first)), Some((_, second))) => {
                fail(second, format!("a problem takes one {what}, and line {} has one already", first.line))
            }
            (first, _) => Ok(first),
        }
    }

    /// Refuses the first statement of a kind that would otherwise be ignored.
    fn refuse(&self, cause: &str, is_unwanted: impl Fn(&Line) -> bool) -> Result<()> {
        let unwanted = self.problem.statements.iter().find(|(statement, _)| is_unwanted(statement));
        unwanted.map_or(Ok(()), |(_, span)| fail(*span, cause))
    }

    pub fn set_task(&mut self) -> Result<()> {
        use Line::{Front, Maximize, Minimize, Narrow, Range};
        let goal = self.only("`minimize`, `maximize`, `range` or `narrow`", |statement| {
            matches!(statement, Minimize(_) | Maximize(_) | Front { .. } | Range { .. } | Narrow).then_some(statement)
        })?;
        let data = self.data_file()?.filter(|_| self.is_monitor().is_ok_and(|is_monitor| is_monitor));
        self.refuse_strays(goal.map(|(goal, _)| goal), data.is_some())?;
        self.constrain()?;
        let unknowns = self.draft.statement.unknowns.clone();
        let mut off_ends = self.off_ends_of(&unknowns);
        self.draft.statement.constraints.append(&mut off_ends);
        self.draft.statement.task = match (data, goal) {
            (Some((file, span)), _) => Task::Monitor(self.monitor(file, span)?),
            (_, Some((Minimize(cost), _))) => self.objective(Sense::Minimize, cost)?,
            (_, Some((Maximize(gain), _))) => self.objective(Sense::Maximize, gain)?,
            (_, Some((Front { sense, costs }, span))) => self.front(*sense, costs, span)?,
            (_, Some((Range { binders, body }, _))) => self.range_task(binders, body)?,
            (_, Some((_, span))) if unknowns.is_empty() && self.draft.statement.sets.is_empty() => {
                return fail(span, "`narrow` needs a `var` to narrow");
            }
            (_, Some(_)) => Task::Narrow,
            (None, None) if self.draft.statement.unknowns.is_empty() && self.requirements().next().is_none() => {
                return fail(Span::START, NOTHING_TO_SOLVE);
            }
            (None, None) => {
                self.count_choices_as_equations();
                self.draft.implied_task()
            }
        };
        self.draft.statement.remarks.goal = goal.map(|(_, span)| span);
        self.warn_of_reading();
        self.settings()
    }

    /// Says what was assumed of unknowns that have no `var` or no range, before any other warning.
    fn warn_of_reading(&mut self) {
        let (notes, statement) = (&self.problem.notes, &mut self.draft.statement);
        let later = std::mem::take(&mut statement.remarks.warnings);
        let unranged = statement.remarks.unranged.iter().map(|&place| statement.variable(statement.unknowns[place]));
        let (span, mut names): (_, Vec<_>) = (
            unranged.clone().map(|own| own.span).min_by_key(|own| own.offset),
            unranged.filter_map(|own| own.name.split('[').next()).collect(),
        );
        names.dedup();
        let [is, runs, role] = if names.len() == 1 { ["is", "runs", "unknown"] } else { ["are", "run", "unknowns"] };
        let (names, window) = (listed(names), format!("[-{DEFAULT_REACH}, {DEFAULT_REACH}]"));
        let hint = "`var` with `in` gives another range";
        let reading = match (notes.implicit.is_empty(), matches!(statement.task, Task::Paving)) {
            (false, true) => Some(format!("{names} {is} taken as the {role}, and drawn on {window} only; {hint}")),
            (false, false) => Some(format!("{names} {is} taken as the {role}, and {runs} over all reals")),
            (true, true) => Some(format!("{names} {runs} over all reals, but {is} drawn on {window} only; {hint}")),
            (true, false) => None,
        };
        for (span, warning) in span.zip(reading).iter().chain(&notes.warnings) {
            self.warn(*span, warning);
        }
        self.draft.statement.remarks.warnings.extend(later);
    }

    fn refuse_strays(&mut self, goal: Option<&Line>, is_monitor: bool) -> Result<()> {
        use Line::{Declare, Front, Gap, Maximize, Measure, Minimize, Narrow, Range, Require, Steps, Time, Windows};
        self.check_jumps_have_flow()?;

        if is_monitor {
            self.refuse("a monitor checks recorded data, and takes no such statement", |statement| {
                matches!(
                    statement,
                    Declare(Role::Var, _)
                        | Front { .. }
                        | Minimize(_)
                        | Maximize(_)
                        | Range { .. }
                        | Narrow
                        | Time(..)
                        | Steps(..)
                )
            })?;
        } else {
            let cause = "this belongs to a monitor, which needs `data` and an equation with `next`";
            self.refuse(cause, |statement| matches!(statement, Measure { .. } | Windows(_) | Line::Outliers { .. }))?;
        }
        if matches!(goal, Some(Range { .. })) {
            let cause = "`range` declares its own variables and takes no constraints; use `minimize` and `maximize`";
            self.refuse(cause, |statement| matches!(statement, Declare(..) | Require(_) | Time(..) | Steps(..)))?;
        }
        if matches!(goal, Some(Front { .. })) {
            let cause = "`gap` goes with one cost; for several, `precision` gives the distance between the staircases";
            self.refuse(cause, |statement| matches!(statement, Gap { .. }))?;
        } else if !matches!(goal, Some(Minimize(_) | Maximize(_))) {
            self.refuse("`gap` needs `minimize` or `maximize`", |statement| matches!(statement, Gap { .. }))?;
        }
        if self.motion.states.is_empty() {
            // A line that was meant as the equation is more to blame than the time.
            for requirement in self.requirements().filter(|_| self.motion.time.is_some()).collect::<Vec<_>>() {
                self.formula(requirement, Scope::GLOBAL)?;
            }
            let cause = "this needs an equation of motion, such as `x' = -x` or `next x = x/2`";
            self.refuse(cause, |statement| matches!(statement, Time(..) | Steps(..) | Declare(Role::Input, _)))?;
        }
        Ok(())
    }

    fn constrain(&mut self) -> Result<()> {
        if let Some(time) = self.motion.time {
            return self.finish_dynamics(time);
        }
        let mut conjuncts = Vec::new();
        let is_drawn = self.draft.statement.unknowns.len() <= 2 && self.requirements().count() <= MOST_RELATIONS;
        for requirement in self.requirements() {
            let formula = self.demand(requirement, Scope::GLOBAL)?;
            let formula = self.for_all_parameters(formula, requirement.span)?;
            let first = conjuncts.len();
            conjuncts.append(&mut self.draft.conjuncts(formula));
            if is_drawn {
                self.draft.statement.remarks.relations.push((quoted(requirement), first..conjuncts.len()));
            }
        }
        self.draft.statement.constraints = self.draft.relaxed(&conjuncts);
        if !self.draft.statement.loops.is_empty() || !self.draft.statement.sets.is_empty() {
            self.draft.statement.remarks.relations.clear();
        }
        Ok(())
    }

    /// Without dynamics a `param` is a `forall` around each constraint that uses it.
    fn for_all_parameters(&mut self, formula: FormulaId, span: Span) -> Result<FormulaId> {
        let parameters = self.variables_of([formula.0], Uses::PARAMETER, span)?;
        if parameters.is_empty() {
            return Ok(formula);
        }
        self.draft.statement.remarks.is_worst_case = true;
        let formula = self.short_of_ends(&parameters, true, formula);
        Ok(self.draft.formula(Formula::Quantified(Quantifier::Forall, parameters.into(), formula)))
    }

    /// Without dynamics a cost counts at the worst values of the `param`s, and must be defined at all of them.
    fn worst_over_parameters(&mut self, sense: Sense, body: TermId) -> TermId {
        self.draft.statement.remarks.is_worst_case = true;
        let sense = if sense == Sense::Minimize { Sense::Maximize } else { Sense::Minimize };
        let parameters = self.motion.parameters.clone();
        let off_ends = self.off_ends_of(&parameters);
        let (variables, condition) = (parameters.into(), self.draft.junction(true, off_ends));
        self.draft.term(Term::Optimum(Optimum { sense, variables, condition, body, is_strict: true }.into()))
    }

    fn cost(&mut self, sense: Sense, written: &'a Expr) -> Result<TermId> {
        let mut cost = self.number(written, Scope::GLOBAL)?;
        self.forbid(cost, Uses::RUNNING | Uses::UNCERTAIN_TIME, written.span)?;
        if self.motion.time.is_none() && self.draft.uses(cost, Uses::PARAMETER) {
            cost = self.worst_over_parameters(sense, cost);
        }
        Ok(cost)
    }

    fn front(&mut self, sense: Sense, written: &'a [Expr], span: Span) -> Result<Task> {
        if !(2..=MOST_COSTS).contains(&written.len()) {
            let hint = "add some up with weights, or bound them by constraints";
            let span = written.get(MOST_COSTS).map_or(span, |extra| extra.span);
            return fail(span, format!("a front takes two or three costs; {hint}"));
        }
        let costs = written.iter().map(|cost| self.cost(sense, cost)).collect::<Result<_>>()?;
        Ok(Task::Front { sense, costs, labels: written.iter().map(printed).collect() })
    }

    fn objective(&mut self, sense: Sense, written: &'a Expr) -> Result<Task> {
        let cost = self.cost(sense, written)?;
        let gap = self.only("`gap`", |statement| match statement {
            Line::Gap { absolute, .. } => Some(absolute),
            _ => None,
        })?;
        let absolute_gap = gap.map(|(absolute, _)| self.positive(absolute)).transpose()?;
        Ok(Task::Optimum { sense, cost, absolute_gap })
    }

    fn range_task(&mut self, binders: &'a [Binder], body: &'a Expr) -> Result<Task> {
        check_distinct(binders.iter().flat_map(|binder| &binder.names).map(|declared| &declared.name))?;
        let (mut scope, mut variables, mut off_ends) = (Scope::GLOBAL, Vec::new(), Vec::new());
        for binder in binders {
            let mut own = Vec::new();
            scope = self.bind_all(std::slice::from_ref(binder), scope, &mut own)?;
            let range = self.variable(own[0]).range;
            range.bounds().try_for_each(|bound| self.check_constant(bound, &binder.range))?;
            self.check_order(range, &binder.range)?;
            off_ends.append(&mut self.off_ends_of(&own));
            if !off_ends.is_empty() && binders.iter().any(|own| own.dual) {
                return fail(
                    binder.range.span,
                    "a modal extension takes closed ranges only, without gaps; write square brackets",
                );
            }
            let modality = if binder.dual { Modality::Dual } else { Modality::Proper };
            variables.extend(own.into_iter().map(|variable| (variable, modality)));
        }
        let mut term = self.number(body, scope)?;
        self.forbid(term, Uses::OPTIMUM | Uses::CASES, body.span)?;
        if !off_ends.is_empty() {
            // A range passes over the points at which its term has no value.
            let (is_inside, minus_one) = (self.draft.junction(true, off_ends), self.draft.integer(-1));
            let undefined = self.draft.unary(Unary::Sqrt, minus_one);
            term = self.draft.term(Term::If(is_inside, term, undefined));
        }
        Ok(Task::Range { variables, term })
    }

    fn settings(&mut self) -> Result<()> {
        let precision = self.only("`precision` or `gap`", |statement| match statement {
            Line::Precision(value) | Line::Gap { relative: value, .. } => Some(value),
            _ => None,
        })?;
        self.draft.statement.precision = precision.map(|(value, _)| self.positive(value)).transpose()?;
        let plot = self.only("`plot`", |statement| match statement {
            Line::Plot { axes, polar } => Some((axes, *polar)),
            _ => None,
        })?;
        self.draft.statement.remarks.plot =
            plot.map(|((axes, polar), span)| self.plot(axes, polar, span)).transpose()?;
        Ok(())
    }

    /// The names, if the task is `narrow` and each axis is a whole vector of unknowns.
    fn map_layers(&self, written: &[Expr]) -> Option<Vec<String>> {
        let vector = |axis: &Expr| {
            let Kind::Name(name) = &axis.kind else { return None };
            let first = format!("{name}[1]");
            let mut unknowns = self.draft.statement.unknowns.iter();
            unknowns.any(|&unknown| self.variable(unknown).name == first).then(|| name.clone())
        };
        matches!(self.draft.statement.task, Task::Narrow).then(|| written.iter().map(vector).collect())?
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
            let variable = self
                .draft
                .as_variable(node)
                .filter(|&own| self.draft.is_kind(own, Uses::UNKNOWN | Uses::STATE | Uses::TIME));
            match variable.map(|variable| &self.variable(variable).name) {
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

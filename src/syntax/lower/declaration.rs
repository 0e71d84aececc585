//! Gives every global name its meaning. Their order in the text does not matter, except as the order of results.

use super::Lowering;
use super::scope::{Meaning, Scope, check_distinct};
use super::uses::Uses;
use super::value::{Range, Value};
use crate::model::problem::{Binder, Declared, Expr, Name, Role, Statement};
use crate::model::{Binding, NodeId, Slider};
use crate::syntax::bw::quoted;
use crate::syntax::decimal;
use crate::syntax::error::{Result, fail, quote};

impl<'a> Lowering<'a> {
    pub fn statements(&self) -> impl Iterator<Item = &'a Statement> + use<'a> {
        self.problem.statements.iter().map(|(statement, _)| statement)
    }

    /// Works through the statements kind by kind. Each kind in the order of the text, so that a long chain of
    /// definitions recurses only one step at a time.
    pub fn declare(&mut self) -> Result<()> {
        for statement in self.statements() {
            self.announce(statement)?;
        }
        self.announce_dynamics()?;
        for statement in self.statements() {
            if let Statement::Const(name, _) | Statement::Slider { name, .. } = statement {
                self.find(&name.text, name.span, Scope::GLOBAL)?;
            }
        }
        self.set_relaxation()?;
        self.model.unknowns = self.make_all(Role::Var, Uses::UNKNOWN)?;
        self.make_dynamics()?;
        for statement in self.statements() {
            if let Statement::Let { name, body, .. } = statement
                && !self.needs_equations(body)
            {
                self.find(&name.text, name.span, Scope::GLOBAL)?;
            }
        }
        Ok(())
    }

    /// Comparisons of constants are decided as they are read, so the tolerance must be known before them.
    fn set_relaxation(&mut self) -> Result<()> {
        let relax =
            self.only("`relax`", |statement| if let Statement::Relax(value) = statement { Some(value) } else { None })?;
        let Some((written, _)) = relax else { return Ok(()) };
        let tolerance = self.positive(written)?;
        if self.constant(written, Scope::GLOBAL)? != self.model.graph.decimal(tolerance) {
            self.warn(written.span, format!("the tolerance {} is rounded to {tolerance:e}", quoted(written)));
        }
        self.model.relaxation = Some(tolerance);
        Ok(())
    }

    fn announce(&mut self, statement: &'a Statement) -> Result<()> {
        match statement {
            Statement::Const(name, _) | Statement::Slider { name, .. } | Statement::Let { name, .. } => {
                self.introduce(&name.text, name.span, Meaning::Pending(statement))
            }
            Statement::Time(name, _) | Statement::Steps(name, _) => {
                self.introduce(&name.text, name.span, Meaning::Unmade)
            }
            Statement::Declare(_, binder) => binder
                .names
                .iter()
                .try_for_each(|each| self.introduce(&each.name.text, each.name.span, Meaning::Unmade)),
            _ => Ok(()),
        }
    }

    /// Makes the variables of every declaration in this role.
    pub fn make_all(&mut self, role: Role, kind: Uses) -> Result<Vec<Binding>> {
        let mut bindings = Vec::new();
        for statement in self.statements() {
            match statement {
                Statement::Declare(own, Binder { names, range, .. }) if *own == role => {
                    let domain = self.value(range, Scope::GLOBAL)?;
                    for declared in names {
                        let ranges = self.element_ranges(declared, domain, range)?;
                        let value = self.make(declared, (&ranges, kind), Scope::GLOBAL, &mut bindings)?;
                        self.define(&declared.name.text, Meaning::Known(value));
                    }
                }
                _ => {}
            }
        }
        Ok(bindings)
    }

    /// One range for all elements, or from `{[0, 1], [2, 3]}` one for each.
    fn element_ranges(&mut self, declared: &'a Declared, domain: Value<'a>, written: &Expr) -> Result<Vec<Range>> {
        let mut level = vec![domain];
        if matches!(domain, Value::List(_)) {
            for size in self.sizes(declared, Scope::GLOBAL)? {
                let mut below = Vec::new();
                for value in level {
                    match value {
                        Value::List(list) if list.length == size => below.extend(self.elements(list)),
                        _ => {
                            let array = quoted(&declared.to_expr());
                            return fail(
                                written.span,
                                format!("a list of ranges for {array} needs one for each element"),
                            );
                        }
                    }
                }
                level = below;
            }
        }
        level.into_iter().map(|value| self.as_constant_range(value, written)).collect()
    }

    #[inline(never)]
    pub fn resolve(&mut self, statement: &'a Statement) -> Result<Value<'a>> {
        match statement {
            Statement::Const(_, expr) => {
                let value = self.value(expr, Scope::GLOBAL)?;
                self.check_closed(value, expr)?;
                Ok(value)
            }
            Statement::Slider { name, value, range } => self.slider(name, value, range).map(Value::Number),
            Statement::Let { parameters, body, .. } if parameters.is_empty() => self.value(body, Scope::GLOBAL),
            Statement::Let { parameters, body, .. } => {
                check_distinct(parameters)?;
                Ok(Value::Function(parameters, body))
            }
            _ => unreachable!("only definitions are pending"),
        }
    }

    /// Constants are worked out before any variable exists, so only an inner `min` or `max` can spoil one.
    #[inline(never)]
    fn check_closed(&mut self, value: Value, expr: &Expr) -> Result<()> {
        match value {
            Value::Number(node) => self.forbid(node, Uses::EXTREMUM | Uses::CHOICE, expr.span),
            Value::Formula(..) => fail(expr.span, format!("{} is a formula; name it with `let`", quoted(expr))),
            _ => Ok(()),
        }
    }

    #[inline(never)]
    fn slider(&mut self, name: &Name, first: &'a Expr, written: &'a Expr) -> Result<NodeId> {
        let range = self.constant_range(written)?;
        let mut value = self.constant(first, Scope::GLOBAL)?;
        let [lo, hi] = [range.lower, range.upper].map(|bound| bound.map_or(f64::NAN, |bound| self.approximate(bound)));
        if !lo.is_finite() || !hi.is_finite() {
            return fail(written.span, format!("a slider needs a bounded range, not {}", quoted(written)));
        }
        if !(lo..=hi).contains(&self.approximate(value)) {
            return fail(first.span, format!("{} lies outside the slider's range {}", quoted(first), quoted(written)));
        }
        let mut exact = None;
        if let Some(text) = self.inputs.sliders.get(&name.text) {
            let slider = quote(&name.text);
            let Ok(given) = decimal::parse(text) else {
                return fail(name.span, format!("the slider {slider} cannot take the value {}", quote(text)));
            };
            let taken = if range.integer { given.round() } else { given.clone() };
            value = self.model.graph.rational(taken.clone());
            let nearest = self.approximate(value);
            if !nearest.is_finite() {
                return fail(name.span, format!("the slider {slider} cannot take the value {}", quote(text)));
            }
            if taken != given {
                self.warn(name.span, format!("the slider {slider} takes whole numbers, so it is rounded to {nearest}"));
            }
            if !(lo..=hi).contains(&nearest) {
                self.warn(name.span, format!("the slider {slider} is set outside its range {}", quoted(written)));
            }
            exact = (decimal::parse(&format!("{nearest:e}")) != Ok(taken)).then(|| text.clone());
        } else if range.integer && self.as_whole(value).is_none() {
            self.warn(first.span, format!("{} is no whole number, unlike the values of its slider", quoted(first)));
        }
        let (name, integer) = (name.text.clone(), range.integer);
        self.model.sliders.push(Slider { name, value: self.approximate(value), range: [lo, hi], integer, exact });
        Ok(value)
    }
}

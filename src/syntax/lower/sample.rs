//! States at a time. A reading has no value outside the range of the time, nor between two steps.

use super::Lowering;
use super::scope::Scope;
use super::uses::Uses;
use super::value::{Value, mismatch};
use crate::interval::Binary;
use crate::model::problem::{Expr, Span};
use crate::model::{Formula, Node, NodeId, Relation};
use crate::rewrite::hull;
use crate::syntax::bw::quoted;
use crate::syntax::error::{Result, fail};

/// A bound of the time that is known to this share of its size is only rounded, and counts as its outer double.
const ROUNDING: f64 = 1e-12;

impl<'a> Lowering<'a> {
    /// An expression of states, at a time or at some time in a range.
    #[inline(never)]
    pub fn sample(&mut self, root: NodeId, written: &'a Expr, scope: Scope) -> Result<NodeId> {
        let time = self.value(written, scope)?;
        self.sample_at(root, time, written, scope)
    }

    #[inline(never)]
    fn sample_at(&mut self, root: NodeId, time: Value, written: &'a Expr, scope: Scope) -> Result<NodeId> {
        let span = written.span;
        let time = match time {
            Value::Number(time) => self.checked_time(time, written)?,
            Value::Range(range) => {
                range.bounds().try_for_each(|bound| self.forbid(bound, Uses::MOMENT, span))?;
                range.bounds().try_for_each(|bound| self.check_within_time(bound, written))?;
                let subject = self.with_right_sides(root, span)?;
                self.moment(subject, range, written, scope)?
            }
            other => return Err(mismatch(written, other, "a time")),
        };
        let (root, time) = (self.with_rates_at_a_time(root, span)?, self.where_readable(time, span)?);
        self.forbid(root, Uses::INPUT | Uses::CHOICE, span)?;
        self.reachable(&[root], span)?;
        self.present = self.present | Uses::SAMPLE;
        let motion = &self.motion;
        Ok(self.model.graph.rewrite(&[root], |graph, node| match node {
            Node::Variable(variable) if motion.time.is_some_and(|own| own.variable == *variable) => Some(time),
            Node::Variable(variable) => motion.places.get(variable).map(|&place| graph.state(place, &[time])),
            _ => None,
        })[0])
    }

    /// The time, made undefined where the states have no value at it.
    fn where_readable(&mut self, time: NodeId, span: Span) -> Result<NodeId> {
        let Some(own) = self.motion.time else { return Ok(time) };
        self.reachable(&[time], span)?;
        let mut conditions = Vec::new();
        if self.motion.discrete && !self.model.is_whole(time) {
            conditions.push(self.model.wholeness(time));
        }
        let (times, graph) = (hull(&self.model, time).0, &mut self.model.graph);
        // A constant that is out of range has been refused, and so will any such time of a tube.
        let may_leave = graph.enclosure(time).is_none() && !self.motion.is_tube;
        for (bound, relation, outward) in [(own.lower, Relation::GreaterEqual, 0), (own.upper, Relation::LessEqual, 1)]
        {
            let Some((bound, end)) = bound.and_then(|bound| Some((bound, graph.enclosure(bound)?))) else { continue };
            let is_sharp = end.width() <= ROUNDING * end.mag().max(1.0);
            // Half a step is room for rounding.
            let margin = if self.motion.discrete { [-0.5, 0.5][outward] } else { 0.0 };
            let limit = end.bounds()[if is_sharp { outward } else { 1 - outward }] + margin;
            let excess = times.bounds()[outward] - limit;
            if time != bound && !times.is_empty() && !relation.holds_between(excess, excess) && (may_leave || !is_sharp)
            {
                let limit = if is_sharp { graph.number(limit) } else { bound };
                conditions.push(Formula::Compare(graph.sub(time, limit), relation));
            }
        }
        if conditions.is_empty() {
            return Ok(time);
        }
        if self.motion.is_tube && graph.enclosure(time).is_some() {
            return fail(span, "this time may lie outside the range of the time, whose ends are only known roughly");
        }
        let (condition, undefined) = (graph.condition(&Formula::all(conditions)), graph.undefined());
        Ok(graph.select(condition.expect("there is no quantifier"), time, undefined))
    }

    fn checked_time(&mut self, time: NodeId, written: &Expr) -> Result<NodeId> {
        self.check_within_time(time, written)?;
        if self.motion.discrete {
            let variables = self.variables_of(&[time], Uses::BOUND | Uses::UNKNOWN | Uses::PARAMETER, written.span)?;
            let is_real = variables.into_iter().any(|variable| !self.model.variable(variable).integer);
            if is_real || self.model.graph.enclosure(time).is_some() && self.as_whole(time).is_none() {
                return fail(written.span, format!("the step {} must be a whole number", quoted(written)));
            }
        }
        Ok(time)
    }

    pub fn check_within_time(&mut self, time: NodeId, written: &Expr) -> Result<()> {
        if self.uses(time, Uses::RUNNING) {
            let hint = "an equation of motion uses states without a time, and a product needs its `*`";
            return fail(written.span, format!("{} cannot be the time of a state; {hint}", quoted(written)));
        }
        self.forbid(time, Uses::EXTREMUM, written.span)?;
        let Some(own) = self.motion.time.filter(|_| self.model.graph.enclosure(time).is_some()) else { return Ok(()) };
        for (earlier, later) in [own.lower.zip(Some(time)), Some(time).zip(own.upper)].into_iter().flatten() {
            let gap = self.binary(Binary::Sub, later, earlier, written.span)?;
            if self.sign(gap).is_some_and(|sign| sign.is_lt()) {
                let name = &self.model.variable(own.variable).name;
                return fail(written.span, format!("the time {} lies outside the range of `{name}`", quoted(written)));
            }
        }
        Ok(())
    }
}

//! Lowers what only `narrow` has: long loops and unknown sets.

use super::formula::Negation;
use super::lowering::Lowering;
use crate::interval::{Interval, Tight};
use crate::model::error::Result;
use crate::model::statement::{self, Entry, Range, TermId};
use crate::model::{Loop, Set};
use crate::rewrite::{hull, range_hull};

impl Lowering<'_> {
    pub fn lower_loop(&mut self, stated: &statement::Loop) -> Result<Loop> {
        let body = self.formula(stated.body, true, Negation::Unused)?;
        let mut lowered = Loop { body, counts: stated.counts.clone(), unknowns: Vec::new(), constants: Vec::new() };
        for (variable, entries) in &stated.columns {
            let unknown = |entry: &Entry| match *entry {
                Entry::Term(term) => self.statement.as_variable(term),
                Entry::Decimal(_) => None,
            };
            match entries.iter().map(unknown).collect() {
                Some(unknowns) => lowered.unknowns.push((*variable, unknowns)),
                None => lowered.constants.push((*variable, entries.iter().map(|&own| self.enclose(own)).collect())),
            }
        }
        Ok(lowered)
    }

    fn enclose(&self, entry: Entry) -> Interval<Tight> {
        match entry {
            Entry::Decimal(decimal) => decimal.enclosure(),
            Entry::Term(term) => hull(&self.model, self.node(term)).0,
        }
    }

    pub fn lower_set(&self, stated: &statement::Set) -> Set {
        let node = |term: TermId| self.node(term);
        let side = |range: &Range| range_hull(&self.model, range.lower.map(node), range.upper.map(node));
        let distance = |own: &statement::Distance| (own.variable, own.point.iter().copied().map(node).collect());
        Set {
            name: stated.name.clone(),
            frame: stated.frame.iter().map(side).collect(),
            distances: stated.distances.iter().map(distance).collect(),
        }
    }
}

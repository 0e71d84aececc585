//! Lowers a monitor's errors and formulas. Its readings are shared with the statement.

use super::formula::Negation;
use super::lowering::Lowering;
use crate::model::error::Result;
use crate::model::statement::{self, FormulaId, Measure};
use crate::model::{Formula, Monitor, Node};

impl Lowering<'_> {
    pub fn monitor(&mut self, stated: &statement::Monitor) -> Result<Monitor> {
        let measure = |stated: &Measure| Measure {
            variable: stated.variable,
            column: stated.column.clone(),
            relative: self.node(stated.relative),
            absolute: self.node(stated.absolute),
        };
        Ok(Monitor {
            file: stated.file.clone(),
            readings: stated.readings.clone(),
            measures: stated.measures.iter().map(measure).collect(),
            windows: stated.windows.clone(),
            relations: stated.relations.iter().map(|&own| self.of_one_row(own)).collect::<Result<_>>()?,
            start: stated.start.iter().map(|&own| self.of_one_row(own)).collect::<Result<_>>()?,
            outliers: stated.outliers,
        })
    }

    /// The formula with the state variables in place of the states at a time.
    fn of_one_row(&mut self, stated: FormulaId) -> Result<Formula> {
        self.turn_to(stated);
        let formula = self.formula(stated, true, Negation::Unused)?;
        let formula = self.model.demanded(&formula);
        let states = self.statement.dynamics.as_ref().map_or(&[][..], |dynamics| &dynamics.states);
        self.rewrite_formula(&formula, |graph, node| match node {
            Node::State(place, _) => Some(graph.variable(states[*place as usize].0)),
            _ => None,
        })
    }
}

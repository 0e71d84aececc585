//! Which variables are integers. The file tells that only by their order.
//!
//! Variables come in groups: nonlinear in both constraints and objectives, in constraints only, in objectives only, and
//! linear. Each group ends with its integers, and the last with its binaries and then its other integers.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::program::{Item, Program};
use crate::model::error::{Result, fail};
use crate::model::problem::Span;

/// The line of the header that counts the integers.
const LINE: u32 = 7;

pub struct Kinds {
    /// Those of each group, binaries included.
    pub integers: [Range<usize>; 4],
    pub binaries: Range<usize>,
}

impl Kinds {
    pub fn of(program: &Program) -> Result<Self> {
        let ([in_constraints, in_objectives, in_both], all) = (program.header.nonlinear, program.header.variables);
        let [binary, integer, whole_in_both, whole_in_constraints, whole_in_objectives] = program.header.discrete;
        // AMPL and Pyomo count up to the objectives' last variable, past the constraints' own. JuMP counts only those that
        // its objective has, and puts the objective's own group first unless that is the larger.
        let is_jump = in_constraints.min(in_objectives) > in_both && count_in_objectives(program) == in_objectives;
        let nonlinear = if is_jump {
            in_constraints.saturating_add(in_objectives - in_both)
        } else {
            in_constraints.max(in_objectives)
        };
        let groups = if is_jump && in_objectives <= in_constraints {
            [0..in_both, in_objectives..nonlinear, in_both..in_objectives, nonlinear..all]
        } else {
            [0..in_both, in_both..in_constraints, in_constraints..nonlinear, nonlinear..all]
        };
        let whole = [whole_in_both, whole_in_constraints, whole_in_objectives, binary.saturating_add(integer)];
        if groups.iter().zip(whole).any(|(group, whole)| group.start.saturating_add(whole) > group.end) {
            return fail(
                Span { line: LINE, ..Span::START },
                "the header counts more variables of some kind than there are",
            );
        }
        Ok(Self {
            integers: std::array::from_fn(|group| groups[group].end - whole[group]..groups[group].end),
            binaries: all - whole[3]..all - integer,
        })
    }
}

/// The variables in the objectives' expressions; none if some are defined variables, which JuMP does not write.
fn count_in_objectives(program: &Program) -> usize {
    let items =
        program.objectives.iter().flat_map(|(body, _)| &body.expression).filter(|_| program.definitions.is_empty());
    let variable = |(item, _): &(Item, u32)| if let Item::Variable(index) = item { Some(*index) } else { None };
    items.filter_map(variable).collect::<FxHashSet<_>>().len()
}

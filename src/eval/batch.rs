//! The natural enclosure of a tape on many boxes at once.

use std::marker::PhantomData;

use super::{Instruction, Slot, Tape, forward};
use crate::interval::{Backend, Column, Irregular, Regularity};
use crate::model::VariableId;

/// Each lane's results depend on that lane alone. Nothing is known of states.
pub struct BatchEvaluator<B: Backend> {
    tape: Tape,
    values: Vec<Column>,
    irregular: Vec<Irregular>,
    backend: PhantomData<B>,
}

impl<B: Backend> BatchEvaluator<B> {
    pub fn new(tape: Tape) -> Self {
        let mut values: Vec<Column> = tape.constants.iter().map(|&constant| Column::splat(constant)).collect();
        values.resize(tape.size(), Column::default());
        Self { irregular: vec![Irregular::default(); tape.size()], values, tape, backend: PhantomData }
    }

    /// Evaluates the first `len` lanes, and returns the work done.
    pub fn evaluate<'a>(&mut self, len: usize, column_of: impl Fn(VariableId) -> &'a Column) -> usize {
        for (value, &variable) in self.values[self.tape.first_variable()..].iter_mut().zip(&self.tape.variables) {
            *value = *column_of(variable);
        }
        for (slot, instruction) in (self.tape.first_result()..).zip(&self.tape.instructions) {
            let (values, [out, ..]) = self.values.split_at_mut(slot) else { break };
            let inherited = |operand: Slot| self.irregular[operand as usize];
            self.irregular[slot] = match *instruction {
                Instruction::Unary(operator, x) => {
                    let mut irregular = operator.enclose_batch::<B>(&values[x as usize], out, len);
                    irregular |= inherited(x);
                    irregular
                }
                Instruction::Binary(operator, a, b) => {
                    let mut irregular = operator.enclose_batch::<B>(&values[a as usize], &values[b as usize], out, len);
                    irregular |= inherited(a);
                    irregular |= inherited(b);
                    irregular
                }
                _ => lane_by_lane::<B>(instruction, values, &self.irregular, out, len),
            };
        }
        self.tape.size() * len
    }

    #[inline]
    pub fn value(&self, output: usize) -> &Column {
        &self.values[self.tape.outputs[output] as usize]
    }

    #[inline]
    pub fn irregular(&self, output: usize) -> Irregular {
        self.irregular[self.tape.outputs[output] as usize]
    }
}

fn lane_by_lane<B: Backend>(
    instruction: &Instruction,
    values: &[Column],
    inherited: &[Irregular],
    out: &mut Column,
    len: usize,
) -> Irregular {
    let mut irregular = Irregular::default();
    for lane in 0..len {
        let operand = |slot: Slot| {
            let Irregular { partial, rough } = inherited[slot as usize];
            let regularity = match (partial >> lane & 1, rough >> lane & 1) {
                (0, 0) => Regularity::Lipschitz,
                (0, _) => Regularity::Defined,
                _ => Regularity::Partial,
            };
            (values[slot as usize].get::<B>(lane), regularity)
        };
        let (value, regularity) = forward::step(instruction, operand, None);
        out.set(lane, value);
        irregular.partial |= u64::from(regularity < Regularity::Defined) << lane;
        irregular.rough |= u64::from(regularity < Regularity::Lipschitz) << lane;
    }
    irregular
}

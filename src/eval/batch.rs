//! The natural enclosure of a tape on many boxes at once.

use std::marker::PhantomData;

use super::{Instruction, Slot, Tape, forward};
use crate::interval::{Backend, Column, Irregular, Regularity};
use crate::model::VariableId;

/// Runs only the instructions that the outputs asked for need. Each lane's results depend on that lane alone. Nothing is
/// known of states.
pub struct BatchEvaluator<B: Backend> {
    tape: Tape,
    values: Vec<Column>,
    irregular: Vec<Irregular>,
    /// Whether each slot has been computed for the boxes last loaded, which fill `len` lanes.
    is_current: Vec<bool>,
    len: usize,
    backend: PhantomData<B>,
}

impl<B: Backend> BatchEvaluator<B> {
    pub fn new(tape: Tape) -> Self {
        let mut values: Vec<Column> = tape.constants.iter().map(|&constant| Column::splat(constant)).collect();
        values.resize(tape.size(), Column::default());
        let (irregular, is_current) = (vec![Irregular::default(); tape.size()], vec![false; tape.size()]);
        Self { irregular, is_current, len: 0, values, tape, backend: PhantomData }
    }

    /// Takes new boxes in the first `len` lanes.
    pub fn load<'a>(&mut self, len: usize, column_of: impl Fn(VariableId) -> &'a Column) {
        for (value, &variable) in self.values[self.tape.first_variable()..].iter_mut().zip(&self.tape.variables) {
            *value = *column_of(variable);
        }
        self.is_current.fill(false);
        self.len = len;
    }

    /// Makes [`Self::value`] and [`Self::irregular`] valid for an output.
    pub fn evaluate(&mut self, output: usize) {
        let (len, mut work) = (self.len, 0);
        for slot in self.tape.cone(output).iter().rev().map(|&slot| slot as usize) {
            if std::mem::replace(&mut self.is_current[slot], true) {
                continue;
            }
            work += len;
            compute::<B>(&self.tape, slot, &mut self.values, &mut self.irregular, len);
        }
        self.tape.work.add(work + len);
    }

    /// The sides of the variable at this place on the tape, for [`Self::evaluate_all`].
    pub fn side_mut(&mut self, place: usize) -> &mut Column {
        &mut self.values[self.tape.first_variable() + place]
    }

    /// Evaluates every output on the first `len` lanes.
    pub fn evaluate_all(&mut self, len: usize) {
        for slot in self.tape.first_result()..self.tape.size() {
            compute::<B>(&self.tape, slot, &mut self.values, &mut self.irregular, len);
        }
        self.tape.work.add(self.tape.size() * len);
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

#[inline(always)]
fn compute<B: Backend>(tape: &Tape, slot: usize, values: &mut [Column], irregulars: &mut [Irregular], len: usize) {
    let instruction = &tape.instructions[slot - tape.first_result()];
    let (values, [out, ..]) = values.split_at_mut(slot) else { return };
    let inherited = |operand: Slot| irregulars[operand as usize];
    irregulars[slot] = match *instruction {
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
        _ => lane_by_lane::<B>(instruction, values, irregulars, out, len),
    };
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

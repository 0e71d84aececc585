//! The modal extension f* of an expression, bounded by one pass in Kaucher's arithmetic.
//!
//! Some variables are *chosen*, in answer to the values of the others. Invariant: whatever the others are, the values
//! that a slot takes over all choices reach up to its first bound and down to its second. An operation keeps that if
//! its operands rest on different choices, so each chosen variable must occur once (the *-semantic theorem).

use super::{Evaluator, Instruction};
use crate::interval::{Backend, Binary, Interval, Kaucher, Regularity, Unary};

pub struct ModalEvaluator<B: Backend> {
    evaluator: Evaluator<B>,
    /// By slot.
    depends_on_choice: Vec<bool>,
    values: Vec<Kaucher>,
}

impl<B: Backend> ModalEvaluator<B> {
    /// For a tape of one output, in which the first so many sides are chosen. `None` if one of them occurs twice.
    pub fn new(evaluator: Evaluator<B>, chosen: usize) -> Option<Self> {
        let tape = evaluator.tape();
        let mut depends_on_choice = vec![false; tape.first_variable()];
        depends_on_choice.extend(tape.variables.iter().map(|side| side.index() < chosen));
        let mut is_read = vec![false; tape.size()];
        for instruction in &tape.instructions {
            let mut operands = instruction.operands();
            operands.retain(|operand| depends_on_choice[*operand as usize]);
            if operands.iter().any(|&operand| std::mem::replace(&mut is_read[operand as usize], true)) {
                return None;
            }
            depends_on_choice.push(!operands.is_empty());
        }
        (!tape.has_states()).then_some(Self { evaluator, depends_on_choice, values: Vec::new() })
    }

    /// An outer approximation of f* on a box. `None` unless the expression is continuous and bounded there, and Kaucher's
    /// arithmetic has every operation that a choice passes through.
    pub fn evaluate(&mut self, sides: &[Interval<B>]) -> Option<Kaucher> {
        let Self { evaluator, depends_on_choice, values } = self;
        evaluator.evaluate(sides);
        let tape = evaluator.tape();
        tape.work.add(2 * tape.size());
        (evaluator.regularity(0) >= Regularity::Continuous).then_some(())?;
        values.clear();
        for (slot, enclosure) in evaluator.values.iter().enumerate() {
            let proper = (enclosure.is_bounded() && !enclosure.is_empty())
                .then(|| Kaucher::new(enclosure.lo(), enclosure.hi()))?;
            let value = match slot.checked_sub(tape.first_result()).map(|place| &tape.instructions[place]) {
                _ if !depends_on_choice[slot] => proper,
                None => proper.dual(),
                Some(&Instruction::Unary(operator, x)) => unary::<B>(operator, values[x as usize])?,
                Some(&Instruction::Binary(operator, a, b)) => binary(operator, values[a as usize], values[b as usize])?,
                Some(_) => return None,
            };
            values.push(value);
        }
        Some(values[tape.outputs[0] as usize])
    }
}

fn unary<B: Backend>(operator: Unary, x: Kaucher) -> Option<Kaucher> {
    let [lo, hi] = x.proper().bounds();
    let between = Interval::<B>::new(lo, hi);
    // The operand's values form an interval. It has a point between proper bounds, and all points between improper ones.
    (operator.regularity(between) >= Regularity::Continuous).then_some(())?;
    let [first, second] = if x.is_proper() {
        operator.enclose(between).bounds()
    } else {
        let reached = [lo, hi, 0f64.clamp(lo, hi)].map(|point| operator.enclose(Interval::<B>::point(point)));
        [
            reached.map(Interval::lo).into_iter().fold(f64::MIN, f64::max),
            reached.map(Interval::hi).into_iter().fold(f64::MAX, f64::min),
        ]
    };
    (first.abs() < f64::MAX && second.abs() < f64::MAX).then(|| Kaucher::new(first, second))
}

fn binary(operator: Binary, a: Kaucher, b: Kaucher) -> Option<Kaucher> {
    let bound_by_bound = |pick: fn(f64, f64) -> f64| {
        let [first, second] = [0, 1].map(|end| pick(a.bounds()[end], b.bounds()[end]));
        Kaucher::new(first, second)
    };
    match operator {
        Binary::Add => Some(a + b),
        Binary::Sub => Some(a - b),
        Binary::Mul => Some(a * b),
        Binary::Div => a.checked_div(b),
        Binary::Min => Some(bound_by_bound(f64::min)),
        Binary::Max => Some(bound_by_bound(f64::max)),
        _ => None,
    }
}

//! Symbolic differentiation.

use rustc_hash::FxHashMap;

use super::{Graph, Node, NodeId, Relation, VariableId};
use crate::interval::{Binary, Unary};

impl Graph {
    /// The derivative by the rules of calculus, taken piece by piece: `abs` gives `sign`, and steps give zero. `None`
    /// if it leads through a state.
    ///
    /// On a box where the expression is Lipschitz and the result is defined, the result's natural enclosure holds every
    /// difference quotient. The result may be defined where the expression is not: see [`Self::where_defined`].
    pub fn derivative(&mut self, root: NodeId, variable: VariableId) -> Option<NodeId> {
        // Nodes that do not depend on the variable have no entry.
        let mut rates: FxHashMap<NodeId, NodeId> = FxHashMap::default();
        let zero = self.number(0.0);
        for id in self.reachable(&[root]) {
            let node = self.node(id).clone();
            if node != Node::Variable(variable) && !node.operands().iter().any(|operand| rates.contains_key(operand)) {
                continue;
            }
            let rate_of = |operand| rates.get(&operand).copied().unwrap_or(zero);
            let rate = match node {
                Node::Variable(_) => self.number(1.0),
                Node::Constant(_) | Node::Test(..) => continue,
                Node::Unary(operator, x) => self.unary_rate(operator, id, x, rate_of(x)),
                Node::Binary(operator, a, b) => self.binary_rate(operator, id, [a, b], [rate_of(a), rate_of(b)]),
                Node::Select([condition, then, otherwise]) => self.select(condition, rate_of(then), rate_of(otherwise)),
                Node::State(..) => return None,
            };
            if rate != zero {
                rates.insert(id, rate);
            }
        }
        Some(rates.get(&root).copied().unwrap_or(zero))
    }

    /// The rate of `value = operator(x)`, from the rate of `x`.
    pub(super) fn unary_rate(&mut self, operator: Unary, value: NodeId, x: NodeId, rate: NodeId) -> NodeId {
        let one = self.number(1.0);
        let times = |graph: &mut Self, factor| graph.mul(factor, rate);
        let over = |graph: &mut Self, divisor| graph.div(rate, divisor);
        match operator {
            Unary::Neg => self.neg(rate),
            Unary::Sign | Unary::Floor | Unary::Ceil | Unary::Powi(0) => self.number(0.0),
            Unary::Sqr => self.unary_rate(Unary::Powi(2), value, x, rate),
            Unary::Powi(n) => {
                let lower = match n.checked_sub(1) {
                    Some(less) => self.unary(Unary::Powi(less), x),
                    None => self.div(value, x),
                };
                let slope = self.scaled(n.into(), lower);
                times(self, slope)
            }
            Unary::Sqrt => self.unary_rate(Unary::Root(2), value, x, rate),
            Unary::Root(n) => {
                let power = match i32::try_from(n) {
                    Ok(n) => self.unary(Unary::Powi(n - 1), value),
                    Err(_) => self.div(x, value),
                };
                let divisor = self.scaled(n.into(), power);
                over(self, divisor)
            }
            Unary::Exp => times(self, value),
            Unary::Log => over(self, x),
            Unary::Log2 | Unary::Log10 => {
                let base = self.number(if operator == Unary::Log2 { 2.0 } else { 10.0 });
                let scale = self.unary(Unary::Log, base);
                let divisor = self.mul(scale, x);
                over(self, divisor)
            }
            Unary::Abs => self.chained(Unary::Sign, x, rate),
            Unary::Sin => self.chained(Unary::Cos, x, rate),
            Unary::Sinh => self.chained(Unary::Cosh, x, rate),
            Unary::Cosh => self.chained(Unary::Sinh, x, rate),
            Unary::Cos => {
                let opposite = self.chained(Unary::Sin, x, rate);
                self.neg(opposite)
            }
            Unary::Tan | Unary::Tanh => {
                let slope =
                    self.with_square(one, if operator == Unary::Tan { Binary::Add } else { Binary::Sub }, value);
                times(self, slope)
            }
            Unary::Atan | Unary::Atanh => {
                let divisor = self.with_square(one, if operator == Unary::Atan { Binary::Add } else { Binary::Sub }, x);
                over(self, divisor)
            }
            Unary::Asin | Unary::Acos | Unary::Asinh | Unary::Acosh => {
                let offset = if operator == Unary::Acosh { self.number(-1.0) } else { one };
                let circular = matches!(operator, Unary::Asin | Unary::Acos);
                let radicand = self.with_square(offset, if circular { Binary::Sub } else { Binary::Add }, x);
                let root = self.unary(Unary::Sqrt, radicand);
                let quotient = over(self, root);
                if operator == Unary::Acos { self.neg(quotient) } else { quotient }
            }
        }
    }

    /// The rate of `value = operator(a, b)`, from the rates of both.
    pub(super) fn binary_rate(
        &mut self,
        operator: Binary,
        value: NodeId,
        [a, b]: [NodeId; 2],
        [da, db]: [NodeId; 2],
    ) -> NodeId {
        match operator {
            Binary::Add | Binary::Sub => self.binary(operator, da, db),
            Binary::Mul => self.products([b, da], Binary::Add, [a, db]),
            Binary::Div => {
                let moved = self.term(value, db);
                let numerator = self.sub(da, moved);
                self.div(numerator, b)
            }
            Binary::Pow => {
                let one = self.number(1.0);
                let less = self.sub(b, one);
                let lower = self.binary(Binary::Pow, a, less);
                let by_base = self.mul(b, lower);
                let log = self.unary(Unary::Log, a);
                let by_exponent = self.mul(value, log);
                self.products([by_base, da], Binary::Add, [by_exponent, db])
            }
            Binary::Atan2 => {
                let numerator = self.products([b, da], Binary::Sub, [a, db]);
                let square = self.unary(Unary::Sqr, a);
                let divisor = self.with_square(square, Binary::Add, b);
                self.div(numerator, divisor)
            }
            Binary::Hypot => {
                let numerator = self.products([a, da], Binary::Add, [b, db]);
                self.div(numerator, value)
            }
            Binary::Min | Binary::Max => {
                let relation = if operator == Binary::Min { Relation::LessEqual } else { Relation::GreaterEqual };
                let difference = self.sub(a, b);
                let first_wins = self.test(relation, difference);
                self.select(first_wins, da, db)
            }
        }
    }

    /// `slope * rate`, without the slope, which may be undefined, when the rate is zero.
    pub(super) fn term(&mut self, slope: NodeId, rate: NodeId) -> NodeId {
        if self.is(rate, 0.0) { rate } else { self.mul(slope, rate) }
    }

    pub(super) fn products(&mut self, first: [NodeId; 2], operator: Binary, second: [NodeId; 2]) -> NodeId {
        let [first, second] = [first, second].map(|[slope, rate]| self.term(slope, rate));
        self.binary(operator, first, second)
    }

    fn chained(&mut self, slope: Unary, x: NodeId, rate: NodeId) -> NodeId {
        let slope = self.unary(slope, x);
        self.mul(slope, rate)
    }

    pub fn scaled(&mut self, factor: f64, x: NodeId) -> NodeId {
        let factor = self.number(factor);
        self.mul(factor, x)
    }

    fn with_square(&mut self, offset: NodeId, operator: Binary, x: NodeId) -> NodeId {
        let square = self.unary(Unary::Sqr, x);
        self.binary(operator, offset, square)
    }
}

//! From a closed formula to a [`Sentence`]. Fractions are cleared, choices become cases, and roots become variables.

use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};
use rustc_hash::FxHashMap;

use super::polynomial::Polynomial::{self, Constant};
use super::sentence::{Matrix, Sentence};
use super::subresultant::gcd;
use crate::eval::Work;
use crate::interval::{Binary, Unary};
use crate::model::{Binding, Formula, Model, Node, NodeId, Quantifier, Relation, VariableId};
use crate::rewrite::algebra::fuel::Fuel;
use crate::rewrite::algebra::tuning::{MAX_CYLINDRICAL_DEPTH, MAX_CYLINDRICAL_VARIABLES, TRANSLATION_FUEL};

/// A sentence that is true exactly if the formula holds. `None` for a formula that is large, or has a free variable, an
/// integer, or anything but fractions, powers with fractions for exponents, and choices among those.
pub fn sentence_of(model: &mut Model, formula: &Formula, work: &Work) -> Option<Sentence> {
    // The first pass only shows the degrees, by which the variables are ordered.
    let mut first = Translation::new(model, (0..MAX_CYLINDRICAL_VARIABLES).collect(), work);
    first.formula(formula)?;
    let order = first.order();
    let levels = (0..order.len()).map(|own| order.iter().position(|&other| other == own)).collect::<Option<_>>()?;
    let mut second = Translation::new(model, levels, work);
    let matrix = second.formula(formula)?;
    let bindings = if let Formula::Quantified(_, bindings, _) = formula { &bindings[..] } else { &[] };
    Some(Sentence {
        prefix: order.iter().map(|&own| second.variables[own].0).collect(),
        outermost: bindings.iter().zip(second.levels).map(|(binding, level)| (binding.variable, level)).collect(),
        polynomials: second.polynomials,
        matrix,
    })
}

/// Where the guards hold, the expression is defined and is this fraction, whose denominator is not zero.
///
/// Where an expression is defined, the guards of some case hold once each root's variable has its true value. So one
/// innermost "exists" serves every use of a root.
#[derive(Clone)]
struct Case {
    guards: Vec<Matrix>,
    numerator: Polynomial,
    denominator: Polynomial,
}

impl From<Polynomial> for Case {
    fn from(numerator: Polynomial) -> Self {
        Self { guards: Vec::new(), numerator, denominator: Polynomial::one() }
    }
}

impl Case {
    fn negated(&self) -> Self {
        Self { numerator: self.numerator.negated(), ..self.clone() }
    }

    fn guarded(mut self, guard: Matrix) -> Self {
        self.guards.push(guard);
        self
    }
}

struct Translation<'a> {
    model: &'a mut Model,
    fuel: Fuel,
    /// In the order met, outer before inner. A root's has no identity in the model.
    variables: Vec<(Quantifier, Option<VariableId>)>,
    /// The level of each of those.
    levels: Vec<usize>,
    /// The model's variables that are bound around the subformula at hand.
    scope: Vec<(VariableId, Polynomial)>,
    polynomials: Vec<Polynomial>,
    terms: FxHashMap<NodeId, Vec<Case>>,
    depth: usize,
}

impl<'a> Translation<'a> {
    fn new(model: &'a mut Model, levels: Vec<usize>, work: &Work) -> Self {
        let (fuel, terms) = (Fuel::new(TRANSLATION_FUEL, work), FxHashMap::default());
        Self { model, fuel, variables: Vec::new(), levels, scope: Vec::new(), polynomials: Vec::new(), terms, depth: 0 }
    }

    /// Roots come last. Neighbours under the same quantifier may change places: by Brown's rule, the one of lowest
    /// degree is projected first.
    fn order(&self) -> Vec<usize> {
        let mut order: Vec<_> = (0..self.variables.len()).collect();
        order.sort_by_key(|&own| self.variables[own].1.is_none());
        for block in order.chunk_by_mut(|&a, &b| self.variables[a].0 == self.variables[b].0) {
            block.sort_by_cached_key(|&own| {
                let degrees = self.polynomials.iter().map(|polynomial| polynomial.degree(own));
                std::cmp::Reverse((degrees.clone().max(), degrees.sum::<usize>()))
            });
        }
        order
    }

    fn add_variable(&mut self, quantifier: Quantifier, variable: Option<VariableId>) -> Option<Polynomial> {
        let level = *self.levels.get(self.variables.len())?;
        self.variables.push((quantifier, variable));
        Some(Polynomial::variable(level))
    }

    fn formula(&mut self, formula: &Formula) -> Option<Matrix> {
        let count = match formula {
            &Formula::Compare(node, relation) => return self.comparison(node, relation),
            Formula::And(parts) => parts.len(),
            Formula::Or(_) => 1,
            Formula::AtLeast(count, _) => *count,
            Formula::Quantified(quantifier, bindings, body) => return self.quantified(*quantifier, bindings, body),
        };
        Some(Matrix::AtLeast(count, formula.parts().iter().map(|part| self.formula(part)).collect::<Option<_>>()?))
    }

    /// The range becomes a condition. The line is not empty, so the quantifier may then move to the front.
    fn quantified(&mut self, quantifier: Quantifier, bindings: &[Binding], body: &Formula) -> Option<Matrix> {
        let (outer, mut within) = (self.scope.len(), Vec::new());
        for binding in bindings {
            let is_total = binding.bounds().all(|bound| self.model.graph.is_total(bound));
            let is_new = self.scope.iter().all(|own| own.0 != binding.variable);
            (is_total && is_new && !self.model.variable(binding.variable).integer).then_some(())?;
            let variable = self.add_variable(quantifier, Some(binding.variable))?;
            self.scope.push((binding.variable, variable));
            within.append(&mut self.model.graph.within_bounds(binding));
        }
        let (within, body) = (Formula::all(within), body.clone());
        let matrix = self.formula(&match quantifier {
            Quantifier::Exists => Formula::all([within, body]),
            Quantifier::Forall => Formula::any([within.negated(), body]),
        });
        // A later quantifier may bind the same variables again.
        self.scope.truncate(outer);
        self.terms.clear();
        matrix
    }

    fn comparison(&mut self, node: NodeId, relation: Relation) -> Option<Matrix> {
        let cases = self.term(node)?.into_iter().map(|case| {
            let sign = self.sign(&case, relation);
            Matrix::all(case.guarded(sign).guards)
        });
        Some(Matrix::any(cases.collect()))
    }

    fn sign(&mut self, case: &Case, relation: Relation) -> Matrix {
        let places = [&case.numerator, &case.denominator].map(|polynomial| {
            self.polynomials.iter().position(|own| own == polynomial).unwrap_or_else(|| {
                self.polynomials.push(polynomial.clone());
                self.polynomials.len() - 1
            })
        });
        Matrix::Sign(places, relation)
    }

    /// The case, where its value stands in a relation to zero.
    fn restricted(&mut self, case: &Case, relation: Relation) -> Case {
        case.clone().guarded(self.sign(case, relation))
    }

    /// That a condition made of tests is 1, or else that it is -1.
    fn condition(&mut self, node: NodeId, is_true: bool) -> Option<Matrix> {
        self.deeper(|this| match *this.model.graph.node(node) {
            Node::Test(relation, x) => this.comparison(x, if is_true { relation } else { relation.negated() }),
            Node::Binary(operator @ (Binary::Min | Binary::Max), a, b) => {
                let parts = vec![this.condition(a, is_true)?, this.condition(b, is_true)?];
                Some(if is_true == (operator == Binary::Min) { Matrix::all(parts) } else { Matrix::any(parts) })
            }
            _ => None,
        })
    }

    fn deeper<T>(&mut self, step: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.fuel.spend(1).filter(|()| self.depth < MAX_CYLINDRICAL_DEPTH)?;
        self.depth += 1;
        let result = step(self);
        self.depth -= 1;
        result
    }

    fn term(&mut self, node: NodeId) -> Option<Vec<Case>> {
        if !self.terms.contains_key(&node) {
            let cases = self.deeper(|this| this.new_term(node))?;
            self.terms.insert(node, cases);
        }
        let cases = &self.terms[&node];
        self.fuel.spend(cases.iter().flat_map(|case| &case.guards).map(Matrix::size).sum())?;
        Some(cases.clone())
    }

    fn new_term(&mut self, node: NodeId) -> Option<Vec<Case>> {
        let graph = &self.model.graph;
        if let Some(value) = graph.exact(node) {
            return Some(vec![Case {
                denominator: Constant(value.denom().clone()),
                ..Constant(value.numer().clone()).into()
            }]);
        }
        match *graph.origin(node) {
            Node::Variable(variable) if graph.is_total(node) => {
                self.scope.iter().find(|own| own.0 == variable).map(|own| vec![own.1.clone().into()])
            }
            Node::Unary(operator, x) => self.term(x).and_then(|x| self.unary(operator, x)),
            Node::Binary(Binary::Pow, base, exponent) => {
                let exponent = graph.exact(exponent)?.clone();
                self.term(base).and_then(|base| self.fractional_power(base, &exponent))
            }
            Node::Binary(Binary::Hypot, a, b) => {
                let [a, b] = [a, b].map(|own| self.term(own).and_then(|own| self.unary(Unary::Powi(2), own)));
                self.binary(Binary::Add, &a?, &b?).and_then(|sum| self.root(sum, 2))
            }
            Node::Binary(operator, a, b) => {
                let (a, b) = (self.term(a)?, self.term(b)?);
                self.binary(operator, &a, &b)
            }
            Node::Select([condition, then, otherwise]) => {
                let mut cases = Vec::new();
                for (branch, is_true) in [(then, true), (otherwise, false)] {
                    let (guard, own) = (self.condition(condition, is_true)?, self.term(branch)?);
                    self.fuel.spend(guard.size() * own.len())?;
                    cases.extend(own.into_iter().map(|case| case.guarded(guard.clone())));
                }
                Some(cases)
            }
            _ => None,
        }
    }

    fn unary(&mut self, operator: Unary, cases: Vec<Case>) -> Option<Vec<Case>> {
        match operator {
            Unary::Neg => Some(cases.iter().map(Case::negated).collect()),
            Unary::Abs => {
                let sides = cases.iter().flat_map(|case| [case.clone(), case.negated()]);
                Some(sides.map(|side| self.restricted(&side, Relation::GreaterEqual)).collect())
            }
            Unary::Sqr => self.unary(Unary::Powi(2), cases),
            Unary::Powi(exponent) => cases.iter().map(|case| self.power(case, exponent)).collect(),
            Unary::Sqrt => self.root(cases, 2),
            Unary::Root(degree) => self.root(cases, degree.try_into().ok()?),
            _ => None,
        }
    }

    fn power(&mut self, base: &Case, exponent: i32) -> Option<Case> {
        let mut power = if exponent < 0 { self.restricted(base, Relation::NotEqual) } else { base.clone() };
        if exponent < 0 {
            std::mem::swap(&mut power.numerator, &mut power.denominator);
        }
        for part in [&mut power.numerator, &mut power.denominator] {
            *part = part.power(exponent.unsigned_abs() as usize, &mut self.fuel)?;
        }
        Some(power)
    }

    /// The base may not be negative, whatever the exponent's denominator.
    fn fractional_power(&mut self, base: Vec<Case>, exponent: &BigRational) -> Option<Vec<Case>> {
        let relation = if exponent.is_positive() { Relation::GreaterEqual } else { Relation::Greater };
        let base = base.iter().map(|case| self.restricted(case, relation)).collect();
        let root = self.root(base, exponent.denom().to_i32()?)?;
        self.unary(Unary::Powi(exponent.numer().to_i32()?), root)
    }

    /// The one real `y` with `y^degree = radicand`, which for an even degree is not negative.
    fn root(&mut self, radicand: Vec<Case>, degree: i32) -> Option<Vec<Case>> {
        let mut root = Case::from(self.add_variable(Quantifier::Exists, None).filter(|_| degree > 0)?);
        let power = [self.power(&root, degree)?];
        let misses = self.binary(Binary::Sub, &power, &radicand)?;
        let ways = misses.iter().map(|miss| Matrix::all(self.restricted(miss, Relation::Equal).guards)).collect();
        if degree % 2 == 0 {
            root = self.restricted(&root, Relation::GreaterEqual);
        }
        Some(vec![root.guarded(Matrix::any(ways))])
    }

    fn binary(&mut self, operator: Binary, left: &[Case], right: &[Case]) -> Option<Vec<Case>> {
        let mut cases = Vec::new();
        for (a, b) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b))) {
            match operator {
                Binary::Add => cases.push(self.sum(a, b)?),
                Binary::Sub => cases.push(self.sum(a, &b.negated())?),
                Binary::Mul => cases.push(self.product(a, b)?),
                Binary::Div => cases.push(self.power(b, -1).and_then(|reciprocal| self.product(a, &reciprocal))?),
                Binary::Min | Binary::Max => {
                    let excess = self.sum(a, &b.negated())?;
                    let takes_first =
                        if operator == Binary::Min { Relation::LessEqual } else { Relation::GreaterEqual };
                    for (taken, relation) in [(a, takes_first), (b, takes_first.negated())] {
                        cases.push(Case { guards: self.restricted(&excess, relation).guards, ..taken.clone() });
                    }
                }
                _ => return None,
            }
        }
        Some(cases)
    }

    fn sum(&mut self, a: &Case, b: &Case) -> Option<Case> {
        let fuel = &mut self.fuel;
        let common = gcd(&a.denominator, &b.denominator, fuel)?;
        let [for_b, for_a] = [a.denominator.divided(&common, fuel)?, b.denominator.divided(&common, fuel)?];
        let numerator = a.numerator.times(&for_a, fuel)?.plus(&b.numerator.times(&for_b, fuel)?);
        Some(Case { numerator, denominator: a.denominator.times(&for_a, fuel)?, guards: self.guards_of(a, b)? })
    }

    fn product(&mut self, a: &Case, b: &Case) -> Option<Case> {
        let numerator = a.numerator.times(&b.numerator, &mut self.fuel)?;
        let denominator = a.denominator.times(&b.denominator, &mut self.fuel)?;
        Some(Case { numerator, denominator, guards: self.guards_of(a, b)? })
    }

    fn guards_of(&mut self, a: &Case, b: &Case) -> Option<Vec<Matrix>> {
        let guards: Vec<_> =
            a.guards.iter().chain(b.guards.iter().filter(|own| !a.guards.contains(own))).cloned().collect();
        self.fuel.spend(guards.iter().map(Matrix::size).sum())?;
        Some(guards)
    }
}

//! One comparison as a separator.

use super::region::Region;
use super::scope::Scope;
use super::separation::{Influence, Separation};
use super::tuning::{
    LINEAR_SMEAR_WEIGHT, MARGIN_WITHOUT_DERIVATIVES, SUB_BOXES_PER_FAILED_INTEGRATION, WORK_PER_AFFINE_FORM,
    WORK_PER_EVALUATION,
};
use crate::contract::Empty;
use crate::eval::exact::{Pieces, ends_near_zero};
use crate::eval::{AffineForm, Context, Evaluator, Tangent, Truth, asymptotic, half_width};
use crate::interval::{Backend, Interval, Limit, Regularity};
use crate::model::Relation;
use crate::rewrite::normal::Comparison;

pub struct Atom<B: Backend> {
    comparison: Comparison,
    on_box: Evaluator<B>,
    tangent: Tangent<B>,
    /// Keeps exact results exact, for ties and the edges of domains. There is none for an expression with states.
    tight: Option<Evaluator<B::Tight>>,
    /// For ties on whole boxes, unless the expression is beyond exact algebra.
    pieces: Option<Box<Pieces>>,
    /// Whether the last box evaluated was left undecided by [`Self::separate`].
    is_undecided: bool,
    form: Option<AffineForm<B>>,
}

impl<B: Backend> Atom<B> {
    pub fn new(context: &Context<B>, comparison: Comparison) -> Self {
        let on_box = context.evaluator(&[comparison.value]);
        let tape = on_box.tape().clone();
        Self {
            comparison,
            tangent: Tangent::new(on_box.clone()),
            on_box,
            tight: (!tape.has_states()).then(|| Evaluator::new(tape, None)),
            pieces: Pieces::new(&context.model.graph, comparison.value).map(Box::new),
            is_undecided: false,
            form: None,
        }
    }

    /// The affine form on the last box evaluated, if one was made.
    pub fn form(&self) -> Option<&AffineForm<B>> {
        self.form.as_ref()
    }

    /// An affine form on the scope's box, if the expression is Lipschitz there.
    pub fn enclose(&mut self, scope: &Scope<B>) -> Option<&AffineForm<B>> {
        self.evaluate(scope);
        self.linearise(scope);
        self.form()
    }

    /// Whether the expression is proved continuous on the scope's box.
    pub fn is_continuous(&mut self, scope: &Scope<B>) -> bool {
        self.evaluate(scope);
        self.on_box.regularity(0) >= Regularity::Continuous
    }

    /// Tries the natural enclosure, and then the half spaces in which the affine form has one sign.
    pub fn separate(&mut self, scope: &mut Scope<B>) -> Separation<B> {
        self.evaluate(scope);
        let has_states = self.tight.is_none();
        if has_states && self.on_box.regularity(0) == Regularity::Partial {
            scope.sub_boxes += SUB_BOXES_PER_FAILED_INTEGRATION;
        }
        if let Some(holds) = self.natural_truth(&scope.bounds).decided() {
            return Separation::decided(holds);
        }
        self.linearise(scope);
        // A tie on the whole box is one at its centre.
        if self.form.is_some()
            && self.tangent.at_point.value(0).contains(0.0)
            && let Some(holds) = self.exact_truth(&scope.bounds).decided()
        {
            return Separation::decided(holds);
        }
        let Some(form) = &self.form else {
            if let Some(holds) = self.truth_near_singularity(&scope.bounds).decided() {
                return Separation::decided(holds);
            }
            self.is_undecided = true;
            return self.without_derivatives(scope);
        };
        let mut separation = Separation::undecided(0.0);
        for (signed_form, sign) in [(form.clone(), 1.0), (form.negated(), -1.0)] {
            let region = Region::positive(signed_form, &scope.bounds);
            let holds = self.comparison.relation.holds_between(sign, sign);
            if holds { separation.holds.join(region) } else { separation.fails.join(region) }
        }
        self.is_undecided = !separation.truth().is_decided();
        if self.is_undecided && !self.add_influences(&scope.bounds, &mut separation) {
            return self.without_derivatives(scope);
        }
        separation
    }

    /// Forward-backward contraction of the box that [`Self::separate`] last left undecided. It keeps the points where
    /// the comparison holds.
    pub fn contract(&mut self, bounds: &mut [Interval<B>]) -> Result<(), Empty> {
        let Comparison { relation, if_undefined, .. } = self.comparison;
        // The backward pass drops the points where the expression is undefined.
        let may_hold_where_undefined = if_undefined && self.on_box.regularity(0) < Regularity::Defined;
        if !self.is_undecided || may_hold_where_undefined {
            return Ok(());
        }
        Empty::unless(self.on_box.contract([(0, relation.closure())], bounds))
    }

    fn evaluate(&mut self, scope: &Scope<B>) {
        (self.is_undecided, self.form) = (false, None);
        scope.work.add(WORK_PER_EVALUATION);
        self.on_box.evaluate(&scope.bounds);
    }

    /// Makes the affine form on the box just evaluated.
    fn linearise(&mut self, scope: &Scope<B>) {
        scope.work.add(WORK_PER_AFFINE_FORM);
        self.form = self.tangent.form(&self.on_box, 0);
    }

    /// What the natural enclosure proves on the box just evaluated.
    fn natural_truth(&mut self, bounds: &[Interval<B>]) -> Truth {
        let (value, regularity) = (self.on_box.value(0), self.on_box.regularity(0));
        let mut truth = self.comparison.decide(value, regularity);
        let may_decay = || ends_near_zero(value) && self.on_box.sides().iter().any(|side| !side.is_bounded());
        if regularity >= Regularity::Continuous && (!value.is_bounded() || !truth.is_decided() && may_decay()) {
            truth = truth.or_try(|| self.asymptotic_truth(bounds));
        }
        truth.or_try(|| {
            let is_doubtful = ends_near_zero(value) || regularity == Regularity::Partial;
            if is_doubtful { self.tight_truth(bounds) } else { Truth::Undecided }
        })
    }

    fn tight_truth(&mut self, bounds: &[Interval<B>]) -> Truth {
        let Some(tight) = &mut self.tight else { return Truth::Undecided };
        tight.evaluate_with(|variable| bounds[variable.index()].cast());
        self.comparison.decide(tight.value(0), tight.regularity(0))
    }

    fn exact_truth(&mut self, bounds: &[Interval<B>]) -> Truth {
        let Some(pieces) = &mut self.pieces else { return Truth::Undecided };
        let (value, regularity) = pieces.enclose(|variable| bounds[variable.index()]);
        self.comparison.decide(value, regularity)
    }

    /// A continuous expression whose growth keeps it from zero has, on all of a box, the sign that it has at one point.
    fn asymptotic_truth(&mut self, bounds: &[Interval<B>]) -> Truth {
        let Some(tight) = &mut self.tight else { return Truth::Undecided };
        let mut sides = vec![Interval::ZERO; bounds.len()];
        tight.variables().iter().for_each(|variable| sides[variable.index()] = bounds[variable.index()]);
        if !asymptotic::excludes_roots(tight.tape(), &sides) {
            return Truth::Undecided;
        }
        let nearest_to_zero = |side: Interval<B>| 0f64.max(side.lo()).min(side.hi());
        tight.evaluate_with(|variable| Interval::point(nearest_to_zero(sides[variable.index()])));
        let sample = tight.value(0);
        let has_sign = !sample.is_empty() && !sample.contains(0.0);
        if has_sign { self.comparison.decide(sample, Regularity::Defined) } else { Truth::Undecided }
    }

    /// What series prove on the box just evaluated, if a function of one variable has no derivative somewhere on it.
    fn truth_near_singularity(&self, bounds: &[Interval<B>]) -> Truth {
        let lacks_only_a_domain = self.comparison.decide(self.on_box.value(0), Regularity::Defined).is_decided();
        let Some(tight) = self.tight.as_ref().filter(|own| own.variables().len() == 1 && !lacks_only_a_domain) else {
            return Truth::Undecided;
        };
        self.comparison.decide(asymptotic::sign_near_singularities(tight.tape(), bounds), self.on_box.regularity(0))
    }

    /// Adds what the gradient on the box just linearised tells: monotonicity, which is proved, and the estimates. False
    /// if the gradient is unbounded.
    fn add_influences(&mut self, bounds: &[Interval<B>], separation: &mut Separation<B>) -> bool {
        let at_centre = self.tangent.at_point.value(0);
        // Whether a greater value, or a smaller, may turn the comparison true; and the way to go from the centre.
        let (greater_helps, smaller_helps, best_sign) = match self.comparison.relation {
            Relation::Greater | Relation::GreaterEqual => (true, false, 1.0),
            Relation::Less | Relation::LessEqual => (false, true, -1.0),
            Relation::Equal => (true, true, 0.0),
            Relation::NotEqual => (true, true, at_centre.mid().signum()),
        };
        let mut variation = f64::MIN_POSITIVE;
        for (&variable, &derivative) in self.tangent.at_point.variables().iter().zip(self.on_box.gradient(0)) {
            if !derivative.is_bounded() {
                return false;
            }
            let (linear_part, nonlinear_part) = (derivative.mid(), half_width(derivative));
            let radius = half_width(bounds[variable.index()]);
            variation += derivative.mag() * radius;
            let [may_rise, may_fall] = [derivative.hi() > 0.0, derivative.lo() < 0.0];
            separation.influences.push(Influence {
                variable,
                raising_helps: (may_rise && greater_helps) || (may_fall && smaller_helps),
                lowering_helps: (may_fall && greater_helps) || (may_rise && smaller_helps),
                smear: (nonlinear_part + LINEAR_SMEAR_WEIGHT * linear_part.abs()) * radius,
                direction: (best_sign * linear_part / nonlinear_part.at_least(f64::MIN_POSITIVE)).clamp(-1.0, 1.0),
            });
        }
        if !variation.is_finite() {
            return false;
        }
        separation.influences.iter_mut().for_each(|influence| influence.smear /= variation);
        let relative_value = at_centre.mid() / (variation + at_centre.mag());
        separation.margin = if best_sign == 0.0 { -relative_value.abs() } else { best_sign * relative_value };
        true
    }

    /// Across a jump, a pole or an unbounded side nothing is proved, and relative widths stand in for smears.
    fn without_derivatives(&self, scope: &Scope<B>) -> Separation<B> {
        let mut separation = Separation::undecided(MARGIN_WITHOUT_DERIVATIVES);
        separation.influences.extend(self.on_box.variables().iter().map(|&variable| Influence {
            variable,
            raising_helps: true,
            lowering_helps: true,
            smear: scope.relative_width(variable),
            direction: 0.0,
        }));
        let total = separation.influences.iter().fold(f64::MIN_POSITIVE, |sum, influence| sum + influence.smear);
        separation.influences.iter_mut().for_each(|influence| influence.smear /= total);
        separation
    }
}

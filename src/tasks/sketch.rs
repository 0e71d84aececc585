//! What a picture shows beside a result: a part of the problem paved alone, and a function to draw as a graph.

use serde::Deserialize;

use crate::interval::{Interval, Tight, Unary};
use crate::model::{Binding, Formula, Model, NodeId, Quantifier, Relation, Task};
use crate::rewrite::numerator::with_numerators;

/// A part of a problem that can be paved in place of its task.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Part {
    /// All the constraints: the feasible set of an optimum.
    Constraints,
    /// See [`Claim`].
    Claim,
    /// One of [`Model::relations`].
    Relation(usize),
}

impl Part {
    /// Makes the model ask for the paving of this part.
    pub fn isolate(self, model: &mut Model) -> Result<(), String> {
        match self {
            Self::Constraints if model.unknowns.is_empty() => return Err("there is no `var` to pave".into()),
            Self::Constraints => {}
            Self::Claim => {
                let claim = Claim::of(model).ok_or("the problem is not one quantified statement")?;
                (model.unknowns, model.constraint) = (claim.bindings, claim.body.clone());
            }
            Self::Relation(index) => {
                model.constraint = model.relation(index).ok_or("`relation` is past the last one")?;
            }
        }
        if model.relaxation.is_none() {
            model.constraint = with_numerators(&mut model.graph, &model.constraint);
        }
        model.task = Task::Paving;
        Ok(())
    }
}

/// A closed formula, opened: its leading quantifiers, as far as they are alike and have constant ranges.
pub struct Claim<'a> {
    pub quantifier: Quantifier,
    pub bindings: Vec<Binding>,
    pub body: &'a Formula,
}

impl<'a> Claim<'a> {
    pub fn of(model: &'a Model) -> Option<Self> {
        let (Task::Truth, None, &Formula::Quantified(quantifier, ..)) =
            (&model.task, &model.dynamics, &model.constraint)
        else {
            return None;
        };
        let mut claim = Self { quantifier, bindings: Vec::new(), body: &model.constraint };
        while let Formula::Quantified(own, bindings, body) = claim.body
            && *own == quantifier
            && bindings.iter().flat_map(Binding::bounds).all(|bound| model.graph.enclosure(bound).is_some())
        {
            claim.bindings.extend(bindings);
            claim.body = body;
        }
        (!claim.bindings.is_empty()).then_some(claim)
    }
}

/// The function whose graph goes with the answer, with its variables: a cost, or the left side less the right side of a
/// lone equation or of a claim's last comparison. `None` if it takes a search to evaluate it.
pub fn graphed(model: &Model) -> Option<(NodeId, Vec<Binding>)> {
    let (node, bindings) = match &model.task {
        _ if model.dynamics.is_some() => return None,
        Task::Optimum(objective) => (objective.cost, model.unknowns.clone()),
        Task::Roots if model.equations().count() == 1 => {
            (model.equations().next()?.expressions()[0], model.unknowns.clone())
        }
        Task::Truth => {
            let claim = Claim::of(model).filter(|claim| claim.body.is_quantifier_free())?;
            (*claim.body.expressions().last()?, claim.bindings)
        }
        _ => return None,
    };
    let is_bound = |variable: &_| bindings.iter().any(|binding| binding.variable == *variable);
    model.graph.variables_of(&[node]).iter().all(is_bound).then_some((node, bindings))
}

/// The [`graphed`] function in plain floating point, at points that follow each other; NaN where it has no value.
#[cfg(any(target_arch = "wasm32", test))]
pub fn sample(model: &Model, points: &[f64]) -> Result<Vec<f64>, String> {
    use crate::eval::{PointEvaluator, Tape};

    let (node, bindings) = graphed(model).ok_or("this problem has no function to sample")?;
    if bindings.is_empty() || !points.len().is_multiple_of(bindings.len()) {
        return Err(format!("each point needs one value for each of the {} variables", bindings.len()));
    }
    let mut evaluator = PointEvaluator::<crate::interval::Soft>::new(Tape::new(&model.graph, &[node]).into(), None);
    let mut values = vec![0.0; model.variables.len()];
    let value_at = |point: &[f64]| {
        bindings.iter().zip(point).for_each(|(binding, &value)| values[binding.variable.index()] = value);
        evaluator.evaluate(&values);
        evaluator.value(0)
    };
    Ok(points.chunks(bindings.len()).map(value_at).collect())
}

/// Whether a formula in two real unknowns has an equation to spare, so that its set is as a rule a curve. This only
/// chooses how to draw it.
pub fn is_curve(model: &Model, formula: &Formula) -> bool {
    let is_plane = model.unknowns.len() == 2 && real_count(model, &model.unknowns) == 2;
    is_plane && model.relaxation.is_none() && spare_equations(model, formula) > 0
}

fn spare_equations(model: &Model, formula: &Formula) -> usize {
    let counts = formula.parts().iter().map(|part| spare_equations(model, part));
    match formula {
        Formula::Compare(_, relation) => usize::from(*relation == Relation::Equal),
        Formula::And(_) => counts.sum(),
        Formula::Or(_) | Formula::AtLeast(..) => counts.min().unwrap_or(0),
        Formula::Quantified(Quantifier::Exists, bindings, _) => {
            counts.sum::<usize>().saturating_sub(real_count(model, bindings))
        }
        Formula::Quantified(Quantifier::Forall, ..) => 0,
    }
}

fn real_count(model: &Model, bindings: &[Binding]) -> usize {
    bindings.iter().filter(|binding| !model.variable(binding.variable).integer).count()
}

/// Replaces an unknown `x` of a paving by `u = log10(x)`. As `x = 10^u` is an increasing bijection from the reals to the
/// positive reals, the new set is the image of the old one's positive part.
pub fn take_logarithm(model: &mut Model, unknown: usize) -> Result<(), String> {
    let Some(&binding) = model.unknowns.get(unknown) else { return Err("`logarithmic` is past the last `var`".into()) };
    let (outer, inner) = (binding.outer::<Tight>(&model.graph), binding.inner::<Tight>(&model.graph));
    let variable = &mut model.variables[binding.variable.index()];
    let starts_above_zero = outer.lo() > 0.0;
    let has_clear_ends = starts_above_zero || (!inner.is_empty() && inner.lo() <= 0.0 && inner.hi() > 0.0);
    if !matches!(model.task, Task::Paving) || model.dynamics.is_some() || variable.integer || !has_clear_ends {
        let name = &variable.name;
        return Err(format!(
            "`{name}` cannot be logarithmic: that needs a paving without dynamics, and positive reals"
        ));
    }
    variable.hull = Interval::ENTIRE;

    let graph = &mut model.graph;
    let (ten, exponent) = (graph.integer(10), graph.variable(binding.variable));
    let decade = graph.unary(Unary::Log, ten);
    let mut logarithm = |bound| {
        let natural = graph.unary(Unary::Log, bound);
        graph.div(natural, decade)
    };
    let lower = binding.lower.filter(|_| starts_above_zero).map(&mut logarithm);
    model.unknowns[unknown] = Binding { lower, upper: binding.upper.map(logarithm), ..binding };
    let natural = graph.mul(exponent, decade);
    let power = graph.unary(Unary::Exp, natural);
    let mut replace = |node| graph.substitute(node, |own| (own == binding.variable).then_some(power));
    model.constraint = model.constraint.map_expressions(&mut replace);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tasks::{Bounds, Outcome};
    use crate::{Options, solver};

    fn model(text: &str) -> Model {
        solver::lower(&crate::read(text, None).unwrap(), &Options::default()).unwrap()
    }

    #[track_caller]
    fn assert_volume(text: &str, options: Options, exact: f64) {
        let options = Options { precision: Some(0.05), ..options };
        let solution = crate::solve(&crate::read(text, None).unwrap(), &options).unwrap();
        let Outcome::Paving(paving) = solution.outcome else { panic!("not a paving") };
        let (inner, outer) = (paving.volume.inner.0, paving.volume.outer.0);
        assert!(inner <= exact && exact <= outer && outer - inner < 0.3, "{inner} to {outer}");
    }

    #[test]
    fn a_part_is_paved_alone() {
        let part = |part| Options { pave: Some(part), ..Options::default() };
        assert_volume("var x, y in [0, 2]\nx < 1\n0.5 < y < 1\n", part(Part::Relation(1)), 1.0);
        assert_volume("var x in [0, 4]\nx >= 1\nminimize x", part(Part::Constraints), 3.0);
        assert_volume("forall x in [0, 4]: x^2 < 4", part(Part::Claim), 2.0);
    }

    #[test]
    fn a_curve_keeps_its_points_and_loses_its_asymptotes() {
        type Curve = (&'static str, fn(f64) -> f64, f64);
        let curves: [Curve; 3] = [
            ("tan(x)", f64::tan, std::f64::consts::FRAC_PI_2),
            ("x - 2/(x - 0.7)", |x| x - 2.0 / (x - 0.7), 0.7),
            ("-(x - 1.1)^-3*x", |x| -(x - 1.1).powi(-3) * x, 1.1),
        ];
        for (text, function, pole) in curves {
            let problem = crate::read(&format!("var x, y in [-3, 3]\nprecision 0.05\ny = {text}"), None).unwrap();
            let options = Options { pave: Some(Part::Constraints), boxes: true, ..Options::default() };
            let Outcome::Paving(paving) = crate::solve(&problem, &options).unwrap().outcome else { unreachable!() };
            let boxes = paving.boxes.unwrap().boundary;
            let is_near = |side: Bounds, value: f64| side.lo - 1e-9 <= value && value <= side.hi + 1e-9;
            let covers = |x, y| boxes.iter().any(|sides| is_near(sides[0], x) && is_near(sides[1], y));
            let points = (-300..300).map(|step| f64::from(step) / 100.0).map(|x| (x, function(x)));
            assert!(points.filter(|(_, y)| y.abs() < 3.0).all(|(x, y)| covers(x, y)), "{text}");
            assert!(!covers(pole, 0.3), "{text}");
        }
    }

    #[test]
    fn a_logarithmic_unknown_is_measured_in_decades() {
        let options = Options { logarithmic: vec![0], ..Options::default() };
        assert_volume("var w in [0.01, 1000]\nw < 10", options.clone(), 3.0);
        let region = Some(vec![Bounds { lo: -4.0, hi: 9.0 }]);
        assert_volume("var w in [-5, 100]\nw^2 > 0.01", Options { region, ..options }, 3.0);
        let problem = crate::read("forall w in [1, 9]: w < 5", None).unwrap();
        let options = Options { pave: Some(Part::Claim), logarithmic: vec![0], ..Options::default() };
        assert_eq!(crate::solve(&problem, &options).unwrap().variables, ["log10(w)"]);
        assert!(take_logarithm(&mut model("var w in [-5, 0]\nw < 1"), 0).is_err());
    }

    #[test]
    fn equations_that_no_witness_uses_up_make_a_curve() {
        for (formula, expected) in [
            ("y = sin(x)", true),
            ("y = x or y = -x", true),
            ("y = x or y > 0", false),
            ("exists t in [0, 1]: x = t and y = t^2", true),
            ("exists t in [0, 1]: x + y = t", false),
        ] {
            let model = model(&format!("var x, y in [-1, 1]\n{formula}"));
            assert_eq!(is_curve(&model, &model.constraint), expected, "{formula}");
        }
    }

    #[test]
    fn samples_are_of_the_cost_or_of_left_less_right() {
        assert_eq!(sample(&model("var x, y in [0, 9]\nmaximize x - 2*y"), &[1.0, 2.0, 5.0, 1.0]).unwrap(), [-3.0, 3.0]);
        assert_eq!(sample(&model("var x in [0, 9]\nx^2 = 4"), &[3.0]).unwrap(), [5.0]);
        assert_eq!(sample(&model("forall x in [0, 9] where x > 1: x^2 >= x"), &[3.0]).unwrap(), [6.0]);
        assert!(sample(&model("var x in [0, 1]\nminimize max(y in [0, 1]: x*y)"), &[0.5]).is_err());
    }
}

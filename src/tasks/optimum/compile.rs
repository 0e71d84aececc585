//! Turns a minimisation into a [`Program`], and each of its inner optima into a lower-level one.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::program::{Domain, InnerOptimum, Piece, Program, Sample};
use super::structure::Structure;
use super::tuning::{COSTLY_SAMPLES, MAX_GRADIENT_NODES, MAX_SAMPLES};
use crate::eval::Context;
use crate::interval::{Backend, Interval, Regularity};
use crate::logic;
use crate::model::{Binding, Extremum, Formula, Graph, Model, NodeId, Relation, Sense, VariableId};
use crate::rewrite::presolve::{self, Minimisation, SemiInfinite};
use crate::rewrite::{algebra, hull, hull_in, is_auxiliary, within_ranges};

/// An inner optimum whose program is compiled, and which has no sides yet.
struct LowerProgram<B: Backend> {
    extremum: Extremum,
    semi_infinite: Option<Relation>,
    program: Program<B>,
    is_unconstrained: bool,
}

pub fn compile<B: Backend>(context: &mut Context<B>, problem: Minimisation) -> Program<B> {
    // Where an inner optimum is not needed, its variables may leave the ranges from which its hull was found.
    let Model { extrema, variables, .. } = &mut context.model;
    extrema.iter().for_each(|extremum| variables[extremum.value.index()].hull = Interval::ENTIRE);
    compile_level(context, problem, |_, program| program)
}

/// Compiles one level, and hands it to `finish` while the hulls of its unknowns are still those of their ranges.
fn compile_level<B: Backend, T>(
    context: &mut Context<B>,
    mut problem: Minimisation,
    finish: impl FnOnce(&Context<B>, Program<B>) -> T,
) -> T {
    // Presolve changes the inner optima, which other programs may share.
    let shared = context.model.extrema.clone();
    presolve::merge_cooperative_variables(&mut context.model, &mut problem);
    let compiled = within_ranges(context, &problem.bindings, |context| {
        let program = compile_merged(context, &problem);
        finish(context, program)
    });
    context.model.extrema = shared;
    compiled
}

/// The hull of each unknown must be that of its range in this problem.
fn compile_merged<B: Backend>(context: &mut Context<B>, problem: &Minimisation) -> Program<B> {
    let (mut program, semi_infinite) = presolved(context, problem);

    let model = &context.model;
    let mut read = model.graph.variables_of(&[vec![program.cost], program.constraint.expressions()].concat());
    read.extend(presolve::free_variables(&model.graph, &program.quantified));
    let named = model.extrema.iter().filter(|extremum| read.contains(&extremum.value));
    let mut extrema: Vec<_> = named.map(|extremum| (extremum.clone(), None)).collect();
    extrema.extend(semi_infinite.into_iter().map(|constraint| (constraint.violation, Some(constraint.relation))));
    let lower: Vec<_> = extrema.into_iter().map(|(own, relation)| compile_lower(context, own, relation)).collect();

    // Every variable that is read, and is neither an unknown nor an inner optimum, is a parameter.
    read.extend(lower.iter().flat_map(|LowerProgram { program, .. }| &program.variables[program.parameters.clone()]));
    read.retain(|&variable| lower.iter().all(|own| own.extremum.value != variable));
    for variable in problem.bindings.iter().map(|binding| binding.variable).chain(read) {
        add_side(&mut program, variable);
    }
    program.parameters = program.unknowns()..program.variables.len();
    lower.into_iter().for_each(|own| add_inner_optimum(&mut program, context, own));
    program.propagated = propagated_formula(&program, &mut context.model.graph);
    differentiate(&mut program, &mut context.model.graph);
    if program.domains.iter().any(|domain| !domain.outer.is_bounded())
        && hull(&context.model, program.cost).0.lo().is_infinite()
    {
        program.squares = algebra::as_squares(&mut context.model, program.cost, &context.work);
    }
    program
}

/// The program without its sides and inner optima, and the semi-infinite constraints taken out of it.
fn presolved<B: Backend>(context: &mut Context<B>, problem: &Minimisation) -> (Program<B>, Vec<SemiInfinite>) {
    let mut conjuncts = problem.constraint.conjuncts().to_vec();
    let domains = problem.bindings.iter().map(|binding| domain(&mut context.model, binding, &mut conjuncts)).collect();
    let cost = with_plain_entropies(context, problem.cost);
    let (plain, mut quantified): (Vec<_>, Vec<_>) = conjuncts.into_iter().partition(Formula::is_quantifier_free);
    let touching: Vec<_> = quantified.extract_if(.., |formula| logic::touches(context, formula)).collect();
    let semi_infinite = presolve::extract_semi_infinite(context, &mut quantified);
    quantified.extend(touching);
    let bounded = |part: Formula| part.map_expressions(&mut |node| with_plain_entropies(context, node));
    let mut plain: Vec<_> = plain.into_iter().map(bounded).collect();
    let equation_count = plain.iter().filter(|part| matches!(part, Formula::Compare(_, Relation::Equal))).count();
    if equation_count > 1 && context.model.relaxation.is_none() {
        algebra::drop_redundant_equations(&context.model, &mut plain, &context.work);
    }
    let exact_equations = presolve::extract_paired_inequalities(&mut plain);
    let program = Program {
        variables: Vec::new(),
        side_of: FxHashMap::default(),
        domains,
        bindings: problem.bindings.clone(),
        parameters: 0..0,
        cost,
        parts: problem.parts.clone(),
        epigraph: None,
        constraint: Formula::all(plain.into_iter().chain(equations(&exact_equations))),
        quantified: context.model.demanded(&Formula::all(quantified)),
        propagated: Formula::TRUE,
        slack: context.model.relaxation,
        exact_equations,
        inner: Vec::new(),
        gradient: Vec::new(),
        pieces: Vec::new(),
        squares: None,
        structure: Structure::default(),
    };
    (program, semi_infinite)
}

fn with_plain_entropies<B: Backend>(context: &mut Context<B>, node: NodeId) -> NodeId {
    let gathered = presolve::gather_logarithms(&mut context.model, node);
    presolve::bound_entropies(context, gathered)
}

fn equations(nodes: &[NodeId]) -> impl Iterator<Item = Formula> {
    nodes.iter().map(|&node| Formula::Compare(node, Relation::Equal))
}

/// The domain of a binding. Bounds that a constant domain cannot stand for are added to the constraints.
fn domain<B: Backend>(model: &mut Model, binding: &Binding, constraints: &mut Vec<Formula>) -> Domain<B> {
    let variable = model.variable(binding.variable);
    let (outer, inner, integer) = (variable.hull.cast(), model.inner(binding), variable.integer);
    let is_constant = if integer { inner == outer } else { model.is_inhabited(binding) };
    if is_constant {
        return Domain { outer, inner, integer };
    }
    let variable = model.graph.variable(binding.variable);
    for (bound, relation) in [(binding.lower, Relation::GreaterEqual), (binding.upper, Relation::LessEqual)] {
        constraints.extend(bound.map(|bound| Formula::Compare(model.graph.sub(variable, bound), relation)));
    }
    Domain { outer, inner: outer, integer }
}

fn compile_lower<B: Backend>(
    context: &mut Context<B>,
    extremum: Extremum,
    semi_infinite: Option<Relation>,
) -> LowerProgram<B> {
    let cost = presolve::to_minimise(&mut context.model.graph, extremum.sense, extremum.body);
    let problem = Minimisation::new(extremum.bindings.clone(), extremum.condition.clone(), cost);
    compile_level(context, problem, |context, program| {
        // At a feasible point a strict body is defined for all its variables, though not for any merged into them.
        let is_strict = extremum.is_strict && program.unknowns() == extremum.bindings.len();
        let is_unconstrained = program.constraint == Formula::TRUE
            && program.quantified == Formula::TRUE
            && program.inner.is_empty()
            && program.domains.iter().all(|domain| !domain.inner.is_empty())
            && (is_strict || hull_in(context, program.cost).1 >= Regularity::Defined);
        LowerProgram { extremum, semi_infinite, program, is_unconstrained }
    })
}

pub fn add_side<B: Backend>(program: &mut Program<B>, variable: VariableId) -> usize {
    *program.side_of.entry(variable).or_insert_with(|| {
        program.variables.push(variable);
        program.variables.len() - 1
    })
}

fn add_inner_optimum<B: Backend>(outer: &mut Program<B>, context: &mut Context<B>, lower: LowerProgram<B>) {
    let LowerProgram { extremum: Extremum { value, sense, bindings, .. }, semi_infinite, program, is_unconstrained } =
        lower;
    let side = add_side(outer, value);
    let parameters = &program.variables[program.parameters.clone()];
    let arguments: Vec<usize> = parameters.iter().map(|parameter| outer.side_of[parameter]).collect();
    let sample_count = if !program.inner.is_empty() {
        // The inner cost at a sample would be an inner optimum again.
        0
    } else if !is_unconstrained || context.tape(&[program.cost]).has_states() {
        COSTLY_SAMPLES
    } else {
        // A minimax point in n dimensions balances up to n + 1 samples; as many again let them be exchanged.
        let dimension = arguments.iter().filter(|&&side| side < outer.unknowns()).count();
        (2 * (dimension + 1)).min(MAX_SAMPLES)
    };

    let model = &mut context.model;
    let value_node = model.graph.variable(value);
    let minimum = presolve::to_minimise(&mut model.graph, sense, value_node);
    let pieces = presolve::pieces_of_minimum(&mut model.graph, program.cost);
    let unknowns = &program.variables[..program.unknowns()];
    let samples = (0..sample_count).map(|_| add_sample(outer, model, unknowns, minimum, &pieces)).collect();

    let sign = if sense == Sense::Minimize { 1.0 } else { -1.0 };
    let is_adversarial =
        semi_infinite.is_some() || presolve::monotone_direction(&model.graph, outer.cost, value) == Some(-sign);
    let is_stated = semi_infinite.is_none() && !is_auxiliary(model, value);
    let names = bindings.iter().filter(|_| is_stated).map(|own| model.variable(own.variable).name.clone()).collect();
    let program = Arc::new(program);
    outer.inner.push(InnerOptimum {
        program,
        side,
        sign,
        arguments,
        semi_infinite,
        is_unconstrained,
        is_adversarial,
        samples,
        names,
    });
}

/// Adds sides for a copy of the inner unknowns, with the cut `minimum <= piece(copy)` for each piece of the inner cost.
fn add_sample<B: Backend>(
    outer: &mut Program<B>,
    model: &mut Model,
    unknowns: &[VariableId],
    minimum: NodeId,
    pieces: &[NodeId],
) -> Sample {
    let first = outer.variables.len();
    let mut copies = FxHashMap::default();
    for &original in unknowns {
        let copy = model.add_variable("sample", false);
        add_side(outer, copy);
        copies.insert(original, model.graph.variable(copy));
    }
    let cut = |&piece: &NodeId| {
        let at_sample = model.graph.substitute(piece, |variable| copies.get(&variable).copied());
        model.graph.sub(minimum, at_sample)
    };
    Sample { sides: first..outer.variables.len(), cuts: pieces.iter().map(cut).collect() }
}

fn propagated_formula<B: Backend>(program: &Program<B>, graph: &mut Graph) -> Formula {
    let mut parts = match program.slack {
        Some(slack) => equations(&program.exact_equations).chain([program.constraint.relaxed(graph, slack)]).collect(),
        None => vec![program.constraint.clone()],
    };
    for inner in &program.inner {
        let cuts = inner.samples.iter().flat_map(|sample| &sample.cuts);
        parts.extend(cuts.map(|&cut| Formula::Compare(cut, Relation::LessEqual)));
        if let Some(relation) = inner.semi_infinite {
            parts.push(Formula::Compare(graph.variable(program.variables[inner.side]), relation));
        }
    }
    Formula::all(parts)
}

/// Fills in the symbolic gradients, if the cost has them.
pub fn differentiate<B: Backend>(program: &mut Program<B>, graph: &mut Graph) {
    let unknowns = &program.variables[..program.unknowns()];
    if !program.inner.is_empty() || unknowns.len() * graph.reachable(&[program.cost]).len() > MAX_GRADIENT_NODES {
        return;
    }
    let pieces = presolve::pieces_of_minimum(graph, program.cost);
    let mut gradient_of =
        |node| unknowns.iter().map(|&unknown| graph.derivative(node, unknown)).collect::<Option<Vec<_>>>();
    program.gradient = gradient_of(program.cost).unwrap_or_default();
    if !program.gradient.is_empty() {
        let pieces = pieces.into_iter().map(|value| Some(Piece { value, gradient: gradient_of(value)? }));
        program.pieces = pieces.collect::<Option<_>>().unwrap_or_default();
    }
}

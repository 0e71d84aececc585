//! Tests of every reader, through the model that a text is lowered to.

mod algebra;
mod fixes;
mod fuzz;
mod language;
mod limits;
mod messages;
mod minibex;
mod notation;
mod statements;
mod stored;

use std::hash::{BuildHasher, Hash};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::{Error, Inputs, expand, print, read};
use crate::interval::Binary;
use crate::model::problem::Problem;
use crate::model::{Binding, Formula, Graph, Model, Node, NodeId, Task};

fn project_path(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn stored(name: &str) -> String {
    std::fs::read_to_string(project_path("tests/stored").join(name)).unwrap()
}

fn lowered(problem: &Problem) -> Result<Model, Error> {
    let files = [("readings.txt".to_owned(), include_bytes!("../../../tests/stored/readings.txt").to_vec())];
    crate::rewrite::lower(&expand(problem, &Inputs { files: files.into(), ..Inputs::default() })?)
}

fn try_model(text: &str) -> Result<Model, Error> {
    lowered(&read(text, None)?)
}

#[track_caller]
fn model(text: &str) -> Model {
    try_model(text).unwrap_or_else(|error| panic!("{}", error.render("text", text)))
}

/// The text is refused at `line:column`, for a cause that holds `words`.
#[track_caller]
fn assert_refused(text: &str, place: &str, words: &str) {
    let shown: String = text.chars().take(200).collect();
    let Err(error) = try_model(text) else { panic!("accepted: {shown}") };
    assert!(error.to_string().starts_with(place) && error.message().contains(words), "{shown}\ngave {error}");
}

/// Both texts mean the same, and so do their conversions.
#[track_caller]
fn assert_same(text: &str, reference: &str) {
    let found = meaning(&model(text));
    let problem = read(text, None).unwrap();
    assert_eq!(found, meaning(&model(reference)), "{text}\nreads as\n{}", print(&problem));
    assert_round_trips(&problem);
}

/// Written as `.bw` or as JSON, the problem reads back as the same tree, with the same meaning.
#[track_caller]
fn assert_round_trips(problem: &Problem) {
    let (text, json) = (print(problem), problem.to_json());
    let outcome = |problem: &Problem| lowered(problem).ok().map(|model| meaning(&model));
    let expected = outcome(problem);
    for (written, name) in [(&text, "converted.bw"), (&json, "converted.json")] {
        let again = read(written, Some(name)).unwrap_or_else(|error| panic!("{}", error.render(name, written)));
        assert_eq!(again.to_json(), json, "through\n{written}");
        assert_eq!(outcome(&again), expected, "through\n{written}");
    }
}

/// All that solvers see of a model, whatever the order in which its nodes and variables were made.
fn meaning(model: &Model) -> String {
    let mut writer = Writer { model, digests: FxHashMap::default() };
    let mut lines = vec![writer.bindings(&model.unknowns), writer.formula(&model.constraint)];
    lines.push(format!("{} {:?} {:?} {:?}", model.task.name(), model.precision, model.relaxation, model.plot));
    match &model.task {
        Task::Optimum(goal) => {
            lines.push(format!("{:?} {:?} {}", goal.sense, goal.absolute_gap, writer.node(goal.cost)))
        }
        Task::Front(front) => lines.extend(front.costs.iter().map(|&cost| writer.node(cost))),
        Task::Range(range) => {
            lines.extend(
                range.bindings.iter().map(|(own, modality)| format!("{modality:?} {}", writer.bindings(&[*own]))),
            );
            lines.push(writer.node(range.expression));
        }
        Task::Monitor(monitor) => {
            lines.push(format!("{} {:?}", monitor.file, monitor.windows));
            let measures = monitor.measures.iter();
            lines.extend(
                measures
                    .map(|own| format!("{} {} {}", own.column, writer.node(own.relative), writer.node(own.absolute))),
            );
        }
        _ => {}
    }
    for inner in &model.extrema {
        let (bindings, condition) = (writer.bindings(&inner.bindings), writer.formula(&inner.condition));
        lines.push(format!("{:?} {bindings} {condition} {}", inner.sense, writer.node(inner.body)));
    }
    if let Some(dynamics) = &model.dynamics {
        lines.extend([&[dynamics.time], &dynamics.parameters[..], &dynamics.inputs].map(|own| writer.bindings(own)));
        lines.push(writer.formula(&dynamics.initial));
        for branch in dynamics.states.iter().flat_map(|state| &state.branches) {
            lines.push(format!("{} {}", writer.formula(&branch.guard), writer.node(branch.value)));
        }
        for seen in &dynamics.observations {
            lines.push(format!(
                "{} {} {}",
                writer.node(seen.earliest),
                writer.node(seen.latest),
                writer.formula(&seen.formula)
            ));
        }
    }
    lines.join("\n")
}

struct Writer<'a> {
    model: &'a Model,
    digests: FxHashMap<NodeId, String>,
}

impl Writer<'_> {
    /// A short expression in full, and a long one as its hash.
    fn node(&mut self, root: NodeId) -> String {
        let graph: &Graph = &self.model.graph;
        for id in graph.reachable(&[root]) {
            let mut operands: Vec<_> = graph.node(id).operands().iter().map(|own| self.digests[own].clone()).collect();
            if let Node::Binary(Binary::Add | Binary::Mul | Binary::Min | Binary::Max | Binary::Hypot, ..) =
                graph.node(id)
            {
                operands.sort();
            }
            let head = match graph.node(id) {
                Node::Constant(_) => graph.exact(id).map_or(format!("{:?}", graph.enclosure(id)), ToString::to_string),
                Node::Variable(own) => format!("{:?}", self.model.variable(*own)),
                Node::Unary(operator, _) => format!("{operator:?}"),
                Node::Binary(operator, ..) => format!("{operator:?}"),
                Node::Test(relation, _) => format!("{relation:?}"),
                Node::Select(_) => "if".to_owned(),
                Node::State(state, _) => format!("state{state}"),
            };
            let text = format!("{head}({})", operands.join(","));
            self.digests.insert(id, if text.len() > 400 { hash(&text) } else { text });
        }
        self.digests[&root].clone()
    }

    fn bindings(&mut self, bindings: &[Binding]) -> String {
        let each = |own: &Binding| {
            let ends = [own.lower, own.upper].map(|end| end.map(|end| self.node(end)));
            format!("{:?} in {ends:?};", self.model.variable(own.variable))
        };
        bindings.iter().map(each).collect()
    }

    fn formula(&mut self, formula: &Formula) -> String {
        let head = match formula {
            Formula::Compare(node, relation) => format!("{} {relation:?}", self.node(*node)),
            Formula::And(_) => "and".to_owned(),
            Formula::Or(_) => "or".to_owned(),
            Formula::AtLeast(count, _) => format!("atleast {count}"),
            Formula::Quantified(quantifier, bindings, _) => format!("{quantifier:?} {}", self.bindings(bindings)),
        };
        format!("{head}[{}]", formula.parts().iter().map(|part| self.formula(part)).collect::<Vec<_>>().join(", "))
    }
}

fn hash(value: &impl Hash) -> String {
    std::hash::BuildHasherDefault::<std::hash::DefaultHasher>::default().hash_one(value).to_string()
}

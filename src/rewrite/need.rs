//! Where an expression needs the value of one of its parts.

use rustc_hash::FxHashMap;

use crate::interval::Binary;
use crate::model::{Formula, Graph, Node, NodeId, Relation};

/// For each part, an expression that is 1 where the root needs its value and -1 where no branch leads to it. It is
/// undefined only where a condition on the way is, and so the root too. An `if` whose condition does not count as one
/// that `protects` needs both its branches.
pub fn needs(
    graph: &mut Graph,
    root: NodeId,
    parts: &[NodeId],
    protects: impl Fn(&Graph, NodeId) -> bool,
) -> Vec<NodeId> {
    let mut needs: FxHashMap<NodeId, Option<NodeId>> = parts.iter().map(|&part| (part, None)).collect();
    let mut leading = Vec::new();
    for id in graph.reachable(&[root]) {
        if graph.node(id).operands().iter().any(|operand| needs.contains_key(operand)) {
            needs.entry(id).or_default();
            leading.push(id);
        }
    }
    let [yes, no] = [1.0, -1.0].map(|value| graph.number(value));
    needs.insert(root, Some(yes));
    for id in leading.into_iter().rev() {
        let (need, node) = (needs[&id].unwrap_or(no), graph.node(id).clone());
        for (place, operand) in node.operands().into_iter().enumerate() {
            let Some(known) = needs.get_mut(&operand) else { continue };
            let through = match node {
                Node::Select([condition, ..]) if place > 0 && protects(graph, condition) => {
                    let [then, otherwise] = if place == 1 { [yes, no] } else { [no, yes] };
                    let is_taken = graph.select(condition, then, otherwise);
                    graph.if_positive(need, is_taken, no)
                }
                _ => need,
            };
            *known = Some(match *known {
                Some(other) if other != yes && through != yes => graph.binary(Binary::Max, other, through),
                Some(_) => yes,
                None => through,
            });
        }
    }
    parts.iter().map(|part| needs[part].unwrap_or(no)).collect()
}

/// The formula, or that the need is absent.
pub fn where_needed(graph: &Graph, need: NodeId, formula: Formula) -> Formula {
    if formula == Formula::TRUE || graph.is(need, 1.0) {
        return formula;
    }
    Formula::any([Formula::Compare(need, Relation::Less), formula])
}

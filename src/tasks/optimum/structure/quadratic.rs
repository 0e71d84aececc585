//! A quadratic form as a sum of squares, after a shift by its least eigenvalue if it is not convex.
//!
//! For any matrix `R`, `x·Qx = |Rx|² + x·Ex` with `E = Q - RᵀR`. Floating point finds `R` as the Cholesky factor of the
//! shifted `Q`, and intervals enclose `E`. For any positive `t`, `|2·x_i·x_j| <= x_i²·t_i/t_j + x_j²·t_j/t_i`; so as in
//! Gershgorin's theorem `x·Ex = Σ e_i·x_i²`, with each `e_i` within `Σ |E_ij|·t_i/t_j` of `E_ii`, summed over `j != i`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::found::{Ranges, Structure};
use crate::eval::Work;
use crate::guess::factor::{cholesky, least_shift};
use crate::interval::{Binary, Interval, Matrix, Tight, Unary};
use crate::model::{Graph, Node, NodeId};
use crate::rewrite::components::components;
use crate::rewrite::presolve::scaled_terms;
use crate::tasks::optimum::tuning::{
    MAX_KEPT_PRODUCTS, MAX_QUADRATIC_SIZE, MAX_QUADRATIC_TERMS, MAX_SHIFT_ERROR, MIN_COMPLETED_PIVOT,
};

/// An expression and its constant factor.
type Term = (NodeId, NodeId);

/// A term of a sum that is a product of two sums.
struct Product {
    term: Term,
    operands: [Vec<Term>; 2],
    is_square: bool,
}

/// Restates the quadratic forms in the `roots`, which come with the sides that count, and in the other `sums`. The
/// unknowns of a form may be any expressions.
pub fn complete_squares(
    graph: &mut Graph,
    ranges: &Ranges,
    roots: &[(NodeId, f64)],
    sums: &[NodeId],
    structure: &mut Structure,
    work: &Work,
) {
    let (mut fuel, mut seen) = (MAX_QUADRATIC_TERMS, FxHashSet::default());
    for (sum, side) in roots.iter().copied().chain(sums.iter().map(|&sum| (sum, 0.0))) {
        let Some((products, others)) = split_terms(graph, sum, &mut fuel) else { return };
        let (mut replaced, mut forms) = (Vec::new(), Vec::new());
        for group in coupled(graph, &products) {
            let is_positive = |product: &&Product| constant(graph, product.term.1).lo() > 0.0;
            let is_plain = group.iter().all(|own| own.is_square && is_positive(own) == is_positive(&group[0]));
            if is_plain || !seen.insert((side as i8, group.iter().map(|own| own.term).collect::<Vec<_>>())) {
                continue;
            }
            let Some(form) = Form::new(graph, &group, &others, &mut fuel) else { continue };
            let Some((squares, is_shifted)) = form.as_squares(graph, ranges, side, work) else { continue };
            let is_large = side != 0.0 && group.len() > MAX_KEPT_PRODUCTS;
            if !is_large {
                let written = add_terms(graph, &form.terms);
                structure.identities.push(graph.sub(written, squares));
            }
            // A bound on a sum of squares confines each of them.
            if is_large || side != 0.0 && !is_shifted {
                replaced.extend(form.terms);
                forms.push(squares);
            }
        }
        if !forms.is_empty() {
            let replaced: FxHashSet<Term> = replaced.into_iter().collect();
            let mut kept: Vec<_> = products.iter().map(|product| product.term).chain(others).collect();
            kept.retain(|term| !replaced.contains(term));
            let rest = add_terms(graph, &kept);
            structure.restated.insert(sum, forms.into_iter().fold(rest, |sum, form| graph.add(sum, form)));
        }
    }
}

fn constant(graph: &Graph, node: NodeId) -> Interval<Tight> {
    graph.enclosure(node).expect("a factor is a constant")
}

fn add_terms(graph: &mut Graph, terms: &[Term]) -> NodeId {
    let zero = graph.number(0.0);
    terms.iter().fold(zero, |sum, &(term, factor)| {
        let multiple = graph.mul(factor, term);
        graph.add(sum, multiple)
    })
}

/// The products among the terms of a sum, and the other terms. `None` once the fuel has run out.
fn split_terms(graph: &mut Graph, sum: NodeId, fuel: &mut usize) -> Option<(Vec<Product>, Vec<Term>)> {
    let (mut products, mut others) = (Vec::new(), Vec::new());
    for term in scaled_terms(graph, sum) {
        *fuel = fuel.checked_sub(1)?;
        let (operands, is_square) = match *graph.node(term.0) {
            Node::Unary(Unary::Sqr, x) => ([x, x], true),
            Node::Binary(Binary::Mul, a, b) if !super::found::is_sum(graph, term.0) => ([a, b], false),
            _ => {
                others.push(term);
                continue;
            }
        };
        let operands = operands.map(|operand| scaled_terms(graph, operand));
        *fuel = fuel.checked_sub(operands[0].len() + operands[1].len())?;
        products.push(Product { term, operands, is_square });
    }
    Some((products, others))
}

impl Product {
    fn unknowns<'a>(&'a self, graph: &'a Graph) -> impl Iterator<Item = NodeId> + 'a {
        self.operands.iter().flatten().map(|term| term.0).filter(|&node| graph.enclosure(node).is_none())
    }
}

/// The products, in groups that share no unknown.
fn coupled<'a>(graph: &Graph, products: &'a [Product]) -> Vec<Vec<&'a Product>> {
    let mut places = FxHashMap::default();
    let mut place = |node| {
        let next = places.len();
        *places.entry(node).or_insert(next)
    };
    let items: Vec<Vec<usize>> = products.iter().map(|own| own.unknowns(graph).map(&mut place).collect()).collect();
    let groups = components(places.len(), &items).into_iter();
    groups.map(|group| group.items.iter().map(|&item| &products[item]).collect()).collect()
}

/// The sum of `terms` is `x·Qx`, where `x` is the unknowns and then 1.
struct Form {
    unknowns: Vec<NodeId>,
    matrix: Matrix<Interval<Tight>>,
    terms: Vec<Term>,
}

impl Form {
    /// Of the products, and of those `others` that are multiples of their unknowns.
    fn new(graph: &Graph, products: &[&Product], others: &[Term], fuel: &mut usize) -> Option<Self> {
        let (mut unknowns, mut places) = (Vec::new(), FxHashMap::default());
        for node in products.iter().flat_map(|product| product.unknowns(graph)) {
            places.entry(node).or_insert_with(|| {
                unknowns.push(node);
                unknowns.len() - 1
            });
        }
        let size = Some(unknowns.len()).filter(|&size| size <= MAX_QUADRATIC_SIZE)?;
        let entries: usize = products.iter().map(|own| own.operands[0].len() * own.operands[1].len()).sum();
        *fuel = fuel.checked_sub((entries + size * size + others.len()) / 8)?;
        let (mut matrix, mut terms) = (Matrix::zeros(size + 1, size + 1), Vec::new());
        let mut add = |i: usize, j: usize, value: Interval<Tight>| {
            matrix[(i, j)] += value * 0.5;
            matrix[(j, i)] += value * 0.5;
        };
        let entry = |&(node, factor): &Term| match places.get(&node) {
            Some(&place) => (place, constant(graph, factor)),
            None => (size, constant(graph, factor) * constant(graph, node)),
        };
        for Product { term, operands: [left, right], .. } in products {
            for (i, a) in left.iter().map(entry) {
                right.iter().map(entry).for_each(|(j, b)| add(i, j, constant(graph, term.1) * a * b));
            }
            terms.push(*term);
        }
        for term in others.iter().filter(|term| places.contains_key(&term.0)) {
            add(places[&term.0], size, constant(graph, term.1));
            terms.push(*term);
        }
        Some(Self { unknowns, matrix, terms })
    }

    /// The factor of the matrix after the least shift that makes it convex, in units of the domain's widths. `None`
    /// unless the chords of the squares that this takes off would err less than McCormick's planes.
    fn shifted_factor(&self, matrix: &Matrix<f64>, ranges: &Ranges, work: &Work) -> Option<Matrix<f64>> {
        let size = self.unknowns.len();
        let widths: Vec<_> = self.unknowns.iter().map(|node| ranges[node].width()).collect();
        let diagonal: Vec<_> = widths.iter().map(|width| (width * width).recip()).collect();
        let products = (0..size).flat_map(|i| (0..i).map(move |j| (i, j))).filter(|&place| matrix[place] != 0.0);
        (products.clone().count() > size && diagonal.iter().all(|entry| entry.is_normal())).then_some(())?;
        let of_planes: f64 = products.map(|(i, j)| 2.0 * matrix[(i, j)].abs() * widths[i] * widths[j]).sum();
        let shift = Some(least_shift(matrix, &diagonal, work))
            .filter(|shift| shift * (size as f64) < MAX_SHIFT_ERROR * of_planes)?;
        cholesky(matrix, size, &|i| shift * diagonal[i], work)
    }

    /// The form as squares that bound it on this side, if it is convex that way or a shift pays;
    /// and whether it was shifted.
    fn as_squares(&self, graph: &mut Graph, ranges: &Ranges, side: f64, work: &Work) -> Option<(NodeId, bool)> {
        let size = self.unknowns.len();
        let sign = if side == 0.0 || size == 1 { self.matrix[(0, 0)].mid().signum() } else { side };
        let matrix = self.matrix.map(|entry| entry * sign);
        let middle = matrix.mid();
        // A definite form keeps a little for `e`, to outweigh the rounding errors. A singular one needs as much more.
        let margin = 4.0 * f64::EPSILON * (size * size) as f64;
        let by_margin = |margin: f64| cholesky(&middle, size, &|i| margin * middle[(i, i)].abs(), work);
        let unshifted = by_margin(-margin).or_else(|| by_margin(margin));
        let is_shifted = unshifted.is_none();
        let mut factor = unshifted.or_else(|| (side != 0.0).then(|| self.shifted_factor(&middle, ranges, work))?)?;
        let scales: Vec<f64> =
            (0..size).map(|i| (0..=i).map(|k| factor[(k, i)] * factor[(k, i)]).sum::<f64>().sqrt()).collect();
        if (0..size).any(|i| factor[(i, i)] < MIN_COMPLETED_PIVOT * scales[i]) {
            (0..size).for_each(|k| factor[(k, size)] = 0.0);
        }
        (scales.iter().all(|scale| scale.is_normal()) && factor.entries().iter().all(|own| own.is_finite()))
            .then_some(())?;

        let (mut error, mut parts) = (matrix, Vec::new());
        let nodes = [&self.unknowns[..], &[graph.number(1.0)]].concat();
        for k in 0..size {
            let row: Vec<_> = factor.row(k).iter().copied().enumerate().filter(|entry| entry.1 != 0.0).collect();
            for &(i, a) in &row {
                row.iter().for_each(|&(j, b)| error[(i, j)] -= Interval::point(a) * b);
            }
            work.add(row.len() * row.len());
            let base: Vec<_> = row.iter().map(|&(i, entry)| (nodes[i], graph.number(entry))).collect();
            let base = add_terms(graph, &base);
            parts.push((graph.unary(Unary::Sqr, base), Interval::ONE));
        }
        let mut offset = error[(size, size)];
        for (i, &node) in self.unknowns.iter().enumerate() {
            let weighted = |j: usize| Interval::point(error[(i, j)].mag()) * scales[i] / Interval::point(scales[j]);
            let radius = (0..size).filter(|&j| j != i).map(weighted).sum::<Interval<Tight>>().hi();
            let (square, half_linear) = (error[(i, i)] + Interval::new(-radius, radius), error[(i, size)]);
            if square.lo() > 0.0 && !ranges[&node].is_bounded() && half_linear != Interval::ZERO {
                // A linear term of its own, however small, would have no bound.
                let centre = Some(half_linear / square).filter(|centre| centre.is_bounded())?;
                let centre = graph.enclosed(centre);
                let base = graph.add(node, centre);
                parts.push((graph.unary(Unary::Sqr, base), square));
                offset -= half_linear.sqr() / square;
            } else {
                parts.extend([(graph.unary(Unary::Sqr, node), square), (node, half_linear * 2.0)]);
            }
        }
        parts.push((nodes[size], offset));
        parts.iter().all(|part| part.1.is_bounded() && !part.1.is_empty()).then_some(())?;
        let terms: Vec<_> = parts.into_iter().map(|(node, factor)| (node, graph.enclosed(factor * sign))).collect();
        Some((add_terms(graph, &terms), is_shifted))
    }
}

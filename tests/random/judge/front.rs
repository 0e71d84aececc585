//! Fronts of two costs: each design is as good as it says, and nothing passes the bound.

use super::{Judge, expect};
use crate::claims::{Checked, bounds, list, sides};
use crate::draw::pick;
use crate::oracle::{Oracle, Truth};
use crate::problem::Task;

/// The designs of one result that are tried.
const MOST_DESIGNS: usize = 4;

/// Less is better. Costs that are at least no vector of the bound are at most one of these, whose first entries rise.
fn corners(mut bound: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
    bound.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let (mut corners, mut second) = (Vec::new(), f64::INFINITY);
    for vector in bound {
        corners.push([vector[0].next_down(), second]);
        second = second.min(vector[1].next_down());
    }
    corners.push([f64::INFINITY, second]);
    corners
}

impl Judge<'_, '_> {
    pub fn front(&mut self) -> Checked {
        let (relation, sign) = if self.problem.task == Task::Minimize { ("<=", 1.0) } else { (">=", -1.0) };
        let signed = |costs: [f64; 2]| costs.map(|cost| sign * cost);
        let meets = |oracle: &mut Oracle, costs: [f64; 2]| oracle.is_solution(&mut |it| it.goals_are(relation, &costs));
        let (designs, mut samples, mut checked) = (list(&self.result["attained"]), self.samples(), 0);
        for design in self.rng.choose_multiple(designs, MOST_DESIGNS) {
            let (costs, point) = (bounds(&design["costs"]), sides(&design["point"]));
            let found = self.oracle.afresh().somewhere_in(&point, &mut |oracle| meets(oracle, costs));
            checked += expect(found, || format!("{point:?} holds no feasible point as good as {costs:?}"))?;
            samples.push(self.point_in(&point, |rng, x| x + pick(rng, &[-0.1, -0.01, 0.01, 0.1])));
        }
        let corners = corners(list(&self.result["bound"]).iter().map(bounds).map(signed).collect());
        for point in &samples {
            let mut reaches = |corner| self.oracle.afresh().at(point, |oracle| meets(oracle, signed(corner)));
            // Of the corners that its first cost reaches, the first asks the least of its second.
            let place = corners.partition_point(|corner| reaches([corner[0], f64::INFINITY]) != Truth::TRUE);
            let corner = corners[place.min(corners.len() - 1)];
            checked += expect(reaches(corner).not(), || format!("{point:?} is as good as {:?}", signed(corner)))?;
        }
        Ok(checked)
    }
}

//! Pavings, roots and `narrow`: no solution is lost, and none is invented.

use super::{Judge, Point, expect, may_hold, no_test};
use crate::claims::{Checked, Sides, boxes, cover, ensure, list, sides};
use crate::draw::pick;
use crate::oracle::{Real, Truth};
use crate::term::{Op, Term, join};

impl Judge<'_, '_> {
    pub fn set(&mut self) -> Checked {
        let (result, mut checked) = (self.result, 0);
        for point in self.points_in(&boxes(&result["boxes"]["inner"]), |_, x| x) {
            checked += expect(self.solves(&point), || format!("an inner box holds {point:?}"))?;
        }
        let (cover, hull) = (cover(result).expect("a set"), sides(&result["hull"]));
        let mut samples = self.samples();
        samples.extend(self.points_in(&cover, |rng, x| pick(rng, &[x.next_down(), x.next_up()])));
        for point in &samples {
            if !cover.iter().any(|it| may_hold(it, point)) || result["task"] != "roots" && !may_hold(&hull, point) {
                checked += expect(self.solves(point).not(), || format!("{point:?} is lost"))?;
            }
        }
        let unique: Vec<_> = list(&result["roots"]).iter().filter(|root| root["unique"] == true).collect();
        for root in unique.iter().take(8) {
            checked += self.unique_root(&sides(&root["box"]), &sides(&root["isolation"]), &samples)?;
        }
        let holders = |point: &Point| unique.iter().filter(|root| may_hold(&sides(&root["box"]), point)).count();
        for point in samples.iter().filter(|point| holders(point) > 1) {
            checked += expect(self.solves(point).not(), || format!("{point:?} is counted twice"))?;
        }
        Ok(checked)
    }

    fn unique_root(&mut self, root: &Sides, isolation: &Sides, samples: &[Point]) -> Checked {
        let found = self.oracle.afresh().somewhere_in(root, &mut |oracle| oracle.is_solution(&mut no_test));
        let mut checked = expect(found, || format!("no root lies in {root:?}"))?;
        for point in samples.iter().filter(|point| may_hold(isolation, point) && !may_hold(root, point)) {
            checked += expect(self.solves(point).not(), || format!("{point:?} is a second root in {isolation:?}"))?;
        }
        // A root that is proved unique is a simple one, so a curved equation changes sign across its box.
        if let (&[side], [Term { op: Op::Compare("="), args }], None, []) =
            (&root[..], &self.problem.statements[..], self.problem.relax, &self.problem.params[..])
        {
            let residual = join(args[0].clone(), "-", args[1].clone());
            let [lo, hi] = side.map(|x| self.oracle.afresh().at(&[Real::of(x)], |it| it.value(&residual)?.sign()));
            let crosses = lo != hi || !lo.is_ok_and(|sign| sign.is_ne()) || found == Truth::TRUE;
            checked += ensure(crosses, || format!("no change of sign in {root:?}"))?;
        }
        Ok(checked)
    }
}

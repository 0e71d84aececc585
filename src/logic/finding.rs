//! What is found out about a formula on a box.

use smallvec::SmallVec;

use super::region::Region;
use crate::interval::Backend;
use crate::model::VariableId;

/// How a variable bears on a formula within a box. A variable without one has no bearing there.
#[derive(Clone, Copy, Debug)]
pub struct Influence {
    pub variable: VariableId,
    /// Unless set, it is proved that raising the variable never turns the formula from false to true.
    pub raising_helps: bool,
    /// The same for lowering it.
    pub lowering_helps: bool,
    /// A guess at its share in what is left undecided.
    pub blame: f64,
    /// A guess at its best value, from -1 for its lower bound to 1 for its upper.
    pub lean: f64,
}

#[derive(Clone, Debug)]
pub struct Finding<B: Backend> {
    pub holds: Region<B>,
    /// Where the formula does not hold, be it false or undefined.
    pub fails: Region<B>,
    pub influences: SmallVec<[Influence; 4]>,
    /// A guess at how well the formula holds at the centre, from -1 to 1.
    pub promise: f64,
}

impl<B: Backend> Finding<B> {
    pub fn settled(holds: bool) -> Self {
        let promise = if holds { 1.0 } else { -1.0 };
        Self { holds: Region::whole(holds), fails: Region::whole(!holds), influences: SmallVec::new(), promise }
    }

    /// The formula's truth, if that is the same on all of the box.
    pub fn truth(&self) -> Option<bool> {
        if self.fails.is_everywhere() { Some(false) } else { self.holds.is_everywhere().then_some(true) }
    }

    pub fn complement(mut self) -> Self {
        std::mem::swap(&mut self.holds, &mut self.fails);
        self.promise = -self.promise;
        for influence in &mut self.influences {
            std::mem::swap(&mut influence.raising_helps, &mut influence.lowering_helps);
            influence.lean = -influence.lean;
        }
        self
    }

    pub fn influence(&self, variable: VariableId) -> Option<&Influence> {
        self.influences.iter().find(|influence| influence.variable == variable)
    }

    /// Takes in the influences on a part, with which the formula grows.
    pub fn depend_on(&mut self, influences: &[Influence]) {
        for new in influences {
            let Some(known) = self.influences.iter_mut().find(|known| known.variable == new.variable) else {
                self.influences.push(*new);
                continue;
            };
            known.raising_helps |= new.raising_helps;
            known.lowering_helps |= new.lowering_helps;
            known.lean = 0.5 * (known.lean + new.lean);
            known.blame = known.blame.max(new.blame);
        }
    }
}

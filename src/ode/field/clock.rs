//! The times of a jump that the time alone sets off.

use crate::interval::{Binary, Interval, Tight};
use crate::model::constant::Constant;
use crate::model::{Graph, NodeId};

pub struct Clock {
    first: Constant,
    /// `None` if it ticks once.
    period: Option<Constant>,
    /// The tick that was last asked for, with its number.
    latest: (u64, Constant),
}

fn constant(graph: &Graph, node: NodeId) -> Constant {
    Constant { enclosure: graph.enclosure(node).unwrap_or(Interval::ENTIRE), exact: graph.exact(node).cloned() }
}

impl Clock {
    pub fn new(graph: &Graph, first: NodeId, period: Option<NodeId>) -> Self {
        let first = constant(graph, first);
        Self { latest: (0, first.clone()), first, period: period.map(|period| constant(graph, period)) }
    }

    /// The time of the next tick after so many; `None` if there is none. It is exact where the period is, so no error
    /// adds up, and ticks of two clocks can be told to coincide.
    pub fn tick(&mut self, count: u64) -> Option<&Constant> {
        if count == 0 {
            return Some(&self.first);
        }
        if self.latest.0 != count {
            let elapsed = Constant::enclosed((count as f64).into()).binary(Binary::Mul, self.period.as_ref()?)?;
            self.latest = (count, self.first.binary(Binary::Add, &elapsed)?);
        }
        Some(&self.latest.1)
    }

    /// The number of ticks up to a time, that time included; `None` if it is in doubt.
    pub fn count_until(&mut self, time: f64) -> Option<u64> {
        let periods = self.period.as_ref().map_or(0.0, |own| (time - self.first.enclosure.mid()) / own.enclosure.mid());
        let mut at = |count: u64| self.tick(count).map_or(Interval::<Tight>::point(f64::MAX), |tick| tick.enclosure);
        let least = periods as u64;
        (least..least.saturating_add(3))
            .find(|&count| (count == 0 || at(count - 1).hi() <= time) && time < at(count).lo())
    }
}

//! Seeded arguments, most of them hard, and the same on every target.

use super::table::Arguments;
use crate::interval::directed::power_of_two;
use crate::interval::kernel::{EXP_LIMIT, WAVE_LIMIT};
use crate::interval::{Backend, Interval};
use std::f64::consts::{FRAC_PI_2, LN_2, SQRT_2};

/// Edges of domains, of the range of doubles, and of the formulas that cover only part of it.
const EDGES: [f64; 22] = [
    0.0,
    0.0,
    1.0,
    1.0,
    0.5,
    2.0,
    10.0,
    1e22,
    SQRT_2,
    SQRT_2 - 1.0,
    f64::MIN_POSITIVE,
    f64::MAX,
    EXP_LIMIT,
    WAVE_LIMIT,
    // Where the exponential overflows, and where it vanishes.
    1024.0 * LN_2,
    1075.0 * LN_2,
    power_of_two(-500),
    power_of_two(500),
    power_of_two(512),
    power_of_two(48),
    power_of_two(53),
    // The double nearest to a multiple of pi/2 (Muller, Elementary Functions).
    6_381_956_970_095_103.0 * power_of_two(797),
];

pub struct Samples(pub fastrand::Rng);

impl Samples {
    /// `BOXWISE_SEED` gives other samples than the usual ones.
    pub fn new() -> Self {
        Self::seeded(std::env::var("BOXWISE_SEED").map_or(1788, |seed| seed.parse().expect("a whole number")))
    }

    pub fn seeded(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    pub fn between(&mut self, lo: f64, hi: f64) -> f64 {
        let share = self.0.u64(..1 << 53) as f64 * power_of_two(-53);
        (lo * (1.0 - share) + hi * share).clamp(lo, hi)
    }

    fn scaled(&mut self, least: i32, most: i32) -> f64 {
        self.between(1.0, 2.0) * power_of_two(self.0.i32(least..=most))
    }

    /// Up to two doubles away.
    pub fn near(&mut self, x: f64) -> f64 {
        let step = if self.0.bool() { f64::next_up } else { f64::next_down };
        (0..self.0.u32(..3)).fold(x, |x, _| step(x)).clamp(f64::MIN, f64::MAX)
    }

    pub fn number(&mut self) -> f64 {
        let size = match self.0.u32(..12) {
            0 | 1 => {
                let edge = EDGES[self.0.u32(..EDGES.len() as u32) as usize];
                self.near(edge)
            }
            2 => {
                let bits = self.0.u32(1..52);
                let multiple = self.0.u64(1..1 << bits) as f64 * FRAC_PI_2;
                self.near(multiple)
            }
            3 => f64::from(self.0.u32(..17)) / 2.0,
            4 => f64::from_bits(self.0.u64(..1 << 53) >> self.0.u32(..53)),
            5 => self.scaled(-1022, 1022),
            6 => self.scaled(-60, 60),
            7 => 1.0 + self.between(-1.0, 1.0) * self.scaled(-52, -2),
            _ => self.scaled(-4, 4),
        };
        if self.0.u32(..5) < 2 { -size } else { size }
    }

    pub fn interval<B: Backend>(&mut self) -> Interval<B> {
        let a = self.number();
        let b = match self.0.u32(..40) {
            0 => return Interval::EMPTY,
            1 => return Interval::ENTIRE,
            2 | 3 => f64::INFINITY,
            4 | 5 => f64::NEG_INFINITY,
            6..12 => a,
            12..16 => self.near(a),
            16..22 => a * (1.0 + self.scaled(-50, -1)),
            22..28 => a + self.between(-7.0, 7.0),
            _ => self.number(),
        };
        if a <= b { Interval::new(a, b) } else { Interval::new(b, a) }
    }

    pub fn arguments<B: Backend>(&mut self) -> Arguments<B> {
        [self.interval(), self.interval()]
    }

    /// A number of `x`, which is not empty: often an end, or a point where some operator is singular.
    pub fn inside<B: Backend>(&mut self, x: Interval<B>) -> f64 {
        let [lo, hi] = x.bounds().map(|bound| bound.clamp(f64::MIN, f64::MAX));
        let wish = match self.0.u32(..8) {
            0 => lo,
            1 => hi,
            2 => f64::from(self.0.i32(-1..=1)),
            3 => (self.between(lo, hi) / FRAC_PI_2).round() * FRAC_PI_2,
            4 => self.number(),
            _ => self.between(lo, hi),
        };
        wish.clamp(lo, hi)
    }

    /// Arguments that are not empty, and a point in them.
    pub fn box_and_point<B: Backend>(&mut self) -> (Arguments<B>, [f64; 2]) {
        loop {
            let arguments = self.arguments();
            if !arguments.iter().any(|side| side.is_empty()) {
                return (arguments, arguments.map(|side| self.inside(side)));
            }
        }
    }
}

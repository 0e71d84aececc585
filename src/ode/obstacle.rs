//! Why a set cannot be followed further.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// The right side of this state's equation may be undefined.
    Domain(usize),
    /// At some point no guard of this state holds.
    Gap(usize),
    /// The steps collapsed while the set was still thin, as they do near a blow-up.
    Escape,
    /// The enclosure is too wide for a step to be proved.
    Width,
    /// The steps are too short for the end ever to be reached.
    Stiffness,
    /// Jumps may follow each other without end, or too many may coincide.
    PileUp,
    /// The value that a jump gives this state may be undefined.
    Reset(usize),
}

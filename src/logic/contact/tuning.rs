//! The limits on the work that goes into contacts. They bear on what stays undecided, never on what is true.

// Bodies.

/// The most comparisons in a body. Each is evaluated on every cell of a blow-up.
pub const MAX_COMPARISONS: usize = 40;
/// How many kinks of one comparison are split into cases, whose number doubles with each.
pub const MAX_KINKS: usize = 3;

// Discovery.

/// The most points that are evaluated in one window.
pub const MAX_POINTS: usize = 256;
/// The most ties among them that are expanded, which costs a thousand evaluations.
pub const MAX_TIES: usize = 8;
/// The exact products for one window, which is searched without a pause: a few tenths of a second at most.
pub const MAX_DISCOVERY_PRODUCTS: usize = 100_000;
/// How many of a body's constants are tried as coordinates.
pub const MAX_CONSTANTS: usize = 12;
/// The most comparisons that each get a chart at one point.
pub const MAX_LEADERS: usize = 3;
/// The most charts. Every one is asked whether it is near each undecided box.
pub const MAX_CHARTS: usize = 32;
/// An enclosure at a point that holds zero and is wider than this shows a pole or an overflow, and no tie.
pub const MAX_TIE_WIDTH: f64 = 1e-6;
/// The relative error of a slope that comes from a factorisation in floating point.
pub const SLOPE_ERROR: f64 = 1e-11;
/// The relative error allowed to a slope that is no simple fraction. It then serves only to precondition.
pub const ROUGH_SLOPE_ERROR: f64 = 1e-3;
/// A chart is kept if it decides a box of this relative radius, on which only the leading terms count.
pub const TRIAL_RADIUS: f64 = 1e-12;

// Expansions.

/// By the number of coordinates, the degree of a remainder. The terms below it number some tens, or a few hundred.
pub fn remainder_degree(coordinates: usize, lowest_degree: usize) -> usize {
    match coordinates {
        0 | 1 => lowest_degree + spare_degrees(1),
        2 => 9,
        3 => 7,
        4 | 5 => 5,
        _ => 3,
    }
}
/// By the same number, how far that degree need exceed the leading terms'. More lets a chart reach further, which
/// spares the search the boxes on which a flat function is barely apart from zero.
pub fn spare_degrees(coordinates: usize) -> usize {
    if coordinates == 1 { 8 } else { 3 }
}
/// An expansion goes on to this degree in search of its first term, and a polynomial up to it needs no remainder.
pub const MAX_DEGREE: usize = 40;

// Blow-ups.

/// A box is near a contact if its distance is at most this share of its farthest point's: twice its own width.
pub const NEAR_SHARE: f64 = 2.0 / 3.0;
/// It is also near within this distance, where contraction may leave a sliver beside the contact.
pub const NEAR_DISTANCE: f64 = 1e-5;
/// The cells that the leading terms may take on one face. If they do not suffice, no smaller box would be decided.
pub const MAX_LEADING_CELLS: usize = 200;
/// The cells that all terms may take on one face. Past this it is cheaper to bisect the box.
pub const MAX_CELLS: usize = 60;
/// A witness is sought at this many distances, each half the last.
pub const MAX_HALVINGS: usize = 120;

// Work.

/// A product of two terms with long fractions for coefficients, in interval operations.
pub const WORK_PER_EXACT_PRODUCT: u64 = 200;
/// An operation on an interval coefficient, with the search for its place.
pub const WORK_PER_COEFFICIENT: u64 = 4;
/// Setting up the neighbourhood of a contact on one box.
pub const WORK_PER_NEIGHBOURHOOD: usize = 500;

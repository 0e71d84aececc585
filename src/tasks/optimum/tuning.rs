//! The constants that steer the optimiser. None bears on soundness: a poor value costs time, or leaves a gap open.
//! Each reason accounts for the order of magnitude; the digits are a matter of judgement.

use crate::contract::Backoff;

// Termination

/// The search aims at this share of the gap that was asked for. The rest leaves room for `MAX_RECHECK_SHARE`.
pub const TARGET_GAP_SHARE: f64 = 0.95;
/// Once a node is unsplittable the gap may never close, so after this many nodes without a better incumbent the
/// search gives up all but the wide ones.
pub const MAX_STALLED_NODES: u64 = 2000;
/// A node is wide until it fits a cell of a grid of about two to this power, or has at least been halved along every
/// side. Covering the domain once then takes about as long as the wait before.
pub const SWEEP_HALVINGS: usize = 12;
/// Where the minima of summands cancel, their tolerances are divided by this, down to `MIN_RELATIVE_GAP`. That is far
/// below the unit roundoff, so no summand can do better.
pub const CANCELLATION_FACTOR: f64 = 16.0;
pub const MIN_RELATIVE_GAP: f64 = 1e-20;
/// A gap of up to this many widths of the incumbent's cost is put down to rounding, not to the method.
pub const ROUNDING_GAP_FACTOR: f64 = 1e3;

// Work

/// The work of queueing and copying a node, and of adding one summand's bounds to the total.
pub const WORK_PER_NODE: usize = 50;
pub const WORK_PER_SUMMAND: usize = 8;
/// The bounds of all summands are added up each round, so one in this many of them get their first node in one round.
pub const SUMMANDS_PER_FIRST_NODE: usize = 32;

// Bounding

/// A costly bound may fail on the first, wide boxes and pay later. So 8 failures are free, and a bound is still
/// tried at about every hundredth node.
pub const BACKOFF: Backoff = Backoff::new(8, 100);
/// A Taylor or Bernstein bound pays if it closes this share of the node's own gap. A smaller gain is cheaper to get
/// from a bisection.
pub const MIN_FORM_GAIN: f64 = 0.3;
/// The linear relaxation pays if it takes this share off the cost's range, or off the mean side. The bar is lower than
/// for the forms, because the relaxation also yields the start for local search.
pub const MIN_RELAXATION_GAIN: f64 = 0.1;
/// A side's neighbourhood reaches one rounding error beyond it, and this much more, for a bound at zero.
pub const NEIGHBOURHOOD_FLOOR: f64 = 1e-100;
/// Interval Newton gains nothing while the Hessian varies much over the box. It waits until the sides that it solves
/// for have a relative width below the first value, and the others, which it takes as parameters, below the second.
pub const MAX_NEWTON_WIDTH: f64 = 0.1;
pub const MAX_NEWTON_PARAMETER_WIDTH: f64 = 1e-9;
/// The symbolic gradient may have as many nodes as the cost times the unknowns. Above this it is not built.
pub const MAX_GRADIENT_NODES: usize = 100_000;
/// There may be a Newton operator for each subset of the unknowns, so only this many are kept.
pub const MAX_CACHED_NEWTONS: usize = 32;
/// The most readings of a sum of exponentials that its rates are tested against, as each is tried as the origin.
pub const MAX_EXPONENTIAL_READINGS: usize = 12;
/// That test halves the end of a rate's side this often. A thinner slice gains less than a bisection of the node.
pub const RATE_SLICES: usize = 3;
/// Its work for one reading, over the square of the number of terms.
pub const WORK_PER_EXPONENTIAL: usize = 10;
/// The most rounds of tangents at one node, and the most in a row that do not pay. Each round takes about three quarters
/// off the gap of a separable convex problem.
pub const MAX_CUTTING_ROUNDS: usize = 30;
pub const MAX_SLOW_ROUNDS: usize = 3;
/// A round is due if its tangents promise this share of the node's gap, and has paid if it closes the second.
pub const MIN_ROUND_PROMISE: f64 = 0.2;
pub const MIN_ROUND_GAIN: f64 = 0.1;
/// Bound tightening that fails counts once more for each time this work, which is that of some hundred plain nodes.
pub const WORK_PER_FAILURE: u64 = 300_000;
pub const MAX_EXTRA_FAILURES: u64 = 8;

// Structure

/// A larger problem is not looked through, as no relaxation of it could be solved.
pub const MAX_STRUCTURE_NODES: usize = 200_000;
/// Each node that is split by the value of a factor keeps the ranges of all.
pub const MAX_FACTORS: usize = 32;
/// With fewer unknowns, splitting their sides does as well, and helps the other bounds too.
pub const MIN_FACTOR_UNKNOWNS: usize = 5;
/// The most operators of one product of powers, which may share operands.
pub const MAX_MONOMIAL_NODES: usize = 200;
/// Each test of an expression for convexity is a pass over all of it.
pub const MAX_CONVEXITY_TESTS: usize = 500;
/// More products than this would slow propagation more than their logarithms gain.
pub const MAX_LOGARITHMIC_FORMS: usize = 40;
/// McCormick's planes are the hull of a product of fewer factors.
pub const MIN_LOGARITHMIC_FACTORS: usize = 3;
/// The most terms that are read in the search for quadratic forms, and the most unknowns of one: its matrix is dense.
pub const MAX_QUADRATIC_TERMS: usize = 500_000;
pub const MAX_QUADRATIC_SIZE: usize = 300;
/// The most products of an equation and an unknown, each of which is a row of the relaxation.
pub const MAX_MULTIPLIED_EQUATIONS: usize = 100;
/// A form with more products than this is replaced by its squares. A smaller one is relaxed both ways.
pub const MAX_KEPT_PRODUCTS: usize = 100;
/// A form is shifted if the greatest error of that is below this share of the greatest error of its products' planes.
pub const MAX_SHIFT_ERROR: f64 = 0.85;
/// The linear terms go into the squares unless a pivot is below this share of its column: they would then be huge.
pub const MIN_COMPLETED_PIVOT: f64 = 1e-4;

// Branching

/// An integer with fewer values than this is split before the real unknowns, unless its score is `DISCRETE_PRIORITY`
/// times less. With more, the search could not afford to fix it first.
pub const MAX_DISCRETE_VALUES: f64 = 128.0;
pub const DISCRETE_PRIORITY: f64 = 1e3;
/// The relaxation guides the split if its errors account for this share of the node's gap. The smears then count by
/// `SMEAR_WEIGHT`, since the other bounds gain from them.
pub const MIN_BLAMED_SHARE: f64 = 0.25;
pub const SMEAR_WEIGHT: f64 = 0.3;
/// A side with less than this share of the greatest smear is not split for its blame.
pub const MIN_BLAMED_SMEAR: f64 = 0.02;
/// A discrete unknown counts as taking a value within this share of the step to the next.
pub const MIN_FRACTION: f64 = 1e-4;
/// A factor is not split below this relative width, at which the simplex method's errors take over.
pub const MIN_FACTOR_WIDTH: f64 = 1e-7;
/// A node is examined again unsplit if its sides lost more than a bisection of each would take, or if new cuts closed
/// `REQUEUE_BOUND_GAIN` of its gap. Either way the next round starts from much more than this one did.
pub const REQUEUE_WIDTH_GAIN: f64 = 0.5;
pub const REQUEUE_BOUND_GAIN: f64 = 0.3;
/// A side is not split below a few units in the last place, nor near the subnormal numbers, where no enclosure
/// improves.
pub const MIN_RELATIVE_WIDTH: f64 = 4.0 * f64::EPSILON;
pub const MIN_ABSOLUTE_WIDTH: f64 = 1e-305;
/// A node is unsplittable if its bound lies within this share of the width of the cost at one of its points.
pub const POINT_WIDTH_SHARE: f64 = 0.1;

// Upper bounding

/// The shares of a search's work for projection on the constraints and for descent. Most work must be left for
/// bounding, which alone closes the gap.
pub const PROJECTION_SHARE: f64 = 0.15;
pub const DESCENT_SHARE: f64 = 0.15;
/// Probing starts at this node, and recurs whenever the nodes have doubled. It aims at these shares of the node's gap in
/// turn, until propagation allows one; that must take `MIN_PROBE_GAIN` off the mean side.
pub const FIRST_PROBE: u64 = 8;
pub const PROBE_SHARES: [f64; 3] = [0.0, 1e-3, 0.1];
pub const MIN_PROBE_GAIN: f64 = 0.3;
/// The halving of sides in a probe cannot pause, and ends after this much work.
pub const PROBE_WORK: u64 = 5_000_000;
/// A new incumbent is seldom a local minimiser yet, so descent from it may overdraw its share by this factor.
pub const POLISH_FACTOR: f64 = 3.0;
/// A row of an epigraph with a value below this stands for a cost without an aim, and is left out of local search.
pub const IDLE_ROW: f64 = -1e150;
/// A node with sides this narrow may be the last chance of a feasible point, so projection runs whatever it has cost.
pub const TINY_WIDTH: f64 = 1e-12;
/// Descent goes on to this share of the gap tolerance, which leaves nearly all the tolerance to the lower bound.
pub const DESCENT_GAP_SHARE: f64 = 0.01;
/// A point that improves on the incumbent by less than this share of the gap tolerance is not worth a proof.
pub const MIN_IMPROVEMENT_SHARE: f64 = 1e-3;
/// How far, in rounding errors, successive attempts at a proof keep from the boundary of the feasible set. A small
/// clearance gives a better cost, and a large one an easier proof.
pub const CLEARANCES: [f64; 4] = [1.0, 30.0, 1e4, 1e7];
/// From this clearance on, unknowns also leave their bounds: the box of an existence test needs room around a root.
pub const BOUND_CLEARANCE: f64 = 100.0;
/// The rounding error of a constraint at a point is estimated as this share of the size of its terms.
pub const ROUNDING_ERROR_SHARE: f64 = 8.0 * f64::EPSILON;
/// A larger violation of a constraint on integers is taken as real, and not put to exact arithmetic, which is slow.
pub const MAX_ROUNDING_VIOLATION: f64 = 1e-6;
/// Each call of the decider does a bounded amount of work and goes on from the last. A point that this many calls do
/// not prove lies too near the boundary, and a later node will offer another.
pub const MAX_DECIDER_CALLS: usize = 3;
/// The levels of bisection between two tests whether a state is too open for the gap to close.
pub const LEVELS_PER_ACCURACY_TEST: u32 = 8;

// Inner optima

/// The most samples of one inner optimum in a node. Each sample adds sides to every box and cuts to every propagation.
pub const MAX_SAMPLES: usize = 24;
/// The samples of an inner optimum whose every sample needs a proof of feasibility, or an integration.
pub const COSTLY_SAMPLES: usize = 3;
/// The limit on the lower-level work for one point, at first and at most. It doubles whenever it stops a point that may
/// still become the incumbent, so that early, poor points stay cheap.
pub const FIRST_POINT_WORK: u64 = 200_000;
pub const MAX_POINT_WORK: u64 = 100_000_000;
/// A constraint on all trajectories soon rejects a poor point, and takes some hundred integrations to prove a good one.
pub const FIRST_POINT_WORK_WITH_STATES: u64 = MAX_POINT_WORK / 2;
/// Such a proof is only for a point that gains this share of the gap tolerance. Another gets this work, to yield samples.
pub const COSTLY_POINT_GAP_SHARE: f64 = 0.6;
pub const SAMPLE_WORK_WITH_STATES: u64 = 1_000_000;
/// The lower-level work after which the search gets a chance to pause.
pub const WORK_SLICE: u64 = 50_000;
/// The nodes that each lower-level search examines before the cost is first assessed. The number then grows by half, so
/// that assessing stays a small share of the work.
pub const FIRST_INNER_NODES: u64 = 2;
/// The most work for one inner optimum over a whole node. That search cannot pause.
pub const MAX_NODE_WORK: u64 = 1_000_000;
/// The most nodes of that search: the smaller the outer node, the more a sharp inner bound is worth.
pub const fn max_inner_nodes(depth: u32) -> u64 {
    4 + 2 * depth as u64
}
/// The inner optimum varies over a node as the inner cost at one point does, so that search ends at this multiple.
pub const INNER_SPREAD_FACTOR: f64 = 2.0;
/// The lower-level tolerance as a share of the outer one, since the errors of several inner optima add up.
pub const INNER_GAP_SHARE: f64 = 0.125;
/// Where the cost amplifies those errors, the lower-level tolerance is divided by this factor, up to this many times.
pub const TIGHTENING_FACTOR: f64 = 32.0;
pub const MAX_TIGHTENINGS: u32 = 6;
/// The cost at a point is known well enough within this share of the gap tolerance, or within `NODE_GAP_SHARE` of the
/// distance to the node's bound and to the incumbent: far from the end, rough values steer as well as sharp ones.
pub const POINT_GAP_SHARE: f64 = 0.25;
pub const NODE_GAP_SHARE: f64 = 0.03;
/// The restriction of a semi-infinite constraint is divided by this after each feasible point, so that such points
/// approach the boundary. It stays below `MAX_RESTRICTION`, so that local search has a finite bound.
pub const RESTRICTION_DECAY: f64 = 4.0;
pub const MAX_RESTRICTION: f64 = 1e100;

// Reporting

/// The most candidate boxes in a result: enough for a picture.
pub const MAX_CANDIDATES: usize = 4096;
/// The work that may go to refining the candidates once the gap has closed. That step cannot pause.
pub const REFINEMENT_WORK: u64 = 2_000_000;
/// A candidate is fine enough at this share of the picture, about a pixel. The picture spans the domain, or
/// `PICTURE_SPAN` times the candidate's magnitude if that is less.
pub const CANDIDATE_WIDTH_SHARE: f64 = 1.0 / 256.0;
pub const PICTURE_SPAN: f64 = 4.0;
/// A checker repeats the existence test inside the reported point and needs room for that. Each side that is not a
/// point is widened by this many times the greatest relative width, and the upper bound by as many widths of the cost.
pub const RECHECK_FACTOR: f64 = 8.0;
/// A relative width is taken against at least this magnitude, for sides around zero.
pub const MIN_RECHECK_MAGNITUDE: f64 = 1e-3;
/// The upper bound is raised by at most this share of the gap tolerance, so that the result still meets the tolerance.
pub const MAX_RECHECK_SHARE: f64 = 0.02;

// Exact methods

/// The nodes after which algebra is first tried on the whole problem. Most easy problems have ended by then.
pub const FIRST_RESCUE: u64 = 64;
/// Each further attempt waits for this many times the nodes.
pub const RESCUE_GROWTH: u64 = 4;
/// The work of the search that earns one operation on fractions, so that these take about an eighth of the time.
pub const WORK_PER_RESCUE_FUEL: u64 = 320;
/// Failed attempts at a feasible point in fractions may take one part in this many of the search's work.
pub const WORK_PER_WASTED_SNAP: u64 = 16;
/// The velocities of a curve are whole numbers up to this, and a pole is sought at multiples of its reciprocal.
pub const CURVE_GRID: f64 = 64.0;
/// The most unknowns that a curve is tried along.
pub const MAX_CURVE_AXES: usize = 8;
/// The values of the parameter from which a curve is followed. The second leaves almost any lower term behind.
pub const CURVE_STARTS: [f64; 2] = [1e3, 1e100];
/// The most unbounded unknowns that are tested for a period, as each test is a pass over the whole problem.
pub const MAX_PERIODIC_UNKNOWNS: usize = 16;
/// A search that is proved unbounded goes on for a point beyond 1e300 up to this many nodes, which lets bisection
/// come as close to a pole as doubles do.
pub const NODES_WHEN_UNBOUNDED: u64 = 5000;

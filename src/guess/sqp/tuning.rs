//! The constants of local search. A poor value costs time or a good point, never a proof.

/// The matrices are dense, so problems with more variables do without descent, and are projected row by row.
pub const MAX_VARIABLES: usize = 400;

/// Where the linearised constraints contradict each other, a step is asked to remove only these shares of each
/// violation. The last is nearly zero, at which the null step is a solution.
pub const RELAXED_SHARES: [f64; 2] = [0.3, 0.01];

/// The line search shortens a step by this factor, this many times. A step that fails at 1e-4 of its length shows that
/// the linearisation is of no use.
pub const BACKTRACKING_FACTOR: f64 = 0.25;
pub const MAX_BACKTRACKS: usize = 8;

/// Newton's method converges in a few steps or not at all, so a projection is abandoned early: after this many steps,
/// or after more than `MAX_SLOW_STEPS` that each leave `SLOW_RATIO` of the violation.
pub const MAX_PROJECTION_STEPS: usize = 20;
pub const MAX_SLOW_STEPS: usize = 3;
pub const SLOW_RATIO: f64 = 0.6;

/// Violations relative to the size of a constraint's terms. The first is below the unit roundoff, so no step is tried.
/// The second is a few rounding errors, so no further step is tried. The third is close enough to attempt a proof.
pub const NEGLIGIBLE_VIOLATION: f64 = 1e-17;
pub const CONVERGED_VIOLATION: f64 = 1e-15;
pub const ACCEPTABLE_VIOLATION: f64 = 1e-12;
/// Keeps the weight of a constraint with a zero gradient finite.
pub const MIN_TERM_MAGNITUDE: f64 = 1e-100;

/// The first step of a descent moves a variable by at most this share of its scale, since no curvature is known yet.
pub const FIRST_STEP_SHARE: f64 = 0.25;

/// BFGS learns about one direction of curvature in each step, so the limit on steps grows with the variables.
pub const fn max_descent_steps(variables: usize) -> usize {
    30 + 10 * variables
}

/// A descent ends after more than this many steps in a row that predict less than the tolerance. One such step may
/// only mean that the Hessian is still overestimated.
pub const MAX_SMALL_STEPS: usize = 2;

/// The l1 merit function is exact only if each penalty exceeds the size of its multiplier.
pub const PENALTY_FACTOR: f64 = 1.5;

/// Powell's threshold: the damped update keeps this share of the curvature that the Hessian had along the step.
pub const MIN_CURVATURE_SHARE: f64 = 0.2;

/// The work of building one row, and of one step, apart from what grows with the size: mostly allocation.
pub const WORK_PER_ROW: usize = 10;
pub const WORK_PER_STEP: usize = 50;

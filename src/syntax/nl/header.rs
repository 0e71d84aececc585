//! The ten lines of counts that open an `.nl` file.

use super::tokens::{TextTokens, Tokens};
use crate::model::error::{Result, fail};

pub const LINES: usize = 10;
const MOST_OPTIONS: usize = 9;
/// The header's code for IEEE doubles with the high byte first.
const BIG_ENDIAN: usize = 2;

#[derive(Clone, Debug, Default)]
#[cfg_attr(target_arch = "wasm32", allow(dead_code, reason = "only the command line writes a `.sol` file"))]
pub struct Header {
    /// AMPL's own, which a `.sol` file repeats.
    pub options: Vec<i64>,
    /// It follows them if the second is 3.
    pub basis_tolerance: Option<f64>,
    pub variables: usize,
    pub constraints: usize,
    pub objectives: usize,
    pub logical_constraints: usize,
    pub defined_variables: usize,
    /// Of all constraints, and of all objectives.
    pub linear_terms: [usize; 2],
    pub is_big_endian: bool,
    /// The counts of nonlinear variables: in constraints, in objectives, in both.
    pub nonlinear: [usize; 3],
    /// The counts of linear binaries, of other linear integers, and of nonlinear integers: in both, in constraints only, in
    /// objectives only.
    pub discrete: [usize; 5],
}

impl Header {
    pub(super) fn read(tokens: &mut TextTokens) -> Result<Self> {
        if tokens.try_key()? != Some('g') {
            return fail(tokens.span(), "an .nl file opens with `g` or, if it is binary, with `b`");
        }
        let count = if tokens.has_word() { tokens.index(MOST_OPTIONS + 1, "option")? } else { 0 };
        let options = (0..count).map(|_| tokens.integer(4)).collect::<Result<Vec<_>>>()?;
        let has_tolerance = options.get(1) == Some(&3);
        let basis_tolerance =
            has_tolerance.then(|| tokens.decimal().ok().and_then(|text| text.parse().ok()).unwrap_or(0.0));
        tokens.skip_words();

        let [variables, constraints, objectives, _, _, logical_constraints] = counts(tokens, 3)?;
        let [] = counts(tokens, 0)?;
        let [] = counts(tokens, 0)?;
        let nonlinear = counts(tokens, 2)?;
        let [_, _, arithmetic] = counts(tokens, 2)?;
        let discrete = counts(tokens, 2)?;
        let linear_terms = counts(tokens, 2)?;
        let [] = counts(tokens, 0)?;
        let defined: [usize; 5] = counts(tokens, 0)?;
        Ok(Self {
            options,
            basis_tolerance,
            variables,
            constraints,
            objectives,
            logical_constraints,
            defined_variables: defined.into_iter().fold(0, usize::saturating_add),
            linear_terms,
            is_big_endian: arithmetic == BIG_ENDIAN,
            nonlinear,
            discrete,
        })
    }
}

/// The first counts of the next line. Older writers give only the `required` ones.
fn counts<const COUNT: usize>(tokens: &mut TextTokens, required: usize) -> Result<[usize; COUNT]> {
    tokens.row()?;
    let mut counts = [0; COUNT];
    for (place, count) in counts.iter_mut().enumerate() {
        if place < required || tokens.has_word() {
            *count = tokens.count()?;
        }
    }
    tokens.skip_words();
    Ok(counts)
}

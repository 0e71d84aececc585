//! Affine forms.

//! Fitting a velocity model.

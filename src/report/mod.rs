//! Findings, and one renderer for each output format.

mod model;

pub use model::*;

//! What follows from the model without running anything.

pub mod hints;

//! What follows from the model without running anything.

pub mod constants;
pub mod hints;
pub mod outline;
pub mod proof;

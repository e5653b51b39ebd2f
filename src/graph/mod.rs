//! From a trace to what waits for what, and to its picture.

mod picture;

pub use picture::*;

//! What Rust and Node say to each other.

mod messages;
mod trace;
#[cfg(test)]
mod typescript;

pub use messages::*;
pub use trace::{Combinator, MarkKind, Record, TaskKind, TraceReader};

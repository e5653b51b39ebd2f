//! What Rust and Node say to each other.

mod messages;
mod trace;

pub use messages::*;
pub use trace::{Combinator, MarkKind, Record, TaskKind, TraceReader};

//! Node processes, their confinement, and the transport of messages to and from them.

pub mod confine;
mod pool;
mod process;
mod reaper;

pub use pool::{Pool, Worker};
pub use process::{NodeProcess, Silence};
pub use reaper::Reaper;

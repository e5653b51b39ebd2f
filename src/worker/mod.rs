//! Node processes, their confinement, and the transport of messages to and from them.

mod confine;
mod pool;
mod process;
mod reaper;

pub use pool::{Pool, Worker};
pub use process::{NodeProcess, Silence};
pub use reaper::Reaper;

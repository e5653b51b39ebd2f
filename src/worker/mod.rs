//! Node processes, and the transport of messages to and from them.

mod pool;
mod process;

pub use pool::{Pool, Worker};
pub use process::{NodeProcess, Silence};

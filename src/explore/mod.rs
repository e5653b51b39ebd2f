//! Plans runs, plays them, and keeps track of what they have decided.

mod aim;
mod blockers;
pub mod confirm;
mod engine;
mod entries;
mod explorer;
mod feed;
mod fixed;
mod force;
mod frontier;
mod ladder;
mod obstacle;
mod scenario;
mod session;
mod survey;
#[cfg(test)]
mod tests;
mod visit;

pub use blockers::Blockers;
pub use confirm::Replayer;
pub use engine::Engine;
pub use entries::call_graph;
pub use explorer::Explorer;
pub use scenario::Scenario;
pub use session::{Session, Stopped, is_debugging};

//! Node processes, and the one protocol spoken with them.

mod bundled;
mod code;
mod engine;
mod ignored;
mod imports;
mod layers;
mod node;
mod protocol;
mod resolve;
mod session;
mod sources;
mod trace;

pub use code::{Code, SiteId, locate};
pub use engine::Engine;
pub use imports::{Imports, imports};
pub use protocol::*;
pub use resolve::Lookup;
pub use session::{Run, Session, Stopped, is_debugging};
pub use trace::{Combinator, MarkKind, Record, TaskKind, TraceReader};

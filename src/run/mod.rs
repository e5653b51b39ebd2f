//! Node processes, and the one protocol spoken with them.

mod code;
mod engine;
mod node;
mod protocol;
mod resolve;
mod session;
mod sources;
mod trace;

pub use code::{Code, SiteId, locate};
pub use engine::Engine;
pub use protocol::*;
pub use resolve::{Lookup, Resolvers};
pub use session::{Run, Session, Stopped, is_debugging};
pub use sources::{Imports, imports};
pub use trace::{Combinator, MarkKind, Record, TaskKind, TraceReader};

//! From a trace to what waits for what, and to its picture.

mod blame;
mod build;
mod full;
mod landmarks;
mod model;
mod run;
mod short;

pub use blame::{Blame, blame};
pub use build::Builder;
pub use full::full_picture;
pub use landmarks::Landmarks;
pub use model::*;
pub use run::Run;
pub use short::{label_frames, names_work, short_picture};

/// The operations that a picture marks as lost, each with the finding that loses it.
pub type Lost = rustc_hash::FxHashMap<crate::protocol::Key, crate::base::picture::FindingMark>;

//! From a trace to what waits for what, and to its picture.

mod blame;
mod build;
mod full;
mod milestones;
mod model;
mod run;
mod short;

pub use blame::{Blame, blame};
pub use build::Builder;
pub use full::full_picture;
pub use milestones::Landmarks;
pub use model::*;
pub use run::Run;
pub use short::{label_frames, short_picture};

//! The one model of the program: modules, bindings, resolution and the call graph.

pub mod bundled;
pub mod ignored;
mod layers;
mod resolve;
pub mod syntax;
pub mod tree;

pub use resolve::resolve;

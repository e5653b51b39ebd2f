//! The one model of the program: modules, bindings, resolution and the call graph.

pub mod ast;
pub mod build;
pub mod bundled;
pub mod calls;
pub mod ignored;
mod module;
pub mod production;
pub mod resolve;
pub mod syntax;
pub mod tree;

pub use calls::CallGraph;
pub use module::{Edits, Import, Imported, Module, ModuleGraph, TextKey, text_key};
pub use resolve::resolve;

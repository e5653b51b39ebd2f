//! Finds the work that a serverless function loses when its platform freezes it.
//!
//! The library exists for the `pgraph` binary and its tests; it is not a stable interface.
#![doc(hidden)]

pub mod assets;
pub mod check;
pub mod cli;
pub mod discover;
pub mod explore;
pub mod fix;
pub mod gate;
pub mod graph;
pub mod handler;
pub mod hints;
pub mod input;
pub mod invoke;
pub mod paths;
pub mod report;
pub mod rewrite;
pub mod rules;
pub mod run;
pub mod runtime;
pub mod scratch;
pub mod syntax;

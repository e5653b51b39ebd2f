//! Finds the work that a serverless function loses when its platform freezes it.
//!
//! The library exists for the `pgraph` binary and its tests; it is not a stable interface.
#![doc(hidden)]

// Each module uses only those above it. Those that the tests do not use are private, so that dead code in them shows.

pub mod base;

mod protocol;

pub mod semantic;

mod analysis;

pub mod discover;
mod rewrite;

mod worker;

mod graph;

mod explore;

mod rules;

mod check;

mod deploy;
mod report;

mod gate;
mod invoke;

mod fix;
mod init;
mod lsp;

pub mod cli;

//! Finds the work that a serverless function loses when its platform freezes it.
//!
//! The library exists for the `pgraph` binary and its tests; it is not a stable interface.
#![doc(hidden)]

// Each module uses only those above it.

pub mod base;

pub mod protocol;

pub mod semantic;

pub mod analysis;

pub mod discover;
pub mod rewrite;

pub mod worker;

pub mod graph;

pub mod explore;

pub mod rules;

pub mod check;

pub mod deploy;
pub mod report;

pub mod gate;
pub mod invoke;

pub mod fix;
pub mod init;
pub mod lsp;

pub mod cli;

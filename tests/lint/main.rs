//! `pgraph lint`, `graph` and `invoke`, from the handler's source to the verdict.

#[path = "../support/mod.rs"]
mod support;

mod verdicts;

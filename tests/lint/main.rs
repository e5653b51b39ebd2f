//! `pgraph lint`, `graph` and `invoke`, from the handler's source to the verdict.

#[path = "../support/mod.rs"]
mod support;

mod cache;
mod faults;
mod modules;
mod timeline;
mod verdicts;

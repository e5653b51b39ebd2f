//! `pgraph lint`, `graph` and `invoke`, from the handler's source to the verdict.

#[path = "../support/mod.rs"]
mod support;

mod cache;
mod example;
mod faults;
mod graph;
mod modules;
mod replay;
mod secrets;
mod timeline;
mod toolchains;
mod verdicts;

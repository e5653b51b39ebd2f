//! Which handlers are found, and what is known about them.

#[path = "../support/mod.rs"]
mod support;

mod cloudformation;
mod conventions;
mod images;
mod infrastructure;
mod input;
mod manifests;
mod parsers;
mod paths;
mod plain;
mod runtimes;
mod serverless;
mod servers;

use serde_json::Value;
use support::Project;

/// A module whose export `run` is no handler by its name or signature.
const RUN: &str = "exports.run = async (input) => input;\n";
const HANDLER: &str = "exports.handler = async () => 'ok';\n";

/// The lines of `pgraph list`.
fn listed(project: &Project, paths: &[&str]) -> Vec<String> {
    project.run(&[&["list"], paths].concat()).stdout.lines().map(String::from).collect()
}

fn found(files: &[(&str, &str)]) -> Vec<String> {
    listed(&Project::new(files), &[])
}

/// All that is known about the one handler of a project.
fn only(files: &[(&str, &str)]) -> Value {
    let mut list = Project::new(files).run(&["list", "--format", "json"]).json();
    assert_eq!(list["handlers"].as_array().unwrap().len(), 1, "{list:#}");
    list["handlers"][0].take()
}

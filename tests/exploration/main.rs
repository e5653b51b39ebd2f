//! Generated events, replies and variables reach the code behind checks, with no branch forced.

#[path = "../support/mod.rs"]
mod support;

mod events;
mod replies;
mod sites;
mod values;
mod variables;

use serde_json::{Value, json};
use support::{Project, error_lines};

/// Lints `code`, in which each line that ends in `// lost` must be found by choosing values alone.
fn finds_in(project: &Project, file: &str, arguments: &[&str]) -> Value {
    let report = project.lint(arguments);
    let source = project.read(file);
    let marked = source.lines().zip(1..).filter(|(line, _)| line.ends_with("// lost")).map(|(_, number)| number);
    assert_eq!(error_lines(&report), marked.collect::<Vec<u64>>(), "{}", report["handlers"][0]["coverage"]);
    for finding in report["findings"].as_array().unwrap() {
        assert_eq!(finding["reached_by"]["forced"], json!([]));
    }
    report
}

fn finds(code: &str) -> Value {
    finds_in(&Project::handler(code), "handler.js", &[])
}

/// The same, for a function whose manifest gives it `trigger`.
fn finds_with_trigger(trigger: &str, code: &str) -> Value {
    let project = Project::handler(code);
    let function = format!("functions:\n  one:\n    handler: handler.handler\n    events:\n      - {trigger}\n");
    project.write("serverless.yml", format!("service: one\nprovider:\n  name: aws\n{function}"));
    finds_in(&project, "handler.js", &[])
}

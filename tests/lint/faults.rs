//! What goes wrong with one handler, or with the machine, is named and never reads as clean.

use crate::support::{POST, Project};
use serde_json::Value;

const LEAKY: &str = "exports.handler = async () => {\n  post('/a');\n};\n";

/// The report on `broken/handler.js`, after checking that its neighbour was still linted.
fn beside_a_leak(code: &str, args: &[&str]) -> Value {
    let project = Project::new(&[("broken/handler.js", code), ("leaky/handler.js", &format!("{POST}{LEAKY}"))]);
    let mut report = project.lint(&[&["broken/handler.js#handler", "leaky", "--jobs", "1"], args].concat());
    assert_eq!(report["handlers"][1]["status"], "findings", "{report:#}");
    report["handlers"][0].take()
}

fn assert_status(handler: &Value, status: &str, cause: &str) {
    assert!(
        handler["status"] == status && handler["reason"].as_str().is_some_and(|it| it.contains(cause)),
        "{handler:#}"
    );
}

#[test]
fn a_handler_that_cannot_run_is_an_error_with_its_cause() {
    for (code, cause) in [
        ("\nexports.handler = (;", "broken/handler.js:2:20: syntax error"),
        ("exports.other = () => {};", "handler"),
        ("\n\nthrow new Error('no config');", "broken/handler.js:3: no config"),
        ("require('./absent');\nexports.handler = () => {};", "Cannot find module './absent'"),
        ("exports.handler = async () => {\n  process.exit(3);\n};", "broken/handler.js:2: process.exit(3)"),
        ("exports.handler = () => new Promise(() => setTimeout(() => { throw new Error('late'); }));", "late"),
        ("exports.handler = async () => { for (;;) await null; };", "20 million records"),
    ] {
        assert_status(&beside_a_leak(code, &[]), "error", cause);
    }
}

#[test]
fn nesting_with_no_brackets_is_refused_too() {
    for link in ["!", "a=>", "a?b:", "a+", "a.", "a().", "a\n.", "`${", "if(a)b;else "] {
        let code = format!("exports.handler = () => {{ {}a }};", link.repeat(200_000));
        assert_status(&beside_a_leak(&code, &[]), "error", "nested");
    }
}

#[test]
fn a_long_flat_file_is_not_taken_for_a_deep_one() {
    let flat = format!("const text = `{}`\nlet n = 0\n{}", "(a+b.".repeat(50_000), "n = n + 1\n".repeat(25_000));
    assert_eq!(beside_a_leak(&format!("{flat}exports.handler = async () => n"), &[])["status"], "clean");
}

#[test]
fn an_endless_loop_costs_that_handler_only() {
    let handler = beside_a_leak("exports.handler = async () => { for (let i = 0; ; i++); };", &["--timeout", "3"]);
    assert_status(&handler, "error", "endless loop");
}

#[test]
fn a_handler_that_always_throws_by_accident_is_not_clean() {
    let handler = beside_a_leak("exports.handler = async () => {\n  missing();\n};", &[]);
    assert_status(&handler, "partial", "broken/handler.js:2: ReferenceError: missing is not defined");
}

#[test]
fn a_handler_that_never_responds_is_not_clean() {
    let handler = beside_a_leak("exports.handler = () => new Promise(() => setInterval(() => {}, 1000));", &[]);
    assert_status(&handler, "partial", "no run got a response");
}

#[test]
fn a_sample_event_that_cannot_be_read_is_named_and_the_others_are_run() {
    let project = Project::handler("exports.handler = async () => {};");
    project.write("events/a.json", "{");
    project.write("events/b.json", r#"{ "paths": ["/b"] }"#);
    assert_status(&project.lint(&[])["handlers"][0], "partial", "events/a.json");
    assert_eq!(project.run(&["invoke", "handler.js"]).code, 2);

    project.write("handler.js", format!("{POST}exports.handler = async (event) => {{ event.paths.forEach(post); }};"));
    assert_eq!(project.lint(&[])["findings"][0]["reached_by"]["event"], "events/b.json");
    project.write("event.json", "{");
    assert_status(&project.lint(&[])["handlers"][0], "error", "event.json");
}

#[cfg(unix)]
mod unix {
    use super::*;
    use std::os::unix::fs::PermissionsExt;
    use std::process::{Command, Stdio};

    fn with_node_script(script: &str) -> Value {
        let project = Project::handler("exports.handler = async () => { await post('/a'); };");
        project.write("fake-node", format!("#!/bin/sh\nPATH='{}'\n{script}\n", std::env::var("PATH").unwrap()));
        let node = project.dir().join("fake-node");
        std::fs::set_permissions(&node, std::fs::Permissions::from_mode(0o755)).unwrap();
        project.lint(&["--node", node.to_str().unwrap()])["handlers"][0].take()
    }

    #[test]
    fn a_killed_node_is_an_error() {
        assert_status(&with_node_script("kill -9 $$"), "error", "Node stopped");
    }

    #[test]
    fn output_that_is_cut_short_is_an_error() {
        let cut = "exec 3<&0; node \"$@\" <&3 | dd bs=1 count=600 2>/dev/null & exec >&-; wait";
        assert_status(&with_node_script(cut), "error", "Node stopped");
    }

    #[test]
    fn a_scratch_folder_that_cannot_be_made_is_an_error() {
        let project = Project::handler("exports.handler = async () => {};");
        let output = project.command(&["lint"]).env("TMPDIR", project.dir().join("handler.js")).output().unwrap();
        assert_eq!(output.status.code(), Some(2));
        assert!(String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).contains("scratch folder"));
    }

    #[test]
    fn an_interrupt_leaves_no_process_and_no_scratch_folder() {
        use std::io::BufRead;
        let project =
            Project::handler("exports.handler = async () => { console.log('spinning'); for (let i = 0; ; i++); };");
        let scratch = tempfile::tempdir().unwrap();
        let mut command = project.command(&["lint", "--verbose"]);
        let mut child = command.env("TMPDIR", scratch.path()).stderr(Stdio::piped()).spawn().unwrap();
        let mut log = std::io::BufReader::new(child.stderr.take().unwrap()).lines();
        assert!(log.any(|line| line.unwrap().contains("spinning")));
        let is_running = || Command::new("pgrep").arg("-f").arg(scratch.path()).output().unwrap().status.success();
        assert!(is_running());

        Command::new("kill").args(["-INT", &child.id().to_string()]).status().unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(130));
        assert!(!is_running());
        assert_eq!(std::fs::read_dir(scratch.path()).unwrap().count(), 0);
    }
}

#[test]
fn a_crash_that_needs_an_injected_failure_is_not_why_a_handler_gave_no_answer() {
    let project = Project::handler(
        "exports.handler = () => new Promise(() => {
          require('node:https').get('https://api.example.com/never', (response) => response.resume());
        });",
    );
    let handler = &project.lint(&[])["handlers"][0];
    assert_eq!(handler["status"], "partial", "{handler:#}");
}

#[test]
fn a_handler_that_never_answers_names_the_error_that_stopped_it() {
    let project = Project::handler(
        "exports.handler = () => new Promise(async (resolve) => {
          await post('/read');
          resolve(process.versions.missing.field);
        });",
    );
    let reason = project.lint(&[])["handlers"][0]["reason"].to_string();
    assert!(reason.contains("no run got a response (handler.js:4: TypeError"), "{reason}");
}

//! `pgraph invoke`.

use crate::example::{API, example, repaired};
use crate::support::{Project, assert_has};
use serde_json::{Value, json};

fn invoke(project: &Project, args: &[&str]) -> String {
    project.run(&[&["invoke", "handler.js", "--event", "a.json", "--event", "b.json"], &API[..], args].concat()).stdout
}

/// For each invocation: the values written, how much was left pending, and what terminated it.
fn outline(project: &Project, args: &[&str]) -> Value {
    let timeline: Value = serde_json::from_str(&invoke(project, &[args, &["--format", "json"]].concat())).unwrap();
    let summarize = |invocation: &Value| {
        let writes = invocation["requests"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|it| it["url"].as_str().unwrap().ends_with("/write"));
        let values: Vec<_> = writes
            .map(|it| serde_json::from_str::<Value>(it["body"].as_str().unwrap()).unwrap()["val"].take())
            .collect();
        json!([values, invocation["residual"].as_array().unwrap().len(), invocation["terminated_by"]])
    };
    timeline["invocations"].as_array().unwrap().iter().map(summarize).collect()
}

#[test]
fn each_termination_rule_has_its_own_effect() {
    let project = example();
    assert_eq!(outline(&project, &["--semantics", "single"]), json!([[[], 1, "response"], [[], 1, "response"]]));
    assert_eq!(outline(&project, &["--semantics", "reuse"]), json!([[[], 1, "response"], [[112], 1, "response"]]));
    assert_eq!(outline(&project, &["--schedule", "best"]), json!([[[42], 0, "response"], [[112], 0, "response"]]));
    assert_eq!(outline(&project, &["--semantics", "drain"]), json!([[[42], 0, "drain"], [[112], 0, "drain"]]));
    assert_eq!(outline(&project, &["--semantics", "end"]), json!([[[42], 0, "timeout"], [[112], 0, "timeout"]]));
    assert_eq!(outline(&repaired(), &["--semantics", "end"]), json!([[[42], 0, "end"], [[112], 0, "end"]]));
}

#[test]
fn json_gives_each_event_as_a_value_and_by_its_name() {
    let project = example();
    project.write("b.json", r#"{ "val": 7 }"#);
    let timeline: Value = serde_json::from_str(&invoke(&project, &["--format", "json"])).unwrap();
    let second = &timeline["invocations"][1];
    assert_eq!((&second["event"], &second["event_name"]), (&json!({ "val": 7 }), &json!("b.json")));
}

#[test]
fn the_text_calls_out_work_that_crosses_or_is_discarded() {
    let project = example();
    assert_has(&invoke(&project, &[]), "handler.js:11  con.write() starts POST /write (crossed from invocation 1)");
    assert_has(&invoke(&project, &["--semantics", "single"]), "Discarded with the process: db.connect() handler.js:10");
}

#[test]
fn frozen_work_resumes_even_in_an_invocation_that_answers_at_once() {
    let project = example();
    let write = "fetch('https://db.example.com/write', { method: 'POST', body: JSON.stringify(event) })";
    project.write(
        "handler.js",
        format!("exports.handler = async (event) => {{ fetch('https://db.example.com').then(() => {write}); }};"),
    );
    assert_eq!(outline(&project, &[]), json!([[[], 1, "response"], [[42], 2, "response"]]));
}

#[test]
fn a_timer_is_residual_only_if_it_would_start_work() {
    let project = Project::handler(
        "exports.handler = async () => {\n  setTimeout(() => {}, 9);\n  setTimeout(() => post('/a'), 9);\n};",
    );
    let timeline = project.run(&["invoke", "handler.js", "--format", "json"]).json();
    assert_eq!(
        timeline["invocations"][0]["residual"],
        json!([{ "file": "handler.js", "line": 4, "label": "setTimeout()" }])
    );
}

//! `pgraph invoke` and `pgraph graph` on the running example.

use crate::support::Project;
use serde_json::{Value, json};

const API: [&str; 2] = ["--env", "API_URL=https://db.example.com"];

fn example() -> Project {
    let project = Project::fixture("write-races-response");
    project.write("a.json", r#"{ "val": 42 }"#);
    project.write("b.json", r#"{ "val": 112 }"#);
    project
}

fn repaired() -> Project {
    let project = example();
    let named = project.read("handler.js").replace("db.connect('writer')", "const write = db.connect('writer')");
    let joined = "  Promise.allSettled([write, read]).finally(() => end());\n  return read;\n};\n";
    project
        .write("handler.js", named.replace("return db", "const read = db").replace("\n};\n", &format!("\n{joined}")));
    project
}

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
fn the_text_calls_out_work_that_crosses_or_is_discarded() {
    let project = example();
    assert!(
        invoke(&project, &[]).contains("handler.js:11  con.write() starts POST /write (crossed from invocation 1)")
    );
    assert!(
        invoke(&project, &["--semantics", "single"]).contains("Discarded with the process: db.connect() handler.js:10")
    );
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

/// Each edge as `from kind to`, with `!` after a lost node.
fn edges(project: &Project, args: &[&str]) -> Vec<String> {
    let graph = project.run(&[&["graph", "handler.js", "--format", "json"], &API[..], args].concat()).json();
    let name = |id: &Value| {
        let node = &graph["nodes"][id.as_u64().unwrap() as usize];
        let name = node["request"].as_str().or(node["label"].as_str()).unwrap();
        let count = if node["count"] == 1 { String::new() } else { format!(" x{}", node["count"]) };
        format!("{name}{count}{}", if node["lost"] == true { "!" } else { "" })
    };
    let edges = graph["edges"].as_array().unwrap().iter();
    edges
        .map(|edge| format!("{} {} {}", name(&edge["from"]), edge["kind"].as_str().unwrap(), name(&edge["to"])))
        .collect()
}

#[test]
fn the_short_graph_shows_two_chains_of_which_one_is_lost() {
    let mut found = edges(&example(), &[]);
    found.sort();
    let expected = [
        "POST /connect/reader fulfilled POST /read",
        "POST /connect/writer! fulfilled POST /write!",
        "POST /read fulfilled response",
        "POST /write! rejected catch!",
        "start starts POST /connect/reader",
        "start starts POST /connect/writer!",
    ];
    assert_eq!(found, expected);
}

#[test]
fn repaired_both_chains_lead_to_end() {
    let found = edges(&repaired(), &[]);
    for edge in [
        "POST /write settled Promise.allSettled()",
        "POST /read settled Promise.allSettled()",
        "Promise.allSettled() settled end()",
    ] {
        assert!(found.iter().any(|it| it == edge), "{edge} is not in {found:#?}");
    }
    assert!(!found.concat().contains('!'));
}

#[test]
fn repeats_are_folded_unless_the_graph_is_full() {
    let project =
        Project::handler("exports.handler = async () => { for (const id of [1, 1, 1]) await post('/' + id); };");
    assert_eq!(edges(&project, &[]), ["start starts POST /1 x3", "POST /1 x3 fulfilled response"]);
    assert_eq!(edges(&project, &["--full"]).iter().filter(|edge| edge.starts_with("POST /1 ")).count(), 3);
}

#[test]
fn the_start_and_the_response_have_their_lines_whether_or_not_work_is_lost() {
    for (keyword, full) in [("await", None), ("void", None), ("await", Some("--full"))] {
        let project =
            Project::handler(&format!("exports.handler = async () => {{\n{keyword} post('/a');\nreturn 1;\n}};"));
        let args: Vec<_> = ["graph", "handler.js", "--format", "json"].into_iter().chain(full).collect();
        let graph = project.run(&args).json();
        for (kind, line) in [("init", 2), ("response", 4)] {
            let node = graph["nodes"].as_array().unwrap().iter().find(|node| node["kind"] == kind).unwrap();
            assert_eq!((&node["file"], &node["line"]), (&json!("handler.js"), &json!(line)), "{keyword} {node}");
        }
    }
}

//! `pgraph graph`.

use crate::example::{API, example, repaired};
use crate::support::Project;
use serde_json::{Value, json};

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

#[test]
fn an_awaited_call_is_not_marked_for_what_is_dropped_inside_it() {
    let code = "async function notify() { fetch('https://a.test/'); } exports.handler = async () => await notify();";
    let report = Project::new(&[("handler.js", code)]).lint(&[]);
    let nodes = report["handlers"][0]["graph"]["nodes"].as_array().unwrap();
    let lost: Vec<_> = nodes.iter().filter(|node| node["lost"] == true).map(|node| &node["label"]).collect();
    assert_eq!(lost, ["fetch()"]);
}

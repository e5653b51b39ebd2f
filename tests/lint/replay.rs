//! A finding can be understood and played again: its headline, `--at`, and the graph of all of a handler's findings.

use crate::support::{POST, Project, assert_has};
use serde_json::{Value, json};

/// Loses a write on line 4 or on line 8, never both in one run, and awaits one on line 10.
const TWO_BRANCHES: &str = "exports.handler = async (event) => {
  if (event.kind === 'refund') {
    post('/refund');
    return 'refunded';
  }
  if (event.kind === 'charge' && event.amount > 100) {
    post('/review');
  }
  await post('/ledger');
};";

fn json_of(project: &Project, line: &str) -> Value {
    project.run(&line.split(' ').chain(["--format", "json"]).collect::<Vec<_>>()).json()
}

fn lines(items: impl IntoIterator<Item = Value>) -> Vec<u64> {
    let mut lines: Vec<_> = items.into_iter().map(|item| item["line"].as_u64().unwrap()).collect();
    lines.sort();
    lines
}

fn lost_lines(graph: &Value) -> Vec<u64> {
    lines(graph["nodes"].as_array().unwrap().iter().filter(|node| node["lost"] == true).cloned())
}

#[test]
fn a_headline_names_the_call_and_the_service_and_no_made_up_value() {
    let project = Project::handler(
        "const notifyTeam = () => fetch(process.env.HOOK_URL, { method: 'POST' });
        const forget = (id) => fetch(`${process.env.CRM_URL}/users/${id}`, { method: 'DELETE' });
        const query = { update: () => query, eq: (key) => (key === 'id' ? query : post('/users')) };
        const db = { from: () => query };
        exports.handler = async (event) => {
          notifyTeam().catch(console.error);
          forget(event.userId);
          event.items.forEach(async () => { await post('/stock'); });
          fetch(event.callbackUrl);
          fetch('https://ping.example.org');
          db.from('users').update({}).eq('id', 1).eq('org', 2);
        };",
    );
    let report = project.lint(&[]);
    let starts =
        report["findings"].as_array().unwrap().iter().map(|it| it["message"].as_str().unwrap().split(": ").next());
    let expected = [
        "notifyTeam() is lost (POST $HOOK_URL)",
        "forget() is lost (DELETE $CRM_URL/users/{userId})",
        "post() is lost (POST /stock to api.example.com)",
        "fetch() is lost (GET {callbackUrl})",
        "fetch() is lost (GET to ping.example.org)",
        "db.from().update()…eq() is lost (POST /users to api.example.com)",
    ];
    assert_eq!(starts.flatten().collect::<Vec<_>>(), expected);
}

#[test]
fn the_response_is_that_of_a_run_that_went_well() {
    let project = Project::handler(
        "exports.handler = async (event) => {
          post('/visit');
          try {
            if (!(event.mode === 'plain')) decodeURIComponent('%');
            return { statusCode: 200 };
          } catch {
            return { statusCode: 500 };
          }
        };",
    );
    let related = project.lint(&[])["findings"][0]["related"].clone();
    assert_eq!(related.as_array().unwrap().last().unwrap()["line"], 6);
}

#[test]
fn a_graph_marks_each_finding_that_stands_and_nothing_else() {
    let project = Project::handler(TWO_BRANCHES);
    assert_eq!(lost_lines(&json_of(&project, "graph handler.js")), [4, 8]);
    assert_eq!(lost_lines(&json_of(&project, "graph --at handler.js:8")), [8]);
    let ignored = TWO_BRANCHES.replace("('/refund');", "('/refund'); // pgraph-ignore broken-promise: known");
    project.write("handler.js", format!("{POST}{ignored}"));
    assert_eq!(lost_lines(&json_of(&project, "graph handler.js")), [8]);
    assert_eq!(lost_lines(&project.lint(&[])["handlers"][0]["graph"]), [8]);
}

#[test]
fn a_graph_shows_a_warning_without_calling_it_lost_and_a_request_that_is_never_sent() {
    let project = Project::handler(
        "exports.handler = async () => {
          new (require('aws-sdk').SQS)().sendMessage({});
          await Promise.all([post('/a'), post('/b').then(() => post('/c'))]);
        };",
    );
    let graph = json_of(&project, "graph handler.js");
    let marked = graph["nodes"].as_array().unwrap().iter().filter(|node| node["findings"].is_array());
    let marked: Vec<_> = marked.map(|node| json!([node["findings"][0]["rule"], node["line"], node["lost"]])).collect();
    assert_eq!(marked.len(), 2, "{graph:#}");
    assert!(marked.contains(&json!(["unsent-request", 3, true])), "{marked:?}");
    assert!(marked.contains(&json!(["abandoned-on-error", 4, false])), "{marked:?}");
    assert_has(&project.run(&["invoke", "--at", "handler.js:3"]).stdout, "Built but never sent");
    let abandoned = project.run(&["invoke", "--at", "handler.js:4"]).stdout;
    assert_has(&abandoned, " to api.example.com) is left in flight when post() (POST /");
    assert_has(&abandoned, "  when: POST /");
}

#[cfg(unix)]
#[test]
fn the_printed_command_plays_the_run_in_a_shell() {
    let code = format!("{POST}{}", TWO_BRANCHES.replace("'/review'", "process.env.REVIEW"));
    let project =
        Project::new(&[("my [app]/handler.js", &code), ("big.json", r#"{ "kind": "charge", "amount": 500 }"#)]);
    let report = project.run(&["lint", "--event", "big.json", "--env", "REVIEW=/hidden-path"]).stdout;
    assert!(!report.contains("hidden-path"), "{report}");
    let command = report.lines().filter_map(|line| line.split_once("= replay: ")).next_back().unwrap().1;
    let mut shell = std::process::Command::new("sh");
    shell.arg("-c").arg(command.replacen("pgraph", env!("CARGO_BIN_EXE_pgraph"), 1)).env("REVIEW", "/hidden-path");
    let played = String::from_utf8(shell.current_dir(project.dir()).output().unwrap().stdout).unwrap();
    assert_has(&played, "starts POST /hidden-path");
    assert_has(&played, "Lost at termination: post() my [app]/handler.js:8");
}

#[test]
fn the_replay_names_a_drop_deep_in_helpers_as_the_finding_does() {
    let project = Project::handler(
        "function track() {\n  post('/seen');\n}\nconst serve = async () => track();\n\
         exports.handler = () => serve();\n",
    );
    let line = project.read("handler.js").lines().position(|line| line.contains("/seen")).unwrap() + 1;
    let played = project.run(&["invoke", "--at", &format!("handler.js:{line}")]).stdout;
    assert_has(&played, &format!("Lost at termination: post() handler.js:{line}"));
}

#[test]
fn the_event_of_a_finding_leads_to_it_again() {
    let check = "if (kind === 'charge' && amount > 100 && tag === 'vip')\npost('/review');";
    let lambda = |body: &str| format!("exports.handler = async (event) => {{ {body}; {check} }};");
    let cases = [
        ("handler.js", lambda("const { kind, amount, tag } = event; event.kind = 'seen'; delete event.tag")),
        (
            "handler.js",
            lambda("const { kind, amount } = JSON.parse(event.body), { tag } = event.queryStringParameters"),
        ),
        ("handler.js", lambda("const { kind, amount, tag } = JSON.parse(event.Records[0].Sns.Message)")),
        (
            "handler.js",
            lambda(
                "const { kind, amount, tag } = JSON.parse(Buffer.from(event.Records[0].kinesis.data, 'base64').toString())",
            ),
        ),
        (
            "app/api/pay/route.js",
            format!(
                "export async function POST(request) {{ const {{ kind, amount }} = await request.json(), \
                 tag = request.headers.get('x-tag'); {check} return Response.json({{}}); }}"
            ),
        ),
    ];
    for (file, code) in cases {
        let project = Project::new(&[(file, &format!("{POST}{code}"))]);
        let found = json_of(&project, &format!("invoke {file} --at {file}:3"))["invocations"][0].take();
        project.write("saved.json", found["event"].to_string());
        let again = json_of(&project, &format!("invoke {file} --event saved.json"))["invocations"][0].take();
        for played in [&found, &again] {
            assert_eq!(lines(played["residual"].as_array().unwrap().clone()), [3], "{code}\n{}", found["event"]);
        }
    }
}

#[test]
fn a_place_alone_finds_its_handler_and_a_wrong_one_gets_the_right_ones() {
    let project = Project::new(&[
        ("lib/audit.js", &format!("{POST}export function audit() {{ post('/audit'); }}")),
        (
            "app/api/a/route.js",
            "import { audit } from '../../../lib/audit.js';
            export const GET = () => new Response();
            export const POST = () => (audit(), new Response());",
        ),
    ]);
    assert_eq!(json_of(&project, "invoke --at lib/audit.js:2:27")["finding"]["handler"], "app/api/a/route.js#POST");
    let wrong = project.run(&["graph", "--at", "lib/audit.js:1"]);
    assert_eq!(wrong.code, 2);
    assert_has(&wrong.stderr, "there is no finding at lib/audit.js:1, but at lib/audit.js:2");
}

#[test]
fn the_pending_work_of_a_finding_stands_at_the_finding() {
    let project = Project::handler(
        "const notify = async () => { await post('/a'); await post('/b'); };
        exports.handler = async () => {
          notify();
        };",
    );
    let residual = &json_of(&project, "invoke --at handler.js:4")["invocations"][0]["residual"];
    assert_eq!(*residual, json!([{ "file": "handler.js", "line": 4, "label": "notify()" }]));
}

#[test]
fn a_generated_run_that_loses_nothing_points_to_the_findings() {
    let project =
        Project::handler("exports.handler = async () => {\n try { await post('/a'); } catch { post('/alarm'); } };");
    let played = project.run(&["invoke", "handler.js"]);
    assert_has(&played.stdout, "Nothing is pending");
    assert_has(&played.stderr, "pgraph invoke handler.js#handler --at handler.js:3");
}

#[test]
fn a_long_graph_folds_all_but_its_findings_and_json_keeps_every_step() {
    let awaited = |from: u32| (from..from + 20).map(|step| format!("await post('/s{step}');\n")).collect::<String>();
    let project = Project::handler(&format!(
        "exports.handler = async () => {{\n{}post('/lost');\n{}}};",
        awaited(0),
        awaited(20)
    ));
    assert_eq!(json_of(&project, "graph handler.js")["nodes"].as_array().unwrap().len(), 43);
    let mermaid = project.run(&["graph", "handler.js", "--format", "mermaid"]).stdout;
    assert_eq!((mermaid.matches(":::").count(), mermaid.matches("\"20 steps<br>").count()), (5, 2), "{mermaid}");
    assert_has(&mermaid, "POST /lost<br>handler.js:23");
}

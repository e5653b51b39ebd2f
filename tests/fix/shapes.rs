//! Every shape of lost work under `fixtures/fix`, in both modes that Lambda has.

use crate::oracle::{observe, observe_once};
use crate::support::{POST, Project, assert_has, repository};
use crate::{fix, fix_all, git_apply};
use serde_json::{Value, json};
use std::fs;

/// Pins how the repairs read, and runs each of them.
fn repairs_every_shape(mode: &str) {
    let mut names: Vec<_> = (fs::read_dir(repository().join("fixtures/fix")).unwrap())
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    let mut repaired = String::new();
    for name in names {
        let project = Project::fixture(&format!("fix/{name}"));
        let file = if project.dir().join("handler.mjs").exists() { "handler.mjs" } else { "handler.js" };
        let source = project.read(file);
        let handler = format!("{file}#{}", if source.contains("exports.main") { "main" } else { "handler" });
        let event = fs::read_to_string(project.dir().join("event.json")).unwrap_or("{}".into());
        let events = json!([serde_json::from_str::<Value>(&event).unwrap()]);
        let platform = |has_end| if has_end { "end" } else { "lambda" };
        let had_end = source.contains(" end()");
        let before = observe(&project, platform(had_end), &handler, &events);

        let patch = fix(&project, &[mode, "--diff"]);
        assert_eq!(patch.code, 0, "{name}: {}", patch.stderr);
        git_apply(&project, &patch.stdout);
        repaired += &format!("=== {name}\n{}", patch.stdout);

        let inserts_end = mode == "--insert-end";
        let after = observe(&project, platform(had_end || inserts_end), &handler, &events);
        after.assert_repairs(&before, inserts_end, &name);
        assert!(fix_all(&project, &[mode]).stdout.starts_with("Nothing to fix"), "{name} is changed again");
    }
    insta::assert_snapshot!(mode.trim_start_matches('-'), repaired);
}

#[test]
fn await_repairs_every_shape() {
    repairs_every_shape("--await");
}

#[test]
fn insert_end_repairs_every_shape() {
    repairs_every_shape("--insert-end");
}

#[test]
fn the_running_example_gets_two_names_one_gathering_and_the_same_return() {
    let project = Project::fixture("write-races-response");
    let expected = (project.read("handler.js"))
        .replace("db.connect('writer')", "const write = db.connect('writer')")
        .replace("return db", "const read = db")
        .replace(
            "hash }));\n",
            "hash }));\n  Promise.allSettled([write, read]).finally(() => end());\n  return read;\n",
        );
    let output = fix_all(&project, &["--insert-end"]);
    assert_eq!(project.read("handler.js"), expected);
    assert_has(&output.stdout, "handler.js#main: run `pgraph runtime openwhisk");
}

#[test]
fn work_that_needs_a_later_statement_is_named_and_awaited_after_it() {
    let project = Project::handler(
        "exports.handler = async () => {
  let open;
  const gate = new Promise((resolve) => (open = resolve));
  gate.then(() => post('/audit'));
  const { status } = await post('/orders');
  open();
  return status;
};
",
    );
    let before = observe_once(&project, "lambda", "handler.js#handler");
    fix_all(&project, &["--await"]);
    observe_once(&project, "lambda", "handler.js#handler").assert_repairs(&before, false, "handler");
    assert_has(&project.read("handler.js"), "  open();\n  await audit;\n");
}

#[test]
fn end_is_reached_on_early_returns_and_throws() {
    let project = Project::handler(
        "exports.handler = async (event) => {
  const { id } = JSON.parse(event.body);
  if (id === 0) return 'nothing';
  post('/audit');
  if (id === 1) throw new Error('refused');
  return 'stored';
};
",
    );
    let events = json!([{ "body": "{" }, { "body": "{\"id\":0}" }, { "body": "{\"id\":1}" }, { "body": "{\"id\":2}" }]);
    let before = observe(&project, "lambda", "handler.js#handler", &events);
    fix_all(&project, &["--insert-end"]);
    observe(&project, "end", "handler.js#handler", &events).assert_repairs(&before, true, "handler");
}

#[test]
fn a_helper_that_two_handlers_share_is_repaired_for_both() {
    for (mode, platform) in [("--await", "lambda"), ("--insert-end", "end")] {
        let handler = |word| {
            format!(
                "import {{ audit }} from './audit.mjs';\n\n\
                 export const handler = async () => {{\n  audit('{word}');\n  return '{word}';\n}};\n"
            )
        };
        let project = Project::new(&[
            ("audit.mjs", "export function audit(what) {\n  fetch(`https://api.example.com/${what}`);\n}\n"),
            ("create.mjs", &handler("created")),
            ("remove.mjs", &handler("removed")),
        ]);
        let handlers = ["create.mjs#handler", "remove.mjs#handler"];
        let before = handlers.map(|handler| observe_once(&project, "lambda", handler));
        fix_all(&project, &[mode]);
        for (handler, before) in handlers.iter().zip(&before) {
            observe_once(&project, platform, handler).assert_repairs(before, platform == "end", handler);
        }
        assert_eq!(project.read("audit.mjs").matches("fetch(").count(), 1);
        assert!(project.read("audit.mjs").matches("push(").count() <= 1, "{}", project.read("audit.mjs"));
    }
}

#[test]
fn new_names_shadow_nothing() {
    let project = Project::handler(
        "const pending = 'taken';
const audit = 'taken';
const resolve = 'taken';
exports.handler = async () => {
  post('/audit');
  setTimeout(() => post(`/${resolve}`), 5);
  await post('/orders');
  return [pending, audit];
};
",
    );
    let before = observe_once(&project, "lambda", "handler.js#handler");
    fix_all(&project, &["--await"]);
    observe_once(&project, "lambda", "handler.js#handler").assert_repairs(&before, false, "handler");
    let repaired = project.read("handler.js");
    for declaration in ["const pending ", "const audit "] {
        assert_eq!(repaired.matches(declaration).count(), 1, "{repaired}");
    }
    assert!(!repaired.contains("(resolve)"), "{repaired}");
}

#[test]
fn a_path_without_end_gets_one() {
    let project = Project::handler(
        "exports.main = async (params) => {
  if (!params.id) return { error: 'no id' };
  const { status } = await post('/read');
  post('/write').catch(console.error).finally(() => end());
  return { status };
};
",
    );
    let events = json!([{}, { "id": 7 }]);
    assert!(observe(&project, "end", "handler.js#main", &events).stuck);
    fix_all(&project, &["--insert-end"]);
    let seen = observe(&project, "end", "handler.js#main", &events);
    assert!(!seen.stuck && seen.lost.is_empty(), "{seen:?}");
    assert_eq!(seen.awaited, ["1 /read#0"]);
}

#[test]
fn an_unsent_request_is_sent_and_awaited() {
    let source = "const AWS = require('aws-sdk');

exports.handler = async () => {
  new AWS.SQS().sendMessage({ QueueUrl: 'https://sqs.example.com/jobs', MessageBody: '7' });
  return 'queued';
};
";
    let project = Project::new(&[("handler.js", source)]);
    fix_all(&project, &["--await"]);
    assert_eq!(
        project.read("handler.js"),
        source.replace("new AWS", "await new AWS").replace("' });", "' }).promise();")
    );
}

#[test]
fn a_request_that_a_callback_and_promise_both_send_is_sent_once() {
    let source = "const AWS = require('aws-sdk');

exports.handler = async () => {
  await new AWS.SNS().publish({ Message: '7' }, (error) => console.log(error)).promise();
};
";
    let project = Project::new(&[("handler.js", source)]);
    assert!(fix_all(&project, &["--await"]).stdout.contains("each sent this request"));
    let repaired = project.read("handler.js");
    assert!(repaired.contains("if (error) reject(error);") && !repaired.contains(".promise()"), "{repaired}");
}

#[test]
fn an_early_answer_that_runs_on_gets_its_return() {
    let source = format!(
        "{POST}
export default async function handler(req, res) {{
  if (!req.body.id) {{
    res.status(400).json({{ error: 'no id' }});
  }}
  await post('/orders');
  res.status(201).json({{ stored: true }});
}}
"
    );
    let project = Project::new(&[("api/order.mjs", &source), ("vercel.json", "{}")]);
    fix_all(&project, &["--await"]);
    assert_eq!(project.read("api/order.mjs"), source.replace("'no id' });\n", "'no id' });\n    return;\n"));
}

#[test]
fn a_dropped_race_is_repaired_with_its_losers() {
    for (mode, platform) in [("--await", "lambda"), ("--insert-end", "end")] {
        let project =
            Project::handler("exports.handler = async () => {\n  Promise.race([post('/a'), post('/b')]);\n};\n");
        let before = observe_once(&project, "lambda", "handler.js#handler");
        fix_all(&project, &[mode]);
        observe_once(&project, platform, "handler.js#handler").assert_repairs(&before, platform == "end", mode);
    }
}

#[test]
fn the_handler_is_found_in_the_file_that_its_import_leads_to() {
    let service = format!("{POST}exports.run = async () => {{\n  post('/a');\n}};\n");
    for specifier in ["./user.service", "@app/user.service"] {
        let handler = format!("require('./user');\nexports.handler = require('{specifier}').run;\n");
        let project = Project::new(&[
            ("handler.js", &handler),
            ("jsconfig.json", r#"{ "compilerOptions": { "paths": { "@app/*": ["./*"] } } }"#),
            ("user.js", "exports.run = async () => {};\n"),
            ("user.service.js", &service),
        ]);
        fix_all(&project, &["--insert-end", "handler.js#handler"]);
        assert!(project.read("user.service.js").contains("end()"));
    }
}

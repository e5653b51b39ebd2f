//! What `pgraph runtime` writes and prints.

use crate::awaiting::BACKGROUND;
use crate::server::{Server, ok};
use crate::support::{Project, node};
use crate::wire::Service;
use serde_json::json;
use std::process::Command;

/// Starts the Dockerfile's command, but on loopback, with no `pgraph` and no other program at hand.
fn deployed(flags: &[&str]) -> Server {
    let project = Project::new(&[("package.json", r#"{ "type": "module" }"#)]);
    assert_eq!(project.run(&[&["runtime", "openwhisk", "--out", "image"], flags].concat()).code, 0);
    let dockerfile = project.read("image/Dockerfile");
    let words: Vec<String> = serde_json::from_str(dockerfile.split_once("\nCMD ").unwrap().1).unwrap();
    assert_eq!([&words[0], &words[words.len() - 1]], ["node", "0.0.0.0"]);
    let mut command = Command::new(node(22));
    command.args(&words[1..words.len() - 1]).args(["127.0.0.1", "--port", "0"]);
    command.env_clear().current_dir(project.dir().join("image"));
    Server::launch(command, project).with(BACKGROUND)
}

#[test]
fn the_openwhisk_runtime_waits_in_await_or_in_run() {
    let service = Service::start();
    let params = json!({ "url": service.url("/held") });

    let server = deployed(&[]);
    assert_eq!(server.run(params.clone()), ok(json!({ "accepted": true })));
    assert!(server.termination().is_unanswered());
    service.next_held().answer();
    assert_eq!(server.termination().reply(), ok(json!({})));

    let server = deployed(&["--wait-in-run"]);
    let mut response = server.begin(params);
    let request = service.next_held();
    assert!(response.is_unanswered());
    request.answer();
    assert_eq!(response.reply(), ok(json!({ "accepted": true })));
}

#[test]
fn a_users_file_is_replaced_only_with_force() {
    let project = Project::new(&[("Dockerfile", "FROM mine")]);
    let write = ["runtime", "openwhisk", "--out", "."];
    let refused = project.run(&write);
    assert!(refused.code == 2 && refused.stderr.contains("Dockerfile exists and differs"), "{refused:?}");
    assert_eq!(project.read("Dockerfile"), "FROM mine");
    assert!(!project.dir().join("server").exists());

    assert_eq!(project.run(&[&write[..], &["--force"]].concat()).code, 0);
    assert!(project.read("Dockerfile").contains("FROM node:"));
    assert_eq!(project.run(&write).code, 0);

    let not_a_folder = project.run(&["runtime", "lambda", "--out", "Dockerfile"]);
    assert!(not_a_folder.code == 2 && not_a_folder.stderr.contains("cannot write Dockerfile/"), "{not_a_folder:?}");
}

#[test]
fn the_printed_steps_quote_the_folder_and_name_files_that_exist() {
    let project = Project::new(&[]);
    let steps = project.run(&["runtime", "lambda", "--out", "my #1 layer"]).stdout;
    for line in [r#"ContentUri: "my #1 layer""#, r#"path: "my #1 layer""#, r#"fromAsset("my #1 layer")"#] {
        assert!(steps.contains(line), "{steps}");
    }
    assert_eq!(steps.matches("--require /opt/pgraph/end.js").count(), 3);
    assert!(project.dir().join("my #1 layer/pgraph/end.js").is_file());
    assert!(project.read("my #1 layer/end.d.ts").contains("declare function end(): void;"));

    let steps = project.run(&["runtime", "openwhisk", "--out", "it's $HOME"]).stdout;
    assert!(steps.contains(r"docker build --tag IMAGE 'it'\''s $HOME'"), "{steps}");
}

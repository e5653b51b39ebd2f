//! A handler that the timeout stops, or whose Node is killed, never passes and is told in every format.

use crate::support::{POST, Project};
use crate::{assert_has, expect};

/// A handler that runs `first`, and that does not stop once its request has failed.
fn endless_on_failure(first: &str) -> String {
    // The dropped request gives exploration a reason to go there.
    let stall = "{ require('crypto').pbkdf2Sync('pass', 'salt', 2e9, 32, 'sha256'); post('/alert'); }";
    format!("{POST}exports.handler = async () => {{\n  {first}\n  await post('/pay').catch(() => {stall});\n}};\n")
}

#[test]
fn with_no_finding_it_exits_2_and_no_baseline_accepts_it() {
    let old = r#"{ "version": 1, "handlers": [{ "handler": "handler.js#handler", "status": "partial" }] }"#;
    let project = Project::new(&[("handler.js", &endless_on_failure("")), ("old.json", old)]);
    let output = expect(&project, "lint --timeout 2 --baseline old.json --format json", 2);
    assert_eq!(output.json()["handlers"][0]["cut_short"], true);
    assert_has(&output.stderr, "handler.js#handler was cut short");

    expect(&project, "lint --timeout 2 --write-baseline new.json", 0);
    assert_has(&project.read("new.json"), r#""handlers": [],"#);
    assert_has(&expect(&project, "fix --await --timeout 2", 2).stdout, "cut short: handler.js#handler");
}

#[test]
fn every_format_tells_it_beside_a_finding() {
    let project = Project::new(&[("handler.js", &endless_on_failure("post('/seen').catch(() => {});"))]);
    expect(&project, "lint --timeout 5 --format json --output report.json", 1);
    for format in ["text", "concise", "sarif", "github", "gitlab", "markdown", "html"] {
        let page = expect(&project, &format!("merge report.json --format {format}"), 1).stdout;
        assert_has(&page, "was cut short");
        assert_has(&page, "timeout of 5 s");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_node_that_is_killed_in_a_later_run_cuts_the_handler_short() {
    use std::io::BufRead;
    use std::process::{Command, Stdio};

    let code = endless_on_failure("").replace("require(", "console.log('stalled', process.pid); require(");
    let project = Project::new(&[("handler.js", &code)]);
    let mut lint =
        project.command(&["lint", "--verbose"]).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    for line in std::io::BufReader::new(lint.stderr.take().unwrap()).lines() {
        if let Some(node) = line.unwrap().strip_prefix("stalled ") {
            assert!(Command::new("kill").args(["-KILL", node]).status().unwrap().success());
        }
    }
    let output = lint.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert_has(&String::from_utf8_lossy(&output.stdout), "was cut short, so it may have more findings: Node stopped");
}

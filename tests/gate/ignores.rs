//! `pgraph-ignore` comments.

use crate::support::{POST, Project, error_lines, findings};
use crate::{assert_has, expect, leaky};

#[test]
fn a_comment_silences_its_own_finding_and_no_other() {
    let project = Project::handler(
        "exports.handler = async () => {
          // pgraph-ignore broken-promise: best effort
          post('/4');
          post('/5'); /* pgraph-ignore broken-promise: best effort */
          post('/6');
          // pgraph-ignore late-error: another rule
          post('/8');
          const text = '// pgraph-ignore broken-promise: not a comment';
          post('/10');
          // pgraph-ignore broken-promise
          post('/12');
          // pgraph-ignore broken-promis: a slip
          post('/14');
          return text;
        };",
    );
    let report = project.lint(&[]);
    assert_eq!(error_lines(&report), [6, 8, 10, 12, 14]);
    assert_eq!(findings(&report, "warning"), [7, 11, 13].map(|line| ("unused-ignore".to_owned(), line)));
    assert_has(&report.to_string(), "did you mean `broken-promise`?");
}

#[test]
fn an_unused_comment_fails_only_a_strict_run() {
    let ignored = leaky().replace("  post(", "  // pgraph-ignore broken-promise: best effort\r\n  post(");
    let project = Project::new(&[("handler.js", &ignored)]);
    expect(&project, "lint --strict", 0);
    expect(&project, "fix --await", 0);
    assert_eq!(project.read("handler.js"), ignored);

    project.write("handler.js", ignored.replace("  post(", "  await post("));
    assert_has(&expect(&project, "lint", 0).stdout, "warning[unused-ignore]");
    expect(&project, "lint --strict", 1);
}

#[test]
fn a_comment_that_a_handler_outside_the_run_needs_is_not_unused() {
    let shared =
        "exports.quiet = () => 1;\nexports.track = () => {\n  post('/hit'); // pgraph-ignore broken-promise: ok\n};";
    let project = Project::new(&[
        ("shared.js", &format!("{POST}{shared}")),
        ("a/handler.js", "const { track } = require('../shared');\nexports.handler = async () => track();"),
        ("b/handler.js", "const { quiet } = require('../shared');\nexports.handler = async () => quiet();"),
    ]);
    for part in ["", " b", " --shard 1/2", " --shard 2/2"] {
        expect(&project, &format!("lint --strict{part}"), 0);
    }
}

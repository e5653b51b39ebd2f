//! `--changed-since`.

use crate::support::Project;
use crate::{assert_has, column, expect, git};

fn committed() -> Project {
    let project = Project::new(&[
        ("a/handler.js", "const { value } = require('../lib/outer');\nexports.handler = async () => value;\n"),
        ("b/handler.js", "exports.handler = async () => require('fs').existsSync('page.html');\n"),
        ("b/page.html", "<p>"),
        ("c/jobs.ts", "export const run = async () => 1;\n"),
        ("c/serverless.yml", "service: c\nfunctions:\n  run:\n    handler: jobs.run\n"),
        ("lib/outer.js", "module.exports = require('./inner');\n"),
        ("lib/inner.js", "exports.value = 1;\n"),
        ("lib/spare.js", "exports.value = 2;\n"),
    ]);
    ["init -q -b main", "add .", "commit -qm start"].iter().for_each(|line| git(&project, line));
    project
}

/// The folder of each handler that is linted.
fn linted(project: &Project, reference: &str) -> String {
    let files = column(&project.lint(&["--changed-since", reference])["handlers"], "file");
    files.iter().map(|file| &file.as_str().unwrap()[..1]).collect()
}

#[test]
fn each_kind_of_change_reaches_its_handlers_only() {
    let project = committed();
    assert_has(&expect(&project, "lint --changed-since HEAD", 0).stdout, "No handler to check");
    let manifest = project.read("c/serverless.yml") + "    timeout: 9\n";
    for (file, content, reached) in [
        ("lib/inner.js", "exports.value = 3;", "a"),
        ("lib/spare.js", "exports.value = 3;", ""),
        ("README.md", "# Shop", ""),
        ("b/page.html", "<div>", "b"),
        ("b/events/order.json", "{}", "b"),
        ("c/serverless.yml", &manifest, "c"),
        ("package.json", "{}", "abc"),
        ("pgraph.toml", "strict = true", "abc"),
    ] {
        project.write(file, content);
        assert_eq!(linted(&project, "HEAD"), reached, "after a change to {file}");
        git(&project, "stash -qu");
    }
    git(&project, "rm -q lib/inner.js");
    assert_eq!(linted(&project, "HEAD"), "a");
}

#[test]
fn a_computed_require_may_load_any_module() {
    let project = committed();
    project.write("d/handler.js", "const name = 'spare';\nexports.handler = async () => require('../lib/' + name);\n");
    ["add .", "commit -qm computed"].iter().for_each(|line| git(&project, line));
    project.write("lib/spare.js", "exports.value = 3;");
    assert_eq!(linted(&project, "HEAD"), "d");
}

#[test]
fn what_the_other_branch_changed_does_not_count() {
    let project = committed();
    git(&project, "branch topic");
    project.write("b/page.html", "<div>");
    ["commit -qam theirs", "checkout -q topic"].iter().for_each(|line| git(&project, line));
    project.write("lib/inner.js", "exports.value = 3;");
    git(&project, "commit -qam ours");
    assert_eq!(linted(&project, "main"), "a");
    assert_has(&expect(&project, "lint --changed-since nowhere", 2).stderr, "no commit `nowhere`");
}

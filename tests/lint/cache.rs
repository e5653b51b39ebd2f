//! A cached result is used only while everything that its runs read is as it was.

use crate::support::{Project, error_lines};
use std::fs;
use std::path::PathBuf;

fn entries(project: &Project) -> Vec<PathBuf> {
    fs::read_dir(project.cache_dir().join("results")).unwrap().map(|entry| entry.unwrap().path()).collect()
}

/// The result is stored clean; after `file` gets `content`, line 2 must be found.
fn assert_noticed(project: &Project, file: &str, content: &str) {
    assert_eq!(error_lines(&project.lint(&[])), [0; 0]);
    assert_eq!(entries(project).len(), 1);
    project.write(file, content);
    assert_eq!(error_lines(&project.lint(&[])), [2]);
}

const QUIET: &str = "exports.save = () => {};";
const BUSY: &str = "exports.save = () => fetch('https://api.example.com/save');";

#[test]
fn an_unchanged_handler_needs_no_run() {
    let project = Project::handler("exports.handler = async () => { post('/a'); };");
    let first = project.run(&["lint", "--format", "json"]);
    // With nowhere to make a scratch folder, nothing can run.
    let again = |args: &[&str]| project.command(args).env("TMPDIR", project.dir().join("handler.js")).output().unwrap();
    assert_eq!(String::from_utf8(again(&["lint", "--format", "json"]).stdout).unwrap(), first.stdout);
    assert_eq!(again(&["lint", "--no-cache"]).status.code(), Some(2));
}

#[test]
fn a_changed_module_is_noticed() {
    let project = Project::handler("exports.handler = async () => { require('./lib').save(); };");
    project.write("lib.js", QUIET);
    assert_noticed(&project, "lib.js", BUSY);
}

#[test]
fn a_new_file_that_wins_an_import_is_noticed() {
    let project = Project::handler("exports.handler = async () => { require('./lib').save(); };");
    project.write("lib/index.js", QUIET);
    assert_noticed(&project, "lib.js", BUSY);
}

#[test]
fn a_package_that_is_installed_or_changed_is_noticed() {
    let project = Project::handler("exports.handler = async () => { require('little-lib').save(); };");
    assert_noticed(&project, "node_modules/little-lib/index.js", BUSY);
    project.write("node_modules/little-lib/index.js", QUIET);
    assert_eq!(error_lines(&project.lint(&[])), [0; 0]);
}

#[test]
fn a_file_that_the_handler_reads_is_noticed() {
    let project = Project::handler(
        "exports.handler = async () => { require('fs').readFileSync('paths.txt', 'utf8').split('').map(post); };",
    );
    project.write("paths.txt", "");
    assert_noticed(&project, "paths.txt", "a");
}

#[test]
fn a_damaged_entry_is_never_believed() {
    let project = Project::handler("exports.handler = async () => { post('/a'); };");
    let report = project.lint(&[]);
    let entry = entries(&project).remove(0);
    let whole = fs::read(&entry).unwrap();
    let status = whole.windows(10).position(|text| text == b"\"findings\"").unwrap();
    let says_clean = [&whole[..status], b"\"clean\"", &whole[status + 10..]].concat();
    for damaged in [&says_clean[..], &whole[..whole.len() / 2], b""] {
        fs::write(&entry, damaged).unwrap();
        assert_eq!(project.lint(&[]), report);
    }
}

#[test]
fn a_setting_that_changes_how_a_module_is_linked_is_noticed() {
    let project = Project::handler("import lib from './lib.cjs'; export const handler = async () => { lib.save(); };");
    project.write("lib.cjs", format!("{BUSY} exports.__esModule = true; exports.default = {{ save() {{}} }};"));
    assert_noticed(&project, "package.json", r#"{ "type": "module" }"#);
}

#[test]
fn a_result_holds_in_another_checkout_with_its_packages_installed_again() {
    let files = [
        ("api/handler.js", "exports.handler = async () => { require('../lib').save(); };"),
        ("lib.js", "module.exports = require('outer');"),
        ("node_modules/outer/index.js", "module.exports = require('inner');"),
        ("node_modules/inner/index.js", BUSY),
    ];
    let (first, second) = (Project::new(&files), Project::new(&files));
    let report = first.run(&["lint", "--format", "json"]).stdout;
    let without_runs = || {
        let mut lint = second.command(&["lint", "--format", "json"]);
        // With nowhere to make a scratch folder, nothing can run.
        lint.env("PGRAPH_CACHE_DIR", first.cache_dir()).env("TMPDIR", second.dir().join("lib.js")).output().unwrap()
    };
    assert_eq!(String::from_utf8(without_runs().stdout).unwrap(), report);
    second.write("node_modules/inner/index.js", QUIET);
    assert_eq!(without_runs().status.code(), Some(2), "the other checkout's file must not vouch for this one");
}

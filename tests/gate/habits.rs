//! What users expect of a command: colours, pipes and help.

use crate::support::Project;
use crate::{assert_has, column, correct, expect, git, leaky};
use serde_json::{Value, json};
use std::process::Stdio;

#[test]
fn colours_follow_the_environment() {
    let project = Project::new(&[("handler.js", &leaky())]);
    let is_coloured = |variables: &[&str]| {
        let mut command = project.command(&["lint"]);
        command.env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE").envs(variables.iter().map(|name| (name, "1")));
        command.output().unwrap().stdout.contains(&0x1b)
    };
    assert!(!is_coloured(&[]));
    assert!(is_coloured(&["CLICOLOR_FORCE"]));
    assert!(!is_coloured(&["CLICOLOR_FORCE", "NO_COLOR"]));
}

#[test]
fn a_closed_pipe_is_quiet_and_keeps_the_exit_code() {
    let project = Project::new(&[("handler.js", &leaky())]);
    for (args, code) in [(&["lint"][..], 1), (&["graph", "handler.js"], 0), (&["completions", "zsh"], 0), (&["-h"], 0)]
    {
        let (_, closed) = std::io::pipe().unwrap();
        let output = project.command(args).stdout(closed).stderr(Stdio::piped()).output().unwrap();
        assert_eq!((output.status.code(), String::from_utf8_lossy(&output.stderr).as_ref()), (Some(code), ""));
    }
}

#[test]
fn help_has_examples_and_completions_know_the_flags() {
    let project = Project::new(&[]);
    for line in ["--help", "lint --help", "graph --help", "merge --help"] {
        assert_has(&expect(&project, line, 0).stdout, "Examples:\n  pgraph ");
    }
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert_has(&expect(&project, &format!("completions {shell}"), 0).stdout, "changed-since");
    }
}

#[test]
fn graph_lists_the_handlers_to_choose_from() {
    let project = Project::new(&[("a/handler.js", &leaky()), ("b/handler.js", &leaky())]);
    assert_has(&expect(&project, "graph .", 2).stderr, "\n  a/handler.js#handler\n  b/handler.js#handler");
}

/// A project with a warning, then an error, then a handler that is partial.
fn of_each_kind() -> Project {
    let warned = format!("// pgraph-ignore broken-promise: no longer needed\n{}", correct());
    let unseen = "exports.handler = async () => { require('@acme/unknown').frob(); };";
    Project::new(&[("a/handler.js", &warned), ("b/handler.js", &leaky()), ("c/handler.js", unseen)])
}

#[test]
fn errors_come_first_and_concise_gives_each_a_line() {
    let project = of_each_kind();
    assert!(expect(&project, "lint", 1).stdout.starts_with("error[broken-promise]"));
    let report = expect(&project, "lint --format concise", 1).stdout;
    let starts = [
        "b/handler.js:3:3: error[broken-promise]: ",
        "a/handler.js:1:1: warning[unused-ignore]: ",
        "c/handler.js:1:",
        "1 error and 1 warning in 3 handlers.",
    ];
    assert_eq!(report.lines().count(), starts.len(), "{report}");
    report.lines().zip(starts).for_each(|(line, start)| assert!(line.starts_with(start), "{report}"));
}

#[test]
fn quiet_prints_only_what_fails_the_run() {
    let project = of_each_kind();
    for format in ["text", "concise"] {
        let quietly = |rest: &str, code| expect(&project, &format!("lint --quiet --format {format} {rest}"), code);
        let report = quietly(".", 1).stdout;
        assert!(report.contains("error[") && !report.contains("warning") && !report.contains("partial"), "{report}");
        let passing = quietly("a c", 0);
        assert_eq!(passing.stdout + &passing.stderr, "");
        let strict = quietly("a c --strict", 1).stdout;
        assert!(strict.contains("warning[") && strict.contains("partial"), "{strict}");
    }
}

#[test]
fn gitlab_gets_paths_from_the_top_and_distinct_stable_fingerprints() {
    let project = of_each_kind();
    let twice = leaky().replace("  return", "  post('/write');\n  return");
    git(&project, "init -q");
    let entries = |code: &str| -> Value {
        project.write("b/handler.js", code);
        let mut lint = project.command(&["lint", "..", "--format", "gitlab"]);
        serde_json::from_slice(&lint.current_dir(project.dir().join("b")).output().unwrap().stdout).unwrap()
    };
    let before = entries(&twice);
    assert_eq!(column(&before, "severity"), ["major", "major", "minor", "info"]);
    assert_eq!(column(&before, "check_name"), ["broken-promise", "broken-promise", "unused-ignore", "partial"]);
    assert_eq!(before[1]["location"], json!({ "path": "b/handler.js", "lines": { "begin": 4, "end": 4 } }));
    assert_ne!(before[0]["fingerprint"], before[1]["fingerprint"]);
    assert_eq!(column(&entries(&format!("\n{twice}")), "fingerprint"), column(&before, "fingerprint"));
}

#[test]
fn explain_tells_of_partial() {
    let project = Project::new(&[]);
    assert_has(&expect(&project, "explain", 0).stdout, "\npartial ");
    assert_has(&expect(&project, "explain partial", 0).stdout, "## Causes, and what helps");
}

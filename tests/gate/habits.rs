//! What users expect of a command: colours, pipes and help.

use crate::support::Project;
use crate::{assert_has, expect, leaky};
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

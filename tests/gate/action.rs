//! The lint step of the GitHub Action, and the paths and categories that CI services get.

use crate::support::{Output, Project, repository};
use crate::{assert_has, correct, expect, git, leaky};
use serde_json::Value;
use std::path::Path;
use std::process::Command;

fn run_action(project: &Project, folder: &str, inputs: &[(&str, &str)]) -> Output {
    let (dir, binary) = (project.dir(), Path::new(env!("CARGO_BIN_EXE_pgraph")));
    let output = Command::new("bash")
        .arg(repository().join("scripts/action.sh"))
        .current_dir(dir.join(folder))
        .env("PATH", format!("{}:{}", binary.parent().unwrap().display(), std::env::var("PATH").unwrap()))
        .env("PGRAPH_CACHE_DIR", project.cache_dir())
        .envs([("GITHUB_WORKSPACE", &dir), ("RUNNER_TEMP", &dir)])
        .envs([("GITHUB_STEP_SUMMARY", dir.join("summary")), ("GITHUB_OUTPUT", dir.join("outputs"))])
        .envs(inputs.iter().map(|(name, value)| (format!("INPUT_{name}"), value)))
        .output()
        .unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Output { code: output.status.code().unwrap(), stdout: text(output.stdout), stderr: text(output.stderr) }
}

#[test]
fn it_annotates_summarises_and_fails() {
    let project = Project::new(&[("service/my src/handler.js", &leaky())]);
    let output = run_action(&project, "service", &[("PATHS", "my src\n"), ("SHARD", "1/1")]);
    assert_eq!(output.code, 1, "{output:?}");
    assert_has(&output.stdout, ",file=service/my src/handler.js,line=3,");
    assert_has(&project.read("summary"), "```mermaid");
    let outputs = project.read("outputs");
    let sarif = outputs.lines().find_map(|line| line.strip_prefix("sarif=")).unwrap();
    assert_has(&project.read(sarif), "service/my%20src/handler.js");
}

#[test]
fn it_takes_inputs_as_people_write_them_and_refuses_the_rest() {
    let only_warns = format!("// pgraph-ignore broken-promise: mended since\n{}", correct());
    let project = Project::new(&[("handler.js", &only_warns), ("my event.json", "{}")]);
    for (name, value, code, says) in [
        ("STRICT", "False", 0, ""),
        ("STRICT", "True", 1, ""),
        ("STRICT", "yes", 2, "strict must be true or false"),
        ("ARGS", "--jobs 1 --strict", 1, ""),
        ("ARGS", "--event 'my event.json' --env \"A=$(false) *\"\r\n", 0, ""),
        ("ARGS", "--event\nmy event.json\n--event=my event.json", 0, ""),
        ("ARGS", "--event 'my event.json", 2, "not closed"),
        ("ARGS", "--stric", 2, "--stric"),
        ("ARGS", "--help", 2, "cannot hold --help"),
        ("ARGS", "--format text", 2, "cannot hold --format"),
    ] {
        let output = run_action(&project, ".", &[(name, value)]);
        assert_eq!(output.code, code, "{value}: {output:?}");
        assert_has(&output.stderr, says);
    }
}

#[test]
fn files_are_named_from_the_root_of_the_repository_wherever_lint_runs() {
    let project = Project::new(&[("repo/shop/handler.js", &leaky()), ("repo/other/notes.txt", "")]);
    git(&project, "init -q repo");
    for (folder, path) in [("repo/shop", "."), ("repo/other", "../shop"), (".", "repo")] {
        for (format, place) in [("github", "file=shop/handler.js,"), ("sarif", r#""uri": "shop/handler.js""#)] {
            let mut command = project.command(&["lint", path, "--format", format]);
            let output = command.current_dir(project.dir().join(folder)).output().unwrap();
            assert_has(&String::from_utf8_lossy(&output.stdout), place);
        }
    }
}

#[test]
fn the_sarif_of_a_part_has_a_category_of_its_own() {
    let project = Project::new(&[("a/handler.js", &correct()), ("b/handler.js", &correct())]);
    for line in ["init -q -b main", "add -A", "commit -qm Start"] {
        git(&project, line);
    }
    for (part, file) in [("--changed-since main", "changed"), ("--shard 1/2", "first"), ("--shard 2/2", "second")] {
        expect(&project, &format!("lint {part} --format json --output ../{file}.json"), 0);
    }
    for (line, category) in [
        ("lint", None),
        ("lint --changed-since main", Some("pgraph/changed/")),
        ("lint --shard 2/2", Some("pgraph/shard-2-of-2/")),
        ("merge ../changed.json", Some("pgraph/changed/")),
        ("merge ../first.json --allow-missing", Some("pgraph/shard-1-of-2/")),
        ("merge ../first.json ../second.json", None),
    ] {
        let sarif: Value = expect(&project, &format!("{line} --format sarif"), 0).json();
        assert_eq!(sarif["runs"][0]["automationDetails"]["id"].as_str(), category, "{line}");
    }
}

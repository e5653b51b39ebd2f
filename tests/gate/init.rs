//! `pgraph init`.

use crate::support::Project;
use crate::{assert_has, expect, git, leaky};
use serde_json::Value;

fn yaml(project: &Project, name: &str) -> Value {
    pgraph::base::input::yaml::read(&project.dir().join(name)).unwrap()
}

#[test]
fn it_turns_the_gate_green_until_something_new_is_lost() {
    let project = Project::new(&[("a/handler.js", &leaky())]);
    let said = expect(&project, "init", 0).stdout;
    assert_has(&said, "Found 1 handler (1 on Lambda).");
    assert_has(&said, "The baseline accepts 1 finding.");
    let steps = &yaml(&project, ".github/workflows/pgraph.yml")["jobs"]["pgraph"]["steps"];
    assert_eq!(steps.as_array().unwrap().last().unwrap()["run"], "pgraph lint --format github");
    expect(&project, "lint --format github", 0);

    // Every example in the comments is valid, too.
    let settings = project.read("pgraph.toml");
    let examples =
        settings.lines().map(|line| line.strip_prefix('#').filter(|it| !it.starts_with(' ')).unwrap_or(line));
    project.write("pgraph.toml", examples.collect::<Vec<_>>().join("\n"));
    expect(&project, "lint", 0);
    project.write("b/handler.js", leaky());
    expect(&project, "lint", 1);
}

#[test]
fn it_overwrites_nothing() {
    let kept =
        [("pgraph.toml", "# ours"), ("pgraph-baseline.json", "ours"), (".github/workflows/pgraph.yml", "# ours")];
    let project = Project::new(&kept);
    project.write("handler.js", leaky());
    assert_eq!(expect(&project, "init", 0).stdout.matches("Kept").count(), 3);
    kept.iter().for_each(|(name, text)| assert_eq!(project.read(name), *text));
}

#[test]
fn with_no_handler_it_writes_nothing() {
    let project = Project::new(&[("notes.js", "")]);
    assert_has(&expect(&project, "init", 2).stderr, "no handler found");
    assert_eq!(std::fs::read_dir(project.dir()).unwrap().count(), 1);
}

#[test]
fn the_job_fits_the_service_the_folder_the_packages_and_existing_settings() {
    let project = Project::new(&[
        (".gitlab-ci.yml", "stages: [test]"),
        ("pnpm-lock.yaml", ""),
        ("node_modules/.bin/pgraph", ""),
        ("my api: v2/pgraph.toml", "strict = true"),
        ("my api: v2/handler.js", &leaky()),
    ]);
    git(&project, "init -q");
    let output = project.command(&["init"]).current_dir(project.dir().join("my api: v2")).output().unwrap();
    assert_has(&String::from_utf8_lossy(&output.stdout), "Add `- local: .gitlab/pgraph.yml` under `include:`");
    let job = &yaml(&project, ".gitlab/pgraph.yml")["pgraph"];
    assert_has(job["script"][0].as_str().unwrap(), "pnpm install --frozen-lockfile --ignore-scripts");
    let lint = "cd 'my api: v2' && npx --no pgraph lint --baseline pgraph-baseline.json --format gitlab";
    assert_has(job["script"][1].as_str().unwrap(), lint);
    assert_eq!(job["artifacts"]["reports"]["codequality"], "pgraph-quality.json");
}

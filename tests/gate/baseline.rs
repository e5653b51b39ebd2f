//! Baselines: what they accept, and how they are written again.

use crate::support::{Project, error_lines};
use crate::{assert_has, column, correct, expect, git, leaky};

#[test]
fn survives_moved_and_reformatted_lines_and_lets_nothing_new_through() {
    let project = Project::new(&[("handler.js", &leaky())]);
    let report = expect(&project, "lint --write-baseline base.json --format json", 0).json();
    assert_eq!(column(&report["silenced"], "line"), [3]);
    let entry =
        r#"{"handler":"handler.js#handler","file":"handler.js","rule":"broken-promise","code":"post('/write');"}"#;
    let stored = format!(
        "{{\n  \"version\": 2,\n  \"findings\": [\n    {entry}\n  ],\n  \"handlers\": [],\n  \"unseen\": []\n}}\n"
    );
    assert_eq!(project.read("base.json"), stored);

    project.write("handler.js", format!("// moved\n{}", leaky().replace("post('/write');", "post(\n\"/write\",\n)")));
    let report = expect(&project, "lint --baseline base.json --format json", 0).json();
    assert_eq!(column(&report["handlers"], "status"), ["clean"]);
    assert_eq!(column(&report["silenced"], "by"), ["baseline"]);

    for added in ["post('/write');", "post('/other');"] {
        project.write("handler.js", leaky().replace("  return", &format!("  {added}\n  return")));
        assert_eq!(error_lines(&project.lint(&["--baseline", "base.json"])), [4]);
    }

    project.write("handler.js", correct());
    assert_has(&expect(&project, "lint --baseline base.json", 0).stdout, "no longer needs");
}

#[test]
fn accepts_a_handler_that_cannot_be_run_but_not_the_next_one() {
    let broken = "throw new Error('no licence');\nexports.handler = async () => {};\n";
    let project = Project::new(&[("a/handler.js", broken), ("b/handler.js", &correct())]);
    expect(&project, "lint", 2);
    expect(&project, "lint --write-baseline base.json", 0);
    let report = expect(&project, "lint --baseline base.json --strict --format json --output r.json", 0);
    assert_has(&report.stderr, "1 more could not be run");
    expect(&project, "merge r.json", 0);

    project.write("b/handler.js", broken);
    assert_has(&expect(&project, "lint --baseline base.json --format json", 2).stderr, "b/handler.js#handler");
}

#[test]
fn writing_for_one_folder_keeps_the_rest_and_it_works_from_any_folder() {
    let project = Project::new(&[("a/handler.js", &leaky()), ("b/handler.js", &leaky()), ("c/handler.js", &leaky())]);
    git(&project, "init -q");
    expect(&project, "lint --write-baseline base.json", 0);
    project.write("a/handler.js", correct());
    std::fs::remove_dir_all(project.dir().join("c")).unwrap();
    expect(&project, "lint a --write-baseline base.json", 0);
    let stored: serde_json::Value = serde_json::from_str(&project.read("base.json")).unwrap();
    assert_eq!(column(&stored["findings"], "file"), ["b/handler.js"]);

    project.write("pgraph.toml", "baseline = 'base.json'");
    assert!(project.command(&["lint"]).current_dir(project.dir().join("b")).output().unwrap().status.success());
    expect(&project, "lint --no-baseline", 1);
}

#[test]
fn a_bad_file_is_named_and_never_overwritten() {
    let manifest = r#"{ "name": "shop", "version": "1.0.0" }"#;
    let files = [("handler.js", &*leaky()), ("package.json", manifest), ("new.json", r#"{ "version": 3 }"#)];
    let project = Project::new(&files);
    assert_has(&expect(&project, "lint --baseline none.json", 2).stderr, "--write-baseline none.json");
    assert_has(&expect(&project, "lint --baseline new.json", 2).stderr, "new.json is a pgraph baseline of version 3");
    assert_has(
        &expect(&project, "lint --write-baseline package.json", 2).stderr,
        "package.json is not a pgraph baseline",
    );
    assert_eq!(project.read("package.json"), manifest);
}

#[test]
fn a_sample_of_each_version_still_accepts_its_project() {
    let project = Project::fixture("baselines");
    expect(&project, "lint --strict", 1);
    for file in ["version-1.json", "version-2.json"] {
        let report = expect(&project, &format!("lint --strict --baseline {file} --format json"), 0).json();
        assert_eq!(column(&report["handlers"], "status"), ["error", "clean", "partial"], "{file}");
    }
}

#[test]
fn something_newly_unseen_fails_strict_unless_version_1_accepts_the_handler_whole() {
    let project = Project::fixture("baselines");
    let code = project.read("partial/handler.js");
    project.write("partial/handler.js", format!("// moved\n\n{code}"));
    expect(&project, "lint --strict --baseline version-2.json", 0);

    project.write("partial/handler.js", code.replace("  return", "  await run('./crop.js');\n  return"));
    assert_has(&expect(&project, "lint partial", 0).stdout, "worker crop.js; the thread of the worker resize.js\n");
    let report = expect(&project, "lint --strict --baseline version-2.json", 1).stdout;
    assert_has(&report, "new since the baseline: the thread of the worker crop.js\n");
    expect(&project, "lint --baseline version-2.json", 0);
    expect(&project, "lint --strict --baseline version-1.json", 0);

    // Writing for another folder makes it a file of version 2, in which that handler is still accepted whole.
    expect(&project, "lint leaky --write-baseline version-1.json", 0);
    assert_has(&project.read("version-1.json"), r#""status":"partial","whole":true"#);
    expect(&project, "lint --strict --baseline version-1.json", 0);
}

#[test]
fn an_entry_that_was_not_reached_is_neither_dropped_nor_called_repaired() {
    let reached = leaky().replace("  post(", "  setUp();\n  post(") + "function setUp() {}\n";
    let project = Project::new(&[("handler.js", &reached)]);
    let write = |args: &str| {
        let report = project.lint(&[&["--baseline", "base.json"], &*args.split(' ').collect::<Vec<_>>()].concat());
        expect(&project, &format!("lint --write-baseline base.json {args}"), 0);
        (project.read("base.json").contains("broken-promise"), report["stale_baseline_entries"].as_u64().unwrap())
    };
    expect(&project, "lint --write-baseline base.json", 0);

    let blocked = reached.replace("setUp() {}", "setUp() { null.field; }");
    project.write("handler.js", &blocked);
    assert_eq!(write("--timeout 60"), (true, 0));
    project.write("handler.js", "exports.handler = async () => { for (let i = 0; ; i++); };");
    assert_eq!(write("--timeout 1"), (true, 0));
    project.write("handler.js", blocked.replace("  post(", "  await post("));
    assert_eq!(write("--timeout 60"), (false, 1));
}

#[test]
fn an_entry_is_kept_when_no_run_loads_its_module() {
    let project = Project::new(&[
        ("handler.js", "exports.handler = async () => require('./jobs/' + process.env.JOB).run();"),
        ("jobs/old.js", &leaky().replace("exports.handler", "exports.run")),
        ("jobs/new.js", &correct().replace("exports.handler", "exports.run")),
    ]);
    for job in ["old", "new"] {
        expect(&project, &format!("lint handler.js --env JOB={job} --write-baseline base.json"), 0);
        assert_has(&project.read("base.json"), r#""file":"jobs/old.js","rule":"broken-promise""#);
    }
}

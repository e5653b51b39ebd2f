//! Which files are looked at.

use super::support::Project;
use super::{HANDLER, RUN, found, listed};

#[test]
fn ignored_files_tests_and_build_output_are_skipped() {
    let skipped = [
        "ignored/a.js",
        "node_modules/p/index.js",
        ".serverless/a.js",
        "dist/a.js",
        "test/a.js",
        "src/a.test.js",
        "src/__mocks__/a.js",
        "src/a.js",
    ];
    let mut files = vec![(".gitignore", "ignored/\n"), ("src/a.ts", HANDLER)];
    files.extend(skipped.map(|name| (name, HANDLER)));
    assert_eq!(found(&files), ["src/a.ts#handler: lambda"]);
    let project = Project::new(&files);
    assert_eq!(
        listed(&project, &["ignored", "test/a.js"]),
        ["ignored/a.js#handler: lambda", "test/a.js#handler: lambda"]
    );
}

#[test]
fn manifests_above_and_beside_the_path_count() {
    let template =
        "Resources:\n  B: { Type: AWS::Serverless::Function, Properties: { CodeUri: ../src, Handler: b.run } }";
    let project = Project::new(&[
        ("serverless.yml", "functions: { a: { handler: src/a.run }, c: { handler: other/c.run } }"),
        ("infra/template.yaml", template),
        ("src/a.js", RUN),
        ("src/b.js", RUN),
        ("other/c.js", RUN),
    ]);
    let a = "src/a.js#run: lambda, from serverless.yml";
    assert_eq!(listed(&project, &["src"]), [a, "src/b.js#run: lambda, from infra/template.yaml"]);
    assert_eq!(listed(&project, &["src/a.js#run", "src/a.js"]), [a]);
    assert_eq!(listed(&project, &["serverless.yml"]), ["other/c.js#run: lambda, from serverless.yml", a]);
}

#[test]
fn any_export_can_be_named() {
    let project = Project::new(&[("#1 é/a.js", "exports.run = (x) => x; exports.web = (req, res) => {};")]);
    assert_eq!(listed(&project, &["#1 é/a.js#run"]), ["#1 é/a.js#run: lambda"]);
    assert_eq!(listed(&project, &["#1 é/a.js#web"]), ["#1 é/a.js#web: google"]);
    assert_eq!(listed(&project, &["#1 é/a.js#run", "--platform", "openwhisk"]), ["#1 é/a.js#run: openwhisk"]);
    for (path, cause) in [("#1 é/b.js", "cannot read #1 é/b.js"), ("#1 é/a.js#", "write FILE#export")] {
        let output = project.run(&["list", path]);
        assert_eq!(output.code, 2);
        assert!(output.stderr.contains(cause), "{output:?}");
    }
}

#[cfg(unix)]
#[test]
fn links_are_followed_once_and_loops_end() {
    let project = Project::new(&[("src/a.js", HANDLER), ("shared/b.js", HANDLER)]);
    let links =
        [(".", "src/here"), ("..", "src/up"), ("self", "src/self"), ("a.js", "src/alias.js"), ("../shared", "src/out")];
    for (target, link) in links.into_iter().chain([("../src", "shared/back")]) {
        std::os::unix::fs::symlink(target, project.dir().join(link)).unwrap();
    }
    for path in [".", "src"] {
        assert_eq!(listed(&project, &[path]), ["shared/b.js#handler: lambda", "src/a.js#handler: lambda"]);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_path_that_is_not_unicode_costs_that_handler_only() {
    use std::os::unix::ffi::OsStrExt;
    let project = Project::new(&[("a.js", HANDLER)]);
    project.write(std::ffi::OsStr::from_bytes(b"caf\xe9/b.js"), HANDLER);
    let report = project.lint(&[]);
    assert_eq!(report["handlers"][0]["status"], "clean");
    assert!(report["handlers"][1]["reason"].as_str().unwrap().contains("not valid Unicode"), "{report:#}");
}

#[test]
fn a_function_may_have_the_name_of_a_build_folder() {
    let files = [
        ("functions/build/index.js", HANDLER),
        ("handlers/vendor/create.js", HANDLER),
        ("public/vendor/library.js", HANDLER),
        ("site/functions/package.json", "{}"),
        ("site/functions/build/index.js", HANDLER),
    ];
    assert_eq!(
        found(&files),
        ["functions/build/index.js#handler: lambda", "handlers/vendor/create.js#handler: lambda"]
    );
}

#[cfg(unix)]
#[test]
fn what_cannot_be_opened_is_not_passed_over() {
    use std::fs;
    use std::os::unix::fs::{MetadataExt, PermissionsExt};
    use std::os::unix::process::CommandExt;
    const NOBODY: u32 = 65534;

    let project = Project::new(&[("a.js", HANDLER), ("b.js", HANDLER), ("c/d.js", HANDLER), ("empty.js", "")]);
    let set_mode =
        |name, mode| fs::set_permissions(project.dir().join(name), fs::Permissions::from_mode(mode)).unwrap();
    // Nothing is closed to root, so it runs a copy of the binary as another user. `cp` makes the copy, as a file that
    // this process has open for writing leaks into other tests' children, and cannot be run meanwhile.
    let binary = project.dir().join("../pgraph");
    assert!(
        std::process::Command::new("cp").arg(env!("CARGO_BIN_EXE_pgraph")).arg(&binary).status().unwrap().success()
    );
    let mut command = std::process::Command::new(binary);
    if project.dir().metadata().unwrap().uid() == 0 {
        command.uid(NOBODY);
    }
    for (name, mode) in [("..", 0o755), ("b.js", 0), ("c", 0)] {
        set_mode(name, mode);
    }
    let output = command.arg("list").current_dir(project.dir()).output().unwrap();
    set_mode("c", 0o755);

    let lines: Vec<_> = str::from_utf8(&output.stdout).unwrap().lines().collect();
    assert_eq!((output.status.code(), lines.len()), (Some(2), 3), "{output:?}");
    assert!(lines[1].starts_with("b.js#*: error: cannot read b.js"), "{lines:?}");
    assert!(lines[2].starts_with("c#*: error: cannot read c: permission denied"), "{lines:?}");
}

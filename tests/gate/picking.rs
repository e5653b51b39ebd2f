//! Which handlers a module stands for, and linting again when a file changes.

use crate::support::{POST, Project};
use crate::{assert_has, column, correct, expect, leaky};
use std::io::{BufRead, BufReader};
use std::process::Stdio;

fn shop() -> Project {
    Project::new(&[
        ("lib/mail.ts", &format!("{POST}export function sendMail(): void {{ post('/mail'); }}")),
        ("lib/index.ts", "export * from './mail';"),
        ("lib/unused.ts", "export const one = 1;"),
        (
            "direct/handler.ts",
            "import { sendMail } from '../lib/mail';\nexport const handler = async () => sendMail();",
        ),
        ("far/handler.ts", "import { sendMail } from '../lib';\nexport const handler = async () => sendMail();"),
        ("other/handler.js", &correct()),
    ])
}

fn linted(project: &Project, arguments: &str, code: i32) -> Vec<serde_json::Value> {
    column(&expect(project, &format!("lint --format json {arguments}"), code).json()["handlers"], "file")
}

#[test]
fn a_module_stands_for_the_handlers_that_import_it() {
    let project = shop();
    assert_eq!(linted(&project, "lib/mail.ts", 1), ["direct/handler.ts", "far/handler.ts"]);
    assert_eq!(linted(&project, "lib/index.ts far lib/unused.ts other", 1), ["far/handler.ts", "other/handler.js"]);
    assert_has(&expect(&project, "lint lib/unused.ts", 2).stderr, "no handler found");
    project.write("pgraph.toml", "exclude = ['far']");
    assert_eq!(linted(&project, "lib/mail.ts", 1), ["direct/handler.ts"]);
}

#[test]
fn the_hook_takes_any_staged_files() {
    let project = shop();
    let hooks = pgraph::base::input::yaml::read(&crate::support::repository().join(".pre-commit-hooks.yaml")).unwrap();
    let flags = hooks[0]["entry"].as_str().unwrap().strip_prefix("pgraph lint ").unwrap();
    project.write("pgraph.toml", "exclude = ['far']");
    assert!(linted(&project, &format!("{flags} lib/unused.ts far/handler.ts"), 0).is_empty());
    assert_eq!(linted(&project, &format!("{flags} lib/mail.ts"), 1), ["direct/handler.ts"]);
    assert_eq!(linted(&project, &format!("{flags} pgraph.toml"), 1), ["direct/handler.ts", "other/handler.js"]);
}

#[test]
fn watch_lints_again_after_an_edit_a_new_handler_and_a_mistake() {
    let project = Project::new(&[("a/handler.js", &leaky())]);
    let mut command = project.command(&["lint", "--watch", "--format", "concise"]);
    let (reader, writer) = std::io::pipe().unwrap();
    command.stdin(Stdio::null()).stdout(writer.try_clone().unwrap()).stderr(writer);
    let _watcher = pgraph::base::scratch::Process::spawn(&mut command).unwrap();
    drop(command);
    let mut lines = BufReader::new(reader).lines().map(Result::unwrap);
    let mut next_report = || lines.by_ref().take_while(|line| !line.starts_with("Watching")).collect::<String>();
    assert_has(&next_report(), "a/handler.js:3:3: error");
    project.write("a/handler.js", correct());
    assert_eq!(next_report(), "No findings in 1 handler.");
    project.write("pgraph.toml", "strikt = true");
    assert_has(&next_report(), "did you mean `strict`?");
    project.write("pgraph.toml", "");
    next_report();
    project.write("b/handler.js", leaky());
    assert_has(&next_report(), "1 error in 2 handlers.");
}

//! `pgraph lsp`, through the protocol and in a real editor.

#[path = "../support/mod.rs"]
mod support;

mod client;

use client::Editor;
use serde_json::{Value, json};
use std::process::Command;
use support::{POST, Project, assert_has, repository};

/// Line 2 loses the work, after a character that takes two UTF-16 units.
const MAIL: &str = "exports.send = async () => {\r\n  '😀'; post('/mail');\r\n};\r\n";
const HANDLER: &str = "const { send } = require('./my lib/mail');
exports.handler = async () => {
  await send();
  return 'ok';
};
";

fn shop() -> Project {
    Project::new(&[("my lib/mail.js", &format!("{MAIL}{}", POST.replace('\n', "\r\n"))), ("handler.js", HANDLER)])
}

fn titled<'a>(actions: &'a [Value], start: &str) -> &'a Value {
    let found = actions.iter().find(|action| action["title"].as_str().unwrap().starts_with(start));
    found.unwrap_or_else(|| panic!("no {start:?} in {actions:#?}"))
}

#[test]
fn a_module_shows_the_finding_of_its_handler_and_each_action_clears_it() {
    for action in ["Make the response wait", "Ignore this broken-promise"] {
        let project = shop();
        let mut editor = Editor::start(&project);
        let [found] = &editor.open("my lib/mail.js")[..] else { panic!("not one diagnostic") };
        assert_eq!((&found["code"], &found["severity"]), (&json!("broken-promise"), &json!(1)));
        assert_eq!(found["range"]["start"], json!({ "line": 1, "character": 8 }));
        let response = &found["relatedInformation"].as_array().unwrap().last().unwrap()["location"];
        assert_eq!(response["uri"], editor.uri("handler.js"));
        assert_eq!(response["range"]["start"]["line"], 3);

        assert!(editor.actions("my lib/mail.js", 0).is_empty());
        let actions = editor.actions("my lib/mail.js", 1);
        assert!(!json!(actions).to_string().contains("keep-alive"), "Lambda has no such API: {actions:#?}");
        assert_eq!(editor.apply_and_save("my lib/mail.js", titled(&actions, action)), Vec::<Value>::new());
        assert!(!project.read("my lib/mail.js").replace("\r\n", "").contains('\n'));
        editor.quit();
    }
}

#[test]
fn unsaved_text_gets_no_edits_and_bad_settings_are_told() {
    let project = shop();
    let mut editor = Editor::start(&project);
    editor.open("my lib/mail.js");
    editor.change("my lib/mail.js", &format!("// new\n{MAIL}"));
    assert!(editor.actions("my lib/mail.js", 1).is_empty());

    project.write("pgraph.toml", "strikt = true");
    editor.save("my lib/mail.js");
    assert_has(editor.next("window/showMessage")["message"].as_str().unwrap(), "pgraph.toml:1: unknown key");
    editor.quit();
}

#[test]
fn a_handler_that_cannot_be_run_is_shown_and_a_file_outside_the_workspace_is_not_run() {
    let project = Project::new(&[("handler.js", "throw new Error('no licence');\nexports.handler = () => {};")]);
    project.write("../outside/handler.js", format!("{POST}exports.handler = async () => {{ post('/a'); }};"));
    let mut editor = Editor::start(&project);
    assert!(editor.open("../outside/handler.js").is_empty());
    assert_has(editor.open("handler.js")[0]["message"].as_str().unwrap(), "no licence");
    editor.quit();
}

#[test]
#[ignore = "needs Neovim 0.11 or later on PATH"]
fn neovim_shows_and_repairs_a_finding_with_the_settings_of_the_manual() {
    let page = std::fs::read_to_string(repository().join("docs/editors.md")).unwrap();
    let project = shop();
    project.write("pgraph.toml", "");
    project.write("../init.lua", page.split("```lua").nth(1).unwrap().split("```").next().unwrap());
    let binary = std::path::Path::new(env!("CARGO_BIN_EXE_pgraph")).parent().unwrap().to_owned();
    let path = std::env::var_os("PATH").unwrap();
    let output = Command::new("nvim")
        .args(["--headless", "-n", "-i", "NONE", "-u", "../init.lua", "-l"])
        .arg(repository().join("tests/editor/neovim.lua"))
        .env("PATH", std::env::join_paths([binary].into_iter().chain(std::env::split_paths(&path))).unwrap())
        .envs([("PGRAPH_CACHE_DIR", project.cache_dir()), ("XDG_STATE_HOME", project.cache_dir())])
        .current_dir(project.dir())
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert_has(&project.read("my lib/mail.js"), "'😀'; await post('/mail');\r\n");
}

//! The command itself: modes, exit codes, the patch, and what is and is not written.

use crate::support::{POST, Project, assert_has};
use crate::{fix, fix_all, git_apply};
use std::fs;

const LEAKY: &str = "exports.handler = async () => {\n  post('/write');\n  return 'ok';\n};\n";
/// Its timer is put off by each call, so no promise can stand for it.
const DEBOUNCED: &str = "let timer;
exports.handler = async () => {
  clearTimeout(timer);
  timer = setTimeout(() => post('/batch'), 200);
  return 'ok';
};
";

fn leaky() -> String {
    format!("{POST}{LEAKY}")
}

fn repaired() -> String {
    leaky().replace("  post(", "  await post(")
}

#[test]
fn with_no_mode_it_explains_the_choice_and_changes_nothing() {
    let project = Project::handler(LEAKY);
    let output = fix(&project, &[]);
    assert_eq!(output.code, 2);
    for mode in ["--await", "--insert-end", "--wait-until"] {
        assert_has(&output.stderr, mode);
    }
    assert_eq!(fix(&project, &["--await", "--insert-end"]).code, 2);
    assert_eq!(project.read("handler.js"), leaky());
}

#[test]
fn every_other_byte_stays_however_the_file_is_saved_and_the_patch_gives_the_same() {
    let savers: [fn(String) -> Vec<u8>; 5] = [
        |text| format!("\u{feff}{text}").into(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace("  ", "\t").trim_end().into(),
        |text| [text.as_bytes(), b"// d\xe9j\xe0 vu\n"].concat(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for save in savers {
        let name = "caf\u{e9} #2/handler.js";
        let project = Project::new(&[]);
        let bytes = || fs::read(project.dir().join(name)).unwrap();
        project.write(name, save(leaky()));
        let patch = project.command(&["fix", "--await", "--diff"]).output().unwrap();
        assert_eq!((patch.status.code(), bytes()), (Some(0), save(leaky())));
        git_apply(&project, patch.stdout);
        assert_eq!(bytes(), save(repaired()));

        project.write(name, save(leaky()));
        fix_all(&project, &["--await"]);
        assert_eq!(bytes(), save(repaired()));
    }
}

#[test]
fn new_lines_take_the_files_line_ends_indentation_quotes_and_semicolons() {
    let before = "const fs = require(\"fs\")\r\n\r\nexports.handler = async (event) => {\r\n\
        \tif (event.skip) return 0 // nothing to copy\r\n\
        \tfs.createReadStream(__filename).pipe(fs.createWriteStream(\"/tmp/copy\"))\r\n\treturn 1\r\n}\r\n";
    let after = "const fs = require(\"fs\")\r\nconst { pipeline } = require(\"stream/promises\")\r\n\r\n\
        exports.handler = async (event) => {\r\n\tconst pending = []\r\n\ttry {\r\n\
        \t\tif (event.skip) return 0 // nothing to copy\r\n\
        \t\tpending.push(pipeline(fs.createReadStream(__filename), fs.createWriteStream(\"/tmp/copy\")))\r\n\
        \t\treturn 1\r\n\t} finally {\r\n\t\tPromise.allSettled(pending).finally(() => end())\r\n\t}\r\n}\r\n";
    let project = Project::new(&[("handler.js", before)]);
    fix_all(&project, &["--insert-end"]);
    assert_eq!(project.read("handler.js"), after);
}

#[cfg(unix)]
#[test]
fn a_file_keeps_its_mode_and_is_replaced_in_one_step() {
    use std::os::unix::fs::PermissionsExt;
    let project = Project::handler(LEAKY);
    let path = project.dir().join("handler.js");
    fs::set_permissions(&path, fs::Permissions::from_mode(0o751)).unwrap();
    let old = fs::File::open(&path).unwrap();
    fix_all(&project, &["--await"]);
    assert_eq!(project.read("handler.js"), repaired());
    assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o751);
    assert_eq!(std::io::read_to_string(old).unwrap(), leaky(), "the old file was written over");
    assert_eq!(fs::read_dir(project.dir()).unwrap().count(), 1);
}

#[test]
fn a_read_only_file_is_left_and_so_is_the_rest_of_its_repair() {
    let handler = "const audit = require('./audit');\n\nexports.handler = async () => {\n  audit();\n};\n";
    let helper = "module.exports = () => {\n  fetch('https://api.example.com/audit');\n};\n";
    let project = Project::new(&[("a/handler.js", handler), ("a/audit.js", helper), ("b/handler.js", &leaky())]);
    let path = project.dir().join("a/handler.js");
    let mut permissions = fs::metadata(&path).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).unwrap();
    let output = fix(&project, &["--await"]);
    assert_eq!(output.code, 1);
    assert_has(&output.stdout, "cannot write a/handler.js: it is read-only");
    assert_eq!((project.read("a/handler.js"), project.read("a/audit.js")), (handler.into(), helper.into()));
    assert_eq!(project.read("b/handler.js"), repaired());
    assert_eq!(fs::read_dir(project.dir().join("a")).unwrap().count(), 2);
}

#[test]
fn a_file_that_changes_meanwhile_is_left_alone() {
    // The handler stands in for an editor: it saves its own file once it is run with the repair in place.
    let save =
        "if (exports.handler.toString().includes('aw' + 'ait')) require('fs').appendFileSync(__filename, '//\\n');\n";
    let project = Project::handler(&format!("{LEAKY}{save}"));
    let output = fix(&project, &["--await", "--allow-write"]);
    assert_eq!(output.code, 1, "{}", output.stdout);
    assert_has(&output.stdout, "handler.js changed while its repair was being checked");
    assert!(project.read("handler.js").starts_with(&format!("{}{save}//\n", leaky())));
}

#[test]
fn what_no_edit_can_mend_is_left_with_the_reason_and_the_rest_is_fixed() {
    let project = Project::new(&[("a/handler.js", &format!("{POST}{DEBOUNCED}")), ("b/handler.js", &leaky())]);
    let output = fix(&project, &["--await"]);
    assert_eq!(output.code, 1);
    for expected in ["fixed: b/handler.js:3", "left: a/handler.js:5", "  why: ", "  by hand: ", "Fixed 1 of 2 errors"] {
        assert_has(&output.stdout, expected);
    }
    assert_eq!(project.read("a/handler.js"), format!("{POST}{DEBOUNCED}"));
    assert_eq!(project.read("b/handler.js"), repaired());
}

#[test]
fn a_repair_that_changes_the_response_is_not_written() {
    let project = Project::handler(
        "exports.handler = async () => {
  const result = { stored: false };
  post('/write').then(() => (result.stored = true));
  return result;
};
",
    );
    let before = project.read("handler.js");
    let output = fix(&project, &["--await"]);
    assert_eq!((output.code, project.read("handler.js")), (1, before));
    let reason = "would change `stored` in the response from false to true";
    assert_has(&output.stdout, reason);
}

#[test]
fn an_ignored_finding_is_not_repaired() {
    let project =
        Project::handler(&LEAKY.replace("  post(", "  // pgraph-ignore broken-promise: best effort\n  post("));
    let before = project.read("handler.js");
    assert!(fix_all(&project, &["--await"]).stdout.starts_with("Nothing to fix"));
    assert_eq!(project.read("handler.js"), before);
}

#[test]
fn a_handler_that_cannot_be_run_is_named_and_the_others_are_fixed() {
    let project = Project::new(&[("a/handler.js", "exports.handler = async ( => {};\n"), ("b/handler.js", &leaky())]);
    let output = fix(&project, &["--await", "a/handler.js#handler", "b"]);
    assert_eq!(output.code, 2);
    assert_has(&output.stdout, "not run: a/handler.js#handler");
    assert_eq!(project.read("b/handler.js"), repaired());
}

#[test]
fn a_mode_that_the_platform_cannot_have_names_those_that_it_can() {
    let route = format!("{POST}export async function POST() {{\n  post('/mail');\n  return new Response();\n}}\n");
    let project = Project::new(&[("app/api/route.js", &route), ("handler.js", &leaky())]);
    let output = fix(&project, &["--insert-end", "app"]);
    assert_eq!(output.code, 1);
    assert_has(&output.stdout, "Next.js cannot be given end()");
    assert_has(&output.stdout, "`pgraph fix --wait-until` or `--await`");
    let output = fix(&project, &["--wait-until", "handler.js"]);
    assert_eq!(output.code, 1);
    assert_has(&output.stdout, "`pgraph fix --await` or `--insert-end`");
    assert_eq!((project.read("app/api/route.js"), project.read("handler.js")), (route, leaky()));
}

#[test]
fn the_mode_that_suits_the_platform_is_named_by_fix_and_by_lint() {
    let route = format!("{POST}export async function POST() {{\n  post('/mail');\n  return new Response();\n}}\n");
    let project = Project::new(&[("api/mail.js", &route), ("vercel.json", "{}"), ("job/handler.js", &leaky())]);
    for (path, mode) in [("api", "--wait-until"), ("job/handler.js#handler", "--await")] {
        assert_has(&fix(&project, &[path]).stderr, &format!("`pgraph fix {mode}` suits"));
        assert_has(&project.run(&["lint", path]).stdout, &format!("`pgraph fix {mode} "));
    }
}

#[test]
fn at_repairs_one_finding_and_refuses_a_place_with_none() {
    let project = Project::handler("exports.handler = async () => {\n  post('/a');\n  post('/b');\n};\n");
    let before = project.read("handler.js");
    let output = fix(&project, &["--await", "--at", "handler.js:2"]);
    assert_eq!((output.code, project.read("handler.js")), (2, before.clone()));
    assert_has(&output.stderr, "no error at handler.js:2");
    let output = fix(&project, &["--await", "--at", "./handler.js:4:3"]);
    assert_eq!((output.code, project.read("handler.js")), (1, before.replace("post('/b')", "await post('/b')")));
    assert_has(&output.stdout, "--at leaves 1 other error");
}

#[test]
fn independent_repairs_are_checked_together_in_the_handlers_that_reach_them() {
    let drops: String = (0..8).map(|number| format!("  post('/{number}');\n")).collect();
    let handlers =
        format!("exports.handler = async () => {{\n{drops}}};\nexports.other = async (event, context) => 1;\n");
    let project = Project::handler(&handlers);
    let mut command = project.command(&["fix", "--await", "handler.js#handler", "handler.js#other"]);
    let output = command.env("PGRAPH_DEBUG", "1").output().unwrap();
    let explorations = |id| String::from_utf8_lossy(&output.stderr).matches(&format!("run 1 of {id}:")).count();
    assert!(output.status.success());
    assert_eq!([explorations("handler.js#handler"), explorations("handler.js#other")], [2, 1]);
}

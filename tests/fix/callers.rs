//! A function becomes `async` only along with every use of it, whatever paths were given.

use crate::support::{POST, Project, assert_has};
use crate::{fix, fix_all};

const HANDLER: &str = "const { allows } = require('../access');
module.exports = async (req, res) => {
  res.json({ allowed: allows(req.query.user) });
};
";

fn access() -> String {
    format!(
        "{POST}exports.allows = (user) => {{\n  post('/audit').catch(() => {{}});\n  return user === 'admin';\n}};\n"
    )
}

/// On Vercel, where no list of pending work can stand in for a signature's change.
fn project_with(name: &str, other: &str) -> Project {
    Project::new(&[("vercel.json", "{}"), ("api/check.js", HANDLER), ("access.js", &access()), (name, other)])
}

#[test]
fn callers_outside_the_given_paths_wait_as_far_up_as_needed() {
    let other = "const access = require('../access');
function word(user) {
  return access.allows(user) ? 'let in' : 'refused';
}
exports.who = async (user) => word(user).toUpperCase();
";
    let project = project_with("tools/who.js", other);
    fix_all(&project, &["--await", "api"]);
    let expected = (other.replace("function word", "async function word"))
        .replace("access.allows", "await access.allows")
        .replace("word(user).", "(await word(user)).");
    assert_eq!(project.read("tools/who.js"), expected);
    assert_eq!(project.read("api/check.js"), HANDLER.replace("allows(req", "await allows(req"));
}

#[test]
fn a_use_that_cannot_be_repaired_is_named_and_nothing_changes() {
    let import = "const { allows } = require('./access');\n";
    let uses = [
        ("filter.js", format!("{import}exports.admins = (users) => users.filter(allows);\n")),
        ("top.js", format!("{import}if (allows(process.argv[2])) console.log('in');\n")),
        ("getter.js", format!("{import}exports.guest = {{ get ok() {{ return allows('guest'); }} }};\n")),
        ("package.js", format!("{import}require('guard').use(allows);\n")),
        (
            "computed.js",
            "const rules = require(process.argv[2]);\nexports.ok = async () => !rules.allows('a');\n".into(),
        ),
        ("Page.vue", "<script>\nif (allows(user)) show();\n</script>\n".into()),
    ];
    for (name, other) in uses {
        let project = project_with(name, &other);
        let output = fix(&project, &["--await", "api"]);
        assert_eq!((output.code, project.read("access.js")), (1, access()), "{name}");
        assert_has(&output.stdout, "`allows()` cannot become async");
        assert_has(&output.stdout, &format!("{name}:2"));
    }
}

#[test]
fn a_caller_that_cannot_wait_and_needs_no_result_is_left_and_named() {
    let project = Project::new(&[
        ("track.js", &format!("{POST}exports.track = () => {{\n  post('/seen').catch(() => {{}});\n}};\n")),
        ("a/handler.js", "const { track } = require('../track');\nexports.handler = async () => {\n  track();\n};\n"),
        ("script.js", "const { track } = require('./track');\ntrack();\n"),
    ]);
    assert_has(&fix_all(&project, &["--await", "a"]).stdout, "script.js:2 still does not wait for `track()`");
    assert_has(&project.read("a/handler.js"), "await track();");
}

#[test]
fn requests_that_may_overlap_share_no_list() {
    let source = format!(
        "{POST}class Session {{\n  constructor() {{\n    post('/open');\n  }}\n}}\n\
         module.exports = async (req, res) => {{\n  new Session();\n  res.end();\n}};\n"
    );
    let project = Project::new(&[("vercel.json", "{}"), ("api/open.js", &source)]);
    let output = fix(&project, &["--await"]);
    assert_eq!((output.code, project.read("api/open.js")), (1, source));
    assert_has(&output.stdout, "requests would share it");
    assert_has(&output.stdout, "`pgraph fix --wait-until`");
}

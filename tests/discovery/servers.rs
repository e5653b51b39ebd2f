//! Long-running servers, which are listed and not checked.

use crate::found;
use crate::support::{Project, assert_has};

const APP: &str = "const app = require('express')();
  app.post('/a', require('./api/hook').handler);
  app.listen(3000);";
const HOOK: &str =
    "exports.handler = (req, res) => { res.end(); fetch('https://a.example.com/', { method: 'PUT' }); };";
const STARTS: (&str, &str) = ("package.json", r#"{ "scripts": { "start": "npm run serve", "serve": "node app.js" } }"#);
const ROUTE: (&str, &str) = ("app/api/a/route.js", "export const GET = () => new Response();");
const NEXT: (&str, &str) =
    ("package.json", r#"{ "scripts": { "start": "next start" }, "dependencies": { "next": "15" } }"#);

fn is_skipped(files: &[(&str, &str)]) -> Vec<bool> {
    found(files).iter().map(|line| line.contains("skipped: a long-running server")).collect()
}

#[test]
fn what_a_server_mounts_is_skipped_and_the_rest_is_not() {
    let files = [STARTS, ("app.js", APP), ("api/hook.js", HOOK), ("jobs/nightly.js", crate::HANDLER)];
    assert_eq!(is_skipped(&files), [true, false]);
}

#[test]
fn a_server_with_no_handler_is_listed_by_its_entry() {
    let dockerfile = ("Dockerfile", "FROM node:22\nWORKDIR /app\nCMD [\"node\", \"/app/dist/main.js\"]\n");
    let listed = found(&[dockerfile, ("src/main.ts", "createServer(() => {}).listen(80);")]);
    assert_eq!(listed, ["src/main.ts#default: skipped: a long-running server: Dockerfile starts it"]);
}

#[test]
fn a_framework_is_a_server_only_in_a_container_and_with_no_sign_of_functions() {
    let image = "FROM node:22\nCMD npm start\n";
    let adapted = format!("{image}COPY --from=adapter /lambda-adapter /opt/extensions/\n");
    assert_eq!(is_skipped(&[NEXT, ROUTE, ("Dockerfile", image)]), [true]);
    assert_eq!(is_skipped(&[NEXT, ROUTE]), [false]);
    assert_eq!(is_skipped(&[NEXT, ROUTE, ("Dockerfile.dev", image)]), [false]);
    assert_eq!(is_skipped(&[NEXT, ROUTE, ("Dockerfile", &adapted)]), [false, false]);
    assert_eq!(is_skipped(&[NEXT, ROUTE, ("Dockerfile", image), ("vercel.json", "{}")]), [false]);
}

#[test]
fn every_format_lists_what_is_skipped_and_a_platform_overrides_it() {
    let project = Project::new(&[STARTS, ("app.js", APP), ("api/hook.js", HOOK)]);
    for format in ["text", "concise", "json", "sarif", "github", "gitlab", "markdown", "html"] {
        let output = project.run(&["lint", "--strict", "--format", format]);
        assert_eq!(output.code, 0, "{output:?}");
        assert_has(&output.stdout, "api/hook.js");
        assert_has(&output.stdout, "long-running server");
    }
    assert_eq!(project.run(&["lint", "--platform", "google"]).code, 1);
}

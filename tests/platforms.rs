//! Each platform's rules of response and termination, its SDK, and the routers, by linting `fixtures/platforms`.

mod support;

use serde_json::{Value, json};
use support::{POST, Project, error_lines, node};

/// Every line of a fixture that is marked as losing work, as `FILE:LINE`.
fn marked_lines(project: &Project) -> Vec<String> {
    let dir = project.dir();
    let files = ignore::WalkBuilder::new(&dir).standard_filters(false).build().map(|entry| entry.unwrap().into_path());
    let mut marked = Vec::new();
    for file in files.filter(|file| file.is_file()) {
        let name = file.strip_prefix(&dir).unwrap().to_str().unwrap().replace('\\', "/");
        let lost = (1..).zip(project.read(&name).lines().map(|line| line.ends_with("// lost")).collect::<Vec<_>>());
        marked.extend(lost.filter(|(_, is_lost)| *is_lost).map(|(line, _)| format!("{name}:{line}")));
    }
    marked.sort();
    marked
}

/// The errors are the marked lines, and every asynchronous site of every handler was reached.
fn check(project: &Project, handlers: usize, args: &[&str]) -> Value {
    let report = project.lint(args);
    let errors = report["findings"].as_array().unwrap().iter().filter(|finding| finding["severity"] == "error");
    let mut found: Vec<_> = errors.map(|it| format!("{}:{}", it["file"].as_str().unwrap(), it["line"])).collect();
    found.sort();
    assert_eq!(found, marked_lines(project), "{report:#}");
    assert_eq!(report["handlers"].as_array().unwrap().len(), handlers, "{report:#}");
    for handler in report["handlers"].as_array().unwrap() {
        assert!(handler["status"] == "clean" || handler["status"] == "findings", "{handler:#}");
        assert_eq!(handler["coverage"]["missed"], json!([]), "{handler:#}");
    }
    report
}

fn fixture(name: &str) -> Project {
    Project::fixture(&format!("platforms/{}", name.replace('_', "-")))
}

macro_rules! with_nothing_installed {
    ($($name:ident: $handlers:expr),* $(,)?) => {
        mod with_nothing_installed {
            $(#[test]
            fn $name() {
                super::check(&super::fixture(stringify!($name)), $handlers, &[]);
            })*
        }
    };
}

macro_rules! with_real_packages {
    ($($name:ident: $handlers:expr),* $(,)?) => {
        mod with_real_packages {
            $(#[test]
            fn $name() {
                let project = super::fixture(stringify!($name)).with_packages("routers");
                for handler in super::check(&project, $handlers, &[])["handlers"].as_array().unwrap() {
                    assert_eq!(handler["stand_ins"], serde_json::json!([]));
                }
            })*
        }
    };
}

with_nothing_installed! {
    lambda_22: 10, lambda_24: 3, lambda_durable: 1,
    openwhisk: 2, vercel: 7, next: 7, next_on_cloudflare: 4, netlify: 6, google: 8, firebase: 7,
    azure_3: 2, azure_4: 2,
    cloudflare: 1, cloudflare_globals: 1, cloudflare_limits: 1, cloudflare_listener: 1, cloudflare_pages: 1,
    cloudflare_rpc: 1, cloudflare_wrapped: 1,
    express: 1, serverless_express: 1, aws_serverless_express: 1, middy: 1, middy_1: 1, middy_options: 2,
    hono: 1, hono_bare: 1, hono_lambda: 2, itty: 1, koa: 1, fastify: 1, ask_sdk: 1, nest: 1, apollo: 1, own_router: 1,
}

with_real_packages! {
    vercel: 7, express: 1, serverless_express: 1, middy: 1, middy_options: 2, hono: 1, itty: 1, koa: 1, fastify: 1,
    ask_sdk: 1,
}

#[test]
fn express_4_has_each_route_run() {
    check(&fixture("express").with_packages("express4"), 1, &[]);
}

#[test]
fn both_http_forms_work_on_newer_nodes() {
    for major in [22, 24] {
        let node = node(major);
        for name in ["express", "cloudflare"] {
            check(&fixture(name), 1, &["--node", node.to_str().unwrap()]);
        }
    }
}

fn reason(project: &Project, args: &[&str]) -> String {
    let report = project.lint(args);
    assert_eq!(report["handlers"][0]["status"], "error", "{report:#}");
    report["handlers"][0]["reason"].as_str().unwrap().to_owned()
}

#[test]
fn node_24_refuses_a_callback() {
    let project = fixture("lambda-24");
    project
        .write("handler.js", "exports.promise = exports.plain = exports.streams = (event, context, done) => done();");
    assert!(reason(&project, &[]).contains("Runtime.CallbackHandlerDeprecated"));
}

#[test]
fn a_missing_export_is_named_with_those_that_exist() {
    let project =
        Project::handler("Object.assign(exports, Object.fromEntries([['other', post], ['limit', 3], ['unset']]));");
    assert!(reason(&project, &["handler.js#unset"]).contains("unset is undefined, not a function"));
    assert!(reason(&project, &["handler.js#main"]).contains("no function named main; it has other, limit"));
    assert!(reason(&project, &["handler.js#limit"]).contains("limit is a number, not a function"));
}

/// What `invoke` gives as the response of the handler in `code`.
fn response(platform: &str, export: &str, code: &str, event: &Value) -> Value {
    let project = Project::new(&[("index.js", code), ("given.json", &event.to_string())]);
    let handler = format!("index.js#{export}");
    let args = ["invoke", &handler, "--platform", platform, "--event", "given.json", "--format", "json"];
    project.run(&args).json()["invocations"][0]["response"].clone()
}

#[test]
fn a_given_request_is_read_in_each_form() {
    let node_form = "exports.echo = (req, res) => res.status(201).json([req.method, req.path, req.query.a, req.body]);";
    let web_form = "export default { async fetch(request) {
        const url = new URL(request.url);
        const parts = [request.method, url.pathname, url.searchParams.get('a'), await request.json()];
        return Response.json(parts, { status: 201 });
    } };";
    let expected = json!({
        "status": 201, "headers": { "content-type": "application/json" }, "body": r#"["PUT","/x","1",{"b":2}]"#,
    });
    for event in [
        json!({ "method": "put", "url": "/x?a=1", "body": { "b": 2 } }),
        json!({ "httpMethod": "PUT", "path": "/x", "queryStringParameters": { "a": "1" }, "body": "{\"b\":2}" }),
        json!({
            "rawPath": "/x", "requestContext": { "http": { "method": "PUT" } }, "queryStringParameters": { "a": "1" },
            "body": "eyJiIjoyfQ==", "isBase64Encoded": true,
        }),
    ] {
        assert_eq!(response("google", "echo", node_form, &event), expected, "{event}");
        assert_eq!(response("cloudflare", "default", web_form, &event), expected, "{event}");
    }
    let bare = response("google", "echo", node_form, &json!({ "b": 2 }));
    assert_eq!(bare["body"], r#"["POST","/",null,{"b":2}]"#);
}

#[test]
fn an_action_that_returns_nothing_answers_an_empty_object() {
    assert_eq!(response("openwhisk", "main", "function main() {}", &json!({})), json!({}));
}

#[test]
fn a_given_variable_wins_over_openwhisks_own() {
    let project = Project::new(&[("index.js", "function main() { return { host: process.env.__OW_API_HOST }; }")]);
    let args = ["invoke", "index.js#main", "--platform=openwhisk", "--env=__OW_API_HOST=given", "--format=json"];
    assert_eq!(project.run(&args).json()["invocations"][0]["response"], json!({ "host": "given" }));
}

#[test]
fn wait_until_does_nothing_off_its_platform() {
    let code = "const { waitUntil } = require('@vercel/functions');
        exports.handler = async (event) => {
          waitUntil(post('/a'));
        };";
    let project = Project::new(&[("handler.js", &format!("{POST}{code}"))]);
    assert_eq!(error_lines(&project.lint(&["handler.js#handler", "--platform", "lambda"])), [4]);
}

#[test]
fn each_method_of_a_netlify_object_is_run() {
    check(&fixture("netlify-object"), 1, &["index.mjs#default", "--platform", "netlify"]);
}

#[test]
fn durable_functions_run_by_their_registered_names() {
    let names = ["index.js#greet", "index.js#hello", "index.js#start"];
    check(&fixture("azure-durable"), 3, &[&names[..], &["--platform", "azure"]].concat());
}

#[test]
fn the_beta_of_firebase_passes_one_event_with_the_change_in_it() {
    let code = "const functions = require('firebase-functions');
        exports.count = functions.database.ref('/posts/{id}').onWrite((event) => {
          if (event.data.previous.exists() || !event.data.val().title) return null;
          event.data.ref.parent.child(event.params.id).set(1); // lost
        });";
    let manifest = r#"{ "dependencies": { "firebase-functions": "^0.8.1" } }"#;
    check(&Project::new(&[("index.js", code), ("package.json", manifest)]), 1, &[]);
}

//! How any manifest leads to its sources, and the manifests of OpenWhisk, Cloudflare, Azure and Vercel.

use super::support::Project;
use super::{HANDLER, RUN, found, only};
use serde_json::json;

#[test]
fn what_is_missing_or_broken_is_reported_and_the_rest_is_checked() {
    let manifest = "functions:\n  a: { handler: gone.run }\n  b: { handler: b.typo }\n  c: { handler: b.run }\n";
    let project = Project::new(&[("serverless.yml", manifest), ("b.js", RUN), ("x/serverless.yml", "a: [\nb: }")]);
    let output = project.run(&["lint", "--format", "json"]);
    assert_eq!(output.code, 2);
    let report = output.json();
    let reasons: Vec<_> = report["handlers"].as_array().unwrap().iter().map(|it| it["reason"].as_str()).collect();
    assert_eq!(reasons.len(), 4);
    assert_eq!(reasons[0], None);
    assert!(reasons[1].unwrap().contains("export typo of b.js, which does not exist: the file exports run"));
    assert!(reasons[2].unwrap().contains("serverless.yml names gone.js for the function a"));
    assert!(reasons[3].unwrap().contains("x/serverless.yml:2: not valid YAML"));
}

#[test]
fn an_export_that_only_running_would_show_is_not_reported_missing() {
    let modules = [
        "module.exports = require('elsewhere');",
        "for (const name of ['run']) exports[name] = () => 1;",
        "Object.assign(exports, { run() {} });",
        "const api = {}; api.run = () => 1; module.exports = api;",
        "const api = (module.exports = {}); api.run = () => 1;",
        "class A { run() {} } module.exports = new A();",
        "export * from 'elsewhere';",
        "export const { run } = make();",
    ];
    for module in modules {
        let files = [("serverless.yml", "functions: { a: { handler: a.run } }"), ("a.js", module)];
        assert_eq!(found(&files), ["a.js#run: lambda, from serverless.yml"], "{module}");
    }
}

#[test]
fn build_output_leads_back_to_its_source() {
    let manifest = "
functions:
  a: { handler: dist/a.run }
  b: { handler: js/deep/b.run }
  c: { handler: build/c/index.run }
  d: { handler: dist/bundle.unusual }
  e: { handler: dist/main.go }
";
    let source = "export const run = async (input) => input;";
    let files = [
        ("serverless.yml", manifest),
        ("tsconfig.json", r#"{ "compilerOptions": { "outDir": "js", /* sources */ "rootDir": "code", } }"#),
        ("src/a.ts", source),
        ("dist/a.js", RUN),
        ("code/deep/b.ts", source),
        ("src/c.ts", source),
        ("webpack.config.js", "module.exports = { entry: './src/e.js' };"),
        ("src/e.js", "exports.go = (input) => input;"),
        ("src/old.js", "exports.go = (input) => input;"),
        ("src/lambda.ts", "export const unusual = async (input) => input;"),
    ];
    let ids: Vec<_> = found(&files).iter().map(|line| line.split(':').next().unwrap().to_owned()).collect();
    assert_eq!(ids, ["code/deep/b.ts#run", "src/a.ts#run", "src/c.ts#run", "src/e.js#go", "src/lambda.ts#unusual"]);
}

#[test]
fn wskdeploy_gives_actions_even_with_lax_indentation() {
    let manifest = "
packages:
  shop:
    actions:
      order:
        function: order.js
        main: run
        web: yes
        limits: { timeout: 1500 }
        annotations:
          sample: {
            text: \"two
lines\"
          }
      other: { function: other.py }
";
    let handler = only(&[("manifest.yaml", manifest), ("order.js", RUN)]);
    assert_eq!((&handler["platform"], &handler["timeout"]), (&json!("openwhisk"), &json!(2)));
    assert_eq!(handler["triggers"][0]["kind"], "http");
}

#[test]
fn wrangler_in_each_format() {
    let worker = "export default { fetch() {}, scheduled() {} };";
    let configs = [
        ("wrangler.toml", "main = 'src/w.ts'\n[vars]\nMODE = 'live'\n[env.test.vars]\nMODE = 'test'"),
        ("wrangler.jsonc", "// The Worker\n{ \"main\": \"src/w.ts\", \"vars\": { \"MODE\": \"live\", }, }"),
    ];
    for (name, config) in configs {
        let files = [(name, config), ("src/w.ts", worker)];
        assert_eq!(found(&files), [format!("src/w.ts#default: cloudflare, http, schedule, from {name}")]);
        assert_eq!(only(&files)["env"], json!({ "MODE": "live" }));
    }
    assert_eq!(
        found(&[("wrangler.toml", "main = '.open-next/worker.js'"), ("a.js", HANDLER)]),
        ["a.js#handler: lambda"]
    );
}

#[test]
fn azure_function_json_and_vercel_json() {
    let binding = |kind: &str| format!(r#""bindings": [{{ "type": "{kind}", "methods": ["post"] }}] // note"#);
    let files = [
        ("Order/function.json", &*format!("{{ {}\n}}", binding("httpTrigger"))),
        ("Order/index.js", "module.exports = async (context, req) => {};"),
        (
            "Tick/function.json",
            &format!("{{ \"scriptFile\": \"../dist/Tick/index.js\", {}\n}}", binding("timerTrigger")),
        ),
        ("Tick/index.ts", "export default async () => {};"),
        ("Python/function.json", &format!("{{ \"scriptFile\": \"__init__.py\", {}\n}}", binding("httpTrigger"))),
        ("site/vercel.json", r#"{ "builds": [{ "src": "server.js", "use": "@vercel/node" }] }"#),
        ("site/server.js", "require('express')().listen(3000);"),
    ];
    assert_eq!(
        found(&files),
        [
            "Order/index.js#default: azure, http POST /Order, from Order/function.json",
            "Tick/index.ts#default: azure, schedule timer, from Tick/function.json",
            "site/server.js#default: vercel, http, from site/vercel.json",
        ]
    );
}

#[test]
fn a_module_may_have_dots_in_its_name() {
    let files = [
        ("serverless.yml", "functions: { a: { handler: user.controller.run }, b: { handler: api.users.run } }"),
        ("user.controller.js", RUN),
        ("api.js", "exports.users = { run() {} };"),
    ];
    let ids = ["api.js#users.run", "user.controller.js#run"];
    assert_eq!(found(&files), ids.map(|id| format!("{id}: lambda, from serverless.yml")));
}

#[test]
fn the_name_of_an_archive_leads_to_its_source() {
    let service = "
provider: { runtime: nodejs22.x }
functions: { a: { handler: index.run, package: { artifact: dist/orders.zip } } }
";
    let files = [("serverless.yml", service), ("src/orders/index.js", RUN), ("src/users/index.js", RUN)];
    assert_eq!(found(&files), ["src/orders/index.js#run: lambda, from serverless.yml"]);

    let template = "
Resources:
  A:
    Type: AWS::Lambda::Function
    Properties: { Runtime: nodejs22.x, Handler: index.handler, Code: { S3Key: !Sub '${Prefix}/AddToCart.zip' } }
";
    assert_eq!(
        found(&[("infra/stack.yaml", template), ("api/addToCart.js", HANDLER), ("api/other.js", HANDLER)]),
        ["api/addToCart.js#handler: lambda, from infra/stack.yaml", "api/other.js#handler: lambda"]
    );
}

#[test]
fn other_wrangler_files_add_workers_but_no_errors_and_do_not_outrank_the_main_one() {
    let files = [
        ("wrangler.toml", "[env.live]\nmain = 'a.js'"),
        ("wrangler.a.toml", "main = 'a.js'"),
        ("wrangler.b.toml", "main = 'b.js'"),
        ("wrangler.e2e.toml", "main = 'e2e/c.js'"),
        ("wrangler.example.toml", "main = 'yours.js'"),
        ("a.js", "export default app;"),
        ("b.js", "export default app;"),
        ("e2e/c.js", "export default app;"),
    ];
    assert_eq!(
        found(&files),
        ["a.js#default: cloudflare, from wrangler.toml", "b.js#default: cloudflare, from wrangler.b.toml"]
    );
}

#[test]
fn architect_names_folders_after_routes_and_leads_from_builds_to_sources() {
    let app = "@app\nshop\n\n@http\npost /order-lines/:id # a comment\n\n@scheduled\ntick\n  rate 1 day\n  src build/tick\n\n\
               @queues\nmail\n\n@tables\norders\n  id *String\n";
    let sources = ["src/http/post-order_lines-000id/index.mjs", "app/tick/index.ts"];
    let mut files = vec![("app.arc", app), ("src/queues/mail/config.arc", "@aws\nruntime python3.13\n")];
    files.extend(sources.iter().map(|source| (*source, "export const handler = async () => 1;")));
    assert_eq!(
        found(&files),
        [
            "app/tick/index.ts#handler: lambda, schedule, from app.arc",
            "src/http/post-order_lines-000id/index.mjs#handler: lambda, http-v2 POST /order-lines/{id}, from app.arc",
        ]
    );
    assert!(found(&[("app.arc", "shop\n")])[0].starts_with("app.arc#*: error: app.arc:1: "));
}

#[test]
fn a_wrangler_environment_may_have_its_own_worker() {
    let config = "main = 'a.js'\n[env.jobs]\nmain = 'b.js'\nvars = { QUEUE = 'jobs', ENVIRONMENT = 'development' }\n";
    let worker = "export default { fetch() {} };";
    let project = Project::new(&[("wrangler.toml", config), ("a.js", worker), ("b.js", worker)]);
    let list = project.run(&["list", "--format", "json"]).json();
    assert_eq!((&list["handlers"][0]["file"], &list["handlers"][1]["file"]), (&json!("a.js"), &json!("b.js")));
    assert_eq!(list["handlers"][1]["env"], json!({ "QUEUE": "jobs" }));
}

#[test]
fn a_pattern_in_vercels_builds_matches_functions_and_not_their_helpers() {
    let files = [
        ("vercel.json", r#"{ "builds": [{ "src": "fns/**/*.js", "use": "@vercel/node" }] }"#),
        ("fns/a.js", "module.exports = (request, response) => response.end();"),
        ("fns/deep/b.js", "export const POST = () => new Response();"),
        ("fns/money.js", "export const format = (cents) => cents / 100;"),
    ];
    assert_eq!(
        found(&files),
        ["fns/a.js#default: vercel, http, from vercel.json", "fns/deep/b.js#POST: vercel, http POST, from vercel.json"]
    );
}

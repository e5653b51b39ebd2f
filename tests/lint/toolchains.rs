//! The project's build settings: how they lead to its own code, and what happens when they do not.

use crate::support::{POST, Project, assert_has, error_lines, node};
use serde_json::Value;

/// A project whose handler drops, on line 3, the `send` that it imports from `specifier`.
fn dropping(specifier: &str, files: &[(&str, &str)]) -> Project {
    let project = Project::new(files);
    let handler =
        format!("import {{ send }} from '{specifier}';\nexport const handler = async () => {{\n  send();\n}};\n");
    project.write("app/handler.ts", handler);
    project
}

fn sender() -> String {
    format!("{POST}export const send = () => post('/a');\n")
}

#[track_caller]
fn assert_partial(report: &Value, cause: &str) {
    let handler = report["handlers"].as_array().unwrap().iter().find(|it| it["export"] == "handler").unwrap();
    assert_eq!(handler["status"], "partial", "{report:#}");
    assert_has(handler["reason"].as_str().unwrap(), cause);
}

#[test]
fn the_source_of_what_is_not_built_is_found() {
    let (root, source) = (("package.json", r#"{ "workspaces": ["packages/*"] }"#), sender());
    let member = r#"{ "name": "@shop/mail", "exports": { "./*": { "import": "./out/esm/*.js" } } }"#;
    let tsconfig = r#"{ "extends": ["@absent/tsconfig", "../../base.json"] }"#;
    let base = r#"{ "compilerOptions": { "rootDir": "${configDir}/code", "outDir": "${configDir}/out/esm" } }"#;
    let workspace = [
        root,
        ("base.json", base),
        ("packages/mail/package.json", member),
        ("packages/mail/tsconfig.json", tsconfig),
        ("packages/mail/code/send.ts", &source),
    ];
    let imports = [("package.json", r##"{ "imports": { "#*": "./build/*" } }"##), ("src/send.ts", &source)];
    let architect = [("app.arc", "@app\nshop\n@shared\nsrc common\n"), ("common/send.js", &source)];
    for (specifier, files) in [
        ("@shop/mail/send", &workspace[..]),
        ("#send.js", &imports),
        ("../dist/send.js", &imports),
        ("@architect/shared/send.js", &architect),
    ] {
        assert_eq!(error_lines(&dropping(specifier, files).lint(&[])), [3], "{specifier}");
    }
}

#[test]
fn own_code_that_cannot_be_found_leaves_the_handler_partial() {
    let package = r#"{ "dependencies": { "mailer": "workspace:*" } }"#;
    let tsconfig = r#"{ "compilerOptions": { "paths": { "@lib/*": ["./lib/*"] } } }"#;
    for specifier in ["@/send", "#send", "mailer", "@lib/send", "../dist/send.js"] {
        let project = dropping(specifier, &[("package.json", package), ("tsconfig.json", tsconfig)]);
        project.write("app/handler.ts", project.read("app/handler.ts").replace("  send", "  await send"));
        assert_partial(&project.lint(&[]), &format!("own module {specifier}, which app/handler.ts imports"));
    }
}

#[test]
fn settings_that_cannot_be_read_are_named_and_leave_no_handler_clean() {
    let extending = ("tsconfig.json", r#"{ "extends": "./base.json" }"#);
    for broken in ["package.json", "tsconfig.json", "base.json", "serverless.yml", "netlify.toml"] {
        let project = Project::new(&[extending, ("base.json", "{}"), ("src/a.ts", "export const handler = () => 1;")]);
        project.write(broken, "{ \"a\": [");
        assert_partial(&project.lint(&[]), broken);
    }
}

#[test]
fn a_tsconfig_decides_on_decorators_fields_and_jsx() {
    let handler = "import { h } from './h';
      const twice = (method, context) => function () { return context.kind + method.call(this); };
      class Base { name = 'kept'; }
      @((it) => it) class Order extends Base { static kinds = 1; name!: string; accessor count = 1; @twice label() { return this.name + this.count; } }
      export const handler = async () => [new Order().label(), <b />];";
    let project = Project::new(&[
        ("tsconfig.json", r#"{ "extends": ["./a.json", "./b"] }"#),
        ("a.json", r#"{ "compilerOptions": { "target": "ESNext", "jsx": "react", "jsxFactory": "h" } }"#),
        ("b.json", r#"{ "compilerOptions": { "target": "ES2020" } }"#),
        ("h.ts", "export const h = (tag) => tag;"),
        ("handler.tsx", handler),
    ]);
    let played = project.run(&["invoke", "handler.tsx#handler", "--format", "json"]).json();
    assert_eq!(played["invocations"][0]["response"], serde_json::json!(["methodkept1", "b"]), "{played:#}");
}

#[test]
fn each_runtime_has_its_own_export_conditions() {
    let package = r##"{ "imports": { "#send": { "edge-light": "./edge.js", "node": "./node.js" } } }"##;
    let route = "import { send } from '#send';\nexport function GET() {\n  send();\n  return new Response();\n}\n";
    let project = Project::new(&[
        ("package.json", package),
        ("edge.js", &sender()),
        ("node.js", "export const send = () => {};"),
        ("api/edge.js", &format!("{route}export const config = {{ runtime: 'edge' }};")),
        ("api/node.js", route),
    ]);
    let report = project.lint(&[]);
    assert_eq!((error_lines(&report), &report["findings"][0]["file"]), (vec![3], &"api/edge.js".into()));
    assert_eq!(report["handlers"][1]["status"], "clean");
}

#[test]
fn a_function_that_fails_under_an_older_node_gets_a_hint() {
    let manifest = "service: a\nprovider: { name: aws, runtime: nodejs24.x }\nfunctions: { a: { handler: a.run } }\n";
    let project = Project::new(&[("serverless.yml", manifest), ("a.js", "RegExp.escape('a'); exports.run = () => 1;")]);
    let under = |major| project.lint(&["--node", node(major).to_str().unwrap()])["handlers"][0].take();
    assert_has(under(20)["reason"].as_str().unwrap(), "written for Node 24 and ran under Node 20");
    assert_eq!(under(24)["status"], "clean");
}

#[test]
fn a_branch_that_only_development_takes_is_neither_reported_nor_counted() {
    let handler = "const { isLocal } = require('./settings');
      exports.run = async () => {
        if (isLocal() || process.env.NODE_ENV !== 'production') post('/local');
        else await post('/real');
        if (process.env.STAGE === 'staging') post('/staging');
        switch (process.env.NODE_ENV) { case 'development': post('/case'); break; default: await post('/other'); }
      };";
    let project = Project::new(&[
        ("serverless.yml", "provider: { environment: { IS_OFFLINE: true } }\nfunctions: { a: { handler: a.run } }"),
        ("settings.js", "exports.isLocal = () => Boolean(process.env.IS_OFFLINE);"),
        ("a.js", &format!("{POST}{handler}")),
    ]);
    let report = project.lint(&[]);
    assert_eq!(error_lines(&report), [6]);
    assert_eq!(report["handlers"][0]["coverage"]["missed"], serde_json::json!([]));
}

#[test]
fn modules_run_in_order_before_a_top_level_await() {
    let project = Project::new(&[
        ("handler.mjs", "import './a.mjs'; import { b } from './b.mjs'; export const handler = async () => b;"),
        ("a.mjs", "globalThis.settings = { table: 'orders' };"),
        ("b.mjs", "export const b = await Promise.resolve(settings.table);"),
    ]);
    assert_eq!(project.lint(&[])["handlers"][0]["status"], "clean");
}

#[test]
fn require_gives_the_export_that_is_named_module_exports() {
    let source = format!("{POST}const send = () => post('/a'); export {{ send as 'module.exports' }};");
    let handler = "const send = require('./send.mjs');\nexports.handler = async () => {\n  send();\n};";
    assert_eq!(error_lines(&Project::new(&[("send.mjs", &source), ("handler.js", handler)]).lint(&[])), [3]);
}

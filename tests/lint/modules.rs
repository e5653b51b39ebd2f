//! Every way of writing and loading a module keeps its behaviour and its line numbers.

use crate::support::{POST, Project, assert_has, error_lines};
use serde_json::{Value, json};

const SAVE: &str = "fetch('https://api.example.com/save', { method: 'POST' })";

fn response(project: &Project, handler: &str) -> Value {
    project.run(&["invoke", handler, "--format", "json"]).json()["invocations"][0]["response"].take()
}

#[test]
fn an_es_module_with_top_level_await_keeps_its_lines() {
    let project = Project::new(&[
        (
            "handler.mjs",
            "import { save, region } from './lib.mjs';\n\n\
             export const handler = async () => {\n  save();\n  return region;\n};\n",
        ),
        (
            "lib.mjs",
            &format!("export const region = await Promise.resolve('north');\nexport const save = () => {SAVE};\n"),
        ),
    ]);
    assert_eq!(error_lines(&project.lint(&[])), [4]);
    assert_eq!(response(&project, "handler.mjs"), "north");
}

#[test]
fn modules_loaded_by_computed_name_are_rewritten() {
    let project = Project::new(&[
        (
            "handler.js",
            "exports.handler = async () => {\n  await require('./steps/' + 'a')();\n  \
             await (await import(`./steps/${'b'}.mjs`)).default();\n};\n",
        ),
        ("steps/a.js", &format!("module.exports = async () => {{\n  {SAVE};\n}};\n")),
        ("steps/b.mjs", &format!("\n\nexport default async () => {{\n  {SAVE};\n}};\n")),
    ]);
    assert_eq!(error_lines(&project.lint(&[])), [2, 4]);
}

#[test]
fn typescript_resolves_paths_and_unbuilt_workspace_packages() {
    let handler = "import { a } from '@lib/a';\nimport { b } from '@shop/b';\nimport { c } from './c.js';\n\
     import type { T } from 'absent';\nexport const handler = async (_: T) => [a, b, c];\n";
    let project = Project::new(&[
        ("package.json", r#"{ "workspaces": ["packages/*"] }"#),
        (
            "tsconfig.json",
            "{ // not installed\n\"extends\": \"@tsconfig/node22\", \
             \"compilerOptions\": { \"paths\": { \"@lib/*\": [\"./lib/*\"] } } }",
        ),
        ("lib/a.ts", "export const a: number = 1;"),
        ("packages/b/package.json", r#"{ "name": "@shop/b", "main": "dist/index.js" }"#),
        ("packages/b/src/index.ts", "export enum B { Two = 2 }\nexport const b = B.Two;"),
        (
            "src/c.ts",
            "const mark = (target: unknown) => {};\n@mark class C { constructor(readonly n = 3) {} }\n\
             export const c = new C().n;",
        ),
        ("src/handler.ts", handler),
    ]);
    assert_eq!(response(&project, "src/handler.ts"), json!([1, 2, 3]));
}

#[test]
fn the_layers_of_the_nearest_application_are_loaded() {
    let handler = "exports.handler = async () =>
        [require('/opt/nodejs/a'), require('/opt/nodejs/b.js'), require('/opt/c'), require('shared/d')];";
    let project = Project::new(&[
        ("cdk.json", "{}"),
        ("another/nodejs/a.js", "module.exports = 'of another application';"),
        ("shop/serverless.yml", "service: shop"),
        ("shop/functions/handler.js", handler),
        ("shop/common/nodejs/a.js", "module.exports = 1;"),
        ("shop/layers/built/b.ts", "export = 2;"),
        ("shop/plainLayer/c/index.js", "module.exports = 3;"),
        ("shop/common/nodejs/node_modules/shared/d.js", "module.exports = 4;"),
    ]);
    assert_eq!(response(&project, "shop/functions/handler.js"), json!([1, 2, 3, 4]));
}

#[test]
fn the_rewrite_keeps_names_receivers_and_order() {
    let project = Project::handler(
        "let named, order = [];
        const note = (step) => (order.push(step), step);
        const object = { who() { return this === object; } };
        exports.handler = async () => {
          named = () => {};
          const local = 7;
          Promise.resolve().then(() => note('a')).then(() => note('c'));
          await null; note('b');
          await null; note('d');
          return [named.name, object.who(), object?.who?.(), (object?.who)(),
            eval('local'), order.join(''), delete object?.who];
        };",
    );
    assert_eq!(response(&project, "handler.js"), json!(["named", true, true, true, 7, "abcd", true]));
}

#[test]
fn an_end_that_is_only_declared_is_the_global() {
    for (declaration, call) in [("declare function end(): void;", "end()"), ("", "(globalThis as any).end()")] {
        let code = format!(
            "{declaration}\nexport const handler = async () => {{ {SAVE}.catch(() => {{}}).finally(() => {call}); }};"
        );
        assert_eq!(Project::new(&[("handler.ts", &code)]).lint(&[])["handlers"][0]["status"], "clean");
    }
}

#[test]
fn a_handler_runs_in_its_own_folder() {
    let project = Project::new(&[
        ("api/handler.js", "exports.handler = async () => require('fs').readFileSync('schema.txt', 'utf8');"),
        ("api/schema.txt", "type Query"),
    ]);
    assert_eq!(response(&project, "api/handler.js"), "type Query");
}

#[test]
fn no_state_passes_from_one_handler_to_the_next() {
    let code = format!(
        "{POST}const shared = require('../shared');
        exports.handler = async () => {{
          const fs = require('fs');
          if (globalThis.seen || [].seen || process.env.SEEN === 'earlier' || shared.seen || fs.seen) {{
            throw new TypeError('leaked');
          }}
          globalThis.seen = Array.prototype.seen = process.env.SEEN = shared.seen = fs.seen = 'earlier';
          Object.keys(require.cache).forEach((file) => delete require.cache[file]);
          await post('/a');
        }};"
    );
    let project =
        Project::new(&[("a/handler.js", &code), ("b/handler.js", &code), ("shared.js", ""), ("event.json", "{}")]);
    let report = project.lint(&["--jobs", "1", "--env", "SEEN=", "--event", "event.json"]);
    assert!(report["handlers"].as_array().unwrap().iter().all(|handler| handler["status"] == "clean"), "{report:#}");
}

#[test]
fn instrument_prints_the_rewritten_file_and_leaves_the_original() {
    let project = Project::handler("exports.handler = () => post('/a');\n");
    let before = project.read("handler.js");
    assert!(project.run(&["instrument", "handler.js"]).stdout.contains("post($pg.call("));
    assert_eq!(project.read("handler.js"), before);
}

#[test]
fn a_module_is_reached_through_each_file_that_imports_it() {
    let project = Project::handler(
        "require('./other');
        const finish = require('./finish');
        exports.handler = async () => { post('/a').catch(() => {}).finally(finish); };",
    );
    project.write("other.js", "require('./finish');");
    project.write("finish.js", "module.exports = () => end();");
    assert_eq!(error_lines(&project.lint(&["handler.js"])), [0; 0]);
}

#[test]
fn an_anonymous_default_export_keeps_its_name() {
    let handler = "import a from './a.mjs'; import b from './b.mjs';
        export const handler = async () => [a.name, b.own];";
    let project = Project::new(&[
        ("handler.mjs", handler),
        ("a.mjs", "export default () => {};"),
        ("b.mjs", "export default class { static own = this.name; }"),
    ]);
    assert_eq!(response(&project, "handler.mjs"), json!(["default", "default"]));
}

#[test]
fn a_class_that_extends_an_arrow_throws_only_when_it_is_made() {
    let project = Project::handler(
        "exports.handler = async () => {
          try { (class extends (() => {}) {}); } catch (error) { return error.name; }
        };",
    );
    assert_eq!(response(&project, "handler.js"), "TypeError");
}

#[test]
fn the_text_of_a_function_runs_outside_its_module() {
    let project = Project::handler(
        "const describe = (n) => { if (n > 1) return String(n).concat(...'ab').trim(); };
        exports.handler = async () => {
          const code = `(${describe})(2)`;
          const context = {};
          return [(0, eval)(code), require('vm').runInNewContext(code, context), context];
        };",
    );
    assert_eq!(response(&project, "handler.js"), json!(["2ab", "2ab", {}]));
}

#[test]
fn text_and_json_files_are_imported_as_a_bundler_would() {
    let handler = "import query from './a.sql'; import data from './b.json';
        export const handler = async () => [query, data];";
    let project = Project::new(&[("handler.js", handler), ("a.sql", "select 1"), ("b.json", "[2]")]);
    assert_eq!(response(&project, "handler.js"), json!(["select 1", [2]]));
}

#[test]
fn a_script_that_is_imported_for_its_text_is_not_run() {
    let handler = "import sample from './sample.js?raw'; export const handler = async () => typeof sample;";
    let project = Project::new(&[("handler.js", handler), ("sample.js", "throw new Error('it ran')")]);
    assert_eq!(response(&project, "handler.js"), json!("string"));
}

#[test]
fn yaml_is_text_unless_the_project_has_a_loader_for_it() {
    let handler = "import settings from './settings.yaml'; export const handler = async () => settings;";
    let project = Project::new(&[("handler.js", handler), ("settings.yaml", "sites: [a]")]);
    assert_eq!(response(&project, "handler.js"), json!("sites: [a]"));
    project.write("package.json", r#"{ "devDependencies": { "yaml-loader": "^0.8.0" } }"#);
    assert_eq!(response(&project, "handler.js"), json!({ "sites": ["a"] }));
    project.write("settings.yaml", "sites: [a");
    assert_has(project.lint(&[])["handlers"][0]["reason"].as_str().unwrap(), "settings.yaml:");
}

#[test]
fn a_script_that_a_wrangler_rule_calls_text_is_not_run() {
    let worker = "import script from '../public/page.js'; import { title } from './title.js';
        export default { fetch: () => new Response(title + script) };";
    let project = Project::new(&[
        ("wrangler.toml", "main = 'src/index.js'\nrules = [{ type = 'Text', globs = ['*/public/**'] }]"),
        ("src/index.js", worker),
        ("src/title.js", "export const title = 'Page: ';"),
        ("public/page.js", "window.start();"),
    ]);
    assert_eq!(response(&project, "src/index.js")["body"], "Page: window.start();");
}

#[test]
fn no_message_quotes_a_probe() {
    for statement in ["for (const site of settings.sites);", "settings.start();", "const [first] = (await 1).list;"] {
        let code = format!(
            "let settings = {{}};\nexports.handler = async () => {{ settings = {{}}; {statement} await post('/a'); }};"
        );
        let report = Project::handler(&code).lint(&[]);
        let reason = report["handlers"][0]["reason"].as_str().unwrap();
        assert!(reason.contains("TypeError") && !reason.contains("$pg"), "{reason}");
    }
}

#[test]
fn a_package_is_loaded_on_first_use_unless_it_is_imported_for_its_effects() {
    let handler = "import { a } from 'first'; import { b } from 'untouched'; import 'bare'; import c from 'unnamed';
        import { d } from '@/own'; import { e, f } from 'barrel';
        export const handler = async (event) => [globalThis.log.join(), a, e.e, globalThis.log.join(), 0 && [b, d, f]];";
    let logging = |name: &str, exports: &str| format!("(globalThis.log ??= []).push('{name}'); {exports}");
    let project = Project::new(&[
        ("handler.js", handler),
        ("jsconfig.json", r#"{ "compilerOptions": { "paths": { "@/*": ["./*"] } } }"#),
        ("own.js", &logging("own", "export const d = 0;")),
        ("node_modules/first/index.js", &logging("first", "exports.a = 1;")),
        ("node_modules/untouched/index.js", &logging("untouched", "")),
        ("node_modules/bare/index.js", &logging("bare", "")),
        ("node_modules/unnamed/index.js", &logging("unnamed", "")),
        ("node_modules/barrel/package.json", r#"{ "type": "module", "sideEffects": false }"#),
        ("node_modules/barrel/index.js", "export * as e from './e.js'; export { f } from './f.js';"),
        ("node_modules/barrel/e.js", &logging("e", "export const e = 2;")),
        ("node_modules/barrel/f.js", &logging("f", "export const f = 3;")),
    ]);
    assert_eq!(response(&project, "handler.js"), json!(["bare,unnamed,own", 1, 2, "bare,unnamed,own,first,e", 0]));
    project.write("node_modules/barrel/package.json", r#"{ "type": "module" }"#);
    assert_eq!(response(&project, "handler.js")[3], "bare,unnamed,own,first,e,f");
}

#[test]
fn a_package_with_a_top_level_await_is_ready_when_it_is_used() {
    let project = Project::new(&[
        ("handler.js", "import { ready } from 'slow'; export const handler = async () => ready;"),
        ("node_modules/slow/package.json", r#"{ "type": "module" }"#),
        ("node_modules/slow/index.js", "import { one } from './one.js'; export const ready = one + 1;"),
        ("node_modules/slow/one.js", "export const one = await Promise.resolve(1);"),
    ]);
    assert_eq!(response(&project, "handler.js"), json!(2));
}

#[test]
fn the_asynchronous_hooks_of_one_handler_are_off_for_the_next() {
    let code = "const { createHook } = require('async_hooks');
        exports.handler = async () => {
          await null;
          if (globalThis.hooked) throw new TypeError('leaked');
          createHook({ init: () => (globalThis.hooked = true) }).enable();
        };";
    let project = Project::new(&[("a/handler.js", code), ("b/handler.js", code), ("event.json", "{}")]);
    let report = project.lint(&["--jobs", "1", "--event", "event.json"]);
    assert!(report["handlers"].as_array().unwrap().iter().all(|handler| handler["status"] == "clean"), "{report:#}");
}

#[test]
fn a_catch_does_not_hide_that_a_package_cannot_be_loaded() {
    let project = Project::new(&[
        (
            "handler.js",
            "import { save } from 'broken';\nexport const handler = async () => { try { save(); } catch {} };",
        ),
        ("node_modules/broken/index.js", "throw new Error('no binary for this platform');"),
    ]);
    assert_ne!(project.lint(&[])["handlers"][0]["status"], "clean");
}

#[test]
fn a_module_that_a_process_keeps_has_the_sites_of_each_handler() {
    let handler = |first: &str| format!("{first}const {{ save }} = require('../shared'); exports.handler = save;");
    let project = Project::new(&[
        ("a/handler.js", &handler("")),
        ("b/handler.js", &handler("require('./before');")),
        ("b/before.js", "Math.abs(Math.abs(1));"),
        ("shared.js", &format!("exports.save = async (event) => {{\n  if (event.late) {SAVE};\n}};")),
    ]);
    let report = project.lint(&["--jobs", "1", "a/handler.js#handler", "b/handler.js#handler"]);
    assert_eq!(error_lines(&report), [2]);
    assert_eq!(report["findings"][0]["also_in"], json!(["b/handler.js#handler"]));
}

#[test]
fn routes_that_are_played_on_several_cores_give_the_same_report() {
    let route = |n: usize| match n {
        7 | 33 => format!("app.post('/r{n}', async (req, res) => {{ post('/w{n}'); res.json({{}}); }});\n"),
        20 | 21 => format!("app.post('/r{n}', async (req, res) => res.json(await require('./late{n}')()));\n"),
        _ => format!("app.post('/r{n}', async (req, res) => res.json(await post('/w{n}')));\n"),
    };
    let routes: String = (0..40).map(route).collect();
    let code = format!("const app = require('express')();\n{routes}exports.handler = require('serverless-http')(app);");
    let project = Project::handler(&code);
    project.write("late20.js", format!("module.exports = async () => {{ {SAVE}; }};"));
    project.write("late21.js", format!("module.exports = async () => {SAVE};"));
    let alone = project.lint(&["--no-cache", "--jobs", "1"]);
    assert_eq!(error_lines(&alone), [10, 36, 1]);
    assert_eq!(project.lint(&["--no-cache", "--jobs", "2"]), alone);
}

//! Exports that no manifest or convention describes.

use super::{HANDLER, found};

#[test]
fn every_way_to_export_a_handler() {
    let modules = [
        "module.exports.handler = function () {};",
        "async function run() {} module.exports = { handler: run };",
        "module.exports = { async handler() {} };",
        "const run = () => {}; export { run as handler };",
        "export const handler = wrap(other);",
        "exports.handler = void 0; const handler = () => {}; exports.handler = handler;",
        "var o={};((t,e)=>{for(var r in e)Object.defineProperty(t,r,{get:e[r]})})(o,{handler:()=>h});\
         module.exports=c(o);var h=()=>1;",
        "#!/usr/bin/env node\nexports.handler = () => {};",
    ];
    for module in modules {
        assert_eq!(found(&[("a.js", module)]), ["a.js#handler: lambda"], "{module}");
    }
}

#[test]
fn main_is_an_action_unless_it_is_a_script_or_takes_a_context() {
    let files = [
        ("action.js", "function main(params) { return params.again ? main({}) : {}; }"),
        ("exported.js", "exports.main = (params) => params;"),
        ("lambda.js", "exports.main = (event, context) => event;"),
        ("library.js", "async function main(query) {}\nexports.createQuery = main;"),
        ("sample.js", "async function main(project, region) {}"),
        ("script.js", "async function main() {}\nmain();"),
        ("tool.js", "function main(argv) {}\nexports.main = main;\nif (require.main === module) main(process.argv);"),
    ];
    assert_eq!(found(&files), ["action.js#main: openwhisk", "exported.js#main: openwhisk", "lambda.js#main: lambda"]);
}

#[test]
fn a_script_that_runs_its_own_handler_is_none() {
    let (plain, runs) =
        ("export const handler = async () => {};", "export const handler = async () => {};\nhandler();");
    let files = [("scripts/a.js", runs), ("scripts/b.js", plain), ("src/c.js", runs), ("src/test.js", runs)];
    assert_eq!(found(&files), ["scripts/b.js#handler: lambda", "src/c.js#handler: lambda"]);
}

#[test]
fn other_names_need_the_signature_of_a_handler() {
    let module = "
import type { SQSHandler } from 'aws-lambda';
import middy from '@middy/core';
export const both = async (event, _context) => {};
export const answers = async (event) => ({ statusCode: 200 });
export const typed: SQSHandler = async ({ Records }) => {};
export const wrapped = middy(async (input) => input).use(more());
export const picks = async ({ pathParameters }) => ({ statusCode: 200 });
export const signUp = async (event: PreSignUpTriggerEvent) => await check(event);
export const parse = (event) => JSON.parse(event.body);
export const reply = (status, body) => ({ statusCode: status, body });
";
    assert_eq!(
        found(&[("a.ts", module)]),
        [
            "a.ts#answers: lambda",
            "a.ts#both: lambda",
            "a.ts#picks: lambda",
            "a.ts#signUp: lambda, cognito",
            "a.ts#typed: lambda, sqs",
            "a.ts#wrapped: lambda"
        ]
    );
}

#[test]
fn what_another_handler_uses_is_its_helper() {
    let files = [
        (
            "index.js",
            "const { go } = require('./router');
             exports.handler = (event) => exports.inner(go(event));
             exports.inner = (event, context) => {};",
        ),
        (
            "router.js",
            "require('./index'); const routes = { a: require('./routes/a') };
             exports.go = (event, context) => routes[event.to].handler();",
        ),
        ("routes/a.js", HANDLER),
        ("other.js", "const { shared } = require('./sibling'); exports.handler = () => shared;"),
        ("sibling.js", "exports.shared = 1; exports.handler = () => {};"),
        ("local.js", "require('./other').handler();"),
    ];
    assert_eq!(found(&files), ["index.js#handler: lambda", "other.js#handler: lambda", "sibling.js#handler: lambda"]);
}

#[test]
fn a_module_that_is_loaded_by_a_computed_name_is_a_helper() {
    let loads = ["require(`./steps/${name}.js`)", "import('./steps/' + name)", "require(join(STEPS, name))"];
    for load in loads {
        let index = format!("const STEPS = join(__dirname, 'steps'); exports.handler = (name) => {load}.handler();");
        let files = [("index.js", &*index), ("steps/a.js", HANDLER), ("other.js", HANDLER)];
        assert_eq!(found(&files), ["index.js#handler: lambda", "other.js#handler: lambda"], "{load}");
    }
}

#[test]
fn not_everything_called_handler_is_one() {
    let files = [
        ("proxy.js", "export const handler = { get() {} };"),
        ("command.js", "exports.command = 'x'; exports.handler = (argv) => {};"),
        ("stack.js", "import 'aws-cdk-lib'; export const handler = () => {};"),
        ("comment.js", "// exports.handler = () => {};\nexports.text = 'exports.handler = 1';"),
    ];
    assert_eq!(found(&files), [""; 0]);
}

#[test]
fn a_handler_that_cannot_be_parsed_is_reported() {
    let lines = found(&[("a.js", "exports.handler = async () => {"), ("b.js", "const other = {")]);
    assert_eq!(lines.len(), 1);
    assert!(lines[0].starts_with("a.js#handler: error: a.js:1:"), "{lines:?}");
}

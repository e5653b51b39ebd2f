//! `/init` and `/run` answer as OpenWhisk's own Node runtime does.

use crate::server::{Server, failed, ok, on_every_node};
use crate::support::node;
use crate::wire::{Connection, Service};
use serde_json::{Value, json};
use std::path::Path;

const ECHO: &str = "function main(params) { return { params }; }";
const EVALUATE: &str = "function main({ code }) { return eval(code); }";

fn stock(node: &Path) -> Server {
    Server::start(node, &["--semantics", "reuse"])
}

#[test]
fn init_happens_once_and_before_run() {
    let server = stock(&node(22));
    assert_eq!(server.run(json!({})), failed(403, "System not initialized."));
    for incomplete in
        [json!(null), json!({ "main": "main" }), json!({ "code": ECHO }), json!({ "main": 1, "code": ECHO })]
    {
        assert_eq!(server.init(incomplete), failed(403, "Missing main/no code to execute."));
    }
    let server = server.with(ECHO);
    assert_eq!(server.markers(), [0, 0]);
    let again = server.init(json!({ "main": "main", "code": ECHO }));
    assert_eq!(again, failed(403, "Cannot initialize the action more than once."));
    assert_eq!(server.run(json!({ "snow": "☃" })), ok(json!({ "params": { "snow": "☃" } })));
    assert_eq!(server.run(Value::Null), ok(json!({ "params": {} })));
    assert_eq!(server.markers(), [2, 2]);
}

#[test]
fn a_failed_load_names_its_cause_and_stops_the_runtime() {
    on_every_node(|node| {
        for (code, cause) in [
            ("\nfunction main( {} }", "action.js:2\nfunction main( {} }"),
            ("\n\nthrow new Error('no database');", "action.js:3"),
            ("const main = 1;", "Action entrypoint 'main' is not a function."),
        ] {
            let server = stock(node);
            let (status, body) = server.init(json!({ "main": "main", "code": code }));
            let error = body["error"].as_str().unwrap();
            assert!(error.starts_with("Initialization has failed due to: ") && error.contains(cause), "{error}");
            assert_eq!((status, server.markers()), (502, [1, 1]));
            let again = server.init(json!({ "main": "main", "code": ECHO }));
            assert_eq!(again, failed(403, "System not ready, status is stopped."));
        }
    });
}

#[test]
fn main_is_a_local_name_or_an_export() {
    on_every_node(|node| {
        for (main, code) in [
            ("go", "exports.go = () => ({ found: true }) // no line end"),
            ("go", "module.exports = { go: () => ({ found: !!require('node:os').EOL }) };"),
            ("api.go", "const api = { go: async () => ({ found: !!(await import('node:os')).EOL }) };"),
            ("go", "go = () => ({ found: true });"),
        ] {
            let server = stock(node);
            assert_eq!(server.init(json!({ "main": main, "code": code })).0, 200, "{code}");
            assert_eq!(server.run(json!({})), ok(json!({ "found": true })), "{code}");
        }
    });
}

#[test]
fn each_kind_of_result_gets_its_answer() {
    let server = stock(&node(22)).with(EVALUATE);
    let not_a_dictionary = failed(502, "The action did not return a dictionary.");
    for (code, answer) in [
        ("[1, 2]", ok(json!([1, 2]))),
        ("undefined", ok(json!({}))),
        ("null", ok(json!(null))),
        ("'text'", not_a_dictionary.clone()),
        ("Promise.resolve(3)", not_a_dictionary),
        ("({ big: 1n })", failed(500, "Internal error.")),
        ("({ then: (resolve) => resolve({ late: 1 }) })", ok(json!({ "late": 1 }))),
        ("Promise.reject()", ok(json!({ "error": {} }))),
        ("Promise.reject('why')", ok(json!({ "error": "why" }))),
        (
            "const e = Object.assign(new TypeError('m'), { stack: 's', code: 'E', data: Buffer.alloc(1), no: null });
             Promise.reject(Object.assign(e, { self: e }))",
            ok(json!({ "error": {
                "name": "TypeError", "message": "m", "stack": "s", "code": "E",
                "data": "[object Buffer]", "no": null, "self": "[Circular]",
            } })),
        ),
    ] {
        assert_eq!(server.run(json!({ "code": code })), answer, "{code}");
    }
}

#[test]
fn a_synchronous_throw_stops_the_runtime() {
    let server = stock(&node(22)).with("function main() { throw new Error('boom'); }");
    assert_eq!(server.run(json!({})), failed(502, "An error has occurred: Error: boom"));
    assert_eq!(server.run(json!({})), failed(403, "System not ready, status is stopped."));
    assert_eq!(server.markers(), [1, 1]);
}

#[test]
fn init_and_run_fill_the_environment() {
    let server = stock(&node(22));
    let code = "const { TEXT, ZERO, NONE, MAP } = process.env;
        const main = () => [TEXT, ZERO, NONE, MAP, process.env.__OW_ACTIVATION_ID, process.env.__OW_COUNT];";
    let env = json!({ "TEXT": "a", "ZERO": 0, "NONE": null, "MAP": { "x": 1 } });
    assert_eq!(server.init(json!({ "main": "main", "code": code, "env": env })).0, 200);
    let answer = server.send("/run", json!({ "activation_id": "a1", "count": 5 })).reply();
    assert_eq!(answer, ok(json!(["a", "", "", "{\"x\":1}", "a1", null])));
}

#[test]
fn no_bad_request_leaves_it_stuck() {
    let server = stock(&node(22)).with(ECHO);
    let send = |target, kind, body: &str| Connection::open(server.port).send(target, kind, body).reply();
    let oversized = format!(r#"{{"value":{{"text":"{}"}}}}"#, "x".repeat(48 << 20));
    for (target, body) in [
        ("POST /nowhere", "{}"),
        ("GET /run", "{}"),
        ("POST /run", r#"{"value":"#),
        ("POST /run", "5"),
        ("POST /run", &oversized),
    ] {
        assert_eq!(send(target, "application/json", body), failed(500, "Bad request."), "{target}");
    }
    let refusal = "Internal system error: the argument must be a dictionary but has type 'number'.";
    assert_eq!(server.run(json!(5)), failed(403, refusal));
    assert_eq!(send("POST /run", "text/plain", r#"{"value":{"ignored":1}}"#), ok(json!({ "params": {} })));
    assert_eq!(server.run(json!({ "a": 1 })), ok(json!({ "params": { "a": 1 } })));
}

#[test]
fn a_busy_runtime_refuses_but_pending_work_does_not_make_it_busy() {
    let service = Service::start();
    let server =
        stock(&node(22)).with("const main = ({ url, wait }) => [fetch(url).then(() => ({})), {}][wait ? 0 : 1];");
    let mut first = server.begin(json!({ "url": service.url("/held"), "wait": true }));
    let request = service.next_held();
    assert_eq!(server.run(json!({})), failed(403, "System not ready, status is running."));
    request.answer();
    assert_eq!(first.reply(), ok(json!({})));
    for _ in 0..2 {
        assert_eq!(server.run(json!({ "url": service.url("/held") })), ok(json!({})));
        assert_eq!(server.termination().reply(), ok(json!({})));
    }
}
